//! What a process's route rests on, so that other links may fail without changing it.
//!
//! A failure can make a route *better* here. EIGRP's metric counts the narrowest link, so a router
//! that falls back on a narrower but quicker way may offer an improvement to one that is behind a
//! narrow link anyway. And a router may begin to pass on what it did not use before. So each link
//! gets a bound: the best that it could bring if every router passed on every route. It is a
//! *contender* unless that is worse than what its receiver has. The senders of a watched process's
//! contenders are watched in their turn. As metrics grow with each hop, the updates settle in only
//! one way, in which the watched processes keep what they have.

use std::collections::VecDeque;

use cfglint_parser::model::{Action, Attribute, Effect, Flavour, RouteFilter};
use index_vec::IndexVec;

use super::graph::Link;
use super::own::{has_summaries, link_metric};
use super::update::Entry;
use super::{Cost, End, Graph};
use crate::ids::VectorId;
use crate::network::{Network, is_inside};
use crate::routing::policy::Forecast;
use crate::routing::relevance::{Member, Support, Watch};
use crate::routing::{Seed, Solver};

pub(in crate::routing) fn adjacent(graph: &Graph) -> impl Iterator<Item = (Member, Member)> {
    let member = |end: End| (end.process.into(), None);
    graph.links.iter().map(move |link| (member(link.sender), member(link.receiver)))
}

pub(in crate::routing) fn keep(support: &Support, process: VectorId, watch: &mut Watch) {
    let (simulation, network) = (support.simulation, support.simulation.network);
    let graph = &simulation.graphs.vector;
    support.origins((process.into(), None)).into_iter().for_each(|id| watch.add(support, id));
    for &at in &graph.incoming[process] {
        if support.observed.contenders.binary_search(&at).is_ok() {
            watch.hot.insert(graph.links[at].receiver.interface);
            watch.add(support, graph.links[at].sender.process);
        }
    }
    // A summary has its discard route only while there is a neighbour to send it to.
    let (node, mut seeds) =
        (network.process_node(process), simulation.plan.seeds(support.id).iter());
    if has_summaries(network.vector(process))
        && seeds.any(|(owner, seed)| *owner == node && matches!(seed, Seed::Derived))
    {
        watch
            .hot
            .extend(graph.outgoing[process].iter().map(|&at| graph.links[at].sender.interface));
    }
}

/// A route that no filter has made worse.
#[derive(Clone, Copy)]
struct Bound {
    origin: VectorId,
    is_external: bool,
    cost: Cost,
}

impl Bound {
    fn covers(&self, other: &Bound, flavour: &Flavour) -> bool {
        (self.origin, self.is_external) == (other.origin, other.is_external)
            && self.cost.stays_within(other.cost, flavour)
    }
}

