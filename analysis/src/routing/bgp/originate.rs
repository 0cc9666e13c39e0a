//! Paths that start on a device, or at an external neighbour.

use std::net::{IpAddr, Ipv4Addr};

use cfglint_parser::Span;
use cfglint_parser::model::{Advertises, Bgp, BgpAggregate, NextHop, Peering, Protocol, bits};
use itertools::Itertools;

use super::exchange::{Loss, Update};
use super::{Path, Session, Source};
use crate::ids::NodeId;
use crate::network::Network;
use crate::routing::policy::{Rejection, Subject};
use crate::routing::reader::{Match, Resolution};
use crate::routing::{Announcement, AsPath, Attributes, Inactive, Route, Seed, Solver};

/// Why a route of the routing table does not get into BGP.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unoriginated {
    /// By the policy of the `network` or `redistribute` line at this span.
    Rejected(Span, Rejection),
    NotReadvertised,
}

/// A route of the routing table, on its way into BGP.
fn from_table(bgp: &Bgp, route: &Route, attributes: Attributes) -> Path {
    Path {
        next_hop: route.hops.first().and_then(|hop| hop.via).filter(|_| bgp.keeps_table_next_hop),
        resolution: Some(Resolution { hops: route.hops.clone(), ..Resolution::default() }),
        ..Path::local(Source::Table(route.protocol), attributes, route.span)
    }
}

/// The attributes of a path that `bgp` originates in its own table.
fn fresh(bgp: &Bgp, metric: Option<u32>, tag: u32) -> Attributes {
    let local_preference = Some(bgp.default_local_preference);
    Attributes { metric, tag, weight: bgp.local_weight, local_preference, ..Attributes::default() }
}

impl Announcement {
    pub fn update(&self, network: &Network) -> Update {
        let Announcement { peer, as_path, communities, .. } = self;
        let (neighbor, address) = (network.neighbor(*peer), network.neighbor(*peer).address);
        let mut path = AsPath { sequence: as_path.as_slice().into(), ..AsPath::default() };
        if neighbor.peering() == Peering::Confederate {
            path.members = [neighbor.remote_as.value].into();
        }
        let (metric, local_preference, origin) = (self.med, self.local_preference, self.origin);
        let mut attributes =
            Attributes { path, metric, local_preference, origin, ..Attributes::default() };
        attributes.add_communities(communities);
        // Its router id is unknown, and its address is the best guess.
        let router_id = match address {
            IpAddr::V4(address) => address,
            IpAddr::V6(_) => Ipv4Addr::from(bits(address) as u32),
        };
        Update { attributes, next_hop: address, router_id, reflection: None }
    }
}

impl<'a> Solver<'a> {
    pub(in crate::routing) fn sow_bgp(&mut self, node: NodeId, seed: &Seed) {
        match seed {
            Seed::BgpAggregate(config) => match self.bgp_aggregate(node, config) {
                Some(path) => {
                    let now = self.delay(node, Source::Aggregate, vec![path]);
                    self.state(node).bgp.aggregate = now.into_iter().flatten().next();
                }
                None => self.state(node).inactive.push((config.span, Inactive::NoContributor)),
            },
            Seed::BgpDefault(peer) => self.send(*peer, &[]),
            Seed::Announced(announcement) if !self.is_mute => {
                let received = self.announced(announcement).ok();
                self.receive(announcement.peer, received.into_iter().collect());
            }
            _ => {}
        }
    }

    /// The path that an external neighbour's announcement becomes.
    pub fn announced(&mut self, announcement: &Announcement) -> Result<Path, Loss> {
        if let Session::Down(down) = self.session(announcement.peer) {
            return Err(Loss::SessionDown(down));
        }
        self.import(announcement.peer, announcement.update(self.network()))
    }

