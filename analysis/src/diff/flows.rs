//! The flows to one class that change in one scenario.
//!
//! Every interface is a source, so if any flow changes, one does that starts at the very device
//! where the paths part. Only the devices whose routes or filters differ need all packets tried.

use std::net::IpAddr;
use std::time::Instant;

use cfglint_parser::model::Family;
use itertools::Itertools;

use super::classes::Class;
use super::pairing::Pair;
use super::paths::{Way, doubt_in};
use super::sources::{Source, SourceKind};
use super::splits::Splitter;
use super::{Both, Effect, NEW, OLD, SIDES, Sided};
use crate::cancel::is_past;
use crate::forwarding::{AddressSet, Entry, Next, Packet, Start, Step, Trace};
use crate::network::Doubt;
use crate::routing::{Reader, Simulation};

/// Changed packets from one source that are told apart by the filter rules which decide them.
pub(super) const MOST_RULES: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Flow {
    /// A position in [`Setting::sources`].
    pub source: usize,
    pub packet: Packet,
    pub effect: Effect,
    /// It meets a filter, so other packets between the same ends may not change as it does.
    pub is_partial: bool,
    pub doubt: Option<Sided<Doubt>>,
}

#[derive(Default)]
pub(super) struct Finding {
    pub changed: Vec<Flow>,
    /// Why a flow that is alike in the model might not be.
    pub doubt: Option<Sided<Doubt>>,
    pub race: Option<Sided<Doubt>>,
}

/// What all scenarios share.
pub(super) struct Setting<'a> {
    pub pair: &'a Pair<'a>,
    pub sources: Vec<Source>,
    /// For each device, whether it may treat a packet differently even with the same routes.
    pub screens_differently: &'a [bool],
    pub splitter: Splitter<'a>,
    pub deadline: Option<Instant>,
}

pub(super) fn trace_both<'s>(
    simulations: Both<&'s Simulation<'s>>,
    entries: Both<Entry>,
    packet: Packet,
) -> Both<Trace<'s>> {
    SIDES.map(|side| Trace::new(&mut Reader::new(simulations[side]), entries[side], packet))
}

pub(super) struct Examination<'e, 'a> {
    pub setting: &'e Setting<'a>,
    pub simulations: Both<&'e Simulation<'e>>,
    class: &'e Class,
    pub finding: Finding,
}

impl Setting<'_> {
    pub fn is_late(&self) -> bool {
        is_past(self.deadline)
    }

    /// The simulations have the class's prefixes solved. `None` if the time runs out.
    pub fn examine(&self, simulations: Both<&Simulation>, class: &Class) -> Option<Finding> {
        let mut readers = simulations.map(Reader::new);
        let steps = readers.each_mut().map(|reader| {
            let nodes = reader.simulation.network.nodes();
            Trace::by_routes(reader, nodes, class.address)
        });
        let finding = Finding {
            changed: Vec::new(),
            doubt: [NEW, OLD].into_iter().find_map(|side| {
                Some((side, steps[side].iter().find_map(|step| step.route_doubt)?))
            }),
            race: [NEW, OLD].into_iter().find_map(|side| Some((side, readers[side].race?))),
        };
        let mut is_open = self.screens_differently.to_vec();
        for nodes in self.pair.nodes.shared() {
            let [old, new] = SIDES.map(|side| {
                self.exact_ways(side, simulations[side], &steps[side], nodes[side].index())
            });
            let device = self.pair.networks[NEW].device(nodes[NEW]);
            is_open[self.pair.devices.label(NEW, device)] |= old.is_none() || old != new;
        }
        let mut examination = Examination { setting: self, simulations, class, finding };
        examination.at_devices(&is_open)?;
        examination.upstream(&steps)?;
        Some(examination.finding)
    }

    /// Where a node sends packets, down to the interfaces at both ends, if those can be told.
    fn exact_ways(
        &self,
        side: usize,
        Simulation { network, topology, .. }: &Simulation,
        steps: &[Step],
        at: usize,
    ) -> Option<Vec<(Way, [Option<usize>; 2])>> {
        let label = |id| self.pair.interfaces.label(side, id);
        let ways = steps[at].branches.iter().map(|branch| {
            let near = branch.hop.map(|hop| hop.interface);
            let far = match branch.next {
                Next::Step(next) => {
                    let far = topology.neighbors(near?);
                    Some(
                        far.filter(|&id| network.node_of(id) == steps[next].node)
                            .exactly_one()
                            .ok()?,
                    )
                }
                Next::End(_) => None,
            };
            Some((
                self.pair.way(side, steps, &steps[at], branch),
                [near, far].map(|id| id.map(label)),
            ))
        });
        ways.sorted().collect()
    }
}

