//! `simulate` is the other engines' reference. Here it is held to a plain reading of each policy
//! on the paths that `trace` shows, with all links up and with each one down.

use cfglint_analysis::{CheckOptions, Engine, Verdict};
use cfglint_tests::network::{End, host, lan};
use cfglint_tests::{Draft, Path, Sample};
use itertools::Itertools;

/// What happens in one scenario.
struct Scenario {
    /// The devices that are still joined, each pair in order of name.
    links: Vec<Path>,
    /// For each of two flows, its branches and whether each delivers.
    flows: [Vec<(Path, bool)>; 2],
}

fn links_of(path: &[String]) -> impl Iterator<Item = Path> {
    path.windows(2).map(|step| step.iter().cloned().sorted().collect())
}

impl Scenario {
    fn delivered(&self) -> impl Iterator<Item = &Path> {
        self.flows[0].iter().filter(|(_, is_delivered)| *is_delivered).map(|(path, _)| path)
    }

    fn is_consistent(&self) -> bool {
        self.flows[0].iter().map(|(_, is_delivered)| is_delivered).all_equal()
    }

    fn crosses(&self, devices: &[String]) -> bool {
        let has_in_order = |path: &Path| {
            let mut rest = path.iter();
            devices.iter().all(|device| rest.any(|own| own == device))
        };
        self.delivered().all(has_in_order)
    }

    fn prefers(&self, paths: &[Path]) -> bool {
        let is_up = |path: &&Path| links_of(path).all(|link| self.links.contains(&link));
        let is_taken = |path: &Path| self.flows[0].iter().all(|(own, ends)| own == path && *ends);
        paths.iter().find(is_up).is_none_or(is_taken)
    }

    fn is_disjoint(&self) -> bool {
        let used = |flow: usize| self.flows[flow].iter().flat_map(|(path, _)| links_of(path));
        used(0).all(|link| !used(1).contains(&link))
    }
}

/// Assertions without their failures, each with whether it holds in all of `scenarios`.
fn readings(flows: &[String; 2], all: &[Scenario], scenarios: &[Scenario]) -> Vec<(String, bool)> {
    let always = |holds: &dyn Fn(&Scenario) -> bool| scenarios.iter().all(holds);
    let lengths = scenarios.iter().flat_map(Scenario::delivered).map(|path| path.len() - 1);
    let (lengths, [flow, other]) = (lengths.collect_vec(), flows);
    let mut found = vec![
        (format!("consistent {flow}"), always(&Scenario::is_consistent)),
        (format!("disjoint {flow} and {other}"), always(&Scenario::is_disjoint)),
        (format!("equal-length {flow}"), lengths.iter().all_equal()),
    ];
    for hops in 1..=3 {
        found.push((format!("bounded {flow} hops {hops}"), lengths.iter().all(|&own| own <= hops)));
    }
    let paths = all.iter().flat_map(Scenario::delivered).unique().take(2).cloned().collect_vec();
    for devices in paths.iter().flat_map(|path| path[1..].iter().cloned().permutations(2).take(3)) {
        let holds = always(&|scenario| scenario.crosses(&devices));
        found.push((format!("waypoint {flow} via {}", devices.join(" via ")), holds));
    }
    for order in paths.iter().cloned().permutations(2) {
        let listed = order.iter().map(|path| format!("path {}", path.join(" "))).join(" ");
        found.push((format!("prefer {flow} {listed}"), always(&|one| one.prefers(&order))));
    }
    found
}

#[test]
fn simulate_agrees_with_the_paths_that_trace_shows() {
    let mut verdicts = Vec::new();
    // A pair of devices must name a cable, and each flow must have one start.
    let drafts = (0..).map(|seed| (seed, Draft::new(seed)));
    let mut drafts = drafts.filter(|(_, draft)| draft.is_plainly_cabled());
    let mut chosen = drafts.by_ref().take(8).collect_vec();
    chosen
        .extend(drafts.filter(|(_, draft)| draft.features.contains(&"filter among ties")).take(12));
    for (seed, Draft { network, target, .. }) in &chosen {
        let (files, size) = (network.files(), network.routers.len());
        let (project, to) = (files.project(), host(lan(*target), 199).addr());
        let sample = |from| Sample { from, vrf: None, to: to.into(), tcp_port: 22 };
        let lans = (0..size).map(|router| lan(router).to_string()).collect_vec();
        let forks = |from| sample(from).branches(&project, &[]).len();
        let others = lans.iter().filter(|&own| *own != lans[*target]).map(String::as_str);
        let sources = others.sorted_by_cached_key(|&from| forks(from)).rev().next_array().unwrap();
        let ends = network.segments.iter().map(|ends| Some(ends[0]));
        let scenario = |failed: Option<_>| {
            let is_up = |&end: &End| {
                Some(end) != failed
                    && !network.routers[end.router].interfaces[end.interface].is_shut
            };
            let live = network.segments.iter().filter(|ends| ends.iter().all(is_up));
            let names = |ends: &Vec<End>| {
                ends.iter().map(|end| network.name(end.router)).sorted().collect()
            };
            let failed = Vec::from_iter(failed.map(|end| network.interface_name(end)));
            let flows = sources.map(|from| sample(from).branches(&project, &failed));
            Scenario { links: live.map(names).collect(), flows }
        };
        let all = [None].into_iter().chain(ends).map(scenario).collect_vec();
        let flows = sources.map(|from| format!("from {from} to {to} tcp 22"));
        for (failures, scenarios) in [(0, &all[..1]), (1, &all[..])] {
            let readings = readings(&flows, &all, scenarios);
            let statements =
                readings.iter().map(|(own, _)| format!("assert {own} failures {failures}"));
            let options = CheckOptions { engine: Engine::Simulate, ..CheckOptions::DEFAULT };
            let outcomes = files.asserting(statements).project().check(options).assertions;
            for ((assertion, holds), outcome) in readings.into_iter().zip_eq(outcomes) {
                if !matches!(outcome.verdict, Verdict::Unknown(_)) {
                    let is_proved = outcome.verdict == Verdict::Proved;
                    assert_eq!(is_proved, holds, "seed {seed}: {assertion} failures {failures}");
                    verdicts.push((assertion.split(' ').take(1).join(""), holds));
                }
            }
        }
    }
    let met = verdicts.into_iter().sorted().dedup().collect_vec();
    assert_eq!(met.len(), 12, "each of six policies should go both ways: {met:?}");
}
