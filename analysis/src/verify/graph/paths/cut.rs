//! The fewest faults that leave no path (Tiramisu, section 6.1).
//!
//! A maximum flow counts edges, and one fault may take several of those. So its paths count only as
//! far as they share no fault, and its cut only as the faults that make it. Where the two figures
//! differ, an ILP chooses faults that hit every path found so far, until no other path is left.

use std::collections::{BTreeSet, VecDeque};

use itertools::Itertools;
use petgraph::Direction::Incoming;
use petgraph::algo::{astar, ford_fulkerson};
use petgraph::graph::{DiGraph, EdgeIndex, NodeIndex};
use petgraph::visit::{EdgeFiltered, EdgeRef};

use super::effort::{Effort, GaveUp};
use super::limits::{Limits, Part};
use super::program::Program;

const MOST_ROUNDS: usize = 200;

/// A graph in which each edge lists the parts that it cannot do without.
pub(super) struct Mesh<P> {
    pub graph: DiGraph<(), Vec<P>>,
}

/// The parts that some path needs.
type Path<P> = BTreeSet<P>;

struct Cutter<'m, P> {
    graph: &'m DiGraph<(), Vec<P>>,
    source: NodeIndex,
    targets: &'m [NodeIndex],
    limits: &'m Limits<P>,
}

impl<P: Part> Mesh<P> {
    /// A smallest of the cuts that `limits` allow, between `source` and all of `targets`.
    pub fn cut(
        &self,
        source: NodeIndex,
        targets: &[NodeIndex],
        limits: &Limits<P>,
        effort: Effort,
    ) -> Result<Option<Vec<P>>, GaveUp> {
        effort.check()?;
        let cutter = Cutter { graph: &self.graph, source, targets, limits };
        let is_firm = |edge| cutter.fragile(edge).next().is_none();
        let most = limits.budget.total();
        if cutter.shortest(is_firm).is_some() || cutter.apart(Path::new(), |_| true).len() > most {
            return Ok(None);
        }
        let (mut paths, cut) = cutter.by_flow(is_firm);
        if paths.len() > most {
            return Ok(None);
        } else if cut.len() == paths.len() && limits.allow(&cut) {
            return Ok(Some(cut));
        }
        for _ in 0..MOST_ROUNDS {
            let Some(failed) = hit_all(&paths, limits, effort)? else { return Ok(None) };
            let survivors = cutter.apart(failed.iter().copied().collect(), |_| true);
            if survivors.is_empty() {
                return Ok(Some(failed));
            }
            paths.extend(survivors);
        }
        Err(GaveUp)
    }

    /// What a path needs that is up without `failed`, and has as little as may be beyond `free`.
    pub fn way(
        &self,
        source: NodeIndex,
        targets: &[NodeIndex],
        failed: &[P],
        free: &[P],
    ) -> Option<Vec<P>> {
        let is_up = |needs: &[P]| needs.iter().all(|part| !failed.contains(part));
        let cost = |needs: &[P]| needs.iter().filter(|part| !free.contains(part)).count();
        let live = EdgeFiltered::from_fn(&self.graph, |edge| is_up(edge.weight()));
        let is_target = |at| targets.contains(&at);
        let (_, vertices) = astar(&live, source, is_target, |edge| cost(edge.weight()), |_| 0)?;
        let steps = vertices.into_iter().tuple_windows().filter_map(|(from, to)| {
            let edges = self.graph.edges_connecting(from, to).map(|edge| edge.weight());
            edges.filter(|needs| is_up(needs)).min_by_key(|needs| cost(needs))
        });
        Some(steps.flatten().copied().collect())
    }
}

