//! `announce`, and `why --to`.

use super::{FIRST, SECOND, two_providers};
use crate::support::{Lab, assert_has};

#[test]
fn an_announcement_carries_every_attribute() {
    let all = "router bgp 1; neighbor 2.2.2.2 send-community both";
    let network = two_providers().on("a", all).build();
    let sent = "community target:1:2 med 7 community 3:4 origin incomplete";
    network.write("net.intent", format!("announce 10.9.0.0/24 from {FIRST} {sent}"));
    let shown = network.run("why . a 10.9.0.0/24 --to b").stdout;
    for part in
        ["a sends 10.9.0.0/24 to b with path 64500", "MED: 7", "communities: 3:4 target:1:2"]
    {
        assert_has(&shown, part);
    }
    network.write("other.intent", format!("announce 10.9.0.0/24 from {SECOND}"));
    assert_has(&network.why("a 10.9.0.0/24"), "its origin is incomplete, against IGP");
}

#[test]
fn why_tells_what_holds_a_route_back_from_a_neighbour() {
    let filter = format!(
        "ip prefix-list OWN permit 10.7.0.0/24; router bgp 1; neighbor {SECOND} prefix-list OWN out"
    );
    let network = two_providers().on("b", &filter).build();
    let shown = network.run(&format!("why . a 10.1.0.0/24 --to {FIRST}")).stdout;
    assert_has(&shown, "a sends 10.1.0.0/24 to 192.0.2.1 (AS 64500) with path 1\n");
    let shown = network.run(&format!("why . b 10.1.0.0/24 --to {SECOND}")).stdout;
    assert_has(&shown, "b does not send 10.1.0.0/24 to 198.51.100.1 (AS 64501)");
    assert_has(&shown, "10.1.0.0/24 is not in this list");
    assert_has(&network.run("why . a 10.8.0.0/24 --to b").stdout, "it has no route for it");
    let wrong = network.run("why . a 10.1.0.0/24 --to 192.0.2.9");
    assert_eq!(wrong.status, 2);
    assert_has(&wrong.stderr, "did you mean `192.0.2.1`?");
}

#[test]
fn only_a_single_hop_session_keeps_to_its_link() {
    let outside = "interface Gi0/9; ip address 192.0.2.2 255.255.255.252; router bgp 1; neighbor 192.0.2.1 remote-as 64500";
    let lab = Lab::new("a-b").lans("b").ebgp("a-b", "").originate('b', 2).on("a", outside);
    let route = |lab: Lab| {
        let network = lab.build();
        network.write("net.intent", "announce 10.0.12.2/32 from 192.0.2.1");
        network.route("a", "10.2.0.0/24")
    };
    assert_eq!(route(lab.clone()), "bgp 20/0 10.0.12.2");
    assert_eq!(
        route(lab.clone().on("a", "router bgp 1; neighbor 10.0.12.2 ebgp-multihop 2")),
        "none"
    );
    assert_eq!(route(lab.on("a", "ip route 10.0.12.2 255.255.255.255 Null0")), "none");
}
