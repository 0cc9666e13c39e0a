//! The longest match for a packet, over one slice for each prefix that covers its destination.

use std::cmp::Reverse;
use std::net::IpAddr;
use std::rc::Rc;

use cfglint_parser::model::Family;
use ipnet::IpNet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::lengths::Lengths;
use crate::ids::{NodeId, PrefixId};
use crate::routing::{Reader, Route, Seed};
use crate::symbolic::{Bool, Prefix};
use crate::verify::smt::{Ground, Slice, Way};

/// As many tables as the simulator lets a packet be passed on to.
const DEEPEST: u8 = 8;

/// `None` is the lack of a route.
pub(super) type Matches = Rc<[(Bool, Option<Way>)]>;

/// One of the prefixes that cover a destination.
#[derive(Clone)]
enum Layer {
    Encoded(Prefix, Option<PrefixId>),
    /// Any router may have any route of this length.
    Guessed,
}

type Ways = Rc<[(Bool, Way)]>;

/// The slices of one question. Each is made when a packet first gets as far as its prefix.
pub(super) struct Tables<'a> {
    pub ground: &'a Ground<'a>,
    slices: Vec<Slice<'a>>,
    ways: FxHashMap<(usize, NodeId), Ways>,
    positions: FxHashMap<Prefix, usize>,
    /// Each says that a router has a route of a length that is not encoded.
    pub guesses: Vec<Bool>,
    is_ageless: bool,
}

/// The routers' routes to one class of destinations.
pub(super) struct Lookups<'t, 'a> {
    pub tables: &'t mut Tables<'a>,
    /// It holds the class.
    pub block: IpNet,
    /// One of the class.
    address: IpAddr,
    /// The longest first.
    layers: Vec<Layer>,
    known: FxHashMap<(NodeId, u8), Matches>,
}

impl<'a> Tables<'a> {
    pub fn new(ground: &'a Ground<'a>, is_ageless: bool) -> Self {
        let (slices, ways, positions, guesses) = Default::default();
        Tables { ground, slices, ways, positions, guesses, is_ageless }
    }

    /// For the class of `address` in `block`, whose packets go to the address with these `bits`.
    pub fn lookups<'t>(
        &'t mut self,
        (block, lengths): (IpNet, &Lengths),
        address: IpAddr,
        bits: &[Bool],
    ) -> Lookups<'t, 'a> {
        let (symbols, plan) = (self.ground.symbols, self.ground.world.plan);
        let layer = |length: u8| {
            let prefix = IpNet::new(address, length).ok()?.trunc();
            let (id, is_encoded) = (plan.id(prefix), lengths.encoded.contains(&length));
            if id.is_some() || is_encoded && length <= block.prefix_len() {
                Some(Layer::Encoded(Prefix::exactly(symbols, prefix), id))
            } else if is_encoded {
                let prefix = Prefix::covering(symbols, Family::of(address), bits, length..=length);
                Some(Layer::Encoded(prefix, None))
            } else {
                lengths.guessed.contains(&length).then_some(Layer::Guessed)
            }
        };
        let layers = (0..=block.max_prefix_len()).rev().filter_map(layer);
        let layers = layers.dedup_by(|a, b| matches!((a, b), (Layer::Guessed, Layer::Guessed)));
        Lookups {
            layers: layers.collect(),
            tables: self,
            block,
            address,
            known: FxHashMap::default(),
        }
    }

    fn ways(&mut self, prefix: &Prefix, node: NodeId) -> Rc<[(Bool, Way)]> {
        let Tables { ground, slices, ways, positions, is_ageless, .. } = self;
        let at = *positions.entry(prefix.clone()).or_insert_with(|| {
            let mut slice = Slice::new(ground, prefix.clone(), &[]);
            slice.is_ageless = *is_ageless;
            slices.push(slice);
            slices.len() - 1
        });
        ways.entry((at, node)).or_insert_with(|| slices[at].ways(node).into()).clone()
    }

    /// Where two addresses have a prefix in common, each router has a way for both or for neither.
    pub fn agreement(&mut self, family: Family, both: [&[Bool]; 2], lengths: &Lengths) -> Bool {
        let (symbols, mut facts) = (self.ground.symbols, Vec::new());
        for &length in &lengths.encoded {
            let prefixes =
                both.map(|bits| Prefix::covering(symbols, family, bits, length..=length));
            let bits = both[0].iter().zip(both[1]).take(length.into());
            let is_one = symbols.and(bits.map(|(&a, &b)| symbols.iff(a, b)));
            let [Some(a), Some(b)] =
                prefixes.each_ref().map(|own| self.positions.get(own).copied())
            else {
                continue;
            };
            if a == b || is_one == Bool::FALSE {
                continue;
            }
            let nodes = self.ways.keys().filter(|(at, _)| [a, b].contains(at));
            for node in nodes.map(|(_, node)| *node).sorted().dedup().collect_vec() {
                let [these, those] = prefixes.each_ref().map(|prefix| self.ways(prefix, node));
                let all = || these.iter().chain(those.iter());
                let common = these.iter().cartesian_product(those.iter());
                let common =
                    common.filter(|(a, b)| a.1 == b.1).map(|(a, b)| symbols.and([a.0, b.0]));
                let unknown = all().filter(|own| own.1 == Way::Unknown).map(|own| own.0);
                let has_route = symbols.and([is_one, symbols.or(all().map(|own| own.0))]);
                facts.push(symbols.implies(has_route, symbols.or(common.chain(unknown))));
            }
        }
        symbols.and(facts)
    }

    /// That no prefix of a length is announced, first for the one that is the least like `usual`.
    pub fn wishes(&self, usual: u8) -> Vec<Bool> {
        let symbols = self.ground.symbols;
        let distance = |slice: &&Slice| {
            let has = |&own: &u8| slice.prefix().has_length(symbols, own..=own) == Bool::TRUE;
            Reverse((0..=u8::MAX).find(has).map(|own| (own < usual, own.abs_diff(usual))))
        };
        let is_silent = |slice: &Slice| !symbols.or(slice.sent().iter().map(|own| own.present));
        self.slices.iter().sorted_by_cached_key(distance).map(is_silent).collect()
    }

    /// Those of known prefixes come first, since another slice may turn out to be for one of them.
    pub fn into_slices(mut self) -> Vec<Slice<'a>> {
        let symbols = self.ground.symbols;
        self.slices.sort_by_cached_key(|slice| {
            slice.prefix().is(symbols, slice.prefix().bound()) != Bool::TRUE
        });
        self.slices
    }
}

