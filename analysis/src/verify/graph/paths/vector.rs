//! Path vector over a weighted graph (Tiramisu, section 5.1, and ARC, section 4.3).
//!
//! A router takes its best offer: that of the least rank, then of the least total cost. It passes
//! on only what it takes, so with tags or local preferences a failure can make a route *better*, and
//! one run says nothing of other scenarios. Here a router's choice is therefore settled only against
//! the best that each other neighbour could ever offer, which no failure can improve. What is
//! settled holds in every stable state, whatever else fails, while the edges that it uses are up.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use itertools::Itertools;
use petgraph::Direction::Incoming;
use petgraph::graph::{DiGraph, EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;

use super::super::Rank;
use super::length::Place;

/// Each router on a path is one level of recursion.
const LONGEST_PATH: usize = 500;

/// A vertex of `Weights::routes`: one kind of route at one vertex, such as those with some tags.
pub(super) type State = NodeIndex;

/// What the route of an edge's target becomes at its source.
#[derive(Clone, Copy)]
pub(super) struct Offer {
    pub edge: EdgeIndex,
    pub rank: Rank,
    /// Positive, unless the target is the end.
    pub cost: u64,
    /// The least wins among offers of one rank and total cost. Of those that are equal, any may.
    pub tie: u32,
}

pub(super) struct Weights {
    /// Each state, with its vertex.
    pub routes: DiGraph<NodeIndex, Offer>,
    /// Those of each vertex.
    pub states: Vec<Vec<State>>,
    /// That of each vertex. Those of one place are one router.
    pub places: Vec<Place>,
    /// Where routes start.
    pub end: State,
}

/// What a vertex may choose.
pub(super) struct Choice {
    routes: Vec<Route>,
    /// It has one of them.
    pub is_sure: bool,
}

type Weight = (Rank, u64, u32);

#[derive(Clone, Copy)]
struct Route {
    weight: Weight,
    state: State,
    /// `None` at the end.
    edge: Option<EdgeIndex>,
}

/// Routers' choices depend on each other in a circle, so that there may be several stable states.
#[derive(Debug)]
pub(super) struct Tangled;

/// The least cost that each state could have.
type Floors = Vec<Option<u64>>;

/// The choices in one scenario. Each is made when it is first needed.
pub(super) struct Choices<'w> {
    weights: &'w Weights,
    is_live: &'w [bool],
    floors: Rc<Floors>,
    made: Vec<Option<Rc<Choice>>>,
    /// The places whose choices wait for the one being made.
    waiting: Vec<Place>,
}

impl Offer {
    fn on_top_of(&self, cost: u64) -> Weight {
        (self.rank, self.cost.saturating_add(cost), self.tie)
    }
}

impl Choice {
    pub fn edges(&self) -> impl Iterator<Item = EdgeIndex> {
        self.routes.iter().filter_map(|route| route.edge).dedup()
    }
}

impl Weights {
    fn floors(&self, is_live: &[bool], without: Option<Place>) -> Floors {
        let mut floors = vec![None; self.routes.node_count()];
        let mut heap = BinaryHeap::from([Reverse((0, self.end))]);
        while let Some(Reverse((cost, state))) = heap.pop() {
            let place = self.places[self.routes[state].index()];
            if floors[state.index()].is_some() || Some(place) == without {
                continue;
            }
            floors[state.index()] = Some(cost);
            for offer in self.routes.edges_directed(state, Incoming) {
                if is_live[offer.weight().edge.index()] && floors[offer.source().index()].is_none()
                {
                    heap.push(Reverse((offer.weight().on_top_of(cost).1, offer.source())));
                }
            }
        }
        floors
    }
}

impl<'w> Choices<'w> {
    pub fn new(weights: &'w Weights, is_live: &'w [bool]) -> Self {
        let mut made = vec![None; weights.states.len()];
        let routes = vec![Route { weight: Weight::default(), state: weights.end, edge: None }];
        made[weights.routes[weights.end].index()] = Some(Rc::new(Choice { routes, is_sure: true }));
        let floors = Rc::new(weights.floors(is_live, None));
        Choices { weights, is_live, floors, made, waiting: Vec::new() }
    }

    /// The edges that the choices made so far rest on.
    pub fn used(&self) -> impl Iterator<Item = EdgeIndex> {
        self.made.iter().flatten().flat_map(|choice| choice.edges())
    }

    pub fn of(&mut self, vertex: NodeIndex) -> Result<Rc<Choice>, Tangled> {
        if let Some(choice) = &self.made[vertex.index()] {
            return Ok(choice.clone());
        }
        let place = self.weights.places[vertex.index()];
        if self.waiting.contains(&place) || self.waiting.len() > LONGEST_PATH {
            return Err(Tangled);
        }
        self.waiting.push(place);
        let choice = self.choose(vertex, &self.floors.clone(), true);
        self.waiting.pop();
        Ok(self.made[vertex.index()].insert(Rc::new(choice?)).clone())
    }

