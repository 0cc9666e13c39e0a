//! A proof by simulation covers two orders of arrival. Where there could be further stable states,
//! `auto` puts it to the `smt` engine before anyone sees it.

use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use cfglint_parser::Span;
use itertools::Itertools;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::case::Case;
use super::conclusion::doubtful;
use super::graph::{self, Ruling};
use super::smt::ambiguity::{choice, differences, in_scenario, is_forced, may_differ, other_state};
use super::smt::{Abstraction, Ending, Outside, Search, World};
use super::solving::Solved;
use super::verifier::Report;
use super::{CheckOptions, Engine, Query, Verdict};
use crate::aside;
use crate::cancel::is_past;
use crate::forwarding::HeaderSpace;
use crate::ids::PrefixId;
use crate::network::{Budget, Doubt, Fault, Network, Uncertainty};
use crate::routing::bgp::Ties;
use crate::routing::{Arrival, Plan, Relevance, Scenario, Simulation, Solver};

/// The solver's time for one assertion, and for all.
const EACH: Duration = Duration::from_secs(2);
const IN_ALL: Duration = Duration::from_secs(10);

/// How many routes may be simulated to spare the solver a question: about a second's worth.
const MOST_ROUTES: usize = 200_000;
/// To bring the sessions up takes about as long as this many prefixes.
const SESSIONS_WORTH: usize = 10;

type Held<'n> = (&'n Query, Proof);

struct Proof {
    index: usize,
    span: Span,
    engine: Engine,
    has_raced: bool,
}

pub(super) struct States<'n> {
    network: &'n Network,
    plan: &'n Plan,
    spaces: &'n [HeaderSpace; 2],
    options: CheckOptions,
    first_rung: Abstraction,
    has_preferences: bool,
    held: Mutex<Vec<Proof>>,
}

/// What the proofs that were held back share.
struct Inquiry<'i, 'n> {
    states: &'i States<'n>,
    world: &'i World<'n>,
    intact: &'i Simulation<'n>,
    graph: graph::Engine<'i>,
    relevance: Relevance<'i>,
    may_differ: Vec<OnceLock<bool>>,
}

impl<'n> States<'n> {
    pub fn new(
        network: &'n Network,
        plan: &'n Plan,
        spaces: &'n [HeaderSpace; 2],
        options: CheckOptions,
        first_rung: Abstraction,
    ) -> Self {
        let (has_preferences, held) = (World::has_preferences(network), Mutex::default());
        States { network, plan, spaces, options, first_rung, has_preferences, held }
    }

    /// Whether it takes over the proof that `engine` has of `case`, to report it later.
    pub fn holds_back(&self, index: usize, span: Span, case: &Case, engine: Engine) -> bool {
        // A preference may allow a second state without deciding anything in the first.
        let (has_raced, is_auto) = (case.has_raced(), self.options.engine == Engine::Auto);
        let is_open = is_auto && engine != Engine::Graph && (has_raced || self.has_preferences);
        if is_open {
            let mut held = self.held.lock().unwrap_or_else(PoisonError::into_inner);
            held.push(Proof { index, span, engine, has_raced });
        }
        is_open
    }

    /// `queries` has an entry for each assertion. `meanwhile` runs on this thread.
    pub fn confirm(&self, queries: &[Option<&'n Query>], report: Report, meanwhile: impl FnOnce()) {
        let States { network, plan, .. } = *self;
        let held = std::mem::take(&mut *self.held.lock().unwrap_or_else(PoisonError::into_inner));
        let held = held.into_iter().filter_map(|proof| Some((queries[proof.index]?, proof)));
        let held = held.sorted_by_key(|(_, proof)| proof.index).collect_vec();
        if held.is_empty() {
            return meanwhile();
        }
        let mut intact = Simulation::new(network, plan, Scenario::default());
        intact.solve(held.iter().flat_map(|(query, _)| query.prefixes(plan)));
        let inquiry = Inquiry {
            states: self,
            world: &World::new(network, plan, Outside::Planned, []),
            intact: &intact,
            graph: graph::Engine::new(&intact),
            relevance: Relevance::new(&intact),
            may_differ: plan.all().map(|_| OnceLock::new()).collect(),
        };
        let proved = |proof: &Proof| {
            report(proof.index, Some(proof.engine), ((Verdict::Proved, None), None))
        };
        let (plain, open): (Vec<_>, Vec<_>) =
            held.into_par_iter().partition(|(query, proof)| inquiry.is_plain(query, proof));
        plain.iter().for_each(|(_, proof)| proved(proof));
        let (forced, open) = inquiry.sort_out_forced(open);
        forced.iter().for_each(|(_, proof)| proved(proof));
        let end = Instant::now() + IN_ALL;
        let refute = |(query, proof): &Held<'n>, limit| {
            inquiry.refute(query, proof.span, Some(end.min(Instant::now() + limit)))
        };
        let done = |(_, proof): &Held, refuted| match refuted {
            Some(solved) => report(proof.index, Some(Engine::Smt), solved),
            None => proved(proof),
        };
        aside::each(&open, EACH.min(self.options.timeout), refute, done, meanwhile);
    }

    fn deadline(&self) -> Instant {
        Instant::now() + EACH.min(self.options.timeout)
    }
}

