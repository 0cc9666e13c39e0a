//! The traffic propagation graph by routes alone: each hop that the tracer could take, in any
//! scenario (Tiramisu, section 4.2).

mod edges;

use std::net::IpAddr;
use std::sync::Arc;

use cfglint_parser::Span;
use cfglint_parser::model::Family;
use index_vec::IndexVec;
use itertools::Itertools;
use petgraph::graph::{DiGraph, EdgeIndex, NodeIndex};
use rustc_hash::FxHashSet;

use super::Engine;
use super::model::{Crossing, Process, Promises, Refusal, TrafficGraph, Vertex};
use super::resolver::{Goal, Resolver};
use super::routes::Routes;
use super::taints::{Offer, Way, own_port};
use super::ties::tie_order;
use crate::forwarding::Entry;
use crate::ids::{InterfaceId, NodeId, PeerId, PrefixId, ProcessId};
use crate::network::{Doubt, Network};
use crate::routing::Hop;
use crate::routing::underlay::Carrier;

/// Why a step takes an edge.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reason {
    /// The node has the address on this interface.
    Owned(InterfaceId),
    Connected,
    /// The static route at this position, and whether it is sure to be there while the edge is up.
    Static(usize, bool),
    /// A route of the regular protocol at this position.
    Flat(usize),
    /// A path from this neighbour, that leads straight to it.
    Session(PeerId),
    /// A path from iBGP, that leads where the protocol at this position does.
    Mesh(usize),
    /// Anything else. Nothing is known of such an edge but that it may be taken.
    Other,
}

#[derive(Clone, Copy)]
pub(super) struct Ground {
    pub reason: Reason,
    /// A position in [`Draft::tables`].
    pub table: usize,
    /// About its end, where no router takes the packet.
    pub doubt: Option<Doubt>,
}

pub(super) struct Draft<'n> {
    pub traffic: TrafficGraph<'n>,
    /// One for each edge.
    pub grounds: Vec<Ground>,
    /// The prefixes that hold the destination, the longest first, as far as any node looks.
    pub tables: Vec<Arc<Routes>>,
    /// For each vertex, the table in which it always has a route, if there is one.
    pub last_resorts: Vec<Option<usize>>,
}

struct Drafter<'e, 'n> {
    engine: &'e Engine<'n>,
    network: &'n Network,
    draft: Draft<'n>,
    covering: Vec<PrefixId>,
    vertices: IndexVec<NodeId, Option<NodeIndex>>,
    resolver: Resolver<'e, 'n>,
}

/// What the edges of one route have in common.
#[derive(Clone, Copy)]
struct Step {
    from: NodeIndex,
    node: NodeId,
    table: usize,
    process: Process,
    line: Span,
}

impl<'n> Engine<'n> {
    /// Of the packets for `destination` from `entries`, with no edge stopped and nothing promised.
    pub(super) fn draft(
        &self,
        entries: impl Iterator<Item = Entry>,
        destination: IpAddr,
    ) -> Result<Draft<'n>, Refusal> {
        let (network, mut graph) = (self.intact.network, DiGraph::new());
        let [delivered, lost] = [Vertex::Delivered, Vertex::Lost].map(|end| graph.add_node(end));
        let starts =
            entries.map(|entry| graph.add_node(Vertex::Start(entry))).enumerate().collect();
        let traffic = TrafficGraph {
            graph,
            starts,
            delivered,
            lost,
            destination,
            promises: Promises::default(),
        };
        let mut drafter = Drafter {
            engine: self,
            network,
            draft: Draft {
                traffic,
                grounds: Vec::new(),
                tables: Vec::new(),
                last_resorts: Vec::new(),
            },
            covering: self.intact.plan.covering(destination).collect(),
            vertices: network.nodes().map(|_| None).collect(),
            resolver: Resolver::new(self),
        };
        loop {
            let at = NodeIndex::new(drafter.draft.last_resorts.len());
            let last_resort = match drafter.draft.traffic.graph.node_weight(at) {
                None => break,
                Some(&Vertex::Start(Entry::Arriving(id))) if !network.intact.is_up(id) => None,
                Some(vertex) => {
                    vertex.node(network).map_or(Ok(None), |node| drafter.add_edges(at, node))?
                }
            };
            drafter.draft.last_resorts.push(last_resort);
        }
        drafter.draft.keep_one_set_of_crossings();
        drafter.resolver.refusal.map_or(Ok(drafter.draft), Err)
    }

    /// The offer's next hop is the neighbour itself, on the session's own link.
    pub(super) fn is_direct(&self, offer: &Offer) -> bool {
        let neighbor = self.intact.network.neighbor(offer.peer);
        offer.port().is_some()
            && offer.next_hop == Some(neighbor.address)
            && neighbor.is_single_hop()
    }
}

