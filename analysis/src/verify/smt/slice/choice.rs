//! A choice of one among several routes.

use itertools::Itertools;

use crate::symbolic::{Bool, Num, Terms};

pub(super) struct Choice {
    /// At most one holds.
    pub chosen: Vec<Bool>,
    pub any: Bool,
    /// What is known about the choice is known about this, and each of `chosen` brings it in.
    anchor: Bool,
}

impl Choice {
    pub fn among(terms: &Terms, count: usize) -> Choice {
        let (chosen, anchor) = ((0..count).map(|_| terms.flag()).collect_vec(), terms.flag());
        let mut earlier = Bool::FALSE;
        for &flag in &chosen {
            terms.constrain(flag, anchor);
            terms.constrain(anchor, !terms.and([flag, earlier]));
            earlier = terms.or([earlier, flag]);
        }
        Choice { any: terms.or(chosen.iter().copied()), chosen, anchor }
    }

    pub fn require(&self, terms: &Terms, fact: Bool) {
        terms.constrain(self.anchor, fact);
    }

    /// Only one of these may be chosen.
    pub fn allow(&self, terms: &Terms, available: &[Bool]) {
        for (&chosen, &available) in self.chosen.iter().zip(available) {
            self.require(terms, terms.implies(chosen, available));
        }
    }

    /// The same, and one is chosen if there is any.
    pub fn offer(&self, terms: &Terms, available: &[Bool]) {
        self.allow(terms, available);
        self.require(terms, terms.implies(terms.or(available.iter().copied()), self.any));
    }

    /// The chosen one has the least key of those that are `running`, or the greatest. Leaves those
    /// that tie with it running.
    pub fn prefer(&self, terms: &Terms, running: &mut [Bool], keys: &[Num], wants_most: bool) {
        let live = || running.iter().zip(keys).filter(|(own, _)| **own != Bool::FALSE);
        if live().map(|(_, key)| key).all_equal() {
            return;
        }
        let is_no_worse = |a, b| if wants_most { terms.at_most(b, a) } else { terms.at_most(a, b) };
        let cases =
            self.chosen.iter().zip(keys).zip(&*running).filter(|(_, own)| **own != Bool::FALSE);
        let best = terms.number_cases(cases.map(|((&chosen, &key), _)| (chosen, key)));
        for (own, &key) in running.iter_mut().zip(keys).filter(|(own, _)| **own != Bool::FALSE) {
            self.require(terms, terms.implies(*own, is_no_worse(best, key)));
            *own = terms.and([*own, is_no_worse(key, best)]);
        }
    }
}
