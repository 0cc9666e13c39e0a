//! The routes that a node's table may have, and their way from there into protocols and other VRFs.

use cfglint_parser::model::{Protocol, StaticRoute, StaticTarget};

use super::{Held, Spreader, System, Task, UNKNOWN_METRIC, Way};
use crate::ids::{InterfaceId, NodeId};
use crate::routing::policy::Blur;
use crate::routing::{Attributes, Reader, Route, Seed, Simulation};

/// The interface that a static route is sure to be there by, for as long as that is up.
pub(in super::super) fn own_port(
    intact: &Simulation,
    node: NodeId,
    route: &StaticRoute,
) -> Option<InterfaceId> {
    let network = intact.network;
    let port = match route.target {
        StaticTarget::Interface { interface, .. } => {
            network.interface_id(network.device(node), interface)
        }
        StaticTarget::Address { address, .. } if network.owner_on(node, address).is_none() => {
            let longest = intact.plan.covering(address).next()?;
            Reader::new(intact).connected(node, longest)?.hops.first()?.interface
        }
        _ => return None,
    };
    network.intact.is_up(port).then_some(port)
}

impl Spreader<'_, '_> {
    /// Finds the routes that no failure takes away, or none without taking their rivals too.
    pub(super) fn find_ceilings(&mut self, seeds: &[(NodeId, Seed)]) {
        let (network, wires) = (self.network, &self.fabric.wires);
        let statics = |&(node, ref seed): &(NodeId, Seed)| match *seed {
            Seed::Static(index) => Some(&network.vrf(node).statics[index]),
            _ => None,
        };
        let are_installed = seeds.iter().filter_map(statics).all(|route| route.installed);
        if !are_installed {
            self.taints.oddity = Some("a static route is advertised but not installed");
        }
        for entry @ &(node, ref seed) in seeds {
            let (distance, is_certain) = match (seed, statics(entry)) {
                (&Seed::Connected { interface, .. }, _) if network.intact.is_up(interface) => {
                    let goes_too = |(node, seed): &(_, Seed)| {
                        matches!(seed, Seed::BgpNetwork(_))
                            || self
                                .interface_of(*node, seed)
                                .is_some_and(|id| wires.takes_down(interface, id))
                    };
                    match wires.is_firm(interface) {
                        true => (0, true),
                        false if seeds.iter().all(goes_too) => (0, false),
                        false => continue,
                    }
                }
                (_, Some(route)) if self.is_lasting(node, route) && !self.ignores(node) => {
                    let distances = self.static_attributes(node, route).into_iter();
                    let Some(most) = distances.map(|own| own.distance).max() else { continue };
                    (most, are_installed)
                }
                _ => continue,
            };
            let holder = &mut self.taints.holders[node];
            holder.ceiling = Some(holder.ceiling.map_or(distance, |old| old.min(distance)));
            holder.is_certain |= is_certain;
        }
    }

    /// The interface that a seed lasts no longer than.
    pub(super) fn interface_of(&self, node: NodeId, seed: &Seed) -> Option<InterfaceId> {
        let network = self.network;
        let index = match *seed {
            Seed::Connected { interface, .. }
            | Seed::Local(interface)
            | Seed::OspfInterface { interface, .. } => return Some(interface),
            Seed::IsisInterface(id, at) => network.isis(id).interfaces[at].interface,
            Seed::VectorInterface(id, at) => network.vector(id).interfaces[at].interface,
            _ => return None,
        };
        Some(network.interface_id(network.device(node), index))
    }

    fn is_lasting(&self, node: NodeId, route: &StaticRoute) -> bool {
        let port = own_port(self.fabric.underlay.intact, node, route);
        route.passive
            || matches!(route.target, StaticTarget::Discard | StaticTarget::NextTable(_))
            || port.is_some_and(|id| self.fabric.wires.is_firm(id))
    }

    fn may_resolve(&self, node: NodeId, route: &StaticRoute) -> bool {
        let (network, intact) = (self.network, self.fabric.underlay.intact);
        route.passive
            || match route.target {
                StaticTarget::Interface { interface, .. } => {
                    network.intact.is_up(network.interface_id(network.device(node), interface))
                }
                StaticTarget::Address { address, recursive } => {
                    let by_default =
                        network.router(node).config.behaviour.statics_resolve_by_default_route;
                    let is_usable = |id| by_default || intact.plan.prefix(id).prefix_len() > 0;
                    let looks_further = recursive || !network.vrf(node).leaks.is_empty();
                    network.subnets_of(node).all(|own| own.addr() != address)
                        && (Reader::new(intact).attached(node, address).is_some()
                            || looks_further
                                && intact
                                    .plan
                                    .covering(address)
                                    .any(|id| !recursive || is_usable(id)))
                }
                _ => true,
            }
    }

    fn static_attributes(&mut self, node: NodeId, route: &StaticRoute) -> Vec<Attributes> {
        self.outcomes(Blur::default(), |solver| solver.static_attributes(node, route))
    }

