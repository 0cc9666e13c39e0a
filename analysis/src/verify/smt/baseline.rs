//! One scenario as the simulator has it: the constants that a slice starts from.

use std::net::IpAddr;
use std::sync::{Arc, OnceLock};

use cfglint_parser::model::{Family, Protocol, RouteKind, Test};
use ipnet::IpNet;
use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::world::{World, rules_of};
use crate::ids::{NodeId, PrefixId, ProcessId};
use crate::network::{Doubt, Fault, Uncertainty};
use crate::routing::bgp::{Path, Source};
use crate::routing::policy::{Evaluation, Subject};
use crate::routing::{Arrival, Attributes, Route, Scenario, Seed, Simulation, Solver};

/// What one node has for one prefix, apart from what BGP's neighbours send.
#[derive(Default)]
pub(super) struct Held {
    /// Connected, static and aggregate routes.
    pub configured: Vec<Route>,
    /// The best of each process.
    pub interior: Vec<Route>,
    pub leaked: Vec<Route>,
    /// Each static route and aggregate of the config, active or not, by its position in the seeds.
    pub written: Vec<(usize, Route)>,
    /// BGP's own aggregates, each with whether it is active.
    pub aggregates: Vec<(usize, Path, bool)>,
    /// The table's route, if that is BGP's.
    pub from_bgp: Option<Route>,
}

pub(super) struct Holdings {
    pub nodes: FxHashMap<NodeId, Held>,
    /// The interior protocols alone may have more than one stable state.
    pub may_race: bool,
}

pub(super) struct Baseline<'a> {
    pub simulation: &'a Simulation<'a>,
    /// A router whose route for one of the question's prefixes never settles.
    pub unrest: Option<Doubt>,
    holdings: &'a [OnceLock<Holdings>],
    domains: OnceLock<FxHashMap<ProcessId, Arc<[ProcessId]>>>,
}

/// With a place for the holdings of each prefix.
pub(super) type Simulated<'n> = (Simulation<'n>, Vec<OnceLock<Holdings>>);

/// A simulation with all that a question about `prefixes` could look at.
pub(super) fn simulate<'n>(
    world: &World<'n>,
    faults: &[Fault],
    prefixes: &[PrefixId],
) -> Simulated<'n> {
    let World { network, plan, .. } = *world;
    let scenario = Scenario::new(faults.iter().copied(), Arrival::Usual);
    let mut simulation =
        Simulation::new(network, plan, Scenario { keeps_all_hops: true, ..scenario });
    let next_hops = world.next_hops.iter().filter(|_| world.has_remote_next_hops);
    let next_hops = next_hops.flat_map(|&address| plan.covering(address));
    let mut wanted = prefixes.iter().copied().chain(next_hops).collect_vec();
    for node in network.nodes() {
        for position in 0..network.router(node).config.conditions.len() {
            wanted.extend(condition(&simulation, node, position).1.reader.reads);
        }
    }
    simulation.solve(wanted);
    let holdings = plan.all().map(|_| OnceLock::new()).collect_vec();
    prefixes
        .par_iter()
        .for_each(|&id| _ = holdings[id.index()].set(Holdings::new(&simulation, id)));
    (simulation, holdings)
}

/// Whether it holds, and what that rests on.
pub(super) fn condition<'a>(
    simulation: &'a Simulation<'a>,
    node: NodeId,
    position: usize,
) -> (bool, Evaluation<'a>) {
    let subject = Subject::new(IpNet::default(), Protocol::Bgp);
    let mut evaluation = Evaluation::new(simulation, node, subject, Attributes::default());
    (evaluation.holds(&[Test::Condition(position)]), evaluation)
}

/// No redistribution makes it, or keeps it away.
pub(super) fn is_native(route: &Route) -> bool {
    matches!(route.kind, Some(RouteKind::OspfIntraArea | RouteKind::OspfInterArea))
}

impl<'a> Baseline<'a> {
    pub fn new(
        simulation: &'a Simulation<'a>,
        holdings: &'a [OnceLock<Holdings>],
        prefixes: &[PrefixId],
    ) -> Self {
        let unrest = prefixes.iter().find_map(|&id| simulation.table(id)?.flapping.first());
        let unrest = unrest.map(|&node| Doubt {
            span: simulation.network.router(node).span(),
            about: Uncertainty::NoConvergence,
        });
        Baseline { simulation, holdings, unrest, domains: OnceLock::new() }
    }

