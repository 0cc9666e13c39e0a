//! The examples of ACORN (Raghunathan et al., 2022), and one for each abstraction that they leave
//! out. Its routers R1 to R7 are a to g.

use cfglint_tests::network::{Fabric, FatTree};
use itertools::Itertools;

use super::{Policy, REJECT, along, labs, proved_by, verdict};
use crate::support::{Folder, Lab};

const TAG: Policy = Policy(
    "route-map @ permit 10; set community 1:1 additive",
    "community C1 members 1:1; term TAG then community add C1",
);
const PREFER_TAGGED: Policy = Policy(
    "ip community-list standard C1 permit 1:1
     route-map @ permit 10; match community C1; set local-preference 200; route-map @ permit 20",
    "community C1 members 1:1; term TAG from community C1; term TAG then local-preference 200",
);
const ONLY_TAGGED: Policy = Policy(
    "ip community-list standard C1 permit 1:1; route-map @ permit 10; match community C1",
    "community C1 members 1:1; term TAG from community C1; term TAG then accept; term REST then reject",
);
const NOT_TAGGED: Policy = Policy(
    "ip community-list standard C1 permit 1:1
     route-map @ deny 10; match community C1; route-map @ permit 20",
    "community C1 members 1:1; term TAG from community C1; term TAG then reject",
);

const DIAMOND: &str = "a-b a-c b-d c-d";

/// The paper's routes go only the way of its arrows.
const BACKWARDS: &str = "d-b d-c";

/// Both examples start so: d prefers the route through c, which alone is tagged.
fn diamond(more_links: &str) -> [Lab; 3] {
    labs(&format!("{DIAMOND} {more_links}"), "", 'a')
        .map(|lab| along(along(lab, "a-c", TAG), "c-d", PREFER_TAGGED))
}

fn has_route(router: char) -> String {
    format!("on {router}: assert route 10.1.0.0/24: present")
}

#[test]
fn example_1_holds_whichever_route_is_chosen() {
    for lab in diamond("d-e") {
        assert_eq!(proved_by(&lab.build(), &has_route('e')), "any-route");
    }
}

#[test]
fn its_variant_needs_local_preference() {
    for lab in diamond("d-e") {
        let network = along(along(lab, BACKWARDS, REJECT), "d-e", ONLY_TAGGED).build();
        assert_eq!(proved_by(&network, &has_route('e')), "local-preference");
    }
}

/// By local preference alone, c could take the long way round, and leave d no tagged route.
#[test]
fn with_routes_going_both_ways_it_needs_path_length() {
    for lab in diamond("d-e") {
        let network = along(lab, "d-e", ONLY_TAGGED).build();
        assert_eq!(proved_by(&network, &has_route('e')), "path-length");
    }
}

#[test]
fn it_fails_if_the_tagged_route_is_the_one_dropped_or_a_link_fails() {
    for lab in diamond("d-e") {
        let network = along(lab.clone(), "d-e", NOT_TAGGED).build();
        assert_eq!(verdict(&network, &has_route('e')), "violated");
        let network = along(lab, "d-e", ONLY_TAGGED).build();
        let [with_tag, without] = ["community 1:1", "present"]
            .map(|claim| format!("on d: assert route 10.1.0.0/24: {claim} failures 1"));
        assert_eq!(verdict(&network, &without), "proved");
        assert_eq!(verdict(&network, &with_tag), "violated");
        let found = network.verdicts();
        assert!(found == ["violated a-c"] || found == ["violated c-d"], "{found:?}");
    }
}

#[test]
fn example_2_holds_as_both_branches_carry_the_same_tag() {
    for lab in diamond("d-e d-f e-g f-g") {
        let lab = along(lab, "e-g", NOT_TAGGED);
        let network = along(lab.clone(), "f-g", ONLY_TAGGED).build();
        assert_eq!(proved_by(&network, &has_route('g')), "any-route");
        assert_eq!(verdict(&along(lab, "f-g", NOT_TAGGED).build(), &has_route('g')), "violated");
    }
}

#[test]
fn a_choice_by_med_needs_med() {
    let low = Policy("route-map @ permit 10; set metric 10", "term MED then metric 10");
    let high = Policy("route-map @ permit 10; set metric 20", "term MED then metric 20");
    for lab in labs(DIAMOND, "b2 c2", 'a') {
        let network = along(along(lab, "b-d", high), "c-d", low).build();
        assert_eq!(proved_by(&network, "on d: assert route 10.1.0.0/24: through c"), "med");
    }
}

#[test]
fn a_choice_by_router_id_needs_the_exact_encoding_and_one_by_age_may_go_either_way() {
    let through = |router| format!("on d: assert route 10.1.0.0/24: through {router}");
    for lab in labs(DIAMOND, "", 'a') {
        assert_eq!(verdict(&lab.build(), &through('b')), "violated");
        assert_eq!(verdict(&lab.build(), &through('c')), "violated");
        let junos = "protocols bgp path-selection external-router-id";
        let network = lab.either("d", "bgp bestpath compare-routerid", junos).build();
        assert_eq!(proved_by(&network, &through('b')), "exact");
    }
}

/// r1 has the destination, r2 is in its pod, and r7 and r8 are the last pod's top-of-rack routers.
fn fat_trees(fabric: Fabric) -> [Folder; 2] {
    [false, true].map(|is_junos| {
        let (mut network, folder) = (FatTree { pods: 4 }.network(fabric), Folder::new(""));
        network.routers.iter_mut().for_each(|router| router.is_junos = is_junos);
        network.files().write(folder.path()).unwrap();
        folder
    })
}

#[test]
fn a_valley_free_fat_tree_reaches_all_racks_by_no_valley() {
    for network in fat_trees(Fabric::ValleyFree) {
        for claim in ["present", "not community 1:3", "path-length <= 4"] {
            let assertion = format!("on r[2-8]: assert route 10.1.0.0/24: {claim}");
            assert_eq!(proved_by(&network, &assertion), "any-route", "{claim}");
        }
        let after = |count| format!("on r8: assert route 10.1.0.0/24: present failures {count}");
        assert_eq!([1, 2].map(|count| verdict(&network, &after(count))), ["proved", "violated"]);
    }
}

#[test]
fn without_the_policy_only_path_length_rules_valleys_out() {
    for network in fat_trees(Fabric::ShortestPath) {
        let assertion = "on r8: assert route 10.1.0.0/24: path-length <= 4";
        assert_eq!(proved_by(&network, assertion), "path-length");
    }
}

#[test]
fn in_the_buggy_one_the_last_pod_is_cut_off() {
    for network in fat_trees(Fabric::Buggy) {
        let of =
            |rack| verdict(&network, &format!("on r{rack}: assert route 10.1.0.0/24: present"));
        assert_eq!([2, 6, 7, 8].map(of).iter().join(" "), "proved proved violated violated");
    }
}
