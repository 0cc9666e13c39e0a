//! What keeps a route from crossing a node's OSPF interfaces.

use cfglint_parser::model::{OspfInterface, Protocol, Test};

use super::bgp::rejected;
use super::missing::{Leads, interface_down};
use super::route::route_name;
use super::story::denial_cause;
use super::{Cause, Weight};
use crate::ids::{InterfaceId, NodeId};
use crate::network::{Doubt, Network};
use crate::routing::ospf::{End, Mismatch, adjacency, stub_area};
use crate::routing::{Route, Seed, Solver};

fn end(network: &Network, interface: InterfaceId) -> Option<End<'_>> {
    network.processes_of(network.node_of(interface)).find_map(|process| {
        let settings = network.ospf_interface(process, interface)?;
        Some(End { process, interface, settings })
    })
}

pub(super) fn leads(solver: &mut Solver, node: NodeId, leads: &mut Leads) {
    let (simulation, network) = (solver.simulation(), solver.network());
    if !solver.prefix.addr().is_ipv4() || solver.active(node).is_some() {
        return;
    }
    for &interface in network.addressed(node) {
        for other in network.as_built.neighbors(interface) {
            let far_node = network.node_of(other);
            let route = solver.active(far_node).cloned();
            let cause = match pairing(network, interface, other) {
                None => None,
                Some(Err(cause)) => Some(cause),
                Some(Ok((near, far, _))) if !simulation.topology.are_adjacent(interface, other) => {
                    let down = if simulation.topology.is_up(other) { near } else { far };
                    Some(interface_down(
                        simulation,
                        down.interface,
                        down.settings.span,
                        "OSPF has no neighbour there",
                    ))
                }
                Some(Ok((_, far, _))) => {
                    leads.upstream.extend(route.is_none().then_some(far_node));
                    route.as_ref().map(|route| kept_back(solver, far, route))
                }
            };
            leads.causes.extend(cause.filter(|_| route.is_some()));
        }
    }
}

/// Two interfaces that become OSPF neighbours, with any doubt about that.
type Pair<'a> = (End<'a>, End<'a>, Option<Doubt>);

/// What OSPF makes of two interfaces on one segment, if it runs on either.
pub(super) fn pairing(
    network: &Network,
    own: InterfaceId,
    other: InterfaceId,
) -> Option<Result<Pair<'_>, Cause>> {
    match (end(network, own), end(network, other)) {
        (None, None) => None,
        (Some(near), Some(far)) => Some(match adjacency(network, near, far) {
            Ok(doubt) => Ok((near, far, doubt)),
            Err(mismatch) => Err(mismatched(network, near, far, mismatch)),
        }),
        (near, _) => not_enabled(network, if near.is_none() { own } else { other }).map(Err),
    }
}

fn not_enabled(network: &Network, interface: InterfaceId) -> Option<Cause> {
    network.processes_of(network.node_of(interface)).next()?;
    let name = network.full_name(interface);
    let message = format!("OSPF does not run on {name}, though it does at the other end");
    Some(
        Cause::new(Weight::Omission, network.interface(interface).span, message)
            .help(format!("enable OSPF on {name}")),
    )
}

