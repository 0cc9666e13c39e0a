use super::run::permits;
use super::*;
use crate::model::{Filter, FilterAction, PacketTest};

fn applied(statement: &str, filters: &str) -> Filter {
    let device = device(&format!(
        "interfaces {{ ge-0/0/0 {{ unit 0 {{ family inet {{ filter {{ {statement} }} }} }} }} }}
         policy-options {{ prefix-list L {{ 10.1.0.0/16; 2001:db8::/32; }} }}
         firewall {{ family inet {{ {filters} }} }}"
    ));
    device.filters[interface(&device, "ge-0/0/0.0").filters[0].filter].clone()
}

fn accepting(from: &str) -> Filter {
    applied("input F;", &format!("filter F {{ term 1 {{ from {{ {from} }} then count c; }} }}"))
}

#[test]
fn the_longest_prefix_decides_an_exception() {
    let filter =
        accepting("source-address { 10.0.0.0/8; 10.1.1.0/24; } source-prefix-list { L except; }");
    let sources = ["10.2.0.1", "10.1.0.1", "10.1.1.1", "11.0.0.1"];
    assert_eq!(sources.map(|source| permits(&filter, source, 80)), [true, false, true, false]);
    assert!(!permits(&accepting("source-address { 10.0.0.0/8 except; }"), "11.0.0.1", 80));
    assert!(permits(&accepting("source-address { 10.0.0.1/255.0.0.255; }"), "10.7.7.1", 80));
}

#[test]
fn ports_and_protocols() {
    let passes = |from, port| permits(&accepting(from), "10.0.0.1", port);
    assert!(passes("protocol tcp; destination-port [ ssh 8000-8080 ];", 22));
    assert!(passes("port 8000-8080; tcp-initial;", 8080));
    assert!(!passes("destination-port-except [ ssh bgp ];", 179));
    assert!(!passes("protocol udp;", 22));
    assert!(!passes("tcp-established;", 22));
    assert!(!passes("is-fragment;", 22));
}

#[test]
fn a_list_is_one_filter() {
    let filter = applied(
        "input-list [ A B ];",
        "filter A { term 0 { then { log; next term; } } term 1 { from port 23; then reject tcp-reset; } }
         filter B { term 1 { from port 20-25; then accept; } }",
    );
    assert_eq!([22, 23, 80].map(|port| permits(&filter, "10.0.0.1", port)), [true, false, false]);
}

#[test]
fn what_is_not_known_stays_in_place() {
    let test = &accepting("dscp ef;").rules[0].test;
    assert!(
        matches!(test, PacketTest::All(tests) if matches!(tests[..], [PacketTest::Unknown(_)]))
    );
    for filters in ["filter F { term 1 { then routing-instance X; } }", ""] {
        assert!(matches!(applied("input F;", filters).rules[0].action, FilterAction::Unknown(_)));
    }
}
