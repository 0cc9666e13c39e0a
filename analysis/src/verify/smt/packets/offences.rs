//! Where a piece of a flow breaks a property. It is the twin of `Judge`.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::map::{Edge, Stop, stride};
use super::pieces::Piece;
use super::tables::Lookups;
use super::walks::Walks;
use crate::forwarding::Fate;
use crate::ids::DeviceId;
use crate::network::{Crossing, Link};
use crate::symbolic::Bool;
use crate::verify::case::Group;
use crate::verify::judge::passing;
use crate::verify::sharing::{crossed, from_hosts};
use crate::verify::smt::Ground;
use crate::verify::{Property, Query};

/// What the pieces of one flow come to. Any term of a list will do.
#[derive(Default)]
pub(super) struct Offences<'a> {
    pub breaches: Vec<Bool>,
    /// A packet gets to where anything may happen.
    pub doubts: Vec<Bool>,
    /// For `equal-length`: a packet is delivered after this many hops.
    pub lengths: BTreeMap<(Group, usize), Vec<Bool>>,
    /// For `disjoint`: a packet may cross this link.
    pub links: BTreeMap<&'a Link, Vec<Bool>>,
}

/// The devices of `path`, which begins at `source`, are all adjacent.
fn is_live(ground: &Ground, path: &[Vec<DeviceId>], source: DeviceId) -> Bool {
    let (symbols, network) = (ground.symbols, ground.network);
    let mut reached = vec![(Bool::from(path[0].contains(&source)), source)];
    for wanted in &path[1..] {
        let hops = reached.iter().flat_map(|&(guard, device)| {
            let own = network.adjacencies(device).map(|ends| (ends, network.device_of(ends[1])));
            own.filter(|(_, next)| wanted.contains(next)).map(move |([near, far], next)| {
                (symbols.and([guard, ground.are_adjacent(near, far)]), next)
            })
        });
        reached = symbols.grouped(hops);
    }
    symbols.or(reached.into_iter().map(|(guard, _)| guard))
}

