//! Inside an AS, routes and packets go different ways.

use super::check;
use crate::support::{Lab, number};

/// a, b and c are one AS, and b and c each have a session with d, whose LAN they hear of.
fn two_borders(inside: &str, sessions: &str) -> Lab {
    let lab = Lab::new(&format!("{inside} b-d c-d")).lans("d").ospf("abc");
    let lab = lab.ebgp("b-d c-d", "b1 c1").originate('d', 4).ibgp(sessions);
    Lab::ends(sessions).into_iter().fold(lab, |lab, (near, far)| {
        let peer = vec![number(far).to_string(); 4].join(".");
        lab.on(&near.to_string(), &format!("neighbor {peer} next-hop-self"))
    })
}

#[test]
fn a_policy_on_an_internal_session_closes_an_exit() {
    let lab = two_borders("a-b a-c b-c", "a-b a-c b-c");
    check(&lab.build(), "reachable from a to 10.4.0.0/24 failures 1 => proved");
    let deaf_to_b = lab.on("a", "neighbor 2.2.2.2 route-map NONE in; route-map NONE deny 10");
    check(&deaf_to_b.build(), "reachable from a to 10.4.0.0/24 failures 1 => violated c-d");
}

#[test]
fn a_router_on_the_way_to_the_next_hop_may_take_its_own_exit() {
    check(
        &two_borders("a-b a-c b-c", "a-c").build(),
        "waypoint from a to 10.4.0.0/24 via c => proved
         waypoint from a to 10.4.0.0/24 via c failures any => violated a-c",
    );
}

/// a hears only of the exit at d, and b only of that at c. Each lies on the other's way.
#[test]
fn two_routers_may_deflect_packets_to_each_other() {
    let lab = Lab::new("a-b a-c b-d a-d c-e d-e").lans("e").ospf("abcd");
    let lab = lab.ebgp("c-e d-e", "c1 d1").originate('e', 5).ibgp("a-d b-c");
    let lab =
        lab.on("c", "neighbor 2.2.2.2 next-hop-self").on("d", "neighbor 1.1.1.1 next-hop-self");
    check(&lab.build(), "loop-free from a to 10.5.0.0/24 failures any => violated a-d");
}

#[test]
fn a_reflector_matters_though_no_packet_crosses_it() {
    let reflect = |lab: Lab, reflector: &str, clients: &[&str]| {
        clients.iter().fold(lab, |lab, client| {
            lab.on(reflector, &format!("neighbor {client} route-reflector-client"))
        })
    };
    let lab = Lab::new("a-c a-d c-d b-d").lans("c").ospf("abcd");
    let lab = lab.on("c", "interface Gi0/0; no ip ospf 1 area 0").ibgp("a-b b-c b-d");
    let lab = reflect(lab, "b", &["1.1.1.1", "3.3.3.3", "4.4.4.4"]).originate('c', 1);
    check(
        &lab.build(),
        "reachable from a to 10.3.0.0/24 failures any => violated b-d
         reachable from a to 10.3.0.0/24 device-failures 1 => violated by 1",
    );
    check(
        &reflect(lab.ibgp("a-d c-d"), "d", &["1.1.1.1", "3.3.3.3"]).build(),
        "reachable from a to 10.3.0.0/24 failures 1 ~> proved
         reachable from a to 10.3.0.0/24 device-failures 1 ~> violated by 1",
    );
}
