//! The policies that the `graph` engine decides by cuts, lengths and weights.

use crate::support::{Folder, Lab};

/// `proved`, or the number of failures that break it. `simulate` must say the same.
#[track_caller]
fn check(network: &Folder, statement: &str, expected: &str) {
    network.write("~last.intent", format!("assert {statement}"));
    for engine in ["simulate", "graph"] {
        let report = network.run(&format!("check --format json --engine {engine}")).json();
        let assertion = &report["assertions"][0];
        let count = |kind| assertion["counterexample"][kind].as_array().map_or(0, Vec::len);
        let found = match assertion["verdict"].as_str().unwrap() {
            "violated" => format!("fails with {}", count("failed_links") + count("failed_devices")),
            verdict => verdict.to_owned(),
        };
        assert_eq!(found, expected, "{statement}, by {engine}: {}", report["diagnostics"]);
    }
}

/// It drops all that arrives at `router` by the port.
fn filtered(lab: Lab, router: &str, port: u32) -> Lab {
    let list = "ip access-list extended F; deny ip any 10.5.0.0 0.0.0.255; permit ip any any";
    lab.on(router, &format!("{list}; interface GigabitEthernet0/{port}; ip access-group F in"))
}

/// From a to e by b, then by c, then by d.
fn three_ways() -> Lab {
    Lab::new("a-b a-c a-d b-e c-e d-e").lans("ae").ospf("abcde").cost("a-c", 5).cost("a-d", 9)
}

/// `from` tags what it sends to `to`.
fn tagging(lab: Lab, from: char, to: char) -> Lab {
    let (asn, neighbor) = (from as u8 - b'a' + 1, Lab::address(to, from));
    let lines = format!(
        "route-map TAG permit 10; set community 1:1; router bgp {asn}
         neighbor {neighbor} route-map TAG out; neighbor {neighbor} send-community"
    );
    lab.on(&from.to_string(), &lines)
}

/// `at` refuses the tagged routes of `from`.
fn refusing(lab: Lab, at: char, from: char) -> Lab {
    let (asn, neighbor) = (at as u8 - b'a' + 1, Lab::address(from, at));
    let lines = format!(
        "ip community-list standard TAGGED permit 1:1
         route-map CLEAN deny 10; match community TAGGED; route-map CLEAN permit 20
         router bgp {asn}; neighbor {neighbor} route-map CLEAN in"
    );
    let sending = format!("neighbor {} send-community", Lab::address(at, from));
    lab.on(&at.to_string(), &lines)
        .on(&from.to_string(), &format!("router bgp {}; {sending}", from as u8 - b'a' + 1))
}

fn ebgp(links: &str) -> Lab {
    Lab::new(links).lans("e").ebgp(links, "").originate('e', 5)
}

#[test]
fn a_cut_counts_links_and_devices_against_their_own_budgets() {
    let network = three_ways().build();
    let reach = |budget| format!("reachable from a to 10.5.0.0/24 {budget}");
    check(&network, &reach("failures 2"), "proved");
    check(&network, &reach("failures any"), "fails with 3");
    check(&network, &reach("device-failures 2"), "proved");
    check(&network, &reach("failures 1 device-failures 1"), "proved");
    check(&network, &reach("failures 1 device-failures 2"), "fails with 3");
}

#[test]
fn one_device_cuts_what_takes_two_links() {
    let network = Lab::new("a-b a-c b-c c-d c-e d-e").lans("e").ospf("abcde").build();
    check(&network, "reachable from a to 10.5.0.0/24 failures 1", "proved");
    check(&network, "reachable from a to 10.5.0.0/24 failures 1 device-failures 1", "fails with 1");
}

#[test]
fn a_filter_on_a_backup_path_counts_once_traffic_is_steered_onto_it() {
    let reach = |failures| format!("reachable from a to 10.5.0.0/24 failures {failures}");
    check(&filtered(three_ways(), "c", 1).build(), &reach("any"), "fails with 1");
    let last = filtered(three_ways(), "d", 1).build();
    check(&last, &reach("1"), "proved");
    check(&last, &reach("any"), "fails with 2");
}

