//! One prefix on every node: the loop of [`Solver`], with a diagram for each part of its state.

use cfglint_parser::model::{Family, StaticRoute, StaticTarget};
use index_vec::IndexVec;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::diagram::Diagram;
use super::flooding::Flooding;
use super::pool::Pool;
use super::speakers::Mail;
use super::stage::{Job, Topic};
use super::table::LiftedTable;
use super::{Halt, Lifter};
use crate::ids::NodeId;
use crate::network::is_link_local;
use crate::routing::bgp::{Offer, Source};
use crate::routing::{Arrival, Route, Seed, Solver};

#[derive(Clone, Copy)]
pub(super) struct Node {
    /// Connected and static routes, and then those of the link-state processes.
    pub configured: Diagram,
    pub interior: Diagram,
    /// What its BGP neighbours have sent, and its own aggregate.
    pub inbox: Diagram,
    /// Whether the interfaces on which the prefix starts are up.
    pub seat: Diagram,
    /// The facts that resolving its BGP next hops takes.
    pub surroundings: Diagram,
    /// Some next hop is inside the prefix, so that each choice resolves it again.
    pub resolves_again: bool,
    pub outcome: Diagram,
    /// The scenarios in which it has a turn to come in this wave, and in the next.
    pub due: Diagram,
    pub woken: Diagram,
}

/// The numbers of the route in the table, and of what BGP has on offer.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Outcome {
    pub active: u32,
    pub offer: u32,
    /// BGP has a best path, even if it offers none.
    has_path: bool,
}

pub(super) struct Run<'r, 'a> {
    pub lifter: &'r mut Lifter<'a>,
    pub job: Job,
    pub family: Family,
    pub nodes: IndexVec<NodeId, Node>,
    pub route_lists: Pool<Vec<Route>>,
    pub offers: Pool<Offer>,
    pub outcomes: Pool<Outcome>,
    pub mail: Mail,
    pub flooding: Flooding,
    holding_back: bool,
    /// By all that a choice depends on.
    choices: FxHashMap<(NodeId, [u32; 4], bool), u32>,
}

pub(super) fn solve(lifter: &mut Lifter, job: Job) -> Result<LiftedTable, Halt> {
    let outer_races = std::mem::take(&mut lifter.stage.races);
    let (network, plan) = (lifter.network(), lifter.underlay.intact.plan);
    let none = Diagram::NONE;
    let blank = Node {
        configured: none,
        interior: none,
        inbox: none,
        seat: none,
        surroundings: none,
        resolves_again: false,
        outcome: none,
        due: none,
        woken: none,
    };
    let (route_lists, offers, outcomes, mail, flooding, choices) = Default::default();
    let mut run = Run {
        lifter,
        job,
        family: Family::of(plan.prefix(job.prefix).addr()),
        nodes: network.nodes().map(|_| blank).collect(),
        route_lists,
        offers,
        outcomes,
        mail,
        flooding,
        holding_back: job.arrival == Arrival::Contrary,
        choices,
    };
    let seeds = plan.seeds(job.prefix);
    for node in seeds.iter().map(|(node, _)| *node).unique() {
        run.sow(node, seeds.iter().filter(|(own, _)| *own == node).map(|(_, seed)| seed))?;
    }
    run.start_flooding()?;
    seeds.iter().try_for_each(|(node, seed)| run.sow_bgp(*node, seed))?;
    run.converge()?;
    if std::mem::take(&mut run.holding_back) {
        run.choices.clear();
        for node in &mut run.nodes {
            node.woken = run.lifter.diagrams.differ(node.configured, none);
        }
        run.converge()?;
    }
    let Run { lifter, nodes, outcomes, .. } = run;
    let active = |node: &Node| lifter.diagrams.combine([node.outcome], |[it]| outcomes[it].active);
    let routes = nodes.iter().map(active).collect();
    let aggregates =
        |&node: &NodeId| network.vrf(node).bgp.iter().any(|bgp| !bgp.aggregates.is_empty());
    let contributes = network.nodes().filter(aggregates).map(|node| {
        (node, lifter.diagrams.combine([nodes[node].outcome], |[it]| outcomes[it].has_path.into()))
    });
    let contributes = contributes.collect();
    Ok(LiftedTable {
        routes,
        contributes,
        races: std::mem::replace(&mut lifter.stage.races, outer_races),
    })
}

