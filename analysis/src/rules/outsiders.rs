//! The BGP sessions with other networks, and what becomes of a route that comes in by one.

use std::net::{Ipv4Addr, Ipv6Addr};

use cfglint_parser::model::{Family, Peering};
use ipnet::IpNet;
use itertools::Itertools;

use super::Routed;
use crate::diagnostic::{Diagnostic, Label};
use crate::explain::{neighbor_title, sampled};
use crate::ids::{NodeId, PeerId};
use crate::network::Network;
use crate::routing::bgp::{Path, Session};
use crate::routing::policy::Mark;
use crate::routing::{Announcement, Simulation, Solver};

/// Of the two in [`NeighborFamily::has_policy`](cfglint_parser::model::NeighborFamily).
#[derive(Clone, Copy)]
pub(super) enum Way {
    In,
    Out,
}

/// The eBGP sessions that lead out of the network, are up, and carry `family`.
pub(super) fn outsiders(simulation: &Simulation, family: Family) -> Vec<PeerId> {
    let network = simulation.network;
    let leads_out = |&peer: &PeerId| {
        let neighbor = network.neighbor(peer);
        network.is_external(peer)
            && neighbor.peering() == Peering::External
            && neighbor.family(family).is_some()
            && matches!(simulation.sessions.get(peer), Session::Up { .. })
            && network.gaps.on_session(peer).is_none()
    };
    let mut peers = network.peers().filter(leads_out).collect_vec();
    if !peers.is_empty() {
        let mates = network.mates();
        peers.retain(|&peer| mates[peer].is_none());
    }
    peers
}

/// Prefixes that are no bogons, in the block in position `block` among a few that lie far apart.
pub(super) fn ordinary(family: Family, block: usize) -> impl Iterator<Item = IpNet> {
    const BLOCKS: [(u8, u16); 5] =
        [(45, 0x2A00), (93, 0x2600), (151, 0x2400), (186, 0x2800), (41, 0x2C00)];
    let (v4, v6) = BLOCKS[block % BLOCKS.len()];
    (0x100..=u16::MAX).filter_map(move |number| {
        let [high, low] = number.to_be_bytes();
        match family {
            Family::V4 => IpNet::new(Ipv4Addr::new(v4, high, low, 0).into(), 24).ok(),
            Family::V6 => IpNet::new(Ipv6Addr::new(v6, number, 0, 0, 0, 0, 0, 0).into(), 32).ok(),
        }
    })
}

/// An AS from the range for examples (RFC 5398) that no session has at either end.
pub(super) fn distant_as(network: &Network) -> u32 {
    let ends = network.peers().map(|peer| network.neighbor(peer));
    let taken: Vec<_> = ends.flat_map(|it| [it.local_as, it.remote_as.value]).unique().collect();
    (64_500..=64_511).chain(65_536..).find(|asn| !taken.contains(asn)).unwrap_or(64_500)
}

/// The path that an announcement becomes, and the lines that let it in. `None` if it is refused, or
/// a line that is not modelled has a say in that.
pub(super) fn let_in(
    simulation: &Simulation,
    announcement: &Announcement,
) -> Option<(Path, Vec<Mark>)> {
    let (network, peer) = (simulation.network, announcement.peer);
    let (mut solver, node) =
        (Solver::sampling(simulation, announcement.prefix)?, network.peer_node(peer));
    let (path, marks) = solver.marking(|solver| solver.import(peer, announcement.update(network)));
    let path =
        path.ok().filter(|_| solver.martian(node).is_none() && solver.doubt_at(node).is_none())?;
    Some((path, marks))
}

/// The same, unless an `assume` rules it out.
pub(super) fn admitted(routed: &Routed, announcement: &Announcement) -> Option<(Path, Vec<Mark>)> {
    let_in(routed.simulation, announcement)
        .filter(|_| routed.assumptions.allow(routed.simulation, announcement))
}

/// The sessions that make one finding, by the name that a baseline knows them by: a group, a
/// neighbour, or all of a router's that `missing-bgp-policy` already lists one by one.
pub(super) fn party(network: &Network, peer: PeerId, family: Family, way: Way) -> (NodeId, String) {
    let neighbor = network.neighbor(peer);
    let name = match &neighbor.group {
        _ if neighbor.family(family).is_none_or(|it| !it.has_policy[way as usize]) => {
            "neighbours without a policy".to_owned()
        }
        Some(group) => format!("group {group}"),
        None => format!("neighbour {}", neighbor.address),
    };
    (network.peer_node(peer), name)
}

pub(super) fn titles(network: &Network, peers: impl Iterator<Item = PeerId>) -> String {
    sampled(peers.map(|peer| neighbor_title(network, peer)).unique())
}

/// Gives a finding these labels, one a line. The one on its own line takes the place of its words.
pub(super) fn label(found: &mut Diagnostic, labels: impl IntoIterator<Item = Label>) {
    for label in labels.into_iter().unique_by(|label| label.span) {
        match label.span == found.primary.span {
            true => found.primary = label,
            false => found.labels.push(label),
        }
    }
}
