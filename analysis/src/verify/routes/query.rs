//! A question about routes, and what outside neighbours are taken to send.

use cfglint_parser::Span;
use cfglint_parser::intent::{Comparison, Quantity};
use cfglint_parser::model::{Attribute, Count, Test};
use ipnet::IpNet;

use crate::ids::{DeviceId, NodeId, PeerId};
use crate::network::{Budget, Doubt};

/// A predicate, with its names looked up. Only `Not` and an empty `All` can hold of an absent route.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Claim {
    /// There is a route, and it passes this test. [`Test::ALWAYS`] is `present`.
    Test(Test),
    History(History),
    Not(Box<Claim>),
    All(Vec<Claim>),
    Any(Vec<Claim>),
}

/// Where a route has been, across redistribution too. The lists are sorted.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum History {
    /// It started on one of these devices. A route from outside started on none.
    Origin(Vec<DeviceId>),
    /// One of these devices has held it: its origin and its present holder count.
    Through(Vec<DeviceId>),
    /// An external neighbour sent it.
    External,
    /// It came in by one of these sessions, from another neighbour than the one it is being sent to.
    /// Neighbours in the network are told apart by their devices, and others by their addresses.
    FromAnother(Vec<PeerId>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Prefixes {
    Exactly(IpNet),
    /// It, and all inside it.
    Within(IpNet),
    /// Of both families.
    Any,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Place {
    /// The route in the routing table, or its absence.
    Table(NodeId),
    /// Each route that is sent, as it is on the wire. But its protocol is the one that put it into
    /// BGP if it starts on the sender, and it keeps its local preference.
    Session(PeerId),
}

/// The statement that a query comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Wording {
    Route,
    Export,
    NoTransit,
    NoHijack,
}

/// `claim` holds at each of `places`, for each of `prefixes`.
#[derive(Clone, Debug)]
pub(crate) struct RouteQuery {
    pub wording: Wording,
    pub places: Vec<Place>,
    pub prefixes: Prefixes,
    pub claim: Claim,
    pub budget: Budget,
    /// Why it may cover neighbours that have no places, and so has no proof.
    pub unseen: Option<Doubt>,
}

/// What a range of dynamic neighbours leaves unmodelled.
pub(crate) const CALLERS: &str = "what is sent to or by dynamic neighbours that no statement names";

/// The `assume` statements.
#[derive(Default)]
pub(crate) struct Assumptions {
    /// Each with its line, and the sorted external neighbours whose every route keeps to it.
    pub all: Vec<(Span, Vec<PeerId>, Claim)>,
}

impl Assumptions {
    pub fn on(&self, peer: PeerId) -> impl Iterator<Item = &Claim> {
        let own = self.all.iter().filter(move |(_, peers, _)| peers.binary_search(&peer).is_ok());
        own.map(|(.., claim)| claim)
    }
}

impl Claim {
    pub fn compared(quantity: Quantity, comparison: Comparison, to: u32) -> Claim {
        let within = |range| match quantity {
            Quantity::LocalPreference => Test::Value(Attribute::LocalPreference, range),
            Quantity::Med => Test::Value(Attribute::Metric, range),
            Quantity::PathLength => Test::Count(Count::PathLength, range),
        };
        Claim::Test(match comparison {
            Comparison::Equal => within(to..=to),
            Comparison::NotEqual => within(to..=to).negated(),
            Comparison::AtMost => within(0..=to),
            Comparison::Greater => within(0..=to).negated(),
            Comparison::AtLeast => within(to..=u32::MAX),
            Comparison::Less => within(to..=u32::MAX).negated(),
        })
    }

    /// It and all its parts.
    pub fn parts(&self) -> Vec<&Claim> {
        let inner = match self {
            Claim::Not(claim) => std::slice::from_ref(&**claim),
            Claim::All(claims) | Claim::Any(claims) => claims,
            Claim::Test(_) | Claim::History(_) => &[],
        };
        [self].into_iter().chain(inner.iter().flat_map(Claim::parts)).collect()
    }
}
