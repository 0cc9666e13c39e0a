//! Seeded pairs of routers, and an assertion of each policy about each pair.

use cfglint_analysis::Project;
use cfglint_tests::network::{Network, lan};
use cfglint_tests::{Path, Policy, Sample};
use fastrand::Rng;
use itertools::Itertools;

use crate::networks::is_guarded;

pub struct Flow {
    from: usize,
    to: usize,
    /// Its path with all links up, then any with the middle link of that down.
    paths: Vec<Path>,
}

/// Flows that are delivered over three hops or more. Every other one goes to a guarded router.
pub fn draw(network: &Network, project: &Project, count: usize) -> Vec<Flow> {
    let (mut rng, size) = (Rng::with_seed(1), network.routers.len());
    let mut flow = |wants_guard| {
        let (from, to) = (rng.usize(..size), rng.usize(..size));
        (is_guarded(to) == wants_guard).then_some(())?;
        let sample = Sample { from: &network.name(from), vrf: None, to: lan(to), tcp_port: 80 };
        let first = sample.delivered(project, &[]).into_iter().find(|path| path.len() > 3)?;
        let failed = network.interfaces_between(&first[first.len() / 2..][..2]);
        let second = sample.delivered(project, &failed).into_iter().next();
        Some(Flow { from, to, paths: [first].into_iter().chain(second).collect() })
    };
    (0..count).filter_map(|index| (0..100).find_map(|_| flow(index % 2 == 0))).collect()
}

/// One for each flow, without its failures.
pub fn assertions(network: &Network, flows: &[Flow], policy: Policy) -> Vec<String> {
    let words = |flow: &Flow| {
        let port = if policy == Policy::Blocked { 22 } else { 80 };
        format!("from {} to {} tcp {port}", network.name(flow.from), lan(flow.to))
    };
    let assertion = |(index, flow): (usize, &Flow)| {
        let first = &flow.paths[0];
        let more = match policy {
            // One that the detour crosses too, if there is any.
            Policy::Waypoint => {
                let is_common = |device: &&String| flow.paths.iter().all(|p| p.contains(device));
                let common = first[1..first.len() - 1].iter().find(is_common);
                format!(" via {}", common.unwrap_or(&first[1]))
            }
            // Some that a few failures exceed, and some that only a tour of the network could.
            Policy::Bounded if index % 2 == 0 => format!(" hops {}", first.len() + 3),
            Policy::Bounded => format!(" hops {}", network.routers.len() * 3 / 4),
            Policy::Prefer => flow.paths.iter().map(|p| format!(" path {}", p.join(" "))).join(""),
            Policy::Disjoint => format!(" and {}", words(&flows[(index + 1) % flows.len()])),
            _ => String::new(),
        };
        format!("assert {} {}{more}", policy.name(), words(flow))
    };
    flows.iter().enumerate().map(assertion).collect()
}
