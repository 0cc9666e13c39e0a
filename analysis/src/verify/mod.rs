//! Decides assertions: picks an engine, and replays its counterexample before anyone sees it.

mod case;
mod flow;
pub(crate) mod graph;
mod judge;
mod query;
mod replay;
mod sharing;
mod sighting;
mod simulate;
mod splitting;
mod tally;

use std::time::Duration;

use cfglint_parser::Span;
use cfglint_parser::model::Family;
use itertools::Itertools;
use rayon::prelude::*;

use crate::diagnostic::{Diagnostic, Rule};
use crate::explain::{self, TraceHop};
use crate::forwarding::{HeaderSpace, Packet};
use crate::network::{Doubt, Fault, Network};
use crate::routing::Plan;
use case::Case;
pub(crate) use graph::Process;
pub(crate) use query::{Property, Query};
pub(crate) use sighting::Sighting;
use tally::Finding;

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
    Violated(Counterexample),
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

#[derive(Clone, Debug, PartialEq)]
pub struct Counterexample {
    /// Each link's ends.
    pub failed_links: Vec<Vec<LinkEnd>>,
    pub failed_devices: Vec<FailedDevice>,
    pub packet: Packet,
    /// The devices that the packet crosses.
    pub path: Vec<String>,
    /// What each of them does with it.
    pub hops: Vec<TraceHop>,
    /// Its walk, or its two.
    pub(crate) sightings: Vec<Sighting>,
    /// The path that this one is compared with, for a policy that takes two to break.
    pub other: Option<Box<Counterexample>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct FailedDevice {
    pub name: String,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct LinkEnd {
    pub device: String,
    pub interface: String,
    pub span: Span,
}

/// Gives `decided` each assertion's position and outcome as soon as that is known, in no fixed order.
pub(crate) fn verify(
    network: &Network,
    plan: &Plan,
    assertions: &[Assertion],
    blind_spot: Option<Span>,
    options: CheckOptions,
    decided: impl Fn(usize, Outcome) + Sync,
) {
    let report = |index: usize, engine, (verdict, diagnostic): Conclusion| {
        let (span, device) = (assertions[index].span, assertions[index].device.clone());
        decided(index, Outcome { span, device, engine, verdict, diagnostic })
    };
    let (mut simulated, mut queries) = (Vec::new(), Vec::new());
    for (index, assertion) in assertions.iter().enumerate() {
        match query(assertion, blind_spot, options.engine) {
            Ok(query) => {
                simulated.push(index);
                queries.push(query);
            }
            Err(conclusion) => report(index, None, *conclusion),
        }
    }
    let spaces = [Family::V4, Family::V6].map(HeaderSpace::new);
    let cases: Vec<_> =
        queries.par_iter().map(|query| Case::new(network, plan, &spaces, query)).collect();
    simulate::decide(&cases.iter().collect_vec(), options.timeout, |index, finding| {
        let span = assertions[simulated[index]].span;
        let conclusion = conclude(network, plan, span, queries[index], finding, options);
        report(simulated[index], Some(Engine::Simulate), conclusion)
    });
}

/// The question for the simulator, or why there is none.
fn query(
    Assertion { span, task, .. }: &Assertion,
    blind_spot: Option<Span>,
    engine: Engine,
) -> Result<&Query, Box<Conclusion>> {
    let conclusion = match (task, blind_spot) {
        (Task::Invalid, None) => (Verdict::Unknown("the statement is not valid".into()), None),
        (Task::Unsupported(words), _) => {
            let help =
                "to accept this for now, put `cfglint: allow assertion-unknown` on the line before";
            unknown(*span, format!("no engine decides {words} yet"), |d| d.with_help(help))
        }
        (_, Some(file)) => unknown(*span, "a file of this network could not be used".into(), |d| {
            d.with_label(file, "what this describes could change the answer")
        }),
        (Task::Decide(query), None) if matches!(engine, Engine::Auto | Engine::Simulate) => {
            return Ok(query);
        }
        (Task::Decide(_), None) => {
            let reason = format!("the `{}` engine is not available yet", engine.name());
            unknown(*span, reason, |d| d.with_help("use `--engine auto`"))
        }
    };
    Err(Box::new(conclusion))
}

type Conclusion = (Verdict, Option<Diagnostic>);

fn unknown(
    span: Span,
    reason: String,
    finish: impl FnOnce(Diagnostic) -> Diagnostic,
) -> Conclusion {
    let message = format!("this can be neither proved nor refuted: {reason}");
    (
        Verdict::Unknown(reason),
        Some(finish(Diagnostic::new(Rule::ASSERTION_UNKNOWN, span, message))),
    )
}

fn conclude(
    network: &Network,
    plan: &Plan,
    span: Span,
    query: &Query,
    finding: Finding,
    options: CheckOptions,
) -> Conclusion {
    let violated = |replayed| match replayed {
        Some((counterexample, diagnostic)) => (Verdict::Violated(counterexample), Some(diagnostic)),
        None => {
            let reason = "a counterexample did not replay, which is a bug in cfglint";
            unknown(span, reason.into(), |d| d)
        }
    };
    match finding {
        Finding::Holds => (Verdict::Proved, None),
        Finding::Fails(faults, witness) => {
            violated(replay::replay(network, plan, span, query, &faults, &witness))
        }
        Finding::Differs(both) => violated(replay::replay_all(network, plan, span, query, &*both)),
        Finding::Doubtful(links, doubt) => doubtful(network, span, &links, doubt),
        Finding::TimedOut { holds_below } => {
            let reason = format!("the time limit of {} s ran out", options.timeout.as_secs_f64());
            unknown(span, reason, |mut diagnostic| {
                diagnostic.notes.extend(
                    holds_below.checked_sub(1).map(|n| format!("it holds with `failures {n}`")),
                );
                diagnostic.with_help("raise `--timeout`, or ask for fewer failures")
            })
        }
    }
}

fn doubtful(network: &Network, span: Span, faults: &[Fault], doubt: Doubt) -> Conclusion {
    let reason =
        format!("{}{}", explain::doubt_reason(doubt), explain::when_failing(network, faults));
    unknown(span, reason, |mut diagnostic| {
        diagnostic.labels.push(explain::doubt_label(doubt));
        diagnostic.help = explain::doubt_help(doubt);
        diagnostic
    })
}
