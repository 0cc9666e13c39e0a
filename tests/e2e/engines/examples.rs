//! Tiramisu's figure 1b with its variant (section 2.2), and its three paths (section 6.1).

use super::{ADD_X, BLOCK_X, check, ebgp, policy};
use crate::support::Lab;

/// d has three ways to a: directly, by b, and by c and b. It likes b's routes more than a's.
fn figure_1b() -> Lab {
    let lab = ebgp("a-b a-d b-c b-d c-d", "", 'a');
    let lab = policy(lab, "d-b", "in", &["permit; set local-preference 80"]);
    policy(lab, "d-a", "in", &["permit; set local-preference 50"])
}

#[test]
fn in_figure_1b_a_tag_closes_one_path_and_local_preference_orders_the_others() {
    let lab = policy(policy(figure_1b(), "b-c", "out", &[ADD_X]), "d-c", "in", &[BLOCK_X]);
    check(
        &lab.build(),
        "prefer from d to 10.1.0.0/24 path d b a path d a failures any => proved
         prefer from d to 10.1.0.0/24 path d a path d b a failures any => violated
         bounded from d to 10.1.0.0/24 hops 2 failures any => proved
         equal-length from d to 10.1.0.0/24 failures 1 => violated by 1
         reachable from d to 10.1.0.0/24 failures 1 => proved
         reachable from d to 10.1.0.0/24 failures 2 => violated by 2",
    );
    let only_by_c = lab.on("d", "interface Gi0/1; shutdown; interface Gi0/2; shutdown");
    check(&only_by_c.build(), "blocked from d to 10.1.0.0/24 failures any => proved");
}

#[test]
fn without_the_tag_the_longest_path_is_the_one_taken() {
    check(&figure_1b().build(), "bounded from d to 10.1.0.0/24 hops 2 failures any => violated");
}

#[test]
fn ospf_beside_bgp_on_one_link_adds_nothing_to_the_cut() {
    check(
        &figure_1b().ospf("ad").build(),
        "reachable from d to 10.1.0.0/24 failures 1 ~> proved
         reachable from d to 10.1.0.0/24 failures 2 => violated a-b a-d",
    );
}

/// a reaches e by b, else by c, else by d. `filtering` drops what `rule` denies.
fn three_paths(filtering: &str, rule: &str) -> Lab {
    let lab = Lab::new("a-b a-c a-d b-e c-e d-e").lans("e").ospf("abcde");
    let filter = format!(
        "access-list 100 deny {rule}; access-list 100 permit ip any any
         interface Gi0/1; ip access-group 100 in"
    );
    lab.cost("a-c", 2).cost("a-d", 3).on(filtering, &filter)
}

#[test]
fn a_filter_on_the_second_of_three_paths_leaves_no_way_to_the_third() {
    let rule = "ip any 10.5.0.0 0.0.0.255";
    check(
        &three_paths("c", rule).build(),
        "reachable from a to 10.5.0.0/24 failures any => violated by 1
         no-blackhole from a to 10.5.0.0/24 failures any => violated by 1
         waypoint from a to 10.5.0.0/24 via [bd] failures any => proved
         waypoint from a to 10.5.0.0/24 via b failures 1 => proved
         waypoint from a to 10.5.0.0/24 via b failures any => violated by 2",
    );
    check(
        &three_paths("d", rule).build(),
        "reachable from a to 10.5.0.0/24 failures 1 => proved
         reachable from a to 10.5.0.0/24 failures any => violated by 2",
    );
}

#[test]
fn a_filter_on_one_port_spares_the_others() {
    check(
        &three_paths("c", "tcp any any eq 22").build(),
        "reachable from a to 10.5.0.0/24 tcp 22 failures 2 => violated by 1
         reachable from a to 10.5.0.0/24 tcp 80 failures 2 => proved
         reachable from a to 10.5.0.0/24 failures 2 => violated by 1
         waypoint from a to 10.5.0.0/24 tcp 22 via [bd] failures any => proved
         waypoint from a to 10.5.0.0/24 tcp via [bd] failures any => violated by 1",
    );
}

#[test]
fn a_failure_can_put_a_filtered_path_level_with_a_clean_one() {
    let lab = three_paths("c", "tcp any any eq 22").cost("a-d", 2);
    check(
        &lab.build(),
        "consistent from a to 10.5.0.0/24 tcp 22 failures any => violated by 1
         consistent from a to 10.5.0.0/24 tcp 80 failures any => proved",
    );
}
