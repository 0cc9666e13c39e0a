//! The losses under every link's failure, for the destinations that decision diagrams cover.
//!
//! Packets can only come to grief in a new way by a router that sends them somewhere new. So for
//! each link they are followed from those routers alone, and from all only if that goes wrong.

use std::cell::LazyCell;
use std::collections::BTreeMap;
use std::time::Instant;

use itertools::Itertools;

use super::destinations::Destination;
use super::flow::Flow;
use super::judge::Judge;
use super::{Loss, Survey, View};
use crate::cancel::is_past;
use crate::forwarding::Step;
use crate::ids::{FaultId, NodeId};
use crate::network::{Budget, Domains, Stakes};
use crate::observe::Asked;
use crate::routing::lifted::{Effort, Lifted};
use crate::routing::underlay::Underlay;
use crate::routing::{Arrival, Route, Simulation};

pub(super) struct Detours<'d, 's> {
    pub survey: &'s Survey<'s>,
    pub view: &'s View<'s>,
    pub underlay: Underlay<'d>,
    pub stakes: &'d Stakes<'s>,
    pub deadline: Option<Instant>,
}

/// It keeps some of the next hops that it had, and has no others.
fn narrows(before: Option<&Route>, after: Option<&Route>) -> bool {
    before.zip(after).is_some_and(|(before, after)| {
        before.installed == after.installed
            && before.hops.is_empty() == after.hops.is_empty()
            && after.hops.iter().all(|hop| before.hops.contains(hop))
    })
}

impl<'s> Detours<'_, 's> {
    /// `None` if diagrams do not cover them all, or the time runs out.
    pub fn losses(&self, destinations: &[&Destination]) -> Option<Vec<Loss<'s>>> {
        let Detours { survey, view, stakes, deadline, .. } = *self;
        let Simulation { network, plan, .. } = view.simulation;
        let is_late = || is_past(deadline);
        if is_late() {
            return None;
        }
        let prefixes = destinations.iter().flat_map(|own| plan.covering(own.address));
        let prefixes = prefixes.sorted().dedup().collect_vec();
        let limits = (Budget { links: 1, devices: 0 }, 1);
        let effort = Effort { deadline, most_steps: u64::MAX };
        let lifted = Lifted::solve(&self.underlay, stakes, &prefixes, limits, effort).ok()?;

        // The routers to start from, unless packets go wrong with all links up too.
        let mut by_fault: BTreeMap<FaultId, Vec<(_, Option<Vec<NodeId>>)>> = BTreeMap::new();
        for &destination in destinations {
            let flow = Flow::new(view.simulation, destination);
            let is_sound = flow.dead_ends().is_empty() && flow.cycles().is_empty();
            for (fault, nodes) in self.turns(&lifted, &flow).into_iter().into_group_map() {
                by_fault.entry(fault).or_default().push((destination, is_sound.then_some(nodes)));
            }
        }
        let mut losses = Vec::new();
        for (fault, affected) in by_fault {
            let Some(link) = stakes.faults[fault].link() else { continue };
            if is_late() {
                return None;
            }
            let simulation = lifted.at(&[fault], Arrival::Usual);
            let islands = LazyCell::new(|| Domains::cabled(network, &simulation.topology));
            for (destination, starts) in affected {
                let part =
                    starts.map(|own| Flow::starting_at(&simulation, destination, own.into_iter()));
                if part.is_none_or(|part| part.has_drop() || !part.cycles().is_empty()) {
                    let has_route = |&node: &NodeId| {
                        let mut prefixes = plan.covering(destination.address);
                        prefixes.any(|id| lifted.usual_route(&[fault], node, id).is_some())
                    };
                    let flow = &Flow::starting_at(
                        &simulation,
                        destination,
                        network.nodes().filter(has_route),
                    );
                    let failure = Some((link, &*islands));
                    losses.extend(Judge { survey, view, flow, failure }.losses());
                }
            }
        }
        Some(losses)
    }

    /// The faults that could make a router do something new with the flow, each with that router.
    fn turns(&self, lifted: &Lifted, flow: &Flow) -> Vec<(FaultId, NodeId)> {
        let Simulation { network, plan, .. } = flow.simulation;
        let mut turns = Vec::new();
        for step in &flow.steps {
            turns.extend(self.cutting_off(step).into_iter().map(|fault| (fault, step.node)));
        }
        for prefix in plan.covering(flow.destination.address) {
            for node in network.nodes() {
                let before = lifted.usual_route(&[], node, prefix);
                lifted.each_hot(&[], node, prefix, |fault| {
                    let after = lifted.usual_route(&[fault], node, prefix);
                    turns.extend(
                        (before != after && !narrows(before, after)).then_some((fault, node)),
                    );
                });
            }
        }
        turns
    }

    /// The faults that touch every segment that the step sends packets onto.
    fn cutting_off(&self, step: &Step) -> Vec<FaultId> {
        let topology = &self.view.simulation.topology;
        let touching = step.branches.iter().filter_map(|branch| branch.hop).map(|hop| {
            let members = topology.neighbors(hop.interface).chain([hop.interface]);
            members.flat_map(|id| self.stakes.on(Asked::Joined(id))).collect_vec()
        });
        let common = touching.reduce(|a, b| a.into_iter().filter(|id| b.contains(id)).collect());
        common.unwrap_or_default()
    }
}
