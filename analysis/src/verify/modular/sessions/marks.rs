//! The traces that routers leave on a path, by which BGP finds loops: ASes, router ids and cluster ids.

use std::net::Ipv4Addr;

use cfglint_parser::model::{Family, Neighbor, NeighborFamily, Peering};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::form::Habits;
use crate::ids::PeerId;
use crate::network::Network;
use crate::routing::bgp::Path;

/// Any number of times.
const MANY: u32 = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Mark {
    As(u32),
    /// It stands for the split horizon and for ORIGINATOR_ID, where the router's AS does not.
    Router(Ipv4Addr),
    Cluster(Ipv4Addr),
}

/// The bits of one mark. Bit N says that a path has it more than N times.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Field {
    first: u32,
    count: u32,
}

/// The marks that some router of the network looks for.
pub(in crate::verify::modular) struct Marking {
    fields: FxHashMap<Mark, Field>,
    pub words: usize,
    /// The fields of more than one bit.
    counted: Vec<Field>,
}

/// What is known of the marks on some paths.
#[derive(Clone, Default, PartialEq)]
pub(in crate::verify::modular) struct Marks {
    /// `None` for all.
    pub possible: Option<Vec<u64>>,
    /// It may be empty.
    pub sure: Vec<u64>,
}

/// A mark for which a path may be dropped.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Limit {
    field: Field,
    /// How often it may be on the path that the sender holds.
    allowed: u32,
    /// How often it may be on the one that arrives, if it is one of the receiver's ASes.
    own: Option<u32>,
}

/// What one session, one way, does about marks.
#[derive(Default)]
pub(in crate::verify::modular) struct Passage {
    limits: Vec<Limit>,
    /// The sender adds a mark that the receiver drops a path for: perhaps, or if it reflects the path.
    is_suspect: bool,
    shares_cluster: bool,
    /// Each with how many times at most, and whether it surely is.
    sent: Vec<(Field, u32, bool)>,
    reflected: Vec<Field>,
    received: Vec<Field>,
    habits: Habits,
}

/// A passage that only adds one AS, and drops a path that holds another. Each is a bit.
#[derive(Clone, Copy)]
pub(in crate::verify::modular) struct Step {
    adds: Option<u32>,
    drops: u32,
}

impl Step {
    /// 0 if a path with these marks gets across, and otherwise 1, or 2 if nothing is known of them.
    pub fn risk(self, marks: &Marks) -> u32 {
        marks.possible.as_ref().map_or(2, |bits| has(bits, self.drops).into())
    }

    /// Adds to `all` those that get across of the paths with these `marks`. It has no sure ones.
    pub fn gather(self, marks: &Marks, all: &mut Marks) {
        let had = all.possible.as_ref().is_some_and(|bits| has(bits, self.drops));
        all.add(marks);
        if let Some(bits) = &mut all.possible {
            self.adds.into_iter().for_each(|bit| bits[bit as usize / 64] |= 1 << (bit % 64));
            bits[self.drops as usize / 64] &= !(u64::from(!had) << (self.drops % 64));
        }
    }
}

fn has(bits: &[u64], bit: u32) -> bool {
    bits.get(bit as usize / 64).is_some_and(|word| word >> (bit % 64) & 1 == 1)
}

fn set(bits: &mut [u64], field: Field, times: u32) {
    let end = field.first + field.count;
    let free = (field.first..end).find(|&bit| !has(bits, bit)).unwrap_or(end);
    (free..end.min(free + times)).for_each(|bit| bits[bit as usize / 64] |= 1 << (bit % 64));
}

fn own_systems(neighbor: &Neighbor) -> impl Iterator<Item = u32> {
    neighbor
        .own_systems
        .iter()
        .copied()
        .chain((!neighbor.is_internal()).then_some(neighbor.local_as))
}

fn clusters(network: &Network, peer: PeerId) -> Vec<Ipv4Addr> {
    let all = network.speaker(peer).neighbors.iter().flat_map(|own| &own.families);
    all.filter_map(|own| own.client_of_cluster).unique().collect()
}