impl<'n> Inquiry<'_, 'n> {
    /// BGP has no say, there is one stable state, or the assertion holds whichever routes are chosen.
    fn is_plain(&self, query: &'n Query, proof: &Proof) -> bool {
        let States { network, plan, spaces, .. } = *self.states;
        let is_single = |id: PrefixId| match query.budget.total() {
            _ if !self.relevance.uses_bgp(id) => true,
            0 => !*self.may_differ[id.index()]
                .get_or_init(|| may_differ(self.world, self.intact, id)),
            _ => self.graph.has_no_dispute(id),
        };
        // With failures, the graph has had its turn.
        let holds_in_graph = || {
            let case = Case::new(network, plan, spaces, query);
            proof.engine == Engine::Simulate
                && matches!(self.graph.decide(&case, Some(self.states.deadline())), Ruling::Holds)
        };
        let prefixes = query.prefixes(plan);
        self.relevance.peers(&prefixes).is_empty()
            || !proof.has_raced && prefixes.into_iter().all(is_single)
            || holds_in_graph()
    }

    /// Those whose routes are forced in each of their scenarios, and the rest.
    fn sort_out_forced(&self, all: Vec<Held<'n>>) -> (Vec<Held<'n>>, Vec<Held<'n>>) {
        let plan = self.states.plan;
        let budgets = all.iter().map(|(query, _)| (query.budget, query.prefixes(plan)));
        let loose = budgets.into_group_map().into_iter().map(|(budget, prefixes)| {
            let prefixes = prefixes.concat().into_iter().sorted().dedup().collect_vec();
            (budget, self.loose(budget, &prefixes).unwrap_or(prefixes))
        });
        let loose: FxHashMap<_, _> = loose.collect();
        all.into_iter().partition(|(query, _)| {
            query.prefixes(plan).iter().all(|id| loose[&query.budget].binary_search(id).is_err())
        })
    }

    /// Those of the sorted `prefixes` whose routes are not forced in some scenario. `None` if any
    /// might be, or if there are too many to try.
    fn loose(&self, budget: Budget, prefixes: &[PrefixId]) -> Option<Vec<PrefixId>> {
        let States { network, plan, .. } = *self.states;
        let most = MOST_ROUTES / (network.nodes().count() * (prefixes.len() + SESSIONS_WORTH));
        let scenarios = network.scenarios(budget).take(most + 1).collect_vec();
        let has_two = |node| network.processes_of(node).nth(1).is_some();
        let may_feed_back = self.world.takes_interior_routes && network.nodes().any(has_two);
        let loose_in = |faults: &Vec<Fault>| {
            let scenario = Scenario::new(faults.iter().copied(), Arrival::Usual);
            let mut simulation = Simulation::new(network, plan, scenario);
            simulation.solve(prefixes.iter().copied());
            let loose = simulation.tables().filter(|&(id, table)| {
                let has_race = table.races.iter().next().is_some();
                let is_forced =
                    || is_forced(self.world, &mut Solver::solve(&simulation, id), Ties::Confined);
                match self.relevance.uses_bgp(id) {
                    true => has_race && may_feed_back || !is_forced(),
                    false => has_race,
                }
            });
            let loose = loose.map(|(id, _)| id).collect_vec();
            let reads = simulation.tables().flat_map(|(_, table)| &table.reads);
            let mut needed = reads.chain(&simulation.sessions.reads);
            needed.all(|id| loose.binary_search(id).is_err()).then_some(loose)
        };
        let scenarios = Some(scenarios).filter(|own| own.len() <= most)?;
        let each: Option<Vec<_>> = scenarios.par_iter().map(loose_in).collect();
        Some(each?.concat().into_iter().sorted().dedup().collect())
    }

    /// `None` if the proof stands.
    fn refute(&self, query: &'n Query, span: Span, deadline: Option<Instant>) -> Option<Solved> {
        let &States { network, spaces, first_rung, .. } = self.states;
        let search = Search { world: self.world, budget: query.budget, deadline, first_rung };
        let faults = match (!is_past(deadline)).then(|| search.packets(span, query, spaces)) {
            Some(Ending::Proved(_)) => return None,
            Some(Ending::Found(offence, rung)) => return Some((offence.conclusion(), Some(rung))),
            // Where the time ran out depends on the machine.
            Some(Ending::Undecided(_, faults)) if !is_past(deadline) => faults,
            Some(Ending::Undecided(..)) | None => Vec::new(),
        };
        let doubt = self.second_state(query, &faults, deadline)?;
        Some((doubtful(network, span, &faults, doubt), None))
    }

    /// A BGP speaker that the simulator has seen settle in two ways, and not just for a tie. For the
    /// interior protocols, of which the solver knows less, the two orders stand for all.
    fn second_state(
        &self,
        query: &Query,
        faults: &[Fault],
        deadline: Option<Instant>,
    ) -> Option<Doubt> {
        let States { network, plan, .. } = *self.states;
        let prefixes = query.prefixes(plan);
        let [usual, contrary] = [Arrival::Usual, Arrival::Contrary].map(|arrival| {
            let mut own =
                Simulation::new(network, plan, Scenario::new(faults.iter().copied(), arrival));
            own.solve(prefixes.iter().copied());
            own
        });
        let node = prefixes.iter().find_map(|&id| {
            let usual = Solver::solve(&usual, id);
            let differing = |other: &Solver| {
                let is_in_bgp = |&node: &_| choice(&usual, node).1 != choice(other, node).1;
                differences(&usual, other).into_iter().find(is_in_bgp)
            };
            differing(&Solver::solve(&contrary, id)).or_else(|| {
                let may_tell =
                    faults.is_empty() && !is_past(deadline) && self.relevance.uses_bgp(id);
                let scenario =
                    may_tell.then(|| other_state(self.world, &usual, deadline).ok())???;
                in_scenario(&usual, &scenario, differing)
            })
        })?;
        Some(Doubt { span: network.router(node).span(), about: Uncertainty::Race })
    }
}
