//! A state's way across its speaker's sessions.

use cfglint_parser::model::Protocol;
use itertools::Itertools;

use super::bgp::LOST_NEXT_HOP;
use super::{Offer, Spreader, State, System, Way};
use crate::ids::PeerId;
use crate::routing::bgp::{Loss, Path, Source};
use crate::routing::policy::Blur;
use crate::routing::underlay::Carrier;

/// One session, as a path crosses it.
#[derive(Clone, Copy)]
pub(super) struct Passage {
    pub from: Option<usize>,
    pub sender: Option<PeerId>,
    pub peer: PeerId,
    pub carrier: Option<Carrier>,
}

impl Spreader<'_, '_> {
    /// Sends a state to the neighbours that have not had it, and tells the others which ASes it is
    /// now sure to have crossed.
    pub(super) fn advertise(&mut self, at: usize) {
        let fabric = self.fabric;
        let state = &mut self.taints.states[at];
        let speaker = fabric.speaker(state.node);
        state.is_queued = false;
        self.note(speaker.doubt);
        if speaker.is_wayward {
            self.taints.oddity =
                Some("a router may advertise a BGP path other than the one that it uses");
        } else if self.is_outranked(at) {
            return;
        }
        let (systems, count) =
            (self.taints.states[at].systems.clone(), self.taints.states[at].offers.len());
        for position in 0..count {
            let Offer { to, ref gained, is_bent, .. } =
                self.taints.offers[self.taints.states[at].offers[position]];
            let is_crossed = |asn: &u32| gained.contains(asn) || systems.binary_search(asn).is_ok();
            if !is_bent && !self.taints.states[to].systems.iter().all(is_crossed) {
                let gained = gained.clone();
                self.narrow(to, |asn| gained.contains(asn) || systems.binary_search(asn).is_ok());
            }
        }
        let state = &mut self.taints.states[at];
        let stays_out = state.entry.is_some() && !speaker.is_reflector;
        let peers =
            &speaker.peers[..if stays_out { speaker.external_count } else { speaker.peers.len() }];
        state.is_sent.resize(peers.len(), false);
        for (position, &peer) in peers.iter().enumerate() {
            let state = &self.taints.states[at];
            let is_loop = |remote| self.is_loop(at, peer, remote);
            let channels = fabric.channels(peer);
            if state.is_sent[position]
                || !channels.is_empty() && channels.iter().all(|own| is_loop(own.remote))
            {
                continue;
            }
            let mut paths = std::iter::once(&state.path).chain(&state.spare);
            let Some(path) = paths.find(|path| path.peer() != Some(peer)).cloned() else {
                continue;
            };
            let blur = state.blur;
            self.taints.states[at].is_sent[position] = true;
            for channel in channels {
                let remote = channel.remote;
                let passage = Passage {
                    from: Some(at),
                    sender: Some(peer),
                    peer: remote,
                    carrier: channel.carrier,
                };
                let mut is_refused = blur.communities && self.has_special_tags;
                for outcome in
                    self.outcomes(blur, |solver| solver.cross(peer, channel.address, remote, &path))
                {
                    match outcome {
                        Ok(path) => self.receive(passage, path),
                        Err(loss) => is_refused |= !is_by_design(loss),
                    }
                }
                self.taints.states[at].refusals.extend(is_refused.then_some(peer));
            }
        }
    }

    /// The node has the prefix on a subnet that never fails, and its own path for that is better.
    fn is_outranked(&self, at: usize) -> bool {
        let (network, state) = (self.network, &self.taints.states[at]);
        let holder = &self.taints.holders[state.node];
        let is_better = |other: &State| {
            other.path.source == Source::Table(Protocol::Connected)
                && other.rank(network) <= state.rank(network)
        };
        let mut own = self.taints.states_at(state.node).filter(|other| !other.path.is_learned());
        state.path.peer().is_some()
            && holder.ceiling == Some(0)
            && network.vrf(state.node).leaks.is_empty()
            && holder
                .ways
                .iter()
                .all(|held| held.least > 0 || matches!(held.way, Way::Connected(..)))
            && holder.withholds.iter().all(|(system, _)| *system != System::Bgp)
            && own.clone().next().is_some()
            && own.all(is_better)
    }

