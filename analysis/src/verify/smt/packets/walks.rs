//! The walks through a map, as terms. Each can be made true just where there is such a walk, and
//! may be false there too, so it must never be negated.

use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::map::{Edge, Map, Stop};
use crate::forwarding::{Fate, Next};
use crate::symbolic::{Bool, Terms};

/// The guarded steps from one place: each to another place, or to the goal.
type Steps = Vec<(Bool, Option<usize>)>;

/// For each place, that a walk from it gets to the goal or, if that `counts_loops`, never ends.
fn reach(terms: &Terms, places: &[Steps], counts_loops: bool) -> Vec<Bool> {
    let mut graph = DiGraph::<(), ()>::new();
    places.iter().for_each(|_| _ = graph.add_node(()));
    for (from, steps) in places.iter().enumerate() {
        let onward = steps.iter().filter_map(|(_, next)| *next);
        graph.extend_with_edges(onward.map(|to| (NodeIndex::new(from), NodeIndex::new(to))));
    }
    let mut reaches = vec![Bool::FALSE; places.len()];
    // Each part comes after those that it leads to.
    for part in kosaraju_scc(&graph) {
        let is_cyclic = part.len() > 1 || graph.contains_edge(part[0], part[0]);
        let part = part.into_iter().map(NodeIndex::index).sorted().collect_vec();
        let leaves = |at: usize| {
            terms.or(places[at].iter().map(|&(guard, next)| {
                terms.and([guard, next.map_or(Bool::TRUE, |next| reaches[next])])
            }))
        };
        let exits = part.iter().map(|&at| leaves(at)).collect_vec();
        if !is_cyclic || !counts_loops && exits.iter().all(|&exit| exit == Bool::FALSE) {
            reaches[part[0]] = exits[0];
            continue;
        }
        part.iter().for_each(|&at| reaches[at] = terms.flag());
        let ranks = part.iter().map(|_| terms.number(0..=u32::MAX)).collect_vec();
        for ((&at, exit), &rank) in part.iter().zip(exits).zip(&ranks) {
            let inner = places[at].iter().filter_map(|&(guard, next)| {
                let far = part.binary_search(&next?).ok()?;
                let nears = if counts_loops { Bool::TRUE } else { terms.less(ranks[far], rank) };
                Some(terms.and([guard, reaches[part[far]], nears]))
            });
            terms.constrain(reaches[at], terms.implies(reaches[at], terms.or(inner.chain([exit]))));
        }
    }
    reaches
}

/// The terms that it gives are for each stop, as the start.
#[derive(Clone, Copy)]
pub(super) struct Walks<'w> {
    pub terms: &'w Terms,
    pub map: &'w Map,
}

impl Walks<'_> {
    fn steps(self, stop: &Stop, wanted: &impl Fn(Fate) -> bool) -> Steps {
        let step = |edge: &Edge| match edge.next {
            Next::Step(next) => Some((edge.guard, Some(next))),
            Next::End(fate) => wanted(fate).then_some((edge.guard, None)),
        };
        stop.edges.iter().filter_map(step).collect()
    }

    /// A walk has a fate that is `wanted`. It is the twin of `Trace::search`.
    pub fn ending(self, wanted: impl Fn(Fate) -> bool) -> Vec<Bool> {
        let places = self.map.stops.iter().map(|stop| self.steps(stop, &wanted));
        reach(self.terms, &places.collect_vec(), wanted(Fate::Loop))
    }

    /// A walk comes to a stop at which anything may happen.
    pub fn vague(self) -> Vec<Bool> {
        let steps =
            |stop: &Stop| [self.steps(stop, &|_| false), vec![(stop.is_vague, None)]].concat();
        reach(self.terms, &self.map.stops.iter().map(steps).collect_vec(), false)
    }

    /// The twin of `Trace::follow`.
    pub fn following(
        self,
        states: usize,
        advance: impl Fn(usize, &Stop, &Edge) -> Option<usize>,
        wanted: impl Fn(usize, Fate) -> bool,
    ) -> Vec<Bool> {
        let places = self.map.stops.iter().cartesian_product(0..states).map(|(stop, state)| {
            let step = |edge: &Edge| match (advance(state, stop, edge)?, edge.next) {
                (state, Next::Step(next)) => Some((edge.guard, Some(next * states + state))),
                (state, Next::End(fate)) => wanted(state, fate).then_some((edge.guard, None)),
            };
            stop.edges.iter().filter_map(step).collect()
        });
        reach(self.terms, &places.collect_vec(), false).into_iter().step_by(states).collect()
    }

    /// The packet is given a fate that is `wanted` at once.
    pub fn ending_here(self, wanted: impl Fn(Fate) -> bool) -> Vec<Bool> {
        let ends = |edge: &&Edge| matches!(edge.next, Next::End(fate) if wanted(fate));
        let own = |stop: &Stop| self.terms.or(stop.edges.iter().filter(ends).map(|it| it.guard));
        self.map.stops.iter().map(own).collect()
    }

    /// The walks of `rest` with no hop before them, then with one, and so on while there are any. A
    /// walk may pass a router twice, but has fewer hops than the map has stops.
    pub fn lengthened(self, rest: Vec<Bool>) -> impl Iterator<Item = Vec<Bool>> {
        let longer = move |rest: &Vec<Bool>| {
            let onward = |edge: &Edge| match edge.next {
                Next::Step(next) => self.terms.and([edge.guard, rest[next]]),
                Next::End(_) => Bool::FALSE,
            };
            Some(
                self.map
                    .stops
                    .iter()
                    .map(|it| self.terms.or(it.edges.iter().map(onward)))
                    .collect(),
            )
        };
        let all = std::iter::successors(Some(rest), longer).take(self.map.stops.len());
        all.take_while(|own| own.iter().any(|&walk| walk != Bool::FALSE))
    }

    /// For each stop, that a walk from one of `starts` comes to it.
    pub fn visiting(self, starts: impl Iterator<Item = (usize, Bool)>) -> Vec<Bool> {
        let mut places = vec![Steps::new(); self.map.stops.len()];
        starts.for_each(|(start, guard)| places[start].push((guard, None)));
        for (from, stop) in self.map.stops.iter().enumerate() {
            for edge in &stop.edges {
                if let Next::Step(next) = edge.next {
                    places[next].push((edge.guard, Some(from)));
                }
            }
        }
        reach(self.terms, &places, false)
    }
}
