//! Assertions about packets, whatever the external neighbours send.

use itertools::Itertools;
use serde_json::Value;

use super::entry;
use crate::support::{Folder, Lab, assert_has, number};

/// Gives `router`, in AS `asn`, a session with 192.0.N.1 in AS 6450N. It accepts what these entries of
/// a prefix list allow.
pub fn provider(lab: Lab, router: char, asn: u32, entries: &str) -> Lab {
    let own = number(router);
    let list =
        entries.split(',').map(|entry| format!("ip prefix-list IN {}", entry.trim())).join(";");
    let lines = format!(
        "{list}; interface Gi0/9; ip address 192.0.{own}.2 255.255.255.252
         router bgp {asn}; neighbor 192.0.{own}.1 remote-as 6450{own}
         neighbor 192.0.{own}.1 prefix-list IN in"
    );
    lab.on(&router.to_string(), &lines)
}

pub const ANYTHING: &str = "permit 0.0.0.0/0 le 32";
pub const NOT_OURS: &str = "deny 10.0.0.0/8 le 32, permit 0.0.0.0/0 le 32";
const NOTHING: &str = "deny 0.0.0.0/0 le 32";

/// Each router is an AS, and d announces its LAN.
fn systems(links: &str) -> Lab {
    Lab::new(links).lans("ad").ebgp(links, "").originate('d', 4)
}

fn announcements(entry: &Value) -> impl Iterator<Item = &Value> {
    entry["counterexample"]["announcements"].as_array().into_iter().flatten()
}

/// The verdict with `announcements any`, the number of failed links unless it is 0, and the prefixes
/// that are sent. `auto` must agree with `smt`, and the simulator with a counterexample.
#[track_caller]
pub fn outcome(network: &Folder, statements: &str) -> String {
    let [smt, auto] = ["smt", "auto"].map(|engine| {
        let found = entry(network, &format!("{statements} announcements any"), engine);
        let report = network.run(&format!("check --engine {engine}")).stdout;
        let verdict = found["verdict"].as_str().unwrap().to_owned();
        if verdict == "violated" {
            let lines = report.lines().filter_map(|line| line.split_once("reproduce with: "));
            let again = lines.map(|(_, line)| line).chain([statements]).join("\n");
            assert_eq!(entry(network, &again, "simulate")["verdict"], "violated", "{report}");
        }
        let failed = found["counterexample"]["failed_links"].as_array().map_or(0, Vec::len);
        let sent = announcements(&found).map(|own| own["prefix"].as_str().unwrap().to_owned());
        let words = [verdict].into_iter().chain((failed > 0).then(|| failed.to_string()));
        (words.chain(sent.sorted()).join(" "), report)
    });
    assert_eq!(smt.0, auto.0, "{}{}", smt.1, auto.1);
    smt.0
}

const REACHABLE: &str = "assert reachable from a to 10.4.0.0/24";

#[test]
fn a_more_specific_prefix_takes_the_traffic() {
    let with = |entries| provider(systems("a-b b-c c-d"), 'b', 2, entries).build();
    assert_eq!(outcome(&with(ANYTHING), REACHABLE), "violated 10.4.0.0/24");
    let network = with("deny 10.4.0.0/24, permit 0.0.0.0/0 le 32");
    assert_eq!(outcome(&network, REACHABLE), "violated 10.4.0.0/25");
    network.write("net.intent", format!("{REACHABLE} announcements any"));
    let told = network.told("assertion-violated");
    assert_has(&told, "is sent out of the network by b when 192.0.2.1 sends 10.4.0.0/25");
    assert_has(&told, "b.cfg: ip prefix-list IN permit 0.0.0.0/0 le 32");
    assert_has(&told, "reproduce with: announce 10.4.0.0/25 from 192.0.2.1 as-path \"64502\"");
    assert_eq!(outcome(&with("permit 10.4.0.192/29"), REACHABLE), "violated 10.4.0.192/29");
    assert_eq!(outcome(&with(NOT_OURS), REACHABLE), "proved");
}