    /// `remote` would take each path of the state for one that has been there before.
    fn is_loop(&self, at: usize, peer: PeerId, remote: PeerId) -> bool {
        let (network, state) = (self.network, &self.taints.states[at]);
        let neighbor = network.neighbor(remote);
        let is_crossed = |asn: &u32| state.systems.binary_search(asn).is_ok();
        let has_own_as = neighbor.own_systems.iter().any(is_crossed)
            || !neighbor.is_internal() && is_crossed(&neighbor.local_as);
        let is_entry =
            |(entry, _): (usize, _)| self.taints.states[entry].node == network.peer_node(remote);
        neighbor.is_internal() && state.entry.is_some_and(is_entry)
            || has_own_as
                && neighbor.family(self.family).is_some_and(|own| own.own_as_allowed == 0)
                && !self.may_drop_systems(peer)
    }

    fn may_drop_systems(&self, peer: PeerId) -> bool {
        let network = self.network;
        let settings = network.neighbor(peer).family(self.family);
        self.fabric.policies.habits[network.device(network.peer_node(peer))].rewrites_paths
            || settings.is_some_and(|own| own.as_override || own.removes_private.is_some())
    }

    pub(super) fn receive(&mut self, Passage { from, sender, peer, carrier }: Passage, path: Path) {
        let (network, node) = (self.network, self.network.peer_node(peer));
        if self.ignores(node) {
            return;
        }
        if path.next_hop.is_some_and(|address| address.is_unspecified()) {
            self.refuse(LOST_NEXT_HOP);
        }
        let (before, now) = (from.map(|at| &self.taints.states[at]), &path.attributes);
        let is_bent = sender.is_some_and(|sender| self.may_drop_systems(sender))
            || self.fabric.policies.habits[network.device(node)].rewrites_paths
            || network.speaker(peer).best_path.ignore_as_path;
        let earlier = before.map(|state| &state.path.attributes);
        let is_new = |asn: &u32| earlier.is_none_or(|old| !old.path.numbers().contains(asn));
        let gained = now.path.numbers().filter(is_new).collect_vec();
        let lengthening =
            now.path.length().saturating_sub(earlier.map_or(0, |old| old.path.length()));
        let is_faithful = earlier.is_some_and(|old| {
            (old.local_preference(), old.origin, old.metric.unwrap_or(0), 0, 0)
                == (
                    now.local_preference(),
                    now.origin,
                    now.metric.unwrap_or(0),
                    now.weight,
                    lengthening,
                )
        });
        let inherited = before.iter().flat_map(|state| &state.systems).copied();
        let mut systems = inherited.chain(now.path.numbers()).filter(|_| !is_bent).collect_vec();
        systems.sort();
        systems.dedup();
        let underlay = match carrier {
            Some(Carrier::Interior(igp, ..)) => Some(igp),
            _ => None,
        };
        let entry =
            from.zip(before).filter(|_| network.neighbor(peer).is_internal()).map(|(at, state)| {
                let (entry, so_far) = state.entry.unwrap_or((at, underlay));
                (entry, so_far.filter(|_| so_far == underlay))
            });
        let blur = Blur { tag: false, ..before.map_or(Blur::default(), |state| state.blur) };
        let next_hop = path.next_hop;
        let to = self.state_for(node, path, blur, entry, systems);
        let at = self.taints.offers.len();
        self.taints.offers.push(Offer {
            from,
            to,
            peer,
            sender,
            carrier,
            next_hop,
            gained,
            lengthening,
            is_bent,
            is_faithful,
        });
        self.taints.holders[node].offers.push(at);
        from.into_iter().for_each(|from| self.taints.states[from].offers.push(at));
    }
}

/// It only keeps a path from where it is not meant to go.
fn is_by_design(loss: Loss) -> bool {
    matches!(loss, Loss::SplitHorizon | Loss::NotReflected | Loss::OwnAs(_) | Loss::HoldsPeerAs)
}
