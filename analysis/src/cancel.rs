//! Stopping work that nobody waits for any more.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// Once it is set, a simulation of the project that holds it unwinds. Half a simulation thus never
/// gets as far as a verdict.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

struct Cancelled;

impl Cancel {
    pub fn set(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// The payload of a caught panic says that the work was cancelled, and not that it failed.
    pub fn caused(payload: &(dyn Any + Send)) -> bool {
        payload.is::<Cancelled>()
    }

    pub(crate) fn check(&self) {
        if self.0.load(Ordering::Relaxed) {
            std::panic::resume_unwind(Box::new(Cancelled));
        }
    }
}

/// `None` is a deadline too far off to count.
pub(crate) fn is_past(deadline: Option<Instant>) -> bool {
    deadline.is_some_and(|deadline| Instant::now() >= deadline)
}
