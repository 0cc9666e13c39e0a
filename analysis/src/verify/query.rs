//! A question about packets, and what counts as breaking it.

use std::ops::RangeInclusive;

use cfglint_parser::intent::Traffic;
use cfglint_parser::model::{Family, bits};
use ipnet::IpNet;
use itertools::Itertools;

use crate::forwarding::{Fate, Start, Trace, Walk, hosts};
use crate::ids::{DeviceId, PrefixId};
use crate::network::{Budget, Doubt, Network};
use crate::routing::Plan;

pub(crate) enum Property {
    Reachable,
    Blocked,
    NoBlackhole,
    LoopFree,
    /// The sorted devices that each `via` names.
    Waypoint(Vec<Vec<DeviceId>>),
    /// The most router-to-router hops.
    Bounded(usize),
    EqualLength,
    /// Each path, as the sorted devices that each of its names matches.
    Prefer(Vec<Vec<Vec<DeviceId>>>),
    Consistent,
    /// The other flow. Its property and budget are not used.
    Disjoint(Box<Query>),
}

pub(crate) struct Query {
    pub property: Property,
    pub starts: Vec<Start>,
    /// The source as a message names it, unless that is the device or interface of the start.
    pub source_name: Option<String>,
    pub destination: IpNet,
    pub traffic: Traffic,
    pub budget: Budget,
}

pub(super) enum Judgement<'t, 'a> {
    Holds,
    Fails(Walk<'t, 'a>),
    Doubtful(Doubt),
}

impl Query {
    pub(super) fn family(&self) -> Family {
        Family::of(self.destination.addr())
    }

    /// Those whose routes its packets could follow.
    pub(super) fn prefixes(&self, plan: &Plan) -> Vec<PrefixId> {
        let mut prefixes = plan.overlapping(self.destination).collect_vec();
        if let Property::Disjoint(other) = &self.property {
            prefixes.extend(other.prefixes(plan));
        }
        prefixes
    }

    /// The destination's hosts, in ranges that no routing table tells apart, the largest first.
    pub(super) fn classes(&self, network: &Network, plan: &Plan) -> Vec<RangeInclusive<u128>> {
        let routed = plan.inside(self.destination).map(|id| plan.prefix(id));
        let others = network.owned_addresses().map(IpNet::from).chain(network.gaps.boundaries());
        let prefixes = routed.chain(others.filter(|prefix| self.destination.contains(prefix)));
        let cuts =
            prefixes.flat_map(|p| [bits(p.network()), bits(p.broadcast()).saturating_add(1)]);
        let nodes = self.starts.iter().map(|start| start.entry.node(network)).collect_vec();
        let classes = hosts(network, self.destination, &nodes).cut(&cuts.sorted().collect_vec());
        // Subnets of the network make better counterexamples than the space between them.
        let is_ours = |range: &RangeInclusive<u128>| {
            plan.home(self.family().address(*range.start())).is_some()
        };
        classes
            .ranges()
            .sorted_by_cached_key(|r| std::cmp::Reverse((is_ours(r), r.end() - r.start())))
            .collect()
    }

    /// A walk refutes the property only if nothing along it is in doubt, and a trace upholds it
    /// only if nothing in any branch is.
    pub(super) fn judge<'t, 'a>(&self, plan: &Plan, trace: &'t Trace<'a>) -> Judgement<'t, 'a> {
        let (first, to) = (&trace.steps[0], trace.packet.destination);
        let breaks = |fate: Fate| match self.property {
            Property::Reachable => !fate.is_delivery(plan, to),
            Property::Blocked => fate.is_delivery(plan, to),
            Property::LoopFree => fate == Fate::Loop,
            Property::NoBlackhole => {
                first.route.is_some()
                    && !fate.is_delivery(plan, to)
                    && !matches!(fate, Fate::EntryDown(_))
            }
            _ => true,
        };
        if let Some(doubt) =
            first.route_doubt.filter(|_| matches!(self.property, Property::NoBlackhole))
        {
            return Judgement::Doubtful(doubt);
        }
        if let Some(walk) = trace.search(breaks, |branch| branch.doubt.is_none()) {
            return Judgement::Fails(walk);
        }
        let mut branches = trace.steps.iter().flat_map(|step| &step.branches);
        branches.find_map(|branch| branch.doubt).map_or(Judgement::Holds, Judgement::Doubtful)
    }
}
