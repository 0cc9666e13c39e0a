//! Paths that are longer or shorter than some number of hops (Tiramisu, section 6.2 and appendix D).
//!
//! The problem is NP-hard, so the ILP comes last: the graph is first reduced, and then a short
//! search with cheap bounds either finds a path or, in most networks, runs out of paths.

mod reduce;
mod search;
mod tours;

use petgraph::graph::{DiGraph, EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;

use super::effort::{Effort, GaveUp};

/// A path may visit only one vertex of each. That is how one router has a vertex for each set of
/// tags.
pub(super) type Place = usize;

/// A graph whose edges are one hop or none. Its source and target have places of their own.
pub(super) struct Maze {
    pub graph: DiGraph<Place, bool>,
    pub source: NodeIndex,
    pub target: NodeIndex,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Length {
    Over(usize),
    Under(usize),
}

/// Edges that follow each other. Shorter paths are sought by making each hop a loss.
#[derive(Clone)]
struct Stretch {
    gain: i32,
    edges: Vec<EdgeIndex>,
}

/// A maze with fewer vertices, and the same best path.
struct Core {
    graph: DiGraph<Place, Stretch>,
    source: NodeIndex,
    target: NodeIndex,
    /// All places are below this.
    places: usize,
}

impl Maze {
    /// Some path of that length, from the source to the target.
    pub fn path(&self, length: Length, effort: Effort) -> Result<Option<Vec<EdgeIndex>>, GaveUp> {
        self.path_within(length, search::WORK, effort)
    }

    fn path_within(
        &self,
        length: Length,
        work: usize,
        effort: Effort,
    ) -> Result<Option<Vec<EdgeIndex>>, GaveUp> {
        let capped = |hops: usize| hops.min(self.graph.node_count()) as i32;
        let (per_hop, goal) = match length {
            Length::Over(hops) => (1, capped(hops) + 1),
            Length::Under(hops) => (-1, 1 - capped(hops)),
        };
        if goal >= self.graph.node_count() as i32 {
            return Ok(None);
        }
        let stretches = self.graph.edge_references().map(|edge| {
            let gain = per_hop * i32::from(*edge.weight());
            ([edge.source(), edge.target()], Stretch { gain, edges: vec![edge.id()] })
        });
        let Some(core) = reduce::core(self, stretches, effort)? else { return Ok(None) };
        let found = core.search(goal, work).or_else(|GaveUp| core.solve(goal, effort))?;
        let unfold = |edge: EdgeIndex| core.graph[edge].edges.iter().copied();
        Ok(found.map(|path| path.into_iter().flat_map(unfold).collect()))
    }
}

#[cfg(test)]
mod tests;
