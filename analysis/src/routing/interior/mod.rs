//! What the interior protocols share, and their turn in solving a prefix.

mod adjacency;
mod bonds;
mod filters;
mod origins;
mod spf;
mod summary;

pub(crate) use adjacency::{End, Mismatch};
pub(super) use adjacency::{Hello, are_unnumbered, each_pair, first_fault, hop_to, same_subnet};
pub(crate) use bonds::Bond;
use cfglint_parser::model::Protocol;
pub(crate) use filters::{Blocked, Stop};
pub(super) use origins::Origins;
pub(super) use spf::{Edge, Way, spread};
pub(super) use summary::Summarised;
pub(crate) use summary::{Component, Pool};

use super::{Arrival, Solver, isis, ospf, vector};
use crate::network::{Network, Topology};

/// The adjacencies that form in one scenario.
pub(crate) struct Graphs<'a> {
    pub ospf: ospf::Graph,
    pub isis: isis::Graph,
    pub vector: vector::Graph<'a>,
}

impl<'a> Graphs<'a> {
    pub fn new(network: &'a Network, topology: &Topology) -> Self {
        Graphs {
            ospf: ospf::Graph::new(network, topology),
            isis: isis::Graph::new(network, topology),
            vector: vector::Graph::new(network, topology),
        }
    }
}

/// One prefix in all the protocols.
pub(super) struct Interior {
    ospf: ospf::Flooding,
    isis: isis::Flooding,
    vector: vector::Exchange,
}

impl Interior {
    pub fn new(solver: &mut Solver) -> Interior {
        Interior {
            ospf: ospf::Flooding::new(solver),
            isis: isis::Flooding::new(solver),
            vector: vector::Exchange::default(),
        }
    }

    /// Lets one protocol catch up with the routing tables, and tells whether any had to.
    pub fn refresh(&mut self, solver: &mut Solver) -> bool {
        let mut order = [Protocol::Eigrp, Protocol::Ospf, Protocol::Isis];
        if solver.arrival == Arrival::Contrary {
            order.reverse();
        }
        order.into_iter().any(|protocol| match protocol {
            Protocol::Ospf => self.ospf.refresh(solver),
            Protocol::Isis => self.isis.refresh(solver),
            _ => self.vector.refresh(solver),
        })
    }
}
