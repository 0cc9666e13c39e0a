//! What counts as one link, and who is adjacent to whom.

use serde_json::json;

use crate::support::{Folder, Lab};

/// Each cable as a device and a `GigabitEthernet0/N`, twice.
pub fn layer1(cables: &[(&str, u32, &str, u32)]) -> String {
    let end = |device, port| json!({"hostname": device, "interfaceName": format!("GigabitEthernet0/{port}")});
    let edges: Vec<_> = cables
        .iter()
        .map(|&(a, m, b, n)| json!({"node1": end(a, m), "node2": end(b, n)}))
        .collect();
    json!({ "edges": edges }).to_string()
}

const SURVIVES_ONE: &str = "assert reachable from a to 2.2.2.2 failures 1";

/// Two routers that run OSPF everywhere. `#` in `lines` is each one's number.
fn pair(lines: &str) -> Folder {
    let lab = Lab::new("a b").on("ab", "router ospf 1; network 0.0.0.0 255.255.255.255 area 0");
    lab.on("a", &lines.replace('#', "1")).on("b", &lines.replace('#', "2")).build()
}

#[test]
fn two_cables_are_two_links() {
    let network = pair(
        "interface Gi0/1; ip address 10.0.1.# 255.255.255.0; interface Gi0/2; ip address 10.0.2.# 255.255.255.0",
    );
    assert_eq!(network.verdict(SURVIVES_ONE), "proved");
    assert_eq!(
        network.verdict("assert reachable from a to 2.2.2.2 failures any"),
        "violated a-b a-b"
    );
}

#[test]
fn two_vlans_on_one_cable_are_one() {
    let network = pair(
        "interface Gi0/1.10; encapsulation dot1Q 10; ip address 10.0.1.# 255.255.255.0
         interface Gi0/1.20; encapsulation dot1Q 20; ip address 10.0.2.# 255.255.255.0",
    );
    assert_eq!(network.route("a", "2.2.2.2/32"), "ospf 110/2 10.0.1.2,10.0.2.2");
    assert_eq!(network.verdict(SURVIVES_ONE), "violated a-b");
    assert_eq!(
        network.check()["assertions"][0]["counterexample"]["failed_links"][0][0]["interface"],
        "GigabitEthernet0/1"
    );
}

const TWO_SVIS: &str = "interface Vlan10; ip address 10.0.1.# 255.255.255.0; interface Vlan20; ip address 10.0.2.# 255.255.255.0";

#[test]
fn so_are_two_svis_over_one_trunk() {
    let trunk = "interface Gi0/1; switchport mode trunk";
    assert_eq!(pair(&format!("{TWO_SVIS}; {trunk}")).verdict(SURVIVES_ONE), "violated a-b");
    let with_hosts = format!(
        "{TWO_SVIS}; {trunk}; interface Gi0/5; switchport access vlan 10; interface Gi0/6; switchport access vlan 20"
    );
    assert_eq!(pair(&with_hosts).verdict(SURVIVES_ONE), "violated a-b");
    let one_with_hosts = format!("{TWO_SVIS}; {trunk}; interface Gi0/6; switchport access vlan 20");
    let network = pair(&one_with_hosts);
    assert_eq!(network.verdict(SURVIVES_ONE), "violated a-b");
    assert_eq!(network.route("a", "10.0.2.0/24 --fail a:Gi0/1"), "connected 0/0 Vlan20");
    let apart =
        "interface Gi0/1; switchport access vlan 10; interface Gi0/2; switchport access vlan 20";
    assert_eq!(pair(&format!("{TWO_SVIS}; {apart}")).verdict(SURVIVES_ONE), "proved");
}

#[test]
fn a_bundle_outlives_one_member() {
    let network = pair(
        "interface Port-channel1; ip address 10.0.1.# 255.255.255.0
         interface Gi0/1; channel-group 1 mode active; interface Gi0/2; channel-group 1 mode active",
    );
    assert_eq!(network.verdict(SURVIVES_ONE), "proved");
    assert_eq!(
        network.verdict("assert reachable from a to 2.2.2.2 failures 2"),
        "violated a-b a-b"
    );
    assert_eq!(network.route("a", "2.2.2.2/32 --fail a:Po1"), "none");
}

#[test]
fn each_router_on_a_shared_lan_has_its_own_cable() {
    let mut lab =
        Lab::new("a b c").on("abc", "router ospf 1; network 0.0.0.0 255.255.255.255 area 0");
    for (number, router) in (1..).zip(["a", "b", "c"]) {
        lab = lab.on(router, &format!("interface Gi0/9; ip address 10.0.9.{number} 255.255.255.0"));
    }
    let network = lab.build();
    assert_eq!(network.route("a", "2.2.2.2/32 --fail c:Gi0/9"), "ospf 110/2 10.0.9.2");
    assert_eq!(network.verdict(SURVIVES_ONE), "violated a");
}

