//! `disjoint`: ARC's isolation, over physical links.
//!
//! Two flows whose graphs share no link never meet. A shared link is only a suspect: it may take
//! different failures to bring each flow onto it.

use std::collections::BTreeSet;
use std::time::Duration;

use itertools::Itertools;
use petgraph::graph::EdgeIndex;
use petgraph::visit::{Dfs, EdgeFiltered, EdgeRef, Walker};

use super::super::Edge;
use super::Asked;
use super::effort::{Effort, GaveUp};
use super::explore::Sight;
use super::layers::Role;
use super::leads::{Inquiry, Leads, Scenario};
use super::length::Length;
use super::limits::Limits;
use super::sender::{Sender, by_terrain, is_untangled};
use super::terrain::Terrain;
use crate::forwarding::{Entry, Fate};
use crate::network::{Crossing, Fault, Link};

/// There may be a search for each shared link, and the scenarios must still get their turn.
const LONGEST_SEARCH: Duration = Duration::from_secs(1);

type Links<'n> = BTreeSet<&'n Link>;

/// A sender, with the links that its packets could cross.
struct Side<'s, 'a, 'n> {
    sender: &'s Sender<'a, 'n>,
    /// On their way in.
    entry: Vec<&'n Link>,
    /// On each edge. None for those that lie beyond filters.
    edges: Vec<Vec<&'n Link>>,
}

/// A path that crosses some links.
struct Visit<'s, 'a, 'n> {
    sender: &'s Sender<'a, 'n>,
    path: Vec<EdgeIndex>,
    links: Links<'n>,
}

impl<'n> Asked<'_, 'n> {
    pub(super) fn disjoint(&self, flows: [&[Sender<'_, 'n>]; 2]) -> Leads<'n> {
        let sides = flows.map(sides);
        let limits = Limits { budget: self.query.budget, spared: Vec::new() };
        let terrains = || flows.iter().copied().flatten().map(|sender| sender.terrain);
        let mut inquiry = Inquiry {
            roots: vec![&limits],
            look: |_, failed: &[Fault<'n>]| look(&sides, failed),
            is_exact: terrains().all(|terrain| terrain.is_weighed()),
            size: terrains().map(|terrain| terrain.lifelines.len()).sum(),
        };
        let mut leads = Leads::holding_below(0);
        let senders = flows.iter().copied().flatten().collect_vec();
        if !inquiry.glance(self.effort, is_untangled(&senders)) {
            match self.meeting(&sides, self.effort.within(LONGEST_SEARCH)) {
                Ok(None) => return Leads::holds(),
                Ok(Some(forcing)) => inquiry.accuse(&mut leads, 0, forcing),
                Err(GaveUp) => {}
            }
        }
        inquiry.pursue(leads, self.effort)
    }

    /// If some link is on a path of each flow, a scenario that leaves them only those paths.
    fn meeting(
        &self,
        sides: &[Vec<Side<'_, '_, 'n>>; 2],
        effort: Effort,
    ) -> Result<Option<Scenario<'n>>, GaveUp> {
        let [first, second] = sides.each_ref().map(|sides| {
            let links = sides.iter().flat_map(|side| side.edges.iter().chain([&side.entry]));
            links.flatten().copied().collect::<Links>()
        });
        let mut shared = &first & &second;
        while let Some(one) = self.visit(&sides[0], &shared, effort)? {
            if let Some(other) = self.visit(&sides[1], &one.links, effort)? {
                let both = [one, other];
                let kept = both.iter().flat_map(|it| it.sender.needs(&it.path)).collect_vec();
                let failed = both.iter().flat_map(|it| it.sender.isolating(&it.path, &kept));
                return Ok(Some(failed.sorted().dedup().collect()));
            }
            shared = &shared - &one.links;
        }
        Ok(None)
    }

    fn visit<'s, 'a>(
        &self,
        sides: &[Side<'s, 'a, 'n>],
        wanted: &Links<'n>,
        effort: Effort,
    ) -> Result<Option<Visit<'s, 'a, 'n>>, GaveUp> {
        for &Side { sender, ref entry, ref edges } in sides {
            let is_wanted = |links: &[&Link]| links.iter().any(|link| wanted.contains(link));
            let is_sealed = sender.terrain.flow.promises.is_sealed;
            let role = |edge: EdgeIndex| match is_wanted(&edges[edge.index()]) {
                true if is_sealed => Role::Counted,
                true => Role::Last,
                false => Role::Free,
            };
            let path = if is_wanted(entry) {
                Some(Vec::new())
            } else if edges.iter().any(|links| is_wanted(links)) {
                sender.terrain.path(sender.vertex, role, Length::Over(0), effort)?
            } else {
                None
            };
            if let Some(path) = path {
                let links = path.iter().flat_map(|edge| &edges[edge.index()]).chain(entry).copied();
                let links = links.filter(|link| wanted.contains(link)).collect();
                return Ok(Some(Visit { sender, path, links }));
            }
        }
        Ok(None)
    }
}

