//! An assertion about routes, as a question for the engines.

use cfglint_parser::intent::{Failures, Glob, IntentError, Neighbors, Predicate};
use cfglint_parser::model::{CommunityPattern, Test};
use cfglint_parser::{Span, Spanned};
use ipnet::IpNet;
use itertools::Itertools;

use super::{Bound, Scope, most};
use crate::ids::{DeviceId, NodeId, PeerId};
use crate::network::{Budget, Network, overlap};
use crate::verify::Task;
use crate::verify::routes::{Claim, History, Place, Prefixes, RouteQuery, Wording};

/// One for each device, or one for none.
type Tasks = Vec<(Option<DeviceId>, Task)>;

fn not(claim: Claim) -> Claim {
    Claim::Not(Box::new(claim))
}

/// A line of `node` gives it a route for a part of `prefix`. A default route says nothing of that.
fn has_own_route(network: &Network, node: NodeId, prefix: IpNet) -> bool {
    let vrf = network.vrf(node);
    let in_bgp = vrf.bgp.iter().flat_map(|bgp| {
        let networks = bgp.networks.iter().map(|own| own.prefix);
        networks.chain(bgp.aggregates.iter().map(|own| own.prefix))
    });
    let statics = vrf.statics.iter().map(|own| own.prefix);
    let aggregates = vrf.aggregates.iter().map(|own| own.prefix);
    itertools::chain!(network.subnets_of(node), statics, aggregates, in_bgp)
        .any(|own| own.prefix_len() > 0 && overlap(own, prefix))
}

