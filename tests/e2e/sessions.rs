//! When a BGP session comes up, and what neighbours outside the network send.

use crate::support::{Lab, assert_has};

const ASSERTION: &str = "assert reachable from a to 10.3.0.0/24";

#[track_caller]
fn check_down(lab: Lab, reason: &str) {
    let network = lab.build();
    assert_eq!(network.route("a", "10.3.0.0/24"), "none");
    assert_has(&network.blame(ASSERTION), reason);
}

fn direct() -> Lab {
    Lab::new("a-c").lans("c").ebgp("a-c", "").originate('c', 3)
}

/// a and c peer between loopbacks, across b. c's LAN is in BGP alone.
fn across_b() -> Lab {
    Lab::new("a-b b-c").ospf("abc").lans("c").ibgp("a-c").originate('c', 1)
}

#[test]
fn both_ends_must_agree() {
    assert_eq!(direct().build().verdict(ASSERTION), "proved");
    check_down(
        direct().on("a", "neighbor 10.0.13.3 remote-as 7"),
        "a expects AS 7, but c is in AS 3",
    );
    check_down(
        direct().on("c", "neighbor 10.0.13.1 shutdown"),
        "c.cfg: neighbor 10.0.13.1 shutdown",
    );
    check_down(direct().on("c", "no neighbor 10.0.13.1"), "which is not a neighbour on c");
    check_down(direct().on("a", "no neighbor 10.0.13.3"), "which is not a neighbour on a");
    check_down(
        direct().on("a", "address-family ipv4; no neighbor 10.0.13.3 activate"),
        "does not carry IPv4 routes",
    );
}

#[test]
fn a_local_as_is_what_the_other_end_sees() {
    let lab = direct().on("c", "neighbor 10.0.13.1 local-as 7");
    check_down(lab.clone(), "a expects AS 3, but c is in AS 7");
    assert_has(
        &lab.on("a", "neighbor 10.0.13.3 remote-as 7").build().why("a 10.3.0.0/24"),
        "AS path: [7 3]",
    );
}

#[test]
fn a_session_lives_only_while_its_peer_can_be_reached() {
    let network = across_b().build();
    assert_eq!(network.route("a", "10.3.0.0/24"), "bgp 200/0 3.3.3.3");
    assert_eq!(network.route("a", "10.3.0.0/24 --fail b:Gi0/3"), "none");
}

#[test]
fn one_end_with_the_right_source_is_enough() {
    let lab = across_b().on("a", "no neighbor 3.3.3.3 update-source Loopback0");
    assert_eq!(lab.build().route("a", "10.3.0.0/24"), "bgp 200/0 3.3.3.3");
    check_down(
        lab.on("c", "no neighbor 1.1.1.1 update-source Loopback0"),
        "a connects from 10.0.12.1",
    );
}

#[test]
fn a_filter_on_the_way_keeps_it_down() {
    let filter = |rules: &str| {
        across_b().on("b", &format!("ip access-list extended F; {rules}; permit ip any any; interface Gi0/1; ip access-group F in"))
    };
    assert_eq!(
        filter("deny tcp any any eq bgp").build().route("a", "10.3.0.0/24"),
        "bgp 200/0 3.3.3.3"
    );
    check_down(
        filter("deny tcp any any eq bgp; deny tcp any eq bgp any"),
        "b.cfg: deny tcp any any eq bgp",
    );
}

#[test]
fn ebgp_between_loopbacks_needs_multihop() {
    let peer = |own, far| {
        format!(
            "router bgp {own}; neighbor {far}.{far}.{far}.{far} remote-as {far}; neighbor {far}.{far}.{far}.{far} update-source Loopback0"
        )
    };
    let lab = Lab::new("a-b b-c")
        .ospf("abc")
        .lans("c")
        .on("a", &peer(1, 3))
        .on("c", &peer(3, 1))
        .originate('c', 3);
    check_down(lab.clone(), "3.3.3.3 is on no connected subnet");
    let lab = lab.on("a", "neighbor 3.3.3.3 ebgp-multihop 2");
    check_down(lab.clone(), "too low a TTL");
    assert_eq!(
        lab.on("c", "neighbor 1.1.1.1 ebgp-multihop 2").build().route("a", "10.3.0.0/24"),
        "bgp 20/0 3.3.3.3"
    );
}

#[test]
fn a_session_may_run_over_the_routes_of_another() {
    let lab = Lab::new("a-b b-c").lans("c").ebgp("a-b b-c", "");
    let overlay = |own: u32, far: u32| {
        let [me, peer] = [own, far].map(|n| format!("{n}.{n}.{n}.{n}"));
        format!(
            "network {me} mask 255.255.255.255; neighbor {peer} remote-as {far}; neighbor {peer} update-source Loopback0; neighbor {peer} ebgp-multihop 5"
        )
    };
    let only_lan =
        "ip prefix-list P permit 10.3.0.0/24; router bgp 1; neighbor 3.3.3.3 prefix-list P in";
    let nothing =
        "ip prefix-list N deny 0.0.0.0/0 le 32; router bgp 3; neighbor 1.1.1.1 prefix-list N in";
    let lab = lab
        .on("a", &overlay(1, 3))
        .on("c", &overlay(3, 1))
        .originate('c', 3)
        .on("a", only_lan)
        .on("c", nothing);
    assert_eq!(lab.build().route("a", "10.3.0.0/24"), "bgp 20/0 3.3.3.3");
}

