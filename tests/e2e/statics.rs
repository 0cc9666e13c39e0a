//! Connected and static routes, distances, and forwarding by longest prefix.

use crate::support::{Folder, Lab, assert_has};

#[test]
fn an_interface_gives_a_subnet_and_a_host_route() {
    let network = Lab::new("a-b").ospf("ab").build();
    assert_eq!(network.route("a", "10.0.12.0/24"), "connected 0/0 GigabitEthernet0/2");
    assert_eq!(network.route("a", "10.0.12.1/32"), "local 0/0 GigabitEthernet0/2");
    assert_eq!(network.route("a", "1.1.1.1/32"), "connected 0/0 Loopback0");
    assert_eq!(network.route("a", "10.0.12.0/24 --fail b:Gi0/1"), "none");
}

#[test]
fn a_next_hop_resolves_through_other_routes() {
    let lab = Lab::new("a-b b-c").ospf("abc");
    let lab =
        lab.on("a", "ip route 20.0.0.0 255.0.0.0 3.3.3.3; ip route 30.0.0.0 255.0.0.0 20.0.0.1");
    let network = lab.build();
    let routes = network.run("routes --device a --prefix 30.0.0.0/8 --format json").json();
    let hop = serde_json::json!({"via": "20.0.0.1", "gateway": "10.0.12.2", "interface": "GigabitEthernet0/2"});
    assert_eq!(routes["routes"][0]["next_hops"][0], hop);
    assert_eq!(network.route("a", "30.0.0.0/8 --fail b:Gi0/3"), "none");
}

#[test]
fn junos_resolves_only_when_asked() {
    let lab = Lab::new("a-b")
        .junos("a")
        .ospf("ab")
        .on("a", "routing-options static route 20.0.0.0/8 next-hop 2.2.2.2");
    assert_eq!(lab.build().route("a", "20.0.0.0/8"), "none");
    assert_has(&lab.build().why("a 20.0.0.0/8"), "2.2.2.2 is on no connected subnet");
    let lab = lab.on("a", "routing-options static route 20.0.0.0/8 resolve");
    assert_eq!(lab.build().route("a", "20.0.0.0/8"), "static 5/0 2.2.2.2");
}

#[test]
fn routes_do_not_hold_themselves_or_each_other_up() {
    let lines = "ip route 20.0.0.0 255.0.0.0 30.0.0.1; ip route 30.0.0.0 255.0.0.0 20.0.0.1
                 ip route 40.0.0.0 255.0.0.0 40.0.0.1; ip route 0.0.0.0 0.0.0.0 10.0.12.2";
    let network = Lab::new("a-b").on("a", lines).build();
    for prefix in ["20.0.0.0/8", "30.0.0.0/8", "40.0.0.0/8"] {
        assert_eq!(network.route("a", prefix), "none");
    }
}

#[test]
fn a_floating_route_takes_over() {
    let lab = Lab::new("a-b a-c b-c").lans("b").ospf("ab");
    let lab = lab.on("a", "ip route 10.2.0.0 255.255.255.0 10.0.13.3 250");
    let network = lab.build();
    assert_eq!(network.route("a", "10.2.0.0/24"), "ospf 110/2 10.0.12.2");
    assert_has(&network.why("a 10.2.0.0/24"), "loses: its distance is 250, against 110");
    assert_eq!(network.route("a", "10.2.0.0/24 --fail a:Gi0/2"), "static 250/0 10.0.13.3");
    let assertion = "assert reachable from a to 10.2.0.0/24 failures 1";
    assert_eq!(network.verdict(assertion), "violated a-b");
    assert_eq!(
        lab.on("c", "ip route 10.2.0.0 255.255.255.0 10.0.23.2").build().verdict(assertion),
        "proved"
    );
}

#[test]
fn a_longer_prefix_takes_its_part_of_the_destination() {
    let network = Lab::new("a-b")
        .lans("b")
        .ospf("ab")
        .on("a", "ip route 10.2.0.77 255.255.255.255 Null0")
        .build();
    let assertion = "assert reachable from a to 10.2.0.0/24";
    assert_eq!(network.verdict(assertion), "violated");
    assert_eq!(
        network.check()["assertions"][0]["counterexample"]["packet"]["destination"],
        "10.2.0.77"
    );
    assert_has(&network.blame(assertion), "a.cfg: ip route 10.2.0.77 255.255.255.255 Null0");
    assert_eq!(network.verdict("assert reachable from a to 10.2.0.128/25"), "proved");
}

