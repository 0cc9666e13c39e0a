//! The ports that a frame crosses between two routed interfaces.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use cfglint_parser::model::InterfaceKind;
use rustc_hash::FxHashMap;

use super::cabling::Join;
use super::{Network, Topology};
use crate::ids::InterfaceId;

/// Each slot that is reached, with the join that leads back towards the first, and its other end.
pub(super) struct Tree<'n>(FxHashMap<usize, Option<(&'n Join, usize)>>);

pub(crate) struct Switched<'n> {
    network: &'n Network,
    /// The joins that hold, at each slot.
    joins: Vec<Vec<&'n Join>>,
}

impl Network {
    pub fn switched(&self, topology: &Topology) -> Switched<'_> {
        let mut joins = vec![Vec::new(); self.cabling.slot_count];
        let holds = |join: &&Join| join.needs.iter().flatten().all(|&port| topology.is_up(port));
        for join in self.cabling.joins.iter().filter(holds) {
            join.slots.iter().for_each(|&slot| joins[slot].push(join));
        }
        Switched { network: self, joins }
    }
}

impl<'n> Switched<'n> {
    /// In order, with all members of each bundle. Spanning tree is not modelled, so of several ways
    /// this is a shortest.
    pub fn ports_between(&self, from: InterfaceId, to: InterfaceId) -> Vec<InterfaceId> {
        let network = self.network;
        let is_svi = |id| matches!(network.interface(id).kind, InterfaceKind::Vlan(_));
        let [first, last] = [from, to].map(|id| Some(id).filter(|&id| !is_svi(id)));
        let tree = self.spread(to.index(), Some(from.index()));
        let whole = |port| {
            let bundle = network.interface(port).bundle;
            network.ports(bundle.map_or(port, |bundle| network.sibling(port, bundle)))
        };
        first.into_iter().chain(tree.ports_from(from.index())).chain(last).flat_map(whole).collect()
    }

    /// By the shortest ways from `first`, until it is at `goal`.
    pub(super) fn spread(&self, first: usize, goal: Option<usize>) -> Tree<'n> {
        let mut tree = FxHashMap::from_iter([(first, None)]);
        let mut queue = VecDeque::from([first]);
        while let Some(slot) = queue.pop_front()
            && goal.is_none_or(|goal| !tree.contains_key(&goal))
        {
            for &join in &self.joins[slot] {
                let other = join.slots[usize::from(join.slots[0] == slot)];
                if let Entry::Vacant(unseen) = tree.entry(other) {
                    unseen.insert(Some((join, slot)));
                    queue.push_back(other);
                }
            }
        }
        Tree(tree)
    }

    /// All the ports that a whole segment's joins need, in no order, if it has a ring.
    pub(super) fn ports_if_ringed(&self, Tree(segment): &Tree) -> Option<Vec<InterfaceId>> {
        let ends = segment.keys().flat_map(|&slot| &self.joins[slot]);
        let has_ring = ends.clone().count() != 2 * (segment.len() - 1);
        has_ring.then(|| ends.filter_map(|join| join.needs).flatten().collect())
    }
}

impl Tree<'_> {
    /// Those on the way from `slot` back to the first.
    pub fn ports_from(&self, slot: usize) -> impl Iterator<Item = InterfaceId> {
        let next = |slot| self.0.get(&slot).copied().flatten();
        let way = std::iter::successors(next(slot), move |&(_, slot)| next(slot));
        way.filter_map(|(join, _)| join.needs).flatten()
    }
}
