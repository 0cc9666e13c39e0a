//! Seeded random networks of mixed vendors, against answers worked out here by plainer means.

use fastrand::Rng;

use crate::support::Lab;

pub const ROUTERS: &str = "abcdef";

pub type Link = (char, char, u32);

pub fn links(rng: &mut Rng) -> Vec<Link> {
    let pairs =
        ROUTERS.chars().flat_map(|a| ROUTERS.chars().filter(move |b| a < *b).map(move |b| (a, b)));
    // A cost above 3 stands for no link.
    pairs.map(|(a, b)| (a, b, rng.u32(1..6))).filter(|(.., cost)| *cost <= 3).collect()
}

pub fn names(links: &[Link]) -> String {
    links.iter().map(|(a, b, _)| format!("{a}-{b} ")).collect()
}

fn lab(rng: &mut Rng, links: &[Link]) -> Lab {
    let lab = Lab::new(&format!("a b c d e f {}", names(links))).lans("af");
    ROUTERS.chars().fold(lab, |lab, router| match rng.u8(..3) {
        0 => lab,
        1 => lab.junos(&router.to_string()),
        _ => lab.junos_braces(&router.to_string()),
    })
}

/// By Bellman and Ford's method.
pub fn distance(links: &[Link], from: char, to: char) -> Option<u32> {
    let mut known = std::collections::HashMap::from([(to, 0)]);
    for (a, b, cost) in links.repeat(ROUTERS.len()) {
        for (near, far) in [(a, b), (b, a)] {
            if let Some(total) = known.get(&far).map(|rest| rest + cost) {
                known.entry(near).and_modify(|old| *old = total.min(*old)).or_insert(total);
            }
        }
    }
    known.get(&from).copied()
}

/// The fewest links that part a from f.
fn smallest_cut(links: &[Link]) -> usize {
    let crossing = |side: u32| {
        let is_with_a =
            |router: char| router == 'a' || router != 'f' && side >> (router as u8 - b'b') & 1 == 1;
        links.iter().filter(|(a, b, _)| is_with_a(*a) != is_with_a(*b)).count()
    };
    (0..16).map(crossing).min().unwrap()
}

#[test]
fn without_policy_it_takes_a_smallest_cut_to_lose_reachability() {
    for seed in 0..16 {
        let rng = &mut Rng::with_seed(seed);
        let links = links(rng);
        let lab = match seed % 2 {
            0 => lab(rng, &links).ospf(ROUTERS),
            _ => lab(rng, &links).ebgp(&names(&links), "").originate('f', 6),
        };
        let network = lab.build();
        let verdict =
            network.verdict("assert reachable from 10.1.0.0/24 to 10.6.0.0/24 failures 2");
        let failed: Vec<_> = verdict.split(' ').skip(1).collect();
        if smallest_cut(&links) > 2 {
            assert_eq!(verdict, "proved", "seed {seed}");
            continue;
        }
        assert!(
            verdict.starts_with("violated") && failed.len() == smallest_cut(&links),
            "seed {seed}: {verdict}"
        );
        let left: Vec<_> =
            links.into_iter().filter(|(a, b, _)| !failed.contains(&&*format!("{a}-{b}"))).collect();
        assert_eq!(distance(&left, 'a', 'f'), None, "seed {seed}");
    }
}

#[test]
fn ospf_finds_every_shortest_path() {
    for seed in 0..16 {
        let rng = &mut Rng::with_seed(seed);
        let links = links(rng);
        let lab = lab(rng, &links).ospf(ROUTERS);
        let lab = links.iter().fold(lab, |lab, (a, b, cost)| lab.cost(&format!("{a}-{b}"), *cost));
        let expected = distance(&links, 'a', 'f').map_or("none".into(), |best| {
            let first_hops = links.iter().filter(|(a, b, cost)| {
                *a == 'a' && distance(&links, *b, 'f') == best.checked_sub(*cost)
            });
            let hops: Vec<_> = first_hops.map(|(_, b, _)| Lab::address(*b, 'a')).collect();
            format!(
                "ospf {}/{} {}",
                if lab.is_junos('a') { 10 } else { 110 },
                best + 1,
                hops.join(",")
            )
        });
        assert_eq!(lab.build().route("a", "10.6.0.0/24"), expected, "seed {seed}");
    }
}

/// Whether it permits, the last octet's value and wildcard, and the ports.
type Rule = (bool, u8, u8, std::ops::RangeInclusive<u16>);

#[test]
fn filters_agree_with_trying_every_packet() {
    for seed in 0..24 {
        let rng = &mut Rng::with_seed(seed);
        let mut lab = Lab::new("a-b").lans("ab").on("a", "ip route 0.0.0.0 0.0.0.0 10.0.12.2");
        let mut filters = Vec::new();
        for (router, port) in [("a", 0), ("b", 1)] {
            let rule = |_| {
                (
                    rng.bool(),
                    rng.u8(..),
                    rng.u8(..) | rng.u8(..) | rng.u8(..),
                    rng.u16(0..4)..=rng.u16(4..8),
                )
            };
            let rules: Vec<Rule> =
                (0..4).map(rule).chain([(seed % 3 > 0, 0, 255, 0..=7)]).collect();
            for (permits, base, wildcard, ports) in &rules {
                let action = if *permits { "permit" } else { "deny" };
                let (low, high) = (ports.start(), ports.end());
                lab = lab.on(router, &format!("access-list 100 {action} tcp any 10.2.0.{base} 0.0.0.{wildcard} range {low} {high}"));
            }
            lab = lab.on(router, &format!("interface Gi0/{port}; ip access-group 100 in"));
            filters.push(rules);
        }
        let passes = |host: u8, port| {
            filters.iter().all(|rules| {
                rules
                    .iter()
                    .find(|(_, base, wildcard, ports)| {
                        (host ^ base) & !wildcard == 0 && ports.contains(&port)
                    })
                    .unwrap()
                    .0
            })
        };
        let (mut intent, mut expected) = (String::new(), Vec::new());
        for port in 0..8 {
            for (policy, wanted) in [("reachable", true), ("blocked", false)] {
                intent += &format!("assert {policy} from 10.1.0.0/24 to 10.2.0.0/24 tcp {port}\n");
                expected.push(if (2..255).all(|host| passes(host, port) == wanted) {
                    "proved"
                } else {
                    "violated"
                });
            }
        }
        let network = lab.build();
        network.write("net.intent", intent);
        assert_eq!(network.verdicts(), expected, "seed {seed}");
    }
}
