//! Runs solver work on threads of its own. In a shared pool, a thread that waits for a solver would
//! keep all that is queued behind it waiting too.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use itertools::Itertools;
use rayon::ThreadPoolBuilder;

/// Solves that take longer than this are overtaken.
const BRIEF: Duration = Duration::from_secs(1);

/// Calls `lane` with each number below `count`, all at once, and `meanwhile` on this thread.
pub(crate) fn lanes<M>(
    count: usize,
    lane: impl Fn(usize) + Sync,
    meanwhile: impl FnOnce() -> M,
) -> M {
    let threads = count.max(rayon::current_num_threads());
    let pool = ThreadPoolBuilder::new().num_threads(threads).thread_name(|_| "solve".into());
    let Some(pool) = (count > 0).then(|| pool.build().ok()).flatten() else {
        let result = meanwhile();
        (0..count).for_each(lane);
        return result;
    };
    pool.in_place_scope(|scope| {
        // No thread can steal a broadcast, so none starts a second lane in the middle of its own.
        scope.spawn_broadcast(|_, thread| {
            if thread.index() < count {
                lane(thread.index())
            }
        });
        meanwhile()
    })
}

/// Gives `done` the result of `solve` for each item, once. `solve` is told how long it may take.
///
/// Solving all at once would use up each one's `limit`, so they queue. One more thread tries those
/// in the queue with a short limit, so that slow ones do not hold up quick ones.
pub(crate) fn each<T: Sync, R, M>(
    items: &[T],
    limit: Duration,
    solve: impl Fn(&T, Duration) -> R + Sync,
    done: impl Fn(&T, R) + Sync,
    meanwhile: impl FnOnce() -> M,
) -> M {
    let queue = items.iter().map(|item| (item, AtomicBool::new(false))).collect_vec();
    let take = |is_taken: &AtomicBool| !is_taken.swap(true, Ordering::Relaxed);
    let (width, ended) = (rayon::current_num_threads(), Latch::default());
    let in_turn = || {
        let _open = Opener(&ended);
        let own = queue.iter().filter(|(_, is_taken)| take(is_taken));
        own.for_each(|(item, _)| done(item, solve(item, limit)));
    };
    let overtake = || {
        let limits = std::iter::successors(Some(BRIEF), |brief| brief.checked_mul(4));
        for brief in limits.take_while(|&brief| brief < limit) {
            if ended.opens_within(brief) {
                return;
            }
            let waiting = queue.iter().rev().filter(|(_, own)| !own.load(Ordering::Relaxed));
            for (item, is_taken) in waiting {
                let started = Instant::now();
                let result = solve(item, brief);
                // Otherwise the limit may have had a say in the result.
                if started.elapsed() < brief && take(is_taken) {
                    done(item, result);
                }
            }
        }
    };
    let count = items.len().min(width + 1);
    lanes(count, |lane| if lane < width { in_turn() } else { overtake() }, meanwhile)
}

#[derive(Default)]
struct Latch(Mutex<bool>, Condvar);

/// Opens a latch when it is dropped, so on a panic too.
struct Opener<'a>(&'a Latch);

impl Latch {
    fn opens_within(&self, time: Duration) -> bool {
        let is_open = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let waited = self.1.wait_timeout_while(is_open, time, |is_open| !*is_open);
        *waited.unwrap_or_else(PoisonError::into_inner).0
    }
}

impl Drop for Opener<'_> {
    fn drop(&mut self) {
        *self.0.0.lock().unwrap_or_else(PoisonError::into_inner) = true;
        self.0.1.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quick_item_and_other_work_overtake_more_slow_items_than_there_are_threads() {
        let last = 2 * rayon::current_num_threads();
        let (items, finished) = ((0..=last).collect_vec(), Mutex::new(Vec::new()));
        let (quick, other) = (Latch::default(), Latch::default());
        let solve = |&item: &usize, limit| {
            item == last || quick.opens_within(limit) && other.opens_within(limit)
        };
        let done = |&item: &usize, is_solved| {
            finished.lock().unwrap().push((item, is_solved));
            drop(Opener(&quick));
        };
        each(&items, Duration::from_secs(600), solve, done, || drop(Opener(&other)));
        let finished = finished.into_inner().unwrap();
        assert_eq!(finished[0], (last, true));
        assert!(finished.into_iter().sorted().eq(items.into_iter().map(|item| (item, true))));
    }
}