impl Examination<'_, '_> {
    /// Packets of the class's family can start there, in both versions.
    pub fn is_active(&self, source: &Source) -> bool {
        let is_of_family = |subnet: ipnet::IpNet| Family::of(subnet.addr()) == self.class.family();
        let each = || self.simulations.iter().zip(source.entries);
        let is_up = each().all(|(simulation, entry)| match entry {
            Entry::Own(_) => true,
            Entry::Arriving(id) => simulation.topology.is_up(id),
        });
        is_up
            && each().any(|(Simulation { network, .. }, entry)| match entry {
                Entry::Own(node) => network.subnets_of(node).any(is_of_family),
                Entry::Arriving(id) => {
                    network.subnets(id).any(is_of_family)
                        || network.subnets(id).next().is_none()
                        || network.intact.neighbors(id).next().is_some()
                }
            })
    }

    pub fn usual_address(&self, source: &Source, destination: IpAddr) -> IpAddr {
        let [old, new] = SIDES.map(|side| {
            Start::plain(source.entries[side]).usual_address(self.simulations[side], destination)
        });
        if new.is_unspecified() { old } else { new }
    }

    /// Notes the packet if its paths differ, and tells whether they do.
    pub fn compare(&mut self, source: usize, traces: &Both<Trace>) -> bool {
        let pair = self.setting.pair;
        let Some(parting) = pair.parting(traces) else { return false };
        let (packet, effect) = (traces[NEW].packet, pair.effect(traces));
        let is_partial = traces.iter().any(|trace| !trace.filters.is_empty());
        self.finding.changed.push(Flow {
            source,
            packet,
            effect,
            is_partial,
            doubt: parting.doubt,
        });
        true
    }

    fn at_devices(&mut self, is_open: &[bool]) -> Option<()> {
        let setting = self.setting;
        // Nodes whose own traffic shows the change, which their interfaces would only repeat.
        let mut shown = Vec::new();
        for (at, source) in setting.sources.iter().enumerate() {
            let node = source.entries[NEW].node(setting.pair.networks[NEW]);
            if !is_open[source.device] || shown.contains(&node) || !self.is_active(source) {
                continue;
            }
            let before = self.finding.changed.len();
            self.all_packets(at)?;
            if self.finding.changed.len() > before && source.kind == SourceKind::Device {
                shown.extend((!setting.screens_differently[source.device]).then_some(node));
            }
        }
        Some(())
    }

    /// Traces a packet, sets aside those that both versions' filters treat like it, and goes on.
    fn all_packets(&mut self, at: usize) -> Option<()> {
        let (setting, class) = (self.setting, self.class);
        let source = &setting.sources[at];
        let first = Packet::ping(self.usual_address(source, class.address), class.address);
        let (mut packet, mut split, mut changes) = (first, None, 0);
        loop {
            if setting.is_late() {
                return None;
            }
            let traces = trace_both(self.simulations, source.entries, packet);
            let differs = self.compare(at, &traces);
            changes += usize::from(differs);
            if !differs {
                let steps = traces.each_ref().map(|trace| &trace.steps[..]);
                self.finding.doubt = self.finding.doubt.or_else(|| doubt_in(steps));
            }
            if traces.iter().all(|trace| trace.filters.is_empty()) {
                return Some(());
            }
            let by_rule =
                differs && setting.screens_differently[source.device] && changes < MOST_RULES;
            let split =
                split.get_or_insert_with(|| setting.splitter.split(self.senders(source), class));
            let Some(next) = split.next(traces, by_rule) else { return Some(()) };
            packet = next;
        }
    }

    fn senders(&self, source: &Source) -> AddressSet {
        let [old, new] = SIDES.map(|side| {
            Start::plain(source.entries[side])
                .addresses(self.simulations[side], self.class.family())
        });
        match source.entries[NEW] {
            Entry::Own(_) => old.ranges().chain(new.ranges()).flatten().collect(),
            Entry::Arriving(_) => new,
        }
    }
}
