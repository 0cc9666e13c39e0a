//! The packets that stand for a flow in one scenario, each with its trace.

use std::ops::{ControlFlow, RangeInclusive};
use std::time::Instant;

use super::case::Answer;
use super::query::Query;
use super::splitting::Splitter;
use crate::cancel::is_past;
use crate::forwarding::{AddressSet, HeaderSpace, Packet, Start, Trace};
use crate::ids::DeviceId;
use crate::network::{Doubt, Network};
use crate::routing::{Plan, Reader, Simulation};

/// Destinations that no routing table tells apart.
pub(super) struct Class {
    pub addresses: RangeInclusive<u128>,
    /// With all of these down, nobody expects its packets to arrive.
    pub homes: Vec<DeviceId>,
}

pub(super) struct Flow<'n> {
    pub query: &'n Query,
    classes: Vec<Class>,
    splitter: Splitter<'n>,
}

/// One scenario's examination, with what it has met so far.
pub(super) struct Examination<'s> {
    pub simulation: &'s Simulation<'s>,
    pub deadline: Option<Instant>,
    pub doubt: Option<Doubt>,
    pub race: Option<Doubt>,
}

/// Breaks off with the scenario's answer, or goes on, perhaps with a doubt.
pub(super) type Progress = ControlFlow<Answer, Option<Doubt>>;

impl Class {
    pub fn all(network: &Network, plan: &Plan, query: &Query) -> Vec<Class> {
        let class = |addresses: RangeInclusive<u128>| Class {
            homes: query.homes(network, plan, query.family().address(*addresses.start())),
            addresses,
        };
        query.classes(network, plan).into_iter().map(class).collect()
    }
}

impl<'n> Flow<'n> {
    /// `spaces` has one for each family.
    pub fn new(
        network: &'n Network,
        plan: &Plan,
        spaces: &'n [HeaderSpace; 2],
        query: &'n Query,
    ) -> Flow<'n> {
        Flow {
            query,
            classes: Class::all(network, plan, query),
            splitter: Splitter::new(network, &spaces[query.family() as usize], query),
        }
    }
}

impl Examination<'_> {
    pub fn each_trace(
        &mut self,
        flow: &Flow,
        starts: &[Start],
        mut visit: impl FnMut(&Trace) -> Progress,
    ) -> ControlFlow<Answer> {
        let simulation = self.simulation;
        let has_failed = |&device: &DeviceId| simulation.topology.has_failed(device);
        let is_judged =
            |class: &&Class| class.homes.is_empty() || !class.homes.iter().all(has_failed);
        for start in starts.iter().filter(|start| !start.is_idle(simulation)) {
            for class in flow.classes.iter().filter(is_judged) {
                self.split(flow, start, &class.addresses, &mut visit)?;
            }
        }
        ControlFlow::Continue(())
    }

    /// Traces a packet, sets aside all those that the filters on its way treat alike, and goes on
    /// with one of the rest.
    fn split(
        &mut self,
        Flow { query, splitter, .. }: &Flow,
        start: &Start,
        class: &RangeInclusive<u128>,
        visit: &mut impl FnMut(&Trace) -> Progress,
    ) -> ControlFlow<Answer> {
        let (simulation, family) = (self.simulation, query.family());
        let destination = family.address(AddressSet::typical(class));
        let source = start.usual_address(simulation, destination);
        let (mut packet, mut split) = (Packet::of(&query.traffic, source, destination), None);
        let mut reader = Reader::new(simulation);
        loop {
            simulation.network.cancel.check();
            if is_past(self.deadline) {
                return ControlFlow::Break(Answer::TimedOut);
            }
            let trace = Trace::new(&mut reader, start.entry, packet);
            self.doubt = self.doubt.or(visit(&trace)?);
            if trace.filters.is_empty() {
                break;
            }
            let split = split.get_or_insert_with(|| {
                splitter.split(start.addresses(simulation, family), class.clone())
            });
            let Some(next) = split.next(packet, trace.filters) else { break };
            packet = next;
        }
        self.race = self.race.or(reader.race);
        ControlFlow::Continue(())
    }
}
