//! What the graph holds of each kind of route, what it is sure of, and when it says that it is not.

use super::{ADD_X, BLOCK_X, FAVOUR, check, ebgp, policy};
use crate::support::{Lab, assert_has};

/// Why `graph` leaves the statement open.
#[track_caller]
fn refusal(lab: &Lab, statement: &str) -> String {
    let network = lab.build();
    network.write("net.intent", format!("assert {statement}"));
    let report = network.run("check --engine graph --select assertion-unknown").stdout;
    assert_has(&report, "assertion-unknown");
    report
}

fn square() -> Lab {
    Lab::new("a-b a-c b-d c-d").lans("ad")
}

#[test]
fn a_flat_protocol_loses_nothing_whatever_fails() {
    for lab in [square(), square().junos("bd")] {
        check(
            &lab.ospf("abcd").cost("a-c", 5).build(),
            "no-blackhole from * to 10.4.0.0/24 failures any device-failures 2 => proved
             loop-free from * to 0.0.0.0/0 failures any => proved
             consistent from a to 4.4.4.4 failures any => proved
             waypoint from a to 10.4.0.0/24 via b failures any => violated by 1
             blocked from a to 10.9.0.0/24 failures any => proved",
        );
    }
}

#[test]
fn a_waypoint_lasts_while_the_budget_cannot_break_every_shorter_path() {
    let lab = Lab::new("a-b a-c b-d c-d d-e a-e").lans("e").ospf("abcde").cost("a-e", 9);
    let lab = lab.on(
        "d",
        "interface GigabitEthernet0/0; ip address 10.4.0.1 255.255.255.0; ip ospf 1 area 0",
    );
    check(
        &lab.cost("d-e", 9).build(),
        "waypoint from a to 10.4.0.0/24 via [bc] failures 1 => proved
         waypoint from a to 10.4.0.0/24 via [bc] failures 2 => violated by 2",
    );
}

#[test]
fn a_floating_static_route_opens_a_way_round() {
    let lab = Lab::new("a-b b-d a-c c-d").lans("d").ospf("abd");
    let lab = lab.on("a", "ip route 10.4.0.0 255.255.255.0 10.0.13.3 250");
    check(
        &lab.on("c", "ip route 10.4.0.0 255.255.255.0 10.0.34.4").build(),
        "waypoint from a to 10.4.0.0/24 via b failures 1 => violated by 1
         waypoint from a to 10.4.0.0/24 via [bc] failures any => proved
         loop-free from a to 10.4.0.0/24 failures any => proved
         no-blackhole from a to 10.4.0.0/24 failures any => violated by 2",
    );
}

#[test]
fn a_default_route_sends_packets_back_once_the_longer_route_is_gone() {
    let lab = Lab::new("a-b b-c").lans("c").on("a", "ip route 10.3.0.0 255.255.255.0 10.0.12.2");
    let routes = "ip route 10.3.0.0 255.255.255.0 10.0.23.3; ip route 0.0.0.0 0.0.0.0 10.0.12.1";
    check(
        &lab.on("b", routes).build(),
        "loop-free from a to 10.3.0.0/24 failures 1 => violated b-c",
    );
}

#[test]
fn a_static_route_to_an_interface_leads_to_whoever_answers_for_the_address() {
    let lab =
        Lab::new("a-b").lans("b").on("a", "ip route 10.2.0.0 255.255.255.0 GigabitEthernet0/2");
    let statement = "blocked from a to 10.2.0.0/24 failures any";
    check(&lab.build(), &format!("{statement} => violated"));
    let deaf = lab.on("b", "interface GigabitEthernet0/1; no ip proxy-arp");
    check(&deaf.build(), &format!("{statement} => proved"));
}

#[test]
fn a_filter_between_areas_keeps_the_route_out() {
    let lab = Lab::new("a-b b-c").lans("c").ospf("bc");
    let lab = lab.on("a", "router ospf 1; network 10.0.12.0 0.0.0.255 area 1");
    let lab = lab.on("b", "router ospf 1; network 10.0.12.0 0.0.0.255 area 1");
    let list = "ip prefix-list IN deny 10.3.0.0/24; ip prefix-list IN permit 0.0.0.0/0 le 32";
    check(
        &lab.on("b", &format!("{list}; router ospf 1; area 1 filter-list prefix IN in")).build(),
        "blocked from a to 10.3.0.0/24 failures any => proved
         blocked from a to 3.3.3.3 failures any => violated",
    );
}

