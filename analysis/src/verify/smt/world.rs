//! What all questions about one network share.

use std::net::IpAddr;

use cfglint_parser::model::{
    Action, Attribute, Bgp, Device, Level, NextHop, NextHopRule, Protocol, Redistribution,
    Substitute, Test,
};
use ipnet::IpNet;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::baseline::{Simulated, simulate};
use super::exposure::Openings;
use crate::ids::{DeviceId, NodeId, PrefixId, ProcessId};
use crate::network::Network;
use crate::routing::Plan;
use crate::routing::bgp::Intake;
use crate::routing::policy::Forecast;
use crate::routing::vector::sends_classful;
use crate::symbolic::Vocabulary;
use crate::verify::routes::{Assumptions, Claim};

/// What the external neighbours send.
#[derive(Clone, Copy)]
pub(crate) enum Outside<'n> {
    /// The announcements of the plan, and nothing else.
    Planned,
    /// Anything that these allow. The plan has no announcements.
    Anything(&'n Assumptions),
}

pub(crate) struct World<'n> {
    pub network: &'n Network,
    pub plan: &'n Plan,
    pub outside: Outside<'n>,
    pub has_outside: bool,
    pub has_confederation: bool,
    pub vocabulary: Vocabulary,
    /// Each address that could be a path's next hop, sorted.
    pub next_hops: Vec<IpAddr>,
    /// Those that policies set.
    pub(super) set_next_hops: Vec<IpAddr>,
    /// Some next hop may have to be looked up in a routing table.
    pub(super) has_remote_next_hops: bool,
    /// An interior protocol takes routes that BGP may bring or displace.
    pub(super) redistributes: bool,
    /// An interior protocol takes any routes from the routing table.
    pub takes_interior_routes: bool,
    /// Some BGP speaker may prefer a path to one that is no longer.
    pub has_preferences: bool,
    /// The nodes whose AS is in a path only if they put it there, or an external neighbour did.
    pub(super) sole_speakers: FxHashSet<NodeId>,
    /// The devices with a policy that changes a route's distance.
    pub(super) distance_setters: FxHashSet<DeviceId>,
    pub(super) openings: Openings,
    /// With nothing failed, for several searches.
    pub(super) intact: Option<Simulated<'n>>,
}

fn each_action<'d>(actions: &'d [Action], all: &mut Vec<&'d Action>) {
    for action in actions {
        all.push(action);
        if let Action::When(_, inner) = action {
            each_action(inner, all);
        }
    }
}

fn actions_of(device: &Device) -> Vec<&Action> {
    let clauses = device.policies.iter().flat_map(|policy| &policy.clauses);
    let on_routes = device.vrfs.iter().flat_map(|vrf| {
        let neighbors = vrf.bgp.iter().flat_map(|bgp| &bgp.neighbors).flat_map(|it| &it.families);
        let defaults = neighbors.flat_map(|it| &it.default_originate).map(|it| &it.attributes);
        let rules = vrf.bgp.iter().flat_map(|bgp| &bgp.redistribute).map(|rule| &rule.defaults);
        let statics = vrf.statics.iter().map(|route| &route.attributes);
        statics
            .chain(vrf.aggregates.iter().map(|route| &route.attributes))
            .chain(defaults)
            .chain(rules)
    });
    let mut all = Vec::new();
    clauses
        .map(|clause| &clause.actions)
        .chain(on_routes)
        .for_each(|own| each_action(own, &mut all));
    all
}

/// The rules by which `process` takes routes from its table, each with its level.
pub(super) fn rules_of(
    network: &Network,
    process: ProcessId,
) -> Vec<(Option<Level>, &[Redistribution])> {
    let all = match process {
        ProcessId::Ospf(id) => vec![(None, &network.ospf(id).redistribute[..])],
        ProcessId::Vector(id) => vec![(None, &network.vector(id).redistribute[..])],
        ProcessId::Isis(id) => {
            let levels = Level::BOTH.into_iter().zip(&network.isis(id).levels);
            levels
                .filter_map(|(level, own)| Some((Some(level), &own.as_ref()?.redistribute[..])))
                .collect()
        }
    };
    all.into_iter().filter(|(_, rules)| !rules.is_empty()).collect()
}

