//! Seeded edits to small networks, against every scenario's routing tables.

use std::collections::BTreeMap;
use std::net::Ipv4Addr;

use fastrand::Rng;
use serde_json::Value;

use super::{Versions, list, text};
use crate::support::Lab;

const SHAPES: [&str; 4] =
    ["a-b b-c c-d a-d", "a-b b-c a-c c-d", "a-b b-c c-d a-d a-c", "a-b b-c c-d"];

fn number(router: char) -> u32 {
    router as u32 - 96
}

/// Both ends of one of the links, in either order.
fn ends(rng: &mut Rng, links: &[&str]) -> (char, char) {
    let link = rng.choice(links).unwrap().as_bytes();
    let (a, b) = (link[0] as char, link[2] as char);
    if rng.bool() { (a, b) } else { (b, a) }
}

/// One router, and some lines for it.
fn edit(rng: &mut Rng, links: &[&str], is_ebgp: bool) -> (String, String) {
    let (near, far) = ends(rng, links);
    let (gateway, port) =
        (Lab::address(far, near), format!("interface GigabitEthernet0/{}", number(far)));
    let lan = format!("10.{}.0.0", rng.choice([1, 4, 9]).unwrap());
    let bgp = format!("router bgp {}", if is_ebgp { number(near) } else { 1 });
    let peer = if is_ebgp { gateway.clone() } else { vec![number(far).to_string(); 4].join(".") };
    let (name, direction) = (format!("M{}", rng.u32(..)), if rng.bool() { "in" } else { "out" });
    let route_map = |then: &str| {
        format!(
            "ip prefix-list {name} permit {lan}/24; route-map {name} {then}; match ip address prefix-list {name}
             route-map {name} permit 20; {bgp}; neighbor {peer} route-map {name} {direction}"
        )
    };
    let lines = match rng.u8(..if is_ebgp { 6 } else { 10 }) {
        0 => {
            format!("ip route {lan} 255.255.255.0 {gateway} {}", rng.choice([1, 150, 250]).unwrap())
        }
        1 => format!("ip route 10.0.0.0 255.0.0.0 {gateway} 250"),
        2 => route_map("deny 10"),
        3 => route_map("permit 10; set as-path prepend 7"),
        4 | 5 => format!(
            "ip route 10.9.0.0 255.255.255.0 Null0; {bgp}; network 10.9.0.0 mask 255.255.255.0"
        ),
        6 => format!(
            "ip route 10.9.0.0 255.255.255.0 Null0
             router ospf 1; redistribute static subnets metric {} metric-type {}",
            rng.u32(1..40),
            rng.u8(1..=2)
        ),
        7 => format!("interface Loopback0; ip ospf cost {}", rng.u32(1..40)),
        _ => format!(
            "interface GigabitEthernet0/0; ip address 10.9.0.{} 255.255.255.0 secondary; {port}",
            number(near)
        ),
    };
    (near.to_string(), lines)
}

fn versions(rng: &mut Rng) -> (Versions, Vec<&'static str>) {
    let shape = *rng.choice(&SHAPES).unwrap();
    let (links, is_ebgp) = (shape.split(' ').collect::<Vec<_>>(), rng.u8(..3) == 0);
    let mut old = Lab::new(shape).lans("abcd");
    if is_ebgp {
        old = old.ebgp(shape, "").originate('a', 1).originate('d', 4);
        old = ('a'..='d').fold(old, |lab, own| {
            lab.on(
                &own.to_string(),
                &format!("router bgp {}; bgp bestpath compare-routerid", number(own)),
            )
        });
    } else {
        old = old.ospf("abcd").ibgp("a-b a-c a-d b-c b-d c-d");
    }
    for _ in 0..rng.u8(..4) {
        let (router, lines) = edit(rng, &links, is_ebgp);
        old = old.on(&router, &lines);
    }
    let (mut new, kind) = (old.clone(), if is_ebgp { 0 } else { rng.u8(..4) });
    if kind == 0 {
        let (router, lines) = edit(rng, &links, is_ebgp);
        new = new.on(&router, &lines);
    }
    let changed = rng.usize(..links.len());
    for (at, link) in links.iter().enumerate().filter(|_| !is_ebgp) {
        let cost = 1 << rng.u8(..7);
        let after = match kind {
            1 => cost * 10,
            2 | 3 if at == changed => cost + rng.u32(1..4),
            _ => cost,
        };
        (old, new) = (old.cost(link, cost), new.cost(link, after));
    }
    (Versions::of(&old, &new), links)
}

