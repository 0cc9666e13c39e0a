//! The lines that send a packet on its way.

use itertools::Itertools;

use super::Cause;
use super::missing::interface_down;
use super::route::route_name;
use crate::diagnostic::Label;
use crate::forwarding::{Branch, Step, Trace, Walk};
use crate::ids::InterfaceId;
use crate::routing::Simulation;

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
/// `usual` one of those. There are no labels if it keeps to them.
pub(crate) fn fallback(
    simulation: &Simulation,
    (trace, walk): (&Trace, &Walk),
    (before, usual): (&Trace, &Walk),
) -> Vec<Label> {
    let used = before.steps.iter().flat_map(|step| &step.branches).map(|b| before.ends(b));
    let used = used.collect_vec();
    let turn = walk.steps.iter().find(|(_, branch)| !used.contains(&trace.ends(branch)));
    let Some((step, branch)) = turn else { return Vec::new() };
    let mut labels = vec![sending(simulation, trace, step, branch, " instead")];
    let way = usual.steps.iter().filter_map(|(_, branch)| before.ends(branch)).collect_vec();
    labels
        .extend(cut(simulation, &way, "the usual path is cut").into_iter().flat_map(|c| c.labels));
    labels
}

/// The first interface of `way` that is down.
pub(super) fn cut(simulation: &Simulation, way: &[[InterfaceId; 2]], so: &str) -> Option<Cause> {
    let Simulation { network, topology, .. } = simulation;
    let ends = way.iter().flatten().filter(|&&id| !topology.is_up(id));
    let &down = ends.min_by_key(|&&id| !topology.has_failed(network.device_of(id)))?;
    Some(interface_down(simulation, down, network.interface(down).span, so))
}
