//! When `diff` cannot tell.

use super::{Versions, square};
use crate::support::{Lab, assert_has};

fn steered() -> Lab {
    square().on(
        "a",
        "access-list 10 permit 10.1.0.0 0.0.0.255; route-map STEER permit 10; match ip address 10
         set ip next-hop 10.0.13.3; interface GigabitEthernet0/0; ip policy route-map STEER",
    )
}

#[test]
fn an_unmodelled_line_that_stays_the_same_is_no_doubt() {
    Versions::same(&steered()).replace("new/a.cfg", "STEER", "PBR").assert_proved();
}

#[test]
fn an_unmodelled_line_that_differs_is_one() {
    let versions = Versions::of(&square(), &steered());
    assert_eq!(versions.verdict(""), "unknown");
    let run = versions.run("");
    assert_has(&run.stdout, "ip policy route-map STEER");
    assert!(!run.stdout.to_lowercase().contains("equivalent"));
}

#[test]
fn so_is_a_change_in_what_it_names() {
    for (from, to) in
        [("next-hop 10.0.13.3", "next-hop 10.0.12.2"), ("permit 10.1.0.0", "permit 10.7.0.0")]
    {
        assert_eq!(
            Versions::same(&steered()).replace("new/a.cfg", from, to).verdict(""),
            "unknown"
        );
    }
}

#[test]
fn a_change_beyond_its_reach_is_still_shown() {
    let versions =
        Versions::of(&steered(), &steered().on("c", "ip route 10.4.0.0 255.255.255.0 Null0"));
    assert_eq!(versions.verdict(""), "different");
}

#[test]
fn a_change_within_its_reach_is_only_possible() {
    let old = square().on("b", "router ospf 1; frobnicate");
    let json = Versions::of(&old, &old.clone().cost("a-b", 70)).json("");
    assert_eq!(json["verdict"], "unknown");
    assert_eq!(json["differences"][0]["doubt"]["lines"][0]["text"], "frobnicate");
}

#[test]
fn a_tie_that_the_order_of_arrival_breaks_is_not_like_a_preference() {
    let tied = Lab::new("a-b a-c b-d c-d").lans("d").ebgp("a-b a-c b-d c-d", "").originate('d', 4);
    let settled = tied.clone().on("a", "router bgp 1; neighbor 10.0.12.2 weight 10");
    let run = Versions::of(&tied, &settled).run("--failures 0");
    assert_eq!(run.status, 2);
    assert_has(&run.stdout, "the order in which routes arrive");
}

#[test]
fn running_out_of_time_is_not_equivalence() {
    let versions =
        Versions::of(&square(), &square().on("a", "ip route 10.4.0.0 255.255.255.0 Null0 250"));
    let json = versions.json("--timeout 0");
    assert_eq!((&json["verdict"], &json["stopped_at"]), (&"unknown".into(), &0.into()));
    assert_eq!(json["doubts"][0]["message"], "the time limit of 0 s ran out");
}

#[test]
fn a_file_that_cannot_be_used_may_hide_a_difference() {
    let versions = Versions::same(&square());
    versions.0.write("new/e.cfg", "");
    assert_eq!(versions.verdict(""), "unknown");
}
