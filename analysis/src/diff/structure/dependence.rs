//! Which prefixes' routes hang on which others', in any scenario and in either version.

use std::collections::{BTreeMap, BTreeSet};
use std::net::IpAddr;

use cfglint_parser::model::{AreaKind, InterfaceKind, StaticTarget};
use ipnet::IpNet;
use itertools::Itertools;

use crate::diff::pairing::{Cable, Pair};
use crate::diff::{SIDES, Version};
use crate::ids::{InterfaceId, PeerId};
use crate::network::Network;
use crate::routing::Seed;

#[derive(Default)]
pub(in crate::diff) struct Dependence {
    /// Any route may hang on the way to one of these: the ends of sessions and of links.
    vital: BTreeSet<IpAddr>,
    /// The prefixes whose own next hop, or external neighbour, has this address.
    users: BTreeMap<IpAddr, Vec<IpNet>>,
    /// The prefixes that come and go with those inside them, and those that they may hide.
    summaries: BTreeMap<IpNet, Vec<IpNet>>,
    /// A policy looks at the routes for other prefixes.
    has_conditions: bool,
}

pub(super) fn has_nssa(network: &Network) -> bool {
    let mut areas = network.ospfs.all().flat_map(|id| &network.ospf(id).areas);
    areas.any(|area| area.kind == AreaKind::Nssa)
}

/// The addresses that a session could run between.
fn ends(network: &Network, peer: PeerId) -> impl Iterator<Item = IpAddr> + use<> {
    network.sources(peer).into_iter().chain([network.neighbor(peer).address])
}

impl Dependence {
    /// `next_hops` are those that policies set.
    pub(super) fn new(pair: &Pair, next_hops: &[IpAddr]) -> Dependence {
        let mut dependence = Dependence::default();
        dependence.vital.extend(next_hops);
        pair.versions.into_iter().for_each(|version| dependence.add(version));
        dependence
    }

    fn add(&mut self, Version { network, plan, .. }: Version) {
        let ends = |peer| ends(network, peer);
        self.vital
            .extend(network.peers().filter(|&peer| !network.is_external(peer)).flat_map(ends));
        // Any address of a router in an NSSA may be the one that its routes are forwarded to.
        let has_nssa = has_nssa(network);
        let linked = network.interfaces();
        for id in linked.filter(|&id| has_nssa || network.as_built.neighbors(id).next().is_some()) {
            self.vital
                .extend(network.subnets(id).map(|own| own.addr()).chain(network.borrowed(id)));
        }
        self.has_conditions |= network.routers.iter().any(|own| !own.config.conditions.is_empty());
        for id in plan.all() {
            let prefix = plan.prefix(id);
            for (node, seed) in plan.seeds(id) {
                let needs = match seed {
                    Seed::Static(at) => {
                        Vec::from_iter(network.vrf(*node).statics[*at].target.next_hop())
                    }
                    Seed::Announced(own) if network.neighbor(own.peer).is_single_hop() => {
                        ends(own.peer).collect()
                    }
                    Seed::Announced(own) => {
                        self.vital.extend(ends(own.peer));
                        continue;
                    }
                    Seed::Aggregate(_)
                    | Seed::BgpAggregate(_)
                    | Seed::OspfRange { .. }
                    | Seed::Derived => {
                        let hides = matches!(seed, Seed::BgpAggregate(_));
                        let hidden =
                            plan.inside(prefix).filter(|_| hides).map(|id| plan.prefix(id));
                        self.summaries.entry(prefix).or_default().extend(hidden);
                        continue;
                    }
                    _ => continue,
                };
                needs
                    .into_iter()
                    .for_each(|address| self.users.entry(address).or_default().push(prefix));
            }
        }
    }

    /// The addresses that routing protocols' own packets may go to, besides groups.
    pub(super) fn speakers(&self, pair: &Pair) -> Vec<IpAddr> {
        let mut all = self.vital.iter().copied().collect_vec();
        for version in pair.versions {
            all.extend(version.announcements().flat_map(|own| ends(version.network, own.peer)));
        }
        all
    }

    pub(super) fn holds_next_hop(&self, prefix: IpNet) -> bool {
        let addresses = prefix.network()..=prefix.broadcast();
        self.vital.range(addresses.clone()).next().is_some()
            || self.users.range(addresses).next().is_some()
    }

    /// The prefixes whose routes could change with those of `changed`. `None` if any could.
    pub(super) fn closure(&self, mut changed: Vec<IpNet>) -> Option<BTreeSet<IpNet>> {
        let mut found = BTreeSet::new();
        while let Some(prefix) = changed.pop() {
            if !found.insert(prefix) {
                continue;
            }
            let addresses = prefix.network()..=prefix.broadcast();
            if self.has_conditions || self.vital.range(addresses.clone()).next().is_some() {
                return None;
            }
            changed.extend(self.users.range(addresses).flat_map(|(_, users)| users));
            changed.extend(self.summaries.get(&prefix).into_iter().flatten());
            let around = std::iter::successors(prefix.supernet(), IpNet::supernet);
            changed.extend(around.filter(|outer| self.summaries.contains_key(outer)));
        }
        Some(found)
    }

    /// The same for a cable's failure. Only one that leads out of the network has a limit.
    pub fn on_cable(&self, pair: &Pair, cable: &Cable) -> Option<BTreeSet<IpNet>> {
        let mut changed = Vec::new();
        for side in SIDES {
            let network = pair.networks[side];
            for &port in &cable.ports[side] {
                let is_above = |&id: &InterfaceId| match network.interface(id).kind {
                    InterfaceKind::Sub { parent, .. } => {
                        id == port || network.sibling(id, parent) == port
                    }
                    _ => id == port,
                };
                for id in network.interfaces_of(network.device_of(port)).filter(is_above) {
                    changed.extend(own_prefixes(network, id)?);
                }
            }
        }
        self.closure(changed)
    }
}

/// The prefixes that start from an interface. `None` if anything else hangs on it.
fn own_prefixes(network: &Network, id: InterfaceId) -> Option<Vec<IpNet>> {
    let (interface, node) = (network.interface(id), network.node_of(id));
    let keeps_area_alive = network.ospfs.of(node).any(|process| {
        let mut areas = network.ospf(process).interfaces.iter().map(|own| own.area);
        network.ospf_interface(process, id).is_some() && !areas.all_equal()
    });
    if keeps_area_alive
        || matches!(interface.kind, InterfaceKind::Vlan(_) | InterfaceKind::Bundle)
        || interface.switching.is_some()
        || interface.bundle.is_some()
        || network.as_built.neighbors(id).next().is_some()
        || network.peers_of(node).any(|peer| network.link(peer) == Some(id))
    {
        return None;
    }
    let statics = network.siblings(node).flat_map(|node| &network.vrf(node).statics);
    let statics = statics.filter(|route| {
        matches!(route.target, StaticTarget::Interface { interface, .. }
            if network.sibling(id, interface) == id)
    });
    let shared = interface.virtual_addresses.iter().map(|own| own.address.into());
    let own = network.subnets(id).flat_map(|subnet| [subnet.trunc(), subnet.addr().into()]);
    Some(own.chain(shared).chain(statics.map(|route| route.prefix)).collect())
}
