//! What happens to a destination depends on the routes to other prefixes too.

use super::{check, ebgp};
use crate::support::Lab;

/// a reaches d by b, else by c.
fn square() -> Lab {
    Lab::new("a-b a-c b-d c-d").lans("d").ospf("abcd").cost("a-c", 2)
}

#[test]
fn a_longer_prefix_on_the_backup_path_takes_its_half() {
    check(
        &square().on("c", "ip route 10.4.0.128 255.255.255.128 Null0").build(),
        "reachable from a to 10.4.0.0/25 failures 1 => proved
         reachable from a to 10.4.0.0/24 failures 1 => violated by 1
         waypoint from a to 10.4.0.128/25 via b failures any => proved",
    );
}

#[test]
fn a_shorter_prefix_takes_over_when_the_longer_is_gone() {
    let lab = Lab::new("a-b a-c b-d c-d").lans("d").ospf("abd");
    let lab = lab.on("c", "ip route 10.4.0.0 255.255.0.0 10.0.34.4");
    let assertion = "waypoint from a to 10.4.0.0/24 via b failures any";
    check(&lab.build(), &format!("{assertion} => proved"));
    let with_default = lab.on("a", "ip route 0.0.0.0 0.0.0.0 10.0.13.3");
    check(&with_default.build(), &format!("{assertion} => violated by 1"));
}

#[test]
fn a_bgp_route_is_no_safer_than_the_route_to_its_next_hop() {
    let lab = square().on("d", "interface Gi0/0; no ip ospf 1 area 0");
    let lab = lab.ibgp("a-d b-d c-d").originate('d', 1);
    let assertion = "reachable from a to 10.4.0.0/24 failures 1";
    check(&lab.build(), &format!("{assertion} ~> proved"));
    let pinned = lab.on("a", "ip route 4.4.4.4 255.255.255.255 10.0.12.2");
    check(&pinned.build(), &format!("{assertion} ~> violated b-d"));
}

#[test]
fn another_contributor_keeps_an_aggregate_drawing_traffic() {
    let lab = ebgp("a-b b-d b-e", "", 'd');
    let lab = lab.on("b", "aggregate-address 10.4.0.0 255.254.0.0 summary-only");
    let assertion = "no-blackhole from a to 10.4.0.0/24 failures any";
    check(&lab.build(), &format!("{assertion} ~> proved"));
    check(&lab.lans("e").originate('e', 5).build(), &format!("{assertion} ~> violated b-d"));
}
