//! Runs a counterexample again from nothing, and tells its story.

use cfglint_parser::Span;
use itertools::Itertools;

use super::query::{Judgement, Property, Query};
use super::simulate::{Witness, scenario};
use super::{Counterexample, LinkEnd};
use crate::diagnostic::{Diagnostic, Label, Rule};
use crate::explain::{self, Story};
use crate::forwarding::{Entry, Fate, Packet, Start, Trace, Walk};
use crate::network::{Link, Network};
use crate::routing::{Arrival, Plan, Reader, Simulation};

/// `None` if the packet does not break the assertion after all.
pub(super) fn replay(
    network: &Network,
    plan: &Plan,
    span: Span,
    query: &Query,
    links: &[&Link],
    &Witness { entry, packet }: &Witness,
) -> Option<(Counterexample, Diagnostic)> {
    let mut simulation = Simulation::new(network, plan, scenario(links, Arrival::Usual));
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
    let cable = |link: &&Link| link.ends.iter().map(|&end| network.full_name(end)).join(" – ");
    let failed = links.iter().map(|link| format!("down: {}", cable(link)));
    let diagnostic = Diagnostic {
        primary: Label::new(span, format!("fails with {down}")),
        labels: story.labels,
        notes: failed
            .chain([format!("packet: {packet}"), format!("path: {}", story.path)])
            .collect(),
        help: story.help,
        replay: Some(trace_options(&simulation, links, entry, packet)),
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

/// The options with which `trace` sends exactly this packet.
fn trace_options(
    simulation: &Simulation,
    links: &[&Link],
    entry: Entry,
    packet: Packet,
) -> Vec<String> {
    let network = simulation.network;
    let mut options = Vec::new();
    let mut option =
        |name: &str, value: &dyn ToString| options.extend([format!("--{name}"), value.to_string()]);
    match entry {
        Entry::Arriving(interface) => option("from", &network.full_name(interface)),
        Entry::Own(node) => {
            option("from", &network.router(node).name);
            if node != network.node(network.device(node), 0) {
                option("vrf", &network.vrf(node).name);
            }
        }
    }
    if packet.source != Start::plain(entry).usual_address(simulation, packet.destination) {
        option("source", &packet.source);
    }
    option("to", &packet.destination);
    if packet.has_ports() {
        option(&packet.protocol_name(), &packet.destination_port);
        if packet.source_port != Packet::EPHEMERAL {
            option("source-port", &packet.source_port);
        }
    } else if !packet.is_icmp() {
        option("protocol", &packet.protocol);
    } else if packet != Packet::ping(packet.source, packet.destination) {
        option("icmp", &format!("{}/{}", packet.icmp_type, packet.icmp_code));
    }
    for link in links {
        option("fail", &network.full_name(link.ends[0]));
    }
    options.extend(packet.established.then(|| "--established".to_owned()));
    options
}
