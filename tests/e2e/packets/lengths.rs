//! `bounded` and `equal-length`.

use serde_json::json;

use super::{counterexample, deny, ladder, square, told};
use crate::support::{Folder, Lab, assert_has};

const BOUNDED: &str = "assert bounded from a to 10.4.0.0/24 hops";
const EQUAL: &str = "assert equal-length from a to 10.4.0.0/24";

/// a is next to d, and has a way round by b and c.
fn ring(junos: &str) -> Lab {
    Lab::new("a-b b-c c-d a-d").junos(junos).lans("d").ospf("abcd")
}

#[test]
fn a_backup_path_may_be_too_long() {
    for junos in ["", "abcd"] {
        let network = ring(junos).build();
        assert_eq!(network.verdict(&format!("{BOUNDED} 1")), "proved");
        assert_eq!(network.verdict(&format!("{BOUNDED} 0")), "violated");
        assert_eq!(network.verdict(&format!("{BOUNDED} 3 failures any")), "proved");
        assert_eq!(network.verdict(&format!("{BOUNDED} 2 failures any")), "violated a-d");
        assert_has(&told(&network), "takes 3 hops when link a-d fails; the limit is 2");
        assert_has(&told(&network), "no live path from a to d is that short");
    }
}

#[test]
fn the_longest_equal_cost_branch_counts_unless_it_is_dropped() {
    let lab = ring("").cost("a-d", 3);
    let network = lab.build();
    assert_eq!(network.verdict(&format!("{BOUNDED} 2")), "violated");
    assert_has(&told(&network), "ip ospf cost 3: a:GigabitEthernet0/4 costs 3 in OSPF");
    assert_eq!(network.verdict(EQUAL), "violated");
    assert_has(&told(&network), "takes 3 hops on one path and 1 hop on another");
    let found = counterexample(&network);
    assert_eq!(found["path"], json!(["a", "b", "c", "d"]));
    assert_eq!(found["other"]["path"], json!(["a", "d"]));

    let network = lab.on("d", &deny("ip any 10.4.0.0 0.0.0.255", 3)).build();
    assert_eq!(network.verdict(&format!("{BOUNDED} 1 failures any")), "proved");
    assert_eq!(network.verdict(&format!("{EQUAL} failures any")), "proved");
}

#[test]
fn going_round_a_loop_makes_no_path_longer() {
    let route = |near, far| format!("ip route 10.4.0.0 255.255.255.0 {}", Lab::address(far, near));
    let hops = [('a', 'b'), ('a', 'c'), ('b', 'c'), ('c', 'b'), ('b', 'd')];
    let lab = Lab::new("a-b a-c b-c b-d").lans("d");
    let lab =
        hops.iter().fold(lab, |lab, &(near, far)| lab.on(&near.to_string(), &route(near, far)));
    let network = lab.build();
    assert_eq!(network.verdict(&format!("{BOUNDED} 3")), "proved");
    assert_eq!(network.verdict(&format!("{BOUNDED} 2")), "violated");
    assert_eq!(counterexample(&network)["path"], json!(["a", "c", "b", "d"]));
}

#[test]
fn a_billion_paths_are_not_walked_one_by_one() {
    let network = ladder(32);
    let flow = "from r0-0 to 10.200.0.0/24";
    let statements = [
        format!("assert bounded {flow} hops 31"),
        format!("assert bounded {flow} hops 30"),
        format!("assert equal-length {flow}"),
    ];
    network.write("net.intent", statements.join("\n"));
    assert_eq!(network.verdicts(), ["proved", "violated", "proved"]);
}

#[test]
fn lengths_are_compared_across_scenarios() {
    assert_eq!(square("ad").build().verdict(&format!("{EQUAL} failures any")), "proved");
    let network = ring("").build();
    assert_eq!(network.verdict(EQUAL), "proved");
    assert_eq!(network.verdict(&format!("{EQUAL} failures 2")), "violated a-d");
    assert_has(&told(&network), "takes 3 hops when link a-d fails, but 1 hop with nothing down");
    let other = &counterexample(&network)["other"];
    assert_eq!((&other["failed_links"], &other["path"]), (&json!([]), &json!(["a", "d"])));
    assert_eq!(network.run("check").stdout.matches("= replay: ").count(), 2);
}

#[test]
fn both_lengths_may_take_a_failure() {
    let lab = Lab::new("a-d a-b b-d a-c c-e e-d").lans("d").ospf("abcde");
    let network = lab.on("d", &deny("ip any 10.4.0.0 0.0.0.255", 1)).build();
    assert_eq!(network.verdict(&format!("{EQUAL} failures 1")), "proved");
    assert_eq!(network.verdict(&format!("{EQUAL} failures 2")), "violated a-d a-b");
    assert_has(&told(&network), "but 2 hops when link a-d fails");
}

#[test]
fn sources_are_compared_only_if_they_are_named_together() {
    let network = ring("").build();
    assert_eq!(network.verdict("assert equal-length to 10.4.0.0/24"), "proved");
    assert_eq!(network.verdict("assert equal-length from [ac] to 10.4.0.0/24"), "proved");
    assert_eq!(network.verdict("assert equal-length from [ab] to 10.4.0.0/24"), "violated");
    assert_has(&told(&network), "from b to 10.4.0.0/24 takes 2 hops, but that from a takes 1 hop");
}

#[test]
fn a_length_that_depends_on_the_order_of_arrival_is_unknown() {
    // The AS paths tie, but AS 2 is two routers deep.
    let lab = Lab::new("a-b a-c b-d c-e e-d")
        .lans("d")
        .ospf("ce")
        .ebgp("a-b a-c b-d c-e e-d", "b3 c2 e2");
    let lab = lab.originate('d', 4).on("e", "router bgp 2; neighbor 10.0.35.3 next-hop-self");
    assert_eq!(lab.build().verdict(EQUAL), "unknown");
    let network = lab.on("a", "router bgp 1; bgp bestpath compare-routerid").build();
    assert_eq!(network.verdict(EQUAL), "proved");
}

#[test]
fn a_mesh_of_loops_is_unknown_unless_even_the_shortest_path_is_too_long() {
    let (network, routers) = (Folder::new(""), 1..=12);
    for own in routers.clone() {
        let mut config =
            format!("hostname r{own}\ninterface Gi0/1\n ip address 10.0.0.{own} 255.255.255.0\n");
        if own == *routers.end() {
            config += "interface Gi0/0\n ip address 10.4.0.1 255.255.255.0\n";
        }
        for other in routers.clone().filter(|&other| other != own) {
            config += &format!("ip route 10.0.0.0 255.0.0.0 10.0.0.{other}\n");
        }
        network.write(&format!("r{own}.cfg"), config);
    }
    let bounded = |hops| format!("assert bounded from r1 to 10.4.0.0/24 hops {hops}\n");
    network.write("net.intent", bounded(0) + &bounded(9) + &bounded(12));
    assert_eq!(network.verdicts(), ["violated", "unknown", "proved"]);
}