fn sides<'s, 'a, 'n>(senders: &'s [Sender<'a, 'n>]) -> Vec<Side<'s, 'a, 'n>> {
    let mut sides = Vec::new();
    for senders in by_terrain(senders) {
        let terrain @ Terrain { network, flow, .. } = senders[0].terrain;
        let all = flow.graph.edge_weights().map(|edge| crossed(terrain, edge)).collect_vec();
        let open = EdgeFiltered::from_fn(&flow.graph, |edge| edge.weight().stopped.is_none());
        for sender in senders {
            let mut edges = vec![Vec::new(); all.len()];
            for edge in
                Dfs::new(&open, sender.vertex).iter(&open).flat_map(|at| flow.graph.edges(at))
            {
                edges[edge.id().index()].clone_from(&all[edge.id().index()]);
            }
            let entry = match sender.start.entry {
                Entry::Arriving(id) => network.edge_crossing(&network.intact, id).sure.links,
                Entry::Own(_) => Vec::new(),
            };
            sides.push(Side { sender, entry, edges });
        }
    }
    sides
}

/// The links that a packet on `edge` could cross, in any scenario.
fn crossed<'n>(Terrain { network, flow, .. }: &Terrain<'n>, edge: &Edge<'n>) -> Vec<&'n Link> {
    let is_sent = match edge.stopped {
        Some(Fate::Denied(denial)) => denial.interface.is_some() && denial.interface == edge.into,
        Some(Fate::OutOfBand(port)) => Some(port) == edge.into,
        _ => true,
    };
    let all = |Crossing { sure, possible }: Crossing<'n>| [sure.links, possible.links].concat();
    match (edge.out.filter(|_| is_sent), edge.into) {
        (None, _) => Vec::new(),
        (Some(out), Some(into)) => all(network.crossing(&network.intact, out, into)),
        (Some(out), None) => {
            let crossing = network.edge_crossing(&network.intact, out);
            if network.subnets(out).any(|subnet| subnet.contains(&flow.destination)) {
                return crossing.sure.links;
            }
            all(crossing).into_iter().chain(edge.wire.faults().filter_map(Fault::link)).collect()
        }
    }
}

fn look<'n>(sides: &[Vec<Side<'_, '_, 'n>>; 2], failed: &[Fault<'n>]) -> Sight<Fault<'n>> {
    let mut sight = Sight { is_suspect: false, hot: Vec::new() };
    let [first, second] = sides.each_ref().map(|sides| {
        let mut links = Links::new();
        for Side { sender, entry, edges } in
            sides.iter().filter(|it| it.sender.limits.allow(failed))
        {
            let (outlook, hot) = sender.outlook(failed);
            sight.is_suspect |= outlook.is_none();
            sight.hot.extend(hot);
            let taken = outlook.into_iter().flat_map(|seen| seen.taken.into_values().flatten());
            links.extend(taken.flat_map(|edge| &edges[edge.index()]).chain(entry));
        }
        links
    });
    sight.is_suspect |= first.intersection(&second).any(|&link| !failed.contains(&link.into()));
    sight
}
