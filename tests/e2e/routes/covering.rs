//! Which devices, sessions and tables a statement is about.

use super::{FIRST, SECOND, two_providers};
use crate::support::{Folder, Lab, assert_has};

/// Each entry as `device verdict`.
fn entries(network: &Folder, statements: &str) -> Vec<String> {
    network.write("net.intent", statements);
    let checked = network.check();
    let each = checked["assertions"].as_array().unwrap().iter().map(|own| {
        format!("{} {}", own["device"].as_str().unwrap_or("-"), own["verdict"].as_str().unwrap())
    });
    each.collect()
}

#[test]
fn each_router_with_such_a_neighbour_gets_its_own_verdict() {
    let own_only = format!(
        "ip prefix-list OWN permit 10.1.0.0/24; router bgp 1; neighbor {FIRST} prefix-list OWN out"
    );
    let network = two_providers().on("a", &own_only).build();
    assert_eq!(entries(&network, "assert no-transit"), ["a proved", "b violated"]);
    assert_eq!(entries(&network, "assert export to as 64500: origin a"), ["a proved"]);
    assert_eq!(entries(&network, "on b: assert export to a: external"), ["b proved"]);
    assert_eq!(entries(&network, "assert route 10.1.0.0/24: present"), ["- proved"]);
    let closed = Lab::new("a-b").ebgp("a-b", "").build();
    assert_eq!(entries(&closed, "assert no-transit"), ["- proved"]);
}

#[test]
fn neighbours_that_no_session_leads_to_are_an_error() {
    let network = two_providers().build();
    for (statement, word, told) in [
        ("on a: assert no-transit as 64501", "as 64501", "no BGP neighbour in AS 64501"),
        ("on a: assert export to a: true", "a", "no BGP neighbour named a"),
        ("on a: assume b sends true", "b", "2.2.2.2 is not an external neighbour: it is b:"),
        ("announce 10.9.0.0/24 from 192.0.2.1 local-pref 5", "5", "sends no local preference"),
    ] {
        network.write("net.intent", statement);
        assert_eq!(network.findings(), [format!("invalid-intent: {word}")]);
        assert_has(&network.told("invalid-intent"), told);
    }
}

#[test]
fn an_assumption_limits_its_own_sessions_and_forces_nothing() {
    let network = two_providers().build();
    let (hijack, spared) = ("assert no-hijack 10.1.0.0/24", "not prefix in 10.1.0.0/24 le 32");
    let with =
        |assumption: &str| entries(&network, &format!("{assumption} sends {spared}\n{hijack}"));
    assert_eq!(with("assume external"), ["- proved"]);
    assert_eq!(with("on a: assume external"), ["- violated"]);
    assert_has(&network.told("assertion-violated"), &format!("when {SECOND} sends it"));
    let promised = "assume external sends prefix in 0.0.0.0/0\nassert route 0.0.0.0/0: present";
    assert_eq!(entries(&network, promised), ["- violated"]);
}

#[test]
fn a_hijack_counts_only_in_the_tables_where_the_prefix_is_at_home() {
    let guest = "ip vrf GUEST; rd 1:1; interface Gi0/8; ip vrf forwarding GUEST
        ip address 192.0.2.2 255.255.255.252
        router bgp 1; address-family ipv4 vrf GUEST; neighbor 192.0.2.1 remote-as 64500
        neighbor 192.0.2.1 activate";
    let network = Lab::new("a-a").lans("a").on("a", guest).build();
    assert_eq!(network.verdict("assert no-hijack 10.1.0.0/24"), "proved");
    assert_eq!(network.verdict("assert no-hijack 10.7.0.0/24"), "violated");
    assert_has(&network.told("assertion-violated"), "a (vrf GUEST) chooses an external route");
}

#[test]
fn what_named_neighbours_hear_from_each_other_is_no_transit_of_ours() {
    // c hears b's LAN directly and sends it to a, which may not send anything to b.
    let silent = "ip prefix-list NONE deny 0.0.0.0/0 le 32; router bgp 1
        neighbor 10.0.12.2 prefix-list NONE out; neighbor 10.0.13.3 prefix-list NONE out";
    let lab = Lab::new("a-b a-c b-c").lans("b").ebgp("a-b a-c b-c", "").originate('b', 2);
    assert_eq!(
        lab.clone().on("a", silent).build().verdict("on a: assert no-transit {b,c}"),
        "proved"
    );
    let network = lab.build();
    assert_eq!(network.verdict("on a: assert no-transit {b,c}"), "violated");
    assert_has(
        &network.told("assertion-violated"),
        "a sends 10.2.0.0/24 to c after hearing it from b",
    );
}

#[test]
fn dynamic_neighbours_that_nothing_names_leave_no_proof() {
    let range = "router bgp 1; neighbor SPOKES peer-group; neighbor SPOKES remote-as 9
        bgp listen range 10.1.0.0/24 peer-group SPOKES";
    let network = Lab::new("a-a").lans("a").originate('a', 1).on("a", range).build();
    for to in ["external", "as 9", "group SPOKES"] {
        assert_eq!(entries(&network, &format!("assert export to {to}: absent")), ["a unknown"]);
        assert_has(&network.told("assertion-unknown"), "dynamic neighbours");
    }
    let named = "announce 10.9.0.0/24 from 10.1.0.9\nassert export to 10.1.0.9: not prefix in ::/0";
    assert_eq!(entries(&network, named), ["a proved"]);
}
