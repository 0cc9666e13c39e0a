//! What a BGP session hangs on.

use std::net::IpAddr;

use cfglint_parser::model::{Family, InterfaceKind, SessionSource};
use itertools::Itertools;

use super::{Loopback, Underlay};
use crate::forwarding::Packet;
use crate::ids::{InterfaceId, PeerId, ProcessId};
use crate::routing::Seed;
use crate::routing::bgp::{BGP_PORT, Session};

/// When a session is up. It is then in the state that it has with all links up, and beyond doubt.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Carrier {
    Never,
    /// While this interface, towards an external neighbour, is up.
    Port(InterfaceId),
    /// While this end's interface is adjacent to the far end's.
    Segment(InterfaceId, InterfaceId),
    /// While the flat protocol at this position joins this end's process to the far end's.
    Interior(usize, ProcessId, ProcessId),
}

impl Underlay<'_> {
    /// `None` if only a simulation can tell.
    pub fn carrier(&self, peer: PeerId) -> Option<Carrier> {
        *self.carriers[peer].get_or_init(|| self.find_carrier(peer))
    }

    fn find_carrier(&self, peer: PeerId) -> Option<Carrier> {
        let (network, sessions) = (self.intact.network, &self.intact.sessions);
        let neighbor = network.neighbor(peer);
        if sessions.doubts(peer).0.is_some() {
            return None;
        }
        let carrier = match (network.link(peer), sessions.get(peer)) {
            _ if neighbor.shutdown.is_some() => Carrier::Never,
            (Some(_), Session::Down(_)) => Carrier::Never,
            (Some(link), Session::Up { remote: None, .. }) => Carrier::Port(link),
            (Some(link), Session::Up { remote: Some(remote), .. }) => {
                Carrier::Segment(link, network.link(remote)?)
            }
            (None, _) if network.is_external(peer) => {
                Carrier::Port(self.own_link(peer).filter(|_| neighbor.is_single_hop())?.0)
            }
            (None, _) => self.segment(peer).or_else(|| self.interior(peer))?,
        };
        // On these, a failure can only take away.
        Some(if matches!(sessions.get(peer), Session::Down(_)) { Carrier::Never } else { carrier })
    }

    /// `None` if it has no source configured, and `Some(None)` if that has no address.
    fn source(&self, peer: PeerId) -> Option<Option<IpAddr>> {
        let network = self.intact.network;
        let neighbor = network.neighbor(peer);
        Some(match neighbor.source?.value {
            SessionSource::Address(address) => Some(address),
            SessionSource::Interface(index) => {
                let id = network.interface_id(network.device(network.peer_node(peer)), index);
                network.primary_address(id, Family::of(neighbor.address))
            }
        })
    }

    /// The only interface that the neighbour is on, if packets for it take that while it is up, and
    /// the address that they have there.
    fn own_link(&self, peer: PeerId) -> Option<(InterfaceId, IpAddr)> {
        let (network, plan) = (self.intact.network, self.intact.plan);
        let (node, address) = (network.peer_node(peer), network.neighbor(peer).address);
        let seeds = plan.covering(address).enumerate();
        let seeds =
            seeds.flat_map(|(rank, id)| plan.seeds(id).iter().map(move |seed| (rank, seed)));
        let attached = seeds.filter_map(|(rank, (owner, seed))| match *seed {
            Seed::Connected { interface, .. } if *owner == node => Some((rank, interface)),
            _ => None,
        });
        let Ok((0, interface)) = attached.dedup().exactly_one() else { return None };
        let own = network.address_towards(interface, address)?;
        self.source(peer).is_none_or(|source| source == Some(own)).then_some((interface, own))
    }

    fn segment(&self, peer: PeerId) -> Option<Carrier> {
        let network = self.intact.network;
        let (address, (near, own)) = (network.neighbor(peer).address, self.own_link(peer)?);
        let owners = network.owners(address).iter().copied();
        let far =
            owners.filter(|&id| network.as_built.are_adjacent(near, id)).exactly_one().ok()?;
        let Some(remote) = network.peer_at(network.node_of(far), own) else {
            let is_unanswered = network.peers_facing(network.peer_node(peer), address).count() == 0;
            return is_unanswered.then_some(Carrier::Never);
        };
        // Any other session would find a way round, unless both addresses go when the link does.
        let stays_on_link = [peer, remote].iter().all(|&end| network.neighbor(end).is_single_hop())
            || [address, own].iter().all(|&address| network.owners(address).len() == 1)
                && self.fail_together(near, far);
        (self.own_link(remote)? == (far, address) && stays_on_link)
            .then_some(Carrier::Segment(near, far))
    }

    /// The two are the ends of one cable, or units of them.
    fn fail_together(&self, a: InterfaceId, b: InterfaceId) -> bool {
        let network = self.intact.network;
        let port = |id| match network.interface(id).kind {
            InterfaceKind::Sub { parent, .. } => network.sibling(id, parent),
            _ => id,
        };
        let ports = [a, b].map(port);
        let touching = network.links().iter().filter(|l| l.ends.iter().any(|e| ports.contains(e)));
        ports.iter().all(|&id| network.interface(id).kind == InterfaceKind::Port)
            && touching.exactly_one().is_ok_and(|link| ports.iter().all(|p| link.ends.contains(p)))
    }

    fn interior(&self, peer: PeerId) -> Option<Carrier> {
        let network = self.intact.network;
        let (node, address) = (network.peer_node(peer), network.neighbor(peer).address);
        let far = self.loopback(address)?;
        let far_node = network.process_node(far.owner);
        let between = |from, to| {
            let own = network.subnets_of(to).map(|net| net.addr());
            let own = own.filter(move |own| own.is_ipv4() == address.is_ipv4());
            own.filter_map(move |own| network.peer_at(from, own)).unique()
        };
        let Some(remote) = between(far_node, node).at_most_one().ok()? else {
            return Some(Carrier::Never);
        };
        let own = network.neighbor(remote).address;
        let near =
            self.loopback(own).filter(|near| near.igp == far.igp && near.owner != far.owner)?;

        // An end with no source of its own connects from whichever interface it leaves by.
        let sourced = [peer, remote].map(|end| self.source(end).is_some());
        let opens = [peer, remote].map(|end| !network.neighbor(end).passive);
        let has_unnumbered = |node| {
            network.interfaces_of(network.device(node)).any(|id| network.borrowed(id).is_some())
        };
        let routers = self.igps[far.igp].processes.len();
        let goes_far = |end| {
            let neighbor = network.neighbor(end);
            let lasts = neighbor.multihop.is_some_and(|ttl| usize::from(ttl) >= routers);
            neighbor.is_internal() || lasts && neighbor.least_ttl <= 1
        };
        let syns = [Packet::tcp(own, address, BGP_PORT), Packet::tcp(address, own, BGP_PORT)];
        let mut packets = syns.into_iter().flat_map(|syn| [syn, syn.reply()]);
        (between(node, far_node).count() == 1
            && (sourced[0] && opens[0] || sourced[1] && opens[1])
            && (sourced == [true; 2] || ![node, far_node].into_iter().any(has_unnumbered))
            && goes_far(peer)
            && goes_far(remote)
            && self.has_no_way_round(peer, far)
            && self.has_no_way_round(remote, near)
            && packets.all(|packet| self.lets_through(far.igp, packet)))
        .then_some(Carrier::Interior(far.igp, near.owner, far.owner))
    }

    /// `peer` cannot connect once the protocol is split between it and its neighbour.
    fn has_no_way_round(&self, peer: PeerId, to: Loopback) -> bool {
        let (network, plan) = (self.intact.network, self.intact.plan);
        let behaviour = &network.router(network.peer_node(peer)).config.behaviour;
        let mut shorter = plan.covering(network.neighbor(peer).address).skip(1);
        self.igps[to.igp].is_closed
            || shorter.all(|id| {
                plan.prefix(id).prefix_len() == 0 && !behaviour.bgp_connects_by_default_route
            })
    }
}
