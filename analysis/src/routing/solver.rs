//! One prefix's routes on every node: the protocols run against each other until none changes.

use std::collections::BTreeMap;

use cfglint_parser::Span;
use cfglint_parser::model::{Action, Chain, Protocol, Test};
use index_vec::IndexVec;
use ipnet::IpNet;

use super::interior::{Component, Interior, Pool};
use super::order::Delayed;
use super::policy::{Evaluation, Guesses, Mark, Rejection, Subject};
use super::simulation::Table;
use super::{Arrival, Attributes, Blocked, Inactive, Reader, Route, Simulation, bgp};
use crate::ids::{NodeId, PrefixId, ProcessId};
use crate::network::{Doubt, Doubts, Network, Uncertainty};

/// Everything that one node knows about the prefix, the routes that lost included.
#[derive(Default)]
pub(crate) struct NodeState {
    /// Connected, static and aggregate routes.
    pub configured: Vec<Route>,
    pub inactive: Vec<(Span, Inactive)>,
    /// The best of each process, in their order.
    pub interior: Vec<Route>,
    /// What keeps a process from having one.
    pub blocked: Vec<(ProcessId, Blocked)>,
    /// Copies from the device's other tables.
    pub leaked: Vec<Route>,
    pub bgp: bgp::State,
    /// The route in the routing table.
    pub active: Option<Route>,
    changes: usize,
    queued: bool,
}

impl NodeState {
    /// The routes on offer to the table, but for that of its own BGP speaker.
    pub fn candidates(&self) -> impl Iterator<Item = &Route> {
        self.configured.iter().chain(&self.interior).chain(&self.leaked)
    }

    pub fn best_without_bgp(&self) -> Option<&Route> {
        self.candidates().min_by_key(|route| route.rank())
    }
}

/// What a solver takes to be as simulated, whatever doubts hang over it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Trust {
    Nothing,
    /// Whether the packets of BGP's sessions get through, and what its next hops resolve to.
    Transport,
}

pub(crate) struct Solver<'a> {
    pub id: PrefixId,
    pub prefix: IpNet,
    pub(super) reader: Reader<'a>,
    nodes: IndexVec<NodeId, Option<Box<NodeState>>>,
    /// The nodes that have a turn in the next wave.
    woken: Vec<NodeId>,
    pub(super) arrival: Arrival,
    pub(super) trust: Trust,
    /// Backup routes wait until BGP has spoken before they are put into it.
    pub(super) holding_back: bool,
    /// Set until the speakers of the scenario's order have settled on their first sources.
    pub(super) delayed: Option<Delayed>,
    pub(super) is_detached: bool,
    /// No BGP session delivers anything.
    pub(super) is_mute: bool,
    pub(super) reads_sessions: bool,
    pub(super) components: BTreeMap<(ProcessId, Pool), Component>,
    /// Set in a [probe](Solver::probe).
    pub(super) guesses: Option<Guesses>,
    marks: Option<Vec<Mark>>,
    doubts: Doubts,
    races: Doubts,
    flapping: Vec<NodeId>,
}

impl<'a> Solver<'a> {
    pub fn solve(simulation: &'a Simulation<'a>, id: PrefixId) -> Self {
        Solver::solve_trusting(simulation, id, Trust::Nothing)
    }

    pub fn solve_trusting(simulation: &'a Simulation<'a>, id: PrefixId, trust: Trust) -> Self {
        simulation.network.cancel.check();
        let arrival = simulation.scenario.arrival;
        let solver = Solver::run(simulation, id, arrival, trust);
        if solver.flapping.is_empty() {
            return solver;
        }
        // Real routers are not in lockstep, so they leave a cycle that needs one exact order.
        let other = if arrival == Arrival::Usual { Arrival::Contrary } else { Arrival::Usual };
        let mut retry = Solver::run(simulation, id, other, trust);
        if !retry.flapping.is_empty() {
            return solver;
        }
        for node in solver.flapping {
            let span = simulation.network.router(node).span();
            retry.doubt(node, Some(Doubt { span, about: Uncertainty::Race }));
        }
        retry
    }

