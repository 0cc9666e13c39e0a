//! What a process of a flat protocol says about a prefix, and what the others make of it.

use cfglint_parser::model::{MetricType, RouteKind};

use crate::ids::ProcessId;
use crate::network::Network;
use crate::routing::{Hop, Route, Solver, isis, ospf};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::routing) struct Advert {
    /// The kind of route that it becomes.
    pub kind: RouteKind,
    pub metric: u32,
    pub tag: u32,
}

impl Advert {
    /// It competes with the others' at the process that advertises it, too.
    pub fn counts_at_source(self) -> bool {
        self.kind == RouteKind::OspfIntraArea
    }

    /// How `process` orders it, `cost` away from its source: the least wins.
    pub fn rank(self, network: &Network, process: ProcessId, cost: u32) -> (u32, u32, u32) {
        let total = self.metric.saturating_add(cost);
        match (process, self.kind) {
            (ProcessId::Isis(id), kind) => (isis::distance(network, id, kind), 0, total),
            (_, RouteKind::OspfExternal(MetricType::Two)) => (2, self.metric, cost),
            (_, RouteKind::OspfExternal(MetricType::One)) => (1, 0, total),
            _ => (0, 0, total),
        }
    }

    /// `None` without any hop.
    pub fn route(
        self,
        solver: &mut Solver,
        process: ProcessId,
        cost: u32,
        hops: &[Hop],
    ) -> Option<Route> {
        let network = solver.network();
        let metric = match self.kind {
            RouteKind::OspfExternal(MetricType::Two) => self.metric,
            _ => self.metric.saturating_add(cost),
        };
        let (mut route, most_paths) = match process {
            ProcessId::Ospf(id) => {
                let (simulation, most) = (solver.simulation(), network.ospf(id).most_paths);
                let area = *simulation.graphs.ospf.areas[id].first()?;
                (ospf::route(simulation, id, (self.kind, area), metric, hops)?, most)
            }
            ProcessId::Isis(id) => {
                let distance = isis::distance(network, id, self.kind);
                (isis::route(id, self.kind, (distance, metric), hops)?, network.isis(id).most_paths)
            }
            ProcessId::Vector(_) => return None,
        };
        route.attributes.tag = self.tag;
        solver.limit_paths(network.process_node(process), &mut route, most_paths);
        Some(route)
    }
}
