//! iBGP, interior protocols, default routes, and what the engine does not follow.

use super::{check, outsider, verdicts};
use crate::support::{Lab, assert_has};

const ARRIVES: [&str; 1] = ["*: eventually distance present"];

/// a, b and c are AS 1, with OSPF. e is outside it, and originates its LAN.
fn backbone(sessions: &str) -> Lab {
    Lab::new("e-a a-b b-c").lans("e").ospf("abc").ebgp("e-a", "").ibgp(sessions).originate('e', 5)
}

const FROM_E: [&str; 1] = ["interface 10.5.0.0/24: eventually distance present"];

#[test]
fn an_ibgp_route_needs_its_next_hop() {
    let lab = backbone("a-b a-c b-c");
    let folder = lab.build();
    assert_eq!(verdicts(&folder, &FROM_E), "v");
    assert_has(&folder.told("interface-inductive"), "has no route to its next hop, 10.0.15.5");
    let own = "router bgp 1; neighbor 2.2.2.2 next-hop-self; neighbor 3.3.3.3 next-hop-self";
    assert_eq!(verdicts(&lab.clone().on("a", own).build(), &FROM_E), "p");
    let passive = "interface GigabitEthernet0/5; ip ospf 1 area 0";
    assert_eq!(verdicts(&lab.on("a", passive).build(), &FROM_E), "p");
}

#[test]
fn only_a_reflector_passes_an_ibgp_route_on() {
    let lab = backbone("a-b b-c").on("a", "router bgp 1; neighbor 2.2.2.2 next-hop-self");
    let folder = lab.build();
    assert_eq!(verdicts(&folder, &FROM_E), "v");
    assert_has(&folder.told("interface-inductive"), "from another iBGP peer");
    let reflects = "router bgp 1; neighbor 3.3.3.3 route-reflector-client";
    assert_eq!(verdicts(&lab.on("b", reflects).build(), &FROM_E), "p");
}

#[test]
fn a_session_that_an_outsider_can_take_down_promises_no_route() {
    let lab = Lab::new("a-b b-c")
        .lans("a")
        .ospf("abc")
        .ibgp("a-c")
        .on("a", "interface GigabitEthernet0/0; no ip ospf 1 area 0");
    let lab = lab.originate('a', 1).on("c", "interface Gi0/9; ip address 192.0.2.2 255.255.255.252; router bgp 1; neighbor 192.0.2.1 remote-as 64500");
    let (folder, statements) = (lab.build(), ["a: always present", "c: eventually 1 present"]);
    assert_eq!(verdicts(&folder, &statements), "pu");
    let story = folder.told("interface-inductive");
    assert_has(&story, "covers 1.1.1.1 or 3.3.3.3 may take this session down");
    assert_has(&story, "filter what external neighbours send for 1.1.1.1 and 3.3.3.3");
    assert_eq!(
        verdicts(&folder, &[statements[0], statements[1], "assume external sends absent"]),
        "pp"
    );
}

#[test]
fn an_interior_route_takes_a_step_for_each_hop() {
    for junos in ["", "abc"] {
        let folder = Lab::new("a-b b-c").junos(junos).lans("a").ospf("abc").build();
        assert_eq!(
            verdicts(&folder, &["c: absent until 2 protocol ospf and origin a and through b"]),
            "p"
        );
        assert_eq!(verdicts(&folder, &["c: eventually 1 present", "b: always present"]), "vv");
        assert_eq!(verdicts(&folder, &ARRIVES), "p");
    }
}

#[test]
fn a_route_goes_from_an_interior_protocol_into_bgp() {
    let lab = Lab::new("a-b b-c c-d").lans("a").ospf("ab").ebgp("b-c c-d", "");
    let folder = lab.on("b", "router bgp 2; redistribute ospf 1").build();
    assert_eq!(
        verdicts(&folder, &["*: absent until distance origin a", "d: eventually 3 through b"]),
        "pu"
    );
    assert_eq!(
        verdicts(&folder, &["*: absent until distance origin a", "d: eventually 2 present"]),
        "pv"
    );
}

#[test]
fn routes_from_bgp_into_an_interior_protocol_are_not_followed() {
    let lab = Lab::new("a-b b-c").lans("a").ospf("bc").ebgp("a-b", "").originate('a', 1);
    let folder = lab.on("b", "router ospf 1; redistribute bgp 2 subnets").build();
    let checked =
        check(&folder, &["c: always absent", "on c: assert route 10.1.0.0/24: absent"], "auto");
    assert_has(
        checked["assertions"][0]["reason"].as_str().unwrap(),
        "what an interior protocol does",
    );
    assert_eq!(checked["assertions"][1]["verdict"], "violated");
}

#[test]
fn a_made_up_default_route_starts_on_its_sender() {
    let lab = Lab::new("a-b b-c")
        .ebgp("a-b b-c", "")
        .on("a", "router bgp 1; neighbor 10.0.12.2 default-originate");
    let statements = ["on {b,c}: interface 0.0.0.0/0: absent until distance origin a"];
    assert_eq!(verdicts(&lab.build(), &statements), "p");
    assert_eq!(verdicts(&lab.build(), &["on c: interface 0.0.0.0/0: always absent"]), "v");
}

#[test]
fn an_aggregate_that_an_outsider_can_bring_to_life_is_not_taken_to_be_absent() {
    let lab = Lab::new("a-b")
        .ebgp("a-b", "")
        .on("a", "router bgp 1; aggregate-address 20.0.0.0 255.0.0.0");
    let absent =
        ["interface 20.0.0.0/8: always absent", "assume external sends prefix in 20.0.0.0/8 ge 9"];
    assert_eq!(verdicts(&lab.build(), &absent[..1]), "p");
    assert_eq!(verdicts(&outsider(lab, 'b').0.build(), &absent), "u");
}

#[test]
fn a_line_that_is_not_modelled_leaves_a_promise_unknown() {
    let lab = Lab::new("a-b").lans("a").ebgp("a-b", "").originate('a', 1).on("b", "router odr");
    let checked = check(&lab.build(), &ARRIVES, "modular");
    assert_has(checked["assertions"][0]["reason"].as_str().unwrap(), "cfglint does not model");
}

#[test]
fn a_hidden_bgp_route_is_sent_though_the_table_has_another() {
    let lab = Lab::new("a-b b-c").lans("a").ebgp("a-b b-c", "").originate('a', 1);
    let folder = lab.on("b", "ip route 10.1.0.0 255.255.255.0 Null0").build();
    assert_eq!(
        verdicts(&folder, &["b: always protocol static", "c: always absent or origin b"]),
        "pv"
    );
}
