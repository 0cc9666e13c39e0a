//! An aggregate lasts while one route inside it does. So where other routes may come and go, a few of
//! its contributors get slices of their own, which grow and climb with the aggregate's.

use std::rc::Rc;

use super::Slice;
use crate::ids::PrefixId;
use crate::routing::{Seed, Table};
use crate::symbolic::{Bool, Prefix};

/// For each aggregate.
const MOST_CONTRIBUTORS: usize = 2;

/// A slice that could be for more aggregates than this follows no contributor.
const MOST_AGGREGATES: usize = 4;

impl<'a> Slice<'a> {
    /// One of the prefixes inside `block` that `counts` in the baseline still `remains`.
    pub(super) fn keeps_contributor(
        &self,
        block: ipnet::IpNet,
        counts: impl Fn(PrefixId, &Table) -> bool,
        remains: impl Fn(&Slice) -> Bool,
    ) -> Bool {
        let (plan, simulation) = (self.ground.world.plan, self.ground.simulation());
        let is_aggregate =
            |(_, seed): &(_, Seed)| matches!(seed, Seed::Aggregate(_) | Seed::BgpAggregate(_));
        let aggregates =
            self.planned.iter().filter(|(id, _)| plan.seeds(*id).iter().any(is_aggregate));
        if aggregates.count() > MOST_AGGREGATES {
            return Bool::FALSE;
        }
        let is_steady = |&id: &PrefixId| {
            simulation.table(id).is_some_and(|table| table.flapping.is_empty() && counts(id, table))
        };
        let chosen = plan.inside(block).filter(is_steady).take(MOST_CONTRIBUTORS);
        self.symbols.or(chosen.map(|id| remains(&self.contributor(id))))
    }

    fn contributor(&self, id: PrefixId) -> Rc<Slice<'a>> {
        let mut all = self.contributors.borrow_mut();
        let new = || {
            let prefix = Prefix::exactly(self.symbols, self.ground.world.plan.prefix(id));
            Rc::new(Slice { is_ageless: self.is_ageless, ..Slice::new(self.ground, prefix, &[]) })
        };
        all.entry(id).or_insert_with(new).clone()
    }

    pub(super) fn each_contributor(&self) -> Vec<Rc<Slice<'a>>> {
        self.contributors.borrow().values().cloned().collect()
    }
}