    /// One in which no node knows anything.
    pub(super) fn blank(simulation: &'a Simulation<'a>, id: PrefixId, arrival: Arrival) -> Self {
        Solver::empty(simulation, id, simulation.plan.prefix(id), arrival)
    }

    /// One for taking single steps with routes for any prefix, as if each neighbour were cabled.
    /// Its `id` is that of no prefix.
    pub fn detached(simulation: &'a Simulation<'a>, prefix: IpNet) -> Self {
        let solver = Solver::empty(simulation, simulation.plan.no_prefix(), prefix, Arrival::Usual);
        Solver { is_detached: true, ..solver }
    }

    pub(super) fn empty(
        simulation: &'a Simulation<'a>,
        id: PrefixId,
        prefix: IpNet,
        arrival: Arrival,
    ) -> Self {
        Solver {
            id,
            prefix,
            reader: Reader::new(simulation),
            nodes: simulation.network.nodes().map(|_| None).collect(),
            woken: Vec::new(),
            arrival,
            trust: Trust::Nothing,
            holding_back: arrival == Arrival::Contrary,
            delayed: None,
            is_detached: false,
            is_mute: false,
            reads_sessions: false,
            components: BTreeMap::new(),
            guesses: None,
            marks: None,
            doubts: Doubts::default(),
            races: Doubts::default(),
            flapping: Vec::new(),
        }
    }

    fn run(simulation: &'a Simulation<'a>, id: PrefixId, arrival: Arrival, trust: Trust) -> Self {
        let mut solver = Solver { trust, ..Solver::blank(simulation, id, arrival) };
        solver.delayed = simulation.scenario.order.delays(solver.prefix).then(Vec::new);
        solver.sow_all();
        let mut interior = Interior::new(&mut solver);
        solver.converge(&mut interior);
        let has_waited = solver.end_delays() | std::mem::take(&mut solver.holding_back);
        if has_waited && solver.flapping.is_empty() {
            simulation.network.nodes().for_each(|node| solver.wake_if_held_back(node));
            solver.converge(&mut interior);
        }
        solver
    }

    pub(super) fn sow_all(&mut self) {
        for (node, seed) in self.simulation().plan.seeds(self.id) {
            self.sow(*node, seed);
            self.sow_bgp(*node, seed);
            self.wake(*node);
        }
    }

    /// BGP may try many ever longer paths before it settles, but none longer than the network.
    pub(super) fn most_changes(network: &Network) -> usize {
        100 + 4 * network.node_count()
    }

    /// Nodes take their turns in waves. The order within one is the same whatever has failed, which
    /// lets [`lifted`](super::lifted) follow it in all scenarios at once.
    pub(super) fn converge(&mut self, interior: &mut Interior) {
        let most_changes = Solver::most_changes(self.network());
        while !self.woken.is_empty() || interior.refresh(self) {
            let mut wave = std::mem::take(&mut self.woken);
            wave.sort_unstable();
            if self.arrival == Arrival::Contrary {
                wave.reverse();
            }
            for node in wave {
                let state = self.state(node);
                state.queued = false;
                if state.changes > most_changes {
                    return self.give_up(node, most_changes / 8);
                }
                self.choose(node);
            }
        }
    }

    fn give_up(&mut self, last: NodeId, many_changes: usize) {
        let flaps =
            |&node: &NodeId| self.known(node).is_some_and(|state| state.changes > many_changes);
        self.flapping = self.nodes.indices().filter(flaps).collect();
        let span = self.network().router(last).span();
        self.doubt(last, Some(Doubt { span, about: Uncertainty::NoConvergence }));
    }

    fn choose(&mut self, node: NodeId) {
        if let Some(offer) = self.select(node) {
            self.advertise(node, offer);
        }
        self.leak_from(node);
    }

    /// A node that has yet to choose again, which it must then do.
    pub(super) fn next_woken(&mut self) -> Option<NodeId> {
        let node = self.woken.pop()?;
        self.state(node).queued = false;
        Some(node)
    }