#[test]
fn a_host_lan_does_not_fail_even_with_two_gateways() {
    let lab = Lab::new("a-b a-c").ospf("abc").on("bc", "router ospf 1; passive-interface Gi0/9");
    let lan = |host| {
        format!(
            "interface Gi0/9; ip address 10.9.0.{host} 255.255.255.0; ip ospf 1 area 0; standby 1 ip 10.9.0.1"
        )
    };
    let network = lab.on("b", &lan(2)).on("c", &lan(3)).build();
    assert_eq!(network.verdict("assert reachable from a to 10.9.0.0/24 failures 1"), "proved");
    assert_eq!(network.verdict("assert reachable from b to 10.9.0.0/24 failures any"), "proved");
}

#[test]
fn the_live_router_with_the_highest_priority_has_the_virtual_address() {
    let lan = |host| format!("interface Gi0/9; ip address 10.9.0.{host} 255.255.255.0");
    let lab = Lab::new("a b c").lans("b").on("a", &lan(5)).on("b", &lan(2)).on("c", &lan(3));
    let lab = lab
        .on("bc", "standby 1 ip 10.9.0.1; standby 1 preempt")
        .on("a", "ip route 0.0.0.0 0.0.0.0 10.9.0.1");
    let assertion = "assert reachable from a to 10.2.0.0/24";
    assert_eq!(lab.build().verdict(assertion), "violated");
    let lab = lab.on("b", "standby 1 priority 110");
    assert_eq!(lab.build().verdict(assertion), "proved");
    for unsure in ["no standby 1 preempt", "standby 1 track 7 decrement 20"] {
        assert_eq!(
            lab.clone().on("b", unsure).build().verdict(assertion),
            "violated",
            "c may hold it"
        );
    }
}

#[test]
fn vrfs_that_reuse_a_subnet_stay_apart() {
    let vrf = |name, tag| {
        format!(
            "ip vrf {name}; interface Gi0/1.{tag}; encapsulation dot1Q {tag}; ip vrf forwarding {name}; ip address 10.0.0.# 255.255.255.252"
        )
    };
    let both = format!("{}; {}", vrf("RED", 10), vrf("BLUE", 20));
    let lab = Lab::new("a b").on("a", &both.replace('#', "1")).on("b", &both.replace('#', "2"));
    let lab = lab.on(
        "a",
        "ip route vrf RED 0.0.0.0 0.0.0.0 10.0.0.2; ip route vrf BLUE 0.0.0.0 0.0.0.0 10.0.0.2",
    );
    let network = lab
        .on("b", "interface Gi0/0; ip vrf forwarding RED; ip address 10.2.0.1 255.255.255.0")
        .build();
    assert_eq!(network.verdict("assert reachable from a to 10.2.0.0/24 vrf RED"), "proved");
    assert_eq!(
        network.verdict("assert blocked from a to 10.2.0.0/24 vrf BLUE failures 1"),
        "proved"
    );
    assert_eq!(network.verdict("assert reachable from a to 10.2.0.0/24 vrf BLUE"), "violated");
    assert_eq!(network.verdict("assert blocked from a to 10.2.0.0/24"), "proved");
}

#[test]
fn a_layer1_file_overrules_the_subnets() {
    let network = Lab::new("a-b a-c").ospf("abc").build();
    network.write("batfish/layer1_topology.json", layer1(&[("a", 2, "b", 1), ("b", 1, "a", 2)]));
    assert_eq!(network.route("a", "2.2.2.2/32"), "ospf 110/2 10.0.12.2");
    assert_eq!(
        network.route("a", "3.3.3.3/32"),
        "ospf 110/2 10.0.13.3",
        "unlisted ports are still inferred"
    );
    network.write("batfish/layer1_topology.json", layer1(&[("a", 2, "c", 1), ("a", 3, "b", 1)]));
    assert_eq!(network.route("a", "2.2.2.2/32"), "none");
}

#[test]
fn a_trunk_carries_only_its_allowed_vlans() {
    let network = pair(&format!("{TWO_SVIS}; interface Gi0/1; switchport mode trunk"));
    let switch = |allowed| {
        format!(
            "hostname s\ninterface Gi0/1\n switchport mode trunk\ninterface Gi0/2\n switchport mode trunk\n switchport trunk allowed vlan {allowed}\n"
        )
    };
    network.write("layer1_topology.json", layer1(&[("a", 1, "s", 1), ("b", 1, "s", 2)]));
    network.write("s.cfg", switch("10,20"));
    assert_eq!(network.route("a", "2.2.2.2/32"), "ospf 110/2 10.0.1.2,10.0.2.2");
    network.write("s.cfg", switch("20"));
    assert_eq!(network.route("a", "2.2.2.2/32"), "ospf 110/2 10.0.2.2");
    assert_eq!(network.verdict(SURVIVES_ONE), "violated a-s");
}

