//! Which sessions come up: those whose two ends agree, and can reach each other on TCP port 179.

use std::net::IpAddr;
use std::sync::Arc;

use cfglint_parser::Span;
use cfglint_parser::model::{Family, SessionSource};
use index_vec::IndexVec;
use rayon::prelude::*;

use super::link_local;
use crate::forwarding::{Entry, Fate, Packet, Trace};
use crate::ids::{NodeId, PeerId, PrefixId};
use crate::network::{Doubt, Network};
use crate::routing::{Reader, Simulation};

pub(crate) const BGP_PORT: u16 = 179;
/// Fewer are not worth handing to another thread.
const PEERS_A_JOB: usize = 1024;

/// Why a session is down, as one end sees it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Down {
    Shutdown(Span),
    /// The configured source has no live address of the right family on this node.
    NoSource,
    /// It is eBGP without multihop, and the neighbour is on no connected subnet.
    NotAttached,
    /// A packet of the connection, for this address, meets this fate at this node.
    Unreachable(IpAddr, NodeId, Fate),
    TooFar,
    /// The far node has no neighbour with this end's address.
    NotConfigured(NodeId, IpAddr),
    /// The first peer's `remote_as` is not the AS of the second.
    WrongAs(PeerId, PeerId),
    /// The far end's source is not the address that this end is configured with.
    WrongSource(PeerId),
    SameRouterId(PeerId),
    /// The first peer has a password, and the second has none.
    Unsigned(PeerId, PeerId),
    /// This end will not connect by a default route, and no other end connects.
    OnlyDefaultRoute,
    /// This end does not open the connection, and no other does.
    Waiting,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Session {
    /// `remote` is `None` for an external neighbour.
    Up {
        address: IpAddr,
        remote: Option<PeerId>,
    },
    Down(Down),
}

#[derive(Clone, Default)]
pub(crate) struct Sessions {
    states: IndexVec<PeerId, Session>,
    /// A doubt about each session, and a race that its packets' routes depend on.
    doubts: IndexVec<PeerId, (Option<Doubt>, Option<Doubt>)>,
    pub reads: Vec<PrefixId>,
    /// Sorted. If given, no other peer tries to connect.
    tried: Option<Arc<[PeerId]>>,
}

impl Sessions {
    pub fn establish(simulation: &Simulation) -> Sessions {
        let network = simulation.network;
        let tried = &simulation.sessions.tried;
        let mut sessions = Sessions { tried: tried.clone(), ..Sessions::default() };
        let attempt = |peers: &[PeerId]| {
            let mut reader = Reader::new(simulation);
            let each = peers.iter().map(|&peer| {
                network.cancel.check();
                reader.doubt = network.gaps.on_session(peer);
                let is_tried = tried.as_ref().is_none_or(|own| own.binary_search(&peer).is_ok());
                let state = if is_tried { connect(&mut reader, peer) } else { Err(Down::Waiting) };
                (state.unwrap_or_else(Session::Down), (reader.doubt.take(), reader.race.take()))
            });
            (each.collect::<Vec<_>>(), reader.reads)
        };
        let peers: Vec<_> = network.peers().collect();
        for (ends, reads) in peers.par_chunks(PEERS_A_JOB).map(attempt).collect::<Vec<_>>() {
            sessions.states.extend(ends.iter().map(|(state, _)| *state));
            sessions.doubts.extend(ends.iter().map(|(_, doubts)| *doubts));
            sessions.reads.extend(reads);
        }
        // One end's opening the connection is enough.
        for peer in network.peers() {
            let Session::Up { remote: Some(remote), .. } = sessions.states[peer] else { continue };
            match sessions.states[remote] {
                Session::Up { remote: other, .. } if other == Some(peer) => {}
                Session::Up { .. } => sessions.states[peer] = Session::Down(Down::Waiting),
                Session::Down(_) => {
                    let address = network.neighbor(peer).address;
                    sessions.states[remote] = Session::Up { address, remote: Some(peer) };
                }
            }
            let (doubt, race) = sessions.doubts[peer];
            sessions.cast_doubt(remote, doubt);
            sessions.doubts[remote].1 = sessions.doubts[remote].1.or(race);
        }

        sessions.reads.sort_unstable();
        sessions.reads.dedup();
        sessions
    }

