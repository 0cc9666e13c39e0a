//! Devices, joined into a network: what is cabled to what, and what a failure takes down.

mod audience;
mod cabling;
mod design;
mod domains;
mod faults;
mod gaps;
mod inference;
mod inventory;
mod layer1;
mod links;
mod mates;
mod names;
mod peering;
mod processes;
mod realms;
mod stakes;
mod switched;
mod topology;
mod ways;
mod wires;
mod wiring;

use std::net::IpAddr;
use std::sync::OnceLock;

use cfglint_parser::{FileId, Span};
use index_vec::IndexVec;
use ipnet::IpNet;

use crate::cancel::Cancel;
use crate::diagnostic::Diagnostic;
use crate::ids::{DeviceId, InterfaceId, NodeId, PeerId};
use audience::Audience;
use cabling::Cabling;
pub(crate) use cabling::{Link, carries};
pub(crate) use domains::Domains;
use faults::Outage;
pub(crate) use faults::{Budget, Fault};
pub(crate) use gaps::{Doubt, Doubts, Gaps, Uncertainty, infrastructure};
pub(crate) use inventory::{Inventory, Router};
pub(crate) use links::has_no_hosts;
pub(crate) use mates::{Mate, Mates};
pub(crate) use names::NameError;
pub(crate) use peering::Outsider;
pub(crate) use processes::Membership;
pub(crate) use stakes::Stakes;
pub(crate) use switched::Switched;
pub(crate) use topology::Topology;
pub(crate) use wires::{Wire, Wires};
pub(crate) use wiring::Crossing;
use wiring::Wiring;

pub(crate) const LINK_LOCAL_ONLY: &str =
    "links with only link-local addresses, without a layer-1 file";

pub(crate) struct Network {
    inventory: Inventory,
    cabling: Cabling,
    outages: Vec<Outage>,
    wiring: OnceLock<Wiring>,
    external: IndexVec<PeerId, bool>,
    pub audiences: IndexVec<NodeId, Audience>,
    /// With nothing failed.
    pub intact: Topology,
    /// With nothing shut down either: who is meant to be adjacent.
    pub as_built: Topology,
    pub gaps: Gaps,
    pub cancel: Cancel,
}

impl std::ops::Deref for Network {
    type Target = Inventory;

    fn deref(&self) -> &Inventory {
        &self.inventory
    }
}

/// An address, an AS, and for a link-local address the link.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Identity(IpAddr, u32, Option<InterfaceId>);