#[test]
fn an_assumption_rules_a_hijack_out() {
    let network = provider(systems("a-b b-d"), 'b', 2, ANYTHING).build();
    let assuming =
        |claim| outcome(&network, &format!("assume external sends {claim}\n{REACHABLE}"));
    assert_eq!(assuming("not prefix in 10.4.0.0/24 le 32"), "proved");
    assert_eq!(assuming("not prefix in 10.4.0.0/24 le 26"), "violated 10.4.0.0/27");
}

#[test]
fn silence_is_a_counterexample() {
    let network = provider(systems("a-b b-d"), 'b', 2, ANYTHING).build();
    let assertion = "assert reachable from a to 8.8.8.0/24";
    assert_eq!(outcome(&network, assertion), "violated");
    let announce = "announce 0.0.0.0/0 from 192.0.2.1";
    network.write("net.intent", format!("{announce}\n{assertion}\n{assertion} announcements any"));
    assert_eq!(network.verdicts(), ["proved", "violated"]);
    assert_eq!(network.verdicts_with("--engine smt"), ["proved", "violated"]);
    let told = network.told("assertion-violated");
    assert_has(&told, "the external neighbours send nothing");
    assert_has(&told, "leave out the present `announce` lines");
}

#[test]
fn blocked_and_the_filters_that_keep_it_so() {
    let blocked = |filter: &str, entries, traffic| {
        let lab = provider(systems("a-b b-d"), 'b', 2, entries);
        let lab = lab.on("b", &format!("ip access-list extended OUT; {filter}; permit ip any any"));
        let network = lab.on("b", "interface Gi0/9; ip access-group OUT out").build();
        outcome(&network, &format!("assert blocked from 10.1.0.0/24 to 8.8.8.0/24 {traffic}"))
    };
    assert_eq!(blocked("deny tcp any any eq 22", ANYTHING, "tcp 22"), "proved");
    assert_eq!(blocked("deny tcp any any eq 22", ANYTHING, "tcp 22-23"), "violated 8.8.8.0/24");
    let lower = "deny ip any 8.8.8.0 0.0.0.127";
    assert_eq!(blocked(lower, "permit 8.8.8.0/25 le 32", ""), "proved");
    assert_eq!(blocked(lower, "permit 8.8.8.0/24 ge 26", ""), "violated 8.8.8.128/26");
}

#[test]
fn waypoint_and_bounded() {
    let lab = provider(systems("a-b b-c c-d"), 'c', 3, ANYTHING);
    let (far, near) = (lab.build(), provider(lab, 'a', 1, "permit 8.8.0.0/16").build());
    let waypoint = "assert waypoint from a to 8.8.8.0/24 via b";
    assert_eq!(outcome(&far, waypoint), "proved");
    assert_eq!(outcome(&near, waypoint), "violated 8.8.0.0/16");
    assert_eq!(outcome(&near, "assert bounded from a to 8.8.8.0/24 hops 2"), "proved");
    assert_eq!(outcome(&near, "assert bounded from a to 8.8.8.0/24 hops 1"), "violated 8.8.8.0/24");
}

#[test]
fn a_static_route_back_makes_a_loop() {
    let with = |entries| {
        let lab = provider(systems("a-b b-c c-d"), 'c', 3, entries);
        lab.on("b", "ip route 8.8.8.128 255.255.255.128 10.0.12.1").build()
    };
    let loop_free = "assert loop-free from a to 8.8.8.0/24";
    assert_eq!(outcome(&with(ANYTHING), loop_free), "violated 8.8.8.0/24");
    assert_eq!(outcome(&with("permit 0.0.0.0/0 ge 26"), loop_free), "proved");
}

