//! What the tests of the sorts share.

use cfglint_parser::model::Pattern;

use super::{Answer, Bool, Model, Solver};

/// With IOS's `_`.
pub(super) fn ios(expression: &str) -> Pattern {
    Pattern::new(expression.replace('_', "(?:^|$|[ ,{}()])")).unwrap()
}

pub(super) fn solve(solver: &mut Solver, wanted: &[Bool]) -> Option<Model> {
    match solver.check(wanted).unwrap() {
        Answer::Possible(model) => Some(model),
        Answer::Impossible => None,
    }
}
