//! Integer linear programs whose variables are 0 or 1.
//!
//! The solver works in floating point. All coefficients are small integers, so two solutions differ
//! by a whole unit or not at all, which is far beyond its tolerances. A solution is checked again in
//! integers, and anything but a clean optimum or a clean "none" counts as giving up.

use std::time::Duration;

use good_lp::solvers::{SolutionStatus, WithTimeLimit};
use good_lp::{
    Expression, ProblemVariables, ResolutionError, Solution, SolverModel, microlp, variable,
};

use super::effort::{Effort, GaveUp};

/// The solver does not look at `Cancel`, so no one call may take longer than this.
pub(super) const LONGEST_CALL: Duration = Duration::from_secs(2);
const MOST_VARIABLES: usize = 4000;

/// Variables, each with its coefficient.
pub(super) type Sum = Vec<(usize, i32)>;

pub(super) struct Program {
    /// What each variable adds to the sum that is maximised.
    gains: Vec<i32>,
    rows: Vec<Row>,
}

struct Row {
    sum: Sum,
    bound: i32,
    is_exact: bool,
}

impl Program {
    pub fn maximising(gains: Vec<i32>) -> Program {
        Program { gains, rows: Vec::new() }
    }

    pub fn at_most(&mut self, sum: Sum, bound: i32) {
        self.rows.push(Row { sum, bound, is_exact: false });
    }

    pub fn at_least(&mut self, sum: Sum, bound: i32) {
        self.at_most(sum.into_iter().map(|(at, factor)| (at, -factor)).collect(), -bound);
    }

    pub fn exactly(&mut self, sum: Sum, bound: i32) {
        self.rows.push(Row { sum, bound, is_exact: true });
    }

    /// The best solution, if there is any.
    pub fn solve(&self, effort: Effort) -> Result<Option<Vec<bool>>, GaveUp> {
        let Some(values) = self.run(true, effort)? else { return Ok(None) };
        let chosen: Vec<_> = values.into_iter().map(|value| value > 0.5).collect();
        if self.rows.iter().all(|row| row.admits(&chosen)) { Ok(Some(chosen)) } else { Err(GaveUp) }
    }

    /// The best solution when variables may be anything from 0 to 1.
    pub fn relax(&self, effort: Effort) -> Result<Option<Vec<f64>>, GaveUp> {
        self.run(false, effort)
    }

    fn run(&self, is_integer: bool, effort: Effort) -> Result<Option<Vec<f64>>, GaveUp> {
        effort.check()?;
        if self.gains.len() > MOST_VARIABLES {
            return Err(GaveUp);
        }
        let mut unknowns = ProblemVariables::new();
        let kind = if is_integer { variable().binary() } else { variable().bounds(0..=1) };
        let variables = unknowns.add_vector(kind, self.gains.len());
        let term = |(at, factor): (usize, i32)| variables[at] * f64::from(factor);
        let gain: Expression = self.gains.iter().copied().enumerate().map(term).sum();
        let limit = effort.time_left(LONGEST_CALL).as_secs_f64();
        let mut model = unknowns.maximise(gain).using(microlp).with_time_limit(limit);
        for Row { sum, bound, is_exact } in &self.rows {
            let sum: Expression = sum.iter().copied().map(term).sum();
            model.add_constraint(if *is_exact { sum.eq(*bound) } else { sum.leq(*bound) });
        }
        match model.solve() {
            Ok(solution) if matches!(solution.status(), SolutionStatus::Optimal) => {
                Ok(Some(variables.iter().map(|&variable| solution.value(variable)).collect()))
            }
            Err(ResolutionError::Infeasible) => Ok(None),
            _ => Err(GaveUp),
        }
    }
}

impl Row {
    fn admits(&self, chosen: &[bool]) -> bool {
        let total: i32 = self.sum.iter().filter(|(at, _)| chosen[*at]).map(|(_, by)| by).sum();
        total == self.bound || total < self.bound && !self.is_exact
    }
}
