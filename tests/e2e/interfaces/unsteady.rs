//! Routes that are there with nothing announced, or seem to be, and that no interface may count on.

use super::{P, outsider, verdicts};
use crate::support::{Folder, Lab};

const CHAIN: [&str; 3] =
    ["a: always present", "b: eventually 1 present", "c: eventually 2 present"];

fn chain() -> Lab {
    Lab::new("a-b b-c").lans("a").ebgp("a-b b-c", "").originate('a', 1)
}

/// b learns 10.7.0.0/24 from a, unless a's external neighbour announces it.
fn fickle() -> Lab {
    let (lab, outside) = outsider(Lab::new("a-b b-c").ebgp("a-b", ""), 'a');
    let own = format!(
        "ip route 10.7.0.0 255.255.255.0 Null0 250; ip as-path access-list 1 permit ^$
         router bgp 1; network 10.7.0.0 mask 255.255.255.0; neighbor 10.0.12.2 filter-list 1 out
         neighbor {outside} prefix-list WATCHED in; neighbor {outside} weight 40000"
    );
    let watch = "route-map IF permit 10; match ip address prefix-list WATCHED";
    lab.on("ab", "ip prefix-list WATCHED permit 10.7.0.0/24").on("a", &own).on("b", watch)
}

#[test]
fn a_table_map_may_keep_a_route_out_of_the_table() {
    let lab = chain().on("c", "route-map T deny 10; router bgp 3; table-map T filter");
    assert_eq!(verdicts(&chain().build(), &CHAIN), "ppp");
    assert_eq!(verdicts(&lab.build(), &CHAIN), "ppu");
}

#[test]
fn a_default_route_on_a_condition_may_be_withdrawn() {
    let promise = ["on c: interface 0.0.0.0/0: eventually 1 present"];
    let by_bgp = (fickle().ebgp("b-c", ""), "router bgp 2; neighbor 10.0.23.3 default-originate");
    let by_ospf = (fickle().ospf("bc"), "router ospf 1; default-information originate always");
    for (lab, line) in [by_bgp, by_ospf] {
        assert_eq!(verdicts(&lab.clone().on("b", line).build(), &promise), "p", "{line}");
        let folder = lab.on("b", &format!("{line} route-map IF")).build();
        assert_eq!(verdicts(&folder, &promise), "u", "{line}");
    }
}

#[test]
fn a_next_hop_that_is_set_on_an_own_route_may_stop_resolving() {
    let lab = fickle().ebgp("b-c", "").on("b", "ip route 10.1.0.0 255.255.255.0 Null0");
    let network = "router bgp 2; network 10.1.0.0 mask 255.255.255.0";
    let promises = ["b: always protocol static", "c: eventually 1 present"];
    assert_eq!(verdicts(&lab.clone().on("b", network).build(), &promises), "pp");
    let set = format!("route-map HOP permit 10; set ip next-hop 10.7.0.1; {network} route-map HOP");
    assert_eq!(&verdicts(&lab.on("b", &set).build(), &promises)[1..], "u");
}

#[test]
fn a_third_partys_next_hop_must_be_one_that_the_receiver_can_use() {
    let with = |next_hop: &str, on_c: &str| {
        let fixture = format!(
            "//- a.cfg
             hostname a; interface Gi0/0; ip address 10.0.0.9 255.255.255.0
             ip route 10.1.0.0 255.255.255.0 Null0; route-map HOP permit 10; set ip next-hop {next_hop}
             router bgp 1; network 10.1.0.0 mask 255.255.255.0
             neighbor 10.0.0.1 remote-as 2; neighbor 10.0.0.1 route-map HOP out
             //- b.cfg
             hostname b; interface Gi0/0; ip address 10.0.0.1 255.255.255.0
             router bgp 2; neighbor 10.0.0.9 remote-as 1; neighbor 10.0.0.2 remote-as 3
             //- c.cfg
             hostname c; interface Gi0/0; ip address 10.0.0.2 {on_c}
             router bgp 3; neighbor 10.0.0.1 remote-as 2"
        );
        let lines = fixture.split([';', '\n']).map(|line| format!("{}\n", line.trim()));
        verdicts(&Folder::new(&lines.collect::<String>()), &CHAIN)
    };
    assert_eq!(with("10.0.0.9", "255.255.255.0"), "ppp");
    assert_eq!(with("10.0.0.2", "255.255.255.0"), "ppp");
    assert_eq!(with("10.0.0.9", "255.255.255.252"), "ppv");
    let secondary = "255.255.255.0; ip address 10.0.0.7 255.255.255.0 secondary";
    assert_eq!(with("10.0.0.7", secondary), "ppv");
}

