//! Why a packet goes one way and not another.

use cfglint_parser::Span;
use cfglint_parser::model::{Family, Protocol, RouteKind};
use itertools::Itertools;

use super::interior::{pairings, title};
use super::route::route_name;
use super::steering::{cut, sending};
use super::story::plain;
use super::{Cause, Weight, candidates, missing};
use crate::diagnostic::Label;
use crate::forwarding::{Branch, Trace, Walk};
use crate::ids::{InterfaceId, NodeId, ProcessId};
use crate::network::Network;
use crate::routing::{Reader, Route, Simulation, Solver};

/// More would bury the one that matters.
const MOST_LABELS: usize = 4;

/// A walk that, at its step `at`, does not take `way`.
pub(crate) struct Detour<'t> {
    pub simulation: &'t Simulation<'t>,
    pub trace: &'t Trace<'t>,
    pub walk: &'t Walk<'t, 't>,
    pub at: usize,
    /// The interfaces of each hop. It is empty if there is no better way to point to.
    pub way: &'t [[InterfaceId; 2]],
}

/// What leaving by `interface` costs in a link-state protocol, and the line that sets that.
fn cost(
    network: &Network,
    protocol: Protocol,
    interface: InterfaceId,
    family: Family,
) -> Option<(u32, Option<Span>)> {
    network.processes_of(network.node_of(interface)).find_map(|process| match process {
        _ if network.process(process).protocol != protocol => None,
        ProcessId::Ospf(id) if network.ospf(id).family == family => {
            network.ospf_interface(id, interface).map(|own| (own.cost, own.cost_line))
        }
        ProcessId::Isis(id) => {
            let (_, own) = network.isis_interfaces(id).find(|(id, _)| *id == interface)?;
            let circuit = own.levels.iter().flatten().next_back()?;
            Some((circuit.metrics[family as usize], circuit.metric_lines[family as usize]))
        }
        _ => None,
    })
}

/// The routes that lose to `route` on `node`, and what keeps one through `wanted` from it.
fn choice(solver: &mut Solver, node: NodeId, route: &Route, wanted: NodeId) -> Cause {
    let network = solver.network();
    let mut cause = plain(candidates(solver, node).into_iter().skip(1).take(MOST_LABELS));
    let files = [node, wanted].map(|node| network.router(node).file);
    let is_between = |stop: &Cause| {
        stop.weight == Weight::Obstacle
            && stop.labels.iter().all(|label| files.contains(&label.span.file))
    };
    if let Some(stop) = missing(solver, node).into_iter().find(is_between) {
        cause.labels.extend(stop.labels);
        cause.help = stop.help;
    }
    if route.protocol == Protocol::Static {
        cause = cause.help(advice(network, node, route, wanted));
    }
    cause
}

fn advice(network: &Network, node: NodeId, route: &Route, wanted: NodeId) -> String {
    let [name, wanted] = [node, wanted].map(|node| network.name(node));
    match route.protocol {
        Protocol::Static => format!("point {name}'s static route at {wanted}, or remove it"),
        Protocol::Bgp => {
            format!("on {name}, give the path through {wanted} the highest local preference")
        }
        _ => format!("make the route through {wanted} the best one on {name}"),
    }
}

