//! Changed interior costs: ARC's weighted graphs, and their traps.

use super::{Versions, square};
use crate::support::Lab;

fn weighted(links: &str, costs: &[u32]) -> Lab {
    let routers: String = ('a'..='i').filter(|&router| links.contains(router)).collect();
    let lab = Lab::new(links).lans("a").ospf(&routers);
    links.split(' ').zip(costs).fold(lab, |lab, (link, &cost)| lab.cost(link, cost))
}

const MESH: &str = "a-b a-c a-d b-c b-d c-d";

#[test]
fn costs_scaled_alike_are_proved_alike() {
    Versions::of(&weighted(MESH, &[2, 4, 6, 2, 8, 4]), &weighted(MESH, &[3, 6, 9, 3, 12, 6]))
        .assert_proved();
}

#[test]
fn one_cost_left_unscaled_is_a_difference() {
    let versions = Versions::of(
        &weighted(MESH, &[2, 4, 6, 2, 8, 4]),
        &weighted(MESH, &[20, 40, 6, 20, 80, 40]),
    );
    assert_eq!(versions.verdict(""), "different");
}

#[test]
fn different_weights_can_give_the_same_paths() {
    let ring = "a-b b-c a-c c-d";
    Versions::of(&weighted(ring, &[10, 21, 100, 5]), &weighted(ring, &[11, 23, 150, 900]))
        .assert_proved();
}

#[test]
fn a_choice_that_turns_only_after_failures_is_found_there() {
    let with = |cost: u32| {
        let lab = weighted("a-b b-c a-c a-d c-d", &[1, 30, 500, 50, 55]);
        lab.on("a", &format!("interface GigabitEthernet0/3; ip ospf cost {cost}"))
    };
    let versions = Versions::of(&with(100), &with(110));
    assert_eq!(versions.verdict("--failures 0"), "equivalent");
    let json = versions.json("--failures any");
    assert_eq!((&json["verdict"], &json["alike_up_to"]), (&"different".into(), &0.into()));
}

/// b and c both lead out to 192.0.2.0/24, and a chooses between them.
fn two_exits(factor: u32, lines: [&str; 2]) -> Lab {
    let lab = weighted("a-b a-c", &[10 * factor, 20 * factor]);
    lab.on("bc", "ip route 192.0.2.0 255.255.255.0 Null0").on("b", lines[0]).on("c", lines[1])
}

#[test]
fn a_type_1_metric_is_not_scaled_with_the_links() {
    let lines = |kind: u8| {
        [30, 5].map(|metric| {
            format!("router ospf 1; redistribute static subnets metric {metric} metric-type {kind}")
        })
    };
    let versions = |kind| {
        let [b, c] = lines(kind);
        Versions::of(&two_exits(1, [&b, &c]), &two_exits(10, [&b, &c]))
    };
    assert_eq!(
        versions(1).messages(""),
        ["traffic from a to 192.0.2.0/24 is lost in another place"]
    );
    versions(2).assert_proved();
}

#[test]
fn a_loopbacks_own_cost_can_turn_the_choice_of_a_bgp_next_hop() {
    let network = "router bgp 1; network 192.0.2.0 mask 255.255.255.0";
    let versions = |own: u32| {
        let b = format!("{network}; interface Loopback0; ip ospf cost {own}");
        let [old, new] = [1, 10].map(|factor| two_exits(factor, [&b, network]).ibgp("a-b a-c"));
        Versions::of(&old, &new)
    };
    versions(1).assert_proved();
    assert_eq!(versions(50).verdict(""), "different");
}

#[test]
fn a_cost_that_becomes_a_med_may_meet_one_that_a_policy_sets() {
    let with = |factor: u32| {
        Lab::new("a-b a-c b-d c-d").lans("a").ospf("abc").cost("a-b a-c", 10 * factor).ebgp("b-d c-d", "b1 c1")
            .on("bc", "router bgp 1; network 10.1.0.0 mask 255.255.255.0")
            .on("c", "route-map MED permit 10; set metric 50; router bgp 1; neighbor 10.0.34.4 route-map MED out")
    };
    assert_eq!(
        Versions::of(&with(1), &with(10)).messages(""),
        ["traffic from d to 10.1.0.0/24 takes other paths"]
    );
}

#[test]
fn narrow_metrics_stop_at_63() {
    let with = |style: &str, factor: u32| {
        let mut lab = Lab::new("a-b b-c a-c").junos("abc");
        for (own, ports) in
            [('a', [(2, 10), (3, 30)]), ('b', [(1, 10), (3, 10)]), ('c', [(1, 30), (2, 10)])]
        {
            let (name, id) = (own.to_string(), own as u32 - 96);
            lab = lab.on(
                &name,
                &format!("interfaces lo0 unit 0 family iso address 49.0001.0000.0000.000{id}.00"),
            );
            lab = lab.on(
                &name,
                &format!("protocols isis level 1 disable; protocols isis interface lo0.0; {style}"),
            );
            for (port, metric) in ports {
                let unit = format!("interfaces ge-0/0/{port} unit 0 family iso");
                lab = lab.on(
                    &name,
                    &format!(
                        "{unit}; protocols isis interface ge-0/0/{port}.0 level 2 metric {}",
                        metric * factor
                    ),
                );
            }
        }
        lab
    };
    let versions = |style| Versions::of(&with(style, 1), &with(style, 4));
    versions("protocols isis level 2 wide-metrics-only").assert_proved();
    assert_eq!(versions("").verdict(""), "different");
}

#[test]
fn a_new_equal_cost_branch_is_a_difference() {
    let json = Versions::of(&square(), &square().cost("a-c c-d", 10)).json("--failures 0");
    assert_eq!(json["differences"][0]["effect"], "rerouted");
}