#[test]
fn a_clean_second_best_route_does_not_help() {
    // c has two ways, and passes on the one that a refuses whenever c-d fails.
    let lab = ebgp("a-c c-b b-e c-d d-e c-e");
    let lab = refusing(tagging(lab, 'b', 'c'), 'a', 'c');
    let network = lab.on("c", "router bgp 3; bgp bestpath compare-routerid").build();
    check(&network, "reachable from c to 10.5.0.0/24 failures 2", "proved");
    check(&network, "reachable from a to 10.5.0.0/24", "proved");
    check(&network, "reachable from a to 10.5.0.0/24 failures any", "fails with 1");
}

#[test]
fn a_bundle_lasts_as_long_as_one_member() {
    let bundle = |own| {
        format!(
            "interface Port-channel1; ip address 10.0.15.{own} 255.255.255.252; ip ospf 1 area 0
             ip ospf cost 1; interface GigabitEthernet1/1; channel-group 1 mode on
             interface GigabitEthernet1/2; channel-group 1 mode on"
        )
    };
    let lab = Lab::new("a-b b-e").lans("e").ospf("abe").on("a", &bundle(1)).on("e", &bundle(2));
    let network = lab.build();
    check(&network, "reachable from a to 10.5.0.0/24 failures 2", "proved");
    check(&network, "reachable from a to 10.5.0.0/24 failures any", "fails with 3");
    check(&network, "bounded from a to 10.5.0.0/24 hops 1 failures 1", "proved");
    check(&network, "bounded from a to 10.5.0.0/24 hops 1 failures 2", "fails with 2");
}

#[test]
fn a_bound_holds_until_the_budget_allows_a_longer_path() {
    // The ring at f is no part of any path.
    let links = "a-e a-b b-e b-c c-d d-e b-f f-g g-h h-f";
    let network = Lab::new(links).lans("e").ospf("abcdefgh").build();
    let bounded = |words| format!("bounded from a to 10.5.0.0/24 {words}");
    check(&network, &bounded("hops 4 failures any"), "proved");
    check(&network, &bounded("hops 3 failures any"), "fails with 2");
    check(&network, &bounded("hops 2 failures 1"), "proved");
    check(&network, &bounded("hops 1 failures 1"), "fails with 1");
}

#[test]
fn a_path_that_tags_forbid_has_no_length() {
    // c may have a route with the tag, by b and d, or one without.
    let lab = ebgp("a-c c-e c-b b-d d-e");
    let network = refusing(tagging(lab, 'b', 'c'), 'a', 'c').build();
    check(&network, "bounded from a to 10.5.0.0/24 hops 2 failures any", "proved");
    check(&network, "equal-length from a to 10.5.0.0/24 failures any", "proved");
    check(&network, "equal-length from c to 10.5.0.0/24 failures any", "fails with 1");
}

#[test]
fn lengths_are_compared_across_scenarios_and_starts() {
    let equal = |words| format!("equal-length from {words}");
    let network = three_ways().build();
    check(&network, &equal("a to 10.5.0.0/24 failures any"), "proved");
    check(&network, &equal("b to 10.5.0.0/24"), "proved");
    check(&network, &equal("b to 10.5.0.0/24 failures any"), "fails with 1");
    check(&network, &equal("[ab] to 10.5.0.0/24 failures any"), "fails with 0");
}

#[test]
fn each_listed_path_must_be_the_only_best_once_the_earlier_are_down() {
    let prefer = |paths| format!("prefer from a to 10.5.0.0/24 {paths} failures any");
    let network = three_ways().build();
    check(&network, &prefer("path a b e path a c e path a d e"), "proved");
    check(&network, &prefer("path a b e path a d e"), "fails with 1");
    check(&network, &prefer("path a c e"), "fails with 0");
    check(&three_ways().cost("a-d", 5).build(), &prefer("path a b e path a c e"), "fails with 1");
    check(
        &filtered(three_ways(), "c", 1).build(),
        &prefer("path a b e path a c e"),
        "fails with 1",
    );
}

#[test]
fn local_preference_and_tags_order_the_paths() {
    let lab = refusing(tagging(ebgp("a-e a-b b-e a-c c-b"), 'b', 'c'), 'a', 'c');
    let lines = "route-map HIGH permit 10; set local-preference 200
                 router bgp 1; neighbor 10.0.12.2 route-map HIGH in";
    let network = lab.on("a", lines).build();
    let prefer = |paths| format!("prefer from a to 10.5.0.0/24 {paths} failures any");
    check(&network, &prefer("path a b e path a e"), "proved");
    check(&network, &prefer("path a e"), "fails with 0");
    check(&network, &prefer("path a b e path a e path a c b e"), "fails with 2");
}

