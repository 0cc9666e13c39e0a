//! Boolean terms, each stored once and folded as it is built.

use std::cell::{Ref, RefCell};
use std::ops::Not;

use rustc_hash::FxHashMap;

/// A position in [`Terms`], times two, and one more if it is negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Bool(u32);

/// A whole number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Num(pub(super) u32);

/// Its parts come before it in [`Terms`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// True when empty.
    And(Box<[Bool]>),
    Flag,
    AtMost(Num, Num),
    /// No more than this many hold.
    AtMostOf(u32, Box<[Bool]>),
    Constant(i64),
    /// Between these two, or one of them.
    Number(i64, i64),
    Either(Bool, Num, Num),
    Sum(Num, Num),
}

impl Bool {
    pub const TRUE: Bool = Bool(0);
    pub const FALSE: Bool = Bool(1);

    pub fn constant(self) -> Option<bool> {
        (self.0 < 2).then_some(self == Bool::TRUE)
    }

    pub(super) fn at(position: u32) -> Bool {
        Bool(position << 1)
    }

    pub(super) fn position(self) -> u32 {
        self.0 >> 1
    }

    pub(super) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }
}

impl Not for Bool {
    type Output = Bool;

    fn not(self) -> Bool {
        Bool(self.0 ^ 1)
    }
}

impl From<bool> for Bool {
    fn from(holds: bool) -> Bool {
        if holds { Bool::TRUE } else { Bool::FALSE }
    }
}

impl Node {
    pub fn parts(&self) -> Vec<u32> {
        match self {
            Node::And(parts) | Node::AtMostOf(_, parts) => {
                parts.iter().map(|part| part.position()).collect()
            }
            Node::AtMost(a, b) | Node::Sum(a, b) => vec![a.0, b.0],
            Node::Either(condition, a, b) => vec![condition.position(), a.0, b.0],
            Node::Flag | Node::Constant(_) | Node::Number(..) => Vec::new(),
        }
    }
}

pub(super) struct Store {
    pub nodes: Vec<Node>,
    positions: FxHashMap<Node, u32>,
    /// The least and the most that each number can be.
    pub bounds: FxHashMap<Num, (i64, i64)>,
    pub comparisons: FxHashMap<(Num, Num), Bool>,
    /// Each fact, with the term that it is about, in the order that they were added.
    pub facts: Vec<(u32, Bool)>,
}

pub(crate) struct Terms(pub(super) RefCell<Store>);

impl Default for Terms {
    fn default() -> Terms {
        let (positions, bounds, comparisons, facts) = Default::default();
        let nodes = vec![Node::And(Box::default())];
        Terms(RefCell::new(Store { nodes, positions, bounds, comparisons, facts }))
    }
}

impl Terms {
    pub(super) fn node(&self, position: u32) -> Ref<'_, Node> {
        Ref::map(self.0.borrow(), |store| &store.nodes[position as usize])
    }

    pub(super) fn fresh(&self, node: Node) -> u32 {
        let nodes = &mut self.0.borrow_mut().nodes;
        nodes.push(node);
        nodes.len() as u32 - 1
    }

    pub(super) fn shared(&self, node: Node) -> u32 {
        let Store { nodes, positions, .. } = &mut *self.0.borrow_mut();
        *positions.entry(node).or_insert_with_key(|node| {
            nodes.push(node.clone());
            nodes.len() as u32 - 1
        })
    }

    /// How many there are, as a measure of the work so far.
    pub fn count(&self) -> usize {
        self.0.borrow().nodes.len()
    }

    /// A new variable.
    pub fn flag(&self) -> Bool {
        Bool::at(self.fresh(Node::Flag))
    }

    /// Has the solver keep to `fact` in every question that depends on `about`. With
    /// [`Bool::TRUE`], that is every question.
    pub fn constrain(&self, about: Bool, fact: Bool) {
        if fact != Bool::TRUE {
            self.0.borrow_mut().facts.push((about.position(), fact));
        }
    }

    /// Ties a variable to a term, which may depend on it.
    pub fn define(&self, flag: Bool, value: Bool) {
        self.constrain(flag, self.implies(flag, value));
        self.constrain(flag, self.implies(value, flag));
    }

    pub fn and(&self, parts: impl IntoIterator<Item = Bool>) -> Bool {
        let mut kept = Vec::new();
        for part in parts {
            match part {
                Bool::FALSE => return Bool::FALSE,
                Bool::TRUE => {}
                _ => kept.push(part),
            }
        }
        kept.sort_unstable();
        kept.dedup();
        match kept[..] {
            [] => Bool::TRUE,
            [only] => only,
            _ if kept.windows(2).any(|pair| pair[0] == !pair[1]) => Bool::FALSE,
            _ => Bool::at(self.shared(Node::And(kept.into()))),
        }
    }

    pub fn or(&self, parts: impl IntoIterator<Item = Bool>) -> Bool {
        !self.and(parts.into_iter().map(Bool::not))
    }

    pub fn implies(&self, premise: Bool, conclusion: Bool) -> Bool {
        self.or([!premise, conclusion])
    }

    pub fn iff(&self, a: Bool, b: Bool) -> Bool {
        self.ite(a, b, !b)
    }

    pub fn ite(&self, condition: Bool, then: Bool, otherwise: Bool) -> Bool {
        match (then, otherwise) {
            _ if then == otherwise => then,
            (Bool::TRUE, _) => self.or([condition, otherwise]),
            (_, Bool::TRUE) => self.or([!condition, then]),
            _ => self.or([self.and([condition, then]), self.and([!condition, otherwise])]),
        }
    }

    /// The value whose guard holds. No two guards may hold, and with none it may be any of them.
    pub fn bool_cases(&self, cases: impl IntoIterator<Item = (Bool, Bool)>) -> Bool {
        match self.grouped(cases)[..] {
            [(_, only)] => only,
            ref all => self.or(all.iter().map(|&(guard, value)| self.and([guard, value]))),
        }
    }

    /// The cases that can arise, with one guard for each value, in order of first appearance.
    pub fn grouped<T: Clone + Eq + std::hash::Hash>(
        &self,
        cases: impl IntoIterator<Item = (Bool, T)>,
    ) -> Vec<(Bool, T)> {
        let (mut groups, mut positions) = (Vec::<(Vec<Bool>, T)>::new(), FxHashMap::default());
        for (guard, value) in cases.into_iter().filter(|(guard, _)| *guard != Bool::FALSE) {
            let at = *positions.entry(value).or_insert_with_key(|value| {
                groups.push((Vec::new(), value.clone()));
                groups.len() - 1
            });
            groups[at].0.push(guard);
        }
        groups.into_iter().map(|(guards, value)| (self.or(guards), value)).collect()
    }

    /// No more than `most` of these hold.
    pub fn at_most_of(&self, most: usize, parts: impl IntoIterator<Item = Bool>) -> Bool {
        let (sure, open): (Vec<_>, Vec<_>) = (parts.into_iter())
            .filter(|&part| part != Bool::FALSE)
            .partition(|&part| part == Bool::TRUE);
        match most.checked_sub(sure.len()) {
            None => Bool::FALSE,
            Some(most) if most >= open.len() => Bool::TRUE,
            Some(0) => !self.or(open),
            Some(most) if most + 1 == open.len() => !self.and(open),
            Some(most) => Bool::at(self.shared(Node::AtMostOf(most as u32, open.into()))),
        }
    }
}
