//! A packet that shows a fault, in words and as a command.

use itertools::Itertools;

use super::{counted, listed};
use crate::forwarding::{Entry, Packet, Start};
use crate::network::{Budget, Fault, Link, Network};
use crate::routing::Simulation;

/// The lines under a finding. `path` is the story's.
pub(crate) fn witness_notes(
    Simulation { network, .. }: &Simulation,
    faults: &[Fault],
    packet: Packet,
    path: &str,
) -> Vec<String> {
    let mut notes = fault_notes(network, faults);
    notes.extend([format!("packet: {packet}"), format!("path: {path}")]);
    notes
}

pub(crate) fn fault_notes(network: &Network, faults: &[Fault]) -> Vec<String> {
    let note = |fault: &Fault| match fault {
        Fault::Link(link) => format!("down: {}", cable_name(network, link)),
        Fault::Device(outage) => format!("down: device {}", network.routers[outage.device].name),
    };
    faults.iter().map(note).collect()
}

/// `fails with 1 link down`.
pub(crate) fn fails_with(failed: Budget) -> String {
    let down = match failed {
        Budget { links: 0, devices: 0 } => return "fails with all links up".to_owned(),
        Budget { links, devices: 0 } => counted(links, "link"),
        Budget { links: 0, devices } => counted(devices, "device"),
        Budget { links, devices } => {
            format!("{} and {}", counted(links, "link"), counted(devices, "device"))
        }
    };
    format!("fails with {down} down")
}

/// The options with which a command takes these down.
pub(crate) fn fail_options(network: &Network, faults: &[Fault]) -> Vec<String> {
    let name = |fault: &Fault| match fault {
        Fault::Link(link) => network.full_name(link.ends[0]),
        Fault::Device(outage) => network.routers[outage.device].name.clone(),
    };
    faults.iter().flat_map(|fault| ["--fail".to_owned(), name(fault)]).collect()
}

pub(crate) fn cable_name(network: &Network, link: &Link) -> String {
    link.ends.iter().map(|&end| network.full_name(end)).join(" – ")
}

/// `b-c`, or the one end that is known.
pub(crate) fn link_name(network: &Network, link: &Link) -> String {
    let [a, b] = link.ends[..] else { return network.full_name(link.ends[0]) };
    let names = [a, b].map(|end| network.routers[network.device_of(end)].name.as_str());
    names.join(if names.iter().any(|name| name.contains('-')) { " – " } else { "-" })
}

/// ` when link b-c fails`, ` when link b-c and device d fail`, or nothing if nothing does.
pub(crate) fn when_failing(network: &Network, faults: &[Fault]) -> String {
    let links = faults.iter().filter_map(|fault| Some(link_name(network, fault.link()?)));
    let devices = faults.iter().filter_map(|f| Some(network.routers[f.device()?].name.clone()));
    when_down(links.collect(), devices.collect())
}

/// The same, for links and devices of these names.
pub(crate) fn when_down(links: Vec<String>, devices: Vec<String>) -> String {
    let count = links.len() + devices.len();
    let kinds = [("link", links), ("device", devices)];
    let mut kinds = kinds.into_iter().filter_map(|(kind, names)| match names.len() {
        0 => None,
        1 => Some(format!("{kind} {}", names[0])),
        _ => Some(format!("{kind}s {}", listed(names))),
    });
    match count {
        0 => String::new(),
        1 => format!(" when {} fails", kinds.join("")),
        _ => format!(" when {} fail", kinds.join(" and ")),
    }
}

/// The options with which `trace` sends exactly this packet.
pub(crate) fn trace_options(
    simulation: &Simulation,
    faults: &[Fault],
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
    options.extend(fail_options(network, faults));
    options.extend(packet.established.then(|| "--established".to_owned()));
    options
}
