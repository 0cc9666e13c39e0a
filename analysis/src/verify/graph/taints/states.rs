//! The vertices of the search through BGP: a speaker, with the tags and preferences of a path.
//!
//! The paper keeps one set of tags for each vertex. That mixes up a tagged path with a clean one.

use std::cmp::Reverse;
use std::net::IpAddr;

use cfglint_parser::model::Advertises;
use itertools::Itertools;

use super::super::model::Rank;
use super::super::policies::is_special;
use super::{Spreader, Task};
use crate::ids::{InterfaceId, NodeId, PeerId};
use crate::network::Network;
use crate::routing::AsPath;
use crate::routing::bgp::{Path, Source};
use crate::routing::policy::Blur;
use crate::routing::underlay::Carrier;

/// Stands for any metric but 0. It is too high for an interior protocol to be sure to take.
pub(in super::super) const UNKNOWN_METRIC: u32 = 1 << 30;

/// With more states than these at one speaker, further ones leave their AS paths open, and then
/// their communities.
const MOST_PATHS: usize = 4;
const MOST_TAG_SETS: usize = 16;
const LONGEST_PATH: usize = 4;
/// Beyond these the search gives up.
const MOST_ALIKE: usize = 512;
const MOST_STATES: usize = 300_000;

/// Paths that a speaker may hold, and that all policies treat alike.
pub(in super::super) struct State {
    pub node: NodeId,
    pub path: Path,
    /// One from another neighbour, which can go where `path` came from.
    pub(super) spare: Option<Path>,
    pub blur: Blur,
    /// For a path from an iBGP neighbour, the state that it entered the AS in, and the flat
    /// protocol that all its sessions since then run over.
    pub entry: Option<(usize, Option<usize>)>,
    /// The ASes that every one of its paths has crossed, sorted.
    pub(super) systems: Vec<u32>,
    /// Positions in the offers, of those that are made of it.
    pub offers: Vec<usize>,
    /// The neighbours that it may be kept from, other than as a loop or for want of reflection.
    pub refusals: Vec<PeerId>,
    /// Whether it has been put to each of the speaker's peers.
    pub(super) is_sent: Vec<bool>,
    pub(super) is_queued: bool,
}

/// A path's getting across a session.
pub(in super::super) struct Offer {
    /// The sender's state. An announcement and a made-up default have none.
    pub from: Option<usize>,
    pub to: usize,
    /// The receiving end.
    pub peer: PeerId,
    pub sender: Option<PeerId>,
    /// As the receiver sees it.
    pub carrier: Option<Carrier>,
    pub next_hop: Option<IpAddr>,
    /// The ASes that the path gains, and how much longer they make it.
    pub gained: Vec<u32>,
    pub lengthening: usize,
    /// The path may lose ASes, or its length may not count.
    pub is_bent: bool,
    /// The receiver compares it with others as the sender does.
    pub is_faithful: bool,
}

/// All that an offer's hops depend on.
pub(in super::super) type Lead = (PeerId, Option<IpAddr>, Option<InterfaceId>);

impl Offer {
    pub fn lead(&self) -> Lead {
        (self.peer, self.next_hop, self.port())
    }

    /// The receiver's interface, if the session is up only while that is.
    pub fn port(&self) -> Option<InterfaceId> {
        match self.carrier? {
            Carrier::Port(port) | Carrier::Segment(port, _) => Some(port),
            Carrier::Never | Carrier::Interior(..) => None,
        }
    }
}

impl State {
    pub fn distance(&self) -> u32 {
        self.path.attributes.distance
    }

    /// What the speaker chooses by before the length of the path. The least wins.
    pub fn rank(&self, network: &Network) -> Rank {
        let own = &self.path.attributes;
        let mut bgp = network.vrf(self.node).bgp.iter();
        let heeds_distance = bgp.any(|bgp| bgp.advertises == Advertises::ActiveRoute);
        let distance = if heeds_distance { own.distance } else { 0 };
        (distance, Reverse(own.weight), Reverse(own.local_preference()))
    }
}

