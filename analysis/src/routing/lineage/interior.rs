//! An interior protocol's route, followed down its next hops to the process that advertises it.

use cfglint_parser::Span;
use cfglint_parser::model::{Level, MetricType, Protocol, Redistribution, RouteKind};
use itertools::Itertools;

use super::{Held, Holding, of_route};
use crate::ids::{NodeId, ProcessId};
use crate::routing::{Attributes, Hop, Route, Seed, Solver};

/// `None` for a route from within OSPF, which beats both.
fn external_type(route: &Route) -> Option<MetricType> {
    match route.kind {
        Some(RouteKind::OspfExternal(kind) | RouteKind::OspfNssa(kind)) => Some(kind),
        _ => None,
    }
}

impl Solver<'_> {
    pub(super) fn upstream(&mut self, node: NodeId, route: &Route) -> Vec<Holding> {
        let Some(process) = route.process else { return Vec::new() };
        let mut earlier = Vec::new();
        for hop in &route.hops {
            let far = self.processes_beyond(hop, route.protocol);
            let found = far.into_iter().filter_map(|far| self.as_held_by(far, route)).collect_vec();
            // A forwarding address or a filter hides the rest of the way, but not where it starts.
            earlier.extend(if found.is_empty() {
                self.sources(node, process, route)
            } else {
                found
            });
        }
        earlier.into_iter().unique().collect()
    }

    fn processes_beyond(&self, hop: &Hop, protocol: Protocol) -> Vec<ProcessId> {
        let (network, topology) = (self.network(), &self.simulation().topology);
        let owners = hop.gateway.map_or(&[][..], |gateway| network.owners(gateway));
        let is_far =
            |id: &_| hop.far.map_or(owners.is_empty() || owners.contains(id), |far| far == *id);
        let processes = topology.neighbors(hop.interface).filter(is_far).flat_map(|far| {
            let runs_there = move |&process: &ProcessId| {
                network.process(process).protocol == protocol
                    && network.memberships(process).iter().any(|own| own.interface == far)
            };
            network.processes_of(network.node_of(far)).filter(runs_there)
        });
        processes.collect()
    }

    /// What `process` has that gives its neighbour `route`.
    fn as_held_by(&mut self, process: ProcessId, route: &Route) -> Option<Holding> {
        let (simulation, node) = (self.simulation(), self.network().process_node(process));
        let advert = |rule| Some(Holding { node, held: Held::Advert(process, rule) });
        let is_internal = route.protocol == Protocol::Ospf && external_type(route).is_none();
        if self.has_subnet(process) {
            let connected = self.active(node).filter(|own| own.protocol == Protocol::Connected);
            return connected.map(|own| of_route(node, own)).or(advert(None));
        }
        let mut own = self.known(node).into_iter().flat_map(|state| &state.interior);
        let own = own.find(|own| own.process == Some(process)).cloned();
        // A border gives an area a default route, whatever it has itself.
        let own = own.filter(|own| match process {
            ProcessId::Isis(id) if self.prefix.prefix_len() == 0 => {
                !simulation.graphs.isis.attached[id] || own.kind == route.kind
            }
            _ => !is_internal || external_type(own).is_none(),
        });
        let taken = if is_internal { None } else { self.redistributed_by(process) };
        let beats = |own: &Route, taken: &Attributes| match process {
            ProcessId::Ospf(_) => {
                let kind = taken.metric_type.or(Some(MetricType::Two));
                (external_type(own), own.attributes.metric) < (kind, taken.metric)
            }
            ProcessId::Isis(_) => own.kind == route.kind && own.attributes.metric < taken.metric,
            ProcessId::Vector(_) => false,
        };
        match (own, taken) {
            (Some(own), None) => Some(of_route(node, &own)),
            (Some(own), Some((_, taken))) if beats(&own, &taken) => Some(of_route(node, &own)),
            (_, Some((rule, _))) => advert(Some(rule)),
            (None, None) => advert(None).filter(|_| self.may_make_up(node)),
        }
    }

    /// Every other process of the protocol that advertises the prefix.
    fn sources(&mut self, node: NodeId, process: ProcessId, route: &Route) -> Vec<Holding> {
        let network = self.network();
        let near =
            network.nodes().filter(|&own| network.gaps.realm(own) == network.gaps.realm(node));
        let others = near
            .flat_map(|own| network.processes_of(own))
            .filter(|&other| other != process && network.process(other).protocol == route.protocol);
        let is_start =
            |own: &Holding| !matches!(&own.held, Held::Route(own) if own.process.is_some());
        others.filter_map(|other| self.as_held_by(other, route)).filter(is_start).collect()
    }

    fn has_subnet(&self, process: ProcessId) -> bool {
        let (simulation, network) = (self.simulation(), self.network());
        let device = network.device(network.process_node(process));
        simulation.plan.seeds(self.id).iter().any(|(_, seed)| {
            let interface = match *seed {
                Seed::OspfInterface { process: own, interface, .. } if process == own.into() => {
                    interface
                }
                Seed::IsisInterface(own, at) if process == own.into() => {
                    network.interface_id(device, network.isis(own).interfaces[at].interface)
                }
                Seed::VectorInterface(own, at) if process == own.into() => {
                    network.interface_id(device, network.vector(own).interfaces[at].interface)
                }
                _ => return false,
            };
            simulation.topology.is_up(interface)
        })
    }

    /// It has a summary or a default route for the prefix, or a static route that counts as a subnet.
    fn may_make_up(&self, node: NodeId) -> bool {
        self.simulation().plan.seeds(self.id).iter().any(|(owner, seed)| {
            *owner == node
                && matches!(seed, Seed::Derived | Seed::OspfRange { .. } | Seed::Static(_))
        })
    }

    /// The rule that puts the active route into `process`, and what it makes of it.
    pub fn redistributed_by(&mut self, process: ProcessId) -> Option<(Span, Attributes)> {
        let (network, route) = (self.network(), self.foreign_route(process)?.clone());
        let anywhere = |rules| vec![(None, rules)];
        let rules: Vec<(_, &[Redistribution])> = match process {
            ProcessId::Ospf(id) => match network.ospf(id) {
                ospf if ospf.always_default.is_some() && self.prefix.prefix_len() == 0 => {
                    return None;
                }
                ospf => anywhere(&ospf.redistribute[..]),
            },
            ProcessId::Vector(id) => anywhere(&network.vector(id).redistribute[..]),
            ProcessId::Isis(id) => {
                let levels = Level::BOTH.into_iter().zip(&network.isis(id).levels);
                levels
                    .filter_map(|(level, own)| Some((Some(level), &own.as_ref()?.redistribute[..])))
                    .collect()
            }
        };
        let node = network.process_node(process);
        let start = Attributes { metric_type: None, ..route.attributes.clone() };
        let mut each = rules
            .into_iter()
            .flat_map(|(level, rules)| rules.iter().map(move |rule| (level, rule)));
        each.find_map(|(level, rule)| {
            Some((
                rule.span,
                self.redistribute_into(node, level, rule, &route, start.clone())?.ok()?,
            ))
        })
    }
}
