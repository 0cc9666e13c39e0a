//! Where the packets of a SOURCE enter the network, and the addresses that they come from.

use std::net::IpAddr;

use cfglint_parser::intent::Source;
use cfglint_parser::model::{DEFAULT_VRF, Family, bits};
use ipnet::IpNet;
use itertools::Itertools;

use super::{AddressSet, Entry};
use crate::ids::{DeviceId, InterfaceId, NodeId};
use crate::network::{NameError, Network, overlap};
use crate::routing::{Reader, Simulation};

#[derive(Clone, Debug)]
pub(crate) struct Start {
    pub entry: Entry,
    senders: Senders,
}

#[derive(Clone, Debug)]
enum Senders {
    /// The node, from any of its addresses.
    Device,
    /// Whoever sends through the interface.
    Anyone,
    /// Hosts on a subnet, which `gateways` are attached to as well.
    Hosts { addresses: AddressSet, gateways: Vec<InterfaceId> },
}

/// The addresses of `prefix` that a host could have: not a router's, nor a subnet's first or last.
/// Where the VRFs of `nodes` have a subnet, another VRF's use of it takes nothing away.
fn free_addresses(network: &Network, prefix: IpNet, nodes: &[NodeId]) -> AddressSet {
    let vrfs = nodes.iter().map(|&node| network.vrf(node).name.as_str()).unique().collect_vec();
    let is_local = |id| vrfs.contains(&network.vrf_name(id));
    let subnets = network.interfaces().flat_map(|id| network.subnets(id).map(move |net| (id, net)));
    let subnets = subnets.filter(|(_, net)| overlap(*net, prefix)).collect_vec();
    let counts = |id, address: &IpAddr| {
        let mut local =
            subnets.iter().filter(|(other, net)| net.contains(address) && is_local(*other));
        let meets = |other| {
            network.device_of(id) != network.device_of(other)
                && network.as_built.are_adjacent(id, other)
        };
        is_local(id) || local.all(|(other, _)| meets(*other))
    };
    let mut taken = Vec::new();
    for &(id, net) in &subnets {
        let has_edges = net.max_prefix_len() - net.prefix_len() > 1;
        let edges = [Some(net.network()), net.addr().is_ipv4().then(|| net.broadcast())];
        let shared = network.interface(id).virtual_addresses.iter().map(|shared| shared.address);
        let own =
            edges.into_iter().flatten().filter(|_| has_edges).chain([net.addr()]).chain(shared);
        taken.extend(
            own.filter(|address| prefix.contains(address) && counts(id, address)).map(bits),
        );
    }
    AddressSet::from(prefix).without(taken.into_iter())
}

/// What a prefix means to `nodes`: its hosts, or if it has no room for any, its routers.
pub(crate) fn hosts(network: &Network, prefix: IpNet, nodes: &[NodeId]) -> AddressSet {
    let routers = network.owned_addresses().filter(|a| prefix.contains(a)).map(bits).collect();
    [free_addresses(network, prefix, nodes), routers]
        .into_iter()
        .find(|set| !set.is_empty())
        .unwrap_or(prefix.into())
}

/// Of the interfaces on a subnet, those that its hosts may send to: not a switch's management
/// address, and where some share a virtual address, only those.
fn gateways(network: &Network, mut attached: Vec<InterfaceId>, family: Family) -> Vec<InterfaceId> {
    let routes =
        |id| network.forwards(network.node_of(id), family) && !network.interface(id).management;
    let is_shared = |id| !network.interface(id).virtual_addresses.is_empty();
    for is_better in [&routes as &dyn Fn(InterfaceId) -> bool, &is_shared] {
        let all = attached.clone();
        let has_better = |id| {
            all.iter().any(|&other| is_better(other) && network.as_built.are_adjacent(id, other))
        };
        attached.retain(|&id| is_better(id) || !has_better(id));
    }
    attached
}

fn nothing(message: String, help: &str) -> NameError {
    NameError { message, help: Some(help.to_owned()) }
}

impl Start {
    /// Never empty.
    pub fn resolve(
        network: &Network,
        source: &Source,
        vrf: Option<&str>,
        family: Family,
    ) -> Result<Vec<Start>, NameError> {
        match source {
            Source::Devices(glob) => Start::devices(network, &network.devices_matching(glob)?, vrf),
            Source::Hosts(prefix) if Family::of(prefix.addr()) != family => Err(nothing(
                format!("`{prefix}` and the destination are of different address families"),
                "make both IPv4, or both IPv6",
            )),
            Source::Hosts(prefix) => Start::in_prefix(network, *prefix, vrf),
            Source::Interface { devices, interface } => {
                let named = network.devices_matching(devices)?.into_iter();
                let (found, mut missing): (Vec<_>, Vec<_>) = named
                    .map(|device| network.interface_named(device, interface))
                    .partition_result();
                if found.is_empty() {
                    return Err(missing.remove(0));
                }
                let routed = routed(network, &found, vrf)?.into_iter();
                Ok(routed
                    .map(|id| Start { entry: Entry::Arriving(id), senders: Senders::Anyone })
                    .collect())
            }
        }
    }

