//! What each device on a packet's way does with it.

use cfglint_parser::Span;
use itertools::Itertools;

use super::{describe, fate_words, nodes};
use crate::diagnostic::Label;
use crate::forwarding::{Branch, Entry, Fate, FilterId, Next, Step, Walk};
use crate::routing::Simulation;

#[derive(Clone, Debug, PartialEq)]
pub struct TraceHop {
    pub device: String,
    /// What the device does, in order, each with the line that decides it.
    pub actions: Vec<(String, Option<Span>)>,
    /// The one line of the device that does most to decide.
    pub deciding: Span,
}

/// `causes` are the labels of the walk's story. Where no route or filter ends the walk, the first
/// of them on the last device is what decides there.
pub(crate) fn hops(simulation: &Simulation, walk: &Walk, causes: &[Label]) -> Vec<TraceHop> {
    let count = nodes(walk).len() - usize::from(walk.fate == Fate::Loop);
    let steps = walk.steps.iter().take(count);
    let mut hops = steps.map(|(step, branch)| hop(simulation, step, branch)).collect_vec();
    if let (Fate::NoRoute | Fate::NotForwarded(_) | Fate::EntryDown(_), Some(last)) =
        (walk.fate, hops.last_mut())
        && let Some(cause) = causes.iter().find(|label| label.span.file == last.deciding.file)
    {
        last.deciding = cause.span;
    }
    hops
}

fn hop(simulation: &Simulation, step: &Step, branch: &Branch) -> TraceHop {
    let network = simulation.network;
    let permit = |&(filter, rule): &(FilterId, Span)| {
        (format!("{} permits it", network.filter(filter).name), Some(rule))
    };
    let mut actions = Vec::new();
    if let Entry::Arriving(id) = step.entry {
        actions.push((format!("arrives on {}", network.interface(id).name), None));
    }
    actions.extend(step.permits.iter().map(permit));
    let uses_route = branch.hop.is_some() || matches!(branch.next, Next::End(Fate::Discarded));
    if let Some((id, route)) = step.route.as_ref().filter(|_| uses_route) {
        let line = branch.hop.map_or(route.span, |hop| hop.span);
        actions.push((
            format!("{}: {}", simulation.plan.prefix(*id), describe(network, route)),
            Some(line),
        ));
    }
    actions.extend(branch.permits.iter().map(permit));
    match (branch.next, branch.hop) {
        (Next::End(fate @ Fate::Denied(denial)), _) => {
            actions.push((fate_words(network, fate), Some(denial.rule.unwrap_or(denial.applied))));
        }
        (Next::End(fate), _) => actions.push((fate_words(network, fate), None)),
        (Next::Step(_), hop) => actions.extend(hop.map(|hop| {
            let gateway = hop.gateway.map(|gateway| format!(" for {gateway}")).unwrap_or_default();
            (format!("leaves by {}{gateway}", network.interface(hop.interface).name), None)
        })),
    }
    let last = actions.iter().rev().find_map(|(_, line)| *line);
    let arrival = match step.entry {
        Entry::Arriving(id) => network.interface(id).span,
        Entry::Own(node) => network.router(node).span(),
    };
    TraceHop { device: network.name(step.node), actions, deciding: last.unwrap_or(arrival) }
}
