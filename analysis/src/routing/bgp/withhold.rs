//! The rules that keep a path from a neighbour, whatever the export policy says.

use std::net::Ipv4Addr;

use cfglint_parser::model::{BgpAggregate, Chain, Community, Peering};

use super::{Loss, Path};
use crate::ids::{NodeId, PeerId};
use crate::routing::Solver;

/// The well-known communities that stop a path at a session of this kind (RFC 1997).
pub(crate) fn barriers(peering: Peering) -> &'static [Community] {
    let all = &[Community::NO_ADVERTISE, Community::NO_EXPORT_SUBCONFED, Community::NO_EXPORT];
    match peering {
        Peering::Internal => &all[..1],
        Peering::Confederate => &all[..2],
        Peering::External => all,
    }
}

impl<'a> Solver<'a> {
    /// The rules of the protocol itself. A path that passes may do so by reflection, in this
    /// cluster.
    pub(super) fn may_send(&self, peer: PeerId, path: &Path) -> Result<Option<Ipv4Addr>, Loss> {
        let (neighbor, settings) = (self.network().neighbor(peer), self.settings(peer)?);
        if path.peer() == Some(peer) {
            return Err(Loss::SplitHorizon);
        }
        let cluster = self.reflection(peer, path)?;
        let carried = &path.attributes.communities;
        if let Some(barrier) = barriers(neighbor.peering()).iter().find(|c| carried.contains(c)) {
            return Err(Loss::Community(*barrier));
        }
        if let Some(site) = settings.site_of_origin.filter(|site| carried.contains(&site.value)) {
            return Err(Loss::SameSite(site.span));
        }
        let came_from = match neighbor.peering() {
            Peering::Internal => None,
            Peering::Confederate => path.attributes.path.members.first().copied(),
            Peering::External => path.attributes.path.first(),
        };
        let withholds = settings.withholds_peer_as && !settings.as_override;
        if withholds && came_from == Some(neighbor.remote_as.value) {
            return Err(Loss::HoldsPeerAs);
        }
        Ok(cluster)
    }

    /// Only a reflector passes a path from one iBGP peer to another (RFC 4456, section 6).
    fn reflection(&self, peer: PeerId, path: &Path) -> Result<Option<Ipv4Addr>, Loss> {
        let network = self.network();
        let from_ibgp =
            path.peer().map_or(path.is_internal(), |from| network.neighbor(from).is_internal());
        if !from_ibgp || !network.neighbor(peer).is_internal() {
            return Ok(None);
        }
        let isolates_clients = self.bgp_family(network.speaker(peer)).isolates_clients;
        let cluster = |peer| self.settings(peer).ok()?.client_of_cluster;
        match (path.peer().and_then(cluster), cluster(peer)) {
            (Some(a), Some(b)) if a == b && isolates_clients => None,
            (from, to) => from.or(to),
        }
        .map(Some)
        .ok_or(Loss::NotReflected)
    }

    /// The policy that decides on `path`, unless a condition or an aggregate holds it back.
    pub(super) fn export_policy(&mut self, peer: PeerId, path: &Path) -> Result<&'a Chain, Loss> {
        let network = self.network();
        let (node, settings) = (network.peer_node(peer), self.settings(peer)?);
        for rule in &settings.conditions {
            if self.path_passes(node, path, &rule.routes)
                && !self.path_passes(node, path, &rule.condition)
            {
                return Err(Loss::Condition(rule.span));
            }
        }
        let mut aggregates = network.speaker(peer).aggregates.iter();
        match aggregates.find(|aggregate| self.suppresses(node, aggregate, path)) {
            Some(aggregate) => settings.unsuppress.as_ref().ok_or(Loss::Suppressed(aggregate.span)),
            None => Ok(&settings.export),
        }
    }

    fn suppresses(&mut self, node: NodeId, aggregate: &BgpAggregate, path: &Path) -> bool {
        let is_inside = aggregate.prefix != self.prefix && aggregate.prefix.contains(&self.prefix);
        let Some(test) = aggregate.suppresses.as_ref().filter(|_| is_inside) else { return false };
        // Where every route counts, this one is enough to make the aggregate active.
        self.path_passes(node, path, test)
            && (aggregate.contributors.is_none()
                || !self.contributing_paths(node, aggregate).is_empty())
    }
}