impl<'a> Run<'_, 'a> {
    /// Works out the connected and static routes of `node`.
    fn sow(
        &mut self,
        node: NodeId,
        seeds: impl Iterator<Item = &'a Seed> + Clone,
    ) -> Result<(), Halt> {
        let (network, job) = (self.lifter.network(), self.job);
        let (mut seat, mut others) = (Vec::new(), Vec::new());
        for seed in seeds.clone() {
            match *seed {
                Seed::Connected { interface, .. } | Seed::OspfInterface { interface, .. } => {
                    seat.push(interface)
                }
                Seed::IsisInterface(process, index) => {
                    seat.extend(network.isis_interfaces(process).nth(index).map(|(id, _)| id))
                }
                Seed::Static(index) => {
                    others.extend(self.static_topics(node, &network.vrf(node).statics[index])?)
                }
                Seed::BgpNetwork(_) | Seed::BgpAggregate(_) => {}
                Seed::BgpDefault(_) | Seed::Announced(_) => {}
                Seed::Derived => self.check_flat(node)?,
                _ => return Err(Halt::Unsupported("aggregates, summaries, EIGRP, RIP or leaks")),
            }
        }
        let seat = seat.into_iter().map(Topic::Interface);
        let seat = self.lifter.learn(Diagram::NONE, seat, job.arrival)?;
        let facts = self.lifter.learn(seat, others, job.arrival)?;
        let Lifter { diagrams, stage, .. } = self.lifter;
        let configured = diagrams.combine([facts], |[facts]| {
            self.route_lists.number(stage.run(job, node, facts, |solver| {
                seeds.clone().for_each(|seed| solver.sow(node, seed));
                std::mem::take(&mut solver.state(node).configured)
            }))
        });
        self.nodes[node] = Node { configured, seat, woken: Diagram::ALL, ..self.nodes[node] };
        self.lifter.check()
    }

    fn static_topics(&self, node: NodeId, route: &StaticRoute) -> Result<Vec<Topic>, Halt> {
        let network = self.lifter.network();
        Ok(match route.target {
            StaticTarget::Discard => Vec::new(),
            StaticTarget::Address { address, recursive: false } => {
                self.lifter.attachments(node, address)
            }
            StaticTarget::Address { address, .. } => {
                self.lifter.resolvers(node, address, self.job.prefix)
            }
            StaticTarget::Interface { interface, gateway } => {
                let interface = network.interface_id(network.device(node), interface);
                let is_on_link = |to| {
                    is_link_local(to) || network.subnets(interface).any(|net| net.contains(&to))
                };
                if !gateway.is_none_or(is_on_link) {
                    return Err(Halt::Unsupported(
                        "a gateway that only proxy ARP could answer for",
                    ));
                }
                vec![Topic::Interface(interface)]
            }
            StaticTarget::Foreign { .. } | StaticTarget::NextTable(_) => {
                return Err(Halt::Unsupported("a static route into another table"));
            }
        })
    }

    fn converge(&mut self) -> Result<(), Halt> {
        let mut order = self.nodes.indices().collect_vec();
        if self.job.arrival == Arrival::Contrary {
            order.reverse();
        }
        // A node has one turn in a wave, so the simulator gives up no sooner than this does.
        for _ in 0..Solver::most_changes(self.lifter.network()) / 2 {
            if self.nodes.iter().all(|node| node.woken == Diagram::NONE) && !self.refresh()? {
                return self.lifter.check();
            }
            for node in &mut self.nodes {
                node.due = std::mem::replace(&mut node.woken, Diagram::NONE);
            }
            for &node in &order {
                if self.nodes[node].due != Diagram::NONE {
                    self.take_turn(node)?;
                }
            }
        }
        Err(Halt::Unsupported("routes that never settle"))
    }

    /// Gives `node` a turn in the scenarios where `old` and `new` differ, unless one is to come.
    pub fn wake(&mut self, node: NodeId, old: Diagram, new: Diagram) {
        let Node { due, woken, .. } = &mut self.nodes[node];
        *woken = self.lifter.diagrams.combine_or(
            [*woken, *due, old, new],
            |[woken, due, old, new]| {
                (old == new || [due, woken].contains(&Diagram::ALL)).then_some(woken)
            },
            |_| 1,
        );
    }

    fn take_turn(&mut self, node: NodeId) -> Result<(), Halt> {
        self.check_contained(node)?;
        let (job, holding_back, own) = (self.job, self.holding_back, self.nodes[node]);
        let facts = if own.resolves_again { own.surroundings } else { Diagram::NONE };
        let Lifter { diagrams, stage, .. } = self.lifter;
        let new = diagrams.combine_or(
            [own.due, own.outcome, own.configured, own.interior, own.inbox, facts],
            |[due, old, ..]| (due == Diagram::NONE).then_some(old),
            |[_, old, configured, interior, inbox, facts]| {
                let active = &stage.routes[self.outcomes[old].active];
                let is_displaced = active.as_ref().is_some_and(Route::is_from_bgp);
                let key = (node, [configured, interior, inbox, facts], is_displaced);
                if let Some(&known) = self.choices.get(&key) {
                    return known;
                }
                let active = active.clone().filter(|_| is_displaced);
                let (active, offer, has_path) = stage.run(job, node, facts, |solver| {
                    solver.holding_back = holding_back;
                    let state = solver.state(node);
                    state.configured.clone_from(&self.route_lists[configured]);
                    state.interior.clone_from(&self.route_lists[interior]);
                    state.active = active;
                    for (source, paths) in self.mail.open(inbox) {
                        match source {
                            Source::Aggregate => state.bgp.aggregate = paths.first().cloned(),
                            _ => _ = state.bgp.replace(source, paths.to_vec()),
                        }
                    }
                    let offer = solver.select(node);
                    let state = solver.state(node);
                    (state.active.take(), offer.unwrap_or_default(), state.bgp.best().is_some())
                });
                let (active, offer) = (stage.routes.number(active), self.offers.number(offer));
                *self.choices.entry(key).or_insert(self.outcomes.number(Outcome {
                    active,
                    offer,
                    has_path,
                }))
            },
        );
        self.nodes[node] = Node { outcome: new, due: Diagram::NONE, ..own };
        self.lifter.check()?;
        self.advertise(node, own.outcome, new)
    }

    /// No route of `node` goes into another table, or into EIGRP or RIP.
    fn check_contained(&self, node: NodeId) -> Result<(), Halt> {
        let network = self.lifter.network();
        let leaks_by_bgp = |to| {
            let [from, to] = [node, to].map(|node| network.vrf_index(node));
            network
                .router(node)
                .config
                .bgp_leak(from, to, self.family)
                .is_some_and(|way| way.is_open())
        };
        let is_contained = network.leaks_to(node).is_empty()
            && !network.siblings(node).any(leaks_by_bgp)
            && network.vectors.of(node).all(|id| network.vector(id).family != self.family);
        is_contained.then_some(()).ok_or(Halt::Unsupported("leaks, EIGRP or RIP"))
    }
}
