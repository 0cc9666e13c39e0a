//! The traffic propagation graph of a destination class, and what it may be trusted for.
//!
//! "Every scenario" here means any links and devices down, with routes arriving in either order. A
//! graph is made only if no scenario meets a doubt.

use std::cmp::Reverse;
use std::net::IpAddr;
use std::sync::Arc;

use cfglint_parser::Span;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::forwarding::{Entry, Fate};
use crate::ids::{InterfaceId, NodeId, ProcessId};
use crate::network::{Network, Wire};

/// Why the graph cannot decide. Completes "the graph cannot decide it: ...".
pub(super) type Refusal = String;

/// A refusal, with the line that it is about if there is one.
#[derive(Clone, Debug, Default)]
pub(crate) struct Obstacle {
    pub why: Refusal,
    pub line: Option<Span>,
}

impl From<Refusal> for Obstacle {
    fn from(why: Refusal) -> Obstacle {
        Obstacle { why, line: None }
    }
}

/// What a node may have a route from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Process {
    Connected,
    /// Aggregates and the discard routes of summaries too.
    Static,
    Interior(ProcessId),
    Bgp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Vertex {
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
pub(super) struct Edge<'n> {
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
    /// See [`Promises::is_guided`].
    pub is_sure: bool,
    /// See [`Promises::is_among_shortest`].
    pub cost: u64,
    /// The routes that it may be taken for, if it is an eBGP session's. Empty where any will do.
    pub crossings: Vec<Crossing>,
    /// Its target forwards by no BGP path but the one that it advertises. So if the walk's next edge
    /// has crossings, it is taken for one whose `here` is the `there` of this edge's.
    pub is_chained: bool,
    /// Its target may have no route while it is taken.
    pub may_end: bool,
    /// It is on a cycle, and nothing is known to keep packets from going round by it.
    pub may_loop: bool,
}

/// A route's distance where BGP heeds that, its weight and its local preference. The least wins.
pub(super) type Rank = (u32, Reverse<u32>, Reverse<u32>);

/// How far down the covering prefixes a route's is, and its distance.
pub(super) type Precedence = (u32, u32);

/// A BGP path's getting across an edge, against the traffic. A *state* is a router with the tags and
/// preferences that the path has there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Crossing {
    /// The state at the edge's source.
    pub here: u32,
    /// That at its target. An external neighbour has none.
    pub there: Option<u32>,
    pub rank: Rank,
    /// What it adds to the length of the AS path.
    pub cost: u64,
    /// The least wins among offers of one rank and length. Of those that are equal, any may.
    pub tie: u32,
}

/// The traffic propagation graph of packets that all routes and filters treat alike.
///
/// In every scenario, each walk of each of them is a path here, over edges whose wires are up. The
/// converse is not promised, but for what `promises` says. It holds all that routes lead to from
/// its starts, beyond `stopped` edges too. Two vertices may have several edges, over one wire or more.
#[derive(Clone)]
pub(super) struct TrafficGraph<'n> {
    pub graph: DiGraph<Vertex, Edge<'n>>,
    /// Each with its position in the query's starts. Whether one is idle is not looked at.
    pub starts: Vec<(usize, NodeIndex)>,
    pub delivered: NodeIndex,
    pub lost: NodeIndex,
    /// Any one of the addresses that the packets are for.
    pub destination: IpAddr,
    pub promises: Promises,
}

/// What routes do in every scenario. All of it leaves `stopped` aside:
/// if a path from a start has a stopped edge, packets may take it and be dropped.
#[derive(Clone, Debug, Default)]
pub(super) struct Promises {
    /// The routes to each prefix that it looks up are sure to settle.
    pub settles: bool,
    /// No branch repeats a node.
    pub is_loop_free: bool,
    /// If a path of live `is_sure` edges joins a start to `delivered`, and `relays` allows, every
    /// branch from it is delivered without repeating a node. So a cut of the sure edges is a lower
    /// bound on the failures that `reachable` needs, as a cut of all edges is an upper bound.
    pub is_guided: bool,
    /// It is guided, and the same goes for any start that has a route at all.
    pub is_sealed: bool,
    /// Route reflectors. If there are any, a start is sure of a route only while live sure edges
    /// lead from it to one of these as well, or it is one, or its own sure edge to `delivered` is live.
    pub relays: Vec<NodeId>,
    /// The position of the flat protocol that the sessions with `relays` run over, if every hop
    /// follows it too. Its adjacencies then serve as well as sure edges to get to one of them.
    pub underlay: Option<usize>,
    /// That of each edge, if all routes are connected or static. A node then takes some of its live
    /// edges of the least precedence, and has no route if none is live.
    pub precedences: Option<Vec<Precedence>>,
    /// It is sealed, every edge is sure, and the nodes of each branch are those of a live path to
    /// `delivered` of the least total `cost`. Costs between nodes are positive.
    pub is_among_shortest: bool,
    /// It is sealed, and each node forwards by some of its best offers, by rank and then total cost.
    /// An offer is a crossing of a live edge whose `there` is the state that the edge's target has
    /// chosen, unless its path has crossed the node already. An edge without crossings leads to
    /// `delivered`, from a node that has no other edges.
    pub is_path_vector: bool,
    /// If it is not sealed, why not.
    pub obstacle: Option<Obstacle>,
}

impl Edge<'_> {
    /// The states that its target may have to be in, if its source has to be in `state`. `None`
    /// stands for any. There are none if tags forbid the edge.
    pub fn onward(&self, state: Option<u32>) -> impl Iterator<Item = Option<u32>> {
        let fitting =
            self.crossings.iter().filter(move |it| state.is_none_or(|own| own == it.here));
        let onward = fitting.map(|crossing| crossing.there.filter(|_| self.is_chained));
        onward.chain(self.crossings.is_empty().then_some(None))
    }
}

impl Vertex {
    pub fn node(self, network: &Network) -> Option<NodeId> {
        match self {
            Vertex::Start(entry) => Some(entry.node(network)),
            Vertex::Node(node) => Some(node),
            Vertex::Delivered | Vertex::Lost => None,
        }
    }
}
