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
    gateway_on_an_outward_lan
    isis_level_one
    isis_summary
    multihop_at_one_end
    next_hop_from_a_rib_group
    next_hop_from_a_table_map
    next_hop_of_a_static
    next_table
    nssa_default
    proxy_for_an_announced_gateway
    proxy_for_part_of_a_block
    resolution_policy
    session_over_a_static
    session_through_another_router
    single_hop_over_a_static
    static_through_a_classful_summary
    static_through_an_aggregate
}

#[test]
fn by_a_failure() {
    for fixture in [
        include_str!("bgp_next_hop_outdone.txt"),
        include_str!("community_from_an_import_policy.txt"),
        include_str!("equal_floating_statics.txt"),
        include_str!("leak_under_failures.txt"),
        include_str!("static_next_hop_outdone.txt"),
        include_str!("static_next_hop_outdone_with_a_neighbour.txt"),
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
fn a_neighbour_answers_for_a_gateway_that_only_it_has_a_route_to() {
    let network = Folder::new(include_str!("proxy_for_a_gateway.txt"));
    for engine in ["simulate", "auto", "smt"] {
        let verdicts = network.verdicts_with(&format!("--engine {engine}"));
        assert!(matches!(&verdicts[..], [only] if only.starts_with("violated")), "{verdicts:?}");
    }
}

#[test]
fn by_the_order_of_arrival() {
    assert_is_not_proved(&Folder::new(include_str!("static_over_a_tie.txt")));
}

#[test]
fn a_next_hop_from_a_rib_group_is_a_doubt_to_the_simulator() {
    let network = Folder::new(include_str!("next_hop_from_a_rib_group.txt"));
    let assertion = "assert reachable from r1 to 198.51.100.0/24 vrf B";
    network.write("n.intent", format!("{assertion}\nannounce 198.51.100.0/24 from 192.0.2.1"));
    let verdicts = network.verdicts_with("--engine simulate");
    assert!(matches!(&verdicts[..], [only] if only.starts_with("unknown")), "{verdicts:?}");
}

#[test]
fn by_neighbours_that_the_model_lacks() {
    assert_is_not_proved(&Folder::new(include_str!("neighbours_by_interface.txt")));
    assert_is_not_proved(&Folder::new(include_str!("discovered_neighbours.txt")));
}

#[test]
fn a_link_local_address_on_two_links_is_two_neighbours() {
    let verdicts = Folder::new(include_str!("one_link_local_address.txt")).verdicts_with("");
    assert!(verdicts[0].starts_with("violated"), "{verdicts:?}");
}

#[test]
fn a_neighbour_in_the_confederation_puts_its_member_in_the_path() {
    let network = Folder::new(
        r#"//- r.cfg
hostname r
interface GigabitEthernet0/1
 ip address 192.0.2.1 255.255.255.0
router bgp 65001
 bgp confederation identifier 100
 bgp confederation peers 65002
 neighbor 192.0.2.2 remote-as 65002
//- n.intent
assert route 198.51.100.0/24: absent or as-path "^\(65002\)"
assert route 198.51.100.0/24: not as-path "^\(65002\)"
"#,
    );
    let verdicts = network.verdicts_with("");
    assert!(verdicts[0] == "proved" && verdicts[1].starts_with("violated"), "{verdicts:?}");
}