    pub fn holdings(&self, id: PrefixId) -> &Holdings {
        self.holdings[id.index()].get_or_init(|| Holdings::new(self.simulation, id))
    }

    /// The processes that `process` has a chain of adjacencies to, itself among them. Sorted.
    pub fn domain(&self, process: ProcessId) -> &[ProcessId] {
        let domains = self.domains.get_or_init(|| {
            let (network, graphs) = (self.simulation.network, &self.simulation.graphs);
            let all =
                network.nodes().flat_map(|node| network.processes_of(node)).sorted().collect_vec();
            let (position, mut sets) =
                (|own| all.partition_point(|&other| other < own), UnionFind::new(all.len()));
            graphs
                .bonds()
                .iter()
                .for_each(|bond| _ = sets.union(position(bond.from), position(bond.to)));
            let groups = all.iter().copied().into_group_map_by(|&own| sets.find(position(own)));
            let groups = groups.into_values().map(Arc::<[ProcessId]>::from).collect_vec();
            groups.iter().flat_map(|group| group.iter().map(|&own| (own, group.clone()))).collect()
        });
        domains.get(&process).map_or(&[], |domain| domain)
    }

    /// The longest prefix that `node` has a route to `address` for, with that route.
    pub fn route_to(&self, node: NodeId, address: IpAddr) -> Option<(u8, Route)> {
        let (id, route) = crate::routing::Reader::new(self.simulation).lookup(node, address)?;
        Some((self.simulation.plan.prefix(id).prefix_len(), route.into_owned()))
    }
}

impl Holdings {
    fn new(simulation: &Simulation, id: PrefixId) -> Holdings {
        let (network, mut solver) = (simulation.network, Solver::solve(simulation, id));
        let mut nodes: FxHashMap<NodeId, Held> = FxHashMap::default();
        for node in network.nodes() {
            let Some(state) = solver.known(node) else { continue };
            let from_bgp = state.active.as_ref().filter(|route| route.is_from_bgp());
            if state.candidates().next().is_some()
                || from_bgp.is_some() && network.processes_of(node).next().is_some()
            {
                let [configured, interior, leaked] =
                    [&state.configured, &state.interior, &state.leaked].map(Vec::clone);
                nodes.insert(
                    node,
                    Held {
                        configured,
                        interior,
                        leaked,
                        from_bgp: from_bgp.cloned(),
                        ..Held::default()
                    },
                );
            }
        }
        for (at, (node, seed)) in simulation.plan.seeds(id).iter().enumerate() {
            let held = nodes.entry(*node).or_default();
            match seed {
                Seed::BgpAggregate(config) => {
                    let paths =
                        solver.known(*node).into_iter().flat_map(|state| state.bgp.contest());
                    let active = paths
                        .map(|(path, _)| path)
                        .find(|path| path.source == Source::Aggregate)
                        .cloned();
                    let is_active = active.is_some();
                    let path = active.or_else(|| solver.aggregate_path(*node, config, Vec::new()));
                    held.aggregates.extend(path.map(|path| (at, path, is_active)));
                }
                _ => held.written.extend(solver.as_written(*node, seed).map(|route| (at, route))),
            }
        }
        let may_race = nodes.iter().any(|(&node, held)| {
            let redistributes =
                || network.processes_of(node).any(|id| !rules_of(network, id).is_empty());
            let mut foreign = held.interior.iter().filter(|route| !is_native(route));
            let has_rival = |route: &Route| {
                let rivals = held.configured.iter().chain(&held.interior).chain(&held.leaked);
                rivals
                    .into_iter()
                    .any(|rival| rival.process != route.process && rival.rank() > route.rank())
                    || network
                        .processes_of(node)
                        .filter(|&id| {
                            network
                                .process(id)
                                .family
                                .is_none_or(|own| own == Family::of(solver.prefix.addr()))
                        })
                        .count()
                        > 1
            };
            foreign.any(has_rival) && redistributes()
        });
        let has_race =
            simulation.table(id).is_some_and(|table| table.races.iter().next().is_some());
        Holdings { nodes, may_race: may_race && has_race }
    }
}
