//! Networks with no stable state, or with several.

use crate::support::{Lab, assert_has};

/// Each of `ring` has a session with d, and prefers the two-hop path through the next.
fn gadget(links: &str, ring: &str) -> Lab {
    let lab = Lab::new(links).lans("d").ebgp(links, "").originate('d', 4);
    ring.chars().zip(ring.chars().cycle().skip(1)).fold(lab, |lab, (router, next)| {
        let [own, preferred] = [router, next].map(|router| router as u8 - b'a' + 1);
        let lines = format!(
            "ip as-path access-list 1 permit ^{preferred}_4$; route-map IN permit 10; match as-path 1; set local-preference 200
             router bgp {own}; neighbor {} route-map IN in",
            Lab::address(next, router)
        );
        lab.on(&router.to_string(), &lines)
    })
}

/// The "bad gadget" of Griffin, Shepherd and Wilfong (2002).
#[test]
fn a_network_with_no_stable_state_is_an_error() {
    let network = gadget("a-b b-c a-c a-d b-d c-d", "abc").build();
    assert_eq!(network.findings().iter().filter(|f| f.starts_with("no-convergence")).count(), 1);
    assert_has(
        &network.run("check").stdout,
        "the routes to 10.4.0.0/24 never settle on a, b and c",
    );
    assert_eq!(network.run("routes").status, 1);
    assert_eq!(network.verdict("assert reachable from a to 10.4.0.0/24"), "unknown");
    assert_eq!(network.verdict("assert reachable from a to 10.0.12.2"), "proved");
}

#[test]
fn a_verdict_that_differs_between_stable_states_is_not_proved() {
    let lab = gadget("a-b a-d b-d", "ab");
    assert_eq!(lab.build().verdict("assert reachable from * to 10.4.0.0/24"), "proved");
    let drop_from = |near: &str, port: u32| {
        let lines = format!(
            "access-list 100 deny ip any 10.4.0.0 0.0.0.255; access-list 100 permit ip any any; interface Gi0/{port}; ip access-group 100 in"
        );
        lab.clone().on(near, &lines).build().verdict("assert reachable from * to 10.4.0.0/24")
    };
    let mut verdicts = [drop_from("a", 2), drop_from("b", 1)];
    verdicts.sort();
    assert_eq!(verdicts, ["unknown", "violated"]);
}

#[test]
fn nor_is_one_that_hangs_on_which_route_came_first() {
    let lab = Lab::new("a-b a-c b-d c-d").lans("d").ebgp("a-b a-c b-d c-d", "").originate('d', 4);
    let assertion = "assert reachable from a to 10.4.0.0/24";
    assert_eq!(lab.build().verdict(assertion), "proved");
    let lab = lab.on("c", "ip route 10.4.0.0 255.255.255.0 Null0");
    assert_eq!(lab.build().verdict(assertion), "unknown");
    assert_eq!(lab.on("a", "bgp bestpath compare-routerid").build().verdict(assertion), "proved");
}

#[test]
fn nor_one_that_hangs_on_which_equal_paths_fit_under_the_limit() {
    let lab = Lab::new("a-b a-c a-e b-d c-d e-d")
        .lans("d")
        .ebgp("a-b a-c a-e b-d c-d e-d", "b2 c2 e2")
        .originate('d', 4);
    let lab = lab
        .on("a", "bgp bestpath compare-routerid; maximum-paths 2")
        .on("e", "ip route 10.4.0.0 255.255.255.0 Null0");
    assert_eq!(lab.build().verdict("assert reachable from a to 10.4.0.0/24"), "unknown");
}

/// If the backup is announced first, b prefers it, and never sends a the path that would displace it.
#[test]
fn nor_one_that_hangs_on_whether_a_backup_route_is_announced_first() {
    let lab = Lab::new("a-b b-c c-d").lans("d").ebgp("a-b b-c c-d", "").originate('d', 4);
    let lab = lab.on("a", "ip route 10.4.0.0 255.255.255.0 Null0 250");
    let assertion = "assert blocked from a to 10.4.0.0/24";
    assert_eq!(lab.build().verdict(assertion), "violated");
    let lab = lab.on("a", "router bgp 1; redistribute static");
    assert_eq!(lab.build().verdict(assertion), "unknown");
}
