//! Sessions between IPv6 link-local addresses, which mean something only on one link.

use std::net::{IpAddr, Ipv6Addr};

use cfglint_parser::model::Family;

use super::session::agree;
use super::{Down, Session};
use crate::forwarding::Fate;
use crate::ids::{InterfaceId, PeerId};
use crate::network::{Doubt, Network, is_link_local};
use crate::routing::{Reader, Route, Simulation, Solver};

/// Stands for the address that an interface makes up from its hardware address.
const UNKNOWN_ADDRESS: IpAddr = IpAddr::V6(Ipv6Addr::new(0xfe80, 0, 0, 0, 0, 0, 0, 0));

fn is_filtered(network: &Network, interface: InterfaceId) -> bool {
    let own = &network.vrf(network.node_of(interface)).host_filters;
    network.interface(interface).filters.iter().chain(own).any(|used| used.family == Family::V6)
}

pub(super) fn connect(
    reader: &mut Reader,
    peer: PeerId,
    link: InterfaceId,
) -> Result<Session, Down> {
    let Simulation { network, topology, .. } = reader.simulation;
    let neighbor = network.neighbor(peer);
    let mut doubt = |feature| reader.note(Some(Doubt::unmodelled(neighbor.span, feature)));
    if let Some(span) = neighbor.shutdown {
        return Err(Down::Shutdown(span));
    }
    if !topology.is_up(link) {
        return Err(Down::NoSource);
    }
    let owners = network.owners(neighbor.address);
    let far = topology.neighbors(link).find(|id| owners.contains(id));
    if [link].into_iter().chain(far).any(|id| is_filtered(network, id)) {
        doubt("filters on a session between link-local addresses");
    }
    let own = network.link_local(link);
    let address = own.unwrap_or(UNKNOWN_ADDRESS);
    let mut adjacent = network.as_built.neighbors(link).peekable();
    if adjacent.peek().is_none() && !owners.is_empty() {
        doubt("links with only link-local addresses, without a layer-1 file");
    }
    let is_unnamed = adjacent.any(|id| network.link_local(id).is_none());
    if far.map_or(is_unnamed, |_| own.is_none()) {
        doubt("link-local addresses that are not in the config");
    }
    let speakers = far.iter().filter_map(|&id| network.vrf(network.node_of(id)).bgp.as_ref());
    if speakers.flat_map(|bgp| &bgp.ranges).any(|range| range.prefix.contains(&address)) {
        doubt("dynamic neighbours with link-local addresses");
    }
    if network.is_external(peer) {
        return Ok(Session::Up { address, remote: None });
    }
    let silence = Fate::NoAnswer(link, neighbor.address);
    let far = far.ok_or(Down::Unreachable(neighbor.address, network.node_of(link), silence))?;
    let leads_back = |&other: &PeerId| {
        network.neighbor(other).address == address && network.link(other) == Some(far)
    };
    let remote = network.peers_of(network.node_of(far)).find(leads_back);
    let remote = remote.ok_or(Down::NotConfigured(network.node_of(far), address))?;
    match network.neighbor(remote).shutdown {
        Some(span) => Err(Down::Shutdown(span)),
        None if neighbor.passive => Err(Down::Waiting),
        None => {
            agree(network, peer, remote).map(|()| Session::Up { address, remote: Some(remote) })
        }
    }
}

/// The next hop that stands for this end of a session. A link-local one gives way to the link's
/// global address, which the neighbour can pass on (RFC 2545, section 3).
pub(crate) fn own_next_hop(network: &Network, peer: PeerId, address: IpAddr) -> IpAddr {
    network.link(peer).and_then(|id| network.primary_address(id, Family::V6)).unwrap_or(address)
}

impl Solver<'_> {
    /// The connected route to a next hop that `peer` sends.
    pub(super) fn attached(&self, peer: PeerId, next_hop: IpAddr) -> Option<Route> {
        let network = self.network();
        match network.link(peer).filter(|_| is_link_local(next_hop)) {
            Some(link) => Some(Route::connected(link, network.neighbor(peer).span)),
            None => self.reader.attached(network.peer_node(peer), next_hop),
        }
    }
}
