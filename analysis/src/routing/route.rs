//! Routes and their attributes.

use std::net::IpAddr;
use std::sync::Arc;

use cfglint_parser::Span;
use cfglint_parser::model::{
    Community, EigrpMetric, MetricType, NextHop, Origin, Protocol, RouteKind, VrfIndex,
};
use itertools::Itertools;

use super::AsPath;
use crate::ids::{InterfaceId, NodeId, ProcessId};

/// A route that a protocol offers to a routing table.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Route {
    pub protocol: Protocol,
    pub kind: Option<RouteKind>,
    pub process: Option<ProcessId>,
    /// The OSPF area that it is learned in.
    pub area: Option<u32>,
    /// The BGP neighbour that it is learned from.
    pub sender: Option<IpAddr>,
    pub attributes: Attributes,
    /// Empty for a discard route.
    pub hops: Vec<Hop>,
    /// The line on this device that brings the route.
    pub span: Span,
    /// Protocols may export it.
    pub readvertise: bool,
    /// Packets follow it.
    pub installed: bool,
    /// The table that it is a copy from.
    pub leaked_from: Option<VrfIndex>,
    /// The table that its packets are looked up in again. It then has no next hops.
    pub next_table: Option<NodeId>,
    /// How many other routes its next hop is resolved through.
    pub depth: u8,
}

impl Route {
    pub fn new(protocol: Protocol, span: Span, distance: u32, hops: Vec<Hop>) -> Route {
        let attributes = Attributes { distance, ..Attributes::default() };
        Route {
            protocol,
            kind: None,
            process: None,
            area: None,
            attributes,
            hops,
            span,
            readvertise: true,
            installed: true,
            sender: None,
            leaked_from: None,
            next_table: None,
            depth: 0,
        }
    }

    pub fn connected(interface: InterfaceId, span: Span) -> Route {
        Route::new(Protocol::Connected, span, 0, vec![Hop::direct(interface, None, span)])
    }

    /// For the device's own address on `interface`. No protocol exports it.
    pub fn local(interface: InterfaceId, span: Span) -> Route {
        Route { protocol: Protocol::Local, readvertise: false, ..Route::connected(interface, span) }
    }

    /// It comes from this table's own BGP speaker.
    pub fn is_from_bgp(&self) -> bool {
        self.protocol == Protocol::Bgp && self.leaked_from.is_none()
    }

    pub fn metric(&self) -> u32 {
        self.attributes.metric.unwrap_or(0)
    }

    /// The routing table takes the route with the least.
    pub fn rank(&self) -> (u32, Protocol, u32) {
        (self.attributes.distance, self.protocol, self.metric())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Hop {
    /// The protocol's next hop.
    pub via: Option<IpAddr>,
    /// The neighbour that `via` resolves to. Without one, packets go straight to their destination.
    pub gateway: Option<IpAddr>,
    pub interface: InterfaceId,
    /// The neighbour's interface, where it has no known address to serve as the gateway.
    pub far: Option<InterfaceId>,
    /// The line that sends packets this way.
    pub span: Span,
}

impl Hop {
    pub fn direct(interface: InterfaceId, gateway: Option<IpAddr>, span: Span) -> Hop {
        Hop { via: gateway, gateway, interface, far: None, span }
    }
}

/// What policies read and write. Cloning is cheap: the lists are shared.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Attributes {
    pub distance: u32,
    pub metric: Option<u32>,
    pub tag: u32,
    pub weight: u32,
    /// Unset until the route is in a BGP table.
    pub local_preference: Option<u32>,
    pub origin: Origin,
    pub path: AsPath,
    /// Sorted, without repeats.
    pub communities: Arc<[Community]>,
    /// The type to give it as an OSPF external route.
    pub metric_type: Option<MetricType>,
    /// What its EIGRP metric is worked out from.
    pub eigrp: Option<EigrpMetric>,
    /// The next hop that a policy has set, until BGP acts on it.
    pub next_hop: Option<NextHop>,
}

impl Attributes {
    /// The value that both vendors assume for a route that has none.
    pub fn local_preference(&self) -> u32 {
        self.local_preference.unwrap_or(100)
    }

    pub fn add_communities(&mut self, more: &[Community]) {
        self.communities = self.communities.iter().chain(more).copied().sorted().dedup().collect();
    }

    pub fn retain_communities(&mut self, mut keep: impl FnMut(Community) -> bool) {
        if !self.communities.is_empty() {
            self.communities = self.communities.iter().copied().filter(|&c| keep(c)).collect();
        }
    }
}
