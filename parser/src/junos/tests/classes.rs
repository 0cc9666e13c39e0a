//! Each line's class, and how far an unmodelled one reaches.

use super::*;
use crate::model::Family;

const BASE: &str = "set interfaces ge-0/0/0 unit 0 family inet address 10.0.0.1/30
set routing-options autonomous-system 1
set protocols bgp group G neighbor 10.0.0.2 peer-as 2
set routing-instances V instance-type virtual-router
";

const V4: Option<Family> = Some(Family::V4);

#[track_caller]
fn check(line: &str, expected: LineClass, reach: &[Reach]) {
    let text = format!("{BASE}set {line}");
    assert_eq!((class(&text, line), &reaches(&text)[..]), (expected, reach), "{line}");
}

fn routes(vrf: usize, family: Option<Family>, within: Option<&str>) -> Reach {
    Reach::Routes { vrf: Some(vrf), family, within: within.map(net) }
}

#[test]
fn irrelevant_lines() {
    for line in [
        "system ntp server 10.0.0.9",
        "snmp community x authorization read-only",
        "interfaces ge-0/0/0 unit 0 family inet sampling input",
        "protocols bgp group G bfd-liveness-detection minimum-interval 300",
        "protocols bgp group G family inet unicast prefix-limit maximum 5",
        "protocols pim interface all",
        "protocols ldp disable",
        "routing-options rib inet.2 static route 0/0 discard",
    ] {
        check(line, LineClass::Irrelevant, &[]);
    }
}

#[test]
fn unmodelled_lines_reach_no_further_than_they_must() {
    let check = |line, reach: &[Reach]| check(line, LineClass::Unmodelled, reach);
    let session = Reach::Session { vrf: 0, neighbor: "10.0.0.2".parse().unwrap() };
    let packets = Reach::Packets { interface: Some(1), family: V4 };
    check("frobnicate 7", &[]);
    check("interfaces ge-0/0/0 frobnicate 7", &[]);
    check("interfaces ge-0/0/0 unit 0 family inet frobnicate", &[packets]);
    check("interfaces ge-0/0/0 unit 0 family inet dhcp", &[routes(0, V4, None)]);
    check("protocols bgp group G advertise-external conditional", &[session]);
    check("protocols bgp frobnicate", &[session]);
    check("protocols bgp group EMPTY advertise-external conditional", &[]);
    check(
        "protocols bgp group EMPTY dynamic-neighbor N peer-auto-discovery",
        &[routes(0, None, None)],
    );
    check("protocols bgp group G neigbor 10.0.0.6", &[routes(0, None, None)]);
    check("protocols ospf area 1 sham-link-remote 10.0.0.9", &[routes(0, V4, None)]);
    check(
        "interfaces ge-0/0/0 unit 0 family inet rpf-check mode loose",
        &[Reach::Arrivals { interface: 1, family: Family::V4 }],
    );
    check("interfaces ge-0/0/0 unit 0 family inet multicast-only", &[routes(0, V4, None)]);
    check(
        "interfaces ge-0/0/0 unit 0 vlan-tags outer 5 inner 6",
        &[Reach::Packets { interface: Some(1), family: None }],
    );
    check(
        "interfaces so-0/0/1 unit 0 family inet address 10.1.0.1/32 destination 10.1.0.2",
        &[routes(0, None, None)],
    );
    check("routing-options frobnicate", &[routes(0, None, None)]);
    check(
        "routing-options static route 10/8 next-table V.inet.3",
        &[Reach::Prefix { vrf: 0, prefix: net("10.0.0.0/8") }],
    );
    check("routing-instances V vrf-target auto", &[routes(1, None, None)]);
    check("security nat source rule-set x", &[Reach::Packets { interface: None, family: None }]);
}

#[test]
fn a_block_carries_one_gap() {
    let text = "set protocols ldp interface a\nset protocols ldp interface b";
    assert_eq!((reaches(text).len(), class(text, "interface b")), (1, LineClass::Unmodelled));
}

#[test]
fn a_disabled_interface_reaches_nothing() {
    assert_eq!(
        reaches("interfaces { ge-0/0/0 { disable; unit 0 { family inet { dhcp; } } } }"),
        []
    );
}

#[test]
fn a_rib_group_that_is_not_defined_could_leak_anywhere() {
    let line = "routing-options interface-routes rib-group inet R";
    check(line, LineClass::Unmodelled, &[Reach::EVERYTHING]);
}

#[test]
fn forwarding_table_policies_matter_only_if_they_drop_routes() {
    let with = |action| {
        reaches(&format!(
            "set routing-options forwarding-table export P
             set policy-options policy-statement P then {action}"
        ))
    };
    assert_eq!(with("load-balance per-packet"), []);
    assert_eq!(with("install-nexthop lsp L"), []);
    assert_eq!(with("reject"), [Reach::Packets { interface: None, family: None }]);
}

