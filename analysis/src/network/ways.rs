//! Ways from router to router over their adjacencies, whatever the routes say.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::Network;
use crate::ids::{DeviceId, InterfaceId};

/// The interface that a hop leaves by, and the one that it arrives on.
type Ends = [InterfaceId; 2];

impl Network {
    /// The pairs of routed interfaces by which `device` is meant to be adjacent to any router: its
    /// own, and the other's. Management ports carry no transit traffic, and are left out.
    pub fn adjacencies(&self, device: DeviceId) -> impl Iterator<Item = Ends> {
        let own = self.interfaces_of(device).filter(|&id| self.is_routed(id));
        let pairs = own.flat_map(|near| self.as_built.neighbors(near).map(move |far| [near, far]));
        pairs.filter(|ends| ends.iter().all(|&id| !self.interface(id).management))
    }

    /// A way from `first` through one device of each later set of `path`, over adjacencies that are
    /// `open`. The error is the position of the first set that cannot be reached.
    pub fn follow(
        &self,
        first: DeviceId,
        path: &[Vec<DeviceId>],
        open: impl Fn(InterfaceId, InterfaceId) -> bool,
    ) -> Result<Vec<Ends>, usize> {
        let mut reached = vec![(first, Vec::new())];
        for (position, wanted) in path.iter().enumerate().skip(1) {
            let mut next: Vec<(DeviceId, Vec<Ends>)> = Vec::new();
            for (device, way) in &reached {
                for hop @ [near, far] in self.adjacencies(*device) {
                    let device = self.device_of(far);
                    if wanted.contains(&device)
                        && next.iter().all(|(other, _)| *other != device)
                        && open(near, far)
                    {
                        next.push((device, [&way[..], &[hop]].concat()));
                    }
                }
            }
            if next.is_empty() {
                return Err(position);
            }
            reached = next;
        }
        Ok(reached.swap_remove(0).1)
    }

    /// A shortest way from `first` to any of `goals`, over adjacencies that are `open`.
    pub fn fewest_hops(
        &self,
        first: DeviceId,
        goals: &[DeviceId],
        open: impl Fn(InterfaceId, InterfaceId) -> bool,
    ) -> Option<Vec<Ends>> {
        let mut came_by = FxHashMap::from_iter([(first, None::<Ends>)]);
        let mut queue = VecDeque::from([first]);
        while let Some(device) = queue.pop_front() {
            if goals.contains(&device) {
                let before = |&[near, _]: &Ends| came_by[&self.device_of(near)];
                let mut way: Vec<_> = std::iter::successors(came_by[&device], before).collect();
                way.reverse();
                return Some(way);
            }
            for hop in self.adjacencies(device).filter(|&[near, far]| open(near, far)) {
                came_by.entry(self.device_of(hop[1])).or_insert_with(|| {
                    queue.push_back(self.device_of(hop[1]));
                    Some(hop)
                });
            }
        }
        None
    }
}
