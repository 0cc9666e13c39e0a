//! The ILP for a path that gains enough.
//!
//! Conserving flow, as the paper does, admits a path together with any cycles beside it, whose hops
//! then count. There are too many cycles to forbid in advance, so each is forbidden once it turns up.

use std::collections::BTreeMap;

use itertools::Itertools;
use petgraph::Direction::{Incoming, Outgoing};
use petgraph::graph::EdgeIndex;
use petgraph::unionfind::UnionFind;
use petgraph::visit::EdgeRef;

use super::super::effort::{Effort, GaveUp};
use super::super::program::{LONGEST_CALL, Program, Sum};
use super::{Core, Place};

const MOST_ROUNDS: usize = 100;
/// A network of 200 routers with 50 cycles leaves under 200. Many sets of tags leave thousands.
const MOST_EDGES: usize = 600;

impl Core {
    pub(super) fn solve(
        &self,
        goal: i32,
        effort: Effort,
    ) -> Result<Option<Vec<EdgeIndex>>, GaveUp> {
        if self.graph.edge_count() > MOST_EDGES {
            return Err(GaveUp);
        }
        let (mut program, effort) = (self.program(), effort.within(LONGEST_CALL));
        // A tenth of a hop is far more than the solver's error, and less than any real shortfall.
        let falls_short = |shares: &[f64]| {
            let gains = self.graph.edge_weights().zip(shares);
            gains.map(|(it, share)| f64::from(it.gain) * share).sum::<f64>() < f64::from(goal) - 0.1
        };
        // Fractions find most cycles, at a small part of the cost.
        for _ in 0..MOST_ROUNDS {
            let Some(shares) = program.relax(effort)? else { return Ok(None) };
            if falls_short(&shares) {
                return Ok(None);
            } else if !self.forbid_cycles(&mut program, &shares) {
                break;
            }
        }
        for _ in 0..MOST_ROUNDS {
            let Some(chosen) = program.solve(effort)? else { return Ok(None) };
            let path = self.follow(&chosen);
            let shares = chosen.into_iter().map(f64::from).collect_vec();
            if falls_short(&shares) {
                return Ok(None);
            } else if path.iter().map(|&edge| self.graph[edge].gain).sum::<i32>() >= goal {
                return Ok(Some(path));
            }
            self.forbid_cycles(&mut program, &shares);
        }
        Err(GaveUp)
    }

    /// Each edge's position, with the places that it joins.
    fn joints(&self) -> impl Iterator<Item = (usize, Place, Place)> {
        let edges = self.graph.edge_references();
        edges.map(|edge| (edge.id().index(), self.graph[edge.source()], self.graph[edge.target()]))
    }

    /// There is a variable for each edge.
    fn program(&self) -> Program {
        let gains = self.graph.edge_weights().map(|stretch| stretch.gain).collect_vec();
        let mut program = Program::maximising(gains);
        for vertex in self.graph.node_indices().filter(|&vertex| vertex != self.target) {
            let edges = |direction, sign| {
                self.graph.edges_directed(vertex, direction).map(move |e| (e.id().index(), sign))
            };
            let balance = edges(Outgoing, 1).chain(edges(Incoming, -1)).collect();
            program.exactly(balance, i32::from(vertex == self.source));
        }
        let mut arrivals = vec![Vec::new(); self.places];
        let mut between: BTreeMap<_, Sum> = BTreeMap::new();
        for (edge, from, to) in self.joints() {
            arrivals[to].push((edge, from));
            between.entry((from, to)).or_default().push((edge, 1));
        }
        for edges in arrivals.iter().filter(|edges| edges.len() > 1) {
            program.at_most(edges.iter().map(|&(edge, _)| (edge, 1)).collect(), 1);
        }
        // The shortest cycles are forbidden at once: to leave for a place, come from another.
        for (&(from, to), leaving) in &between {
            if between.contains_key(&(to, from)) {
                let others = arrivals[from].iter().filter(|&&(_, origin)| origin != to);
                let others = others.map(|&(edge, _)| (edge, -1));
                program.at_most(leaving.iter().copied().chain(others).collect(), 0);
            }
        }
        program
    }

    /// Finds the groups of places that `shares` visits without a way in from the source. From now on
    /// a path must enter such a group if it is to visit one of its places.
    fn forbid_cycles(&self, program: &mut Program, shares: &[f64]) -> bool {
        let mut groups = UnionFind::<usize>::new(self.places);
        for (_, from, to) in self.joints().filter(|&(edge, ..)| shares[edge] > 1e-6) {
            groups.union(from, to);
        }
        let groups = groups.into_labeling();
        let sizes = groups.iter().counts();
        let is_cycle = |&place: &Place| {
            groups[place] != groups[self.graph[self.source]] && sizes[&groups[place]] > 1
        };
        let stranded = (0..self.places).filter(is_cycle).collect_vec();
        for &place in &stranded {
            let is_inside = |other: Place| groups[other] == groups[place];
            let sum = self.joints().filter_map(|(edge, from, to)| {
                let factor = i32::from(to == place) - i32::from(is_inside(to) && !is_inside(from));
                (factor != 0).then_some((edge, factor))
            });
            program.at_most(sum.collect(), 0);
        }
        !stranded.is_empty()
    }

    fn follow(&self, chosen: &[bool]) -> Vec<EdgeIndex> {
        let next = |vertex| self.graph.edges(vertex).find(|edge| chosen[edge.id().index()]);
        let edges = std::iter::successors(next(self.source), |edge| next(edge.target()));
        edges.map(|edge| edge.id()).collect()
    }
}
