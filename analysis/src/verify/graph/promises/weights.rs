//! When the weights on the edges tell which of them routers choose.

use itertools::Itertools;
use petgraph::graph::EdgeIndex;
use petgraph::visit::EdgeRef;

use super::super::draft::Reason;
use super::super::routes::origins_in;
use super::Survey;

impl Survey<'_, '_> {
    pub(super) fn hops(&self) -> impl Iterator<Item = EdgeIndex> + Clone {
        self.edges().filter(|&edge| self.draft.traffic.graph[edge].into.is_some())
    }

    /// Wherever there is a choice of hops, it is one flat protocol's, and it is as good to leave that
    /// at one origin as at another.
    pub(super) fn goes_by_costs(&self, table: usize) -> bool {
        let (engine, graph) = (self.engine, &self.draft.traffic.graph);
        let Some(routes) = self.draft.tables.get(table) else { return true };
        let is_weighed = |edge| matches!(self.reason(edge), Reason::Flat(_) | Reason::Mesh(_));
        let has_no_other_choice = |vertex| {
            let edges = || graph.edges(vertex);
            edges().count() == 1
                || edges().all(|edge| edge.weight().into.is_none())
                || edges().all(|edge| is_weighed(edge.id()))
        };
        let mut reasons =
            self.hops().filter(|&edge| is_weighed(edge)).map(|edge| self.reason(edge));
        graph.node_indices().all(has_no_other_choice)
            && match reasons.all_equal_value() {
                Ok(Reason::Flat(igp)) => {
                    let igp = &engine.fabric().underlay.igps[igp];
                    let origins = origins_in(engine, &routes.taints, igp);
                    let cost = origins.clone().map(|origin| origin.cost).all_equal_value();
                    origins.map(|origin| origin.process).all_equal()
                        || cost.is_ok_and(|cost| cost.is_some()) && self.hops().all(is_weighed)
                }
                Ok(Reason::Mesh(igp)) => routes.outlook(engine).meshes[&igp].entries.len() == 1,
                Ok(_) => false,
                Err(different) => different.is_none(),
            }
    }

    /// Every hop is an eBGP session's, whose crossings tell all that routers choose by.
    pub(super) fn goes_by_ranks(&self, table: usize) -> bool {
        let (network, graph) = (self.engine.intact.network, &self.draft.traffic.graph);
        let Some(taints) = self.draft.tables.get(table).map(|routes| &routes.taints) else {
            return false;
        };
        let is_source = |edge: EdgeIndex| {
            let Some(node) = graph[self.ends(edge).0].node(network) else { return false };
            let own = taints.states_at(node).filter(|state| !state.offers.is_empty());
            self.standings[edge.index()].is_sure
                && graph[edge].into.is_none()
                && graph.edges(self.ends(edge).0).count() == 1
                && own.count() <= 1
        };
        !taints.has_guesses
            && !taints.is_summary
            && taints.states.iter().all(|state| state.entry.is_none() && !state.blur.communities)
            && self.edges().all(|edge| self.standings[edge.index()].is_told || is_source(edge))
    }

    /// Each node's offers have one rank, and each edge one length.
    pub(super) fn goes_by_lengths(&self) -> bool {
        let graph = &self.draft.traffic.graph;
        graph.node_indices().all(|vertex| {
            graph
                .edges(vertex)
                .flat_map(|edge| &edge.weight().crossings)
                .map(|own| own.rank)
                .all_equal()
        }) && graph
            .edge_weights()
            .all(|edge| edge.crossings.iter().all(|own| own.cost == edge.cost))
    }
}
