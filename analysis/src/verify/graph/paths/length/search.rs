//! A depth-first search for a path that gains enough, cut short by two upper bounds.

use std::collections::VecDeque;

use itertools::Itertools;
use petgraph::Direction::Incoming;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;

use super::super::effort::GaveUp;
use super::Core;

/// How many edges the search may look at, besides those of a few descents.
pub(super) const WORK: usize = 100_000;

struct Search<'c> {
    core: &'c Core,
    ceilings: Vec<i32>,
    is_visited: Vec<bool>,
    steps_left: usize,
}

impl Core {
    pub(super) fn search(&self, goal: i32, work: usize) -> Result<Option<Vec<EdgeIndex>>, GaveUp> {
        let steps_left =
            work / self.graph.edge_count().max(1) + work.min(2 * self.places).min(1000);
        let is_visited = vec![false; self.places];
        let mut search = Search { core: self, ceilings: self.ceilings(), is_visited, steps_left };
        let found = search.from(self.source, goal)?;
        Ok(found.map(|backwards| backwards.into_iter().rev().collect()))
    }

    /// The most that could be gained from each vertex on. It is exact if there is no cycle.
    fn ceilings(&self) -> Vec<i32> {
        let mut ceilings: Vec<Option<i32>> = vec![None; self.graph.node_count()];
        // Each component comes after all that it leads to.
        for component in kosaraju_scc(&self.graph) {
            let (mut within, mut beyond) = (0, None);
            for &vertex in &component {
                let mut best = 0;
                for edge in self.graph.edges(vertex) {
                    match ceilings[edge.target().index()] {
                        Some(rest) => beyond = beyond.max(Some(edge.weight().gain + rest)),
                        None => best = best.max(edge.weight().gain),
                    }
                }
                within += best;
            }
            let ceiling = within + beyond.unwrap_or(0);
            component.iter().for_each(|vertex| ceilings[vertex.index()] = Some(ceiling));
        }
        ceilings.into_iter().flatten().collect()
    }
}

impl Search<'_> {
    /// The rest of a path that gains `goal` or more, backwards.
    fn from(&mut self, at: NodeIndex, goal: i32) -> Result<Option<Vec<EdgeIndex>>, GaveUp> {
        let Core { graph, target, .. } = self.core;
        if self.ceilings[at.index()] < goal {
            return Ok(None);
        }
        if at == *target {
            return Ok(Some(Vec::new()));
        }
        self.steps_left = self.steps_left.checked_sub(1).ok_or(GaveUp)?;
        self.is_visited[graph[at]] = true;
        let (ways, most) = self.survey();
        let open = graph.edges(at).filter_map(|edge| {
            let gain = edge.weight().gain;
            Some((-gain - ways[edge.target().index()]?, edge.id(), edge.target(), gain))
        });
        for (_, edge, next, gain) in open.filter(|&(.., gain)| gain + most >= goal).sorted() {
            if let Some(mut rest) = self.from(next, goal - gain)? {
                rest.push(edge);
                return Ok(Some(rest));
            }
        }
        self.is_visited[graph[at]] = false;
        Ok(None)
    }

    /// What the most direct way to the target gains from each vertex that still has one, and the
    /// most that all of their places could add up to.
    fn survey(&self) -> (Vec<Option<i32>>, i32) {
        let Core { graph, target, places, .. } = self.core;
        let (mut ways, mut best) = (vec![None; graph.node_count()], vec![0; *places]);
        ways[target.index()] = Some(0);
        let mut queue = VecDeque::from([(*target, 0)]);
        while let Some((at, rest)) = queue.pop_front() {
            for edge in graph.edges_directed(at, Incoming) {
                let (from, gain) = (edge.source(), edge.weight().gain);
                if self.is_visited[graph[from]] {
                    continue;
                }
                best[graph[from]] = gain.max(best[graph[from]]);
                if ways[from.index()].is_none() {
                    ways[from.index()] = Some(rest + gain);
                    queue.push_back((from, rest + gain));
                }
            }
        }
        (ways, best.into_iter().sum())
    }
}
