//! An IS-IS process (ISO 10589), for IPv4 (RFC 1195) and IPv6 (RFC 5308).

use ipnet::IpNet;

use super::{
    Authentication, Chain, Family, InterfaceIndex, OwnDefault, Redistribution, RouteFilter, Summary,
};
use crate::{Span, Spanned};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Level {
    One,
    Two,
}

impl Level {
    /// In the order of the arrays that have an entry for each.
    pub const BOTH: [Level; 2] = [Level::One, Level::Two];
}

/// A process without a network entity title does not run, and is left out.
#[derive(Clone, Debug)]
pub struct Isis {
    /// The tag, which is empty where there is none.
    pub name: String,
    pub span: Span,
    pub system_id: Spanned<u64>,
    pub areas: Vec<Vec<u8>>,
    /// `None` for a level that the router does not take part in.
    pub levels: [Option<IsisLevel>; 2],
    /// IPv6 has a topology and metrics of its own (RFC 5120).
    pub multi_topology: Spanned<bool>,
    /// With one topology, a neighbour must run every family that this end runs on the link.
    pub checks_families: bool,
    /// It tells others not to send traffic through it.
    pub overload: Option<Span>,
    /// It gives its links, but not their prefixes, the highest metric that is still usable.
    pub high_metrics: bool,
    /// It tells its area when it can reach another, so that level 1 routers use it by default.
    pub sets_attached: bool,
    /// It takes a default route to the nearest such router, unless it is attached itself.
    pub heeds_attached: bool,
    /// The distances of a level 1 route that comes from level 2: if internal, and if external.
    pub leaked_distances: [u32; 2],
    pub interfaces: Vec<IsisInterface>,
    /// On the way into the routing table.
    pub import: Vec<RouteFilter>,
    pub most_paths: u8,
}

#[derive(Clone, Debug)]
pub struct IsisLevel {
    pub internal_distance: u32,
    pub external_distance: u32,
    pub sends: Spanned<MetricStyle>,
    pub accepts: MetricStyle,
    /// That of link-state packets. Hellos have their own.
    pub authentication: Spanned<Authentication>,
    /// Which of its interfaces' prefixes it advertises, as connected routes.
    pub own_prefixes: Chain,
    /// The routes that it puts into this level. The process's own routes from the other level are
    /// offered too, so what a vendor passes from level 1 to level 2 by default is a rule here.
    pub redistribute: Vec<Redistribution>,
    pub summaries: Vec<Summary>,
    pub always_default: Vec<(Family, OwnDefault)>,
}

/// Narrow metrics stop at 63. Only they can mark an IPv4 route as external (RFC 5305).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MetricStyle {
    Narrow,
    Wide,
    Both,
}

impl MetricStyle {
    /// A router that accepts this style can read what is sent in that one.
    pub fn reads(self, sent: MetricStyle) -> bool {
        self == sent || [self, sent].contains(&MetricStyle::Both)
    }
}

#[derive(Clone, Debug)]
pub struct IsisInterface {
    /// The line that turns IS-IS on here.
    pub span: Span,
    pub interface: InterfaceIndex,
    /// The families that it routes over this interface.
    pub families: Vec<Family>,
    /// `None` for a level that is off here.
    pub levels: [Option<Circuit>; 2],
    /// The prefixes advertised for it, in each of its levels.
    pub advertises: Vec<IpNet>,
    /// The tags of those prefixes, for IPv4 and for IPv6.
    pub tags: [u32; 2],
    pub point_to_point: Spanned<bool>,
    /// The IP MTU, where it is known.
    pub mtu: Option<Spanned<u32>>,
    /// It pads its hellos to that size, so a neighbour with a smaller one never hears them.
    pub pads_hellos: bool,
}

/// One level of one interface.
#[derive(Clone, Debug)]
pub struct Circuit {
    /// The cost of the link and of its prefixes, for IPv4 and for IPv6.
    pub metrics: [u32; 2],
    /// The interface's own lines that set them.
    pub metric_lines: [Option<Span>; 2],
    /// Set for one that follows a bundle's bandwidth, and so rises as members fail: the metric
    /// before rounding, with all of them up.
    pub bundle_metrics: [Option<f64>; 2],
    /// If not, the level is off for neighbours here, and only hears of the interface's prefixes.
    pub seeks_neighbors: bool,
    /// It forms no adjacency.
    pub passive: Option<Span>,
    pub authentication: Spanned<Authentication>,
}
