//! Hands one network's assertions to the engines, and reports each outcome as it is reached.

use std::time::Instant;

use cfglint_parser::Span;
use cfglint_parser::model::Family;
use itertools::{Either, Itertools};
use rayon::prelude::*;

use super::case::Case;
use super::conclusion::{conclude, refusal};
use super::dispatch::{self, Decision, Engines};
use super::routes::{Assumptions, RouteQuery, tell_silence};
use super::smt::{Abstraction, Breach, Goal, Outside, World, is_sheltered};
use super::solving::{Solved, Solving};
use super::states::States;
use super::tally::Finding;
use super::{
    Assertion, CheckOptions, Engine, InterfaceCache, Outcome, Query, Task, Verdict, simulate,
};
use crate::aside;
use crate::forwarding::HeaderSpace;
use crate::network::Network;
use crate::routing::{Plan, Relevance, Scenario, Simulation};

/// Takes an assertion's position, the engine that worked on it, and what that came to.
pub(super) type Report<'r> = &'r (dyn Fn(usize, Option<Engine>, Solved) + Sync);

/// Queries, with their assertions' positions.
type Asked<'q> = Vec<(usize, &'q Query)>;

/// What the `smt` engine takes at a time, with the assertions' positions.
#[derive(Clone, Copy)]
enum Job<'j> {
    /// All of one statement.
    Routes(&'j [(usize, &'j RouteQuery)]),
    Packets(usize, &'j Query),
}

/// The assertions of one network, and what they are put to.
pub(crate) struct Verifier<'n> {
    pub network: &'n Network,
    pub plan: &'n Plan,
    pub assertions: &'n [Assertion],
    pub assumptions: &'n Assumptions,
    /// A file that could not be used.
    pub blind_spot: Option<Span>,
    pub options: CheckOptions,
    /// The `smt` engine starts on it.
    pub first_rung: Abstraction,
    pub cache: &'n InterfaceCache,
}

impl<'n> Verifier<'n> {
    /// Gives `decided` each assertion's position and outcome as soon as that is known, in no fixed
    /// order. `while_solving` runs on this thread once only the solver has work left.
    pub fn decide_all(&self, while_solving: &dyn Fn(), decided: impl Fn(usize, Outcome) + Sync) {
        self.decide(&[(0..self.assertions.len()).collect()], || {}, while_solving, decided)
    }

    /// The same one at a time, so that each can be timed. `ready` comes after the work that they
    /// share.
    pub fn decide_in_turn(&self, ready: impl FnOnce(), decided: impl Fn(usize, Outcome) + Sync) {
        self.decide(
            &(0..self.assertions.len()).map(|index| vec![index]).collect_vec(),
            ready,
            &|| {},
            decided,
        )
    }

