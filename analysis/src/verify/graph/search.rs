//! `blocked` and `waypoint`: whether any path delivers, over pairs of a vertex and a set of tags
//! (Tiramisu, section 7).

use std::collections::VecDeque;

use petgraph::graph::{EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashSet;

use super::model::TrafficGraph;
use crate::ids::DeviceId;
use crate::network::Network;
use crate::verify::judge::passing;

/// A packet's arrival at a vertex.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Place {
    vertex: NodeIndex,
    /// The state that the vertex must be in, for the last router to have chosen it.
    state: Option<u32>,
    /// How many waypoints are behind it.
    passed: usize,
}

/// A shortest path from one of `starts` that delivers, and that misses some of `via` or their order.
/// With no `via`, any that delivers will do.
pub(super) fn bypass(
    network: &Network,
    flow: &TrafficGraph,
    starts: impl IntoIterator<Item = NodeIndex>,
    via: &[Vec<DeviceId>],
    is_usable: &dyn Fn(EdgeIndex) -> bool,
) -> Option<Vec<EdgeIndex>> {
    let graph = &flow.graph;
    let has_switches = via.iter().flatten().any(|&device| network.bridges(device));
    let mut seen = FxHashSet::default();
    // Each step so far, with the one before it.
    let mut steps: Vec<(EdgeIndex, Option<usize>)> = Vec::new();
    let begin = |vertex| (Place { vertex, state: None, passed: 0 }, None);
    let mut queue: VecDeque<(Place, Option<usize>)> = starts.into_iter().map(begin).collect();
    while let Some((Place { vertex, state, passed }, last)) = queue.pop_front() {
        if vertex == flow.delivered {
            let back = std::iter::successors(last, |&at| steps[at].1).map(|at| steps[at].0);
            return Some(back.collect::<Vec<_>>().into_iter().rev().collect());
        }
        let here =
            passing(via, passed, graph[vertex].node(network).map(|node| network.device(node)));
        for edge in graph
            .edges(vertex)
            .filter(|edge| edge.weight().stopped.is_none() && is_usable(edge.id()))
        {
            let own = edge.weight();
            let passed = match own.out.zip(own.into).filter(|_| has_switches) {
                Some((out, into)) => {
                    passing(via, here, network.crossing(&network.intact, out, into).sure.switches)
                }
                None => here,
            };
            if passed > 0 && passed == via.len() {
                continue;
            }
            for state in own.onward(state) {
                let place = Place { vertex: edge.target(), state, passed };
                if seen.insert(place) {
                    queue.push_back((place, Some(steps.len())));
                    steps.push((edge.id(), last));
                }
            }
        }
    }
    None
}
