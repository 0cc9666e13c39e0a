//! Segments and cables for the interfaces that no layer-1 file lists, going by their subnets.

use std::collections::{BTreeMap, BTreeSet};
use std::net::IpAddr;

use cfglint_parser::model::{InterfaceKind, StaticTarget};
use ipnet::IpNet;
use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Inventory;
use super::cabling::{Cabling, Join, Link};
use crate::ids::{DeviceId, InterfaceId};

pub(super) fn add_unlisted(inventory: &Inventory, cabling: &mut Cabling) {
    let listed: FxHashSet<_> = cabling.cables.iter().flatten().copied().collect();
    let unlisted = inventory.interfaces().filter(|&id| {
        let interface = inventory.interface(id);
        !matches!(interface.kind, InterfaceKind::Loopback | InterfaceKind::Virtual)
            && !interface.addresses.is_empty()
            && !cabling.ports(id).iter().any(|port| listed.contains(port))
    });
    let segments = segments(inventory, &unlisted.collect_vec());
    for members in &segments {
        let joins = members[1..].iter().map(|other| [members[0].index(), other.index()]);
        cabling.joins.extend(joins.map(|slots| Join { slots, needs: None }));
    }
    let usage = Usage::new(inventory);
    let cabled = segments.into_iter().filter_map(|mut members| {
        members.retain(|&id| inventory.interface(id).shutdown.is_none());
        usage.medium(inventory, &members).map(|medium| (members, medium))
    });
    add_links(inventory, cabling, &cabled.collect_vec());
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Medium {
    /// Routers route through each other over it, so two of them are taken to share a cable.
    Transit,
    /// Hosts may be on it too, so each router has a cable of its own.
    Lan,
}

fn segments(inventory: &Inventory, interfaces: &[InterfaceId]) -> Vec<Vec<InterfaceId>> {
    let mut by_subnet: BTreeMap<IpNet, Vec<(InterfaceId, IpAddr)>> = BTreeMap::new();
    for &id in interfaces {
        for address in inventory.subnets(id) {
            by_subnet.entry(address.trunc()).or_default().push((id, address.addr()));
        }
    }
    let lengths: BTreeSet<u8> = by_subnet.keys().map(IpNet::prefix_len).collect();
    let vrf_name = |id| inventory.vrf(inventory.node_of(id)).name.as_str();
    let mut sets = UnionFind::new(inventory.interfaces().count());
    for (subnet, members) in &by_subnet {
        // VRFs may each use the same subnet. They may also meet on one, under different names.
        let by_vrf = members.iter().into_group_map_by(|(id, _)| vrf_name(*id));
        let is_reused = !members.iter().map(|(_, address)| address).all_unique()
            || by_vrf.values().all(|members| members.len() > 1);
        for (id, _) in members {
            let first = if is_reused { by_vrf[vrf_name(*id)][0].0 } else { members[0].0 };
            sets.union(first.index(), id.index());
        }
        // Ends with different masks still talk if each has the other in its subnet.
        let wider = lengths.range(..subnet.prefix_len()).filter_map(|&length| {
            by_subnet.get(&IpNet::new(subnet.network(), length).ok()?.trunc())
        });
        for &(other, _) in wider.flatten().filter(|(_, address)| subnet.contains(address)) {
            for (id, _) in members.iter().filter(|(id, _)| vrf_name(*id) == vrf_name(other)) {
                sets.union(other.index(), id.index());
            }
        }
    }
    let by_root = interfaces.iter().copied().into_group_map_by(|id| sets.find(id.index()));
    by_root.into_values().sorted().collect()
}

/// The interfaces over which routing could send packets to another router.
struct Usage {
    /// True unless passive.
    ospf: FxHashMap<InterfaceId, bool>,
    /// With a BGP neighbour or a static route's next hop on them.
    next_hop: FxHashSet<InterfaceId>,
}

fn has_no_hosts(subnet: IpNet) -> bool {
    (1..=2).contains(&(subnet.max_prefix_len() - subnet.prefix_len()))
}

impl Usage {
    fn new(inventory: &Inventory) -> Usage {
        let all_ospf = inventory.processes().flat_map(|process| inventory.ospf_interfaces(process));
        let ospf = all_ospf.map(|(id, ospf)| (id, ospf.passive.is_none())).collect();
        let mut next_hop = FxHashSet::default();
        for node in inventory.nodes() {
            let neighbors = inventory.peers_of(node).map(|peer| inventory.neighbor(peer).address);
            let mut routers: BTreeSet<_> = neighbors.collect();
            // A static route to an unknown address may well lead to a host, such as a server.
            let mut unknown = BTreeSet::new();
            for route in &inventory.vrf(node).statics {
                let address = match route.target {
                    StaticTarget::Address { address, .. } => address,
                    StaticTarget::Interface { interface, .. } => {
                        next_hop.insert(inventory.interface_id(inventory.device(node), interface));
                        continue;
                    }
                    StaticTarget::Discard => continue,
                };
                if route.prefix.prefix_len() == 0 || !inventory.owners(address).is_empty() {
                    routers.insert(address);
                } else {
                    unknown.insert(address);
                }
            }
            let holds = |set: &BTreeSet<IpAddr>, subnet: IpNet| {
                set.range(subnet.network()..=subnet.broadcast()).next().is_some()
            };
            next_hop.extend(inventory.addressed(node).iter().filter(|&&id| {
                let mut subnets = inventory.subnets(id);
                subnets.any(|net| holds(&routers, net) || has_no_hosts(net) && holds(&unknown, net))
            }));
        }
        Usage { ospf, next_hop }
    }

    /// `None` if the segment faces hosts, even with two routers attached to it.
    fn medium(&self, inventory: &Inventory, members: &[InterfaceId]) -> Option<Medium> {
        let has_gateway =
            members.iter().any(|&id| !inventory.interface(id).virtual_addresses.is_empty());
        let is_transit = members.iter().any(|id| self.next_hop.contains(id))
            || members.iter().filter(|id| self.ospf.get(id) == Some(&true)).count() > 1
            || members.len() > 1 && inventory.subnets(members[0]).any(has_no_hosts);
        let faces_hosts = members.len() < 2
            || has_gateway
            || members.iter().all(|id| self.ospf.get(id) == Some(&false));
        match (is_transit, has_gateway) {
            (true, false) => Some(Medium::Transit),
            _ => (is_transit || !faces_hosts).then_some(Medium::Lan),
        }
    }
}

fn add_links(
    inventory: &Inventory,
    cabling: &mut Cabling,
    segments: &[(Vec<InterfaceId>, Medium)],
) {
    let mut facing: BTreeMap<InterfaceId, BTreeSet<InterfaceId>> = BTreeMap::new();
    let mut shared = BTreeSet::new();
    let mut stand_ins = BTreeMap::new();
    for (members, medium) in segments {
        let devices: Vec<DeviceId> = members.iter().map(|&id| inventory.device_of(id)).collect();
        let mut plug =
            |id: InterfaceId| match (inventory.interface(id).kind, &cabling.carriers[id][..]) {
                (InterfaceKind::Sub { .. } | InterfaceKind::Vlan(_), &[only]) => only,
                // Which switch port leads to the other routers is unknown. SVIs that face the same
                // routers may share a cable, so the first of them stands for it.
                (InterfaceKind::Vlan(_), _) => {
                    let key = (inventory.device_of(id), devices.clone());
                    let stand_in = *stand_ins.entry(key).or_insert(id);
                    cabling.carriers[id] = if stand_in == id { Vec::new() } else { vec![stand_in] };
                    stand_in
                }
                _ => id,
            };
        let plugs = members.iter().map(|&id| plug(id)).collect_vec();
        match plugs[..] {
            // Units of one port may lead to many outside routers without making it a shared LAN.
            [only] => drop(facing.entry(only).or_default()),
            [a, b] if a != b && *medium == Medium::Transit => {
                facing.entry(a).or_default().insert(b);
                facing.entry(b).or_default().insert(a);
            }
            _ => shared.extend(plugs),
        }
    }
    let sole_peer = |plug: &InterfaceId| {
        let peers = facing.get(plug).filter(|_| !shared.contains(plug))?;
        peers.iter().copied().exactly_one().ok()
    };
    for plug in facing.keys().chain(&shared) {
        let live_ports = |plug| {
            let ports = cabling.ports(plug).into_iter();
            ports.filter(|&port| inventory.interface(port).shutdown.is_none()).collect_vec()
        };
        let near = live_ports(*plug);
        let far = sole_peer(plug).filter(|peer| sole_peer(peer) == Some(*plug)).map(live_ports);
        // The members of two bundles are paired in order.
        let far = far.filter(|far| far.len() == near.len()).unwrap_or_default();
        for (index, port) in near.into_iter().enumerate() {
            let ends = [Some(port), far.get(index).copied()].into_iter().flatten().sorted();
            cabling.links.push(Link { ends: ends.collect() });
        }
    }
}
