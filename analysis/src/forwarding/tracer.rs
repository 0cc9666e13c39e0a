//! Makes a trace: what each router does with the packet, and who receives it next.

use std::borrow::Cow;
use std::net::IpAddr;

use cfglint_parser::Span;
use cfglint_parser::model::{Direction, FarEnd, Protocol};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Branch, Entry, Fate, FilterId, Next, Packet, Screening, Step, Trace};
use crate::ids::{InterfaceId, NodeId};
use crate::network::{Doubt, LINK_LOCAL_ONLY, Network, is_link_local};
use crate::routing::{Hop, Reader, Route, Simulation};

struct Tracer<'r, 'a> {
    reader: &'r mut Reader<'a>,
    packet: Packet,
    entries: Vec<Entry>,
    positions: FxHashMap<Entry, usize>,
    screening: Screening<'a>,
    /// It passes over filters, and takes each node to send the packet itself.
    by_routes: bool,
    proxies: Vec<(InterfaceId, IpAddr)>,
}

/// What one node does with a packet, given its route.
pub(crate) struct Stride {
    pub branches: Vec<Branch>,
    /// What the branches' steps are positions in.
    pub entries: Vec<Entry>,
    pub filters: Vec<FilterId>,
    /// The node answers to the destination.
    pub is_owner: bool,
    pub route_doubt: Option<Doubt>,
    /// The neighbours that take the frame or not by their own routes to these addresses.
    pub proxies: Vec<(InterfaceId, IpAddr)>,
}

impl Stride {
    pub fn new(reader: &mut Reader, entry: Entry, packet: Packet, route: Option<&Route>) -> Stride {
        let node = entry.node(reader.simulation.network);
        let mut tracer = Tracer::new(reader, packet, false);
        let is_owner = tracer.owns(node, packet.destination);
        let Step { branches, route_doubt, .. } = tracer.step_by(entry, is_owner, route);
        let Tracer { entries, screening, proxies, .. } = tracer;
        Stride { branches, entries, filters: screening.consulted, is_owner, route_doubt, proxies }
    }
}

impl<'a> Trace<'a> {
    /// Leaves the first doubt of any branch in `reader`.
    pub fn new(reader: &mut Reader<'a>, entry: Entry, packet: Packet) -> Trace<'a> {
        let earlier = reader.doubt.take();
        let mut tracer = Tracer::new(reader, packet, false);
        let steps = tracer.steps_from([entry]);
        let filters = tracer.screening.consulted.into_iter().sorted().dedup().collect();
        let trace = Trace { packet, steps, filters };
        tracer.reader.doubt = earlier.or(trace.doubt());
        trace
    }

    /// What the routes alone do with packets for `destination`: a step for each of `nodes`, and for
    /// each node that they lead to.
    pub fn by_routes(
        reader: &mut Reader<'a>,
        nodes: impl Iterator<Item = NodeId>,
        destination: IpAddr,
    ) -> Vec<Step<'a>> {
        let packet = Packet::ping(destination, destination);
        Tracer::new(reader, packet, true).steps_from(nodes.map(Entry::Own))
    }
}

impl<'r, 'a> Tracer<'r, 'a> {
    fn new(reader: &'r mut Reader<'a>, packet: Packet, by_routes: bool) -> Self {
        let screening = Screening::new(reader.simulation.network, packet);
        let (entries, positions, proxies) = Default::default();
        Tracer { reader, packet, entries, positions, screening, by_routes, proxies }
    }

