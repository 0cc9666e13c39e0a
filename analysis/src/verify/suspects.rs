//! From scenarios that might break an assertion, to a smallest that does.

use std::time::{Duration, Instant};

use itertools::Itertools;

use super::case::Case;
use super::simulate;
use super::tally::{Finding, Tally};
use crate::network::{Budget, Fault};

/// Simulates the scenarios that it is given.
pub(super) struct Trial<'c, 'n> {
    case: &'c Case<'n>,
    clock: Clock,
    /// Of the scenarios in which the assertion held, since `equal-length` compares with those.
    held: Tally<'n>,
}

/// The time that an assertion has.
#[derive(Clone, Copy)]
pub(super) struct Clock {
    pub started: Instant,
    pub limit: Duration,
}

impl Clock {
    pub fn left(self) -> Duration {
        self.limit.saturating_sub(self.started.elapsed())
    }

    pub fn deadline(self) -> Option<Instant> {
        self.started.checked_add(self.limit)
    }
}

impl<'c, 'n> Trial<'c, 'n> {
    /// `intact` has the answer with all links up.
    pub fn new(case: &'c Case<'n>, clock: Clock, intact: Tally<'n>) -> Self {
        Trial { case, clock, held: intact }
    }

    /// The finding of the first that breaks the assertion.
    pub fn first_failing(&mut self, scenarios: Vec<Vec<Fault<'n>>>) -> Option<Finding<'n>> {
        let scenarios =
            scenarios.into_iter().map(|all| all.into_iter().sorted().dedup().collect_vec());
        let budget = self.case.query.budget;
        let mut allowed =
            scenarios.filter(|faults| !faults.is_empty() && budget.covers(Budget::of(faults)));
        allowed.find_map(|faults| self.fails(&faults))
    }

    fn fails(&mut self, faults: &[Fault<'n>]) -> Option<Finding<'n>> {
        let left = Some(self.clock.left()).filter(|left| !left.is_zero())?;
        let mut tally = self.held.clone();
        tally.record(faults, simulate::answer(faults, self.case, left));
        if tally.finding.failures().is_some() {
            return Some(tally.finding);
        }
        if !tally.is_done {
            self.held = tally;
        }
        None
    }

    /// Leaves out faults, first by the handful and then one by one, until all that remain are needed.
    pub fn shrink(&mut self, mut finding: Finding<'n>) -> Finding<'n> {
        let mut handful = finding.size().div_ceil(2);
        while let Some(faults) = finding.failures().filter(|faults| faults.len() > 1) {
            let without = |start: usize| {
                [&faults[..start], &faults[(start + handful).min(faults.len())..]].concat()
            };
            let mut smaller =
                (0..faults.len()).step_by(handful).map(without).filter(|it| !it.is_empty());
            match smaller.find_map(|fewer| self.fails(&fewer)) {
                Some(found) => finding = found,
                None if handful == 1 => break,
                None => handful = handful.div_ceil(2),
            }
        }
        finding
    }
}
