//! Kinds of route, channels and questions, as terms for the solver.

mod channel;
mod choice;
mod pose;
mod route;

pub(super) use self::channel::{Crossing, Effect};
pub(super) use self::pose::{Offer, Posed, Speech};
pub(super) use self::route::Drawn;
use super::destination::Destination;
use super::digest::Shelf;
use super::kind::Kind;
use crate::symbolic::{Encoder, Symbols};
use crate::verify::smt::{Transfer, Unsettled};

/// The terms of one question.
pub(super) struct Encoding<'e> {
    pub destination: &'e Destination<'e>,
    pub kinds: &'e Shelf<Kind>,
    pub symbols: &'e Symbols<'e>,
    pub transfer: Transfer<'e>,
}

/// Each condition on other prefixes' routes may go either way.
pub(super) fn with_terms<T>(
    destination: &Destination,
    kinds: &Shelf<Kind>,
    work: impl FnOnce(&Encoding) -> T,
) -> T {
    let symbols = Symbols::new(&destination.setting.world.vocabulary);
    let unsettled = Unsettled(&symbols);
    let encoder =
        Encoder::new(&symbols, destination.network, destination.prefix(&symbols), &unsettled);
    work(&Encoding { destination, kinds, symbols: &symbols, transfer: Transfer::new(encoder) })
}
