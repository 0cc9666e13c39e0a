//! The two graphs of a destination class, and what they may be trusted for.
//!
//! "Every scenario" here means any links and devices down, with routes arriving in either order. A
//! graph is made only if no scenario meets a doubt.

use std::net::IpAddr;
use std::sync::Arc;

use cfglint_parser::Span;
use ipnet::IpNet;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::forwarding::{Entry, Fate, Packet};
use crate::ids::{InterfaceId, NodeId, ProcessId};
use crate::network::Fault;

/// Why the graph cannot decide. Completes "the graph cannot decide it: ...".
pub(crate) type Refusal = String;

/// What a node may have a route from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Process {
    Connected,
    /// Aggregates and the discard routes of summaries too.
    Static,
    Interior(ProcessId),
    Bgp,
}

/// The layer-2 way between two routed interfaces, through any VLANs, switches and bundles, or the
/// way out of one. It is up unless one of these faults happens. Both lists are sorted.
#[derive(Debug, Default)]
pub(crate) struct Wire<'n> {
    /// Each takes it down by itself. The devices at its ends are among them.
    pub severed_by: Vec<Fault<'n>>,
    /// Some of these together may: a bundle's members, or redundant trunks. A lower bound on a cut
    /// must take each of them to sever it.
    pub weakened_by: Vec<Fault<'n>>,
}

/// The routing adjacency graph of one prefix. Its vertices are the tainted processes: those that
/// may hold a route in some scenario. Its edges point the way that routes go.
pub(crate) struct RoutingGraph<'n> {
    pub prefix: IpNet,
    pub graph: DiGraph<(NodeId, Process), Adjacency<'n>>,
}

/// A session, an adjacency, a redistribution or a leak that some route gets across.
pub(crate) struct Adjacency<'n> {
    pub line: Span,
    /// `None` within a device, and for a session that is routed.
    pub wire: Option<Arc<Wire<'n>>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Vertex {
    /// The first step of a walk. It has edges of its own, as filters treat it differently, so a
    /// path from it that visits the `Node` of the same node has looped.
    Start(Entry),
    /// A later step, in one VRF of one device.
    Node(NodeId),
    Delivered,
    /// By a discard route, or a next hop that no one answers for. To have no route is not an edge.
    Lost,
}

/// One thing that a step may do with the packet. An edge to a `Node` is one router-to-router hop.
#[derive(Clone, Debug)]
pub(crate) struct Edge<'n> {
    pub process: Process,
    /// The line that sends packets this way.
    pub line: Span,
    /// The interface that it leaves by, unless it is accepted or discarded.
    pub out: Option<InterfaceId>,
    /// The interface that it arrives on, at a `Node`.
    pub into: Option<InterfaceId>,
    /// The edge is taken only while this is up. That of an accepting edge is the owning interface's.
    pub wire: Arc<Wire<'n>>,
    /// Routes may lead here, but the packet never gets to the edge's target: it meets this fate, at
    /// a filter, a management port or a device that does not forward.
    pub stopped: Option<Fate>,
    /// See [`Promises::is_sealed`].
    pub is_sure: bool,
    /// See [`Promises::is_shortest`].
    pub cost: u64,
}

/// The traffic propagation graph of packets that all routes and filters treat alike.
///
/// In every scenario, each walk of each of them is a path here, over edges whose wires are up. The
/// converse is not promised, but for what `promises` says. It holds all that routes lead to from
/// its starts, beyond `stopped` edges too. Two vertices may have several edges, over one wire or more.
pub(crate) struct TrafficGraph<'n> {
    pub graph: DiGraph<Vertex, Edge<'n>>,
    /// Each with its position in the query's starts. Whether one is idle is not looked at.
    pub starts: Vec<(usize, NodeIndex)>,
    pub delivered: NodeIndex,
    pub lost: NodeIndex,
    /// Any one of the addresses that the packets are for.
    pub destination: IpAddr,
    /// One of the packets, if filters tell any apart.
    pub packet: Option<Packet>,
    pub promises: Promises,
}

/// What routes do in every scenario. All of it leaves `stopped` aside: if a path from a start has a
/// stopped edge, packets may take it and be dropped.
#[derive(Clone, Debug, Default)]
pub(crate) struct Promises {
    /// From a start that has a route, every branch is delivered without repeating a node. And a
    /// start has a route if a path of live `is_sure` edges joins it to `delivered`, and `relays`
    /// allows. So a cut of the sure edges is a lower bound on the failures that `reachable` needs,
    /// as a cut of all edges is always an upper bound.
    pub is_sealed: bool,
    /// Route reflectors. If there are any, a start is sure of a route only while live sure edges
    /// lead from it to one of these as well, or it is one, or it has an edge to `delivered`.
    pub relays: Vec<NodeId>,
    /// It is sealed, every edge is sure, there are no relays, and the branches from a start are
    /// exactly its live paths to `delivered` of the least total `cost`. Costs between nodes are
    /// positive.
    pub is_shortest: bool,
    /// If it is not sealed, why not. Completes "the graph cannot decide it: ...".
    pub obstacle: Option<Refusal>,
}

impl Vertex {
    pub fn node(self, network: &crate::network::Network) -> Option<NodeId> {
        match self {
            Vertex::Start(entry) => Some(entry.node(network)),
            Vertex::Node(node) => Some(node),
            Vertex::Delivered | Vertex::Lost => None,
        }
    }
}

impl<'n> Wire<'n> {
    /// Every fault that has a say in it.
    pub fn faults(&self) -> impl Iterator<Item = Fault<'n>> {
        self.severed_by.iter().chain(&self.weakened_by).copied()
    }
}
