//! Marks the wires that traffic takes: each router's next hops, and a packet's paths.

use itertools::Itertools;

use super::Scene;
use super::interfaces::short_name;
use crate::explain::fate_words;
use crate::forwarding::{Branch, Entry, Fate, Next, Packet, Trace, Walk};
use crate::ids::{InterfaceId, NodeId};
use crate::network::{Switched, Topology};
use crate::picture::{End, Kind, Layer, Mark, Note, Row, State, Traffic, Wire};
use crate::routing::{Hop, Simulation};

/// A wire, and the end at which traffic goes into it.
type Leg = (usize, usize);

/// The frames' ways in one scenario.
struct Ways<'t> {
    topology: &'t Topology,
    switched: Switched<'t>,
}

impl<'t> Ways<'t> {
    fn of(Simulation { network, topology, .. }: &'t Simulation) -> Self {
        Ways { topology, switched: network.switched(topology) }
    }
}

impl Scene<'_> {
    pub(super) fn add_next_hops(&mut self) {
        let ways = Ways::of(self.simulation);
        let nodes = self.network.nodes().filter(|&node| self.is_in_vrf(node));
        let routes = nodes.filter_map(|node| self.in_use(node));
        let hops = routes.flat_map(|(_, route)| &route.hops).copied().collect_vec();
        let is_homeless = self.simulation.plan.home(self.subject.address).is_none();
        for hop in hops.into_iter().filter(|hop| hop.gateway.is_some() || hop.far.is_some()) {
            let far = self.far_end(hop);
            let legs = self.legs(&ways, hop.interface, far);
            self.send(&legs, |end| end.sends = Some(Traffic::NextHop));
            let beyond = legs.last().filter(|_| far.is_none()).map(|&leg| self.target(leg));
            if let Some(shape) = beyond.filter(|_| is_homeless).map(|shape| &mut self.shapes[shape])
                && !shape.has(Mark::Destination)
            {
                shape.rows.push(Row::new(Mark::Destination, self.subject.destination.to_string()));
            }
        }
    }

    fn far_end(&self, hop: Hop) -> Option<InterfaceId> {
        let mut owners = hop.gateway.iter().flat_map(|&gateway| self.network.owners(gateway));
        let is_near =
            |&&id: &&InterfaceId| self.simulation.topology.are_adjacent(hop.interface, id);
        hop.far.or_else(|| owners.find(is_near).copied())
    }

    /// Marks every way that the packet goes, where it starts, and where it ends.
    pub fn add_trace(&mut self, trace: &Trace) {
        let ways = Ways::of(self.simulation);
        self.add_source(trace.steps[0].entry, trace.packet, "");
        for step in &trace.steps {
            for branch in &step.branches {
                let legs = self.branch_legs(&ways, trace, branch);
                self.send(&legs, |end| end.sends = end.sends.max(Some(Traffic::Branch)));
                if let Next::End(fate) = branch.next {
                    self.add_ending(step.node, fate, trace.packet, "");
                }
            }
        }
    }

    /// Marks the one walk of an added trace that matters most.
    pub fn add_main_path(&mut self, trace: &Trace, walk: &Walk) {
        let legs = self.walk_legs(self.simulation, trace, walk);
        self.send(&legs, |end| end.sends = Some(Traffic::Main));
        let first = self.network.device(trace.steps[0].node).index();
        let onward = legs.iter().map(|&leg| self.target(leg));
        self.spine = [first].into_iter().chain(onward).unique().collect();
        self.add_ending(walk.last().node, walk.fate, trace.packet, "");
    }

    /// Marks the other walk of a counterexample that has two. It may be of another scenario.
    pub fn add_second_path(&mut self, simulation: &Simulation, trace: &Trace, walk: &Walk) {
        let legs = self.walk_legs(simulation, trace, walk);
        self.send(&legs, |end| end.sends_second = true);
        self.add_second_failures(&simulation.scenario);
        self.add_source(trace.steps[0].entry, trace.packet, " (second)");
        self.add_ending(walk.last().node, walk.fate, trace.packet, " (second)");
    }

    fn add_source(&mut self, entry: Entry, packet: Packet, aside: &str) {
        let text = match entry {
            Entry::Own(_) => packet.source.to_string(),
            Entry::Arriving(id) => {
                format!("in by {}", short_name(&self.network.interface(id).name))
            }
        };
        self.add_landmark(entry.node(self.network), Mark::Source, text, aside);
    }

    fn add_ending(&mut self, node: NodeId, fate: Fate, packet: Packet, aside: &str) {
        let is_delivered = fate.is_delivery(self.simulation.plan, packet.destination);
        let text = match fate {
            Fate::Attached(_) => "delivered".into(),
            Fate::Exits(_) => "leaves the network".into(),
            _ => fate_words(self.network, fate),
        };
        let mark = if is_delivered { Mark::Delivered } else { Mark::Dropped };
        self.add_landmark(node, mark, text, aside);
    }

    fn add_landmark(&mut self, node: NodeId, mark: Mark, text: String, aside: &str) {
        let rows = &mut self.shapes[self.network.device(node).index()].rows;
        if !rows.iter().any(|row| row.mark == mark && row.text == text) {
            rows.push(Row::new(mark, text + aside));
        }
    }

    fn send(&mut self, legs: &[Leg], mark: impl Fn(&mut End)) {
        legs.iter().for_each(|&(wire, side)| mark(&mut self.wires[wire].ends[side]));
    }

    fn target(&self, (wire, side): Leg) -> usize {
        self.wires[wire].ends[1 - side].shape
    }

    fn walk_legs(&mut self, simulation: &Simulation, trace: &Trace, walk: &Walk) -> Vec<Leg> {
        let ways = Ways::of(simulation);
        walk.steps.iter().flat_map(|(_, branch)| self.branch_legs(&ways, trace, branch)).collect()
    }

    fn branch_legs(&mut self, ways: &Ways, trace: &Trace, branch: &Branch) -> Vec<Leg> {
        match (branch.next, branch.hop) {
            (Next::Step(next), Some(hop)) => match trace.steps[next].entry {
                Entry::Arriving(far) => self.legs(ways, hop.interface, Some(far)),
                Entry::Own(_) => Vec::new(),
            },
            (Next::End(Fate::Exits(out)), _) => self.legs(ways, out, None),
            _ => Vec::new(),
        }
    }

    /// The wires from `out` to `far`, or out of the network, in order. All of a bundle's are there.
    fn legs(&mut self, ways: &Ways, out: InterfaceId, far: Option<InterfaceId>) -> Vec<Leg> {
        let between = far.map(|far| ways.switched.ports_between(out, far));
        let ports = between.unwrap_or_else(|| self.network.ports(out));
        let live = ports.iter().filter(|&&port| ways.topology.is_up(port));
        let routed = [out, far.unwrap_or(out)];
        let mut cables =
            live.flat_map(|&port| self.cables_for(port, &routed)).unique().collect_vec();
        if far.is_none() {
            let is_unseen = |shape: usize| self.shapes[shape].kind >= Kind::Segment;
            cables.retain(|&cable| is_unseen(self.wires[cable].ends[1].shape));
        }
        let (mut legs, mut reached) = (Vec::new(), vec![self.shape_of(out)]);
        for cable in cables {
            let shapes = self.wires[cable].shapes();
            let order = |side: usize| reached.iter().position(|&shape| shape == shapes[side]);
            let sides = (0..2).filter_map(|side| Some((order(side)?, side)));
            if let Some((_, side)) = sides.min() {
                reached.push(shapes[1 - side]);
                legs.push((cable, side));
            }
        }
        match far {
            Some(far) if !reached.contains(&self.shape_of(far)) => vec![self.lan(out, far)],
            _ => legs,
        }
    }

    fn lan(&mut self, out: InterfaceId, far: InterfaceId) -> Leg {
        let ends = [out.min(far), out.max(far)];
        let wire = self.lans.get(&ends).copied().unwrap_or_else(|| {
            let mut wire = Wire::new(ends.map(|id| self.shape_of(id)), Layer::Lan, State::Up);
            for (end, id) in wire.ends.iter_mut().zip(ends) {
                let interface = self.network.interface(id);
                end.label.push(Note::plain(short_name(&interface.name)));
                wire.tip.push(self.quotes.line(interface.span));
            }
            self.add_wire(wire)
        });
        self.lans.insert(ends, wire);
        (wire, usize::from(out > far))
    }
}