impl<'n> World<'n> {
    /// As the field, without the cost of the rest.
    pub fn has_preferences(network: &Network) -> bool {
        let actions = network.routers.iter().flat_map(|router| actions_of(&router.config));
        has_preferences(network, &actions.collect_vec())
    }

    /// What the interior protocols of `node` take from its routing table, for `prefix`.
    pub(super) fn intake(&self, node: NodeId, prefix: IpNet) -> Intake {
        let rules = self.network.processes_of(node).flat_map(|id| rules_of(self.network, id));
        let each = rules.flat_map(|(_, rules)| rules).map(|rule| {
            let may_take =
                |protocol| Forecast { prefix, protocol }.answer(&rule.offered) != Some(false);
            let mut from_bgp = [Protocol::Bgp, Protocol::Aggregate].into_iter().map(Some);
            match may_take(None) {
                true if rule.process.is_none() && from_bgp.any(may_take) => Intake::Any,
                true => Intake::Others,
                false => Intake::Nothing,
            }
        });
        each.max().unwrap_or(Intake::Nothing)
    }

    /// Some neighbour may send what the plan does not have.
    pub(super) fn is_open(&self) -> bool {
        self.has_outside && matches!(self.outside, Outside::Anything(_))
    }

    /// The nodes whose RIP may sum an announced prefix up as its classful network, which is then in
    /// no plan. EIGRP does so only for the networks that a router is on.
    pub(super) fn classful_senders(&self) -> impl Iterator<Item = NodeId> {
        let (network, applies) = (self.network, self.is_open() && self.redistributes);
        let sums_up = move |&id: &_| {
            let vector = network.vector(id);
            applies && vector.protocol() == Protocol::Rip && sends_classful(vector)
        };
        network.vectors.all().filter(sums_up).map(move |id| network.process_node(id))
    }

    /// Simulates once what the searches about these prefixes would each simulate.
    pub fn prepare(&mut self, prefixes: &[PrefixId]) {
        self.intact = Some(simulate(self, &[], prefixes));
    }

    /// `claims` are all that will be asked, besides the assumptions.
    pub fn new<'c>(
        network: &'n Network,
        plan: &'n Plan,
        outside: Outside<'n>,
        claims: impl IntoIterator<Item = &'c Claim>,
    ) -> Self {
        let mut parts = claims.into_iter().flat_map(Claim::parts).cloned().collect_vec();
        if let Outside::Anything(assumptions) = outside {
            parts.extend(assumptions.all.iter().flat_map(|(.., claim)| claim.parts()).cloned());
        }
        let tests: Vec<&Test> = parts
            .iter()
            .filter_map(|part| if let Claim::Test(test) = part { Some(test) } else { None })
            .collect();
        let devices = || network.routers.iter().map(|router| &router.config);
        let actions = devices().flat_map(actions_of).collect_vec();
        let set = actions.iter().filter_map(|action| match action {
            Action::SetNextHop(NextHop::Address(address)) => Some(*address),
            _ => None,
        });
        let neighbors = || network.peers().map(|peer| network.neighbor(peer));
        let statics = network.nodes().flat_map(|node| &network.vrf(node).statics);
        let given = neighbors()
            .map(|neighbor| neighbor.address)
            .chain(statics.filter_map(|route| route.target.next_hop()));
        let keeps = |rule| rule == NextHopRule::Unchanged;
        let processes = || network.nodes().flat_map(|node| network.processes_of(node));
        let takers = || processes().filter(|&id| !rules_of(network, id).is_empty());
        let speaks = |node| network.vrf(node).bgp.is_some();
        World {
            network,
            plan,
            outside,
            has_outside: network.has_external_neighbors(),
            has_confederation: neighbors().any(|own| own.is_confederate),
            vocabulary: Vocabulary::new(devices(), tests),
            set_next_hops: set.clone().collect(),
            next_hops: given.chain(set).chain(network.owned_addresses()).sorted().dedup().collect(),
            has_remote_next_hops: actions
                .iter()
                .any(|action| matches!(action, Action::SetNextHop(_)))
                || network.peers().any(|peer| !network.keeps_to_link(peer))
                || neighbors().any(|own| {
                    !own.is_single_hop()
                        || own.is_confederate
                        || own.families.iter().any(|it| keeps(it.next_hop))
                }),
            redistributes: takers()
                .any(|id| network.siblings(network.process_node(id)).any(speaks)),
            takes_interior_routes: takers().next().is_some(),
            has_preferences: has_preferences(network, &actions),
            sole_speakers: sole_speakers(network, &actions),
            distance_setters: network
                .routers
                .iter_enumerated()
                .filter(|(_, router)| sets_distances(&router.config))
                .map(|(id, _)| id)
                .collect(),
            openings: Openings::default(),
            intact: None,
        }
    }
}

