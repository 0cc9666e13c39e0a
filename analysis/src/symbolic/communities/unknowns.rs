//! The sets that may hold any communities. Each has a variable for each question, whatever the
//! number of classes that it is about.

use std::cell::{Cell, RefCell};
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::rc::Rc;

use cfglint_parser::model::Community;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::classes::Classes;
use super::forms::NAMED;
use super::partition::Partition;
use crate::symbolic::{Bool, Model, Num, Terms};

/// No BGP message has room for more (RFC 8654).
const MOST_COMMUNITIES: u64 = 1 << 14;

#[derive(Default)]
struct Unknown {
    /// Whether it has a community of these classes, in the order of asking.
    asked: Vec<(Classes, Bool)>,
    flags: FxHashMap<Classes, Bool>,
    /// How many it has of each class that a question counts.
    counts: BTreeMap<usize, Num>,
}

/// A set that has one of the first classes has one of the others, which cover them.
type Cover = (Classes, Vec<Classes>);

impl Unknown {
    fn has(&mut self, terms: &Terms, classes: &Classes) -> Bool {
        *self.flags.entry(classes.clone()).or_insert_with(|| {
            let flag = terms.flag();
            self.asked.push((classes.clone(), flag));
            flag
        })
    }

    fn answered(&self, model: &Model, answer: Option<bool>) -> Vec<&Classes> {
        self.asked.iter().filter(|it| model.decided(it.1) == answer).map(|it| &it.0).collect()
    }

    /// Those that `model` breaks.
    fn covers(&self, model: &Model) -> Vec<Cover> {
        let present = self.answered(model, Some(true));
        if present.is_empty() {
            return Vec::new();
        }
        let absent = self.answered(model, Some(false));
        let banned = union(&absent);
        let cover = |classes: &Classes| {
            let (mut left, mut parts) = (classes.clone(), Vec::new());
            while !left.is_empty() {
                let &widest = absent.iter().max_by_key(|it| left.within(it).count())?;
                left = left.without(widest);
                parts.push(widest.clone());
            }
            Some((classes.clone(), parts))
        };
        present.into_iter().filter(|it| it.without(&banned).is_empty()).filter_map(cover).collect()
    }

    /// `None` if it speaks of something that the solver has had no need of.
    fn truth(&self, terms: &Terms, (classes, parts): &Cover, model: &Model) -> Option<Bool> {
        let flag = |classes: &Classes| {
            self.flags.get(classes).copied().filter(|&it| model.decided(it).is_some())
        };
        let parts: Vec<Bool> = parts.iter().map(flag).collect::<Option<_>>()?;
        Some(terms.implies(flag(classes)?, terms.or(parts)))
    }
}

fn union(all: &[&Classes]) -> Classes {
    all.iter().fold(Classes::default(), |union, more| union.with(more))
}

pub(super) struct Unknowns<'v> {
    terms: Rc<Terms>,
    partition: &'v Partition,
    all: RefCell<Vec<Unknown>>,
    /// No question tells this many from more.
    plenty: Cell<u32>,
    /// Those that every unknown has been told of.
    shared: RefCell<FxHashSet<Cover>>,
}

impl<'v> Unknowns<'v> {
    pub fn new(terms: Rc<Terms>, partition: &'v Partition) -> Self {
        Unknowns {
            terms,
            partition,
            all: RefCell::default(),
            plenty: Cell::new(1),
            shared: RefCell::default(),
        }
    }

    pub fn add(&self) -> usize {
        let mut all = self.all.borrow_mut();
        all.push(Unknown::default());
        all.len() - 1
    }

    /// It has more than so many communities in these classes.
    pub fn more(&self, unknown: usize, classes: &Classes, than: u32) -> Bool {
        let (terms, unknown) = (&self.terms, &mut self.all.borrow_mut()[unknown]);
        if than == 0 {
            return unknown.has(terms, classes);
        }
        self.plenty.set(self.plenty.get().max(than.saturating_add(1)));
        let (mut flags, mut counts) = (Vec::new(), Vec::new());
        for class in classes.iter() {
            let is_there = unknown.has(terms, &Classes::from_iter([class]));
            let size = self.partition.classes[class].size.min(MOST_COMMUNITIES) as u32;
            flags.push(is_there);
            counts.push(*unknown.counts.entry(class).or_insert_with(|| {
                let many = if size > 1 { terms.number(1..=size) } else { terms.constant(1) };
                terms.either(is_there, many, terms.constant(0))
            }));
        }
        if than == 1 {
            let twice = counts.into_iter().map(|count| terms.less(terms.constant(1), count));
            return terms.or(twice.chain([!terms.at_most_of(1, flags)]));
        }
        let total = counts.into_iter().tree_reduce(|a, b| terms.sum(a, b));
        total.map_or(Bool::FALSE, |total| terms.less(terms.constant(than), total))
    }

    pub fn refute(&self, model: &Model) -> Vec<Bool> {
        let (all, mut truths) = (self.all.borrow(), Vec::new());
        for unknown in all.iter() {
            for cover in unknown.covers(model) {
                let is_new = self.shared.borrow_mut().insert(cover.clone());
                let told = if is_new { &all[..] } else { std::slice::from_ref(unknown) };
                truths.extend(told.iter().filter_map(|it| it.truth(&self.terms, &cover, model)));
            }
        }
        truths.into_iter().unique().collect()
    }

    pub fn value(&self, unknown: usize, model: &Model) -> Vec<Community> {
        let (unknown, partition) = (&self.all.borrow()[unknown], self.partition);
        let [banned, unheeded] = [Some(false), None].map(|it| union(&unknown.answered(model, it)));
        let oddness = |&class: &usize| {
            let own = &partition.classes[class];
            let is_well_known = NAMED.contains(&own.witness);
            (
                is_well_known,
                unheeded.contains(class),
                own.traits.kind,
                partition.is_named(class),
                own.traits.outcomes.len(),
            )
        };
        let mut chosen = Vec::new();
        for classes in
            unknown.answered(model, Some(true)).into_iter().sorted_by_key(|it| it.count())
        {
            if !chosen.iter().any(|&class| classes.contains(class)) {
                chosen.extend(classes.without(&banned).iter().min_by_key(oddness));
            }
        }
        let members = |class: usize| {
            let count = unknown.counts.get(&class).map_or(1, |&count| model.number(count));
            partition.members(class, count.clamp(1, self.plenty.get().into()) as usize)
        };
        chosen.into_iter().flat_map(members).sorted().collect()
    }

    /// The questions about the most classes come first, since they rule out the most.
    pub fn wishes(&self, unknown: usize) -> Vec<Bool> {
        let (terms, unknown) = (&self.terms, &self.all.borrow()[unknown]);
        let absent = unknown.asked.iter().sorted_by_key(|it| Reverse(it.0.count())).map(|it| !it.1);
        let counts = unknown.counts.values();
        let few =
            counts.flat_map(|&it| [8, 2, 1].map(|most| terms.at_most(it, terms.constant(most))));
        absent.chain(few).filter(|&wish| wish != Bool::TRUE).collect()
    }
}
