//! A path's way across a session, and the sender's part in it.

use std::net::{IpAddr, Ipv4Addr};
use std::sync::Arc;

use cfglint_parser::Span;
use cfglint_parser::model::{Community, Family, NeighborFamily, NextHop, NextHopRule, Peering};

use super::path::Reflection;
use super::{Down, Path, Session};
use crate::ids::PeerId;
use crate::network::{Doubt, is_link_local};
use crate::routing::policy::{Rejection, Subject};
use crate::routing::{Attributes, Solver, Trust};

pub(crate) const ALIASED: &str = "routes that pass between iBGP in a `local-as` and another AS";

/// Why a path does not get across a session.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Loss {
    SessionDown(Down),
    /// This end does not carry the prefix's family.
    Family(PeerId),
    /// It came from the neighbour that it would go to.
    SplitHorizon,
    NotReflected,
    Community(Community),
    /// By the aggregate at this span.
    Suppressed(Span),
    /// The condition at this span does not hold.
    Condition(Span),
    /// It carries the site of origin that the line at this span gives the neighbour.
    SameSite(Span),
    HoldsPeerAs,
    Export(Rejection),
    OwnAs(u32),
    FirstAs,
    /// It has crossed members of a confederation that the receiver does not count the sender in.
    Members,
    ReflectionLoop,
    Import(Rejection),
    /// Without multihop, an eBGP next hop must be on a connected subnet.
    NextHopNotAttached(IpAddr),
}

/// A path as it is on the wire.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Update {
    pub attributes: Attributes,
    pub next_hop: IpAddr,
    pub router_id: Ipv4Addr,
    pub reflection: Option<Reflection>,
}

impl<'a> Solver<'a> {
    /// A session's state, which this prefix's routes now depend on.
    pub(super) fn session(&mut self, peer: PeerId) -> Session {
        let (sessions, node) = (&self.simulation().sessions, self.network().peer_node(peer));
        let (doubt, race) = sessions.doubts(peer);
        let doubt = match self.trust {
            Trust::Nothing => doubt,
            Trust::Transport => self.network().gaps.on_session(peer),
        };
        self.reads_sessions = true;
        self.doubt(node, doubt);
        race.into_iter().for_each(|race| self.race(node, race.span));
        sessions.get(peer)
    }

