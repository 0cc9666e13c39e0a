//! The adjacencies of all the interior protocols, in one form.

use super::Graphs;
use crate::ids::{InterfaceId, ProcessId};
use crate::network::Doubt;
use crate::routing::Hop;

/// `from` takes routes from `to`, and may send packets back.
pub(crate) struct Bond {
    pub from: ProcessId,
    pub to: ProcessId,
    /// For each family, where it carries that.
    pub hops: [Option<Hop>; 2],
    /// The interface of `to`, unless it is a virtual link.
    pub far: InterfaceId,
}

impl Graphs<'_> {
    pub fn bonds(&self) -> Vec<Bond> {
        self.ospf.bonds().chain(self.isis.bonds()).chain(self.vector.bonds()).collect()
    }

    /// About adjacencies, each with the process at one end.
    pub fn doubts(&self) -> impl Iterator<Item = (ProcessId, Doubt)> {
        self.ospf.doubts().chain(self.isis.doubts()).chain(self.vector.doubts())
    }
}
