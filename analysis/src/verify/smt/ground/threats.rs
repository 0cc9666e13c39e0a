//! What could change the routes of other prefixes, on which the question's own rest.
//!
//! An announcement may bring or displace such a route. It may also change one that this route rests
//! on in its turn: a static route's next hop, an aggregate's contributor, a session, a condition.

use std::net::IpAddr;

use cfglint_parser::Span;
use cfglint_parser::model::{Family, Protocol, StaticTarget};
use ipnet::IpNet;
use rustc_hash::FxHashSet;

use super::{Ground, Upset};
use crate::ids::{NodeId, PrefixId, ProcessId};
use crate::network::{Doubt, Uncertainty};
use crate::routing::{Route, Seed};
use crate::verify::smt::ambiguity::may_differ;
use crate::verify::smt::baseline::{condition, is_native};
use crate::verify::smt::exposure::{Opening, Range};

/// No interior protocol's route has a lower distance, unless it is given one.
const BELOW_INTERIOR: u32 = 5;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Need {
    Route(NodeId, IpAddr),
    /// The routes inside this prefix, on this node.
    Inside(NodeId, IpNet),
    Condition(NodeId, usize),
    /// What the prefix's routes rest on.
    Prefix(PrefixId),
    /// What any BGP route may rest on.
    Bgp,
}

