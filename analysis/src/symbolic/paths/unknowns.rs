//! The paths that may be any sequence. Their answers are variables, which a model may set in a way
//! that no sequence bears out.

use std::cell::RefCell;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::alphabet::Alphabets;
use super::measures::Measure;
use super::question::{Question, Test};
use super::witness::{Conflict, Demand};
use crate::routing::AsPath;
use crate::symbolic::{Bool, Model, Num, Terms};

/// No BGP message has room for more (RFC 8654).
const LONGEST: u32 = 1 << 15;
/// A model may make a path as long as can be, for no reason. One of this length stands in for it.
const LONGEST_TRIED: u32 = 256;
const WISHED_LENGTHS: [u32; 8] = [256, 32, 8, 5, 4, 3, 2, 1];

struct Unknown {
    asked: Vec<(Question, Bool)>,
    flags: FxHashMap<Question, Bool>,
    length: Num,
    distinct: Num,
    first: Num,
}

impl Unknown {
    fn demand(&self, model: &Model) -> Demand {
        let number = |number| model.decided_number(number).and_then(|it| u32::try_from(it).ok());
        let answer = |it: &(Question, _)| model.decided(it.1).map(|answer| (it.0.clone(), answer));
        Demand {
            answers: self.asked.iter().filter_map(answer).collect(),
            length: number(self.length),
            distinct: number(self.distinct),
            first: number(self.first).filter(|&asn| asn != 0),
        }
    }
}

pub(super) struct Unknowns {
    terms: Rc<Terms>,
    all: RefCell<Vec<Unknown>>,
    alphabets: Alphabets,
    conflicts: RefCell<FxHashMap<Demand, Rc<[Conflict]>>>,
    /// Those that every unknown has been told of.
    shared: RefCell<FxHashSet<Conflict>>,
}

impl Unknowns {
    pub fn new(terms: Rc<Terms>) -> Unknowns {
        let (all, alphabets, conflicts, shared) = Default::default();
        Unknowns { terms, all, alphabets, conflicts, shared }
    }

    pub fn add(&self) -> usize {
        let terms = &self.terms;
        let [length, distinct, first] = [LONGEST, LONGEST, u32::MAX].map(|it| terms.number(0..=it));
        for number in [distinct, first] {
            terms.constrain_number(number, terms.iff(terms.is(number, 0), terms.is(length, 0)));
        }
        terms.constrain_number(distinct, terms.at_most(distinct, length));
        let mut all = self.all.borrow_mut();
        all.push(Unknown {
            asked: Vec::new(),
            flags: FxHashMap::default(),
            length,
            distinct,
            first,
        });
        all.len() - 1
    }

    pub fn measure(&self, unknown: usize, measure: Measure) -> Num {
        let unknown = &self.all.borrow()[unknown];
        match measure {
            Measure::Length => unknown.length,
            Measure::Distinct => unknown.distinct,
            Measure::First => unknown.first,
        }
    }

    /// Each question is asked once.
    pub fn ask(&self, unknown: usize, question: &Question) -> Bool {
        let (terms, unknown) = (&self.terms, &mut self.all.borrow_mut()[unknown]);
        let is_longer = |than: usize| terms.less(terms.constant(than as u32), unknown.length);
        let flag = match question.plain() {
            Some(Test::HasPosition(than) | Test::Longer(than)) => return is_longer(*than),
            Some(Test::StartsWith(0)) => return Bool::FALSE,
            Some(Test::StartsWith(asn)) => {
                let flag = terms.flag();
                terms.constrain_number(unknown.length, terms.implies(flag, is_longer(0)));
                terms.constrain_number(
                    unknown.first,
                    terms.iff(flag, terms.is(unknown.first, *asn)),
                );
                flag
            }
            // The solver leaves a variable that does not matter false, so that is the empty path's answer.
            _ if question.holds(&AsPath::default()) == Some(true) => !terms.flag(),
            _ => terms.flag(),
        };
        unknown.asked.push((question.clone(), flag));
        unknown.flags.insert(question.clone(), flag);
        flag
    }

