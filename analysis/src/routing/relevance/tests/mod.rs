mod random;

use cfglint_parser::{Dialect, FileId, parse_config};
use itertools::Itertools;

use super::Relevance;
use crate::cancel::Cancel;
use crate::ids::{FaultId, NodeId, PrefixId};
use crate::network::{Network, Router, Stakes};
use crate::routing::{Arrival, Plan, Scenario, Simulation};

fn network(configs: &[String]) -> Network {
    let routers = configs.iter().enumerate().map(|(at, text)| {
        let file = FileId(at as u32);
        Router {
            name: format!("r{at}"),
            file,
            config: parse_config(file, text, Dialect::Ios).device,
        }
    });
    Network::new(routers.collect(), &[], &[], Cancel::default(), &mut Vec::new())
}

/// How many routes were compared, after failures that were held not to matter to them.
fn check(seed: u64) -> usize {
    let configs = random::configs(seed);
    let network = network(&configs);
    let (plan, stakes) = (Plan::new(&network, Vec::new()), Stakes::new(&network));
    let mut rng = fastrand::Rng::with_seed(seed);
    let arrival = if rng.bool() { Arrival::Usual } else { Arrival::Contrary };
    let simulate = |faults: &[FaultId]| {
        let scenario = Scenario::new(stakes.scenario(faults), arrival);
        let mut simulation = Simulation::new(&network, &plan, scenario);
        simulation.solve(plan.all());
        simulation
    };
    let intact = simulate(&[]);
    let relevance = Relevance::new(&intact);
    let some = [0, 2, 2, 2, 2, 2, 2, 3, 3, 3, 4].map(|most| rng.usize(..2).max(most));
    let mut some =
        some.map(|count| rng.choose_multiple(stakes.faults.indices(), count)).into_iter();
    let failed = some.next().unwrap();
    let before = simulate(&failed);
    let links = stakes.faults.indices().filter(|&id| stakes.faults[id].link().is_some());
    let further = links.map(|id| vec![id]).chain(some);
    let after = further.map(|more| (simulate(&[&failed[..], &more].concat()), more)).collect_vec();
    let is_settled =
        |simulation: &Simulation| simulation.tables().all(|(_, t)| t.flapping.is_empty());
    let route = |simulation: &Simulation, node: NodeId, id: PrefixId| {
        simulation.table(id).unwrap().route(node).cloned()
    };
    let mut compared = 0;
    let all = network.nodes().cartesian_product(plan.all().collect_vec());
    for (node, id) in rng.choose_multiple(all, 30) {
        let changes =
            |(after, _): &&(Simulation, _)| route(after, node, id) != route(&before, node, id);
        let hot = relevance.hot(&before, [(node, id)]);
        let hot = hot.into_iter().flat_map(|asked| stakes.on(asked)).collect_vec();
        let cold = after.iter().filter(|(_, more)| more.iter().all(|id| !hot.contains(id)));
        let cold = cold.filter(|(after, _)| is_settled(&before) && is_settled(after)).collect_vec();
        compared += cold.len();
        if let Some((after, more)) = cold.into_iter().find(changes) {
            let names = |ids: &[FaultId]| {
                let ports = stakes.scenario(ids).into_iter().flat_map(|fault| fault.ports());
                ports.map(|&port| network.full_name(port)).join(" ")
            };
            panic!(
                "{}\nseed {seed}: {} at {}, after [{}] and then [{}]:\n{:?}\n{:?}",
                configs.join("\n"),
                plan.prefix(id),
                network.name(node),
                names(&failed),
                names(more),
                route(&before, node, id),
                route(after, node, id),
            );
        }
    }
    compared
}

#[test]
fn faults_that_are_not_hot_change_no_route() {
    let compared: usize = (0..16).map(check).sum();
    assert!(compared > 1000, "{compared}");
}
