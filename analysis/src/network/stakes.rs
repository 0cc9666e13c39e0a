//! Which faults could change what a topology says.

use index_vec::IndexVec;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Budget, Fault, Network};
use crate::ids::{DeviceId, FaultId, InterfaceId};
use crate::observe::Asked;

pub(crate) struct Stakes<'n> {
    network: &'n Network,
    /// In the order of a walk through the network, so that those along a path lie side by side.
    pub faults: IndexVec<FaultId, Fault<'n>>,
    /// The faults that could take each interface down.
    on_interface: IndexVec<InterfaceId, Vec<FaultId>>,
    /// Those that could part an interface from its segment, and leave it up.
    on_attachment: FxHashMap<InterfaceId, Vec<FaultId>>,
    /// Those that could split a segment of the intact topology between its switches.
    on_segment: FxHashMap<u32, Vec<FaultId>>,
}

impl<'n> Stakes<'n> {
    pub fn new(network: &'n Network) -> Self {
        let faults = in_walking_order(network);
        let mut direct: IndexVec<InterfaceId, Vec<FaultId>> =
            network.interfaces().map(|_| Vec::new()).collect();
        for (id, fault) in faults.iter_enumerated() {
            fault.ports().iter().for_each(|&port| direct[port].push(id));
        }
        let mates = network.cabling.far_ends();
        let on_interface = network.interfaces().map(|id| {
            let mut beneath = vec![id];
            let mut at = 0;
            while let Some(&next) = beneath.get(at) {
                beneath.extend(network.carriers(next));
                at += 1;
            }
            let far = beneath.iter().filter_map(|port| mates.get(port)).flatten();
            let ports = beneath.iter().chain(far).flat_map(|&port| direct[port].iter().copied());
            ports.sorted().dedup().collect()
        });
        let on_interface: IndexVec<InterfaceId, Vec<_>> = on_interface.collect();

        let joins = &network.cabling.joins;
        let degrees = joins.iter().flat_map(|join| join.slots).counts();
        let mut on_attachment: FxHashMap<_, Vec<_>> = FxHashMap::default();
        let mut on_segment: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for join in joins {
            let Some(needs) = join.needs else { continue };
            let needed = needs.iter().flat_map(|&port| on_interface[port].iter().copied());
            match join.slots.into_iter().find(|slot| degrees[slot] == 1) {
                Some(slot) if slot >= on_interface.len() => {}
                Some(slot) => {
                    on_attachment.entry(InterfaceId::new(slot)).or_default().extend(needed)
                }
                None => {
                    let segment = network.intact.segment(join.slots[0]);
                    on_segment.entry(segment).or_default().extend(needed)
                }
            }
        }
        Stakes { network, faults, on_interface, on_attachment, on_segment }
    }

    /// Those that could turn a yes into a no, perhaps with repeats. No fault does the reverse.
    pub fn on(&self, asked: Asked) -> impl Iterator<Item = FaultId> {
        let (interface, is_joined) = match asked {
            Asked::Up(interface) => (interface, false),
            Asked::Joined(interface) => (interface, true),
        };
        let joining = is_joined.then(|| {
            let segment = self.network.intact.segment(interface.index());
            self.on_attachment.get(&interface).into_iter().chain(self.on_segment.get(&segment))
        });
        self.on_interface[interface].iter().chain(joining.into_iter().flatten().flatten()).copied()
    }

    /// In the order that reports list them.
    pub fn scenario(&self, ids: &[FaultId]) -> Vec<Fault<'n>> {
        ids.iter().map(|&id| self.faults[id]).sorted().collect()
    }
}

fn in_walking_order(network: &Network) -> IndexVec<FaultId, Fault<'_>> {
    let links = network.faults(Budget { links: 1, devices: 0 });
    let ends = links
        .iter()
        .enumerate()
        .flat_map(|(at, link)| link.ports().iter().map(move |&end| (network.device_of(end), at)));
    let on_device = ends.into_group_map();
    let (mut listed, mut seen) = (vec![false; links.len()], vec![false; network.routers.len()]);
    let mut order = IndexVec::new();
    // Each device still to visit, with the link that leads to it.
    let mut stack: Vec<(Option<usize>, DeviceId)> =
        network.routers.indices().rev().map(|device| (None, device)).collect();
    while let Some((link, device)) = stack.pop() {
        if let Some(at) = link.filter(|&at| !std::mem::replace(&mut listed[at], true)) {
            order.push(links[at]);
        }
        if !std::mem::replace(&mut seen[device.index()], true) {
            order.push(network.outage(device));
            for &at in on_device.get(&device).into_iter().flatten().filter(|&&at| !listed[at]) {
                let mut ends = links[at].ports().iter().map(|&end| network.device_of(end));
                stack.push((Some(at), ends.find(|&far| far != device).unwrap_or(device)));
            }
        }
    }
    order
}
