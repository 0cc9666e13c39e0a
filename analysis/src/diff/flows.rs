//! The flows to one class that change in one scenario.
//!
//! Every interface is a source, so if any flow changes, one does that starts at the very device
//! where the paths part. Only the devices whose routes or filters differ need all packets tried.

use std::net::IpAddr;
use std::time::Instant;

use cfglint_parser::intent::Traffic;
use cfglint_parser::model::{Family, bits};
use itertools::Itertools;

use super::classes::Class;
use super::pairing::Pair;
use super::paths::{Way, doubt_in};
use super::{Both, Effect, NEW, OLD, SIDES, Sided};
use crate::forwarding::{
    AddressSet, Entry, Fate, HeaderSpace, Headers, Next, Packet, Start, Step, Trace,
};
use crate::network::Doubt;
use crate::routing::{Reader, Simulation};

/// Changed packets from one source that are told apart by the filter rules which decide them.
const MOST_RULES: usize = 8;

/// The likelier to be what a user thinks of, the earlier.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum SourceKind {
    /// An interface with no other router on it.
    Edge,
    Device,
    Transit,
}

/// A place where packets start in both versions.
pub(super) struct Source {
    pub entries: Both<Entry>,
    pub kind: SourceKind,
    /// The label of its device.
    pub device: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Flow {
    /// A position in [`Setting::sources`].
    pub source: usize,
    pub packet: Packet,
    pub effect: Effect,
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
    /// In order of device, each one's own traffic first.
    pub sources: Vec<Source>,
    /// For each device, whether it may treat a packet differently even with the same routes.
    pub screens_differently: &'a [bool],
    /// For each version and family.
    pub spaces: &'a Both<[HeaderSpace; 2]>,
    pub deadline: Option<Instant>,
}

pub(super) fn sources(pair: &Pair) -> Vec<Source> {
    let network = pair.networks[NEW];
    let source = |entries: Both<Entry>, kind| {
        let device = pair.devices.label(NEW, network.device(entries[NEW].node(network)));
        Source { entries, kind, device }
    };
    let own = pair.nodes.shared().map(|nodes| source(nodes.map(Entry::Own), SourceKind::Device));
    let ports = pair.interfaces.shared().filter(|ids| {
        pair.networks.iter().zip(*ids).all(|(own, id)| own.is_routed(id) && !own.is_loopback(id))
    });
    let arriving = ports.map(|ids| {
        let is_edge = network.intact.neighbors(ids[NEW]).next().is_none()
            || !network.interface(ids[NEW]).virtual_addresses.is_empty();
        source(
            ids.map(Entry::Arriving),
            if is_edge { SourceKind::Edge } else { SourceKind::Transit },
        )
    });
    own.chain(arriving).sorted_by_key(|source| source.device).collect()
}

pub(super) fn trace_both<'s>(
    simulations: Both<&'s Simulation<'s>>,
    entries: Both<Entry>,
    packet: Packet,
) -> Both<Trace<'s>> {
    SIDES.map(|side| Trace::new(&mut Reader::new(simulations[side]), entries[side], packet))
}

struct Examination<'e, 'a> {
    setting: &'e Setting<'a>,
    simulations: Both<&'e Simulation<'e>>,
    class: &'e Class,
    finding: Finding,
}

