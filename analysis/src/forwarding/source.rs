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
    /// Hosts on a subnet, which all of `gateways` are attached to.
    Hosts { addresses: AddressSet, gateways: Vec<InterfaceId> },
}

/// The addresses of `prefix` that a host could have: not a router's, nor a subnet's first or last.
fn free_addresses(network: &Network, prefix: IpNet) -> AddressSet {
    let subnets = network.interfaces().flat_map(|id| network.subnets(id));
    let edges = subnets.filter(|net| net.max_prefix_len() - net.prefix_len() > 1).flat_map(|net| {
        [Some(net.network()), net.addr().is_ipv4().then(|| net.broadcast())].into_iter().flatten()
    });
    let taken = network.owned_addresses().chain(edges).filter(|address| prefix.contains(address));
    AddressSet::from(prefix).without(taken.map(bits))
}

/// What a prefix means in an assertion: its hosts, or if it has no room for any, its routers.
pub(crate) fn hosts(network: &Network, prefix: IpNet) -> AddressSet {
    let routers = || network.owned_addresses().filter(|a| prefix.contains(a)).map(bits).collect();
    [free_addresses(network, prefix), routers()]
        .into_iter()
        .find(|set| !set.is_empty())
        .unwrap_or(prefix.into())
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
                let others = hosts(network, own.trunc()).without([bits(own.addr())].into_iter());
                starts.push(match others.is_empty() {
                    true => Start::own(network.node_of(id), own.addr()),
                    false => Start::hosts(id, others, vec![id]),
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
        let in_vrf =
            |&id: &InterfaceId| vrf.is_none_or(|vrf| network.vrf(network.node_of(id)).name == vrf);
        let subnets = network
            .interfaces()
            .filter(in_vrf)
            .flat_map(|id| network.subnets(id).map(move |net| (net, id)));
        let attached = subnets.filter(|(net, _)| overlap(*net, prefix)).collect_vec();
        let mut starts = Vec::new();
        for (subnet, gateways) in attached
            .iter()
            .map(|(net, id)| (net.trunc(), *id))
            .into_group_map()
            .into_iter()
            .sorted()
        {
            let addresses =
                free_addresses(network, if prefix.contains(&subnet) { subnet } else { prefix });
            if !addresses.is_empty() {
                starts.extend(
                    gateways
                        .iter()
                        .map(|&id| Start::hosts(id, addresses.clone(), gateways.clone())),
                );
            }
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

    /// No packet enters here: hosts use another gateway, and nothing crosses a failed link.
    pub fn is_idle(&self, simulation: &Simulation) -> bool {
        let Entry::Arriving(interface) = self.entry else { return false };
        !simulation.topology.is_up(interface)
            && match &self.senders {
                Senders::Hosts { gateways, .. } => {
                    gateways.iter().any(|&id| simulation.topology.is_up(id))
                }
                Senders::Anyone | Senders::Device => simulation.network.intact.is_up(interface),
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
    routed.retain(|&id| vrf.is_none_or(|vrf| network.vrf(network.node_of(id)).name == vrf));
    if routed.is_empty() {
        let place = vrf.map(|vrf| format!(" in VRF `{vrf}`")).unwrap_or_default();
        let message = format!("{} has no address{place}", network.full_name(interfaces[0]));
        return Err(nothing(message, "name an interface that routes packets"));
    }
    Ok(routed)
}