impl Lookups<'_, '_> {
    /// What `node` may do with the packets. It is the twin of `Reader::lookup`.
    pub fn longest(&mut self, node: NodeId) -> Matches {
        self.through(node, 0)
    }

    /// The packets have been passed on by `depth` tables.
    fn through(&mut self, node: NodeId, depth: u8) -> Matches {
        if let Some(known) = self.known.get(&(node, depth)) {
            return known.clone();
        }
        let (ground, mut all) = (self.tables.ground, Vec::new());
        for (guard, way) in self.in_table(node) {
            let next = match &way {
                Some(Way::Route(route)) if depth < DEEPEST => route.next_table,
                _ => None,
            };
            match next {
                None => all.push((guard, way)),
                Some(next) if ground.network.gaps.on_route(next, self.address).is_some() => {
                    all.push((guard, Some(Way::Unknown)))
                }
                Some(next) => {
                    all.extend(self.through(next, depth + 1).iter().map(|(own, found)| {
                        (ground.symbols.and([guard, *own]), found.clone().or_else(|| way.clone()))
                    }))
                }
            }
        }
        self.known.entry((node, depth)).or_insert(ground.symbols.grouped(all).into()).clone()
    }

    fn in_table(&mut self, node: NodeId) -> Vec<(Bool, Option<Way>)> {
        let Lookups { tables, layers, .. } = self;
        let (ground, symbols) = (tables.ground, tables.ground.symbols);
        // No longer prefix has a route.
        let (mut all, mut is_open) = (Vec::new(), Bool::TRUE);
        for layer in layers.iter() {
            let (prefix, id) = match layer {
                _ if is_open == Bool::FALSE => break,
                Layer::Encoded(prefix, id) => (prefix, id),
                Layer::Guessed => {
                    let guess = symbols.flag();
                    tables.guesses.push(guess);
                    all.push((symbols.and([is_open, guess]), Some(Way::Unknown)));
                    continue;
                }
            };
            for (is_up, route) in id.iter().flat_map(|&id| connected(ground, node, id)) {
                all.push((symbols.and([is_open, is_up]), Some(Way::Route(Rc::new(route)))));
                is_open = symbols.and([is_open, !is_up]);
            }
            if is_open == Bool::FALSE {
                break;
            }
            let ways = tables.ways(prefix, node);
            let (used, unused): (Vec<_>, Vec<_>) = (ways.iter())
                .partition(|(_, way)| !matches!(way, Way::Route(route) if !route.installed));
            let any = |ways: &[&(Bool, Way)]| symbols.or(ways.iter().map(|(guard, _)| *guard));
            let each = used.iter().map(|(own, way)| (symbols.and([is_open, *own]), way.clone()));
            all.extend(each.map(|(guard, way)| (guard, Some(way))));
            is_open = symbols.and([is_open, symbols.or([!any(&used), any(&unused)])]);
        }
        all.push((is_open, None));
        symbols.grouped(all)
    }
}

/// The routes that beat any other, in the order that [`Reader::connected`] tries them.
fn connected(ground: &Ground, node: NodeId, id: PrefixId) -> Vec<(Bool, Route)> {
    if Reader::new(ground.simulation()).connected(node, id).is_none() {
        return Vec::new();
    }
    let each = ground.world.plan.seeds(id).iter().filter_map(|(owner, seed)| match *seed {
        Seed::Connected { interface, span } if *owner == node => {
            Some((ground.is_up(interface), Route::connected(interface, span)))
        }
        _ => None,
    });
    each.collect()
}
