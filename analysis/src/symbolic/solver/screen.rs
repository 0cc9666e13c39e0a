//! Starting Z3 takes longer than most questions do, and most have no model. So a small question goes
//! first to a Z3 that is already running. Only its "impossible" is used: a model would depend on what
//! that Z3 has been asked before.

use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use super::Stopped;
use super::worker::{Job, Reply, Worker};
use crate::cancel::Cancel;

/// A question with more terms takes longer to put twice than Z3 takes to start.
const MOST_TERMS: usize = 3000;

static IDLE: Mutex<Vec<Worker>> = Mutex::new(Vec::new());

/// `job` is a whole question. If this is false, it may yet be impossible.
pub(super) fn refutes(
    job: &Job,
    cancel: &Cancel,
    deadline: Option<Instant>,
) -> Result<bool, Stopped> {
    if job.nodes.len() > MOST_TERMS {
        return Ok(false);
    }
    let idle = || IDLE.lock().unwrap_or_else(PoisonError::into_inner);
    let known = idle().pop();
    let mut worker = known.map_or_else(Worker::start, Ok)?;
    let reply = worker.run(Job { is_alone: true, ..job.clone() }, cancel, deadline)?;
    idle().push(worker);
    Ok(matches!(reply, Reply::Impossible(_)))
}
