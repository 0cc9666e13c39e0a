//! `blocked`, `waypoint`, `no-blackhole` and `loop-free`, where the graph has a path that would break
//! them: the failures that would force packets onto it, and how many that takes at the least.

use std::collections::VecDeque;

use itertools::Itertools;
use petgraph::graph::{EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;

use super::super::TrafficGraph;
use super::super::search::bypass;
use super::Asked;
use super::effort::GaveUp;
use super::leads::{Leads, Scenario, inquiry};
use super::sender::{Outlook, Sender};
use crate::forwarding::Trace;
use crate::ids::DeviceId;
use crate::routing::Reader;

/// The most paths that are forced, for one question.
const MOST_FORCED: usize = 12;

impl<'n> Asked<'_, 'n> {
    /// With no `via`, it is `blocked`.
    pub(super) fn waypoint(&self, senders: &[Sender<'_, 'n>], via: &[Vec<DeviceId>]) -> Leads<'n> {
        let search = |sender: &Sender, is_usable: &dyn Fn(EdgeIndex) -> bool| {
            bypass(sender.terrain.network, &sender.terrain.flow, [sender.vertex], via, is_usable)
        };
        let found = senders.iter().filter_map(|sender| Some((sender, search(sender, &|_| true)?)));
        self.force(found.collect(), |sender, seen| {
            let taken = taken(seen).sorted().collect_vec();
            search(sender, &|edge| taken.binary_search(&edge).is_ok()).is_some()
        })
    }

    /// Each of `offenders` has a path that breaks the property, which `is_taken` looks for.
    fn force(
        &self,
        offenders: Vec<(&Sender<'_, 'n>, Vec<EdgeIndex>)>,
        is_taken: impl Fn(&Sender, &Outlook) -> bool,
    ) -> Leads<'n> {
        let (senders, paths): (Vec<_>, Vec<_>) = offenders.into_iter().unzip();
        let mut inquiry =
            inquiry(&senders, |sender, failed| sender.look(failed, |seen| is_taken(sender, seen)));
        let mut leads = Leads::holding_below(0);
        for (root, path) in paths.iter().enumerate().take(MOST_FORCED) {
            inquiry.accuse(&mut leads, root, senders[root].forcing(path));
        }
        inquiry.pursue(leads, self.effort)
    }

    pub(super) fn no_blackhole(&self, senders: &[Sender<'_, 'n>]) -> Result<Leads<'n>, GaveUp> {
        let (mut sealed, mut others) = (Vec::new(), Vec::new());
        for sender in senders {
            match sender.terrain.flow.promises.is_sealed {
                true => sealed.extend(self.path_to_loss(sender)?.map(|path| (sender, path))),
                false => others.push(sender),
            }
        }
        // Where routes lose nothing, only a filter can.
        let leads = self
            .force(sealed, |sender, seen| taken(seen).any(|edge| sender.terrain.is_stopped(edge)));
        Ok(leads.and(self.unless_delivered(&others, |flow, start| {
            let ends = flow.graph.edge_references().filter(|edge| {
                edge.target() == flow.lost
                    || edge.weight().stopped.is_some()
                    || edge.weight().may_end
            });
            paths_to(flow, start, ends.map(|edge| edge.id()))
        })?))
    }

    pub(super) fn loop_free(&self, senders: &[Sender<'_, 'n>]) -> Result<Leads<'n>, GaveUp> {
        let open = senders.iter().filter(|sender| !sender.terrain.flow.promises.is_loop_free);
        self.unless_delivered(&open.collect_vec(), |flow, start| {
            let edges = flow.graph.edge_references().filter(|edge| edge.weight().may_loop);
            let close = |mut path: Vec<EdgeIndex>| {
                let (source, target) = flow.graph.edge_endpoints(*path.last()?)?;
                let back = flow.graph.edges_directed(source, petgraph::Incoming);
                path.extend(paths_to(flow, target, back.map(|edge| edge.id())).into_iter().next()?);
                Some(path)
            };
            paths_to(flow, start, edges.map(|edge| edge.id()))
                .into_iter()
                .filter_map(close)
                .collect()
        })
    }

    /// Each single failure on the paths that packets take with all links up. Where weights do not
    /// tell which those are, the graph's own suspects may all miss them.
    pub(super) fn on_usual_paths<'s, 'a: 's>(
        &self,
        senders: impl Iterator<Item = &'s Sender<'a, 'n>>,
    ) -> Vec<Scenario<'n>>
    where
        'n: 'a,
    {
        let (intact, mut scenarios) = (self.engine.intact, Vec::new());
        for sender in senders {
            let (node, to) =
                (sender.start.entry.node(intact.network), sender.terrain.flow.destination);
            let steps = Trace::by_routes(&mut Reader::new(intact), [node].into_iter(), to);
            for hop in steps.iter().flat_map(|step| &step.branches).filter_map(|branch| branch.hop)
            {
                for fault in self.engine.wires.of(hop.interface).faults() {
                    if sender.limits.may_fail(fault) && !scenarios.contains(&vec![fault]) {
                        scenarios.push(vec![fault]);
                    }
                }
            }
            if scenarios.len() >= MOST_FORCED {
                break;
            }
        }
        scenarios.truncate(MOST_FORCED);
        scenarios
    }

    /// For a property that holds while all packets are delivered, and that `offending` paths from a
    /// start may break.
    fn unless_delivered(
        &self,
        senders: &[&Sender<'_, 'n>],
        offending: impl Fn(&TrafficGraph, NodeIndex) -> Vec<Vec<EdgeIndex>>,
    ) -> Result<Leads<'n>, GaveUp> {
        let mut leads = Leads::holds();
        for &sender in senders {
            let paths = offending(&sender.terrain.flow, sender.vertex);
            let promises = &sender.terrain.flow.promises;
            if paths.is_empty() && promises.settles && promises.is_loop_free {
                continue;
            }
            let delivered = self.reachable(std::slice::from_ref(sender))?;
            if delivered.holds_below == usize::MAX {
                continue;
            }
            leads.holds_below = leads.holds_below.min(delivered.holds_below);
            leads.guesses.extend(delivered.likely.into_iter().chain(delivered.guesses));
            for path in &paths {
                // It may be the usual path already, or its last router may have no route anyway.
                let kept = sender.needs(path);
                let stages =
                    [path.len() - 1, path.len()].map(|end| sender.isolating(&path[..end], &kept));
                let beyond =
                    stages[1].iter().copied().filter(|fault| !stages[0].contains(fault)).collect();
                let all = [beyond].into_iter().chain(stages);
                leads.likely.extend(all.filter(|scenario| sender.limits.allow(scenario)));
            }
        }
        Ok(leads)
    }
}

