//! The physical links and the switches that a frame crosses between two routed interfaces.

use std::collections::{BTreeMap, VecDeque};

use cfglint_parser::model::InterfaceKind;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::cabling::Join;
use super::{Link, Network, Topology};
use crate::ids::{DeviceId, InterfaceId};

#[derive(Default)]
pub(crate) struct Way<'n> {
    /// With every live member of a bundle, since a packet may be hashed to any.
    pub links: Vec<&'n Link>,
    /// The devices that bridge the frame, in order, without its sender and its receiver.
    pub switches: Vec<DeviceId>,
}

#[derive(Default)]
pub(crate) struct Crossing<'n> {
    pub sure: Way<'n>,
    /// What it may cross besides, as spanning tree decides.
    pub possible: Way<'n>,
}

/// What spanning tree takes for one connection: a cable, a bundle, or a join within a device.
struct Strand {
    slots: [usize; 2],
    /// Positions in `Cabling::joins`. One that holds is enough.
    joins: Vec<usize>,
    /// Positions in `Cabling::links`.
    links: Vec<usize>,
}

pub(super) struct Wiring {
    strands: Vec<Strand>,
    strands_at: Vec<Vec<usize>>,
    links_at: FxHashMap<InterfaceId, Vec<usize>>,
    /// The device of each slot that is a switch's VLAN.
    switches: FxHashMap<usize, DeviceId>,
}

impl Wiring {
    fn new(network: &Network) -> Wiring {
        let cabling = &network.cabling;
        let mut wiring = Wiring {
            strands: Vec::new(),
            strands_at: vec![Vec::new(); cabling.slot_count],
            links_at: FxHashMap::default(),
            switches: cabling.bridges.iter().map(|(&(device, _), &slot)| (slot, device)).collect(),
        };
        for (index, link) in cabling.links.iter().enumerate() {
            link.ends.iter().for_each(|&end| wiring.links_at.entry(end).or_default().push(index));
        }
        let bundle = |id| network.interface(id).bundle.map_or(id, |b| network.sibling(id, b));
        let mut known = BTreeMap::new();
        for (index, join @ &Join { slots, needs }) in cabling.joins.iter().enumerate() {
            let links = wiring.links_of(network, join);
            let at =
                *known.entry((slots, needs.map(|ports| ports.map(bundle)))).or_insert_with(|| {
                    slots
                        .iter()
                        .for_each(|&slot| wiring.strands_at[slot].push(wiring.strands.len()));
                    wiring.strands.push(Strand { slots, joins: Vec::new(), links: Vec::new() });
                    wiring.strands.len() - 1
                });
            wiring.strands[at].joins.push(index);
            wiring.strands[at].links.extend(links);
        }
        wiring
    }

    fn links_of(&self, network: &Network, join: &Join) -> Vec<usize> {
        match join.needs {
            Some([near, far]) => {
                let far = self.links_under(network, far);
                self.links_under(network, near).into_iter().filter(|at| far.contains(at)).collect()
            }
            None if self.switches.contains_key(&join.slots[1]) => Vec::new(),
            None => self.links_under(network, InterfaceId::from_usize(join.slots[0])),
        }
    }

    fn links_under(&self, network: &Network, id: InterfaceId) -> Vec<usize> {
        let plug = match network.interface(id).kind {
            InterfaceKind::Sub { parent, .. } => network.sibling(id, parent),
            _ => id,
        };
        let ports = network.cabling.ports(plug);
        ports.iter().filter_map(|port| self.links_at.get(port)).flatten().copied().collect()
    }
}

/// The wiring in one scenario.
struct Live<'n, 't> {
    network: &'n Network,
    wiring: &'n Wiring,
    topology: &'t Topology,
}

/// Each slot that is reached, with the strand that it is reached by and that strand's other end.
type Tree = BTreeMap<usize, Option<(usize, usize)>>;

