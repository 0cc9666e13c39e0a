//! The processes in which a route starts: from an interface, or from another of the device's routes.

use std::collections::BTreeMap;

use cfglint_parser::Span;
use cfglint_parser::model::{Level, Protocol, Redistribution};

use super::Scene;
use crate::explain::title;
use crate::ids::{NodeId, ProcessId};
use crate::network::Network;
use crate::routing::bgp::Source;
use crate::routing::{Seed, Solver};
use crate::verify::Process;

/// For each such process, where it takes the route from and the line that says so.
pub(super) type Origins = BTreeMap<(NodeId, Process), (String, Span)>;

/// Each with the level of IS-IS that it is into.
fn redistributions(network: &Network, process: ProcessId) -> Vec<(Option<Level>, &Redistribution)> {
    let rules = match process {
        ProcessId::Ospf(id) => vec![(None, &network.ospf(id).redistribute)],
        ProcessId::Vector(id) => vec![(None, &network.vector(id).redistribute)],
        ProcessId::Isis(id) => {
            let levels = Level::BOTH.into_iter().zip(&network.isis(id).levels);
            levels
                .filter_map(|(level, own)| Some((Some(level), &own.as_ref()?.redistribute)))
                .collect()
        }
    };
    rules.into_iter().flat_map(|(level, all)| all.iter().map(move |rule| (level, rule))).collect()
}

fn add_interfaces(solver: &Solver, origins: &mut Origins) {
    let (simulation, network) = (solver.simulation(), solver.network());
    for (node, seed) in simulation.plan.seeds(solver.id) {
        let member = |process: ProcessId, at: usize| {
            let own = *network.memberships(process).get(at)?;
            Some((process, own.interface, own.span))
        };
        let origin = match *seed {
            Seed::OspfInterface { process, interface, span, .. } => {
                Some((process.into(), interface, span))
            }
            Seed::IsisInterface(process, at) => member(process.into(), at),
            Seed::VectorInterface(process, at) => member(process.into(), at),
            _ => None,
        };
        if let Some((process, _, span)) = origin.filter(|own| simulation.topology.is_up(own.1)) {
            origins.insert((*node, Process::Interior(process)), ("connected".into(), span));
        }
    }
}

fn add_redistributed(solver: &mut Solver, node: NodeId, origins: &mut Origins) {
    let (network, Some(route)) = (solver.network(), solver.active(node).cloned()) else { return };
    for process in network.processes_of(node).filter(|&own| route.process != Some(own)) {
        let taken = redistributions(network, process).into_iter().find(|&(level, rule)| {
            let start = route.attributes.clone();
            matches!(solver.redistribute_into(node, level, rule, &route, start), Some(Ok(_)))
        });
        if let Some((_, rule)) = taken {
            let name = if route.protocol == Protocol::Bgp { "BGP" } else { title(route.protocol) };
            let origin = (name.into(), rule.span);
            origins.entry((node, Process::Interior(process))).or_insert(origin);
        }
    }
}

impl Scene<'_> {
    /// Those of the longest prefix.
    pub(super) fn origins(&mut self) -> Origins {
        let mut origins = Origins::default();
        let Some(solver) = self.solvers.first_mut() else { return origins };
        add_interfaces(solver, &mut origins);
        for node in self.network.nodes() {
            add_redistributed(solver, node, &mut origins);
            let Some(state) = solver.known(node) else { continue };
            let sent = state.bgp.offer.paths.first().filter(|_| self.senders.contains(&node));
            let Some(path) = state.bgp.best().or(sent) else { continue };
            let origin = match path.source {
                Source::Peer(_) => continue,
                Source::Table(protocol) => title(protocol).to_owned(),
                Source::Aggregate => "aggregate".to_owned(),
                Source::Vrf(other) => format!("vrf {}", self.network.vrf(other).name),
            };
            origins.insert((node, Process::Bgp), (origin, path.span));
        }
        origins
    }
}