/// The interface has `address` whenever it is up, and does not share it.
pub(super) fn has_for_real(network: &Network, interface: InterfaceId, address: IpAddr) -> bool {
    network.interface(interface).addresses.iter().any(|own| own.value.addr() == address)
}

impl<'n> Drafter<'_, 'n> {
    /// Returns the table in which the node always has a route.
    fn add_edges(&mut self, from: NodeIndex, node: NodeId) -> Result<Option<usize>, Refusal> {
        let (network, destination) = (self.network, self.draft.traffic.destination);
        network.cancel.check();
        let owners = network.owners(destination).iter().copied();
        for id in owners.filter(|&id| network.node_of(id) == node && network.intact.is_up(id)) {
            let line = network.address_line(id, destination).unwrap_or(network.interface(id).span);
            self.accept(
                Step { from, node, table: 0, process: Process::Connected, line },
                id,
                Reason::Owned(id),
            );
            if has_for_real(network, id, destination) && self.engine.wires.is_firm(id) {
                return Ok(Some(0));
            }
        }
        for table in 0..self.covering.len() {
            if table == self.draft.tables.len() {
                let routes = self.engine.routes(self.covering[table]);
                routes.taints.refusal.clone().map_or(Ok(()), Err)?;
                self.draft.tables.push(routes);
            }
            let routes = self.draft.tables[table].clone();
            let holder = &routes.taints.holders[node];
            for held in holder.active_ways() {
                let (process, line) = self.origin_of(node, held.way);
                self.add_way(Step { from, node, table, process, line }, &routes, held.way);
            }
            if !holder.offers.is_empty() {
                self.add_offers(from, node, table, &routes);
            }
            if holder.is_certain {
                return Ok(Some(table));
            }
        }
        Ok(None)
    }

    fn origin_of(&self, node: NodeId, way: Way) -> (Process, Span) {
        match way {
            Way::Connected(_, line) => (Process::Connected, line),
            Way::Static(index) => (Process::Static, self.network.vrf(node).statics[index].span),
            Way::Discard(line) | Way::Generated(line) | Way::Leaked(_, line) => {
                (Process::Static, line)
            }
            Way::Interior(process, _) => {
                (Process::Interior(process), self.network.process(process).span)
            }
            Way::Bgp { .. } => (Process::Bgp, self.network.router(node).span()),
        }
    }

    fn add_way(&mut self, step: Step, routes: &Routes, way: Way) {
        let (network, destination) = (self.network, self.draft.traffic.destination);
        if let Way::Interior(process, None) = way
            && let Some(igp) =
                self.engine.fabric().underlay.igp_of(process, Family::of(destination))
            && routes.outlook(self.engine).regular.contains(&igp)
        {
            return self.add_adjacencies(step, igp, process, Reason::Flat(igp));
        }
        self.resolver.follow(step.node, &routes.taints, way, Goal::packet(destination));
        for hop in self.resolver.take_hops() {
            let reason = match (way, hop) {
                (Way::Connected(..), _) => Reason::Connected,
                (Way::Static(index), hop) => {
                    let config = &network.vrf(step.node).statics[index];
                    Reason::Static(
                        index,
                        hop.is_some_and(|hop| {
                            own_port(self.engine.intact, step.node, config) == Some(hop.interface)
                        }),
                    )
                }
                _ => Reason::Other,
            };
            self.leave(step, hop, reason);
        }
    }

    fn add_adjacencies(&mut self, step: Step, igp: usize, process: ProcessId, reason: Reason) {
        for adjacency in self.engine.fabric().underlay.igps[igp].leaving(process) {
            let line = if step.process == Process::Bgp { step.line } else { adjacency.hop.span };
            self.cross(Step { line, ..step }, adjacency.hop.interface, adjacency.far, reason)
                .cost = adjacency.cost.into();
        }
    }

    fn add_offers(&mut self, from: NodeIndex, node: NodeId, table: usize, routes: &Routes) {
        let (engine, network) = (self.engine, self.network);
        let (taints, outlook) = (&routes.taints, routes.outlook(engine));
        let step = |offer: &Offer| Step {
            from,
            node,
            table,
            process: Process::Bgp,
            line: network.neighbor(offer.peer).span,
        };
        let (mut direct, mut underlays) = (Vec::new(), Vec::new());
        let mut followed = FxHashSet::default();
        for offer in outlook.live_offers(taints, node) {
            match outlook.underlay_of(engine, taints, offer) {
                _ if engine.is_direct(offer) => direct.push(offer),
                Some(igp) if underlays.contains(&igp) => {}
                Some(igp) => {
                    underlays.push(igp);
                    let own = engine.fabric().underlay.igps[igp].process_on(network, node);
                    own.into_iter().for_each(|own| {
                        self.add_adjacencies(step(offer), igp, own, Reason::Mesh(igp))
                    });
                }
                None if !followed.insert(offer.lead()) => {}
                None => {
                    self.resolver.follow_offer(taints.id, offer);
                    self.resolver
                        .take_hops()
                        .into_iter()
                        .for_each(|hop| self.leave(step(offer), hop, Reason::Other));
                }
            }
        }
        direct.sort_by_key(|offer| offer.peer);
        let order = tie_order(engine, taints, node, &direct);
        for offers in direct.chunk_by(|a, b| a.peer == b.peer) {
            let crossing = |offer: &&Offer| Crossing {
                here: offer.to as u32,
                there: offer.from.map(|from| from as u32),
                rank: taints.states[offer.to].rank(network),
                cost: offer.lengthening as u64,
                tie: order.iter().position(|&peer| peer == offer.peer).unwrap_or(0) as u32,
            };
            let (offer, first) = (offers[0], self.draft.grounds.len());
            match (offer.carrier, offer.port()) {
                (Some(Carrier::Segment(out, into)), _) => {
                    _ = self.cross(step(offer), out, into, Reason::Session(offer.peer))
                }
                (_, port) => {
                    let hop = port.map(|port| Hop::direct(port, offer.next_hop, step(offer).line));
                    self.leave(step(offer), hop, Reason::Session(offer.peer))
                }
            }
            let is_chained = taints.oddity.is_none()
                && offer.sender.is_some_and(|sender| {
                    !engine.fabric().speaker(network.peer_node(sender)).shares_load
                });
            for at in first..self.draft.grounds.len() {
                let edge = &mut self.draft.traffic.graph[EdgeIndex::new(at)];
                (edge.crossings, edge.is_chained) =
                    (offers.iter().map(crossing).collect(), is_chained);
                // Which way out of the network is taken does not hang on costs.
                edge.cost = edge.into.map_or(0, |_| offer.lengthening as u64);
            }
        }
    }
}

impl Draft<'_> {
    /// Only one prefix's states can be told from each other.
    fn keep_one_set_of_crossings(&mut self) {
        let edges = self.traffic.graph.edge_weights_mut().zip(&self.grounds);
        let mut tagged = edges.filter(|(edge, _)| !edge.crossings.is_empty()).collect_vec();
        let longest = tagged.iter().map(|(_, ground)| ground.table).min();
        for (edge, _) in tagged.iter_mut().filter(|(_, ground)| Some(ground.table) != longest) {
            (edge.crossings, edge.is_chained) = (Vec::new(), false);
        }
    }
}
