use std::time::Instant;

use itertools::Itertools;
use rayon::prelude::*;

use super::{Pass, Routed, Rule};
use crate::cancel::is_past;
use crate::diagnostic::{Diagnostic, Label};
use crate::explain::{route_name, sampled};
use crate::ids::{NodeId, PrefixId};
use crate::routing::{Scenario, Simulation, Solver};
use crate::verify::smt::ambiguity::{
    choice, differences, in_scenario, may_differ, other_interior_state, other_state,
};
use crate::verify::smt::{Outside, World};

rule! {
    /// The routes to a prefix can settle in more than one way.
    ///
    /// Which way they take depends on the order in which they arrive, so the network can come back
    /// from a reboot or a flap in another state and stay there (RFC 4264). Typical causes are two
    /// routers that each prefer the route through the other, a backup that wins once it is in use,
    /// and redistribution at two borders.
    ///
    /// Both states have been simulated. It looks at the network with all links up, and with what
    /// `announce` lines send. A tie that goes to the older of two equal routes is not reported.
    ///
    /// ## Bad
    ///
    /// r2 and r3 each prefer the other's route to r1, so whichever hears r1 first carries both.
    ///
    /// ```ios r1.cfg
    /// hostname r1
    /// interface Ethernet0
    ///  ip address 10.0.0.1 255.255.255.0
    /// ip route 10.1.0.0 255.255.0.0 Null0
    /// router bgp 65001
    ///  network 10.1.0.0 mask 255.255.0.0
    ///  neighbor 10.0.0.2 remote-as 65002
    ///  neighbor 10.0.0.3 remote-as 65003
    /// ```
    ///
    /// ```ios r2.cfg
    /// hostname r2
    /// interface Ethernet0
    ///  ip address 10.0.0.2 255.255.255.0
    /// router bgp 65002
    ///  neighbor 10.0.0.1 remote-as 65001
    ///  neighbor 10.0.0.3 remote-as 65003
    ///  neighbor 10.0.0.3 weight 200
    /// ```
    ///
    /// ```ios r3.cfg
    /// hostname r3
    /// interface Ethernet0
    ///  ip address 10.0.0.3 255.255.255.0
    /// router bgp 65003
    ///  neighbor 10.0.0.1 remote-as 65001
    ///  neighbor 10.0.0.2 remote-as 65002
    ///  neighbor 10.0.0.2 weight 200
    /// ```
    ///
    /// ## Good
    ///
    /// Only r2 prefers the longer way.
    ///
    /// ```ios r1.cfg
    /// hostname r1
    /// interface Ethernet0
    ///  ip address 10.0.0.1 255.255.255.0
    /// ip route 10.1.0.0 255.255.0.0 Null0
    /// router bgp 65001
    ///  network 10.1.0.0 mask 255.255.0.0
    ///  neighbor 10.0.0.2 remote-as 65002
    ///  neighbor 10.0.0.3 remote-as 65003
    /// ```
    ///
    /// ```ios r2.cfg
    /// hostname r2
    /// interface Ethernet0
    ///  ip address 10.0.0.2 255.255.255.0
    /// router bgp 65002
    ///  neighbor 10.0.0.1 remote-as 65001
    ///  neighbor 10.0.0.3 remote-as 65003
    ///  neighbor 10.0.0.3 weight 200
    /// ```
    ///
    /// ```ios r3.cfg
    /// hostname r3
    /// interface Ethernet0
    ///  ip address 10.0.0.3 255.255.255.0
    /// router bgp 65003
    ///  neighbor 10.0.0.1 remote-as 65001
    ///  neighbor 10.0.0.2 remote-as 65002
    /// ```
    AMBIGUOUS_ROUTING = "ambiguous-routing", Warning, Pass::Solver(check)
}

const MOST_LABELS: usize = 6;

