//! A device and its routing tables' local contents.

use std::collections::BTreeSet;
use std::net::IpAddr;

use ipnet::IpNet;

use super::{
    Action, Bgp, Chain, Condition, Family, Filter, FilterUse, Gap, Interface, Isis, Listing, Ospf,
    Policy, Test, Topic, Vector,
};
use crate::{Span, Spanned};

/// A position in [`Device::vrfs`].
pub type VrfIndex = usize;
/// A position in [`Device::interfaces`].
pub type InterfaceIndex = usize;
/// A position in [`Device::policies`].
pub type PolicyIndex = usize;
/// A position in [`Device::filters`].
pub type FilterIndex = usize;

/// The name of the global routing table, whatever the vendor calls it.
pub const DEFAULT_VRF: &str = "default";

#[derive(Clone, Debug)]
pub struct Device {
    pub hostname: Option<Spanned<String>>,
    pub behaviour: Behaviour,
    pub interfaces: Vec<Interface>,
    /// The first is [`DEFAULT_VRF`].
    pub vrfs: Vec<Vrf>,
    pub policies: Vec<Policy>,
    pub conditions: Vec<Condition>,
    pub filters: Vec<Filter>,
    pub listings: Vec<Listing>,
    pub host_bits: Vec<HostBits>,
    /// Where the syntax errors are, in file order.
    pub errors: Vec<Span>,
    pub gaps: Vec<Gap>,
    /// Those of all the lines that are left out, even of the ones that reach nothing.
    pub topics: BTreeSet<Topic>,
}

impl Default for Device {
    fn default() -> Self {
        Device {
            hostname: None,
            behaviour: Behaviour::default(),
            interfaces: Vec::new(),
            vrfs: vec![Vrf { name: DEFAULT_VRF.into(), ..Vrf::default() }],
            policies: Vec::new(),
            conditions: Vec::new(),
            filters: Vec::new(),
            listings: Vec::new(),
            host_bits: Vec::new(),
            errors: Vec::new(),
            gaps: Vec::new(),
            topics: BTreeSet::new(),
        }
    }
}

/// A prefix with bits set beyond its length, where the device refuses that. The rest of the model
/// has it without them.
#[derive(Clone, Debug)]
pub struct HostBits {
    /// The prefix alone.
    pub span: Span,
    /// The same in the other statements about the same thing.
    pub repeats: Vec<Span>,
    pub prefix: IpNet,
    /// As a message would name it: `static route`.
    pub what: &'static str,
    /// The words that lead to it from the top of the config, and its own.
    pub path: String,
}

/// Device-wide differences between vendors.
#[derive(Clone, Debug, Default)]
pub struct Behaviour {
    /// Outbound interface filters also apply to packets that the device itself sends.
    pub filters_own_packets: bool,
    /// A recursive static route may resolve through a default route.
    pub statics_resolve_by_default_route: bool,
    /// The device opens a BGP session to a peer that only a default route covers.
    pub bgp_connects_by_default_route: bool,
    /// To the protocols that take it from the table, a BGP route has its first AS for a tag.
    pub tags_bgp_routes: bool,
    /// OSPF and IS-IS find neighbours on each of an interface's subnets, not only the primary one.
    pub peers_on_every_subnet: bool,
    /// OSPF compares masks on an Ethernet link even if that is set to be point-to-point.
    pub compares_ethernet_masks: bool,
    /// Its own address on a subnet is a local route, which a leak may take or leave. Otherwise the
    /// address goes wherever the subnet does.
    pub leaks_local_routes: bool,
    /// The metric of a summary's discard route, if that is not the summary's own.
    pub discard_metric: Option<u32>,
    /// An interior protocol's route with this distance is never used.
    pub unusable_distance: Option<u32>,
    /// The families whose packets the device does not pass on, each with the line to blame.
    pub not_forwarded: Vec<Spanned<Family>>,
}

/// One routing table, with the protocols that feed it.
#[derive(Clone, Debug, Default)]
pub struct Vrf {
    pub name: String,
    pub statics: Vec<StaticRoute>,
    pub aggregates: Vec<Aggregate>,
    pub ospf: Vec<Ospf>,
    pub isis: Vec<Isis>,
    pub vectors: Vec<Vector>,
    pub bgp: Option<Bgp>,
    /// Routes that it takes from the device's other tables, other than by BGP.
    pub leaks: Vec<Leak>,
    /// Which of its routes a recursive next hop may resolve through.
    pub resolution: Chain,
    /// The prefixes for which it takes no route from any protocol, with a line to blame.
    pub martians: Option<Spanned<Test>>,
    /// Filters on packets to and from the device itself, whichever interface they use.
    pub host_filters: Vec<FilterUse>,
}

/// One next hop of a static route. Those with the same prefix, distance and metric share the load.
#[derive(Clone, Debug)]
pub struct StaticRoute {
    pub span: Span,
    /// Without host bits, as is every route's prefix in the model.
    pub prefix: IpNet,
    pub target: StaticTarget,
    pub distance: u32,
    pub metric: u32,
    /// Its tag, communities and the like, as changes to a route that has none.
    pub attributes: Vec<Action>,
    /// Protocols may export it.
    pub readvertise: bool,
    /// It forwards packets. If not, it only serves to be exported.
    pub installed: bool,
    /// While its next hop is out of reach, it stays and discards.
    pub passive: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StaticTarget {
    Discard,
    /// Unless `recursive`, the address must lie on a connected subnet.
    Address {
        address: IpAddr,
        recursive: bool,
    },
    Interface {
        interface: InterfaceIndex,
        gateway: Option<IpAddr>,
    },
    /// The address is looked up in another of the device's tables.
    Foreign {
        vrf: VrfIndex,
        address: IpAddr,
    },
    /// Each packet is looked up again in another of the device's tables.
    NextTable(VrfIndex),
}

impl StaticTarget {
    pub fn next_hop(self) -> Option<IpAddr> {
        match self {
            StaticTarget::Address { address, .. } | StaticTarget::Foreign { address, .. } => {
                Some(address)
            }
            StaticTarget::Interface { gateway, .. } => gateway,
            StaticTarget::Discard | StaticTarget::NextTable(_) => None,
        }
    }
}

/// A discard route that is active while the table has an active route inside it.
#[derive(Clone, Debug)]
pub struct Aggregate {
    pub span: Span,
    pub prefix: IpNet,
    pub distance: u32,
    pub metric: u32,
    /// Which of the routes inside it count.
    pub contributors: Chain,
    /// Its AS path and origin are made from its contributors'.
    pub inherits_path: bool,
    /// It leaves out the set of ASes that they do not all start with.
    pub brief: bool,
    /// It has the next hops of its first contributor by distance and then prefix, in place of
    /// discarding. Only routes with a gateway count.
    pub generated: bool,
    /// It is active without contributors too.
    pub passive: bool,
    pub attributes: Vec<Action>,
}

/// Copies of another table's routes. A copy keeps its protocol and next hops, and is not copied
/// again.
#[derive(Clone, Debug)]
pub struct Leak {
    pub span: Span,
    pub from: VrfIndex,
    /// Only that table's active route is offered, and not each protocol's best.
    pub active_only: bool,
    pub offered: Test,
    /// Each in turn must accept the route, and may change it.
    pub policies: Vec<Chain>,
}
