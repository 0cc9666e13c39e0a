//! The sets that may hold any communities.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;

use cfglint_parser::model::Community;
use itertools::Itertools;

use super::classes::Classes;
use super::partition::Partition;
use crate::symbolic::{Bool, Model, Num, Terms};

/// No BGP message has room for more (RFC 8654).
const MOST_COMMUNITIES: u64 = 1 << 14;

/// What one set has of one class.
struct Share {
    is_there: Bool,
    /// Made when a question counts them.
    count: Option<Num>,
}

pub(super) struct Unknowns<'v> {
    terms: Rc<Terms>,
    partition: &'v Partition,
    /// For each set, the classes that have been asked about.
    all: RefCell<Vec<BTreeMap<usize, Share>>>,
    /// No question tells this many from more.
    plenty: Cell<u32>,
}

impl<'v> Unknowns<'v> {
    pub fn new(terms: Rc<Terms>, partition: &'v Partition) -> Self {
        Unknowns { terms, partition, all: RefCell::default(), plenty: Cell::new(1) }
    }

    pub fn add(&self) -> usize {
        let mut all = self.all.borrow_mut();
        all.push(BTreeMap::new());
        all.len() - 1
    }

    /// It has more than so many communities in these classes.
    pub fn more(&self, unknown: usize, classes: &Classes, than: u32) -> Bool {
        let (terms, shares) = (&self.terms, &mut self.all.borrow_mut()[unknown]);
        self.plenty.set(self.plenty.get().max(than.saturating_add(1)));
        let (mut flags, mut counts) = (Vec::new(), Vec::new());
        for class in classes.iter() {
            let Share { is_there, count } = shares
                .entry(class)
                .or_insert_with(|| Share { is_there: terms.flag(), count: None });
            flags.push(*is_there);
            let size = self.partition.classes[class].size.min(MOST_COMMUNITIES) as u32;
            if than > 0 {
                counts.push(*count.get_or_insert_with(|| {
                    let many = if size > 1 { terms.number(1..=size) } else { terms.constant(1) };
                    terms.either(*is_there, many, terms.constant(0))
                }));
            }
        }
        match than {
            0 => terms.or(flags),
            1 => {
                let twice = counts.into_iter().map(|count| terms.less(terms.constant(1), count));
                terms.or(twice.chain([!terms.at_most_of(1, flags)]))
            }
            _ => {
                let total = counts.into_iter().tree_reduce(|a, b| terms.sum(a, b));
                total.map_or(Bool::FALSE, |total| terms.less(terms.constant(than), total))
            }
        }
    }

    pub fn value(&self, unknown: usize, model: &Model) -> Vec<Community> {
        let shares = &self.all.borrow()[unknown];
        let members =
            shares.iter().filter(|it| model.holds(it.1.is_there)).flat_map(|(&class, it)| {
                let count = it.count.map_or(1, |count| model.number(count));
                self.partition.members(class, count.min(self.plenty.get().into()) as usize)
            });
        members.sorted().collect()
    }

    /// The rarer kinds go first, and the communities that a config names go last.
    pub fn wishes(&self, unknown: usize) -> Vec<Bool> {
        let (terms, shares) = (&self.terms, &self.all.borrow()[unknown]);
        let absent = shares.values().rev().map(|share| !share.is_there);
        let counts = shares.values().filter_map(|share| share.count);
        let few =
            counts.flat_map(|it| [8, 2, 1].map(|most| terms.at_most(it, terms.constant(most))));
        absent.chain(few).filter(|&wish| wish != Bool::TRUE).collect()
    }
}
