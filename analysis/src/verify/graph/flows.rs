//! A query's packets, in classes that all routes and filters treat alike, each with its graph.

use std::cell::LazyCell;
use std::ops::RangeInclusive;
use std::time::Instant;

use cfglint_parser::model::PacketTest;
use petgraph::graph::NodeIndex;

use super::Engine;
use super::draft::Draft;
use super::gate::{Gate, Stops};
use super::model::{Promises, Refusal, TrafficGraph, Vertex};
use crate::cancel::is_past;
use crate::explain::doubt_reason;
use crate::forwarding::{AddressSet, Entry, FilterId, Packet};
use crate::ids::InterfaceId;
use crate::network::Network;
use crate::verify::Query;
use crate::verify::splitting::Splitter;

/// The most kinds of packet that one start's are split into, for one range of destinations.
const MOST_KINDS: usize = 512;
/// The most edges in all the graphs of that range, which bounds their memory.
const MOST_EDGES: usize = 2_000_000;

/// One way that filters may treat packets, with the starts that have any.
type Kind = (Stops, Vec<(usize, NodeIndex)>);

fn check_time(deadline: Option<Instant>) -> Result<(), Refusal> {
    let is_late = is_past(deadline);
    if is_late { Err("the time limit ran out".into()) } else { Ok(()) }
}

impl<'n> Engine<'n> {
    /// The graphs that between them hold every packet of `query`, from every start.
    pub(super) fn flows(
        &self,
        query: &Query,
        deadline: Option<Instant>,
    ) -> Result<Vec<TrafficGraph<'n>>, Refusal> {
        self.flows_with(query, deadline, |draft| draft.make_promises(self))
    }

    /// The same, with no promises but those that `finish` makes.
    pub(super) fn flows_with(
        &self,
        query: &Query,
        deadline: Option<Instant>,
        mut finish: impl FnMut(&mut Draft<'n>),
    ) -> Result<Vec<TrafficGraph<'n>>, Refusal> {
        let mut flows = Vec::new();
        for class in query.classes(self.intact.network, self.intact.plan) {
            check_time(deadline)?;
            let destination = query.family().address(AddressSet::typical(&class));
            let mut draft =
                self.draft(query.starts.iter().map(|start| start.entry), destination)?;
            let kinds = self.kinds(query, &draft, class, deadline)?;
            finish(&mut draft);
            let copies = itertools::repeat_n(draft.traffic, kinds.len());
            for (mut traffic, (stops, starts)) in copies.zip(kinds) {
                stops
                    .edges
                    .into_iter()
                    .for_each(|(edge, fate)| traffic.graph[edge].stopped = Some(fate));
                if stops.is_partial {
                    let obstacle =
                        Some("packets may arrive on a management port".to_owned().into());
                    traffic.promises = Promises { obstacle, ..Promises::default() };
                }
                flows.push(TrafficGraph { starts, ..traffic });
            }
        }
        Ok(flows)
    }

    fn kinds(
        &self,
        query: &Query,
        draft: &Draft<'n>,
        class: RangeInclusive<u128>,
        deadline: Option<Instant>,
    ) -> Result<Vec<Kind>, Refusal> {
        let (network, family, traffic) = (self.intact.network, query.family(), &draft.traffic);
        let heeds_sources = filters_in(network, traffic)
            .any(|id| network.filter(id).rules.iter().any(|rule| tests_source(&rule.test)));
        let splitter = LazyCell::new(|| Splitter::new(network, self.space(family), query));
        let mut kinds: Vec<Kind> = Vec::new();
        for starts in
            traffic.starts.chunks(if heeds_sources { 1 } else { traffic.starts.len().max(1) })
        {
            let start = &query.starts[starts[0].0];
            let mut sources = start.addresses(self.intact, family);
            if heeds_sources && self.may_lack_addresses(start.entry, traffic, starts[0].1) {
                sources = sources.ranges().flatten().chain([0]).collect();
            }
            let source = family.address(sources.typical_member().unwrap_or(0));
            let (mut packet, mut split) =
                (Packet::of(&query.traffic, source, traffic.destination), None);
            for count in 0.. {
                check_time(deadline)?;
                if count == MOST_KINDS
                    || kinds.len() > 1 && kinds.len() * traffic.graph.edge_count() > MOST_EDGES
                {
                    return Err("the filters on the way tell too many kinds of packet apart".into());
                }
                let (stops, filters) =
                    Gate::follow(network, draft, starts, packet).map_err(doubt_reason)?;
                match kinds.iter_mut().find(|(other, _)| *other == stops) {
                    Some((_, others)) if others.last() == starts.last() => {}
                    Some((_, others)) => others.extend(starts),
                    None => kinds.push((stops, starts.to_vec())),
                }
                if filters.is_empty() {
                    break;
                }
                let split =
                    split.get_or_insert_with(|| splitter.split(sources.clone(), class.clone()));
                let Some(next) = split.next(packet, filters) else { break };
                packet = next;
            }
        }
        Ok(kinds)
    }

    /// A device may send by an interface that has no address, while all that have one are down.
    fn may_lack_addresses(&self, entry: Entry, traffic: &TrafficGraph, start: NodeIndex) -> bool {
        let (network, Entry::Own(node)) = (self.intact.network, entry) else { return false };
        let has_address = |id| {
            network.subnets(id).any(|own| own.addr().is_ipv4() == traffic.destination.is_ipv4())
        };
        let lasts = |&id: &InterfaceId| {
            has_address(id) && network.intact.is_up(id) && self.wires.is_firm(id)
        };
        let mut ways = traffic.graph.edges(start).filter_map(|edge| edge.weight().out);
        !network.addressed(node).iter().any(lasts)
            && ways.any(|id| network.node_of(id) != node || !has_address(id))
    }
}

fn tests_source(test: &PacketTest) -> bool {
    match test {
        PacketTest::All(tests) | PacketTest::Any(tests) => tests.iter().any(tests_source),
        PacketTest::Not(test) => tests_source(test),
        PacketTest::Source(pattern) => pattern.care != 0,
        _ => false,
    }
}

/// All that its packets could meet, and perhaps more.
fn filters_in<'a>(
    network: &'a Network,
    traffic: &'a TrafficGraph,
) -> impl Iterator<Item = FilterId> {
    let entries = traffic.graph.node_weights().filter_map(|vertex| match *vertex {
        Vertex::Start(Entry::Arriving(id)) => Some(id),
        _ => None,
    });
    let ports = traffic
        .graph
        .edge_weights()
        .flat_map(|edge| [edge.out, edge.into])
        .flatten()
        .chain(entries);
    let on_ports = ports.map(|id| (network.device_of(id), &network.interface(id).filters));
    let nodes = traffic.graph.node_weights().filter_map(|vertex| vertex.node(network));
    let on_nodes = nodes.map(|node| (network.device(node), &network.vrf(node).host_filters));
    on_ports
        .chain(on_nodes)
        .flat_map(|(device, uses)| uses.iter().map(move |applied| (device, applied.filter)))
}
