use super::{deny, square, switch, told};
use crate::support::{Lab, assert_has};

const PREFER: &str = "assert prefer from a to 10.4.0.0/24";

#[test]
fn the_first_path_that_is_up_is_taken() {
    for junos in ["", "abcd"] {
        let network = square(junos).cost("a-c", 10).build();
        let any = "failures any device-failures 2";
        assert_eq!(network.verdict(&format!("{PREFER} path a b d path a c d {any}")), "proved");
        assert_eq!(network.verdict(&format!("{PREFER} path a b d {any}")), "proved");
        assert_eq!(network.verdict(&format!("{PREFER} path a c d path a b d")), "violated");
        assert_has(&told(&network), "takes a → b → d instead of a → c → d");
        assert_has(&told(&network), "costs 10 in OSPF");
    }
}

#[test]
fn sharing_the_load_is_no_preference() {
    let network = square("").build();
    assert_eq!(network.verdict(&format!("{PREFER} path a b d path a c d")), "violated");
    assert_eq!(network.verdict(&format!("{PREFER} path a [bc] d failures any")), "proved");
}

#[test]
fn a_later_path_is_judged_once_the_earlier_are_down() {
    let lab = Lab::new("a-d a-b b-d a-c c-d").lans("d").ospf("abcd");
    let network = lab.cost("a-b", 5).build();
    let paths = format!("{PREFER} path a d path a b d");
    assert_eq!(network.verdict(&paths), "proved");
    assert_eq!(network.verdict(&format!("{paths} failures 2")), "violated a-d");
}

#[test]
fn the_local_preference_that_wins_is_blamed() {
    let lab = Lab::new("a-b a-c b-d c-d").lans("d").ebgp("a-b a-c b-d c-d", "").originate('d', 4);
    let lab = lab.on(
        "a",
        "route-map UP permit 10; set local-preference 200
         router bgp 1; neighbor 10.0.13.3 route-map UP in",
    );
    let network = lab.build();
    assert_eq!(network.verdict(&format!("{PREFER} path a c d path a b d failures 2")), "proved");
    assert_eq!(network.verdict(&format!("{PREFER} path a b d")), "violated");
    assert_has(&told(&network), "its local preference is 100, against 200");
    assert_has(&told(&network), "route-map UP permit 10: this changes");
}

#[test]
fn a_path_that_is_up_must_deliver() {
    let network = square("").cost("a-c", 10).on("b", &deny("udp any any eq 53", 1)).build();
    assert_eq!(network.verdict(&format!("{PREFER} tcp path a b d")), "proved");
    assert_eq!(network.verdict(&format!("{PREFER} path a b d")), "violated");
    assert_has(&told(&network), "is dropped at b, although a → b → d is up");
    assert_eq!(network.verdict(&format!("{PREFER} tcp path a b")), "violated");
    assert_has(&told(&network), "the packet goes on from b");
}

#[test]
fn a_path_that_is_shut_down_is_not_up() {
    let network = square("").on("b", "interface Gi0/4; shutdown").build();
    assert_eq!(network.verdict(&format!("{PREFER} path a b d path a c d")), "proved");
}

#[test]
fn each_source_has_its_own_paths() {
    let network = square("").build();
    let paths = "to 10.4.0.0/24 path b d path c d path b a c d failures any";
    assert_eq!(network.verdict(&format!("assert prefer from [bc] {paths}")), "proved");
    assert_eq!(network.verdict(&format!("assert prefer {paths}")), "proved");
}

#[test]
fn a_path_that_no_packet_could_take_is_invalid() {
    let network = square("").build();
    network.write("s.cfg", switch("s"));
    for (words, word, message) in [
        ("from a to 10.4.0.0/24 path a d", "d", "`a` is next to b and c"),
        ("from a to 10.4.0.0/24 path a s b d", "s", "a path lists routers"),
        ("from a to 10.4.0.0/24 path b d", "b", "a path begins with the source's router: a"),
        ("from [ab] to 10.4.0.0/24 path b d", "[ab]", "also starts at a, where no path begins"),
    ] {
        network.write("net.intent", format!("assert prefer {words}"));
        assert_eq!(network.findings(), [format!("invalid-intent: {word}")]);
        assert_has(&network.told("invalid-intent"), message);
    }
}

#[test]
fn a_preference_is_traced_to_the_border_that_sets_it() {
    let lab = Lab::new("a-b a-c b-c b-d c-d").lans("d").ospf("abc").ibgp("a-b a-c b-c");
    let lab = lab.ebgp("b-d c-d", "b1 c1").originate('d', 4);
    let lab =
        lab.on("b", "router bgp 1; neighbor 1.1.1.1 next-hop-self; neighbor 3.3.3.3 next-hop-self");
    let lab = lab.on(
        "c",
        "route-map UP permit 10; set local-preference 200; router bgp 1
         neighbor 10.0.34.4 route-map UP in; neighbor 1.1.1.1 next-hop-self; neighbor 2.2.2.2 next-hop-self",
    );
    let network = lab.build();
    assert_eq!(network.verdict(&format!("{PREFER} path a b d")), "violated");
    let told = told(&network);
    assert_has(
        &told,
        "c.cfg: route-map UP permit 10: c leaves the winning path with local preference 200",
    );
    assert_has(&told, "nor does b's iBGP route for 10.4.0.0/24 lead to d");
    assert_has(&told, "on b, give the path through d the highest local preference");
}

#[test]
fn what_keeps_the_route_off_the_path_is_blamed() {
    let lab = Lab::new("a-b a-c b-d c-d").lans("d").ebgp("a-b a-c b-d c-d", "").originate('d', 4);
    let filter = "route-map NONE deny 10; router bgp 2; neighbor 10.0.24.4 route-map NONE in";
    let passive = square("").on("b", "router ospf 1; passive-interface GigabitEthernet0/4");
    for (lab, blame) in [(lab.on("b", filter), "rejects 10.4.0.0/24 here"), (passive, "is passive")]
    {
        let network = lab.build();
        assert_eq!(network.verdict(&format!("{PREFER} path a b d")), "violated");
        assert_has(&told(&network), blame);
    }
}

#[test]
fn an_isis_metric_is_blamed() {
    let mut lab = Lab::new("a-b a-c b-d c-d").lans("d");
    for (router, ports) in [("a", "23"), ("b", "14"), ("c", "14"), ("d", "023")] {
        let net =
            format!("router isis; net 49.0001.0000.0000.000{router}.00; is-type level-2-only");
        lab = ports.chars().fold(lab.on(router, &net), |lab, port| {
            lab.on(router, &format!("interface GigabitEthernet0/{port}; ip router isis"))
        });
    }
    let network = lab.on("a", "interface GigabitEthernet0/2; isis metric 30").build();
    assert_eq!(network.verdict(&format!("{PREFER} path a b d")), "violated");
    assert_has(&told(&network), "isis metric 30: a:GigabitEthernet0/2 costs 30 in IS-IS");
}
