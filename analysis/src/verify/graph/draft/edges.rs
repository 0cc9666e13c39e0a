//! From a route's hop to edges: who may take the frame, over which wire.

use std::sync::Arc;

use cfglint_parser::model::FarEnd;
use itertools::Itertools;
use petgraph::graph::NodeIndex;

use super::super::model::{Edge, Vertex};
use super::{Drafter, Ground, Reason, Step, has_for_real};
use crate::forwarding::{takes_unasked, unanswered};
use crate::ids::InterfaceId;
use crate::network::Wire;
use crate::routing::Hop;

impl<'n> Drafter<'_, 'n> {
    /// Adds the edges for all who may take a frame that is sent on `hop`, and for no one's doing so.
    pub(super) fn leave(&mut self, step: Step, hop: Option<Hop>, reason: Reason) {
        let (network, wires, destination) =
            (self.network, &self.engine.wires, self.draft.traffic.destination);
        let lost = self.draft.traffic.lost;
        let Some(hop @ Hop { interface: out, .. }) = hop else {
            let wire = Wire {
                severed_by: vec![network.outage(network.device(step.node))],
                ..Wire::default()
            };
            self.add(step, lost, None, wire.into(), reason);
            return;
        };
        let target = hop.gateway.unwrap_or(destination);
        if target == destination
            && network.node_of(out) != step.node
            && network.owners(destination).contains(&out)
        {
            self.accept(step, out, Reason::Other);
        }
        if let Some(FarEnd::Discard(_)) = network.interface(out).far_end {
            self.add(step, lost, Some(out), wires.of(out).clone(), reason);
            return;
        }
        if let Some(far) = hop.far {
            self.cross(step, out, far, reason);
            return;
        }
        let mut receivers = network
            .owners(target)
            .iter()
            .copied()
            .filter(|&id| network.intact.are_adjacent(out, id))
            .collect_vec();
        let mut is_answered = receivers
            .iter()
            .any(|&id| has_for_real(network, id, target) && wires.stays_adjacent(out, id));
        if !is_answered && !network.subnets(out).any(|subnet| subnet.contains(&target)) {
            for id in network.intact.neighbors(out) {
                let is_willing = takes_unasked(network, out, id, target);
                is_answered |= is_willing && wires.stays_adjacent(out, id);
                receivers.extend(
                    (is_willing || network.interface(id).proxy_arp && target.is_ipv4())
                        .then_some(id),
                );
            }
        }
        receivers.into_iter().unique().for_each(|into| _ = self.cross(step, out, into, reason));
        if !is_answered {
            let (fate, doubt) = unanswered(self.engine.intact, hop, destination);
            let is_delivery = fate.is_delivery(self.engine.intact.plan, destination);
            self.add(
                step,
                if is_delivery { self.draft.traffic.delivered } else { lost },
                Some(out),
                wires.of(out).clone(),
                reason,
            );
            self.draft.grounds.last_mut().into_iter().for_each(|ground| ground.doubt = doubt);
        }
    }

    pub(super) fn accept(&mut self, step: Step, owner: InterfaceId, reason: Reason) {
        self.add(
            step,
            self.draft.traffic.delivered,
            None,
            self.engine.wires.of(owner).clone(),
            reason,
        );
    }

    pub(super) fn cross(
        &mut self,
        step: Step,
        out: InterfaceId,
        into: InterfaceId,
        reason: Reason,
    ) -> &mut Edge<'n> {
        let (node, graph) = (self.network.node_of(into), &mut self.draft.traffic.graph);
        let to = *self.vertices[node].get_or_insert_with(|| graph.add_node(Vertex::Node(node)));
        let edge =
            self.add(step, to, Some(out), self.engine.wires.between(out, into).clone(), reason);
        (edge.into, edge.cost) = (Some(into), 1);
        edge
    }

    fn add(
        &mut self,
        step: Step,
        to: NodeIndex,
        out: Option<InterfaceId>,
        wire: Arc<Wire<'n>>,
        reason: Reason,
    ) -> &mut Edge<'n> {
        let Step { from, table, process, line, .. } = step;
        let edge = Edge {
            process,
            line,
            out,
            into: None,
            wire,
            stopped: None,
            is_sure: false,
            cost: 0,
            crossings: Vec::new(),
            is_chained: false,
            may_end: false,
            may_loop: false,
        };
        self.draft.grounds.push(Ground { reason, table, doubt: None });
        let at = self.draft.traffic.graph.add_edge(from, to, edge);
        &mut self.draft.traffic.graph[at]
    }
}
