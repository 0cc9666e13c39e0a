//! Every prefix that could have a route, and the lines that each could start from.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::net::IpAddr;

use cfglint_parser::Span;
use cfglint_parser::model::{
    Aggregate, BgpAggregate, BgpNetwork, Community, Family, FarEnd, Origin, Reach, Summary,
};
use index_vec::IndexVec;
use ipnet::IpNet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::vector::{classful, sends_classful};
use crate::ids::{InterfaceId, IsisId, NodeId, OspfId, PeerId, PrefixId, VectorId};
use crate::network::{Doubt, Network, is_link_local};

/// What an `announce` statement has an external neighbour send.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Announcement {
    pub peer: PeerId,
    pub prefix: IpNet,
    pub as_path: Vec<u32>,
    pub communities: Vec<Community>,
    pub med: Option<u32>,
    /// Only an iBGP neighbour, or one in the confederation, can send it.
    pub local_preference: Option<u32>,
    pub origin: Origin,
}

impl Announcement {
    /// One with no attribute but its path.
    pub fn plain(peer: PeerId, prefix: IpNet, as_path: Vec<u32>) -> Announcement {
        let (communities, med, local_preference, origin) = Default::default();
        Announcement { peer, prefix, as_path, communities, med, local_preference, origin }
    }
}

/// A place where a route for a prefix may start.
#[derive(Clone, Debug)]
pub(crate) enum Seed {
    Connected {
        interface: InterfaceId,
        span: Span,
    },
    /// The device's own address, in a table that others take routes from.
    Local(InterfaceId),
    /// A position in the node's static routes.
    Static(usize),
    Aggregate(Aggregate),
    OspfInterface {
        process: OspfId,
        interface: InterfaceId,
        area: u32,
        cost: u32,
        span: Span,
    },
    OspfRange {
        process: OspfId,
        area: u32,
        range: Summary,
    },
    /// A position in the process's interfaces.
    IsisInterface(IsisId, usize),
    VectorInterface(VectorId, usize),
    /// A summary or a default route that an interior protocol may make up.
    Derived,
    BgpNetwork(BgpNetwork),
    BgpAggregate(BgpAggregate),
    BgpDefault(PeerId),
    Announced(Announcement),
    /// A line that is not modelled, and concerns this prefix alone.
    Unmodelled(Doubt),
}

#[derive(Clone)]
pub(crate) struct Plan {
    /// In order, so that those inside a prefix follow it.
    prefixes: IndexVec<PrefixId, IpNet>,
    seeds: IndexVec<PrefixId, Vec<(NodeId, Seed)>>,
    ids: FxHashMap<IpNet, PrefixId>,
    /// The lengths that occur in each family, the longest first.
    lengths: [Vec<u8>; 2],
}

impl Plan {
    pub fn new(network: &Network, announcements: Vec<Announcement>) -> Plan {
        let mut seeds: BTreeMap<IpNet, Vec<_>> = BTreeMap::new();
        for node in network.nodes() {
            each_seed(network, node, |prefix, seed| {
                seeds.entry(prefix.trunc()).or_default().push((node, seed));
            });
        }
        for announcement in announcements {
            let node = network.peer_node(announcement.peer);
            seeds
                .entry(announcement.prefix)
                .or_default()
                .push((node, Seed::Announced(announcement)));
        }
        for process in network.vectors.all().filter(|&id| sends_classful(network.vector(id))) {
            for prefix in seeds.keys().filter_map(|&prefix| classful(prefix)).dedup().collect_vec()
            {
                seeds
                    .entry(prefix)
                    .or_default()
                    .push((network.process_node(process), Seed::Derived));
            }
        }
        let prefixes: IndexVec<PrefixId, _> = seeds.keys().copied().collect();
        let lengths = [Family::V4, Family::V6].map(|family| {
            let own = prefixes.iter().filter(|prefix| Family::of(prefix.addr()) == family);
            own.map(IpNet::prefix_len).unique().sorted().rev().collect()
        });
        let ids = prefixes.iter_enumerated().map(|(id, prefix)| (*prefix, id)).collect();
        Plan { prefixes, seeds: seeds.into_values().collect(), ids, lengths }
    }

