use itertools::Itertools;

use super::Relevance;
use crate::ids::{FaultId, NodeId, PrefixId};
use crate::network::{Network, Stakes};
use crate::routing::random::{self, network};
use crate::routing::{Arrival, Plan, Scenario, Simulation};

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

/// Eight routers in a ring, with link N from router N to the next. Each has an external neighbour on
/// a link of its own, and an iBGP session to r0, which announces its LAN.
fn ring(on_interface: &str, process: &str) -> Network {
    let config = |at: usize| {
        let ports = [
            ("Loopback0", format!("10.255.0.{at} 255.255.255.255")),
            ("Ethernet0", format!("10.0.{at}.1 255.255.255.252")),
            ("Ethernet1", format!("10.0.{}.2 255.255.255.252", (at + 7) % 8)),
        ];
        let ports =
            ports.map(|(name, own)| format!("interface {name}; ip address {own};{on_interface}"));
        let peer = |far| {
            format!(
                " neighbor 10.255.0.{far} remote-as 1; neighbor 10.255.0.{far} update-source Loopback0"
            )
        };
        let text = format!(
            "{};interface Ethernet2; ip address 192.0.{at}.1 255.255.255.252;\
             interface Ethernet3; ip address 172.16.{at}.1 255.255.255.0;{process};\
             router bgp 1; network 172.16.0.0 mask 255.255.255.0; neighbor 192.0.{at}.2 remote-as 2;{};",
            ports.join(";"),
            (0..8).filter(|&far| (far == 0) != (at == 0)).map(peer).join(";"),
        );
        text.replace('#', &at.to_string()).replace(';', "\n")
    };
    network(&(0..8).map(config).collect_vec())
}

#[test]
fn only_the_links_on_the_way_are_hot() {
    for (on_interface, process) in [
        (" ip ospf 1 area 0", "router ospf 1"),
        (" ip router isis", "router isis; net 49.0001.0000.0000.000#.00; is-type level-2-only"),
        ("", "router eigrp 1; network 10.0.0.0"),
        ("", "router rip; version 2; no auto-summary; network 10.0.0.0"),
    ] {
        let network = ring(on_interface, process);
        let (plan, stakes) = (Plan::new(&network, Vec::new()), Stakes::new(&network));
        let mut intact = Simulation::new(&network, &plan, Scenario::default());
        intact.solve(plan.all());
        let relevance = Relevance::new(&intact);
        for (prefix, peers) in [("10.255.0.0/32", 0), ("172.16.0.0/24", 14)] {
            let id = plan.id(prefix.parse().unwrap()).unwrap();
            let hot = relevance.hot(&intact, [(NodeId::new(2), id)]);
            let links = hot.into_iter().flat_map(|own| stakes.on(own));
            let links = links.filter_map(|id| stakes.faults[id].link()).sorted().dedup();
            let names = links.map(|link| network.full_name(link.ends[0])).join(" ");
            assert_eq!(names, "r0:Ethernet0 r1:Ethernet0", "{process}: {prefix}");
            assert_eq!(relevance.peers(&[id]).len(), peers, "{process}: {prefix}");
        }
    }
}
