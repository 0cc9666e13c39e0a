//! Which BGP sessions are up.

use std::net::IpAddr;

use itertools::Itertools;

use super::{Ground, Upset};
use crate::ids::PeerId;
use crate::observe::{Asked, observe};
use crate::routing::bgp::{Down, Session, Sessions, agree};
use crate::routing::underlay::Carrier;
use crate::symbolic::Bool;

/// A session that may be up, as one end sees it.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub is_up: Bool,
    /// Its own.
    pub address: IpAddr,
    /// `None` for an external neighbour.
    pub remote: Option<PeerId>,
}

impl Ground<'_> {
    pub(in crate::verify::smt) fn link(&self, peer: PeerId) -> Option<Link> {
        if let Some(&known) = self.links.borrow().get(&peer) {
            return known;
        }
        let link = self.find_link(peer).filter(|link| link.is_up != Bool::FALSE);
        let mut links = self.links.borrow_mut();
        if let Some(Link { is_up, remote: Some(remote), .. }) = link {
            let address = self.network.neighbor(peer).address;
            links.entry(remote).or_insert(Some(Link { is_up, address, remote: Some(peer) }));
        }
        *links.entry(peer).or_insert(link)
    }

    fn find_link(&self, peer: PeerId) -> Option<Link> {
        let (symbols, sessions) = (self.symbols, &self.simulation().sessions);
        let doubt = sessions.doubts(peer).0;
        let (is_up, address, remote) = match sessions.get(peer) {
            Session::Up { address, remote } => (true, address, remote),
            Session::Down(down) => {
                let is_final =
                    matches!(down, Down::Shutdown(_) | Down::NoSource | Down::NotAttached);
                let (address, remote) = self.ends(peer).filter(|_| !is_final || doubt.is_some())?;
                (false, address, remote)
            }
        };
        let flips = self
            .upset(self.threats(peer, address, remote).into_iter().chain(doubt.map(Upset::Doubt)));
        let usual = match self.failures.as_ref().map(|_| self.underlay.carrier(peer)) {
            None => is_up.into(),
            Some(None) => symbols.flag(),
            Some(Some(Carrier::Never)) => Bool::FALSE,
            Some(Some(Carrier::Port(interface))) => self.is_up(interface),
            Some(Some(Carrier::Segment(near, far))) => self.are_adjacent(near, far),
            Some(Some(Carrier::Interior(igp, near, far))) => {
                // Once the protocol is split, an announcement may lead round.
                let may_detour = self.world.has_outside && !self.underlay.igps[igp].is_closed;
                symbols.or([
                    self.are_joined(igp, near, far),
                    if may_detour { symbols.flag() } else { Bool::FALSE },
                ])
            }
        };
        Some(Link { is_up: symbols.iff(!flips, usual), address, remote })
    }

    /// The address and the far end that a session which is down would have.
    fn ends(&self, peer: PeerId) -> Option<(IpAddr, Option<PeerId>)> {
        let network = self.network;
        let (node, neighbor) = (network.peer_node(peer), network.neighbor(peer));
        if network.is_external(peer) {
            let own = network.subnets_of(node).map(|subnet| subnet.addr());
            let mut own = own.filter(|own| own.is_ipv4() == neighbor.address.is_ipv4());
            return Some((own.next().unwrap_or(neighbor.address), None));
        }
        let remote = network
            .peers_facing(node, neighbor.address)
            .find(|&remote| agree(network, peer, remote).is_ok())?;
        Some((network.neighbor(remote).address, Some(remote)))
    }

    /// The announcements that could turn the session's packets another way.
    fn threats(&self, peer: PeerId, address: IpAddr, remote: Option<PeerId>) -> Vec<Upset> {
        let network = self.network;
        let (neighbor, ends) =
            (network.neighbor(peer), [peer].into_iter().chain(remote).collect_vec());
        let is_on_link = ends.iter().all(|&end| network.keeps_to_link(end));
        let addresses = [neighbor.address, address];
        let is_unsettled = || self.threat(network.peer_node(peer), neighbor.address, neighbor.span);
        if is_on_link || !self.world.is_open() {
            return Vec::from_iter((!is_on_link).then(is_unsettled).flatten());
        }
        let ((), observed) =
            observe(|| ends.iter().for_each(|&end| Sessions::attempt(self.simulation(), end)));
        // A router that has the address on a connected subnet looks at no table.
        let ports = observed
            .asked
            .iter()
            .map(|&(Asked::Up(port) | Asked::Joined(port))| network.node_of(port));
        let on_the_way = observed
            .routes
            .iter()
            .map(|(node, _)| *node)
            .chain(ports)
            .chain(ends.iter().map(|&end| network.peer_node(end)));
        // Under failures, the packets may take any way.
        let nodes = if self.failures.is_some() {
            network.nodes().collect_vec()
        } else {
            on_the_way.sorted().dedup().collect()
        };
        let threat = |address: IpAddr| {
            let mut others =
                nodes.iter().filter(|&&node| network.owner_on(node, address).is_none());
            others.find_map(|&node| self.threat(node, address, neighbor.span))
        };
        addresses.into_iter().filter_map(threat).collect()
    }
}
