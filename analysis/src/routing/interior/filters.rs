//! The filters on a process's routes, and the way from a process into the routing table.

use std::net::IpAddr;

use cfglint_parser::Span;
use cfglint_parser::model::{Effect, OwnDefault, Protocol, RouteFilter};
use itertools::Itertools;

use crate::ids::{InterfaceId, NodeId, ProcessId};
use crate::routing::policy::{Rejection, Subject};
use crate::routing::{Arrival, Attributes, Route, Solver};

/// The line at `span`, on `node`, stops a route.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Blocked {
    pub node: NodeId,
    pub span: Span,
    pub why: Stop,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stop {
    Policy(Rejection),
    Filter,
    /// It has a distance that the router never uses.
    Distance,
    Summary,
    Stub,
    SplitHorizon,
    /// Its metric or hop count is more than the protocol allows.
    TooFar,
    /// It carries the receiver's own router id.
    RouterId,
    /// RIP version 1 cannot tell its length.
    Classful,
}

impl Solver<'_> {
    /// What is left of a route that crosses `interface`, after each of `filters` in turn.
    pub fn sift(
        &mut self,
        node: NodeId,
        filters: &[RouteFilter],
        interface: Option<InterfaceId>,
        subject: Subject,
        attributes: Attributes,
    ) -> Result<Attributes, Blocked> {
        if filters.is_empty() {
            return Ok(attributes);
        }
        let (network, mut evaluation) = (self.network(), self.evaluate(node, subject, attributes));
        let is_here = |index| Some(network.interface_id(network.device(node), index)) == interface;
        let mut applying = filters.iter().filter(|filter| filter.interface.is_none_or(is_here));
        let result = applying.try_for_each(|&RouteFilter { span, ref effect, .. }| {
            let stop = match effect {
                Effect::Policy(chain) => evaluation.run(chain).err().map(Stop::Policy),
                Effect::Require(test) => {
                    (!evaluation.holds(std::slice::from_ref(test))).then_some(Stop::Filter)
                }
                Effect::Change(test, actions) => {
                    if evaluation.holds(std::slice::from_ref(test)) {
                        evaluation.apply(actions);
                    }
                    None
                }
            };
            stop.map_or(Ok(()), |why| Err(Blocked { node, span, why }))
        });
        self.conclude(node, &mut evaluation);
        result.map(|()| evaluation.attributes)
    }

    /// A link-state route, less the next hops that `filters` stop. `from` advertises it.
    pub(in crate::routing) fn admit(
        &mut self,
        node: NodeId,
        filters: &[RouteFilter],
        route: Route,
        from: Option<IpAddr>,
    ) -> Result<Route, Blocked> {
        if filters.is_empty() {
            return Ok(route);
        }
        let (mut passed, mut blocked) = (Vec::new(), None);
        for hop in &route.hops {
            let (hops, next_hop) = (std::slice::from_ref(hop), hop.via);
            let subject = Subject { hops, next_hop, from, ..Subject::of(self.prefix, &route) };
            match self.sift(node, filters, Some(hop.interface), subject, route.attributes.clone()) {
                Ok(attributes) => passed.push((attributes, *hop)),
                Err(stop) => blocked = Some(stop),
            }
        }
        let passed = passed.into_iter().min_set_by_key(|(attributes, _)| attributes.distance);
        let hops = passed.iter().map(|(_, hop)| *hop).collect();
        match passed.into_iter().next() {
            Some((attributes, _)) => Ok(Route { attributes, hops, ..route }),
            None => blocked.map_or(Ok(route), Err),
        }
    }

    /// Keeps as many next hops as the router has room for. No config says which those are.
    pub(in crate::routing) fn limit_paths(&mut self, node: NodeId, route: &mut Route, most: u8) {
        if route.hops.len() > usize::from(most.max(1)) {
            self.race(node, route.span);
            if self.arrival == Arrival::Usual && !self.simulation().scenario.keeps_all_hops {
                route.hops.truncate(most.max(1).into());
            }
        }
    }

    /// Replaces what `process` offers to its routing table, and tells whether that is a change.
    pub(in crate::routing) fn offer(
        &mut self,
        process: impl Into<ProcessId>,
        offer: Option<Result<Route, Blocked>>,
    ) -> bool {
        let process = process.into();
        let node = self.network().process_node(process);
        if offer.is_none() && self.known(node).is_none() {
            return false;
        }
        let unusable = self.network().router(node).config.behaviour.unusable_distance;
        let (route, blocked) = match offer {
            Some(Ok(route)) if Some(route.attributes.distance) == unusable => {
                let span = self.network().process(process).span;
                (None, Some((process, Blocked { node, span, why: Stop::Distance })))
            }
            Some(Ok(route)) => (Some(route), None),
            Some(Err(blocked)) => (None, Some((process, blocked))),
            None => (None, None),
        };
        let state = self.state(node);
        state.blocked.retain(|(owner, _)| *owner != process);
        state.blocked.extend(blocked);
        let start = state.interior.partition_point(|route| route.process < Some(process));
        let end = state.interior.partition_point(|route| route.process <= Some(process));
        if state.interior[start..end] == *route.as_slice() {
            return false;
        }
        state.interior.splice(start..end, route);
        // Each may be the other, redistributed: then whichever came first stays.
        if let [first, _, ..] = &state.interior[..] {
            let span = first.span;
            self.race(node, span);
        }
        self.wake(node);
        true
    }

    /// The attributes with which a protocol advertises its own default route, if it does.
    pub fn own_default(
        &mut self,
        node: NodeId,
        protocol: Protocol,
        default: &OwnDefault,
    ) -> Option<Attributes> {
        if self.prefix.prefix_len() > 0 {
            return None;
        }
        let subject = Subject::new(self.prefix, protocol);
        let mut evaluation = self.evaluate(node, subject, Attributes::default());
        evaluation.apply(&default.attributes);
        let result = evaluation.run(&default.policy);
        self.conclude(node, &mut evaluation);
        result.ok().map(|()| evaluation.attributes)
    }
}
