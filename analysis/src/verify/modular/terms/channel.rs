//! A route's way over one channel. What BGP does about loops and next hops is left to the facts, so that
//! channels with other ASes and addresses have the same terms.

use cfglint_parser::model::NeighborFamily;

use super::Encoding;
use crate::symbolic::{Bool, Cases, Solver};
use crate::verify::modular::histories::{EXTERNAL, Past};
use crate::verify::modular::kind::{Bounds, Kind};
use crate::verify::modular::sessions::Channel;
use crate::verify::smt::Sent;
use crate::verify::smt::route::{Reflection, Route, Trail};
use crate::verify::smt::transfer::{Exported, Receiver, Sender, Update};

/// The solver takes no path for longer.
const LONGEST: u32 = 1 << 15;

/// What a channel does to a kind of route, besides giving it another.
#[derive(Clone, Copy)]
pub(in crate::verify::modular) struct Effect {
    /// The policies accept all of them.
    pub is_sure: bool,
    /// That of its path, or what is added to that.
    pub length: Bounds,
    pub is_added: bool,
    /// Its next hop may be the sender or a bystander, the one that it had, or any other.
    pub names_sender: bool,
    pub keeps_next_hop: bool,
    pub sets_next_hop: bool,
}

pub(in crate::verify::modular) struct Crossing {
    pub kind: Kind,
    pub effect: Effect,
}

impl Encoding<'_> {
    fn settings(&self, peer: crate::ids::PeerId) -> Option<&NeighborFamily> {
        self.destination.network.neighbor(peer).family(self.destination.target.family())
    }

    pub fn export(&self, channel: &Channel, path: &Route) -> Option<Exported> {
        let (symbols, (peer, _)) = (self.symbols, channel.from?);
        let settings = &NeighborFamily { withholds_peer_as: false, ..self.settings(peer)?.clone() };
        let sender = Sender { peer, settings, address: channel.next_hop, next_hops: &[] };
        let mut exported = self.transfer.export(sender, path);
        let (update, addresses) = (&mut exported.update, &symbols.addresses);
        update.reflection = Reflection::none(symbols, std::net::Ipv4Addr::UNSPECIFIED);
        if !channel.bystanders.is_empty() {
            let named =
                Cases::any(symbols, channel.bystanders.iter().copied().map(Some).chain([None]));
            let each = named.iter().map(|(guard, own)| {
                (guard, own.map_or(update.next_hop, |own| addresses.constant(Some(own))))
            });
            update.next_hop = addresses.cases(each.collect::<Vec<_>>());
        }
        Some(exported)
    }

    pub fn import(&self, channel: &Channel, update: &Update) -> Option<Route> {
        let (symbols, network, peer) = (self.symbols, self.destination.network, channel.to?);
        let (node, neighbor) = (network.peer_node(peer), network.neighbor(peer));
        let is_attached = if channel.is_direct && !neighbor.accepts_remote_next_hop {
            Bool::TRUE
        } else {
            symbols.flag()
        };
        let receiver = Receiver {
            peer,
            settings: self.settings(peer)?,
            address: channel.addresses[1],
            is_attached,
        };
        let path = self.transfer.import(receiver, update);
        let martians = network.vrf(node).martians.as_ref();
        let is_martian =
            martians.map_or(Bool::FALSE, |test| self.transfer.passes(node, &path, &test.value));
        Some(path.only_if(symbols, !is_martian))
    }

    /// The update holds one of the receiver's ASes, if the channel's terms can tell.
    pub fn is_looped(&self, channel: &Channel, update: &Update) -> Option<Bool> {
        let peer = channel.to.filter(|_| channel.is_named)?;
        Some(self.transfer.holds_own_as(peer, self.settings(peer)?, update))
    }

    /// What an external neighbour may send, and the path that comes of it.
    pub fn announced(&self, channel: &Channel) -> Option<(Sent, Route)> {
        let (symbols, destination) = (self.symbols, self.destination);
        let any = Sent::any(symbols, destination.network, channel.to?);
        let sent = self.transfer.assumed(any, destination.setting.modular.assumptions);
        let history = (0..destination.histories.all.len()).map(|at| (1 << at == EXTERNAL).into());
        let update =
            sent.update(symbols, destination.network, Trail::new(symbols, history.collect()));
        let is_looped = self.is_looped(channel, &update).unwrap_or(Bool::FALSE);
        Some((sent, self.import(channel, &update)?.only_if(symbols, !is_looped)))
    }

    /// What the channel makes of this kind of route, unless it lets none through. An external neighbour
    /// sends what it may, whatever the kind.
    pub fn crossing(&self, channel: &Channel, kind: &Kind) -> Option<Crossing> {
        let (symbols, setting) = (self.symbols, self.destination.setting);
        let length = |route: &Route| self.bounds(symbols.paths.length(route.attributes.path));
        let (before, path) = if channel.from.is_some() {
            let held = self.draw(kind, (Bounds::ANY, Past::ANY), Some(channel)).route;
            let is_added = kind.path.is_none() && !channel.may_shorten;
            let path = self.import(channel, &self.export(channel, &held)?.update)?;
            (
                is_added.then(|| self.symbols.bounds(symbols.paths.length(held.attributes.path))),
                path,
            )
        } else {
            let (_, path) = self.announced(channel)?;
            // Whether an outsider is let in matters most, and is not always plain.
            let is_subtle = self.destination.target.prefix().is_none()
                || !setting.modular.assumptions.all.is_empty();
            let ask = || {
                Solver::new(symbols, &setting.network.cancel, setting.solver_deadline())
                    .refutes(&[path.present])
            };
            (None, Some(()).filter(|()| !(is_subtle && ask())).map(|()| path.clone())?)
        };
        if path.present == Bool::FALSE {
            return None;
        }
        let (own, after) =
            (length(&path), symbols.bounds(symbols.paths.length(path.attributes.path)));
        let length = match before {
            Some((_, high)) => {
                Bounds { low: own.low, high: u32::try_from(after.1 - high).unwrap_or(u32::MAX) }
            }
            None if own.high >= LONGEST => Bounds { high: u32::MAX, ..own },
            None => own,
        };
        let (next_hops, is_open) =
            symbols.addresses.values(path.subject.next_hop).unwrap_or((Vec::new(), true));
        let is_sender = |own: &_| *own == channel.next_hop || channel.bystanders.contains(own);
        let is_unsure = !self.transfer.doubts.borrow().is_empty() && channel.may_shorten;
        let effect = Effect {
            is_sure: path.present == Bool::TRUE,
            length,
            is_added: before.is_some(),
            names_sender: next_hops.iter().flatten().any(is_sender),
            keeps_next_hop: is_open,
            sets_next_hop: is_unsure || !next_hops.iter().flatten().all(is_sender),
        };
        Some(Crossing { kind: self.kind_of(&path.attributes, channel.gate), effect })
    }
}