impl Scope<'_> {
    pub fn claim(&self, predicate: &Predicate) -> Bound<Claim> {
        let all = |parts: &[Predicate]| parts.iter().map(|part| self.claim(part)).try_collect();
        let history =
            |of: fn(_) -> History, glob: &Glob| Ok(Claim::History(of(self.matching(glob)?)));
        Ok(match predicate {
            Predicate::True => Claim::All(Vec::new()),
            Predicate::Present => Claim::Test(Test::ALWAYS),
            Predicate::Absent => not(Claim::Test(Test::ALWAYS)),
            Predicate::Prefix(pattern) => Claim::Test(Test::Prefix(pattern.clone())),
            Predicate::Community(own) => Claim::Test(Test::Community(CommunityPattern::Is(*own))),
            Predicate::AsPath(pattern) => Claim::Test(Test::AsPath(pattern.clone())),
            Predicate::Compare(quantity, how, to) => Claim::compared(*quantity, *how, *to),
            Predicate::Distance(_, Spanned { span, .. }) => {
                let (message, help) =
                    ("only an `interface` statement can use `distance`", "write a number");
                return Err(IntentError {
                    span: *span,
                    message: message.into(),
                    help: Some(help.into()),
                });
            }
            Predicate::Protocol(protocol) => Claim::Test(Test::Protocol(*protocol)),
            Predicate::Origin(glob) => return history(History::Origin, glob),
            Predicate::Through(glob) => return history(History::Through, glob),
            Predicate::External => Claim::History(History::External),
            Predicate::Not(inner) => not(self.claim(inner)?),
            Predicate::And(parts) => Claim::All(all(parts)?),
            Predicate::Or(parts) => Claim::Any(all(parts)?),
            Predicate::Implies(premise, conclusion) => {
                Claim::Any(vec![not(self.claim(premise)?), self.claim(conclusion)?])
            }
        })
    }

    pub(super) fn route(
        &self,
        prefix: IpNet,
        predicate: &Predicate,
        failures: Failures,
    ) -> Bound<Task> {
        let tables = self.devices.iter().map(|&device| Place::Table(self.network.node(device, 0)));
        let (places, mut local) = (tables.collect_vec(), self.network.local_route_doubts(prefix));
        let local = local.find(|(node, _)| places.contains(&Place::Table(*node)));
        Ok(Task::Routes(Box::new(RouteQuery {
            wording: Wording::Route,
            places,
            prefixes: Prefixes::Exactly(prefix),
            claim: self.claim(predicate)?,
            budget: Budget { links: most(failures, usize::MAX), devices: 0 },
            unseen: local.map(|(_, doubt)| doubt),
        })))
    }

    /// It covers the default VRF, and those of a name in which the prefix is at home on any device.
    pub(super) fn no_hijack(&self, prefix: IpNet) -> Task {
        let network = self.network;
        let homes = network.nodes().filter(|&node| has_own_route(network, node, prefix));
        let homes = homes.map(|node| &network.vrf(node).name).unique().collect_vec();
        let is_covered = |&node: &NodeId| {
            network.vrf_index(node) == 0
                || homes.is_empty()
                || homes.contains(&&network.vrf(node).name)
        };
        let nodes = self.devices.iter().flat_map(|&own| network.siblings(network.node(own, 0)));
        Task::Routes(Box::new(RouteQuery {
            wording: Wording::NoHijack,
            places: nodes.filter(is_covered).map(Place::Table).collect(),
            prefixes: Prefixes::Within(prefix),
            claim: not(Claim::History(History::External)),
            budget: Budget::default(),
            unseen: None,
        }))
    }

    pub(super) fn export(&self, to: &Spanned<Neighbors>, predicate: &Predicate) -> Bound<Tasks> {
        let (sessions, claim) = (self.sessions(to)?, self.claim(predicate)?);
        Ok(self.by_device(Wording::Export, &to.value, &sessions, |_| claim.clone()))
    }

    /// What the neighbours learn from each other is their own affair, so their sessions are no ways in.
    pub(super) fn no_transit(
        &self,
        statement: Span,
        between: Option<&Spanned<Neighbors>>,
    ) -> Bound<Tasks> {
        let (network, external) = (self.network, Spanned::new(Neighbors::External, statement));
        let between = between.unwrap_or(&external);
        let (sessions, all) = (self.sessions(between)?, self.all_sessions(between)?);
        let far_ends = |peers: &[PeerId]| {
            peers.iter().flat_map(|&peer| network.far_devices(peer)).sorted().dedup().collect_vec()
        };
        let named = far_ends(&all);
        let claim = |own: &[PeerId]| {
            // A group's name means something else on each router.
            let by_group = matches!(between.value, Neighbors::Group(_)).then(|| far_ends(own));
            let members = by_group.as_ref().unwrap_or(&named);
            let is_way_in = |peer: &PeerId| {
                own.contains(peer) || members.binary_search(&network.peer_device(*peer)).is_err()
            };
            not(Claim::History(History::FromAnother(
                all.iter().copied().filter(is_way_in).collect(),
            )))
        };
        Ok(self.by_device(Wording::NoTransit, &between.value, &sessions, claim))
    }

    fn by_device(
        &self,
        wording: Wording,
        neighbors: &Neighbors,
        sessions: &[PeerId],
        claim: impl Fn(&[PeerId]) -> Claim,
    ) -> Tasks {
        let network = self.network;
        let mut callers = network.routers.indices().filter_map(|id| self.unseen(id, neighbors));
        // A caller is a way in for the routes of other devices too.
        let way_in = callers.next().filter(|_| wording == Wording::NoTransit);
        let task = |own: &[PeerId], unseen| {
            Task::Routes(Box::new(RouteQuery {
                wording,
                places: own.iter().copied().map(Place::Session).collect(),
                prefixes: Prefixes::Any,
                claim: claim(own),
                budget: Budget::default(),
                unseen,
            }))
        };
        let each = self.devices.iter().filter_map(|&device| {
            let from = sessions.partition_point(|&peer| network.peer_device(peer) < device);
            let to = sessions.partition_point(|&peer| network.peer_device(peer) <= device);
            let unseen = self.unseen(device, neighbors);
            (from < to || unseen.is_some())
                .then(|| (Some(device), task(&sessions[from..to], unseen.or(way_in))))
        });
        let tasks = each.collect_vec();
        if tasks.is_empty() { vec![(None, task(&[], None))] } else { tasks }
    }
}
