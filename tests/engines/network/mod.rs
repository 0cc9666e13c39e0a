//! A network, in terms that IOS and Junos can both say.
//!
//! Router N is `rN`, with the loopback 192.168.0.N and the LAN 10.N.0.0/24. The subnets between
//! routers are in 172.16.0.0/12. A cable has the same port number at each of its ends.

/// Adds a line to a `String`.
macro_rules! say {
    ($text:expr, $($line:tt)*) => {{
        let line = format!($($line)*);
        $text.extend([&line, "\n"]);
    }};
}

mod build;
mod business;
mod family;
mod fat_tree;
mod ios;
mod junos;
mod write;

use std::net::Ipv4Addr;

use ipnet::Ipv4Net;

pub use business::{Role, SPENT};
pub use family::Family;
pub use fat_tree::{CROSSED, Fabric, FatTree};

/// The one VRF's name.
pub const VRF: &str = "RED";

#[derive(Default)]
pub struct Network {
    pub routers: Vec<Router>,
    /// The routers' interfaces on each subnet between them.
    pub segments: Vec<Vec<End>>,
    /// For each switch, its ports' numbers and access VLANs. A port without one is a trunk.
    pub switches: Vec<Vec<(usize, Option<u16>)>>,
    /// The cables of the layer-1 file, each a port number and the two that it joins.
    pub listed: Vec<(usize, [Chassis; 2])>,
    /// `announce` statements.
    pub announcements: Vec<String>,
    last_port: usize,
}

#[derive(Clone, Copy)]
pub enum Chassis {
    Router(usize),
    Switch(usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct End {
    pub router: usize,
    pub interface: usize,
}

#[derive(Default)]
pub struct Router {
    pub is_junos: bool,
    /// It does in IPv6 what it does in IPv4, but for its filters, gateways and `lines`.
    pub has_ipv6: bool,
    /// It is no device of its own, but a VRF on this router. It then runs OSPF at most.
    pub host: Option<usize>,
    /// The first is the loopback, and the second the LAN.
    pub interfaces: Vec<Interface>,
    pub statics: Vec<Static>,
    pub redistributions: Vec<Redistribution>,
    pub bgp: Option<Bgp>,
    /// More lines, in its own dialect.
    pub lines: Vec<String>,
}

pub struct Interface {
    pub medium: Medium,
    pub address: Ipv4Net,
    pub igp: Option<Attachment>,
    /// Inbound, then outbound. What no rule matches is permitted.
    pub filters: [Vec<Rule>; 2],
    /// A VRRP address, and the priority for it.
    pub gateway: Option<(Ipv4Addr, u8)>,
    pub is_shut: bool,
}

/// What an interface runs over, with the port's number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Medium {
    Loopback,
    Port(usize),
    /// A subinterface, with its VLAN.
    Tagged(usize, u16),
    /// An SVI, whose VLAN is on this trunk.
    Switched(usize, u16),
    /// Of this port and the next.
    Bundle(usize),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Protocol {
    Connected,
    Static,
    Ospf,
    Isis,
    /// On IOS only.
    Eigrp,
    Bgp,
}

#[derive(Clone, Copy)]
pub struct Attachment {
    pub protocol: Protocol,
    pub area: u8,
    /// With 0, the router works it out.
    pub cost: u32,
    pub is_passive: bool,
}

#[derive(Clone, Copy)]
pub struct Redistribution {
    pub from: Protocol,
    pub to: Protocol,
    pub metric: u32,
    /// OSPF's type 1, which adds the cost of the way to the border.
    pub adds_cost: bool,
}

pub struct Static {
    pub prefix: Ipv4Net,
    /// Without one, it discards.
    pub next_hop: Option<Ipv4Addr>,
    pub is_floating: bool,
}

pub struct Rule {
    pub permits: bool,
    pub source: Ipv4Net,
    pub destination: Ipv4Net,
    pub traffic: Traffic,
}

#[derive(Clone, Copy)]
pub enum Traffic {
    Any,
    Ospf,
    /// To a range of ports.
    Tcp(u16, u16),
}

#[derive(Default)]
pub struct Bgp {
    pub asn: u32,
    pub networks: Vec<Ipv4Net>,
    /// With whether it hides the routes inside it.
    pub aggregate: Option<(Ipv4Net, bool)>,
    pub has_multipath: bool,
    /// Of equal external routes it keeps the older, not the one from the lower router ID.
    pub keeps_older: bool,
    pub neighbors: Vec<Neighbor>,
}

pub struct Neighbor {
    pub address: Ipv4Addr,
    pub asn: u32,
    pub is_between_loopbacks: bool,
    pub is_client: bool,
    pub has_next_hop_self: bool,
    /// Import, then export. The first clause that matches decides, and the rest is accepted.
    pub policies: [Vec<Clause>; 2],
}

#[derive(Clone, Copy)]
pub struct Clause(pub Test, pub Action);

#[derive(Clone, Copy)]
pub enum Test {
    Always,
    Prefix(Ipv4Net),
    /// Inside it, with a length from the first to the second.
    Range(Ipv4Net, u8, u8),
    Tag(&'static str),
    Through(u32),
    /// A regular expression for a community, for IOS and for Junos.
    Tags([&'static str; 2]),
    /// The same for the AS path.
    Path([&'static str; 2]),
    Metric(u32),
    Preference(u32),
}

/// All but `Reject` accept the route.
#[derive(Clone, Copy)]
pub enum Action {
    Reject,
    Accept,
    Prefer(u32),
    Metric(u32),
    /// The router's own AS, this many times.
    Prepend(usize),
    AddTag(&'static str),
    /// In place of all others.
    SetTag(&'static str),
    RemoveTag(&'static str),
}

pub fn loopback(router: usize) -> Ipv4Addr {
    Ipv4Addr::from_bits(Ipv4Addr::new(192, 168, 0, 1).to_bits() + router as u32)
}

pub fn lan(router: usize) -> Ipv4Net {
    let first = Ipv4Addr::new(10, 1, 0, 0).to_bits();
    Ipv4Net::new_assert(Ipv4Addr::from_bits(first + ((router as u32) << 16)), 24)
}

/// The address with this number in a subnet.
pub fn host(subnet: Ipv4Net, number: usize) -> Ipv4Net {
    let address = Ipv4Addr::from_bits(subnet.network().to_bits() + number as u32);
    Ipv4Net::new_assert(address, subnet.prefix_len())
}

impl Router {
    /// The IGPs that it runs, each as often as it has interfaces in it.
    pub fn igps(&self) -> impl Iterator<Item = Protocol> {
        self.interfaces.iter().filter_map(|interface| Some(interface.igp?.protocol))
    }

    pub fn families(&self) -> &'static [Family] {
        if self.has_ipv6 { &[Family::V4, Family::V6] } else { &[Family::V4] }
    }

    fn redistributions_to(&self, to: Protocol) -> impl Iterator<Item = &Redistribution> {
        self.redistributions.iter().filter(move |redistribution| redistribution.to == to)
    }
}