    /// The same, with more announcements.
    pub fn with<'a>(
        &self,
        network: &Network,
        more: impl IntoIterator<Item = &'a Announcement>,
    ) -> Plan {
        Plan::new(network, self.announcements().cloned().chain(more.into_iter().cloned()).collect())
    }

    /// The same without its announcements.
    pub fn quiet(&self, network: &Network) -> Cow<'_, Plan> {
        match self.announcements().next() {
            Some(_) => Cow::Owned(Plan::new(network, Vec::new())),
            None => Cow::Borrowed(self),
        }
    }

    pub fn announcements(&self) -> impl Iterator<Item = &Announcement> {
        self.seeds.iter().flatten().filter_map(|(_, seed)| match seed {
            Seed::Announced(announcement) => Some(announcement),
            _ => None,
        })
    }

    pub fn all(&self) -> impl Iterator<Item = PrefixId> + use<> {
        self.prefixes.indices()
    }

    pub fn count(&self) -> usize {
        self.prefixes.len()
    }

    pub(super) fn no_prefix(&self) -> PrefixId {
        self.prefixes.next_idx()
    }

    pub fn prefix(&self, id: PrefixId) -> IpNet {
        self.prefixes[id]
    }

    pub fn id(&self, prefix: IpNet) -> Option<PrefixId> {
        self.ids.get(&prefix).copied()
    }

    pub fn seeds(&self, id: PrefixId) -> &[(NodeId, Seed)] {
        self.seeds.get(id).map_or(&[], Vec::as_slice)
    }

    /// The prefixes that hold `address`, the longest first.
    pub fn covering(&self, address: IpAddr) -> impl Iterator<Item = PrefixId> {
        let lengths = self.lengths[Family::of(address) as usize].iter();
        lengths.filter_map(move |&length| self.id(IpNet::new(address, length).ok()?.trunc()))
    }

    /// An interface whose subnet holds `address`, whether or not it is up, and the line that says so.
    pub fn home(&self, address: IpAddr) -> Option<(InterfaceId, Span)> {
        self.covering(address).flat_map(|id| self.seeds(id)).find_map(|(_, seed)| match *seed {
            Seed::Connected { interface, span } => Some((interface, span)),
            _ => None,
        })
    }

    /// The longer prefixes inside `prefix`.
    pub fn inside(&self, prefix: IpNet) -> impl Iterator<Item = PrefixId> {
        let start = self.prefixes.raw.partition_point(|other| *other <= prefix);
        self.all().skip(start).take_while(move |&id| prefix.contains(&self.prefixes[id]))
    }

    /// The prefixes that hold any address of `prefix`.
    pub fn overlapping(&self, prefix: IpNet) -> impl Iterator<Item = PrefixId> {
        self.around(prefix).chain(self.inside(prefix))
    }

    /// The prefixes that hold all of `prefix`, the longest first.
    pub fn around(&self, prefix: IpNet) -> impl Iterator<Item = PrefixId> {
        self.covering(prefix.addr()).filter(move |&id| self.prefixes[id].contains(&prefix))
    }
}

