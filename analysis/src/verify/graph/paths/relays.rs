//! What a router needs in order to hear its route from a reflector.

use itertools::Itertools;
use petgraph::graph::{DiGraph, NodeIndex};

use super::Asked;
use super::cut::Mesh;
use super::sender::Sender;
use crate::network::Fault;

/// The sender hears the route while `mesh` leads from `start` to one of `reflectors`.
pub(super) struct Relays<'n> {
    pub mesh: Mesh<Fault<'n>>,
    pub start: NodeIndex,
    pub reflectors: Vec<NodeIndex>,
}

impl<'n> Asked<'_, 'n> {
    /// `None` if it needs no reflector.
    pub(super) fn relays(&self, sender: &Sender<'_, 'n>) -> Option<Relays<'n>> {
        let (terrain, flow) = (sender.terrain, &sender.terrain.flow);
        let is_local = flow.graph.edges(sender.vertex).all(|edge| edge.weight().into.is_none());
        if flow.promises.relays.is_empty() || is_local {
            return None;
        }
        self.relays_by_underlay(sender).or_else(|| {
            let node = |at: NodeIndex| flow.graph[at].node(terrain.network);
            let is_relay = |&at: &_| node(at).is_some_and(|it| flow.promises.relays.contains(&it));
            let mesh = terrain.sure_mesh();
            // A vertex's one edge is that which needs its device.
            let beyond =
                flow.graph.node_indices().filter(is_relay).flat_map(|at| mesh.graph.neighbors(at));
            Some(Relays { reflectors: beyond.collect(), mesh, start: sender.vertex })
        })
    }

    /// Sessions may run through the router that the traffic graph ends at, and beyond it.
    fn relays_by_underlay(&self, sender: &Sender<'_, 'n>) -> Option<Relays<'n>> {
        let (network, promises) = (sender.terrain.network, &sender.terrain.flow.promises);
        let igp = &self.engine.underlay().igps[promises.underlay?];
        let vertex = |process| igp.processes.binary_search(&process).ok().map(NodeIndex::new);
        let on_node = |node| vertex(igp.process_on(network, node)?);
        let mut graph = DiGraph::new();
        igp.processes.iter().for_each(|_| _ = graph.add_node(()));
        for adjacency in &igp.adjacencies {
            for line in &self.splicer.between(adjacency.hop.interface, adjacency.far).lines {
                graph.add_edge(vertex(adjacency.from)?, vertex(adjacency.to)?, line.clone());
            }
        }
        Some(Relays {
            mesh: Mesh { graph },
            start: on_node(sender.start.entry.node(network))?,
            reflectors: promises.relays.iter().filter_map(|&node| on_node(node)).collect_vec(),
        })
    }
}
