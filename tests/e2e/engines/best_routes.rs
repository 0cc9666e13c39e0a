//! A path in the graph may be taken, which is not to say that it is.

use super::{ADD_X, BLOCK_X, FAVOUR, check, ebgp, policy};
use crate::support::Lab;

/// b hears of e's LAN from c and from d, and favours c. a has a link to b, and `more`.
fn fork(more: &str, systems: &str) -> Lab {
    policy(ebgp(&format!("a-b b-c b-d c-e d-e {more}"), systems, 'e'), "b-c", "in", &[FAVOUR])
}

/// For a `fork` in which a rejects what has crossed c. The path by d is clean, but b does not
/// offer it while it has c's.
#[track_caller]
fn check_hidden_path(fork: impl Fn(&str) -> Lab) {
    check(
        &fork("a-e").build(),
        "reachable from a to 10.5.0.0/24 failures any => violated a-e
         bounded from a to 10.5.0.0/24 hops 1 failures 1 ~> proved",
    );
    check(
        &fork("").build(),
        "blocked from a to 10.5.0.0/24 failures any => violated by 1
         waypoint from a to 10.5.0.0/24 via d failures any ~> proved",
    );
}

#[test]
fn a_tag_on_the_best_route_hides_a_clean_second_best() {
    let tagged = |more: &str| policy(fork(more, ""), "c-b", "out", &[ADD_X]);
    check_hidden_path(|more| policy(tagged(more), "a-b", "in", &[BLOCK_X]));
}

#[test]
fn so_does_an_as_path_filter() {
    let filtered = |more: &str| policy(fork(more, ""), "a-b", "in", &["deny; match as-path 1"]);
    check_hidden_path(|more| filtered(more).on("a", "ip as-path access-list 1 permit _3_"));
}

#[test]
fn so_does_an_as_number_that_is_used_twice() {
    check_hidden_path(|more| fork(more, "a3"));
}

#[test]
fn a_static_route_holds_traffic_to_a_path_that_has_failed() {
    let square = Lab::new("a-b a-c b-d c-d").lans("d").ospf("abcd");
    check(&square.build(), "reachable from a to 10.4.0.0/24 failures 1 => proved");
    check(
        &square.on("a", "ip route 10.4.0.0 255.255.255.0 10.0.12.2").build(),
        "reachable from a to 10.4.0.0/24 failures 1 => violated b-d
         loop-free from a to 10.4.0.0/24 failures any => violated b-d",
    );
}

#[test]
fn a_path_that_no_failure_brings_into_use_is_no_counterexample() {
    let lab = Lab::new("a-b a-c b-d c-d").lans("d").ospf("acd");
    let lab = lab.on("b", "ip route 10.4.0.0 255.255.255.0 10.0.24.4");
    let lab = lab.on("a", "ip route 10.4.0.0 255.255.255.0 10.0.12.2");
    let assertion = "waypoint from a to 10.4.0.0/24 via b failures any";
    check(&lab.build(), &format!("{assertion} => violated a-b"));
    let outranked = lab.on("a", "ip route 10.4.0.0 255.255.255.0 Null0 100");
    check(&outranked.build(), &format!("{assertion} ~> proved"));
}

/// a likes b's route best of all, unless it came by c. So losing c's route gives a a better one.
#[test]
fn a_failure_off_the_preferred_path_can_draw_traffic_from_it() {
    let lab = policy(fork("a-e", ""), "c-b", "out", &[ADD_X]);
    let lab =
        policy(lab, "a-b", "in", &["permit; match community X; set local-preference 50", FAVOUR]);
    let lab = policy(lab, "a-b", "out", &["deny"]);
    check(
        &lab.build(),
        "prefer from a to 10.5.0.0/24 path a e => proved
         prefer from a to 10.5.0.0/24 path a e failures any ~> violated by 1",
    );
}

#[test]
fn a_ring_off_the_path_does_not_lengthen_it() {
    let lab = Lab::new("a-b b-c b-d d-e e-f d-f").lans("c").ospf("abcdef");
    check(
        &lab.build(),
        "bounded from a to 10.3.0.0/24 hops 2 failures any => proved
         bounded from a to 10.3.0.0/24 hops 1 failures any => violated
         equal-length from a to 10.3.0.0/24 failures any => proved",
    );
}

/// The ring e-f-g has a way in and a way out, so it cannot be pruned as a dead end.
#[test]
fn nor_does_a_ring_on_another_path() {
    let lab = Lab::new("a-b b-c c-d d-h a-e e-f e-g f-g f-h").lans("h").ospf("abcdefgh");
    check(
        &lab.build(),
        "bounded from a to 10.8.0.0/24 hops 4 failures any => proved
         bounded from a to 10.8.0.0/24 hops 3 failures any => violated by 1",
    );
}
