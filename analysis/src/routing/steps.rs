//! One prefix's routes in logical time: in each step every speaker hears what its neighbours had in the
//! step before.
//!
//! The routes to other prefixes have settled, so the sessions are up from the start. An interior
//! protocol's route takes a step for each of its hops, and BGP does not change it.

use ipnet::IpNet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::interior::Interior;
use super::{Announcement, Arrival, Held, Holding, Route, Seed, Simulation, Solver};
use crate::ids::{NodeId, PeerId};

/// The tables of one device may pass a route back and forth for ever.
const MOST_TURNS: usize = 64;

pub(crate) struct Steps<'a> {
    /// It holds the routes at `time`.
    pub solver: Solver<'a>,
    pub time: u32,
    /// The interior routes that have yet to arrive, the next last.
    waiting: Vec<(u32, NodeId, Vec<Route>)>,
    /// The speakers whose neighbours have yet to hear their offers.
    changed: Vec<NodeId>,
}

impl<'a> Solver<'a> {
    /// The routes that there are without any from a BGP neighbour.
    pub fn alone(simulation: &'a Simulation<'a>, prefix: IpNet) -> Self {
        let mut solver = Solver::mute(simulation, prefix);
        if simulation.plan.id(prefix).is_some() {
            let mut interior = Interior::new(&mut solver);
            solver.converge(&mut interior);
        }
        solver
    }

    /// The prefix need not be in the plan.
    fn mute(simulation: &'a Simulation<'a>, prefix: IpNet) -> Self {
        let id = simulation.plan.id(prefix).unwrap_or(simulation.plan.no_prefix());
        let mut solver = Solver::empty(simulation, id, prefix, Arrival::Usual);
        solver.is_mute = true;
        solver.sow_all();
        solver
    }

    /// The time at which each node has its interior routes: the fewest hops of the best of them.
    pub fn arrivals(&mut self) -> Vec<(NodeId, u32)> {
        let hops = |step: &Holding, before: Vec<(NodeId, u32)>| {
            before
                .iter()
                .map(|&(from, hops)| hops + u32::from(from != step.node))
                .min()
                .unwrap_or(0)
        };
        let mut known = FxHashMap::default();
        let each = self.network().nodes().filter_map(|node| {
            let best = self.known(node)?.interior.iter().min_by_key(|route| route.rank())?;
            let holding = Holding { node, held: Held::Route(best.clone()) };
            Some((node, self.along(holding, &mut known, &hops)?))
        });
        each.collect()
    }
}

impl<'a> Steps<'a> {
    /// Time 0. `alone` is from [`Solver::alone`], and the `arrivals` are its own.
    pub fn new(alone: &Solver<'a>, arrivals: &[(NodeId, u32)]) -> Self {
        let waiting = arrivals
            .iter()
            .filter_map(|&(node, time)| Some((time, node, alone.known(node)?.interior.clone())));
        let waiting = waiting.sorted_by_key(|(time, ..)| std::cmp::Reverse(*time)).collect();
        let solver = Solver::mute(alone.simulation(), alone.prefix);
        let mut steps = Steps { solver, time: 0, waiting, changed: Vec::new() };
        steps.choose();
        steps
    }

    /// No later step changes anything, unless an external neighbour does.
    pub fn has_settled(&self) -> bool {
        self.time > 0 && self.waiting.is_empty() && self.changed.is_empty()
    }

    /// Takes a step, in which these external neighbours each send a route or none.
    pub fn advance<'s>(
        &mut self,
        sent: impl IntoIterator<Item = (PeerId, Option<&'s Announcement>)>,
    ) {
        let solver = &mut self.solver;
        solver.network().cancel.check();
        solver.is_mute = false;
        if self.time == 0 {
            let seeds = solver.simulation().plan.seeds(solver.id).iter();
            let defaults = seeds.filter(|(_, seed)| matches!(seed, Seed::BgpDefault(_)));
            defaults.for_each(|(node, seed)| solver.sow_bgp(*node, seed));
        }
        self.changed.drain(..).for_each(|node| solver.repeat_offer(node));
        for (peer, announcement) in sent {
            let received = announcement.and_then(|own| solver.announced(own).ok());
            solver.receive(peer, Vec::from_iter(received));
        }
        solver.is_mute = true;
        self.time += 1;
        self.choose();
    }

    fn choose(&mut self) {
        let solver = &mut self.solver;
        while let Some((_, node, routes)) = self.waiting.pop_if(|(time, ..)| *time <= self.time) {
            solver.state(node).interior = routes;
            solver.wake(node);
        }
        for _ in 0..MOST_TURNS * solver.network().node_count() {
            let Some(node) = solver.next_woken() else { break };
            if let Some(offer) =
                solver.select(node).filter(|own| *own != solver.state(node).bgp.offer)
            {
                solver.advertise(node, offer);
                self.changed.push(node);
            }
            solver.leak_from(node);
        }
    }
}
