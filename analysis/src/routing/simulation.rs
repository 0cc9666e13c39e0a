//! Solves the prefixes that are asked for, and those that they depend on, until all are stable.

use std::net::IpAddr;
use std::sync::Arc;

use index_vec::IndexVec;
use itertools::Itertools;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::bgp::Sessions;
use super::interior::{Component, Graphs, Pool};
use super::lifted::Lent;
use super::{Attributes, Order, Plan, Route, Solver};
use crate::ids::{DeviceId, InterfaceId, NodeId, PeerId, PrefixId, ProcessId};
use crate::network::{Doubt, Doubts, Fault, Network, Topology, Uncertainty};

/// Each round settles one more layer of dependence: a session over a route over a session. Real
/// networks have a handful, so whatever still changes after this many is oscillating.
const MOST_ROUNDS: usize = 100;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Scenario {
    pub failed_ports: Vec<InterfaceId>,
    pub failed_devices: Vec<DeviceId>,
    pub arrival: Arrival,
    pub order: Order,
    /// An interior protocol keeps all its equal next hops, whatever its limit on paths.
    pub keeps_all_hops: bool,
}

impl Scenario {
    pub fn new<'n>(failed: impl IntoIterator<Item: Into<Fault<'n>>>, arrival: Arrival) -> Scenario {
        let mut scenario = Scenario { arrival, ..Scenario::default() };
        failed.into_iter().for_each(|fault| scenario.add(fault.into()));
        scenario
    }

    pub fn topology(&self, network: &Network) -> Topology {
        network.topology(&self.failed_ports).without(&self.failed_devices)
    }

    pub fn add(&mut self, fault: Fault) {
        self.failed_ports.extend(fault.ports());
        self.failed_devices.extend(fault.device());
    }
}

/// The order in which routes arrive, which no config fixes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Arrival {
    /// A device's own routes come first, and of two equal routes that from the lower router id.
    #[default]
    Usual,
    /// The reverse. Routes that tie but for their age all carry traffic, since any might.
    Contrary,
}

/// One prefix's routes on every node.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Table {
    /// Sorted by node.
    pub routes: Vec<(NodeId, Route)>,
    /// The best path in BGP's own table, on the nodes that have BGP aggregates or conditions.
    /// Sorted by node.
    pub contributions: Vec<(NodeId, Attributes)>,
    /// What the processes that have summaries would advertise without them.
    pub components: Vec<((ProcessId, Pool), Component)>,
    /// The BGP paths that are ruled out by their next hop, each as its session and that address.
    pub stranded: Vec<(PeerId, IpAddr)>,
    pub doubts: Doubts,
    /// Choices that might have gone another way, had routes arrived in another order.
    pub races: Doubts,
    /// The nodes whose route never settles.
    pub flapping: Vec<NodeId>,
    pub reads: Vec<PrefixId>,
    pub reads_sessions: bool,
    /// Stands in for `routes`, where few of them will be asked for.
    pub lent: Option<Lent>,
}

fn find<T>(sorted: &[(NodeId, T)], node: NodeId) -> Option<&T> {
    sorted.binary_search_by_key(&node, |(node, _)| *node).ok().map(|at| &sorted[at].1)
}

impl Table {
    pub fn route(&self, node: NodeId) -> Option<&Route> {
        self.lent.as_ref().map_or_else(|| find(&self.routes, node), |lent| lent.route(node))
    }

    pub fn contribution(&self, node: NodeId) -> Option<&Attributes> {
        find(&self.contributions, node)
    }
}

pub(crate) struct Simulation<'a> {
    pub network: &'a Network,
    pub plan: &'a Plan,
    pub scenario: Scenario,
    pub topology: Arc<Topology>,
    pub graphs: Arc<Graphs<'a>>,
    pub sessions: Arc<Sessions>,
    tables: IndexVec<PrefixId, Option<Box<Table>>>,
    solved: Vec<PrefixId>,
}

impl<'a> Simulation<'a> {
    /// Brings up the sessions, and solves the prefixes that they need.
    pub fn new(network: &'a Network, plan: &'a Plan, scenario: Scenario) -> Self {
        let mut simulation = Simulation::unsolved(network, plan, scenario, Sessions::default());
        simulation.settle(Vec::new(), true);
        simulation
    }

    /// The same for prefixes that depend on no sessions but those of `peers`, which are sorted.
    pub fn with_peers(
        network: &'a Network,
        plan: &'a Plan,
        scenario: Scenario,
        peers: Arc<[PeerId]>,
    ) -> Self {
        let mut simulation = Simulation::unsolved(network, plan, scenario, Sessions::only(peers));
        simulation.settle(Vec::new(), true);
        simulation
    }

    /// One with nothing solved yet, for a plan whose further prefixes no session depends on.
    pub fn with_plan(&self, plan: &'a Plan) -> Self {
        Simulation::unsolved(self.network, plan, self.scenario.clone(), self.sessions.fixed())
    }

