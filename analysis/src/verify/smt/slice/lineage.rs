//! Where a route that the baseline has from an interior protocol started, and what it has crossed.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Slice;
use crate::ids::{NodeId, PrefixId, ProcessId};
use crate::routing::{Held, Holding, Solver};
use crate::verify::routes::{History, lineages};
use crate::verify::smt::route::Trail;

impl Slice<'_> {
    /// Where the route's branches differ, it may be any one's.
    pub(super) fn lineage(&self, id: PrefixId, node: NodeId, process: ProcessId) -> Trail {
        let is_about_devices =
            |own: &History| matches!(own, History::Origin(_) | History::Through(_));
        if !self.histories.all.iter().any(is_about_devices) {
            return self.interior(node);
        }
        let mut known = self.histories.lineages.borrow_mut();
        let trails = known.entry(id).or_insert_with(|| self.trails(id));
        trails.get(&process).cloned().unwrap_or_else(|| self.interior(node))
    }

    fn trails(&self, id: PrefixId) -> FxHashMap<ProcessId, Trail> {
        let (mut solver, histories) =
            (Solver::solve(self.ground.simulation(), id), self.histories.all.iter().collect_vec());
        let nodes =
            self.ground.baseline.holdings(id).nodes.iter().sorted_by_key(|(node, _)| **node);
        let routes =
            nodes.flat_map(|(&node, held)| held.interior.iter().map(move |route| (node, route)));
        let each = routes.filter_map(|(node, route)| {
            let all = lineages(
                &mut solver,
                Holding { node, held: Held::Route(route.clone()) },
                &histories,
                None,
            )?;
            let trail = self.trail(|history| {
                let answers = all.iter().map(|lineage| history.holds(self.network, lineage, None));
                answers
                    .into_iter()
                    .all_equal_value()
                    .map_or_else(|_| self.symbols.flag(), Into::into)
            });
            Some((route.process?, trail))
        });
        each.collect()
    }
}
