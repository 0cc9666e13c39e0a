//! A counterexample about routes, run on a fresh simulation and told on the lines that cause it.

use cfglint_parser::Span;
use ipnet::IpNet;
use itertools::Itertools;

use super::judge::{Judgement, judge};
use super::report::Breach;
use super::{Assumptions, Place, RouteQuery};
use crate::diagnostic::Diagnostic;
use crate::network::{Doubt, Fault, Network};
use crate::routing::{Announcement, Arrival, Order, Plan, Scenario, Simulation};
use crate::verify::Counterexample;

/// All that a counterexample sets up.
#[derive(Clone, Default)]
pub(crate) struct Stage<'n> {
    /// The external neighbours send these, and nothing else.
    pub announcements: Vec<Announcement>,
    pub faults: Vec<Fault<'n>>,
    /// It leads to the stable state that is meant, in case the usual order does not.
    pub order: Order,
}

pub(crate) enum Replayed {
    Violated(Box<(Counterexample, Diagnostic)>),
    /// It breaks the assertion or not, but a line that is not modelled has a say, or nothing settles.
    Doubtful(Doubt),
    /// It does no harm, or an `assume` rules out one of its announcements.
    Harmless,
}

/// Whether `stage` breaks `query`, whose statement is at `span`, for this prefix at this place.
pub(crate) fn replay(
    network: &Network,
    assumptions: &Assumptions,
    (span, query): (Span, &RouteQuery),
    (place, prefix): (Place, IpNet),
    stage: &Stage,
) -> Replayed {
    let plan = Plan::new(network, stage.announcements.clone());
    let simulate = |arrival, order: &Order| {
        let scenario = Scenario::new(stage.faults.iter().copied(), arrival);
        let mut simulation =
            Simulation::new(network, &plan, Scenario { order: order.clone(), ..scenario });
        simulation.solve(plan.id(prefix));
        simulation
    };
    let unordered = Order::default();
    let usual = simulate(Arrival::Usual, &unordered);
    if !stage.announcements.iter().all(|own| assumptions.allow(&usual, own)) {
        return Replayed::Harmless;
    }
    let orders = [&unordered, &stage.order].into_iter().dedup();
    let tries = orders.cartesian_product([Arrival::Usual, Arrival::Contrary]);
    let mut outcome = Replayed::Harmless;
    for (at, (order, arrival)) in tries.enumerate() {
        let other = (at > 0).then(|| simulate(arrival, order));
        let simulation = other.as_ref().unwrap_or(&usual);
        match (judge(simulation, &query.claim, (place, prefix)), &outcome) {
            (Judgement::Fails(seen), _) => {
                let usual = other.is_some().then_some(&usual);
                let seen = seen.as_deref();
                let breach = Breach { simulation, usual, stage, query, place, prefix, seen };
                return Replayed::Violated(Box::new(breach.report(span)));
            }
            (Judgement::Doubtful(doubt), Replayed::Harmless) => outcome = Replayed::Doubtful(doubt),
            (Judgement::Doubtful(_) | Judgement::Holds, _) => {}
        }
    }
    outcome
}
