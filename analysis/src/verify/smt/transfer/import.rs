//! The receiver's part, up to the way to the next hop.

use std::net::IpAddr;

use cfglint_parser::model::{
    Community, CommunityPattern, NeighborFamily, NextHop, Peering, Protocol, RouteKind,
};
use itertools::Itertools;

use super::{Sent, Transfer, Update};
use crate::ids::PeerId;
use crate::network::Doubt;
use crate::symbolic::{Bool, Subject};
use crate::verify::smt::route::{Route, Trail};

/// One end of a session that carries the prefix's family.
#[derive(Clone)]
pub(crate) struct Receiver<'s> {
    pub peer: PeerId,
    pub settings: &'s NeighborFamily,
    /// Its own address.
    pub address: IpAddr,
    /// The update's next hop is on a connected subnet.
    pub is_attached: Bool,
}

impl Transfer<'_> {
    /// The receiver finds its own AS in the path.
    pub fn holds_own_as(&self, peer: PeerId, settings: &NeighborFamily, update: &Update) -> Bool {
        let (symbols, neighbor) = (self.symbols(), self.encoder.network.neighbor(peer));
        let claimed = (!neighbor.is_internal()).then_some(neighbor.local_as);
        let own = neighbor.own_systems.iter().copied().chain(claimed);
        symbols.or(own.map(|asn| {
            symbols.paths.holds_more(update.attributes.path, asn, settings.own_as_allowed)
        }))
    }

    /// It is accepted and keeps its next hop, whatever the lines that are not modelled do.
    pub fn surely_uses(&self, sent: &Sent) -> Bool {
        let (symbols, network, peer) = (self.symbols(), self.encoder.network, sent.peer);
        let neighbor = network.neighbor(peer);
        let Some(settings) = neighbor.family(self.encoder.prefix.family) else {
            return Bool::FALSE;
        };
        let update = sent.update(symbols, network, Trail::new(symbols, Vec::new()));
        let receiver =
            Receiver { peer, settings, address: neighbor.address, is_attached: Bool::TRUE };
        let known = self.doubts.borrow().len();
        let path = self.import(receiver, &update);
        let doubts =
            self.doubts.borrow_mut().split_off(known).into_iter().map(|(is_met, _)| is_met);
        let is_diverted = !symbols.addresses.is(path.subject.next_hop, Some(neighbor.address));
        let faults = doubts.chain([self.holds_own_as(peer, settings, &update), is_diverted]);
        symbols.and([path.present, !symbols.or(faults)])
    }

    /// It fails one of the receiver's other checks.
    fn is_refused(&self, peer: PeerId, Update { attributes, reflection, .. }: &Update) -> Bool {
        let (symbols, network) = (self.symbols(), self.encoder.network);
        let (paths, bgp, neighbor) =
            (&symbols.paths, network.speaker(peer), network.neighbor(peer));
        let mut faults = Vec::new();
        if neighbor.peering() == Peering::External {
            faults.push(!paths.first_member_is(attributes.path, None));
            if neighbor.enforces_first_as {
                faults.push(!paths.starts_with(attributes.path, neighbor.remote_as.value));
            }
        }
        if reflection.is_reflected != Bool::FALSE {
            let families = bgp.neighbors.iter().flat_map(|neighbor| &neighbor.families);
            let clusters = families.filter_map(|settings| settings.client_of_cluster).unique();
            let seen = clusters.map(|own| paths.holds_more(reflection.clusters, own.into(), 0));
            let is_own = symbols.is(reflection.originator, u32::from(bgp.router_id));
            faults.push(symbols.and([reflection.is_reflected, symbols.or(seen.chain([is_own]))]));
        }
        symbols.or(faults)
    }

    /// The path that an update becomes, unless it [holds the receiver's AS](Self::holds_own_as).
    pub fn import(&self, receiver: Receiver, update: &Update) -> Route {
        let (symbols, network) = (self.symbols(), self.encoder.network);
        let Receiver { peer, settings, address, is_attached } = receiver;
        let (node, bgp, neighbor) =
            (network.peer_node(peer), network.speaker(peer), network.neighbor(peer));
        let arrives = symbols.and([update.present, !self.is_refused(peer, update)]);
        let mut attributes = update.attributes.clone();
        attributes.prefer_by_default(
            symbols,
            settings.local_preference.unwrap_or(bgp.default_local_preference),
        );
        if bgp.honours_graceful_shutdown {
            let is_leaving = self.carries(&attributes, Community::GRACEFUL_SHUTDOWN);
            attributes.local_preference =
                symbols.either(is_leaving, symbols.constant(0), attributes.local_preference);
        }
        (attributes.distance, attributes.weight) =
            (symbols.constant(settings.distance), symbols.constant(settings.weight));
        let is_foreign = neighbor.peering() == Peering::External;
        if is_foreign && !neighbor.prepend_received.is_empty() {
            attributes.path = symbols.paths.insert(attributes.path, 0, &neighbor.prepend_received);
        }
        if let Some(site) = settings.site_of_origin {
            self.remove(&mut attributes, &[CommunityPattern::AnySiteOfOrigin]);
            attributes.communities = symbols.communities.add(attributes.communities, &[site.value]);
        }
        let is_own_address = update.next_hop == symbols.addresses.constant(Some(neighbor.address));
        let port = network.port_towards(peer).filter(|_| is_own_address);
        let subject = Subject {
            kind: Some(if is_foreign { RouteKind::Ebgp } else { RouteKind::Ibgp }).into(),
            next_hop: update.next_hop,
            interfaces: match is_attached {
                Bool::FALSE => Some([].into()),
                Bool::TRUE => port.map(|port| [port].into()),
                _ => None,
            }
            .into(),
            from: symbols.addresses.constant(Some(neighbor.address)),
            igp_metric: (is_attached == Bool::TRUE).then(|| symbols.constant(0)),
            ..Subject::new(symbols, Protocol::Bgp)
        };
        let incoming = Subject { is_incoming: true, ..subject.clone() };
        let start = Route::new(symbols, arrives, incoming, attributes, update.trail.clone());
        let mut path = if arrives == Bool::FALSE {
            start.clone()
        } else {
            self.filtered(node, &start, &settings.import)
        };
        if neighbor.is_internal() && !bgp.prepends_internally {
            path.attributes.path = start.attributes.path;
        }

        let set = std::mem::replace(&mut path.attributes.next_hop, None.into());
        let is_unset = set.is(symbols, Option::is_none);
        if is_own_address
            && neighbor.address.is_ipv4() != self.encoder.prefix.bound().addr().is_ipv4()
        {
            let doubt = Doubt::unmodelled(neighbor.span, crate::routing::bgp::MIXED_FAMILIES);
            let is_unusable = self.suspicion(symbols.and([path.present, is_unset]), doubt);
            path = path.only_if(symbols, !is_unusable);
        }
        if is_foreign && neighbor.is_single_hop() && !neighbor.accepts_remote_next_hop {
            path = path.only_if(symbols, symbols.implies(is_unset, is_attached));
        }
        let next_hops = set.iter().map(|(guard, set)| {
            let known = |address| symbols.addresses.constant(address);
            let next_hop = match set {
                Some(NextHop::Address(address)) => known(Some(*address)),
                Some(NextHop::PeerAddress) => known(Some(neighbor.address)),
                Some(NextHop::Discard) => known(None),
                Some(NextHop::Own) => known(Some(address)),
                Some(NextHop::Unchanged) | None => update.next_hop,
            };
            (guard, next_hop)
        });
        let next_hop = symbols.addresses.cases(next_hops);
        let mut path = Route {
            subject: Subject { next_hop, interfaces: None.into(), igp_metric: None, ..subject },
            reflection: update.reflection,
            ..path
        };
        let distances = bgp.family(self.encoder.prefix.family).distances.iter();
        let distances =
            distances.map(|(test, distance)| (self.passes(node, &path, test), distance.value));
        for (applies, distance) in distances.collect_vec().into_iter().rev() {
            path.attributes.distance =
                symbols.either(applies, symbols.constant(distance), path.attributes.distance);
        }
        path
    }
}
