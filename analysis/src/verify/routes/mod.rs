//! Assertions about routes: what they ask, and the replay of a counterexample on the simulator.

mod announced;
mod exhaust;
mod facts;
mod history;
mod judge;
mod offence;
mod query;
mod replay;
mod report;

pub use self::announced::Announced;
pub(crate) use self::announced::{
    add_announcements, tell_announcements, tell_premise, tell_silence,
};
pub(crate) use self::exhaust::fewest_failures;
pub(crate) use self::facts::{attribute_fact, deciding};
pub(crate) use self::history::{is_same_neighbor, lineages};
pub(crate) use self::judge::{Examiner, Judgement, Seen};
pub use self::offence::{OffendingRoute, Site};
pub(crate) use self::query::{
    Assumptions, CALLERS, Claim, History, Place, Prefixes, RouteQuery, Wording,
};
pub(crate) use self::replay::{Replayed, Stage, replay, weigh};
pub(crate) use self::report::order_words;