    /// The devices' own traffic. Those that lack the VRF, or any address in it, send none.
    pub fn devices(
        network: &Network,
        devices: &[DeviceId],
        vrf: Option<&str>,
    ) -> Result<Vec<Start>, NameError> {
        let vrf = vrf.unwrap_or(DEFAULT_VRF);
        let nodes =
            devices.iter().filter_map(|&device| network.node_named(device, vrf)).collect_vec();
        if nodes.is_empty() {
            let vrfs = devices.iter().flat_map(|&device| &network.routers[device].config.vrfs);
            let message = format!("the source has no VRF `{vrf}`");
            return Err(NameError::new(message, vrf, vrfs.map(|vrf| vrf.name.as_str())));
        }
        let mut senders =
            nodes.iter().filter(|&&node| !network.addressed(node).is_empty()).collect_vec();
        if senders.is_empty() {
            senders = nodes.iter().collect();
        }
        Ok(senders
            .into_iter()
            .map(|&node| Start { entry: Entry::Own(node), senders: Senders::Device })
            .collect())
    }

    /// The hosts on an interface.
    pub fn on_interface(
        network: &Network,
        interface: InterfaceId,
        vrf: Option<&str>,
        family: Family,
    ) -> Result<Vec<Start>, NameError> {
        let mut starts = Vec::new();
        for id in routed(network, &[interface], vrf)? {
            for own in network.subnets(id).filter(|net| Family::of(net.addr()) == family) {
                let others = hosts(network, own.trunc(), &[network.node_of(id)])
                    .without([bits(own.addr())].into_iter());
                starts.push(match others.is_empty() {
                    true => Start::own(network.node_of(id), own.addr()),
                    false => Start::hosts(id, others, Vec::new()),
                });
            }
        }
        if starts.is_empty() {
            let message = format!(
                "{} has no address of the destination's family",
                network.full_name(interface)
            );
            return Err(nothing(message, "name the source with `from`"));
        }
        Ok(starts)
    }

    fn in_prefix(
        network: &Network,
        prefix: IpNet,
        vrf: Option<&str>,
    ) -> Result<Vec<Start>, NameError> {
        let in_vrf = |&id: &InterfaceId| vrf.is_none_or(|vrf| network.vrf_name(id) == vrf);
        let subnets = network
            .interfaces()
            .filter(in_vrf)
            .flat_map(|id| network.subnets(id).map(move |net| (net, id)));
        let attached = subnets.filter(|(net, _)| overlap(*net, prefix)).collect_vec();
        let mut starts = Vec::new();
        for (subnet, attached) in attached
            .iter()
            .map(|(net, id)| (net.trunc(), *id))
            .into_group_map()
            .into_iter()
            .sorted()
        {
            let part = if prefix.contains(&subnet) { subnet } else { prefix };
            let gateways = gateways(network, attached, Family::of(prefix.addr()));
            for &id in &gateways {
                let addresses = free_addresses(network, part, &[network.node_of(id)]);
                let peers = gateways
                    .iter()
                    .copied()
                    .filter(|&other| network.as_built.are_adjacent(id, other));
                starts.extend(
                    (!addresses.is_empty()).then(|| Start::hosts(id, addresses, peers.collect())),
                );
            }
        }
        // A subnet that is shut down has no hosts, unless it is all that the prefix could mean.
        let is_live =
            |start: &Start| matches!(start.entry, Entry::Arriving(id) if network.intact.is_up(id));
        if starts.iter().any(is_live) {
            starts.retain(is_live);
        }
        if starts.is_empty() {
            let routers = attached.iter().filter(|(net, _)| prefix.contains(&net.addr()));
            starts.extend(routers.map(|(net, id)| Start::own(network.node_of(*id), net.addr())));
        }
        if starts.is_empty() {
            let place = vrf.map(|vrf| format!(" in VRF `{vrf}`")).unwrap_or_default();
            let help = "for packets from outside, name where they arrive: `from DEVICE:INTERFACE`";
            return Err(nothing(format!("no interface{place} has hosts in {prefix}"), help));
        }
        Ok(starts)
    }

