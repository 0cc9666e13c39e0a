//! All that could happen to one packet: the tracer's steps, each with the term that says that it
//! may be taken.

use rustc_hash::FxHashMap;

use super::tables::Lookups;
use crate::forwarding::{Entry, Fate, FilterId, Next, Packet, Stride};
use crate::ids::InterfaceId;
use crate::observe::observe;
use crate::routing::{Reader, Route};
use crate::symbolic::Bool;
use crate::verify::smt::{Ground, Upset, Way};

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub guard: Bool,
    /// The interface that the packet leaves by.
    pub out: Option<InterfaceId>,
    /// A step is a position in [`Map::stops`].
    pub next: Next,
}

/// The packet at one node.
pub(super) struct Stop {
    pub entry: Entry,
    pub edges: Vec<Edge>,
    /// Where something else may happen.
    pub is_vague: Bool,
}

pub(super) struct Map {
    pub packet: Packet,
    pub stops: Vec<Stop>,
    /// Every filter that the packet could meet. There may be repeats.
    pub filters: Vec<FilterId>,
    positions: FxHashMap<Entry, usize>,
}

/// What the tracer does with `route`, and where it may be wrong.
pub(super) fn stride(
    lookups: &Lookups,
    entry: Entry,
    packet: Packet,
    route: Option<&Route>,
) -> (Stride, Bool) {
    let ground = lookups.tables.ground;
    let mut reader = Reader::new(ground.simulation());
    let (stride, observed) = observe(|| Stride::new(&mut reader, entry, packet, route));
    let threats = stride.proxies.iter().filter_map(|&(interface, target)| {
        let (node, span) =
            (ground.network.node_of(interface), ground.network.interface(interface).span);
        // The packet stands for others, whose addresses a longer announcement may hold.
        let to_others = || ground.threat_inside(node, lookups.block, span);
        ground
            .threat(node, target, span)
            .or_else(|| (target == packet.destination).then(to_others)?)
    });
    let is_upset = ground.upset(threats.chain(reader.race.map(Upset::Doubt)));
    let is_rerouted = if stride.proxies.is_empty() { Bool::FALSE } else { ground.by_any_failure() };
    let is_unsolved = reader.reads.iter().any(|&id| ground.simulation().table(id).is_none());
    let changes = observed.asked.into_iter().map(|asked| ground.may_change(asked));
    let is_wrong = ground.symbols.or(changes.chain([is_upset, is_rerouted, is_unsolved.into()]));
    (stride, is_wrong)
}

impl Map {
    pub fn new(lookups: &mut Lookups, starts: impl Iterator<Item = Entry>, packet: Packet) -> Map {
        let (stops, filters, positions) = Default::default();
        let mut map = Map { packet, stops, filters, positions };
        starts.for_each(|entry| _ = map.stop_for(entry));
        let mut at = 0;
        while at < map.stops.len() {
            map.explore(lookups, at);
            at += 1;
        }
        map
    }

    /// Of an entry that it was made for.
    pub fn position(&self, start: Entry) -> usize {
        self.positions[&start]
    }

    /// The interfaces at both ends of an edge that leads to a stop.
    pub fn ends(&self, edge: &Edge) -> Option<[InterfaceId; 2]> {
        let Next::Step(next) = edge.next else { return None };
        let Entry::Arriving(arrival) = self.stops[next].entry else { return None };
        Some([edge.out?, arrival])
    }

    fn stop_for(&mut self, entry: Entry) -> usize {
        *self.positions.entry(entry).or_insert_with(|| {
            self.stops.push(Stop { entry, edges: Vec::new(), is_vague: Bool::FALSE });
            self.stops.len() - 1
        })
    }

    fn explore(&mut self, lookups: &mut Lookups, at: usize) {
        let (ground, entry, packet) = (lookups.tables.ground, self.stops[at].entry, self.packet);
        let routeless = stride(lookups, entry, packet, None);
        let needs_no_route = routeless.0.branches.iter().all(|branch| {
            matches!(branch.next, Next::End(Fate::Accepted | Fate::Denied(_) | Fate::EntryDown(_)))
        });
        if needs_no_route {
            return self.add(ground, at, Bool::TRUE, &routeless);
        }
        self.filters.extend(&routeless.0.filters);
        for (guard, way) in lookups.longest(entry.node(ground.network)).iter() {
            match way {
                None => self.add(ground, at, *guard, &routeless),
                Some(Way::Route(route)) => {
                    self.add(ground, at, *guard, &stride(lookups, entry, packet, Some(route)))
                }
                Some(Way::Unknown) => self.blur(ground, at, *guard),
            }
        }
    }

    fn blur(&mut self, ground: &Ground, at: usize, when: Bool) {
        self.stops[at].is_vague = ground.symbols.or([self.stops[at].is_vague, when]);
    }

    fn add(&mut self, ground: &Ground, at: usize, when: Bool, (stride, is_wrong): &(Stride, Bool)) {
        let guard = ground.symbols.and([when, !*is_wrong]);
        self.filters.extend(&stride.filters);
        self.blur(ground, at, ground.symbols.and([when, *is_wrong]));
        for branch in &stride.branches {
            let next = match branch.next {
                _ if branch.doubt.is_some() => {
                    self.blur(ground, at, when);
                    continue;
                }
                Next::Step(next) => Next::Step(self.stop_for(stride.entries[next])),
                end => end,
            };
            let out = branch.hop.map(|hop| hop.interface);
            self.stops[at].edges.push(Edge { guard, out, next });
        }
    }
}
