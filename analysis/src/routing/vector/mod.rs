//! EIGRP (RFC 7868) and RIP (RFC 2453, RFC 2080). Neighbours pass updates until none is new. Each
//! update lists the processes that it has been through, which stands in for the feasibility
//! condition and for counting to infinity: both only keep loops out of the settled state.

mod adjacency;
mod classful;
mod cost;
mod exchange;
mod graph;
mod own;
mod support;
mod update;

pub(crate) use adjacency::{End, adjacency};
pub(crate) use classful::{classful, sends_classful};
pub(crate) use cost::Cost;
pub(super) use exchange::Exchange;
pub(crate) use graph::{Graph, ends};
pub(super) use support::{adjacent, keep};
