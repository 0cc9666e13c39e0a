//! One packet through the filters and other checks along a draft's edges.

use cfglint_parser::model::{Direction, Family};
use itertools::Itertools;
use petgraph::graph::{EdgeIndex, EdgeReference, NodeIndex};
use petgraph::visit::EdgeRef;

use super::draft::Draft;
use super::model::{Edge, Vertex};
use crate::forwarding::{Entry, Fate, FilterId, Packet, Screening};
use crate::ids::{InterfaceId, NodeId};
use crate::network::{Doubt, Network};

/// The edges that one packet is stopped on, from some starts.
#[derive(Default, PartialEq)]
pub(super) struct Stops {
    pub edges: Vec<(EdgeIndex, Fate)>,
    /// It may also be stopped where no edge can say so.
    pub is_partial: bool,
}

pub(super) struct Gate<'a, 'n> {
    network: &'n Network,
    draft: &'a Draft<'n>,
    screening: Screening<'n>,
    stops: Stops,
    doubt: Option<Doubt>,
}

impl<'a, 'n> Gate<'a, 'n> {
    /// Where `packet` is stopped, as far as it may get from `starts`, and the filters that it meets.
    pub fn follow(
        network: &'n Network,
        draft: &'a Draft<'n>,
        starts: &[(usize, NodeIndex)],
        packet: Packet,
    ) -> Result<(Stops, Vec<FilterId>), Doubt> {
        let screening = Screening::new(network, packet);
        let mut gate = Gate { network, draft, screening, stops: Stops::default(), doubt: None };
        let graph = &draft.traffic.graph;
        let (mut is_seen, mut open) =
            (vec![false; graph.node_count()], starts.iter().map(|&(_, at)| at).collect_vec());
        while let Some(at) = open.pop() {
            let Some(node) = graph[at]
                .node(network)
                .filter(|_| !std::mem::replace(&mut is_seen[at.index()], true))
            else {
                continue;
            };
            let stop = gate.enter(at, node).err();
            for edge in graph.edges(at) {
                match stop.map_or_else(|| gate.take(edge, node), Err) {
                    Ok(()) => open.push(edge.target()),
                    Err(fate) => gate.stops.edges.push((edge.id(), fate)),
                }
            }
        }
        gate.stops.edges.sort_by_key(|(edge, _)| *edge);
        let Gate { screening, stops, doubt, .. } = gate;
        doubt
            .or(screening.doubt)
            .map_or(Ok((stops, screening.consulted.into_iter().sorted().dedup().collect())), Err)
    }

    fn note(&mut self, doubt: Option<Doubt>) {
        self.doubt = self.doubt.or(doubt);
    }

    fn pass(
        &mut self,
        node: NodeId,
        interface: Option<InterfaceId>,
        direction: Direction,
    ) -> Result<(), Fate> {
        self.screening.pass(node, interface, direction).map_err(Fate::Denied)
    }

    fn enter(&mut self, at: NodeIndex, node: NodeId) -> Result<(), Fate> {
        let (network, traffic) = (self.network, &self.draft.traffic);
        self.note(network.gaps.on_device(network.device(node), traffic.destination));
        if self.accepts(at) != [true, false] || self.draft.last_resorts[at.index()].is_none() {
            self.note(network.gaps.on_route(node, traffic.destination));
        }
        match traffic.graph[at] {
            Vertex::Start(Entry::Own(_)) => self.pass(node, None, Direction::Out),
            Vertex::Start(Entry::Arriving(id)) => self.arrive(id, at),
            _ => Ok(()),
        }
    }

    /// Whether the vertex may accept the packet, and whether it may do otherwise.
    fn accepts(&self, at: NodeIndex) -> [bool; 2] {
        let edges = || self.draft.traffic.graph.edges(at);
        [true, false].map(|wanted| edges().any(|edge| self.is_accepting(edge) == wanted))
    }

    fn is_accepting(&self, edge: EdgeReference<Edge>) -> bool {
        edge.weight().out.is_none() && edge.target() == self.draft.traffic.delivered
    }

    fn arrive(&mut self, interface: InterfaceId, at: NodeIndex) -> Result<(), Fate> {
        let network = self.network;
        self.pass(network.node_of(interface), Some(interface), Direction::In)?;
        self.note(network.gaps.on_arrival(interface, self.draft.traffic.destination));
        if network.interface(interface).management {
            let [may_accept, may_forward] = self.accepts(at);
            self.stops.is_partial |= may_accept && may_forward;
            return if may_accept { Ok(()) } else { Err(Fate::OutOfBand(interface)) };
        }
        Ok(())
    }

    fn take(&mut self, edge: EdgeReference<Edge>, node: NodeId) -> Result<(), Fate> {
        let (network, traffic) = (self.network, &self.draft.traffic);
        let is_transit = !matches!(traffic.graph[edge.source()], Vertex::Start(Entry::Own(_)));
        if self.is_accepting(edge) {
            return if is_transit { self.pass(node, None, Direction::In) } else { Ok(()) };
        }
        let behaviour = &network.router(node).config.behaviour;
        let mut off = behaviour.not_forwarded.iter().filter(|_| is_transit);
        if let Some(off) = off.find(|off| off.value == Family::of(traffic.destination)) {
            return Err(Fate::NotForwarded(off.span));
        }
        let Some(out) = edge.weight().out else { return Ok(()) };
        self.note(network.gaps.on_interface(out, traffic.destination));
        if is_transit && network.interface(out).management {
            return Err(Fate::OutOfBand(out));
        }
        if is_transit || behaviour.filters_own_packets {
            self.pass(network.node_of(out), Some(out), Direction::Out)?;
        }
        self.note(self.draft.grounds[edge.id().index()].doubt);
        edge.weight().into.map_or(Ok(()), |into| self.arrive(into, edge.target()))
    }
}
