//! One start of one traffic graph, and what becomes of its packets in a scenario.

use std::collections::BTreeMap;

use itertools::Itertools;
use petgraph::graph::{EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;

use super::explore::Sight;
use super::limits::Limits;
use super::terrain::Terrain;
use super::vector::{Choices, Tangled};
use crate::forwarding::Start;
use crate::ids::DeviceId;
use crate::network::Fault;

pub(super) struct Sender<'a, 'n> {
    pub terrain: &'a Terrain<'n>,
    pub start: &'a Start,
    pub vertex: NodeIndex,
    pub device: DeviceId,
    /// The scenarios in which its packets get in and are judged, and perhaps more.
    pub limits: Limits<Fault<'n>>,
}

/// All that may happen to a sender's packets.
pub(super) struct Outlook {
    /// The edges that they may be sent along, from each vertex that they may get to.
    pub taken: BTreeMap<NodeIndex, Vec<EdgeIndex>>,
    /// The fewest and the most hops of those that are delivered.
    pub hops: Option<(usize, usize)>,
    /// The source is sure to have a route.
    is_routed: bool,
    /// Some branch of that route may not deliver them.
    pub may_be_dropped: bool,
}

impl Outlook {
    pub fn may_be_lost(&self) -> bool {
        !self.is_routed || self.may_be_dropped
    }
}

impl<'n> Sender<'_, 'n> {
    /// Has `is_suspect` judge the outlook with `failed` down.
    pub fn look(
        &self,
        failed: &[Fault<'n>],
        is_suspect: impl FnOnce(&Outlook) -> bool,
    ) -> Sight<Fault<'n>> {
        let (outlook, hot) = self.outlook(failed);
        Sight { is_suspect: outlook.as_ref().is_none_or(is_suspect), hot }
    }

    /// The outlook, if one can be given, and the faults without which it also stands for larger
    /// scenarios.
    pub fn outlook(&self, failed: &[Fault<'n>]) -> (Option<Outlook>, Vec<Fault<'n>>) {
        let is_live = self.terrain.live(failed);
        let mut choices = Choices::new(self.terrain.weights(), &is_live);
        let outlook = self.follow(&mut choices).ok();
        let lines =
            choices.used().filter_map(|at| self.terrain.lifelines[at.index()].surviving(failed));
        (outlook, lines.flatten().copied().collect())
    }

    fn follow(&self, choices: &mut Choices) -> Result<Outlook, Tangled> {
        let terrain = self.terrain;
        let is_routed = choices.of(self.vertex)?.is_sure;
        let mut outlook =
            Outlook { taken: BTreeMap::new(), hops: None, is_routed, may_be_dropped: false };
        // A learned route leads only to a router that has one, but a static route leads anywhere.
        let is_static = terrain.flow.promises.precedences.is_some();
        let mut layer = vec![self.vertex];
        for hops in 0..terrain.flow.graph.node_count() {
            let mut next = Vec::new();
            for vertex in layer {
                let choice = choices.of(vertex)?;
                outlook.may_be_dropped |= !choice.is_sure && hops > 0 && is_static;
                let edges = choice.edges().collect_vec();
                for &edge in &edges {
                    match terrain.target(edge) {
                        end if terrain.is_stopped(edge) || end == terrain.flow.lost => {
                            outlook.may_be_dropped = true
                        }
                        end if end == terrain.flow.delivered => {
                            outlook.hops =
                                Some((outlook.hops.map_or(hops, |(least, _)| least), hops))
                        }
                        onward => next.push(onward),
                    }
                }
                outlook.taken.insert(vertex, edges);
            }
            layer = next.into_iter().sorted().dedup().collect();
            if layer.is_empty() {
                return Ok(outlook);
            }
        }
        // They go round in a loop.
        Ok(Outlook { may_be_dropped: true, ..outlook })
    }

    /// Faults that break every way off `path`, and leave up `kept`, which includes it.
    pub fn isolating(&self, path: &[EdgeIndex], kept: &[Fault<'n>]) -> Vec<Fault<'n>> {
        let Terrain { flow, lifelines, .. } = self.terrain;
        let vertices =
            [self.vertex].into_iter().chain(path.iter().map(|&at| self.terrain.target(at)));
        let exits = vertices.flat_map(|vertex| flow.graph.edges(vertex));
        let mut failed = Vec::new();
        for line in exits.flat_map(|edge| &lifelines[edge.id().index()].lines) {
            if line.iter().all(|fault| !failed.contains(fault)) {
                let free = line.iter().copied().filter(|fault| !kept.contains(fault));
                failed.extend(free.filter(|&fault| self.limits.may_fail(fault)).min());
            }
        }
        failed.sort();
        failed
    }

    /// Faults without which all of `path` is up.
    pub fn needs(&self, path: &[EdgeIndex]) -> Vec<Fault<'n>> {
        let lines = path.iter().filter_map(|at| self.terrain.lifelines[at.index()].lines.first());
        lines.flatten().copied().collect()
    }

    /// A scenario that leaves its packets no way but `path`.
    pub fn forcing(&self, path: &[EdgeIndex]) -> Vec<Fault<'n>> {
        self.isolating(path, &self.needs(path))
    }
}

/// A scenario is then a suspect for a path that was seen, and not for want of an outlook.
pub(super) fn is_untangled<'n>(senders: &[&Sender<'_, 'n>]) -> impl Fn(&[Fault<'n>]) -> bool {
    move |failed| senders.iter().all(|sender| sender.outlook(failed).0.is_some())
}

/// Those of one terrain must be next to each other.
pub(super) fn by_terrain<'s, 'a, 'n>(
    senders: &'s [Sender<'a, 'n>],
) -> impl Iterator<Item = &'s [Sender<'a, 'n>]> {
    senders.chunk_by(|a, b| std::ptr::eq(a.terrain, b.terrain))
}