    /// The best paths inside an aggregate that count towards it.
    pub(super) fn contributing_paths(
        &mut self,
        node: NodeId,
        config: &BgpAggregate,
    ) -> Vec<&'a Attributes> {
        let plan = self.simulation().plan;
        let contribution = |id| {
            let attributes =
                self.read(node, |reader| reader.table(node, id))?.contribution(node)?;
            let subject = Subject::new(plan.prefix(id), Protocol::Bgp);
            let counts = |test| self.passes(node, subject, attributes, test);
            config.contributors.as_ref().is_none_or(counts).then_some(attributes)
        };
        plan.inside(config.prefix).filter_map(contribution).collect()
    }

    pub(in crate::routing) fn bgp_aggregate(
        &mut self,
        node: NodeId,
        config: &BgpAggregate,
    ) -> Option<Path> {
        let contributors = self.contributing_paths(node, config);
        contributors.first()?;
        self.aggregate_path(node, config, contributors)
    }

    /// The path that an active aggregate makes of its contributors.
    pub fn aggregate_path(
        &mut self,
        node: NodeId,
        config: &BgpAggregate,
        contributors: Vec<&Attributes>,
    ) -> Option<Path> {
        let mut attributes = fresh(self.network().vrf(node).bgp.as_ref()?, None, 0);
        attributes.distance = config.distance;
        if config.as_set {
            attributes.path =
                AsPath::aggregate(&contributors.iter().map(|c| &c.path).collect_vec());
            for contributor in contributors {
                attributes.origin = attributes.origin.max(contributor.origin);
                attributes.add_communities(&contributor.communities);
            }
        }
        let subject = Subject::new(self.prefix, Protocol::Bgp);
        let attributes =
            self.filtered(node, subject, &attributes, &config.attributes).unwrap_or(attributes);
        Some(self.with_set_next_hop(node, Path::local(Source::Aggregate, attributes, config.span)))
    }

    /// Gives a path that starts on `node` the next hop that its policy has set, as a trigger for a
    /// remote blackhole does. The path counts only while that address can be reached.
    fn with_set_next_hop(&mut self, node: NodeId, mut path: Path) -> Path {
        let Some(NextHop::Address(address)) = path.attributes.next_hop.take() else { return path };
        let own = Some(self.id);
        let found = self.read(node, |reader| reader.search(node, address, own));
        let resolution = path.resolution.filter(|_| !matches!(found, Match::Nothing));
        Path { next_hop: Some(address), resolution, ..path }
    }

    /// What each `network` and `redistribute` line of `node` makes of `route`.
    pub fn originate(
        &mut self,
        node: NodeId,
        bgp: &Bgp,
        route: &Route,
    ) -> Vec<Result<Path, Unoriginated>> {
        if bgp.advertises == Advertises::ActiveRoute {
            let attributes = Attributes {
                local_preference: route
                    .attributes
                    .local_preference
                    .or(Some(bgp.default_local_preference)),
                next_hop: None,
                ..route.attributes.clone()
            };
            let path = Path { kind: route.kind, ..from_table(bgp, route, attributes) };
            return vec![if route.readvertise {
                Ok(path)
            } else {
                Err(Unoriginated::NotReadvertised)
            }];
        }
        let start = fresh(bgp, Some(route.metric()), route.attributes.tag);
        let mut results = Vec::new();
        for (owner, seed) in self.simulation().plan.seeds(self.id) {
            if let Seed::BgpNetwork(config) = seed
                && *owner == node
            {
                let subject = Subject::of(self.prefix, route);
                let metric = start.metric.filter(|_| config.takes_metric);
                let start = Attributes { metric, ..start.clone() };
                let mut result = self.filtered(node, subject, &start, &config.policy);
                if let Some(attributes) = result.as_mut().ok().filter(|_| !bgp.prepends_internally)
                {
                    attributes.path = start.path;
                }
                results.push((config.span, result));
            }
        }
        for rule in &bgp.redistribute {
            results.extend(
                self.redistribute(node, rule, route, start.clone()).map(|r| (rule.span, r)),
            );
        }
        let path = |(span, result): (_, Result<_, _>)| {
            let attributes = result.map_err(|rejection| Unoriginated::Rejected(span, rejection))?;
            Ok(self.with_set_next_hop(node, Path { span, ..from_table(bgp, route, attributes) }))
        };
        results.into_iter().map(path).collect()
    }
}