/// For a round that has settled, in which each process advertises what it has `held`, and uses
/// routes no worse than its `limit`: whether external, and the metric.
pub(super) fn contenders<'e>(
    solver: &mut Solver,
    held: impl Fn(VectorId) -> Option<&'e Entry>,
    limit: &IndexVec<VectorId, Option<(bool, u64)>>,
) -> Vec<usize> {
    let (network, graph) = (solver.network(), &solver.simulation().graphs.vector);
    let mut sent = VecDeque::new();
    for (at, link) in graph.links.iter().enumerate() {
        let origin = link.sender.process;
        if let Some(Ok(entry)) = link.send(solver, held(origin))
            && entry.trail.len() == 1
        {
            let is_external = entry.is_external(&network.vector(origin).flavour);
            sent.push_back((at, Bound { origin, is_external, cost: entry.cost }));
        }
    }
    let mut bounds: IndexVec<VectorId, Vec<Bound>> = limit.iter().map(|_| Vec::new()).collect();
    let mut contenders = Vec::new();
    while let Some((at, bound)) = sent.pop_front() {
        let link = &graph.links[at];
        let (process, vector) = (link.receiver.process, network.vector(link.receiver.process));
        if !is_monotone(network, link) {
            return (0..graph.links.len()).collect();
        }
        if process == bound.origin || !may_pass(solver, link.receiver, &vector.import) {
            continue;
        }
        let (flavour, own) =
            (&vector.flavour, link_metric(solver, process, link.receiver.interface));
        let (cost, onward) = match (flavour, own) {
            (Flavour::Rip(rip), _) => {
                let cost = bound.cost.plus(flavour, rip.added_on_receipt.into());
                if cost.is_infinite(flavour) {
                    continue;
                }
                (cost, cost.plus(flavour, rip.added_on_sending.into()))
            }
            (Flavour::Eigrp(_), Some(own)) if own.delay > 0 => {
                (bound.cost.over(own), bound.cost.over(own))
            }
            (Flavour::Eigrp(_), _) => return (0..graph.links.len()).collect(),
        };
        if limit[process].is_none_or(|limit| (bound.is_external, cost.metric(flavour)) <= limit) {
            contenders.push(at);
        }
        let bound = Bound { cost: onward, ..bound };
        if bounds[process].iter().all(|old| !old.covers(&bound, flavour)) {
            bounds[process].retain(|old| !bound.covers(old, flavour));
            bounds[process].push(bound);
            let relays =
                graph.outgoing[process].iter().filter(|&&at| may_relay(solver, &graph.links[at]));
            sent.extend(relays.map(|&at| (at, bound)));
        }
    }
    contenders
}

fn may_pass(solver: &Solver, end: End, filters: &[RouteFilter]) -> bool {
    let network = solver.network();
    let config = &network.router(network.process_node(end.process)).config;
    let forecast = Forecast::new(solver.prefix, network.vector(end.process).protocol());
    let here =
        filters.iter().filter(|own| own.interface.is_none_or(|at| at == end.settings.interface));
    here.into_iter().all(|filter| forecast.may_pass(config, &filter.effect))
}

/// A learned route could be sent over it.
fn may_relay(solver: &Solver, link: &Link) -> bool {
    let vector = solver.network().vector(link.sender.process);
    let is_stub = matches!(&vector.flavour,
        Flavour::Eigrp(eigrp) if eigrp.stub.as_ref().is_some_and(|stub| stub.leaks.is_none()));
    let summaries = link.sender.settings.summaries.iter();
    let mut around = summaries.filter(|own| is_inside(solver.prefix, own.prefix)).peekable();
    let is_hidden = around.peek().is_some() && around.all(|own| own.leaks.is_none());
    !is_stub && !is_hidden && may_pass(solver, link.sender, &vector.export)
}

/// Both ends put routes in one order, and none gets better on its way through them.
fn is_monotone(network: &Network, link: &Link) -> bool {
    let [sender, receiver] = [link.sender, link.receiver].map(|end| network.vector(end.process));
    let counts_each_hop = match (&sender.flavour, &receiver.flavour) {
        (Flavour::Eigrp(far), Flavour::Eigrp(near)) => {
            let [_, _, delay, _, reliability] = near.weights.value;
            delay > 0 && reliability == 0 && far.rib_scale.is_some() == near.rib_scale.is_some()
        }
        (_, Flavour::Rip(rip)) => rip.relays && rip.added_on_receipt + rip.added_on_sending > 0,
        _ => false,
    };
    let config = &network.router(network.process_node(link.receiver.process)).config;
    let only_worsens = |filter: &RouteFilter| match &filter.effect {
        Effect::Require(_) => true,
        Effect::Change(_, actions) => actions.iter().all(worsens),
        Effect::Policy(chain) => {
            let clauses = chain.policies.iter().flat_map(|at| &config.policies[at.value].clauses);
            clauses.flat_map(|clause| &clause.actions).all(worsens)
        }
    };
    counts_each_hop
        && receiver.internal_distance <= receiver.external_distance
        && receiver.import.iter().chain(&receiver.export).all(only_worsens)
}

fn worsens(action: &Action) -> bool {
    matches!(action, Action::Add(Attribute::Metric, 0..) | Action::Set(Attribute::Tag, _))
}