    fn conflicts(&self, unknown: &Unknown, model: &Model) -> Vec<Conflict> {
        let Demand { answers, length, .. } = unknown.demand(model);
        let tried = length.map(|length| length.min(LONGEST_TRIED));
        let demand = Demand { answers, length: tried, distinct: None, first: None };
        let mut known = self.conflicts.borrow_mut();
        let found =
            known.entry(demand).or_insert_with_key(|it| it.conflicts(&self.alphabets).into());
        found
            .iter()
            .filter(|it| length.is_none_or(|length| it.lengths.contains(&length)))
            .cloned()
            .collect()
    }

    pub fn value(&self, unknown: usize, model: &Model) -> Vec<u32> {
        self.all.borrow()[unknown].demand(model).sequence(&self.alphabets)
    }

    pub fn wishes(&self, unknown: usize) -> Vec<Bool> {
        let (terms, unknown) = (&self.terms, &self.all.borrow()[unknown]);
        let short = WISHED_LENGTHS.map(|most| terms.at_most(unknown.length, terms.constant(most)));
        let oddities = unknown.asked.iter().filter(|it| !matches!(it.0.test, Test::StartsWith(_)));
        short.into_iter().chain(oddities.map(|&(_, flag)| !flag)).collect()
    }

    pub fn refute(&self, model: &Model) -> Vec<Bool> {
        let (all, mut truths) = (self.all.borrow(), Vec::new());
        for unknown in all.iter() {
            if let Some(truth) = self.crowded(unknown, model) {
                truths.push(truth);
                continue;
            }
            for conflict in &self.conflicts(unknown, model) {
                let is_new = self.shared.borrow_mut().insert(conflict.clone());
                let told = if is_new { &all[..] } else { std::slice::from_ref(unknown) };
                truths.extend(told.iter().filter_map(|other| self.truth(other, conflict, model)));
            }
        }
        truths.into_iter().unique().collect()
    }

    /// What would make each path that `model` has wrong more like the empty one.
    pub fn hints(&self, model: &Model) -> Vec<Bool> {
        let (terms, all) = (&self.terms, self.all.borrow());
        let is_wrong = |own: &&Unknown| {
            self.crowded(own, model).is_some() || !self.conflicts(own, model).is_empty()
        };
        let each = all.iter().filter(is_wrong).flat_map(|unknown| {
            let flags = unknown
                .asked
                .iter()
                .map(|&(_, flag)| flag)
                .filter(|&flag| model.decided(flag).is_some());
            let lengths =
                model.decided_number(unknown.length).map(|_| WISHED_LENGTHS.into_iter().chain([0]));
            let short = lengths
                .into_iter()
                .flatten()
                .map(|most| terms.at_most(unknown.length, terms.constant(most)));
            flags.map(|flag| if flag.is_negated() { flag } else { !flag }).chain(short)
        });
        each.collect()
    }

    /// A path holds no more ASes than it is long. One conflict at a time, that is slow to learn.
    fn crowded(&self, unknown: &Unknown, model: &Model) -> Option<Bool> {
        let (terms, length) = (&self.terms, model.decided_number(unknown.length)?);
        let sought = unknown.asked.iter().filter(|(question, _)| question.sought().is_some());
        let flags = sought.map(|&(_, flag)| flag).filter(|&flag| model.decided(flag).is_some());
        (flags.clone().filter(|&flag| model.holds(flag)).count() as i64 > length).then(|| {
            let is_short = terms.at_most(unknown.length, terms.constant(length));
            terms.implies(is_short, terms.at_most_of(length as usize, flags))
        })
    }

    /// `None` if it speaks of something that the solver has had no need of.
    fn truth(&self, unknown: &Unknown, conflict: &Conflict, model: &Model) -> Option<Bool> {
        let mut parts = Vec::new();
        for (question, answer) in &conflict.answers {
            let flag = *unknown.flags.get(question)?;
            model.decided(flag)?;
            parts.push(if *answer { flag } else { !flag });
        }
        if conflict.lengths != (0..=u32::MAX) {
            model.decided_number(unknown.length)?;
            parts.push(self.terms.within(unknown.length, &conflict.lengths));
        }
        Some(!self.terms.and(parts))
    }
}
