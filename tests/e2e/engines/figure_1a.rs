//! Figure 1a of Tiramisu (Abhashkumar, Gember-Jacobson and Akella, NSDI 2020, section 2.2).
//!
//! b learns e's subnet over eBGP and tells c over iBGP. When b-c fails, c's traffic goes round by d,
//! which never hears of the subnet.

use super::check;
use crate::support::{Folder, Lab, assert_has};

const ASSERTION: &str = "on c: assert no-blackhole to 10.5.0.0/24 failures 1";

fn figure(lab: Lab) -> Lab {
    let next_hop_self = "policy-options policy-statement SELF then next-hop self; protocols bgp group INTERNAL export SELF";
    let lab = lab
        .lans("e")
        .ospf("bcd")
        .cost("c-d", 5)
        .ebgp("b-e", "b1")
        .ibgp("b-c c-d")
        .originate('e', 5);
    lab.either("b", "router bgp 1; neighbor 3.3.3.3 next-hop-self", next_hop_self)
}

fn fixed(lab: Lab) -> Lab {
    lab.ibgp("b-d").either("b", "neighbor 4.4.4.4 next-hop-self", "")
}

/// All IOS, all Junos in each form, and a mix.
fn forms() -> [Lab; 4] {
    let lab = || Lab::new("b-c b-d c-d b-e");
    [lab(), lab().junos("bcde"), lab().junos_braces("bcde"), lab().junos("b").junos_braces("d")]
        .map(figure)
}

#[test]
fn exactly_the_link_from_b_to_c_breaks_it() {
    for lab in forms() {
        let network = lab.build();
        assert_eq!(network.verdict(ASSERTION), "violated b-c");
        assert_eq!(
            network.check()["assertions"][0]["counterexample"]["path"],
            serde_json::json!(["c", "d"])
        );
        assert_eq!(network.verdict("on c: assert no-blackhole to 10.5.0.0/24"), "proved");
    }
}

#[test]
fn no_other_link_does() {
    let network = forms()[0].build();
    let dropped_beyond_c = |port| {
        let shown = network.run(&format!("trace --from c --to 10.5.0.10 --fail {port}")).stdout;
        shown.contains('✗') && !shown.contains("note: c ✗ no route")
    };
    assert_eq!(
        ["b:Gi0/3", "b:Gi0/4", "c:Gi0/4", "b:Gi0/5"].map(dropped_beyond_c),
        [true, false, false, false]
    );
}

#[test]
fn the_blame_falls_on_ds_only_peer() {
    for lab in forms() {
        let blame = lab.build().blame(ASSERTION);
        let first = blame.lines().next().unwrap();
        assert!(first.starts_with("d.cfg: ") && first.contains("neighbor 3.3.3.3"), "{blame}");
        assert_has(first, "d's only iBGP peer is c, which does not pass on iBGP routes");
    }
}

#[test]
fn the_report_reads_as_a_story() {
    let network = forms()[0].build();
    network.write("net.intent", ASSERTION);
    let run = network.run("check");
    assert_eq!(run.status, 1);
    for line in [
        "error[assertion-violated]: traffic from c to 10.5.0.0/24 is dropped at d when link b-c fails",
        "^ fails with 1 link down",
        "= path: c → d ✗ no route",
        "= help: peer b with d, or make c a route reflector",
        "= replay: cfglint trace . --from c --to 10.5.0.10 --fail b:GigabitEthernet0/3",
    ] {
        assert_has(&run.stdout, line);
    }
    network.assert_replays(&run.stdout);
}

#[test]
fn either_suggested_fix_proves_it() {
    for lab in forms() {
        assert_eq!(fixed(lab.clone()).build().verdict(ASSERTION), "proved");
        let reflector = lab.either(
            "c",
            "router bgp 1; neighbor 4.4.4.4 route-reflector-client",
            "protocols bgp group INTERNAL cluster 3",
        );
        assert_eq!(reflector.build().verdict(ASSERTION), "proved");
    }
}

#[test]
fn every_form_gives_the_same_verdicts() {
    let intent = "
        assert reachable from c to 10.5.0.0/24
        assert reachable from c to 10.5.0.0/24 failures 1
        assert reachable from d to 10.5.0.0/24
        assert blocked from d to 10.5.0.0/24 failures any
        assert blocked from b to 10.5.0.0/24
        assert loop-free from * to 0.0.0.0/0 failures 2
        assert reachable from d to 3.3.3.3 failures 2";
    let expected =
        ["proved", "violated b-c", "violated", "proved", "violated", "proved", "violated b-c c-d"];
    for lab in forms() {
        let network = lab.build();
        network.write("net.intent", intent);
        assert_eq!(network.verdicts_with("--engine simulate"), expected);
    }
}

/// The figure as drawn, where b and d meet on a switch.
fn through_a_switch(vlan_of_b: u16) -> Folder {
    let network = fixed(forms()[0].clone()).build();
    let port = |number, vlan| {
        format!(
            "interface GigabitEthernet0/{number}\n switchport mode access\n switchport access vlan {vlan}\n"
        )
    };
    network.write("s1.cfg", format!("hostname s1\n{}{}", port(2, vlan_of_b), port(4, 1)));
    let cables = [
        ("b", 4, "s1", 2),
        ("d", 2, "s1", 4),
        ("b", 3, "c", 2),
        ("c", 4, "d", 3),
        ("b", 5, "e", 2),
    ];
    network.write("batfish/layer1_topology.json", crate::topology::layer1(&cables));
    network
}

#[test]
fn the_switch_joins_b_and_d_only_within_a_vlan() {
    check(
        &through_a_switch(1),
        "no-blackhole from c to 10.5.0.0/24 failures 1 => proved
         reachable from c to 2.2.2.2 failures 1 => proved
         reachable from c to 2.2.2.2 failures any => violated by 2
         waypoint from d to 2.2.2.2 via c failures any => violated",
    );
    check(
        &through_a_switch(2),
        "reachable from c to 2.2.2.2 failures 1 => violated b-c
         waypoint from d to 2.2.2.2 via c failures any => proved
         waypoint from d to 10.5.0.0/24 via c via b failures any => proved",
    );
}

#[test]
fn every_engine_sees_that_ibgp_rests_on_ospf() {
    for lab in forms() {
        check(
            &lab.build(),
            "no-blackhole from c to 10.5.0.0/24 failures any => violated b-c
             blocked from d to 10.5.0.0/24 failures any => proved
             bounded from c to 10.5.0.0/24 hops 2 failures any => proved",
        );
        check(
            &fixed(lab).build(),
            "no-blackhole from c to 10.5.0.0/24 failures any => proved
             reachable from c to 10.5.0.0/24 failures any => violated b-e
             bounded from c to 10.5.0.0/24 hops 2 failures any => violated b-c
             prefer from c to 10.5.0.0/24 path c b e path c d b e failures any => proved",
        );
    }
}

#[test]
fn the_lint_finds_it_with_no_assertion() {
    for lab in forms() {
        let told = lab.build().told("blackhole");
        assert_has(&told, "c sends traffic for 10.5.0.0/24 to d, which has no route when link b-c");
        assert_eq!(fixed(lab).build().told("blackhole"), "");
    }
}
