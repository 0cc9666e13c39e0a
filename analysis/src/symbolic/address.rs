//! An address, such as a next hop, that is one of those in the configs, or none.

use std::net::IpAddr;
use std::rc::Rc;

use cfglint_parser::model::Test;

use super::merges::{Id, Merges};
use super::{Bool, Terms};
use crate::routing::policy::Forecast;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Address(Id);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Question {
    Is(Option<IpAddr>),
    IsArbitrary,
    Passes(Rc<Test>),
}

/// What an address can be, in the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Leaf {
    Known(Option<IpAddr>),
    /// Nothing is known of it. The variable tells such leaves apart.
    Arbitrary(Bool),
}

pub(crate) struct Addresses(Merges<Leaf, Question>);

impl Addresses {
    pub(super) fn new(terms: Rc<Terms>) -> Addresses {
        Addresses(Merges::new(terms))
    }

    pub fn constant(&self, address: Option<IpAddr>) -> Address {
        Address(self.0.leaf(Leaf::Known(address)))
    }

    /// One of which every question may go either way.
    pub fn arbitrary(&self) -> Address {
        Address(self.0.leaf(Leaf::Arbitrary(self.0.terms.flag())))
    }

    pub fn cases(&self, cases: impl IntoIterator<Item = (Bool, Address)>) -> Address {
        Address(self.0.cases(cases.into_iter().map(|(guard, address)| (guard, address.0))))
    }

    pub fn late(&self) -> Address {
        Address(self.0.late())
    }

    pub fn define(&self, late: Address, value: Address) {
        self.0.define(late.0, value.0);
    }

    pub fn is(&self, address: Address, wanted: Option<IpAddr>) -> Bool {
        self.ask(address, Question::Is(wanted))
    }

    pub fn is_arbitrary(&self, address: Address) -> Bool {
        self.ask(address, Question::IsArbitrary)
    }

    /// It is an address, and as a host prefix passes this test of prefixes. A test that the prefix
    /// does not settle may go either way.
    pub fn passes(&self, address: Address, test: &Test) -> Bool {
        self.ask(address, Question::Passes(Rc::new(test.clone())))
    }

    /// The known values that it could have, and whether it could have any other. `None` until
    /// every late value on the way is defined.
    pub fn values(&self, address: Address) -> Option<(Vec<Option<IpAddr>>, bool)> {
        let leaves = self.0.leaves(address.0)?;
        let known = leaves.iter().filter_map(|leaf| match leaf {
            Leaf::Known(address) => Some(*address),
            Leaf::Arbitrary(_) => None,
        });
        let known: Vec<_> = known.collect();
        let is_open = known.len() < leaves.len();
        Some((known, is_open))
    }

    fn ask(&self, address: Address, question: Question) -> Bool {
        self.0.ask(address.0, &question, &|leaf, question| self.answer(leaf, question))
    }

    fn answer(&self, leaf: &Leaf, question: &Question) -> Bool {
        let answer = match (*leaf, question) {
            (leaf, Question::IsArbitrary) => Some(matches!(leaf, Leaf::Arbitrary(_))),
            (Leaf::Arbitrary(_), _) => None,
            (Leaf::Known(own), Question::Is(wanted)) => Some(own == *wanted),
            (Leaf::Known(None), Question::Passes(_)) => Some(false),
            (Leaf::Known(Some(own)), Question::Passes(test)) => {
                Forecast { prefix: own.into(), protocol: None }.answer(test)
            }
        };
        answer.map_or_else(|| self.0.terms.flag(), Bool::from)
    }

    pub(super) fn settle(&self) {
        self.0.settle(&|leaf, question| self.answer(leaf, question));
    }
}