#[test]
fn a_bad_layer1_file_is_reported_where_it_is_bad() {
    let network = Lab::new("a-b").ospf("ab").build();
    network.write("layer1_topology.json", layer1(&[("a", 2, "printer", 1), ("a", 2, "b", 7)]));
    assert_eq!(network.findings(), ["ignored-cable: \"GigabitEthernet0/7\""]);
    network.write("layer1_topology.json", "{\"edges\": [\n{]}");
    assert_eq!(network.check()["diagnostics"][0]["rule"], "invalid-topology");
    assert_eq!(network.check()["diagnostics"][0]["line"], 2);
    assert_eq!(network.verdict("assert reachable from a to 2.2.2.2"), "unknown");
}

#[test]
fn a_subnet_that_may_hold_hosts_has_a_cable_for_each_router() {
    let network = Lab::new("a-b").build();
    assert_eq!(network.verdict("assert reachable from a to 10.0.12.2 failures 1"), "violated a");
    assert_eq!(
        network.route("a", "10.0.12.0/24 --fail b:Gi0/1"),
        "connected 0/0 GigabitEthernet0/2"
    );
}

#[test]
fn a_bundles_ospf_cost_rises_as_members_fail() {
    let lab = Lab::new("a b").junos("b").on(
        "a",
        "interface Po1; ip address 10.0.1.1 255.255.255.0; interface range Gi0/1 - 2; channel-group 1 mode active
         router ospf 1; auto-cost reference-bandwidth 10000; network 0.0.0.0 255.255.255.255 area 0",
    );
    let lab = lab.on(
        "b",
        "interfaces ae1 unit 0 family inet address 10.0.1.2/24; protocols ospf reference-bandwidth 10g
         interfaces ge-0/0/1 gigether-options 802.3ad ae1; interfaces ge-0/0/2 gigether-options 802.3ad ae1
         protocols ospf area 0 interface all",
    );
    let network = lab.build();
    assert_eq!(network.route("a", "2.2.2.2/32"), "ospf 110/5 10.0.1.2");
    assert_eq!(network.route("a", "2.2.2.2/32 --fail a:Gi0/1"), "ospf 110/10 10.0.1.2");
    assert_eq!(network.route("b", "1.1.1.1/32 --fail a:Gi0/1"), "ospf 10/11 10.0.1.1");
}

#[test]
fn an_svi_needs_its_vlan_and_a_live_port_in_it() {
    let is_up = |lines: &str| {
        let network =
            pair(&format!("{TWO_SVIS}; interface Gi0/1; switchport access vlan 20; {lines}"));
        network.route("a", "10.0.1.0/24") != "none"
    };
    let port = "interface Gi0/2; switchport access vlan 10";
    let cases =
        [port, "", &format!("{port}; shutdown"), &format!("{port}; vlan 10; name X; shutdown")];
    assert_eq!(cases.map(is_up), [true, false, false, false]);
}

#[test]
fn a_bundle_may_need_more_than_one_member() {
    let bundle = "interface range Gi0/1 - 2; channel-group 1 mode active; interface Po1; ip address 10.0.1.# 255.255.255.0";
    assert_eq!(
        pair(&format!("{bundle}; port-channel min-links 2")).verdict(SURVIVES_ONE),
        "violated a-b"
    );
}

#[test]
fn a_cable_goes_down_with_either_end() {
    let lines = "ip route 20.0.0.0 255.0.0.0 10.0.12.2; ip route 20.0.0.0 255.0.0.0 10.0.13.3 250";
    let network = Lab::new("a-b a-c").on("a", lines).on("b", "interface Gi0/1; shutdown").build();
    assert_eq!(network.route("a", "20.0.0.0/8"), "static 250/0 10.0.13.3");
}

#[test]
fn a_management_port_carries_no_one_elses_packets() {
    let lines = "interfaces fxp0 unit 0 family inet address 172.16.0.1/24; routing-options static route default next-hop 172.16.0.254";
    let network = Lab::new("a").junos("a").lans("a").on("a", lines).build();
    assert_eq!(network.verdict("assert reachable from a to 198.51.100.0/24"), "proved");
    assert_eq!(network.verdict("assert blocked from 10.1.0.0/24 to 198.51.100.0/24"), "proved");
}

#[test]
fn hosts_do_not_send_to_a_switchs_management_address() {
    let switch = "interface Gi0/1; switchport mode access; interface Vlan1; ip address 10.1.0.2 255.255.255.0";
    let lab = Lab::new("a-b a-c b-c d")
        .lans("ab")
        .ospf("abc")
        .on("a", "router ospf 1; passive-interface Gi0/0")
        .on("d", switch);
    let assertion = "assert reachable from 10.1.0.0/24 to 10.2.0.0/24";
    let network = lab.clone().on("d", "ip default-gateway 10.1.0.1").build();
    assert_eq!(network.verdict(&format!("{assertion} failures 1")), "proved");
    assert_eq!(
        lab.on("a", "interface Gi0/0; standby ip 10.1.0.254").build().verdict(assertion),
        "proved"
    );
}

