//! One prefix's routes, in all scenarios and in one.

use std::fmt;
use std::sync::Arc;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::diagram::{Diagram, Diagrams};
use super::pool::Pool;
use crate::ids::{FaultId, NodeId};
use crate::network::Doubts;
use crate::routing::Route;

pub(super) struct LiftedTable {
    pub routes: IndexVec<NodeId, Diagram>,
    /// For each node that has BGP aggregates, the scenarios in which it has a path.
    pub contributes: FxHashMap<NodeId, Diagram>,
    /// Those of any scenario.
    pub races: Doubts,
}

/// What the tables' diagrams refer to.
pub(super) struct Store {
    pub diagrams: Diagrams,
    pub routes: Pool<Option<Route>>,
}

/// A table in one scenario.
pub(crate) struct Lent {
    pub(super) store: Arc<Store>,
    pub(super) table: Arc<LiftedTable>,
    pub(super) faults: Vec<FaultId>,
}

impl Lent {
    pub fn route(&self, node: NodeId) -> Option<&Route> {
        let Store { diagrams, routes } = &*self.store;
        routes[diagrams.at(self.table.routes[node], &self.faults, |_| {})].as_ref()
    }
}

impl PartialEq for Lent {
    fn eq(&self, other: &Lent) -> bool {
        Arc::ptr_eq(&self.table, &other.table) && self.faults == other.faults
    }
}

impl fmt::Debug for Lent {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.faults.fmt(f)
    }
}