#[test]
fn a_distribute_list_closes_one_way_of_a_distance_vector_route() {
    let lab = square().on("abcd", "router eigrp 1; network 10.0.0.0");
    let list = "ip prefix-list IN deny 10.4.0.0/24; ip prefix-list IN permit 0.0.0.0/0 le 32";
    let applied = "router eigrp 1; distribute-list prefix IN in GigabitEthernet0/3";
    let statement = "waypoint from a to 10.4.0.0/24 via b failures any";
    check(&lab.build(), &format!("{statement} => violated"));
    check(&lab.on("a", &format!("{list}; {applied}")).build(), &format!("{statement} => proved"));
}

#[test]
fn an_as_path_filter_is_exact_near_the_origin() {
    let lab = policy(ebgp("a-b b-c", "", 'a'), "b-c", "out", &["permit; match as-path 1", "deny"]);
    let own_only = lab.on("b", "ip as-path access-list 1 permit ^$");
    check(&own_only.build(), "blocked from c to 10.1.0.0/24 failures any => proved");
}

#[test]
fn a_test_of_the_metric_goes_both_ways() {
    let lab = Lab::new("a-b b-c a-c c-d").lans("a").ospf("abc").ebgp("c-d", "");
    let lines =
        "route-map FAR permit 10; match metric 3; router bgp 3; redistribute ospf 1 route-map FAR";
    check(&lab.on("c", lines).build(), "blocked from d to 10.1.0.0/24 failures 1 ~> violated a-c");
}

#[test]
fn packets_follow_the_route_that_was_advertised_to_them() {
    // d takes c's route only while that comes by b.
    let lab = policy(ebgp("a-b b-c a-c c-d", "", 'a'), "a-c", "out", &[ADD_X]);
    check(
        &policy(lab, "d-c", "in", &[BLOCK_X]).build(),
        "waypoint from d to 10.1.0.0/24 via b failures any => proved
         no-blackhole from * to 10.1.0.0/24 failures any => proved
         loop-free from * to 10.1.0.0/24 failures any => proved",
    );
}

#[test]
fn reflectors_that_every_router_hears_lose_nothing() {
    let lab = Lab::new("a-b b-c c-d d-a").lans("c").ospf("abcd").ibgp("a-b a-c a-d");
    let clients =
        ["2.2.2.2", "3.3.3.3", "4.4.4.4"].map(|it| format!("neighbor {it} route-reflector-client"));
    let outside = "ip route 8.0.0.0 255.0.0.0 10.3.0.9; router bgp 1; network 8.0.0.0
                   neighbor 1.1.1.1 next-hop-self";
    let lab = lab.on("c", outside).on("a", &format!("router bgp 1; {}", clients.join(";")));
    check(
        &lab.build(),
        "no-blackhole from * to 8.0.0.0/8 failures any => proved
         loop-free from * to 8.0.0.0/8 failures any => proved",
    );
}

#[test]
fn preferences_that_chase_each_other_leave_only_what_holds_in_any_state() {
    let lab = ebgp("a-b a-c b-c c-d", "", 'a');
    let lab = policy(policy(lab, "b-c", "in", &[FAVOUR]), "c-b", "in", &[FAVOUR]);
    let why = refusal(&lab, "no-blackhole from d to 10.1.0.0/24 failures any");
    assert_has(&why, "might never settle");
    check(&lab.build(), "waypoint from d to 10.1.0.0/24 via c failures any => proved");
}

#[test]
fn a_line_that_is_not_modelled_counts_on_a_path_that_only_a_failure_brings_into_use() {
    let lab = square().ospf("abcd").cost("a-c", 5);
    let lab = lab.on(
        "c",
        "route-map STEER permit 10; interface GigabitEthernet0/1; ip policy route-map STEER",
    );
    assert_has(&refusal(&lab, "loop-free from a to 10.4.0.0/24 failures 1"), "does not model");
}

#[test]
fn a_long_chain_of_next_hops_does_not_exhaust_the_stack() {
    let address = |at: usize| format!("10.{}.{}.1", 100 + at / 250, at % 250);
    let link = |at| format!("ip route {} 255.255.255.255 {}\n", address(at), address(at + 1));
    let routes = format!(
        "ip route 10.2.0.0 255.255.255.0 10.0.12.2; ip route 10.2.0.0 255.255.255.0 {} 250",
        address(0)
    );
    let lab = Lab::new("a-b").lans("b").on("a", &routes);
    check(
        &lab.on("a", &(0..4000).map(link).collect::<String>()).build(),
        "reachable from a to 10.2.0.0/24 failures 1 ~> violated a-b",
    );
}
