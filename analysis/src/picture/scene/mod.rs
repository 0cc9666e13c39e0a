//! One simulation, described as shapes and wires.

mod cables;
mod devices;
mod failures;
mod interfaces;
mod origins;
mod sessions;
mod traffic;

use std::net::IpAddr;

use cfglint_parser::model::Family;
use ipnet::IpNet;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Kind, Mark, Picture, Quotes, Shape, State, Wire};
use crate::ids::{InterfaceId, NodeId};
use crate::network::Network;
use crate::routing::{Scenario, Simulation, Solver};
use crate::verify::{Process, graph};
use origins::Origins;

/// Of more links out of the network than this, only those that matter to the destination are drawn.
const MOST_EXITS: usize = 6;

/// What a picture is of.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    pub destination: IpNet,
    /// The one of its addresses whose routes are shown.
    pub address: IpAddr,
    /// Only this VRF's next hops are shown.
    pub vrf: Option<&'a str>,
}

pub(crate) struct Scene<'a> {
    simulation: &'a Simulation<'a>,
    network: &'a Network,
    quotes: &'a Quotes<'a>,
    subject: Subject<'a>,
    /// One for each prefix that holds the address, the longest first.
    solvers: Vec<Solver<'a>>,
    /// The nodes whose BGP sends a route for it to some neighbour.
    senders: FxHashSet<NodeId>,
    origins: Origins,
    /// The processes that may have a route in some scenario.
    tainted: FxHashSet<(NodeId, Process)>,
    /// The devices come first, in the order of their ids.
    shapes: Vec<Shape>,
    wires: Vec<Wire>,
    /// The wires that end on each port.
    cables: FxHashMap<InterfaceId, Vec<usize>>,
    /// The routed interfaces that each cable is for, or none if it is for all on its ports.
    carried: FxHashMap<usize, Vec<InterfaceId>>,
    /// The wire between two interfaces that no cables join, the lesser first.
    lans: FxHashMap<[InterfaceId; 2], usize>,
    spine: Vec<usize>,
}

fn tainted(simulation: &Simulation, address: IpAddr) -> FxHashSet<(NodeId, Process)> {
    let mut intact = Simulation::new(simulation.network, simulation.plan, Scenario::default());
    intact.solve(simulation.plan.covering(address));
    graph::Engine::new(&intact).tainted(address)
}

impl<'a> Scene<'a> {
    /// `simulation` has the prefixes solved that hold the subject's address.
    pub fn new(
        simulation: &'a Simulation<'a>,
        quotes: &'a Quotes<'a>,
        subject: Subject<'a>,
    ) -> Self {
        let prefixes = simulation.plan.covering(subject.address);
        let mut scene = Scene {
            simulation,
            network: simulation.network,
            quotes,
            subject,
            solvers: prefixes.map(|id| Solver::solve(simulation, id)).collect(),
            senders: FxHashSet::default(),
            origins: Origins::default(),
            tainted: tainted(simulation, subject.address),
            shapes: Vec::new(),
            wires: Vec::new(),
            cables: FxHashMap::default(),
            carried: FxHashMap::default(),
            lans: FxHashMap::default(),
            spine: Vec::new(),
        };
        let sessions = scene.session_ends();
        scene.origins = scene.origins();
        scene.add_devices();
        scene.add_cables(&sessions);
        scene.add_sessions(&sessions);
        scene.add_failures(&simulation.scenario);
        scene.add_next_hops();
        scene
    }

    fn family(&self) -> Family {
        Family::of(self.subject.address)
    }

    fn shape_of(&self, interface: InterfaceId) -> usize {
        self.network.device_of(interface).index()
    }

    fn add_shape(&mut self, shape: Shape) -> usize {
        self.shapes.push(shape);
        self.shapes.len() - 1
    }

    fn add_wire(&mut self, wire: Wire) -> usize {
        self.wires.push(wire);
        self.wires.len() - 1
    }

    pub fn finish(mut self, title: String, mut caption: Vec<String>) -> Picture {
        let hidden = self.hide_idle_exits();
        if hidden > 0 {
            caption
                .push(format!("{hidden} ways out of the network play no part, and are not drawn."));
        }
        let Scene { shapes, wires, spine, .. } = self;
        Picture { title, caption, shapes, wires, spine }
    }

    /// Returns how many there were.
    fn hide_idle_exits(&mut self) -> usize {
        let is_idle = |shape: &Shape| shape.kind == Kind::Outside && !shape.has(Mark::Destination);
        let mut hidden = self.shapes.iter().map(is_idle).collect_vec();
        let is_busy = |wire: &&Wire| {
            let has_traffic = wire.traffic().is_some() || wire.has_second_path();
            has_traffic || wire.state == State::Failed
        };
        for shape in self.wires.iter().filter(is_busy).flat_map(Wire::shapes) {
            hidden[shape] = false;
        }
        let hidden = hidden.into_iter().positions(|is_hidden| is_hidden).collect_vec();
        if hidden.len() <= MOST_EXITS {
            return 0;
        }
        let renumbered = |shape: usize| hidden.binary_search(&shape).err().map(|less| shape - less);
        self.wires.retain(|wire| wire.shapes().iter().all(|&end| renumbered(end).is_some()));
        let ends = self.wires.iter_mut().flat_map(|wire| &mut wire.ends).map(|end| &mut end.shape);
        for shape in ends.chain(&mut self.spine) {
            *shape = renumbered(*shape).unwrap_or(*shape);
        }
        let shapes = self.shapes.drain(..).enumerate();
        self.shapes = shapes.filter_map(|(id, shape)| renumbered(id).map(|_| shape)).collect();
        hidden.len()
    }
}