fn each_seed(network: &Network, node: NodeId, mut add: impl FnMut(IpNet, Seed)) {
    let vrf = network.vrf(node);
    for &interface in network.addressed(node) {
        interface_seeds(network, interface, &mut add);
    }
    vrf.statics
        .iter()
        .enumerate()
        .for_each(|(index, route)| add(route.prefix, Seed::Static(index)));
    vrf.aggregates.iter().for_each(|a| add(a.prefix, Seed::Aggregate(a.clone())));
    network.ospfs.of(node).for_each(|process| ospf_seeds(network, process, &mut add));
    network.isises.of(node).for_each(|process| isis_seeds(network, process, &mut add));
    network.vectors.of(node).for_each(|process| vector_seeds(network, process, &mut add));
    if let Some(bgp) = &vrf.bgp {
        bgp.networks.iter().for_each(|n| add(n.prefix, Seed::BgpNetwork(n.clone())));
        bgp.aggregates.iter().for_each(|a| add(a.prefix, Seed::BgpAggregate(a.clone())));
    }
    for peer in network.peers_of(node) {
        let families = network.neighbor(peer).families.iter();
        for settings in families.filter(|settings| settings.default_originate.is_some()) {
            add(settings.family.everything(), Seed::BgpDefault(peer));
        }
    }
    for gap in &network.router(node).config.gaps {
        if let Reach::Prefix { vrf, prefix } = gap.reach
            && network.node(network.device(node), vrf) == node
        {
            add(prefix, Seed::Unmodelled(gap.into()));
        }
    }
}

fn interface_seeds(network: &Network, interface: InterfaceId, add: &mut impl FnMut(IpNet, Seed)) {
    let (own, node) = (network.interface(interface), network.node_of(interface));
    for address in &own.addresses {
        let is_local = network.local_routes(interface).contains(&address.value);
        if !is_link_local(address.value.addr()) && !is_local {
            add(address.value, Seed::Connected { interface, span: address.span });
        }
    }
    if let Some(FarEnd::Discard(hosts)) = &own.far_end {
        for host in hosts {
            add(host.value.into(), Seed::Connected { interface, span: host.span });
        }
    }
    let behaviour = &network.router(node).config.behaviour;
    if behaviour.leaks_local_routes && !network.leaks_to(node).is_empty() {
        network.local_routes(interface).for_each(|host| add(host, Seed::Local(interface)));
    }
}

fn ospf_seeds(network: &Network, process: OspfId, add: &mut impl FnMut(IpNet, Seed)) {
    for (interface, ospf) in network.ospf_interfaces(process) {
        for &(prefix, cost) in &ospf.advertises {
            let (area, span) = (ospf.area, ospf.span);
            add(prefix, Seed::OspfInterface { process, interface, area, cost, span });
        }
    }
    let ospf = network.ospf(process);
    for area in &ospf.areas {
        for range in &area.ranges {
            add(range.prefix, Seed::OspfRange { process, area: area.id, range: range.clone() });
        }
    }
    let summaries = ospf.areas.iter().flat_map(|area| &area.nssa.ranges).chain(&ospf.summaries);
    summaries.for_each(|summary| add(summary.prefix, Seed::Derived));
    if ospf.always_default.is_some()
        || ospf.areas.iter().any(|area| area.default_cost.is_some() || area.nssa.default.is_some())
    {
        add(ospf.family.everything(), Seed::Derived);
    }
}

fn isis_seeds(network: &Network, process: IsisId, add: &mut impl FnMut(IpNet, Seed)) {
    let isis = network.isis(process);
    for (index, own) in isis.interfaces.iter().enumerate() {
        own.advertises.iter().for_each(|&prefix| add(prefix, Seed::IsisInterface(process, index)));
    }
    for level in isis.levels.iter().flatten() {
        level.summaries.iter().for_each(|summary| add(summary.prefix, Seed::Derived));
        level.always_default.iter().for_each(|(family, _)| add(family.everything(), Seed::Derived));
    }
    if isis.sets_attached && isis.levels.iter().all(Option::is_some) {
        let families = isis.interfaces.iter().flat_map(|own| &own.families);
        families.map(|family| family.everything()).unique().for_each(|all| add(all, Seed::Derived));
    }
}

fn vector_seeds(network: &Network, process: VectorId, add: &mut impl FnMut(IpNet, Seed)) {
    let vector = network.vector(process);
    for (index, own) in vector.interfaces.iter().enumerate() {
        own.advertises
            .iter()
            .for_each(|&prefix| add(prefix, Seed::VectorInterface(process, index)));
        own.summaries.iter().for_each(|summary| add(summary.prefix, Seed::Derived));
        if own.always_default.is_some() {
            add(vector.family.everything(), Seed::Derived);
        }
    }
}
