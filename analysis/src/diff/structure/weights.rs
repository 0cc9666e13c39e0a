//! Whether two weightings of a flat protocol's graph give the same shortest paths, whatever fails.
//!
//! Join the routers that advertise a prefix to one more vertex, the sink. Every path to it crosses
//! the same blocks (biconnected components) in the same order, so each block can be judged alone. A
//! block keeps its choices if its weights are scaled alike, or if all its paths, which on a bridge
//! or a ring are few, keep their order.

use std::collections::{BTreeMap, VecDeque};

use cfglint_parser::model::{Family, Protocol};
use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::metrics::{Cost, Metrics, Scale};
use crate::diff::pairing::Pair;
use crate::diff::{Both, NEW, OLD, SIDES};
use crate::ids::{InterfaceId, NodeId};
use crate::routing::Arrival;
use crate::routing::underlay::{Adjacency, Underlay};

/// The most paths of a block that are compared, unless it is long and has few cycles.
const MOST_PATHS: usize = 300;
const MOST_CYCLES: usize = 4;

#[derive(Clone, Copy)]
struct Edge {
    from: usize,
    to: usize,
    cost: Cost,
    /// The interface that it leaves by. `None` for an edge to the sink.
    port: Option<Both<InterfaceId>>,
}

/// One flat protocol. Its vertices are positions in `nodes`, and the sink comes after them.
struct Graph {
    protocol: Protocol,
    family: Family,
    nodes: Vec<NodeId>,
    edges: Vec<Edge>,
}

pub(super) struct Weights<'a> {
    pair: &'a Pair<'a>,
    graphs: Vec<Graph>,
}

impl<'a> Weights<'a> {
    pub fn new(pair: &'a Pair<'a>) -> Self {
        let intact = SIDES.map(|side| pair.simulate(side, &[], Arrival::Usual));
        let [old, new] = intact.each_ref().map(|simulation| Underlay::new(simulation).igps);
        let key = |side: usize, family, own: &Adjacency| {
            let protocol = pair.networks[side].process(own.from).protocol;
            (
                protocol,
                family,
                [own.hop.interface, own.far].map(|id| pair.interfaces.label(side, id)),
            )
        };
        let before = old
            .iter()
            .flat_map(|igp| igp.adjacencies.iter().map(|own| (key(OLD, igp.family, own), own)));
        let before: FxHashMap<_, _> = before.collect();
        let network = pair.networks[NEW];
        let graphs = new.iter().filter_map(|igp| {
            let edges = igp.adjacencies.iter().map(|new| {
                let old = before.get(&key(NEW, igp.family, new))?;
                let port = Some([old.hop.interface, new.hop.interface]);
                Some(Edge {
                    from: igp.position(new.from),
                    to: igp.position(new.to),
                    cost: [old.cost, new.cost],
                    port,
                })
            });
            Some(Graph {
                protocol: network.process(*igp.processes.first()?).protocol,
                family: igp.family,
                nodes: igp.processes.iter().map(|&id| network.process_node(id)).collect(),
                edges: edges.collect::<Option<_>>()?,
            })
        });
        Weights { pair, graphs: graphs.collect() }
    }

    /// The error has the old version's ports whose failure leaves two paths that change places, if
    /// two were found.
    pub fn keep_order(
        &self,
        metrics: &Metrics,
        stubs: &[(InterfaceId, Cost)],
    ) -> Result<(), Vec<InterfaceId>> {
        let graphs = self
            .graphs
            .iter()
            .filter(|own| (own.protocol, own.family) == (metrics.protocol, metrics.family));
        let mut placed = 0;
        for graph in graphs {
            let sink = graph.nodes.len();
            let exits = stubs.iter().filter_map(|&(id, cost)| {
                let node = self.pair.networks[NEW].node_of(id);
                Some(Edge {
                    from: graph.nodes.iter().position(|&own| own == node)?,
                    to: sink,
                    cost,
                    port: None,
                })
            });
            let exits = exits.collect_vec();
            placed += exits.len();
            // A router on the subnet itself never crosses that subnet to get to it.
            let is_pointless = |edge: &Edge| {
                let mut own = stubs
                    .iter()
                    .filter(|(id, _)| edge.port.is_some_and(|port| port[NEW] == *id))
                    .peekable();
                let is_free = stubs.iter().any(|(_, cost)| cost.contains(&0));
                own.peek().is_some()
                    && !is_free
                    && own.all(|(_, cost)| SIDES.iter().all(|&s| cost[s] <= edge.cost[s]))
            };
            let edges = graph.edges.iter().copied().chain(exits).collect_vec();
            for (exit, mut block) in blocks(&edges, sink) {
                block.retain(|edge| !is_pointless(edge));
                keeps_order(&block, exit).map_err(|paths| other_ports(&graph.edges, &paths))?;
            }
        }
        if placed == stubs.len() { Ok(()) } else { Err(Vec::new()) }
    }
}

