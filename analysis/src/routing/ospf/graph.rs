//! The adjacencies that form in one scenario, and shortest paths within an area.

use std::sync::OnceLock;

use cfglint_parser::model::{Family, Ospf};
use index_vec::IndexVec;
use ipnet::IpNet;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::areas::Reaches;
use super::{End, adjacency, are_alike};
use crate::ids::{InterfaceId, OspfId, ProcessId};
use crate::network::{Doubt, Network, Topology};
use crate::routing::Hop;
use crate::routing::interior::{Bond, Edge, Way, each_pair, hop_to, spread};

/// A way for `from` to send to the process that holds this link.
pub(super) struct Link {
    pub from: OspfId,
    pub area: u32,
    pub cost: u32,
    pub hop: Hop,
    /// The interface that `hop` leads to. For a virtual link, that which it leaves by.
    pub far: InterfaceId,
}

#[derive(Clone, Copy, PartialEq)]
enum Subnets {
    Primary,
    All,
}

pub(crate) struct Graph {
    pub(super) incoming: IndexVec<OspfId, Vec<Link>>,
    /// The areas in which each process has a live interface, sorted.
    pub(in crate::routing) areas: IndexVec<OspfId, Vec<u32>>,
    /// The interfaces that advertise their subnets at the cost of the link, whatever is configured
    /// for those: on a transit network (RFC 2328, section 12.4.1.2), or in step with a bundle.
    link_costs: FxHashMap<(OspfId, InterfaceId), (u32, Subnets)>,
    pub(super) borders: Vec<OspfId>,
    /// The processes of each area that a virtual link crosses.
    pub(super) transit: FxHashSet<(OspfId, u32)>,
    /// Adjacencies that a filter might prevent.
    pub(super) doubts: Vec<(OspfId, Doubt)>,
    /// The paths to each process, found when it first advertises an external route.
    pub(super) to_boundary: IndexVec<OspfId, OnceLock<Reaches>>,
}

pub(crate) fn ends(network: &Network, process: OspfId) -> impl Iterator<Item = End<'_>> {
    let all = network.ospf_interfaces(process);
    all.map(move |(interface, settings)| End { process, interface, settings })
}

/// It may rise as the members of a bundle fail.
pub(crate) fn link_cost(network: &Network, topology: &Topology, end: End) -> u32 {
    let of_bundle = |cost: f64| (cost * network.slowdown(topology, end.interface)) as u32;
    end.settings.bundle_cost.map_or(end.settings.cost, of_bundle).clamp(1, u16::MAX.into())
}

impl Graph {
    pub fn new(network: &Network, topology: &Topology) -> Graph {
        let processes = || network.ospfs.all();
        let mut incoming: IndexVec<OspfId, Vec<Link>> = processes().map(|_| Vec::new()).collect();
        let (mut doubts, mut link_costs) = (Vec::new(), FxHashMap::default());
        each_pair(topology, processes().flat_map(|id| ends(network, id)), |near, others| {
            let is_adjacent = |far: &&End| {
                let adjacency = adjacency(network, near, **far);
                doubts.extend(adjacency.iter().flatten().map(|doubt| (near.process, *doubt)));
                adjacency.is_ok()
            };
            let alike = others.iter().filter(|far| are_alike(network, near.process, far.process));
            let others = alike.filter(is_adjacent).collect_vec();
            let has_designated = near.settings.point_to_point.value
                || near.settings.may_be_designated
                || others.iter().any(|far| far.settings.may_be_designated);
            let Ospf { family, version_3, .. } = *network.ospf(near.process);
            let is_transit =
                has_designated && !others.is_empty() && !near.settings.point_to_point.value;
            let is_whole = near.settings.bundle_cost.is_some() || is_transit && version_3;
            if is_whole || is_transit {
                let subnets = if is_whole { Subnets::All } else { Subnets::Primary };
                link_costs.insert(
                    (near.process, near.interface),
                    (link_cost(network, topology, near), subnets),
                );
            }
            incoming[near.process].extend(others.iter().filter(|_| has_designated).map(|far| {
                Link {
                    from: far.process,
                    area: far.settings.area,
                    cost: link_cost(network, topology, **far),
                    hop: hop_to(network, far.interface, near.interface, family, far.settings.span),
                    far: near.interface,
                }
            }));
        });
        let live = |process| ends(network, process).filter(|end| topology.is_up(end.interface));
        let areas: IndexVec<OspfId, Vec<u32>> = processes()
            .map(|process| live(process).map(|end| end.settings.area).sorted().dedup().collect())
            .collect();
        let mut graph = Graph {
            incoming,
            borders: Vec::new(),
            transit: FxHashSet::default(),
            to_boundary: processes().map(|_| OnceLock::new()).collect(),
            areas,
            link_costs,
            doubts,
        };
        graph.add_virtual_links(network);
        let is_border = |&process: &OspfId| {
            let areas = &graph.areas[process];
            areas.len() > 1 && (areas[0] == 0 || !network.ospf(process).border_needs_backbone)
        };
        graph.borders = processes().filter(is_border).collect();
        graph
    }

    /// The cost of an interface's subnet, if that is the link's.
    pub(super) fn link_cost(
        &self,
        network: &Network,
        end: (OspfId, InterfaceId),
        prefix: IpNet,
    ) -> Option<u32> {
        let &(cost, subnets) = self.link_costs.get(&end)?;
        let primary = || network.primary_address(end.1, Family::V4);
        (subnets == Subnets::All || primary().is_some_and(|own| prefix.contains(&own)))
            .then_some(cost)
    }

    pub(in crate::routing) fn bonds(&self) -> impl Iterator<Item = Bond> {
        self.incoming.iter_enumerated().flat_map(|(to, links)| {
            links.iter().map(move |&Link { from, hop, far, .. }| Bond {
                from: from.into(),
                to: to.into(),
                hops: [Some(hop); 2],
                far,
            })
        })
    }

    pub(in crate::routing) fn doubts(&self) -> impl Iterator<Item = (ProcessId, Doubt)> {
        self.doubts.iter().map(|&(process, doubt)| (process.into(), doubt))
    }

    pub(super) fn is_border(&self, process: OspfId) -> bool {
        self.borders.binary_search(&process).is_ok()
    }

    pub(super) fn is_transit(&self, process: OspfId, area: u32) -> bool {
        self.transit.contains(&(process, area))
    }

    pub(super) fn has_neighbor_in(&self, process: OspfId, area: u32) -> bool {
        self.incoming[process].iter().any(|link| link.area == area)
    }

    /// For each process of `area`, its way to the nearest source.
    pub(super) fn spread(
        &self,
        area: u32,
        sources: &[(OspfId, u32)],
    ) -> FxHashMap<OspfId, Way<OspfId>> {
        spread(sources, |process, _| {
            let links = self.incoming[process].iter().filter(move |link| link.area == area);
            links.map(|&Link { from, cost, hop, .. }| Edge { from, cost, hop: Some(hop) })
        })
    }
}
