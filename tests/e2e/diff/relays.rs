//! Edits that change what a session is sent, by way of something other than its own policies.

use super::Versions;
use super::policies::{ios, junos, versions};
use crate::support::assert_has;

const OWN_ONLY: &str = "ip as-path access-list 1 permit ^$";
const INNER: &str = "neighbor 192.0.2.2 remote-as 1; neighbor 192.0.2.6 remote-as 1
 neighbor 192.0.2.2 filter-list 1 out";
const RANGE: &str = "interface GigabitEthernet0/3; ip address 192.0.2.129 255.255.255.128
router bgp 1; neighbor G peer-group; neighbor G remote-as 5; neighbor G filter-list 2 in
bgp listen range 192.0.2.128/25 peer-group G; ip as-path access-list 2 permit ^5$";

fn edited(config: &str, from: &str, to: &str) -> Versions {
    versions(config, config).replace("new/r.cfg", from, to)
}

#[test]
fn the_med_of_an_announcement_counts() {
    let config = ios("bgp always-compare-med", "");
    let versions = versions(&config, &config);
    for (version, med) in [("old", 10), ("new", 30)] {
        let lines = format!(
            "announce 8.0.0.0/8 from 192.0.2.2 med {med}\nannounce 8.0.0.0/8 from 192.0.2.6 med 20"
        );
        versions.0.write(&format!("{version}/net.intent"), lines);
    }
    assert_eq!(versions.json("")["verdict"], "different");
}

#[test]
fn a_dynamic_neighbours_routes_may_be_sent_on() {
    let config = ios(INNER, &format!("{RANGE}; {OWN_ONLY}"));
    assert_has(&edited(&config, "^$", ".*").routes()[0], "would now send");
}

#[test]
fn so_may_those_of_another_vrf() {
    let vrfs = "vrf definition A; rd 1:1; address-family ipv4; route-target export 1:1
vrf definition B; rd 1:2; address-family ipv4; route-target import 1:1
interface GigabitEthernet0/3; vrf forwarding B; ip address 10.3.0.1 255.255.255.0
router bgp 1; address-family ipv4 vrf A; address-family ipv4 vrf B
neighbor 10.3.0.2 remote-as 1; neighbor 10.3.0.2 activate; neighbor 10.3.0.2 filter-list 1 out
neighbor 10.3.0.3 remote-as 1; neighbor 10.3.0.3 activate";
    let config = ios("", &format!("{vrfs}; {OWN_ONLY}"));
    assert_has(&edited(&config, "^$", ".*").routes()[0], "would now send");
}

#[test]
fn a_range_is_compared_by_a_session_in_it() {
    let versions = edited(&ios("", RANGE), "^5$", "^5_");
    assert_eq!(versions.json("")["verdict"], "unknown");
    assert_has(&versions.run("").stdout, "a range of dynamic neighbours differs");
    for version in ["old", "new"] {
        versions.0.write(&format!("{version}/net.intent"), "announce 8.0.0.0/8 from 192.0.2.130");
    }
    assert_has(&versions.routes()[0], "now accepts");
}

#[test]
fn a_new_client_changes_what_the_others_are_sent() {
    let bgp = INNER.replace("filter-list 1 out", "route-map NONE out");
    let client = format!("{bgp}; neighbor 192.0.2.2 route-reflector-client");
    let [old, new] = [bgp, client].map(|bgp| ios(&bgp, "route-map NONE deny 10"));
    assert_has(&versions(&old, &new).routes()[0], "to 192.0.2.6");
}

/// `r` exports what it has from OSPF, if that passes `test`.
fn over_ospf(test: &str) -> Versions {
    let config = junos(&format!(
        "interfaces ge-0/0/3 unit 0 family inet address 10.3.0.1/30
        protocols ospf area 0 interface ge-0/0/3.0 metric 10; UP export E
        P E term a from protocol ospf; P E term a from {test}; P E term a then accept"
    ));
    let inner = "hostname q
interface GigabitEthernet0/1\n ip address 10.3.0.2 255.255.255.252\n ip ospf cost 10
interface GigabitEthernet0/2\n ip address 10.4.0.1 255.255.255.0\n ip ospf cost 10
router ospf 1\n network 10.0.0.0 0.255.255.255 area 0\n";
    let versions = versions(&config, &config);
    versions.0.write("old/q.cfg", inner);
    versions.0.write("new/q.cfg", inner);
    versions
}

#[test]
fn scaled_costs_show_in_what_is_sent() {
    for (test, change) in [("metric 20", "no longer sends 10.4.0.0/24"), ("area 0", "with MED 40")]
    {
        let versions = over_ospf(test).replace("new/r.cfg", "metric 10", "metric 20");
        assert_has(&versions.replace("new/q.cfg", "cost 10", "cost 20").routes()[0], change);
    }
}

#[test]
fn so_does_a_new_area() {
    let versions = over_ospf("area 0").replace("new/r.cfg", "ospf area 0", "ospf area 1");
    let versions = versions.replace("new/q.cfg", "area 0", "area 1");
    assert_has(&versions.routes()[0], "no longer sends 10.4.0.0/24");
}

#[test]
fn further_paths_get_a_note() {
    let old = junos("protocols bgp group I type internal; protocols bgp group I neighbor 10.9.9.9");
    let new =
        format!("{old}set protocols bgp group I family inet unicast add-path send path-count 2");
    assert_has(
        &versions(&old, &new).run("").stdout,
        "the number of paths that a neighbour is sent",
    );
}
