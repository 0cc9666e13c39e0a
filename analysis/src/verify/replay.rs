//! Runs a counterexample again from nothing, and tells its story.

use cfglint_parser::Span;

use super::case::Witness;
use super::query::{Judgement, Property, Query};
use super::{Counterexample, LinkEnd, Sighting};
use crate::diagnostic::{Diagnostic, Label, Rule};
use crate::explain::{self, Story};
use crate::forwarding::{Fate, Trace, Walk};
use crate::network::{Fault, Network};
use crate::routing::{Arrival, Plan, Reader, Scenario, Simulation};

/// `None` if the packet does not break the assertion after all.
pub(super) fn replay(
    network: &Network,
    plan: &Plan,
    span: Span,
    query: &Query,
    faults: &[Fault],
    &Witness { entry, packet }: &Witness,
) -> Option<(Counterexample, Diagnostic)> {
    let links = &faults.iter().filter_map(|fault| fault.link()).collect::<Vec<_>>();
    let mut simulation =
        Simulation::new(network, plan, Scenario::new(faults.iter().copied(), Arrival::Usual));
    simulation.solve(plan.covering(packet.destination));
    let trace = Trace::new(&mut Reader::new(&simulation), entry, packet);
    let Judgement::Fails(walk) = query.judge(plan, &trace) else { return None };

    let story = Story::of(&simulation, &walk, packet);
    let source = query.source_name.clone().unwrap_or_else(|| explain::entry_name(network, entry));
    let when = explain::when_failing(network, links);
    let message = match query.property {
        Property::Blocked => format!("traffic from {source} reaches {}{when}", query.destination),
        _ => format!(
            "traffic from {source} to {} {}{when}",
            query.destination,
            mishap(network, &walk)
        ),
    };
    let down = match links.len() {
        0 => "all links up".to_owned(),
        1 => "1 link down".to_owned(),
        count => format!("{count} links down"),
    };
    let diagnostic = Diagnostic {
        primary: Label::new(span, format!("fails with {down}")),
        labels: story.labels,
        notes: explain::witness_notes(&simulation, links, packet, &story.path),
        help: story.help,
        replay: Some(explain::trace_options(&simulation, links, entry, packet)),
        ..Diagnostic::new(Rule::ASSERTION_VIOLATED, span, message)
    };
    let end = |&id| LinkEnd {
        device: network.routers[network.device_of(id)].name.clone(),
        interface: network.interface(id).name.clone(),
        span: network.interface(id).span,
    };
    let counterexample = Counterexample {
        failed_links: links.iter().map(|link| link.ends.iter().map(end).collect()).collect(),
        packet,
        path: explain::nodes(&walk)
            .into_iter()
            .map(|node| network.router(node).name.clone())
            .collect(),
        hops: explain::hops(&simulation, &walk, &diagnostic.labels),
        sightings: vec![Sighting::new(faults, &trace, &walk)],
    };
    Some((counterexample, diagnostic))
}

fn mishap(network: &Network, walk: &Walk) -> String {
    let last = network.name(walk.last().node);
    match walk.fate {
        Fate::Loop => {
            let circle = explain::circle(walk).into_iter().map(|node| network.name(node));
            format!("loops between {}", explain::listed(circle))
        }
        Fate::Exits(_) => format!("is sent out of the network by {last}"),
        Fate::EntryDown(_) => format!("cannot get to {last}"),
        _ => format!("is dropped at {last}"),
    }
}