    pub(super) fn settings(&self, peer: PeerId) -> Result<&'a NeighborFamily, Loss> {
        self.network()
            .neighbor(peer)
            .family(Family::of(self.prefix.addr()))
            .ok_or(Loss::Family(peer))
    }

    /// What `remote` holds after `peer`, whose own address is `address`, is given `path` to send.
    pub fn cross(
        &mut self,
        peer: PeerId,
        address: IpAddr,
        remote: PeerId,
        path: &Path,
    ) -> Result<Path, Loss> {
        let update = self.export(peer, address, path)?;
        self.import(remote, update)
    }

    pub fn export(&mut self, peer: PeerId, address: IpAddr, path: &Path) -> Result<Update, Loss> {
        self.exported(peer, address, path).map(|(update, _)| update)
    }

    /// The same, with the local preference that the policy leaves, which eBGP does not carry.
    pub fn exported(
        &mut self,
        peer: PeerId,
        address: IpAddr,
        path: &Path,
    ) -> Result<(Update, Option<u32>), Loss> {
        let network = self.network();
        let (node, bgp, neighbor) =
            (network.peer_node(peer), network.speaker(peer), network.neighbor(peer));
        let (settings, cluster) = (self.settings(peer)?, self.may_send(peer, path)?);
        let policy = self.export_policy(peer, path)?;
        let mut attributes = path.attributes.clone();
        if let Some(export) =
            self.bgp_family(bgp).leaking.export.as_ref().filter(|_| !path.is_leaked())
        {
            attributes.add_communities(&export.value.targets);
        }
        let subject = Subject { to: Some(neighbor.address), ..self.subject(node, path) };
        let mut evaluation = self.evaluate(node, subject, attributes);
        let decision = evaluation.run(policy);
        self.conclude(node, &mut evaluation);
        decision.map_err(Loss::Export)?;

        let mut attributes = evaluation.attributes;
        let set_next_hop = attributes.next_hop.take();
        if cluster.is_some() && !bgp.rewrites_reflected {
            attributes = path.attributes.clone();
        }
        if neighbor.is_internal() && !bgp.prepends_internally {
            attributes.path = path.attributes.path.clone();
        }
        if neighbor.peering() == Peering::External {
            // A MED is meant for the next AS, and goes no further (RFC 4271, section 5.1.4).
            if path.is_learned() && !evaluation.set_metric {
                attributes.metric = None;
            }
            if let Some(rule) = settings.removes_private {
                let prepended =
                    attributes.path.length().saturating_sub(path.attributes.path.length());
                attributes.path.remove_private(
                    rule,
                    prepended,
                    neighbor.local_as,
                    neighbor.remote_as.value,
                );
            }
        }
        attributes.path.insert(evaluation.outermost, self.system_crossed(peer, path).as_slice());
        let next_hop = self.next_hop(peer, path, set_next_hop, cluster.is_some());
        let next_hop =
            next_hop.unwrap_or_else(|| super::own_next_hop(self.network(), peer, address));
        let local_preference = attributes.local_preference;
        let mut update = self.update(peer, attributes, evaluation.outermost, next_hop);
        update.reflection = cluster.map(|cluster| {
            let earlier = path.reflection.iter().flat_map(|r| r.clusters.iter().copied());
            let originator = path.originator();
            Reflection { originator, clusters: [cluster].into_iter().chain(earlier).collect() }
        });
        Ok((update, local_preference))
    }

    /// The AS that a path gains within this device, where its sessions go by several.
    fn system_crossed(&mut self, peer: PeerId, path: &Path) -> Option<u32> {
        let network = self.network();
        let to = network.neighbor(peer);
        let Some(from) = path.peer().map(|from| network.neighbor(from)) else {
            return to.prepend_transit.filter(|_| path.is_leaked());
        };
        let unsure = from.unsure_alias.or(to.unsure_alias).filter(|_| from.local_as != to.local_as);
        self.doubt(network.peer_node(peer), unsure.map(|line| Doubt::unmodelled(line, ALIASED)));
        from.prepend_relayed.or(to.prepend_transit).filter(|&asn| asn != to.local_as)
    }

    /// The next hop to send, or `None` for this end's own address (RFC 4271, section 5.1.3).
    fn next_hop(
        &self,
        peer: PeerId,
        path: &Path,
        set: Option<NextHop>,
        is_reflected: bool,
    ) -> Option<IpAddr> {
        let network = self.network();
        let neighbor = network.neighbor(peer);
        let on_shared_subnet = |next_hop: &IpAddr| {
            let attached = network.addressed(network.peer_node(peer)).iter();
            let mut subnets = attached.flat_map(|&interface| network.subnets(interface));
            neighbor.multihop.is_none()
                && subnets.any(|net| net.contains(next_hop) && net.contains(&neighbor.address))
        };
        // An address of another VRF or link would mean nothing to the neighbour.
        let kept = path.next_hop.filter(|&next_hop| !path.is_leaked() && !is_link_local(next_hop));
        let next_hop = match (set, self.settings(peer).ok()?.next_hop) {
            (Some(NextHop::Address(address)), _) => return Some(address),
            (Some(NextHop::Own | NextHop::PeerAddress), _) => None,
            (Some(NextHop::Unchanged), _) | (_, NextHopRule::Unchanged) => kept,
            (_, NextHopRule::Own) => None,
            (_, NextHopRule::OwnUnlessReflected) => kept.filter(|_| is_reflected),
            (_, NextHopRule::Standard) if neighbor.peering() != Peering::External => kept,
            (_, NextHopRule::Standard) => kept.filter(on_shared_subnet),
        };
        next_hop.filter(|&next_hop| next_hop != neighbor.address || neighbor.is_internal())
    }

    /// Leaves only what the protocol carries, and over eBGP adds this AS after the `outermost`.
    pub(super) fn update(
        &self,
        peer: PeerId,
        attributes: Attributes,
        outermost: usize,
        next_hop: IpAddr,
    ) -> Update {
        let (neighbor, settings) = (self.network().neighbor(peer), self.settings(peer).ok());
        let Attributes { metric, local_preference, origin, path, communities, .. } = attributes;
        let mut attributes = Attributes {
            metric,
            local_preference,
            origin,
            path,
            communities,
            ..Attributes::default()
        };
        attributes.retain_communities(|community| {
            settings.is_some_and(|settings| match community {
                Community::Standard(_) => settings.sends_communities,
                Community::Extended(_) => settings.sends_extended_communities,
                Community::Large(..) => settings.sends_large_communities,
            })
        });
        let path = &mut attributes.path;
        match neighbor.peering() {
            Peering::Internal => {}
            Peering::Confederate => {
                path.members = [&[neighbor.local_as], &*path.members].concat().into();
            }
            Peering::External => {
                attributes.local_preference = None;
                path.members = Arc::default();
                if settings.is_some_and(|settings| settings.as_override) {
                    path.replace(neighbor.remote_as.value, neighbor.local_as);
                }
                path.insert(outermost, &neighbor.prepend_sent);
            }
        }
        Update {
            attributes,
            next_hop,
            router_id: self.network().speaker(peer).router_id,
            reflection: None,
        }
    }
}
