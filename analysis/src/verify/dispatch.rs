//! Gives each case to the cheapest engine that can decide it.

use std::sync::OnceLock;
use std::time::Instant;

use rayon::prelude::*;

use super::case::Case;
use super::graph::{self, Obstacle, Ruling};
use super::scenarios::{self, Request};
use super::suspects::{Clock, Trial};
use super::tally::{Finding, Tally};
use super::{CheckOptions, Engine, Query};
use crate::network::Stakes;
use crate::routing::{Arrival, Scenario, Simulation};

pub(super) enum Decision<'n> {
    Found(Finding<'n>),
    /// A violation that needs each of its failures. None has fewer than this many, and the search
    /// for one in between was cut short.
    Irreducible(Finding<'n>, usize),
    /// By the `graph` engine, for this reason.
    Declined(Obstacle),
}

/// What the graph leaves of a case.
enum Step<'n> {
    Decided(Finding<'n>),
    /// It is violated, perhaps with fewer failures too, but not with fewer than this.
    Violated(Finding<'n>, usize),
    Open(Obstacle),
}

/// What the engines share for one network. Each part is made when it is first needed.
pub(super) struct Engines<'n> {
    intact: &'n Simulation<'n>,
    contrary: OnceLock<Simulation<'n>>,
    graph: graph::Engine<'n>,
    stakes: OnceLock<Stakes<'n>>,
    options: CheckOptions,
}

/// A case that is left to `scenarios`, with the violation to beat if the graph has found one.
struct Remainder<'n> {
    index: usize,
    violation: Option<(Finding<'n>, usize)>,
}

/// One scenario takes one simulation, which no engine can do without.
pub(super) fn is_simulated(query: &Query, engine: Engine) -> bool {
    engine == Engine::Simulate || engine == Engine::Auto && query.budget.total() == 0
}

impl<'n> Engines<'n> {
    /// `intact` has all links up, and the prefixes of all cases solved.
    pub fn new(intact: &'n Simulation<'n>, options: CheckOptions) -> Self {
        let (contrary, stakes) = Default::default();
        Engines { intact, contrary, graph: graph::Engine::new(intact), stakes, options }
    }

    /// Passes each decision to `decided` as soon as it is final, with its case's position.
    pub fn decide(&self, cases: &[Case<'n>], decided: impl Fn(usize, Engine, Decision<'n>) + Sync) {
        let begin = |(index, case)| {
            let clock = self.clock();
            let step = match self.options.engine {
                Engine::Scenarios => Step::Open(Obstacle::default()),
                _ => self.by_graph(case, clock),
            };
            let request =
                Request { case, time_left: clock.left(), depth: usize::MAX, is_brief: false };
            let decision = match step {
                Step::Decided(finding) => Decision::Found(finding),
                Step::Open(why) if self.options.engine == Engine::Graph => Decision::Declined(why),
                Step::Open(_) => return Some((Remainder { index, violation: None }, request)),
                Step::Violated(finding, least) => {
                    let request = Request { depth: finding.size() - 1, is_brief: true, ..request };
                    return Some((Remainder { index, violation: Some((finding, least)) }, request));
                }
            };
            decided(index, Engine::Graph, decision);
            None
        };
        let (left, requests): (Vec<_>, Vec<_>) =
            cases.par_iter().enumerate().filter_map(begin).unzip();
        if requests.is_empty() {
            return;
        }
        let scenarios = scenarios::Engine {
            underlay: self.graph.underlay(),
            stakes: self.stakes.get_or_init(|| Stakes::new(self.intact.network)),
        };
        scenarios.decide(&requests, |at, finding| match &left[at] {
            &Remainder { index, violation: None } => {
                decided(index, Engine::Scenarios, Decision::Found(finding))
            }
            Remainder { index, violation: Some((violation, least)) } => decided(
                *index,
                Engine::Graph,
                self.smallest(&cases[*index], violation, *least, finding),
            ),
        });
    }

    fn clock(&self) -> Clock {
        Clock { started: Instant::now(), limit: self.options.timeout }
    }

    fn by_graph(&self, case: &Case<'n>, clock: Clock) -> Step<'n> {
        let (scenarios, least, why) = match self.graph.decide(case, clock.deadline()) {
            Ruling::Holds => return Step::Decided(Finding::Holds),
            Ruling::Suspects { scenarios, holds_below, obstacle } => {
                let harmless = || "the failures that it points to do no harm".to_owned().into();
                (scenarios, holds_below.max(1), obstacle.unwrap_or_else(harmless))
            }
            Ruling::Declined(why) => (Vec::new(), 1, why.into()),
        };
        let intact = self.intact_tally(case, clock);
        if intact.is_done || case.query.budget.total() == 0 {
            return Step::Decided(intact.finding);
        }
        match Trial::new(case, clock, intact).first_failing(scenarios) {
            Some(found) if found.size() > least => Step::Violated(found, least),
            Some(found) => Step::Decided(found),
            None if clock.left().is_zero() => {
                Step::Decided(Finding::TimedOut { holds_below: least })
            }
            None => Step::Open(why),
        }
    }

    /// `below` is what the search found among the scenarios that are smaller than `violation`.
    fn smallest(
        &self,
        case: &Case<'n>,
        violation: &Finding<'n>,
        least: usize,
        below: Finding<'n>,
    ) -> Decision<'n> {
        match below {
            Finding::Holds | Finding::Doubtful(..) => Decision::Found(violation.clone()),
            Finding::Fails(..) | Finding::Differs(_) => Decision::Found(below),
            Finding::TimedOut { holds_below } => {
                let (clock, least) = (self.clock(), least.max(holds_below));
                let shrunk = Trial::new(case, clock, self.intact_tally(case, clock))
                    .shrink(violation.clone());
                if shrunk.size() > least {
                    Decision::Irreducible(shrunk, least)
                } else {
                    Decision::Found(shrunk)
                }
            }
        }
    }

    fn intact_tally(&self, case: &Case<'n>, clock: Clock) -> Tally<'n> {
        let answer = case.examine(self.intact, clock.deadline()).in_either_order(|| {
            // A thread that waited for another to solve it could be handed a part of that work.
            if self.contrary.get().is_none() {
                let Simulation { network, plan, .. } = self.intact;
                let scenario = Scenario { arrival: Arrival::Contrary, ..Scenario::default() };
                let mut contrary = Simulation::new(network, plan, scenario);
                contrary.solve(self.intact.tables().map(|(id, _)| id));
                _ = self.contrary.set(contrary);
            }
            case.examine(self.contrary.wait(), clock.deadline())
        });
        let mut tally = Tally::default();
        tally.record(&[], answer);
        tally
    }
}
