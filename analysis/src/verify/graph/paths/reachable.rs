//! `reachable`: the fewest failures that leave no route, or steer packets onto a filter (Tiramisu,
//! section 6.1).
//!
//! A cut of all edges is only an upper bound, since a router passes on only its best route, and that
//! may be refused further on. Proofs come from a cut of the edges that no route is refused on.

use petgraph::graph::{DiGraph, EdgeIndex};

use super::Asked;
use super::cut::Mesh;
use super::effort::GaveUp;
use super::layers::{Role, tagged};
use super::leads::{Leads, Scenario, inquiry};
use super::length::Length;
use super::limits::Limits;
use super::sender::{Outlook, Sender, by_terrain};
use super::terrain::Terrain;
use crate::network::Fault;

impl<'n> Asked<'_, 'n> {
    pub(super) fn reachable(&self, senders: &[Sender<'_, 'n>]) -> Result<Leads<'n>, GaveUp> {
        let mut leads = Leads::holds();
        for senders in by_terrain(senders) {
            let sure = senders[0].terrain.sure_mesh();
            for sender in senders {
                leads = leads.and(self.shut_out(sender)?).and(self.reach(sender, &sure)?);
            }
        }
        Ok(leads)
    }

    fn reach(&self, sender: &Sender<'_, 'n>, sure: &Mesh<Fault<'n>>) -> Result<Leads<'n>, GaveUp> {
        let Terrain { flow, .. } = sender.terrain;
        let unrouted = sure.cut(sender.vertex, &[flow.delivered], &sender.limits, self.effort)?;
        let unrelayed = self.relays(sender).map_or(Ok(None), |relays| {
            relays.mesh.cut(relays.start, &relays.reflectors, &sender.limits, self.effort)
        })?;
        let floor = |cut: &Option<Scenario>| cut.as_ref().map_or(usize::MAX, Vec::len);
        let filtered = self.path_to_loss(sender)?;
        let is_plain = flow.promises.is_guided && filtered.is_none();
        let mut leads = Leads::holding_below(if is_plain { floor(&unrouted) } else { 0 });
        if leads.holds_below != usize::MAX {
            leads.likely.extend(self.severing(sender)?);
            leads.guesses.extend(unrouted);
        }
        let is_tight = leads.likely.first().is_some_and(|cut| cut.len() <= leads.holds_below);
        if leads.holds_below != usize::MAX && !is_tight {
            let senders = [sender];
            let mut inquiry =
                inquiry(&senders, |sender, failed| sender.look(failed, Outlook::may_be_lost));
            filtered.iter().for_each(|path| inquiry.accuse(&mut leads, 0, sender.forcing(path)));
            leads = inquiry.pursue(leads, self.effort);
        }
        leads.holds_below = leads.holds_below.min(floor(&unrelayed));
        leads.guesses.extend(unrelayed);
        Ok(leads)
    }

    /// A smallest scenario that leaves no path on which packets would be delivered.
    fn severing(&self, sender: &Sender<'_, 'n>) -> Result<Option<Scenario<'n>>, GaveUp> {
        let terrain = sender.terrain;
        let mesh = terrain.mesh(&tagged(&terrain.flow), |edge| !terrain.is_stopped(edge));
        mesh.cut(sender.vertex, &[terrain.flow.delivered], &sender.limits, self.effort)
    }

    /// A path on which packets are dropped. Where routes always lead to delivery, only a filter on
    /// the way there counts.
    pub(super) fn path_to_loss(&self, sender: &Sender) -> Result<Option<Vec<EdgeIndex>>, GaveUp> {
        let Terrain { flow, .. } = sender.terrain;
        let is_loss = |edge| {
            sender.terrain.is_stopped(edge)
                || !flow.promises.is_guided && sender.terrain.target(edge) == flow.lost
        };
        if !flow.graph.edge_indices().any(is_loss) {
            return Ok(None);
        }
        let loss = if flow.promises.is_guided { Role::Counted } else { Role::Last };
        let role = |edge| if is_loss(edge) { loss } else { Role::Free };
        sender.terrain.path(sender.vertex, role, Length::Over(0), self.effort)
    }

    /// The scenarios in which the sender's hosts have lost every gateway.
    pub(super) fn shut_out(&self, sender: &Sender<'_, 'n>) -> Result<Leads<'n>, GaveUp> {
        let network = sender.terrain.network;
        let Some(gateways) = sender.start.ways_in(network) else { return Ok(Leads::holds()) };
        let mut graph = DiGraph::new();
        let [hosts, routers] = [(); 2].map(|()| graph.add_node(()));
        for id in gateways.into_iter().filter(|&id| network.intact.is_up(id)) {
            for line in &self.splicer.between(id, id).lines {
                graph.add_edge(hosts, routers, line.clone());
            }
        }
        let spared = vec![vec![network.outage(sender.device)]];
        let limits = Limits { budget: sender.limits.budget, spared };
        Ok(match (Mesh { graph }).cut(hosts, &[routers], &limits, self.effort)? {
            Some(cut) => Leads { holds_below: cut.len(), guesses: vec![cut], likely: Vec::new() },
            None => Leads::holds(),
        })
    }
}
