//! The devices and everything in them, by id.

use std::net::IpAddr;
use std::ops::Range;

use cfglint_parser::model::{self, Bgp, Device, Family, FarEnd, Interface, Neighbor, Vrf};
use cfglint_parser::{FileId, Span};
use index_vec::{Idx, IndexVec};
use ipnet::IpNet;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::is_link_local;
use super::processes::Roster;
use crate::ids::{DeviceId, InterfaceId, IsisId, NodeId, OspfId, PeerId, VectorId};

pub(crate) struct Router {
    pub name: String,
    pub file: FileId,
    pub config: Device,
}

impl Router {
    /// A line that stands for the whole device.
    pub fn span(&self) -> Span {
        self.config.hostname.as_ref().map_or(Span::new(self.file, 0..0), |name| name.span)
    }
}

struct Node {
    device: DeviceId,
    vrf: usize,
    /// Those that have an address.
    interfaces: Vec<InterfaceId>,
    peers: Range<usize>,
    /// The nodes that take routes from it.
    leaks_to: Vec<NodeId>,
}

pub(crate) struct Inventory {
    pub routers: IndexVec<DeviceId, Router>,
    first_node: IndexVec<DeviceId, NodeId>,
    first_interface: IndexVec<DeviceId, InterfaceId>,
    nodes: IndexVec<NodeId, Node>,
    interfaces: IndexVec<InterfaceId, DeviceId>,
    peers: IndexVec<PeerId, NodeId>,
    pub ospfs: Roster<OspfId>,
    pub isises: Roster<IsisId>,
    pub vectors: Roster<VectorId>,
    in_protocol: FxHashSet<InterfaceId>,
    owners: FxHashMap<IpAddr, Vec<InterfaceId>>,
    peer_by_address: FxHashMap<(NodeId, IpAddr), PeerId>,
}

fn ids<I: Idx>(range: Range<usize>) -> impl DoubleEndedIterator<Item = I> + Clone {
    range.map(I::from_usize)
}

impl Inventory {
    pub(super) fn new(mut routers: Vec<Router>) -> Inventory {
        routers.sort_by(|a, b| a.name.cmp(&b.name));
        let mut all = Inventory {
            routers: IndexVec::new(),
            first_node: IndexVec::new(),
            first_interface: IndexVec::new(),
            nodes: IndexVec::new(),
            interfaces: IndexVec::new(),
            peers: IndexVec::new(),
            ospfs: Roster::default(),
            isises: Roster::default(),
            vectors: Roster::default(),
            in_protocol: FxHashSet::default(),
            owners: FxHashMap::default(),
            peer_by_address: FxHashMap::default(),
        };
        for router in routers {
            all.add(router);
        }
        all.in_protocol = all.all_memberships().map(|(_, member)| member.interface).collect();
        all
    }

