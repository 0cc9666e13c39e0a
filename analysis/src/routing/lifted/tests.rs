use itertools::Itertools;

use super::{Effort, Lifted};
use crate::network::{Budget, Stakes};
use crate::routing::underlay::Underlay;
use crate::routing::{Arrival, Plan, Scenario, Simulation, random};

/// How many tables were compared.
fn check(seed: u64) -> usize {
    let configs = random::configs(seed);
    let network = random::network(&configs);
    let (plan, stakes) = (Plan::new(&network, Vec::new()), Stakes::new(&network));
    let intact = Simulation::new(&network, &plan, Scenario::default());
    let underlay = Underlay::new(&intact);
    let limits = (Budget { links: 3, devices: 1 }, 3);
    let effort = Effort { deadline: None, most_steps: u64::MAX };
    let lift = |id| Some((id, Lifted::solve(&underlay, &stakes, &[id], limits, effort).ok()?));
    let mut rng = fastrand::Rng::with_seed(seed);
    let lifted = rng.choose_multiple(plan.all(), 6).into_iter().filter_map(lift).collect_vec();
    let scenarios = (0..12).map(|at| rng.choose_multiple(stakes.faults.indices(), at % 4));
    let scenarios = scenarios.filter(|ids| limits.0.covers(Budget::of(&stakes.scenario(ids))));
    let mut compared = 0;
    for (faults, arrival) in scenarios.cartesian_product([Arrival::Usual, Arrival::Contrary]) {
        let scenario = Scenario::new(stakes.scenario(&faults), arrival);
        let mut simulation = Simulation::new(&network, &plan, scenario);
        for (id, lifted) in lifted.iter().filter(|(_, own)| own.like(arrival) == arrival) {
            simulation.solve([*id]);
            let routes = |of: &Simulation| of.table(*id).unwrap().routes.clone();
            assert_eq!(
                routes(&lifted.at(&faults, arrival)),
                routes(&simulation),
                "{}\nseed {seed}: {} after {:?}",
                configs.join("\n"),
                plan.prefix(*id),
                simulation.scenario,
            );
            compared += 1;
        }
    }
    compared
}

#[test]
fn every_route_is_the_one_that_the_simulator_finds() {
    let compared: usize = (0..20).map(check).sum();
    assert!(compared > 200, "{compared}");
}
