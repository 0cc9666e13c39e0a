//! What an engine has found, as a verdict and a diagnostic.

use cfglint_parser::Span;

use super::case::Case;
use super::dispatch::Decision;
use super::graph::Obstacle;
use super::tally::Finding;
use super::{Assertion, CheckOptions, Engine, Task, Verdict, replay};
use crate::diagnostic::{Diagnostic, Label, Rule};
use crate::explain;
use crate::network::{Doubt, Fault, Network};
use crate::routing::Order;

/// Why the assertion is put to no engine, if it is not.
pub(super) fn refusal(
    Assertion { span, task, .. }: &Assertion,
    blind_spot: Option<Span>,
    engine: Engine,
) -> Option<Conclusion> {
    let forced = |words: &str| {
        let reason = format!("the `{}` engine does not decide {words}", engine.name());
        Some(unknown(*span, reason, |d| d.with_help("use `--engine auto`")))
    };
    let knows_outside = matches!(engine, Engine::Auto | Engine::Smt);
    match (task, blind_spot) {
        (Task::Invalid, None) => {
            Some((Verdict::Unknown("the statement is not valid".into()), None))
        }
        (_, Some(file)) => {
            Some(unknown(*span, "a file of this network could not be used".into(), |d| {
                d.with_label(file, "what this describes could change the answer")
            }))
        }
        (Task::Interface(_), None) if matches!(engine, Engine::Auto | Engine::Modular) => None,
        (Task::Interface(_), None) => forced("`interface` statements"),
        (Task::Decide(_), None) if engine == Engine::Modular => forced("assertions about packets"),
        (Task::Routes(query), None) if engine == Engine::Modular => {
            (query.budget.total() > 0).then(|| forced("`failures`"))?
        }
        (Task::Routes(_), None) if !knows_outside => forced("assertions about routes"),
        (Task::Decide(query), None) if query.any_announcements && !knows_outside => {
            forced("`announcements any`")
        }
        (Task::Routes(_) | Task::Decide(_), None) => None,
    }
}

pub(super) type Conclusion = (Verdict, Option<Diagnostic>);

pub(super) fn unknown(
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
        Finding::Differs(both) => {
            violated(replay::replay_all(network, (plan, &Order::default()), span, query, &*both))
        }
        Finding::Doubtful(links, doubt) => doubtful(network, span, &links, doubt),
        Finding::TimedOut { holds_below } => {
            let (verdict, mut diagnostic) = timed_out(span, options, "ask for fewer failures");
            let holds = |most| match query.budget.devices {
                0 => format!("it holds with `failures {most}`"),
                _ => format!("it holds with up to {most} of these failures at once"),
            };
            diagnostic
                .iter_mut()
                .for_each(|own| own.notes.extend(holds_below.checked_sub(1).map(holds)));
            (verdict, diagnostic)
        }
    }
}

pub(super) fn doubtful(
    network: &Network,
    span: Span,
    faults: &[Fault],
    doubt: Doubt,
) -> Conclusion {
    let reason =
        format!("{}{}", explain::doubt_reason(doubt), explain::when_failing(network, faults));
    unknown(span, reason, |mut diagnostic| {
        diagnostic.labels.push(explain::doubt_label(doubt));
        diagnostic.help = explain::doubt_help(doubt);
        diagnostic
    })
}

/// `remedy` is what else makes the question easier.
pub(super) fn timed_out(span: Span, options: CheckOptions, remedy: &str) -> Conclusion {
    let reason = format!("the time limit of {} s ran out", options.timeout.as_secs_f64());
    unknown(span, reason, |d| d.with_help(format!("raise `--timeout`, or {remedy}")))
}