impl Ground<'_> {
    /// What could change the route that `node` has to `address`, for the sake of the line at `span`.
    pub(in crate::verify::smt) fn threat(
        &self,
        node: NodeId,
        address: IpAddr,
        span: Span,
    ) -> Option<Upset> {
        let known = self.threats.borrow().get(&(node, address)).cloned();
        let found = known.unwrap_or_else(|| {
            let found =
                (self.opening(Need::Route(node, address)), self.is_unsettled(node, address));
            self.threats.borrow_mut().entry((node, address)).or_insert(found).clone()
        });
        let race = found.1.then_some(Upset::Doubt(Doubt { span, about: Uncertainty::Race }));
        found.0.map(|own| Upset::Announced(span, own.example)).or(race)
    }

    /// The same for its routes inside `block`.
    pub(in crate::verify::smt) fn threat_inside(
        &self,
        node: NodeId,
        block: IpNet,
        span: Span,
    ) -> Option<Upset> {
        let inside = self.world.plan.inside(block).filter_map(|id| self.simulation().table(id));
        let mut learned = inside.filter(|table| table.route(node).is_none_or(Route::is_from_bgp));
        let race =
            || learned.find_map(|table| table.races.at(&self.network.gaps, node)).map(Upset::Doubt);
        self.opening(Need::Inside(node, block))
            .map(|own| Upset::Announced(span, own.example))
            .or_else(race)
    }

    /// The same for the condition in this position of its device.
    pub(super) fn threat_to_condition(&self, node: NodeId, position: usize) -> Option<Upset> {
        let span = self.network.router(node).config.conditions[position].span;
        self.opening(Need::Condition(node, position)).map(|own| Upset::Announced(span, own.example))
    }

    /// The route is not the same in every stable state, or may not be.
    fn is_unsettled(&self, node: NodeId, address: IpAddr) -> bool {
        let (simulation, plan, found) =
            (self.simulation(), self.world.plan, self.baseline.route_to(node, address));
        let is_plain = |route: &Route| {
            route.process.is_none() && route.protocol != Protocol::Bgp || is_native(route)
        };
        let least =
            found.map_or(0, |(length, route)| length.saturating_add(is_plain(&route).into()));
        plan.covering(address).filter(|&id| plan.prefix(id).prefix_len() >= least).any(|id| {
            let Some(table) = simulation.table(id) else { return false };
            let is_in_bgp =
                || table.routes.iter().any(|(_, route)| route.protocol == Protocol::Bgp);
            let has_race = table.races.at(&self.network.gaps, node).is_some();
            is_in_bgp() && (has_race || may_differ(self.world, simulation, id))
                || has_race && self.baseline.holdings(id).may_race
        })
    }

    fn opening(&self, first: Need) -> Option<Opening> {
        if !self.world.is_open() {
            return None;
        }
        let (mut needs, mut seen) = (vec![first], FxHashSet::default());
        while let Some(need) = needs.pop() {
            if !seen.insert(need) {
                continue;
            }
            let ranges = self.follow(need, &mut needs);
            if let Some(opening) =
                ranges.into_iter().find_map(|(node, range)| self.border.opening(node, range))
            {
                return Some(opening);
            }
        }
        None
    }

    /// The announcements that bear on `need` at first hand. Adds what it rests on to `needs`.
    fn follow(&self, need: Need, needs: &mut Vec<Need>) -> Vec<(NodeId, Range)> {
        let (network, plan) = (self.network, self.world.plan);
        match need {
            Need::Route(node, address) => {
                return Vec::from_iter(
                    self.follow_route(node, address, needs).map(|range| (node, range)),
                );
            }
            Need::Inside(node, block) => {
                needs.extend(plan.inside(block).map(Need::Prefix));
                return vec![(node, Range::Inside(block))];
            }
            Need::Condition(node, position) => {
                needs.extend(
                    condition(self.simulation(), node, position)
                        .1
                        .reader
                        .reads
                        .into_iter()
                        .map(Need::Prefix),
                );
                let watched = network.node(
                    network.device(node),
                    network.router(node).config.conditions[position].vrf,
                );
                return [Family::V4, Family::V6]
                    .map(|family| (watched, Range::Meeting(family, node, position)))
                    .into();
            }
            Need::Prefix(id) => {
                let table = self.simulation().table(id);
                needs.extend(table.is_none_or(|table| table.reads_sessions).then_some(Need::Bgp));
                needs.extend(
                    plan.seeds(id).iter().filter_map(|(node, seed)| self.need_of(*node, id, seed)),
                );
            }
            Need::Bgp => {
                for node in network.nodes() {
                    needs.extend(
                        (0..network.router(node).config.conditions.len())
                            .map(|at| Need::Condition(node, at)),
                    );
                    let inner = network.peers_of(node).filter(|&peer| !network.is_external(peer));
                    let far = inner.filter(|&peer| !network.keeps_to_link(peer));
                    needs.extend(far.map(|peer| Need::Route(node, network.neighbor(peer).address)));
                }
            }
        }
        Vec::new()
    }

    /// The next hop that a static route of `node` looks up, and the node whose table it looks in.
    pub(in crate::verify::smt) fn looked_up(
        &self,
        node: NodeId,
        target: &StaticTarget,
    ) -> Option<(NodeId, IpAddr)> {
        match *target {
            StaticTarget::Address { address, recursive: true } => Some((node, address)),
            StaticTarget::Foreign { vrf, address } => {
                Some((self.network.node(self.network.device(node), vrf), address))
            }
            _ => None,
        }
    }

    fn need_of(&self, node: NodeId, id: PrefixId, seed: &Seed) -> Option<Need> {
        let (network, prefix) = (self.network, self.world.plan.prefix(id));
        match seed {
            Seed::Static(index) => {
                let looked_up = self.looked_up(node, &network.vrf(node).statics[*index].target);
                looked_up.map(|(node, address)| Need::Route(node, address))
            }
            Seed::Aggregate(_) | Seed::BgpAggregate(_) => Some(Need::Inside(node, prefix)),
            Seed::Derived if self.sums_up(node, prefix) => Some(Need::Inside(node, prefix)),
            _ => None,
        }
    }

    /// `node` may have a summary for `prefix`, and not just a default route of its own.
    pub(in crate::verify::smt) fn sums_up(&self, node: NodeId, prefix: IpNet) -> bool {
        let network = self.network;
        let has_any = |process| match process {
            ProcessId::Ospf(id) => {
                let own = network.ospf(id);
                !own.summaries.is_empty()
                    || own.areas.iter().any(|area| !area.nssa.ranges.is_empty())
            }
            ProcessId::Isis(id) => {
                network.isis(id).levels.iter().flatten().any(|own| !own.summaries.is_empty())
            }
            ProcessId::Vector(_) => true,
        };
        prefix.prefix_len() > 0 || network.processes_of(node).any(has_any)
    }

    fn follow_route(&self, node: NodeId, address: IpAddr, needs: &mut Vec<Need>) -> Option<Range> {
        let (network, plan, family) = (self.network, self.world.plan, Family::of(address));
        let statics = network.vrf(node).statics.iter().filter(|own| own.prefix.contains(&address));
        let tables = statics.filter_map(|own| match own.target {
            StaticTarget::NextTable(vrf) => {
                Some(Need::Route(network.node(network.device(node), vrf), address))
            }
            _ => None,
        });
        let count = needs.len();
        needs.extend(tables);
        // With another table or a policy in play, the longest match may not be the route that counts.
        let is_plain = needs.len() == count && network.vrf(node).resolution.policies.is_empty();
        let found = self.baseline.route_to(node, address);
        let found = found.filter(|(_, route)| is_plain || route.protocol == Protocol::Connected);
        let is_firm = found.as_ref().is_some_and(|(_, route)| self.is_firm(node, family, route));
        let length = found.as_ref().map_or(0, |(length, _)| *length);
        for id in plan.covering(address).filter(|&id| plan.prefix(id).prefix_len() >= length) {
            if is_firm && plan.prefix(id).prefix_len() == length {
                let own = plan
                    .seeds(id)
                    .iter()
                    .filter(|(owner, seed)| *owner == node && matches!(seed, Seed::Static(_)));
                needs.extend(own.filter_map(|(_, seed)| self.need_of(node, id, seed)));
            } else {
                needs.push(Need::Prefix(id));
            }
        }
        if let Some((_, route)) = found
            .as_ref()
            .filter(|(_, route)| route.protocol == Protocol::Bgp && self.world.has_remote_next_hops)
        {
            needs.extend(route.hops.iter().filter_map(|hop| Some(Need::Route(node, hop.via?))));
        }
        let hears_bgp = self.world.redistributes
            || network.siblings(node).any(|node| network.vrf(node).bgp.is_some());
        match found {
            Some(_) if is_firm => {
                (hears_bgp && length < family.width()).then(|| Range::Covering(address, length + 1))
            }
            Some(_) => Some(Range::Covering(address, length)),
            None => hears_bgp.then_some(Range::Covering(address, 0)),
        }
    }

    /// No announcement of its prefix takes this route from `node`'s table.
    fn is_firm(&self, node: NodeId, family: Family, route: &Route) -> bool {
        let processes = self
            .network
            .processes_of(node)
            .filter(|&id| self.network.process(id).family.is_none_or(|own| own == family));
        let rivals = processes.filter(|&id| Some(id) != route.process).count();
        let is_flat = route.process.is_some_and(|id| self.underlay.igp_of(id, family).is_some());
        let is_steady = match route.protocol {
            Protocol::Connected => return true,
            Protocol::Isis => is_flat && !self.world.redistributes,
            protocol => protocol == Protocol::Static || is_native(route),
        };
        let distance = route.attributes.distance;
        is_steady
            && (distance <= BELOW_INTERIOR || rivals == 0 || !self.world.redistributes)
            && self.least_distance(node, family).is_none_or(|least| least > distance)
    }

    /// The lowest distance that a route from BGP could have in `node`'s table.
    fn least_distance(&self, node: NodeId, family: Family) -> Option<u32> {
        let network = self.network;
        if self.world.distance_setters.contains(&network.device(node))
            || network.is_leaked_to(node, family)
        {
            return Some(0);
        }
        let bgp = network.vrf(node).bgp.as_ref()?;
        let sessions = bgp.neighbors.iter().chain(bgp.ranges.iter().map(|range| &range.pattern));
        let usual = sessions.filter_map(|neighbor| neighbor.family(family)).map(|it| it.distance);
        usual.chain(bgp.family(family).distances.iter().map(|(_, distance)| distance.value)).min()
    }
}
