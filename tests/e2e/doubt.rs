//! A line that is not modelled makes a verdict `unknown` where it could matter, and nowhere else.

use crate::support::{Lab, assert_has};

const ASSERTION: &str = "assert reachable from 10.1.0.0/24 to 10.2.0.0/24";

/// The flow goes from a to b. c is off its path, and e takes no part in the routing.
fn lab() -> Lab {
    Lab::new("a-b b-c b-e").lans("ab").ospf("abc")
}

fn verdict(router: &str, lines: &str) -> String {
    lab().on(router, lines).build().verdict(ASSERTION)
}

#[test]
fn a_line_that_touches_packets_matters_where_they_go() {
    assert_eq!(verdict("b", "interface Gi0/1; ip policy route-map P"), "unknown");
    assert_eq!(verdict("b", "interface Gi0/3; ip policy route-map P"), "proved");
    assert_eq!(verdict("c", "interface Gi0/2; ip nat outside"), "proved");
    assert_eq!(
        verdict("b", "interface Gi0/0; ip policy route-map P"),
        "proved",
        "it acts on arrivals"
    );
    assert_eq!(verdict("a", "interface Gi0/0; ip nat inside"), "proved", "nothing is outside");
    let unrelated_port =
        "interface Gi0/7; switchport access vlan 7; ip verify source; switchport protected";
    assert_eq!(verdict("a", unrelated_port), "proved");
    assert_eq!(
        verdict(
            "a",
            "interface Gi0/2; rate-limit output 8000 1500 2000 conform-action drop exceed-action drop"
        ),
        "unknown"
    );
    let network = lab().on("b", "interface Gi0/1; ip nat outside").build();
    assert_has(
        &network.blame(ASSERTION),
        "b.cfg: ip nat outside: this line could change the answer",
    );
}

#[test]
fn a_line_that_touches_routes_matters_as_far_as_they_spread() {
    let igrp = "router igrp 7; network 10.0.0.0";
    assert_eq!(verdict("c", igrp), "unknown");
    assert_eq!(verdict("e", igrp), "proved");
    assert_eq!(verdict("a", "ipv6 router ospf 1; area 1 sham-link 1.1.1.1 9.9.9.9"), "proved");
    assert_eq!(verdict("a", "router ospf 1; area 1 sham-link 1.1.1.1 9.9.9.9"), "unknown");
}

#[test]
fn a_line_about_one_prefix_matters_only_while_that_prefix_is_used() {
    assert_eq!(verdict("a", "ip route 10.2.0.0 255.255.255.128 10.0.12.2 track 1"), "unknown");
    assert_eq!(verdict("a", "ip route 20.0.0.0 255.0.0.0 10.0.12.2 track 1"), "proved");
    let network = lab().on("a", "ip route 0.0.0.0 0.0.0.0 10.0.12.2 track 1").build();
    assert_eq!(network.verdict(ASSERTION), "proved");
    assert_eq!(network.verdict("assert blocked from a to 198.51.100.0/24"), "unknown");
}

#[test]
fn a_line_outside_routing_and_forwarding_does_not() {
    assert_eq!(
        verdict("a", "frobnicate 7; interface Gi0/2; cts manual; ntp server 192.0.2.1"),
        "proved"
    );
}

#[test]
fn a_doubtful_counterexample_is_not_shown() {
    let network = Lab::new("a-b").lans("ab").on("ab", "router igrp 7; network 10.0.0.0").build();
    assert_eq!(network.verdict(ASSERTION), "unknown");
    assert_eq!(network.verdict("assert blocked from a to 10.2.0.0/24"), "unknown");
}

#[test]
fn a_sure_one_is() {
    let lab = lab().on("c", "router igrp 7; network 10.0.0.0");
    let network =
        lab.on("a", "access-list 1 deny any; interface Gi0/0; ip access-group 1 in").build();
    assert_eq!(network.verdict(ASSERTION), "violated");
    assert_eq!(
        network.verdict("assert blocked from 10.1.0.0/24 to 10.2.0.0/24 failures any"),
        "proved"
    );
}

#[test]
fn a_filter_rule_matters_to_the_packets_that_reach_it() {
    let lines = "ip access-list extended F; permit udp any any; deny tcp any any time-range NIGHT; permit ip any any";
    let network = lab().on("a", &format!("{lines}; interface Gi0/0; ip access-group F in")).build();
    assert_eq!(network.verdict(&format!("{ASSERTION} udp")), "proved");
    assert_eq!(network.verdict(&format!("{ASSERTION} icmp")), "proved");
    assert_eq!(network.verdict(&format!("{ASSERTION} tcp")), "unknown");
    assert_eq!(network.verdict(ASSERTION), "unknown");
}

