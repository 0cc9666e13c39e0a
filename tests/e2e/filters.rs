//! Packet filters, over every packet that an assertion covers.

use crate::support::{Folder, Lab, assert_has};

fn lab(junos: &str) -> Lab {
    let lab = Lab::new("a-b").junos(junos).lans("ab");
    lab.either(
        "a",
        "ip route 0.0.0.0 0.0.0.0 10.0.12.2",
        "routing-options static route 0/0 next-hop 10.0.12.2",
    )
}

/// The rules apply to what b receives from a.
fn ios(rules: &str) -> Folder {
    lab("")
        .on(
            "b",
            &format!("ip access-list extended F; {rules}; interface Gi0/1; ip access-group F in"),
        )
        .build()
}

fn verdicts<const N: usize>(network: &Folder, cases: [(&str, &str); N]) -> [bool; N] {
    cases.map(|(policy, traffic)| {
        match network
            .verdict(&format!("assert {policy} from 10.1.0.0/24 to 10.2.0.0/24 {traffic}"))
            .as_str()
        {
            "proved" => true,
            "violated" => false,
            other => panic!("{policy} {traffic}: {other}"),
        }
    })
}

fn packet(network: &Folder) -> serde_json::Value {
    network.check()["assertions"][0]["counterexample"]["packet"].clone()
}

#[test]
fn ports_and_protocols_in_both_dialects() {
    let terms = "term A from protocol tcp; term A from destination-port 20-22; term A then discard; term B then accept";
    let terms = terms
        .split("; ")
        .map(|term| format!("firewall family inet filter F {term}; "))
        .collect::<String>();
    let junos = lab("b")
        .on("b", &format!("{terms} interfaces ge-0/0/1 unit 0 family inet filter input F"))
        .build();
    for network in [ios("deny tcp any any range 20 22; permit ip any any"), junos] {
        let blocked = [
            ("blocked", "tcp 22"),
            ("blocked", "tcp 20-22"),
            ("blocked", "tcp 20-23"),
            ("blocked", "udp 22"),
        ];
        assert_eq!(verdicts(&network, blocked), [true, true, false, false]);
        let reachable = [
            ("reachable", "tcp 23-65535"),
            ("reachable", "icmp"),
            ("reachable", "tcp"),
            ("reachable", ""),
        ];
        assert_eq!(verdicts(&network, reachable), [true, true, false, false]);
    }
}

#[test]
fn one_packet_in_the_whole_flow_is_found() {
    let network = ios("permit udp host 10.1.0.201 eq 777 host 10.2.0.33 eq 4242");
    assert_eq!(verdicts(&network, [("blocked", "")]), [false]);
    let expected = serde_json::json!({
        "source": "10.1.0.201", "destination": "10.2.0.33", "protocol": "udp", "port": 4242, "source_port": 777
    });
    assert_eq!(packet(&network), expected);
}

#[test]
fn odd_packets_replay_too() {
    for rule in [
        "permit gre any any",
        "permit icmp any any 3 4",
        "permit tcp any any established",
        "permit ip 10.1.0.1 0.0.0.254 any",
    ] {
        assert_eq!(verdicts(&ios(rule), [("blocked", "")]), [false], "{rule}");
    }
}

#[test]
fn rules_may_cover_a_flow_only_together() {
    let network = ios("permit ip 10.1.0.0 0.0.0.254 any; permit ip 10.1.0.1 0.0.0.254 any");
    assert_eq!(verdicts(&network, [("reachable", "")]), [true]);
}

#[test]
fn so_may_filters_on_different_routers() {
    let lab = lab("").on("a", "access-list 100 deny tcp any any lt 1000; access-list 100 permit ip any any; interface Gi0/2; ip access-group 100 out");
    let network = lab
        .on(
            "b",
            "access-list 100 permit tcp any any lt 1001; interface Gi0/0; ip access-group 100 out",
        )
        .build();
    assert_eq!(
        verdicts(
            &network,
            [("blocked", "tcp 0-999"), ("blocked", "tcp 1001-65535"), ("blocked", "")]
        ),
        [true, true, false]
    );
    assert_eq!(packet(&network)["port"], 1000);
}

