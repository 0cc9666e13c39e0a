//! Which router a failure is blamed on, and what the engineer is told to do about it.

use super::{P, Policy, TAG, TAGGED_ONLY, along, exposed, findings, labs, outsider, verdicts};
use crate::support::{Lab, assert_has};

#[test]
fn a_missing_filter_is_blamed_on_its_router_alone() {
    let promises = [
        "a: always local-pref = 100",
        "b: absent until 1 community 1:1",
        "c: absent until 2 community 1:1",
        "d: eventually 3 present",
    ];
    let lab = along(labs("a-b b-c c-d", "", 'a')[0].clone(), "a-b", TAG);
    let folder = outsider(along(lab, "c-d", TAGGED_ONLY), 'b').0.build();
    let found = findings(&folder, &promises, "modular");
    assert_eq!(found.len(), 1, "{found:?}");
    assert_has(&found[0], &format!("b to have a route for {P} without community 1:1"));
    let story = folder.told("interface-inductive");
    assert_has(&story, "with the few announcements that it tries, but others may");
    assert_has(&story, "filter this route from 192.0.2.1");
}

#[test]
fn the_announcement_that_a_policy_prefers_is_tried() {
    let promises = ["a: always present", "b: eventually 1 present", "c: eventually 2 not external"];
    let preferring = |matched| exposed(labs("a-b b-c", "", 'a')[0].clone(), 'b', matched).build();
    let by_community = preferring(Policy(
        "ip community-list standard UP permit 2:200; route-map @ permit 10; match community UP
         set local-preference 200; route-map @ permit 20; set local-preference 50",
        "",
    ));
    assert_eq!(verdicts(&by_community, &promises), "ppv");
    let by_path = preferring(Policy(
        "ip as-path access-list 1 permit _7$; route-map @ permit 10; match as-path 1
         set local-preference 200; route-map @ permit 20; set local-preference 50",
        "",
    ));
    let written = format!("announce {P} from 192.0.2.1 as-path \"64500 7\"");
    assert_eq!(verdicts(&by_path, &[&promises[..], &[&written]].concat()), "ppv");
}

#[test]
fn more_time_is_not_the_advice_for_a_route_that_is_never_originated() {
    let folder = Lab::new("a-b b-c").lans("a").ebgp("a-b b-c", "").build();
    assert_eq!(verdicts(&folder, &["a: always present", "b: eventually 1 present"]), "pv");
    let story = folder.told("interface-inductive");
    assert_has(&story, "into BGP");
    assert!(!story.contains("more time") && !story.contains("c has no route"), "{story}");
}

#[test]
fn a_session_with_more_than_the_best_path_is_named_as_a_limit() {
    let lab = Lab::new("a-b").lans("a").ospf("ab").ibgp("a-b").originate('a', 1);
    let lab = lab.on("a", "interface GigabitEthernet0/0; no ip ospf 1 area 0; router bgp 1");
    let promises = ["a: always present", "b: eventually 1 present"];
    assert_eq!(verdicts(&lab.build(), &promises), "pp");
    let folder = lab.on("a", "bgp advertise-best-external").build();
    assert_eq!(verdicts(&folder, &promises), "pu");
    assert_has(&folder.told("assertion-unknown"), "may carry paths other than the best");
}
