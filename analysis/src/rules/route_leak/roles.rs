//! Tells a provider's service to its customers from a leak.

use cfglint_parser::model::PRIVATE_ASES;
use ipnet::IpNet;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::listed::has_listed_prefix;
use super::tables::{Flow, Tables};
use crate::ids::PeerId;
use crate::routing::bgp::{Path, Source};
use crate::routing::{Announcement, AsPath, Attributes};
use crate::rules::outsiders::{admitted, ordinary};

/// How a neighbour that can send a full table is treated.
struct Treatment {
    /// Of its routes, once they are in.
    attributes: Attributes,
    /// It is not sent routes like its own, as a provider or a peer is not.
    is_guarded: bool,
    /// Nor those that have no mark at all.
    takes_only_picked: bool,
    takes_default: bool,
}

/// Those of the flows that are neither from a customer nor to one.
pub(super) fn leaks(tables: &Tables, mut flows: Vec<Flow>) -> Vec<Flow> {
    let treatments = tables
        .senders
        .iter()
        .filter_map(|(peer, all)| Some((*peer, treatment(tables, all.first()?)?)));
    let treatments: FxHashMap<_, _> = treatments.collect();
    let private =
        tables.outsiders.iter().copied().filter(|&peer| is_private_customer(tables, peer));
    let mut customers: FxHashSet<_> = private.collect();
    let is_guarded = |peer: &PeerId| treatments.get(peer).is_some_and(|it| it.is_guarded);
    let fed: FxHashSet<_> =
        flows.iter().filter(|flow| is_guarded(&flow.example.peer)).map(|flow| flow.to).collect();
    let mut served = FxHashSet::default();
    for Flow { example, to } in &flows {
        if let (Some(from), Some(to)) = (treatments.get(&example.peer), treatments.get(to))
            && to.is_guarded
            // One that is itself sent only customers' routes has their mark by mistake.
            && (!from.takes_only_picked
                || from.is_guarded
                || from.takes_default
                || fed.contains(&example.peer))
        {
            let [own, other] = [from, to].map(|it| &it.attributes);
            let is_favoured =
                !own.communities.is_empty() && own.local_preference() > other.local_preference();
            served.insert(example.peer);
            customers.extend((to.takes_only_picked || is_favoured).then_some(example.peer));
        }
    }
    let pickers = tables.senders.iter().map(|(peer, _)| *peer);
    let pickers =
        pickers.filter(|peer| treatments.get(peer).is_some_and(|it| it.takes_only_picked));
    let pickers = pickers.collect_vec();
    let is_provider = |&peer: &PeerId| {
        let settings = tables.routed.simulation.network.neighbor(peer).family(tables.family);
        settings.is_some_and(|it| it.default_originate.is_none() && !it.as_override)
            && !customers.contains(&peer)
            && !served.contains(&peer)
            && (treatments.contains_key(&peer) || sends_only_default(tables, peer))
            && (pickers.contains(&peer) || !has_listed_prefix(tables, peer, &pickers))
    };
    let providers: FxHashSet<_> =
        flows.iter().map(|flow| flow.to).unique().filter(is_provider).collect();
    flows.retain(|flow| providers.contains(&flow.to) && !customers.contains(&flow.example.peer));
    flows
}

/// The numbers that are set aside for examples (RFC 5398) say nothing either way.
fn is_private_customer(tables: &Tables, peer: PeerId) -> bool {
    let is_private = |asn| PRIVATE_ASES.iter().any(|range| range.contains(&asn));
    let neighbor = tables.routed.simulation.network.neighbor(peer);
    let is_public =
        !is_private(neighbor.local_as) && !(64_496..=65_551).contains(&neighbor.local_as);
    is_public && is_private(neighbor.remote_as.value)
}

fn sends_only_default(tables: &Tables, peer: PeerId) -> bool {
    let asn = tables.routed.simulation.network.neighbor(peer).remote_as.value;
    let takes =
        |prefix| admitted(tables.routed, &Announcement::plain(peer, prefix, vec![asn])).is_some();
    takes(tables.family.everything()) && !ordinary(tables.family, 0).take(1).any(takes)
}

fn treatment(tables: &Tables, sample: &Announcement) -> Option<Treatment> {
    let peer = sample.peer;
    let (path, _) = admitted(tables.routed, sample)?;
    let other = *tables.outsiders.iter().find(|&&other| other != peer)?;
    let takes = |prefix: IpNet, attributes: Attributes| {
        let stranger =
            AsPath { sequence: [tables.origin, tables.origin + 1].into(), ..AsPath::default() };
        let attributes = Attributes { path: stranger, ..attributes };
        tables.would_send(
            peer,
            prefix,
            &Path { source: Source::Peer(other), attributes, ..path.clone() },
        )
    };
    let settings = tables.routed.simulation.network.neighbor(peer).family(tables.family)?;
    Some(Treatment {
        is_guarded: !takes(sample.prefix, path.attributes.clone()),
        takes_only_picked: !takes(sample.prefix, Attributes::default()),
        takes_default: settings.default_originate.is_some()
            || takes(tables.family.everything(), Attributes::default()),
        attributes: path.attributes,
    })
}
