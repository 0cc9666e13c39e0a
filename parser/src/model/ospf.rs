//! An OSPF process for one family: version 2 (RFC 2328) or version 3 (RFC 5340, RFC 5838).

use std::net::Ipv4Addr;

use ipnet::IpNet;

use super::{
    Authentication, Family, InterfaceIndex, OwnDefault, Redistribution, RouteFilter, Summary,
};
use crate::{Span, Spanned};

#[derive(Clone, Debug)]
pub struct Ospf {
    /// The process id, where the vendor has one.
    pub name: String,
    pub span: Span,
    pub family: Family,
    pub version_3: bool,
    pub router_id: Ipv4Addr,
    /// The line that sets it, unless it is taken from an interface.
    pub router_id_line: Option<Span>,
    pub intra_area_distance: u32,
    pub inter_area_distance: u32,
    pub external_distance: u32,
    /// It acts as an area border router only while it has a live interface in area 0 (RFC 3509).
    /// Otherwise any two areas make it one.
    pub border_needs_backbone: bool,
    /// It sends stub areas and NSSAs a default route only while it has a neighbour in area 0.
    pub defaults_need_backbone: bool,
    /// Of the ways to external routes, it prefers one within an area other than the backbone (RFC
    /// 2328, section 16.4.1). Otherwise only their costs count (RFC 1583).
    pub prefers_own_areas: bool,
    pub interfaces: Vec<OspfInterface>,
    /// The areas that have settings. Any other is a normal area.
    pub areas: Vec<OspfArea>,
    /// External routes are of type 2 unless an action says otherwise.
    pub redistribute: Vec<Redistribution>,
    /// An external default route that is advertised whether or not the table has one. One that
    /// depends on the table is a [`Redistribution`].
    pub always_default: Option<OwnDefault>,
    /// Of the external routes that it redistributes, or translates from an NSSA.
    pub summaries: Vec<Summary>,
    /// On the way into the routing table.
    pub import: Vec<RouteFilter>,
    pub most_paths: u8,
}

#[derive(Clone, Debug)]
pub struct OspfInterface {
    /// The line that turns OSPF on here.
    pub span: Span,
    pub interface: InterfaceIndex,
    pub area: u32,
    pub cost: u32,
    /// The line that sets the cost, unless it is the default.
    pub cost_line: Option<Span>,
    /// Set if the cost follows a bundle's bandwidth, and so rises as members fail: the cost before
    /// rounding, with all of them up.
    pub bundle_cost: Option<f64>,
    /// The prefixes advertised for it, each with its cost.
    pub advertises: Vec<(IpNet, u32)>,
    pub passive: Option<Span>,
    /// What neighbours must agree on. A default has the span of the interface.
    pub point_to_point: Spanned<bool>,
    /// Hello and dead intervals, in seconds.
    pub timers: Spanned<(u32, u32)>,
    pub authentication: Spanned<Authentication>,
    /// The IP MTU.
    pub mtu: Spanned<u32>,
    pub ignores_mtu: bool,
    /// False for priority 0.
    pub may_be_designated: bool,
    /// Version 3's instance id.
    pub instance: u8,
}

#[derive(Clone, Debug)]
pub struct OspfArea {
    pub span: Span,
    pub id: u32,
    pub kind: AreaKind,
    /// As a border router, it sends other areas' routes into this one.
    pub summaries: bool,
    /// As a border router, it sends an inter-area default route into this area, at this cost.
    pub default_cost: Option<u32>,
    /// What other areas see in place of this area's routes.
    pub ranges: Vec<Summary>,
    /// As a border router, on the routes that it sends into this area and out of it.
    pub inward: Vec<RouteFilter>,
    pub outward: Vec<RouteFilter>,
    /// The backbone's links across this area (RFC 2328, section 15).
    pub virtual_links: Vec<VirtualLink>,
    /// Heeded only in an NSSA.
    pub nssa: Nssa,
}

#[derive(Clone, Copy, Debug)]
pub struct VirtualLink {
    pub span: Span,
    /// The router id of the other end.
    pub far_end: Ipv4Addr,
    pub authentication: Authentication,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AreaKind {
    Normal,
    Stub,
    /// A not-so-stubby area (RFC 3101).
    Nssa,
}

#[derive(Clone, Debug, Default)]
pub struct Nssa {
    /// A type 7 default route that it sends into the area.
    pub default: Option<OwnDefault>,
    /// It does so only as a border router, or else while its table has a default route.
    pub default_needs_border_or_route: bool,
    /// It does so only as a border router.
    pub default_needs_border: bool,
    /// What it redistributes stays out of this area.
    pub no_redistribution: bool,
    /// A default route that it redistributes goes into this area too.
    pub takes_default: bool,
    pub translator: Translator,
    /// The routes that it translates lose their forwarding address.
    pub suppresses_forwarding: bool,
    /// Of the routes that it translates.
    pub ranges: Vec<Summary>,
}

/// Whether a border router turns an NSSA's external routes into ordinary ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Translator {
    /// If it has the highest router id of those that may.
    #[default]
    Elected,
    Always,
    Never,
}
