//! What a speaker has on offer, and what each of its sessions makes of that.

use cfglint_parser::model::{Bgp, NeighborFamily, Protocol, RouteKind};
use itertools::Itertools;

use super::Slice;
use super::speaker::{Pick, Speaker};
use crate::ids::{NodeId, PeerId};
use crate::routing::bgp::own_next_hop;
use crate::symbolic::{Attributes, Bool, Cases, Subject};
use crate::verify::smt::route::{Entry, Route};
use crate::verify::smt::transfer::{Exported, Sender, Update};

pub(super) struct Offer {
    /// The best path is the one on offer.
    pub is_best: Bool,
    /// The active route of another protocol, where that is on offer in its place.
    own: Route,
}

/// An update, and the protocol that put its path into BGP on the sender.
pub(super) struct Sending {
    pub exported: Exported,
    pub protocol: Cases<Protocol>,
}

impl Slice<'_> {
    pub(super) fn offer(
        &self,
        bgp: &Bgp,
        best: &Pick,
        other: &Route,
        is_active: Bool,
        is_martian: Bool,
    ) -> Offer {
        let symbols = self.symbols;
        let is_learned = best.route.entry.is(symbols, |entry| entry.own.is_none());
        let is_withheld =
            bgp.family(self.prefix().family).withholds_inactive.map_or(Bool::FALSE, |rule| {
                let is_spared =
                    symbols.and([rule.spares_same_next_hop.into(), other.present, symbols.flag()]);
                symbols.and([is_learned, !is_active, !is_spared])
            });
        if Slice::has_own_table(bgp) {
            return Offer { is_best: !is_withheld, own: self.absent() };
        }
        let mut attributes = Attributes { next_hop: None.into(), ..other.attributes.clone() };
        attributes.prefer_by_default(symbols, bgp.default_local_preference);
        let mut own = self
            .of_table(bgp, other, attributes)
            .only_if(symbols, symbols.and([other.readvertise, !is_active, !is_martian]));
        let Subject { next_hop, igp_metric, .. } = own.subject;
        own.subject =
            Subject { next_hop, igp_metric, process: None.into(), ..other.subject.clone() };
        let is_ibgp = other.subject.kind.is(symbols, |kind| *kind == Some(RouteKind::Ibgp));
        let entries = other.subject.protocol.iter().cartesian_product([true, false]).map(
            |((guard, &protocol), is_internal)| {
                (
                    symbols.and([guard, symbols.iff(is_ibgp, is_internal.into())]),
                    Entry { is_internal, ..Entry::own(protocol) },
                )
            },
        );
        own.entry = Cases::new(symbols, entries);
        Offer { is_best: is_active, own }
    }

    /// How many paths beyond the best any neighbour or VRF could take from `node`.
    pub(super) fn further_paths(&self, node: NodeId) -> usize {
        let (network, family) = (self.network, self.prefix().family);
        let leaks_several = network.siblings(node).nth(1).is_some()
            && network
                .vrf(node)
                .bgp
                .as_ref()
                .is_some_and(|bgp| bgp.family(family).leaking.all_in_use);
        let most = network
            .peers_of(node)
            .filter_map(|peer| network.neighbor(peer).family(family))
            .map(|own| own.paths_sent)
            .max();
        usize::from(most.unwrap_or(1))
            .saturating_sub(1)
            .min(network.peers_of(node).count())
            .max(leaks_several.into())
    }

    /// How many paths beyond the best `peer` could send.
    pub(super) fn further_sent(&self, peer: PeerId, remote: Option<PeerId>) -> usize {
        let settings = |peer| self.network.neighbor(peer).family(self.prefix().family);
        let takes_several =
            remote.is_none_or(|remote| settings(remote).is_some_and(|own| own.receives_paths));
        match settings(peer).map_or(0, |own| usize::from(own.paths_sent.saturating_sub(1))) {
            most @ 1.. if takes_several => {
                most.min(self.further_paths(self.network.peer_node(peer)))
            }
            _ => 0,
        }
    }

    /// The path of `pick` for this session, unless it came from there.
    fn path_for(&self, peer: PeerId, speaker: &Speaker, pick: &Pick) -> Route {
        let (symbols, network) = (self.symbols, self.network);
        let back = pick
            .chosen
            .iter()
            .zip(&speaker.sources)
            .filter(|(_, source)| source.peer() == Some(peer));
        let mut path =
            pick.route.clone().only_if(symbols, !symbols.or(back.map(|(&chosen, _)| chosen)));
        let reflects = || {
            network
                .speaker(peer)
                .neighbors
                .iter()
                .flat_map(|own| &own.families)
                .any(|own| own.client_of_cluster.is_some())
        };
        if network.neighbor(peer).is_internal() && !speaker.sources.is_empty() && !reflects() {
            path.subject.next_hop = pick.first_hand;
        }
        path
    }

    /// The path in this position of those that the device's other VRFs may take.
    pub(super) fn leaving(&self, speaker: &Speaker, position: usize) -> Option<Route> {
        let offer = &speaker.offer;
        Some(match position.checked_sub(1) {
            Some(at) => speaker.further.get(at)?.route.clone().only_if(self.symbols, offer.is_best),
            None => Route::either(self.symbols, offer.is_best, &speaker.best.route, &offer.own),
        })
    }

    /// The path that is put to the session's export policy, in this position of its offer.
    fn offered(&self, sender: Sender, speaker: &Speaker, position: usize) -> Route {
        let (symbols, Sender { peer, settings, .. }) = (self.symbols, sender);
        let (node, offer) = (self.network.peer_node(peer), &speaker.offer);
        if let Some(pick) = position.checked_sub(1).map(|at| &speaker.further[at]) {
            let is_offered = symbols.or([offer.is_best, offer.own.present]);
            let path = self.path_for(peer, speaker, pick).only_if(symbols, is_offered);
            let is_extra = self.transfer.filtered(node, &path, &settings.extra_paths).present;
            return path.only_if(symbols, is_extra);
        }
        let (mut path, mut own) = (self.path_for(peer, speaker, &speaker.best), offer.own.clone());
        if let Some(pick) = speaker
            .external
            .as_ref()
            .filter(|_| settings.advertise_external && self.network.neighbor(peer).is_internal())
        {
            let external = self.path_for(peer, speaker, pick);
            let or_external = |route: &Route, is_offered| {
                let is_internal = route.subject.kind.is(symbols, |it| *it == Some(RouteKind::Ibgp));
                let is_sent = symbols.and([route.present, self.transfer.may_send(sender, route)]);
                let stands_in = symbols.and([is_offered, is_internal, !is_sent, pick.any]);
                Route::either(symbols, stands_in, &external, route)
            };
            path = or_external(&path, symbols.and([speaker.best.any, offer.is_best]));
            // Another table's copy of an iBGP route is internal too.
            own = or_external(&own, own.present);
        }
        let sends_inactive =
            settings.advertise_inactive && !Slice::has_own_table(self.network.speaker(peer));
        let is_best =
            symbols.or([offer.is_best, symbols.and([sends_inactive.into(), speaker.best.any])]);
        Route::either(symbols, is_best, &path, &own)
    }

    /// The update in this position of those that `peer` sends, if its session is up.
    pub(super) fn sending(
        &self,
        peer: PeerId,
        settings: &NeighborFamily,
        address: std::net::IpAddr,
        position: usize,
    ) -> Sending {
        let (symbols, network) = (self.symbols, self.network);
        let node = network.peer_node(peer);
        let sender = Sender {
            peer,
            settings,
            address: own_next_hop(network, peer, address),
            next_hops: &self.ground.world.next_hops,
        };
        let table = self.table(node);
        let path = table
            .speaker
            .as_ref()
            .map_or_else(|| self.absent(), |speaker| self.offered(sender, speaker, position));
        let protocol = Cases::new(
            symbols,
            path.entry.iter().map(|(guard, entry)| (guard, entry.own.unwrap_or(Protocol::Bgp))),
        );
        let mut exported = self.transfer.export(sender, &path);
        let Some(default) = self.transfer.default_update(sender, self.starting(node)) else {
            return Sending { exported, protocol };
        };
        let is_made_up = default.update.present;
        let made_up =
            Update { present: symbols.and([is_made_up, (position == 0).into()]), ..default.update };
        exported.update = Update::either(symbols, is_made_up, &made_up, &exported.update);
        exported.local_preference =
            symbols.either(is_made_up, default.local_preference, exported.local_preference);
        Sending {
            exported,
            protocol: Cases::merged(
                symbols,
                [(is_made_up, &Protocol::Bgp.into()), (!is_made_up, &protocol)],
            ),
        }
    }

    /// Where a line that is not modelled has an effect on what `peer` sends, and what that could be.
    pub(super) fn unsure_sending(&self, peer: PeerId) -> (Bool, Route) {
        let (symbols, node) = (self.symbols, self.network.peer_node(peer));
        let on_session = self
            .network
            .gaps
            .on_session(peer)
            .map_or(Bool::FALSE, |doubt| self.transfer.suspicion(Bool::TRUE, doubt));
        let on_routes = self.gap_on(node, true);
        let is_met = symbols.or([on_session, on_routes]);
        if is_met == Bool::FALSE {
            return (is_met, self.absent());
        }
        let table = self.table(node);
        let held = table.speaker.as_ref().map_or_else(
            || table.active.clone(),
            |own| {
                Route::either(
                    symbols,
                    symbols.and([own.best.any, symbols.flag()]),
                    &own.best.route,
                    &table.active,
                )
            },
        );
        let mut trails = [
            (on_routes, self.unknown_trail()),
            (held.present, held.trail),
            (Bool::TRUE, self.starting(node)),
        ];
        (trails[1].0, trails[2].0) =
            (symbols.and([!on_routes, held.present]), symbols.and([!on_routes, !held.present]));
        let trail = crate::verify::smt::route::Trail::cases(
            symbols,
            &trails.iter().map(|(guard, own)| (*guard, own)).collect_vec(),
        );
        (is_met, self.arbitrary(&[Protocol::Bgp], trail).only_if(symbols, is_met))
    }

    /// The routes that `peer` could send, as an assertion sees them.
    pub fn exports(&self, peer: PeerId) -> Vec<Route> {
        let symbols = self.symbols;
        let mut all = vec![self.unsure_sending(peer).1];
        let settings = self.network.neighbor(peer).family(self.prefix().family);
        let may_carry = |remote| {
            self.network.neighbor(remote).family(self.prefix().family).is_some()
                || self.network.gaps.on_session(remote).is_some()
        };
        let link = self.ground.link(peer).filter(|own| own.remote.is_none_or(may_carry));
        if let Some((settings, link)) = settings.zip(link) {
            all.extend((0..=self.further_sent(peer, link.remote)).map(|position| {
                let Sending { exported: Exported { update, local_preference }, protocol } =
                    self.sending(peer, settings, link.address, position);
                let subject = Subject { protocol, ..Subject::new(symbols, Protocol::Bgp) };
                let attributes = Attributes { local_preference, ..update.attributes };
                Route::new(
                    symbols,
                    symbols.and([link.is_up, update.present]),
                    subject,
                    attributes,
                    update.trail,
                )
            }));
        }
        all.retain(|route| route.present != Bool::FALSE);
        all
    }
}
