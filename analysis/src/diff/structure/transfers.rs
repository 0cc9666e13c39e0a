//! Where a prefix could get into a protocol from outside it, in any scenario.

use cfglint_parser::model::{
    Action, Advertises, Attribute, Chain, Clause, Device, Family, Otherwise, OwnDefault, Protocol,
    Redistribution, Test,
};
use ipnet::IpNet;
use itertools::{Itertools, iproduct};

use super::policy::{changes_metric, has_call};
use crate::diff::Version;
use crate::ids::NodeId;
use crate::routing::Seed;
use crate::routing::policy::Forecast;

static ACCEPTS_ALL: Chain = Chain { policies: Vec::new(), otherwise: Otherwise::Accept };

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Transfer {
    pub node: NodeId,
    /// `None` for a route that the protocol makes up, or that comes from outside the network.
    pub from: Option<Protocol>,
    pub into: Protocol,
    /// The metric that it starts with, if that is a constant.
    pub metric: Option<u32>,
}

/// A line that takes routes from a node's table.
struct Intake<'a> {
    node: NodeId,
    into: Protocol,
    offered: Option<&'a Test>,
    /// The protocol that it takes routes from, if it names a process.
    source: Option<Protocol>,
    policy: &'a Chain,
    metric: Option<u32>,
}

pub(super) struct Transfers<'a> {
    version: Version<'a>,
    intakes: Vec<Intake<'a>>,
}

/// The metric that these changes and this policy leave every route with.
fn constant(device: &Device, actions: &[Action], policy: &Chain) -> Option<u32> {
    let mut clauses = policy.policies.iter().flat_map(|own| &device.policies[own.value].clauses);
    let interferes =
        |own: &Clause| own.actions.iter().any(changes_metric) || own.tests.iter().any(has_call);
    match actions.iter().rfind(|action| changes_metric(action))? {
        Action::Set(Attribute::Metric, metric) if !clauses.any(interferes) => Some(*metric),
        _ => None,
    }
}

impl<'a> Transfers<'a> {
    pub fn new(version: Version<'a>) -> Self {
        let (network, mut intakes) = (version.network, Vec::new());
        for node in network.nodes() {
            let (vrf, device) = (network.vrf(node), &network.router(node).config);
            let levels = vrf.isis.iter().flat_map(|isis| isis.levels.iter().flatten());
            let rules = (vrf.ospf.iter().map(|own| (Protocol::Ospf, &own.redistribute)))
                .chain(levels.map(|own| (Protocol::Isis, &own.redistribute)))
                .chain(vrf.vectors.iter().map(|own| (own.protocol(), &own.redistribute)))
                .chain(vrf.bgp.iter().map(|own| (Protocol::Bgp, &own.redistribute)));
            for (into, rules) in rules {
                intakes.extend(rules.iter().map(
                    |Redistribution { offered, process, defaults, policy, .. }| {
                        let (source, metric) = (
                            process.as_ref().map(|own| own.protocol),
                            constant(device, defaults, policy),
                        );
                        Intake { node, into, offered: Some(offered), source, policy, metric }
                    },
                ));
            }
            if vrf.bgp.as_ref().is_some_and(|bgp| bgp.advertises == Advertises::ActiveRoute) {
                let inside = network.audiences[node].inside.iter();
                let families = inside.flat_map(|&peer| &network.neighbor(peer).families);
                let chains = families.flat_map(|own| own.unsuppress.iter().chain([&own.export]));
                let leaks = iproduct!(0..device.vrfs.len(), [Family::V4, Family::V6]).any(
                    |(to, family)| device.bgp_leak(network.vrf_index(node), to, family).is_some(),
                );
                let chains = chains.chain(leaks.then_some(&ACCEPTS_ALL));
                let key = |chain: &&Chain| {
                    (
                        chain.policies.iter().map(|own| own.value).collect_vec(),
                        chain.otherwise as u8,
                    )
                };
                intakes.extend(chains.unique_by(key).map(|policy| Intake {
                    node,
                    into: Protocol::Bgp,
                    offered: None,
                    source: None,
                    policy,
                    metric: None,
                }));
            }
        }
        Transfers { version, intakes }
    }

