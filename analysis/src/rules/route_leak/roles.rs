//! Tells a provider's service to its customers from a leak.

use cfglint_parser::model::PRIVATE_ASES;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::tables::{Flow, Tables};
use crate::ids::PeerId;
use crate::routing::bgp::{Path, Session, Source};
use crate::routing::{Announcement, AsPath, Attributes, Solver};
use crate::rules::outsiders::{admitted, ordinary};

/// How a neighbour that can send a full table is treated.
struct Treatment {
    /// Of its routes, once they are in.
    attributes: Attributes,
    /// It is not sent routes like its own, as a provider or a peer is not.
    is_guarded: bool,
    /// Nor those that have no mark at all.
    takes_only_picked: bool,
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
    let mut served = FxHashSet::default();
    for Flow { example, to } in &flows {
        if let (Some(from), Some(to)) = (treatments.get(&example.peer), treatments.get(to))
            && to.is_guarded
        {
            let [own, other] = [from, to].map(|it| &it.attributes);
            let is_favoured =
                !own.communities.is_empty() && own.local_preference() > other.local_preference();
            served.insert(example.peer);
            customers.extend((to.takes_only_picked || is_favoured).then_some(example.peer));
        }
    }
    let is_provider = |&peer: &PeerId| {
        let settings = tables.routed.simulation.network.neighbor(peer).family(tables.family);
        settings.is_some_and(|it| it.default_originate.is_none() && !it.as_override)
            && !customers.contains(&peer)
            && !served.contains(&peer)
            && (treatments.contains_key(&peer) || sends_only_default(tables, peer))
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
    let (simulation, peer) = (tables.routed.simulation, sample.peer);
    let Session::Up { address, .. } = simulation.sessions.get(peer) else { return None };
    let (path, _) = admitted(tables.routed, sample)?;
    let other = *tables.outsiders.iter().find(|&&other| other != peer)?;
    let mut solver = Solver::sampling(simulation, sample.prefix)?;
    let mut refuses = |attributes: Attributes| {
        let stranger =
            AsPath { sequence: [tables.origin, tables.origin + 1].into(), ..AsPath::default() };
        let attributes = Attributes { path: stranger, ..attributes };
        solver
            .export(
                peer,
                address,
                &Path { source: Source::Peer(other), attributes, ..path.clone() },
            )
            .is_err()
    };
    Some(Treatment {
        is_guarded: refuses(path.attributes.clone()),
        takes_only_picked: refuses(Attributes::default()),
        attributes: path.attributes,
    })
}