impl<P: Part> Cutter<'_, P> {
    fn fragile(&self, edge: EdgeIndex) -> impl Iterator<Item = P> {
        self.graph[edge].iter().copied().filter(|&part| self.limits.may_fail(part))
    }

    /// Paths that share no part, and a cut. No path may be firm all the way.
    fn by_flow(&self, is_firm: impl Fn(EdgeIndex) -> bool) -> (Vec<Path<P>>, Vec<P>) {
        let plenty = self.graph.edge_count() as u32 + 1;
        let mut room = self.graph.map(|_, _| (), |edge, _| if is_firm(edge) { plenty } else { 1 });
        let (source, target) = (self.source, room.add_node(()));
        room.extend_with_edges(self.targets.iter().map(|&last| (last, target, plenty)));
        let (_, flows) = ford_fulkerson(&room, source, target);
        let (mut is_near, mut stack) = (vec![false; room.node_count()], vec![source]);
        while let Some(at) = stack.pop() {
            if !std::mem::replace(&mut is_near[at.index()], true) {
                let on = room.edges(at).filter(|edge| flows[edge.id().index()] < *edge.weight());
                stack.extend(on.map(|edge| edge.target()));
                let back = room.edges_directed(at, Incoming);
                stack.extend(back.filter(|e| flows[e.id().index()] > 0).map(|e| e.source()));
            }
        }
        let mut cut = Vec::new();
        for edge in self.graph.edge_references() {
            let crosses = is_near[edge.source().index()] && !is_near[edge.target().index()];
            if crosses && !edge.weight().iter().any(|part| cut.contains(part)) {
                cut.extend(self.fragile(edge.id()).min());
            }
        }
        cut.sort();
        (self.apart(Path::new(), |edge| flows[edge.index()] > 0), cut)
    }

    /// Paths of `usable` edges that need none of `taken`, and have no part in common. One more than
    /// the budget is enough.
    fn apart(&self, mut taken: Path<P>, usable: impl Fn(EdgeIndex) -> bool) -> Vec<Path<P>> {
        let mut paths = Vec::new();
        while paths.len() <= self.limits.budget.total()
            && let Some(edges) = self.shortest(|edge| {
                usable(edge) && !self.graph[edge].iter().any(|p| taken.contains(p))
            })
        {
            let path: Path<P> = edges.into_iter().flat_map(|edge| self.fragile(edge)).collect();
            taken.extend(&path);
            paths.push(path);
        }
        paths
    }

    fn shortest(&self, usable: impl Fn(EdgeIndex) -> bool) -> Option<Vec<EdgeIndex>> {
        let mut came_by = vec![None; self.graph.node_count()];
        let mut queue = VecDeque::from([self.source]);
        while let Some(at) = queue.pop_front() {
            if self.targets.contains(&at) {
                let back = |&(_, from): &(EdgeIndex, NodeIndex)| came_by[from.index()];
                let steps = std::iter::successors(came_by[at.index()], back);
                return Some(steps.map(|(edge, _)| edge).collect());
            }
            for edge in self.graph.edges(at) {
                let next = edge.target();
                if came_by[next.index()].is_none() && next != self.source && usable(edge.id()) {
                    came_by[next.index()] = Some((edge.id(), at));
                    queue.push_back(next);
                }
            }
        }
        None
    }
}

/// The fewest parts among which each of `paths` has one, within `limits`.
fn hit_all<P: Part>(
    paths: &[Path<P>],
    limits: &Limits<P>,
    effort: Effort,
) -> Result<Option<Vec<P>>, GaveUp> {
    let parts = paths.iter().flatten().copied().sorted().dedup().collect_vec();
    let count = |wanted: &dyn Fn(&P) -> bool| {
        parts.iter().positions(wanted).map(|at| (at, 1)).collect_vec()
    };
    let capped = |most: usize| most.min(parts.len()) as i32;
    let mut program = Program::maximising(vec![-1; parts.len()]);
    for path in paths {
        program.at_least(count(&|part| path.contains(part)), 1);
    }
    program.at_most(count(&|part| !part.is_device()), capped(limits.budget.links));
    program.at_most(count(&|part| part.is_device()), capped(limits.budget.devices));
    for group in &limits.spared {
        program.at_most(count(&|part| group.contains(part)), capped(group.len() - 1));
    }
    let failed =
        |chosen: Vec<bool>| parts.iter().zip(chosen).filter(|c| c.1).map(|c| *c.0).collect();
    Ok(program.solve(effort)?.map(failed))
}

#[cfg(test)]
mod tests {
    use super::super::limits::Toy;
    use super::*;
    use crate::cancel::Cancel;
    use crate::network::Budget;

    fn random(rng: &mut fastrand::Rng, parts: &[Toy]) -> (Mesh<Toy>, Limits<Toy>) {
        let mut graph = DiGraph::new();
        let vertices = (0..rng.usize(2..7)).map(|_| graph.add_node(())).collect_vec();
        for _ in 0..rng.usize(2..24) {
            let [from, to] = [(); 2].map(|()| vertices[rng.usize(..vertices.len())]);
            let count = [0, 1, 1, 1, 1, 2, 2, 3][rng.usize(..8)];
            graph.add_edge(from, to, rng.choose_multiple(parts.iter().copied(), count));
        }
        let budget =
            Budget { links: [0, 1, 2, usize::MAX][rng.usize(..4)], devices: rng.usize(..3) };
        let group = rng.usize(1..3);
        let spared = vec![rng.choose_multiple(parts.iter().copied(), group)];
        (Mesh { graph }, Limits { budget, spared })
    }

    #[test]
    fn a_cut_is_the_smallest_that_trying_all_finds() {
        let parts = (0..6).map(Toy::Link).chain((0..3).map(Toy::Device)).collect_vec();
        let effort = Effort { deadline: None, cancel: &Cancel::default() };
        let mut sizes = BTreeSet::new();
        for seed in 0..600 {
            let (mesh, limits) = random(&mut fastrand::Rng::with_seed(seed), &parts);
            let (source, targets) = (NodeIndex::new(0), &[NodeIndex::new(1)]);
            let cutter = Cutter { graph: &mesh.graph, source, targets, limits: &limits };
            let cuts = |failed: &Vec<Toy>| {
                let is_up =
                    |edge: EdgeIndex| !mesh.graph[edge].iter().any(|part| failed.contains(part));
                limits.allow(failed) && cutter.shortest(is_up).is_none()
            };
            let least = parts.iter().copied().powerset().find(cuts).map(|cut| cut.len());
            let found = mesh.cut(source, targets, &limits, effort).unwrap();
            assert_eq!(found.as_ref().map(Vec::len), least, "seed {seed}");
            assert!(found.iter().all(cuts), "seed {seed}");
            sizes.insert(least);
        }
        assert!(sizes.contains(&None) && sizes.contains(&Some(3)));
    }
}