    fn steps_from(&mut self, entries: impl IntoIterator<Item = Entry>) -> Vec<Step<'a>> {
        entries.into_iter().for_each(|entry| _ = self.step_for(entry));
        let mut steps = Vec::new();
        while let Some(&entry) = self.entries.get(steps.len()) {
            steps.push(self.step(entry));
        }
        steps
    }

    fn simulation(&self) -> &'a Simulation<'a> {
        self.reader.simulation
    }

    fn step_for(&mut self, entry: Entry) -> Next {
        let node = entry.node(self.simulation().network);
        let entry = if self.by_routes { Entry::Own(node) } else { entry };
        Next::Step(*self.positions.entry(entry).or_insert_with(|| {
            self.entries.push(entry);
            self.entries.len() - 1
        }))
    }

    fn step(&mut self, entry: Entry) -> Step<'a> {
        let (node, destination) = (entry.node(self.simulation().network), self.packet.destination);
        let is_owner = self.owns(node, destination);
        let route = if is_owner { None } else { self.reader.lookup(node, destination) };
        let step = self.step_by(entry, is_owner, route.as_ref().map(|(_, route)| &**route));
        Step { route, ..step }
    }

    fn step_by(&mut self, entry: Entry, is_owner: bool, route: Option<&Route>) -> Step<'a> {
        let (network, destination) = (self.simulation().network, self.packet.destination);
        let node = entry.node(network);
        let mut step = Step {
            node,
            entry,
            permits: Vec::new(),
            route: None,
            route_doubt: None,
            branches: Vec::new(),
        };
        let is_ours = is_owner || route.is_some_and(|route| self.leads_home(node, route));
        if !is_owner {
            self.reader.note(network.gaps.on_route(node, destination));
        }
        let route_doubt = self.reader.doubt.take();
        step.route_doubt = route_doubt;
        self.reader.note(network.gaps.on_device(network.device(node), destination));
        let admitted = self.admit(&mut step, is_ours);
        let doubt = self.reader.doubt.take();
        let end = |fate, doubt| {
            vec![Branch { hop: None, next: Next::End(fate), permits: Vec::new(), doubt }]
        };
        step.branches = match (admitted, route) {
            (Err(fate), _) => end(fate, doubt),
            (Ok(()), _) if is_ours => end(Fate::Accepted, doubt),
            (Ok(()), None) => end(Fate::NoRoute, doubt.or(route_doubt)),
            (Ok(()), Some(route)) if route.hops.is_empty() => {
                end(Fate::Discarded, doubt.or(route_doubt))
            }
            (Ok(()), Some(route)) => {
                let hops = route.hops.iter().unique_by(|hop| (hop.interface, hop.gateway, hop.far));
                hops.flat_map(|hop| self.leave(entry, *hop, doubt.or(route_doubt))).collect()
            }
        };
        step
    }

    /// Whether the node answers to `address`.
    fn owns(&self, node: NodeId, address: IpAddr) -> bool {
        let network = self.simulation().network;
        network
            .owners(address)
            .iter()
            .any(|&id| network.node_of(id) == node && self.answers(id, address))
    }

    /// Whether `route` leads to the device's own address in another of its tables.
    fn leads_home(&self, node: NodeId, route: &Route) -> bool {
        let (network, destination) = (self.simulation().network, self.packet.destination);
        let lacks_local = network.router(node).config.behaviour.leaks_local_routes
            && route.protocol == Protocol::Connected
            && route.leaked_from.is_some();
        route.hops.iter().any(|hop| {
            hop.gateway.is_none_or(|gateway| gateway == destination)
                && network.node_of(hop.interface) != node
                && network.owners(destination).contains(&hop.interface)
                && self.answers(hop.interface, destination)
                && !(lacks_local
                    && network.local_routes(hop.interface).any(|own| own.addr() == destination))
        })
    }

    /// Of the routers that share a virtual address, each may, unless another is sure to outrank it.
    fn answers(&self, interface: InterfaceId, address: IpAddr) -> bool {
        let Simulation { network, topology, .. } = self.simulation();
        let is_real =
            |id| network.interface(id).addresses.iter().any(|own| own.value.addr() == address);
        let priority = |id| {
            let mut shared = network.interface(id).virtual_addresses.iter();
            shared.find(|shared| shared.address == address)?.priority
        };
        let yields_to = |id| {
            is_real(id)
                || priority(id).zip(priority(interface)).is_some_and(|(other, own)| other > own)
        };
        let mut rivals =
            network.owners(address).iter().filter(|&&id| topology.are_adjacent(interface, id));
        topology.is_up(interface) && (is_real(interface) || !rivals.any(|&id| yields_to(id)))
    }

    /// The checks before the routing table is used.
    fn admit(&mut self, step: &mut Step, is_ours: bool) -> Result<(), Fate> {
        let network = self.simulation().network;
        let Entry::Arriving(interface) = step.entry else {
            return self.filter(step.node, None, Direction::Out, &mut step.permits);
        };
        if !self.simulation().topology.is_up(interface) {
            return Err(Fate::EntryDown(interface));
        }
        self.filter(step.node, Some(interface), Direction::In, &mut step.permits)?;
        self.reader.note(network.gaps.on_arrival(interface, self.packet.destination));
        if is_ours {
            return self.filter(step.node, None, Direction::In, &mut step.permits);
        }
        if network.interface(interface).management {
            return Err(Fate::OutOfBand(interface));
        }
        let mut off = network.router(step.node).config.behaviour.not_forwarded.iter();
        off.find(|off| off.value == self.packet.family())
            .map_or(Ok(()), |off| Err(Fate::NotForwarded(off.span)))
    }

    fn filter(
        &mut self,
        node: NodeId,
        interface: Option<InterfaceId>,
        direction: Direction,
        permits: &mut Vec<(FilterId, Span)>,
    ) -> Result<(), Fate> {
        if self.by_routes {
            return Ok(());
        }
        let result = self.screening.pass(node, interface, direction);
        self.reader.note(self.screening.doubt.take());
        permits.append(&mut self.screening.permits);
        result.map_err(Fate::Denied)
    }

    fn leave(&mut self, entry: Entry, hop: Hop, doubt: Option<Doubt>) -> Vec<Branch> {
        let network = self.simulation().network;
        let node = network.node_of(hop.interface);
        self.reader
            .note(doubt.or(network.gaps.on_interface(hop.interface, self.packet.destination)));
        let is_transit = matches!(entry, Entry::Arriving(_));
        let mut permits = Vec::new();
        let passed = if is_transit && network.interface(hop.interface).management {
            Err(Fate::OutOfBand(hop.interface))
        } else if is_transit || network.router(node).config.behaviour.filters_own_packets {
            self.filter(node, Some(hop.interface), Direction::Out, &mut permits)
        } else {
            Ok(())
        };
        let receivers = passed.and_then(|()| self.receivers(hop));
        let nexts = match receivers {
            Ok(receivers) => {
                receivers.into_iter().map(|id| self.step_for(Entry::Arriving(id))).collect()
            }
            Err(fate) => vec![Next::End(fate)],
        };
        let doubt = self.reader.doubt.take();
        nexts
            .into_iter()
            .map(|next| Branch { hop: Some(hop), next, permits: permits.clone(), doubt })
            .collect()
    }

    /// The interfaces that may take the frame: several, if they have one address.
    fn receivers(&mut self, hop: Hop) -> Result<Vec<InterfaceId>, Fate> {
        let Simulation { network, topology, .. } = self.simulation();
        if let Some(FarEnd::Discard(_)) = network.interface(hop.interface).far_end {
            return Err(Fate::Discarded);
        }
        if let Some(far) = hop.far {
            return Ok(vec![far]);
        }
        let (out, target) = (hop.interface, hop.gateway.unwrap_or(self.packet.destination));
        let owners = network.owners(target).iter().copied();
        let mut receivers = owners
            .filter(|&id| topology.are_adjacent(out, id) && self.answers(id, target))
            .collect_vec();
        let is_on_link = network.subnets(out).any(|subnet| subnet.contains(&target));
        if receivers.is_empty() && !is_on_link {
            receivers = topology.neighbors(out).collect();
            receivers
                .retain(|&id| takes_unasked(network, out, id, target) || self.proxies(id, target));
        }
        if !receivers.is_empty() {
            return Ok(receivers);
        }
        let (fate, doubt) = unanswered(self.simulation(), hop, self.packet.destination);
        self.reader.note(doubt);
        Err(fate)
    }

    fn proxies(&mut self, interface: InterfaceId, target: IpAddr) -> bool {
        let network = self.simulation().network;
        let node = network.node_of(interface);
        if !network.interface(interface).proxy_arp || !target.is_ipv4() {
            return false;
        }
        self.proxies.push((interface, target));
        self.reader.note(network.gaps.on_route(node, target));
        let leads_on =
            |(_, route): (_, Cow<Route>)| route.hops.iter().all(|hop| hop.interface != interface);
        self.owns(node, target) || self.reader.lookup(node, target).is_some_and(leads_on)
    }
}

