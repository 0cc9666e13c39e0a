//! An OSPF process (RFC 2328).

use std::net::Ipv4Addr;

use ipnet::IpNet;

use super::{Action, InterfaceIndex, Redistribution};
use crate::{Span, Spanned};

#[derive(Clone, Debug)]
pub struct Ospf {
    /// The process id, where the vendor has one.
    pub name: String,
    pub span: Span,
    pub router_id: Ipv4Addr,
    pub intra_area_distance: u32,
    pub inter_area_distance: u32,
    pub external_distance: u32,
    /// It acts as an area border router only while it has a live interface in area 0 (RFC 3509).
    /// Otherwise any two areas make it one.
    pub border_needs_backbone: bool,
    pub interfaces: Vec<OspfInterface>,
    /// The areas that have settings. Any other is a normal area.
    pub areas: Vec<OspfArea>,
    /// External routes are of type 2 unless an action says otherwise.
    pub redistribute: Vec<Redistribution>,
    /// An external default route that is advertised whether or not the table has one. One that
    /// depends on the table is a [`Redistribution`].
    pub always_default: Option<Spanned<Vec<Action>>>,
}

#[derive(Clone, Debug)]
pub struct OspfInterface {
    /// The line that turns OSPF on here.
    pub span: Span,
    pub interface: InterfaceIndex,
    pub area: u32,
    pub cost: u32,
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
}

/// Keys are usually hidden or salted in a stored config, so only the method is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Authentication {
    None,
    Password,
    Digest,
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
    pub ranges: Vec<AreaRange>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AreaKind {
    Normal,
    Stub,
}

/// A summary that other areas see in place of this area's routes inside it.
#[derive(Clone, Debug)]
pub struct AreaRange {
    pub span: Span,
    pub prefix: IpNet,
    pub advertise: bool,
    pub cost: RangeCost,
    /// The distance of the discard route that the border router installs, if it does.
    pub discard_distance: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RangeCost {
    /// The cheapest route inside it (RFC 1583).
    Lowest,
    /// The dearest (RFC 2328).
    Highest,
    Fixed(u32),
}
