//! Why a packet goes one way and not another.

use cfglint_parser::Span;
use cfglint_parser::model::{Family, Protocol};
use itertools::Itertools;

use super::interior::{pairings, title};
use super::missing::interface_down;
use super::route::route_name;
use super::story::plain;
use super::{Cause, Weight, candidates, missing};
use crate::diagnostic::Label;
use crate::forwarding::{Branch, Step, Trace, Walk};
use crate::ids::{InterfaceId, ProcessId};
use crate::network::Network;
use crate::routing::{Reader, Route, Simulation, Solver};

/// More would bury the one that matters.
const MOST_LABELS: usize = 4;

/// A label on the line that makes `step` take `branch`. Its message ends with `remark`.
pub(crate) fn sending(
    Simulation { network, plan, .. }: &Simulation,
    trace: &Trace,
    step: &Step,
    branch: &Branch,
    remark: &str,
) -> Label {
    let name = network.name(step.node);
    let (Some((id, route)), Some(hop)) = (&step.route, branch.hop) else {
        return Label::new(
            network.router(step.node).span(),
            format!("the packet ends at {name}{remark}"),
        );
    };
    let onward = match trace.ends(branch) {
        Some([_, arrival]) => format!("to {}", network.name(network.node_of(arrival))),
        None => format!("out of {}", network.interface(hop.interface).name),
    };
    let (kind, prefix) = (route_name(route), plan.prefix(*id));
    Label::new(
        hop.span,
        format!("{name}'s {kind} route for {prefix} sends the packet {onward}{remark}"),
    )
}

/// Where `walk` leaves the paths that the packet has `before` any failure, and what is down on the
/// `usual` one of those.
pub(crate) fn fallback(
    simulation: &Simulation,
    (trace, walk): (&Trace, &Walk),
    (before, usual): (&Trace, &Walk),
) -> Vec<Label> {
    let used = before.steps.iter().flat_map(|step| &step.branches).map(|b| before.ends(b));
    let used = used.collect_vec();
    let turn = walk.steps.iter().find(|(_, branch)| !used.contains(&trace.ends(branch)));
    let (step, branch) = turn.unwrap_or(&walk.steps[0]);
    let mut labels = vec![sending(simulation, trace, step, branch, " instead")];
    let way = usual.steps.iter().filter_map(|(_, branch)| before.ends(branch)).collect_vec();
    labels
        .extend(cut(simulation, &way, "the usual path is cut").into_iter().flat_map(|c| c.labels));
    labels
}

/// The first interface of `way` that is down.
fn cut(simulation: &Simulation, way: &[[InterfaceId; 2]], so: &str) -> Option<Cause> {
    let Simulation { network, topology, .. } = simulation;
    let ends = way.iter().flatten().filter(|&&id| !topology.is_up(id));
    let &down = ends.min_by_key(|&&id| !topology.has_failed(network.device_of(id)))?;
    Some(interface_down(simulation, down, network.interface(down).span, so))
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

/// A walk that, at its step `at`, does not take `way`.
pub(crate) struct Detour<'t> {
    pub simulation: &'t Simulation<'t>,
    pub trace: &'t Trace<'t>,
    pub walk: &'t Walk<'t, 't>,
    pub at: usize,
    /// The interfaces of each hop. It is empty if there is no better way to point to.
    pub way: &'t [[InterfaceId; 2]],
}

impl Detour<'_> {
    pub fn cause(&self) -> Cause {
        let Detour { simulation, trace, way, .. } = *self;
        let (network, (step, branch)) = (simulation.network, self.walk.steps[self.at]);
        let (Some(&[_, far]), Some((id, route))) = (way.first(), &step.route) else {
            return plain([sending(simulation, trace, step, branch, "")]);
        };
        let (name, wanted) = (network.name(step.node), network.name(network.node_of(far)));
        let mut arrivals = step.branches.iter().filter_map(|branch| trace.ends(branch));
        let is_tie = arrivals.any(|[_, id]| network.device_of(id) == network.device_of(far));
        let remark = format!(", {} to {wanted}", if is_tie { "as well as" } else { "not" });
        let mut cause = plain([sending(simulation, trace, step, branch, &remark)]);

        let mut solver = Solver::solve(simulation, *id);
        let mut reasons = Vec::from_iter(cut(simulation, way, "that way is cut"));
        if reasons.is_empty() {
            let stops = missing(&mut solver, step.node).into_iter();
            let is_on_way = |label: &Label| {
                label.span.file == network.router(network.node_of(far)).file
                    || label.span.file == network.router(step.node).file
            };
            let mut stops = stops.filter(|stop| !is_tie && stop.weight == Weight::Obstacle);
            reasons.extend(stops.find(|stop| stop.labels.iter().all(is_on_way)));
            reasons.extend(self.interior(route, branch));
        }
        cause.help = reasons.iter().find_map(|reason| reason.help.clone());
        if !is_tie {
            cause
                .labels
                .extend(candidates(&solver, step.node).into_iter().skip(1).take(MOST_LABELS));
        }
        cause.labels.extend(reasons.into_iter().flat_map(|reason| reason.labels));
        cause.help.get_or_insert_with(|| match route.protocol {
            Protocol::Static if is_tie => "remove this route, or raise its distance".into(),
            Protocol::Static => format!("point this route at {wanted}, or remove it"),
            Protocol::Bgp => {
                format!("on {name}, give the path through {wanted} the highest local preference")
            }
            _ => format!("make the route through {wanted} the best one on {name}"),
        });
        cause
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
