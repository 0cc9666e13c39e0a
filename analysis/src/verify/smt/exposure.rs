//! Which prefixes the import policies let in from outside. Sessions, next hops, aggregates and
//! conditions rest on other prefixes' routes, and stay as the simulator has them unless those do.

use std::cell::{OnceCell, RefCell};
use std::net::IpAddr;
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use cfglint_parser::model::{Family, Protocol, StaticRoute, StaticTarget};
use ipnet::IpNet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::route::{Route, Trail};
use super::transfer::{Receiver, Sent, Transfer};
use super::world::{Outside, World};
use crate::ids::{NodeId, PeerId};
use crate::network::Network;
use crate::routing::Announcement;
use crate::routing::vector::classful;
use crate::symbolic::{Answer, Attributes, Bool, Encoder, Prefix, Solver, Surroundings, Symbols};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Range {
    /// Those that hold the address, and are at least this long.
    Covering(IpAddr, u8),
    /// Those that are longer than this one, and inside it.
    Inside(IpNet),
    /// Those of this family that could meet the condition in this position of the node's device.
    Meeting(Family, NodeId, usize),
}

/// An external neighbour may get a route in.
#[derive(Clone, Debug, Default)]
pub(super) struct Opening {
    /// There is none if that rests on a line that is not modelled, or the time ran out.
    pub example: Option<Announcement>,
}

/// The answers so far.
#[derive(Default)]
pub(super) struct Openings {
    by_realm: Mutex<FxHashMap<(u32, Range), Option<Opening>>>,
    lengths: Mutex<FxHashMap<IpNet, Vec<u8>>>,
}

pub(super) trait Border {
    /// A route for one of these prefixes could come in, and get to `node`.
    fn opening(&self, node: NodeId, range: Range) -> Option<Opening>;
}

/// Any route may come in, or none.
pub(super) struct Uniform {
    pub is_open: bool,
}

impl Border for Uniform {
    fn opening(&self, _: NodeId, _: Range) -> Option<Opening> {
        self.is_open.then(Opening::default)
    }
}

/// Every condition may go either way.
pub(crate) struct Unsettled<'a>(pub &'a Symbols<'a>);

impl Surroundings for Unsettled<'_> {
    fn condition(&self, _: NodeId, _: usize) -> Bool {
        self.0.flag()
    }
}

pub(super) struct Imports<'a, 'n> {
    world: &'a World<'n>,
    symbols: &'a Symbols<'a>,
    unsettled: &'a Unsettled<'a>,
    solver: RefCell<Solver<'a>>,
    families: [OnceCell<Doors<'a>>; 2],
}

/// Each external neighbour's announcement of one unknown prefix, and whether it is accepted.
struct Doors<'a> {
    transfer: Transfer<'a>,
    all: Vec<(Sent, Bool)>,
}

impl<'a, 'n> Imports<'a, 'n> {
    pub fn new(
        world: &'a World<'n>,
        unsettled: &'a Unsettled<'a>,
        deadline: Option<Instant>,
    ) -> Self {
        let solver = Solver::new(unsettled.0, &world.network.cancel, deadline).into();
        Imports { world, symbols: unsettled.0, unsettled, solver, families: Default::default() }
    }

