//! Assertions about a random network. They are drawn from its real paths, so that many hold, and
//! only just.

use std::fmt;

use cfglint_analysis::Project;
use ipnet::Ipv4Net;
use itertools::Itertools;

use crate::network::{End, VRF, lan, loopback};
use crate::random::Draft;
use crate::{Path, Sample};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Policy {
    Reachable,
    Blocked,
    NoBlackhole,
    LoopFree,
    Waypoint,
    Bounded,
    EqualLength,
    Prefer,
    Consistent,
    Disjoint,
}

impl Policy {
    pub const ALL: [Policy; 10] = [
        Policy::Reachable,
        Policy::Blocked,
        Policy::NoBlackhole,
        Policy::LoopFree,
        Policy::Waypoint,
        Policy::Bounded,
        Policy::EqualLength,
        Policy::Prefer,
        Policy::Consistent,
        Policy::Disjoint,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Policy::Reachable => "reachable",
            Policy::Blocked => "blocked",
            Policy::NoBlackhole => "no-blackhole",
            Policy::LoopFree => "loop-free",
            Policy::Waypoint => "waypoint",
            Policy::Bounded => "bounded",
            Policy::EqualLength => "equal-length",
            Policy::Prefer => "prefer",
            Policy::Consistent => "consistent",
            Policy::Disjoint => "disjoint",
        }
    }
}

#[derive(Clone)]
pub struct Question {
    pub policy: Policy,
    /// What follows the policy, up to the failures.
    pub words: String,
    /// `None` is any number.
    pub links: Option<usize>,
    pub devices: usize,
}

impl fmt::Display for Question {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let links = self.links.map_or("any".into(), |count| count.to_string());
        write!(f, "assert {} {} failures {links}", self.policy.name(), self.words)?;
        if self.devices > 0 {
            write!(f, " device-failures {}", self.devices)?;
        }
        Ok(())
    }
}

/// Sources that start at every router.
const MANY: [&str; 2] = ["r*", "10.0.0.0/8"];

struct Flow {
    /// The router where it starts, or one of them.
    router: usize,
    /// Without one, it starts at every device.
    source: Option<String>,
    vrf: Option<&'static str>,
    destination: Ipv4Net,
    traffic: &'static str,
}

impl fmt::Display for Flow {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let source = self.source.as_ref().map_or(String::new(), |source| format!("from {source} "));
        let vrf = self.vrf.map_or(String::new(), |vrf| format!(" vrf {vrf}"));
        write!(f, "{source}to {}{vrf}{}", self.destination, self.traffic)
    }
}

pub struct Asker<'a> {
    pub draft: &'a mut Draft,
    pub project: &'a Project,
}

