//! What it takes to bring an interface down, or to part it from a neighbour.

use std::sync::{Arc, OnceLock};

use index_vec::IndexVec;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Budget, Fault, Network, Switched};
use crate::ids::InterfaceId;

/// The layer-2 way between two routed interfaces, through any VLANs, switches and bundles, or the
/// way out of one. It is up unless one of these faults happens. Both lists are sorted.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Wire<'n> {
    /// Each takes it down by itself. The devices at its ends are among them.
    pub severed_by: Vec<Fault<'n>>,
    /// Some of these together may: a bundle's members, or redundant trunks. A lower bound on a cut
    /// must take each of them to sever it.
    pub weakened_by: Vec<Fault<'n>>,
}

impl<'n> Wire<'n> {
    /// Every fault that has a say in it.
    pub fn faults(&self) -> impl Iterator<Item = Fault<'n>> {
        self.severed_by.iter().chain(&self.weakened_by).copied()
    }

    fn needs(&mut self, other: &Wire<'n>) {
        self.severed_by.extend(&other.severed_by);
        self.weakened_by.extend(&other.weakened_by);
    }

    fn finish(mut self) -> Arc<Wire<'n>> {
        for faults in [&mut self.severed_by, &mut self.weakened_by] {
            faults.sort_unstable();
            faults.dedup();
        }
        self.weakened_by.retain(|fault| self.severed_by.binary_search(fault).is_err());
        Arc::new(self)
    }
}

type Neighbors<'n> = Vec<(InterfaceId, Arc<Wire<'n>>)>;

/// Each wire is worked out when it is first asked for.
pub(crate) struct Wires<'n> {
    network: &'n Network,
    /// The faults that switch each interface off.
    direct: IndexVec<InterfaceId, Vec<Fault<'n>>>,
    far_ends: FxHashMap<InterfaceId, Vec<InterfaceId>>,
    switched: Switched<'n>,
    own: IndexVec<InterfaceId, OnceLock<Arc<Wire<'n>>>>,
    neighbors: IndexVec<InterfaceId, OnceLock<Neighbors<'n>>>,
}

impl<'n> Wires<'n> {
    pub fn new(network: &'n Network) -> Self {
        let mut direct: IndexVec<InterfaceId, Vec<_>> =
            network.interfaces().map(|_| Vec::new()).collect();
        for fault in network.faults(Budget { links: 1, devices: 1 }) {
            fault.ports().iter().for_each(|&port| direct[port].push(fault));
        }
        Wires {
            network,
            direct,
            far_ends: network.cabling.far_ends(),
            switched: network.switched(&network.intact),
            own: network.interfaces().map(|_| OnceLock::new()).collect(),
            neighbors: network.interfaces().map(|_| OnceLock::new()).collect(),
        }
    }

    /// Of an interface that is up while nothing fails.
    pub fn of(&self, id: InterfaceId) -> &Arc<Wire<'n>> {
        self.own[id].get_or_init(|| {
            let (network, interface) = (self.network, self.network.interface(id));
            let mut wire = Wire { severed_by: self.direct[id].clone(), ..Wire::default() };
            if let Some(bundle) = interface.bundle {
                wire.severed_by.extend(&self.direct[network.sibling(id, bundle)]);
            }
            match self.far_ends.get(&id).map_or(&[][..], Vec::as_slice) {
                [only] => wire.severed_by.extend(&self.direct[*only]),
                several => {
                    wire.weakened_by.extend(several.iter().flat_map(|&far| &self.direct[far]))
                }
            }
            let carriers = network.carriers(id).iter().copied();
            let live = carriers.filter(|&id| !interface.needs_no_port && network.intact.is_up(id));
            let (live, needed) = (live.collect_vec(), interface.least_members.max(1));
            if live.iter().filter(|&&id| self.is_firm(id)).count() < needed {
                let severs_all =
                    |fault: &Fault| live.iter().all(|&id| self.of(id).severed_by.contains(fault));
                for beneath in live.iter().map(|&id| self.of(id)) {
                    let severing = beneath.severed_by.iter().copied();
                    wire.severed_by
                        .extend(severing.filter(|f| live.len() <= needed || severs_all(f)));
                    wire.weakened_by.extend(beneath.faults());
                }
            }
            wire.finish()
        })
    }

    /// Of two routed interfaces that are adjacent while nothing fails.
    pub fn between(&self, near: InterfaceId, far: InterfaceId) -> &Arc<Wire<'n>> {
        let all = self.neighbors[near].get_or_init(|| self.find_neighbors(near));
        all.binary_search_by_key(&far, |(id, _)| *id)
            .map_or_else(|_| self.of(near), |at| &all[at].1)
    }

    /// It is up for as long as its device is.
    pub fn is_firm(&self, id: InterfaceId) -> bool {
        let own = self.network.outage(self.network.device_of(id));
        self.of(id).faults().all(|fault| fault == own)
    }

    /// `second` is down whenever `first` is down on a live device.
    pub fn takes_down(&self, first: InterfaceId, second: InterfaceId) -> bool {
        let own = self.network.outage(self.network.device_of(first));
        let severing = &self.of(second).severed_by;
        first == second || self.of(first).faults().all(|f| f == own || severing.contains(&f))
    }

    /// The two are adjacent for as long as `near` is up.
    pub fn stays_adjacent(&self, near: InterfaceId, far: InterfaceId) -> bool {
        self.between(near, far).faults().all(|fault| self.of(near).severed_by.contains(&fault))
    }

    fn find_neighbors(&self, near: InterfaceId) -> Neighbors<'n> {
        let segment = self.switched.spread(near.index(), None);
        let ringed = self.switched.ports_if_ringed(&segment);
        let wire_to = |far: InterfaceId| {
            let mut wire = Wire::default();
            [near, far].into_iter().for_each(|end| wire.needs(self.of(end)));
            match &ringed {
                None => segment.ports_from(far.index()).for_each(|port| wire.needs(self.of(port))),
                Some(ports) => {
                    wire.weakened_by.extend(ports.iter().flat_map(|&port| self.of(port).faults()))
                }
            }
            (far, wire.finish())
        };
        self.network.intact.neighbors(near).sorted().map(wire_to).collect()
    }
}
