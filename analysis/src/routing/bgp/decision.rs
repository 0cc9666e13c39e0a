//! The decision process (RFC 4271, section 9.1.2, with the steps that vendors add).

use std::cmp::Reverse;

use cfglint_parser::model::{Advertises, Bgp};

use super::Path;
use crate::network::Network;
use crate::routing::Arrival;

/// The step at which a path is out of the running, in the order that they are taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Step {
    NextHop,
    Distance,
    Weight,
    LocalPreference,
    LocalOrigin,
    PathLength,
    Origin,
    Med,
    External,
    IgpMetric,
    Age,
    RouterId,
    ClusterList,
    Address,
}

struct Contest<'a> {
    paths: &'a [&'a Path],
    lost: Vec<Option<Step>>,
}

impl Contest<'_> {
    fn running(&self) -> impl Iterator<Item = &Path> {
        self.paths.iter().zip(&self.lost).filter(|(_, lost)| lost.is_none()).map(|(path, _)| *path)
    }

    fn rule_out(&mut self, step: Step, loses: impl Fn(&Path) -> bool) {
        for (path, lost) in self.paths.iter().zip(&mut self.lost) {
            if lost.is_none() && loses(path) {
                *lost = Some(step);
            }
        }
    }

    fn keep_least<K: Ord>(&mut self, step: Step, key: impl Fn(&Path) -> K) {
        if let Some(least) = self.running().map(&key).min() {
            self.rule_out(step, |path| key(path) > least);
        }
    }
}

/// The step at which each path loses. One has none, unless no next hop can be reached.
pub(super) fn decide(
    network: &Network,
    bgp: &Bgp,
    arrival: Arrival,
    paths: &[&Path],
) -> Vec<Option<Step>> {
    let knobs = bgp.best_path;
    let mut contest = Contest { paths, lost: vec![None; paths.len()] };
    contest.rule_out(Step::NextHop, |path| path.resolution.is_none());
    if paths.len() < 2 {
        return contest.lost;
    }
    // Without a table of its own, BGP's routes meet in the routing table, where distance is first.
    if bgp.advertises == Advertises::ActiveRoute {
        contest.keep_least(Step::Distance, |path| path.attributes.distance);
    }
    contest.keep_least(Step::Weight, |path| Reverse(path.attributes.weight));
    contest.keep_least(Step::LocalPreference, |path| Reverse(path.attributes.local_preference()));
    contest.keep_least(Step::LocalOrigin, |path| {
        (path.peer().is_some(), path.source == super::Source::Aggregate)
    });
    if !knobs.ignore_as_path {
        contest.keep_least(Step::PathLength, |path| path.attributes.path.length());
    }
    contest.keep_least(Step::Origin, |path| path.attributes.origin);

    // MEDs are compared among the paths from each neighbouring AS, whatever their age.
    let missing = if knobs.missing_med_is_worst { u32::MAX } else { 0 };
    let med = |path: &Path| {
        let group = path.attributes.path.first().filter(|_| !knobs.always_compare_med);
        (group, path.attributes.metric.unwrap_or(missing))
    };
    let mut least: Vec<_> = contest.running().map(med).collect();
    least.sort_unstable();
    least.dedup_by_key(|(group, _)| *group);
    contest.rule_out(Step::Med, |path| least.binary_search(&med(path)).is_err());

    contest.keep_least(Step::External, Path::is_internal);
    if !knobs.ignore_igp_metric {
        contest.keep_least(Step::IgpMetric, |path| path.resolution.as_ref().map(|r| r.metric));
    }
    if knobs.prefer_oldest
        && contest.running().all(|path| path.peer().is_some() && !path.is_internal())
    {
        match arrival {
            Arrival::Usual => contest.keep_least(Step::Age, Path::originator),
            Arrival::Contrary => contest.keep_least(Step::Age, |path| Reverse(path.originator())),
        }
    }
    contest.keep_least(Step::RouterId, Path::originator);
    contest
        .keep_least(Step::ClusterList, |path| path.reflection.as_ref().map(|r| r.clusters.len()));
    contest.keep_least(Step::Address, |path| (path.sender(network), path.next_hop));
    contest
        .lost
        .iter_mut()
        .filter(|lost| lost.is_none())
        .skip(1)
        .for_each(|lost| *lost = Some(Step::Address));
    contest.lost
}
