//! The numbers that are read off a path.

use itertools::Itertools;

use super::edit::{Edit, Replacing};
use super::question::Test;
use super::{Leaf, Paths};
use crate::routing::AsPath;
use crate::symbolic::Num;
use crate::symbolic::merges::{Id, Value};

/// Once some of a path's ASes are dropped, its length is exact up to here.
const EXACT_LENGTH: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Measure {
    Length,
    Distinct,
    First,
}

impl Measure {
    pub fn of(self, path: &AsPath) -> u32 {
        match self {
            Measure::Length => path.length() as u32,
            Measure::Distinct => path.distinct_length() as u32,
            Measure::First => path.first().unwrap_or(0),
        }
    }
}

impl Paths {
    pub(super) fn measure(&self, id: Id, measure: Measure) -> Num {
        if let Some(&known) = self.measures.borrow().get(&(id, measure)) {
            return known;
        }
        let terms = &self.terms;
        let number = match self.merges.value(id) {
            Value::Leaf(Leaf::Known(path)) => terms.constant(measure.of(&path)),
            Value::Leaf(Leaf::Any(unknown)) => self.unknowns.measure(unknown, measure),
            Value::Leaf(Leaf::Arbitrary(_)) => terms.number(0..=u32::MAX),
            Value::Leaf(Leaf::Front(numbers, rest)) => self.measure_front(&numbers, rest, measure),
            Value::Leaf(Leaf::Edited(inner, edit)) => match measure {
                Measure::Length => self.edited_length(id, inner, &edit),
                Measure::Distinct => self.edited_distinct(id, inner, &edit),
                Measure::First => self.edited_first(inner, &edit),
            },
            Value::Cases(cases) => terms
                .number_cases(cases.iter().map(|&(guard, id)| (guard, self.measure(id, measure)))),
            Value::Late(_) => {
                let number = terms.number(0..=u32::MAX);
                self.open.borrow_mut().push((id, measure, number));
                number
            }
        };
        self.measures.borrow_mut().insert((id, measure), number);
        number
    }

    fn measure_front(&self, numbers: &[u32], rest: Id, measure: Measure) -> Num {
        let (terms, Some(&first), Some(&last)) = (&self.terms, numbers.first(), numbers.last())
        else {
            return self.measure(rest, measure);
        };
        match measure {
            Measure::First => terms.constant(first),
            Measure::Length => terms.plus(self.measure(rest, measure), numbers.len() as u32),
            Measure::Distinct => {
                let runs = numbers.iter().dedup().count() as u32;
                let is_joined = self.ask(rest, Test::StartsWith(last));
                let more = terms.either(is_joined, terms.constant(runs - 1), terms.constant(runs));
                terms.sum(self.measure(rest, measure), more)
            }
        }
    }

    fn up_to(&self, most: Num) -> Num {
        let high = u32::try_from(self.terms.bounds(most).1).unwrap_or(u32::MAX);
        let number = self.terms.number(0..=high);
        self.terms.constrain_number(number, self.terms.at_most(number, most));
        number
    }

    fn edited_length(&self, id: Id, inner: Id, edit: &Edit) -> Num {
        let (terms, old) = (&self.terms, self.measure(inner, Measure::Length));
        match edit {
            Edit::Insert(_, numbers) => terms.plus(old, numbers.len() as u32),
            Edit::Repeat(at, times) => {
                terms.either(self.ask(inner, Test::HasPosition(*at)), terms.plus(old, *times), old)
            }
            Edit::Replace(Replacing { with: Some(_), .. }) => old,
            Edit::Replace(_) | Edit::Skip(_) => {
                let new = self.up_to(old);
                for than in 0..EXACT_LENGTH {
                    let is_longer = terms.less(terms.constant(than as u32), new);
                    terms.constrain_number(
                        new,
                        terms.iff(is_longer, self.ask(id, Test::Longer(than))),
                    );
                }
                terms.either(self.is_touched(inner, edit), new, old)
            }
        }
    }

    fn edited_distinct(&self, id: Id, inner: Id, edit: &Edit) -> Num {
        let old = self.measure(inner, Measure::Distinct);
        if let Edit::Repeat(..) = edit {
            return old;
        }
        let new = self.up_to(self.measure(id, Measure::Length));
        self.terms.either(self.is_touched(inner, edit), new, old)
    }

    fn edited_first(&self, inner: Id, edit: &Edit) -> Num {
        let (terms, old) = (&self.terms, self.measure(inner, Measure::First));
        let has_first = self.ask(inner, Test::HasPosition(0));
        let (is_changed, new) = match edit {
            Edit::Repeat(..) | Edit::Replace(Replacing { kept: 1.., .. }) => return old,
            Edit::Insert(_, numbers) => (!has_first, numbers.first().copied()),
            Edit::Skip(_) => (has_first, None),
            Edit::Replace(rule) => {
                let is_listed = terms.or(rule.ases.ranges().iter().map(|it| terms.within(old, it)));
                (terms.and([has_first, is_listed]), rule.with)
            }
        };
        let new = new.map_or_else(|| terms.number(0..=u32::MAX), |asn| terms.constant(asn));
        terms.either(is_changed, new, old)
    }

    /// Defines the measures of each late value that has a definition.
    pub(super) fn settle_measures(&self) {
        let mut waiting = Vec::new();
        let next = || self.open.borrow_mut().pop();
        while let Some((id, measure, number)) = next() {
            let Value::Late(Some(value)) = self.merges.value(id) else {
                waiting.push((id, measure, number));
                continue;
            };
            let cases = match self.merges.value(value) {
                Value::Cases(cases) => cases,
                _ => [(true.into(), value)].into(),
            };
            for &(guard, case) in &*cases {
                self.terms.define_number(number, guard, self.measure(case, measure));
            }
        }
        self.open.replace(waiting);
    }
}
