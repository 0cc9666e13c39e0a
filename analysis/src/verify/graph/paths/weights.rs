//! ARC's weighted graph of a flow, with vectors that are compared in order as its weights.

use std::cmp::Reverse;

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use super::super::{Rank, TrafficGraph};
use super::length::Place;
use super::vector::{Offer, Weights};
use crate::network::Network;

pub(super) fn weigh(network: &Network, flow: &TrafficGraph) -> Weights {
    let TrafficGraph { graph, promises, .. } = flow;
    let mut routes = graph.filter_map(|vertex, _| Some(vertex), |_, _| None);
    let mut states: Vec<_> = graph.node_indices().map(|vertex| vec![vertex]).collect();
    let mut tagged = FxHashMap::default();
    // A vertex whose edges have no crossings has just the one state, which has its number.
    let mut state = |routes: &mut DiGraph<_, _>, vertex: NodeIndex, tags: Option<u32>| {
        let is_plain = || graph.edges(vertex).any(|edge| edge.weight().crossings.is_empty());
        let Some(tags) = tags else { return vertex };
        *tagged.entry((vertex, tags)).or_insert_with(|| {
            if is_plain() {
                return vertex;
            }
            states[vertex.index()].push(routes.add_node(vertex));
            NodeIndex::new(routes.node_count() - 1)
        })
    };
    let heeds_tags = promises.is_path_vector
        || !promises.is_among_shortest
            && graph.edge_weights().all(|edge| edge.into.is_none() || !edge.crossings.is_empty());
    for edge in graph.edge_references() {
        let least = u64::from(edge.weight().into.is_some());
        // Costs lead packets to a way out, and say nothing of which one is taken there.
        let cost = least * edge.weight().cost.max(1);
        let offer = Offer { edge: edge.id(), rank: Rank::default(), cost, tie: 0 };
        if let Some(precedences) = &promises.precedences {
            // Such a route does not come from the edge's target, so it is offered as if by the end.
            let (prefix, distance) = precedences[edge.id().index()];
            let (rank, cost) = ((prefix, Reverse(0), Reverse(0)), distance.into());
            routes.add_edge(edge.source(), flow.delivered, Offer { rank, cost, ..offer });
            continue;
        }
        let crossings = if heeds_tags { &edge.weight().crossings[..] } else { &[] };
        if crossings.is_empty() {
            routes.add_edge(edge.source(), edge.target(), offer);
        }
        for crossing in crossings {
            let here = state(&mut routes, edge.source(), Some(crossing.here));
            let there = state(&mut routes, edge.target(), crossing.there);
            let (rank, cost, tie) = (crossing.rank, crossing.cost.max(least), crossing.tie);
            routes.add_edge(here, there, Offer { rank, cost, tie, ..offer });
        }
    }
    let places = places(network, flow);
    Weights { routes, states, places, end: flow.delivered }
}

/// The first vertex of each node stands for all.
pub(super) fn places(network: &Network, flow: &TrafficGraph) -> Vec<Place> {
    let mut first = FxHashMap::default();
    let place = |vertex: NodeIndex| match flow.graph[vertex].node(network) {
        Some(node) => *first.entry(node).or_insert(vertex.index()),
        None => vertex.index(),
    };
    flow.graph.node_indices().map(place).collect()
}