/// For each router and each address of note, the interfaces that its packets leave by.
fn forwarding(
    versions: &Versions,
    version: &str,
    options: &str,
) -> BTreeMap<(String, Ipv4Addr), Vec<String>> {
    let routes = versions.0.run(&format!("routes {version} --format json {options}")).json();
    let links = [12, 13, 14, 23, 34]
        .into_iter()
        .flat_map(|net| [net / 10, net % 10, 99].map(|host| [10, 0, net, host]));
    let lans = [1, 2, 3, 4, 9, 77]
        .into_iter()
        .flat_map(|net| [1, 2, 3, 4, 99].map(|host| [10, net, 0, host]));
    let addresses: Vec<_> =
        links.chain(lans).chain([1, 2, 3, 4].map(|own| [own; 4])).map(Ipv4Addr::from).collect();
    let mut table = BTreeMap::new();
    let length =
        |route: &&Value| text(&route["prefix"]).split_once('/').unwrap().1.parse::<u32>().unwrap();
    let mut shortest_first: Vec<_> = list(&routes["routes"]).collect();
    shortest_first.sort_by_key(length);
    for route in shortest_first {
        let base: Ipv4Addr = text(&route["prefix"]).split_once('/').unwrap().0.parse().unwrap();
        let hop =
            |hop: &Value| format!("{} {}", text(&hop["interface"]), route["protocol"] == "local");
        let mut hops: Vec<_> = list(&route["next_hops"]).map(hop).collect();
        hops.sort();
        hops.dedup();
        for &address in addresses
            .iter()
            .filter(|own| (own.to_bits() ^ base.to_bits()) >> (32 - length(&route)) == 0)
        {
            table.insert((text(&route["device"]).to_owned(), address), hops.clone());
        }
    }
    table.retain(|_, hops| !hops.is_empty());
    table
}

fn fewest_failures(versions: &Versions, links: &[&str]) -> Option<u32> {
    let mut scenarios: Vec<u32> = (0..1 << links.len()).collect();
    scenarios.sort_by_key(|failed| failed.count_ones());
    let differs = |failed: &u32| {
        let down = links.iter().enumerate().filter(|(at, _)| failed >> at & 1 == 1);
        let port = |link: &str| {
            format!(" --fail {}:gi0/{}", &link[..1], number(link.chars().last().unwrap()))
        };
        let options: String = down.map(|(_, link)| port(link)).collect();
        forwarding(versions, "old", &options) != forwarding(versions, "new", &options)
    };
    scenarios.into_iter().find(differs).map(u32::count_ones)
}

/// `CFGLINT_DIFF_SEEDS` sets how many networks are tried.
#[test]
fn verdicts_agree_with_every_scenarios_routes() {
    let seeds = std::env::var("CFGLINT_DIFF_SEEDS").map_or(24, |count| count.parse().unwrap());
    let mut kinds = BTreeMap::new();
    for seed in 0..seeds {
        let (versions, links) = versions(&mut Rng::with_seed(seed));
        let json = versions.json("--failures any");
        if json["verdict"] == "unknown" {
            assert!(
                json.to_string().contains("order in which routes arrive"),
                "seed {seed}: {json:#}"
            );
            continue;
        }
        let found =
            list(&json["differences"]).map(|own| list(&own["failed_links"]).count() as u32).min();
        assert_eq!(found, fewest_failures(&versions, &links), "seed {seed}: {json:#}");
        *kinds.entry((found.map(|count| count > 0), json["scenarios"] == 0)).or_insert(0) += 1;
    }
    // Proved by structure, alike by search, different at once, and different after a failure.
    assert_eq!(kinds.len(), 4, "{kinds:?}");
}
