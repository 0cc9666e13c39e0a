//! Shortest paths in a flat protocol, in all scenarios at once.

use std::collections::VecDeque;
use std::sync::Arc;

use itertools::Itertools;

use super::diagram::Diagram;
use super::{Halt, Lifter};
use crate::ids::ProcessId;
use crate::routing::Hop;

const FAR: u32 = Diagram::MOST;

/// The cost of the shortest paths, and their first hops. The destination itself has no hops.
pub(super) type Way = Option<(u32, Vec<Hop>)>;

impl Lifter<'_> {
    /// The scenarios in which the protocol at position `igp` joins the two.
    pub(super) fn joined(
        &mut self,
        igp: usize,
        a: ProcessId,
        b: ProcessId,
    ) -> Result<Diagram, Halt> {
        let (root, other) = if self.reaches.contains_key(&(igp, b)) { (b, a) } else { (a, b) };
        if !self.reaches.contains_key(&(igp, root)) {
            let distances = self.distances(igp, root, |_| 0)?.into_iter();
            let reach = |distance| self.diagrams.combine([distance], |[cost]| (cost != FAR).into());
            let reaches = distances.map(reach).collect();
            self.reaches.insert((igp, root), reaches);
        }
        Ok(self.reaches[&(igp, root)][self.underlay.igps[igp].position(other)])
    }

    /// The [`Way`] from each process of the protocol to `target`.
    pub(super) fn ways(&mut self, igp: usize, target: ProcessId) -> Result<Arc<[Diagram]>, Halt> {
        if let Some(known) = self.ways.get(&(igp, target)) {
            return Ok(known.clone());
        }
        let (distances, graph) =
            (self.distances(igp, target, |cost| cost)?, &self.underlay.igps[igp]);
        let mut all = Vec::new();
        for (&process, &distance) in graph.processes.iter().zip(&distances) {
            let mut way = self.diagrams.combine([distance], |[cost]| {
                self.way_pool.number((cost != FAR).then_some((cost, Vec::new())))
            });
            for adjacency in graph.leaving(process) {
                let is_up = self.adjacent(adjacency.hop.interface, adjacency.far)?;
                way = self.diagrams.combine_or(
                    [way, is_up, distances[graph.position(adjacency.to)]],
                    |[way, is_up, _]| [way, is_up].contains(&Diagram::NONE).then_some(way),
                    |[way, _, rest]| match &self.way_pool[way] {
                        Some((cost, _)) if *cost == rest + adjacency.cost => {
                            self.way_pool.edited(way, |way| {
                                way.iter_mut().for_each(|(_, hops)| hops.push(adjacency.hop))
                            })
                        }
                        _ => way,
                    },
                );
            }
            all.push(way);
        }
        Ok(self.ways.entry((igp, target)).or_insert(all.into()).clone())
    }

    /// By Bellman and Ford's method, with each adjacency as long as `length` makes its cost.
    fn distances(
        &mut self,
        igp: usize,
        target: ProcessId,
        length: fn(u32) -> u32,
    ) -> Result<Vec<Diagram>, Halt> {
        let graph = &self.underlay.igps[igp];
        if graph.adjacencies.iter().map(|own| u64::from(own.cost)).sum::<u64>() >= FAR.into() {
            return Err(Halt::Unsupported("very high link costs"));
        }
        let mut incoming = vec![Vec::new(); graph.processes.len()];
        for adjacency in &graph.adjacencies {
            let is_up = self.adjacent(adjacency.hop.interface, adjacency.far)?;
            let edge = (graph.position(adjacency.from), length(adjacency.cost), is_up);
            incoming[graph.position(adjacency.to)].push(edge);
        }
        let mut distances = vec![Diagram::leaf(FAR); incoming.len()];
        distances[graph.position(target)] = Diagram::leaf(0);

        // Sweeps go outwards and back, so that a path takes one more only for each turn it makes.
        let mut order = outwards(&incoming, graph.position(target));
        let mut is_fresh = distances.iter().map(|&own| own != Diagram::leaf(FAR)).collect_vec();
        while is_fresh.contains(&true) {
            for &to in &order {
                if !std::mem::take(&mut is_fresh[to]) {
                    continue;
                }
                for &(from, cost, is_up) in &incoming[to] {
                    let better = self.diagrams.combine_or(
                        [distances[from], distances[to], is_up],
                        |[old, rest, is_up]| {
                            (is_up == Diagram::NONE || rest == Diagram::leaf(FAR) || rest == old)
                                .then_some(old)
                        },
                        |[old, rest, _]| old.min(rest + cost),
                    );
                    is_fresh[from] |= std::mem::replace(&mut distances[from], better) != better;
                }
                self.diagrams.check()?;
            }
            order.reverse();
        }
        Ok(distances)
    }
}

/// Breadth first.
fn outwards(incoming: &[Vec<(usize, u32, Diagram)>], start: usize) -> Vec<usize> {
    let (mut order, mut seen) = (Vec::new(), vec![false; incoming.len()]);
    let mut queue = VecDeque::from([start]);
    while let Some(at) = queue.pop_front() {
        if !std::mem::replace(&mut seen[at], true) {
            order.push(at);
            queue.extend(incoming[at].iter().map(|&(from, ..)| from));
        }
    }
    order
}
