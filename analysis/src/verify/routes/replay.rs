//! A counterexample about routes, run on a fresh simulation and told on the lines that cause it.

use cfglint_parser::Span;
use ipnet::IpNet;
use itertools::Itertools;

use super::judge::{Judgement, judge, judge_trusting};
use super::report::Breach;
use super::{Assumptions, Place, RouteQuery, Wording};
use crate::diagnostic::Diagnostic;
use crate::network::{Doubt, Fault, Network};
use crate::routing::{Announcement, Arrival, Order, Plan, Scenario, Simulation, Trust};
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
    let mut first_doubt = None;
    for (at, (order, arrival)) in tries.enumerate() {
        let other = (at > 0).then(|| simulate(arrival, order));
        let simulation = other.as_ref().unwrap_or(&usual);
        let (seen, proviso) = match weigh(simulation, query, (place, prefix)) {
            (Judgement::Fails(seen), proviso) => (seen, proviso),
            (Judgement::Doubtful(doubt), _) => {
                first_doubt.get_or_insert(doubt);
                continue;
            }
            (Judgement::Holds, _) => continue,
        };
        let (usual, seen) = (other.is_some().then_some(&usual), seen.as_deref());
        let breach = Breach { simulation, usual, stage, query, place, prefix, seen, proviso };
        return Replayed::Violated(Box::new(breach.report(span)));
    }
    first_doubt.map_or(Replayed::Harmless, Replayed::Doubtful)
}

/// All but `assert route` are promises about policy. A route that the policies let through breaks
/// them even if its sessions or next hops are in doubt, and that doubt then comes with it.
pub(crate) fn weigh(
    simulation: &Simulation,
    query: &RouteQuery,
    at: (Place, IpNet),
) -> (Judgement, Option<Doubt>) {
    match judge(simulation, &query.claim, at) {
        Judgement::Doubtful(doubt) if query.wording != Wording::Route => {
            match judge_trusting(simulation, &query.claim, at, Trust::Transport) {
                Judgement::Fails(Some(seen)) => (Judgement::Fails(Some(seen)), Some(doubt)),
                Judgement::Doubtful(other) => (Judgement::Doubtful(other), None),
                Judgement::Holds | Judgement::Fails(None) => (Judgement::Doubtful(doubt), None),
            }
        }
        judgement => (judgement, None),
    }
}
