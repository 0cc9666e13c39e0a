//! One packet that is dropped or circles, and its replay.

use cfglint_parser::Span;
use cfglint_parser::model::Protocol;
use ipnet::IpNet;
use itertools::Itertools;

use super::View;
use super::flow::{Flow, Lead};
use crate::diagnostic::{Diagnostic, Label};
use crate::explain::{self, Story};
use crate::forwarding::{Branch, Entry, Fate, Next, Packet, Start, Trace, Walk};
use crate::ids::{InterfaceId, NodeId, PrefixId};
use crate::network::{Fault, Link};
use crate::routing::{Arrival, Reader, Scenario, Simulation};

/// Tried if a filter stops a ping.
const HTTPS: u16 = 443;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Mishap {
    /// A router sends the packet to one that has no route for it, or does not route.
    Drop,
    Loop,
}

/// A route that a lost packet follows.
#[derive(Clone, Copy)]
pub(crate) struct Stage {
    pub node: NodeId,
    pub prefix: IpNet,
    pub protocol: Protocol,
    pub span: Span,
}

pub(crate) struct Loss<'s> {
    pub view: &'s View<'s>,
    pub failed: Option<&'s Link>,
    pub mishap: Mishap,
    id: PrefixId,
    pub prefix: IpNet,
    /// The node that drops the packet, or in order of id those that it circles among.
    pub place: Vec<NodeId>,
    /// The route that leads to the drop, or those that make the loop. Never empty.
    pub stages: Vec<Stage>,
    witness: Witness,
}

#[derive(Clone, Copy)]
struct Witness {
    start: NodeId,
    /// Of the start's equal-cost branches, the one that is lost.
    exit: InterfaceId,
    packet: Packet,
}

impl Witness {
    fn trace<'a>(self, reader: &mut Reader<'a>) -> Trace<'a> {
        Trace::new(reader, Entry::Own(self.start), self.packet)
    }

    /// A walk to the mishap that is beyond doubt.
    fn walk<'t, 'a>(self, trace: &'t Trace<'a>, mishap: Mishap) -> Option<Walk<'t, 'a>> {
        let is_wanted = |fate| match mishap {
            Mishap::Drop => matches!(fate, Fate::NoRoute | Fate::NotForwarded(_)),
            Mishap::Loop => fate == Fate::Loop,
        };
        let is_usable = |branch: &Branch| {
            let is_first = trace.steps[0].branches.iter().any(|own| std::ptr::eq(own, branch));
            let is_on_way = match branch.next {
                _ if is_first => branch.hop.is_some_and(|hop| hop.interface == self.exit),
                Next::Step(_) => mishap == Mishap::Loop,
                Next::End(_) => true,
            };
            is_on_way && branch.doubt.is_none()
        };
        trace.search(is_wanted, is_usable)
    }
}

fn stages(simulation: &Simulation, walk: &Walk, mishap: Mishap) -> Vec<Stage> {
    let circle = if mishap == Mishap::Loop { explain::circle(walk) } else { Vec::new() };
    let steps = walk.steps.iter().enumerate().filter(|(at, (step, _))| match mishap {
        Mishap::Drop => *at == 0,
        Mishap::Loop => circle.contains(&step.node),
    });
    let stages = steps.filter_map(|(_, (step, branch))| {
        let (id, route) = step.route.as_ref()?;
        let (prefix, span) = (simulation.plan.prefix(*id), branch.hop?.span);
        Some(Stage { node: step.node, prefix, protocol: route.protocol, span })
    });
    stages.unique_by(|stage| stage.node).collect()
}

impl<'s> Loss<'s> {
    /// Follows a lead with a real packet, through the filters.
    pub(super) fn confirm(
        view: &'s View<'s>,
        flow: &Flow,
        failed: Option<&'s Link>,
        mishap: Mishap,
        (step, branch): Lead,
        is_fault: impl Fn(&Walk) -> bool,
    ) -> Option<Loss<'s>> {
        let Flow { simulation, destination, steps } = flow;
        let (start, exit) = (steps[step].node, steps[step].branches[branch].hop?.interface);
        let to = destination.address;
        let from = Start::plain(Entry::Own(start)).usual_address(simulation, to);
        [Packet::ping(from, to), Packet::tcp(from, to, HTTPS)].into_iter().find_map(|packet| {
            let witness = Witness { start, exit, packet };
            let trace = witness.trace(&mut Reader::new(simulation));
            let walk = witness.walk(&trace, mishap).filter(&is_fault)?;
            let stages = Some(stages(simulation, &walk, mishap)).filter(|all| !all.is_empty())?;
            let place = match mishap {
                Mishap::Drop => vec![walk.last().node],
                Mishap::Loop => stages.iter().map(|stage| stage.node).sorted().collect(),
            };
            let (id, prefix) = (destination.id, destination.prefix);
            Some(Loss { view, failed, mishap, id, prefix, place, stages, witness })
        })
    }

    fn simulate(&self, arrival: Arrival) -> Simulation<'s> {
        let Simulation { network, plan, .. } = self.view.simulation;
        let mut simulation = Simulation::new(network, plan, Scenario::new(self.failed, arrival));
        simulation.solve(plan.covering(self.witness.packet.destination));
        simulation
    }

    /// Sends the packet again, and has `finding` make a diagnostic from its fate and the lines to
    /// blame. `None` if it is not lost in every order in which routes could arrive.
    pub fn replay(
        &self,
        finding: impl FnOnce(Fate, Vec<Label>, Option<String>) -> Diagnostic,
    ) -> Option<Diagnostic> {
        let Loss { witness, mishap, .. } = *self;
        let failing = self.failed.map(|_| self.simulate(Arrival::Usual));
        let simulation = failing.as_ref().unwrap_or(self.view.simulation);
        let mut reader = Reader::new(simulation);
        let trace = witness.trace(&mut reader);
        let walk = witness.walk(&trace, mishap)?;
        if reader.race.is_some() {
            let contrary = self.simulate(Arrival::Contrary);
            witness.walk(&witness.trace(&mut Reader::new(&contrary)), mishap)?;
        }
        let Story { path, labels, help } = Story::of(simulation, &walk, witness.packet);
        let mut diagnostic = finding(walk.fate, labels, help);
        let (faults, entry) =
            (Vec::from_iter(self.failed.map(Fault::Link)), Entry::Own(witness.start));
        diagnostic.notes.extend(self.view.premise(self.id));
        diagnostic.notes.extend(explain::witness_notes(simulation, &faults, witness.packet, &path));
        if !self.view.is_probe {
            diagnostic.replays.push(explain::trace_options(
                simulation,
                &faults,
                entry,
                witness.packet,
            ));
        }
        Some(diagnostic)
    }

    /// ` when link b-c fails`, or nothing.
    pub fn when(&self) -> String {
        explain::when_failing(self.view.simulation.network, self.failed.map(Fault::Link).as_slice())
    }

    /// What the traffic is for.
    pub fn destination(&self) -> String {
        match self.view.is_probe {
            true => "outside destinations".into(),
            false => self.prefix.to_string(),
        }
    }
}
