//! The `graph` engine: one graph of all that could happen, in place of any scenario.

mod model;
mod paths;

use std::time::Instant;

pub(crate) use model::{
    Adjacency, Edge, Process, Promises, Refusal, RoutingGraph, TrafficGraph, Vertex, Wire,
};

use super::Query;
use super::case::Case;
use crate::network::Fault;
use crate::routing::Simulation;

pub(super) enum Ruling<'n> {
    Holds,
    /// It may fail in these scenarios, the likeliest first. Each is only a candidate, until it is
    /// simulated.
    Suspects {
        scenarios: Vec<Vec<Fault<'n>>>,
        /// It is proved to hold with fewer failures than this.
        holds_below: usize,
    },
    /// Completes "the graph cannot decide it: ...".
    Declined(String),
}

/// What all questions about one network share.
pub(crate) struct Engine<'n> {
    pub intact: &'n Simulation<'n>,
}

impl<'n> Engine<'n> {
    /// `intact` has all links up, and the prefixes of the queries solved.
    pub fn new(intact: &'n Simulation<'n>) -> Self {
        Engine { intact }
    }

    /// The graphs that between them hold every packet of `query`, from every start.
    pub fn flows(
        &self,
        _query: &Query,
        _deadline: Option<Instant>,
    ) -> Result<Vec<TrafficGraph<'n>>, Refusal> {
        Err("it is not available yet".into())
    }

    pub(super) fn decide(&self, _case: &Case<'n>, _deadline: Option<Instant>) -> Ruling<'n> {
        Ruling::Declined("it is not available yet".into())
    }
}
