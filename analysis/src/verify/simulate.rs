//! The reference engine: it simulates every failure scenario, the smallest first.

use std::time::{Duration, Instant};

use itertools::Itertools;
use rayon::prelude::*;

use super::case::{Answer, Case};
use super::tally::{Finding, Tally};
use crate::network::{Budget, Fault};
use crate::routing::{Arrival, Scenario, Simulation};

/// Scenarios simulated side by side. It is fixed, so that the thread count cannot change a result.
const BATCH: usize = 16;

struct Job<'c, 'n> {
    /// Its position among the cases.
    index: usize,
    case: &'c Case<'n>,
    tally: Tally<'n>,
    time_left: Duration,
}

/// The cases share each scenario's simulation. Each finding goes to `found` as soon as it is final,
/// with its case's position.
pub(super) fn decide<'n>(
    cases: &[Case<'n>],
    timeout: Duration,
    found: impl Fn(usize, Finding<'n>) + Sync,
) {
    let Some(network) = cases.first().map(|case| case.network) else { return };
    let job = |(index, case)| Job { index, case, tally: Tally::default(), time_left: timeout };
    let mut jobs = cases.iter().enumerate().map(job).collect_vec();
    let finish = |jobs: &mut Vec<Job<'_, 'n>>, is_over: &dyn Fn(&Job) -> bool| {
        let over = jobs.extract_if(.., |job| is_over(job)).collect_vec();
        over.into_par_iter().for_each(|job| found(job.index, job.tally.finding));
    };
    let [links, devices] = [(1, 0), (0, 1)].map(|(links, devices)| Budget { links, devices });
    let [links, devices] = [links, devices].map(|kind| network.faults(kind));
    for size in 0..=links.len() + devices.len() {
        for down in 0..=size {
            let needed = Budget { links: size - down, devices: down };
            let with_links = |outages: Vec<Fault<'n>>| {
                let cut = links.iter().copied().combinations(needed.links);
                cut.map(move |cut| [&cut[..], &outages].concat())
            };
            let scenarios = devices.iter().copied().combinations(down).flat_map(with_links);
            for batch in &scenarios.chunks(BATCH) {
                let open = jobs.iter_mut().filter(|job| job.case.query.budget.covers(needed));
                let open = open.collect_vec();
                if open.is_empty() {
                    break;
                }
                run(&batch.collect_vec(), open);
                finish(&mut jobs, &|job| job.tally.is_done);
            }
        }
        let is_last = size == links.len() + devices.len();
        finish(&mut jobs, &|job| is_last || size >= job.case.query.budget.total());
        if jobs.is_empty() {
            return;
        }
    }
}

fn run<'n>(batch: &[Vec<Fault<'n>>], mut jobs: Vec<&mut Job<'_, 'n>>) {
    for job in jobs.extract_if(.., |job| job.time_left.is_zero()) {
        job.tally.record(&batch[0], Answer::TimedOut);
    }
    if jobs.is_empty() {
        return;
    }
    let started = Instant::now();
    let cases = jobs.iter().map(|job| (job.case, job.time_left)).collect_vec();
    let results: Vec<_> = batch.par_iter().map(|faults| answer_all(faults, &cases)).collect();
    // Each job is charged for the batch, less the time that went on the other jobs' packets.
    let threads = rayon::current_num_threads().min(batch.len()) as u32;
    let others: Duration = results.iter().flatten().map(|(_, time)| *time).sum();
    let shared = started.elapsed().saturating_sub(others / threads);
    jobs.iter_mut().for_each(|job| job.time_left = job.time_left.saturating_sub(shared));
    for (faults, answers) in batch.iter().zip(results) {
        for (job, (answer, time)) in jobs.iter_mut().zip(answers) {
            job.time_left = job.time_left.saturating_sub(time / threads);
            job.tally.record(faults, answer);
        }
    }
}

/// What one scenario says about one case, within `time_left`.
pub(super) fn answer(faults: &[Fault], case: &Case, time_left: Duration) -> Answer {
    answer_all(faults, &[(case, time_left)]).remove(0).0
}

fn answer_all(faults: &[Fault], cases: &[(&Case, Duration)]) -> Vec<(Answer, Duration)> {
    let Case { network, plan, .. } = cases[0].0;
    let simulate =
        |arrival| Simulation::new(network, plan, Scenario::new(faults.iter().copied(), arrival));
    let (mut usual, mut contrary) = (simulate(Arrival::Usual), None);
    let timed = |&(case, time_left): &(&Case, Duration)| {
        usual.solve(case.query.prefixes(plan));
        let started = Instant::now();
        let deadline = started.checked_add(time_left);
        let answer = case.examine(&usual, deadline).in_either_order(|| {
            let contrary = contrary.get_or_insert_with(|| simulate(Arrival::Contrary));
            contrary.solve(case.query.prefixes(plan));
            case.examine(contrary, deadline)
        });
        (answer, started.elapsed())
    };
    cases.iter().map(timed).collect()
}
