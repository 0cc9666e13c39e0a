//! One packet's ways through the network, down every equal-cost branch.

use std::borrow::Cow;
use std::net::IpAddr;

use cfglint_parser::Span;

use super::{Denial, FilterId, Packet};
use crate::ids::{InterfaceId, NodeId, PrefixId};
use crate::network::{Doubt, Network};
use crate::routing::{Hop, Plan, Route};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Entry {
    /// The node sends the packet itself.
    Own(NodeId),
    Arriving(InterfaceId),
}

impl Entry {
    pub fn node(self, network: &Network) -> NodeId {
        match self {
            Entry::Own(node) => node,
            Entry::Arriving(interface) => network.node_of(interface),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fate {
    /// It reaches the router that owns its address.
    Accepted,
    /// It leaves through the interface attached to its subnet.
    Attached(InterfaceId),
    /// It leaves for a next hop that no config here has.
    Exits(InterfaceId),
    NoRoute,
    Discarded,
    Denied(Denial),
    /// No one answers for this address on this interface, though a config here has it.
    NoAnswer(InterfaceId, IpAddr),
    /// The device does not route the packet's family, because of the line at this span.
    NotForwarded(Span),
    /// It is passing through, and would use this management port.
    OutOfBand(InterfaceId),
    /// The interface that it would arrive on is down.
    EntryDown(InterfaceId),
    Loop,
}

impl Fate {
    /// Leaving the network delivers only a packet whose subnet is not in it.
    pub fn is_delivery(self, plan: &Plan, destination: IpAddr) -> bool {
        match self {
            Fate::Accepted | Fate::Attached(_) => true,
            Fate::Exits(_) => plan.home(destination).is_none(),
            _ => false,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Next {
    /// A position in [`Trace::steps`].
    Step(usize),
    End(Fate),
}

#[derive(Clone, Debug)]
pub(crate) struct Branch {
    pub hop: Option<Hop>,
    pub next: Next,
    /// The filters that let the packet out, with the rules that did.
    pub permits: Vec<(FilterId, Span)>,
    /// A reason why a real router might not do this.
    pub doubt: Option<Doubt>,
}

/// The packet at one node.
pub(crate) struct Step<'a> {
    pub node: NodeId,
    pub entry: Entry,
    /// The filters that let the packet in.
    pub permits: Vec<(FilterId, Span)>,
    /// The longest match, even if the packet is dropped before it is used.
    pub route: Option<(PrefixId, Cow<'a, Route>)>,
    pub route_doubt: Option<Doubt>,
    /// Never empty.
    pub branches: Vec<Branch>,
}

pub(crate) struct Trace<'a> {
    pub packet: Packet,
    /// The first is the start, and the rest follow by their distance from it.
    pub steps: Vec<Step<'a>>,
    /// Every filter consulted.
    pub filters: Vec<FilterId>,
}

impl Trace<'_> {
    /// The first of any branch.
    pub fn doubt(&self) -> Option<Doubt> {
        self.steps.iter().flat_map(|step| &step.branches).find_map(|branch| branch.doubt)
    }

    /// The interface that `branch` leaves by and the one that it arrives on, if it leads to a step.
    pub fn ends(&self, branch: &Branch) -> Option<[InterfaceId; 2]> {
        let Next::Step(next) = branch.next else { return None };
        let Entry::Arriving(arrival) = self.steps[next].entry else { return None };
        Some([branch.hop?.interface, arrival])
    }
}
