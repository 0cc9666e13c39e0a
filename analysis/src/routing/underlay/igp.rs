//! Link-state protocols whose routes are plain shortest paths, whatever fails.

use std::sync::OnceLock;

use cfglint_parser::model::Family;
use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::ids::{InterfaceId, NodeId, ProcessId};
use crate::network::Network;
use crate::routing::interior::{Edge, Way, spread};
use crate::routing::{Hop, Simulation, isis, ospf};

/// A way for one process to send to another. It is there while its two interfaces are adjacent.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Adjacency {
    pub from: ProcessId,
    pub to: ProcessId,
    pub cost: u32,
    pub hop: Hop,
    /// The one interface that a packet sent on `hop` arrives at.
    pub far: InterfaceId,
}

/// Processes that are joined with all links up. It is *flat*: one area or level, no filters on
/// routes, no summaries, no doubts, no cost that a failure changes, and each adjacency both ways.
pub(crate) struct Igp {
    pub family: Family,
    /// Sorted. No two are on one node.
    pub processes: Vec<ProcessId>,
    /// Sorted by `from`.
    pub adjacencies: Vec<Adjacency>,
    /// No packet can get from one of its nodes to another but over its adjacencies.
    pub is_closed: bool,
    /// The interfaces of its adjacencies that have packet filters.
    pub filtered: Vec<InterfaceId>,
    /// For each process, the others' ways to it.
    ways: Vec<OnceLock<FxHashMap<ProcessId, Way<ProcessId>>>>,
}

impl Igp {
    pub(super) fn all_flat(intact: &Simulation) -> Vec<Igp> {
        let network = intact.network;
        let mut all = Vec::new();
        for family in [Family::V4, Family::V6] {
            let ospfs = network.ospfs.all().filter(|&id| network.ospf(id).family == family);
            let ospfs = ospfs.map(|id| (id.into(), ospf::incoming(intact, id)));
            let isises =
                network.isises.all().map(|id| (id.into(), isis::incoming(intact, id, family)));
            let members = ospfs.chain(isises).collect_vec();
            let position = |process| members.partition_point(|(other, _)| *other < process);
            let mut sets = UnionFind::new(members.len());
            for (at, (_, incoming)) in members.iter().enumerate() {
                incoming.neighbors.iter().for_each(|&far| _ = sets.union(at, position(far)));
            }
            let domains = (0..members.len()).into_group_map_by(|&at| sets.find(at));
            for domain in domains.into_values().sorted() {
                let flat = domain.iter().map(|&at| members[at].1.flat.clone());
                let Some(adjacencies) = flat.collect::<Option<Vec<_>>>() else { continue };
                let processes = domain.iter().map(|&at| members[at].0).collect();
                all.extend(Igp::new(network, family, processes, adjacencies.concat()));
            }
        }
        all
    }

    fn new(
        network: &Network,
        family: Family,
        processes: Vec<ProcessId>,
        mut adjacencies: Vec<Adjacency>,
    ) -> Option<Igp> {
        adjacencies.sort_by_key(|own| (own.from, own.hop.interface, own.far));
        let pairs =
            adjacencies.iter().map(|own| (own.hop.interface, own.far)).sorted().collect_vec();
        let is_flat = processes.iter().map(|&id| network.process_node(id)).all_unique()
            && pairs.iter().all(|&(near, far)| pairs.binary_search(&(far, near)).is_ok())
            && adjacencies.iter().all(|own| has_one_receiver(network, own))
            && isis::is_in_range(network, &processes, &adjacencies);
        let is_closed = is_flat && is_closed(network, &processes, &pairs);
        let ports = pairs.iter().map(|&(near, _)| near).dedup();
        let filtered = ports.filter(|&id| !network.interface(id).filters.is_empty()).collect();
        let ways = processes.iter().map(|_| OnceLock::new()).collect();
        is_flat.then_some(Igp { family, processes, adjacencies, is_closed, filtered, ways })
    }

    pub fn position(&self, process: ProcessId) -> usize {
        self.processes.partition_point(|&other| other < process)
    }

    pub fn process_on(&self, network: &Network, node: NodeId) -> Option<ProcessId> {
        network.processes_of(node).find(|process| self.processes.binary_search(process).is_ok())
    }

    /// The cost of the shortest paths from one process to another, and their first hops.
    pub fn way(&self, from: ProcessId, to: ProcessId) -> Option<(u32, Vec<Hop>)> {
        let ways = self.ways[self.position(to)].get_or_init(|| {
            let incoming = self.adjacencies.iter().into_group_map_by(|own| own.to);
            spread(&[(to, 0)], |process, _| {
                let all = incoming.get(&process).into_iter().flatten();
                all.map(|own| Edge { from: own.from, cost: own.cost, hop: Some(own.hop) })
            })
        });
        ways.get(&from).map(|way| (way.cost, way.hops.clone()))
    }

    pub fn leaving(&self, process: ProcessId) -> &[Adjacency] {
        let start = self.adjacencies.partition_point(|own| own.from < process);
        let end = self.adjacencies.partition_point(|own| own.from <= process);
        &self.adjacencies[start..end]
    }
}

/// What one process hears, with all links up.
pub(in crate::routing) struct Incoming {
    pub neighbors: Vec<ProcessId>,
    /// `None` if its settings keep the protocol from being flat.
    pub flat: Option<Vec<Adjacency>>,
}

fn has_one_receiver(network: &Network, Adjacency { hop, far, .. }: &Adjacency) -> bool {
    let Some(gateway) = hop.gateway else { return true };
    let mut owners = network.owners(gateway).iter();
    match network.borrowed(*far) {
        Some(_) => network.intact.neighbors(hop.interface).count() == 1,
        None => owners.all(|id| id == far || !network.intact.are_adjacent(hop.interface, *id)),
    }
}

fn is_closed(
    network: &Network,
    processes: &[ProcessId],
    adjacent: &[(InterfaceId, InterfaceId)],
) -> bool {
    let mut sets = UnionFind::new(network.routers.len());
    for segment in network.intact.all_segments() {
        for (&a, &b) in segment.iter().tuple_combinations() {
            if adjacent.binary_search(&(a, b)).is_err() {
                sets.union(network.device_of(a).index(), network.device_of(b).index());
            }
        }
    }
    let devices = processes.iter().map(|&id| network.device(network.process_node(id)));
    devices.map(|device| sets.find(device.index())).all_unique()
}
