//! What `scenarios` decides where no graph could, and what is said when a search is cut short.

use super::{FAVOUR, check, ebgp, policy};
use crate::support::{Folder, assert_has};

/// Rings of `size` routers side by side, with a rung between each two. r0 has the LAN 10.200.0.0/24.
fn ladder(size: usize, protocol: impl Fn(usize, &[(usize, String)]) -> String) -> Folder {
    let rails = (0..2 * size).map(|at| (at, at / size * size + (at + 1) % size));
    let links: Vec<_> = rails.chain((0..size).map(|at| (at, at + size))).collect();
    let config = |router: usize| {
        let mut text = format!("//- r{router}.cfg\nhostname r{router}\n");
        let mut neighbors = Vec::new();
        for (link, &(a, b)) in
            links.iter().enumerate().filter(|(_, (a, b))| router == *a || router == *b)
        {
            let (near, far, other) = if router == a { (1, 2, b) } else { (2, 1, a) };
            text +=
                &format!("interface Gi0/{link}\n ip address 10.1.{link}.{near} 255.255.255.252\n");
            neighbors.push((other, format!("10.1.{link}.{far}")));
        }
        if router == 0 {
            text += "interface Gi1/0\n ip address 10.200.0.1 255.255.255.0\n";
        }
        text + &protocol(router, &neighbors)
    };
    Folder::new(&(0..2 * size).map(config).collect::<String>())
}

fn ospf(_: usize, _: &[(usize, String)]) -> String {
    "router ospf 1\n network 10.0.0.0 0.255.255.255 area 0\n".into()
}

fn bgp(router: usize, neighbors: &[(usize, String)]) -> String {
    let line =
        |(far, address): &(usize, String)| format!(" neighbor {address} remote-as {}\n", far + 1);
    let lines: String = neighbors.iter().map(line).collect();
    format!("router bgp {}\n network 10.200.0.0 mask 255.255.255.0\n{lines}", router + 1)
}

/// There are some 12,000 scenarios, and every router has three links.
#[test]
fn it_proves_for_three_failures_of_forty_links() {
    for network in [ladder(14, ospf), ladder(14, bgp)] {
        network.write(
            "net.intent",
            "assert reachable from r3 to 10.200.0.0/24 failures 2
             assert no-blackhole from r3 to 10.200.0.0/24 failures 3
             assert reachable from r3 to 10.200.0.0/24 failures 3",
        );
        let verdicts = network.verdicts_with("--select assertion-violated --engine scenarios");
        assert_eq!(verdicts[..2], ["proved", "proved"]);
        assert_eq!(verdicts[2].split(' ').count(), 4, "{}", verdicts[2]);
    }
}

#[test]
fn a_timeout_is_unknown_and_says_how_far_it_got() {
    let network = ladder(40, bgp);
    network.write("net.intent", "assert loop-free from r20 to 10.200.0.0/24 failures any");
    let run = network.run("check --select assertion-unknown --engine scenarios --timeout 1");
    assert_eq!(run.status, 1);
    assert_has(&run.stdout, "the time limit of 1 s ran out");
    assert_has(&run.stdout, "1 assertion: 1 unknown");
}

/// With its own link up, c heeds nobody else. Without it, a, b and c each prefer the next.
#[test]
fn routes_that_stop_settling_after_a_failure_are_not_proved() {
    let mut lab = ebgp("a-b b-c a-c a-d b-d c-d c-e d-e", "", 'd');
    for (link, next) in [("a-b", 2), ("b-c", 3), ("c-a", 1)] {
        let only = "ip as-path access-list 1 permit";
        lab =
            policy(lab, link, "in", &["permit; match as-path 1; set local-preference 200", "deny"]);
        lab = lab.on(&link[..1], &format!("{only} ^{next}_4$"));
    }
    let network = policy(lab, "c-e", "in", &["permit; set local-preference 300"]).build();
    check(
        &network,
        "reachable from a to 10.4.0.0/24 => proved
         loop-free from a to 10.4.0.0/24 failures 1 => unknown",
    );
}

/// a and b each prefer the other, and whichever is first stays.
#[test]
fn nor_is_what_holds_in_only_one_of_two_stable_states() {
    let mut lab = ebgp("a-b a-d b-d", "", 'd');
    lab = policy(policy(lab, "a-b", "in", &[FAVOUR]), "b-a", "in", &[FAVOUR]);
    let network = lab.build();
    check(&network, "reachable from a to 10.4.0.0/24 failures 1 ~> proved");
    check(&network, "bounded from a to 10.4.0.0/24 hops 1 => unknown");
    check(&network, "bounded from a to 10.4.0.0/24 hops 1 failures 1 ~> violated a-d");
}

/// The session with c casts doubt on all of the LAN's routes, though none could come by way of c.
#[test]
fn a_failure_that_only_lifts_a_doubt_is_tried() {
    let checks_sources = "interface GigabitEthernet0/1; ip verify unicast source reachable-via rx";
    let network = ebgp("a-b a-c", "", 'a').on("c", checks_sources).build();
    check(
        &network,
        "blocked from b to 10.1.0.0/24 => unknown
         blocked from b to 10.1.0.0/24 failures 2 ~> violated a-c
         blocked from b to 10.1.0.0/24 device-failures 1 ~> violated by 1",
    );
}
