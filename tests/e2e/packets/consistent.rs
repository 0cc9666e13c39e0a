use serde_json::json;

use super::{counterexample, deny, square, told};
use crate::support::{Lab, assert_has};

const CONSISTENT: &str = "assert consistent from a to 10.4.0.0/24";

#[test]
fn a_filter_on_one_branch_splits_a_packets_fate() {
    let junos = "firewall family inet filter GUARD term SSH from protocol tcp
        firewall family inet filter GUARD term SSH from destination-port 22
        firewall family inet filter GUARD term SSH then discard
        firewall family inet filter GUARD term REST then accept
        interfaces ge-0/0/1 unit 0 family inet filter input GUARD";
    for vendors in ["", "abc"] {
        let lab = square(vendors).either("c", &deny("tcp any any eq 22", 1), junos);
        let network = lab.build();
        assert_eq!(network.verdict(&format!("{CONSISTENT} udp failures any")), "proved");
        assert_eq!(network.verdict(CONSISTENT), "violated");
        assert_has(
            &told(&network),
            "delivered on one equal-cost path, but on another it is dropped at c",
        );
        assert_has(&told(&network), "GUARD drops the packet here");
        let found = counterexample(&network);
        assert_eq!((&found["packet"]["port"], &found["path"]), (&json!(22), &json!(["a", "c"])));
        assert_eq!(found["other"]["path"], json!(["a", "b", "d"]));

        let both = lab.either("b", &deny("tcp any any eq 22", 1), junos).build();
        assert_eq!(both.verdict(&format!("{CONSISTENT} failures any")), "proved");
    }
}

#[test]
fn the_branches_may_appear_only_after_a_failure() {
    let lab = Lab::new("a-b a-c b-d c-d a-d").lans("d").ospf("abcd");
    let network = lab.on("d", &deny("icmp any any", 2)).build();
    assert_eq!(network.verdict(CONSISTENT), "proved");
    assert_eq!(network.verdict(&format!("{CONSISTENT} failures 2")), "violated a-d");
}

#[test]
fn a_branch_that_loops_is_lost() {
    let network = square("").on("c", "ip route 10.4.0.0 255.255.255.0 10.0.13.1").build();
    assert_eq!(network.verdict(CONSISTENT), "violated");
    assert_has(&told(&network), "on another it loops between a and c");
}
