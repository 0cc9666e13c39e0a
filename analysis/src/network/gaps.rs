//! Which unmodelled lines could change which results.

use std::collections::BTreeSet;
use std::net::IpAddr;

use cfglint_parser::Span;
use cfglint_parser::model::{Family, Gap, InterfaceKind, Reach};
use ipnet::IpNet;
use rustc_hash::FxHashMap;

use super::cabling::{Cabling, carries};
use super::processes::Membership;
use super::realms::{Realms, Source};
use super::{Inventory, Topology, overlap};
use crate::ids::{DeviceId, InterfaceId, NodeId, PeerId};

/// A reason why a real router might not do what the simulator does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Doubt {
    pub span: Span,
    pub about: Uncertainty,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Uncertainty {
    /// Completes "cfglint does not model ...".
    Unmodelled(&'static str),
    /// A policy or filter that is not defined.
    Undefined,
    Invalid,
    NoConvergence,
    /// The result depends on the order in which routes arrive.
    Race,
}

impl Doubt {
    pub fn unmodelled(span: Span, feature: &'static str) -> Doubt {
        Doubt { span, about: Uncertainty::Unmodelled(feature) }
    }
}

impl From<&Gap> for Doubt {
    fn from(gap: &Gap) -> Doubt {
        match gap.feature {
            Gap::INVALID => Doubt { span: gap.span, about: Uncertainty::Invalid },
            feature => Doubt::unmodelled(gap.span, feature),
        }
    }
}

/// The first doubt about a prefix's routes in each realm.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Doubts(Vec<(u32, Doubt)>);

impl Doubts {
    pub fn add(&mut self, gaps: &Gaps, node: NodeId, doubt: Option<Doubt>) {
        let Some(doubt) = doubt else { return };
        for &realm in gaps.realms.reached(node, Source::AnyRoute) {
            if self.0.iter().all(|(own, _)| *own != realm) {
                self.0.push((realm, doubt));
            }
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Doubt> {
        self.0.iter().map(|(_, doubt)| *doubt)
    }

    pub fn at(&self, gaps: &Gaps, node: NodeId) -> Option<Doubt> {
        let realm = gaps.realms.of(node);
        self.0.iter().find(|(own, _)| *own == realm).map(|(_, doubt)| *doubt)
    }
}

#[derive(Clone, Copy)]
struct Scoped {
    doubt: Doubt,
    family: Option<Family>,
    within: Option<IpNet>,
}

fn first(gaps: Option<&Vec<Scoped>>, destination: IpAddr) -> Option<Doubt> {
    let applies = |gap: &&Scoped| {
        gap.family.is_none_or(|family| family == Family::of(destination))
            && gap.within.is_none_or(|within| within.contains(&destination))
    };
    gaps?.iter().find(applies).map(|gap| gap.doubt)
}

#[derive(Default)]
pub(crate) struct Gaps {
    realms: Realms,
    routes_by_node: FxHashMap<NodeId, Vec<Scoped>>,
    routes_by_realm: FxHashMap<u32, Vec<Scoped>>,
    packets_by_device: FxHashMap<DeviceId, Vec<Scoped>>,
    packets_by_interface: FxHashMap<InterfaceId, Vec<Scoped>>,
    arrivals: FxHashMap<InterfaceId, Vec<Scoped>>,
    resolution: FxHashMap<NodeId, Vec<Scoped>>,
    sessions: FxHashMap<PeerId, Doubt>,
    adjacencies: FxHashMap<NodeId, Doubt>,
}

impl Gaps {
    /// A line that could change the route that `node` takes to `destination`.
    pub fn on_route(&self, node: NodeId, destination: IpAddr) -> Option<Doubt> {
        first(self.routes_by_node.get(&node), destination)
            .or_else(|| first(self.routes_by_realm.get(&self.realms.of(node)), destination))
    }

    /// A line that could change the route that `node` has for `prefix`.
    pub fn on_prefix(&self, node: NodeId, prefix: IpNet) -> Option<Doubt> {
        let mut all = self.on_routes(node, Family::of(prefix.addr()), false);
        all.find(|(_, within)| within.is_none_or(|within| overlap(within, prefix)))
            .map(|(doubt, _)| doubt)
    }

    /// The lines that could change any of `node`'s routes of this family, each with the prefix that
    /// those overlap. With `own_only`, those of other devices are left out.
    pub fn on_routes(
        &self,
        node: NodeId,
        family: Family,
        own_only: bool,
    ) -> impl Iterator<Item = (Doubt, Option<IpNet>)> {
        let far = self.routes_by_realm.get(&self.realms.of(node)).filter(|_| !own_only);
        let all = self.routes_by_node.get(&node).into_iter().chain(far).flatten();
        all.filter(move |gap| gap.family.is_none_or(|own| own == family))
            .map(|gap| (gap.doubt, gap.within))
    }

    /// A route of `from` could get to `to`.
    pub fn may_reach(&self, from: NodeId, to: NodeId) -> bool {
        self.realms.reached(from, Source::AnyRoute).contains(&self.realms.of(to))
    }

    pub fn on_device(&self, device: DeviceId, destination: IpAddr) -> Option<Doubt> {
        first(self.packets_by_device.get(&device), destination)
    }

    pub fn on_interface(&self, interface: InterfaceId, destination: IpAddr) -> Option<Doubt> {
        first(self.packets_by_interface.get(&interface), destination)
    }

    pub fn on_arrival(&self, interface: InterfaceId, destination: IpAddr) -> Option<Doubt> {
        self.on_interface(interface, destination)
            .or_else(|| first(self.arrivals.get(&interface), destination))
    }

    /// A line that could change what `next_hop` resolves to.
    pub fn on_resolution(&self, node: NodeId, next_hop: IpAddr) -> Option<Doubt> {
        first(self.resolution.get(&node), next_hop)
    }

    pub fn on_session(&self, peer: PeerId) -> Option<Doubt> {
        self.sessions.get(&peer).copied()
    }

    /// A line that could make or break an IS-IS adjacency of `node`.
    pub fn on_adjacencies(&self, node: NodeId) -> Option<Doubt> {
        self.adjacencies.get(&node).copied()
    }

    /// The same for nodes that routing protocols may join.
    pub fn realm(&self, node: NodeId) -> u32 {
        self.realms.of(node)
    }

    /// The prefixes at whose edges a doubt starts or stops.
    pub fn boundaries(&self) -> impl Iterator<Item = IpNet> {
        self.routes_by_node.values().flatten().filter_map(|gap| gap.within)
    }

    pub(super) fn new(inventory: &Inventory, cabling: &Cabling, intact: &Topology) -> Gaps {
        let mut gaps = Gaps { realms: Realms::new(inventory, cabling, intact), ..Gaps::default() };
        let infrastructure = std::cell::LazyCell::new(|| infrastructure(inventory, intact));
        let all = inventory.routers.iter_enumerated();
        for (device, gap) in all.flat_map(|(id, r)| r.config.gaps.iter().map(move |gap| (id, gap)))
        {
            let doubt = Doubt::from(gap);
            match gap.reach {
                // The simulator carries a doubt about one prefix in that prefix's table.
                Reach::Nothing | Reach::Prefix { .. } => {}
                Reach::Session { vrf, neighbor } => {
                    let node = inventory.node(device, vrf);
                    for peer in session_ends(inventory, node, neighbor) {
                        gaps.sessions.entry(peer).or_insert(doubt);
                    }
                }
                Reach::Packets { interface, family } => {
                    let gap = Scoped { doubt, family, within: None };
                    let port = interface.map(|index| inventory.interface_id(device, index));
                    if port.is_none() {
                        gaps.packets_by_device.entry(device).or_default().push(gap);
                    }
                    for id in crossing(inventory, cabling, intact, device, port) {
                        gaps.packets_by_interface.entry(id).or_default().push(gap);
                    }
                }
                Reach::Arrivals { interface, family } => {
                    let gap = Scoped { doubt, family: Some(family), within: None };
                    let port = Some(inventory.interface_id(device, interface));
                    for id in crossing(inventory, cabling, intact, device, port) {
                        gaps.arrivals.entry(id).or_default().push(gap);
                    }
                }
                Reach::Resolution { vrf, family } => {
                    let gap = Scoped { doubt, family, within: None };
                    gaps.resolution.entry(inventory.node(device, vrf)).or_default().push(gap);
                }
                Reach::Routes { vrf, family, within } => {
                    let family = family.or(within.map(|prefix| Family::of(prefix.addr())));
                    // Routes to any prefix may hang on a route to a next hop or a peer.
                    let within = within.filter(|prefix| {
                        infrastructure.range(prefix.network()..=prefix.broadcast()).next().is_none()
                    });
                    let gap = Scoped { doubt, family, within };
                    for node in nodes(inventory, device, vrf) {
                        gaps.add_on_routes(node, Source::AnyRoute, gap);
                    }
                }
                Reach::Adjacencies { vrf } => {
                    for node in nodes(inventory, device, vrf) {
                        gaps.adjacencies.entry(node).or_insert(doubt);
                    }
                }
                Reach::Learned { vrf, family } => {
                    let gap = Scoped { doubt, family, within: None };
                    gaps.add_on_routes(inventory.node(device, vrf), Source::LearnedRoutes, gap);
                }
            }
        }
        gaps
    }

    fn add_on_routes(&mut self, node: NodeId, source: Source, gap: Scoped) {
        self.routes_by_node.entry(node).or_default().push(gap);
        for &realm in self.realms.reached(node, source) {
            self.routes_by_realm.entry(realm).or_default().push(gap);
        }
    }
}

pub(super) fn nodes(
    inventory: &Inventory,
    device: DeviceId,
    vrf: Option<usize>,
) -> impl Iterator<Item = NodeId> {
    let all = 0..inventory.routers[device].config.vrfs.len();
    all.filter(move |index| vrf.is_none_or(|vrf| vrf == *index))
        .map(move |index| inventory.node(device, index))
}

/// Both ends of the session from `node` to `address`. Either may be missing from the model.
fn session_ends(inventory: &Inventory, node: NodeId, address: IpAddr) -> Vec<PeerId> {
    let near = inventory.peers_of(node).filter(|&peer| inventory.neighbor(peer).address == address);
    inventory.peers_facing(node, address).chain(near).collect()
}

/// The routed interfaces whose frames may cross `port`, or with `None` be switched by `device`.
pub(super) fn crossing(
    inventory: &Inventory,
    cabling: &Cabling,
    intact: &Topology,
    device: DeviceId,
    port: Option<InterfaceId>,
) -> Vec<InterfaceId> {
    let port =
        port.map(|id| inventory.interface(id).bundle.map_or(id, |b| inventory.sibling(id, b)));
    let switches = |vlan| {
        port.is_none_or(|id| {
            inventory.interface(id).switching.as_ref().is_some_and(|s| carries(s, vlan))
        })
    };
    let own = inventory.interfaces_of(device).filter(|&id| match inventory.interface(id).kind {
        _ if port == Some(id) => true,
        InterfaceKind::Sub { parent, .. } => port == Some(inventory.sibling(id, parent)),
        InterfaceKind::Vlan(vlan) => switches(vlan),
        _ => false,
    });
    let bridges = cabling.bridges.range((device, 0)..=(device, u16::MAX));
    let bridged = bridges.filter(|((_, vlan), _)| switches(*vlan));
    own.chain(bridged.flat_map(|(_, &slot)| intact.members(slot)).copied()).collect()
}

/// The addresses of next hops, peers and adjacent routers, or those that they may have.
pub(crate) fn infrastructure(inventory: &Inventory, intact: &Topology) -> BTreeSet<IpAddr> {
    let mut addresses: BTreeSet<_> =
        inventory.peers().map(|p| inventory.neighbor(p).address).collect();
    let statics = inventory.nodes().flat_map(|node| &inventory.vrf(node).statics);
    addresses.extend(statics.filter_map(|route| route.target.next_hop()));
    for (_, Membership { interface: id, speaks, .. }) in inventory.all_memberships() {
        let is_loopback = inventory.interface(id).kind == InterfaceKind::Loopback;
        if speaks && !is_loopback && intact.is_up(id) {
            addresses.extend(inventory.subnets(id).map(|subnet| subnet.addr()));
        }
    }
    addresses
}