impl<'a> Offences<'a> {
    /// `query` has the property, though the piece may be of its second flow.
    pub fn add(
        &mut self,
        ground: &'a Ground<'a>,
        query: &Query,
        lookups: &mut Lookups,
        piece: &Piece,
    ) {
        let (symbols, network, Piece { map, starts }) = (ground.symbols, ground.network, piece);
        let walks = Walks { terms: symbols, map };
        let delivers = |fate: Fate| fate.is_delivery(ground.world.plan, map.packet.destination);
        let device = |stop: &Stop| network.device(stop.entry.node(network));
        let from_any = |walks: &[Bool]| {
            symbols.or(starts.iter().map(|&(start, guard)| symbols.and([guard, walks[start]])))
        };
        let lost = || walks.ending(|fate| !delivers(fate));
        let mut vague = walks.vague();
        let broken = match &query.property {
            Property::Reachable => lost(),
            Property::Blocked => walks.ending(delivers),
            Property::LoopFree => walks.ending(|fate| fate == Fate::Loop),
            Property::NoBlackhole => {
                let mut dropped =
                    walks.ending(|fate| !delivers(fate) && !matches!(fate, Fate::EntryDown(_)));
                for start in starts.iter().map(|(start, _)| *start).unique() {
                    let entry = map.stops[start].entry;
                    let (own, _) = stride(lookups, entry, map.packet, None);
                    let routes = lookups.longest(entry.node(network));
                    let routes = routes.iter().filter(|(_, way)| way.is_some() && !own.is_owner);
                    let has_route = symbols.or(routes.map(|(guard, _)| *guard));
                    dropped[start] = symbols.and([dropped[start], has_route]);
                    vague[start] = symbols.or([vague[start], own.route_doubt.is_some().into()]);
                }
                dropped
            }
            Property::Waypoint(via) => {
                let has_switches = via.iter().flatten().any(|&device| network.bridges(device));
                let advance = |passed, stop: &Stop, edge: &Edge| {
                    let ends = map.ends(edge).filter(|_| has_switches);
                    let switches = ends.into_iter().flat_map(|[out, arrival]| {
                        network.crossing(&ground.simulation().topology, out, arrival).sure.switches
                    });
                    let passed = passing(via, passed, [device(stop)].into_iter().chain(switches));
                    (passed < via.len()).then_some(passed)
                };
                walks.following(via.len(), advance, |_, fate| delivers(fate))
            }
            Property::Bounded(most) => {
                let nodes = map.stops.iter().unique_by(|stop| stop.entry.node(network)).count();
                let mut longer = walks.lengthened(walks.ending(delivers)).take(nodes);
                longer.nth(most.saturating_add(1)).unwrap_or_default()
            }
            Property::Prefer(paths) => {
                let straying = paths.iter().map(|path| {
                    let astray = path.len() + 1;
                    let advance = |passed: usize, stop: &Stop, _: &Edge| {
                        let fits = path.get(passed).is_some_and(|it| it.contains(&device(stop)));
                        Some(if fits { passed + 1 } else { astray })
                    };
                    let is_wrong = |passed, fate| passed != path.len() && delivers(fate);
                    walks.following(astray + 1, advance, is_wrong)
                });
                let (straying, mut broken) = (straying.collect_vec(), lost());
                for start in starts.iter().map(|(start, _)| *start).unique() {
                    let (mut has_live, mut ways) = (Bool::FALSE, Vec::new());
                    for (path, straying) in paths.iter().zip(&straying) {
                        let is_live = is_live(ground, path, device(&map.stops[start]));
                        let is_wrong = symbols.or([broken[start], straying[start]]);
                        ways.push(symbols.and([!has_live, is_live, is_wrong]));
                        has_live = symbols.or([has_live, is_live]);
                    }
                    broken[start] = symbols.or(ways);
                    vague[start] = symbols.and([vague[start], has_live]);
                }
                broken
            }
            Property::Consistent => {
                let both = lost().into_iter().zip(walks.ending(delivers));
                both.map(|(lost, delivered)| symbols.and([lost, delivered])).collect()
            }
            Property::EqualLength => {
                let nodes = map.stops.iter().unique_by(|stop| stop.entry.node(network)).count();
                let all = walks.lengthened(walks.ending_here(delivers)).take(nodes);
                for ((hops, delivered), &(start, guard)) in
                    all.enumerate().cartesian_product(starts)
                {
                    let group = query.is_per_device.then(|| device(&map.stops[start]));
                    let is_so = symbols.and([guard, delivered[start]]);
                    self.lengths.entry((group, hops)).or_default().push(is_so);
                }
                Vec::new()
            }
            Property::Disjoint(_) => {
                self.add_links(ground, walks, starts);
                Vec::new()
            }
        };
        self.breaches.extend((!broken.is_empty()).then(|| from_any(&broken)));
        self.doubts.push(from_any(&vague));
    }

    fn add_links(&mut self, ground: &'a Ground<'a>, walks: Walks, starts: &[(usize, Bool)]) {
        let (simulation, map) = (ground.simulation(), walks.map);
        let mut add = |Crossing { sure, possible }: Crossing<'a>, when| {
            for link in sure.links.into_iter().chain(possible.links) {
                self.links.entry(link).or_default().push(when);
            }
        };
        for &(start, guard) in starts {
            from_hosts(simulation, map.stops[start].entry)
                .into_iter()
                .for_each(|(_, it)| add(it, guard));
        }
        for (stop, is_visited) in map.stops.iter().zip(walks.visiting(starts.iter().copied())) {
            for edge @ &Edge { guard, next, .. } in &stop.edges {
                if let Some((_, crossing)) = crossed(simulation, map.ends(edge), next) {
                    add(crossing, ground.symbols.and([is_visited, guard]));
                }
            }
        }
    }
}