/// The marks for which a path is dropped between the two ends, each with how often it may be there and
/// whether it is one of the receiver's ASes.
fn sought(
    network: &Network,
    family: Family,
    from: Option<PeerId>,
    to: PeerId,
) -> Vec<(Mark, u32, bool)> {
    let (receiver, sender) = (network.neighbor(to), from.map(|from| network.neighbor(from)));
    let allowed = receiver.family(family).map_or(0, |own| u32::from(own.own_as_allowed));
    let sending = |test: fn(&NeighborFamily) -> bool| {
        sender.filter(|own| !own.is_internal()).and_then(|own| own.family(family)).is_some_and(test)
    };
    let overrides = sending(|own| own.as_override) && receiver.peering() == Peering::External;
    let own = own_systems(receiver).filter(|&asn| !overrides || asn != receiver.local_as);
    let mut all = own.map(|asn| (Mark::As(asn), allowed, true)).collect_vec();
    if sending(|own| own.withholds_peer_as && !own.as_override) && allowed > 0 {
        all.push((Mark::As(receiver.local_as), 0, false));
    }
    let is_signed = receiver.peering() == Peering::External
        && receiver.prepend_sent.contains(&receiver.local_as);
    if !is_signed || allowed > 0 || overrides {
        all.push((Mark::Router(network.speaker(to).router_id), 0, false));
    }
    if receiver.is_internal() {
        all.extend(clusters(network, to).into_iter().map(|id| (Mark::Cluster(id), 0, false)));
    }
    all.into_iter().unique().collect()
}

impl Marking {
    /// For these sessions, each as its sending end if that is in the network, and its receiving end.
    pub(super) fn new(
        network: &Network,
        family: Family,
        sessions: impl Iterator<Item = (Option<PeerId>, PeerId)>,
    ) -> Marking {
        let (mut order, mut counts) = (Vec::new(), FxHashMap::default());
        for (mark, allowed, _) in sessions.flat_map(|(from, to)| sought(network, family, from, to))
        {
            let count = counts.entry(mark).or_insert_with(|| {
                order.push(mark);
                0
            });
            *count = (allowed + 1).max(*count);
        }
        let mut next = 0;
        let fields: FxHashMap<Mark, Field> = order
            .into_iter()
            .map(|mark| {
                next += counts[&mark];
                (mark, Field { first: next - counts[&mark], count: counts[&mark] })
            })
            .collect();
        let counted = fields.values().copied().filter(|field| field.count > 1).collect();
        Marking { fields, words: next.div_ceil(64) as usize, counted }
    }

    /// Those of a path from an external neighbour.
    pub fn foreign(&self) -> Marks {
        let mut possible = vec![0; self.words];
        let systems = self.fields.iter().filter(|(mark, _)| matches!(mark, Mark::As(_)));
        systems.for_each(|(_, &field)| set(&mut possible, field, MANY));
        Marks { possible: Some(possible), sure: Vec::new() }
    }

    /// Those of a path that a neighbour has had from its origin.
    pub fn of(&self, path: &Path) -> Marks {
        let (mut possible, mut sure) = (vec![0; self.words], vec![0; self.words]);
        let field = |mark| self.fields.get(&mark).copied();
        let as_path = &path.attributes.path;
        let all = as_path.members.iter().copied().chain(as_path.numbers()).map(Mark::As);
        all.chain([Mark::Router(path.router_id)])
            .filter_map(field)
            .for_each(|own| set(&mut possible, own, 1));
        let sequence = as_path.sequence.iter().copied().map(Mark::As);
        sequence.filter_map(field).for_each(|own| set(&mut sure, own, 1));
        Marks { possible: Some(possible), sure }
    }

    /// `habits` are those of the sending end, and then of the receiving end.
    pub(super) fn passage(
        &self,
        (network, family): (&Network, Family),
        (from, to): (Option<PeerId>, PeerId),
        [sending, receiving]: [&Habits; 2],
    ) -> Passage {
        let field = |mark| self.fields.get(&mark).copied();
        let mut passage = Passage::default();
        passage.habits.add(sending);
        passage.habits.add(receiving);
        passage.habits.writes = Vec::new();
        let substitute = |habits: &Habits, peer| {
            let own = [network.speaker(peer).asn, network.neighbor(peer).local_as];
            own.into_iter()
                .filter(|_| habits.rewrites)
                .chain(habits.writes.iter().copied())
                .collect_vec()
        };
        passage.received =
            substitute(receiving, to).into_iter().map(Mark::As).filter_map(field).collect();
        if let Some(from) = from {
            let sender = network.neighbor(from);
            let overrides = sender.family(family).is_some_and(|own| own.as_override);
            passage.habits.rewrites |= overrides;
            let mut sent = match sender.peering() {
                Peering::External => {
                    sender.prepend_sent.iter().map(|&asn| (Mark::As(asn), 1, true)).collect()
                }
                Peering::Confederate => vec![(Mark::As(sender.local_as), 1, false)],
                Peering::Internal => Vec::new(),
            };
            let written =
                substitute(sending, from).into_iter().chain(overrides.then_some(sender.local_as));
            sent.extend(written.map(|asn| (Mark::As(asn), MANY, false)));
            sent.push((Mark::Router(network.speaker(from).router_id), 1, false));
            let each = sent
                .into_iter()
                .filter_map(|(mark, times, is_sure)| Some((field(mark)?, times, is_sure)));
            passage.sent = each.collect();
            if sender.is_internal() {
                let own = clusters(network, from).into_iter().map(Mark::Cluster);
                passage.reflected = own.filter_map(field).collect();
            }
        }
        for (mark, allowed, is_own) in sought(network, family, from, to) {
            let Some(field) = field(mark) else { continue };
            let added = passage.sent.iter().filter(|own| own.0 == field).map(|own| own.1).sum();
            passage.is_suspect |= added > allowed;
            passage.shares_cluster |= passage.reflected.contains(&field);
            let left = if sending.repeats { 0 } else { allowed.saturating_sub(added) };
            passage.limits.push(Limit { field, allowed: left, own: is_own.then_some(allowed) });
        }
        passage
    }
}

