//! `device-failures`.

use serde_json::json;

use super::{counterexample, square, told};
use crate::support::{Lab, assert_has};

const REACHABLE: &str = "assert reachable from a to 10.4.0.0/24";

#[test]
fn the_ends_of_a_flow_do_not_count_as_failures() {
    for junos in ["", "abcd"] {
        let network = square(junos).build();
        for flow in ["from a to 10.4.0.0/24", "from 10.1.0.0/24 to 4.4.4.4", "to 10.0.24.4"] {
            let verdict = network.verdict(&format!("assert loop-free {flow} device-failures 4"));
            assert_eq!(verdict, "proved");
        }
        let from_hosts = "assert reachable from 10.1.0.0/24 to 4.4.4.4 device-failures 1";
        assert_eq!(network.verdict(from_hosts), "proved");
        assert_eq!(network.verdict(&format!("{REACHABLE} device-failures 1")), "proved");
        assert_eq!(network.verdict(&format!("{REACHABLE} device-failures 3")), "violated [b] [c]");
        assert_has(&told(&network), "is dropped at a when devices b and c fail");
        assert_has(&told(&network), "give a a way there that avoids b and c");
        let found = counterexample(&network);
        assert_eq!(
            (&found["failed_links"], &found["failed_devices"]),
            (&json!([]), &json!(["b", "c"]))
        );
    }
}

#[test]
fn links_and_devices_fail_together() {
    let network = square("").build();
    let verdict = network.verdict(&format!("{REACHABLE} failures 1 device-failures 1"));
    assert!(verdict.starts_with("violated"), "{verdict}");
    assert_has(&network.run("check").stdout, "fails with 1 link and 1 device down");
    // Four such pairs cut the square, and each engine may find another first.
    assert_has(&network.run("check --engine simulate").stdout, "when link a-c and device b fail");
}

#[test]
fn a_router_that_is_cut_off_has_not_failed() {
    let network = Lab::new("a-d").lans("d").ospf("ad").on("a", "no interface Loopback0").build();
    assert_eq!(network.verdict(&format!("{REACHABLE} device-failures 2")), "proved");
    let verdict = network.verdict(&format!("{REACHABLE} failures 1 device-failures 2"));
    assert_eq!(verdict, "violated a-d");
}

#[test]
fn one_of_two_gateways_counts() {
    let lan = |host| {
        format!("interface Gi0/9; ip address 10.9.0.{host} 255.255.255.0; standby 1 ip 10.9.0.1")
    };
    let lab = Lab::new("a-b a-c").ospf("abc").on("b", &lan(2)).on("c", &lan(3));
    let lab = lab.on("b", "ip ospf 1 area 0");
    let inward = "assert reachable from a to 10.9.0.0/24 device-failures 2";
    assert_eq!(lab.build().verdict(inward), "violated [b]", "c does not advertise the LAN");
    let network = lab.on("c", "ip ospf 1 area 0").build();
    assert_eq!(network.verdict(inward), "proved");
    let outward = "assert reachable from 10.9.0.0/24 to 1.1.1.1 device-failures 3";
    assert_eq!(network.verdict(outward), "proved");
}

#[test]
fn a_switchs_address_on_the_lan_is_no_gateway() {
    let network = square("").build();
    network.write(
        "s.cfg",
        "hostname s\nno ip routing\ninterface Vlan1\n ip address 10.4.0.2 255.255.255.0\n",
    );
    assert_eq!(network.verdict(&format!("{REACHABLE} device-failures 1")), "proved");
}

#[test]
fn the_only_way_out_counts() {
    let lab = Lab::new("a-b").lans("b").on("b", "ip route 0.0.0.0 0.0.0.0 10.2.0.9");
    let network = lab.on("a", "ip route 0.0.0.0 0.0.0.0 10.0.12.2").build();
    let verdict = network.verdict("assert reachable from a to 192.0.2.0/24 device-failures 1");
    assert_eq!(verdict, "violated [b]");
}

#[test]
fn a_doubt_names_the_failed_device() {
    let policy = "route-map P permit 10; interface Gi0/1; ip policy route-map P";
    let network = square("").cost("a-c", 10).on("c", policy).build();
    assert_eq!(network.verdict(&format!("{REACHABLE} device-failures 1")), "unknown");
    assert_has(&network.told("assertion-unknown"), "when device b fails");
}

#[test]
fn the_commands_fail_a_device_by_its_name() {
    let network = square("").on("b", "ip route 10.7.0.0 255.255.0.0 Null0").build();
    assert_eq!(network.route("a", "10.4.0.0/24 --fail b"), "ospf 110/3 10.0.13.3");
    assert_eq!(network.route("b", "10.7.0.0/16 --fail B"), "none");
    assert_has(&network.why("b 10.7.0.0/16 --fail b"), "b has failed, and has no routes");
    assert_has(&network.why("a 10.4.0.0/24 --fail [bc]"), "a has no route for 10.4.0.0/24");
    let run = network.run("trace . --from a --to 10.4.0.10 --fail a");
    assert_eq!(run.status, 2);
    assert_has(&run.stderr, "`a` has failed, and sends nothing");
}

#[test]
fn any_number_of_devices_may_fail() {
    let network = square("").build();
    assert_eq!(network.verdict(&format!("{REACHABLE} device-failures any")), "violated [b] [c]");
    let bounded = "assert bounded from a to 10.4.0.0/24 hops 2 failures any device-failures any";
    assert_eq!(network.verdict(bounded), "proved");
}

#[test]
fn a_backup_path_through_a_router_without_bgp_is_blamed_on_that_router() {
    let lab = Lab::new("a-b b-d a-c c-d").ospf("abcd").cost("a-c", 50).ibgp("a-d b-d");
    let lab = lab.originate('d', 1).on("d", "interface Gi0/9; ip address 10.4.0.1 255.255.255.0");
    let network = lab.build();
    assert_eq!(network.verdict(&format!("{REACHABLE} device-failures 1")), "violated [b]");
    let told = told(&network);
    assert_has(&told, "c has no route to 10.4.0.10, and does not run BGP");
    assert!(!told.contains("redistribute") && !told.contains("not advertised"), "{told}");
}