impl Asker<'_> {
    /// One for each policy. Where it can, each has at most about `scenarios` to cover.
    pub fn questions(&mut self, scenarios: usize) -> Vec<Question> {
        let (usual, other) = (self.flow(true), self.flow(false));
        let flows = [usual, other].map(|flow| (self.paths(&flow), flow));
        let question = |policy| {
            let (paths, flow) = &flows[usize::from(self.draft.one_in(3))];
            let words = match policy {
                Policy::Blocked => self.hopeless().unwrap_or(flow.to_string()),
                Policy::Waypoint => format!("{flow}{}", self.waypoints(paths)),
                Policy::Bounded => format!("{flow} hops {}", self.bound(paths)),
                Policy::Prefer => self.preferences(flow, paths),
                Policy::Disjoint => self.apart(),
                // These seldom fail from any one place.
                Policy::Consistent | Policy::LoopFree if self.draft.rng.bool() => {
                    Flow { source: None, vrf: None, ..*flow }.to_string()
                }
                _ => flow.to_string(),
            };
            let (links, devices) = self.budget(scenarios);
            Question { policy, words, links, devices }
        };
        Policy::ALL.map(question).into()
    }

    /// A `usual` one goes from one place to the target's LAN.
    fn flow(&mut self, is_usual: bool) -> Flow {
        let draft = &mut *self.draft;
        let (target, router) = (draft.target, draft.router_but(draft.target));
        let (name, hosts) = (draft.network.name(router), lan(router).to_string());
        let interface = draft.rng.usize(1..draft.network.routers[router].interfaces.len());
        let arriving = draft.network.interface_name(End { router, interface });
        let (mut sources, mut destinations) = (vec![Some(name), Some(hosts)], vec![lan(target)]);
        if !is_usual {
            sources.extend([Some(arriving), None]);
            sources.extend(MANY.map(|source| Some(source.into())));
            let end = draft.pick(draft.network.segments.concat());
            let (link, other_lan) = (draft.network.address(end).trunc(), lan(draft.router()));
            let own = [lan(target), loopback(target).into(), draft.cover(), draft.half()];
            let unused = Ipv4Net::new_assert(draft.cover().broadcast(), 24).trunc();
            destinations.extend([link, other_lan, unused].into_iter().chain(own));
            destinations.extend(draft.destinations.repeat(4));
        }
        let index = draft.rng.usize(..sources.len());
        let vrf = draft.network.routers[router].host.filter(|_| index < 3).map(|_| VRF);
        let traffic = draft.pick(["", "", " tcp 22", " tcp 22", " tcp 80", " udp"]);
        let (source, destination) = (sources.swap_remove(index), draft.pick(destinations));
        Flow { router, source, vrf, destination, traffic }
    }

    /// The paths that deliver one packet of the flow, with these interfaces' cables out.
    fn delivered(&self, flow: &Flow, failed: &[String]) -> Vec<Path> {
        let from = flow.source.as_deref().unwrap_or("r*");
        let tcp_port = if flow.traffic == " tcp 22" { 22 } else { 80 };
        Sample { from, vrf: flow.vrf, to: flow.destination, tcp_port }
            .delivered(self.project, failed)
    }

    /// The flow's paths with all links up, then those with one link of the first path down.
    fn paths(&self, flow: &Flow) -> Vec<Path> {
        let (network, mut paths) = (&self.draft.network, self.delivered(flow, &[]));
        for step in paths.first().cloned().unwrap_or_default().windows(2) {
            paths.extend(self.delivered(flow, &network.interfaces_between(step)));
        }
        paths.into_iter().unique().collect()
    }

    /// A flow that is not delivered with all links up, if one turns up.
    fn hopeless(&mut self) -> Option<String> {
        let flows =
            [true, true, true, true, true, false, false].map(|is_usual| self.flow(is_usual));
        flows.iter().find(|flow| self.delivered(flow, &[]).is_empty()).map(Flow::to_string)
    }

    fn device(&mut self) -> String {
        let router = self.draft.router();
        self.draft.network.name(router)
    }

    /// Mostly devices that all known paths cross, and not only at an end.
    fn waypoints(&mut self, paths: &[Path]) -> String {
        let mut path = paths.first().cloned().unwrap_or_else(|| vec![self.device()]);
        if path.len() > 2 && !self.draft.one_in(4) {
            path = path[1..path.len() - 1].to_vec();
        }
        let is_common = |device: &String| paths.iter().all(|path| path.contains(device));
        if path.iter().any(is_common) {
            path.retain(is_common);
        }
        while path.len() > self.draft.rng.usize(1..=2) {
            path.remove(self.draft.rng.usize(..path.len()));
        }
        if self.draft.one_in(8) {
            path.reverse();
        }
        if self.draft.one_in(3) {
            let second = paths.last().and_then(|path| path.get(1)).cloned();
            let other = second.unwrap_or_else(|| self.device());
            path[0] = format!("r[{}{}]", &path[0][1..], &other[1..]);
        }
        path.iter().map(|device| format!(" via {device}")).collect()
    }

    fn bound(&mut self, paths: &[Path]) -> usize {
        let longest = paths.iter().map(|path| path.len() - 1).max().unwrap_or(2);
        longest.saturating_add_signed(self.draft.pick([-1, 0, 0, 0, 1]))
    }

    fn preferences(&mut self, flow: &Flow, paths: &[Path]) -> String {
        let mut paths = paths.iter().filter(|path| path.len() > 1).cloned().collect_vec();
        if paths.is_empty() {
            let pairs = self.draft.network.adjacencies().into_iter();
            let next = pairs.filter(|(near, _)| near.router == flow.router);
            let next = self.draft.any(next).map_or(self.draft.target, |(_, far)| far.router);
            let ends = [flow.router, next];
            paths.push(ends.map(|router| self.draft.network.name(router)).into());
        }
        if self.draft.one_in(8) {
            self.draft.rng.shuffle(&mut paths);
        }
        paths.truncate(self.draft.pick([1, 2, 2, 3]));
        let listed = paths.iter().map(|path| format!("path {}", path.join(" "))).join(" ");
        // With no source, it is about the devices where a path begins.
        let source = flow.source.clone().filter(|source| !MANY.contains(&source.as_str()));
        format!("{} {listed}", Flow { source, ..*flow })
    }

    /// Two flows, which with luck share no link while all are up.
    fn apart(&mut self) -> String {
        let flows = [true, true, true, false].map(|is_usual| self.flow(is_usual));
        let flows = flows.into_iter().filter(|flow| flow.source.is_some()).collect_vec();
        let links = |flow| {
            let paths = self.delivered(flow, &[]);
            let steps = paths.iter().flat_map(|path| path.windows(2));
            steps.map(|step| step.iter().sorted().join("-")).collect_vec()
        };
        let links = flows.iter().map(links).collect_vec();
        let is_apart = |&(a, b): &(usize, usize)| !links[a].iter().any(|l| links[b].contains(l));
        let pairs = (0..flows.len()).tuple_combinations().filter(is_apart);
        let (a, b) = self.draft.any(pairs).unwrap_or((0, 1));
        format!("{} and {}", flows[a], flows[b])
    }

    /// How many links and devices may fail.
    fn budget(&mut self, scenarios: usize) -> (Option<usize>, usize) {
        let network = &self.draft.network;
        let cables = network.segments.iter().map(|ends| 2 * ends.len() - 3).sum::<usize>();
        let (cables, boxes) = (cables + network.listed.len(), network.routers.len());
        let links = [0, 1, 1, 2, 2, 2, 3, 3, 3].map(Some).into_iter().chain([None; 6]);
        let budgets = links.map(|links| (links, 0));
        let budgets = budgets.chain([(Some(0), 1), (Some(0), 2), (Some(1), 1), (Some(2), 1)]);
        self.draft.pick(budgets.filter(|&(links, devices)| {
            subsets(cables, links.unwrap_or(cables)) * subsets(boxes, devices) <= scenarios
        }))
    }
}

/// How many ways there are to choose up to `most` of `count` things.
pub fn subsets(count: usize, most: usize) -> usize {
    let next = |ways: &mut usize, size| {
        *ways = *ways * (count - size) / (size + 1);
        Some(*ways)
    };
    1 + (0..most.min(count)).scan(1, next).sum::<usize>()
}