#[test]
fn every_equal_cost_branch_counts() {
    let lab = Lab::new("a-b a-c").lans("b");
    let network = lab
        .on(
            "a",
            "ip route 10.2.0.0 255.255.255.0 10.0.12.2; ip route 10.2.0.0 255.255.255.0 10.0.13.3",
        )
        .build();
    assert_eq!(network.route("a", "10.2.0.0/24"), "static 1/0 10.0.12.2,10.0.13.3");
    assert_eq!(network.verdict("assert reachable from a to 10.2.0.0/24"), "violated");
    assert_eq!(network.verdict("assert blocked from a to 10.2.0.0/24"), "violated");
}

#[test]
fn a_default_route_and_a_lost_subnet_make_a_loop() {
    let lab = Lab::new("a-b b-c").lans("c").ospf("bc");
    let network = lab
        .on("a", "ip route 10.3.0.0 255.255.0.0 10.0.12.2")
        .on("b", "ip route 0.0.0.0 0.0.0.0 10.0.12.1")
        .build();
    assert_eq!(network.verdict("assert loop-free from a to 10.3.0.0/24"), "proved");
    assert_eq!(
        network.verdict("assert loop-free from a to 10.3.0.0/24 failures 1"),
        "violated b-c"
    );
    assert_has(&network.run("check").stdout, "loops between a and b when link b-c fails");
    assert_eq!(network.verdict("assert loop-free from a to 10.3.0.0/16"), "violated");
    assert_eq!(network.verdict("assert no-blackhole from a to 10.3.1.0/24"), "violated");
}

#[test]
fn leaving_the_network_delivers_only_what_is_not_ours() {
    let lab = Lab::new("a-b").lans("ab").on("a", "ip route 0.0.0.0 0.0.0.0 10.1.0.254");
    let network = lab.build();
    assert_eq!(network.verdict("assert reachable from a to 198.51.100.0/24"), "proved");
    assert_eq!(network.verdict("assert reachable from a to 10.2.0.0/24"), "violated");
    assert_eq!(network.verdict("assert blocked from a to 10.2.0.0/24"), "proved");
}

#[test]
fn no_route_at_the_source_is_no_blackhole() {
    let network = Lab::new("a-b").lans("b").build();
    assert_eq!(network.verdict("assert no-blackhole from a to 10.2.0.0/24 failures 1"), "proved");
    assert_eq!(network.verdict("assert reachable from a to 10.2.0.0/24"), "violated");
}

#[test]
fn a_route_to_an_ethernet_port_needs_proxy_arp() {
    let lab =
        Lab::new("a-b").lans("b").on("a", "ip route 10.2.0.0 255.255.255.0 GigabitEthernet0/2");
    let assertion = "assert reachable from a to 10.2.0.0/24";
    assert_eq!(lab.build().verdict(assertion), "proved");
    assert_eq!(
        lab.on("b", "interface GigabitEthernet0/1; no ip proxy-arp").build().verdict(assertion),
        "violated"
    );
}

#[test]
fn a_serial_line_does_not() {
    let network = Folder::new(
        "//- a.cfg
set system host-name a
set interfaces so-0/0/0 unit 0 family inet address 10.0.0.1/30
set routing-options static route 10.2.0.0/24 next-hop so-0/0/0.0
//- b.cfg
set system host-name b
set interfaces so-0/0/0 unit 0 family inet address 10.0.0.2/30
set interfaces ge-0/0/0 unit 0 family inet address 10.2.0.1/24
",
    );
    assert_eq!(network.verdict("assert reachable from a to 10.2.0.0/24"), "proved");
}

#[test]
fn ipv6_crosses_vendors_and_needs_routing_turned_on() {
    let lab = Lab::new("a-b").junos("a").on(
        "a",
        "interfaces ge-0/0/2 unit 0 family inet6 address 2001:db8:12::1/64
         routing-options rib inet6.0 static route ::/0 next-hop 2001:db8:12::2",
    );
    let lab = lab.on("b", "interface Gi0/1; ipv6 address 2001:db8:12::2/64; interface Gi0/0; ipv6 address 2001:db8:2::1/64");
    let assertion = "assert reachable from a to 2001:db8:2::/64";
    assert_eq!(lab.build().verdict(assertion), "violated");
    let network = lab.on("b", "ipv6 unicast-routing").build();
    assert_eq!(network.verdict(assertion), "proved");
    assert_eq!(network.route("a", "::/0"), "static 5/0 2001:db8:12::2");
}

#[test]
fn a_junos_aggregate_lives_while_a_route_inside_it_does() {
    let network = Lab::new("a-b")
        .junos("a")
        .lans("b")
        .ospf("ab")
        .on("a", "routing-options aggregate route 10.2.0.0/16")
        .build();
    assert_eq!(network.route("a", "10.2.0.0/16"), "aggregate 130/0 discard");
    assert_eq!(network.route("a", "10.2.0.0/16 --fail a:ge-0/0/2"), "none");
}
