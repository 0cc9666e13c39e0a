//! The adjacencies that form in one scenario, and shortest paths within an area.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::OnceLock;

use cfglint_parser::model::Family;
use index_vec::IndexVec;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::areas::Reaches;
use super::{End, adjacency};
use crate::ids::ProcessId;
use crate::network::{Doubt, Network, Topology};
use crate::routing::Hop;

/// A way for `from` to send to the process that holds this edge.
struct Edge {
    from: ProcessId,
    area: u32,
    cost: u32,
    hop: Hop,
}

pub(crate) struct Graph {
    incoming: IndexVec<ProcessId, Vec<Edge>>,
    /// The areas in which each process has a live interface, sorted.
    pub(super) areas: IndexVec<ProcessId, Vec<u32>>,
    pub(super) borders: Vec<ProcessId>,
    /// Adjacencies that a filter might prevent.
    pub(super) doubts: Vec<(ProcessId, Doubt)>,
    /// The paths to each process, found when it first advertises an external route.
    pub(super) to_boundary: IndexVec<ProcessId, OnceLock<Reaches>>,
}

impl Graph {
    pub fn new(network: &Network, topology: &Topology) -> Graph {
        let live = |process| network.ospf_interfaces(process).filter(|(id, _)| topology.is_up(*id));
        let mut ends = FxHashMap::default();
        for process in network.processes() {
            for (interface, settings) in live(process) {
                ends.entry(interface).or_insert(End { process, interface, settings });
            }
        }
        let mut doubts = Vec::new();
        let edges_into = |process| {
            let mut edges = Vec::new();
            for near in live(process).map(|(id, _)| ends[&id]).filter(|end| end.process == process)
            {
                let others = topology.neighbors(near.interface).filter_map(|id| ends.get(&id));
                let is_adjacent = |far: &&End| {
                    let adjacency = adjacency(network, near, **far);
                    doubts.extend(adjacency.iter().flatten().map(|doubt| (process, *doubt)));
                    adjacency.is_ok()
                };
                let others = others.filter(is_adjacent).collect_vec();
                let has_designated = near.settings.point_to_point.value
                    || near.settings.may_be_designated
                    || others.iter().any(|far| far.settings.may_be_designated);
                let gateway = network.primary_address(near.interface, Family::V4);
                edges.extend(others.iter().filter(|_| has_designated).map(|far| Edge {
                    from: far.process,
                    area: far.settings.area,
                    cost: network.ospf_cost(topology, far.interface, far.settings).max(1),
                    hop: Hop::direct(far.interface, gateway, far.settings.span),
                }));
            }
            edges
        };
        let areas: IndexVec<ProcessId, Vec<u32>> = network
            .processes()
            .map(|process| live(process).map(|(_, ospf)| ospf.area).sorted().dedup().collect())
            .collect();
        let is_border = |&process: &ProcessId| {
            let areas = &areas[process];
            areas.len() > 1 && (areas[0] == 0 || !network.ospf(process).border_needs_backbone)
        };
        Graph {
            incoming: network.processes().map(edges_into).collect(),
            borders: network.processes().filter(is_border).collect(),
            to_boundary: network.processes().map(|_| OnceLock::new()).collect(),
            areas,
            doubts,
        }
    }

    pub(super) fn has_neighbor_in(&self, process: ProcessId, area: u32) -> bool {
        self.incoming[process].iter().any(|edge| edge.area == area)
    }

    /// For each process of `area`, its cost to the nearest source and all first hops that have it.
    pub(super) fn spread(
        &self,
        area: u32,
        sources: &[(ProcessId, u32)],
    ) -> impl Iterator<Item = (ProcessId, u32, Vec<Hop>)> + use<> {
        let mut best: FxHashMap<ProcessId, (u32, Vec<Hop>)> = FxHashMap::default();
        let mut heap = BinaryHeap::new();
        for &(process, cost) in sources.iter().sorted_by_key(|(_, cost)| *cost) {
            best.entry(process).or_insert_with(|| {
                heap.push(Reverse((cost, process)));
                (cost, Vec::new())
            });
        }
        while let Some(Reverse((cost, process))) = heap.pop() {
            if cost > best[&process].0 {
                continue;
            }
            for edge in self.incoming[process].iter().filter(|edge| edge.area == area) {
                let total = cost.saturating_add(edge.cost);
                let (known, hops) = best.entry(edge.from).or_insert((u32::MAX, Vec::new()));
                if total < *known {
                    *known = total;
                    hops.clear();
                    heap.push(Reverse((total, edge.from)));
                }
                if total == *known {
                    hops.push(edge.hop);
                }
            }
        }
        best.into_iter().map(|(process, (cost, hops))| (process, cost, hops))
    }
}
