//! Assertions that are broken only by way of another prefix's routes, or of a rare feature. Each
//! network's one assertion holds on the simulator with nothing announced and nothing failed.

use crate::support::Folder;

#[track_caller]
fn assert_is_not_proved(network: &Folder) {
    for engine in ["smt", "auto"] {
        let verdicts = network.verdicts_with(&format!("--engine {engine}"));
        assert!(!verdicts.is_empty() && verdicts.iter().all(|own| own != "proved"), "{verdicts:?}");
    }
}

/// It is proved once the neighbours keep quiet.
macro_rules! by_an_announcement {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            let network = Folder::new(include_str!(concat!(stringify!($name), ".txt")));
            assert_is_not_proved(&network);
            network.write("quiet.intent", "assume external sends absent");
            let verdicts = network.verdicts_with("--engine smt");
            assert!(verdicts.iter().all(|own| own == "proved"), "{verdicts:?}");
        }
    )*};
}

by_an_announcement! {
    classful_summary
    classful_summary_for_packets
    condition_on_an_aggregate
    confederation
    eigrp_summary
    eigrp_summary_for_packets
    external_path_behind_a_copy
    floating_static
    further_paths
    isis_level_one
    isis_summary
    multihop_at_one_end
    next_hop_from_a_table_map
    next_hop_of_a_static
    next_table
    nssa_default
    resolution_policy
    session_over_a_static
    session_through_another_router
    static_through_a_classful_summary
    static_through_an_aggregate
}

#[test]
fn by_a_failure() {
    for fixture in [
        include_str!("community_from_an_import_policy.txt"),
        include_str!("equal_floating_statics.txt"),
        include_str!("leak_under_failures.txt"),
    ] {
        let verdicts = Folder::new(fixture).verdicts_with("--engine smt");
        assert!(matches!(&verdicts[..], [only] if only.starts_with("violated")), "{verdicts:?}");
    }
}

#[test]
fn by_a_dynamic_neighbour() {
    for fixture in [
        include_str!("caller_as_a_client.txt"),
        include_str!("caller_with_a_local_as.txt"),
        include_str!("caller_with_an_unknown_line.txt"),
        include_str!("caller_within_the_as.txt"),
    ] {
        assert_is_not_proved(&Folder::new(fixture));
    }
}

#[test]
fn by_a_line_that_is_not_modelled() {
    assert_is_not_proved(&Folder::new(include_str!("unsure_local_as.txt")));
}

#[test]
fn a_leaked_route_keeps_its_origin() {
    assert_is_not_proved(&Folder::new(include_str!("origin_of_a_leaked_route.txt")));
}

#[test]
fn the_simulator_and_smt_agree_on_the_sender_of_a_rip_route() {
    let network = Folder::new(include_str!("sender_of_a_rip_route.txt"));
    assert_eq!(network.verdicts_with("--engine smt"), ["proved"]);
    let why = network.run("why . r1 10.9.0.0/24 --to 192.0.2.1").stdout;
    assert!(why.contains("rejects"), "{why}");
}

#[test]
fn by_the_order_of_arrival() {
    assert_is_not_proved(&Folder::new(include_str!("static_over_a_tie.txt")));
}