    /// One that holds just these tables, to look routes up in. It keeps the sessions and adjacencies
    /// of this one, so nothing more can be solved in it.
    pub(super) fn with_tables(
        &self,
        scenario: Scenario,
        topology: Arc<Topology>,
        given: impl IntoIterator<Item = (PrefixId, Table)>,
    ) -> Self {
        let mut tables: IndexVec<PrefixId, _> = self.plan.all().map(|_| None).collect();
        given.into_iter().for_each(|(id, table)| tables[id] = Some(Box::new(table)));
        let (graphs, sessions) = (self.graphs.clone(), self.sessions.clone());
        Simulation { scenario, topology, graphs, sessions, tables, solved: Vec::new(), ..*self }
    }

    fn unsolved(
        network: &'a Network,
        plan: &'a Plan,
        scenario: Scenario,
        sessions: Sessions,
    ) -> Self {
        let topology = scenario.topology(network);
        Simulation {
            network,
            plan,
            scenario,
            graphs: Graphs::new(network, &topology).into(),
            topology: topology.into(),
            sessions: sessions.into(),
            tables: plan.all().map(|_| None).collect(),
            solved: Vec::new(),
        }
    }

    pub fn solve(&mut self, wanted: impl IntoIterator<Item = PrefixId>) {
        let missing = wanted.into_iter().filter(|&id| self.tables[id].is_none()).collect();
        self.settle(missing, false);
    }

    /// `None` for a prefix that has not been solved.
    pub fn table(&self, id: PrefixId) -> Option<&Table> {
        self.tables[id].as_deref()
    }

    pub fn tables(&self) -> impl Iterator<Item = (PrefixId, &Table)> {
        self.tables.iter_enumerated().filter_map(|(id, table)| Some((id, table.as_deref()?)))
    }

    fn settle(&mut self, mut stale: Vec<PrefixId>, mut stale_sessions: bool) {
        let mut restless = Vec::new();
        for round in 0..MOST_ROUNDS {
            if stale_sessions {
                let sessions = Sessions::establish(self);
                if !sessions.same_states(&self.sessions) {
                    stale.extend(self.solved_where(|table| table.reads_sessions));
                }
                stale.extend(sessions.reads.iter().filter(|&&id| self.tables[id].is_none()));
                self.sessions = sessions.into();
            }
            if stale.is_empty() {
                return;
            }
            let changed =
                self.solve_once(stale, (round >= MOST_ROUNDS / 2).then_some(&mut restless));
            let reads_changed = |reads: &[PrefixId]| reads.iter().any(|id| changed.contains(id));
            stale_sessions = reads_changed(&self.sessions.reads);
            stale = self.solved_where(|table| reads_changed(&table.reads)).collect();
            let reads = changed.iter().filter_map(|&id| self.table(id)).flat_map(|t| &t.reads);
            stale.extend(reads.filter(|&&id| self.tables[id].is_none()));
        }
        self.give_up(restless);
    }

    fn solved_where(&self, test: impl Fn(&Table) -> bool) -> impl Iterator<Item = PrefixId> {
        self.solved.iter().copied().filter(move |&id| self.table(id).is_some_and(&test))
    }

    /// Solves each prefix against the tables as they stand, and returns those that changed.
    fn solve_once(
        &mut self,
        mut stale: Vec<PrefixId>,
        mut restless: Option<&mut Vec<(PrefixId, NodeId)>>,
    ) -> FxHashSet<PrefixId> {
        stale.sort_unstable();
        stale.dedup();
        let solve = |&id| Solver::solve(self, id).into_table();
        // Costly prefixes lie side by side, so only small runs share the work evenly.
        let fresh: Vec<Table> =
            stale.par_iter().with_min_len(8).with_max_len(16).map(solve).collect();
        let mut changed = FxHashSet::default();
        for (id, table) in stale.into_iter().zip(fresh) {
            match (self.table(id), &mut restless) {
                (Some(old), _) if *old == table => continue,
                (Some(old), Some(restless)) => {
                    let nodes = old.routes.iter().chain(&table.routes).map(|(node, _)| *node);
                    restless
                        .extend(nodes.filter(|&n| old.route(n) != table.route(n)).map(|n| (id, n)));
                }
                (Some(_), None) => {}
                (None, _) => self.solved.push(id),
            }
            self.tables[id] = Some(Box::new(table));
            changed.insert(id);
        }
        changed
    }

    /// Marks the tables that kept changing, and casts doubt on all others in their realms.
    fn give_up(&mut self, restless: Vec<(PrefixId, NodeId)>) {
        let gaps = &self.network.gaps;
        let mut doubts = Doubts::default();
        for (id, node) in restless.into_iter().sorted().dedup() {
            let span = self.network.router(node).span();
            doubts.add(gaps, node, Some(Doubt { span, about: Uncertainty::NoConvergence }));
            self.tables[id].iter_mut().for_each(|table| table.flapping.push(node));
        }
        for node in self.network.nodes() {
            let doubt = doubts.at(gaps, node);
            for peer in self.network.peers_of(node) {
                Arc::make_mut(&mut self.sessions).cast_doubt(peer, doubt);
            }
            for &id in &self.solved {
                self.tables[id].iter_mut().for_each(|table| table.doubts.add(gaps, node, doubt));
            }
        }
    }
}