impl<'n> Live<'n, '_> {
    fn holds(&self, strand: usize) -> bool {
        let needs = |&join: &usize| self.network.cabling.joins[join].needs;
        let mut joins = self.wiring.strands[strand].joins.iter().map(needs);
        joins.any(|needs| needs.iter().flatten().all(|&port| self.topology.is_up(port)))
    }

    /// Spreads out from a slot until it is at `goal`, over the strands and into the slots that are
    /// `open`.
    fn spread(
        &self,
        from: usize,
        goal: Option<usize>,
        open: impl Fn(usize, usize) -> bool,
    ) -> Tree {
        let (mut tree, mut queue) = (Tree::from([(from, None)]), VecDeque::from([from]));
        while let Some(at) = queue.pop_front().filter(|&at| Some(at) != goal) {
            for &strand in &self.wiring.strands_at[at] {
                let [a, b] = self.wiring.strands[strand].slots;
                let next = if a == at { b } else { a };
                if !tree.contains_key(&next) && open(strand, next) && self.holds(strand) {
                    tree.insert(next, Some((strand, at)));
                    queue.push_back(next);
                }
            }
        }
        tree
    }

    fn connects(&self, [from, to]: [usize; 2], open: impl Fn(usize, usize) -> bool) -> bool {
        self.spread(from, Some(to), open).contains_key(&to)
    }

    fn is_in_ring(&self, strand: usize) -> bool {
        self.connects(self.wiring.strands[strand].slots, |other, _| other != strand)
    }

    fn links(&self, positions: impl IntoIterator<Item = usize>) -> Vec<&'n Link> {
        let links = positions.into_iter().sorted().dedup().map(|at| &self.network.links()[at]);
        links.filter(|link| link.ends.iter().all(|&end| self.topology.is_up(end))).collect()
    }

    fn links_in(&self, strands: &[usize]) -> Vec<&'n Link> {
        self.links(strands.iter().flat_map(|&strand| &self.wiring.strands[strand].links).copied())
    }

    fn switches(&self, slots: impl Iterator<Item = usize>, ends: [DeviceId; 2]) -> Vec<DeviceId> {
        let devices = slots.filter_map(|slot| self.wiring.switches.get(&slot).copied());
        devices.filter(|device| !ends.contains(device)).unique().collect()
    }
}

impl Network {
    fn live<'t>(&self, topology: &'t Topology) -> Live<'_, 't> {
        Live { network: self, wiring: self.wiring.get_or_init(|| Wiring::new(self)), topology }
    }

    /// The layer-1 file shows it passing frames on within a VLAN.
    pub fn bridges(&self, device: DeviceId) -> bool {
        self.cabling.bridges.range((device, 0)..=(device, u16::MAX)).next().is_some()
    }

    /// What a frame crosses from `out` to the adjacent interface `arrival`. With more failures it
    /// can cross only what is sure or possible now.
    pub fn crossing(
        &self,
        topology: &Topology,
        out: InterfaceId,
        arrival: InterfaceId,
    ) -> Crossing<'_> {
        let (live, ends) = (self.live(topology), [out, arrival].map(|id| self.device_of(id)));
        let slots @ [from, to] = [out, arrival].map(InterfaceId::index);
        let tree = live.spread(to, Some(from), |_, _| true);
        let onward = |slot| tree.get(&slot).copied().flatten();
        let path = std::iter::successors(onward(from), |&(_, slot)| onward(slot)).collect_vec();
        let mut switches = live.switches(path.iter().map(|&(_, slot)| slot), ends);
        let strands = path.iter().map(|&(strand, _)| strand);
        let sure = strands.filter(|&strand| !live.is_in_ring(strand)).collect_vec();
        let mut possible = Way::default();
        if sure.len() < path.len() {
            let segment = live.spread(from, None, |_, _| true);
            let strands = segment.keys().flat_map(|&slot| &live.wiring.strands_at[slot]).copied();
            let rings = strands.unique().filter(|&at| live.holds(at) && live.is_in_ring(at));
            let rings = rings.collect_vec();
            let is_on = |slot, device| live.wiring.switches.get(&slot) == Some(&device);
            switches.retain(|&device| !live.connects(slots, |_, slot| !is_on(slot, device)));
            let ring_slots = rings.iter().flat_map(|&strand| live.wiring.strands[strand].slots);
            possible.switches = live.switches(ring_slots, ends);
            possible.switches.retain(|device| !switches.contains(device));
            possible.links = live.links_in(&rings);
        }
        Crossing { sure: Way { links: live.links_in(&sure), switches }, possible }
    }

    /// What a frame crosses between `interface` and a host or an outside router. For an SVI with
    /// several ports, it is only possible.
    pub fn edge_crossing(&self, topology: &Topology, interface: InterfaceId) -> Crossing<'_> {
        let (live, mut crossing) = (self.live(topology), Crossing::default());
        let is_switched = matches!(self.interface(interface).kind, InterfaceKind::Vlan(_));
        let under = live.links(live.wiring.links_under(self, interface));
        if is_switched && self.carriers(interface).len() > 1 {
            crossing.sure.links = live.links_in(&live.wiring.strands_at[interface.index()]);
            crossing.possible.links = if crossing.sure.links.is_empty() { under } else { vec![] };
        } else {
            crossing.sure.links = under;
        }
        crossing
    }
}
