//! Hands one network's assertions to the engines, and reports each outcome as it is reached.

use cfglint_parser::Span;
use cfglint_parser::model::Family;
use itertools::{Either, Itertools};
use rayon::prelude::*;

use super::case::Case;
use super::conclusion::{conclude, refusal};
use super::dispatch::{self, Decision, Engines};
use super::routes::{Assumptions, RouteQuery};
use super::smt::{Abstraction, Outside, World};
use super::solving::{Solved, Solving};
use super::{Assertion, CheckOptions, Engine, Outcome, Query, Task, simulate};
use crate::aside;
use crate::forwarding::HeaderSpace;
use crate::network::Network;
use crate::routing::{Plan, Scenario, Simulation};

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
}

impl<'n> Verifier<'n> {
    /// Gives `decided` each assertion's position and outcome as soon as that is known, in no fixed
    /// order. If any is put to the solver, `while_solving` runs on this thread meanwhile.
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
        let &Verifier { network, plan, assertions, blind_spot, options, .. } = self;
        let report = |index: usize, engine, ((verdict, diagnostic), abstraction): Solved| {
            let (span, device) = (assertions[index].span, assertions[index].device.clone());
            decided(index, Outcome { span, device, engine, abstraction, verdict, diagnostic })
        };
        let task = |(index, assertion): (usize, &'n Assertion)| match refusal(
            assertion,
            blind_spot,
            options.engine,
        ) {
            Some(conclusion) => {
                report(index, None, (conclusion, None));
                None
            }
            None => Some(&assertion.task),
        };
        let tasks = assertions.iter().enumerate().map(task).collect_vec();
        let plain = |task: &Option<&'n Task>| match task {
            Some(Task::Decide(query))
                if !query.any_announcements && options.engine != Engine::Smt =>
            {
                Some(&**query)
            }
            _ => None,
        };
        let queries = tasks.iter().map(plain).collect_vec();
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
            let finish = |index: usize, case: &Case, engine, decision: Decision| {
                report(
                    index,
                    Some(engine),
                    (conclude(case, assertions[index].span, decision, options), None),
                )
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
            let left = round.iter().filter(|&&index| queries[index].is_none());
            let left = left.filter_map(|&index| Some((index, tasks[index]?))).collect_vec();
            self.solve(&left, while_solving, |index, solved| {
                report(index, Some(Engine::Smt), solved)
            });
        }
    }

    /// The `smt` engine's turn, which comes last.
    fn solve(
        &self,
        tasks: &[(usize, &Task)],
        meanwhile: &dyn Fn(),
        solved: impl Fn(usize, Solved) + Sync,
    ) {
        let &Verifier { network, assertions, assumptions, options, first_rung, .. } = self;
        if tasks.is_empty() {
            return;
        }
        let routes = tasks.iter().filter_map(|&(index, task)| match task {
            Task::Routes(query) => Some((index, &**query)),
            _ => None,
        });
        let routes: Vec<(usize, &RouteQuery)> = routes.collect();
        let quiet = Plan::new(network, Vec::new());
        let claims = routes.iter().map(|(_, query)| &query.claim);
        let world = World::new(network, &quiet, Outside::Anything(assumptions), claims);
        let is_one_statement = |a: &(usize, &RouteQuery), b: &(usize, &RouteQuery)| {
            assertions[a.0].span == assertions[b.0].span && a.1.claim == b.1.claim
        };
        let statements = routes.chunk_by(is_one_statement).collect_vec();
        let solve = |statement: &&[(usize, &RouteQuery)], timeout| {
            let options = CheckOptions { timeout, ..options };
            let queries = statement.iter().map(|(_, query)| *query).collect_vec();
            let solving = Solving { world: &world, options, first_rung };
            solving.routes(assertions[statement[0].0].span, &queries)
        };
        let done = |statement: &&[(usize, &RouteQuery)], all: Vec<Solved>| {
            statement.iter().zip(all).for_each(|((index, _), own)| solved(*index, own))
        };
        aside::each(&statements, options.timeout, solve, done, meanwhile);
    }
}