#[test]
fn no_blackhole() {
    let lab = provider(systems("a-b b-c c-d"), 'c', 3, "permit 0.0.0.0/0 le 24");
    let assertion = "assert no-blackhole from a to 8.8.8.0/24";
    assert_eq!(outcome(&lab.build(), assertion), "proved");
    let network = lab.on("b", "ip route 8.8.8.0 255.255.255.0 Null0").build();
    assert_eq!(outcome(&network, assertion), "violated 8.8.8.0/24");
}

/// a shares the load between b and c if both have a route, and c drops the packets.
#[test]
fn two_announcements_are_inconsistent_only_together() {
    let lab = provider(provider(systems("a-b a-c a-d"), 'b', 2, ANYTHING), 'c', 3, ANYTHING);
    let lab = lab.on(
        "c",
        "access-list 100 deny ip any 8.8.8.0 0.0.0.255; access-list 100 permit ip any any",
    );
    let lab = lab.on("c", "interface Gi0/9; ip access-group 100 out");
    let consistent = "assert consistent from a to 8.8.8.0/24";
    assert_eq!(outcome(&lab.build(), consistent), "proved");
    let sharing =
        lab.on("a", "router bgp 1; maximum-paths 2; bgp bestpath as-path multipath-relax");
    assert_eq!(outcome(&sharing.build(), consistent), "violated 8.8.8.0/24 8.8.8.0/24");
}

#[test]
fn equal_length_compares_the_packets_of_one_set_of_announcements() {
    let with = |entries| {
        let lab = provider(systems("a-b b-c c-d"), 'b', 2, entries);
        provider(lab, 'c', 3, entries).build()
    };
    let equal = "assert equal-length from a to 8.8.8.0/24";
    assert_eq!(outcome(&with("permit 0.0.0.0/0 le 24"), equal), "proved");
    let split = outcome(&with("permit 8.8.8.0/24 ge 25 le 25"), equal);
    assert_eq!(split, "violated 8.8.8.0/25 8.8.8.128/25");
}

#[test]
fn equal_length_compares_scenarios_too() {
    let equal = "assert equal-length from a to 10.4.0.0/24 failures 1";
    let with = |links| provider(systems(links), 'b', 2, NOT_OURS).build();
    assert_eq!(outcome(&with("a-b a-c b-d c-d"), equal), "proved");
    assert_eq!(outcome(&with("a-b a-d b-d"), equal), "violated 1");
}

#[test]
fn prefer() {
    let prefer = "assert prefer from a to 10.4.0.0/24 path a b d";
    let with = |entries| provider(systems("a-b b-d a-c c-e e-d"), 'c', 3, entries).build();
    assert_eq!(outcome(&with("permit 0.0.0.0/0 le 23"), prefer), "proved");
    assert_eq!(outcome(&with("permit 0.0.0.0/0 ge 25"), prefer), "violated 10.4.0.0/25");
}

#[test]
fn disjoint() {
    let disjoint = "assert disjoint from a to 10.4.0.0/24 and from a to 8.8.8.0/24";
    let lab = provider(systems("a-b b-d a-c"), 'c', 3, NOT_OURS);
    assert_eq!(outcome(&lab.build(), disjoint), "proved");
    let network = provider(lab, 'b', 2, "permit 8.0.0.0/8").build();
    assert_eq!(outcome(&network, disjoint), "violated 8.0.0.0/8");
}

#[test]
fn a_hijack_that_needs_a_failure() {
    let lab = provider(systems("a-b a-c b-d c-d a-e"), 'e', 5, "permit 10.0.0.0/8");
    let network = lab.build();
    assert_eq!(outcome(&network, &format!("{REACHABLE} failures 1")), "proved");
    assert_eq!(outcome(&network, &format!("{REACHABLE} failures any")), "violated 2");
    let disjoint = "assert disjoint from a to 10.4.0.0/24 and from e to 10.0.15.1 failures";
    assert_eq!(outcome(&network, &format!("{disjoint} 1")), "proved");
    assert_eq!(outcome(&network, &format!("{disjoint} 2")), "violated 2 10.0.0.0/8");
}

