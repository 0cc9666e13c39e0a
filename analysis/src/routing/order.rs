//! An order of arrival that leads to one particular stable state.

use std::sync::Arc;

use ipnet::IpNet;

use super::Solver;
use super::bgp::{Path, Source};
use crate::ids::{NodeId, PeerId};

/// What reaches a BGP speaker before anything else does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum First {
    Peer(PeerId),
    /// The device's own routes.
    Own,
}

/// Each listed speaker hears only its first source until the network has settled, and then all.
/// It is sorted. When it is empty, nothing is held back.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Order(pub Arc<[(IpNet, NodeId, First)]>);

/// What has yet to reach the speakers that an [`Order`] lists.
pub(super) type Delayed = Vec<(NodeId, Source, Vec<Path>)>;

impl Order {
    fn about(&self, prefix: IpNet) -> &[(IpNet, NodeId, First)] {
        let from = self.0.partition_point(|(own, ..)| *own < prefix);
        &self.0[from..self.0.partition_point(|(own, ..)| *own <= prefix)]
    }

    pub(super) fn delays(&self, prefix: IpNet) -> bool {
        !self.about(prefix).is_empty()
    }
}

impl First {
    pub fn of(source: Source) -> First {
        match source {
            Source::Peer(peer) => First::Peer(peer),
            Source::Table(_) | Source::Aggregate | Source::Vrf(_) => First::Own,
        }
    }
}

impl Solver<'_> {
    pub(super) fn first(&self, node: NodeId) -> Option<First> {
        let listed = self.simulation().scenario.order.about(self.prefix);
        listed.binary_search_by_key(&node, |(_, own, _)| *own).ok().map(|at| listed[at].2)
    }

    /// Whether `node` is still deaf to `source`.
    pub(super) fn is_delayed(&self, node: NodeId, source: Source) -> bool {
        self.delayed.is_some() && self.first(node).is_some_and(|first| first != First::of(source))
    }

    /// Keeps `paths` for later, or gives them back if `node` is to have them now.
    pub(super) fn delay(
        &mut self,
        node: NodeId,
        source: Source,
        paths: Vec<Path>,
    ) -> Option<Vec<Path>> {
        let is_delayed = self.is_delayed(node, source);
        let Some(delayed) = self.delayed.as_mut().filter(|_| is_delayed) else {
            return Some(paths);
        };
        delayed.push((node, source, paths));
        None
    }

    /// Lets every speaker hear everything, and tells whether any had to wait.
    pub(super) fn end_delays(&mut self) -> bool {
        let Some(delayed) = self.delayed.take() else { return false };
        for (node, source, mut paths) in delayed {
            match source {
                Source::Aggregate => self.state(node).bgp.aggregate = paths.pop(),
                _ => self.learn(node, source, paths),
            }
        }
        for &(_, node, _) in self.simulation().scenario.order.about(self.prefix) {
            self.wake(node);
        }
        true
    }
}