impl Network {
    pub fn new(
        routers: Vec<Router>,
        layer1_files: &[(FileId, &str)],
        outsiders: &[Outsider],
        cancel: Cancel,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Network {
        let mut inventory = peering::settle(routers, outsiders);
        let cabling =
            Cabling::new(&inventory, &layer1::read(&inventory, layer1_files, diagnostics));
        let unplaced = inference::unplaced(&inventory, &cabling);
        for (device, gap) in cabling.guesses.iter().cloned().chain(unplaced) {
            inventory.routers[device].config.gaps.push(gap);
        }
        let intact = Topology::intact(&inventory, &cabling);
        let gaps = Gaps::new(&inventory, &cabling, &intact);
        let as_built = Topology::as_built(&inventory, &cabling);
        let is_external = |peer| !peering::has_far_end(&inventory, &as_built, peer);
        let external: IndexVec<PeerId, bool> = inventory.peers().map(is_external).collect();
        let audience = |node| Audience::new(&inventory, node, |peer| external[peer]);
        let audiences = inventory.nodes().map(audience).collect();
        let outages = Outage::all(&inventory, &cabling);
        Network {
            inventory,
            cabling,
            outages,
            wiring: OnceLock::new(),
            external,
            audiences,
            intact,
            as_built,
            gaps,
            cancel,
        }
    }

    /// The neighbour's config is not in the network.
    pub fn is_external(&self, peer: PeerId) -> bool {
        self.external[peer]
    }

    /// The devices that a neighbour may be: none if it is external, and seldom more than one.
    pub fn far_devices(&self, peer: PeerId) -> Vec<DeviceId> {
        let owners =
            || self.owners_seen_from(Some(self.peer_device(peer)), self.neighbor(peer).address);
        let ends: Vec<_> = match self.link(peer) {
            _ if self.is_external(peer) => Vec::new(),
            Some(link) if self.as_built.neighbors(link).next().is_some() => {
                self.as_built.neighbors(link).collect()
            }
            _ => owners().into_iter().map(|(id, _)| id).collect(),
        };
        ends.into_iter().map(|id| self.device_of(id)).collect()
    }

    /// A router from outside the network could send it BGP routes.
    pub fn has_external_neighbors(&self) -> bool {
        let mut speakers = self.nodes().filter_map(|node| self.vrf(node).bgp.as_ref());
        self.external.raw.contains(&true) || speakers.any(|bgp| !bgp.ranges.is_empty())
    }

    /// What tells one external neighbour from another.
    pub fn identity(&self, peer: PeerId) -> Identity {
        let neighbor = self.neighbor(peer);
        Identity(neighbor.address, neighbor.remote_as.value, self.link(peer))
    }

    /// The cables that can fail.
    pub fn links(&self) -> &[Link] {
        &self.cabling.links
    }

    /// Those of them that are not shut down.
    pub fn live_links(&self) -> impl Iterator<Item = &Link> {
        self.links().iter().filter(|link| link.ends.iter().all(|&end| self.intact.is_up(end)))
    }

    /// The nodes that may answer `out`'s ARP request for `target` because they have a route to it.
    pub fn proxies(&self, out: InterfaceId, target: IpAddr) -> impl Iterator<Item = NodeId> {
        let is_far = target.is_ipv4() && !self.subnets(out).any(|net| net.contains(&target));
        let neighbors = is_far.then(|| self.as_built.neighbors(out)).into_iter().flatten();
        neighbors.filter(|&far| self.interface(far).proxy_arp).map(|far| self.node_of(far))
    }

    /// The ports that the layer-1 file joins: the two of a cable, or all on an unseen switch.
    pub fn listed_cables(&self) -> &[Vec<InterfaceId>] {
        &self.cabling.listed
    }

    /// A subinterface's parent, a bundle's members, or the switch ports in an SVI's VLAN.
    pub fn carriers(&self, interface: InterfaceId) -> &[InterfaceId] {
        &self.cabling.carriers[interface]
    }

    /// The physical ports beneath an interface.
    pub fn ports(&self, interface: InterfaceId) -> Vec<InterfaceId> {
        self.cabling.ports(interface)
    }

    /// The ports that go down when `interface` loses its cable, or all of its cables.
    pub fn ports_failing_with(&self, interface: InterfaceId) -> Vec<InterfaceId> {
        self.cabling.ports_failing_with(self, interface)
    }

    /// The interfaces with an address that `interface` stands for: itself, its units, or the SVIs
    /// of the VLANs that it switches.
    pub fn routed_over(&self, interface: InterfaceId) -> Vec<InterfaceId> {
        let is_routed = |&id: &InterfaceId| {
            !self.interface(id).addresses.is_empty() || self.borrowed(id).is_some()
        };
        if is_routed(&interface) {
            return vec![interface];
        }
        let stem = format!("{}.", self.interface(interface).name);
        let is_above = |&id: &InterfaceId| {
            self.cabling.carriers[id].contains(&interface)
                || self.interface(id).name.starts_with(&stem)
        };
        self.interfaces_of(self.device_of(interface)).filter(is_routed).filter(is_above).collect()
    }

    /// The interfaces that have `address`, with the lines that give it. Where VRFs or links reuse
    /// an address, a device means those that it is cabled to.
    pub fn owners_seen_from(
        &self,
        device: Option<DeviceId>,
        address: IpAddr,
    ) -> Vec<(InterfaceId, Span)> {
        let is_near = |&id: &InterfaceId| {
            self.as_built.neighbors(id).any(|other| Some(self.device_of(other)) == device)
        };
        let (near, far): (Vec<_>, Vec<_>) = self.owners(address).iter().copied().partition(is_near);
        let meant = if near.is_empty() { far } else { near };
        meant.into_iter().filter_map(|id| Some((id, self.address_line(id, address)?))).collect()
    }

    /// How many times less bandwidth `interface` has for the members of its bundle that are down.
    pub fn slowdown(&self, topology: &Topology, interface: InterfaceId) -> f64 {
        let ports = self.cabling.ports(interface);
        let enabled = ports.iter().filter(|&&port| self.interface(port).shutdown.is_none()).count();
        let live = ports.iter().filter(|&&port| topology.is_up(port)).count();
        enabled.max(1) as f64 / live.max(1) as f64
    }

    /// The line that shuts `interface` down, or what it runs over.
    pub fn shutdown(&self, interface: InterfaceId) -> Option<Span> {
        let far_ends =
            self.cabling.cables.iter().filter(|ends| ends.contains(&interface)).flatten();
        self.interface(interface)
            .shutdown
            .or_else(|| self.cabling.carriers[interface].iter().find_map(|&id| self.shutdown(id)))
            .or_else(|| far_ends.into_iter().find_map(|&id| self.interface(id).shutdown))
    }

    pub fn topology(&self, failed_ports: &[InterfaceId]) -> Topology {
        self.intact.after(self, &self.cabling, failed_ports)
    }
}

pub(crate) fn is_link_local(address: IpAddr) -> bool {
    matches!(address, IpAddr::V6(address) if address.is_unicast_link_local())
}

/// `inner` is a longer prefix within `outer`.
pub(crate) fn is_inside(inner: IpNet, outer: IpNet) -> bool {
    inner != outer && outer.contains(&inner)
}

pub(crate) fn overlap(a: IpNet, b: IpNet) -> bool {
    a.contains(&b.trunc()) || b.contains(&a.trunc())
}
