//! Each path has tags of its own, and there is more than one tag.

use super::{ADD_X, ADD_Y, BLOCK_X, BLOCK_Y, check, ebgp, policy};
use crate::support::Lab;

/// Routes from e reach b with X by c, and with Y by d. b passes its best on to a.
fn tagged_apart() -> Lab {
    let lab = ebgp("a-b b-c b-d c-e d-e", "", 'e');
    let lab = policy(lab, "b-d", "in", &["permit; set local-preference 50"]);
    policy(policy(lab, "e-c", "out", &[ADD_X]), "e-d", "out", &[ADD_Y])
}

#[test]
fn a_path_is_closed_only_by_the_tag_that_it_carries() {
    let blocking = |at_c, at_d| {
        policy(policy(tagged_apart(), "c-b", "out", &[at_c]), "d-b", "out", &[at_d]).build()
    };
    check(&blocking(BLOCK_X, BLOCK_Y), "blocked from a to 10.5.0.0/24 failures any => proved");
    check(
        &blocking(BLOCK_Y, BLOCK_X),
        "blocked from a to 10.5.0.0/24 failures any => violated
         reachable from b to 10.5.0.0/24 failures 1 => proved",
    );
}

#[test]
fn tags_do_not_add_up_where_paths_meet() {
    let lab = policy(tagged_apart(), "a-b", "in", &["deny; match community BOTH"]);
    check(
        &lab.on("a", "ip community-list standard BOTH permit 1:1 1:2").build(),
        "blocked from a to 10.5.0.0/24 failures any => violated
         waypoint from a to 10.5.0.0/24 via c failures any => violated by 1
         no-blackhole from a to 10.5.0.0/24 failures any => proved",
    );
}

#[test]
fn nor_does_one_paths_tag_close_the_other() {
    check(
        &policy(tagged_apart(), "a-b", "in", &[BLOCK_X]).build(),
        "blocked from a to 10.5.0.0/24 failures any => violated by 1
         waypoint from a to 10.5.0.0/24 via b via d failures any => proved",
    );
}

#[test]
fn taking_one_tag_off_leaves_the_other() {
    let lab = policy(tagged_apart(), "b-a", "out", &["permit; set comm-list Y delete"]);
    check(
        &policy(lab, "a-b", "in", &[BLOCK_X, BLOCK_Y]).build(),
        "blocked from a to 10.5.0.0/24 failures any => violated by 1
         waypoint from a to 10.5.0.0/24 via d failures any => proved",
    );
}
