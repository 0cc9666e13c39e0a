mod blocks;
mod search;
mod unlikely;

use std::time::Instant;

use cfglint_parser::model::Family;
use itertools::Itertools;

use self::blocks::{Block, own_blocks};
use self::search::{Hole, holes};
use super::grouping::grouped;
use super::outsiders::{Way, label, outsiders, party, titles};
use super::{Pass, Routed, Rule, incomplete_check};
use crate::diagnostic::{Diagnostic, Label};
use crate::explain::{self, neighbor_name};
use crate::routing::{Held, Holding, Simulation, Solver};
use crate::verify::routes::tell_premise;

rule! {
    /// An external neighbour can announce one of the network's own prefixes, and be believed.
    ///
    /// A longer prefix always wins, so whoever announces a part of your address space draws your own
    /// routers' traffic for it. RFC 7454 asks that you refuse your own prefixes, and all longer ones
    /// in them, from other networks.
    ///
    /// Your own prefixes are those that a `network` statement or an aggregate puts into BGP, and any
    /// others that start here and are sent to an external neighbour. The default route and the
    /// session's own subnet do not count.
    ///
    /// A policy that singles the prefix out is taken to mean it, as for a customer with a part of your
    /// space. So is one that discards the traffic, as for a remotely triggered blackhole. What an
    /// `assume` rules out is not tried. The neighbours of one group make one finding, and so do all of
    /// a router's that have no import policy.
    ///
    /// ## Bad
    ///
    /// ```ios r1.cfg
    /// hostname r1
    /// interface GigabitEthernet0/0
    ///  ip address 192.0.2.1 255.255.255.252
    /// ip route 203.0.113.0 255.255.255.0 Null0
    /// ip prefix-list IN deny 203.0.113.0/24
    /// ip prefix-list IN permit 0.0.0.0/0 le 32
    /// ip prefix-list OWN permit 203.0.113.0/24
    /// router bgp 64500
    ///  network 203.0.113.0 mask 255.255.255.0
    ///  neighbor 192.0.2.2 remote-as 64501
    ///  neighbor 192.0.2.2 prefix-list IN in
    ///  neighbor 192.0.2.2 prefix-list OWN out
    /// ```
    ///
    /// ## Good
    ///
    /// ```ios r1.cfg
    /// hostname r1
    /// interface GigabitEthernet0/0
    ///  ip address 192.0.2.1 255.255.255.252
    /// ip route 203.0.113.0 255.255.255.0 Null0
    /// ip prefix-list IN deny 203.0.113.0/24 le 32
    /// ip prefix-list IN permit 0.0.0.0/0 le 32
    /// ip prefix-list OWN permit 203.0.113.0/24
    /// router bgp 64500
    ///  network 203.0.113.0 mask 255.255.255.0
    ///  neighbor 192.0.2.2 remote-as 64501
    ///  neighbor 192.0.2.2 prefix-list IN in
    ///  neighbor 192.0.2.2 prefix-list OWN out
    /// ```
    OWN_PREFIX_ACCEPTED = "own-prefix-accepted", Warning, Pass::Solver(check)
}

fn check(routed: &Routed) -> Vec<Diagnostic> {
    let (network, deadline) =
        (routed.simulation.network, Instant::now().checked_add(routed.timeout));
    let (mut all, mut untried) = (Vec::new(), Vec::new());
    for family in [Family::V4, Family::V6] {
        let peers = outsiders(routed.simulation, family);
        if !peers.is_empty() {
            let (found, left) =
                holes(routed, &peers, &own_blocks(routed.simulation, family, &peers), deadline);
            all.extend(found);
            untried.extend(left);
        }
    }
    let party =
        |it: &Hole| party(network, it.example.peer, Family::of(it.block.prefix.addr()), Way::In);
    let parties = grouped(all, party);
    let examples = parties.values().filter_map(|holes| Some(&holes.first()?.example)).collect_vec();
    let plan = (!examples.is_empty())
        .then(|| routed.simulation.plan.with(network, examples.iter().copied()));
    let simulation = plan.as_ref().map(|plan| {
        let mut simulation = routed.simulation.with_plan(plan);
        simulation.solve(examples.iter().filter_map(|example| plan.id(example.prefix)).unique());
        simulation
    });
    let findings = parties.iter().filter_map(|((node, name), holes)| {
        Some(finding(simulation.as_ref()?, holes)?.about(network.qualified(*node, name.clone())))
    });
    findings
        .chain(incomplete_check::unexamined(routed, Rule::OWN_PREFIX_ACCEPTED, &untried))
        .collect()
}

/// The holes are at one router, and `simulation` has the first one's example announced.
fn finding(simulation: &Simulation, holes: &[Hole]) -> Option<Diagnostic> {
    let (network, Hole { example, block }) = (simulation.network, holes.first()?);
    let (node, span) = (network.peer_node(example.peer), network.neighbor(example.peer).span);
    let mut solver = Solver::probe(simulation, simulation.plan.id(example.prefix)?);
    let held = Held::Path(solver.announced(example).ok()?);
    let labels = explain::passage(&mut solver, &[Holding { node, held }], None).labels;

    let (name, from) = (network.name(node), neighbor_name(network, example.peer));
    let Block { prefix: own, span: origin, node: owner, .. } = *block;
    let senders = titles(network, holes.iter().map(|hole| hole.example.peer));
    let message = match example.prefix {
        prefix if prefix == own => format!("{name} accepts the network's own {own} from {senders}"),
        prefix => {
            format!("{name} accepts {prefix}, inside the network's own {own}, from {senders}")
        }
    };
    let help =
        format!("have {name} reject your own prefixes, and all longer ones in them, from {from}");
    let mut found = Diagnostic::new(Rule::OWN_PREFIX_ACCEPTED, span, message)
        .saying(format!("{from} can announce it"))
        .with_help(help);
    let origin = Label::new(origin, format!("{} originates {own}", network.name(owner)));
    label(&mut found, labels.into_iter().chain([origin]));
    tell_premise(network, example, &mut found);
    Some(found)
}