#[test]
fn a_filter_is_inconsistent_only_where_its_path_can_tie_with_another() {
    let consistent = |failures| format!("consistent from a to 10.5.0.0/24 failures {failures}");
    check(&filtered(three_ways(), "c", 1).build(), &consistent("any"), "proved");
    let tied = filtered(three_ways().cost("a-d", 5), "c", 1).build();
    check(&tied, &consistent("0"), "proved");
    check(&tied, &consistent("any"), "fails with 1");
}

#[test]
fn flows_are_disjoint_until_failures_bring_both_onto_one_link() {
    let disjoint = |failures| {
        format!("disjoint from a to 10.2.0.0/24 and from c to 10.4.0.0/24 failures {failures}")
    };
    let triangles = Lab::new("a-b a-e b-e e-f c-d c-f d-f").lans("bd").ospf("abcdef").build();
    check(&triangles, &disjoint("any"), "proved");
    let links = "a-b c-d a-e c-e e-f f-b f-d";
    let ladder = Lab::new(links).lans("bd").ospf("abcdef").build();
    check(&ladder, &disjoint("1"), "proved");
    check(&ladder, &disjoint("any"), "fails with 2");
}

#[test]
fn static_routes_are_ordered_by_distance_and_see_no_further_than_their_link() {
    let to = |next_hop| format!("ip route 10.5.0.0 255.255.255.0 {next_hop}");
    let lab = Lab::new("a-e a-b b-e").lans("e").on("b", &to("10.0.25.5"));
    let network = lab.clone().on("a", &to("10.0.15.5")).on("a", &to("10.0.12.2 200")).build();
    check(&network, "reachable from a to 10.5.0.0/24 failures 1", "proved");
    check(&network, "prefer from a to 10.5.0.0/24 path a e path a b e failures any", "proved");
    let network = lab.on("a", &to("10.0.15.5 200")).on("a", &to("10.0.12.2")).build();
    check(&network, "reachable from a to 10.5.0.0/24 failures any", "fails with 1");
    check(&network, "consistent from a to 10.5.0.0/24 failures any", "proved");
    check(&network, "prefer from a to 10.5.0.0/24 path a b e path a e failures 1", "fails with 1");
}

#[test]
fn router_ids_break_a_tie_only_where_age_does_not() {
    let statement = "prefer from a to 10.5.0.0/24 path a b e path a c e failures any";
    let lab = ebgp("a-b a-c b-e c-e").on("b", "router bgp 2; bgp router-id 2.2.2.2");
    let lab = lab.on("c", "router bgp 3; bgp router-id 3.3.3.3");
    check(&lab.build(), statement, "unknown");
    check(&lab.on("a", "router bgp 1; bgp bestpath compare-routerid").build(), statement, "proved");
}

#[test]
fn a_reflector_beyond_the_destination_must_stay_within_reach() {
    let lab = Lab::new("a-b a-c b-e c-e e-f e-g f-g").ospf("abcefg").lans("e").cost("a-c", 5);
    let mut lab = lab.ibgp("f-a f-b f-c f-e f-g").originate('e', 1);
    for client in ["1.1.1.1", "2.2.2.2", "3.3.3.3", "5.5.5.5", "7.7.7.7"] {
        lab = lab.on("f", &format!("router bgp 1; neighbor {client} route-reflector-client"));
    }
    let (network, prefer) = (lab.build(), "prefer from a to 10.5.0.0/24 path a b e path a c e");
    check(&network, "reachable from a to 10.5.0.0/24 failures 1", "proved");
    check(&network, "reachable from a to 10.5.0.0/24 device-failures 1", "fails with 1");
    check(&network, &format!("{prefer} failures 1"), "proved");
    check(&network, &format!("{prefer} failures any"), "fails with 2");
}

#[test]
fn a_static_loop_loses_packets_on_every_branch_alike() {
    let to = |next_hop| format!("ip route 10.5.0.0 255.255.255.0 {next_hop}");
    let lab = Lab::new("a-b b-e").lans("e").on("a", &to("10.0.12.2")).on("b", &to("10.0.25.5"));
    let network = lab.on("b", &to("10.0.12.1 200")).build();
    check(&network, "consistent from a to 10.5.0.0/24 failures any", "proved");
    check(&network, "reachable from a to 10.5.0.0/24 failures any", "fails with 1");
}
