//! The routes that a node has for a prefix, and why all but one lost.

use std::net::IpAddr;

use cfglint_parser::model::{BestPath, Level, MetricType, Origin, Protocol, RouteKind};
use itertools::Itertools;

use crate::diagnostic::Label;
use crate::ids::{NodeId, PrefixId};
use crate::network::{Doubt, Network};
use crate::routing::bgp::{Path, Source, Step};
use crate::routing::{Reader, Route, Simulation, Solver};

fn kind_name(protocol: Protocol, kind: Option<RouteKind>) -> &'static str {
    match kind {
        Some(RouteKind::OspfIntraArea) => "OSPF",
        Some(RouteKind::OspfInterArea) => "OSPF inter-area",
        Some(RouteKind::OspfExternal(MetricType::One)) => "OSPF E1",
        Some(RouteKind::OspfExternal(MetricType::Two)) => "OSPF E2",
        Some(RouteKind::OspfNssa(MetricType::One)) => "OSPF N1",
        Some(RouteKind::OspfNssa(MetricType::Two)) => "OSPF N2",
        Some(RouteKind::IsisInternal(Level::One)) => "IS-IS level 1",
        Some(RouteKind::IsisInternal(Level::Two)) => "IS-IS level 2",
        Some(RouteKind::IsisExternal(Level::One)) => "IS-IS level 1 external",
        Some(RouteKind::IsisExternal(Level::Two)) => "IS-IS level 2 external",
        Some(RouteKind::IsisLeaked) => "IS-IS inter-area",
        Some(RouteKind::EigrpInternal) => "EIGRP",
        Some(RouteKind::EigrpExternal) => "EIGRP external",
        None if protocol == Protocol::Rip => "RIP",
        Some(RouteKind::Ebgp) => "eBGP",
        Some(RouteKind::Ibgp) => "iBGP",
        Some(RouteKind::BgpLocal) => "BGP aggregate",
        None => protocol.name(),
    }
}

pub(crate) fn route_name(route: &Route) -> &'static str {
    kind_name(route.protocol, route.kind)
}

/// `iBGP route via 10.0.0.2 [200/0]`.
pub(crate) fn describe(network: &Network, route: &Route) -> String {
    let ways = route.hops.iter().map(|hop| match hop.via {
        Some(via) => format!("via {via}"),
        None => format!("on {}", network.interface(hop.interface).name),
    });
    let way = match route.next_table {
        Some(next) => format!("into vrf {}", network.vrf(next).name),
        None if route.hops.is_empty() => "that discards".into(),
        None => ways.dedup().join(", "),
    };
    format!("{} route {way} [{}/{}]", route_name(route), route.attributes.distance, route.metric())
}

/// Why a real router's route to `address` may differ. `id` is the prefix in question, if any is.
pub(crate) fn route_doubt(
    simulation: &Simulation,
    node: NodeId,
    id: Option<PrefixId>,
    address: IpAddr,
) -> Option<Doubt> {
    let mut reader = Reader::new(simulation);
    id.map(|id| reader.table(node, id));
    reader.doubt.or(simulation.network.gaps.on_route(node, address))
}

fn describe_path(network: &Network, path: &Path) -> String {
    if let Source::Vrf(node) = path.source {
        return format!("path [{}] from VRF {}", path.attributes.path, network.vrf(node).name);
    }
    let Some(sender) = path.sender(network) else {
        return if path.source == Source::Aggregate {
            "the aggregate"
        } else {
            "this device's own path"
        }
        .into();
    };
    let kind = kind_name(Protocol::Bgp, path.kind);
    format!("{kind} path [{}] from {sender}", path.attributes.path)
}

