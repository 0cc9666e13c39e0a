//! A flow's packets, in pieces that all routers and filters treat alike.

use std::ops::RangeInclusive;

use cfglint_parser::model::Family;
use itertools::Itertools;

use super::lengths::Lengths;
use super::map::Map;
use super::tables::{Lookups, Tables};
use crate::forwarding::{AddressSet, Entry, HeaderSpace, Headers, Packet, Start};
use crate::symbolic::{Bool, Prefix};
use crate::verify::Query;
use crate::verify::flow::Class;
use crate::verify::smt::Ground;

pub(super) struct Piece {
    pub map: Map,
    /// Each start's stop, with the term that says that such a packet is sent from there.
    pub starts: Vec<(usize, Bool)>,
}

/// The packets of a query.
pub(super) struct Stream<'s> {
    pub query: &'s Query,
    pub space: &'s HeaderSpace,
    pub classes: &'s [Class],
    pub lengths: &'s Lengths,
    /// The bits of the destination, as far as the encoded prefixes need them.
    pub address: Vec<Bool>,
}

/// The twin of `Start::is_idle`.
fn is_idle(ground: &Ground, start: &Start) -> Bool {
    let (symbols, network) = (ground.symbols, ground.network);
    let has_failed = ground.has_failed(start.device(network));
    let Entry::Arriving(own) = start.entry else { return has_failed };
    let is_spared = |ways: Vec<_>| symbols.or(ways.into_iter().map(|id| ground.is_up(id)));
    let is_spared = start.ways_in(network).map_or(Bool::TRUE, is_spared);
    symbols.or([has_failed, symbols.and([!ground.is_up(own), is_spared])])
}

/// The addresses that `start` may send from, each set with the term that says that it may.
fn sources(ground: &Ground, start: &Start, family: Family) -> Vec<(Bool, AddressSet)> {
    let (symbols, network) = (ground.symbols, ground.network);
    let mut all = vec![(Bool::TRUE, start.addresses(ground.simulation(), family))];
    if let (Entry::Own(node), true) = (start.entry, ground.has_unknown_failures()) {
        let has_family = |id| network.subnets(id).any(|own| Family::of(own.addr()) == family);
        let own = network.addressed(node).iter().filter(|&&id| has_family(id));
        all.push((!symbols.or(own.map(|&id| ground.is_up(id))), [0].into_iter().collect()));
    }
    all
}

impl<'s> Stream<'s> {
    pub fn new(
        ground: &Ground,
        query: &'s Query,
        space: &'s HeaderSpace,
        (classes, lengths): (&'s [Class], &'s Lengths),
    ) -> Self {
        let is_split = lengths.encoded.iter().any(|&own| own > query.destination.prefix_len());
        let address = is_split.then(|| Prefix::address_in(ground.symbols, query.destination));
        Stream { query, space, classes, lengths, address: address.unwrap_or_default() }
    }

    /// The destination is one that looks like a host's.
    pub fn is_typical(&self, ground: &Ground) -> Bool {
        let typical = self.classes.iter().map(|class| AddressSet::typical(&class.addresses));
        ground
            .symbols
            .or(typical.map(|own| self.is_in(ground, &self.space.destinations(own..=own))))
    }

    /// The destination is that of one of `set`.
    fn is_in(&self, ground: &Ground, set: &Headers) -> Bool {
        if self.address.is_empty() {
            return Bool::TRUE;
        }
        let symbols = ground.symbols;
        self.space.fold_destinations(set, Bool::from, |bit, clear, set| match bit {
            Some(bit) => symbols.ite(self.address[bit], set, clear),
            None => symbols.or([clear, set]),
        })
    }

    /// It stops early if the ground is spent.
    pub fn each_piece(&self, tables: &mut Tables, mut visit: impl FnMut(&mut Lookups, Piece)) {
        let (ground, query) = (tables.ground, self.query);
        let (symbols, family) = (ground.symbols, query.family());
        for Class { addresses, homes } in self.classes.iter().take_while(|_| !ground.is_spent()) {
            let is_judged = symbols.or(homes.iter().map(|&home| !ground.has_failed(home)));
            let is_judged = symbols.or([is_judged, homes.is_empty().into()]);
            let is_sent = |start| (start, symbols.and([is_judged, !is_idle(ground, start)]));
            let starts = query.starts.iter().map(is_sent).filter(|own| own.1 != Bool::FALSE);
            let (starts, to) =
                (starts.collect_vec(), family.address(AddressSet::typical(addresses)));
            let mut lookups = tables.lookups((query.destination, self.lengths), to, &self.address);
            let entries = starts.iter().map(|(start, _)| start.entry);
            let map = Map::new(&mut lookups, entries, Packet::of(&query.traffic, to, to));
            if !map.filters.is_empty() {
                let mut each = |start| self.split(&mut lookups, start, addresses, &mut visit);
                starts.into_iter().for_each(&mut each);
                continue;
            }
            let is_in = self.is_in(ground, &self.space.destinations(addresses.clone()));
            let each = starts.iter().map(|&(start, is_sent)| {
                (map.position(start.entry), symbols.and([is_sent, is_in]))
            });
            visit(&mut lookups, Piece { starts: each.collect(), map });
        }
    }

    /// Maps a packet, sets aside all those that the filters on the map treat alike, and goes on with
    /// one of the rest.
    fn split(
        &self,
        lookups: &mut Lookups,
        (start, is_sent): (&Start, Bool),
        class: &RangeInclusive<u128>,
        visit: &mut impl FnMut(&mut Lookups, Piece),
    ) {
        let (ground, &Stream { query, space, .. }) = (lookups.tables.ground, self);
        let to = query.family().address(AddressSet::typical(class));
        let packets = space.destinations(class.clone()).and(&space.traffic(&query.traffic));
        for (may_send, sources) in sources(ground, start, query.family()) {
            let is_sent = ground.symbols.and([is_sent, may_send]);
            let from = query.family().address(sources.typical_member().unwrap_or(0));
            let mut rest = packets.and(&space.sources(&sources));
            while is_sent != Bool::FALSE
                && !ground.is_spent()
                && let Some(packet) = space.pick(&rest, from, to)
            {
                ground.network.cancel.check();
                let map = Map::new(lookups, [start.entry].into_iter(), packet);
                let alike = map.filters.iter().unique().fold(rest.clone(), |alike, &id| {
                    alike.and(&space.treated_like(ground.network, id, query.destination, &packet))
                });
                let guard = ground.symbols.and([is_sent, self.is_in(ground, &alike)]);
                visit(lookups, Piece { starts: vec![(map.position(start.entry), guard)], map });
                rest = rest.without(&alike);
            }
        }
    }
}
