//! A traffic graph with what its edges need and what they weigh.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use itertools::Itertools;
use petgraph::graph::{EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;

use super::super::{TrafficGraph, Vertex};
use super::layers::Role;
use super::lifelines::{Lifelines, Splicer};
use super::vector::Weights;
use super::weights::weigh;
use crate::ids::DeviceId;
use crate::network::{Fault, Network};

pub(super) struct Terrain<'n> {
    pub network: &'n Network,
    pub flow: TrafficGraph<'n>,
    /// Those of each edge.
    pub lifelines: Vec<Rc<Lifelines<'n>>>,
    weights: OnceCell<Weights>,
    at_stake: OnceCell<BTreeMap<Fault<'n>, Vec<EdgeIndex>>>,
}

impl<'n> Terrain<'n> {
    pub fn new(network: &'n Network, splicer: &Splicer<'n>, flow: TrafficGraph<'n>) -> Self {
        let lifelines =
            flow.graph.edge_weights().map(|edge| splicer.of_edge(edge, flow.destination));
        let lifelines = lifelines.collect_vec();
        Terrain { network, flow, lifelines, weights: OnceCell::new(), at_stake: OnceCell::new() }
    }

    pub fn weights(&self) -> &Weights {
        self.weights.get_or_init(|| weigh(self.network, &self.flow))
    }

    /// Routers choose as the weights say. Otherwise those are a guess, and only good for suspects.
    pub fn is_weighed(&self) -> bool {
        let promises = &self.flow.promises;
        (promises.is_path_vector || promises.is_among_shortest || promises.precedences.is_some())
            && self.lifelines.iter().all(|lines| lines.is_complete)
    }

    pub fn device(&self, vertex: NodeIndex) -> Option<DeviceId> {
        self.flow.graph[vertex].node(self.network).map(|node| self.network.device(node))
    }

    pub fn target(&self, edge: EdgeIndex) -> NodeIndex {
        self.flow.graph.raw_edges()[edge.index()].target()
    }

    pub fn is_stopped(&self, edge: EdgeIndex) -> bool {
        self.flow.graph[edge].stopped.is_some()
    }

    /// Counts the hops between routers of the paths that deliver.
    pub fn as_hop(&self, edge: EdgeIndex) -> Role {
        match self.flow.graph[self.target(edge)] {
            _ if self.is_stopped(edge) => Role::Closed,
            Vertex::Node(_) => Role::Counted,
            _ => Role::Free,
        }
    }

    /// Whether each edge is up.
    pub fn live(&self, failed: &[Fault<'n>]) -> Vec<bool> {
        let at_stake = self.at_stake.get_or_init(|| {
            let mut at_stake: BTreeMap<_, Vec<_>> = BTreeMap::new();
            for edge in self.flow.graph.edge_references() {
                let faults = edge.weight().wire.faults();
                faults.for_each(|fault| at_stake.entry(fault).or_default().push(edge.id()));
            }
            at_stake
        });
        let mut is_live = vec![true; self.lifelines.len()];
        for edge in failed.iter().filter_map(|fault| at_stake.get(fault)).flatten() {
            is_live[edge.index()] = self.lifelines[edge.index()].surviving(failed).is_some();
        }
        is_live
    }
}