/// The rules for passing a path on are the same for both.
fn are_alike(network: &Network, a: Source, b: Source) -> bool {
    let (Source::Peer(a), Source::Peer(b)) = (a, b) else { return a == b };
    let [a, b] = [a, b].map(|peer| network.neighbor(peer));
    let [x, y] =
        [a, b].map(|own| own.families.iter().map(|own| (own.family, own.client_of_cluster)));
    (a.peering(), a.local_as, a.prepend_relayed, a.unsure_alias)
        == (b.peering(), b.local_as, b.prepend_relayed, b.unsure_alias)
        && x.eq(y)
}

impl Spreader<'_, '_> {
    /// The state that `path` is in at `node`. `systems` are sorted, and it has crossed them all.
    pub(super) fn state_for(
        &mut self,
        node: NodeId,
        mut path: Path,
        mut blur: Blur,
        entry: Option<(usize, Option<usize>)>,
        systems: Vec<u32>,
    ) -> usize {
        let (network, policies) = (self.network, &self.fabric.policies);
        let own = &mut path.attributes;
        if !own.communities.iter().all(|&community| policies.heeds(community)) {
            own.retain_communities(|community| policies.heeds(community));
        }
        self.has_special_tags |= own.communities.iter().copied().any(is_special);
        own.metric = own.metric.map(|metric| if metric == 0 { 0 } else { UNKNOWN_METRIC });
        path.reflection = None;
        let is_plain =
            entry.is_none() && path.peer().is_some() && path.next_hop == path.sender(network);
        let next_hop =
            path.next_hop.filter(|_| !is_plain || self.fabric.speaker(node).keeps_next_hops);

        let (bucket, states) =
            (self.buckets.entry((node, entry, next_hop)).or_default(), &mut self.taints.states);
        let find = |path: &Path, blur| {
            bucket.iter().copied().find(|&at| {
                let other: &State = &states[at];
                (other.blur, other.path.kind) == (blur, path.kind)
                    && other.path.attributes == path.attributes
                    && are_alike(network, other.path.source, path.source)
            })
        };
        blur.path |= !policies.tests_paths
            || path.attributes.path.length() > LONGEST_PATH
            || bucket.len() >= MOST_PATHS && find(&path, blur).is_none();
        if blur.path {
            path.attributes.path = AsPath::default();
        }
        let mut found = find(&path, blur);
        let tag_sets = || bucket.iter().map(|&at| &states[at].path.attributes.communities);
        if found.is_none()
            && bucket.len() >= MOST_TAG_SETS
            && tag_sets().unique().count() >= MOST_TAG_SETS
        {
            blur.communities = true;
            path.attributes.retain_communities(|own| tag_sets().all(|tags| tags.contains(&own)));
            found = find(&path, blur);
        }

        if let Some(at) = found {
            let state = &mut states[at];
            let is_new_source = state.spare.is_none() && state.path.source != path.source;
            if is_new_source {
                state.spare = Some(path);
                self.requeue(at);
            }
            self.narrow(at, |asn| systems.binary_search(asn).is_ok());
            return at;
        }
        let at = states.len();
        bucket.push(at);
        let is_too_much = bucket.len() > MOST_ALIKE || at > MOST_STATES;
        let (offers, refusals, is_sent) = Default::default();
        states.push(State {
            node,
            path,
            spare: None,
            blur,
            entry,
            systems,
            offers,
            refusals,
            is_sent,
            is_queued: false,
        });
        self.taints.holders[node].states.push(at);
        self.requeue(at);
        if is_too_much {
            self.refuse("BGP has too many different routes to the destination");
        }
        self.install(at);
        at
    }

    /// Keeps those of the state's ASes that a further path has crossed too.
    pub(super) fn narrow(&mut self, at: usize, is_crossed: impl Fn(&u32) -> bool) {
        let systems = &mut self.taints.states[at].systems;
        let before = systems.len();
        systems.retain(is_crossed);
        if systems.len() < before {
            self.requeue(at);
        }
    }

    fn requeue(&mut self, at: usize) {
        if !std::mem::replace(&mut self.taints.states[at].is_queued, true) {
            self.queue.push_back(Task::State(at));
        }
    }
}
