//! Static routes, aggregates and OSPF.

use super::*;
use crate::model::*;

#[test]
fn static_defaults_and_qualified_next_hops() {
    let device = device(
        "routing-options {
            static {
                defaults { preference 50; metric 3; tag 1; resolve; }
                route 10.0.0.0/8 {
                    next-hop 192.0.2.1;
                    qualified-next-hop 192.0.2.2 { preference 60; }
                    no-resolve; no-readvertise; community no-export;
                }
                route 10.1.0.0/16 next-hop 192.0.2.9;
            }
            rib inet6.0 { static { route ::/0 reject; } }
            rib inet.2 { static { route 0/0 discard; } }
        }",
    );
    let statics = &device.vrfs[0].statics;
    let via = |address: &str, recursive| StaticTarget::Address {
        address: address.parse().unwrap(),
        recursive,
    };
    let seen: Vec<_> =
        statics.iter().map(|s| (s.target, s.distance, s.metric, s.readvertise)).collect();
    let expected = [
        (via("192.0.2.1", false), 50, 3, false),
        (via("192.0.2.2", false), 60, 3, false),
        (via("192.0.2.9", true), 50, 3, true),
        (StaticTarget::Discard, 5, 0, true),
    ];
    assert_eq!(seen, expected);
    let attributes =
        [Action::Set(Attribute::Tag, 1), Action::AddCommunities(vec![Community::NO_EXPORT])];
    assert_eq!(statics[0].attributes, attributes);
}

#[test]
fn aggregates() {
    let device = device(
        "routing-options { aggregate { route 10.0.0.0/8 policy P; route 11.0.0.0/8 as-path path 7; } }
        policy-options { policy-statement P then reject; }",
    );
    let seen = device.vrfs[0].aggregates.iter();
    let seen: Vec<_> =
        seen.map(|a| (a.distance, a.contributors.policies.len(), a.inherits_path)).collect();
    assert_eq!(seen, [(130, 1, true), (130, 0, false)]);
}

fn ospf(settings: &str) -> Ospf {
    let interfaces = "interfaces {
        ge-0/0/0 { mtu 9014; unit 0 { family inet { address 10.0.0.1/30; } } }
        xe-0/0/1 { mtu 9018; vlan-tagging; unit 1 { vlan-id 1; family inet { address 10.0.1.1/30; } } }
        ge-0/0/2 { unit 0 { family inet { mtu 1400; address 10.0.2.1/30; } } }
        lo0 { unit 0 { family inet { address 10.9.9.9/24; } } }
    }";
    device(&format!("{interfaces} protocols {{ ospf {{ {settings} }} }}")).vrfs[0].ospf.remove(0)
}

#[test]
fn ospf_costs_and_mtus() {
    let ospf = ospf("reference-bandwidth 100g; area 0 { interface all; }");
    let seen: Vec<_> = ospf.interfaces.iter().map(|link| (link.cost, link.mtu.value)).collect();
    assert_eq!(seen, [(100, 9000), (10, 9000), (100, 1400), (0, 1500)]);
    assert_eq!(ospf.interfaces[3].advertises, [(net("10.9.9.0/24"), 0), (net("10.9.9.9/32"), 0)]);
    assert_eq!(ospf.router_id.to_string(), "10.9.9.9");
}

#[test]
fn a_named_ospf_interface_overrides_all() {
    let ospf = ospf(
        "area 0 { interface all { passive; } interface ge-0/0/2.0 disable; }
         area 1 { interface ge-0/0/0 {
            interface-type p2p; hello-interval 2; priority 0; authentication { md5 1 key x; } } }",
    );
    let seen: Vec<_> =
        ospf.interfaces.iter().map(|link| (link.area, link.passive.is_some())).collect();
    assert_eq!(seen, [(1, false), (0, true), (0, true)]);
    let link = &ospf.interfaces[0];
    assert_eq!((link.point_to_point.value, link.may_be_designated), (true, false));
    assert_eq!((link.timers.value, link.authentication.value), ((2, 8), Authentication::Digest));
}

#[test]
fn ospf_areas() {
    let ospf =
        ospf("area 0.0.1.0 { stub default-metric 9 no-summaries; area-range 10/8 restrict; }");
    let area = &ospf.areas[0];
    assert_eq!(
        (area.id, area.kind, area.summaries, area.default_cost),
        (256, AreaKind::Stub, false, Some(9))
    );
    assert_eq!((area.ranges[0].prefix, area.ranges[0].advertise), (net("10.0.0.0/8"), false));
}
