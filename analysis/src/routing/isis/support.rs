//! What a process's route rests on, so that other links may fail without changing it.
//!
//! In each level it follows from the shortest paths to the routers that advertise the prefix there.
//! Those that carry it from one level to the other count among them, and are watched in their turn.

use cfglint_parser::model::{Family, Isis, Level};
use ipnet::IpNet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Graph;
use super::adjacency::share_area;
use super::graph::{Link, View};
use crate::ids::{InterfaceId, IsisId, ProcessId};
use crate::routing::Simulation;
use crate::routing::interior::{Edge, spread};
use crate::routing::relevance::{Member, Paths, Support, Watch};

pub(in crate::routing) fn adjacent(graph: &Graph) -> impl Iterator<Item = (Member, Member)> {
    let all = graph.incoming.iter_enumerated().cartesian_product(Level::BOTH);
    all.flat_map(|((to, links), level)| {
        let pair = move |link: &Link| ((link.from.into(), Some(level)), (to.into(), Some(level)));
        links[level as usize].iter().map(pair)
    })
}

/// It has a summary or a default route for `prefix` in this level.
pub(in crate::routing) fn derives(isis: &Isis, level: Level, prefix: IpNet) -> bool {
    isis.levels[level as usize].as_ref().is_some_and(|own| {
        own.summaries.iter().any(|summary| summary.prefix == prefix)
            || own.always_default.iter().any(|(family, _)| family.everything() == prefix)
    })
}

fn sending_interface(link: &Link) -> InterfaceId {
    link.hops.iter().flatten().next().map_or(link.far, |hop| hop.interface)
}

/// What is known of one scenario's levels.
#[derive(Default)]
pub(in crate::routing) struct Levels {
    paths: FxHashMap<IsisId, Vec<(View, Paths<IsisId>)>>,
}

impl Levels {
    pub fn keep(&mut self, support: &Support, process: IsisId, watch: &mut Watch) {
        let simulation = support.simulation;
        let prefix = simulation.plan.prefix(support.id);
        let view = |level| View::of(simulation.network, process, level, Family::of(prefix.addr()));
        for view in Level::BOTH.into_iter().filter_map(view) {
            for origin in support.origins((process.into(), Some(view.level))) {
                if let ProcessId::Isis(origin) = origin
                    && self.to(simulation, view, origin).take(process, &mut watch.hot)
                {
                    watch.add(support, origin);
                }
            }
        }
        if prefix.prefix_len() == 0 && simulation.graphs.isis.attached[process] {
            keep_attached(simulation, process, watch);
        }
    }

    fn to(&mut self, simulation: &Simulation, view: View, target: IsisId) -> &mut Paths<IsisId> {
        let (graph, known) = (&simulation.graphs.isis, self.paths.entry(target).or_default());
        let at = known.iter().position(|(own, _)| *own == view).unwrap_or_else(|| {
            let paths = Paths::new(graph.spread(simulation.network, view, &[(target, 0)]), |to| {
                graph.incoming[to][view.level as usize].iter().map(move |link| {
                    (
                        link.from,
                        link.metrics[usize::from(view.own_topology)],
                        sending_interface(link),
                    )
                })
            });
            known.push((view, paths));
            known.len() - 1
        });
        &mut known[at].1
    }
}

/// It keeps a way through level 2 to another area.
fn keep_attached(simulation: &Simulation, process: IsisId, watch: &mut Watch) {
    let (network, graph) = (simulation.network, &simulation.graphs.isis);
    let is_foreign = |&other: &IsisId| !share_area(network.isis(process), network.isis(other));
    let foreign = network.isises.all().filter(is_foreign).map(|other| (other, 0)).collect_vec();
    let links = |to: IsisId| graph.incoming[to][Level::Two as usize].iter();
    let edges = |to, _| links(to).map(|link| Edge { from: link.from, cost: 1, hop: None });
    let steps = |to| links(to).map(|link| (link.from, 1, sending_interface(link)));
    Paths::new(spread(&foreign, edges), steps).take(process, &mut watch.hot);
}
