//! Keeps a panic from taking the server down.

use std::panic::{AssertUnwindSafe, catch_unwind};

use cfglint_analysis::Cancel;

pub enum Stopped {
    Cancelled,
    /// With a message for the user.
    Failed(String),
}

pub fn guard<T>(work: impl FnOnce() -> T) -> Result<T, Stopped> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        if Cancel::caused(&*payload) {
            return Stopped::Cancelled;
        }
        let owned = payload.downcast_ref::<String>().map(String::as_str);
        let cause = owned.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no reason given");
        Stopped::Failed(format!(
            "cfglint met a bug of its own, so findings may be missing until the next edit: {cause}"
        ))
    })
}
