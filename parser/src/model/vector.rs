//! The distance-vector protocols: EIGRP (RFC 7868), RIP (RFC 2453) and RIPng (RFC 2080).

use std::net::{IpAddr, Ipv4Addr};

use ipnet::IpNet;

use super::{
    Authentication, Chain, Family, InterfaceIndex, OwnDefault, Protocol, Redistribution,
    RouteFilter, Summary,
};
use crate::{Span, Spanned};

/// One process, for one family.
#[derive(Clone, Debug)]
pub struct Vector {
    /// What `redistribute` calls it: an AS number, a tag, or nothing.
    pub name: String,
    pub span: Span,
    pub family: Family,
    pub flavour: Flavour,
    pub internal_distance: u32,
    /// RIP has no external routes.
    pub external_distance: u32,
    pub interfaces: Vec<VectorInterface>,
    /// Static routes that count as its own subnets, while they have no gateway.
    pub own_statics: Vec<IpNet>,
    /// A route that these leave without a metric is not advertised. For RIP, the metric is the one
    /// sent. EIGRP routes start with the metric that they have, or their outgoing interface's if
    /// they are connected or static; [`Action::SetEigrpMetric`](super::Action) replaces that.
    /// A plain metric other than 0 is its bandwidth.
    pub redistribute: Vec<Redistribution>,
    /// Applied to a route with the receiving interface's cost already added.
    pub import: Vec<RouteFilter>,
    pub export: Vec<RouteFilter>,
    /// Subnets are summarised to their classful network on leaving it.
    pub auto_summary: Option<Span>,
    pub most_paths: u8,
}

impl Vector {
    pub fn protocol(&self) -> Protocol {
        match self.flavour {
            Flavour::Eigrp(_) => Protocol::Eigrp,
            Flavour::Rip(_) => Protocol::Rip,
        }
    }
}

#[derive(Clone, Debug)]
pub enum Flavour {
    Eigrp(Eigrp),
    Rip(Rip),
}

#[derive(Clone, Debug)]
pub struct Eigrp {
    pub asn: u32,
    pub router_id: Ipv4Addr,
    /// K1 to K5, which neighbours must agree on. Links are taken to be idle and reliable.
    pub weights: Spanned<[u8; 5]>,
    /// Set for wide metrics: what they are divided by for the routing table.
    pub rib_scale: Option<u32>,
    pub variance: u32,
    pub most_hops: u8,
    pub stub: Option<Stub>,
    /// For each of the device's interfaces, whether or not EIGRP runs there.
    pub link_metrics: Vec<EigrpMetric>,
    /// The interfaces whose bandwidth is the sum of a bundle's live members', each with whether its
    /// delay follows from that.
    pub bundles: Vec<(InterfaceIndex, bool)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct EigrpMetric {
    /// In kbit/s.
    pub bandwidth: u64,
    /// In picoseconds.
    pub delay: u64,
}

/// A stub router passes on nothing that it learns, and of its own routes only these kinds.
#[derive(Clone, Debug)]
pub struct Stub {
    pub span: Span,
    pub connected: bool,
    pub statics: bool,
    pub summaries: bool,
    pub redistributed: bool,
    /// Other routes that this accepts are advertised as well.
    pub leaks: Option<Chain>,
}

/// Vendors count hops from different ends. Each field is 1 where the vendor counts that hop.
#[derive(Clone, Copy, Debug)]
pub struct Rip {
    /// What it adds to a learned route's metric on sending it. Its own subnets are sent with 1.
    pub added_on_sending: u32,
    /// What it adds to the metric of a route that it receives.
    pub added_on_receipt: u32,
    /// It passes on what it learns. If not, [`Vector::redistribute`] is offered those routes too.
    pub relays: bool,
}

#[derive(Clone, Debug)]
pub struct VectorInterface {
    /// The line that turns the protocol on here.
    pub span: Span,
    pub interface: InterfaceIndex,
    /// The prefixes advertised for it.
    pub advertises: Vec<IpNet>,
    /// It sends nothing. RIP still listens there; EIGRP does not.
    pub passive: Option<Span>,
    /// Neighbours that it speaks to by unicast. RIP does so even if passive. EIGRP then has no
    /// others on this interface.
    pub unicast: Vec<IpAddr>,
    pub split_horizon: bool,
    pub authentication: Spanned<Authentication>,
    /// Whether it sends RIP versions 1 and 2. EIGRP and RIPng count as version 2.
    pub sends: Spanned<[bool; 2]>,
    pub receives: Spanned<[bool; 2]>,
    pub summaries: Vec<Summary>,
    pub always_default: Option<OwnDefault>,
}
