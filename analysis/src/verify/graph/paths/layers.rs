//! A traffic graph with a copy of each vertex for each set of tags, and the searches on it.

use itertools::Itertools;
use petgraph::graph::{DiGraph, EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use super::super::TrafficGraph;
use super::cut::Mesh;
use super::effort::{Effort, GaveUp};
use super::length::{Length, Maze};
use super::terrain::Terrain;
use super::weights::places;
use crate::network::Fault;

/// Each vertex and edge has the one of the traffic graph that it is a copy of. The first copy of a
/// vertex has its number, and stands for any tags.
pub(super) type Layers = DiGraph<NodeIndex, EdgeIndex>;

/// What an edge is to a path that is sought.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Closed,
    Free,
    Counted,
    /// It counts, and the path need go no further.
    Last,
}

fn untagged(flow: &TrafficGraph) -> Layers {
    flow.graph.map(|vertex, _| vertex, |edge, _| edge)
}

/// It has only the paths that tags allow.
pub(super) fn tagged(flow: &TrafficGraph) -> Layers {
    let mut layers = flow.graph.filter_map(|vertex, _| Some(vertex), |_, _| None);
    let mut copies: FxHashMap<_, _> = layers.node_indices().map(|at| ((at, None), at)).collect();
    let mut open = layers.node_indices().map(|vertex| (vertex, None)).collect_vec();
    while let Some(here @ (vertex, state)) = open.pop() {
        for edge in flow.graph.edges(vertex) {
            for there in edge.weight().onward(state).sorted().dedup() {
                let next = *copies.entry((edge.target(), there)).or_insert_with(|| {
                    open.push((edge.target(), there));
                    layers.add_node(edge.target())
                });
                layers.add_edge(copies[&here], next, edge.id());
            }
        }
    }
    layers
}

impl<'n> Terrain<'n> {
    /// A path from `start` to delivery that repeats no node, and whose number of counted edges is
    /// `length`. Tags allow it too, unless that is too hard to tell.
    pub fn path(
        &self,
        start: NodeIndex,
        role: impl Fn(EdgeIndex) -> Role,
        length: Length,
        effort: Effort,
    ) -> Result<Option<Vec<EdgeIndex>>, GaveUp> {
        let search = |layers: &Layers| self.path_in(layers, start, &role, length, effort);
        Ok(match search(&untagged(&self.flow))? {
            Some(path) if !self.tags_allow(&path) => {
                search(&tagged(&self.flow)).unwrap_or(Some(path))
            }
            path => path,
        })
    }

    fn tags_allow(&self, path: &[EdgeIndex]) -> bool {
        let step = |states: Vec<_>, &edge: &EdgeIndex| {
            let onward = states.into_iter().flat_map(|state| self.flow.graph[edge].onward(state));
            onward.sorted().dedup().collect()
        };
        !path.iter().fold(vec![None], step).is_empty()
    }

    fn path_in(
        &self,
        layers: &Layers,
        start: NodeIndex,
        role: impl Fn(EdgeIndex) -> Role,
        length: Length,
        effort: Effort,
    ) -> Result<Option<Vec<EdgeIndex>>, GaveUp> {
        let (places, target) = (places(self.network, &self.flow), self.flow.delivered);
        let mut graph = layers.filter_map(|_, vertex| Some(places[vertex.index()]), |_, _| None);
        let mut edges = Vec::new();
        for copy in layers.edge_references() {
            let role = role(*copy.weight());
            if role != Role::Closed {
                let next = if role == Role::Last { target } else { copy.target() };
                graph.add_edge(copy.source(), next, role != Role::Free);
                edges.push(*copy.weight());
            }
        }
        let source = graph.add_node(places.len());
        graph.add_edge(source, start, false);
        let path = Maze { graph, source, target }.path(length, effort)?;
        Ok(path.map(|path| path.iter().filter_map(|at| edges.get(at.index())).copied().collect()))
    }

    pub fn sure_mesh(&self) -> Mesh<Fault<'n>> {
        self.mesh(&untagged(&self.flow), |edge| self.flow.graph[edge].is_sure)
    }

    /// The edges that are `wanted`. The vertices keep their numbers, and each leads to a second one,
    /// which its edges leave from, by an edge that needs its device.
    pub fn mesh(&self, layers: &Layers, wanted: impl Fn(EdgeIndex) -> bool) -> Mesh<Fault<'n>> {
        let outage = |at: NodeIndex| self.device(layers[at]).map(|id| self.network.outage(id));
        let mut graph = layers.filter_map(|_, _| Some(()), |_, _| None);
        let exits = layers.node_indices().map(|at| {
            let exit = graph.add_node(());
            graph.add_edge(at, exit, Vec::from_iter(outage(at)));
            exit
        });
        let exits = exits.collect_vec();
        for copy in layers.edge_references().filter(|copy| wanted(*copy.weight())) {
            let ends = [copy.source(), copy.target()].map(outage);
            for line in &self.lifelines[copy.weight().index()].lines {
                let between = line.iter().copied().filter(|&fault| !ends.contains(&Some(fault)));
                graph.add_edge(exits[copy.source().index()], copy.target(), between.collect());
            }
        }
        Mesh { graph }
    }
}