    /// Has `peer` try to connect once more, for whoever observes what that reads.
    pub fn attempt(simulation: &Simulation, peer: PeerId) {
        _ = connect(&mut Reader::new(simulation), peer);
    }

    /// Before they are established, of which only `tried` will be.
    pub fn only(tried: Arc<[PeerId]>) -> Sessions {
        Sessions { tried: Some(tried), ..Sessions::default() }
    }

    /// A copy that no change of routes disturbs.
    pub fn fixed(&self) -> Sessions {
        Sessions { reads: Vec::new(), ..self.clone() }
    }

    pub fn same_states(&self, other: &Sessions) -> bool {
        self.states == other.states && self.doubts == other.doubts
    }

    pub fn get(&self, peer: PeerId) -> Session {
        self.states[peer]
    }

    pub fn doubts(&self, peer: PeerId) -> (Option<Doubt>, Option<Doubt>) {
        self.doubts[peer]
    }

    pub fn cast_doubt(&mut self, peer: PeerId, doubt: Option<Doubt>) {
        self.doubts[peer].0 = self.doubts[peer].0.or(doubt);
    }
}

/// The source address that `peer` is configured with, if it is.
fn configured_source(reader: &Reader, peer: PeerId) -> Result<Option<IpAddr>, Down> {
    let Simulation { network, topology, .. } = reader.simulation;
    let (node, neighbor) = (network.peer_node(peer), network.neighbor(peer));
    let family = Family::of(neighbor.address);
    let address = match neighbor.source.map(|source| source.value) {
        None => return Ok(None),
        Some(SessionSource::Address(address)) => Some(address),
        Some(SessionSource::Interface(index)) => {
            network.primary_address(network.interface_id(network.device(node), index), family)
        }
    };
    let is_live = |&address: &IpAddr| {
        let mut owners = network.owners(address).iter();
        Family::of(address) == family
            && owners.any(|&id| network.node_of(id) == node && topology.is_up(id))
    };
    address.filter(is_live).map(Some).ok_or(Down::NoSource)
}

/// The checks that an end makes whether it opens the connection or accepts it.
fn willing(reader: &Reader, peer: PeerId) -> Result<Option<IpAddr>, Down> {
    let network = reader.simulation.network;
    let neighbor = network.neighbor(peer);
    if let Some(span) = neighbor.shutdown {
        return Err(Down::Shutdown(span));
    }
    if neighbor.is_single_hop()
        && reader.attached(network.peer_node(peer), neighbor.address).is_none()
    {
        return Err(Down::NotAttached);
    }
    configured_source(reader, peer)
}

