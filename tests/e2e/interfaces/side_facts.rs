//! BGP's own rules, which the paper's routes lack: users need not rule them out, and they are not ignored.

use super::{PREFER, Policy, TAG, along, exposed, labs, outsider, verdicts};
use crate::support::{Lab, assert_has};

const ARRIVES: [&str; 1] = ["*: eventually distance present"];

#[test]
fn no_loop_is_feared_where_there_is_none() {
    for lab in labs("a-b a-c b-d c-d d-e e-f d-f", "", 'a') {
        assert_eq!(verdicts(&lab.build(), &ARRIVES), "p");
        // d would prefer the routes of e and f, but they have none that is not from d.
        assert_eq!(verdicts(&along(lab, "e-d f-d", PREFER).build(), &ARRIVES), "p");
    }
}

#[test]
fn a_route_that_holds_the_receivers_as_is_dropped() {
    let lab = Lab::new("a-b b-c").lans("a").ebgp("a-b b-c", "c1").originate('a', 1);
    let folder = lab.build();
    assert_eq!(verdicts(&folder, &ARRIVES), "v");
    assert_has(&folder.told("interface-inductive"), "at time 2, c has no route");
    let folder = lab.clone().on("c", "router bgp 1; neighbor 10.0.23.2 allowas-in 1").build();
    assert_eq!(verdicts(&folder, &ARRIVES), "p");
    let folder = lab.on("b", "router bgp 2; neighbor 10.0.23.3 as-override").build();
    assert_eq!(verdicts(&folder, &ARRIVES), "p");
}

#[test]
fn no_export_keeps_a_route_from_the_next_router() {
    let keep = Policy(
        "route-map @ permit 10; set community no-export",
        "community N members no-export; term ALL then community add N",
    );
    for lab in labs("a-b b-c", "", 'a') {
        let folder = along(lab, "a-b", keep).build();
        assert_eq!(verdicts(&folder, &ARRIVES), "v");
        assert_has(&folder.told("interface-inductive"), "because it carries no-export");
    }
}

#[test]
fn an_outsider_who_is_preferred_can_take_a_route_away() {
    let statements = ["a: always present", "b: eventually 1 present", "c: eventually 2 present"];
    for lab in labs("a-b b-c", "", 'a') {
        let folder = exposed(lab, 'b', PREFER).build();
        assert_eq!(verdicts(&folder, &statements), "ppv");
        assert_has(
            &folder.told("interface-inductive"),
            "reproduce with: announce 10.1.0.0/24 from 192.0.2.1",
        );
    }
}

#[test]
fn an_outsider_who_always_loses_cannot() {
    let last = Policy(
        "route-map @ permit 10; set local-preference 50",
        "term ALL then local-preference 50",
    );
    for lab in labs("a-b b-c", "", 'a') {
        assert_eq!(verdicts(&exposed(lab, 'b', last).build(), &ARRIVES), "p");
    }
}

#[test]
fn what_outsiders_send_is_limited_by_assume() {
    let inside = "*: always not external";
    for lab in labs("a-b b-c", "", 'a') {
        let folder = outsider(lab, 'c').0.build();
        assert_eq!(verdicts(&folder, &[inside]), "v");
        assert_eq!(
            verdicts(&folder, &[inside, "assume external sends not prefix in 10.0.0.0/8 le 32"]),
            "p"
        );
    }
}

#[test]
fn a_community_that_nothing_sets_is_on_no_route() {
    let drop = Policy(
        "ip community-list standard X permit 1:9; route-map @ deny 10; match community X; route-map @ permit 20",
        "community X members 1:9; term X from community X; term X then reject",
    );
    for lab in labs("a-b b-c", "", 'a') {
        assert_eq!(verdicts(&along(along(lab, "a-b", TAG), "b-c", drop).build(), &ARRIVES), "p");
    }
}

#[test]
fn a_filter_of_paths_needs_a_promise_about_them() {
    let own = Policy(
        "ip as-path access-list 1 permit ^2_1$; route-map @ permit 10; match as-path 1",
        "as-path X \"2 1\"; term X from as-path X; term X then accept; term REST then reject",
    );
    for lab in labs("a-b b-c c-d", "", 'a') {
        let folder = along(lab, "b-c", own).build();
        assert_eq!(verdicts(&folder, &ARRIVES), "u");
        let told =
            [ARRIVES[0], "b: eventually 1 as-path \"^1$\"", "assert route 10.1.0.0/24: present"];
        assert_eq!(verdicts(&folder, &told), "ppp");
    }
}

#[test]
fn a_router_is_not_blamed_for_the_detour_of_a_faulty_neighbour() {
    for lab in labs("a-b b-c a-d d-e e-c", "", 'a') {
        let found =
            super::findings(&along(lab, "a-b", crate::smt::REJECT).build(), &ARRIVES, "modular");
        assert_eq!(found, ["inductive: at time 1, b has no route for 10.1.0.0/24"]);
    }
}