#[test]
fn malformed_values_are_errors_on_their_token() {
    let text = "set interfaces ge-0/0/0 unit 0 family inet address 10.0.0.300/24";
    assert_eq!(errors(text), [("10.0.0.300/24", "`10.0.0.300/24` is not an IPv4 prefix".into())]);
    assert!(reaches(text).contains(&routes(0, V4, Some("10.0.0.0/24"))));
    let line = "routing-options static route 10.1.0.0/16 next-hop 10.0.0";
    check(line, LineClass::Invalid, &[Reach::Prefix { vrf: 0, prefix: net("10.1.0.0/16") }]);
    check(
        "protocols bgp group G neighbor 10.0.0.256 peer-as 3",
        LineClass::Invalid,
        &[routes(0, None, None)],
    );
    check("policy-options policy-statement P from route-filter 10/8", LineClass::Invalid, &[]);
    assert_eq!(
        errors("set protocols bgp group G peer-as"),
        [("peer-as", "`peer-as` needs an AS number".into())]
    );
    assert_eq!(errors("set routing-options autonomous-system 4294967296")[0].0, "4294967296");
}

#[test]
fn packet_mode_takes_a_family_past_the_firewall() {
    let mode =
        |family| format!("set security forwarding-options family {family} mode packet-based\n");
    let ipv6 = Reach::Packets { interface: None, family: Some(Family::V6) };
    assert_eq!(reaches(&mode("mpls")), [ipv6]);
    let zones = "set security zones security-zone trust";
    assert_eq!(reaches(&format!("{}{}{zones}", mode("mpls"), mode("inet6"))), []);
}

#[test]
fn a_label_switched_path_reaches_next_hops_and_what_it_installs() {
    let path = "protocols mpls label-switched-path P";
    let text =
        format!("set {path} to 10.0.0.9\nset {path} fast-reroute\nset {path} install 10/8 active");
    assert_eq!(
        reaches(&text),
        [Reach::Resolution { vrf: 0, family: None }, routes(0, V4, Some("10.0.0.0/8"))]
    );
    assert_eq!(class(&text, "fast-reroute"), LineClass::Irrelevant);
}

#[test]
fn tables_beyond_the_model() {
    let check = |line, reach| check(line, LineClass::Unmodelled, &[reach]);
    let next_hops = Reach::Resolution { vrf: 0, family: None };
    check("routing-options rib inet.3 static route 0/0 discard", next_hops);
    check("routing-options resolution rib inet.0 resolution-ribs inet.3", next_hops);
    check("routing-options rib-groups G import-rib [ inet.2 V.inet.0 ]", routes(1, V4, None));
    let group = "set routing-options rib-groups G import-rib [ inet.0 inet.3 ]";
    assert_eq!(reaches(group), []);
    assert_eq!(reaches(&format!("{group}\nset protocols ospf rib-group G")), [next_hops]);
}

#[test]
fn units_that_share_an_outer_tag_could_have_any_neighbours() {
    let unit = |n| format!("unit {n} {{ vlan-tags outer 5 inner {n}; family inet; }}");
    let text = format!("interfaces {{ ge-0/0/0 {{ {} {} }} }}", unit(1), unit(2));
    assert!(reaches(&text).contains(&routes(0, None, None)));
}

#[test]
fn a_receive_route_is_in_the_table_and_in_doubt() {
    let line = "routing-options static route 20/8 receive";
    check(line, LineClass::Unmodelled, &[Reach::Prefix { vrf: 0, prefix: net("20.0.0.0/8") }]);
    assert_eq!(device(&format!("set {line}")).vrfs[0].statics.len(), 1);
}

#[test]
fn a_damaged_blocks_line_is_not_irrelevant_for_losing_to_another() {
    let text = "groups { G { interfaces {
        {
            mtu 9000;
        }
        {
            mtu 4000;
        }
    } } }
    interfaces { ge-0/0/0 { apply-groups G; } }";
    assert_eq!(class(text, "mtu 4000"), class(text, "mtu 9000"));
    assert_ne!(class(text, "mtu 4000"), LineClass::Irrelevant);
}

#[test]
fn a_damaged_block_that_turns_on_iso_reaches_only_adjacencies_and_packets() {
    let reaches = |settings: &str, at_top: &str, on_port: &str| {
        reaches(&format!(
            "groups {{ G {{ interfaces {{\n {{\n unit <*> {{ {settings} }}\n }}\n }} }} }}
            {at_top}
            interfaces {{
                ge-0/0/0 {{ {on_port} unit 0 {{ family inet {{ address 10.0.0.1/30; }} }} }}
                lo0 {{ unit 0 {{ family iso {{ address 49.0001.0000.0000.0001.00; }} }} }}
            }}
            protocols {{ isis {{ interface ge-0/0/0.0; interface lo0.0; }} }}"
        ))
    };
    let (group, iso) = ("apply-groups G;", "family iso { mtu 1497; }");
    // The group reaches the port, and its unit.
    let packets = [0, 1].map(|index| Reach::Packets { interface: Some(index), family: None });
    let adjacencies = [None, Some(0)].map(|vrf| Reach::Adjacencies { vrf });
    assert_eq!(reaches(iso, "", group), [packets, adjacencies].concat());
    // These could bring a prefix that the model lacks.
    assert_eq!(reaches(iso, group, ""), [Reach::EVERYTHING]);
    assert!(reaches("family iso { mtu 1400; }", "", group).contains(&Reach::EVERYTHING));
    assert!(reaches("family iso; vlan-id 5;", "", group).contains(&Reach::EVERYTHING));
}