    fn doors(&self, family: Family) -> &Doors<'a> {
        self.families[family as usize].get_or_init(|| {
            let (symbols, network) = (self.symbols, self.world.network);
            let prefix = Prefix::within(symbols, family.everything());
            let transfer = Transfer::new(Encoder::new(symbols, network, prefix, self.unsettled));
            let door = |peer: PeerId| {
                let (Outside::Anything(assumptions), neighbor) =
                    (self.world.outside, network.neighbor(peer))
                else {
                    return None;
                };
                let settings = neighbor.family(family).filter(|_| neighbor.shutdown.is_none())?;
                if is_stranded(network, peer) {
                    return None;
                }
                let sent = transfer.assumed(Sent::any(symbols, network, peer), assumptions);
                let update = sent.update(symbols, network, Trail::new(symbols, Vec::new()));
                let receiver =
                    Receiver { peer, settings, address: neighbor.address, is_attached: Bool::TRUE };
                let is_loop = transfer.holds_own_as(peer, settings, &update);
                Some((sent, symbols.and([!is_loop, transfer.import(receiver, &update).present])))
            };
            let all = network
                .peers()
                .filter(|&peer| network.is_external(peer))
                .filter_map(door)
                .collect();
            Doors { transfer, all }
        })
    }

    fn holds(&self, transfer: &Transfer, range: Range) -> Bool {
        let (symbols, prefix) = (self.symbols, &transfer.encoder.prefix);
        let is_summed = self.world.classful_senders().next().is_some();
        match range {
            Range::Covering(address, least) => {
                let is_long = prefix.has_length(symbols, least..=u8::MAX);
                let major = classful(address.into());
                let major = major.filter(|own| is_summed && own.prefix_len() >= least);
                let makes_major = major.map_or(Bool::FALSE, |own| prefix.is_within(symbols, own));
                symbols.or([symbols.and([prefix.holds(symbols, address), is_long]), makes_major])
            }
            Range::Meeting(Family::V4, ..) if is_summed => Bool::TRUE,
            Range::Inside(block) => {
                symbols.and([prefix.is_within(symbols, block), !prefix.is(symbols, block)])
            }
            Range::Meeting(_, node, position) => {
                use Protocol::*;
                let subject =
                    Route::any_subject(symbols, &[Bgp, Static, Aggregate, Ospf, Isis, Eigrp, Rip]);
                let trail = Trail::new(symbols, Vec::new());
                let route =
                    Route::new(symbols, Bool::TRUE, subject, Attributes::arbitrary(symbols), trail);
                transfer.passes(
                    node,
                    &route,
                    &self.world.network.router(node).config.conditions[position].test,
                )
            }
        }
    }

    /// `None` if the solver stopped.
    fn lengths(&self, block: IpNet) -> Option<Vec<u8>> {
        let (symbols, Doors { transfer, all }) =
            (self.symbols, self.doors(Family::of(block.addr())));
        let (prefix, mut lengths) = (&transfer.encoder.prefix, Vec::new());
        let is_accepted = symbols.or(all.iter().map(|(_, accepted)| *accepted));
        let mut wanted = vec![prefix.overlaps(symbols, block), is_accepted];
        // The model must tell the length, whatever the policies ask of it.
        let is = |length| prefix.has_length(symbols, length..=length);
        let mut solver = self.solver.borrow_mut();
        (0..=block.max_prefix_len()).for_each(|length| solver.watch(is(length)));
        while let Answer::Possible(model) = solver.check(&wanted).ok()? {
            let length = prefix.value(&model).prefix_len();
            wanted.push(!is(length));
            lengths.push(length);
        }
        Some(lengths.into_iter().sorted().collect())
    }

    /// `Err` if the solver stopped.
    fn find(&self, node: NodeId, range: Range) -> Result<Option<Opening>, ()> {
        let (symbols, network) = (self.symbols, self.world.network);
        let leads_here = |from| network.gaps.may_reach(from, node);
        let unsure = network.nodes().any(|from| leads_here(from) && is_unsure(network, from));
        let family = match range {
            Range::Covering(address, _) => Family::of(address),
            Range::Inside(block) => Family::of(block.addr()),
            Range::Meeting(family, ..) => family,
        };
        let Doors { transfer, all } = self.doors(family);
        let near =
            all.iter().filter(|(sent, _)| leads_here(network.peer_node(sent.peer))).collect_vec();
        let wanted =
            [self.holds(transfer, range), symbols.or(near.iter().map(|(_, accepted)| *accepted))];
        let mut solver = self.solver.borrow_mut();
        let Answer::Possible(model) = solver.check(&wanted).map_err(drop)? else {
            return Ok(unsure.then(Opening::default));
        };
        let (sent, accepted) = near.iter().find(|(_, accepted)| model.holds(*accepted)).ok_or(())?;
        let prefix = &transfer.encoder.prefix;
        let shape = match range {
            Range::Covering(..) => vec![prefix.has_length(symbols, family.width()..=u8::MAX)],
            _ => prefix.wishes(symbols),
        };
        let model =
            solver.grant(&[wanted[0], *accepted], &[shape, sent.wishes(symbols)].concat(), model);
        Ok(Some(Opening { example: Some(sent.value(symbols, prefix.value(&model), &model)) }))
    }
}

/// The neighbour must be on a subnet of the router's, and is on none that can come up.
fn is_stranded(network: &Network, peer: PeerId) -> bool {
    let (node, neighbor) = (network.peer_node(peer), network.neighbor(peer));
    neighbor.is_single_hop()
        && network.port_towards(peer).is_none_or(|port| network.interface(port).shutdown.is_some())
        && network.gaps.on_route(node, neighbor.address).is_none()
}

/// Routes may come to `node` from outside in ways that its import policies do not tell.
fn is_unsure(network: &Network, node: NodeId) -> bool {
    let has_gap = |peer| network.is_external(peer) && network.gaps.on_session(peer).is_some();
    network.vrf(node).bgp.as_ref().is_some_and(|bgp| !bgp.ranges.is_empty())
        || network.peers_of(node).any(has_gap)
}

/// The sorted lengths of the prefixes that overlap `block`, and could come in anywhere.
pub(super) fn open_lengths(world: &World, block: IpNet, deadline: Option<Instant>) -> Vec<u8> {
    let (network, all) = (world.network, || (0..=block.max_prefix_len()).collect());
    if !world.is_open() {
        return Vec::new();
    }
    let is_summed = block.addr().is_ipv4() && world.classful_senders().next().is_some();
    if is_summed || network.nodes().any(|node| is_unsure(network, node)) {
        return all();
    }
    let known = || world.openings.lengths.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(lengths) = known().get(&block) {
        return lengths.clone();
    }
    let symbols = Symbols::new(&world.vocabulary);
    let unsettled = Unsettled(&symbols);
    let Some(lengths) = Imports::new(world, &unsettled, deadline).lengths(block) else {
        return all();
    };
    known().insert(block, lengths.clone());
    lengths
}

impl Border for Imports<'_, '_> {
    fn opening(&self, node: NodeId, range: Range) -> Option<Opening> {
        let network = self.world.network;
        let looks_aside = |own: &StaticRoute| matches!(own.target, StaticTarget::NextTable(_));
        let looks_aside = network.vrf(node).statics.iter().any(looks_aside);
        let tables = network.siblings(node).filter(|&own| own == node || looks_aside);
        tables.filter(|_| self.world.is_open()).find_map(|own| self.in_realm(own, range))
    }
}

impl Imports<'_, '_> {
    fn in_realm(&self, node: NodeId, range: Range) -> Option<Opening> {
        let network = self.world.network;
        let known = || self.world.openings.by_realm.lock().unwrap_or_else(PoisonError::into_inner);
        let key = (network.gaps.realm(node), range);
        if let Some(answer) = known().get(&key) {
            return answer.clone();
        }
        let Ok(answer) = self.find(node, range) else { return Some(Opening::default()) };
        known().insert(key, answer.clone());
        answer
    }
}