fn connect(reader: &mut Reader, peer: PeerId) -> Result<Session, Down> {
    let network = reader.simulation.network;
    let (node, neighbor) = (network.peer_node(peer), network.neighbor(peer));
    if let Some(link) = network.link(peer) {
        return link_local::connect(reader, peer, link);
    }
    let source = willing(reader, peer)?;
    reader.on_link = neighbor.is_single_hop().then_some(node);
    let no_route = Down::Unreachable(neighbor.address, node, Fate::NoRoute);
    let (id, route) = reader.lookup(node, neighbor.address).ok_or(no_route)?;
    let egress =
        route.hops.first().and_then(|hop| network.address_towards(hop.interface, neighbor.address));
    let address = source.or(egress).ok_or(no_route)?;
    let syn = Packet::tcp(address, neighbor.address, BGP_PORT);
    if network.is_external(peer) {
        return connect_external(reader, node, syn).map(|()| Session::Up { address, remote: None });
    }
    let by_default = reader.simulation.plan.prefix(id).prefix_len() == 0;
    if neighbor.passive {
        return Err(Down::Waiting);
    }
    if by_default && !network.router(node).config.behaviour.bgp_connects_by_default_route {
        return Err(Down::OnlyDefaultRoute);
    }
    let (far_node, hops_there) = deliver(reader, node, syn)?;
    let remote = network.peer_at(far_node, address).filter(|_| far_node != node);
    let remote = remote.ok_or(Down::NotConfigured(far_node, address))?;
    match willing(reader, remote) {
        Ok(source) if source.is_none_or(|source| source == neighbor.address) => {}
        Ok(_) | Err(Down::NoSource) => return Err(Down::WrongSource(remote)),
        Err(Down::NotAttached) => return Err(Down::TooFar),
        Err(down) => return Err(down),
    }
    agree(network, peer, remote)?;
    reader.on_link = network.neighbor(remote).is_single_hop().then_some(far_node);
    let (answered, hops_back) = deliver(reader, far_node, syn.reply())?;
    if answered != node {
        return Err(Down::Unreachable(address, answered, Fate::Accepted));
    }
    let survives = |from, to, hops: usize| {
        let sender = network.neighbor(from);
        let ttl = usize::from(sender.multihop.unwrap_or(sender.direct_ttl));
        ttl + 1 >= hops + usize::from(network.neighbor(to).least_ttl)
    };
    if !(neighbor.is_internal()
        || survives(peer, remote, hops_there) && survives(remote, peer, hops_back))
    {
        return Err(Down::TooFar);
    }
    Ok(Session::Up { address, remote: Some(remote) })
}

/// The checks on each other's signatures (RFC 2385) and OPEN message (RFC 4271, section 6.2).
pub(crate) fn agree(network: &Network, peer: PeerId, remote: PeerId) -> Result<(), Down> {
    for (near, far) in [(peer, remote), (remote, peer)] {
        if [near, far].map(|end| network.neighbor(end).signed) == [Some(true), Some(false)] {
            return Err(Down::Unsigned(near, far));
        }
        if network.neighbor(near).remote_as.value != network.neighbor(far).local_as {
            return Err(Down::WrongAs(near, far));
        }
    }
    let same_id = network.speaker(peer).router_id == network.speaker(remote).router_id;
    if same_id && network.neighbor(peer).is_internal() {
        return Err(Down::SameRouterId(remote));
    }
    Ok(())
}

/// The node that accepts a packet which `from` sends, and the fewest hops that it takes.
fn deliver(reader: &mut Reader, from: NodeId, packet: Packet) -> Result<(NodeId, usize), Down> {
    let trace = Trace::new(reader, Entry::Own(from), packet);
    let walk = trace.walk_to(|fate| fate == Fate::Accepted).ok_or_else(|| failure(&trace))?;
    Ok((walk.last().node, walk.steps.len() - 1))
}

fn failure(trace: &Trace) -> Down {
    let walk = trace.any_walk();
    Down::Unreachable(trace.packet.destination, walk.last().node, walk.fate)
}

/// The far end is taken to be willing, so only our routes and filters can stand in the way.
fn connect_external(reader: &mut Reader, node: NodeId, syn: Packet) -> Result<(), Down> {
    let mut exchange = |out: Packet| {
        let trace = Trace::new(reader, Entry::Own(node), out);
        let leaves = |fate| matches!(fate, Fate::Attached(_) | Fate::Exits(_));
        let Some(Fate::Attached(exit) | Fate::Exits(exit)) = trace.walk_to(leaves).map(|w| w.fate)
        else {
            return Err(failure(&trace));
        };
        let trace = Trace::new(
            reader,
            Entry::Arriving(exit),
            Packet { established: out.destination_port == BGP_PORT, ..out.reply() },
        );
        trace.walk_to(|fate| fate == Fate::Accepted).map(drop).ok_or_else(|| failure(&trace))
    };
    let answer = Packet::tcp(syn.destination, syn.source, BGP_PORT).reply();
    exchange(syn).or_else(|down| exchange(answer).map_err(|_| down))
}
