//! A path's way across one BGP session, as terms. It is the twin of `routing::bgp`'s `export` and
//! `import`, and a change there needs its like here.

mod export;
mod import;
mod outside;

use std::cell::RefCell;

use cfglint_parser::model::{Action, Chain, Protocol, Test};

pub(crate) use self::export::{Exported, Sender, reflection};
pub(crate) use self::import::Receiver;
pub(crate) use self::outside::Sent;
use super::route::{Reflection, Route, Trail};
use crate::ids::NodeId;
use crate::network::Doubt;
use crate::symbolic::{Address, Attributes, Bool, Encoder, Evaluation, Subject, Symbols};

/// A path as it is on the wire.
#[derive(Clone)]
pub(crate) struct Update {
    pub present: Bool,
    pub attributes: Attributes,
    pub next_hop: Address,
    pub reflection: Reflection,
    pub trail: Trail,
}

/// Puts routes to one network's policies, and keeps account of the unmodelled lines that they meet.
pub(crate) struct Transfer<'a> {
    pub encoder: Encoder<'a>,
    pub doubts: RefCell<Vec<(Bool, Doubt)>>,
    /// Otherwise, no [suspicion](Transfer::suspicion) is ever true.
    pub is_wary: bool,
    /// It works out the next hops that external neighbours are sent, which no route here follows.
    pub sets_next_hops_outside: bool,
}

impl<'a> Transfer<'a> {
    pub fn new(encoder: Encoder<'a>) -> Self {
        Transfer {
            encoder,
            doubts: RefCell::default(),
            is_wary: true,
            sets_next_hops_outside: false,
        }
    }

    fn symbols(&self) -> &'a Symbols<'a> {
        self.encoder.symbols
    }

    pub fn doubt(&self, when: Bool, doubt: Doubt) {
        if when != Bool::FALSE {
            self.doubts.borrow_mut().push((when, doubt));
        }
    }

    /// A variable that can be true only `when`, and stands for the line's having an effect.
    pub fn suspicion(&self, when: Bool, doubt: Doubt) -> Bool {
        let is_met = self.symbols().and([when, self.symbols().flag(), self.is_wary.into()]);
        self.doubt(is_met, doubt);
        is_met
    }

    /// Takes over the doubts of an evaluation that takes place only `when`.
    pub fn conclude(&self, when: Bool, evaluation: &mut Evaluation) {
        for (is_met, doubt) in evaluation.doubts.drain(..) {
            self.doubt(self.symbols().and([when, is_met]), doubt);
        }
    }

    pub fn passes(&self, node: NodeId, route: &Route, test: &Test) -> Bool {
        let mut evaluation =
            self.encoder.evaluate(node, route.subject.clone(), route.attributes.clone());
        let holds = evaluation.holds(test);
        self.conclude(route.present, &mut evaluation);
        holds
    }

    /// What `chain` makes of a route.
    pub fn filtered(&self, node: NodeId, route: &Route, chain: &Chain) -> Route {
        let mut evaluation =
            self.encoder.evaluate(node, route.subject.clone(), route.attributes.clone());
        let is_accepted = evaluation.run(chain);
        self.conclude(route.present, &mut evaluation);
        Route { attributes: evaluation.attributes, ..route.clone() }
            .only_if(self.symbols(), is_accepted)
    }

    /// Whether `node` makes up a default route, and with what attributes.
    pub fn own_default(
        &self,
        node: NodeId,
        protocol: Protocol,
        edits: &[Action],
        policy: &Chain,
    ) -> (Bool, Attributes) {
        let symbols = self.symbols();
        let is_default = self.encoder.prefix.has_length(symbols, 0..=0);
        let mut evaluation = self.encoder.evaluate(
            node,
            Subject::new(symbols, protocol),
            Attributes::blank(symbols),
        );
        evaluation.apply(edits);
        let is_accepted = evaluation.run(policy);
        self.conclude(is_default, &mut evaluation);
        (symbols.and([is_default, is_accepted]), evaluation.attributes)
    }
}

impl Update {
    pub fn either(symbols: &Symbols, condition: Bool, then: &Update, otherwise: &Update) -> Update {
        if let Some(holds) = condition.constant() {
            return if holds { then } else { otherwise }.clone();
        }
        let cases = [(condition, then), (!condition, otherwise)];
        Update {
            present: symbols.ite(condition, then.present, otherwise.present),
            attributes: Attributes::either(
                symbols,
                condition,
                &then.attributes,
                &otherwise.attributes,
            ),
            next_hop: symbols.addresses.cases(cases.map(|(guard, own)| (guard, own.next_hop))),
            reflection: Reflection::cases(
                symbols,
                &cases.map(|(guard, own)| (guard, own.reflection)),
            ),
            trail: Trail::cases(symbols, &cases.map(|(guard, own)| (guard, &own.trail))),
        }
    }
}
