//! A value is either in the model or reported: none is dropped in silence.

use super::*;
use crate::model::{Action, Community, Family, InterfaceKind};

const BASE: &str = "set interfaces ge-0/0/0 unit 5 family inet address 10.0.0.1/30
set routing-options autonomous-system 1
set protocols bgp group G neighbor 10.0.0.2 peer-as 2
";

fn routes(family: Option<Family>) -> Reach {
    Reach::Routes { vrf: Some(0), family, within: None }
}

#[track_caller]
fn check(line: &str, expected: LineClass, reach: Reach) {
    let text = format!("{BASE}set {line}");
    assert_eq!((class(&text, line), reaches(&text)), (expected, vec![reach]), "{line}");
}

#[test]
fn a_lease_brings_routes_unless_the_port_is_for_management() {
    let lease = "set interfaces em0 unit 0 family inet dhcp";
    let family = Some(Family::V4);
    assert_eq!(reaches(lease), [routes(family)]);
    let with_line_ports = format!("{lease}\nset interfaces ge-0/0/0 mtu 9000");
    assert_eq!(reaches(&with_line_ports), [Reach::Packets { interface: Some(2), family }]);
}

#[test]
fn malformed_vlan_ids_and_speeds() {
    for id in ["abc", "10-20", "4095", "0x8100.x"] {
        check(
            &format!("interfaces ge-0/0/0 unit 5 vlan-id {id}"),
            LineClass::Invalid,
            routes(None),
        );
    }
    for line in ["vlans a vlan-id abc", "vlans a vlan-id-list abc", "interfaces ge-0/0/1 speed 1gg"]
    {
        check(line, LineClass::Invalid, Reach::EVERYTHING);
    }
}

#[test]
fn a_tag_protocol_stands_only_before_a_vlan_id() {
    let device = device(
        "vlans { a { vlan-id 0x8100.11; l3-interface irb.1; } }
         interfaces { irb unit 1; ae0 { unit 1 vlan-id 0x8100.12; unit 2 vlan-tags outer 0x88a8.13; } }",
    );
    let tagged = |id| InterfaceKind::Sub { parent: 0, tag: Some(id) };
    let kinds = ["irb.1", "ae0.1", "ae0.2"].map(|name| interface(&device, name).kind);
    assert_eq!(kinds, [InterfaceKind::Vlan(11), tagged(12), tagged(13)]);
    assert_eq!(errors("set firewall filter F term T from port 0x8100.22")[0].0, "0x8100.22");
}

#[test]
fn vlans_beyond_the_model() {
    for id in ["none", "0x88a8.7"] {
        let line = format!("interfaces ge-0/0/0 unit 5 vlan-id {id}");
        check(&line, LineClass::Unmodelled, routes(None));
    }
    for setting in
        ["port-mode trunk native-vlan-id lost", "vlan members [ 7 8 ]", "vlan members 5000"]
    {
        let line = format!("interfaces ge-0/0/1 unit 0 family ethernet-switching {setting}");
        check(&line, LineClass::Unmodelled, Reach::EVERYTHING);
    }
}

#[test]
fn communities_of_routes() {
    let prefix = Reach::Prefix { vrf: 0, prefix: net("10.0.0.0/8") };
    for (line, reach) in [
        ("static route 10/8 discard community no-exprot", prefix),
        ("aggregate route 10/8 community [ 1:1 1:* ]", prefix),
        ("static defaults community no-exprot", routes(None)),
    ] {
        check(&format!("routing-options {line}"), LineClass::Unmodelled, reach);
    }
    let device = device(
        "routing-options static { defaults community no-export; route 10/8 discard;
            route 11/8 { discard; community none; } }",
    );
    let attributes: Vec<_> = device.vrfs[0].statics.iter().map(|r| r.attributes.clone()).collect();
    assert_eq!(attributes, [vec![Action::AddCommunities(vec![Community::NO_EXPORT])], vec![]]);
    assert_eq!(device.gaps, []);
}

#[test]
fn words_that_are_not_one_interface() {
    let check = |line, reach| check(line, LineClass::Unmodelled, reach);
    let prefix = Reach::Prefix { vrf: 0, prefix: net("10.0.0.0/8") };
    check("routing-options static route 10/8 next-hop dicsard", prefix);
    check("protocols ospf area 0 interface uplinks1", routes(Some(Family::V4)));
    check("protocols ospf area 0 interface ge-0/0/* disable", routes(Some(Family::V4)));
    check("routing-instances V interface all", Reach::EVERYTHING);
    check("vlans a interface uplinks", Reach::EVERYTHING);
    assert_eq!(reaches("set protocols ospf area 0 interface [ ae7.1 xe-1/0/0:2 10.0.0.1 ]"), []);
}

#[test]
fn other_values_with_no_place_in_the_model() {
    let check = |line, reach| check(line, LineClass::Unmodelled, reach);
    let session = Reach::Session { vrf: 0, neighbor: "10.0.0.2".parse().unwrap() };
    check("protocols bgp group G local-interface ae7.0", session);
    check("protocols ospf area 1 area-range 2001:db8::/32", routes(Some(Family::V4)));
    check("routing-instances V instance-type virtual-routr", Reach::EVERYTHING);
}

#[test]
fn an_address_may_name_its_interface() {
    let check = |line, reach| check(line, LineClass::Unmodelled, reach);
    check("protocols bgp group G neighbor fe80::1%ae0.10 peer-as 3", routes(None));
    let prefix = Reach::Prefix { vrf: 0, prefix: net("::/0") };
    check("routing-options rib inet6.0 static route ::/0 next-hop fe80::1%ae0.10", prefix);
    assert_eq!(errors("set protocols bgp group G neighbor fe80::1%")[0].0, "fe80::1%");
}

#[test]
fn speeds_decide_ospf_costs() {
    let config = |port: &str| {
        format!(
            "interfaces {{ {port} unit 0 family inet address 10.0.0.1/30; }} }}
             protocols ospf {{ reference-bandwidth 400g; area 0 interface all; }}"
        )
    };
    let bundle =
        "et-0/0/0 ether-options 802.3ad ae0; ae0 { aggregated-ether-options link-speed 40g;";
    assert_eq!(device(&config(bundle)).vrfs[0].ospf[0].interfaces[0].cost, 10);
    for (speed, cost) in [("100m;", 4000), ("{ 100m; }", 4000), ("{ auto-negotiation; }", 400)] {
        let port = config(&format!("ge-0/0/0 {{ ether-options {{ speed {speed} }}"));
        assert_eq!(
            (device(&port).vrfs[0].ospf[0].interfaces[0].cost, reaches(&port)),
            (cost, vec![])
        );
    }
    assert_eq!(reaches(&config("ge-0/0/0 { speed auto;")), []);
    assert_eq!(reaches(&config("ge-0/0/0 { speed auto-10m-100m;")), [routes(Some(Family::V4))]);
}