    fn decide(
        &self,
        rounds: &[Vec<usize>],
        ready: impl FnOnce(),
        while_solving: &dyn Fn(),
        decided: impl Fn(usize, Outcome) + Sync,
    ) {
        let &Verifier { assertions, blind_spot, options, .. } = self;
        let outcome = |index: usize, engine, ((verdict, diagnostic), abstraction): Solved| {
            let (span, device) = (assertions[index].span, assertions[index].device.clone());
            Outcome { span, device, engine, abstraction, verdict, diagnostic, remarks: Vec::new() }
        };
        let task = |(index, assertion): (usize, &'n Assertion)| match refusal(
            assertion,
            blind_spot,
            options.engine,
        ) {
            Some(conclusion) => {
                decided(index, outcome(index, None, (conclusion, None)));
                None
            }
            None => Some(&assertion.task),
        };
        let mut tasks = assertions.iter().enumerate().map(task).collect_vec();
        let (ruled, weaknesses) = self.by_interfaces(&tasks, |index, ruling| {
            let own =
                outcome(index, Some(Engine::Modular), ((ruling.verdict, ruling.diagnostic), None));
            decided(
                index,
                Outcome {
                    device: ruling.device.or(own.device.clone()),
                    remarks: ruling.remarks,
                    ..own
                },
            )
        });
        ruled.into_iter().for_each(|index| tasks[index] = None);
        let report = |index: usize, engine, solved: Solved| {
            // No interfaces could imply what is false.
            let remarks =
                weaknesses.get(&index).filter(|_| !matches!(solved.0.0, Verdict::Violated(_)));
            decided(
                index,
                Outcome {
                    remarks: remarks.cloned().unwrap_or_default(),
                    ..outcome(index, engine, solved)
                },
            )
        };
        let plain = |task: &Option<&'n Task>| match task {
            Some(Task::Decide(query))
                if !query.any_announcements && options.engine != Engine::Smt =>
            {
                Some(&**query)
            }
            _ => None,
        };
        let queries = tasks.iter().map(plain).collect_vec();
        self.by_simulation(&queries, rounds, &report, ready, |round| {
            let left = round.iter().filter(|&&index| queries[index].is_none());
            let left = left.filter_map(|&index| Some((index, tasks[index]?))).collect_vec();
            self.solve(&left, while_solving, &report);
        });
    }

    /// The turn of the engines that take the plan's announcements for all that is sent. `queries` has
    /// an entry for each assertion, and `after` follows each round.
    fn by_simulation(
        &self,
        queries: &[Option<&'n Query>],
        rounds: &[Vec<usize>],
        report: Report,
        ready: impl FnOnce(),
        after: impl Fn(&[usize]),
    ) {
        let &Verifier { network, plan, assertions, options, first_rung, .. } = self;
        let is_simulated = |query: &Query| dispatch::is_simulated(query, options.engine);
        let mut others = queries.iter().flatten().filter(|query| !is_simulated(query)).peekable();
        let intact = others.peek().is_some().then(|| {
            let mut intact = Simulation::new(network, plan, Scenario::default());
            intact.solve(others.flat_map(|query| query.prefixes(plan)));
            intact
        });
        let spaces = [Family::V4, Family::V6].map(HeaderSpace::new);
        let engines = intact.as_ref().map(|intact| Engines::new(intact, options));
        ready();
        for round in rounds {
            let asked = round.par_iter().filter_map(|&index| Some((index, queries[index]?)));
            let (simulated, others): ((Vec<_>, Vec<_>), (Vec<_>, Vec<_>)) =
                asked.partition_map(|(index, query)| {
                    let case = (index, Case::new(network, plan, &spaces, query));
                    if is_simulated(query) { Either::Left(case) } else { Either::Right(case) }
                });
            let states = States::new(network, plan, &spaces, options, first_rung);
            let finish = |index: usize, case: &Case, engine, decision: Decision| {
                let is_proved = matches!(decision, Decision::Found(Finding::Holds));
                let span = assertions[index].span;
                if !(is_proved && states.holds_back(index, span, case, engine)) {
                    report(index, Some(engine), (conclude(case, span, decision, options), None))
                }
            };
            simulate::decide(&simulated.1, options.timeout, |at, finding| {
                finish(
                    simulated.0[at],
                    &simulated.1[at],
                    Engine::Simulate,
                    Decision::Found(finding),
                )
            });
            if let Some(engines) = &engines {
                engines.decide(&others.1, |at, engine, decision| {
                    finish(others.0[at], &others.1[at], engine, decision)
                });
            }
            states.confirm(queries, report, || after(round));
        }
    }

    /// The same for `announcements any`, with no announcements: `quiet` has none.
    fn in_silence(
        &self,
        quiet: &Plan,
        asked: &[(usize, &Query)],
        report: Report,
        after: &dyn Fn(),
    ) {
        let mut all = vec![None; self.assertions.len()];
        asked.iter().for_each(|&(index, query)| all[index] = Some(query));
        let round = asked.iter().map(|(index, _)| *index).collect();
        Verifier { plan: quiet, ..*self }.by_simulation(&all, &[round], report, || {}, |_| after());
    }

    /// The `smt` engine's turn, which comes last.
    fn solve(&self, tasks: &[(usize, &Task)], meanwhile: &dyn Fn(), report: Report) {
        let &Verifier { network, plan, assertions, assumptions, options, first_rung, .. } = self;
        if tasks.is_empty() {
            // Other stable states may still be being looked for.
            return meanwhile();
        }
        let (mut routes, mut packets) = (Vec::new(), Vec::new());
        for &(index, task) in tasks {
            match task {
                Task::Routes(query) => routes.push((index, &**query)),
                Task::Decide(query) => packets.push((index, &**query)),
                Task::Interface(_) | Task::Invalid => {}
            }
        }
        let quiet = plan.quiet(network);
        let claims = routes.iter().map(|(_, query)| &query.claim);
        let mut open = World::new(network, &quiet, Outside::Anything(assumptions), claims);
        let prefixes = routes.iter().flat_map(|&(index, query)| {
            Breach { world: &open, span: assertions[index].span, query, places: &query.places }
                .prefixes()
        });
        let prefixes = prefixes.unique().collect_vec();
        if !routes.is_empty() {
            open.prepare(&prefixes);
        }
        let has_planned = packets.iter().any(|(_, query)| !query.any_announcements);
        let planned = has_planned.then(|| World::new(network, plan, Outside::Planned, []));
        let (sheltered, packets) = self.sheltered(&open, packets);
        let spaces = [Family::V4, Family::V6].map(HeaderSpace::new);
        let solve = |&job: &Job, timeout| {
            let solving =
                Solving { world: &open, options: CheckOptions { timeout, ..options }, first_rung };
            match job {
                Job::Routes(statement) => {
                    let queries = statement.iter().map(|(_, query)| *query).collect_vec();
                    solving.routes(assertions[statement[0].0].span, &queries)
                }
                Job::Packets(index, query) => {
                    let world =
                        planned.as_ref().filter(|_| !query.any_announcements).unwrap_or(&open);
                    vec![Solving { world, ..solving }.packets(
                        assertions[index].span,
                        query,
                        &spaces,
                    )]
                }
            }
        };
        let report_sent = |index: usize, engine, mut solved: Solved| {
            tell_silence(plan, &mut solved.0);
            report(index, engine, solved)
        };
        let done = |&job: &Job, all: Vec<Solved>| {
            for (at, solved) in all.into_iter().enumerate() {
                match job {
                    Job::Routes(statement) => report(statement[at].0, Some(Engine::Smt), solved),
                    Job::Packets(index, query) if query.any_announcements => {
                        self.or_in_silence(&quiet, (index, query), solved, &report_sent)
                    }
                    Job::Packets(index, _) => report(index, Some(Engine::Smt), solved),
                }
            }
        };
        let is_one_statement = |a: &(usize, &RouteQuery), b: &(usize, &RouteQuery)| {
            assertions[a.0].span == assertions[b.0].span && a.1.claim == b.1.claim
        };
        let statements = routes.chunk_by(is_one_statement).map(Job::Routes);
        let packets = packets.into_iter().map(|(index, query)| Job::Packets(index, query));
        let jobs = statements.chain(packets).collect_vec();
        let solve_all = || aside::each(&jobs, options.timeout, solve, done, meanwhile);
        self.in_silence(&quiet, &sheltered, &report_sent, &solve_all);
    }

    /// Parts those that no announcement bears on, which `auto` leaves to the other engines, from the rest.
    fn sheltered<'q>(&self, world: &World, packets: Asked<'q>) -> (Asked<'q>, Asked<'q>) {
        if self.options.engine != Engine::Auto || packets.is_empty() {
            return (Vec::new(), packets);
        }
        let intact = Simulation::new(self.network, world.plan, Scenario::default());
        let relevance = Relevance::new(&intact);
        packets.into_par_iter().partition(|(_, query)| {
            is_sheltered(world, &relevance, query, Instant::now().checked_add(self.options.timeout))
        })
    }

    /// Reports what is `solved`, unless that is `unknown` and silence does harm. The other engines get
    /// through far more failures.
    fn or_in_silence(&self, quiet: &Plan, asked: (usize, &Query), solved: Solved, report: Report) {
        let is_open = matches!(solved.0.0, Verdict::Unknown(_)) && asked.1.budget.total() > 0;
        if !is_open || self.options.engine != Engine::Auto {
            return report(asked.0, Some(Engine::Smt), solved);
        }
        let either = |index, engine, silent: Solved| match silent.0.0 {
            Verdict::Violated(_) => report(index, engine, silent),
            _ => report(index, Some(Engine::Smt), solved.clone()),
        };
        self.in_silence(quiet, &[asked], &either, &|| {});
    }
}
