//! The encoder of the policy language. It is the twin of the [interpreter](crate::routing::policy).

mod actions;
mod flow;
mod lists;
mod matching;
mod state;
#[cfg(test)]
mod tests;
mod truth;

use std::net::IpAddr;
use std::rc::Rc;

use cfglint_parser::model::{Action, Chain, Level, Protocol, RouteKind, Test, VrfIndex};

use self::flow::Walk;
use self::lists::PrefixLists;
use self::state::State;
use super::{Address, Attributes, Bool, Cases, Num, Prefix, Symbols};
use crate::ids::{InterfaceId, NodeId, ProcessId};
use crate::network::{Doubt, Network};

/// What a policy can test about a route but not change, apart from its prefix.
#[derive(Clone)]
pub(crate) struct Subject {
    pub protocol: Cases<Protocol>,
    pub kind: Cases<Option<RouteKind>>,
    pub next_hop: Address,
    /// Those that it leaves through. With `None` they may be any.
    pub interfaces: Cases<Option<Rc<[InterfaceId]>>>,
    pub from: Address,
    pub to: Option<IpAddr>,
    pub is_incoming: bool,
    pub level: Option<Level>,
    pub vrf: Cases<Option<VrfIndex>>,
    pub area: Cases<Option<u32>>,
    pub process: Cases<Option<ProcessId>>,
    pub igp_metric: Option<Num>,
}

impl Subject {
    pub fn new(symbols: &Symbols, protocol: Protocol) -> Subject {
        let none = symbols.addresses.constant(None);
        Subject {
            protocol: protocol.into(),
            kind: None.into(),
            next_hop: none,
            interfaces: Some(Rc::default()).into(),
            from: none,
            to: None,
            is_incoming: false,
            level: None,
            vrf: None.into(),
            area: None.into(),
            process: None.into(),
            igp_metric: None,
        }
    }
}

/// What a policy can learn from other prefixes' routes.
pub(crate) trait Surroundings {
    /// The condition at this position among those of `node`'s device holds.
    fn condition(&self, node: NodeId, position: usize) -> Bool;
}

/// Encodes one network's policies for one prefix, and keeps what the prefix alone decides.
pub(crate) struct Encoder<'a> {
    pub symbols: &'a Symbols<'a>,
    pub network: &'a Network,
    pub prefix: Prefix,
    surroundings: &'a dyn Surroundings,
    lists: PrefixLists,
}

/// One route on its way through one device's policies.
pub(crate) struct Evaluation<'e> {
    walk: Walk<'e>,
    /// After [`Evaluation::run`], they are right wherever the route is accepted.
    pub attributes: Attributes,
    pub set_metric: Bool,
    pub set_tag: Bool,
    /// How many numbers at the front of the AS path stay in front of all others.
    pub outermost: Cases<usize>,
    /// Where the route meets a line that is not modelled. There, all that the line could do is
    /// possible, but for a next hop that no line names. Everywhere else, the result is the
    /// interpreter's. The first that holds is the one that the interpreter notes.
    pub doubts: Vec<(Bool, Doubt)>,
}

impl<'a> Encoder<'a> {
    pub fn new(
        symbols: &'a Symbols<'a>,
        network: &'a Network,
        prefix: Prefix,
        surroundings: &'a dyn Surroundings,
    ) -> Self {
        Encoder { symbols, network, prefix, surroundings, lists: PrefixLists::default() }
    }

    pub fn evaluate(
        &self,
        node: NodeId,
        subject: Subject,
        attributes: Attributes,
    ) -> Evaluation<'_> {
        Evaluation {
            walk: Walk::new(self, node, subject, State::new(attributes.clone())),
            attributes,
            set_metric: Bool::FALSE,
            set_tag: Bool::FALSE,
            outermost: 0.into(),
            doubts: Vec::new(),
        }
    }
}

impl<'e> Evaluation<'e> {
    /// The chain accepts the route.
    pub fn run(&mut self, chain: &Chain) -> Bool {
        self.step(|walk| walk.run(chain))
    }

    pub fn holds(&mut self, test: &Test) -> Bool {
        self.step(|walk| walk.all_hold(std::slice::from_ref(test)))
    }

    pub fn apply(&mut self, actions: &[Action]) {
        self.step(|walk| walk.apply(actions));
    }

    fn step<T>(&mut self, step: impl FnOnce(&mut Walk<'e>) -> T) -> T {
        let state = self.walk.state_mut();
        (state.attributes, state.outermost) = (self.attributes.clone(), self.outermost.clone());
        (state.set_metric, state.set_tag) = (self.set_metric, self.set_tag);
        let result = step(&mut self.walk);
        let state = &self.walk.state;
        (self.attributes, self.outermost) = (state.attributes.clone(), state.outermost.clone());
        (self.set_metric, self.set_tag) = (state.set_metric, state.set_tag);
        self.doubts.append(&mut self.walk.doubts);
        result
    }
}
