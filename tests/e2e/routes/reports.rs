//! What a counterexample says, and that its `announce` lines bring it about.

use serde_json::json;

use super::{FIRST, SECOND, two_providers};
use crate::support::{Lab, assert_has};

const ONLY: &str = "assume external sends prefix in 10.9.0.0/25\n";

#[test]
fn each_clause_and_entry_that_lets_the_route_through_is_labelled() {
    let inward = format!(
        "ip prefix-list BLOCK permit 10.9.0.0/16 le 24; ip prefix-list LONG permit 10.9.0.0/16 ge 25
         route-map IN deny 10; match ip address prefix-list BLOCK
         route-map IN permit 20; match ip address prefix-list LONG; set local-preference 200
         router bgp 1; neighbor {FIRST} route-map IN in"
    );
    let network = two_providers().on("a", &inward).build();
    network.write("net.intent", ONLY);
    assert_eq!(network.verdict("on b: assert no-transit"), "violated");
    let report = network.run("check").stdout;
    assert_has(
        &report,
        "b sends 10.9.0.0/25 to 198.51.100.1 (AS 64501) when 192.0.2.1 sends it with path 64500\n",
    );
    assert_has(
        &report,
        "= reproduce with: announce 10.9.0.0/25 from 192.0.2.1 as-path \"64500\"\n",
    );
    assert_eq!(
        network.blame("on b: assert no-transit"),
        "a.cfg: ip prefix-list LONG permit 10.9.0.0/16 ge 25: it matches this entry of prefix-list LONG
a.cfg: route-map IN permit 20: route-map IN sets local preference 200 and accepts it
a.cfg: neighbor 192.0.2.1 route-map IN in: a applies route-map IN to routes from 192.0.2.1
b.cfg: neighbor 198.51.100.1 remote-as 64501: b has no policy for routes to 198.51.100.1
"
    );
}

#[test]
fn json_has_the_announcement_and_the_route_but_no_packet() {
    let network = two_providers().build();
    let sent = "assume external sends prefix in 10.9.0.0/25 and community 1:2 and med = 7";
    network.write("net.intent", format!("{sent}\non b: assert no-transit"));
    assert_eq!(
        network.check()["assertions"][0]["counterexample"],
        json!({
            "failed_links": [],
            "route": { "prefix": "10.9.0.0/25", "device": "b", "neighbor": SECOND },
            "path": ["a", "b"],
            "announcements": [{
                "from": FIRST, "device": "a", "prefix": "10.9.0.0/25", "as_path": [64500],
                "communities": ["1:2"], "med": 7,
                "statement": "announce 10.9.0.0/25 from 192.0.2.1 as-path \"64500\" community 1:2 med 7",
            }],
        })
    );
    for format in ["sarif", "junit", "github", "gitlab"] {
        assert_has(&network.run(&format!("check --format {format}")).stdout, "b sends 10.9.0.0/25");
    }
    assert_eq!(network.run("graph --to 10.9.0.0/25").status, 0);
}

#[test]
fn an_address_that_two_routers_peer_with_is_told_by_its_device() {
    let shared = "interface Gi0/7; ip address 203.0.113.2 255.255.255.248
        router bgp 1; neighbor 203.0.113.1 remote-as 64502";
    let lab = Lab::new("a-b").on("a", shared).on("b", &shared.replace(".2 255", ".3 255"));
    let network = lab.build();
    assert_eq!(network.verdict("on b: assert no-hijack 10.9.0.0/32"), "violated");
    assert_has(
        &network.told("assertion-violated"),
        "with: on b: announce 10.9.0.0/32 from 203.0.113.1",
    );
}

#[test]
fn the_message_says_what_is_wrong_with_the_route() {
    let tagged = "router bgp 1; neighbor 192.0.2.1 send-community";
    let network = two_providers().on("a", tagged).build();
    network.write("net.intent", "assume external sends absent");
    for (predicate, fact) in [
        ("community 1:2", "without community 1:2"),
        ("path-length > 1 or med != 0", "with path 1 and with MED 0"),
        ("protocol bgp", "from its connected route"),
        ("present implies origin b", "originated by a"),
    ] {
        assert_eq!(
            network.verdict(&format!("on a: assert export to external: {predicate}")),
            "violated"
        );
        let message = format!("a sends 10.1.0.0/24 to 192.0.2.1 (AS 64500) {fact}\n");
        assert_has(&network.told("assertion-violated"), &message);
    }
}

#[test]
fn a_missing_route_is_told_where_it_is_lost() {
    let deny = "ip prefix-list NONE deny 0.0.0.0/0 le 32; router bgp 3; neighbor 10.0.13.1 prefix-list NONE in";
    let lab = Lab::new("a-b b-c a-c").lans("a").ebgp("a-b b-c a-c", "").originate('a', 1);
    let network = lab.on("c", deny).build();
    assert_eq!(
        network.verdict("on c: assert route 10.1.0.0/24: present failures 1")[..9],
        *"violated "
    );
    let told = network.told("assertion-violated");
    assert_has(&told, "c has no route for 10.1.0.0/24 when link ");
    assert_has(&told, "c.cfg: ip prefix-list NONE deny 0.0.0.0/0 le 32: prefix-list NONE rejects");
}

#[test]
fn a_state_that_takes_another_order_of_arrival_says_which() {
    let prefers = |asn, other| {
        format!(
            "route-map HIGH permit 10; set local-preference 200; router bgp {asn}; neighbor {other} route-map HIGH in"
        )
    };
    let lab = Lab::new("a-b a-c b-c").lans("a").ebgp("a-b a-c b-c", "").originate('a', 1);
    let network = lab.on("b", &prefers(2, "10.0.23.3")).on("c", &prefers(3, "10.0.23.2")).build();
    let told = |router| {
        assert_eq!(
            network.verdict(&format!("on {router}: assert route 10.1.0.0/24: path-length = 1")),
            "violated"
        );
        network.told("assertion-violated")
    };
    assert!(!told("c").contains("order:"));
    assert_has(
        &told("b"),
        "order: this stable state comes about if b hears from c and c hears from a first",
    );
}