fn taken(seen: &Outlook) -> impl Iterator<Item = EdgeIndex> {
    seen.taken.values().flatten().copied()
}

/// A shortest path from `start` that ends with each of `edges`, for the nearest few.
fn paths_to(
    flow: &TrafficGraph,
    start: NodeIndex,
    edges: impl Iterator<Item = EdgeIndex>,
) -> Vec<Vec<EdgeIndex>> {
    let (wanted, mut paths) = (edges.sorted().collect_vec(), Vec::new());
    let mut came_by: Vec<Option<(NodeIndex, EdgeIndex)>> = vec![None; flow.graph.node_count()];
    let mut queue = VecDeque::from([start]);
    while let Some(at) = queue.pop_front().filter(|_| paths.len() < MOST_FORCED) {
        for edge in flow.graph.edges(at) {
            if wanted.binary_search(&edge.id()).is_ok() {
                let back =
                    std::iter::successors(Some((at, edge.id())), |(at, _)| came_by[at.index()]);
                paths.push(back.map(|(_, edge)| edge).collect_vec().into_iter().rev().collect());
            }
            let is_new = edge.target() != start && came_by[edge.target().index()].is_none();
            if is_new && edge.weight().stopped.is_none() {
                came_by[edge.target().index()] = Some((at, edge.id()));
                queue.push_back(edge.target());
            }
        }
    }
    paths
}
