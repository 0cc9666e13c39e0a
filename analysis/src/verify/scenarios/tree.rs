//! The scenarios that stand for all others.
//!
//! An answer in one scenario depends on a few *hot* faults, and is the same with any others added.
//! So the search adds each hot fault in turn, and keeps those before it out of that branch. Every
//! scenario is then stood for by exactly one that the search visits, which is a subset of it, and
//! the first to fail is a smallest.

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;
use rayon::prelude::*;

use super::Request;
use super::oracle::{Oracle, Question, Reply};
use crate::ids::FaultId;
use crate::network::{Budget, Stakes};
use crate::verify::case::Answer;
use crate::verify::tally::Tally;

/// The visits that a search lines up at a time, and the scenarios that are then worked on side by
/// side. They are fixed, so that the thread count cannot change a result.
const LINED_UP: usize = 4096;
const BATCH: usize = 32;

/// The interfaces and sessions, summed over its visits, that a brief search may go through.
const BRIEF_WORK: usize = 20_000_000;

/// Those that a search may spend on faults that are not hot, in case they lift a doubt.
const CLEARING_WORK: usize = 5_000_000;

/// A visited scenario, and the faults that its branches add.
struct Fork {
    /// The positions of the starts whose packets this tree is about.
    starts: Range<usize>,
    faults: Vec<FaultId>,
    /// Sorted. These stay up in all its branches.
    spared: Vec<FaultId>,
    hot: Vec<FaultId>,
}

/// The scenario of a fork, with the hot fault at this position if there is one.
struct Visit {
    search: usize,
    fork: Arc<Fork>,
    branch: usize,
    /// Sorted.
    faults: Vec<FaultId>,
}

pub(super) struct Search<'c, 'n> {
    pub index: usize,
    pub request: Request<'c, 'n>,
    pub tally: Tally<'n>,
    work: usize,
    clearing_work: usize,
    /// The forks whose branches have the size that is being visited, and the next of those.
    forks: Vec<Arc<Fork>>,
    cursor: (usize, usize),
    deeper: Vec<Arc<Fork>>,
}

impl<'c, 'n> Search<'c, 'n> {
    /// One tree for all starts, where a scenario costs far more than its packets do.
    pub fn whole(index: usize, request: Request<'c, 'n>) -> Self {
        Search::new(index, request, std::iter::once(0..request.case.query.starts.len()))
    }

    /// A tree for each start, since few faults are hot for any one.
    pub fn by_start(index: usize, request: Request<'c, 'n>) -> Self {
        Search::new(index, request, (0..request.case.query.starts.len()).map(|at| at..at + 1))
    }

    fn new(
        index: usize,
        request: Request<'c, 'n>,
        trees: impl Iterator<Item = Range<usize>>,
    ) -> Self {
        let root =
            |starts| Fork { starts, faults: Vec::new(), spared: Vec::new(), hot: Vec::new() };
        let forks = trees.map(root).map(Arc::new).collect();
        let (tally, work, clearing_work, cursor, deeper) = Default::default();
        Search { index, request, tally, work, clearing_work, forks, cursor, deeper }
    }

    fn line_up(&mut self, search: usize) -> Vec<Visit> {
        let mut visits = Vec::new();
        while let Some(fork) = self.forks.get(self.cursor.0)
            && visits.len() < LINED_UP
            && !self.tally.is_done
        {
            let branch = self.cursor.1;
            let faults = fork.faults.iter().chain(fork.hot.get(branch)).copied().sorted().collect();
            visits.push(Visit { search, fork: fork.clone(), branch, faults });
            let is_last = branch + 1 >= fork.hot.len();
            self.cursor =
                if is_last { (self.cursor.0 + 1, 0) } else { (self.cursor.0, branch + 1) };
        }
        visits
    }