/// `far` takes the frames that `out` sends to `target`, which is on no subnet of `out`.
pub(crate) fn takes_unasked(
    network: &Network,
    out: InterfaceId,
    far: InterfaceId,
    target: IpAddr,
) -> bool {
    // A link-local address is seldom in the config of the router that has it.
    let needs_no_arp = network.interface(out).point_to_point || is_link_local(target);
    let is_someone_else = is_link_local(target) && network.link_local(far).is_some();
    needs_no_arp && !is_someone_else || network.borrowed(far) == Some(target)
}

/// What becomes of a packet for `to` that no router takes from `hop`. One may do so after all, by a
/// line or a cable that is not modelled.
pub(crate) fn unanswered(simulation: &Simulation, hop: Hop, to: IpAddr) -> (Fate, Option<Doubt>) {
    let Simulation { network, topology, plan, .. } = simulation;
    let (out, target) = (hop.interface, hop.gateway.unwrap_or(to));
    let is_on_link = network.subnets(out).any(|subnet| subnet.contains(&target));
    let vrf = |id| network.vrf_name(id);
    let should_answer =
        |&id: &InterfaceId| vrf(id) == vrf(out) || network.as_built.are_adjacent(out, id);
    let is_known = match is_on_link {
        true => network.owners(target).iter().any(should_answer),
        false if is_link_local(target) => {
            network.as_built.neighbors(out).any(|id| network.owners(target).contains(&id))
        }
        false => network.as_built.neighbors(out).next().is_some(),
    };
    if !is_known && is_on_link && target == to {
        return (Fate::Attached(out), None);
    }
    let adjacent = topology.neighbors(out).find_map(|id| network.gaps.on_interface(id, to));
    let at_home =
        plan.home(to).and_then(|(home, _)| network.gaps.on_route(network.node_of(home), to));
    let is_unplaced = is_link_local(target) && network.as_built.neighbors(out).next().is_none();
    let unplaced = (is_unplaced && plan.home(to).is_some())
        .then(|| Doubt::unmodelled(hop.span, LINK_LOCAL_ONLY));
    let fate = if is_known { Fate::NoAnswer(out, target) } else { Fate::Exits(out) };
    (fate, adjacent.or(at_home).or(unplaced))
}
