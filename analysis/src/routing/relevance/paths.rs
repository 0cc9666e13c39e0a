//! The shortest paths to one router.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::ids::InterfaceId;
use crate::routing::interior::Way;

pub(in crate::routing) struct Paths<I> {
    ways: FxHashMap<I, Way<I>>,
    /// The first links of each process's paths, until they are taken.
    onward: FxHashMap<I, Vec<(I, InterfaceId)>>,
}

impl<I: Copy + Eq + Hash> Paths<I> {
    /// `links` gives those into a process, each as its sender, cost and sending interface.
    pub fn new<L>(ways: FxHashMap<I, Way<I>>, links: impl Fn(I) -> L) -> Self
    where
        L: Iterator<Item = (I, u32, InterfaceId)>,
    {
        let mut onward: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (&to, way) in &ways {
            for (from, cost, interface) in links(to) {
                if ways.get(&from).is_some_and(|own| own.cost == way.cost.saturating_add(cost)) {
                    onward.entry(from).or_default().push((to, interface));
                }
            }
        }
        Paths { ways, onward }
    }

    /// `None` if there is no path.
    pub fn cost(&self, from: I) -> Option<u32> {
        self.ways.get(&from).map(|way| way.cost)
    }

    /// Adds the interfaces of all the paths from `from`, but for those taken before. Tells whether
    /// there is any path.
    pub fn take(&mut self, from: I, hot: &mut impl Extend<InterfaceId>) -> bool {
        let mut open = vec![from];
        while let Some(process) = open.pop() {
            for (next, interface) in self.onward.remove(&process).unwrap_or_default() {
                hot.extend([interface]);
                open.push(next);
            }
        }
        self.ways.contains_key(&from)
    }
}