#[test]
fn a_policy_line_matters_to_the_routes_that_reach_it() {
    let with_first = |prefix: &str| {
        let lab = Lab::new("a-b").lans("ab").ebgp("a-b", "").originate('b', 2);
        let lines = format!(
            "ip prefix-list P permit {prefix}; route-map IN deny 10; match ip address prefix-list P; match rpki invalid
             route-map IN permit 20; router bgp 1; neighbor 10.0.12.2 route-map IN in"
        );
        lab.on("a", &lines).build().verdict(ASSERTION)
    };
    assert_eq!([with_first("10.2.0.0/24"), with_first("20.0.0.0/8")], ["unknown", "proved"]);
}

#[test]
fn a_neighbours_setting_matters_to_the_routes_that_cross_the_session() {
    let lab = Lab::new("a-b a-c")
        .lans("ab")
        .ebgp("a-b", "")
        .originate('b', 2)
        .on("a", "neighbor 10.0.13.99 remote-as 9");
    assert_eq!(
        lab.clone().on("a", "neighbor 10.0.13.99 frobnicate").build().verdict(ASSERTION),
        "proved"
    );
    assert_eq!(lab.on("a", "neighbor 10.0.12.2 frobnicate").build().verdict(ASSERTION), "unknown");
}

#[test]
fn a_typo_in_an_address_matters_near_that_address() {
    let verdict = |lines| {
        let network = lab().on("a", lines).build();
        network.write("net.intent", ASSERTION);
        network.verdicts().remove(0)
    };
    assert_eq!(verdict("interface Gi0/7; ip address 172.16.0.300 255.255.255.0"), "proved");
    assert_eq!(verdict("ip route 10.2.0.300 255.255.255.128 Null0"), "unknown");
    assert_eq!(
        verdict("interface Gi0/2; no ip address; ip address 10.0.12.300 255.255.255.0"),
        "unknown"
    );
}

#[test]
fn running_out_of_time_is_unknown() {
    let network = lab().build();
    network.write("net.intent", ASSERTION);
    let checked = network.run("check --timeout 0 --format json").json();
    assert_eq!(checked["assertions"][0]["verdict"], "unknown");
    assert_eq!(checked["assertions"][0]["reason"], "the time limit of 0 s ran out");
}

#[test]
fn a_qos_policy_matters_only_if_it_drops() {
    let with = |action| {
        let maps = format!(
            "policy-map INNER; class SOME; {action}; policy-map OUTER; class class-default; service-policy INNER"
        );
        verdict("a", &format!("{maps}; interface Gi0/2; service-policy output OUTER"))
    };
    assert_eq!(["priority percent 10", "drop"].map(with), ["proved", "unknown"]);
}

#[test]
fn routes_that_rest_on_an_unmodelled_policy_line_say_so() {
    let lab = Lab::new("a-b").lans("b").ebgp("a-b", "").originate('b', 2);
    let network = lab
        .on("a", "neighbor 10.0.12.2 route-map IN in; route-map IN permit 10; match rpki valid")
        .build();
    assert_eq!(network.findings(), ["unmodelled: match rpki valid"]);
    assert_has(&network.run("routes").stderr, "does not model");
}

#[test]
fn a_neighbours_setting_may_bring_routes_of_its_own() {
    let lab = Lab::new("a-b")
        .ebgp("a-b", "")
        .on("b", "ip route 0.0.0.0 0.0.0.0 10.0.12.99; router bgp 2");
    let network = lab
        .on(
            "b",
            "neighbor 10.0.12.1 frobnicate; neighbor 10.0.12.1 default-originate route-map IF-UP",
        )
        .build();
    assert_eq!(network.verdict("assert blocked from a to 198.51.100.0/24"), "unknown");

    let lab =
        Lab::new("a-b").ebgp("a-b", "").on("a", "address-family ipv6; neighbor 10.0.12.2 activate");
    let lines = "address-family ipv6; neighbor 10.0.12.1 activate; network 2001:db8::/64
                 interface Gi0/0; ipv6 address 2001:db8::1/64";
    assert_eq!(
        lab.on("b", lines).build().verdict("assert blocked from a to 2001:db8::/64"),
        "unknown"
    );
}

