//! Whether a route that a node lacks could yet come to it, from a router that is not in the network
//! or by a line that is not modelled.

use std::cell::LazyCell;

use cfglint_parser::Span;
use cfglint_parser::model::{Chain, Family, Neighbor, Peering, PrefixPattern, bits};
use ipnet::IpNet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::ids::{NodeId, PrefixId};
use crate::network::{Network, overlap};
use crate::routing::{Seed, Simulation};
use crate::sets::{Set, Space, Work};
use crate::survey::Outside;

/// After this many, a policy is taken to accept the route.
const STEPS: usize = 20_000_000;

/// How surely a BGP neighbour outside must have to do with a prefix for it to count.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Sign {
    /// Nothing keeps it from sending the route.
    Unhindered,
    /// It is in this AS or confederation.
    Inside,
    /// Its import policy picks the prefix out, or its own address lies there.
    Expected,
}

/// What the nodes that routing protocols join have at their edges.
#[derive(Default)]
struct Edges<'a> {
    neighbors: Vec<(NodeId, Vec<&'a Neighbor>)>,
    takes_leaks: bool,
}

pub(super) struct Prospects<'a> {
    simulation: &'a Simulation<'a>,
    edges: FxHashMap<u32, Edges<'a>>,
    outside: Outside,
    doubted: Vec<IpNet>,
}

/// The line that gives the node a subnet or a static route for this prefix.
pub(super) fn configured(simulation: &Simulation, node: NodeId, id: PrefixId) -> Option<Span> {
    let mut own = simulation.plan.seeds(id).iter().filter(|(owner, _)| *owner == node);
    own.find_map(|(_, seed)| match *seed {
        Seed::Connected { span, .. } => Some(span),
        Seed::Static(index) => Some(simulation.network.vrf(node).statics[index].span),
        _ => None,
    })
}

/// The node may have routes from elsewhere, other than from BGP neighbours.
pub(super) fn learns(network: &Network, node: NodeId) -> bool {
    network.processes_of(node).next().is_some() || takes_leaks(network, node)
}

/// The node takes routes from the device's other tables.
fn takes_leaks(network: &Network, node: NodeId) -> bool {
    let (vrf, config) = (network.vrf_index(node), &network.router(node).config);
    let mut ways = (0..config.vrfs.len()).cartesian_product([Family::V4, Family::V6]);
    !network.vrf(node).leaks.is_empty()
        || ways.any(|(from, family)| {
            config.bgp_leak(from, vrf, family).is_some_and(|way| way.is_open())
        })
}

impl<'a> Prospects<'a> {
    pub fn new(simulation: &'a Simulation<'a>) -> Self {
        let network = simulation.network;
        let mut edges: FxHashMap<u32, Edges> = FxHashMap::default();
        for node in network.nodes() {
            let own = edges.entry(network.gaps.realm(node)).or_default();
            own.takes_leaks |= takes_leaks(network, node);
            let listed = network.peers_of(node).filter(|&peer| network.is_external(peer));
            let ranges = network.vrf(node).bgp.iter().flat_map(|bgp| &bgp.ranges);
            let all = listed.map(|peer| network.neighbor(peer)).chain(ranges.map(|r| &r.pattern));
            own.neighbors
                .extend(Some((node, all.collect_vec())).filter(|(_, all)| !all.is_empty()));
        }
        Prospects {
            simulation,
            edges,
            outside: Outside::new(simulation),
            doubted: network.gaps.boundaries().unique().collect(),
        }
    }

    /// A line that is not modelled could give the node a route for the prefix, or for one inside it.
    pub fn is_in_doubt(&self, node: NodeId, prefix: IpNet) -> bool {
        let Simulation { network, plan, .. } = self.simulation;
        let inner = self.doubted.iter().filter(|&&within| overlap(within, prefix));
        let table = plan.id(prefix).and_then(|id| self.simulation.table(id));
        inner.chain([&prefix]).any(|net| network.gaps.on_route(node, net.network()).is_some())
            || table.is_some_and(|table| table.doubts.at(&network.gaps, node).is_some())
    }

    fn around(&self, node: NodeId) -> impl Iterator<Item = &Edges<'a>> {
        let own = self.edges.get(&self.simulation.network.gaps.realm(node));
        let is_open = own.is_some_and(|own| own.takes_leaks);
        is_open.then(|| self.edges.values()).into_iter().flatten().chain(own.filter(|_| !is_open))
    }

    /// A route from outside could get to its table by an interior protocol or a leak.
    pub fn may_come_without_bgp(&self, node: NodeId, prefix: IpNet) -> bool {
        self.outside.reaches_without_bgp(node, Family::of(prefix.addr()))
    }

    /// A BGP neighbour could send one of the `wanted` routes, which then has to pass `filter` on the
    /// node. One whose own address is in `block` is expected to.
    pub fn may_come_by_bgp(
        &self,
        node: NodeId,
        wanted: PrefixPattern,
        block: Option<IpNet>,
        filter: &Chain,
        least: Sign,
    ) -> bool {
        let (network, family) = (self.simulation.network, Family::of(wanted.address.base));
        let mut space = Space::new(&network.router(node).config);
        let usable = Set::All(vec![space.of_prefixes(&wanted), space.accepted_by(filter)]);
        let unrelated = LazyCell::new(|| {
            let mut address = wanted.address;
            address.base = family.address(bits(address.base) ^ 1 << (family.width() - 1));
            space.of_prefixes(&PrefixPattern { address, ..wanted.clone() })
        });
        self.around(node).flat_map(|edges| &edges.neighbors).any(|(host, neighbors)| {
            let mut space = Space::new(&network.router(*host).config);
            neighbors.iter().any(|neighbor| {
                network.cancel.check();
                let Some(settings) = neighbor.family(family) else { return false };
                let accepted = space.accepted_by(&settings.import);
                let takes = |routes: &Set| {
                    Set::All(vec![routes.clone(), accepted.clone()])
                        .may_have_members(&Work::new(STEPS))
                };
                let is_inside = neighbor.peering() != Peering::External;
                let sign = if is_inside { Sign::Inside } else { Sign::Unhindered };
                takes(&usable)
                    && (sign >= least
                        || block.is_some_and(|block| block.contains(&neighbor.address))
                        || !takes(&unrelated))
            })
        })
    }
}