fn why_lost(knobs: BestPath, step: Step, path: &Path, best: Option<&Path>) -> String {
    let against = |what: &str, value: &dyn Fn(&Path) -> String| {
        format!("its {what} is {}, against {}", value(path), best.map(value).unwrap_or_default())
    };
    match step {
        Step::NextHop => {
            format!("its next hop {} cannot be reached", path.next_hop.iter().join(""))
        }
        Step::Distance => against("preference", &|p| p.attributes.distance.to_string()),
        Step::Weight => against("weight", &|p| p.attributes.weight.to_string()),
        Step::LocalPreference => {
            against("local preference", &|p| p.attributes.local_preference().to_string())
        }
        Step::LocalOrigin => "a path that starts on this device comes first".into(),
        Step::PathLength => {
            against("AS path's length", &|p| p.attributes.path.length().to_string())
        }
        Step::Origin => against("origin", &|p| match p.attributes.origin {
            Origin::Igp => "IGP".into(),
            Origin::Egp => "EGP".into(),
            Origin::Incomplete => "incomplete".into(),
        }),
        Step::Med if path.attributes.metric.is_none() && knobs.missing_med_is_worst => {
            "it has no MED, which counts as the worst".into()
        }
        Step::Med if knobs.med_plus_igp.is_some() => {
            "the sum of its MED and its metric to the next hop is not the lowest".into()
        }
        Step::Med => {
            format!("its MED of {} is not the lowest", path.attributes.metric.unwrap_or(0))
        }
        Step::External => "an eBGP path comes before an iBGP one".into(),
        Step::IgpMetric => {
            against("metric to the next hop", &|p| p.resolution.iter().map(|r| r.metric).join(""))
        }
        Step::Age => {
            "it ties, and the router keeps whichever came first; cfglint takes the lower router id"
                .into()
        }
        Step::RouterId => "it ties, and comes from a higher router id".into(),
        Step::ClusterList => "it has been through more route reflectors".into(),
        Step::Address => "it ties, and comes from a higher address".into(),
    }
}

/// A label for each route and BGP path that `node` holds, the active one first.
pub(crate) fn candidates(solver: &Solver, node: NodeId) -> Vec<Label> {
    let network = solver.network();
    let Some(state) = solver.known(node) else { return Vec::new() };
    let active = state.active.as_ref();
    let by_distance = |distance: u32| match active {
        Some(active) if active.attributes.distance < distance => {
            format!("its distance is {distance}, against {}", active.attributes.distance)
        }
        _ => "another route has the same distance and comes first".into(),
    };
    let mut labels = Vec::from_iter(
        active.map(|route| Label::new(route.span, format!("chosen: {}", describe(network, route)))),
    );
    for route in state.candidates().filter(|&route| Some(route) != active) {
        let reason = by_distance(route.attributes.distance);
        labels
            .push(Label::new(route.span, format!("{} loses: {reason}", describe(network, route))));
    }
    let best = state.bgp.best();
    let knobs = network.vrf(node).bgp.as_ref().map(|bgp| bgp.best_path).unwrap_or_default();
    let uses_bgp = active.is_some_and(|route| route.protocol == Protocol::Bgp);
    let sharing = best
        .filter(|_| uses_bgp)
        .into_iter()
        .flat_map(|best| solver.sharing(node, &state.bgp, best))
        .collect_vec();
    for (path, lost) in
        state.bgp.contest().filter(|(path, _)| !matches!(path.source, Source::Table(_)))
    {
        let name = describe_path(network, path);
        let outcome = match lost {
            None if uses_bgp => None,
            None if state.bgp.uninstalled.is_some() => {
                Some("is kept out of the routing table".into())
            }
            None => Some(format!("loses: {}", by_distance(path.attributes.distance))),
            Some(_) if sharing.contains(&path) => Some("shares the load".into()),
            Some(step) => Some(format!("loses: {}", why_lost(knobs, step, path, best))),
        };
        labels.extend(outcome.map(|outcome| Label::new(path.span, format!("{name} {outcome}"))));
        let local_preference = path.attributes.local_preference();
        labels.extend(path.changed_by.map(|clause| {
            Label::new(
                clause,
                format!("this changes {name}, leaving local preference {local_preference}"),
            )
        }));
    }
    labels
}