    pub(super) fn sow(&mut self, node: NodeId, seed: &Seed) {
        let network = self.network;
        match *seed {
            Seed::Connected { interface, span } if network.intact.is_up(interface) => {
                let route = Route::connected(interface, span);
                self.hold(node, route, Blur::default(), Way::Connected(interface, span));
            }
            Seed::Local(interface) if network.intact.is_up(interface) => {
                let span = network.interface(interface).span;
                let route = Route::local(interface, span);
                self.hold(node, route, Blur::default(), Way::Connected(interface, span));
            }
            Seed::Static(index) if self.may_resolve(node, &network.vrf(node).statics[index]) => {
                let config = &network.vrf(node).statics[index];
                for attributes in self.static_attributes(node, config) {
                    let route = Route::new(Protocol::Static, config.span, 0, Vec::new());
                    let route = Route { attributes, readvertise: config.readvertise, ..route };
                    self.hold(node, route, Blur::default(), Way::Static(index));
                }
            }
            Seed::Aggregate(ref config) if config.passive || self.has_longer_prefixes() => {
                self.taints.is_summary = true;
                let (span, metric) = (config.span, Some(UNKNOWN_METRIC));
                let blur = Blur { path: true, ..Blur::default() };
                let start =
                    Attributes { distance: config.distance, metric, ..Attributes::default() };
                let way = if config.generated { Way::Generated(span) } else { Way::Discard(span) };
                for attributes in self.outcomes(blur, |solver| {
                    solver.edited(node, Protocol::Aggregate, start.clone(), &config.attributes)
                }) {
                    let route = Route::new(Protocol::Aggregate, span, 0, Vec::new());
                    self.hold(node, Route { attributes, ..route }, blur, way);
                }
            }
            Seed::Unmodelled(doubt) => self.note(Some(doubt)),
            _ => {}
        }
    }

    pub(super) fn has_longer_prefixes(&self) -> bool {
        self.fabric.underlay.intact.plan.inside(self.solver.prefix).next().is_some()
    }

    /// The prefix is a martian to the node.
    pub(super) fn ignores(&mut self, node: NodeId) -> bool {
        if self.network.vrf(node).martians.is_none() {
            return false;
        }
        if self.taints.holders[node].ignores.is_none() {
            let lines = self.outcomes(Blur::default(), |solver| solver.martian(node));
            if lines.iter().any(Option::is_some) {
                self.taints.oddity = Some("a router takes the prefix for a martian");
            }
            self.taints.holders[node].ignores = Some(lines.iter().all(Option::is_some));
        }
        self.taints.holders[node].ignores == Some(true)
    }

    /// Notes that `node` may have a route by `way`, and tells whether it would take one.
    pub(super) fn add_way(&mut self, node: NodeId, way: Way, distance: u32) -> bool {
        if !matches!(way, Way::Connected(..)) && self.ignores(node) {
            return false;
        }
        if self.network.router(node).config.behaviour.unusable_distance == Some(distance) {
            self.taints.oddity = Some("a route has a distance that is never used");
        }
        let ways = &mut self.taints.holders[node].ways;
        match ways.iter_mut().find(|held| held.way == way) {
            Some(held) => {
                (held.least, held.most) = (held.least.min(distance), held.most.max(distance))
            }
            None if matches!(way, Way::Bgp { .. }) => {}
            None => ways.push(Held { way, least: distance, most: distance }),
        }
        true
    }

    /// Puts a route into the node's table.
    pub(super) fn hold(&mut self, node: NodeId, route: Route, blur: Blur, way: Way) {
        if !self.add_way(node, way, route.attributes.distance) {
            return;
        }
        let (routes, entry) = (&mut self.taints.holders[node].routes, (route, blur, way));
        if !routes.contains(&entry) {
            self.queue.push_back(Task::Route(node, routes.len()));
            routes.push(entry);
        }
        if routes.len() > MOST_ROUTES {
            self.refuse("redistribution keeps changing the route");
        }
    }

    pub(super) fn pass_on(&mut self, node: NodeId, route: &Route, blur: Blur, way: Way) {
        let (fabric, distance) = (self.fabric, route.attributes.distance);
        let may_be_active = self.taints.holders[node].may_be_active(distance);
        if route.leaked_from.is_none() {
            self.leak(node, route, blur, may_be_active);
        }
        if !may_be_active {
            return;
        }
        let record = |spreader: &mut Self, system, Taken { may, must }| {
            let holder = &mut spreader.taints.holders[node];
            holder
                .feeds
                .extend(may.then_some((system, Held { way, least: distance, most: distance })));
            holder.withholds.extend((!must).then_some((system, way)));
        };
        for process in fabric.processes(node, self.family) {
            let taken = self.redistribute(process, route, blur, way);
            if route.process != Some(process) {
                record(self, fabric.system(process), taken);
            }
        }
        let is_learned = route.protocol == Protocol::Bgp && route.leaked_from.is_none();
        if let Some(bgp) = self.network.vrf(node).bgp.as_ref().filter(|_| !is_learned) {
            let taken = self.originate(node, bgp, route, blur, way);
            record(self, System::Bgp, taken);
        }
    }

    fn leak(&mut self, source: NodeId, route: &Route, blur: Blur, may_be_active: bool) {
        let network = self.network;
        for &node in network.leaks_to(source) {
            for leak in &network.vrf(node).leaks {
                if leak.from != network.vrf_index(source) || leak.active_only && !may_be_active {
                    continue;
                }
                let copies =
                    self.outcomes(blur, |solver| solver.copy(node, leak, route.clone())?.ok());
                for copy in copies.into_iter().flatten() {
                    self.hold(node, copy, blur, Way::Leaked(source, leak.span));
                }
            }
        }
    }
}

/// More different routes than this in one table are a policy counting without end.
const MOST_ROUTES: usize = 2048;

/// Whether a protocol takes a route from the table: in some scenario, and in all.
#[derive(Clone, Copy, Default)]
pub(super) struct Taken {
    pub may: bool,
    pub must: bool,
}
