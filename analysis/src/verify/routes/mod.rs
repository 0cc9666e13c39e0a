//! Assertions about routes: what they ask, and the replay of a counterexample on the simulator.

mod query;
mod replay;

pub(crate) use self::query::{Assumptions, Claim, History, Place, Prefixes, RouteQuery, Wording};
pub(crate) use self::replay::{Replayed, Stage, replay};
