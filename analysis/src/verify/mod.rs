//! Decides assertions: picks an engine, and replays its counterexample before anyone sees it.

mod case;
mod conclusion;
mod counterexample;
mod dispatch;
mod flow;
pub(crate) mod graph;
mod judge;
mod query;
mod replay;
pub(crate) mod routes;
mod scenarios;
mod sharing;
mod sighting;
mod simulate;
mod splitting;
mod suspects;
mod tally;

use std::time::Duration;

use cfglint_parser::Span;
use cfglint_parser::model::Family;
use itertools::{Either, Itertools};
use rayon::prelude::*;

use crate::diagnostic::Diagnostic;
use crate::forwarding::HeaderSpace;
use crate::network::Network;
use crate::routing::{Plan, Scenario, Simulation};
use case::Case;
use conclusion::{Conclusion, conclude};
pub use counterexample::{Counterexample, FailedDevice, LinkEnd};
use dispatch::{Decision, Engines};
pub(crate) use graph::Process;
pub(crate) use query::{Property, Query};
pub use routes::{Announced, OffendingRoute};
use routes::{Assumptions, RouteQuery};
pub(crate) use sighting::Sighting;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    Auto,
    Simulate,
    Graph,
    Scenarios,
    Smt,
    Modular,
}

impl Engine {
    pub const ALL: [Engine; 6] = [
        Engine::Auto,
        Engine::Simulate,
        Engine::Graph,
        Engine::Scenarios,
        Engine::Smt,
        Engine::Modular,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Engine::Auto => "auto",
            Engine::Simulate => "simulate",
            Engine::Graph => "graph",
            Engine::Scenarios => "scenarios",
            Engine::Smt => "smt",
            Engine::Modular => "modular",
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct CheckOptions {
    pub engine: Engine,
    /// For each assertion, unless the settings give one.
    pub timeout: Duration,
}

impl CheckOptions {
    pub const DEFAULT: CheckOptions =
        CheckOptions { engine: Engine::Auto, timeout: Duration::from_secs(60) };
}

/// An `assert` or `interface` statement, with its names looked up.
pub(crate) struct Assertion {
    pub span: Span,
    pub device: Option<String>,
    pub task: Task,
}

pub(crate) enum Task {
    Decide(Box<Query>),
    Routes(Box<RouteQuery>),
    /// No engine takes statements with these words.
    Unsupported(String),
    /// It names something that does not exist. That is reported, unless a device may be missing.
    Invalid,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    pub span: Span,
    pub device: Option<String>,
    /// The engine that worked on it, if any did.
    pub engine: Option<Engine>,
    pub verdict: Verdict,
    /// Why it is not proved. This is here even if an `allow` keeps it from the findings.
    pub diagnostic: Option<Diagnostic>,
}

impl Outcome {
    const SKIPPED: &str = "it was not checked: the rules about assertions are off";

    pub(crate) fn skipped(Assertion { span, device, .. }: &Assertion) -> Outcome {
        let verdict = Verdict::Unknown(Outcome::SKIPPED.into());
        Outcome { span: *span, device: device.clone(), engine: None, verdict, diagnostic: None }
    }

    pub fn is_skipped(&self) -> bool {
        matches!(&self.verdict, Verdict::Unknown(reason) if reason == Outcome::SKIPPED)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Verdict {
    Proved,
    Violated(Box<Counterexample>),
    /// With the reason.
    Unknown(String),
}

impl Verdict {
    pub fn name(&self) -> &'static str {
        match self {
            Verdict::Proved => "proved",
            Verdict::Violated(_) => "violated",
            Verdict::Unknown(_) => "unknown",
        }
    }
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
}

impl Verifier<'_> {
    /// Gives `decided` each assertion's position and outcome as soon as that is known, in no fixed
    /// order.
    pub fn decide_all(&self, decided: impl Fn(usize, Outcome) + Sync) {
        self.decide(&[(0..self.assertions.len()).collect()], || {}, decided)
    }

    /// The same one at a time, so that each can be timed. `ready` comes after the work that they
    /// share.
    pub fn decide_in_turn(&self, ready: impl FnOnce(), decided: impl Fn(usize, Outcome) + Sync) {
        self.decide(
            &(0..self.assertions.len()).map(|index| vec![index]).collect_vec(),
            ready,
            decided,
        )
    }

    fn decide(
        &self,
        rounds: &[Vec<usize>],
        ready: impl FnOnce(),
        decided: impl Fn(usize, Outcome) + Sync,
    ) {
        let &Verifier { network, plan, assertions, blind_spot, options, .. } = self;
        let report = |index: usize, engine, (verdict, diagnostic): Conclusion| {
            let (span, device) = (assertions[index].span, assertions[index].device.clone());
            decided(index, Outcome { span, device, engine, verdict, diagnostic })
        };
        let query = |(index, assertion)| {
            let query = conclusion::query(assertion, blind_spot, options.engine);
            query.map_err(|conclusion| report(index, None, *conclusion)).ok()
        };
        let queries = assertions.iter().enumerate().map(query).collect_vec();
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
                    conclude(case, assertions[index].span, decision, options),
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
        }
    }
}