#[test]
fn of_three_equal_routes_any_may_be_the_oldest() {
    let links = "a-b a-c a-d b-e c-e d-e";
    let network = Lab::new(links).lans("a").ebgp(links, "").originate('a', 1).build();
    assert_eq!(network.verdict("on e: assert route 10.1.0.0/24: not through c"), "violated");
    assert_has(&network.told("assertion-violated"), "if e hears from c first");
}

#[test]
fn a_doubt_about_a_sessions_packets_goes_with_a_leak_but_one_about_its_policy_stops_it() {
    let network = two_providers().on("b", "interface Gi0/9; ip nat outside").build();
    assert_eq!(network.verdict("on b: assert no-transit"), "violated");
    assert_has(&network.told("assertion-violated"), "provided: its BGP sessions are up");
    assert_eq!(
        network.verdict("on b: assert route 10.9.0.0/24: not as-path \"^64501\""),
        "unknown"
    );
    let unknown = format!(
        "route-map OUT permit 10; match frobnication; router bgp 1; neighbor {SECOND} route-map OUT out"
    );
    assert_eq!(
        two_providers().on("b", &unknown).build().verdict("on b: assert no-transit"),
        "unknown"
    );
}

#[test]
fn a_route_from_outside_is_to_be_filtered_where_it_comes_in() {
    let lab = two_providers().on(
        "a",
        "ip prefix-list NONE deny 0.0.0.0/0 le 32; router bgp 1; neighbor 2.2.2.2 prefix-list NONE out",
    );
    let network = lab.build();
    assert_eq!(network.verdict("on b: assert route 10.1.0.0/24: not external"), "violated");
    let told = network.told("assertion-violated");
    assert_has(&told, "have b reject such routes from 198.51.100.1");
    assert!(!told.contains("NONE"), "{told}");
}

/// b speaks Junos, and has an iBGP export policy that decides nothing. a gives OSPF a default route.
fn with_default() -> Lab {
    (Lab::new("a-b").junos("b").lans("ab").ospf("ab").ibgp("a-b"))
        .on("a", "router ospf 1; default-information originate always")
        .on("b", "protocols bgp export NHS; policy-options policy-statement NHS term 1 from protocol bgp")
        .on("b", "policy-options policy-statement NHS term 1 then next-hop self")
}

#[test]
fn no_policy_is_blamed_for_keeping_a_routers_own_route_from_it() {
    let network = with_default().build();
    assert_eq!(network.verdict("assert no-blackhole from b to 8.8.8.8"), "violated");
    let told = network.told("assertion-violated");
    assert!(!told.contains("NHS"), "{told}");
}

#[test]
fn an_implicit_deny_is_told_at_the_end_of_its_list() {
    let lines = format!(
        "ip prefix-list L deny 10.7.0.0/16; ip prefix-list L deny 10.8.0.0/16
         ip prefix-list L permit 10.9.0.0/16; router bgp 1; neighbor {FIRST} prefix-list L in"
    );
    let network = two_providers().on("a", &lines).build();
    let blame = |prefix: &str| {
        network.write("net.intent", format!("announce {prefix} from {FIRST}"));
        network.blame(&format!("assert reachable from a to {prefix}"))
    };
    let (unlisted, denied) = (blame("10.6.0.0/16"), blame("10.8.0.0/16"));
    assert_has(
        &unlisted,
        "permit 10.9.0.0/16: 10.6.0.0/16 is not in this list, so the implicit deny",
    );
    assert_has(&denied, "deny 10.8.0.0/16: prefix-list L rejects 10.8.0.0/16 here");
    assert!(!(unlisted + &denied).contains("10.7.0.0"));
}

#[test]
fn a_list_that_permits_the_route_and_graceful_shutdown_are_named() {
    let lines = format!(
        "ip prefix-list L permit 10.9.0.0/25; router bgp 1; neighbor {FIRST} prefix-list L in"
    );
    let network = two_providers().on("a", &lines).build();
    network.write("net.intent", "assume external sends community 65535:0\non b: assert no-transit");
    let told = network.told("assertion-violated");
    assert_has(&told, "a applies prefix-list L to routes from 192.0.2.1, and it permits this one");
    assert_has(&told, "65535:0 asks for graceful shutdown");
}

#[test]
fn an_expression_that_needs_the_new_format_says_so() {
    for line in ["match community 100", "set comm-list 100 delete"] {
        let lines = format!(
            "no ip bgp-community new-format; ip community-list 100 permit _2:1_
             route-map M permit 10; {line}; router bgp 1; neighbor {FIRST} route-map M in"
        );
        let network = two_providers().on("a", &lines).build();
        let sent = format!("announce 10.9.0.0/24 from {FIRST} community 2:1");
        network.write("net.intent", format!("{sent}\nassert reachable from a to 10.9.0.0/24"));
        assert_has(&network.told("assertion-unknown"), "without `ip bgp-community new-format`");
    }
}

#[test]
fn a_router_that_honours_graceful_shutdown_gets_a_label() {
    let lab = crate::support::Lab::new("a-a").junos("a").lans("a");
    let lines =
        "routing-options autonomous-system 1; protocols bgp group X neighbor 10.1.0.2 peer-as 2";
    let network = lab.on("a", lines).build();
    network.write("net.intent", "assert route 50.0.0.0/8: present implies local-pref = 100");
    assert_has(&network.told("assertion-violated"), "a honours graceful shutdown");
}