impl Detour<'_> {
    pub fn cause(&self) -> Cause {
        let Detour { simulation, trace, way, .. } = *self;
        let (network, (step, branch)) = (simulation.network, self.walk.steps[self.at]);
        let (Some(&[_, far]), Some((id, route))) = (way.first(), &step.route) else {
            return plain([sending(simulation, trace, step, branch, "")]);
        };
        let wanted = network.node_of(far);
        let mut arrivals = step.branches.iter().filter_map(|branch| trace.ends(branch));
        let is_tie = arrivals.any(|[_, id]| network.device_of(id) == network.device(wanted));
        let remark =
            format!(", {} to {}", if is_tie { "as well as" } else { "not" }, network.name(wanted));
        let mut causes = vec![plain([sending(simulation, trace, step, branch, &remark)])];
        if let Some(cut) = cut(simulation, way, "that way is cut") {
            causes.push(cut.help(format!("bring the way through {} up", network.name(wanted))));
        } else {
            let mut solver = Solver::solve(simulation, *id);
            let interior = self.interior(route, branch);
            // Where the way to a BGP next hop is at fault, the choice among BGP's paths is not.
            if !is_tie && (interior.is_none() || route.protocol != Protocol::Bgp) {
                causes.push(choice(&mut solver, step.node, route, wanted));
            }
            causes.extend(interior.or_else(|| self.further_on()));
            causes.push(plain(self.preference(&solver, route)));
        }
        let help = causes.iter().find_map(|cause| cause.help.clone());
        plain(causes.into_iter().flat_map(|cause| cause.labels))
            .help(help.unwrap_or_else(|| advice(network, step.node, route, wanted)))
    }

    /// The first router on the better way that would not keep the packet on it.
    fn further_on(&self) -> Option<Cause> {
        let Detour { simulation, trace, way, .. } = *self;
        let (network, to) = (simulation.network, trace.packet.destination);
        way.iter().tuple_windows().find_map(|(&[_, arrival], &[_, far])| {
            let (node, wanted) = (network.node_of(arrival), network.node_of(far));
            let Some((id, route)) = Reader::new(simulation).lookup(node, to) else {
                let mut solvers =
                    simulation.plan.covering(to).map(|id| Solver::solve(simulation, id));
                return solvers
                    .find_map(|mut solver| missing(&mut solver, node).into_iter().next());
            };
            let mut next =
                route.hops.iter().flat_map(|hop| simulation.topology.neighbors(hop.interface));
            if next.any(|id| network.device_of(id) == network.device(wanted)) {
                return None;
            }
            let [name, wanted_name] = [node, wanted].map(|node| network.name(node));
            let (kind, prefix) = (route_name(&route), simulation.plan.prefix(id));
            let message =
                format!("nor does {name}'s {kind} route for {prefix} lead to {wanted_name}");
            let mut cause = choice(&mut Solver::solve(simulation, id), node, &route, wanted);
            cause.labels.insert(0, Label::new(route.span, message));
            cause.help.get_or_insert_with(|| advice(network, node, &route, wanted));
            Some(cause)
        })
    }

    /// Where a router further along the walk gives a BGP route the local preference that it has.
    fn preference(&self, solver: &Solver, route: &Route) -> Option<Label> {
        let preference = route.attributes.local_preference;
        let later = self.walk.steps[self.at + 1..].iter();
        let paths =
            later.filter_map(|(step, _)| Some((step.node, solver.known(step.node)?.bgp.best()?)));
        let (node, clause) = paths
            .take_while_inclusive(|(_, path)| path.is_internal())
            .filter(|(_, path)| path.attributes.local_preference == preference)
            .find_map(|(node, path)| Some((node, path.changed_by?)))?;
        let (name, preference) = (solver.network().name(node), preference?);
        let message =
            format!("{name} leaves the winning path with local preference {preference} here");
        (route.kind == Some(RouteKind::Ibgp)).then(|| Label::new(clause, message))
    }

    /// What makes an interior protocol choose as it does: for the route, or for its BGP next hop.
    fn interior(&self, route: &Route, branch: &Branch) -> Option<Cause> {
        let Detour { simulation, trace, walk, at, way } = *self;
        let (network, node) = (simulation.network, walk.steps[at].0.node);
        let (process, goal) = match route.protocol {
            Protocol::Bgp => {
                let next_hop = branch.hop?.via?;
                (Reader::new(simulation).lookup(node, next_hop)?.1.process?, next_hop)
            }
            _ => (route.process?, trace.packet.destination),
        };
        let (protocol, family) = (network.process(process).protocol, Family::of(goal));
        let unpaired = way.iter().find_map(|&[near, far]| {
            let results = pairings(network, near, far, Some(family)).into_iter().collect_vec();
            results.iter().all(Result::is_err).then(|| results.into_iter().find_map(Result::err))?
        });
        if unpaired.is_some() {
            return unpaired;
        }
        // The two are compared up to where they meet again.
        let taken = walk.steps[at..].iter().filter_map(|(_, branch)| trace.ends(branch));
        let taken = taken.collect_vec();
        let reaches = |&[_, far]: &[InterfaceId; 2]| network.device_of(far);
        let (wanted, taken) = way.iter().enumerate().find_map(|(last, hop)| {
            let other = taken.iter().position(|other| reaches(other) == reaches(hop))?;
            Some((&way[..=last], &taken[..=other]))
        })?;
        // Past a BGP next hop, the interior protocol has no say.
        let is_goal =
            |hop| network.owners(goal).iter().any(|&id| network.device_of(id) == reaches(hop));
        if taken[..taken.len() - 1].iter().any(is_goal) {
            return None;
        }
        let costs = |way: &[[InterfaceId; 2]]| -> Option<Vec<_>> {
            way.iter().map(|&[out, _]| Some((out, cost(network, protocol, out, family)?))).collect()
        };
        let both = [costs(wanted)?, costs(taken)?];
        let [dear, cheap] = both
            .each_ref()
            .map(|costs| costs.iter().map(|(_, (cost, _))| u64::from(*cost)).sum::<u64>());
        let title = title(protocol);
        let labels = both.iter().flatten().filter_map(|&(out, (cost, line))| {
            Some(Label::new(line?, format!("{} costs {cost} in {title}", network.full_name(out))))
        });
        let [wanted, taken] = [wanted, taken].map(|way| {
            let onward = way.iter().map(|&[_, far]| network.name(network.node_of(far)));
            [network.name(node)].into_iter().chain(onward).join(" → ")
        });
        (dear >= cheap).then(|| {
            plain(labels.take(MOST_LABELS)).help(format!(
                "in {title}, {wanted} costs {dear} and {taken} costs {cheap}: make the first the cheaper"
            ))
        })
    }
}
