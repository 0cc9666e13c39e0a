//! Finds the packets that stand for a flow: after each traced packet, one that the filters on its
//! way treat differently.
//!
//! Most failures leave a packet's filters as they were, so each scenario asks much the same as the
//! last. The answers are remembered, and header sets are built only for a new question.

use std::ops::RangeInclusive;
use std::sync::OnceLock;

use super::query::Query;
use crate::forwarding::{AddressSet, FilterId, HeaderSpace, Headers, Packet};
use crate::network::Network;
use crate::remembered::Remembered;

/// These two bound the memory that one query takes.
const MOST_REMEMBERED: usize = 1 << 12;
const LONGEST_REMEMBERED: usize = 16;

/// All that the next packet depends on, besides the query.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Question {
    sources: AddressSet,
    destinations: RangeInclusive<u128>,
    /// Each packet so far, with the filters that it met.
    traced: Vec<(Packet, Vec<FilterId>)>,
}

/// What all scenarios of one query share.
pub(super) struct Splitter<'n> {
    network: &'n Network,
    space: &'n HeaderSpace,
    query: &'n Query,
    traffic: OnceLock<Headers>,
    answers: Remembered<Question, Option<Packet>>,
}

/// The split of the packets from one start to one range of destinations, in one scenario.
pub(super) struct Split<'s> {
    splitter: &'s Splitter<'s>,
    question: Question,
    /// The packets that are left after this many of those traced.
    rest: Option<(Headers, usize)>,
}

impl<'n> Splitter<'n> {
    pub fn new(network: &'n Network, space: &'n HeaderSpace, query: &'n Query) -> Self {
        Splitter {
            network,
            space,
            query,
            traffic: OnceLock::new(),
            answers: Remembered::new(MOST_REMEMBERED),
        }
    }

    pub fn split(&self, sources: AddressSet, destinations: RangeInclusive<u128>) -> Split<'_> {
        Split {
            splitter: self,
            question: Question { sources, destinations, traced: Vec::new() },
            rest: None,
        }
    }

    /// `kept` holds the packets that were left at the last pick.
    fn pick(&self, question: &Question, kept: &mut Option<(Headers, usize)>) -> Option<Packet> {
        let Splitter { network, space, query, traffic, .. } = self;
        let Question { sources, destinations, traced } = question;
        let (mut rest, done) = kept.take().unwrap_or_else(|| {
            let addressed = space.destinations(destinations.clone()).and(&space.sources(sources));
            (addressed.and(traffic.get_or_init(|| space.traffic(&query.traffic))), 0)
        });
        for (packet, filters) in &traced[done..] {
            let alike = filters
                .iter()
                .map(|&id| space.treated_like(network, id, query.destination, packet));
            rest = rest.without(&alike.reduce(|a, b| a.and(&b))?);
        }
        let (first, _) = traced[0];
        let next = space.pick(&rest, first.source, first.destination);
        *kept = Some((rest, traced.len()));
        next
    }
}

impl Split<'_> {
    /// Sets aside all that `filters` treat as they treat `packet`, and picks one of the rest.
    pub fn next(&mut self, packet: Packet, filters: Vec<FilterId>) -> Option<Packet> {
        let Split { splitter, question, rest } = self;
        question.traced.push((packet, filters));
        if question.traced.len() > LONGEST_REMEMBERED {
            return splitter.pick(question, rest);
        }
        splitter.answers.answer(question, || splitter.pick(question, rest))
    }
}