    fn hosts(interface: InterfaceId, addresses: AddressSet, gateways: Vec<InterfaceId>) -> Start {
        Start { entry: Entry::Arriving(interface), senders: Senders::Hosts { addresses, gateways } }
    }

    fn own(node: NodeId, address: IpAddr) -> Start {
        let addresses = [bits(address)].into_iter().collect();
        Start {
            entry: Entry::Own(node),
            senders: Senders::Hosts { addresses, gateways: Vec::new() },
        }
    }

    /// What `trace --from` makes of this entry alone.
    pub fn plain(entry: Entry) -> Start {
        Start {
            entry,
            senders: if matches!(entry, Entry::Own(_)) { Senders::Device } else { Senders::Anyone },
        }
    }

    pub fn device(&self, network: &Network) -> DeviceId {
        network.device(self.entry.node(network))
    }

    /// No packet enters here: a failed device sends nothing, hosts use another gateway, and nothing
    /// crosses a failed link.
    pub fn is_idle(&self, simulation: &Simulation) -> bool {
        let network = simulation.network;
        if simulation.topology.has_failed(self.device(network)) {
            return true;
        }
        let Entry::Arriving(interface) = self.entry else { return false };
        !simulation.topology.is_up(interface)
            && match &self.senders {
                Senders::Hosts { gateways, .. } => {
                    gateways.iter().any(|&id| simulation.topology.is_up(id))
                }
                Senders::Anyone | Senders::Device => network.intact.is_up(interface),
            }
    }

    /// The interfaces with all of which down its packets are lost on the way in, if they can be.
    pub fn ways_in(&self, network: &Network) -> Option<Vec<InterfaceId>> {
        let Entry::Arriving(own) = self.entry else { return None };
        match &self.senders {
            Senders::Hosts { gateways, .. } => Some([&[own], &gateways[..]].concat()),
            Senders::Anyone | Senders::Device => (!network.intact.is_up(own)).then(|| vec![own]),
        }
    }

    /// Never empty.
    pub fn addresses(&self, simulation: &Simulation, family: Family) -> AddressSet {
        let Simulation { network, topology, .. } = simulation;
        match (&self.senders, self.entry) {
            (Senders::Hosts { addresses, .. }, _) => addresses.clone(),
            (_, Entry::Arriving(_)) => family.everything().into(),
            (_, Entry::Own(node)) => {
                let live = network.addressed(node).iter().filter(|&&id| topology.is_up(id));
                let own = live.flat_map(|&id| network.subnets(id)).map(|net| net.addr());
                let own: AddressSet = own.filter(|&a| Family::of(a) == family).map(bits).collect();
                if own.is_empty() { [0].into_iter().collect() } else { own }
            }
        }
    }

    /// The source address that a real packet would most likely have.
    pub fn usual_address(&self, simulation: &Simulation, destination: IpAddr) -> IpAddr {
        let (network, family) = (simulation.network, Family::of(destination));
        let likely = match (&self.senders, self.entry) {
            (Senders::Hosts { .. }, _) => None,
            (_, Entry::Own(node)) => {
                Reader::new(simulation).lookup(node, destination).and_then(|(_, route)| {
                    network.address_towards(route.hops.first()?.interface, destination).map(bits)
                })
            }
            (_, Entry::Arriving(id)) => {
                network.subnets(id).find(|net| Family::of(net.addr()) == family).and_then(|own| {
                    let taken =
                        network.intact.neighbors(id).flat_map(|other| network.subnets(other));
                    let taken = taken.map(|net| net.addr()).chain([own.addr(), own.network()]);
                    let far = network
                        .intact
                        .neighbors(id)
                        .find_map(|other| network.address_towards(other, own.addr()));
                    let is_link = own.max_prefix_len() - own.prefix_len() <= 2;
                    far.filter(|_| is_link)
                        .map(bits)
                        .or_else(|| AddressSet::from(own).without(taken.map(bits)).typical_member())
                })
            }
        };
        family.address(
            likely.or_else(|| self.addresses(simulation, family).typical_member()).unwrap_or(0),
        )
    }
}

fn routed(
    network: &Network,
    interfaces: &[InterfaceId],
    vrf: Option<&str>,
) -> Result<Vec<InterfaceId>, NameError> {
    let mut routed = interfaces.iter().flat_map(|&id| network.routed_over(id)).collect_vec();
    routed.retain(|&id| vrf.is_none_or(|vrf| network.vrf_name(id) == vrf));
    if routed.is_empty() {
        let place = vrf.map(|vrf| format!(" in VRF `{vrf}`")).unwrap_or_default();
        let message = format!("{} has no address{place}", network.full_name(interfaces[0]));
        return Err(nothing(message, "name an interface that routes packets"));
    }
    Ok(routed)
}