/// The blocks that lead to the sink, each with the vertex by which paths leave it.
fn blocks(edges: &[Edge], sink: usize) -> Vec<(usize, Vec<Edge>)> {
    let mut neighbors = vec![Vec::new(); sink + 1];
    for edge in edges {
        neighbors[edge.from].push(edge.to);
        neighbors[edge.to].push(edge.from);
    }
    // A spanning tree, as each vertex's depth and parent. A vertex stands for the edge to its parent.
    let mut tree = vec![None; sink + 1];
    tree[sink] = Some((0, sink));
    let mut queue = VecDeque::from([(0, sink)]);
    while let Some((depth, at)) = queue.pop_front() {
        for &next in &neighbors[at] {
            if tree[next].is_none() {
                tree[next] = Some((depth + 1, at));
                queue.push_back((depth + 1, next));
            }
        }
    }
    let edges = edges.iter().filter(|edge| tree[edge.from].is_some());
    let deeper = |a: usize, b: usize| if tree[a] >= tree[b] { (a, b) } else { (b, a) };
    let mut sets = UnionFind::new(sink + 1);
    for edge in edges.clone() {
        let (first, mut other) = deeper(edge.from, edge.to);
        let mut at = first;
        while let Some((_, parent)) = tree[at].filter(|_| at != other) {
            sets.union(first, at);
            (at, other) = deeper(parent, other);
        }
    }
    let mut blocks: BTreeMap<usize, Vec<Edge>> = BTreeMap::new();
    edges.for_each(|edge| {
        blocks.entry(sets.find(deeper(edge.from, edge.to).0)).or_default().push(*edge)
    });
    let exit = |block: &[Edge]| {
        block.iter().flat_map(|edge| [edge.from, edge.to]).min_by_key(|&at| tree[at])
    };
    blocks.into_values().filter_map(|block| Some((exit(&block)?, block))).collect()
}

/// A path to a block's exit: its first edge, and the position of the rest.
struct Path {
    edge: Edge,
    rest: Option<usize>,
    cost: Both<u64>,
}

/// The error has the edges of two paths that change places, unless there are too many to tell.
fn keeps_order(block: &[Edge], exit: usize) -> Result<(), Vec<Edge>> {
    let costs = |is_link| {
        block.iter().filter(move |edge| edge.port.is_some() == is_link).map(|edge| edge.cost)
    };
    if Scale::of(costs(true))
        .is_some_and(|scale| costs(false).map(|cost| scale.excess(cost)).all_equal())
    {
        return Ok(());
    }
    let into = block.iter().filter(|edge| edge.from != exit).into_group_map_by(|edge| edge.to);
    let into = |vertex| into.get(&vertex).into_iter().flatten().map(|&&edge| edge);
    let edges_of = |paths: &[Path], at| {
        std::iter::successors(Some(at), |&at: &usize| paths[at].rest)
            .map(|at| paths[at].edge)
            .collect_vec()
    };
    let mut paths = into(exit)
        .map(|edge| Path { edge, rest: None, cost: edge.cost.map(u64::from) })
        .collect_vec();
    let vertices = block.iter().map(|edge| edge.from).unique().count();
    let is_sparse = block.len() <= 2 * (vertices + MOST_CYCLES);
    let (most, mut next) = (MOST_PATHS + if is_sparse { 8 * block.len() } else { 0 }, 0);
    while next < paths.len() && paths.len() < most {
        let (taken, cost) = (edges_of(&paths, next), paths[next].cost);
        for edge in into(taken[0].from).filter(|edge| taken.iter().all(|own| own.from != edge.from))
        {
            let cost = SIDES.map(|side| cost[side] + u64::from(edge.cost[side]));
            paths.push(Path { edge, rest: Some(next), cost });
        }
        next += 1;
    }
    let ordered = (0..paths.len()).sorted_by_key(|&at| (paths[at].edge.from, paths[at].cost));
    let turned = ordered.tuple_windows().filter(|&(a, b): &(usize, usize)| {
        let [old, new] = SIDES.map(|side| paths[a].cost[side].cmp(&paths[b].cost[side]));
        paths[a].edge.from == paths[b].edge.from && old != new
    });
    match turned.min_by_key(|&(a, b)| a.max(b)) {
        Some((a, b)) => Err([a, b].map(|at| edges_of(&paths, at)).concat()),
        None if next < paths.len() => Err(Vec::new()),
        None => Ok(()),
    }
}

/// The old version's ports by which a packet could leave these paths.
fn other_ports(edges: &[Edge], paths: &[Edge]) -> Vec<InterfaceId> {
    let leaves = |edge: &&Edge| {
        let is_on_paths =
            |own: &Edge| own.port == edge.port || (own.to, own.from) == (edge.from, edge.to);
        paths.iter().any(|own| own.from == edge.from) && !paths.iter().any(is_on_paths)
    };
    edges.iter().filter(leaves).filter_map(|edge| Some(edge.port?[OLD])).collect()
}