impl Marks {
    pub fn add(&mut self, other: &Marks) {
        match self.possible.as_mut().zip(other.possible.as_ref()) {
            Some((own, more)) => own.iter_mut().zip(more).for_each(|(own, more)| *own |= more),
            None => self.possible = None,
        }
        self.sure.truncate(other.sure.len());
        self.sure.iter_mut().zip(&other.sure).for_each(|(own, other)| *own &= other);
    }
}

impl Passage {
    pub fn as_step(&self) -> Option<Step> {
        let Habits { rewrites, repeats, scrambles, .. } = self.habits;
        let is_odd = rewrites || repeats || scrambles || self.is_suspect || self.shares_cluster;
        let (&[Limit { field, own: Some(0), .. }], [], [] | [_]) =
            (&self.limits[..], &self.reflected[..], &self.sent[..])
        else {
            return None;
        };
        let adds = self.sent.first().map(|own| own.0);
        let is_plain = !is_odd
            && self.received.is_empty()
            && adds.iter().chain([&field]).all(|own| own.count == 1);
        is_plain.then_some(Step { adds: adds.map(|own| own.first), drops: field.first })
    }

    /// Whether a path with these marks may be dropped for holding one of the receiver's ASes, and
    /// whether for another mark.
    pub fn may_drop(&self, marks: &Marks, is_reflected: bool) -> (bool, bool) {
        let Some(possible) = marks.possible.as_ref().filter(|_| !self.habits.scrambles) else {
            return (true, true);
        };
        let (mut by_as, mut otherwise) =
            (false, self.is_suspect || is_reflected && self.shares_cluster);
        for limit in self.limits.iter().filter(|own| has(possible, own.field.first + own.allowed)) {
            // A sender that rewrites paths may yet hold back the one that it had.
            let is_plain = limit.own.is_some() && !self.habits.rewrites;
            (by_as, otherwise) = (by_as || is_plain, otherwise || !is_plain);
        }
        (by_as, otherwise)
    }

    pub fn surely_drops(&self, marks: &Marks) -> bool {
        let is_over =
            |limit: &Limit| limit.own.is_some_and(|own| has(&marks.sure, limit.field.first + own));
        !marks.sure.is_empty()
            && !self.habits.rewrites
            && !self.habits.scrambles
            && self.limits.iter().any(is_over)
    }

    /// Makes `marks` those of the paths that get across.
    pub fn cross(&self, marking: &Marking, marks: &mut Marks, is_reflected: bool) {
        if self.habits.scrambles {
            *marks = Marks::default();
        }
        if self.habits.rewrites {
            marks.sure.fill(0);
        }
        for &(field, ..) in self.sent.iter().filter(|own| own.2 && !self.habits.rewrites) {
            if !marks.sure.is_empty() {
                set(&mut marks.sure, field, 1);
            }
        }
        let Some(bits) = &mut marks.possible else { return };
        self.sent.iter().for_each(|&(field, times, _)| set(bits, field, times));
        self.reflected.iter().filter(|_| is_reflected).for_each(|&field| set(bits, field, 1));
        for Limit { field, own, .. } in &self.limits {
            let surplus = field.first + own.unwrap_or(field.count)..field.first + field.count;
            surplus.for_each(|bit| bits[bit as usize / 64] &= !(1 << (bit % 64)));
        }
        self.received.iter().for_each(|&field| set(bits, field, MANY));
        for &field in marking.counted.iter().filter(|_| self.habits.repeats || self.habits.rewrites)
        {
            if has(bits, field.first) {
                set(bits, field, MANY);
            }
        }
    }
}
