//! The limits on a search that could take for ever.

use std::time::{Duration, Instant};

use crate::cancel::Cancel;

/// A search was cut short, and says nothing.
#[derive(Debug, PartialEq)]
pub(super) struct GaveUp;

#[derive(Clone, Copy)]
pub(super) struct Effort<'a> {
    pub deadline: Option<Instant>,
    pub cancel: &'a Cancel,
}

impl Effort<'_> {
    pub fn check(self) -> Result<(), GaveUp> {
        self.cancel.check();
        if self.time_left(Duration::MAX).is_zero() { Err(GaveUp) } else { Ok(()) }
    }

    /// For a part of the work, which must leave time for the rest.
    pub fn within(self, most: Duration) -> Self {
        Effort { deadline: Some(Instant::now() + self.time_left(most)), ..self }
    }

    pub fn time_left(self, most: Duration) -> Duration {
        self.deadline.map_or(most, |end| end.saturating_duration_since(Instant::now()).min(most))
    }
}
