//! A counterexample about routes, run on a fresh simulation and told on the lines that cause it.

use cfglint_parser::Span;
use ipnet::IpNet;

use super::{Assumptions, Place, RouteQuery};
use crate::diagnostic::Diagnostic;
use crate::network::{Doubt, Fault, Network};
use crate::routing::{Announcement, Order};
use crate::verify::Counterexample;

/// All that a counterexample sets up.
#[derive(Clone, Default)]
pub(crate) struct Stage<'n> {
    /// The external neighbours send these, and nothing else.
    pub announcements: Vec<Announcement>,
    pub faults: Vec<Fault<'n>>,
    /// It leads to the stable state that is meant, in case the usual order does not.
    pub order: Order,
}

pub(crate) enum Replayed {
    Violated(Box<(Counterexample, Diagnostic)>),
    /// It breaks the assertion or not, but a line that is not modelled has a say, or nothing settles.
    Doubtful(Doubt),
    /// It does no harm, or an `assume` rules out one of its announcements.
    Harmless,
}

/// Whether `stage` breaks `query`, whose statement is at `span`, for this prefix at this place.
pub(crate) fn replay(
    network: &Network,
    assumptions: &Assumptions,
    (span, query): (Span, &RouteQuery),
    (place, prefix): (Place, IpNet),
    stage: &Stage,
) -> Replayed {
    todo!()
}