#[test]
fn a_next_hop_that_no_one_has_may_be_hidden_by_an_unmodelled_line() {
    let lab = Lab::new("a b")
        .lans("ab")
        .on("a", "interface Serial0/0; ip address 10.0.0.1 255.255.255.252");
    let lab = lab.on("a", "ip route 10.2.0.0 255.255.255.0 Serial0/0");
    let assertion = "assert blocked from a to 10.2.0.0/24";
    assert_eq!(lab.build().verdict(assertion), "proved");
    assert_eq!(
        lab.on("b", "interface Serial0/0; ip unnumbered Gi0/0").build().verdict(assertion),
        "unknown"
    );
}

#[test]
fn link_local_addresses_do_not_tell_who_is_adjacent() {
    let lab = Lab::new("a b")
        .on("a", "interface Gi0/1; ipv6 address fe80::1 link-local; ipv6 route ::/0 Gi0/1 fe80::2");
    let lab = lab.on("b", "interface Gi0/1; ipv6 address fe80::2 link-local; interface Gi0/0; ipv6 address 2001:db8::1/64");
    let network = lab.on("b", "ipv6 unicast-routing").build();
    let assertion = "assert reachable from a to 2001:db8::/64";
    assert_eq!(network.verdict(assertion), "unknown");
    network.write("layer1_topology.json", crate::topology::layer1(&[("a", 1, "b", 1)]));
    assert_eq!(network.verdict(assertion), "proved");
}

#[test]
fn an_abbreviated_junos_statement_could_be_anything() {
    let verdict = |line| {
        Lab::new("a-b").junos("b").lans("ab").ospf("ab").on("b", line).build().verdict(ASSERTION)
    };
    let lines = [
        "int ge-0/0/0 disable",
        "interfaces ge-0/0/0 dis",
        "frobnicate",
        "protocols ospf3 area 0 interface all",
    ];
    assert_eq!(lines.map(verdict), ["unknown", "unknown", "proved", "proved"]);
}

#[test]
fn a_name_that_junos_would_refuse_is_the_reason() {
    let lab = Lab::new("a-b").junos("a").lans("ab").ebgp("a-b", "").originate('b', 2);
    for line in
        ["protocols bgp import NOPE", "interfaces ge-0/0/0 unit 0 family inet filter input NOPE"]
    {
        assert_has(
            &lab.clone().on("a", line).build().blame(ASSERTION),
            "NOPE: this name is not defined",
        );
    }
}

#[test]
fn a_damaged_process_might_have_spoken_to_its_neighbours() {
    let isis = "interface Gi0/1; ip router isis; interface Gi0/2; ip router isis; router isis";
    let lab = Lab::new("a-b").lans("ab").on("ab", isis).on("a", "net 49.0001.0000.0000.000a.00");
    let network = lab.on("b", "net 49.0001.0000.0000.000x.00").build();
    network.write("net.intent", "assert blocked from 10.1.0.0/24 to 10.2.0.0/24");
    assert_has(&network.verdicts()[0], "unknown");
}

#[test]
fn routes_that_nat_or_ipsec_adds_could_lead_anywhere() {
    let blocked = |lab: Lab| lab.build().verdict("assert blocked from a to 172.16.0.0/24");
    let map = "crypto map VPN 10 ipsec-isakmp\n set peer 192.0.2.9";
    assert_eq!(blocked(lab().on("c", map)), "proved");
    assert_eq!(blocked(lab().on("c", &format!("{map}; reverse-route"))), "unknown");
    let pool = "ip nat pool P 172.16.0.1 172.16.0.9 prefix-length 24";
    assert_eq!(blocked(lab().on("c", pool)), "proved");
    assert_eq!(blocked(lab().on("c", &format!("{pool} add-route"))), "unknown");
    for lines in [
        "crypto ipsec profile P\n set reverse-route distance 5",
        "crypto ikev2 authorization policy P\n route set local ipv4 172.16.0.0 255.255.255.0",
        "interface Serial0\n ppp ipcp route default",
    ] {
        assert_eq!(blocked(lab().on("c", lines)), "unknown", "{lines}");
    }
    let junos = |line| blocked(Lab::new("a-c").junos("c").ospf("ac").on("c", line));
    assert_eq!(junos("services nat pool P address 172.16.0.0/24"), "unknown");
    assert_eq!(junos("security ipsec vpn V bind-interface st0.0"), "proved");
    assert_eq!(junos("security ipsec vpn V traffic-selector T remote-ip 172.16.0.0/24"), "unknown");
    assert_eq!(junos("security dynamic-vpn access-profile P"), "unknown");
}