    fn question(&self, visit: &Visit) -> Question<'c, 'n> {
        let Request { case, time_left, depth, is_brief } = self.request;
        let is_spent = is_brief && self.work > BRIEF_WORK;
        Question {
            case,
            starts: visit.fork.starts.clone(),
            time_left: if is_spent { Duration::ZERO } else { time_left },
            wants_hot: visit.faults.len() < depth.min(case.query.budget.total()),
        }
    }

    fn record(
        &mut self,
        stakes: &Stakes<'n>,
        visit: &Visit,
        Reply { answer, mut hot, may_clear, time, work }: Reply,
    ) {
        let Visit { fork, branch, faults, .. } = visit;
        self.request.time_left = self.request.time_left.saturating_sub(time);
        self.work += work;
        let scenario = stakes.scenario(faults);
        let is_over = matches!(answer, Answer::Fails(_) | Answer::TimedOut);
        self.tally.record(&scenario, answer);
        if may_clear {
            self.clearing_work = self.clearing_work.saturating_add(work * stakes.faults.len());
            if self.clearing_work <= CLEARING_WORK {
                hot = stakes.faults.indices().collect();
            }
        }
        if is_over || hot.is_empty() {
            return;
        }
        let spared = fork.spared.iter().chain(&fork.hot[..*branch]).copied().sorted().collect_vec();
        let (used, budget) = (Budget::of(&scenario), self.request.case.query.budget);
        hot.retain(|fault| {
            let has_room = match stakes.faults[*fault].device() {
                Some(_) => used.devices < budget.devices,
                None => used.links < budget.links,
            };
            has_room && !faults.contains(fault) && spared.binary_search(fault).is_err()
        });
        if !hot.is_empty() {
            let (starts, faults) = (fork.starts.clone(), faults.clone());
            self.deeper.push(Arc::new(Fork { starts, faults, spared, hot }));
        }
    }
}

/// Takes all searches through each size of scenario together, so that they share what they both
/// visit. Each goes to `finished` as soon as it is over.
pub(super) fn run<'c, 'n>(
    oracle: &Oracle,
    stakes: &Stakes<'n>,
    mut searches: Vec<Search<'c, 'n>>,
    mut finished: impl FnMut(Search<'c, 'n>),
) {
    while !searches.is_empty() {
        let lined_up = searches.iter_mut().enumerate().flat_map(|(at, search)| search.line_up(at));
        let mut visits = lined_up.collect_vec();
        if visits.is_empty() {
            for search in &mut searches {
                (search.forks, search.cursor) = (std::mem::take(&mut search.deeper), (0, 0));
            }
        }
        // The order of `simulate`, so that both tend to show one counterexample.
        visits.sort_by_cached_key(|visit| {
            let scenario = stakes.scenario(&visit.faults);
            (Budget::of(&scenario).devices, scenario)
        });
        for batch in visits.chunk_by(|a, b| a.faults == b.faults).collect_vec().chunks(BATCH) {
            let ask = |&same: &&'_ [Visit]| {
                let open = same.iter().positions(|visit| !searches[visit.search].tally.is_done);
                let open = open.collect_vec();
                let questions =
                    open.iter().map(|&at| searches[same[at].search].question(&same[at]));
                let replies = oracle.answer(stakes, &same[0].faults, &questions.collect_vec());
                open.into_iter().zip(replies).collect_vec()
            };
            let replies: Vec<_> = batch.par_iter().map(ask).collect();
            let threads = rayon::current_num_threads().min(batch.len()) as u32;
            for (same, replies) in batch.iter().zip(replies) {
                let mut charged = None;
                for (at, (mut reply, shared)) in replies {
                    let search = same[at].search;
                    if charged.replace(search) != Some(search) {
                        reply.time += shared;
                    }
                    reply.time /= threads;
                    searches[search].record(stakes, &same[at], reply);
                }
            }
        }
        let is_over = |search: &mut Search| search.tally.is_done || search.forks.is_empty();
        searches.extract_if(.., is_over).for_each(&mut finished);
    }
}