/// One finding for each set of routers that can choose in two ways.
fn check(&Routed { simulation, timeout, .. }: &Routed) -> Vec<Diagnostic> {
    let Simulation { network, plan, .. } = simulation;
    let deadline = Instant::now().checked_add(timeout);
    let mut world = World::new(network, plan, Outside::Planned, []);
    let settled = simulation.tables().filter(|(_, table)| table.flapping.is_empty());
    let asked = settled.filter(|(_, table)| table.routes.len() > 1).map(|(id, _)| id).collect_vec();
    let suspects = asked.into_par_iter().filter_map(|id| {
        let has_race = simulation.table(id)?.races.iter().next().is_some();
        let is_interior = has_race && world.takes_interior_routes;
        let is_bgp = (has_race || world.has_preferences) && may_differ(&world, simulation, id);
        (is_interior || is_bgp)
            .then(|| ((is_interior, is_bgp, likeness(&Solver::solve(simulation, id))), id))
    });
    let classes = suspects.collect::<Vec<_>>().into_iter().into_group_map().into_iter();
    let classes =
        classes.map(|((is_interior, is_bgp, _), ids)| (ids, is_interior, is_bgp)).sorted();
    let classes = classes.collect_vec();
    if classes.len() > 1 {
        world.prepare(&classes.iter().map(|(ids, ..)| ids[0]).collect_vec());
    }
    let (mut found, mut untried) = (Vec::new(), Vec::new());
    for (ids, is_interior, is_bgp) in classes {
        let usual = Solver::solve(simulation, ids[0]);
        let interior =
            (is_interior && !is_past(deadline)).then(|| other_interior_state(&usual)).flatten();
        match interior.map_or_else(
            || if is_bgp { other_state(&world, &usual, deadline) } else { Ok(None) },
            |own| Ok(Some(own)),
        ) {
            Ok(Some(scenario)) => found.push((
                in_scenario(&usual, &scenario, |other| differences(&usual, other)),
                (ids, scenario),
            )),
            Ok(None) => {}
            Err(_) => untried.extend(ids),
        }
    }
    let by_nodes =
        found.into_iter().into_group_map().into_iter().sorted_by_key(|(nodes, _)| nodes.clone());
    let findings = by_nodes.filter_map(|(nodes, all)| {
        let ((ids, scenario), count) = (&all[0], all.iter().map(|(ids, _)| ids.len()).sum());
        finding(&Solver::solve(simulation, ids[0]), scenario, &nodes, count)
    });
    findings.chain(unfinished(simulation, &untried, timeout)).collect()
}

/// Prefixes that start in the same places, and fare alike on every router, are tried as one.
fn likeness(solver: &Solver) -> u64 {
    use std::hash::BuildHasher;
    let each = solver.network().nodes().filter_map(|node| {
        let paths = solver.known(node)?.bgp.contest();
        let paths = paths
            .map(|(path, lost)| (path.peer(), &path.attributes, path.changed_by, lost.is_some()));
        let others =
            solver.known(node)?.candidates().map(|route| (route.rank(), route.attributes.tag));
        Some((node, choice(solver, node), paths.collect_vec(), others.collect_vec()))
    });
    rustc_hash::FxBuildHasher.hash_one(each.collect_vec())
}

/// Where `node` has its route from, and the line that gives it that.
fn source(solver: &Solver, node: NodeId) -> (String, Option<cfglint_parser::Span>) {
    let network = solver.network();
    let Some((state, route)) = solver.known(node).zip(solver.active(node)) else {
        return ("have no route".into(), None);
    };
    let best = state.bgp.best();
    match best.and_then(|best| best.peer()) {
        Some(peer) if route.is_from_bgp() => {
            let far = network
                .far_devices(peer)
                .first()
                .map(|&device| network.routers[device].name.clone());
            let far = far.unwrap_or_else(|| network.neighbor(peer).address.to_string());
            (
                format!("take it from {far}"),
                best.and_then(|best| best.changed_by).or(Some(route.span)),
            )
        }
        _ => (format!("use its {} route", route_name(route)), Some(route.span)),
    }
}

fn finding(
    usual: &Solver,
    scenario: &Scenario,
    nodes: &[NodeId],
    count: usize,
) -> Option<Diagnostic> {
    let network = usual.network();
    let more = if count > 1 { format!(" and {} more", count - 1) } else { String::new() };
    let names = sampled(nodes.iter().map(|&node| network.name(node)));
    let message =
        format!("the routes to {}{more} can settle in more than one way on {names}", usual.prefix);
    let both = in_scenario(usual, scenario, |other| {
        let shown = nodes.iter().take(MOST_LABELS);
        shown.map(|&node| (node, [source(usual, node), source(other, node)])).collect_vec()
    });
    let labels = both.iter().flat_map(|(node, states)| {
        let each = states.iter().zip(["one state", "the other"]);
        each.filter_map(|((words, span), state)| {
            Some(Label::new((*span)?, format!("in {state}, {} would {words}", network.name(*node))))
        })
    });
    let help = "give these routers an order of preference with no circle in it, or filter the route that should never be used";
    let about = nodes.iter().map(|&node| network.name(node)).join(" ");
    Some(
        Diagnostic::on_first(Rule::AMBIGUOUS_ROUTING, labels, message)?
            .about(about)
            .with_help(help),
    )
}

fn unfinished(
    simulation: &Simulation,
    untried: &[PrefixId],
    limit: std::time::Duration,
) -> Option<Diagnostic> {
    let (_, route) = simulation.table(*untried.first()?)?.routes.first()?;
    let message = format!(
        "the time limit of {} s ran out: {} of the prefixes were not tried for a second stable state",
        limit.as_secs_f64(),
        untried.len()
    );
    let diagnostic = Diagnostic::new(Rule::INCOMPLETE_CHECK, route.span, message);
    let help = "raise `failure-timeout`, or turn `ambiguous-routing` off in cfglint.toml";
    Some(
        diagnostic
            .saying(format!("{} among them", simulation.plan.prefix(untried[0])))
            .about("stable states")
            .with_help(help),
    )
}