fn mismatched(network: &Network, near: End, far: End, mismatch: Mismatch) -> Cause {
    if let Mismatch::Filtered(denial) = mismatch {
        let [near, far] = [near, far].map(|end| network.name(network.process_node(end.process)));
        return denial_cause(
            network,
            denial,
            &format!("the OSPF packets between {near} and {far}"),
        )
        .help("permit OSPF, which is IP protocol 89");
    }
    let line = |end: End| {
        let OspfInterface { span, area, timers, authentication, mtu, point_to_point, .. } =
            end.settings;
        let subnet =
            network.subnets(end.interface).next().map(|net| net.to_string()).unwrap_or_default();
        match mismatch {
            Mismatch::Passive => match end.settings.passive {
                Some(span) => (span, "is passive".to_owned()),
                None => (*span, "is not".to_owned()),
            },
            Mismatch::Subnet => {
                (network.interface(end.interface).span, format!("has the address {subnet}"))
            }
            Mismatch::Area => (*span, format!("is in area {area}")),
            Mismatch::AreaKind => match stub_area(network, end.process, *area) {
                Some(stub) => (stub.span, "is in a stub area".to_owned()),
                None => (*span, "is in a normal area".to_owned()),
            },
            Mismatch::Timers => (
                timers.span,
                format!("has timers of {} and {} seconds", timers.value.0, timers.value.1),
            ),
            Mismatch::Authentication => (
                authentication.span,
                format!("has authentication `{:?}`", authentication.value).to_lowercase(),
            ),
            Mismatch::RouterId => (
                network.ospf(end.process).span,
                format!("has router id {}", network.ospf(end.process).router_id),
            ),
            Mismatch::Mtu => (mtu.span, format!("has an IP MTU of {}", mtu.value)),
            Mismatch::NetworkType if point_to_point.value => {
                (point_to_point.span, "is point-to-point".to_owned())
            }
            _ => (point_to_point.span, "is a broadcast interface".to_owned()),
        }
    };
    let (first, second) = if mismatch == Mismatch::Passive && far.settings.passive.is_some() {
        (far, near)
    } else {
        (near, far)
    };
    let [(span, what), (other_span, other_what)] = [first, second].map(line);
    let [name, other] = [first, second].map(|end| network.full_name(end.interface));
    if mismatch == Mismatch::Passive {
        // Two passive ends are a host LAN, which was never meant to carry routes.
        let weight =
            if second.settings.passive.is_some() { Weight::Circumstance } else { Weight::Obstacle };
        return Cause::new(
            weight,
            span,
            format!("{name} {what}, so it forms no adjacency with {other}"),
        );
    }
    let help = match mismatch {
        Mismatch::RouterId => "give each router its own id",
        Mismatch::Subnet => "give the two ends different addresses in one subnet",
        _ => "make the two ends agree",
    };
    Cause::new(Weight::Obstacle, span, format!("no OSPF adjacency forms: {name} {what}"))
        .and(other_span, format!("and {other} {other_what}"))
        .help(help)
}

/// Why an adjacent router that has the route does not advertise it this way.
fn kept_back(solver: &mut Solver, far: End, route: &Route) -> Cause {
    let (network, prefix, area) = (solver.network(), solver.prefix, far.settings.area);
    let (node, ospf) = (network.process_node(far.process), network.ospf(far.process));
    let name = network.name(node);
    let mut seeds = solver.simulation().plan.seeds(solver.id).iter();
    let is_in_ospf = route.process == Some(far.process)
        || seeds.any(|(_, seed)| matches!(seed, Seed::OspfInterface { process, .. } if *process == far.process));
    let stub = stub_area(network, far.process, area);
    if is_in_ospf {
        let mut ranges =
            ospf.areas.iter().filter(|other| other.id != area).flat_map(|other| &other.ranges);
        return match (ranges.find(|range| range.prefix.contains(&prefix)), stub) {
            (Some(range), _) => Cause::new(
                Weight::Obstacle,
                range.span,
                format!("this hides {prefix} from area {area}"),
            ),
            (None, Some(stub)) => Cause::new(
                Weight::Obstacle,
                stub.span,
                format!("{name} keeps {prefix} out of this stub area"),
            ),
            (None, None) => Cause::new(
                Weight::Obstacle,
                far.settings.span,
                format!("{name} does not pass {prefix} into area {area}"),
            )
            .help(
                "routes go between areas only by way of area 0: attach every border router to it",
            ),
        };
    }
    for rule in &ospf.redistribute {
        match (solver.redistribute(node, rule, route, route.attributes.clone()), stub) {
            (Some(Err(rejection)), _) => {
                return rejected(network, node, prefix, rejection, rule.span, "going into OSPF");
            }
            (Some(Ok(_)), Some(stub)) => {
                return Cause::new(
                    Weight::Obstacle,
                    stub.span,
                    format!("{prefix} is an external route, and this stub area has none"),
                );
            }
            _ => {}
        }
    }
    if let Some(rule) = ospf.redistribute.iter().find(|rule| names(&rule.offered, route.protocol)) {
        let message =
            format!("this does not take {name}'s {} route for {prefix}", route_name(route));
        return Cause::new(Weight::Obstacle, rule.span, message)
            .help("a subnet, a default route and an iBGP route each need an option of their own");
    }
    let message =
        format!("{name}'s {} route for {prefix} is not advertised in OSPF", route_name(route));
    let help = match route.protocol {
        Protocol::Connected => format!("enable OSPF on that interface of {name}"),
        _ => format!("redistribute it into OSPF on {name}"),
    };
    Cause::new(Weight::Omission, ospf.span, message).help(help)
}

/// The test asks for routes of this protocol.
fn names(test: &Test, protocol: Protocol) -> bool {
    match test {
        Test::All(tests) | Test::Any(tests) => tests.iter().any(|test| names(test, protocol)),
        other => *other == Test::Protocol(protocol),
    }
}
