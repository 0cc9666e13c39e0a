use fastrand::Rng;
use itertools::Itertools;

use super::{Effort, Lifted};
use crate::network::{Budget, Stakes};
use crate::routing::underlay::Underlay;
use crate::routing::{Arrival, Plan, Scenario, Simulation, random};

/// A ring with chords. Some routers have 10.9.0.0/24, and some have routes to it or around it.
fn configs(rng: &mut Rng) -> Vec<String> {
    let (count, style) = (rng.usize(4..8), rng.u8(..4));
    let chords = (0..2).map(|_| (rng.usize(..count), rng.usize(..count))).filter(|(a, b)| a != b);
    let links = chords.chain((0..count).map(|at| (at, (at + 1) % count))).collect_vec();
    let igp = ["", "ip ospf 1 area 0", "ip router isis", "ip ospf 1 area 0"][usize::from(style)];
    let config = |at: usize| {
        let mut text =
            format!("interface Loopback0\n ip address 10.255.0.{at} 255.255.255.255\n {igp}\n");
        let (mut neighbors, mut gateway) = (String::new(), String::new());
        for (link, &(a, b)) in links.iter().enumerate().filter(|(_, (a, b))| at == *a || at == *b) {
            let (near, far, other) = if at == a { (1, 2, b) } else { (2, 1, a) };
            let cost = rng.u8(1..4);
            text += &format!(
                "interface Ethernet{link}\n ip address 10.1.{link}.{near} 255.255.255.252\n"
            );
            text += &format!(
                " {igp}\n ip ospf network point-to-point\n ip ospf cost {cost}\n isis metric {cost}\n"
            );
            gateway = format!("10.1.{link}.{far}");
            neighbors += &format!(" neighbor {gateway} remote-as {}\n", other + 1);
            if rng.u8(..5) == 0 {
                neighbors += &format!(" neighbor {gateway} route-map FAVOUR in\n");
            }
        }
        if at == 0 || rng.u8(..8) == 0 {
            text += &format!("interface Ethernet20\n ip address 10.9.0.{} 255.255.255.0\n", at + 1);
            text += if style == 3 { "" } else { igp };
        }
        let statics = [
            format!("10.9.0.0 255.255.255.0 {gateway} 250"),
            "10.9.0.0 255.255.0.0 Null0 240".into(),
        ];
        statics
            .iter()
            .filter(|_| rng.u8(..4) == 0)
            .for_each(|own| text += &format!("\nip route {own}"));
        text += "\nroute-map FAVOUR permit 10\n set local-preference 200\n";
        text += &match style {
            0 => String::new(),
            2 => format!(
                "router isis\n net 49.0001.0000.0000.000{at}.00\n is-type level-2-only\n redistribute static ip\n"
            ),
            1 => "router ospf 1\n redistribute static subnets\n".into(),
            _ => "router ospf 1\n".into(),
        };
        if style == 3 {
            let clients = (0..count).filter(|&far| far != at && (at == 1 || far == 1));
            let session = |far| {
                let lines = [
                    "remote-as 1",
                    "update-source Loopback0",
                    "next-hop-self",
                    "route-reflector-client",
                ];
                let lines = lines.into_iter().take(if at == 1 { 4 } else { 3 });
                lines.map(move |line| format!(" neighbor 10.255.0.{far} {line}\n"))
            };
            neighbors = clients.flat_map(session).collect();
        }
        let origins = " network 10.9.0.0 mask 255.255.255.0\n redistribute static\n";
        let aggregate =
            if rng.u8(..6) == 0 { " aggregate-address 10.9.0.0 255.255.128.0\n" } else { "" };
        text + &match style {
            0 => format!("router bgp {}\n{neighbors}{origins}{aggregate}", at + 1),
            3 => format!("router bgp 1\n{neighbors}{origins}"),
            _ => String::new(),
        }
    };
    (0..count).map(config).collect()
}

/// How many tables were compared.
fn check(seed: u64) -> usize {
    let mut rng = Rng::with_seed(seed);
    let configs = configs(&mut rng);
    let network = random::network(&configs);
    let (plan, stakes) = (Plan::new(&network, Vec::new()), Stakes::new(&network));
    let intact = Simulation::new(&network, &plan, Scenario::default());
    let underlay = Underlay::new(&intact);
    let limits = (Budget { links: 3, devices: 1 }, 3);
    let effort = Effort { deadline: None, most_steps: u64::MAX };
    let lift = |id| Some((id, Lifted::solve(&underlay, &stakes, &[id], limits, effort).ok()?));
    let lifted = plan.covering([10, 9, 0, 9].into()).filter_map(lift).collect_vec();
    let scenarios = (0..12).map(|at| rng.choose_multiple(stakes.faults.indices(), at % 4));
    let scenarios = scenarios.filter(|ids| limits.0.covers(Budget::of(&stakes.scenario(ids))));
    let mut compared = 0;
    for (faults, arrival) in scenarios.cartesian_product([Arrival::Usual, Arrival::Contrary]) {
        let scenario = Scenario::new(stakes.scenario(&faults), arrival);
        let mut simulation = Simulation::new(&network, &plan, scenario);
        for (id, lifted) in lifted.iter().filter(|(_, own)| own.like(arrival) == arrival) {
            simulation.solve([*id]);
            let routes = |of: &Simulation| {
                network
                    .nodes()
                    .map(|node| of.table(*id).unwrap().route(node).cloned())
                    .collect_vec()
            };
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
    let compared: usize = (0..60).map(check).sum();
    assert!(compared > 1000, "{compared}");
}
