//! All the path policies on seeded OSPF networks, against listing every path of every scenario.

use fastrand::Rng;
use itertools::Itertools;

use super::deny;
use crate::random::{Link, ROUTERS, distance, links, names};
use crate::support::Lab;

/// The routers that a packet crosses, and whether it is delivered.
type Walk = (String, bool);

struct Scenario {
    failures: usize,
    links: Vec<Link>,
    /// From a to f, and from b to e.
    walks: [Vec<Walk>; 2],
}

/// `guard` is the hop at whose end packets for f are dropped.
fn walks(links: &[Link], from: char, to: char, guard: [char; 2]) -> Vec<Walk> {
    let Some(best @ 1..) = distance(links, from, to) else {
        return vec![(from.into(), from == to)];
    };
    let both_ways = links.iter().flat_map(|&(a, b, cost)| [(a, b, cost), (b, a, cost)]);
    let hops = both_ways.filter(|&(near, far, cost)| {
        near == from && distance(links, far, to).map(|rest| rest + cost) == Some(best)
    });
    let onward = hops.flat_map(|(near, far, _)| match [near, far] == guard && to == 'f' {
        true => vec![(far.into(), false)],
        false => walks(links, far, to, guard),
    });
    onward.map(|(rest, is_delivered)| (format!("{from}{rest}"), is_delivered)).collect()
}

fn scenarios(all: &[Link], guard: [char; 2]) -> Vec<Scenario> {
    let cuts = [None].into_iter().chain(all.iter().map(Some));
    let outages = [None].into_iter().chain(ROUTERS.chars().map(Some));
    let scenario = |(cut, dead): (Option<&Link>, Option<char>)| {
        let spares = |a, b| dead != Some(a) && dead != Some(b);
        let links = all.iter().filter(|link| Some(*link) != cut && spares(link.0, link.1));
        let links = links.copied().collect_vec();
        let walks = [('a', 'f'), ('b', 'e')].map(|(from, to)| {
            if spares(from, to) { walks(&links, from, to, guard) } else { vec![] }
        });
        Scenario { failures: cut.iter().count() + dead.iter().count(), links, walks }
    };
    cuts.cartesian_product(outages).map(scenario).collect()
}

fn hops(path: &str) -> impl Iterator<Item = (char, char)> {
    path.chars().tuple_windows().map(|(a, b): (char, char)| (a.min(b), a.max(b)))
}

impl Scenario {
    fn delivered(&self) -> impl Iterator<Item = &String> {
        self.walks[0].iter().filter(|(_, is_delivered)| *is_delivered).map(|(path, _)| path)
    }

    fn prefers(&self, paths: &[String]) -> bool {
        let is_up = |hop| self.links.iter().any(|&(a, b, _)| (a, b) == hop);
        let first = paths.iter().find(|path| hops(path).all(is_up));
        first.is_none_or(|first| self.walks[0].iter().all(|walk| *walk == (first.clone(), true)))
    }

    fn is_disjoint(&self) -> bool {
        let [these, those] = self
            .walks
            .each_ref()
            .map(|all| all.iter().flat_map(|(path, _)| hops(path)).collect_vec());
        !these.iter().any(|hop| those.contains(hop))
    }
}

/// Whether a policy holds over these scenarios.
type Test<'t> = &'t dyn Fn(&[&Scenario]) -> bool;

#[test]
fn verdicts_and_their_fewest_failures_agree_with_listing_every_path() {
    let mut seen = Vec::new();
    for seed in 0..14 {
        let rng = &mut Rng::with_seed(seed);
        let links = links(rng);
        let (near, far, _) = links[rng.usize(..links.len())];
        let guard = if rng.bool() { [near, far] } else { [far, near] };
        let all = scenarios(&links, guard);
        let routed = all.iter().flat_map(Scenario::delivered).unique();
        let paths = routed.take(rng.usize(1..4)).cloned().collect_vec();
        let Some(usual) = paths.first() else { continue };
        let (via, most) = (usual.chars().nth(1).unwrap(), usual.len() - rng.usize(..2));
        let listed = paths.iter().map(|path| format!("path {}", path.chars().join(" "))).join(" ");
        let questions: [(&str, String, Test); 7] = [
            ("reachable", String::new(), &|all| all.iter().all(|s| s.walks[0].iter().all(|w| w.1))),
            ("waypoint", format!("via {via}"), &|all| {
                all.iter().flat_map(|s| s.delivered()).all(|path| path.contains(via))
            }),
            ("bounded", format!("hops {most}"), &|all| {
                all.iter().flat_map(|s| s.delivered()).all(|path| hops(path).count() <= most)
            }),
            ("equal-length", String::new(), &|all| {
                all.iter().flat_map(|s| s.delivered()).map(String::len).all_equal()
            }),
            ("prefer", listed, &|all| all.iter().all(|s| s.prefers(&paths))),
            ("consistent", String::new(), &|all| {
                all.iter().all(|s| s.walks[0].iter().map(|walk| walk.1).all_equal())
            }),
            ("disjoint", "and from b to 10.5.0.0/24".into(), &|all| {
                all.iter().all(|s| s.is_disjoint())
            }),
        ];

        let lab = Lab::new(&format!("a b c d e f {}", names(&links))).lans("ef").ospf(ROUTERS);
        let lab = links.iter().fold(lab, |lab, (a, b, cost)| lab.cost(&format!("{a}-{b}"), *cost));
        let port = u32::from(guard[0]) - u32::from('a') + 1;
        let network =
            lab.on(&guard[1].to_string(), &deny("ip any 10.6.0.0 0.0.0.255", port)).build();
        let mut statements = questions.iter().map(|(policy, words, _)| {
            format!("assert {policy} from a to 10.6.0.0/24 {words} failures 1 device-failures 1\n")
        });
        network.write("net.intent", statements.join(""));
        let verdicts = network.verdicts();
        assert_eq!(verdicts.len(), questions.len());
        for ((policy, _, holds), verdict) in questions.iter().zip(verdicts) {
            let up_to = |most| all.iter().filter(|s| s.failures <= most).collect_vec();
            let fewest = (0..=2).find(|&most| !holds(&up_to(most)));
            let expected = fewest.map_or(("proved", 0), |fewest| ("violated", fewest));
            let words = verdict.split(' ').collect_vec();
            assert_eq!((words[0], words.len() - 1), expected, "seed {seed}: {policy}");
            seen.push((*policy, expected.0));
        }
    }
    assert_eq!(seen.iter().unique().count(), 14, "each should both hold and fail: {seen:?}");
}
