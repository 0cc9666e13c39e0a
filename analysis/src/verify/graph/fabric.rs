//! Who may exchange routes with whom in some scenario, whatever the prefix.

use std::net::IpAddr;
use std::sync::{Arc, OnceLock};

use cfglint_parser::model::{Family, NeighborFamily, NextHopRule, Peering};
use index_vec::IndexVec;
use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::policies::Policies;
use super::taints::System;
use crate::ids::{NodeId, PeerId, ProcessId};
use crate::network::{Doubt, Network, Wires};
use crate::routing::bgp::{Session, agree};
use crate::routing::interior::Bond;
use crate::routing::underlay::{Carrier, Underlay};
use crate::routing::{Hop, Simulation};

/// A session that one end may have.
pub(super) struct Channel {
    pub remote: PeerId,
    /// This end's.
    pub address: IpAddr,
    /// As the remote end sees it. `None` if only a simulation can tell when it is up.
    pub carrier: Option<Carrier>,
}

pub(super) struct Speaker {
    /// Those whose configs are in the network: eBGP neighbours, and then iBGP neighbours.
    pub peers: Vec<PeerId>,
    pub external_count: usize,
    pub is_reflector: bool,
    /// It goes by one AS number on all its sessions.
    pub has_one_system: bool,
    /// It may pass on the next hop of a route from an eBGP neighbour.
    pub keeps_next_hops: bool,
    /// It may advertise a path other than its best, or hold that back.
    pub is_wayward: bool,
    /// It may forward by several paths at once.
    pub shares_load: bool,
    /// About any of its sessions.
    pub doubt: Option<Doubt>,
}

/// One process of an interior protocol.
#[derive(Default)]
pub(super) struct Member {
    /// Positions in `Fabric::bonds`: those that it sends packets over, and routes.
    pub leaving: Vec<usize>,
    pub entering: Vec<usize>,
    /// A position in `Fabric::domains`.
    pub domain: usize,
    pub doubt: Option<Doubt>,
}

pub(super) struct Fabric<'n> {
    pub underlay: Underlay<'n>,
    pub wires: Arc<Wires<'n>>,
    pub policies: Policies<'n>,
    pub bonds: Vec<Bond>,
    pub members: FxHashMap<ProcessId, Member>,
    /// The processes that adjacencies join.
    pub domains: Vec<Vec<ProcessId>>,
    speakers: IndexVec<NodeId, OnceLock<Speaker>>,
    channels: IndexVec<PeerId, OnceLock<Vec<Channel>>>,
}

impl<'n> Fabric<'n> {
    pub fn new(intact: &'n Simulation<'n>, wires: Arc<Wires<'n>>) -> Self {
        let network = intact.network;
        let processes = network.nodes().flat_map(|node| network.processes_of(node));
        let processes = processes.sorted().collect_vec();
        let mut members = processes.iter().map(|_| Member::default()).collect_vec();
        let position = |process| processes.partition_point(|&other| other < process);
        let (bonds, mut sets) = (intact.graphs.bonds(), UnionFind::new(processes.len()));
        for (at, bond) in bonds.iter().enumerate() {
            let [from, to] = [bond.from, bond.to].map(position);
            members[from].leaving.push(at);
            members[to].entering.push(at);
            sets.union(from, to);
        }
        for (process, doubt) in intact.graphs.doubts() {
            members[position(process)].doubt.get_or_insert(doubt);
        }
        let domains = (0..processes.len()).into_group_map_by(|&at| sets.find(at)).into_values();
        let domains = domains.sorted().enumerate().map(|(domain, positions)| {
            positions.iter().for_each(|&at| members[at].domain = domain);
            positions.into_iter().map(|at| processes[at]).collect()
        });
        Fabric {
            underlay: Underlay::new(intact),
            wires,
            policies: Policies::new(network),
            bonds,
            domains: domains.collect(),
            members: processes.into_iter().zip(members).collect(),
            speakers: network.nodes().map(|_| OnceLock::new()).collect(),
            channels: network.peers().map(|_| OnceLock::new()).collect(),
        }
    }

