//! What an engine has found, as a verdict and a diagnostic.

use cfglint_parser::Span;

use super::case::Case;
use super::dispatch::Decision;
use super::graph::Obstacle;
use super::tally::Finding;
use super::{Assertion, CheckOptions, Engine, Query, Task, Verdict, replay};
use crate::diagnostic::{Diagnostic, Label, Rule};
use crate::explain;
use crate::network::{Doubt, Fault, Network};

/// The question for the engines, or why there is none.
pub(super) fn query(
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
        (Task::Routes(_), None) => {
            unknown(*span, "no engine decides assertions about routes yet".into(), |d| d)
        }
        (Task::Decide(query), None) if query.any_announcements => {
            unknown(*span, "no engine decides `announcements any` yet".into(), |d| d)
        }
        (Task::Decide(query), None) if !matches!(engine, Engine::Smt | Engine::Modular) => {
            return Ok(query);
        }
        (Task::Decide(_), None) => {
            let reason = format!("the `{}` engine is not available yet", engine.name());
            unknown(*span, reason, |d| d.with_help("use `--engine auto`"))
        }
    };
    Err(Box::new(conclusion))
}

pub(super) type Conclusion = (Verdict, Option<Diagnostic>);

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

pub(super) fn conclude(
    case: &Case,
    span: Span,
    decision: Decision,
    options: CheckOptions,
) -> Conclusion {
    match decision {
        Decision::Found(finding) => of_finding(case, span, finding, options),
        Decision::Irreducible(finding, least) => {
            let (verdict, mut diagnostic) = of_finding(case, span, finding, options);
            let note = format!(
                "each of these failures is needed, but other sets of {least} or more were not all tried"
            );
            diagnostic.iter_mut().for_each(|diagnostic| diagnostic.notes.push(note.clone()));
            (verdict, diagnostic)
        }
        Decision::Declined(Obstacle { why, line }) => {
            let reason = format!("the graph cannot decide it: {why}");
            unknown(span, reason, |mut diagnostic| {
                diagnostic
                    .labels
                    .extend(line.map(|line| Label::new(line, "the route comes from here")));
                diagnostic.with_help("use `--engine auto`")
            })
        }
    }
}

fn of_finding(
    &Case { network, plan, query, .. }: &Case,
    span: Span,
    finding: Finding,
    options: CheckOptions,
) -> Conclusion {
    let violated = |replayed| match replayed {
        Some((counterexample, diagnostic)) => {
            (Verdict::Violated(Box::new(counterexample)), Some(diagnostic))
        }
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
                let holds = |most| match query.budget.devices {
                    0 => format!("it holds with `failures {most}`"),
                    _ => format!("it holds with up to {most} of these failures at once"),
                };
                diagnostic.notes.extend(holds_below.checked_sub(1).map(holds));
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
