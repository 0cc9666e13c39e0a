//! The order of a router's routes, where all are connected or static and so depend on no other router.

use cfglint_parser::model::StaticTarget;
use petgraph::visit::EdgeRef;

use super::draft::{Draft, Reason, has_for_real};
use super::model::Precedence;
use super::taints::Way;
use crate::network::Network;

impl Draft<'_> {
    /// That of each edge, if the route of each is there whenever the edge is up.
    pub(super) fn precedences(&self, network: &Network) -> Option<Vec<Precedence>> {
        let graph = &self.traffic.graph;
        let all = graph.edge_references().zip(&self.grounds).map(|(edge, ground)| {
            let node = graph[edge.source()].node(network)?;
            let distance = match ground.reason {
                Reason::Owned(id) => {
                    return has_for_real(network, id, self.traffic.destination).then_some((0, 0));
                }
                Reason::Connected => 0,
                Reason::Static(index, is_sure) => {
                    let target = &network.vrf(node).statics[index].target;
                    let ways = &self.tables[ground.table].taints.holders[node].ways;
                    let held = ways.iter().find(|held| held.way == Way::Static(index))?;
                    let is_sure = is_sure || matches!(target, StaticTarget::Discard);
                    (is_sure && held.least == held.most).then_some(held.least)?
                }
                _ => return None,
            };
            Some((ground.table as u32 + 1, distance))
        });
        all.collect()
    }
}
