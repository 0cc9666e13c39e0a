//! `why --to`: what a device sends a BGP neighbour, or the line that holds it back.

use ipnet::IpNet;
use itertools::Itertools;

use super::{Explanation, Project, UsageError};
use crate::explain::{self, Passage, neighbor_name};
use crate::ids::PeerId;
use crate::network::NameError;
use crate::routing::bgp::Sent;
use crate::routing::{Holding, Simulation, Solver};
use crate::verify::routes::lineages;

impl Project {
    /// `to` is a neighbour's address, or its device's name.
    pub fn why_sent(
        &self,
        devices: &str,
        vrf: Option<&str>,
        (prefix, to): (IpNet, &str),
        failed: &[String],
    ) -> Result<Vec<Explanation>, UsageError> {
        let Project { network, plan, .. } = self;
        let nodes = self.nodes_named(devices, vrf)?;
        let all = nodes.iter().flat_map(|&node| network.peers_of(node));
        let is_named = |&peer: &PeerId| {
            to.parse() == Ok(network.neighbor(peer).address)
                || neighbor_name(network, peer).eq_ignore_ascii_case(to)
        };
        let peers = all.clone().filter(is_named).collect_vec();
        if peers.is_empty() {
            let names = all.map(|peer| neighbor_name(network, peer)).collect_vec();
            let message = format!("{devices} has no BGP neighbour `{to}`");
            return Err(NameError::new(message, to, names.iter().map(String::as_str)).into());
        }
        let mut simulation = Simulation::new(network, plan, self.scenario(failed)?);
        simulation.solve(plan.id(prefix));
        Ok(peers.into_iter().flat_map(|peer| explain(&simulation, peer, prefix)).collect())
    }
}

/// One for each path that is sent, or one for none.
fn explain(simulation: &Simulation, peer: PeerId, prefix: IpNet) -> Vec<Explanation> {
    let Simulation { network, plan, .. } = simulation;
    let (node, to) = (network.peer_node(peer), explain::neighbor_title(network, peer));
    let mut solver = plan.id(prefix).map(|id| Solver::solve(simulation, id));
    let mut all = Vec::new();
    if let Some(solver) = &mut solver {
        for Sent { path, update, .. } in solver.sent(peer) {
            let last = Holding::sent(node, peer, path);
            let lineage = lineages(solver, last, &[], None).into_iter().flatten().next();
            let Passage { labels, way, .. } =
                explain::passage(solver, &lineage.unwrap_or_default(), Some(peer));
            let own = &update.attributes;
            let notes = itertools::chain!(
                [format!("route: {way}"), format!("next hop: {}", update.next_hop)],
                own.local_preference.map(|value| format!("local preference: {value}")),
                own.metric.map(|med| format!("MED: {med}")),
                own.communities
                    .first()
                    .map(|_| format!("communities: {}", own.communities.iter().join(" "))),
            );
            let (name, path) = (network.name(node), explain::path_words(&own.path));
            let message = format!("{name} sends {prefix} to {to} with {path}");
            all.push(Explanation { message, labels, notes: notes.collect(), help: None });
        }
    }
    if all.is_empty() {
        let causes =
            solver.as_mut().map(|solver| explain::unsent(solver, peer)).unwrap_or_default();
        let has_route = solver.as_ref().is_some_and(|solver| solver.active(node).is_some());
        all.push(Explanation {
            message: format!("{} does not send {prefix} to {to}", network.name(node)),
            help: causes.iter().find_map(|cause| cause.help.clone()),
            labels: causes.into_iter().flat_map(|cause| cause.labels).collect(),
            notes: Vec::from_iter((!has_route).then(|| "it has no route for it".to_owned())),
        });
    }
    let doubt =
        solver.and_then(|solver| solver.doubt_at(node)).or(network.gaps.on_prefix(node, prefix));
    all.iter_mut().for_each(|explanation| explanation.note_doubt(doubt));
    all
}
