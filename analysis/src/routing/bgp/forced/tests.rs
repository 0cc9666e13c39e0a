use std::fmt::Write;

use fastrand::Rng;
use itertools::Itertools;

use super::{Intake, Ties};
use crate::routing::random::network;
use crate::routing::{First, Order, Plan, Scenario, Simulation, Solver};

const PREFIX: &str = "172.16.0.0/16";

/// Routers on one LAN, with any sessions between them, and preferences of all kinds.
fn configs(rng: &mut Rng) -> Vec<String> {
    let (count, most) = (rng.usize(4..7), rng.u32(2..7));
    let systems = (0..count).map(|_| rng.u32(1..=most)).collect_vec();
    let sessions = (0..count).tuple_combinations().filter(|_| rng.u8(..4) > 0).collect_vec();
    let (has_more_paths, rarity) = (rng.bool(), rng.u8(3..12));
    let config = |at: usize| {
        let mut text = format!(
            "hostname r{at}\ninterface Ethernet0\n ip address 10.0.0.{} 255.255.255.0\n\
             route-map HIGH permit 10\n set local-preference 200\n\
             route-map MED permit 10\n set metric {}\n",
            at + 1,
            rng.u32(1..4)
        );
        if at == 0 || rng.u8(..6) == 0 {
            let distance = if rng.u8(..4) == 0 { 250 } else { 1 };
            _ = writeln!(text, "ip route 172.16.0.0 255.255.0.0 Null0 {distance}");
        }
        _ = write!(
            text,
            "router bgp {}\n bgp bestpath compare-routerid\n network 172.16.0.0\n maximum-paths 8\n\
             \x20bgp additional-paths select all\n bgp additional-paths send receive\n",
            systems[at]
        );
        let ends = sessions.iter().flat_map(|&(a, b)| [(a, b), (b, a)]);
        for (_, far) in ends.filter(|&(near, _)| near == at) {
            let mut lines = vec![format!("remote-as {}", systems[far])];
            let rare = ["weight 9", "route-map HIGH in", "route-map MED out"];
            lines.extend(rare.into_iter().filter(|_| rng.u8(..rarity) == 0).map(String::from));
            if systems[far] == systems[at] {
                let usual = ["route-reflector-client", "next-hop-self"].into_iter();
                let usual = usual.chain(has_more_paths.then_some("advertise additional-paths all"));
                lines.extend(usual.filter(|_| rng.bool()).map(String::from));
            }
            lines.iter().for_each(|line| _ = writeln!(text, " neighbor 10.0.0.{} {line}", far + 1));
        }
        text
    };
    (0..count).map(config).collect()
}

#[test]
fn no_order_of_arrival_changes_routes_that_are_forced() {
    let (mut forced, mut ambiguous) = (0, 0);
    for seed in 0..250 {
        let mut rng = Rng::with_seed(seed);
        let network = network(&configs(&mut rng));
        let (plan, prefix) = (Plan::new(&network, Vec::new()), PREFIX.parse().unwrap());
        let id = plan.id(prefix).unwrap();
        let settled = |order| {
            let mut own =
                Simulation::new(&network, &plan, Scenario { order, ..Scenario::default() });
            own.solve([id]);
            own
        };
        let usual = settled(Order::default());
        let table = usual.table(id).unwrap();
        let mut leads_elsewhere = || {
            let firsts = network.nodes().filter_map(|node| {
                let all = network.peers_of(node).map(First::Peer).chain([First::Own]).collect_vec();
                Some((prefix, node, rng.choice(all).filter(|_| rng.u8(..4) > 0)?))
            });
            let other = settled(Order(firsts.collect()));
            other.table(id).is_some_and(|own| own.flapping.is_empty() && own.routes != table.routes)
        };
        let is_ambiguous = (0..12).any(|_| leads_elsewhere());
        let is_forced = table.flapping.is_empty()
            && Solver::solve(&usual, id).is_forced(Ties::Confined, &|_| Intake::Nothing);
        assert!(!(is_forced && is_ambiguous), "seed {seed}");
        forced += usize::from(is_forced);
        ambiguous += usize::from(is_ambiguous);
    }
    assert!(forced > 120 && ambiguous > 20, "{forced} forced, {ambiguous} ambiguous");
}
