//! What is plugged into what, before anything fails.
//!
//! A *slot* is something that a frame can reach: an interface, or one VLAN of one switch. Slots
//! that are joined, directly or not, form a layer-2 segment.

use std::collections::{BTreeMap, BTreeSet};

use cfglint_parser::model::{FarEnd, Gap, InterfaceKind, Switching};
use index_vec::IndexVec;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::layer1::Layer1;
use super::{Inventory, inference};
use crate::ids::{DeviceId, InterfaceId};

/// One physical cable. It has one end if the other is a switch or router that we have no config
/// for.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Link {
    pub ends: Vec<InterfaceId>,
}

pub(super) struct Join {
    pub slots: [usize; 2],
    /// The ports that must be up for it to hold.
    pub needs: Option<[InterfaceId; 2]>,
}

pub(super) struct Cabling {
    pub links: Vec<Link>,
    /// Ports that go down with each other.
    pub cables: Vec<[InterfaceId; 2]>,
    /// The ports that the layer-1 file joins: the two of a cable, or all on an unseen switch.
    pub listed: Vec<Vec<InterfaceId>>,
    pub joins: Vec<Join>,
    /// The slots after those of the interfaces are these, and the shared media.
    pub bridges: BTreeMap<(DeviceId, u16), usize>,
    /// An interface with any of these is up only while enough of them are: a subinterface's
    /// parent, a bundle's members, the switch ports in an SVI's VLAN.
    pub carriers: IndexVec<InterfaceId, Vec<InterfaceId>>,
    /// SVIs that never come up, since no switch port is in their VLAN.
    pub portless: Vec<InterfaceId>,
    /// Where the subnets do not tell what is joined to what.
    pub guesses: Vec<(DeviceId, Gap)>,
    pub slot_count: usize,
}

pub(crate) fn carries(switching: &Switching, vlan: u16) -> bool {
    switching.untagged == Some(vlan) || switching.tagged.iter().any(|range| range.contains(&vlan))
}

impl Cabling {
    pub fn new(inventory: &Inventory, layer1: &Layer1) -> Cabling {
        let carriers = carriers(inventory);
        let is_portless = |&id: &InterfaceId| {
            let mut siblings = inventory.interfaces_of(inventory.device_of(id));
            matches!(inventory.interface(id).kind, InterfaceKind::Vlan(_))
                && carriers[id].is_empty()
                && !inventory.interface(id).needs_no_port
                // With no switch port at all, the config is an excerpt.
                && siblings.any(|port| inventory.interface(port).switching.is_some())
        };
        let one_ended = layer1.clouds.iter().flatten().map(|&port| vec![port]);
        let ends = layer1.cables.iter().map(|ends| ends.to_vec()).chain(one_ended);
        let mut cabling = Cabling {
            links: ends.map(|ends| Link { ends }).collect(),
            cables: layer1.cables.clone(),
            listed: layer1.cables.iter().map(Vec::from).chain(layer1.clouds.clone()).collect(),
            joins: Vec::new(),
            bridges: BTreeMap::new(),
            portless: inventory.interfaces().filter(is_portless).collect(),
            guesses: Vec::new(),
            slot_count: carriers.len(),
            carriers,
        };
        cabling.join_listed(inventory, layer1);
        cabling.joins.extend(inventory.interfaces().filter_map(|id| inner_join(inventory, id)));
        inference::add_unlisted(inventory, &mut cabling);
        cabling.links.sort();
        cabling.links.dedup();
        cabling
    }

    /// The ports that each port is cabled to.
    pub fn far_ends(&self) -> FxHashMap<InterfaceId, Vec<InterfaceId>> {
        let both_ways = self.cables.iter().flat_map(|&[a, b]| [(a, b), (b, a)]);
        both_ways.unique().into_group_map().into_iter().collect()
    }

    pub fn new_slot(&mut self) -> usize {
        self.slot_count += 1;
        self.slot_count - 1
    }

    /// The physical ports beneath an interface.
    pub fn ports(&self, interface: InterfaceId) -> Vec<InterfaceId> {
        match &self.carriers[interface][..] {
            [] => vec![interface],
            carriers => carriers.iter().flat_map(|&carrier| self.ports(carrier)).collect(),
        }
    }

    pub fn ports_failing_with(
        &self,
        inventory: &Inventory,
        interface: InterfaceId,
    ) -> Vec<InterfaceId> {
        let is_switched = matches!(inventory.interface(interface).kind, InterfaceKind::Vlan(_));
        let mut ports = self.ports(interface);
        if is_switched && ports.len() > 1 {
            ports = vec![interface];
        }
        let links =
            self.links.iter().filter(|link| link.ends.iter().any(|end| ports.contains(end)));
        let far_ends: Vec<_> = links.flat_map(|link| link.ends.iter().copied()).collect();
        ports.extend(far_ends);
        ports
    }

