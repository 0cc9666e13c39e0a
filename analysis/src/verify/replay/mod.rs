//! Runs a counterexample again from nothing, and tells its story.

mod pairs;
mod paths;
mod shown;

use cfglint_parser::Span;
use itertools::Itertools;

use super::Counterexample;
use super::case::{Sent, Witness};
use super::judge::Judgement;
use super::query::{Property, Query};
use crate::diagnostic::{Diagnostic, Label, Rule};
use crate::explain::{Story, counted, fails_with};
use crate::forwarding::Trace;
use crate::network::{Budget, Fault, Network};
use crate::routing::{Arrival, Order, Plan, Reader, Scenario, Simulation};
use shown::{Run, Shown};

/// What is wrong, and why.
struct Account<'t> {
    message: String,
    labels: Vec<Label>,
    help: Option<String>,
    /// Those that follow the paths.
    notes: Vec<String>,
    offending: Shown<'t>,
    /// What it is compared with.
    other: Option<Shown<'t>>,
}

type Replayed = Option<(Counterexample, Diagnostic)>;

/// `None` if the packet does not break the assertion after all.
pub(super) fn replay(
    network: &Network,
    plan: &Plan,
    span: Span,
    query: &Query,
    faults: &[Fault],
    &Witness { sent, other }: &Witness,
) -> Replayed {
    let packets = [sent].into_iter().chain(other).map(|sent| (faults.to_vec(), sent));
    replay_all(network, (plan, &Order::default()), span, query, &packets.collect_vec())
}

/// The same for one or two packets, each in a scenario of its own.
pub(super) fn replay_all(
    network: &Network,
    (plan, order): (&Plan, &Order),
    span: Span,
    query: &Query,
    packets: &[(Vec<Fault>, Sent)],
) -> Replayed {
    let simulations =
        packets.iter().map(|(faults, sent)| simulate(network, (plan, order), faults, *sent));
    let simulations = simulations.collect_vec();
    let traces = packets.iter().zip(&simulations).map(|((_, sent), each)| trace(each, *sent));
    let traces = traces.collect_vec();
    let mut runs = itertools::izip!(packets, &simulations, &traces)
        .map(|((faults, _), simulation, trace)| Run { faults, simulation, trace });
    let account = match (&query.property, runs.next()?, runs.next()) {
        (Property::EqualLength, first, Some(second)) => pairs::unequal(query, first, second)?,
        (Property::Disjoint(other), first, Some(second)) => {
            pairs::sharing([query, other], first, second)?
        }
        (_, run, _) => account(query, run)?,
    };
    Some(report(span, account))
}

fn simulate<'n>(
    network: &'n Network,
    (plan, order): (&'n Plan, &Order),
    faults: &[Fault],
    sent: Sent,
) -> Simulation<'n> {
    let scenario = Scenario::new(faults.iter().copied(), Arrival::Usual);
    let mut simulation =
        Simulation::new(network, plan, Scenario { order: order.clone(), ..scenario });
    simulation.solve(plan.covering(sent.packet.destination));
    simulation
}

fn trace<'s>(simulation: &'s Simulation, sent: Sent) -> Trace<'s> {
    Trace::new(&mut Reader::new(simulation), sent.entry, sent.packet)
}

/// Of a property that one packet breaks.
fn account<'t>(query: &Query, run: Run<'t>) -> Option<Account<'t>> {
    let Judgement::Fails(walk) = run.judge().judge(query) else { return None };
    let seen = Shown { run, walk };
    let when = run.when();
    match &query.property {
        Property::Waypoint(via) => paths::bypass(query, via, seen),
        Property::Bounded(most) => Some(paths::too_long(query, *most, seen)),
        Property::Prefer(listed) => paths::not_preferred(query, listed, seen),
        Property::Consistent => pairs::inconsistent(query, seen),
        Property::Blocked => {
            let source = run.source(query);
            Some(Account::of_fate(
                format!("traffic from {source} reaches {}{when}", query.destination),
                seen,
            ))
        }
        _ => Some(Account::of_fate(format!("{} {}{when}", run.flow(query), seen.mishap()), seen)),
    }
}

impl<'t> Account<'t> {
    fn new(message: String, offending: Shown<'t>) -> Account<'t> {
        Account { message, labels: vec![], help: None, notes: vec![], offending, other: None }
    }

    /// One that blames what delivers or loses the packet.
    fn of_fate(message: String, offending: Shown<'t>) -> Account<'t> {
        let Story { labels, help, .. } =
            Story::of(offending.run.simulation, &offending.walk, offending.run.trace.packet);
        Account { labels, help, ..Account::new(message, offending) }
    }
}

fn report(span: Span, account: Account) -> (Counterexample, Diagnostic) {
    let Account { message, labels, help, notes, offending, other } = account;
    let mut shown = offending.notes();
    let others = other.iter().flat_map(Shown::notes);
    let others = others.filter(|note| note.starts_with("path") || !shown.contains(note));
    shown.extend(others.map(|note| format!("other {note}")).collect_vec());
    shown.extend(notes);
    let diagnostic = Diagnostic {
        primary: Label::new(span, fails_with(Budget::of(offending.run.faults))),
        labels: labels.into_iter().unique_by(|label| label.span).collect(),
        notes: shown,
        help,
        replays: [&offending].into_iter().chain(&other).map(Shown::command).dedup().collect(),
        ..Diagnostic::new(Rule::ASSERTION_VIOLATED, span, message)
    };
    let mut found = offending.counterexample(&diagnostic.labels);
    found.other = other.map(|other| Box::new(other.counterexample(&diagnostic.labels)));
    (found, diagnostic)
}
