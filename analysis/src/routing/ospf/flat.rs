//! A process, as a part of an OSPF that has one plain area.

use cfglint_parser::model::{AreaKind, OspfArea, RouteKind};
use itertools::Itertools;

use super::ends;
use super::external::{External, originate};
use crate::ids::OspfId;
use crate::routing::underlay::{Adjacency, Advert, Incoming};
use crate::routing::{Seed, Simulation, Solver};

pub(in crate::routing) fn incoming(intact: &Simulation, process: OspfId) -> Incoming {
    let (network, graph) = (intact.network, &intact.graphs.ospf);
    let (ospf, links) = (network.ospf(process), &graph.incoming[process]);
    let is_plain_area = |area: &OspfArea| {
        area.kind == AreaKind::Normal && area.ranges.is_empty() && area.virtual_links.is_empty()
    };
    let has_fixed_settings = ends(network, process).all(|end| {
        let (settings, ports) = (end.settings, network.ports(end.interface).len());
        let keeps_cost = |&(prefix, cost): &(_, u32)| {
            graph.link_cost(network, (process, end.interface), prefix).is_none_or(|own| own == cost)
        };
        let is_alone = || links.iter().all(|link| link.far != end.interface);
        (settings.bundle_cost.is_none() || ports == 1)
            && (settings.point_to_point.value || settings.may_be_designated || is_alone())
            && settings.advertises.iter().all(keeps_cost)
    });
    let is_flat = graph.areas[process].len() <= 1
        && ospf.areas.iter().all(is_plain_area)
        && ospf.import.is_empty()
        && ospf.summaries.is_empty()
        && has_fixed_settings
        && graph.doubts.iter().all(|(owner, _)| *owner != process);
    let adjacencies = links.iter().map(|link| Adjacency {
        from: link.from.into(),
        to: process.into(),
        cost: link.cost,
        hop: link.hop,
        far: link.far,
    });
    Incoming {
        neighbors: links.iter().map(|link| link.from.into()).collect(),
        flat: is_flat.then(|| adjacencies.collect_vec()),
    }
}

/// The prefix, as `process` has it on its live interfaces.
pub(in crate::routing) fn internal_advert(solver: &Solver, process: OspfId) -> Option<Advert> {
    let simulation = solver.simulation();
    let costs = simulation.plan.seeds(solver.id).iter().filter_map(|(_, seed)| match *seed {
        Seed::OspfInterface { process: own, interface, cost, .. } if own == process => {
            simulation.topology.is_up(interface).then_some(cost)
        }
        _ => None,
    });
    costs.min().map(|metric| Advert { kind: RouteKind::OspfIntraArea, metric, tag: 0 })
}

/// What `process` makes of its routing table. `None` if that is more than a plain external route.
pub(in crate::routing) fn external_advert(
    solver: &mut Solver,
    process: OspfId,
) -> Option<Option<Advert>> {
    match originate(solver, process)[..] {
        [] => Some(None),
        [External { metric, kind, tag, forwarding: None, nssa: None, .. }] => {
            Some(Some(Advert { kind: RouteKind::OspfExternal(kind), metric, tag }))
        }
        _ => None,
    }
}