#[test]
fn an_aggregate_and_its_rival_may_both_stay_out_of_the_table() {
    let lab = chain().on(
        "b",
        "ip route 10.1.0.0 255.255.255.252 Null0; ip prefix-list NONE deny 0.0.0.0/0 le 32
         router bgp 2; network 10.1.0.0 mask 255.255.255.252; neighbor 10.0.12.1 prefix-list NONE out
         aggregate-address 10.1.0.0 255.255.255.0",
    );
    let unusable =
        ["distance bgp 20 200 255", "distance bgp 255 200 200; neighbor 10.0.12.1 weight 40000"];
    let asserted = format!("on b: assert route {P}: present");
    let statements = ["b: always true", &asserted];
    assert_eq!(verdicts(&lab.build(), &statements), "pp");
    for lines in unusable {
        let folder = lab.clone().on("b", lines).build();
        assert_eq!(&verdicts(&folder, &statements)[1..], "u", "{lines}");
        assert_ne!(&verdicts(&folder, &CHAIN[..2])[1..], "p", "{lines}");
    }
}

#[test]
fn promises_of_the_greatest_time_do_not_bear_each_other_out() {
    let prefer = "route-map LP permit 10; set local-preference 200";
    let lab = Lab::new("a-b a-c b-c").lans("a").ebgp("a-b a-c b-c", "").originate('a', 1);
    let lab = lab.on("bc", prefer).on("b", "router bgp 2; neighbor 10.0.23.3 route-map LP in");
    let folder = lab.on("c", "router bgp 3; neighbor 10.0.23.2 route-map LP in").build();
    let promises = [
        CHAIN[0],
        "b: eventually 4294967295 through c and path-length = 2",
        "c: eventually 4294967295 present and not through b and path-length = 1",
    ];
    assert!(!verdicts(&folder, &promises)[1..].contains('p'));
}

#[test]
fn a_local_route_is_not_proved_absent() {
    let folder = chain().build();
    let statements = |device| {
        [
            format!("on {device}: interface 10.1.0.1/32: always absent"),
            format!("on {device}: assert route 10.1.0.1/32: absent"),
        ]
    };
    assert_eq!(verdicts(&folder, &statements("a").each_ref().map(String::as_str)), "uu");
    assert_eq!(folder.verdicts(), ["unknown", "unknown"]);
    folder.write("net.intent", &statements("b")[1]);
    assert_eq!(folder.verdicts(), ["proved"]);
}

#[test]
fn nothing_is_sent_to_a_neighbour_that_lacks_the_family() {
    let lab = Lab::new("a-b").lans("a").originate('a', 1).on("a", "neighbor 10.0.12.2 remote-as 2");
    let far_end = "router bgp 2; no bgp default ipv4-unicast; neighbor 10.0.12.1 remote-as 1";
    let folder = lab.on("b", far_end).build();
    folder.write("net.intent", format!("on a: assert export to b: not prefix in {P}"));
    for engine in ["auto", "smt", "modular"] {
        assert_eq!(folder.verdicts_with(&format!("--engine {engine}")), ["proved"], "{engine}");
    }
}
