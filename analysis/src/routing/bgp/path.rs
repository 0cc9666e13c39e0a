//! A route as BGP holds it.

use std::net::{IpAddr, Ipv4Addr};
use std::sync::Arc;

use cfglint_parser::Span;
use cfglint_parser::model::{Protocol, RouteKind};

use crate::ids::{NodeId, PeerId};
use crate::network::Network;
use crate::routing::Attributes;
use crate::routing::reader::Resolution;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Hash)]
pub(crate) enum Source {
    Peer(PeerId),
    /// The routing table, where it has this protocol.
    Table(Protocol),
    Aggregate,
    /// The BGP table of another of the device's VRFs.
    Vrf(NodeId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Path {
    pub source: Source,
    pub kind: Option<RouteKind>,
    pub attributes: Attributes,
    /// `None` for this device itself.
    pub next_hop: Option<IpAddr>,
    /// `None` if the next hop cannot be reached, which rules the path out.
    pub resolution: Option<Resolution>,
    /// Of the neighbour that sent it.
    pub router_id: Ipv4Addr,
    pub reflection: Option<Reflection>,
    /// The line on this device that brings it: a neighbour, a `network` statement.
    pub span: Span,
    /// The last clause of the import policy that changed it.
    pub changed_by: Option<Span>,
}

/// ORIGINATOR_ID and CLUSTER_LIST.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Reflection {
    pub originator: Ipv4Addr,
    pub clusters: Arc<[Ipv4Addr]>,
}

impl Path {
    /// A path that starts on this device.
    pub fn local(source: Source, attributes: Attributes, span: Span) -> Path {
        Path {
            source,
            kind: Some(RouteKind::BgpLocal),
            attributes,
            next_hop: None,
            resolution: Some(Resolution::default()),
            router_id: Ipv4Addr::UNSPECIFIED,
            reflection: None,
            span,
            changed_by: None,
        }
    }

    pub fn peer(&self) -> Option<PeerId> {
        match self.source {
            Source::Peer(peer) => Some(peer),
            Source::Table(_) | Source::Aggregate | Source::Vrf(_) => None,
        }
    }

    /// It comes from a neighbour or from another VRF.
    pub fn is_learned(&self) -> bool {
        matches!(self.source, Source::Peer(_) | Source::Vrf(_))
    }

    pub fn is_leaked(&self) -> bool {
        matches!(self.source, Source::Vrf(_))
    }

    pub fn sender(&self, network: &Network) -> Option<IpAddr> {
        self.peer().map(|peer| network.neighbor(peer).address)
    }

    /// The router id of the speaker that brought the path into the AS.
    pub fn originator(&self) -> Ipv4Addr {
        self.reflection.as_ref().map_or(self.router_id, |reflection| reflection.originator)
    }

    /// It was learned within the AS or its confederation.
    pub fn is_internal(&self) -> bool {
        self.kind == Some(RouteKind::Ibgp)
    }
}
