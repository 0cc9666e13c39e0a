//! Which cycles of the graph packets could go round.

use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::EdgeIndex;
use petgraph::visit::{EdgeFiltered, EdgeRef};

use super::Survey;

impl Survey<'_, '_> {
    /// Of the edges that count, those that are on a cycle of such edges, each with its component.
    pub(super) fn cycles(&self, counts: &dyn Fn(EdgeIndex) -> bool) -> Vec<(usize, EdgeIndex)> {
        let graph = &self.draft.traffic.graph;
        let goes_on = |edge: EdgeIndex| counts(edge) && !self.standings[edge.index()].is_last;
        let mut parts = vec![0; graph.node_count()];
        for (part, members) in
            kosaraju_scc(&EdgeFiltered::from_fn(graph, |edge| goes_on(edge.id())))
                .into_iter()
                .enumerate()
        {
            members.into_iter().for_each(|member| parts[member.index()] = part);
        }
        let inner = self.edges().filter(|&edge| goes_on(edge)).filter_map(|edge| {
            let (source, target) = self.ends(edge);
            (parts[source.index()] == parts[target.index()])
                .then_some((parts[source.index()], edge))
        });
        inner.sorted().collect()
    }

    /// An edge that may be part of a loop of edges that count, once routes have settled.
    ///
    /// A packet that takes a closed edge never falls back to a later layer. So a loop stays in one
    /// layer, and there it needs edges of more than one order.
    pub(super) fn may_loop(&self, counts: &dyn Fn(EdgeIndex) -> bool) -> Option<EdgeIndex> {
        let standing = |edge: EdgeIndex| self.standings[edge.index()];
        let misfit = |edges: &mut dyn Iterator<Item = EdgeIndex>| {
            let first = edges.next()?;
            let kind = |edge| (standing(edge).layer, standing(edge).order);
            [first]
                .into_iter()
                .chain(edges)
                .find(|&edge| standing(edge).order.is_none() || kind(edge) != kind(first))
        };
        misfit(&mut self.edges().filter(|&edge| counts(edge) && !standing(edge).is_last))?;
        let cycles = self.cycles(counts);
        let falling = cycles.chunk_by(|a, b| a.0 == b.0).find_map(|part| {
            let mut edges = part.iter().map(|&(_, edge)| edge);
            let last = edges.clone().map(|edge| standing(edge).layer).max()?;
            edges.find(|&edge| standing(edge).layer < last && !standing(edge).is_closed)
        });
        let mut layers = cycles.iter().map(|&(_, edge)| standing(edge).layer).unique();
        falling.or_else(|| {
            layers.find_map(|layer| {
                let cycles = self.cycles(&|edge| counts(edge) && standing(edge).layer == layer);
                cycles
                    .chunk_by(|a, b| a.0 == b.0)
                    .find_map(|part| misfit(&mut part.iter().map(|&(_, edge)| edge)))
            })
        })
    }

    /// The edges on cycles that are in no order, or else one where orders meet.
    pub(super) fn loose_links(&self) -> Vec<EdgeIndex> {
        let edges = self.cycles(&|_| true).into_iter().map(|(_, edge)| edge);
        let unordered = edges.filter(|edge| self.standings[edge.index()].order.is_none());
        unordered.chain(self.may_loop(&|_| true)).collect()
    }
}
