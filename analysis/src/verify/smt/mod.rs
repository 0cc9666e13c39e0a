//! The `smt` engine: every stable state, under any announcements and failures, as one formula.
//!
//! A [`Slice`] encodes one prefix's routes, on the [`Ground`] that the simulator gives it. A [`Goal`]
//! says which states are bad, and a [`Search`] looks for one.

pub(crate) mod ambiguity;
mod baseline;
mod crowd;
mod exposure;
mod footing;
mod ground;
mod ladder;
mod packets;
pub(crate) mod route;
mod routes;
mod search;
mod slice;
pub(crate) mod transfer;
mod world;

pub(crate) use self::exposure::Unsettled;
pub(crate) use self::footing::Footing;
pub(crate) use self::ground::{Ground, Upset};
pub(crate) use self::packets::{Offence, is_sheltered};
pub(crate) use self::routes::{Breach, Violation};
pub(crate) use self::search::{Ending, Goal, Obstacle, Posed, Search, Trial};
pub use self::slice::Abstraction;
pub(crate) use self::slice::{Slice, Way};
pub(crate) use self::transfer::{Sent, Transfer};
pub(crate) use self::world::{Outside, World};
