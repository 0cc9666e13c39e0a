//! Turns what the simulator did into labels on config lines, in a network engineer's words.

mod bgp;
mod bgp_tables;
mod clauses;
mod detour;
mod hops;
mod interior;
mod missing;
mod passage;
mod resolve;
mod route;
mod session;
mod steering;
mod story;
mod unsent;
mod witness;

use std::net::IpAddr;

use cfglint_parser::Span;
use itertools::Itertools;

use crate::diagnostic::Label;
use crate::forwarding::Entry;
use crate::ids::NodeId;
use crate::network::{Doubt, Network, Uncertainty};
pub(crate) use bgp::lets_through;
pub(crate) use clauses::{community_name, community_words, let_through, path_words};
pub(crate) use detour::Detour;
pub use hops::TraceHop;
pub(crate) use hops::hops;
pub(crate) use interior::{Failure, Side, attempts, setting, title};
pub(crate) use missing::missing;
pub(crate) use passage::{
    Passage, arrival, departure, neighbor_name, neighbor_title, passage, protocol_title,
};
pub use resolve::Description;
pub(crate) use resolve::{describe_interface, describe_neighbor, describe_static};
pub(crate) use route::{candidates, describe, route_doubt, route_name};
pub(crate) use session::{down_reason, session_down};
pub(crate) use steering::{fallback, sending};
pub(crate) use story::{Story, circle, fate_words, lacks_bgp_help, nodes, path_line};
pub(crate) use unsent::{refusal, unsent};
pub(crate) use witness::{
    cable_name, fail_options, fails_with, fault_notes, link_name, trace_options, when_down,
    when_failing, witness_notes,
};

/// One thing that keeps a route from a node.
pub(crate) struct Cause {
    pub weight: Weight,
    pub labels: Vec<Label>,
    pub help: Option<String>,
    /// It comes down to this node's having no route to this address.
    pub needs: Option<(NodeId, IpAddr)>,
}

/// How likely a cause is to be the mistake, the likeliest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Weight {
    /// A line stops a route that was on its way.
    Obstacle,
    /// No line puts the route into the protocol.
    Omission,
    /// No line is at fault, as with the scenario's failures.
    Circumstance,
}

impl Cause {
    fn new(weight: Weight, span: Span, message: impl Into<String>) -> Cause {
        Cause { weight, labels: vec![Label::new(span, message)], help: None, needs: None }
    }

    fn and(mut self, span: Span, message: impl Into<String>) -> Cause {
        self.labels.push(Label::new(span, message));
        self
    }

    fn help(self, help: impl Into<String>) -> Cause {
        Cause { help: Some(help.into()), ..self }
    }
}

/// `1 link`, `2 links`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `a`, `a and b`, `a, b and c`.
pub(crate) fn listed(items: impl IntoIterator<Item = String>) -> String {
    let mut items = items.into_iter().collect_vec();
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} and {last}", items.join(", ")),
        last => last.unwrap_or_default(),
    }
}

/// The same, but of many only the first few: `a, b, c and 7 more`.
pub(crate) fn sampled(items: impl IntoIterator<Item = String>) -> String {
    at_most(4, items)
}

pub(crate) fn at_most(most: usize, items: impl IntoIterator<Item = String>) -> String {
    let mut items = items.into_iter().collect_vec();
    if items.len() > most {
        let rest = items.drain(most - 1..).count();
        items.push(format!("{rest} more"));
    }
    listed(items)
}

pub(crate) fn entry_name(network: &Network, entry: Entry) -> String {
    match entry {
        Entry::Own(node) => network.name(node),
        Entry::Arriving(interface) => network.full_name(interface),
    }
}

pub(crate) fn doubt_reason(doubt: Doubt) -> String {
    match doubt.about {
        Uncertainty::Unmodelled(feature) => format!("cfglint does not model {feature}"),
        Uncertainty::Undefined => "a policy or filter that it needs is not defined".into(),
        Uncertainty::Invalid => "a line that could matter has a syntax error".into(),
        Uncertainty::NoConvergence => "the routes never settle".into(),
        Uncertainty::Race => "it depends on the order in which routes arrive".into(),
    }
}

pub(crate) fn doubt_label(doubt: Doubt) -> Label {
    Label::new(
        doubt.span,
        match doubt.about {
            Uncertainty::Unmodelled(_) | Uncertainty::Invalid => {
                "this line could change the answer"
            }
            Uncertainty::Undefined => "this name is not defined",
            Uncertainty::NoConvergence => "this device keeps changing its route",
            Uncertainty::Race => "this route may win or lose, depending on the order",
        },
    )
}

pub(crate) fn doubt_help(doubt: Doubt) -> Option<String> {
    (doubt.about == Uncertainty::Race).then(|| {
        "make the choice explicit: with a local preference, or by comparing router ids instead of ages".into()
    })
}
