//! Whether changed costs could turn BGP's choice of the nearest next hop.

use std::net::IpAddr;

use cfglint_parser::model::{Family, NextHopRule, Protocol};
use itertools::Itertools;

use super::costs::{Changed, Judge};
use super::policy::Habits;
use super::transfers::Transfer;
use crate::ids::{NodeId, PeerId, PrefixId};
use crate::network::Network;
use crate::routing::Seed;

/// How a route's metric in the new version follows from that in the old, in every scenario.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Drift {
    Same,
    Scaled(Protocol, i128),
}

fn inner_peers(network: &Network) -> impl Iterator<Item = PeerId> {
    network.peers().filter(|&peer| !network.is_external(peer))
}

/// There is one AS, each speaker has one address in it, and no reflector changes a next hop.
pub(super) fn keeps_next_hops(network: &Network, habits: &Habits) -> bool {
    let families = || inner_peers(network).flat_map(|peer| &network.neighbor(peer).families);
    let has_one_address = |node: NodeId| {
        let sources = network.audiences[node].inside.iter().map(|&peer| network.neighbor(peer));
        let sources = sources.map(|own| (Family::of(own.address), own.source.map(|s| s.value)));
        sources
            .into_group_map()
            .values()
            .all(|own| own.len() == 1 || matches!(own.iter().all_equal_value(), Ok(Some(_))))
    };
    let may_rewrite =
        habits.moves_next_hops || families().any(|own| own.next_hop == NextHopRule::Own);
    inner_peers(network).all(|peer| network.neighbor(peer).is_internal())
        && network.nodes().all(has_one_address)
        && families()
            .map(|own| (own.family, own.next_hop as u8))
            .unique()
            .map(|own| own.0)
            .all_unique()
        && !(may_rewrite && families().any(|own| own.client_of_cluster.is_some()))
}

impl Judge<'_> {
    /// `Some(None)` for a prefix whose routes all count as having metric 0.
    pub fn drift(&self, id: PrefixId) -> Option<Option<Drift>> {
        let prefix = self.plan.prefix(id);
        let transfers = self.transfers.of(prefix);
        let own = self.plan.seeds(id).iter().filter_map(|(node, seed)| match seed {
            Seed::OspfInterface { .. } | Seed::OspfRange { .. } => Some(Protocol::Ospf),
            Seed::IsisInterface(..) => Some(Protocol::Isis),
            Seed::VectorInterface(..) => Some(Protocol::Rip),
            Seed::Static(at) => {
                let route = &self.network.vrf(*node).statics[*at];
                (route.metric > 0 || !route.attributes.is_empty()).then_some(Protocol::Static)
            }
            Seed::Aggregate(own) => {
                (own.metric > 0 || !own.attributes.is_empty()).then_some(Protocol::Aggregate)
            }
            _ => None,
        });
        let protocols =
            own.chain(transfers.iter().map(|own| own.into).filter(|&into| into != Protocol::Bgp));
        let drift = |protocol| {
            let is_meant = |own: &&Changed| {
                (own.metrics.protocol, own.metrics.family) == (protocol, Family::of(prefix.addr()))
            };
            let Some(changed) = self.changed.iter().find(is_meant) else {
                return Some(Drift::Same);
            };
            let scale = changed.scale.filter(|_| self.entries(changed, &transfers).is_empty())?;
            let excess = self
                .ends(changed, id)
                .into_iter()
                .map(|(_, cost)| scale.excess(cost))
                .all_equal_value();
            Some(Drift::Scaled(protocol, excess.ok()?))
        };
        let drifts: Vec<_> = protocols.unique().map(drift).collect::<Option<_>>()?;
        drifts.iter().all_equal().then(|| drifts.first().copied())
    }

    /// Those of all the routes that these next hops could resolve through.
    fn drifts(&self, next_hops: impl Iterator<Item = IpAddr>) -> Option<Vec<Drift>> {
        let ids = next_hops.flat_map(|address| self.plan.covering(address)).unique();
        let mut drifts: Vec<_> = ids
            .filter_map(|id| self.drift(id).map_or(Some(None), |own| own.map(Some)))
            .collect::<Option<_>>()?;
        drifts.dedup();
        Some(drifts)
    }

    /// The same for the next hops that any BGP route of a family could have, away from their links.
    pub fn exit_drifts(&self, family: Family) -> Option<Vec<Drift>> {
        let network = self.network;
        let carries = |&peer: &PeerId| network.neighbor(peer).family(family).is_some();
        let is_far = |peer| {
            let neighbor = network.neighbor(peer);
            !neighbor.is_single_hop()
                || neighbor.accepts_remote_next_hop
                || !self.habits.next_hops.is_empty()
        };
        let passes_on = |node: NodeId| {
            let mut far = network.audiences[node].inside.iter().filter(|&&peer| is_far(peer));
            far.any(|&peer| {
                let rule = network.neighbor(peer).family(family).map(|own| own.next_hop);
                matches!(rule, Some(NextHopRule::Standard | NextHopRule::Unchanged))
            })
        };
        let peers = network.peers().filter(carries);
        let peers = peers.filter(|&peer| is_far(peer) || passes_on(network.peer_node(peer)));
        let addresses = peers.map(|peer| network.neighbor(peer).address).collect_vec();
        let is_native = addresses.iter().all(|&address| Family::of(address) == family);
        self.drifts(addresses.into_iter().chain(self.habits.next_hops.iter().copied()))
            .filter(|_| is_native)
    }

    /// BGP's choice by the metric to the next hop stays as it is.
    pub fn keeps_exit(
        &self,
        id: PrefixId,
        transfers: &[Transfer],
        exits: Option<&[Drift]>,
    ) -> bool {
        let network = self.network;
        let origins = transfers.iter().filter(|own| own.into == Protocol::Bgp).collect_vec();
        let has_one_next_hop = self.keeps_next_hops
            && origins.iter().map(|own| own.node).all_equal()
            && (origins.len() == 1 || origins.iter().all(|own| own.from.is_some()));
        let is_near = |peer| {
            let neighbor = network.neighbor(peer);
            neighbor.is_single_hop() && !neighbor.accepts_remote_next_hop
        };
        if origins.is_empty()
            || has_one_next_hop
            || self.habits.next_hops.is_empty() && network.peers().all(is_near)
        {
            return true;
        }
        // A route from the table may keep its next hop: a static route's, or an address on any link.
        let gateways = self.plan.seeds(id).iter().filter_map(|(node, seed)| match seed {
            Seed::Static(at) => network.vrf(*node).statics[*at].target.next_hop(),
            _ => None,
        });
        let is_learned = origins.iter().any(|own| {
            let keeps =
                network.vrf(own.node).bgp.as_ref().is_some_and(|bgp| bgp.keeps_table_next_hop);
            keeps && own.from.is_some_and(|from| from > Protocol::Static)
        });
        let links = network
            .interfaces()
            .filter(|&id| is_learned && network.intact.neighbors(id).next().is_some());
        let links = links.flat_map(|id| network.subnets(id)).map(|own| own.addr());
        let own = self.drifts(gateways.chain(links));
        exits.zip(own).is_some_and(|(exits, own)| exits.iter().chain(&own).all_equal())
    }
}
