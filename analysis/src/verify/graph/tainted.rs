//! The taints of an address, for the picture.

use std::net::IpAddr;

use rustc_hash::FxHashSet;

use super::taints::Way;
use super::{Engine, Process};
use crate::ids::NodeId;

impl Engine<'_> {
    /// The routing processes that may have a route to `address` in some scenario. A prefix of which
    /// the graph can say nothing is left out.
    pub fn tainted(&self, address: IpAddr) -> FxHashSet<(NodeId, Process)> {
        let (network, mut tainted) = (self.intact.network, FxHashSet::default());
        let all = self.intact.plan.covering(address).map(|id| self.routes(id));
        for routes in all.filter(|routes| routes.taints.refusal.is_none()) {
            let mut interior = Vec::from_iter(routes.taints.origins.iter().map(|own| own.process));
            for (node, holder) in routes.taints.holders.iter_enumerated() {
                tainted.extend((!holder.states.is_empty()).then_some((node, Process::Bgp)));
                interior.extend(holder.ways.iter().filter_map(|held| match held.way {
                    Way::Interior(process, _) => Some(process),
                    _ => None,
                }));
            }
            let place = |id| (network.process_node(id), Process::Interior(id));
            tainted.extend(interior.into_iter().map(place));
        }
        tainted
    }
}