    /// `may_echo` if `floors` count the routes that come through the vertex itself.
    fn choose(
        &mut self,
        vertex: NodeIndex,
        floors: &Floors,
        may_echo: bool,
    ) -> Result<Choice, Tangled> {
        let Weights { routes: graph, states, places, .. } = self.weights;
        let offers = states[vertex.index()].iter().flat_map(|&state| graph.edges(state));
        let offers = offers.filter(|offer| self.is_live[offer.weight().edge.index()]).collect_vec();
        let hopes = offers.iter().filter_map(|offer| {
            let floor = floors[offer.target().index()]?;
            Some((offer.weight().on_top_of(floor), floor, offer.weight().edge, offer.target()))
        });
        let hopes = hopes.sorted().collect_vec();
        let own_floor = hopes.iter().map(|&((_, cost, _), ..)| cost).min();
        let (mut routes, mut assured, mut asked) = (Vec::new(), None::<Weight>, Vec::new());
        for (hope, floor, edge, state) in hopes {
            if assured.is_some_and(|assured| assured < hope) {
                break;
            } else if asked.contains(&edge) {
                continue;
            } else if may_echo && Some(floor) > own_floor {
                let floors = self.weights.floors(self.is_live, Some(places[vertex.index()]));
                return self.choose(vertex, &floors, false);
            }
            asked.push(edge);
            let theirs = self.of(graph[state])?;
            let mut is_sure = theirs.is_sure;
            let first = routes.len();
            for route in &theirs.routes {
                let fitting = offers
                    .iter()
                    .filter(|offer| offer.weight().edge == edge && offer.target() == route.state);
                is_sure &= fitting.clone().next().is_some();
                routes.extend(fitting.map(|offer| Route {
                    weight: offer.weight().on_top_of(route.weight.1),
                    state: offer.source(),
                    edge: Some(edge),
                }));
            }
            let worst = routes[first..].iter().map(|route| route.weight).max().filter(|_| is_sure);
            assured = assured.into_iter().chain(worst).min();
        }
        routes.retain(|route| assured.is_none_or(|assured| route.weight <= assured));
        routes.sort_by_key(|route| (route.edge, route.state, route.weight));
        routes.dedup_by_key(|route| (route.edge, route.state, route.weight));
        Ok(Choice { routes, is_sure: assured.is_some() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIZE: usize = 5;

    /// Each vertex but the end, which is 0, has a state without a tag and one with it.
    fn random(rng: &mut fastrand::Rng) -> (Weights, usize) {
        let mut routes = DiGraph::new();
        let states = (0..SIZE).map(|at| vec![NodeIndex::new(at); 1 + usize::from(at > 0)]);
        let states = states.map(|all| all.into_iter().map(|at| routes.add_node(at)).collect_vec());
        let states = states.collect_vec();
        let pairs = (1..SIZE).cartesian_product(0..SIZE).filter(|(a, b)| a != b && rng.u8(..9) < 5);
        let pairs = pairs.collect_vec();
        for (edge, &(from, to)) in pairs.iter().enumerate() {
            let rank = (0, Reverse(0), Reverse(u32::from(rng.u8(..6) == 0)));
            let (edge, cost) = (EdgeIndex::new(edge), rng.u64(1..3));
            let (adds, blocks) = (rng.u8(..4) == 0, rng.u8(..4) == 0);
            for (tag, &there) in states[to].iter().enumerate().take(2 - usize::from(blocks)) {
                let here = states[from][tag.max(adds.into())];
                routes.add_edge(here, there, Offer { edge, rank, cost, tie: 0 });
            }
        }
        let end = states[0][0];
        (Weights { routes, states, places: (0..SIZE).collect(), end }, pairs.len())
    }

    /// Lets routers choose in a random order, and gives the edge of each once none would change.
    fn run(
        weights: &Weights,
        is_live: &[bool],
        rng: &mut fastrand::Rng,
    ) -> Option<Vec<Option<EdgeIndex>>> {
        let mut held: Vec<Option<(Route, Vec<usize>)>> = vec![None; SIZE];
        let origin = Route { weight: Weight::default(), state: weights.end, edge: None };
        held[0] = Some((origin, vec![0]));
        let ties = is_live.iter().map(|_| rng.u32(..)).collect_vec();
        for _ in 0..20 {
            let mut order = (1..SIZE).collect_vec();
            rng.shuffle(&mut order);
            let mut is_stable = true;
            for at in order {
                let offers =
                    weights.states[at].iter().flat_map(|&state| weights.routes.edges(state));
                let offers = offers.filter_map(|offer| {
                    let (theirs, path) = held[weights.routes[offer.target()].index()].as_ref()?;
                    let (edge, weight) =
                        (offer.weight().edge, offer.weight().on_top_of(theirs.weight.1));
                    let route = Route { weight, state: offer.source(), edge: Some(edge) };
                    (is_live[edge.index()] && theirs.state == offer.target() && !path.contains(&at))
                        .then(|| (route, [&[at], &path[..]].concat()))
                });
                let best = offers.min_by_key(|(r, _)| (r.weight, r.edge.map(|e| ties[e.index()])));
                is_stable &= best.as_ref().map(|b| &b.1) == held[at].as_ref().map(|h| &h.1);
                held[at] = best;
            }
            if is_stable {
                return Some(held.into_iter().map(|held| held?.0.edge).collect());
            }
        }
        None
    }

    #[test]
    fn a_choice_stands_while_the_edges_that_it_rests_on_are_up() {
        let (start, mut settled) = (NodeIndex::new(SIZE - 1), 0);
        for seed in 0..500 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let (weights, edges) = random(&mut rng);
            let all = vec![true; edges];
            let mut choices = Choices::new(&weights, &all);
            let Ok(choice) = choices.of(start) else { continue };
            settled += 1;
            let used = choices.used().collect_vec();
            for _ in 0..10 {
                let is_live = (0..edges).map(|at| used.contains(&EdgeIndex::new(at)) || rng.bool());
                let Some(taken) = run(&weights, &is_live.collect_vec(), &mut rng) else { continue };
                let taken = taken[start.index()];
                let fits = taken.map_or(!choice.is_sure, |edge| choice.edges().contains(&edge));
                assert!(fits, "seed {seed}");
            }
        }
        assert!(settled > 400, "{settled}");
    }
}
