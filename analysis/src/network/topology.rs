//! Which interfaces are up, and which of them can exchange frames, in one failure scenario.

use index_vec::IndexVec;
use petgraph::unionfind::UnionFind;

use super::Inventory;
use super::cabling::Cabling;
use crate::ids::{DeviceId, InterfaceId};
use crate::observe::{Asked, note};

pub(crate) struct Topology {
    up: IndexVec<InterfaceId, bool>,
    /// The segment of each slot.
    segments: Vec<u32>,
    /// The live routed interfaces, ordered by segment.
    members: Vec<InterfaceId>,
    failed_devices: Vec<DeviceId>,
}

impl Topology {
    pub(super) fn intact(inventory: &Inventory, cabling: &Cabling) -> Topology {
        Topology::joining(inventory, cabling, Topology::up_without(inventory, cabling, &[]))
    }

    /// What is left of the intact one. Unless a switch is involved, its segments only lose members.
    pub(super) fn after(
        &self,
        inventory: &Inventory,
        cabling: &Cabling,
        failed: &[InterfaceId],
    ) -> Topology {
        let up = Topology::up_without(inventory, cabling, failed);
        let mut needed = cabling.joins.iter().filter_map(|join| join.needs).flatten();
        if needed.any(|port| up[port] != self.up[port]) {
            return Topology::joining(inventory, cabling, up);
        }
        let members = self.members.iter().copied().filter(|&id| up[id]).collect();
        Topology { up, segments: self.segments.clone(), members, failed_devices: Vec::new() }
    }

    fn up_without(
        inventory: &Inventory,
        cabling: &Cabling,
        failed: &[InterfaceId],
    ) -> IndexVec<InterfaceId, bool> {
        let mut enabled: IndexVec<InterfaceId, bool> =
            inventory.interfaces().map(|id| inventory.interface(id).shutdown.is_none()).collect();
        failed.iter().chain(&cabling.portless).for_each(|&port| enabled[port] = false);
        for id in inventory.interfaces() {
            if inventory.interface(id).bundle.is_some_and(|b| !enabled[inventory.sibling(id, b)]) {
                enabled[id] = false;
            }
        }
        // A port that the file lists twice is on a shared medium, and stays up without one end.
        let mut has_signal: IndexVec<InterfaceId, Option<bool>> =
            enabled.iter().map(|_| None).collect();
        for &[a, b] in &cabling.cables {
            for (near, far) in [(a, b), (b, a)] {
                *has_signal[near].get_or_insert(false) |= enabled[far];
            }
        }
        enabled.iter_mut().zip(has_signal).for_each(|(on, signal)| *on &= signal != Some(false));

        enabled.indices().map(|id| is_up(inventory, cabling, &enabled, id)).collect()
    }

    pub(super) fn as_built(inventory: &Inventory, cabling: &Cabling) -> Topology {
        Topology::joining(inventory, cabling, inventory.interfaces().map(|_| true).collect())
    }

    fn joining(
        inventory: &Inventory,
        cabling: &Cabling,
        up: IndexVec<InterfaceId, bool>,
    ) -> Topology {
        let mut sets = UnionFind::<u32>::new(cabling.slot_count);
        for join in &cabling.joins {
            if join.needs.iter().flatten().all(|&port| up[port]) {
                sets.union(join.slots[0] as u32, join.slots[1] as u32);
            }
        }
        let segments = sets.into_labeling();
        let is_member = |&id: &InterfaceId| up[id] && inventory.is_routed(id);
        let mut members: Vec<_> = inventory.interfaces().filter(is_member).collect();
        members.sort_by_key(|id| segments[id.index()]);
        Topology { up, segments, members, failed_devices: Vec::new() }
    }

    /// Marks these devices, whose ports are down, as failed themselves.
    pub fn without(self, devices: &[DeviceId]) -> Topology {
        Topology { failed_devices: devices.to_vec(), ..self }
    }

    pub fn has_failed(&self, device: DeviceId) -> bool {
        self.failed_devices.contains(&device)
    }

    pub fn is_up(&self, interface: InterfaceId) -> bool {
        if self.up[interface] {
            note(|observed| observed.asked.push(Asked::Up(interface)));
        }
        self.up[interface]
    }

    pub fn are_adjacent(&self, a: InterfaceId, b: InterfaceId) -> bool {
        let are_adjacent = a != b
            && self.up[a]
            && self.up[b]
            && self.segment(a.index()) == self.segment(b.index());
        if are_adjacent {
            note(|observed| observed.asked.extend([a, b].map(Asked::Joined)));
        }
        are_adjacent
    }

    /// The other routed interfaces that `interface` can send a frame to.
    pub fn neighbors(&self, interface: InterfaceId) -> impl Iterator<Item = InterfaceId> {
        let members = if self.up[interface] { self.members(interface.index()) } else { &[] };
        note(|observed| observed.asked.extend(members.iter().copied().map(Asked::Joined)));
        members.iter().copied().filter(move |&other| other != interface)
    }

    /// The live routed interfaces of each segment.
    pub fn all_segments(&self) -> impl Iterator<Item = &[InterfaceId]> {
        self.members.chunk_by(|a, b| self.segments[a.index()] == self.segments[b.index()])
    }

    pub(super) fn segment(&self, slot: usize) -> u32 {
        self.segments[slot]
    }

    pub(super) fn members(&self, slot: usize) -> &[InterfaceId] {
        let segment = self.segments[slot];
        let start = self.members.partition_point(|id| self.segments[id.index()] < segment);
        let end = self.members.partition_point(|id| self.segments[id.index()] <= segment);
        &self.members[start..end]
    }
}

fn is_up(
    inventory: &Inventory,
    cabling: &Cabling,
    enabled: &IndexVec<InterfaceId, bool>,
    id: InterfaceId,
) -> bool {
    let carriers = &cabling.carriers[id];
    let mut live = carriers.iter().filter(|&&carrier| is_up(inventory, cabling, enabled, carrier));
    enabled[id]
        && (carriers.is_empty()
            || inventory.interface(id).needs_no_port
            || live.nth(inventory.interface(id).least_members.saturating_sub(1)).is_some())
}