#[test]
fn what_no_announcement_touches_is_left_to_the_other_engines() {
    let lab = Lab::new("a-b b-c c-d a-d").lans("ad").ospf("abcd");
    let engine = |entries| {
        let network = provider(lab.clone(), 'b', 2, entries).build();
        let found = entry(&network, &format!("{REACHABLE} failures 1 announcements any"), "auto");
        format!("{} {}", found["verdict"], found["engine"]).replace('"', "")
    };
    assert_eq!(engine(NOTHING), "proved graph");
    assert_eq!(engine(NOT_OURS), "proved graph");
    assert_eq!(engine(ANYTHING), "violated smt");
}

/// d's LAN is in iBGP only, and b hears from outside.
#[test]
fn a_hijacked_loopback_takes_the_routes_that_rest_on_it() {
    let with = |entries| {
        let lab = Lab::new("a-b b-d").ospf("abd").lans("d").ibgp("a-b a-d b-d").originate('d', 1);
        provider(lab, 'b', 1, entries).build()
    };
    assert_ne!(outcome(&with(NOT_OURS), REACHABLE), "proved");
    assert_eq!(outcome(&with("permit 4.4.4.4/32"), REACHABLE), "violated 4.4.4.4/32");
    assert_eq!(outcome(&with("permit 8.0.0.0/8 le 32, permit 0.0.0.0/0"), REACHABLE), "proved");
}

#[test]
fn ipv6() {
    let with = |entries: &str| {
        let list =
            entries.split(',').map(|entry| format!("ipv6 prefix-list IN {entry}")).join("\n");
        Folder::new(&format!(
            "//- a.cfg
hostname a
ipv6 unicast-routing
interface Gi0/0
 ipv6 address 2001:db8:1::1/64
interface Gi0/9
 ipv6 address 2001:db8:ff::2/64
{list}
router bgp 1
 bgp router-id 1.1.1.1
 neighbor 2001:db8:ff::1 remote-as 64500
 address-family ipv6
  neighbor 2001:db8:ff::1 activate
  neighbor 2001:db8:ff::1 prefix-list IN in
"
        ))
    };
    let reachable = "assert reachable from a to 2001:db8:1::/64";
    assert_eq!(outcome(&with("permit ::/0 le 128"), reachable), "violated 2001:db8:1::/65");
    assert_eq!(outcome(&with("permit ::/0 le 64"), reachable), "proved");
    assert_eq!(
        outcome(&with("permit ::/0 ge 24 le 48"), "assert loop-free from a to 2600::/32"),
        "proved"
    );
}

/// No config says which of the two a keeps.
#[test]
fn a_next_hop_beyond_the_limit_on_paths_counts() {
    let lab = Lab::new("a-b a-c b-d c-d").lans("d").ospf("abcd");
    let network = lab.on("a", "router ospf 1; maximum-paths 1").build();
    for via in ["b", "c"] {
        let waypoint = format!("assert waypoint from a to 10.4.0.0/24 via {via}");
        assert_ne!(entry(&network, &waypoint, "smt")["verdict"], "proved");
    }
}

#[test]
fn an_announcement_that_draws_packets_is_to_be_filtered_and_not_spread() {
    let lab = Lab::new("a-b b-c").lans("a").ospf("abc").ibgp("a-c");
    let lab = lab.on("a", "router ospf 1; default-information originate always").on(
        "c",
        "route-map NONE deny 10; router ospf 1; redistribute bgp 1 subnets route-map NONE
         router bgp 1; neighbor 1.1.1.1 next-hop-self",
    );
    let network = provider(lab, 'c', 1, "permit 8.8.8.0/24").build();
    network.write("net.intent", "assert loop-free from a to 8.8.8.8 announcements any");
    assert_has(&network.told("assertion-violated"), "have c reject 8.8.8.0/24 from 192.0.3.1");
}