    pub fn network(&self) -> &'n Network {
        self.underlay.intact.network
    }

    pub fn domain(&self, process: ProcessId) -> usize {
        self.members[&process].domain
    }

    pub fn system(&self, process: ProcessId) -> System {
        System::Interior(self.domain(process))
    }

    /// Those to its neighbours.
    pub fn hops(&self, process: ProcessId, family: Family) -> Vec<Hop> {
        let leaving = self.members[&process].leaving.iter();
        leaving.filter_map(|&at| self.bonds[at].hops[family as usize]).collect()
    }

    /// The node's processes that route this family.
    pub fn processes(
        &self,
        node: NodeId,
        family: Family,
    ) -> impl Iterator<Item = ProcessId> + use<'n> {
        let network = self.network();
        let routes =
            move |&id: &ProcessId| network.process(id).family.is_none_or(|own| own == family);
        network.processes_of(node).filter(routes)
    }

    pub fn speaker(&self, node: NodeId) -> &Speaker {
        self.speakers[node].get_or_init(|| {
            let network = self.network();
            let inside = network.audiences[node].inside.iter().copied();
            let (internal, mut peers): (Vec<_>, Vec<_>) =
                inside.partition(|&peer| network.neighbor(peer).is_internal());
            let external_count = peers.len();
            peers.extend(internal);
            let any = |test: fn(&NeighborFamily) -> bool| {
                network.peers_of(node).flat_map(|peer| &network.neighbor(peer).families).any(test)
            };
            let neighbors = network.peers_of(node).map(|peer| network.neighbor(peer));
            let mut systems =
                neighbors.flat_map(|own| own.own_systems.iter().chain([&own.local_as]));
            let mut families = network.vrf(node).bgp.iter().flat_map(|bgp| &bgp.families);
            Speaker {
                keeps_next_hops: self.policies.habits[network.device(node)].keeps_next_hops
                    || peers.iter().any(|&peer| keeps_next_hops(network, peer)),
                doubt: peers.iter().find_map(|&peer| self.session_doubt(peer)),
                peers,
                external_count,
                has_one_system: systems.all_equal(),
                is_reflector: any(|own| own.client_of_cluster.is_some()),
                is_wayward: families.any(|own| own.withholds_inactive.is_some())
                    || any(|own| {
                        own.paths_sent > 1 || own.advertise_external || own.advertise_inactive
                    }),
                shares_load: any(|own| own.multipath.paths > 1),
            }
        })
    }

    pub fn session_doubt(&self, peer: PeerId) -> Option<Doubt> {
        self.network().gaps.on_session(peer).or(self.underlay.intact.sessions.doubts(peer).0)
    }

    /// Of a neighbour whose config is in the network.
    pub fn channels(&self, peer: PeerId) -> &[Channel] {
        self.channels[peer].get_or_init(|| {
            let (network, carrier) = (self.network(), self.underlay.carrier(peer));
            let usual = match self.underlay.intact.sessions.get(peer) {
                Session::Up { address, remote } => remote.map(|remote| (remote, address)),
                Session::Down(_) => None,
            };
            let others = if carrier.is_none() { conceivable(network, peer) } else { Vec::new() };
            let all = usual.into_iter().chain(others).unique();
            let carrier = carrier.map(|carrier| match carrier {
                Carrier::Segment(near, far) => Carrier::Segment(far, near),
                Carrier::Interior(igp, near, far) => Carrier::Interior(igp, far, near),
                other => other,
            });
            all.map(|(remote, address)| Channel { remote, address, carrier }).collect()
        })
    }
}

fn keeps_next_hops(network: &Network, peer: PeerId) -> bool {
    let (node, neighbor) = (network.peer_node(peer), network.neighbor(peer));
    let shares_subnet = || {
        let mut subnets = network.subnets_of(node).filter(|net| net.contains(&neighbor.address));
        subnets.any(|net| {
            network
                .peers_of(node)
                .any(|other| other != peer && net.contains(&network.neighbor(other).address))
        })
    };
    neighbor.families.iter().any(|settings| match settings.next_hop {
        NextHopRule::Own | NextHopRule::OwnUnlessReflected => false,
        NextHopRule::Unchanged => true,
        NextHopRule::Standard => neighbor.peering() != Peering::External || shares_subnet(),
    })
}

/// The far ends that `peer` would agree with if packets got there, each with the address that it
/// knows `peer` by. A device may answer for an address in another of its VRFs.
fn conceivable(network: &Network, peer: PeerId) -> Vec<(PeerId, IpAddr)> {
    let (node, neighbor) = (network.peer_node(peer), network.neighbor(peer));
    let own = network.interfaces_of(network.device(node)).flat_map(|id| {
        let shared = network.interface(id).virtual_addresses.iter().map(|shared| shared.address);
        network.subnets(id).map(|net| net.addr()).chain(shared)
    });
    let own = own.filter(|own| own.is_ipv4() == neighbor.address.is_ipv4()).collect_vec();
    let owners = network.owners(neighbor.address).iter().map(|&id| network.node_of(id));
    let far = owners.flat_map(|far| network.siblings(far)).filter(|&far| far != node);
    let ends = far.cartesian_product(own);
    let ends = ends.filter_map(|(far, address)| Some((network.peer_at(far, address)?, address)));
    ends.filter(|&(remote, _)| {
        [peer, remote].iter().all(|&end| network.neighbor(end).shutdown.is_none())
            && agree(network, peer, remote).is_ok()
    })
    .collect()
}
