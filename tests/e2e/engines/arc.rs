//! Where ARC's weighted graphs (Gember-Jacobson and others, SIGCOMM 2016) and real routers part.

use super::check;
use crate::support::{Lab, assert_has, number};

/// a and b have two VLANs on one cable, and b has two LANs. a sends to each over its own VLAN.
#[test]
fn two_vlans_on_one_cable_fail_together_and_are_not_disjoint() {
    let vlans = "interface Gi0/1.10; encapsulation dot1Q 10; ip address 10.0.1.# 255.255.255.252
                 interface Gi0/1.20; encapsulation dot1Q 20; ip address 10.0.2.# 255.255.255.252";
    let cables = "interface Gi0/1; ip address 10.0.1.# 255.255.255.252
                  interface Gi0/2; ip address 10.0.2.# 255.255.255.252";
    let pair = |lines: &str| {
        let lab = Lab::new("a b").lans("b").on("a", &lines.replace('#', "1"));
        let lab = lab.on("b", &lines.replace('#', "2"));
        let lab = lab.on("b", "interface Gi0/9; ip address 10.9.0.1 255.255.255.0");
        let lab = lab.on("ab", "router ospf 1; network 0.0.0.0 255.255.255.255 area 0");
        let pinned = "ip route 10.2.0.0 255.255.255.0 10.0.1.2; ip route 10.2.0.0 255.255.255.0 Null0 9
                      ip route 10.9.0.0 255.255.255.0 10.0.2.2; ip route 10.9.0.0 255.255.255.0 Null0 9";
        lab.on("a", pinned).build()
    };
    let reachable = "reachable from a to 2.2.2.2 failures 1";
    let disjoint = "disjoint from a to 10.2.0.0/24 and from a to 10.9.0.0/24 failures any";
    check(&pair(cables), &format!("{reachable} => proved\n{disjoint} ~> proved"));
    check(&pair(vlans), &format!("{reachable} => violated a-b\n{disjoint} => violated"));
}

#[test]
fn flows_on_two_sides_of_a_ring_meet_after_a_failure() {
    let assertion = "disjoint from a to 10.2.0.0/24 and from c to 10.4.0.0/24 failures any";
    let lab = |links| Lab::new(links).lans("bd").ospf("abcd").build();
    check(&lab("a-b b-c c-d"), &format!("{assertion} => proved"));
    check(&lab("a-b b-c c-d a-d"), &format!("{assertion} => violated by 1"));
}

#[test]
fn a_path_within_an_area_beats_a_cheaper_one_from_outside() {
    let area = |ports: &[u32]| {
        ports
            .iter()
            .map(|port| format!("interface Gi0/{port}; ip ospf 1 area 1;"))
            .collect::<String>()
    };
    let lab = Lab::new("a-b b-c a-c").lans("c").ospf("ac").on("b", "router ospf 1");
    let lab = lab.on("a", &area(&[2])).on("b", &area(&[1, 3])).on("c", &area(&[0, 2]));
    check(
        &lab.cost("a-b", 50).build(),
        "prefer from a to 10.3.0.0/24 path a b c path a c failures any ~> proved
         prefer from a to 10.3.0.0/24 path a c path a b c failures any => violated",
    );
}

#[test]
fn routers_that_rank_protocols_differently_take_different_paths() {
    let network = |junos| {
        let lab = Lab::new("a-b b-c a-c").junos(junos).lans("c").ospf("ac");
        lab.ebgp("a-b b-c", "").originate('c', 3).build()
    };
    let [by_bgp, by_ospf] = ["path a b c path a c", "path a c path a b c"]
        .map(|paths| format!("prefer from a to 10.3.0.0/24 {paths} failures any"));
    check(&network(""), &format!("{by_bgp} ~> proved\n{by_ospf} => violated"));
    check(&network("a"), &format!("{by_bgp} => violated\n{by_ospf} ~> proved"));
}

/// Scaled to rank below the five processes before it, the last one's difference of 1 would need
/// some 80 bits.
#[test]
fn a_cost_of_one_still_decides_behind_five_redistributions() {
    let links = ["a-b", "b-c", "c-d", "d-e", "e-f", "f-g f-h g-i h-i"];
    let mut lab = Lab::new(&links.join(" ")).lans("i").on("i", "interface Gi0/0; ip ospf 6 area 0");
    for (process, links) in (1..).zip(links) {
        for (near, far) in Lab::ends(links) {
            let port = number(far);
            let cost = if (near, far) == ('h', 'i') { 65534 } else { 65535 };
            let lines = format!(
                "interface Gi0/{port}; ip ospf {process} area 0; ip ospf cost {cost}; router ospf {process}"
            );
            lab = lab.on(&near.to_string(), &lines);
        }
    }
    for (process, border) in (1..).zip(["b", "c", "d", "e", "f"]) {
        let next = process + 1;
        lab = lab.on(border, &format!("router ospf {process}; redistribute ospf {next} subnets"));
    }
    let [by_g, by_h] = ["g", "h"].map(|device| format!("path a b c d e f {device} i"));
    let table = format!(
        "prefer from a to 10.9.0.0/24 {by_h} {by_g} failures 2 ~> proved
         prefer from a to 10.9.0.0/24 {by_g} {by_h} failures 2 => violated"
    );
    check(&lab.build(), &table);
}

#[test]
fn different_costs_may_give_the_same_paths() {
    let triangle = |costs: [u32; 3]| {
        let lab = Lab::new("a-b b-c a-c").lans("abc").ospf("abc");
        lab.cost("a-b", costs[0]).cost("b-c", costs[1]).cost("a-c", costs[2]).build()
    };
    let old = triangle([2, 3, 4]);
    let diff = |costs| {
        let new = triangle(costs);
        old.run(&format!("diff . '{}' --failures any", new.path().display()))
    };
    let same = diff([3, 4, 6]);
    assert_eq!(same.status, 0, "{}{}", same.stdout, same.stderr);
    let detour = diff([2, 3, 6]);
    assert_eq!(detour.status, 1, "{}{}", detour.stdout, detour.stderr);
    assert_has(&detour.stdout, "a → b → c");
}
