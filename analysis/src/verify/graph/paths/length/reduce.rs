//! Makes a maze smaller: drops edges that no path can use, and folds chains and parallel ways.

use std::collections::BTreeMap;

use itertools::Itertools;
use petgraph::algo::dominators::simple_fast;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Reversed, Walker};

use super::super::effort::{Effort, GaveUp};
use super::{Core, Maze, Place, Stretch};

type Ends = [NodeIndex; 2];

struct Reduction<'m> {
    maze: &'m Maze,
    places: usize,
    /// A path uses one stretch at most between two vertices, so only the best is kept.
    stretches: BTreeMap<Ends, Stretch>,
}

/// `None` if there is no path.
pub(super) fn core(
    maze: &Maze,
    stretches: impl Iterator<Item = (Ends, Stretch)>,
    effort: Effort,
) -> Result<Option<Core>, GaveUp> {
    let places = maze.graph.node_weights().max().map_or(0, |last| last + 1);
    let mut reduction = Reduction { maze, places, stretches: BTreeMap::new() };
    stretches.for_each(|(ends, stretch)| reduction.add(ends, stretch));
    while reduction.fold() || reduction.drop_strays() || reduction.drop_detours() {
        effort.check()?;
    }
    Ok(reduction.finish())
}

impl Reduction<'_> {
    fn place(&self, vertex: NodeIndex) -> Place {
        self.maze.graph[vertex]
    }

    fn add(&mut self, ends: Ends, stretch: Stretch) {
        let is_better = self.stretches.get(&ends).is_none_or(|known| known.gain < stretch.gain);
        if is_better && self.place(ends[0]) != self.place(ends[1]) {
            self.stretches.insert(ends, stretch);
        }
    }

    fn retain(&mut self, keep: impl Fn(Ends) -> bool) -> bool {
        let before = self.stretches.len();
        self.stretches.retain(|&ends, _| keep(ends));
        self.stretches.len() < before
    }

    /// Replaces places by the ways through them, where no path could take two of those.
    fn fold(&mut self) -> bool {
        let mut around = vec![(Vec::new(), Vec::new()); self.places];
        for &ends in self.stretches.keys() {
            around[self.place(ends[1])].0.push(ends);
            around[self.place(ends[0])].1.push(ends);
        }
        // The lists of a folded place's neighbours are out of date until the next pass.
        let (mut is_stale, mut has_folded) = (vec![false; self.places], false);
        let outermost = [self.maze.source, self.maze.target].map(|end| self.place(end));
        for (place, (ins, outs)) in around.iter().enumerate() {
            if is_stale[place] || outermost.contains(&place) || ins.len() + outs.len() == 0 {
                continue;
            }
            let before = ins.iter().map(|ends| self.place(ends[0])).sorted().dedup().collect_vec();
            let after = outs.iter().map(|ends| self.place(ends[1])).sorted().dedup().collect_vec();
            if before.len() > 1 && after.len() > 1 && (before.len() > 2 || before != after) {
                continue;
            }
            before.iter().chain(&after).for_each(|&neighbor| is_stale[neighbor] = true);
            let [ins, outs] = [ins, outs].map(|all| {
                all.iter().filter_map(|ends| self.stretches.remove_entry(ends)).collect_vec()
            });
            for (([from, via], first), ([on, to], second)) in ins.iter().cartesian_product(&outs) {
                if via == on {
                    let edges = [&first.edges[..], &second.edges].concat();
                    self.add([*from, *to], Stretch { gain: first.gain + second.gain, edges });
                }
            }
            has_folded = true;
        }
        has_folded
    }

    fn outline(&self, size: usize, position: impl Fn(NodeIndex) -> usize) -> DiGraph<(), ()> {
        let mut graph = DiGraph::new();
        (0..size).for_each(|_| _ = graph.add_node(()));
        graph.extend_with_edges(self.stretches.keys().map(|ends| {
            let [from, to] = ends.map(|end| NodeIndex::new(position(end)));
            (from, to)
        }));
        graph
    }

    /// Drops what the source does not lead to, or does not lead to the target.
    fn drop_strays(&mut self) -> bool {
        let graph = self.outline(self.maze.graph.node_count(), NodeIndex::index);
        let back = Reversed(&graph);
        let mut marks = vec![0; graph.node_count()];
        let reached = Dfs::new(&graph, self.maze.source).iter(&graph);
        reached
            .chain(Dfs::new(back, self.maze.target).iter(back))
            .for_each(|at| marks[at.index()] += 1);
        self.retain(|ends| ends.iter().all(|end| marks[end.index()] == 2))
    }

    /// Drops each stretch with a place that a path must cross both before it and after it.
    fn drop_detours(&mut self) -> bool {
        let maze = self.maze;
        let graph = self.outline(self.places, |vertex| maze.graph[vertex]);
        let place = |vertex| NodeIndex::new(maze.graph[vertex]);
        let before = simple_fast(&graph, place(maze.source));
        let after = simple_fast(Reversed(&graph), place(maze.target));
        self.retain(|[from, to]| {
            let crossed = before.dominators(place(from)).into_iter().flatten().collect_vec();
            !after.dominators(place(to)).into_iter().flatten().any(|at| crossed.contains(&at))
        })
    }

    fn finish(self) -> Option<Core> {
        let vertices = self.stretches.keys().flatten().copied().sorted().dedup().collect_vec();
        let places = vertices.iter().map(|&at| self.place(at)).sorted().dedup().collect_vec();
        let mut graph = DiGraph::new();
        for &vertex in &vertices {
            graph.add_node(places.partition_point(|&place| place < self.place(vertex)));
        }
        let position = |vertex| vertices.binary_search(&vertex).ok().map(NodeIndex::new);
        for ([from, to], stretch) in self.stretches {
            graph.add_edge(position(from)?, position(to)?, stretch);
        }
        let (source, target) = (position(self.maze.source)?, position(self.maze.target)?);
        Some(Core { graph, source, target, places: places.len() })
    }
}