    /// Sets the active route of `node`, and returns what its BGP speaker has on offer.
    pub(super) fn select(&mut self, node: NodeId) -> Option<bgp::Offer> {
        let is_martian = self.martian(node).is_some();
        if let Some(bgp) = self.network().vrf(node).bgp.as_ref().filter(|_| !is_martian) {
            return Some(self.choose_with_bgp(node, bgp));
        }
        let state = self.state(node);
        let is_allowed = |route: &&Route| !is_martian || route.protocol == Protocol::Connected;
        state.active = state.best_without_bgp().filter(is_allowed).cloned();
        if let Some(route) = &mut state.active {
            route.readvertise &= !is_martian;
        }
        None
    }

    /// The line that makes `node` ignore routes for this prefix, if one does.
    pub fn martian(&mut self, node: NodeId) -> Option<Span> {
        let martians = self.network().vrf(node).martians.as_ref()?;
        let subject = Subject::new(self.prefix, Protocol::Static);
        self.passes(node, subject, &Attributes::default(), &martians.value).then_some(martians.span)
    }

    /// Notes that `node` has changed what it tells its neighbours.
    pub(super) fn count_change(&mut self, node: NodeId) {
        self.state(node).changes += 1;
    }

    pub fn simulation(&self) -> &'a Simulation<'a> {
        self.reader.simulation
    }

