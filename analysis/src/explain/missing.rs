//! Why a node has no route for a prefix.
//!
//! The search goes back over sessions and adjacencies, through the nodes that lack the route too,
//! to each place where the route was at hand and went no further.

use std::collections::VecDeque;

use cfglint_parser::Span;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::{Cause, Weight, bgp, interior};
use crate::ids::{InterfaceId, NodeId};
use crate::routing::bgp::Step;
use crate::routing::{Inactive, Seed, Simulation, Solver};

/// What the search is told by one node's protocols.
#[derive(Default)]
pub(super) struct Leads {
    pub causes: Vec<Cause>,
    /// Neighbours that would pass the route on, if they had it.
    pub upstream: Vec<NodeId>,
}

/// The likeliest causes first, and of those the nearest. If `node` has a route, these are what
/// keeps other routes from it.
pub(crate) fn missing(solver: &mut Solver, node: NodeId) -> Vec<Cause> {
    let simulation = solver.simulation();
    let mut causes = search(solver, node);
    for cause in causes.iter_mut().filter(|cause| cause.weight == Weight::Obstacle) {
        let Some((node, address)) = cause.needs else { continue };
        let mut deeper = simulation
            .plan
            .covering(address)
            .flat_map(|id| search(&mut Solver::solve(simulation, id), node));
        if let Some(Cause { labels, help, .. }) = deeper.find(|cause| cause.needs.is_none()) {
            cause.labels.extend(labels);
            cause.help = cause.help.take().or(help);
        }
    }
    causes
}

fn search(solver: &mut Solver, node: NodeId) -> Vec<Cause> {
    let (mut seen, mut queue) = (FxHashSet::from_iter([node]), VecDeque::from([node]));
    let mut causes = Vec::new();
    while let Some(node) = queue.pop_front() {
        let mut leads = Leads { causes: own_lines(solver, node), ..Leads::default() };
        bgp::leads(solver, node, &mut leads);
        interior::leads(solver, node, &mut leads);
        other_tables(solver, node, &mut leads);
        if let Some(span) = solver.martian(node) {
            let (name, prefix) = (solver.network().name(node), solver.prefix);
            let message = format!("{prefix} is a martian on {name}, which takes no route for it");
            leads = Leads {
                causes: vec![Cause::new(Weight::Obstacle, span, message)],
                ..Leads::default()
            };
        }
        causes.extend(leads.causes);
        if solver.active(node).is_none() {
            queue.extend(leads.upstream.into_iter().filter(|&other| seen.insert(other)));
        }
    }
    causes
        .into_iter()
        .unique_by(|cause| cause.labels[0].span)
        .sorted_by_key(|cause| cause.weight)
        .collect()
}

/// The routes that `node` would take from the device's other tables.
fn other_tables(solver: &mut Solver, node: NodeId, leads: &mut Leads) {
    let network = solver.network();
    for leak in &network.vrf(node).leaks {
        let source = network.node(network.device(node), leak.from);
        leads.upstream.extend(solver.active(source).is_none().then_some(source));
        let place = format!("from vrf {}", network.vrf(source).name);
        let stops = solver.leak(node, leak).into_iter().filter_map(Result::err);
        leads.causes.extend(stops.map(|stop| interior::blocked(solver, stop, &place)));
    }
}

pub(super) fn interface_down(
    simulation: &Simulation,
    interface: InterfaceId,
    span: Span,
    so: &str,
) -> Cause {
    let network = simulation.network;
    let name = network.full_name(interface);
    match network.shutdown(interface).filter(|_| !network.intact.is_up(interface)) {
        Some(shutdown) => {
            Cause::new(Weight::Obstacle, shutdown, format!("{name} is shut down, so {so}"))
        }
        None if simulation.topology.has_failed(network.device_of(interface)) => {
            let device = &network.routers[network.device_of(interface)].name;
            Cause::new(Weight::Circumstance, span, format!("{device} has failed, so {so}"))
        }
        None => Cause::new(Weight::Circumstance, span, format!("{name} is down, so {so}")),
    }
}

/// Why the configured route at `span` is not offered to the table.
pub(super) fn inactive(solver: &Solver, node: NodeId, span: Span, reason: Inactive) -> Cause {
    let (simulation, network) = (solver.simulation(), solver.network());
    let name = network.name(node);
    let down = |id| interface_down(simulation, id, span, "this route is not active");
    let obstacle = |why: String| {
        Cause::new(Weight::Obstacle, span, format!("this route is not active: {why}"))
    };
    match reason {
        Inactive::InterfaceDown(id) => down(id),
        Inactive::NextHopNotAttached(next_hop) | Inactive::NextHopUnreachable(next_hop) => {
            let holds =
                |&&id: &&InterfaceId| network.subnets(id).any(|net| net.contains(&next_hop));
            match network.addressed(node).iter().find(holds) {
                Some(&id) if !simulation.topology.is_up(id) => down(id),
                _ if reason == Inactive::NextHopUnreachable(next_hop) => {
                    obstacle(format!("{name} cannot resolve {next_hop}"))
                }
                _ => obstacle(format!("{next_hop} is on no connected subnet")).help(
                    "use a next hop on a connected subnet, or let the route resolve recursively",
                ),
            }
        }
        Inactive::NoContributor => {
            obstacle(format!("{name} has no route inside {} that counts towards it", solver.prefix))
        }
    }
}

/// The node's own lines that would give it the route.
fn own_lines(solver: &Solver, node: NodeId) -> Vec<Cause> {
    let (simulation, prefix) = (solver.simulation(), solver.prefix);
    let name = simulation.network.name(node);
    let Some(state) = solver.known(node) else { return Vec::new() };
    let mut causes = state
        .inactive
        .iter()
        .map(|&(span, reason)| inactive(solver, node, span, reason))
        .collect_vec();
    for (owner, seed) in simulation.plan.seeds(solver.id) {
        if let Seed::BgpNetwork(network) = seed
            && *owner == node
            && state.active.is_none()
            && state.inactive.is_empty()
        {
            let message =
                format!("{name} has no route for exactly {prefix}, so this announces nothing");
            // With links down, it is likelier that the route was there before.
            let weight = if simulation.scenario.failed_ports.is_empty() {
                Weight::Obstacle
            } else {
                Weight::Circumstance
            };
            let help = format!(
                "the address, mask and VRF of a `network` statement must be those of a route on {name}"
            );
            causes.push(Cause {
                help: (weight == Weight::Obstacle).then_some(help),
                ..Cause::new(weight, network.span, message)
            });
        }
    }
    for (path, _) in state
        .bgp
        .contest()
        .filter(|(_, lost)| *lost == Some(Step::NextHop) && state.active.is_none())
    {
        let next_hop = path.next_hop.iter().join("");
        let message = format!(
            "{name} hears of {prefix} from here, but has no route to its next hop {next_hop}"
        );
        let help =
            format!("have the sender set itself as the next hop, or put {next_hop} into the IGP");
        causes.push(Cause::new(Weight::Obstacle, path.span, message).help(help));
    }
    causes
}