    fn add(&mut self, router: Router) {
        let device = self.routers.next_idx();
        let first_node = self.nodes.next_idx();
        self.first_node.push(first_node);
        self.first_interface.push(self.interfaces.next_idx());
        for (index, vrf) in router.config.vrfs.iter().enumerate() {
            let node = self.nodes.next_idx();
            let first_peer = self.peers.len();
            for neighbor in vrf.bgp.iter().flat_map(|bgp| &bgp.neighbors) {
                self.peer_by_address.insert((node, neighbor.address), self.peers.push(node));
            }
            self.ospfs.add_node(vrf.ospf.len());
            self.isises.add_node(vrf.isis.len());
            self.vectors.add_node(vrf.vectors.len());
            let takers = router
                .config
                .vrfs
                .iter()
                .positions(|other| other.leaks.iter().any(|leak| leak.from == index));
            self.nodes.push(Node {
                device,
                vrf: index,
                interfaces: Vec::new(),
                peers: first_peer..self.peers.len(),
                leaks_to: takers.map(|other| first_node + other).collect(),
            });
        }
        for interface in &router.config.interfaces {
            let id = self.interfaces.push(device);
            if !interface.addresses.is_empty() {
                self.nodes[first_node + interface.vrf].interfaces.push(id);
            }
            let real = interface.addresses.iter().map(|address| address.value.addr());
            for address in real.chain(interface.virtual_addresses.iter().map(|v| v.address)) {
                self.owners.entry(address).or_default().push(id);
            }
        }
        self.routers.push(router);
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + use<> {
        ids(0..self.nodes.len())
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn node(&self, device: DeviceId, vrf: model::VrfIndex) -> NodeId {
        self.first_node[device] + vrf
    }

    pub fn device(&self, node: NodeId) -> DeviceId {
        self.nodes[node].device
    }

    /// All the nodes of the device that `node` is on.
    pub fn siblings(&self, node: NodeId) -> impl Iterator<Item = NodeId> + use<> {
        let first = self.first_node[self.device(node)].index();
        ids(first..first + self.router(node).config.vrfs.len())
    }

    pub fn router(&self, node: NodeId) -> &Router {
        &self.routers[self.device(node)]
    }

    pub fn vrf(&self, node: NodeId) -> &Vrf {
        &self.router(node).config.vrfs[self.nodes[node].vrf]
    }

    pub fn vrf_index(&self, node: NodeId) -> model::VrfIndex {
        self.nodes[node].vrf
    }

    /// The nodes of the same device that take routes from this one, other than by BGP.
    pub fn leaks_to(&self, node: NodeId) -> &[NodeId] {
        &self.nodes[node].leaks_to
    }

    /// The node passes on packets of this family.
    pub fn forwards(&self, node: NodeId, family: Family) -> bool {
        self.router(node).config.behaviour.not_forwarded.iter().all(|off| off.value != family)
    }

    pub fn interfaces(&self) -> impl Iterator<Item = InterfaceId> + use<> {
        ids(0..self.interfaces.len())
    }

    pub fn interfaces_of(&self, device: DeviceId) -> impl Iterator<Item = InterfaceId> + use<> {
        let first = self.first_interface[device].index();
        ids(first..first + self.routers[device].config.interfaces.len())
    }

    /// It has an address or borrows one, or else runs a routing protocol, as IPv6 can without one.
    pub fn is_routed(&self, interface: InterfaceId) -> bool {
        !self.interface(interface).addresses.is_empty()
            || self.borrowed(interface).is_some()
            || self.in_protocol.contains(&interface)
    }

    /// The address that an unnumbered interface uses.
    pub fn borrowed(&self, interface: InterfaceId) -> Option<IpAddr> {
        self.interface(interface).borrowed.map(|line| line.value)
    }

    /// The node's interfaces that have an address.
    pub fn addressed(&self, node: NodeId) -> &[InterfaceId] {
        &self.nodes[node].interfaces
    }

    pub fn interface_id(&self, device: DeviceId, index: model::InterfaceIndex) -> InterfaceId {
        self.first_interface[device] + index
    }

    /// Another interface of the device that `interface` is on.
    pub fn sibling(&self, interface: InterfaceId, index: model::InterfaceIndex) -> InterfaceId {
        self.interface_id(self.interfaces[interface], index)
    }

    pub fn interface(&self, id: InterfaceId) -> &Interface {
        let device = self.interfaces[id];
        &self.routers[device].config.interfaces[id.index() - self.first_interface[device].index()]
    }

    pub fn device_of(&self, interface: InterfaceId) -> DeviceId {
        self.interfaces[interface]
    }

    pub fn node_of(&self, interface: InterfaceId) -> NodeId {
        self.node(self.interfaces[interface], self.interface(interface).vrf)
    }

    pub fn vrf_name(&self, interface: InterfaceId) -> &str {
        &self.vrf(self.node_of(interface)).name
    }

    pub fn filter(&self, (device, index): (DeviceId, model::FilterIndex)) -> &model::Filter {
        &self.routers[device].config.filters[index]
    }

    /// The interface's addresses with their lengths, link-local ones left out.
    pub fn subnets(&self, interface: InterfaceId) -> impl Iterator<Item = IpNet> {
        let addresses = self.interface(interface).addresses.iter().map(|address| address.value);
        addresses.filter(|address| !is_link_local(address.addr()))
    }

    /// The host routes for its own addresses, where those are not its connected routes.
    pub fn local_routes(&self, interface: InterfaceId) -> impl Iterator<Item = IpNet> {
        let far_end = &self.interface(interface).far_end;
        let has_far_hosts = matches!(far_end, Some(FarEnd::Discard(hosts)) if !hosts.is_empty());
        let own = self.subnets(interface);
        own.filter(move |net| has_far_hosts || net.prefix_len() < net.max_prefix_len())
            .map(|net| net.addr().into())
    }

    /// The nodes that have `prefix` as a local route. No statement sees that route, so none about it is proved.
    pub fn local_route_doubts(
        &self,
        prefix: IpNet,
    ) -> impl Iterator<Item = (NodeId, super::Doubt)> {
        let owners = self.owners(prefix.addr()).iter().copied();
        owners.filter(move |&own| self.local_routes(own).any(|host| host == prefix)).map(|own| {
            let what = "statements about the local route to a device's own address";
            (self.node_of(own), super::Doubt::unmodelled(self.interface(own).span, what))
        })
    }

    pub fn primary_address(&self, interface: InterfaceId, family: Family) -> Option<IpAddr> {
        let own = self.subnets(interface).map(|net| net.addr());
        own.chain(self.borrowed(interface)).find(|&address| Family::of(address) == family)
    }

    /// Where the config gives one.
    pub fn link_local(&self, interface: InterfaceId) -> Option<IpAddr> {
        let mut own = self.interface(interface).addresses.iter().map(|own| own.value.addr());
        own.find(|&address| is_link_local(address))
    }

    /// The address from which `interface` would send to `destination`.
    pub fn address_towards(&self, interface: InterfaceId, destination: IpAddr) -> Option<IpAddr> {
        let shared = self.subnets(interface).find(|net| net.contains(&destination));
        shared
            .map(|net| net.addr())
            .or_else(|| self.primary_address(interface, Family::of(destination)))
    }

    /// The addresses of all the node's interfaces, with their lengths.
    pub fn subnets_of(&self, node: NodeId) -> impl Iterator<Item = IpNet> {
        self.addressed(node).iter().flat_map(|&id| self.subnets(id))
    }

    /// The node's interface that has `address`, whether or not it is up.
    pub fn owner_on(&self, node: NodeId, address: IpAddr) -> Option<InterfaceId> {
        self.owners(address).iter().copied().find(|&id| self.node_of(id) == node)
    }

    /// The interface that the neighbour is directly on, whether or not it is up.
    pub fn port_towards(&self, peer: PeerId) -> Option<InterfaceId> {
        self.link(peer).or(self.attached_to(self.peer_node(peer), self.neighbor(peer).address))
    }

    /// The node's interface with a subnet that holds `address`, whether or not it is up.
    pub fn attached_to(&self, node: NodeId, address: IpAddr) -> Option<InterfaceId> {
        let holds = |&id: &InterfaceId| self.subnets(id).any(|net| net.contains(&address));
        self.addressed(node)
            .iter()
            .copied()
            .filter(holds)
            .min_by_key(|&id| self.interface(id).shutdown.is_some())
    }

    /// The interfaces configured with this address, real or virtual, whether or not they are up.
    pub fn owners(&self, address: IpAddr) -> &[InterfaceId] {
        self.owners.get(&address).map_or(&[], Vec::as_slice)
    }

    /// The line that gives `interface` this address, real or virtual.
    pub fn address_line(&self, interface: InterfaceId, address: IpAddr) -> Option<Span> {
        let Interface { addresses, virtual_addresses, .. } = self.interface(interface);
        let real = addresses.iter().find(|own| own.value.addr() == address).map(|own| own.span);
        real.or(virtual_addresses.iter().find(|own| own.address == address).map(|own| own.span))
    }

    pub fn owned_addresses(&self) -> impl Iterator<Item = IpAddr> {
        self.owners.keys().copied()
    }

    pub fn peers(&self) -> impl Iterator<Item = PeerId> + use<> {
        ids(0..self.peers.len())
    }

    pub fn peers_of(
        &self,
        node: NodeId,
    ) -> impl DoubleEndedIterator<Item = PeerId> + Clone + use<> {
        ids(self.nodes[node].peers.clone())
    }

    pub fn peer_at(&self, node: NodeId, address: IpAddr) -> Option<PeerId> {
        self.peer_by_address.get(&(node, address)).copied()
    }

    /// The neighbours that name `node`, on the nodes that have `address`.
    pub fn peers_facing(&self, node: NodeId, address: IpAddr) -> impl Iterator<Item = PeerId> {
        let nodes = |address| self.owners(address).iter().map(|&owner| self.node_of(owner));
        let far = nodes(address).flat_map(|far| self.peers_of(far));
        far.filter(move |&peer| nodes(self.neighbor(peer).address).any(|named| named == node))
    }

    pub fn peer_node(&self, peer: PeerId) -> NodeId {
        self.peers[peer]
    }

    pub fn peer_device(&self, peer: PeerId) -> DeviceId {
        self.device(self.peers[peer])
    }

    pub fn speaker(&self, peer: PeerId) -> &Bgp {
        self.vrf(self.peers[peer]).bgp.as_ref().expect("peers are made from a node's BGP speaker")
    }

    pub fn neighbor(&self, peer: PeerId) -> &Neighbor {
        &self.speaker(peer).neighbors[peer.index() - self.nodes[self.peers[peer]].peers.start]
    }

    /// The interface that a link-local neighbour is on.
    pub fn link(&self, peer: PeerId) -> Option<InterfaceId> {
        Some(self.interface_id(self.device(self.peers[peer]), self.neighbor(peer).link()?))
    }

    /// Another table of its device may give `node` routes of this family.
    pub fn is_leaked_to(&self, node: NodeId, family: Family) -> bool {
        let (config, to) = (&self.router(node).config, self.vrf_index(node));
        let leaks = |from| config.bgp_leak(self.vrf_index(from), to, family).is_some();
        !self.vrf(node).leaks.is_empty() || self.siblings(node).any(leaks)
    }

    /// The session's packets take a connected subnet, whatever routes there are. Only a static route
    /// turns those of a single hop aside.
    pub fn keeps_to_link(&self, peer: PeerId) -> bool {
        let (node, neighbor) = (self.peer_node(peer), self.neighbor(peer));
        let is_diverted = || {
            let length = |net: IpNet| net.contains(&neighbor.address).then(|| net.prefix_len());
            let longest = self.vrf(node).statics.iter().filter_map(|own| length(own.prefix)).max();
            longest.is_some() && longest > self.subnets_of(node).filter_map(length).min()
        };
        self.link(peer).is_some() || neighbor.is_single_hop() && !is_diverted()
    }
}
