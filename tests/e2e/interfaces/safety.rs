//! Assertions that follow from the interfaces, and those that must not be taken to.

use super::{PREFER, Policy, TAG, along, check, exposed, findings, labs, outsider, verdicts};
use crate::support::{Lab, assert_has};

#[test]
fn promises_that_hold_in_step_prove_nothing_of_another_stable_state() {
    // c gives the route from a a low preference, and b prefers c's to its own from a.
    let low = Policy("route-map @ permit 10; set local-preference 50", "");
    let lab =
        Lab::new("a-b b-c a-d d-e e-c").lans("a").ebgp("a-b b-c a-d d-e e-c", "").originate('a', 1);
    let folder = along(along(lab, "e-c", low), "c-b", PREFER).build();
    let statements = [
        "a: always present",
        "{b,d}: absent until 1 path-length = 1",
        "{c,e}: absent until 2 path-length = 2",
        "on b: assert route 10.1.0.0/24: path-length = 1",
    ];
    assert_eq!(check(&folder, &statements, "smt")["assertions"][3]["verdict"], "violated");
    assert_eq!(verdicts(&folder, &statements), "pppu");
    assert_has(
        &folder.run("check --engine modular").stdout,
        "another order may lead to another stable state",
    );
}

/// Both ends of a-b hear an outsider, tag its routes, and send it none that is tagged.
fn transit(lab: Lab) -> Lab {
    let lab = exposed(exposed(lab, 'a', TAG), 'b', TAG);
    ['a', 'b'].into_iter().zip(1..).fold(lab, |lab, (router, own)| {
        let ios = format!(
            "ip community-list standard SEEN permit 1:1; route-map OUT deny 10; match community SEEN; route-map OUT permit 20
             router bgp {own}; neighbor 192.0.{own}.1 route-map OUT out"
        );
        let junos = format!(
            "policy-options policy-statement OUT term SEEN from community TAG
             policy-options policy-statement OUT term SEEN then reject
             protocols bgp group EXTERNAL neighbor 192.0.{own}.1 export OUT"
        );
        lab.either(&router.to_string(), &ios, &junos)
    })
}

#[test]
fn no_transit_and_export_follow_from_a_tag_on_every_external_route() {
    let tagged = "interface 0.0.0.0/0 le 32: always external implies community 1:1";
    for lab in labs("a-b", "", 'a') {
        let folder = transit(lab).build();
        assert_eq!(
            verdicts(
                &folder,
                &[tagged, "assert no-transit", "assert export to external: not external"]
            ),
            "ppppp"
        );
        let weak = ["interface 0.0.0.0/0 le 32: always true", "on a: assert no-transit"];
        assert_eq!(verdicts(&folder, &weak), "pu");
        assert_has(
            &findings(&folder, &weak, "auto")[0],
            "too-weak: the interfaces allow a to send 192.0.1.1 (AS 64500) a route for",
        );
    }
}

#[test]
fn a_session_that_drops_the_tag_breaks_the_promise_for_a_prefix_that_no_config_has() {
    let lab = transit(Lab::new("a-b").ebgp("a-b", ""));
    let folder = lab.build();
    assert_eq!(
        verdicts(&folder, &["interface 20.0.0.0/8 le 24: always external implies community 1:1"]),
        "v"
    );
    assert_has(&folder.told("interface-inductive"), "sends no communities");
}

#[test]
fn no_hijack_is_about_longer_prefixes_too() {
    let filter = |lengths: &str| {
        format!(
            "ip prefix-list OWN permit 10.1.0.0/24{lengths}; route-map @ deny 10; match ip address prefix-list OWN; route-map @ permit 20"
        )
    };
    let with = |lengths| {
        exposed(labs("a-b", "", 'a')[0].clone(), 'b', Policy(&filter(lengths), "")).build()
    };
    let statements = ["*: always not external", "assert no-hijack 10.1.0.0/24"];
    assert_eq!(verdicts(&with(" le 32"), &statements), "pp");
    assert_eq!(verdicts(&with(""), &statements), "pu");
    assert_eq!(check(&with(""), &statements, "auto")["assertions"][1]["verdict"], "violated");
    assert_eq!(verdicts(&with(" le 32"), &["*: always true", statements[1]]), "pu");
}

#[test]
fn failures_packets_and_other_engines_are_declined() {
    let folder = outsider(labs("a-b", "", 'a')[0].clone(), 'a').0.build();
    let statements = [
        "*: eventually distance present",
        "assert route 10.1.0.0/24: present failures 1",
        "assert reachable from b to 10.1.0.0/24",
    ];
    assert_eq!(verdicts(&folder, &statements), "puu");
    assert_eq!(check(&folder, &statements, "auto")["assertions"][1]["verdict"], "violated");
    assert_eq!(check(&folder, &statements, "smt")["assertions"][0]["verdict"], "unknown");
}
