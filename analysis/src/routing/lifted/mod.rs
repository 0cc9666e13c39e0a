//! The simulator, on all failure scenarios at once (NV, section 2.7).
//!
//! Each node's state is a decision diagram over the faults. The nodes take their turns in the order
//! that they do in [`Solver`](super::Solver), and at each leaf the simulator's own code makes the
//! choice. So in every scenario the routes are those that a simulation of it would give, even where
//! there are several stable states, and scenarios that agree so far share the work.
//!
//! It covers connected and static routes, BGP, and flat link-state protocols. For anything else, and
//! for any route in doubt, it halts.

mod diagram;
mod flooding;
mod guards;
mod pool;
mod prefix;
mod speakers;
mod stage;
mod table;
#[cfg(test)]
mod tests;
mod ways;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::simulation::Table;
use super::underlay::Underlay;
use super::{Arrival, Route, Scenario, Simulation};
use crate::ids::{FaultId, InterfaceId, NodeId, PrefixId, ProcessId};
use crate::network::{Budget, Network, Stakes, Topology};
pub(crate) use diagram::Effort;
use diagram::{Allowance, Diagram, Diagrams};
use pool::Pool;
use stage::{Job, Stage};
pub(super) use table::Lent;
use table::{LiftedTable, Store};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Halt {
    /// By what.
    Unsupported(#[allow(dead_code, reason = "for those who debug it")] &'static str),
    /// The effort is.
    Spent,
}

/// The most tables that may wait for each other, each of which takes some of the stack.
const MOST_WAITING: usize = 64;

/// The work so far, which all prefixes share.
struct Lifter<'a> {
    underlay: &'a Underlay<'a>,
    stakes: &'a Stakes<'a>,
    diagrams: Diagrams,
    stage: Stage<'a>,
    /// By the two interfaces, or by one twice.
    guards: FxHashMap<[InterfaceId; 2], Diagram>,
    topologies: FxHashMap<Vec<FaultId>, Topology>,
    /// By a protocol's position and one of its processes, for each of its processes.
    reaches: FxHashMap<(usize, ProcessId), Vec<Diagram>>,
    ways: FxHashMap<(usize, ProcessId), Arc<[Diagram]>>,
    way_pool: Pool<ways::Way>,
    /// `None` while it is being solved.
    tables: FxHashMap<Job, Option<Arc<LiftedTable>>>,
    /// How many are being solved.
    waiting: usize,
}

/// The routes to some prefixes, in every scenario of a budget.
pub(crate) struct Lifted<'a> {
    intact: &'a Simulation<'a>,
    stakes: &'a Stakes<'a>,
    store: Arc<Store>,
    /// In the usual order of arrival, and in the contrary one if there is any race.
    tables: [Vec<(PrefixId, Arc<LiftedTable>)>; 2],
}

impl<'a> Lifter<'a> {
    fn network(&self) -> &'a Network {
        self.underlay.intact.network
    }

    fn check(&self) -> Result<(), Halt> {
        self.diagrams.check().and(self.stage.halt.map_or(Ok(()), Err))
    }

    fn table(&mut self, job: Job) -> Result<Arc<LiftedTable>, Halt> {
        if let Some(known) = self.tables.get(&job) {
            return known
                .clone()
                .ok_or(Halt::Unsupported("routes that resolve through each other"));
        }
        if self.waiting == MOST_WAITING {
            return Err(Halt::Unsupported(
                "a long chain of routes that resolve through each other",
            ));
        }
        self.tables.insert(job, None);
        self.waiting += 1;
        let table = prefix::solve(self, job);
        self.waiting -= 1;
        let table = Arc::new(table?);
        self.tables.insert(job, Some(table.clone()));
        Ok(table)
    }

    fn tables(
        &mut self,
        prefixes: &[PrefixId],
        arrival: Arrival,
    ) -> Result<Vec<(PrefixId, Arc<LiftedTable>)>, Halt> {
        prefixes.iter().map(|&prefix| Ok((prefix, self.table(Job { prefix, arrival })?))).collect()
    }
}

impl<'a> Lifted<'a> {
    /// For the scenarios that are within `budget`, and have at most `depth` faults in all.
    pub fn solve(
        underlay: &'a Underlay<'a>,
        stakes: &'a Stakes<'a>,
        prefixes: &[PrefixId],
        (budget, depth): (Budget, usize),
        effort: Effort,
    ) -> Result<Self, Halt> {
        let intact = underlay.intact;
        let is_device = stakes.faults.iter().map(|fault| fault.device().is_some()).collect();
        let allowance = Allowance::new([budget.links, budget.devices, depth]);
        let (guards, topologies, reaches, ways, way_pool, tables) = Default::default();
        let mut lifter = Lifter {
            underlay,
            stakes,
            diagrams: Diagrams::new(is_device, allowance, effort, intact.network.cancel.clone()),
            stage: Stage::new(intact, stakes),
            guards,
            topologies,
            reaches,
            ways,
            way_pool,
            tables,
            waiting: 0,
        };
        let usual = lifter.tables(prefixes, Arrival::Usual)?;
        let has_race = usual.iter().any(|(_, table)| table.races.iter().next().is_some());
        let contrary = lifter.tables(if has_race { prefixes } else { &[] }, Arrival::Contrary)?;
        lifter.check()?;
        let store = Arc::new(Store { diagrams: lifter.diagrams, routes: lifter.stage.routes });
        Ok(Lifted { intact, stakes, store, tables: [usual, contrary] })
    }

    /// The tables of one scenario, to trace packets in. They answer for one node at a time and list
    /// nothing, and the simulation's sessions and adjacencies are not the scenario's.
    pub fn at(&self, faults: &[FaultId], arrival: Arrival) -> Simulation<'a> {
        let tables = self.tables[arrival as usize].iter().map(|(prefix, own)| {
            let lent =
                Lent { store: self.store.clone(), table: own.clone(), faults: faults.to_vec() };
            (*prefix, Table { races: own.races.clone(), lent: Some(lent), ..Table::default() })
        });
        let scenario = Scenario::new(self.stakes.scenario(faults), arrival);
        let topology = scenario.topology(self.intact.network).into();
        self.intact.with_tables(scenario, topology, tables)
    }

    /// The order whose tables stand for `arrival`: without a race, there are only the usual ones.
    pub fn like(&self, arrival: Arrival) -> Arrival {
        if self.tables[arrival as usize].is_empty() { Arrival::Usual } else { arrival }
    }

    /// A node's route for the prefix at this position. `hot` gets the faults that could change it.
    pub fn route(
        &self,
        faults: &[FaultId],
        node: NodeId,
        position: usize,
        arrival: Arrival,
        hot: impl FnMut(FaultId),
    ) -> Option<&Route> {
        let (_, table) = &self.tables[arrival as usize][position];
        self.store.routes[self.store.diagrams.at(table.routes[node], faults, hot)].as_ref()
    }

    pub fn usual_route(&self, faults: &[FaultId], node: NodeId, id: PrefixId) -> Option<&Route> {
        let position = self.tables[0].iter().position(|(own, _)| *own == id)?;
        self.route(faults, node, position, Arrival::Usual, |_| {})
    }

    /// Passes to `hot` each fault that, on top of `faults`, could change this route of `node`.
    pub fn each_hot(
        &self,
        faults: &[FaultId],
        node: NodeId,
        prefix: PrefixId,
        mut hot: impl FnMut(FaultId),
    ) {
        for (_, table) in self.tables.iter().flatten().filter(|(own, _)| *own == prefix) {
            self.store.diagrams.at(table.routes[node], faults, &mut hot);
        }
    }
}
