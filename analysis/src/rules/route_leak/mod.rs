mod listed;
mod roles;
mod tables;

use std::time::Instant;

use cfglint_parser::model::Family;
use itertools::Itertools;

use self::tables::{Flow, Tables};
use super::grouping::grouped;
use super::outsiders::{Way, label, party, titles};
use super::{Pass, Routed, Rule, incomplete_check};
use crate::diagnostic::Diagnostic;
use crate::explain::{self, neighbor_name};
use crate::routing::Solver;
use crate::verify::routes::{
    Claim, History, Judgement, Place, Prefixes, RouteQuery, Wording, tell_premise, weigh,
};

rule! {
    /// A full table from one outside AS can reach another, with neither side filtered.
    ///
    /// The network then offers to carry traffic between the two, and draws far more of it than its
    /// links can bear (RFC 7908). cfglint has each external neighbour send a sample of the
    /// Internet's routes, and sees which other neighbours get most of it. A filter that drops only
    /// bogons, your own prefixes or an AS or two still lets a full table through.
    ///
    /// A provider is meant to send its customers a full table, and to pass on their routes. So a
    /// neighbour is left alone if any of these marks it as a customer:
    ///
    /// - Its import policy, an `assume` or an enforced prefix limit keeps a full table out. One from
    ///   which only the default route is taken is a provider.
    /// - Another neighbour is sent its routes, picked by community or by path, but would not be sent
    ///   a provider's. This does not count if it is itself sent only such routes, and no default.
    /// - Another neighbour is sent only a list of prefixes, and one of them can only be this one's: it
    ///   is not your own, nor that of a neighbour whose routes are filtered.
    /// - It has a private AS, and this router a public one.
    ///
    /// Nor is it a leak to send the table where `default-originate` or `as-override` is set. The
    /// neighbours of one group make one finding, and so do all of a router's that have no export
    /// policy. `assert no-transit` is stricter: it allows not one route.
    ///
    /// ## Bad
    ///
    /// ```ios r1.cfg
    /// hostname r1
    /// interface GigabitEthernet0/0
    ///  ip address 192.0.2.1 255.255.255.248
    /// ip prefix-list SANE deny 10.0.0.0/8 le 32
    /// ip prefix-list SANE permit 0.0.0.0/0 le 24
    /// router bgp 64500
    ///  neighbor ISP peer-group
    ///  neighbor ISP prefix-list SANE in
    ///  neighbor ISP prefix-list SANE out
    ///  neighbor 192.0.2.2 remote-as 64501
    ///  neighbor 192.0.2.2 peer-group ISP
    ///  neighbor 192.0.2.3 remote-as 64502
    ///  neighbor 192.0.2.3 peer-group ISP
    /// ```
    ///
    /// ## Good
    ///
    /// ```ios r1.cfg
    /// hostname r1
    /// interface GigabitEthernet0/0
    ///  ip address 192.0.2.1 255.255.255.248
    /// ip prefix-list SANE deny 10.0.0.0/8 le 32
    /// ip prefix-list SANE permit 0.0.0.0/0 le 24
    /// ip prefix-list OWN permit 203.0.113.0/24
    /// router bgp 64500
    ///  neighbor ISP peer-group
    ///  neighbor ISP prefix-list SANE in
    ///  neighbor ISP prefix-list OWN out
    ///  neighbor 192.0.2.2 remote-as 64501
    ///  neighbor 192.0.2.2 peer-group ISP
    ///  neighbor 192.0.2.3 remote-as 64502
    ///  neighbor 192.0.2.3 peer-group ISP
    /// ```
    ROUTE_LEAK = "route-leak", Warning, Pass::Solver(check)
}

fn check(routed: &Routed) -> Vec<Diagnostic> {
    let (network, deadline) =
        (routed.simulation.network, Instant::now().checked_add(routed.timeout));
    let (mut leaks, mut untried) = (Vec::new(), Vec::new());
    for family in [Family::V4, Family::V6] {
        let tables = Tables::new(routed, family);
        let (flows, left) = tables.flows(deadline);
        // Any neighbour that was not tried could be the one that shows another to be a customer.
        if left.is_empty() {
            leaks.extend(roles::leaks(&tables, flows));
        }
        untried.extend(left);
    }
    let party =
        |leak: &Flow| party(network, leak.to, Family::of(leak.example.prefix.addr()), Way::Out);
    let findings = grouped(leaks, party).into_iter().filter_map(|((node, name), leaks)| {
        Some(finding(routed, &leaks)?.about(network.qualified(node, name)))
    });
    findings.chain(incomplete_check::unexamined(routed, Rule::ROUTE_LEAK, &untried)).collect()
}

/// The leaks end at one router.
fn finding(routed: &Routed, leaks: &[Flow]) -> Option<Diagnostic> {
    let (network, Flow { example, to }) = (routed.simulation.network, leaks.first()?);
    let plan = routed.simulation.plan.with(network, [example]);
    let (mut simulation, id) = (routed.simulation.with_plan(&plan), plan.id(example.prefix)?);
    simulation.solve([id]);
    let (place, prefix) = (Place::Session(*to), example.prefix);
    let query = RouteQuery {
        wording: Wording::NoTransit,
        places: vec![place],
        prefixes: Prefixes::Exactly(prefix),
        claim: Claim::Not(Claim::History(History::External).into()),
        budget: Default::default(),
        unseen: None,
    };
    let (Judgement::Fails(Some(seen)), _) = weigh(&simulation, &query, (place, prefix)) else {
        return None;
    };
    let passage = explain::passage(&mut Solver::solve(&simulation, id), &seen.lineage, Some(*to));

    let (name, span) = (network.name(network.peer_node(*to)), network.neighbor(*to).span);
    let (sources, targets) = (leaks.iter().map(|it| it.example.peer), leaks.iter().map(|it| it.to));
    let (sources, targets) = (titles(network, sources.sorted()), titles(network, targets.sorted()));
    let message = match leaks.iter().all(|leak| leak.to == *to) {
        true => format!("{name} passes a full table from {sources} on to {targets}"),
        false if sources == targets => format!("{name} passes full tables between {targets}"),
        false => format!("{name} passes full tables from {sources} on to {targets}"),
    };
    let to = neighbor_name(network, *to);
    let mut found = Diagnostic::new(Rule::ROUTE_LEAK, span, message)
        .saying(format!("{to} is offered transit"))
        .with_help(format!(
            "have {name} send {to} only your own and your customers' routes; if one of the two is a customer, accept only its prefixes from it"
        ));
    found.notes.push(format!("route: {}", passage.way));
    label(&mut found, passage.labels_of_the_way());
    tell_premise(network, example, &mut found);
    Some(found)
}
