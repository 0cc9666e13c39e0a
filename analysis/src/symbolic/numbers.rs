//! Terms for whole numbers. A comparison among a few constants stays Boolean.

use std::ops::RangeInclusive;

use super::terms::{Bool, Node, Num, Terms};

/// How many choices deep a comparison is taken apart.
const DEEPEST: u32 = 24;

impl Terms {
    fn numeric(&self, position: u32, bounds: (i64, i64)) -> Num {
        self.0.borrow_mut().bounds.insert(Num(position), bounds);
        Num(position)
    }

    pub fn constant(&self, value: impl Into<i64>) -> Num {
        let value = value.into();
        self.numeric(self.shared(Node::Constant(value)), (value, value))
    }

    /// A new variable.
    pub fn number(&self, range: RangeInclusive<u32>) -> Num {
        let (low, high) = ((*range.start()).into(), (*range.end()).into());
        self.numeric(self.fresh(Node::Number(low, high)), (low, high))
    }

    /// The least and the most that it can be.
    pub fn bounds(&self, number: Num) -> (i64, i64) {
        self.0.borrow().bounds[&number]
    }

    /// As [`Terms::constrain`].
    pub fn constrain_number(&self, about: Num, fact: Bool) {
        self.constrain(Bool::at(about.0), fact);
    }

    /// Ties a variable to a term, which may depend on it, wherever `guard` holds.
    pub fn define_number(&self, number: Num, guard: Bool, value: Num) {
        self.constrain_number(number, self.implies(guard, self.equal(number, value)));
    }

    pub fn either(&self, condition: Bool, then: Num, otherwise: Num) -> Num {
        match condition {
            _ if then == otherwise => then,
            Bool::TRUE => then,
            Bool::FALSE => otherwise,
            _ if condition.is_negated() => self.either(!condition, otherwise, then),
            _ => {
                let (a, b) = (self.bounds(then), self.bounds(otherwise));
                let position = self.shared(Node::Either(condition, then, otherwise));
                self.numeric(position, (a.0.min(b.0), a.1.max(b.1)))
            }
        }
    }

    /// As [`Terms::bool_cases`].
    pub fn number_cases(&self, cases: impl IntoIterator<Item = (Bool, Num)>) -> Num {
        self.balanced(&self.grouped(cases))
    }

    fn balanced(&self, cases: &[(Bool, Num)]) -> Num {
        match cases {
            [] => self.constant(0),
            [(_, only)] => *only,
            _ => {
                let (front, back) = cases.split_at(cases.len() / 2);
                let is_in_front = self.or(front.iter().map(|(guard, _)| *guard));
                self.either(is_in_front, self.balanced(front), self.balanced(back))
            }
        }
    }

    pub fn sum(&self, a: Num, b: Num) -> Num {
        match (self.bounds(a), self.bounds(b)) {
            ((0, 0), _) => b,
            (_, (0, 0)) => a,
            (x, y) if x.0 == x.1 && y.0 == y.1 => self.constant(x.0.saturating_add(y.0)),
            (x, y) => {
                let position = self.shared(Node::Sum(a.min(b), a.max(b)));
                self.numeric(position, (x.0.saturating_add(y.0), x.1.saturating_add(y.1)))
            }
        }
    }

    pub fn plus(&self, number: Num, amount: impl Into<i64>) -> Num {
        self.sum(number, self.constant(amount))
    }

    /// The nearest value that fits 32 bits.
    pub fn saturated(&self, number: Num) -> Num {
        let (low, high) = (self.constant(0), self.constant(u32::MAX));
        let capped = self.either(self.at_most(number, high), number, high);
        self.either(self.at_most(low, number), capped, low)
    }

    pub fn at_most(&self, a: Num, b: Num) -> Bool {
        self.compare(a, b, DEEPEST)
    }

    fn compare(&self, a: Num, b: Num, depth: u32) -> Bool {
        let (x, y) = (self.bounds(a), self.bounds(b));
        if a == b || x.1 <= y.0 || x.0 > y.1 {
            return (a == b || x.1 <= y.0).into();
        }
        if let Some(&known) = self.0.borrow().comparisons.get(&(a, b)) {
            return known;
        }
        let nodes = (self.node(a.0).clone(), self.node(b.0).clone());
        let answer = match nodes {
            (Node::Either(condition, p, q), Node::Constant(_)) if depth > 0 => {
                self.ite(condition, self.compare(p, b, depth - 1), self.compare(q, b, depth - 1))
            }
            (Node::Constant(_), Node::Either(condition, p, q)) if depth > 0 => {
                self.ite(condition, self.compare(a, p, depth - 1), self.compare(a, q, depth - 1))
            }
            // One atom serves for a bound and for its opposite.
            (Node::Constant(low), _) => !self.compare(b, self.constant(low - 1), depth),
            _ => Bool::at(self.shared(Node::AtMost(a, b))),
        };
        self.0.borrow_mut().comparisons.insert((a, b), answer);
        answer
    }

    pub fn less(&self, a: Num, b: Num) -> Bool {
        !self.at_most(b, a)
    }

    /// `a` comes before `b`, taking their numbers in order.
    pub fn precedes(&self, a: &[Num], b: &[Num]) -> Bool {
        a.iter().zip(b).rev().fold(Bool::FALSE, |later, (&a, &b)| {
            self.or([self.less(a, b), self.and([self.at_most(a, b), later])])
        })
    }

    pub fn equal(&self, a: Num, b: Num) -> Bool {
        self.and([self.at_most(a, b), self.at_most(b, a)])
    }

    pub fn is(&self, number: Num, value: impl Into<i64>) -> Bool {
        self.equal(number, self.constant(value))
    }

    pub fn within(&self, number: Num, range: &RangeInclusive<u32>) -> Bool {
        let (low, high) = (self.constant(*range.start()), self.constant(*range.end()));
        self.and([self.at_most(low, number), self.at_most(number, high)])
    }
}