    fn bridge(&mut self, device: DeviceId, vlan: u16) -> usize {
        let slot = self.bridges.get(&(device, vlan)).copied().unwrap_or_else(|| self.new_slot());
        self.bridges.insert((device, vlan), slot);
        slot
    }

    fn join_listed(&mut self, inventory: &Inventory, layer1: &Layer1) {
        if self.links.is_empty() {
            return;
        }
        // A trunk may allow all 4094 VLANs, of which only these can lead anywhere.
        let mut vlans = BTreeSet::new();
        for id in inventory.interfaces() {
            let interface = inventory.interface(id);
            vlans.extend(interface.switching.as_ref().and_then(|switching| switching.untagged));
            match interface.kind {
                InterfaceKind::Sub { tag, .. } => vlans.extend(tag),
                InterfaceKind::Vlan(vlan) => {
                    vlans.insert(vlan);
                    let slots = [id.index(), self.bridge(inventory.device_of(id), vlan)];
                    self.joins.push(Join { slots, needs: None });
                }
                _ => {}
            }
        }
        for cloud in &layer1.clouds {
            let mut by_tag = BTreeMap::new();
            for &port in cloud {
                for (tag, slot) in self.slots_by_tag(inventory, port, &vlans) {
                    let medium = *by_tag.entry(tag).or_insert_with(|| self.new_slot());
                    self.joins.push(Join { slots: [slot, medium], needs: Some([port; 2]) });
                }
            }
        }
        for &ports in &layer1.cables {
            let [near, far] = ports.map(|port| self.slots_by_tag(inventory, port, &vlans));
            for (tag, &slot) in &near {
                let join =
                    far.get(tag).map(|&other| Join { slots: [slot, other], needs: Some(ports) });
                self.joins.extend(join);
            }
        }
    }

    /// Where a frame that arrives on `port` goes, by its VLAN tag.
    fn slots_by_tag(
        &mut self,
        inventory: &Inventory,
        port: InterfaceId,
        vlans: &BTreeSet<u16>,
    ) -> BTreeMap<Option<u16>, usize> {
        let port = inventory.interface(port).bundle.map_or(port, |b| inventory.sibling(port, b));
        let device = inventory.device_of(port);
        let mut slots = BTreeMap::from([(None, port.index())]);
        if let Some(switching) = &inventory.interface(port).switching {
            for &vlan in vlans.iter().filter(|&&vlan| carries(switching, vlan)) {
                let tag = (switching.untagged != Some(vlan)).then_some(vlan);
                slots.insert(tag, self.bridge(device, vlan));
            }
        }
        for id in inventory.interfaces_of(device) {
            let interface = inventory.interface(id);
            if let InterfaceKind::Sub { parent, tag } = interface.kind
                && inventory.sibling(id, parent) == port
                && inventory.is_routed(id)
            {
                slots.insert(tag, id.index());
            }
        }
        slots
    }
}

/// Two interfaces that a device joins within itself have no cable that could fail.
fn inner_join(inventory: &Inventory, id: InterfaceId) -> Option<Join> {
    let Some(FarEnd::Own(far)) = inventory.interface(id).far_end else { return None };
    let ends = [id, inventory.sibling(id, far)];
    Some(Join { slots: ends.map(InterfaceId::index), needs: Some(ends) })
}

fn carriers(inventory: &Inventory) -> IndexVec<InterfaceId, Vec<InterfaceId>> {
    let mut carriers: IndexVec<InterfaceId, Vec<_>> =
        inventory.interfaces().map(|_| Vec::new()).collect();
    let kind = |id| inventory.interface(id).kind;
    let is_physical = |id| matches!(kind(id), InterfaceKind::Port | InterfaceKind::Bundle);
    for id in inventory.interfaces() {
        match kind(id) {
            InterfaceKind::Port => {
                let bundle = inventory.interface(id).bundle.map(|b| inventory.sibling(id, b));
                if let Some(bundle) = bundle.filter(|&b| kind(b) == InterfaceKind::Bundle) {
                    carriers[bundle].push(id);
                }
            }
            InterfaceKind::Sub { parent, .. } => {
                carriers[id]
                    .extend(Some(inventory.sibling(id, parent)).filter(|&p| is_physical(p)));
            }
            InterfaceKind::Vlan(vlan) => {
                let in_vlan = |&port: &InterfaceId| {
                    let interface = inventory.interface(port);
                    is_physical(port)
                        && interface.bundle.is_none()
                        && interface.switching.as_ref().is_some_and(|s| carries(s, vlan))
                };
                carriers[id] =
                    inventory.interfaces_of(inventory.device_of(id)).filter(in_vlan).collect();
            }
            InterfaceKind::Bundle | InterfaceKind::Loopback | InterfaceKind::Virtual => {}
        }
    }
    carriers
}
