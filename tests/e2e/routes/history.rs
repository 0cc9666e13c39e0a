//! `origin`, `through` and `external` follow a route across protocols and tables.

use super::{FIRST, two_providers};
use crate::support::{Lab, assert_has};

#[test]
fn each_equal_cost_branch_is_a_way() {
    let network = Lab::new("a-b a-c b-d c-d").lans("d").ospf("abcd").build();
    assert_eq!(network.verdict("on a: assert route 10.4.0.0/24: origin d"), "proved");
    for (via, other) in [("b", "c"), ("c", "b")] {
        let statement = format!("on a: assert route 10.4.0.0/24: through {via}");
        assert_eq!(network.verdict(&statement), "violated");
        let told = network.told("assertion-violated");
        assert_has(&told, &format!("a chooses its OSPF route for 10.4.0.0/24 bypassing {via}"));
        assert_has(&told, &format!("route: d → {other} → a\n"));
    }
}

#[test]
fn a_route_stays_external_through_an_igp_and_back_into_bgp() {
    let first = format!(
        "interface Gi0/9; ip address 192.0.2.2 255.255.255.252
         router bgp 1; neighbor {FIRST} remote-as 64500
         route-map IN permit 10; set tag 7; router ospf 1; redistribute bgp 1 subnets route-map IN"
    );
    let second = "interface Gi0/9; ip address 198.51.100.2 255.255.255.252
        router bgp 3; neighbor 198.51.100.1 remote-as 64501; redistribute ospf 1 match external 2";
    let network = Lab::new("a-b b-c").ospf("abc").on("a", &first).on("c", second).build();
    assert_eq!(network.verdict("on c: assert no-transit"), "violated");
    let told = network.told("assertion-violated");
    assert_has(&told, "route: 192.0.2.1 → a → b → c → 198.51.100.1\n");
    assert_has(&told, "redistribute bgp 1 subnets route-map IN: a puts it into OSPF");
    assert_has(&told, "route-map IN permit 10: route-map IN sets tag 7 and accepts it");
    assert_has(&told, "redistribute ospf 1 match external 2: c puts it into BGP");
}

#[test]
fn a_reflector_is_on_the_way() {
    let clients = "router bgp 1; neighbor 1.1.1.1 route-reflector-client";
    let lab = Lab::new("a-b b-c a-c").lans("a").ospf("abc").ibgp("a-b b-c").on("b", clients);
    let own = "ip route 10.9.0.0 255.255.255.0 Null0; router bgp 1; redistribute static";
    let network = lab.on("a", own).build();
    assert_eq!(network.verdict("on c: assert route 10.9.0.0/24: not through b"), "violated");
    assert_has(&network.told("assertion-violated"), "route: a → b → c\n");
}

#[test]
fn an_aggregate_and_a_made_up_default_start_where_they_are_made() {
    let lines = "router bgp 1; aggregate-address 10.0.0.0 255.0.0.0; neighbor 198.51.100.1 default-originate";
    let network = two_providers().on("b", lines).build();
    for (prefix, label) in [
        ("10.0.0.0/8", "b makes it as an aggregate"),
        ("0.0.0.0/0", "b sends a default route of its own to 198.51.100.1"),
    ] {
        let statement =
            format!("on b: assert export to external: not (prefix in {prefix} and origin b)");
        assert_eq!(network.verdict(&statement), "violated");
        assert_has(&network.told("assertion-violated"), label);
    }
}

#[test]
fn a_leak_between_vrfs_keeps_its_sender() {
    let vrf = |name, port, own, far, asn| {
        format!(
            "ip vrf {name}; rd 1:{port}; route-target both 1:1
             interface Gi0/{port}; ip vrf forwarding {name}; ip address {own} 255.255.255.252
             router bgp 1; address-family ipv4 vrf {name}; neighbor {far} remote-as {asn}
             neighbor {far} activate; exit-address-family"
        )
    };
    let lab = Lab::new("a-a").on("a", &vrf("RED", 8, "192.0.2.2", FIRST, 64500));
    let network = lab.on("a", &vrf("BLUE", 9, "198.51.100.2", "198.51.100.1", 64501)).build();
    assert_eq!(network.verdict("assert export to as 64501: not external"), "violated");
    let way = "route: 192.0.2.1 → a (vrf RED) → a (vrf BLUE) → 198.51.100.1\n";
    assert_has(&network.told("assertion-violated"), way);
}
