//! A process, as a part of an IS-IS that has one plain level.

use cfglint_parser::model::{Family, Level, MetricStyle, RouteKind};
use itertools::Itertools;

use super::adverts::originate;
use super::ends;
use super::flooding::MOST_NARROW_PATH;
use super::graph::{MOST_NARROW, UNUSABLE, View, settings};
use crate::ids::{IsisId, ProcessId};
use crate::network::Network;
use crate::routing::underlay::{Adjacency, Advert, Incoming};
use crate::routing::{Simulation, Solver};

fn only_level(network: &Network, process: IsisId) -> Option<Level> {
    let levels = Level::BOTH.into_iter();
    levels.filter(|&level| settings(network, process, level).is_some()).exactly_one().ok()
}

pub(in crate::routing) fn incoming(
    intact: &Simulation,
    process: IsisId,
    family: Family,
) -> Incoming {
    let links = intact.graphs.isis.incoming[process].iter().flatten();
    Incoming {
        neighbors: links.map(|link| link.from.into()).collect(),
        flat: adjacencies(intact, process, family),
    }
}

fn adjacencies(intact: &Simulation, process: IsisId, family: Family) -> Option<Vec<Adjacency>> {
    let (network, graph) = (intact.network, &intact.graphs.isis);
    let (isis, level) = (network.isis(process), only_level(network, process)?);
    let view = View::of(network, process, level, family)?;
    let has_fixed_metrics = ends(network, process).all(|end| {
        let mut follows = end.settings.levels.iter().flatten().flat_map(|own| own.bundle_metrics);
        follows.all(|metric| metric.is_none()) || network.ports(end.interface).len() == 1
    });
    let is_flat = isis.overload.is_none()
        && isis.import.is_empty()
        && settings(network, process, level)?.summaries.is_empty()
        && has_fixed_metrics
        && view.shows_prefixes(network, process)
        && graph.doubts.iter().all(|(owner, _)| *owner != process);
    let links = graph.incoming[process][level as usize].iter();
    let adjacencies = links.map(|link| {
        let (cost, hop) =
            (link.metrics[usize::from(view.own_topology)], link.hops[family as usize]?);
        let is_plain = cost < UNUSABLE && View::of(network, link.from, level, family) == Some(view);
        let (from, to) = (link.from.into(), process.into());
        is_plain.then_some(Adjacency { from, to, cost, hop, far: link.far })
    });
    adjacencies.collect::<Option<_>>().filter(|_| is_flat)
}

/// No path among these processes can be longer than narrow metrics allow, if they use those.
pub(in crate::routing) fn is_in_range(
    network: &Network,
    processes: &[ProcessId],
    adjacencies: &[Adjacency],
) -> bool {
    let Some(&ProcessId::Isis(first)) = processes.first() else { return true };
    let mut levels = network.isis(first).levels.iter().flatten();
    let dearest = adjacencies.chunk_by(|a, b| a.from == b.from);
    let dearest = dearest.flat_map(|own| own.iter().map(|one| u64::from(one.cost)).max());
    levels.all(|level| level.accepts != MetricStyle::Narrow)
        || dearest.sum::<u64>() <= u64::from(MOST_NARROW_PATH - MOST_NARROW)
}

/// What `process` says, given its routing table. `None` if that is too much for one plain level.
pub(in crate::routing) fn advert(solver: &mut Solver, process: IsisId) -> Option<Option<Advert>> {
    let network = solver.network();
    match originate(solver, process)[..] {
        [] => Some(None),
        [own] => {
            let is_narrow = settings(network, process, own.level)?.accepts == MetricStyle::Narrow;
            let advert = Advert { kind: own.kind, metric: own.metric, tag: own.tag };
            (!is_narrow || own.metric <= MOST_NARROW).then_some(Some(advert))
        }
        _ => None,
    }
}

/// That of a route of this kind, in a process that has one level.
pub(crate) fn distance(network: &Network, process: IsisId, kind: RouteKind) -> u32 {
    network.isis(process).levels.iter().flatten().next().map_or(0, |level| match kind {
        RouteKind::IsisExternal(_) => level.external_distance,
        _ => level.internal_distance,
    })
}
