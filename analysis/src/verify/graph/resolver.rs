//! The hops that a route may have in any scenario, through whatever its next hop may resolve to.

use std::net::IpAddr;

use cfglint_parser::Span;
use cfglint_parser::model::{AreaKind, Family, StaticTarget};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Engine;
use super::model::Refusal;
use super::taints::{Lead, Offer, Origin, Taints, Way};
use crate::explain::doubt_reason;
use crate::ids::{InterfaceId, NodeId, OspfId, PrefixId, ProcessId};
use crate::network::{Doubt, is_link_local};
use crate::routing::{Hop, Reader, Seed};

/// The most searches within each other, each of which takes some of the stack.
pub(super) const DEEPEST: usize = 200;

/// Why a table is searched.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Purpose {
    Packet,
    /// For the next hop of a route to this prefix.
    Static(PrefixId),
    Bgp(PrefixId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Goal {
    address: IpAddr,
    purpose: Purpose,
}

impl Goal {
    pub fn packet(address: IpAddr) -> Goal {
        Goal { address, purpose: Purpose::Packet }
    }
}

pub(super) struct Resolver<'e, 'n> {
    engine: &'e Engine<'n>,
    /// `None` stands for discarding.
    hops: Vec<Option<Hop>>,
    searched: FxHashSet<(NodeId, Goal)>,
    followed: FxHashSet<(PrefixId, Lead)>,
    /// The tables whose hops an aggregate or a leak has taken over.
    copied: FxHashSet<(NodeId, PrefixId, Goal)>,
    /// The prefixes whose forwarding addresses are being looked for.
    trail: Vec<PrefixId>,
    /// The searches that are under way.
    depth: usize,
    /// The other prefixes whose routes, if not connected ones, it has gone through.
    pub used: Vec<PrefixId>,
    pub refusal: Option<Refusal>,
}

impl<'e, 'n> Resolver<'e, 'n> {
    pub fn new(engine: &'e Engine<'n>) -> Self {
        let (hops, searched, followed, copied, trail, depth, used, refusal) = Default::default();
        Resolver { engine, hops, searched, followed, copied, trail, depth, used, refusal }
    }

    /// Those found since it was last asked.
    pub fn take_hops(&mut self) -> Vec<Option<Hop>> {
        self.searched.clear();
        self.followed.clear();
        self.copied.clear();
        let place = |hop: &Option<Hop>| hop.map(|hop| (hop.interface, hop.gateway, hop.far));
        self.hops.sort_by_key(place);
        self.hops.dedup_by_key(|hop| place(hop));
        std::mem::take(&mut self.hops)
    }

    fn note(&mut self, doubt: Option<Doubt>) {
        self.refusal = self.refusal.take().or(doubt.map(doubt_reason));
    }

    fn push(&mut self, hop: Hop, goal: Goal) {
        let is_next_hop = goal.purpose != Purpose::Packet && hop.far.is_none();
        self.hops.push(Some(Hop {
            gateway: hop.gateway.or(is_next_hop.then_some(goal.address)),
            ..hop
        }));
    }

    /// Adds the hops of the routes that `node` has for the prefix by `way`.
    pub fn follow(&mut self, node: NodeId, taints: &Taints, way: Way, goal: Goal) {
        let plan = self.engine.intact.plan;
        match way {
            Way::Connected(interface, line) => self.push(Hop::direct(interface, None, line), goal),
            Way::Discard(_) => self.hops.push(None),
            Way::Static(index) => self.follow_static(node, taints.id, index, goal),
            Way::Interior(process, only) => self.follow_interior(process, only, taints, goal),
            Way::Generated(_) => {
                self.hops.push(None);
                for id in plan.inside(plan.prefix(taints.id)) {
                    if self.copied.insert((node, id, goal)) {
                        self.follow_table(node, id, goal);
                    }
                }
            }
            Way::Leaked(source, _) => {
                let holder = &taints.holders[source];
                // A copy by BGP may be of a copy by a leak, and the reverse.
                if self.copied.insert((source, taints.id, goal)) {
                    holder.ways.iter().for_each(|held| self.follow(source, taints, held.way, goal));
                    self.follow(source, taints, Way::Bgp { is_internal: false }, goal);
                }
            }
            Way::Bgp { .. } => {
                taints.offers_to(node).for_each(|offer| self.follow_offer(taints.id, offer))
            }
        }
    }

    pub fn follow_offer(&mut self, own: PrefixId, offer: &Offer) {
        if !self.followed.insert((own, offer.lead())) {
            return;
        }
        let (intact, network) = (self.engine.intact, self.engine.intact.network);
        let (node, neighbor) = (network.peer_node(offer.peer), network.neighbor(offer.peer));
        let Some(address) = offer.next_hop else { return self.hops.push(None) };
        let goal = Goal { address, purpose: Purpose::Bgp(own) };
        let port = offer.port();
        let attached =
            || Reader::new(intact).attached(node, address).map(|route| route.hops[0].interface);
        if is_link_local(address) {
            let link = network.link(offer.peer).into_iter();
            return link.for_each(|link| self.push(Hop::direct(link, None, neighbor.span), goal));
        }
        if network
            .owner_on(node, address)
            .is_some_and(|id| network.intact.is_up(id) && self.engine.wires.is_firm(id))
        {
            return;
        }
        if neighbor.is_single_hop() {
            if let Some(port) = port.filter(|_| attached() == port) {
                return self.push(Hop::direct(port, None, neighbor.span), goal);
            }
            self.attached(node, goal);
        }
        self.search(node, goal);
    }

    fn follow_static(&mut self, node: NodeId, own: PrefixId, index: usize, outer: Goal) {
        let network = self.engine.intact.network;
        let (config, device) = (&network.vrf(node).statics[index], network.device(node));
        let goal = |address| Goal { address, purpose: Purpose::Static(own) };
        self.hops.extend(config.passive.then_some(None));
        match config.target {
            StaticTarget::Discard => self.hops.push(None),
            StaticTarget::Interface { interface, gateway } => {
                let interface = network.interface_id(device, interface);
                if network.intact.is_up(interface) {
                    self.push(Hop::direct(interface, gateway, config.span), outer);
                }
            }
            StaticTarget::Address { address, recursive } => {
                if recursive || !network.vrf(node).leaks.is_empty() {
                    self.search(node, goal(address));
                }
                if !recursive {
                    self.attached(node, goal(address));
                }
            }
            StaticTarget::Foreign { vrf, address } => {
                let other = network.node(device, vrf);
                self.note(network.gaps.on_route(other, address));
                self.search(other, goal(address));
            }
            StaticTarget::NextTable(vrf) => {
                let other = network.node(device, vrf);
                self.hops.push(None);
                self.note(network.gaps.on_route(other, outer.address));
                self.search(other, outer);
            }
        }
    }

    fn follow_interior(
        &mut self,
        process: ProcessId,
        only: Option<InterfaceId>,
        taints: &Taints,
        goal: Goal,
    ) {
        let (fabric, family) = (self.engine.fabric(), Family::of(goal.address));
        let mut hops = fabric.hops(process, family);
        if let ProcessId::Ospf(id) = process {
            let is_near =
                |origin: &&Origin| fabric.domain(origin.process) == fabric.domain(process);
            for origin in
                taints.origins.iter().filter(is_near).filter(|origin| origin.process != process)
            {
                for address in self.forwarding_addresses(taints, origin) {
                    let own = self.ospf_subnets(address).filter(|(owner, ..)| *owner == id);
                    hops.extend(
                        own.map(|(_, interface, line)| Hop::direct(interface, Some(address), line)),
                    );
                }
            }
        }
        hops.retain(|hop| only.is_none_or(|only| only == hop.interface));
        hops.into_iter().for_each(|hop| self.push(hop, goal));
    }

    /// The live OSPF interfaces whose subnets hold `address`.
    pub fn ospf_subnets(
        &self,
        address: IpAddr,
    ) -> impl Iterator<Item = (OspfId, InterfaceId, Span)> + use<'n> {
        let (network, plan) = (self.engine.intact.network, self.engine.intact.plan);
        plan.covering(address).flat_map(|id| plan.seeds(id)).filter_map(|(_, seed)| match *seed {
            Seed::OspfInterface { process, interface, span, .. }
                if network.intact.is_up(interface) =>
            {
                Some((process, interface, span))
            }
            _ => None,
        })
    }

    /// Where an OSPF origin may tell others to send the packets, in place of itself.
    pub fn forwarding_addresses(&mut self, taints: &Taints, origin: &Origin) -> Vec<IpAddr> {
        let (network, plan) = (self.engine.intact.network, self.engine.intact.plan);
        let (ProcessId::Ospf(id), None) = (origin.process, origin.cost) else { return Vec::new() };
        let (ospf, mut addresses) = (network.ospf(id), Vec::new());
        if ospf.areas.iter().any(|area| area.kind == AreaKind::Nssa) {
            addresses.extend(
                network
                    .ospf_interfaces(id)
                    .filter_map(|(id, _)| network.primary_address(id, ospf.family)),
            );
        }
        let is_shared = |interface| {
            network
                .ospf_interface(id, interface)
                .is_some_and(|own| own.passive.is_none() && !own.point_to_point.value)
        };
        let Some(way) = origin.way.filter(|_| !ospf.version_3 && !self.trail.contains(&taints.id))
        else {
            return addresses;
        };
        let trail = [&self.trail[..], &[taints.id]].concat();
        let mut inner = Resolver { trail, depth: self.depth, ..Resolver::new(self.engine) };
        inner.follow(
            network.process_node(id),
            taints,
            way,
            Goal::packet(plan.prefix(taints.id).addr()),
        );
        let hops = inner.hops.iter().flatten().filter(|hop| is_shared(hop.interface));
        addresses.extend(hops.filter_map(|hop| hop.gateway).sorted().dedup());
        self.used.extend(inner.used.into_iter().filter(|_| !addresses.is_empty()));
        self.refusal = self.refusal.take().or(inner.refusal);
        addresses
    }

    /// The connected routes that hold the address, whatever longer routes there are.
    fn attached(&mut self, node: NodeId, goal: Goal) {
        let (network, plan) = (self.engine.intact.network, self.engine.intact.plan);
        for (owner, seed) in plan.covering(goal.address).flat_map(|id| plan.seeds(id)) {
            if let Seed::Connected { interface, span } = *seed
                && *owner == node
                && network.intact.is_up(interface)
            {
                self.push(Hop::direct(interface, None, span), goal);
            }
        }
    }

    /// Adds the hops of each route that may be the longest match.
    fn search(&mut self, node: NodeId, goal: Goal) {
        if self.depth == DEEPEST {
            self.refusal.get_or_insert_with(|| "next hops resolve through too many routes".into());
        } else if self.searched.insert((node, goal)) {
            self.depth += 1;
            self.follow_matches(node, goal);
            self.depth -= 1;
        }
    }

    fn follow_matches(&mut self, node: NodeId, goal: Goal) {
        let (network, plan) = (self.engine.intact.network, self.engine.intact.plan);
        if goal.purpose != Purpose::Packet {
            self.note(network.gaps.on_resolution(node, goal.address));
        }
        // A policy, or the search for a leaked subnet, may pass over a route that is always there.
        let vrf = network.vrf(node);
        let is_choosy = goal.purpose != Purpose::Packet
            && !(vrf.resolution.policies.is_empty() && vrf.leaks.is_empty());
        // A route for the default prefix may still lead on to another table.
        let skips_default = !network.router(node).config.behaviour.statics_resolve_by_default_route
            && network.siblings(node).nth(1).is_none();
        for id in plan.covering(goal.address) {
            match goal.purpose {
                Purpose::Static(own) if own == id => return self.attached(node, goal),
                Purpose::Static(_) if skips_default && plan.prefix(id).prefix_len() == 0 => return,
                Purpose::Bgp(own) if own == id => {
                    let taints = &self.engine.routes(id).taints;
                    return taints.holders[node]
                        .active_ways()
                        .for_each(|held| self.follow(node, taints, held.way, goal));
                }
                _ if self.follow_table(node, id, goal) && !is_choosy => return,
                _ => {}
            }
        }
    }

    /// Adds the hops of the node's routes for one prefix, and tells whether it always has one.
    fn follow_table(&mut self, node: NodeId, id: PrefixId, goal: Goal) -> bool {
        let routes = self.engine.routes(id);
        let (taints, holder) = (&routes.taints, &routes.taints.holders[node]);
        self.refusal = self.refusal.take().or_else(|| taints.refusal.clone());
        for held in holder.active_ways() {
            self.used.extend((!matches!(held.way, Way::Connected(..))).then_some(id));
            self.follow(node, taints, held.way, goal);
        }
        for offer in taints.active_offers(node) {
            self.used.push(id);
            self.follow_offer(id, offer);
        }
        holder.is_certain
    }
}
