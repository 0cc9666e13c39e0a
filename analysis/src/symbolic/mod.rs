//! Routes that stand for all routes at once: their attributes are terms, policies turn into
//! formulas over those, and a solver finds a route that makes a formula true.
//!
//! Terms fold as they are built, so whatever is constant never reaches the solver. Nor does a
//! variable, or what is known about it, unless the question depends on it.

mod address;
mod attributes;
mod automata;
mod cases;
mod communities;
mod merges;
mod model;
mod numbers;
mod partial;
mod paths;
mod policy;
mod prefix;
mod solver;
mod terms;
#[cfg(test)]
mod testing;

use std::rc::Rc;

pub(crate) use self::address::{Address, Addresses};
pub(crate) use self::attributes::Attributes;
pub(crate) use self::cases::Cases;
pub(crate) use self::communities::{Communities, CommunitySets, Vocabulary};
pub(crate) use self::model::Model;
pub(crate) use self::partial::Partial;
pub(crate) use self::paths::{Path, Paths};
pub(crate) use self::policy::{Encoder, Evaluation, Subject, Surroundings};
pub(crate) use self::prefix::Prefix;
pub(crate) use self::solver::{Answer, Solver, Stopped};
pub(crate) use self::terms::{Bool, Num, Terms};

/// The terms of one question, of every sort.
pub(crate) struct Symbols<'v> {
    terms: Rc<Terms>,
    pub addresses: Addresses,
    pub paths: Paths,
    pub communities: CommunitySets<'v>,
}

impl std::ops::Deref for Symbols<'_> {
    type Target = Terms;

    fn deref(&self) -> &Terms {
        &self.terms
    }
}

impl<'v> Symbols<'v> {
    pub fn new(vocabulary: &'v Vocabulary) -> Self {
        let terms = Rc::new(Terms::default());
        Symbols {
            addresses: Addresses::new(terms.clone()),
            paths: Paths::new(terms.clone(), vocabulary),
            communities: CommunitySets::new(terms.clone(), vocabulary),
            terms,
        }
    }

    /// Ties what has been asked of late values to their definitions.
    pub fn settle(&self) {
        self.addresses.settle();
        self.paths.settle();
        self.communities.settle();
    }

    /// Truths about paths and communities that `model` breaks.
    fn refute(&self, model: &Model) -> Vec<Bool> {
        [self.paths.refute(model), self.communities.refute(model)].concat()
    }
}
