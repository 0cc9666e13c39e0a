//! The running example of Timepiece's section 2, with the interfaces as the paper writes them.

use super::{P, PREFER, Policy, TAG, along, check, findings, running_example, verdicts, write};
use crate::support::{Folder, assert_has};

const REACH: [&str; 5] = [
    "a: always local-pref = 100",
    "b: absent until 1 community 1:1",
    "c: absent until 2 community 1:1",
    "d: eventually 3 present",
    "on d: assert route 10.1.0.0/24: present",
];

fn each(policy: Policy) -> impl Iterator<Item = Folder> {
    running_example(policy).into_iter().map(|lab| lab.build())
}

#[test]
fn the_good_interfaces_prove_that_e_gets_a_route() {
    for folder in each(TAG) {
        assert_eq!(verdicts(&folder, &REACH), "ppppp");
        assert_eq!(check(&folder, &REACH, "auto")["assertions"][4]["engine"], "modular");
    }
}

#[test]
fn the_weak_interfaces_prove_only_that_a_route_is_tagged() {
    let tagged = ["a: always local-pref = 100", "{b,c,d}: always absent or community 1:1"];
    let asserting = |claim| [&tagged[..], &[claim]].concat();
    for folder in each(TAG) {
        assert_eq!(
            verdicts(
                &folder,
                &asserting("on d: assert route 10.1.0.0/24: absent or community 1:1")
            ),
            "ppp"
        );
        assert_eq!(verdicts(&folder, &asserting(REACH[4])), "ppu");
        let weak = format!("too-weak: the interfaces allow d to have no route for {P}");
        assert_eq!(findings(&folder, &asserting(REACH[4]), "auto"), [weak]);
        let entry = &check(&folder, &asserting(REACH[4]), "auto")["assertions"][2];
        assert_eq!([&entry["verdict"], &entry["engine"]], ["proved", "smt"]);
        assert_eq!(folder.run("check").status, 0);
    }
}

#[test]
fn ghost_state_shows_that_the_route_is_from_w() {
    let statements = [
        "a: always local-pref = 100 and origin a",
        "b: absent until 1 community 1:1 and origin a",
        "c: absent until 2 community 1:1 and origin a",
        "d: eventually 3 origin a",
        "on d: assert route 10.1.0.0/24: origin a and not external",
    ];
    each(TAG).for_each(|folder| assert_eq!(verdicts(&folder, &statements), "ppppp"));
}

#[test]
fn the_circular_interfaces_fail_at_time_0_and_with_absent_at_time_1() {
    let circular = |promise| {
        [
            "a: always local-pref = 100".into(),
            format!("b: always {promise}"),
            format!("c: always {promise}"),
            "d: always absent".into(),
        ]
    };
    // Each prefers the other's route, so that they would bear each other out in a stable state.
    for folder in running_example(TAG).map(|lab| along(lab, "b-c c-b", PREFER).build()) {
        let found = |promise| {
            findings(&folder, &circular(promise).each_ref().map(String::as_str), "modular")
        };
        let at_0 =
            ["b", "c"].map(|name| format!("initial: at time 0, {name} has no route for {P}"));
        assert_eq!(found("local-pref = 200 and not community 1:1"), at_0);
        let at_1 = format!("inductive: at time 1, b has a route for {P} with local preference 100");
        assert_eq!(found("absent or (local-pref = 200 and not community 1:1)"), [at_1]);
        assert_eq!(folder.verdicts()[1..], ["violated", "unknown", "unknown"]);
    }
}

#[test]
fn a_lost_tag_is_blamed_on_the_router_that_loses_it() {
    let strip = Policy(
        "route-map @ permit 10; set community none",
        "community ALL members *:*; term ALL then community delete ALL",
    );
    for folder in each(Policy("route-map @ permit 10", "term ALL then accept")) {
        let untagged = format!("inductive: at time 1, b has a route for {P} without community 1:1");
        assert_eq!(findings(&folder, &REACH, "modular"), [untagged]);
        assert_eq!(
            verdicts(&folder, &REACH),
            "pvuuu",
            "what rests on a broken promise is not proved"
        );
    }
    for folder in running_example(TAG).map(|lab| along(lab, "b-c", strip).build()) {
        let stripped = format!("inductive: at time 2, c has a route for {P} without community 1:1");
        assert_eq!(findings(&folder, &REACH, "auto"), [stripped]);
        let entry = &folder.check()["assertions"][2];
        assert_eq!(
            (&entry["device"], &entry["counterexample"]["route"]["time"]),
            (&"c".into(), &2.into())
        );
        let story = folder.told("interface-inductive");
        assert_has(
            &story,
            "absent until 1 community 1:1: at time 1, b has it with path 1 and community 1:1",
        );
        assert_has(&story, "FROM-10.0.23.2 removes community 1:1");
        assert_has(&story, "simulated: the simulator gets there");
    }
}

#[test]
fn a_failure_that_the_simulator_does_not_reach_blames_the_interface() {
    let statements = [
        "a: always present",
        "b: eventually 1 present",
        "c: eventually 2 present",
        "d: eventually 3 present",
    ];
    for folder in each(TAG) {
        assert_eq!(verdicts(&folder, &statements), "pppu");
        let story = folder.told("interface-inductive");
        assert_has(
            &story,
            &format!("at time 3, the neighbours' promises allow d to have no route for {P}"),
        );
        assert_has(&story, "eventually 2 present: at time 2, c may have it with no community");
        assert_has(&story, "simulated: the simulator does not get there");
        assert_has(&story, "have c promise more");
    }
}

#[test]
fn a_device_with_no_interface_promises_nothing() {
    for folder in each(TAG) {
        assert_eq!(verdicts(&folder, &["b: eventually 1 present"]), "u");
        assert_has(
            &folder.told("interface-inductive"),
            "a may have no route to send: it has no interface",
        );
    }
}

#[test]
fn a_promise_that_comes_too_early_fails() {
    for folder in each(TAG) {
        write(&folder, &[REACH[0], REACH[1], "c: eventually 1 present"]);
        assert_has(&folder.told("interface-inductive"), "give c more time");
        assert_eq!(verdicts(&folder, &[REACH[0], "b: absent until 2 present"]), "pv");
    }
}