impl Setting<'_> {
    pub fn is_late(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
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
    fn is_active(&self, source: &Source) -> bool {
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

    fn usual_address(&self, source: &Source, destination: IpAddr) -> IpAddr {
        let [old, new] = SIDES.map(|side| {
            Start::plain(source.entries[side]).usual_address(self.simulations[side], destination)
        });
        if new.is_unspecified() { old } else { new }
    }

    /// Notes the packet if its paths differ, and tells whether they do.
    fn compare(&mut self, source: usize, traces: &Both<Trace>) -> bool {
        let pair = self.setting.pair;
        let Some(parting) = pair.parting(traces) else { return false };
        let (packet, effect) = (traces[NEW].packet, pair.effect(traces));
        self.finding.changed.push(Flow { source, packet, effect, doubt: parting.doubt });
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
            let is_sure = self.finding.changed[before..].iter().any(|flow| flow.doubt.is_none());
            if is_sure && source.kind == SourceKind::Device {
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
        let (mut packet, mut rest, mut changes) = (first, None, 0);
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
            let by_rule = differs && setting.screens_differently[source.device];
            let Some(alike) = self.treated_alike(&traces, by_rule && changes < MOST_RULES) else {
                return Some(());
            };
            let left = rest.take().unwrap_or_else(|| self.headers(source)).without(&alike);
            match self.space(NEW).pick(&left, first.source, first.destination) {
                Some(next) => (packet, rest) = (next, Some(left)),
                None => return Some(()),
            }
        }
    }

    fn space(&self, side: usize) -> &HeaderSpace {
        &self.setting.spaces[side][self.class.family() as usize]
    }

    fn headers(&self, source: &Source) -> Headers {
        let (space, family) = (self.space(NEW), self.class.family());
        let [old, new] = SIDES.map(|side| {
            Start::plain(source.entries[side]).addresses(self.simulations[side], family)
        });
        let senders: AddressSet = match source.entries[NEW] {
            Entry::Own(_) => old.ranges().chain(new.ranges()).flatten().collect(),
            Entry::Arriving(_) => new,
        };
        let addressed = space.destined(&self.class.addresses).and(&space.sources(&senders));
        addressed.and(&space.traffic(&Traffic::Any))
    }

    /// `None` if the traces meet no filter. `by_rule` keeps to the rules that decide at the source.
    fn treated_alike(&self, traces: &Both<Trace>, by_rule: bool) -> Option<Headers> {
        let sets = SIDES.into_iter().flat_map(|side| {
            let (network, space) = (self.setting.pair.networks[side], self.space(side));
            let Trace { packet, steps, filters } = &traces[side];
            let denials = steps[0].branches.iter().filter_map(|branch| match branch.next {
                Next::End(Fate::Denied(denial)) => Some((denial.filter, denial.rule?)),
                _ => None,
            });
            let permits = steps[0].branches.iter().flat_map(|branch| &branch.permits);
            let rules = permits.chain(&steps[0].permits).copied().chain(denials);
            let matched = rules.filter(move |_| by_rule);
            let treated = filters.iter();
            let treated =
                treated.map(move |&id| space.treated_like(network, id, self.class.prefix, packet));
            treated.chain(matched.map(move |(id, rule)| space.matched_by(network, id, rule)))
        });
        sets.reduce(|a, b| a.and(&b))
    }

    /// The like of the changed packets, from the devices and hosts whose routes lead to the change.
    fn upstream(&mut self, steps: &Both<Vec<Step>>) -> Option<()> {
        let Setting { pair, sources, .. } = self.setting;
        let known = self.finding.changed.clone();
        if known.is_empty() {
            return Some(());
        }
        let node = |side: usize, source: &Source| source.entries[side].node(pair.networks[side]);
        let leads_there = SIDES.map(|side| {
            leading_to(&steps[side], known.iter().map(|f| node(side, &sources[f.source]).index()))
        });
        let kinds = known.iter().map(|flow| flow.packet);
        let kinds = kinds.unique_by(|&packet| Packet { source: packet.destination, ..packet });
        let kinds = kinds.take(MOST_RULES).collect_vec();
        let mut shown = vec![false; pair.networks[NEW].node_count()];
        for flow in known.iter().filter(|flow| sources[flow.source].kind == SourceKind::Device) {
            shown[node(NEW, &sources[flow.source]).index()] = true;
        }
        for (at, source) in sources.iter().enumerate() {
            if source.kind == SourceKind::Transit
                || shown[node(NEW, source).index()]
                || !SIDES.into_iter().any(|side| leads_there[side][node(side, source).index()])
                || known.iter().any(|flow| flow.source == at)
                || !self.is_active(source)
            {
                continue;
            }
            for &kind in &kinds {
                let packet = Packet { source: self.sender(source, &known, kind), ..kind };
                if self.compare(at, &trace_both(self.simulations, source.entries, packet)) {
                    shown[node(NEW, source).index()] |= source.kind == SourceKind::Device;
                }
            }
        }
        (!self.setting.is_late()).then_some(())
    }

    /// The source's own address or host, and if it can be, one whose packets are known to change.
    fn sender(&self, source: &Source, known: &[Flow], packet: Packet) -> IpAddr {
        let network = self.setting.pair.networks[NEW];
        let is_own = |&address: &IpAddr| match source.entries[NEW] {
            Entry::Own(node) => network.owner_on(node, address).is_some(),
            Entry::Arriving(id) => network
                .subnets(id)
                .any(|subnet| subnet.contains(&address) && bits(address) > bits(subnet.addr())),
        };
        let mut senders = known.iter().take(MOST_RULES).map(|flow| flow.packet.source);
        senders.find(is_own).unwrap_or_else(|| self.usual_address(source, packet.destination))
    }
}

/// For each step, whether some branch leads from it to one of `targets`.
fn leading_to(steps: &[Step], targets: impl Iterator<Item = usize>) -> Vec<bool> {
    let mut before = vec![Vec::new(); steps.len()];
    for (at, branch) in
        steps.iter().enumerate().flat_map(|(at, s)| s.branches.iter().map(move |b| (at, b)))
    {
        if let Next::Step(next) = branch.next {
            before[next].push(at);
        }
    }
    let (mut found, mut open) = (vec![false; steps.len()], targets.collect_vec());
    while let Some(at) = open.pop() {
        if !std::mem::replace(&mut found[at], true) {
            open.extend(&before[at]);
        }
    }
    found
}
