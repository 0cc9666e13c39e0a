//! Lines that the model leaves out, and how far their effect could go.

use std::net::IpAddr;

use ipnet::IpNet;

use super::{Family, InterfaceIndex, VrfIndex};
use crate::Span;

/// An unmodelled or invalid line that could change a verdict.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Gap {
    pub span: Span,
    /// Completes the sentence "cfglint does not model ...".
    pub feature: &'static str,
    pub reach: Reach,
}

impl Gap {
    /// The `feature` of a line that the router would refuse.
    pub const INVALID: &str = "a line with a syntax error";

    /// The `feature` of a line that puts a pool's or a remote site's prefix into the table.
    pub const ADDED_ROUTES: &str = "routes that NAT, IPsec or PPP adds";

    pub fn topic(&self) -> Topic {
        Topic::of(self.feature)
    }
}

/// What a line that is left out tells of the device's design.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Topic {
    /// It could mean anything.
    Unknown,
    /// The rest of the file is missing.
    CutOff,
    /// OSPF finds its neighbours in another way.
    NonBroadcast,
    /// Addresses behind the device may be hidden.
    Translation,
    /// Several switches may act as one gateway, as with EVPN.
    SharedGateways,
    /// BGP carries more than unicast routes.
    OtherFamilies,
    /// BGP has neighbours that the model lacks.
    Neighbors,
    /// Packets may follow labels to a BGP next hop, and not the tables of the routers between.
    Labels,
    Other,
}

impl Topic {
    /// By the feature's wording. The tests below tie that to lines of each dialect.
    pub(crate) fn of(feature: &str) -> Topic {
        match feature {
            Gap::INVALID => Topic::Unknown,
            _ if feature.starts_with("an unfamiliar") => Topic::Unknown,
            _ if feature.contains("non-broadcast") => Topic::NonBroadcast,
            _ if feature.starts_with("NAT") => Topic::Translation,
            _ if feature.starts_with("EVPN") => Topic::SharedGateways,
            "VXLAN" | "anycast gateways" | "multichassis link aggregation" => Topic::SharedGateways,
            "MPLS VPNs" | "VPN address families" | "this address family" => Topic::OtherFamilies,
            "segment routing" => Topic::Labels,
            _ if feature.contains("BGP neighbour") => Topic::Neighbors,
            _ => Topic::Other,
        }
    }
}

/// The most that a line could change. Too narrow a reach allows a false `proved`; too wide a
/// reach gives an `unknown` over an unrelated line. A `None` field means "any".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// Nothing by itself. That includes lines of policies, lists and filters: they stay in the
    /// model as unknown tests and actions, and cast doubt only on what gets as far as them.
    Nothing,
    /// The fate of packets that cross this interface, or with `None` this device: NAT, policy
    /// routing, a firewall zone.
    Packets { interface: Option<InterfaceIndex>, family: Option<Family> },
    /// The same, but only for packets that arrive on it.
    Arrivals { interface: InterfaceIndex, family: Family },
    /// Whether this BGP session comes up, and the routes that cross it.
    Session { vrf: VrfIndex, neighbor: IpAddr },
    /// This device's route for exactly this prefix, and so its neighbours' too.
    Prefix { vrf: VrfIndex, prefix: IpNet },
    /// What this table's recursive next hops resolve to, as with label-switched paths.
    Resolution { vrf: VrfIndex, family: Option<Family> },
    /// The routes that this table learns from other routers, as over an MPLS VPN.
    Learned { vrf: VrfIndex, family: Option<Family> },
    /// Which IS-IS adjacencies this table has, and so the routes to the prefixes that IS-IS carries.
    Adjacencies { vrf: Option<VrfIndex> },
    /// This device's routes for prefixes that overlap `within`, and so its neighbours' too.
    Routes { vrf: Option<VrfIndex>, family: Option<Family>, within: Option<IpNet> },
}

impl Reach {
    /// Any route of the device.
    pub const EVERYTHING: Reach = Reach::Routes { vrf: None, family: None, within: None };
}

#[cfg(test)]
mod tests {
    use super::Topic::{self, *};
    use crate::{Dialect, FileId, parse_config};

    #[track_caller]
    fn check(dialect: Dialect, cases: &[(&str, Topic)]) {
        for (lines, topic) in cases {
            let text = lines.replace(';', "\n") + "\n";
            let topics = parse_config(FileId(0), &text, dialect).device.topics;
            assert!(topics.contains(topic), "{lines}: {topics:?}");
        }
    }

    #[test]
    fn ios_lines_have_their_topics() {
        check(
            Dialect::Ios,
            &[
                ("router ospf 1; frobnicate", Unknown),
                ("router ospf 1; neighbor 10.0.0.2", NonBroadcast),
                ("interface Serial0; ip ospf network non-broadcast", NonBroadcast),
                ("interface Gi0/0; ip nat inside", Translation),
                ("router bgp 1; address-family l2vpn evpn", SharedGateways),
                ("router bgp 1; address-family vpnv4", OtherFamilies),
                ("router bgp 1; address-family l2vpn vpls", OtherFamilies),
                ("router ospf 1; segment-routing mpls", Labels),
                ("router isis; segment-routing mpls", Labels),
            ],
        );
    }

    #[test]
    fn nxos_lines_have_their_topics() {
        check(
            Dialect::Nxos,
            &[
                ("nv overlay evpn", SharedGateways),
                ("fabric forwarding anycast-gateway-mac 0000.2222.3333", SharedGateways),
                ("vlan 10; vn-segment 10010", SharedGateways),
                ("router bgp 1; neighbor Ethernet1/1", Neighbors),
                ("segment-routing", Labels),
            ],
        );
    }

    #[test]
    fn junos_lines_have_their_topics() {
        check(
            Dialect::Junos,
            &[
                ("set protocols ospf frobnicate", Unknown),
                ("set protocols ospf area 0 interface ge-0/0/0.0 neighbor 10.0.0.2", NonBroadcast),
                ("set security nat source rule-set OUT from zone trust", Translation),
                ("set protocols evpn encapsulation vxlan", SharedGateways),
                ("set interfaces ae0 esi all-active", SharedGateways),
                ("set interfaces ae0 aggregated-ether-options mc-ae mc-ae-id 1", SharedGateways),
                ("set protocols bgp group G family inet-vpn unicast", OtherFamilies),
                ("set protocols bgp group G dynamic-neighbor D peer-auto-discovery", Neighbors),
            ],
        );
    }
}