#[test]
fn a_subnet_means_its_hosts() {
    let network = ios(
        "deny ip host 10.1.0.1 any; deny ip any host 10.2.0.1; deny ip any host 10.2.0.255; permit ip any any",
    );
    assert_eq!(verdicts(&network, [("reachable", "")]), [true]);
    assert_eq!(network.verdict("assert reachable from 10.1.0.0/24 to 10.2.0.1"), "violated");
    assert_eq!(network.verdict("assert blocked from 10.1.0.1 to 10.2.0.0/24"), "proved");
}

#[test]
fn an_interface_as_the_source_admits_any_address() {
    let network = ios("permit ip 10.1.0.0 0.0.0.255 any");
    assert_eq!(verdicts(&network, [("reachable", "")]), [true]);
    assert_eq!(network.verdict("assert reachable from a:Gi0/0 to 10.2.0.0/24"), "violated");
}

#[test]
fn outbound_filters_spare_a_routers_own_packets_on_ios_only() {
    let assertion = "assert reachable from a to 10.2.0.0/24";
    let network =
        lab("").on("a", "access-list 1 deny any; interface Gi0/2; ip access-group 1 out").build();
    assert_eq!(network.verdict(assertion), "proved");
    assert_eq!(verdicts(&network, [("blocked", "")]), [true]);
    let lines = "firewall family inet filter F term A from protocol ospf; firewall family inet filter F term A then accept
                 interfaces ge-0/0/2 unit 0 family inet filter output F";
    assert_eq!(lab("a").on("a", lines).build().verdict(assertion), "violated");
}

#[test]
fn a_loopback_filter_guards_every_address_of_a_junos_router() {
    let lines = "firewall family inet filter F term A from protocol ospf; firewall family inet filter F term A then accept
                 interfaces lo0 unit 0 family inet filter input F";
    let network = lab("b").on("b", lines).build();
    assert_eq!(network.verdict("assert blocked from a to 10.2.0.1 tcp"), "proved");
    assert_eq!(verdicts(&network, [("reachable", "")]), [true]);
}

#[test]
fn the_deciding_rule_is_blamed() {
    let network = ios("permit tcp any any eq 22; deny udp any any");
    let flow = "from 10.1.0.0/24 to 10.2.0.0/24";
    assert_has(
        &network.blame(&format!("assert blocked {flow}")),
        "b.cfg: permit tcp any any eq 22: F permits",
    );
    assert_has(
        &network.blame(&format!("assert reachable {flow} udp")),
        "b.cfg: deny udp any any: F drops",
    );
    assert_has(
        &network.blame(&format!("assert reachable {flow} icmp")),
        "b.cfg: ip access-list extended F: nothing in F permits",
    );
}

#[test]
fn a_filter_can_keep_ospf_from_forming_an_adjacency() {
    let with = |rule: &str| {
        let lines = format!(
            "ip access-list extended F; {rule}; permit icmp any any; interface Gi0/1; ip access-group F in"
        );
        Lab::new("a-b").lans("b").ospf("ab").on("b", &lines).build()
    };
    let assertion = "assert reachable from a to 10.2.0.0/24 icmp";
    let rules = [
        "permit ospf any any",
        "permit ospf any host 224.0.0.5",
        "permit ospf any any time-range DAY",
        "",
    ];
    assert_eq!(
        rules.map(|rule| with(rule).verdict(assertion)),
        ["proved", "violated", "unknown", "violated"]
    );
    assert_has(&with("").blame(assertion), "nothing in F permits the OSPF packets between a and b");
}

#[test]
fn a_failure_can_lead_round_a_filter() {
    let lab = Lab::new("a-b a-c b-c").lans("ab").ospf("abc");
    let lines = "access-list 100 deny tcp any any eq 22; access-list 100 permit ip any any; interface Gi0/1; ip access-group 100 in";
    let network = lab.on("b", lines).build();
    assert_eq!(network.verdict("assert blocked from 10.1.0.0/24 to 10.2.0.0/24 tcp 22"), "proved");
    assert_eq!(
        network.verdict("assert blocked from 10.1.0.0/24 to 10.2.0.0/24 tcp 22 failures any"),
        "violated a-b"
    );
}

#[test]
fn a_misspelt_acl_is_blamed_for_permitting_everything() {
    let network =
        lab("").on("b", "access-list 1 deny any; interface Gi0/1; ip access-group 11 in").build();
    let blame = network.blame("assert blocked from 10.1.0.0/24 to 10.2.0.0/24");
    assert_eq!(
        blame,
        "b.cfg: ip access-group 11 in: 11 is not defined, and so permits everything\n"
    );
}
