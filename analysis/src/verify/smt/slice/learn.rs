//! The paths that come to a speaker from its neighbours, and from the device's other VRFs.

use cfglint_parser::model::{Bgp, BgpLeak, Neighbor, NeighborFamily, Protocol, Reach};
use itertools::Itertools;

use super::Slice;
use super::speaker::{Source, Speaker};
use crate::ids::{NodeId, PeerId};
use crate::network::Doubt;
use crate::routing::Seed;
use crate::symbolic::{Attributes, Bool};
use crate::verify::smt::route::Route;
use crate::verify::smt::transfer::{Receiver, Sent, Update};
use crate::verify::smt::world::Outside;

/// With no more ASes than this, loops are checked exactly from the start.
const FEW_SYSTEMS: usize = 4;

/// A variable that stands for an update's holding the receiver's AS.
pub(super) struct Looped(Bool, PeerId, Update);

impl Slice<'_> {
    fn settings(&self, peer: PeerId) -> Option<&NeighborFamily> {
        self.network.neighbor(peer).family(self.prefix().family)
    }

    fn planned_from(
        &self,
        peer: PeerId,
    ) -> impl Iterator<Item = (Bool, &crate::routing::Announcement)> {
        self.planned.iter().filter_map(move |&(id, guard)| {
            let mut seeds = self.ground.world.plan.seeds(id).iter().rev();
            seeds.find_map(|(_, seed)| match seed {
                Seed::Announced(own) if own.peer == peer => Some((guard, own)),
                _ => None,
            })
        })
    }

    pub(super) fn learned_sources(&self, node: NodeId, bgp: &Bgp) -> Vec<Source> {
        let (network, family) = (self.network, self.prefix().family);
        let mut sources = Vec::new();
        for from in network.siblings(node) {
            let way = network.router(node).config.bgp_leak(
                network.vrf_index(from),
                network.vrf_index(node),
                family,
            );
            if way.is_some_and(BgpLeak::is_open) {
                let several = network
                    .vrf(from)
                    .bgp
                    .as_ref()
                    .is_some_and(|own| own.family(family).leaking.all_in_use);
                let each = (0..=usize::from(several)).cartesian_product([false, true]);
                sources.extend(
                    each.map(|(position, is_internal)| Source::Vrf(from, position, is_internal)),
                );
            }
        }
        let is_open = matches!(self.ground.world.outside, Outside::Anything(_));
        let is_heard =
            |peer: &PeerId| self.ground.heard.is_none_or(|own| own.binary_search(peer).is_ok());
        for peer in network
            .peers_of(node)
            .filter(is_heard)
            .sorted_by_key(|&peer| network.neighbor(peer).address)
        {
            let link = self.settings(peer).and_then(|_| self.ground.link(peer));
            let count = match link.map(|link| link.remote) {
                None => 0,
                Some(None) => usize::from(is_open || self.planned_from(peer).next().is_some()),
                Some(Some(remote)) => {
                    self.settings(remote).map_or(0, |_| 1 + self.further_sent(remote, Some(peer)))
                }
            };
            sources.extend((0..count).map(|position| Source::Peer(peer, position)));
            let has_gap =
                |far| network.gaps.on_routes(network.peer_node(far), family, true).next().is_some();
            if network.gaps.on_session(peer).is_some()
                || link.and_then(|link| link.remote).is_some_and(has_gap)
            {
                sources.push(Source::Unsure(peer));
            }
        }
        let may_send = |own: &Neighbor| own.family(family).is_some() || self.has_gap(node, own);
        let callers = bgp.ranges.iter().positions(|range| is_open && may_send(&range.pattern));
        sources.extend(callers.map(Source::Caller));
        sources
    }

    pub(super) fn learn(
        &self,
        node: NodeId,
        bgp: &Bgp,
        speaker: &Speaker,
        source: Source,
    ) -> Route {
        let path = match source {
            Source::Peer(peer, position) => self.receive(peer, position, speaker),
            Source::Vrf(from, position, is_internal) => {
                self.leak(from, node, position, is_internal)
            }
            Source::Unsure(peer) => Some(self.unsure(peer)),
            Source::Caller(at) => self.caller(node, bgp, &bgp.ranges[at].pattern),
            _ => None,
        };
        let mut path = path.unwrap_or_else(|| self.absent());
        path.trail = self.arrived(&path.trail, node, source.peer(), &[]);
        path
    }

    fn unsure(&self, peer: PeerId) -> Route {
        let far = self.ground.link(peer).and_then(|link| link.remote);
        let doubt = self.network.gaps.on_session(peer);
        let near = doubt.map_or(Bool::FALSE, |doubt| self.transfer.suspicion(Bool::TRUE, doubt));
        let trail =
            if self.network.is_external(peer) { self.foreign() } else { self.unknown_trail() };
        match far {
            Some(far) if doubt.is_none() || self.network.gaps.on_session(far).is_some() => {
                self.unsure_sending(far).1
            }
            _ => self.arbitrary(&[Protocol::Bgp], trail).only_if(self.symbols, near),
        }
    }

    /// Any path that the import policy of a range's neighbours lets in.
    fn caller(&self, node: NodeId, bgp: &Bgp, pattern: &Neighbor) -> Option<Route> {
        let doubt = Doubt::unmodelled(
            pattern.span,
            "what the routers in this range send, unless an `announce` names them",
        );
        let mut path = self.arbitrary(&[Protocol::Bgp], self.foreign());
        (path.present, path.subject.is_incoming) =
            (self.transfer.suspicion(Bool::TRUE, doubt), true);
        path.reflection.originator = self.symbols.number(0..=u32::MAX);
        if self.has_gap(node, pattern) {
            return Some(path);
        }
        let family = self.prefix().family;
        let mut taken = self.transfer.filtered(node, &path, &pattern.family(family)?.import);
        if pattern.is_internal() && !bgp.prepends_internally {
            taken.attributes.path = path.attributes.path;
        }
        if !bgp.family(family).distances.is_empty() {
            taken.attributes.distance = path.attributes.distance;
        }
        Some(taken)
    }

    /// A line that is not modelled applies to the sessions of a range.
    fn has_gap(&self, node: NodeId, pattern: &Neighbor) -> bool {
        let reach = Reach::Session { vrf: self.network.vrf_index(node), neighbor: pattern.address };
        self.network.router(node).config.gaps.iter().any(|gap| gap.reach == reach)
    }

    fn announced(&self, peer: PeerId) -> Option<Update> {
        let (symbols, network) = (self.symbols, self.network);
        let Outside::Anything(assumptions) = self.ground.world.outside else {
            let each = self
                .planned_from(peer)
                .map(|(guard, own)| {
                    (guard, Attributes::constant(symbols, &own.update(network).attributes))
                })
                .collect_vec();
            let attributes = Attributes::cases(
                symbols,
                &each.iter().map(|(guard, own)| (*guard, own)).collect_vec(),
            );
            let present = symbols.or(each.iter().map(|(guard, _)| *guard));
            return Some(Sent::update_of(
                symbols,
                network,
                peer,
                present,
                attributes,
                self.foreign(),
            ));
        };
        let key = (self.prefix().clone(), peer);
        let sent = self
            .ground
            .sent
            .borrow_mut()
            .entry(key)
            .or_insert_with(|| Sent::any(symbols, network, peer))
            .clone();
        let sent = self.transfer.assumed(sent, assumptions);
        self.sent.borrow_mut().push(sent.clone());
        Some(sent.update(symbols, network, self.foreign()))
    }

    fn receive(&self, peer: PeerId, position: usize, speaker: &Speaker) -> Option<Route> {
        let (symbols, link, settings) =
            (self.symbols, self.ground.link(peer)?, self.settings(peer)?);
        let mut update = match link.remote {
            None => self.announced(peer)?,
            Some(remote) => {
                let address = self.network.neighbor(peer).address;
                self.sending(remote, self.settings(remote)?, address, position).exported.update
            }
        };
        let is_lost =
            link.remote.map_or(Bool::FALSE, |far| self.gap_on(self.network.peer_node(far), true));
        update.present = symbols.and([update.present, link.is_up, !is_lost]);
        if update.present == Bool::FALSE {
            return None;
        }
        let reached = self.reach(peer, update.next_hop);
        let receiver =
            Receiver { peer, settings, address: link.address, is_attached: reached.is_attached };
        let mut path = self.transfer.import(receiver, &update);
        let reached = if path.subject.next_hop == update.next_hop {
            reached
        } else {
            self.reach(peer, path.subject.next_hop)
        };
        path.subject.igp_metric = Some(reached.metric);
        let is_looped = self.is_looped(peer, settings, update, speaker);
        Some(path.only_if(symbols, symbols.and([reached.resolves, !is_looped])))
    }

    /// One question for each AS at each router is too many for a large network. A path that holds an
    /// AS which one router alone has is from outside, or has passed that router. It then has a route.
    fn is_looped(
        &self,
        peer: PeerId,
        settings: &NeighborFamily,
        update: Update,
        speaker: &Speaker,
    ) -> Bool {
        let (symbols, node, sole) =
            (self.symbols, self.network.peer_node(peer), &self.ground.world.sole_speakers);
        if sole.len() <= FEW_SYSTEMS || !sole.contains(&node) || self.network.is_external(peer) {
            return self.transfer.holds_own_as(peer, settings, &update);
        }
        let is_looped = symbols.flag();
        let has_passed = symbols.or([
            speaker.best.any,
            self.table(node).other.present,
            update.trail.is_external(),
        ]);
        symbols.constrain(is_looped, symbols.implies(is_looped, has_passed));
        self.loops.borrow_mut().push(Looped(is_looped, peer, update));
        is_looped
    }

    pub(super) fn check_loops(&self) {
        for Looped(flag, peer, update) in self.loops.take() {
            let holds = self
                .settings(peer)
                .map(|settings| self.transfer.holds_own_as(peer, settings, &update));
            let fact = holds.map_or(Bool::TRUE, |holds| {
                self.symbols.implies(update.present, self.symbols.iff(flag, holds))
            });
            self.symbols.constrain(flag, fact);
        }
    }
}
