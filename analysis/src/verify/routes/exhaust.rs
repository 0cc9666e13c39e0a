//! Assertions about routes on the `announce` statements alone, by trying every scenario. The tests
//! hold the `smt` engine to this.

use itertools::iproduct;

use super::{Judgement, Prefixes, RouteQuery, weigh};
use crate::network::{Budget, Network};
use crate::routing::{Arrival, Plan, Scenario, Simulation};

/// For each query, the fewest failures that break it in either order of arrival, if any do.
pub(crate) fn fewest_failures(
    network: &Network,
    plan: &Plan,
    queries: &[&RouteQuery],
) -> Vec<Option<usize>> {
    let mut fewest = vec![None; queries.len()];
    let budgets = queries.iter().map(|query| query.budget);
    let Some(budget) = budgets.max_by_key(|budget| budget.total()) else { return fewest };
    for (faults, arrival) in
        iproduct!(network.scenarios(budget), [Arrival::Usual, Arrival::Contrary])
    {
        let mut simulation = None;
        for (query, fewest) in queries.iter().zip(&mut fewest) {
            if fewest.is_none() && query.budget.covers(Budget::of(&faults)) {
                let simulation = simulation.get_or_insert_with(|| {
                    Simulation::new(network, plan, Scenario::new(faults.iter().copied(), arrival))
                });
                *fewest = is_broken(simulation, query).then_some(faults.len());
            }
        }
    }
    fewest
}

fn is_broken(simulation: &mut Simulation, query: &RouteQuery) -> bool {
    let plan = simulation.plan;
    let planned = plan.all().map(|id| plan.prefix(id));
    let prefixes = match query.prefixes {
        Prefixes::Exactly(prefix) => vec![prefix],
        Prefixes::Within(outer) => planned.filter(|own| outer.contains(own)).collect(),
        Prefixes::Any => planned.collect(),
    };
    simulation.solve(prefixes.iter().filter_map(|&prefix| plan.id(prefix)));
    iproduct!(query.places.iter().copied(), prefixes)
        .any(|subject| matches!(weigh(simulation, query, subject).0, Judgement::Fails(_)))
}
