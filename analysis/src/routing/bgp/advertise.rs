//! What a speaker has on offer, and its delivery to each neighbour.

use std::net::IpAddr;

use cfglint_parser::model::{Bgp, Family, NeighborFamily, NextHop, Protocol, RouteKind};
use itertools::Itertools;

use super::decision::decide;
use super::{Loss, Path, Session, Source, Update};
use crate::ids::{NodeId, PeerId};
use crate::routing::{Arrival, Attributes, Solver};

/// What the export policies are given.
#[derive(Default, PartialEq, Eq, Hash)]
pub(crate) struct Offer {
    /// The best first.
    pub paths: Vec<Path>,
    /// The best path, where another protocol's route is active in its place.
    inactive: Option<Path>,
    /// The best eBGP path, where an iBGP path is better.
    external: Option<Path>,
    /// What the device's other VRFs may take.
    pub(in crate::routing) leaking: Vec<Path>,
}

/// An update that a session has on the wire.
pub(crate) struct Sent {
    /// What it is made of, unless it is a made-up default route.
    pub path: Option<Path>,
    pub update: Update,
    /// As the export policy leaves it, whether or not the update carries it.
    pub local_preference: Option<u32>,
}

impl Solver<'_> {
    /// Tells the neighbours, if the offer is new.
    pub(in crate::routing) fn advertise(&mut self, node: NodeId, offer: Offer) {
        let network = self.network();
        if self.state(node).bgp.offer == offer {
            return;
        }
        self.count_change(node);
        let mut peers = network.audiences[node].inside.clone();
        if self.arrival == Arrival::Contrary {
            peers.reverse();
        }
        for peer in peers {
            self.send(peer, self.offered_to(peer, &offer));
        }
        self.leak_paths(node, &offer.leaking);
        self.state(node).bgp.offer = offer;
    }

    pub(super) fn bgp_offer(
        &self,
        node: NodeId,
        bgp: &Bgp,
        best: Option<Path>,
        inactive: Option<Path>,
    ) -> Offer {
        let network = self.network();
        let Some((best, state)) = best.zip(self.known(node)) else {
            return Offer { inactive, ..Offer::default() };
        };
        let (audience, family) = (&network.audiences[node], Family::of(self.prefix.addr()));
        let best_of = |wanted: &dyn Fn(&Path) -> bool| {
            let paths = state.bgp.paths().filter(|path| wanted(path)).collect_vec();
            let at =
                decide(network, bgp, family, self.arrival, &paths).iter().position(Option::is_none);
            at.map(|at| paths[at].clone())
        };
        let external = (best.is_internal() && audience.wants_external[family as usize])
            .then(|| best_of(&|path| path.kind == Some(RouteKind::Ebgp)))
            .flatten();
        let leaking = match &self.bgp_family(bgp).leaking {
            _ if network.siblings(node).nth(1).is_none() => Vec::new(),
            leaking if leaking.all_in_use => {
                self.sharing(node, &state.bgp, &best).cloned().collect()
            }
            _ => vec![best.clone()],
        };
        let mut paths = vec![best];
        while paths.len() < audience.most_paths[family as usize]
            && let Some(next) = best_of(&|path| paths.iter().all(|p| p.next_hop != path.next_hop))
        {
            paths.push(next);
        }
        Offer { paths, inactive, external, leaking }
    }

    /// The part of an offer that is meant for one neighbour.
    pub fn offered_to<'o>(&self, peer: PeerId, offer: &'o Offer) -> &'o [Path] {
        let Ok(settings) = self.settings(peer) else { return &offer.paths };
        let wants_external = || {
            settings.advertise_external
                && self.network().neighbor(peer).is_internal()
                && offer.paths.first().is_some_and(|best| self.may_send(peer, best).is_err())
        };
        if offer.inactive.is_some() && settings.advertise_inactive {
            offer.inactive.as_slice()
        } else if offer.external.is_some() && wants_external() {
            offer.external.as_slice()
        } else {
            &offer.paths
        }
    }

    /// Replaces what the far end of `peer` has from it.
    pub(super) fn send(&mut self, peer: PeerId, paths: &[Path]) {
        if self.is_mute {
            return;
        }
        let Some((remote, updates)) = self.updates(peer, paths) else { return };
        let received = updates.into_iter().flat_map(|update| self.import(remote, update)).collect();
        self.receive(remote, received);
    }

    /// What `peer` puts on the wire when it is offered `paths`, and the end that gets it.
    pub(in crate::routing) fn updates(
        &mut self,
        peer: PeerId,
        paths: &[Path],
    ) -> Option<(PeerId, Vec<Update>)> {
        let Some((address, Some(remote))) = self.carrying(peer) else { return None };
        let mut updates = Vec::new();
        self.each_update(peer, (address, Some(remote)), paths, |_, update, _| updates.push(update));
        Some((remote, updates))
    }

    /// What `peer` has on the wire as things stand, to an external neighbour too.
    pub fn sent(&mut self, peer: PeerId) -> Vec<Sent> {
        let Some(ends) = self.carrying(peer) else { return Vec::new() };
        if let Some(remote) = ends.1.filter(|&remote| self.settings(remote).is_err()) {
            self.doubt(self.network().peer_node(peer), self.network().gaps.on_session(remote));
            return Vec::new();
        }

        let state = self.known(self.network().peer_node(peer));
        let paths = state.map_or(&[][..], |own| self.offered_to(peer, &own.bgp.offer)).to_vec();
        let mut sent = Vec::new();
        self.each_update(peer, ends, &paths, |path, update, local_preference| {
            sent.push(Sent { path: path.cloned(), update, local_preference })
        });
        sent
    }

    /// This end's address and the far end, if the session is up for the prefix's family.
    fn carrying(&mut self, peer: PeerId) -> Option<(IpAddr, Option<PeerId>)> {
        // A line that is not modelled may be the one that makes the session carry this family.
        self.doubt(self.network().peer_node(peer), self.network().gaps.on_session(peer));
        self.settings(peer).ok()?;
        let Session::Up { address, remote } = self.session(peer) else { return None };
        Some((address, remote))
    }

    fn each_update(
        &mut self,
        peer: PeerId,
        (address, remote): (IpAddr, Option<PeerId>),
        paths: &[Path],
        mut send: impl FnMut(Option<&Path>, Update, Option<u32>),
    ) {
        let Ok(settings) = self.settings(peer) else { return };
        if let Some(update) = self.default_update(peer, address) {
            let local_preference =
                self.default_for(peer).and_then(|own| own.ok()?.local_preference);
            return send(None, update, local_preference);
        }
        let takes_several = |remote| self.settings(remote).is_ok_and(|own| own.receives_paths);
        let most = if remote.is_none_or(takes_several) { settings.paths_sent.max(1) } else { 1 };
        for (rank, path) in paths.iter().take(most.into()).enumerate() {
            if (rank == 0 || self.is_extra_path(peer, settings, path))
                && let Ok((update, local_preference)) = self.exported(peer, address, path)
            {
                send(Some(path), update, local_preference);
            }
        }
    }

    fn is_extra_path(&mut self, peer: PeerId, settings: &NeighborFamily, path: &Path) -> bool {
        let node = self.network().peer_node(peer);
        let subject = self.subject(node, path);
        self.filtered(node, subject, &path.attributes, &settings.extra_paths).is_ok()
    }

    /// The made-up default route that `peer`, whose own address is `address`, puts on the wire.
    pub fn default_update(&mut self, peer: PeerId, address: IpAddr) -> Option<Update> {
        let attributes = self.default_for(peer)?.ok()?;
        let next_hop = match attributes.next_hop {
            Some(NextHop::Address(set)) => set,
            _ => super::own_next_hop(self.network(), peer, address),
        };
        Some(self.update(peer, attributes, 0, next_hop))
    }

    /// The default route that is made up for this neighbour, if it has one.
    pub fn default_for(&mut self, peer: PeerId) -> Option<Result<Attributes, Loss>> {
        let network = self.network();
        let config = self.settings(peer).ok()?.default_originate.as_ref();
        let config = config.filter(|_| self.prefix.prefix_len() == 0)?;
        let Some(mut attributes) = self.own_default(network.peer_node(peer), Protocol::Bgp, config)
        else {
            return Some(Err(Loss::Condition(config.span)));
        };
        attributes.local_preference.get_or_insert(network.speaker(peer).default_local_preference);
        Some(Ok(attributes))
    }

    /// Has the neighbours of `node` hear what it has on offer.
    pub(in crate::routing) fn repeat_offer(&mut self, node: NodeId) {
        let offer = std::mem::take(&mut self.state(node).bgp.offer);
        for &peer in &self.network().audiences[node].inside {
            self.send(peer, self.offered_to(peer, &offer));
        }
        self.state(node).bgp.offer = offer;
    }

    pub(in crate::routing) fn receive(&mut self, peer: PeerId, paths: Vec<Path>) {
        self.learn(self.network().peer_node(peer), Source::Peer(peer), paths);
    }

    /// Replaces what `node` has from `source`, and has it choose again if that is a change.
    pub(in crate::routing) fn learn(&mut self, node: NodeId, source: Source, paths: Vec<Path>) {
        let Some(paths) = self.delay(node, source, paths) else { return };
        if paths.is_empty() && self.known(node).is_none() {
            return;
        }
        if self.state(node).bgp.replace(source, paths) {
            self.wake(node);
        }
    }
}
