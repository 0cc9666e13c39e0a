//! What the receiver makes of an update: loop checks, its policy, and the way to the next hop.

use cfglint_parser::model::{Community, NextHop, Peering, Protocol, RouteKind};

use super::exchange::Update;
use super::path::Reflection;
use super::{Loss, Path, Session, Source};
use crate::ids::PeerId;
use crate::network::{Doubt, is_link_local};
use crate::routing::policy::Subject;
use crate::routing::reader::{Match, Resolution};
use crate::routing::{Solver, Trust};

pub(crate) const MIXED_FAMILIES: &str = "routes of one address family over a session of the other";

impl Solver<'_> {
    fn check_path(&self, peer: PeerId, update: &Update) -> Result<(), Loss> {
        let network = self.network();
        let (bgp, neighbor) = (network.speaker(peer), network.neighbor(peer));
        let allowed = usize::from(self.settings(peer)?.own_as_allowed);
        // RFC 5065, section 5.
        if neighbor.peering() == Peering::External && !update.attributes.path.members.is_empty() {
            return Err(Loss::Members);
        }
        let is_first = update.attributes.path.first() == Some(neighbor.remote_as.value);
        if neighbor.enforces_first_as && neighbor.peering() == Peering::External && !is_first {
            return Err(Loss::FirstAs);
        }
        let claimed = (!neighbor.is_internal()).then_some(neighbor.local_as);
        for own in neighbor.own_systems.iter().copied().chain(claimed) {
            if update.attributes.path.occurrences(own) > allowed {
                return Err(Loss::OwnAs(own));
            }
        }
        let Some(Reflection { originator, clusters }) = &update.reflection else { return Ok(()) };
        let families = bgp.neighbors.iter().flat_map(|neighbor| &neighbor.families);
        let mut own_clusters = families.filter_map(|settings| settings.client_of_cluster);
        if *originator == bgp.router_id || own_clusters.any(|own| clusters.contains(&own)) {
            return Err(Loss::ReflectionLoop);
        }
        Ok(())
    }

    pub fn import(&mut self, peer: PeerId, update: Update) -> Result<Path, Loss> {
        self.check_path(peer, &update)?;
        let network = self.network();
        let (node, neighbor, settings) =
            (network.peer_node(peer), network.neighbor(peer), self.settings(peer)?);
        let Update { mut attributes, next_hop, router_id, reflection } = update;
        let default = network.speaker(peer).default_local_preference;
        attributes.local_preference =
            attributes.local_preference.or(settings.local_preference).or(Some(default));
        if network.speaker(peer).honours_graceful_shutdown
            && attributes.communities.contains(&Community::GRACEFUL_SHUTDOWN)
        {
            attributes.local_preference = Some(0);
        }
        (attributes.distance, attributes.weight) = (settings.distance, settings.weight);
        let is_foreign = neighbor.peering() == Peering::External;
        if is_foreign {
            attributes.path.insert(0, &neighbor.prepend_received);
        }
        if let Some(site) = settings.site_of_origin {
            attributes.retain_communities(|community| !community.is_site_of_origin());
            attributes.add_communities(&[site.value]);
        }
        let kind = Some(if is_foreign { RouteKind::Ebgp } else { RouteKind::Ibgp });
        let attached = self.attached(peer, next_hop);
        let subject = Subject {
            kind,
            next_hop: Some(next_hop),
            hops: attached.as_ref().map_or(&[], |route| &route.hops),
            from: Some(neighbor.address),
            is_incoming: true,
            igp_metric: attached.as_ref().map(|route| route.metric()),
            ..Subject::new(self.prefix, Protocol::Bgp)
        };
        let keeps_path = neighbor.is_internal() && !network.speaker(peer).prepends_internally;
        let kept_path =
            (keeps_path && !settings.import.policies.is_empty()).then(|| attributes.path.clone());
        let mut evaluation = self.evaluate(node, subject, attributes);
        let decision = evaluation.run(&settings.import);
        self.conclude(node, &mut evaluation);
        decision.map_err(Loss::Import)?;
        if let Some(path) = kept_path {
            evaluation.attributes.path = path;
        }
        let set_next_hop = evaluation.attributes.next_hop.take();
        if next_hop.is_ipv4() != self.prefix.addr().is_ipv4() && set_next_hop.is_none() {
            self.doubt(node, Some(Doubt::unmodelled(neighbor.span, MIXED_FAMILIES)));
        }
        // Our own policy may set any next hop, as for a remotely triggered blackhole.
        let must_attach =
            is_foreign && neighbor.is_single_hop() && !neighbor.accepts_remote_next_hop;
        if must_attach && attached.is_none() && set_next_hop.is_none() && !self.is_detached {
            return Err(Loss::NextHopNotAttached(next_hop));
        }
        let next_hop = match set_next_hop {
            Some(NextHop::Address(address)) => Some(address),
            Some(NextHop::PeerAddress) => Some(neighbor.address),
            Some(NextHop::Discard) => None,
            Some(NextHop::Own) => match self.session(peer) {
                Session::Up { address, .. } => Some(address),
                Session::Down(down) => return Err(Loss::SessionDown(down)),
            },
            Some(NextHop::Unchanged) | None => Some(next_hop),
        };
        let mut path = Path {
            source: Source::Peer(peer),
            kind,
            next_hop,
            router_id,
            reflection,
            changed_by: evaluation.changed_by,
            ..Path::local(Source::Aggregate, evaluation.attributes, neighbor.span)
        };
        self.resolve(peer, &mut path);
        self.set_distance(node, network.speaker(peer), &mut path);
        Ok(path)
    }

    pub(super) fn resolve(&mut self, peer: PeerId, path: &mut Path) {
        let (network, own) = (self.network(), Some(self.id));
        let (node, neighbor) = (network.peer_node(peer), network.neighbor(peer));
        let Some(next_hop) = path.next_hop.filter(|_| self.guesses.is_none()) else { return };
        let through = |route: &_| Resolution::through(route, next_hop, neighbor.span);
        let is_own = |&id| network.node_of(id) == node && self.simulation().topology.is_up(id);
        let attached = self.attached(peer, next_hop);
        path.resolution = if is_link_local(next_hop) {
            attached.as_ref().and_then(through)
        } else if network.owners(next_hop).iter().any(is_own) {
            None
        } else if neighbor.is_single_hop() && attached.is_some() {
            attached.as_ref().and_then(through)
        } else {
            let is_trusted = self.trust == Trust::Transport;
            let found = self.read(node, |reader| {
                let found = reader.search(node, next_hop, own);
                reader.doubt.take_if(|_| is_trusted);
                found
            });
            match found {
                Match::Route(_, route)
                    if route.kind == Some(RouteKind::BgpLocal)
                        && !network.speaker(peer).resolves_through_aggregates =>
                {
                    None
                }
                Match::Route(_, route) => through(&route),
                Match::Own => self.state(node).best_without_bgp().and_then(through),
                Match::Nothing => None,
            }
        };
    }
}
