//! Whether an assertion has the same answer whatever the external neighbours send.

use std::net::IpAddr;
use std::time::Instant;

use cfglint_parser::model::{Family, StaticTarget};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::flows;
use crate::ids::{InterfaceId, NodeId, PrefixId};
use crate::routing::{Relevance, Seed};
use crate::symbolic::Symbols;
use crate::verify::smt::exposure::{Border, Imports, Range, open_lengths};
use crate::verify::smt::{Unsettled, World};
use crate::verify::{Property, Query};

/// No announcement changes the verdict on `query`, whatever fails. `relevance` is of the world's plan.
pub(crate) fn is_sheltered(
    world: &World,
    relevance: &Relevance,
    query: &Query,
    deadline: Option<Instant>,
) -> bool {
    let (network, plan, symbols) = (world.network, world.plan, Symbols::new(&world.vocabulary));
    let is_moot = |flow: &Query| match open_lengths(world, flow.destination, deadline).last() {
        None => true,
        Some(&longest) => {
            matches!(query.property, Property::Reachable | Property::Prefer(_))
                && plan
                    .overlapping(flow.destination)
                    .all(|id| plan.prefix(id).prefix_len() > longest && !may_need_proxy(world, id))
        }
    };
    if !flows(query).all(is_moot) {
        return false;
    }
    let unsettled = Unsettled(&symbols);
    let border = Imports::new(world, &unsettled, deadline);
    let is_closed = |node, range| border.opening(node, range).is_none();
    // A condition may look at any prefix, and that may rest on any other.
    if network.routers.iter().any(|router| !router.config.conditions.is_empty()) {
        let all = [Family::V4, Family::V6].map(Family::everything);
        return all.into_iter().all(|block| open_lengths(world, block, deadline).is_empty());
    }
    let (mut open, mut seen, mut has_sessions) =
        (query.prefixes(plan), FxHashSet::default(), false);
    while let Some(id) = open.pop() {
        if !seen.insert(id) {
            continue;
        }
        let uses_bgp = relevance.uses_bgp(id);
        let mut addresses = next_hops(world, id, uses_bgp);
        if uses_bgp && !std::mem::replace(&mut has_sessions, true) {
            addresses.extend(under_bgp(world));
        }
        for (node, address) in addresses {
            if !is_closed(node, Range::Covering(address, 0)) {
                return false;
            }
            open.extend(plan.covering(address));
        }
        for (node, seed) in plan.seeds(id) {
            let takes_announced = match seed {
                Seed::Aggregate(_) | Seed::BgpAggregate(_) | Seed::Derived => true,
                Seed::OspfRange { .. } => world.redistributes,
                _ => continue,
            };
            if takes_announced && !is_closed(*node, Range::Inside(plan.prefix(id))) {
                return false;
            }
            open.extend(plan.inside(plan.prefix(id)));
        }
    }
    true
}

fn statics<'w>(world: &'w World, id: PrefixId) -> impl Iterator<Item = (NodeId, &'w StaticTarget)> {
    world.plan.seeds(id).iter().filter_map(|&(node, ref seed)| match *seed {
        Seed::Static(index) => Some((node, &world.network.vrf(node).statics[index].target)),
        _ => None,
    })
}

/// A neighbour may take the prefix's packets just because it has some route for them.
fn may_need_proxy(world: &World, id: PrefixId) -> bool {
    statics(world, id).any(|(_, target)| {
        matches!(target, StaticTarget::Interface { .. }) && target.next_hop().is_none()
    })
}

/// Those of the prefix's static routes that some router may have to look up, be it for proxy ARP.
fn next_hops(world: &World, id: PrefixId, uses_bgp: bool) -> Vec<(NodeId, IpAddr)> {
    let network = world.network;
    let each = statics(world, id).filter_map(|(node, target)| {
        let address = target.next_hop()?;
        let is_direct = match *target {
            StaticTarget::Foreign { vrf, .. } => {
                return Some((network.node(network.device(node), vrf), address));
            }
            StaticTarget::Address { recursive, .. } => !recursive,
            _ => network.subnets_of(node).any(|subnet| subnet.contains(&address)),
        };
        (!is_direct || uses_bgp && world.has_remote_next_hops).then_some((node, address))
    });
    let proxies = statics(world, id).flat_map(|(node, target)| {
        let out = match *target {
            StaticTarget::Interface { interface, .. } => Some(interface),
            _ => None,
        };
        let out = out.map(|own| network.interface_id(network.device(node), own));
        let each = out.zip(target.next_hop()).into_iter();
        each.flat_map(|(out, gateway)| network.proxies(out, gateway).map(move |far| (far, gateway)))
    });
    each.chain(proxies).collect()
}

/// What the sessions and next hops of the network's own BGP routes may have to look up.
fn under_bgp(world: &World) -> Vec<(NodeId, IpAddr)> {
    let network = world.network;
    if !world.has_remote_next_hops {
        return Vec::new();
    }
    let outward = network.peers().filter(|&peer| network.is_external(peer)).flat_map(|peer| {
        let subnets = network.subnets_of(network.peer_node(peer));
        subnets.filter(move |subnet| subnet.contains(&network.neighbor(peer).address))
    });
    let outward = outward.collect_vec();
    let inner = network.peers().filter(|&peer| !network.is_external(peer));
    let inner: FxHashSet<_> = inner.map(|peer| network.neighbor(peer).address).collect();
    // An address on a link to the outside is the next hop only of what comes or goes by that link,
    // unless the network's own routers meet there too.
    let is_shared = |&id: &InterfaceId| network.as_built.neighbors(id).next().is_some();
    let is_used = |address: &&IpAddr| {
        let subnets = outward.iter().filter(|subnet| subnet.contains(*address));
        subnets.exactly_one().is_err()
            || inner.contains(*address)
            || world.set_next_hops.contains(address)
            || network.owners(**address).iter().any(is_shared)
    };
    let speakers = network.nodes().filter(|&node| network.vrf(node).bgp.is_some());
    let speakers = speakers.unique_by(|&node| network.gaps.realm(node)).collect_vec();
    let addresses = world.next_hops.iter().filter(is_used);
    addresses.flat_map(|&address| speakers.iter().map(move |&node| (node, address))).collect()
}
