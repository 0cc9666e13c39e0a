//! Summaries at the edge of a class A, B or C network: `auto-summary`, and RIP version 1.

use std::net::IpAddr;

use cfglint_parser::model::{Family, Flavour, Vector};
use ipnet::IpNet;

use super::adjacency::speaks;
use super::graph::Link;
use crate::ids::InterfaceId;
use crate::network::Network;

/// The classful network that `prefix` is, or is a subnet of.
pub(crate) fn classful(prefix: IpNet) -> Option<IpNet> {
    let IpAddr::V4(address) = prefix.addr() else { return None };
    let length = match address.octets()[0] {
        0..128 => 8,
        128..192 => 16,
        _ => 24,
    };
    IpNet::new(prefix.addr(), length)
        .ok()
        .filter(|_| prefix.prefix_len() >= length)
        .map(|n| n.trunc())
}

pub(crate) fn sends_classful(vector: &Vector) -> bool {
    vector.auto_summary.is_some() || vector.interfaces.iter().any(|own| own.sends.value[0])
}

pub(super) fn is_in(network: &Network, interface: InterfaceId, major: IpNet) -> bool {
    network.primary_address(interface, Family::V4).is_some_and(|address| major.contains(&address))
}

impl Link<'_> {
    /// Its updates carry no prefix lengths.
    fn is_maskless(&self) -> bool {
        !speaks(self.sender, self.receiver, 2)
    }

    /// The sender puts `major` in place of its subnets here.
    pub(super) fn summarises(&self, network: &Network, major: IpNet) -> bool {
        let vector = network.vector(self.sender.process);
        let mut own = vector.interfaces.iter().flat_map(|own| &own.advertises);
        (vector.auto_summary.is_some() || self.is_maskless())
            && !is_in(network, self.sender.interface, major)
            // EIGRP summarises only the networks that the router is on.
            && (matches!(vector.flavour, Flavour::Rip(_)) || own.any(|net| major.contains(net)))
    }

    /// Whether the receiver can make sense of `prefix` (RFC 1058, section 3.2).
    pub(super) fn can_carry(&self, network: &Network, prefix: IpNet) -> bool {
        if !self.is_maskless() || prefix.prefix_len() == 0 {
            return true;
        }
        let Some(major) = classful(prefix) else { return false };
        if prefix == major {
            // A router with subnets of its own there does not believe a route to all of it.
            let own = network.addressed(network.node_of(self.receiver.interface)).iter();
            let mut subnets = own.flat_map(|&id| network.subnets(id));
            return !subnets
                .any(|net| major.contains(&net) && net.prefix_len() > major.prefix_len());
        }
        let link = network.subnets(self.sender.interface).find(|net| net.addr().is_ipv4());
        prefix.prefix_len() == 32 || link.is_some_and(|net| net.prefix_len() == prefix.prefix_len())
    }
}