    pub fn network(&self) -> &'a Network {
        self.simulation().network
    }

    pub fn known(&self, node: NodeId) -> Option<&NodeState> {
        self.nodes[node].as_deref()
    }

    pub fn active(&self, node: NodeId) -> Option<&Route> {
        self.known(node)?.active.as_ref()
    }

    pub(super) fn state(&mut self, node: NodeId) -> &mut NodeState {
        self.nodes[node].get_or_insert_default()
    }

    /// Has `node` choose its route again.
    pub(super) fn wake(&mut self, node: NodeId) {
        if !std::mem::replace(&mut self.state(node).queued, true) {
            self.woken.push(node);
        }
    }

    fn wake_if_held_back(&mut self, node: NodeId) {
        if self.known(node).is_some_and(|own| !own.configured.is_empty() || !own.leaked.is_empty())
        {
            self.wake(node);
        }
    }

    pub(super) fn doubt(&mut self, node: NodeId, doubt: Option<Doubt>) {
        self.doubts.add(&self.network().gaps, node, doubt);
    }

    /// Starts a route on its way through `node`'s policies. [`Solver::conclude`] must follow.
    pub(super) fn evaluate<'e>(
        &self,
        node: NodeId,
        subject: Subject<'e>,
        attributes: Attributes,
    ) -> Evaluation<'e>
    where
        'a: 'e,
    {
        let mut evaluation = Evaluation::new(self.simulation(), node, subject, attributes);
        evaluation.guesses = self.guesses;
        evaluation.marks = self.marks.as_ref().map(|_| Vec::new());
        evaluation
    }

    /// Takes over what an evaluation's outcome rests on.
    pub(super) fn conclude(&mut self, node: NodeId, evaluation: &mut Evaluation) {
        self.doubt(node, evaluation.doubt.or(evaluation.reader.doubt));
        self.races.add(&self.network().gaps, node, evaluation.reader.race);
        self.reader.reads.append(&mut evaluation.reader.reads);
        self.guesses = evaluation.guesses;
        if let Some((all, own)) = self.marks.as_mut().zip(evaluation.marks.as_mut()) {
            all.append(own);
        }
    }

    /// Takes `step`, and records the lines of policy that let its routes through.
    pub fn marking<T>(&mut self, step: impl FnOnce(&mut Self) -> T) -> (T, Vec<Mark>) {
        self.marks = Some(Vec::new());
        (step(self), self.marks.take().unwrap_or_default())
    }

    /// What casts doubt on the routes of `node`, after all the steps so far.
    pub fn doubt_at(&self, node: NodeId) -> Option<Doubt> {
        self.doubts.at(&self.network().gaps, node)
    }

    pub(super) fn passes(
        &mut self,
        node: NodeId,
        subject: Subject,
        attributes: &Attributes,
        test: &Test,
    ) -> bool {
        let mut evaluation = self.evaluate(node, subject, attributes.clone());
        let holds = evaluation.holds(std::slice::from_ref(test));
        self.conclude(node, &mut evaluation);
        holds
    }

    /// What `chain` makes of a route's attributes.
    pub fn filtered(
        &mut self,
        node: NodeId,
        subject: Subject,
        attributes: &Attributes,
        chain: &Chain,
    ) -> Result<Attributes, Rejection> {
        let mut evaluation = self.evaluate(node, subject, attributes.clone());
        let decision = evaluation.run(chain);
        self.conclude(node, &mut evaluation);
        decision.map(|()| evaluation.attributes)
    }

    /// The attributes of a route that starts on `node`, after the edits written on its line.
    pub fn edited(
        &mut self,
        node: NodeId,
        protocol: Protocol,
        start: Attributes,
        edits: &[Action],
    ) -> Attributes {
        let subject = Subject::new(self.prefix, protocol);
        let mut evaluation = self.evaluate(node, subject, start);
        evaluation.apply(edits);
        self.conclude(node, &mut evaluation);
        evaluation.attributes
    }

    /// Notes that the choice made at `span` may depend on the order of arrival.
    pub(super) fn race(&mut self, node: NodeId, span: Span) {
        self.races.add(&self.network().gaps, node, Some(Doubt { span, about: Uncertainty::Race }));
    }

    /// Reads other prefixes' tables for `node`, and inherits their doubts.
    pub(super) fn read<T>(&mut self, node: NodeId, read: impl FnOnce(&mut Reader<'a>) -> T) -> T {
        let result = read(&mut self.reader);
        let (doubt, race) = (self.reader.doubt.take(), self.reader.race.take());
        self.doubt(node, doubt);
        self.races.add(&self.network().gaps, node, race);
        result
    }

    /// Forgets the doubts of the steps so far, and tells whether there were any. To have read a
    /// prefix that is not solved is one.
    pub fn take_doubts(&mut self) -> bool {
        let (simulation, own) = (self.simulation(), self.id);
        let is_blind =
            self.reader.reads.drain(..).any(|id| id != own && simulation.table(id).is_none());
        std::mem::take(&mut self.doubts).iter().next().is_some() || is_blind
    }

    /// The first doubt and the first race so far.
    pub(super) fn misgivings(&self) -> [Option<Doubt>; 2] {
        [self.doubts.iter().next().or(self.reader.doubt), self.races.iter().next()]
    }

    pub(super) fn into_table(self) -> Table {
        let (network, plan) = (self.network(), self.simulation().plan);
        let mut table = Table {
            components: self.components.into_iter().collect(),
            doubts: self.doubts,
            races: self.races,
            flapping: self.flapping,
            reads: self.reader.reads,
            reads_sessions: self.reads_sessions,
            ..Table::default()
        };
        for (node, state) in self.nodes.into_iter_enumerated() {
            let Some(state) = state else { continue };
            // Whether a packet gets to such a gateway is up to the neighbours' routes to it.
            let hops = state.active.iter().chain(&state.configured).flat_map(|route| &route.hops);
            let gateways = hops.filter(|hop| hop.far.is_none()).filter_map(|hop| {
                hop.gateway.filter(|&own| network.proxies(hop.interface, own).next().is_some())
            });
            table
                .reads
                .extend(gateways.flat_map(|own| plan.covering(own)).filter(|&id| id != self.id));
            let is_watched = network.router(node).config.conditions.iter().any(|c| c.in_bgp);
            if network
                .vrf(node)
                .bgp
                .as_ref()
                .is_some_and(|bgp| is_watched || !bgp.aggregates.is_empty())
            {
                table
                    .contributions
                    .extend(state.bgp.best().map(|best| (node, best.attributes.clone())));
            }
            let stranded = state.bgp.contest().filter(|(path, _)| path.resolution.is_none());
            table.stranded.extend(stranded.filter_map(|(path, _)| path.peer().zip(path.next_hop)));
            table.routes.extend(state.active.map(|route| (node, route)));
        }
        table.reads.sort_unstable();
        table.reads.dedup();
        table
    }
}