#[test]
fn a_subnet_that_is_shut_down_has_no_hosts() {
    let lab = Lab::new("a-b")
        .lans("ab")
        .ospf("ab")
        .on("a", "interface Gi0/7; ip address 10.1.7.1 255.255.255.0; shutdown");
    assert_eq!(lab.build().verdict("assert reachable from 10.1.0.0/16 to 10.2.0.0/24"), "proved");
    assert_eq!(lab.build().verdict("assert reachable from 10.1.7.0/24 to 10.2.0.0/24"), "violated");
}

#[test]
fn another_vrfs_address_does_not_hide_a_host() {
    let red = "interface Gi0/7; ip vrf forwarding RED; ip address 10.2.0.5 255.255.255.0";
    let filter =
        "access-list 100 permit ip any host 10.2.0.5; interface Gi0/0; ip access-group 100 out";
    let network = Lab::new("a-b").lans("ab").ospf("ab").on("b", filter).on("b", red).build();
    assert_eq!(network.verdict("assert blocked from 10.1.0.0/24 to 10.2.0.0/24"), "violated");
}

#[test]
fn a_link_local_next_hop_is_not_a_neighbour_with_another_address() {
    let port = |host| {
        format!(
            "interface Gi0/9; ipv6 address 2001:db8::{host}/64; ipv6 address fe80::{host} link-local"
        )
    };
    let lab = Lab::new("a b")
        .on("a", &port(3))
        .on("b", &port(2))
        .on("a", "ipv6 route ::/0 Gi0/9 fe80::1");
    assert_eq!(lab.build().verdict("assert reachable from a to 2001:db8:9::/64"), "proved");
}

#[test]
fn vrf_names_part_a_subnet_only_when_an_address_is_used_twice() {
    let port = |vrf: &str, host| {
        format!("interface Gi0/9; {vrf}; ip address 10.9.0.{host} 255.255.255.248")
    };
    let red = "ip vrf forwarding RED";
    let lab = Lab::new("a b c d")
        .on("a", &port("", 1))
        .on("b", &port("", 2))
        .on("c", &port(red, 3))
        .on("d", &port(red, 4));
    let assertion = "assert reachable from a to 10.9.0.3";
    assert_eq!(lab.build().verdict(assertion), "proved");
    let stale = "interface Gi0/8; ip address 10.9.0.1 255.255.255.248; shutdown";
    assert_eq!(lab.on("b", stale).build().verdict(assertion), "proved");

    let sub = |vrf, tag| {
        format!(
            "interface Gi0/9.{tag}; encapsulation dot1Q {tag}; ip vrf forwarding {vrf}; ip address 10.9.0.2 255.255.255.248"
        )
    };
    let network = Lab::new("a b")
        .on("a", &port("", 1))
        .on("b", &sub("RED", 10))
        .on("b", &sub("BLUE", 20))
        .build();
    assert_eq!(network.verdict("assert blocked from a to 10.9.0.2"), "unknown");
}

#[test]
fn a_switch_with_no_config_passes_frames_on() {
    let network = pair("interface Gi0/1; ip address 10.0.1.# 255.255.255.0");
    network.write("s.cfg", "hostname s\ninterface range Gi0/1 - 2\n switchport mode access\n");
    network.write(
        "layer1_topology.json",
        layer1(&[("a", 1, "s", 1), ("s", 2, "x", 1), ("x", 2, "y", 1), ("y", 2, "b", 1)]),
    );
    assert_eq!(network.verdict("assert reachable from a to 2.2.2.2"), "proved");
    assert_eq!(network.route("a", "2.2.2.2/32 --fail s:Gi0/2"), "none");
}

#[test]
fn an_svi_with_a_listed_port_still_meets_an_unlisted_neighbour() {
    let svi = "interface range Gi0/1 - 2; switchport mode trunk; interface Vlan10; ip address 10.0.1.1 255.255.255.252";
    let network = Lab::new("a b c")
        .on("a", svi)
        .on("b", "interface Gi0/1; ip address 10.0.1.2 255.255.255.252");
    let network = network.on("c", "interface Gi0/1; switchport mode trunk").build();
    network.write("layer1_topology.json", layer1(&[("a", 1, "c", 1)]));
    assert_eq!(network.verdict("assert reachable from a to 10.0.1.2"), "proved");
    assert_eq!(network.verdict("assert reachable from a to 10.0.1.2 failures 1"), "violated a-b");
}
