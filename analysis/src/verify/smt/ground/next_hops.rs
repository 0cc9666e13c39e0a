//! The way to a BGP next hop. It is the twin of `Solver::resolve`.

use std::net::IpAddr;
use std::rc::Rc;

use cfglint_parser::model::{Protocol, RouteKind};

use super::{Ground, Upset};
use crate::ids::{InterfaceId, NodeId, PeerId, PrefixId};
use crate::network::is_link_local;
use crate::routing::{Hop, Match, Reader, Resolution, Seed};
use crate::symbolic::{Bool, Num};

#[derive(Clone)]
pub(crate) struct Lookup {
    pub resolves: Bool,
    pub metric: Num,
    /// They are none if it discards.
    pub hops: Rc<[Hop]>,
    /// The packets take `hops`. Otherwise they may go anywhere.
    pub is_as_known: Bool,
    /// A route that holds the next hop and is this long would have to resolve through itself.
    pub own_from: Option<u8>,
}

impl Ground<'_> {
    /// The interfaces that have `address` on their subnets, the longest first.
    fn attachments(&self, node: NodeId, address: IpAddr) -> impl Iterator<Item = InterfaceId> {
        let plan = self.world.plan;
        plan.covering(address).flat_map(|id| plan.seeds(id)).filter_map(move |(owner, seed)| {
            match *seed {
                Seed::Connected { interface, .. } if *owner == node => Some(interface),
                _ => None,
            }
        })
    }

    /// `address` is on a connected subnet of the node that has `peer`.
    pub(in crate::verify::smt) fn is_attached(&self, peer: PeerId, address: IpAddr) -> Bool {
        match self.network.link(peer).filter(|_| is_link_local(address)) {
            Some(_) => Bool::TRUE,
            None => self.symbols.or(self
                .attachments(self.network.peer_node(peer), address)
                .map(|id| self.is_up(id))),
        }
    }

    fn fixed(&self, resolves: Bool, hops: Vec<Hop>) -> Lookup {
        Lookup {
            resolves,
            metric: self.symbols.constant(0),
            hops: hops.into(),
            is_as_known: Bool::TRUE,
            own_from: None,
        }
    }

    pub(in crate::verify::smt) fn discarding(&self) -> Lookup {
        self.fixed(Bool::TRUE, Vec::new())
    }

    /// For a path that comes from `peer`.
    pub(in crate::verify::smt) fn resolve(&self, peer: PeerId, next_hop: IpAddr) -> Lookup {
        let network = self.network;
        let (node, neighbor) = (network.peer_node(peer), network.neighbor(peer));
        let direct = |interface| vec![Hop::direct(interface, Some(next_hop), neighbor.span)];
        if is_link_local(next_hop) {
            return self.fixed(
                network.link(peer).is_some().into(),
                network.link(peer).map(direct).unwrap_or_default(),
            );
        }
        let topology = &self.simulation().topology;
        if let Some(&own) = network
            .owners(next_hop)
            .iter()
            .find(|&&id| network.node_of(id) == node && topology.is_up(id))
        {
            let resolves = self.symbols.and([!self.is_up(own), self.by_any_failure()]);
            return Lookup { is_as_known: Bool::FALSE, ..self.fixed(resolves, Vec::new()) };
        }
        let attached = self.attachments(node, next_hop).find(|&id| topology.is_up(id));
        match attached.filter(|_| neighbor.is_single_hop()) {
            Some(interface) => {
                let is_up = self.is_up(interface);
                let resolves = self.symbols.or([is_up, self.by_any_failure()]);
                Lookup { is_as_known: is_up, ..self.fixed(resolves, direct(interface)) }
            }
            None => self.look_up(peer, next_hop),
        }
    }

    /// `node` has any route to `address`, which the line at `span` needs.
    pub(in crate::verify::smt) fn has_route_to(
        &self,
        node: NodeId,
        address: IpAddr,
        span: cfglint_parser::Span,
    ) -> Bool {
        let differs =
            self.symbols.or([self.upset(self.threat(node, address, span)), self.by_any_failure()]);
        self.symbols.iff(!differs, self.baseline.route_to(node, address).is_some().into())
    }

    /// Where failures may give `node` a longer route to `address` than the one that it has.
    pub(in crate::verify::smt) fn may_be_outdone(&self, node: NodeId, address: IpAddr) -> Bool {
        let plan = self.world.plan;
        let longest = plan.covering(address).next().map(|id| plan.prefix(id).prefix_len());
        let has_rival = longest > self.baseline.route_to(node, address).map(|(length, _)| length);
        if has_rival { self.by_any_failure() } else { Bool::FALSE }
    }

    fn look_up(&self, peer: PeerId, address: IpAddr) -> Lookup {
        let (symbols, network, plan) = (self.symbols, self.network, self.world.plan);
        let (node, span) = (network.peer_node(peer), network.neighbor(peer).span);
        if let Some(known) = self.lookups.borrow().get(&(node, address)) {
            return known.clone();
        }
        let (mut reader, no_prefix) =
            (Reader::new(self.simulation()), PrefixId::from_usize(plan.count()));
        let found = match reader.search(node, address, Some(no_prefix)) {
            Match::Route(id, route) => Some((id, route)),
            Match::Own | Match::Nothing => None,
        };
        let resolution = found.as_ref().and_then(|(_, route)| {
            let is_barred = route.kind == Some(RouteKind::BgpLocal)
                && !network.speaker(peer).resolves_through_aggregates;
            Resolution::through(route, address, span).filter(|_| !is_barred)
        });
        let causes = reader.doubt.map(Upset::Doubt);
        let is_upset = self.upset(self.threat(node, address, span).into_iter().chain(causes));
        let (stays, lasts) = match found.as_ref().filter(|_| resolution.is_some()) {
            _ if self.failures.is_none() => (Bool::TRUE, Bool::TRUE),
            Some((_, route)) if route.protocol == Protocol::Connected => {
                let is_up = symbols.and(route.hops.iter().map(|hop| self.is_up(hop.interface)));
                (is_up, is_up)
            }
            Some((id, route)) if network.vrf(node).resolution.policies.is_empty() => (
                Bool::FALSE,
                route.process.map_or(Bool::FALSE, |process| self.hears_subnet(node, process, *id)),
            ),
            _ => (Bool::FALSE, Bool::FALSE),
        };
        let is_outdone = self.may_be_outdone(node, address);
        let [stays, lasts] = [stays, lasts].map(|own| symbols.and([own, !is_outdone]));
        let is_as_known = symbols.and([!is_upset, stays]);
        let known = resolution.clone().unwrap_or_default();
        let length = |(id, route): &(PrefixId, std::borrow::Cow<crate::routing::Route>)| {
            plan.prefix(*id).prefix_len().saturating_add((route.protocol != Protocol::Bgp).into())
        };
        let lookup = Lookup {
            resolves: symbols.ite(
                symbols.and([!is_upset, lasts]),
                resolution.is_some().into(),
                symbols.flag(),
            ),
            metric: symbols.either(
                is_as_known,
                symbols.constant(known.metric),
                symbols.number(0..=u32::MAX),
            ),
            hops: known.hops.into(),
            is_as_known,
            own_from: Some(
                found
                    .as_ref()
                    .filter(|_| lasts != Bool::FALSE && is_outdone == Bool::FALSE)
                    .map_or(0, length),
            ),
        };
        self.lookups.borrow_mut().entry((node, address)).or_insert(lookup).clone()
    }
}
