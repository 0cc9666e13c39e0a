//! The `modular` engine (Timepiece): each router is checked alone, against its neighbours' promises.
//!
//! For each [`Destination`](destination::Destination), the [`facts`] follow which kinds of route can get
//! where. [`induction`] then makes a [`Question`](question::Question) of each router's step, and [`terms`]
//! puts it to the solver. A question names no router, so those that are alike share one answer.

mod answers;
mod cache;
mod destination;
mod digest;
mod docket;
mod engine;
mod facts;
mod film;
mod histories;
mod induction;
mod infer;
mod kind;
mod origins;
mod promise;
mod question;
mod report;
mod safety;
mod sessions;
mod setting;
mod terms;

pub use self::cache::InterfaceCache;
pub(crate) use self::engine::{Modular, Ruling};
pub(crate) use self::infer::Guess;
pub(crate) use self::promise::{Interface, Pledge, Time};