fn has_preferences(network: &Network, actions: &[&Action]) -> bool {
    let reorders = |action: &&Action| match action {
        Action::Set(attribute, _) | Action::Add(attribute, _) => *attribute != Attribute::Tag,
        Action::WeighMetric { .. } | Action::ReplaceAses(..) | Action::Unknown(_) => true,
        _ => false,
    };
    let is_partial = |bgp: &Bgp| {
        let mut settings = bgp.neighbors.iter().flat_map(|own| &own.families);
        let defaults = || {
            network
                .nodes()
                .filter_map(|node| Some(network.vrf(node).bgp.as_ref()?.default_local_preference))
        };
        bgp.best_path.ignore_as_path
            || bgp.default_local_preference != 100 && !defaults().all_equal()
            || bgp.neighbors.iter().any(|own| own.is_confederate)
            || bgp.families.iter().any(|own| !own.distances.is_empty())
            || settings.any(|own| {
                own.weight > 0
                    || own.local_preference.is_some_and(|own| own != 100)
                    || own.client_of_cluster.is_some()
                    || own.removes_private.is_some()
            })
    };
    actions.iter().any(reorders)
        || network.nodes().filter_map(|node| network.vrf(node).bgp.as_ref()).any(is_partial)
}

fn sets_distances(device: &Device) -> bool {
    let mut all = Vec::new();
    device
        .policies
        .iter()
        .flat_map(|policy| &policy.clauses)
        .for_each(|clause| each_action(&clause.actions, &mut all));
    all.iter().any(|action| {
        matches!(action, Action::Set(Attribute::Distance, _) | Action::Add(Attribute::Distance, _))
    })
}

fn sole_speakers(network: &Network, actions: &[&Action]) -> FxHashSet<NodeId> {
    let systems = |node| {
        let neighbors = network.peers_of(node).map(|peer| network.neighbor(peer));
        let each = neighbors.flat_map(|own| {
            let lists = [&own.own_systems[..], &own.prepend_sent, &own.prepend_received];
            lists
                .into_iter()
                .flatten()
                .copied()
                .chain([own.local_as])
                .chain(own.prepend_relayed)
                .chain(own.prepend_transit)
        });
        each.unique().collect_vec()
    };
    let written = actions.iter().flat_map(|action| match action {
        Action::Prepend(numbers) | Action::PrependOutermost(numbers) => &numbers[..],
        Action::ReplaceAses(_, Substitute::As(asn)) => std::slice::from_ref(asn),
        _ => &[],
    });
    let users = network.nodes().flat_map(systems).chain(written.copied()).counts();
    // An aggregate's path has the ASes of other prefixes' routes.
    let is_plain = network.nodes().map(|node| network.vrf(node)).all(|vrf| {
        vrf.aggregates.iter().all(|own| !own.inherits_path)
            && vrf.bgp.iter().flat_map(|bgp| &bgp.aggregates).all(|own| !own.as_set)
    });
    let is_sole = |&node: &NodeId| {
        let makes_defaults = network
            .peers_of(node)
            .flat_map(|peer| &network.neighbor(peer).families)
            .any(|it| it.default_originate.is_some());
        is_plain && !makes_defaults && systems(node).iter().all(|asn| users[asn] == 1)
    };
    network.nodes().filter(is_sole).collect()
}
