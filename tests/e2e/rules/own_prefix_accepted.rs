use crate::support::{Folder, Lab, assert_has};

const RULE: &str = "own-prefix-accepted";

/// a originates 20.0.0.0/16, and has AS 2 outside.
fn edge(lines: &str) -> Folder {
    let own = "ip route 20.0.0.0 255.255.0.0 Null0; ip prefix-list OWN permit 20.0.0.0/16 le 32
        router bgp 1; network 20.0.0.0 mask 255.255.0.0; neighbor 10.1.0.2 remote-as 2";
    Lab::new("a-a").lans("a").on("a", own).on("a", lines).build()
}

fn listed(entries: &[&str]) -> String {
    let entries: String =
        entries.iter().map(|entry| format!("; ip prefix-list P {entry}")).collect();
    edge(&format!("neighbor 10.1.0.2 prefix-list P in{entries}")).told(RULE)
}

/// `first` comes before the clause that refuses the own prefixes.
fn mapped(first: &str) -> String {
    let rest = "route-map IN deny 20; match ip address prefix-list OWN; route-map IN permit 30";
    edge(&format!("neighbor 10.1.0.2 route-map IN in; {first}; {rest}")).told(RULE)
}

const REST: &str = "permit 0.0.0.0/0 le 32";

#[test]
fn sessions_without_a_policy_make_one_finding() {
    let folder = edge("neighbor 10.1.0.3 remote-as 3");
    assert_eq!(folder.lints(RULE).len(), 1);
    let told = folder.told(RULE);
    assert_has(
        &told,
        "a accepts 20.0.0.0/17, inside the network's own 20.0.0.0/16, from 10.1.0.2 (AS 2) and 10.1.0.3",
    );
    assert_has(&told, "a originates 20.0.0.0/16");
    assert_has(&told, "announce 20.0.0.0/17 from 10.1.0.2 as-path \"2\"");
}

#[test]
fn any_gap_in_the_filter_is_found() {
    assert_eq!(listed(&["deny 20.0.0.0/16 le 32", REST]), "");
    assert_has(&listed(&["deny 20.0.0.0/16 ge 17", REST]), "accepts the network's own 20.0.0.0/16");
    assert_has(&listed(&["deny 20.0.0.0/16 le 24", REST]), "accepts 20.0.0.0/25, inside");
    let halves = ["deny 20.0.0.0/16", "deny 20.0.0.0/17 le 32", REST];
    assert_has(&listed(&halves), "accepts 20.0.128.0/17, inside");
}

#[test]
fn a_community_or_a_path_that_opens_the_door_is_found() {
    let told = mapped("ip community-list 1 permit 1:80; route-map IN permit 10; match community 1");
    assert_has(&told, "as-path \"2\" community 1:80");
    let told =
        mapped("ip as-path access-list 1 permit _7$; route-map IN permit 10; match as-path 1");
    assert_has(&told, "as-path \"2 7\"");
}

#[test]
fn a_prefix_that_is_singled_out_is_a_customers() {
    assert_eq!(listed(&["permit 20.0.0.0/17"]), "");
    assert_eq!(listed(&["permit 20.0.4.0/24", "deny 20.0.0.0/16 le 32", REST]), "");
    let told = listed(&["permit 20.0.0.0/17 le 32", "deny 20.0.0.0/16", REST]);
    assert_has(&told, "accepts 20.0.128.0/17");
}

#[test]
fn a_blackhole_is_no_hijack() {
    let blackhole =
        "ip community-list 1 permit 65535:666; ip prefix-list HOST permit 0.0.0.0/0 ge 32
        ip route 192.0.2.1 255.255.255.255 Null0
        route-map IN permit 10; match community 1; match ip address prefix-list HOST";
    assert_eq!(mapped(&format!("{blackhole}; set ip next-hop 192.0.2.1")), "");
    assert_has(&mapped(blackhole), "accepts 20.0.0.0/32");
}

#[test]
fn an_assumption_is_respected() {
    let folder = edge("");
    folder.write("net.intent", "assume external sends not prefix in 20.0.0.0/16 le 24");
    assert_has(&folder.told(RULE), "accepts 20.0.0.0/25");
    folder.write("net.intent", "assume external sends not prefix in 20.0.0.0/16 le 32");
    assert_eq!(folder.told(RULE), "");
}

#[test]
fn the_default_route_and_the_link_are_not_ones_own() {
    let lines = "ip route 0.0.0.0 0.0.0.0 Null0
        router bgp 1; neighbor 10.1.0.2 remote-as 2; network 0.0.0.0";
    let lab = Lab::new("a-a").lans("a").on("a", lines).originate('a', 1);
    assert_eq!(lab.build().told(RULE), "");
}

#[test]
fn a_junos_prefix_is_ones_own_if_it_is_sent_out() {
    let lab = Lab::new("a-b").junos("ab").lans("ab").ospf("ab").ibgp("a-b");
    let lab = lab.on("b", "protocols bgp group X neighbor 10.2.0.2 peer-as 3");
    assert_eq!(lab.build().told(RULE), "");
    let lab = lab.originate('a', 1).on("b", "protocols bgp group X advertise-inactive");
    assert_has(
        &lab.build().told(RULE),
        "b accepts 10.1.0.0/25, inside the network's own 10.1.0.0/24",
    );
}
