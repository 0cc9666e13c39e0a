//! The adjacencies that form in one scenario, and shortest paths within an area.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::OnceLock;

use cfglint_parser::model::{Family, OspfInterface};
use index_vec::IndexVec;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::areas::Reaches;
use crate::ids::{InterfaceId, ProcessId};
use crate::network::{Network, Topology};
use crate::routing::Hop;

/// Why two OSPF interfaces on one segment exchange no routes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mismatch {
    Passive,
    Subnet,
    Area,
    AreaKind,
    Timers,
    Authentication,
    RouterId,
    Mtu,
    NetworkType,
}

#[derive(Clone, Copy)]
pub(crate) struct End<'a> {
    pub process: ProcessId,
    pub interface: InterfaceId,
    pub settings: &'a OspfInterface,
}

/// The checks of RFC 2328, sections 8.2, 10.5 and 10.6.
pub(crate) fn adjacency(network: &Network, a: End, b: End) -> Result<(), Mismatch> {
    let (x, y) = (a.settings, b.settings);
    let subnet = |end: End| network.subnets(end.interface).find(|net| net.addr().is_ipv4());
    let share_subnet = subnet(a).zip(subnet(b)).is_some_and(|(m, n)| {
        let masks_agree = x.point_to_point.value || m.prefix_len() == n.prefix_len();
        masks_agree && m.addr() != n.addr() && m.contains(&n.addr()) && n.contains(&m.addr())
    });
    let is_stub = |end: End| super::areas::is_stub(network, end.process, x.area);
    let router_id = |end: End| network.ospf(end.process).router_id;
    // The end with the smaller MTU refuses the other's database description.
    let refuses =
        |x: &OspfInterface, y: &OspfInterface| x.mtu.value < y.mtu.value && !x.ignores_mtu;
    let faults = [
        (x.passive.is_some() || y.passive.is_some(), Mismatch::Passive),
        (!share_subnet, Mismatch::Subnet),
        (x.area != y.area, Mismatch::Area),
        (is_stub(a) != is_stub(b), Mismatch::AreaKind),
        (x.timers.value != y.timers.value, Mismatch::Timers),
        (x.authentication.value != y.authentication.value, Mismatch::Authentication),
        (router_id(a) == router_id(b), Mismatch::RouterId),
        (refuses(x, y) || refuses(y, x), Mismatch::Mtu),
        // These two become neighbours, but describe the link in ways that do not join up.
        (x.point_to_point.value != y.point_to_point.value, Mismatch::NetworkType),
    ];
    faults.into_iter().find(|(is_fault, _)| *is_fault).map_or(Ok(()), |(_, fault)| Err(fault))
}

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
        let edges_into = |process| {
            let mut edges = Vec::new();
            for near in live(process).map(|(id, _)| ends[&id]).filter(|end| end.process == process)
            {
                let others = topology.neighbors(near.interface).filter_map(|id| ends.get(&id));
                let others =
                    others.filter(|far| adjacency(network, near, **far).is_ok()).collect_vec();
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
