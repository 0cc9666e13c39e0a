use super::{counterexample, deny, ladder, square, switch, told};
use crate::support::{Lab, assert_has};
use crate::topology::layer1;

const VIA: &str = "assert waypoint from a to 10.4.0.0/24 via";

#[test]
fn every_equal_cost_branch_must_cross_it() {
    for junos in ["", "abcd"] {
        let network = square(junos).build();
        assert_eq!(network.verdict(&format!("{VIA} [bc] failures any")), "proved");
        assert_eq!(network.verdict(&format!("{VIA} b")), "violated");
        assert_eq!(counterexample(&network)["path"], serde_json::json!(["a", "c", "d"]));
        let told = told(&network);
        assert_has(&told, "traffic from a reaches 10.4.0.0/24 without crossing b");
        assert_has(&told, "sends the packet to c, as well as to b");
    }
}

#[test]
fn the_cost_that_steers_traffic_away_is_blamed() {
    for (junos, line) in [("", "ip ospf cost 10"), ("abcd", "metric 10")] {
        let network = square(junos).cost("b-d", 10).build();
        assert_eq!(network.verdict(&format!("{VIA} b")), "violated");
        let told = told(&network);
        assert_has(&told, &format!("{line}: b:"));
        assert_has(&told, "in OSPF, a → b → d costs 11 and a → c → d costs 2");
    }
}

#[test]
fn a_backup_path_may_bypass_it() {
    let lab = square("").cost("a-c", 10);
    let network = lab.build();
    assert_eq!(network.verdict(&format!("{VIA} b")), "proved");
    assert_eq!(network.verdict(&format!("{VIA} b failures 1")), "violated a-b");
    assert_has(&told(&network), "sends the packet to c instead");
    assert_has(&told(&network), "with nothing down: a → b → d ✓");
    assert_eq!(network.verdict(&format!("{VIA} b device-failures 1")), "violated [b]");

    let network = lab.on("c", &deny("tcp any any eq 22", 1)).build();
    let ssh = "assert waypoint from a to 10.4.0.0/24 tcp 22 via b failures any";
    assert_eq!(network.verdict(ssh), "proved", "a packet that is dropped bypasses nothing");
    assert_eq!(network.verdict(&ssh.replace("22", "22-23")), "violated a-b");
    assert_eq!(counterexample(&network)["packet"]["port"], 23);
}

#[test]
fn a_static_route_is_blamed() {
    let lab = square("").cost("a-c", 10).on("a", "ip route 10.4.0.128 255.255.255.128 10.0.13.3");
    let network = lab.build();
    assert_eq!(network.verdict(&format!("{VIA} b")), "violated");
    assert_has(
        &told(&network),
        "10.0.13.3: a's static route for 10.4.0.128/25 sends the packet to c",
    );
}

#[test]
fn a_chain_is_crossed_in_order_and_both_ends_count() {
    let network = Lab::new("a-b b-c c-d").lans("d").ospf("abcd").build();
    assert_eq!(network.verdict(&format!("{VIA} a via b via d failures any")), "proved");
    assert_eq!(network.verdict(&format!("{VIA} [bc] via [bc]")), "proved");
    assert_eq!(network.verdict(&format!("{VIA} b via b")), "violated");
    assert_eq!(network.verdict(&format!("{VIA} c via b")), "violated");
    assert_has(&told(&network), "without crossing b after c");
}

#[test]
fn the_one_bad_path_of_many_is_found_and_replayed() {
    let network = ladder(12);
    let via = "assert waypoint from r0-0 to 10.200.0.0/24 via";
    assert_eq!(network.verdict(&format!("{via} r3-* via r9-*")), "proved");
    assert_eq!(network.verdict(&format!("{via} r1-0")), "violated");
    assert_has(&network.run("check").stdout, "--path 'r0-0,r1-1,r2-0,");
    let astray = network.run("trace . --from r0-0 --to 10.200.0.10 --path r0-0,r2-0");
    assert_has(&astray.stderr, "no path of this packet begins r0-0 → r2-0");
}

#[test]
fn a_switch_counts_where_the_frame_must_cross_it() {
    let network = Lab::new("a-d").lans("d").ospf("ad").build();
    for name in ["s", "t", "u"] {
        network.write(&format!("{name}.cfg"), switch(name));
    }
    network.write("net.intent", format!("{VIA} s"));
    assert_has(
        &network.told("invalid-intent"),
        "only switches frames, and its cables are not known",
    );
    network.write("net.intent", "");

    let mut cables = vec![("a", 4, "s", 1), ("s", 2, "t", 1), ("t", 2, "d", 1), ("t", 3, "u", 1)];
    network.write("layer1_topology.json", layer1(&cables));
    assert_eq!(network.verdict(&format!("{VIA} s via t via d failures any")), "proved");
    assert_eq!(network.verdict(&format!("{VIA} t via s")), "violated");
    assert_eq!(network.verdict(&format!("{VIA} u")), "violated");

    cables.push(("u", 2, "s", 3));
    network.write("layer1_topology.json", layer1(&cables));
    assert_eq!(network.verdict(&format!("{VIA} s via t failures any")), "proved");
    assert_eq!(network.verdict(&format!("{VIA} u")), "unknown", "spanning tree decides");
}

#[test]
fn a_bypass_over_an_unmodelled_line_is_unknown() {
    let lab = square("").on("c", "route-map P permit 10; interface Gi0/1; ip policy route-map P");
    assert_eq!(lab.build().verdict(&format!("{VIA} b")), "unknown");
    assert_eq!(lab.build().verdict(&format!("{VIA} c")), "violated");
}