    pub fn of(&self, prefix: IpNet) -> Vec<Transfer> {
        let Version { network, plan, .. } = self.version;
        let Some(id) = plan.id(prefix) else { return Vec::new() };
        let (mut local, mut carriers, mut transfers) = (Vec::new(), Vec::new(), Vec::new());
        for &(node, ref seed) in plan.seeds(id) {
            let made_up = |into| Transfer { node, from: None, into, metric: None };
            match seed {
                Seed::Connected { .. } => local.push((network.device(node), Protocol::Connected)),
                Seed::Local(_) => local.push((network.device(node), Protocol::Local)),
                Seed::Static(_) => local.push((network.device(node), Protocol::Static)),
                Seed::Aggregate(_) => local.push((network.device(node), Protocol::Aggregate)),
                Seed::OspfInterface { .. } | Seed::OspfRange { .. } => {
                    carriers.push(Protocol::Ospf)
                }
                Seed::IsisInterface(..) => carriers.push(Protocol::Isis),
                Seed::VectorInterface(process, _) => {
                    carriers.push(network.vector(*process).protocol())
                }
                Seed::Derived => transfers.extend(self.derived(node, prefix)),
                Seed::BgpAggregate(_)
                | Seed::BgpDefault(_)
                | Seed::Announced(_)
                | Seed::Unmodelled(_) => transfers.push(made_up(Protocol::Bgp)),
                Seed::BgpNetwork(_) => {}
            }
            let own =
                network.vrf(node).vectors.iter().filter(|own| own.own_statics.contains(&prefix));
            carriers.extend(own.map(|vector| vector.protocol()));
        }
        let networks =
            plan.seeds(id).iter().filter(|(_, seed)| matches!(seed, Seed::BgpNetwork(_)));
        let networks = networks.map(|&(node, _)| Intake {
            node,
            into: Protocol::Bgp,
            offered: None,
            source: None,
            policy: &ACCEPTS_ALL,
            metric: None,
        });
        let networks = networks.collect_vec();
        loop {
            carriers = carriers
                .into_iter()
                .chain(transfers.iter().map(|own| own.into))
                .sorted()
                .dedup()
                .collect();
            for intake @ &Intake { node, into, metric, .. } in self.intakes.iter().chain(&networks)
            {
                let own = local.iter().filter(|(device, _)| *device == network.device(node));
                let learned =
                    carriers.iter().copied().filter(|&from| self.may_learn(node, from, into));
                for from in own.map(|(_, protocol)| *protocol).chain(learned) {
                    let transfer = Transfer { node, from: Some(from), into, metric };
                    if !transfers.contains(&transfer) && self.takes(intake, prefix, from) {
                        transfers.push(transfer);
                    }
                }
            }
            if transfers.iter().all(|own| carriers.contains(&own.into)) {
                return transfers;
            }
        }
    }

    /// The node could have a route of `from` that a process of `into` does not count as its own.
    fn may_learn(&self, node: NodeId, from: Protocol, into: Protocol) -> bool {
        let network = self.version.network;
        let vrf = network.vrf(node);
        let count = network.processes_of(node).filter(|&id| network.process(id).protocol == from);
        let count =
            count.map(|id| network.process(id).family).counts().into_values().max().unwrap_or(0);
        let has_two_levels = vrf.isis.iter().any(|isis| {
            isis.levels.iter().all(Option::is_some)
                && isis.interfaces.iter().any(|own| own.levels[0].is_some())
        });
        match from {
            Protocol::Bgp => into != Protocol::Bgp && (vrf.bgp.is_some() || !vrf.leaks.is_empty()),
            _ if !vrf.leaks.is_empty() || from == Protocol::Isis && has_two_levels => true,
            _ => count > usize::from(from == into),
        }
    }

    fn takes(&self, intake: &Intake, prefix: IpNet, from: Protocol) -> bool {
        let device = &self.version.network.router(intake.node).config;
        // The subnets that a process runs on may count as its routes.
        let seen_as = intake.source.filter(|_| from == Protocol::Connected).unwrap_or(from);
        let forecast = Forecast::new(prefix, seen_as);
        intake.source.is_none_or(|source| source == seen_as)
            && intake.offered.is_none_or(|test| forecast.answer(test) != Some(false))
            && forecast.may_accept(device, intake.policy)
    }

    /// The summaries and default routes that a node's processes may make up.
    fn derived(&self, node: NodeId, prefix: IpNet) -> Vec<Transfer> {
        let network = self.version.network;
        let (vrf, device) = (network.vrf(node), &network.router(node).config);
        let is_default = prefix.prefix_len() == 0;
        let of = |default: &OwnDefault| constant(device, &default.attributes, &default.policy);
        let mut made = vrf.vectors.iter().map(|own| (own.protocol(), None)).collect_vec();
        for ospf in &vrf.ospf {
            let ranges =
                ospf.areas.iter().flat_map(|area| &area.nssa.ranges).chain(&ospf.summaries);
            made.extend(ranges.filter(|own| own.prefix == prefix).map(|_| (Protocol::Ospf, None)));
            let defaults =
                ospf.areas.iter().flat_map(|area| &area.nssa.default).chain(&ospf.always_default);
            let stubs = ospf.areas.iter().filter_map(|area| area.default_cost.map(Some));
            made.extend(
                defaults
                    .map(of)
                    .chain(stubs)
                    .filter(|_| is_default)
                    .map(|cost| (Protocol::Ospf, cost)),
            );
        }
        for isis in &vrf.isis {
            let levels = || isis.levels.iter().flatten();
            let summaries =
                levels().flat_map(|own| &own.summaries).filter(|own| own.prefix == prefix);
            made.extend(summaries.map(|_| (Protocol::Isis, None)));
            let defaults = levels().flat_map(|own| &own.always_default).map(|(_, own)| of(own));
            let attached = (levels().count() > 1).then_some(Some(0));
            made.extend(
                defaults.chain(attached).filter(|_| is_default).map(|cost| (Protocol::Isis, cost)),
            );
        }
        made.into_iter().map(|(into, metric)| Transfer { node, from: None, into, metric }).collect()
    }
}
