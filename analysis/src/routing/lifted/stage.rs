//! Runs the simulator's own steps at the leaves of diagrams.
//!
//! A step looks at a few interfaces and at a few routes of its node. It is given a simulation that
//! holds only those *facts*, and if it looks at anything else the diagrams are given up.

use std::collections::BTreeMap;
use std::net::IpAddr;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::diagram::Diagram;
use super::pool::Pool;
use super::{Halt, Lifter};
use crate::ids::{InterfaceId, NodeId, PrefixId};
use crate::network::{Doubts, Stakes, Topology, is_inside};
use crate::observe::{Asked, observe};
use crate::routing::simulation::Table;
use crate::routing::{Arrival, Attributes, Route, Scenario, Seed, Simulation, Solver};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Topic {
    Interface(InterfaceId),
    Route(NodeId, PrefixId),
    /// Whether its BGP speaker has a path to any prefix inside this one.
    Contributor(NodeId, PrefixId),
}

/// For each topic, the number of the route, or else 1 for yes.
pub(super) type Facts = BTreeMap<Topic, u32>;

pub(super) struct Stage<'a> {
    intact: &'a Simulation<'a>,
    stakes: &'a Stakes<'a>,
    pub facts: Pool<Facts>,
    pub routes: Pool<Option<Route>>,
    /// By the interfaces that are down.
    topologies: FxHashMap<Vec<InterfaceId>, Arc<Topology>>,
    /// The last that was used, with its facts.
    simulation: Option<(u32, Simulation<'a>)>,
    /// Those of the prefix that is being solved.
    pub races: Doubts,
    pub halt: Option<Halt>,
}

/// One prefix, in one order of arrival.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Job {
    pub prefix: PrefixId,
    pub arrival: Arrival,
}

impl<'a> Stage<'a> {
    pub fn new(intact: &'a Simulation<'a>, stakes: &'a Stakes<'a>) -> Self {
        let (facts, routes, topologies, simulation, races, halt) = Default::default();
        Stage { intact, stakes, facts, routes, topologies, simulation, races, halt }
    }

    /// What `step` gives on `node`, in the scenarios that have the facts with this number.
    pub fn run<T>(
        &mut self,
        job: Job,
        node: NodeId,
        facts: u32,
        step: impl FnOnce(&mut Solver) -> T,
    ) -> T {
        let simulation = match self.simulation.take() {
            Some((held, simulation)) if held == facts => simulation,
            _ => self.simulation_of(facts),
        };
        let mut solver = Solver::blank(&simulation, job.prefix, job.arrival);
        let (result, observed) = observe(|| step(&mut solver));
        let [doubt, race] = solver.misgivings();
        drop(solver);
        let (network, known) = (simulation.network, &self.facts[facts]);
        self.races.add(&network.gaps, node, race);
        let is_known = |asked| match asked {
            Asked::Up(id) if known.contains_key(&Topic::Interface(id)) => true,
            _ => self.stakes.on(asked).next().is_none(),
        };
        let is_read_known = |(node, id)| {
            let is_inside =
                is_inside(simulation.plan.prefix(id), simulation.plan.prefix(job.prefix));
            known.contains_key(&Topic::Route(node, id))
                || is_inside && known.contains_key(&Topic::Contributor(node, job.prefix))
        };
        if doubt.is_some() {
            self.halt = Some(Halt::Unsupported("a route that is in doubt"));
        } else if !observed.asked.into_iter().all(is_known)
            || !observed.routes.into_iter().all(is_read_known)
        {
            self.halt = Some(Halt::Unsupported("a route that depends on other prefixes"));
        }
        self.simulation = Some((facts, simulation));
        result
    }

    fn simulation_of(&mut self, facts: u32) -> Simulation<'a> {
        let (mut down, mut tables) = (Vec::new(), Vec::new());
        for (&topic, &value) in &self.facts[facts] {
            match topic {
                Topic::Interface(id) => down.extend((value == 0).then_some(id)),
                Topic::Route(node, id) => {
                    let routes = Vec::from_iter(self.routes[value].clone().map(|own| (node, own)));
                    tables.push((id, Table { routes, ..Table::default() }));
                }
                Topic::Contributor(node, id) => {
                    let plan = self.intact.plan;
                    let any = plan.inside(plan.prefix(id)).next().filter(|_| value == 1);
                    let contributions = vec![(node, Attributes::default())];
                    tables.extend(any.map(|id| (id, Table { contributions, ..Table::default() })));
                }
            }
        }
        let topology = self
            .topologies
            .entry(down)
            .or_insert_with_key(|down| self.intact.network.topology(down).into());
        self.intact.with_tables(Scenario::default(), topology.clone(), tables)
    }
}

impl Lifter<'_> {
    /// `facts`, with those about `topics` added. A race for a route that is read is one for its reader.
    pub(super) fn learn(
        &mut self,
        mut facts: Diagram,
        topics: impl IntoIterator<Item = Topic>,
        arrival: Arrival,
    ) -> Result<Diagram, Halt> {
        for topic in topics {
            if self.stage.facts[self.diagrams.at(facts, &[], |_| {})].contains_key(&topic) {
                continue;
            }
            let value = match topic {
                Topic::Interface(id) => self.up(id)?,
                Topic::Route(node, prefix) => {
                    let (gaps, table) =
                        (&self.network().gaps, self.table(Job { prefix, arrival })?);
                    self.stage.races.add(gaps, node, table.races.at(gaps, node));
                    table.routes[node]
                }
                Topic::Contributor(node, prefix) => {
                    self.contributor(node, Job { prefix, arrival })?
                }
            };
            facts = self.diagrams.combine([facts, value], |[facts, value]| {
                self.stage.facts.edited(facts, |facts| _ = facts.insert(topic, value))
            });
        }
        Ok(facts)
    }

    fn contributor(&mut self, node: NodeId, job: Job) -> Result<Diagram, Halt> {
        let (gaps, plan) = (&self.network().gaps, self.underlay.intact.plan);
        let mut any = Diagram::NONE;
        for prefix in plan.inside(plan.prefix(job.prefix)) {
            let table = self.table(Job { prefix, ..job })?;
            self.stage.races.add(gaps, node, table.races.at(gaps, node));
            any = self
                .diagrams
                .or(any, table.contributes.get(&node).copied().unwrap_or(Diagram::NONE));
        }
        Ok(any)
    }

    /// What decides whether `node` has `address`, or has it on a subnet.
    pub(super) fn attachments(&self, node: NodeId, address: IpAddr) -> Vec<Topic> {
        let (network, plan) = (self.network(), self.underlay.intact.plan);
        let seeds = plan.covering(address).flat_map(|id| plan.seeds(id));
        let attached = seeds.filter_map(|(_, seed)| match *seed {
            Seed::Connected { interface, .. } => Some(interface),
            _ => None,
        });
        let all = attached.chain(network.owners(address).iter().copied());
        all.filter(|&id| network.node_of(id) == node).map(Topic::Interface).collect()
    }

    /// What decides how `node` resolves `address` as the next hop of a route for `own`.
    pub(super) fn resolvers(&self, node: NodeId, address: IpAddr, own: PrefixId) -> Vec<Topic> {
        let longer = self.underlay.intact.plan.covering(address).take_while(|&id| id != own);
        let routes = longer.map(|id| Topic::Route(node, id));
        self.attachments(node, address).into_iter().chain(routes).collect_vec()
    }
}
