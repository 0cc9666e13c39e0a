//! The top of the hierarchy, and the parts of it that hold little routing.

use super::Kind::{Number, Text, Unit, VlanId, VlanIds, Word};
use super::Shape::{Block, Flag, Many, Named, One, Rest};
use super::{Extent, Level, Role, firewall, interfaces, policy, routing};
use super::{irrelevant, modelled, unmodelled};
use crate::model::Gap;

pub(in crate::junos) static ROOT: Level = Level::new(&[
    modelled("groups", Block(&GROUPS)),
    modelled("system", Block(&SYSTEM)).reaching(Extent::Nothing),
    modelled("interfaces", Block(&interfaces::INTERFACES)),
    modelled("vlans bridge-domains", Block(&VLANS)),
    modelled("routing-options", Block(&routing::ROUTING_OPTIONS)),
    modelled("routing-instances", Block(&routing::INSTANCES)),
    modelled("protocols", Block(&routing::PROTOCOLS)),
    modelled("policy-options", Block(&policy::POLICY_OPTIONS)).reaching(Extent::Nothing),
    modelled("firewall", Block(&firewall::FIREWALL)).reaching(Extent::Nothing),
    modelled("forwarding-options", Block(&FORWARDING_OPTIONS)).reaching(Extent::Packets),
    modelled("security", Block(&SECURITY)).reaching(Extent::Packets),
    modelled("services", Block(&SERVICES)),
    modelled("switch-options ethernet-switching-options", Block(&SWITCH_OPTIONS)),
    unmodelled("logical-systems tenants", "logical systems"),
    unmodelled("dynamic-profiles", "subscriber management"),
    unmodelled("applications schedulers", "security policies").reaching(Extent::Nothing),
    unmodelled("multi-chassis", "multichassis link aggregation").reaching(Extent::Packets),
    irrelevant(
        "version chassis snmp class-of-service accounting-options event-options access \
         access-profile poe virtual-chassis diameter multicast-snooping-options smtp vmhost \
         unified-edge jsrc jsrc-partition wlan",
        Rest,
    ),
])
.others(Role::Unknown, Extent::Nothing);

static GROUPS: Level = Level::new(&[]).or_value(Named(Text, &GROUP));

static GROUP: Level = Level::new(&[unmodelled("when", "conditional groups")])
    .extending(&ROOT)
    .others(Role::Unknown, Extent::Nothing);

static SYSTEM: Level = Level::new(&[
    modelled("host-name", One(Text)),
    modelled("default-address-selection management-instance", Flag),
])
.others(Role::Irrelevant, Extent::Nothing);

pub(super) static VLANS: Level =
    Level::new(&[irrelevant("traceoptions", Rest)]).or_value(Named(Text, &VLAN));

static VLAN: Level = Level::new(&[
    modelled("vlan-id", One(VlanId(4095))),
    modelled("vlan-id-list vlan-range", Many(VlanIds)),
    modelled("l3-interface routing-interface", One(Unit)),
    modelled("interface", Named(Unit, &VLAN_MEMBER)),
    modelled("forwarding-options", Block(&FORWARDING_OPTIONS)).reaching(Extent::Packets),
    unmodelled("filter", "VLAN filters").reaching(Extent::Packets),
    unmodelled("vxlan", "VXLAN"),
    unmodelled("vlan-tags dot1q-tunneling", "stacked VLAN tags"),
    unmodelled(
        "private-vlan primary-vlan isolated-vlan community-vlans isolation-id no-local-switching",
        "private VLANs",
    )
    .reaching(Extent::Packets),
    irrelevant("description domain-type", One(Text)),
    irrelevant("service-id mac-table-aging-time", One(Number(0, u32::MAX))),
    irrelevant(
        "switch-options bridge-options multicast-snooping-options mcae-mac-synchronize",
        Rest,
    ),
])
.others(Role::Unknown, Extent::Nothing);

static VLAN_MEMBER: Level = Level::new(&[]);

pub(super) static FORWARDING_OPTIONS: Level = Level::new(&[
    modelled("family", Block(&FORWARDING_FAMILIES)),
    irrelevant(
        "sampling port-mirroring analyzer monitoring accounting hash-key enhanced-hash-key \
         load-balance storm-control-profiles storm-control dhcp-relay helpers dhcp-security \
         access-security next-hop-group multicast-replication packet-capture cut-through \
         explicit-null-cos hyper-mode no-hyper-mode ecmp-resilient-hash rpf-loose-mode-discard \
         vxlan-routing",
        Rest,
    ),
]);

static FORWARDING_FAMILIES: Level =
    Level::new(&[modelled("inet inet6", Block(&FORWARDING_FAMILY)), irrelevant("mpls", Rest)])
        .selector();

static FORWARDING_FAMILY: Level = Level::new(&[
    unmodelled("filter", "forwarding table filters"),
    irrelevant("route-accounting", Flag),
]);

static SECURITY: Level = Level::new(&[
    unmodelled("policies zones screen flow", "security zones and policies"),
    modelled("forwarding-options", Block(&MODES)),
    unmodelled("nat", "NAT"),
    unmodelled("address-book alg idp utm dynamic-address", "security policies")
        .reaching(Extent::Nothing),
    unmodelled("ike", "IPsec").reaching(Extent::Nothing),
    modelled("ipsec", Block(&IPSEC)),
    unmodelled("dynamic-vpn remote-access", Gap::ADDED_ROUTES).reaching(Extent::Everything),
    irrelevant(
        "authentication-key-chains ssh-known-hosts pki certificates log traceoptions macsec alarms",
        Rest,
    ),
]);

static IPSEC: Level = Level::new(&[modelled("vpn", Named(Text, &VPN))])
    .others(Role::Unmodelled("IPsec"), Extent::Nothing);

/// Each traffic selector puts a route to its far side into the table.
static VPN: Level =
    Level::new(&[unmodelled("traffic-selector", Gap::ADDED_ROUTES).reaching(Extent::Everything)])
        .others(Role::Unmodelled("IPsec"), Extent::Nothing);

static MODES: Level = Level::new(&[modelled("family", Block(&MODE_FAMILIES))]);

static MODE_FAMILIES: Level = Level::new(&[modelled("mpls inet6 iso", Block(&MODE))]).selector();

static MODE: Level = Level::new(&[modelled("mode", One(Word("packet-based flow-based drop")))]);

/// A service acts on packets only where an interface or a security policy names it, but some add
/// routes.
static SERVICES: Level = Level::new(&[
    unmodelled("nat ipsec-vpn", Gap::ADDED_ROUTES).reaching(Extent::Everything),
    unmodelled("ip-monitoring", "routes that follow probes"),
    irrelevant("rpm flow-monitoring analytics inline-monitoring monitoring ssl", Rest),
])
.others(Role::Unknown, Extent::Nothing);

pub(super) static SWITCH_OPTIONS: Level = Level::new(&[
    unmodelled("vtep-source-interface vrf-target vrf-import vrf-export", "EVPN"),
    unmodelled("redundant-trunk-group", "redundant trunk groups").reaching(Extent::Packets),
    irrelevant(
        "route-distinguisher storm-control analyzer voip secure-access-port bpdu-block \
         port-error-disable mac-table-aging-time mac-notification interface-mac-limit service-id \
         traceoptions",
        Rest,
    ),
])
.others(Role::Unknown, Extent::Nothing);
