//! The ports that a frame crosses between two routed interfaces.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use cfglint_parser::model::InterfaceKind;
use rustc_hash::FxHashMap;

use super::cabling::Join;
use super::{Network, Topology};
use crate::ids::InterfaceId;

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

impl Switched<'_> {
    /// In order, with all members of each bundle. Spanning tree is not modelled, so of several ways
    /// this is a shortest.
    pub fn ports_between(&self, from: InterfaceId, to: InterfaceId) -> Vec<InterfaceId> {
        let network = self.network;
        let is_svi = |id| matches!(network.interface(id).kind, InterfaceKind::Vlan(_));
        let [first, last] = [from, to].map(|id| Some(id).filter(|&id| !is_svi(id)));
        let crossed = self.way(from.index(), to.index()).into_iter().filter_map(|join| join.needs);
        let whole = |port| {
            let bundle = network.interface(port).bundle;
            network.ports(bundle.map_or(port, |bundle| network.sibling(port, bundle)))
        };
        first.into_iter().chain(crossed.flatten()).chain(last).flat_map(whole).collect()
    }

    fn way(&self, from: usize, to: usize) -> Vec<&Join> {
        // The search runs backwards, so that each slot's join leads on towards `to`.
        let mut onward: FxHashMap<usize, Option<(&Join, usize)>> =
            [(to, None)].into_iter().collect();
        let mut queue = VecDeque::from([to]);
        while let Some(slot) = queue.pop_front().filter(|_| !onward.contains_key(&from)) {
            for &join in &self.joins[slot] {
                let other = join.slots[usize::from(join.slots[0] == slot)];
                if let Entry::Vacant(unseen) = onward.entry(other) {
                    unseen.insert(Some((join, slot)));
                    queue.push_back(other);
                }
            }
        }
        let next = |slot| onward.get(&slot).copied().flatten();
        std::iter::successors(next(from), |&(_, slot)| next(slot)).map(|(join, _)| join).collect()
    }
}
