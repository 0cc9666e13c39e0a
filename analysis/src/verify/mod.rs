//! Decides assertions: picks an engine, and replays its counterexample before anyone sees it.

mod query;
mod replay;
mod simulate;

use std::time::Duration;

use cfglint_parser::Span;
use itertools::Itertools;

use crate::diagnostic::{Diagnostic, Rule};
use crate::explain;
use crate::forwarding::Packet;
use crate::network::{Doubt, Link, Network};
use crate::routing::Plan;
pub(crate) use query::{Property, Query};
use simulate::Finding;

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
    /// For each assertion.
    pub timeout: Duration,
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
    /// Each link's ends, as a device and an interface.
    pub failed_links: Vec<Vec<(String, String)>>,
    pub packet: Packet,
    /// The devices that the packet crosses.
    pub path: Vec<String>,
}

/// An outcome for each assertion, and a diagnostic for each that is not proved.
pub(crate) fn verify(
    network: &Network,
    plan: &Plan,
    assertions: &[Assertion],
    blind_spot: Option<Span>,
    options: CheckOptions,
) -> (Vec<Outcome>, Vec<Diagnostic>) {
    let simulates =
        matches!(options.engine, Engine::Auto | Engine::Simulate) && blind_spot.is_none();
    let queries = assertions.iter().filter_map(|assertion| match &assertion.task {
        Task::Decide(query) if simulates => Some(&**query),
        _ => None,
    });
    let mut findings =
        simulate::decide(network, plan, &queries.collect_vec(), options.timeout).into_iter();
    let results = assertions.iter().map(|&Assertion { span, ref device, ref task }| {
        let finding = matches!(task, Task::Decide(_)).then(|| findings.next()).flatten();
        let engine = finding.is_some().then_some(Engine::Simulate);
        let (verdict, diagnostic) = match (task, finding, blind_spot) {
            (Task::Invalid, _, None) => (Verdict::Unknown("the statement is not valid".into()), None),
            (Task::Unsupported(words), ..) => unknown(span, format!("no engine decides {words} yet"), |d| {
                d.with_help("to accept this for now, put `cfglint: allow assertion-unknown` on the line before")
            }),
            (Task::Decide(query), Some(finding), _) => conclude(network, plan, span, query, finding, options),
            (_, _, Some(file)) => unknown(span, "a file of this network could not be used".into(), |d| {
                d.with_label(file, "what this describes could change the answer")
            }),
            (_, None, None) => {
                let reason = format!("the `{}` engine is not available yet", options.engine.name());
                unknown(span, reason, |d| d.with_help("use `--engine auto`"))
            }
        };
        (Outcome { span, device: device.clone(), engine, verdict }, diagnostic)
    });
    let (outcomes, diagnostics): (Vec<_>, Vec<_>) = results.unzip();
    (outcomes, diagnostics.into_iter().flatten().collect())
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
    match finding {
        Finding::Holds => (Verdict::Proved, None),
        Finding::Fails(links, witness) => {
            match replay::replay(network, plan, span, query, &links, &witness) {
                Some((counterexample, diagnostic)) => {
                    (Verdict::Violated(counterexample), Some(diagnostic))
                }
                None => unknown(
                    span,
                    "a counterexample did not replay, which is a bug in cfglint".into(),
                    |d| d,
                ),
            }
        }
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

fn doubtful(network: &Network, span: Span, links: &[&Link], doubt: Doubt) -> Conclusion {
    let reason =
        format!("{}{}", explain::doubt_reason(doubt), explain::when_failing(network, links));
    unknown(span, reason, |mut diagnostic| {
        diagnostic.labels.push(explain::doubt_label(doubt));
        diagnostic.help = explain::doubt_help(doubt);
        diagnostic
    })
}
