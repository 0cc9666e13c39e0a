//! A question about packets, and what counts as breaking it.

use std::net::IpAddr;
use std::ops::RangeInclusive;

use cfglint_parser::intent::Traffic;
use cfglint_parser::model::{Family, bits};
use ipnet::IpNet;
use itertools::Itertools;

use crate::forwarding::{Start, hosts};
use crate::ids::{DeviceId, InterfaceId, PrefixId};
use crate::network::{Budget, Network};
use crate::routing::{Plan, Seed};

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
    /// It has no `from`, and so stands for one statement on each device.
    pub is_per_device: bool,
    pub destination: IpNet,
    pub traffic: Traffic,
    pub budget: Budget,
    /// It must hold whatever the external neighbours send, of which there are some.
    pub any_announcements: bool,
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

    /// The devices that own `address`, or else the routers attached to it. A packet for it is not
    /// judged when there are some, and all have failed.
    pub(super) fn homes(&self, network: &Network, plan: &Plan, address: IpAddr) -> Vec<DeviceId> {
        let mut homes = network.owners(address).to_vec();
        if homes.is_empty() {
            let seeds = plan.covering(address).flat_map(|id| plan.seeds(id));
            homes.extend(seeds.filter_map(|(_, seed)| match *seed {
                Seed::Connected { interface, .. } => Some(interface),
                _ => None,
            }));
        }
        let is_live = |id| network.intact.is_up(id);
        let routes = |id| {
            network.forwards(network.node_of(id), self.family())
                && !network.interface(id).management
        };
        let vrf = |start: &Start| network.vrf(start.entry.node(network)).name.as_str();
        let is_local = |id| self.starts.iter().any(|start| vrf(start) == network.vrf_name(id));
        let local = homes.iter().copied().filter(|&id| is_local(id)).collect_vec();
        let is_meant =
            |id| local.iter().any(|&own| own == id || network.as_built.are_adjacent(own, id));
        // Neither a switch's management address nor another VRF's like subnet is a way there.
        for counts in [&is_meant as &dyn Fn(InterfaceId) -> bool, &is_live, &routes] {
            if homes.iter().any(|&id| counts(id)) {
                homes.retain(|&id| counts(id));
            }
        }
        homes.into_iter().map(|id| network.device_of(id)).sorted().dedup().collect()
    }
}