#[test]
fn ipv6_has_sessions_of_its_own() {
    let lab = Lab::new("a-c").junos("c").on(
        "a",
        "ipv6 unicast-routing; interface Gi0/3; ipv6 address 2001:db8::1/64
         router bgp 1; neighbor 2001:db8::3 remote-as 3; address-family ipv6; neighbor 2001:db8::3 activate",
    );
    let lab = lab.on(
        "c",
        "interfaces ge-0/0/1 unit 0 family inet6 address 2001:db8::3/64; interfaces ge-0/0/0 unit 0 family inet6 address 2001:db8:3::1/64
         routing-options autonomous-system 3; protocols bgp group V6 neighbor 2001:db8::1 peer-as 1
         protocols bgp group V6 export ALL; policy-options policy-statement ALL then accept",
    );
    assert_eq!(lab.build().route("a", "2001:db8:3::/64"), "bgp 20/0 2001:db8::3");
    assert_eq!(
        lab.build().verdict("assert reachable from a to 2001:db8:3::/64 failures 1"),
        "violated a-c"
    );
}

fn with_provider() -> Lab {
    let lab = Lab::new("a-b")
        .ospf("ab")
        .ibgp("a-b")
        .on("b", "interface Gi0/9; ip address 192.0.2.2 255.255.255.252");
    lab.on("b", "router bgp 1; neighbor 192.0.2.1 remote-as 64500; neighbor 1.1.1.1 next-hop-self")
}

#[test]
fn an_outside_neighbour_sends_only_what_is_announced() {
    let network = with_provider().build();
    let assertion = "assert reachable from a to 198.51.100.0/24";
    assert_eq!(network.verdict(assertion), "violated");
    network.write(
        "isp.intent",
        "announce 198.51.100.0/24 from 192.0.2.1 as-path \"64500 64501\" community 1:2",
    );
    assert_eq!(network.verdict(assertion), "proved");
    assert_eq!(network.route("a", "198.51.100.0/24"), "bgp 200/0 2.2.2.2");
    assert_has(&network.why("b 198.51.100.0/24"), "AS path: [64500 64501]");
    assert_eq!(
        network.verdict("assert reachable from b to 198.51.100.0/24 failures 1"),
        "violated b"
    );
    network.write("net.intent", "assert blocked from a to 203.0.113.0/24 announcements any");
    assert_eq!(network.verdicts()[0], "violated");
}

#[test]
fn an_announcement_can_hijack_a_subnet() {
    let network = with_provider().lans("a").ospf("a").build();
    let assertion = "assert reachable from b to 10.1.0.0/24";
    assert_eq!(network.verdict(assertion), "proved");
    network.write("isp.intent", "announce 10.1.0.128/25 from 192.0.2.1");
    assert_eq!(network.verdict(assertion), "violated");
    assert_has(&network.run("check").stdout, "is sent out of the network by b");
}

#[test]
fn ttl_security_needs_both_ends() {
    let lab = direct().on("a", "neighbor 10.0.13.3 ttl-security hops 1");
    check_down(lab.clone(), "too low a TTL");
    assert_eq!(
        lab.on("c", "neighbor 10.0.13.1 ttl-security hops 1").build().verdict(ASSERTION),
        "proved"
    );
}

#[test]
fn a_peer_with_no_route_is_traced_to_its_cause() {
    check_down(
        across_b().on("c", "interface Loopback0; no ip ospf 1 area 0"),
        "route for 3.3.3.3/32 is not advertised in OSPF",
    );
}

#[test]
fn a_password_is_needed_at_both_ends_or_neither() {
    let sign = |lab: Lab, near: char, far: char| {
        let address = Lab::address(far, near);
        let ios = match lab.activation(near) {
            "" => format!("neighbor {address} password 7 0A{near}"),
            _ => format!("neighbor {address}; password 3 0A{near}"),
        };
        lab.either(&near.to_string(), &ios, "protocols bgp authentication-key $9$x")
    };
    for lab in [Lab::new("a-c"), Lab::new("a-c").nxos("c"), Lab::new("a-c").junos("c")] {
        let lab = lab.lans("c").originate('c', 3).ebgp("a-c", "");
        check_down(sign(lab.clone(), 'a', 'c'), "a has a password for it, and c has none");
        let lab = sign(lab, 'c', 'a');
        check_down(lab.clone(), "c has a password for it, and a has none");
        assert_eq!(sign(lab, 'a', 'c').build().verdict(ASSERTION), "proved");
    }
}

#[test]
fn a_key_that_a_note_has_replaced_is_taken_to_match() {
    let lab = Lab::new("a-c").junos("c").lans("c").originate('c', 3).ebgp("a-c", "");
    for password in ["", "neighbor 10.0.13.3 password K"] {
        let network = lab.clone().on("a", password).build();
        network.write("c.cfg", network.read("c.cfg") + "Authentication Data Removed\n");
        assert_eq!(network.verdict(ASSERTION), "proved");
    }
}
