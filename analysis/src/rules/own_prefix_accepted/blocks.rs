//! The prefixes that are the network's own.

use cfglint_parser::Span;
use cfglint_parser::model::{Family, Protocol};
use ipnet::IpNet;
use itertools::Itertools;

use crate::ids::{NodeId, PeerId, PrefixId};
use crate::routing::bgp::Session;
use crate::routing::{Seed, Simulation, Solver};

#[derive(Clone, Copy)]
pub(super) struct Block {
    pub id: PrefixId,
    pub prefix: IpNet,
    /// Who originates it, and by which line.
    pub node: NodeId,
    pub span: Span,
}

impl Block {
    /// Another VRF may have the same addresses, and a link's subnet is both its ends'.
    pub fn concerns(&self, simulation: &Simulation, peer: PeerId) -> bool {
        let network = simulation.network;
        let (node, address) = (network.peer_node(peer), network.neighbor(peer).address);
        let link = simulation.plan.covering(address).find(|&id| {
            simulation
                .plan
                .seeds(id)
                .iter()
                .any(|it| it.0 == node && matches!(it.1, Seed::Connected { .. }))
        });
        link.is_none_or(|link| !simulation.plan.prefix(link).contains(&self.prefix))
            && (network.vrf(node).name == network.vrf(self.node).name
                || simulation.table(self.id).is_some_and(|table| table.route(node).is_some()))
    }
}

/// In order, and without those that lie inside another of their VRF.
pub(super) fn own_blocks(
    simulation: &Simulation,
    family: Family,
    outsiders: &[PeerId],
) -> Vec<Block> {
    let (network, mut blocks) = (simulation.network, Vec::<Block>::new());
    for id in simulation.plan.all() {
        network.cancel.check();
        let prefix = simulation.plan.prefix(id);
        if Family::of(prefix.addr()) != family || prefix.prefix_len() == 0 {
            continue;
        }
        let outer = blocks.iter().rev().take_while(|it| it.prefix.contains(&prefix));
        let covered = outer.map(|it| &network.vrf(it.node).name).collect_vec();
        let is_new = |node| !covered.contains(&&network.vrf(node).name);
        if simulation.plan.seeds(id).iter().any(|(node, _)| is_new(*node)) {
            let origins = origins(simulation, id, outsiders).into_iter().filter(|it| is_new(it.0));
            let origins = origins.unique_by(|it| &network.vrf(it.0).name);
            blocks.extend(origins.map(|(node, span)| Block { id, prefix, node, span }));
        }
    }
    blocks
}

fn origins(simulation: &Simulation, id: PrefixId, outsiders: &[PeerId]) -> Vec<(NodeId, Span)> {
    let (network, seeds) = (simulation.network, simulation.plan.seeds(id));
    let Some(table) = simulation.table(id) else { return Vec::new() };
    let stated = seeds.iter().filter_map(|(node, seed)| match seed {
        Seed::BgpNetwork(line) if table.route(*node)?.protocol != Protocol::Bgp => {
            Some((*node, line.span))
        }
        Seed::BgpAggregate(line) => Some((*node, line.span)),
        _ => None,
    });
    let stated = stated.collect_vec();
    if !stated.is_empty() {
        return stated;
    }
    // Other networks take no longer ones, so those are followed only as far as the next session.
    let prefix = simulation.plan.prefix(id);
    let may_travel = prefix.prefix_len() <= if prefix.addr().is_ipv4() { 24 } else { 48 };
    let (mut solver, mut inward) = (Solver::probe(simulation, id), None);
    for (node, route) in table.routes.iter().filter(|(_, route)| route.protocol != Protocol::Bgp) {
        let Some(bgp) = &network.vrf(*node).bgp else { continue };
        for path in solver.originate(*node, bgp, route).into_iter().flatten() {
            for peer in network.peers_of(*node) {
                let Session::Up { address, remote } = simulation.sessions.get(peer) else {
                    continue;
                };
                let is_outward = outsiders.binary_search(&peer).is_ok();
                let is_news = is_outward || remote.is_some() && may_travel && inward.is_none();
                if is_news && solver.export(peer, address, &path).is_ok() {
                    if is_outward {
                        return vec![(*node, path.span)];
                    }
                    inward = Some((*node, path.span));
                }
            }
        }
    }
    let leaves = |_: &_| {
        let mut solver = Solver::solve(simulation, id);
        outsiders.iter().any(|&peer| !solver.sent(peer).is_empty())
    };
    Vec::from_iter(inward.filter(leaves))
}
