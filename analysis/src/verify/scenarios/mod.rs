//! The `scenarios` engine: exact, like `simulate`, without taking each scenario on its own.
//!
//! The routes of all scenarios are worked out at once, as decision diagrams. Packets are then traced
//! in one scenario for each different thing that can happen to them.

mod oracle;
mod tree;

use std::time::{Duration, Instant};

use itertools::Itertools;
use rayon::prelude::*;

use super::case::Case;
use super::tally::Finding;
use crate::network::{Budget, Stakes};
use crate::routing::Relevance;
use crate::routing::lifted::{Effort, Halt, Lifted};
use crate::routing::underlay::Underlay;
use oracle::Oracle;
use tree::Search;

/// With no more faults than this, it costs little more to allow them all at once.
const FEW_FAULTS: usize = 12;

pub(super) struct Engine<'e, 'n> {
    pub underlay: &'e Underlay<'e>,
    pub stakes: &'e Stakes<'n>,
}

/// One case, and how far to go with it.
#[derive(Clone, Copy)]
pub(super) struct Request<'c, 'n> {
    pub case: &'c Case<'n>,
    pub time_left: Duration,
    /// The most faults in all, whatever the case's budget.
    pub depth: usize,
    /// It times out after a fixed amount of work, which is a few seconds' worth.
    pub is_brief: bool,
}

/// The steps on diagrams that a brief request may take.
const BRIEF_STEPS: u64 = 30_000_000;

impl<'n> Engine<'_, 'n> {
    /// Each finding goes to `found` as soon as it is final, with its request's position.
    pub fn decide(&self, requests: &[Request<'_, 'n>], found: impl Fn(usize, Finding<'n>) + Sync) {
        let key = |&(_, Request { case, depth, is_brief, .. }): &(usize, Request)| {
            let Budget { links, devices } = case.query.budget;
            (case.query.prefixes(case.plan), links, devices, depth, is_brief)
        };
        let groups = requests.iter().copied().enumerate().into_group_map_by(key);
        let groups = groups.into_iter().sorted_by(|a, b| a.0.cmp(&b.0)).map(|(_, group)| group);
        let groups = groups.collect_vec().into_par_iter().with_max_len(1);
        let left: Vec<_> = groups.flat_map_iter(|group| self.by_diagrams(group, &found)).collect();
        if left.is_empty() {
            return;
        }
        let searches = left.into_iter().map(|(index, request)| Search::whole(index, request));
        let relevance = Relevance::new(self.underlay.intact);
        tree::run(&Oracle::Simulations(&relevance), self.stakes, searches.collect(), |search| {
            found(search.index, search.tally.finding)
        });
    }

    /// The requests are alike but for their sources, packets and properties. Returns those that
    /// diagrams cannot serve.
    fn by_diagrams<'c>(
        &self,
        mut group: Vec<(usize, Request<'c, 'n>)>,
        found: &(impl Fn(usize, Finding<'n>) + Sync),
    ) -> Vec<(usize, Request<'c, 'n>)> {
        let Request { case, depth: most, is_brief, .. } = group[0].1;
        let (prefixes, mut budget) = (case.query.prefixes(case.plan), case.query.budget);
        let possible = Budget::of(&case.network.faults(budget));
        let most =
            most.min(budget.links.min(possible.links) + budget.devices.min(possible.devices));
        // A limit that cannot be reached would only make equal diagrams look different.
        for (limit, all) in
            [(&mut budget.links, possible.links), (&mut budget.devices, possible.devices)]
        {
            *limit = if *limit >= all && all > 0 { usize::MAX } else { *limit };
        }
        // What each has come to with fewer faults.
        let mut so_far = group.iter().map(|_| Finding::TimedOut { holds_below: 0 }).collect_vec();
        let mut depth = if possible.total() <= FEW_FAULTS { most } else { most.min(1) };
        loop {
            let started = Instant::now();
            let time_left = group.iter().map(|(_, request)| request.time_left).max();
            let effort = Effort {
                deadline: time_left.and_then(|left| started.checked_add(left)),
                most_steps: if is_brief { BRIEF_STEPS } else { u64::MAX },
            };
            let limits = (budget, if depth >= possible.total() { usize::MAX } else { depth });
            let lifted = Lifted::solve(self.underlay, self.stakes, &prefixes, limits, effort);
            for (_, request) in &mut group {
                request.time_left = request.time_left.saturating_sub(started.elapsed());
            }
            let lifted = match lifted {
                Ok(lifted) => lifted,
                Err(Halt::Unsupported(_)) => return group,
                Err(Halt::Spent) => {
                    group.iter().zip(so_far).for_each(|((index, _), last)| found(*index, last));
                    return Vec::new();
                }
            };
            let searches = group
                .drain(..)
                .map(|(index, own)| Search::by_start(index, Request { depth, ..own }));
            so_far.clear();
            tree::run(&Oracle::Diagrams(&lifted), self.stakes, searches.collect(), |search| {
                let Search { index, request, tally, .. } = search;
                if tally.is_done || depth == most {
                    return found(index, tally.finding);
                }
                group.push((index, Request { depth: most, ..request }));
                so_far.push(match tally.finding {
                    Finding::Holds => Finding::TimedOut { holds_below: depth + 1 },
                    doubtful => doubtful,
                });
            });
            if group.is_empty() {
                return group;
            }
            depth = most.min(depth + 1 + depth / 4);
        }
    }
}
