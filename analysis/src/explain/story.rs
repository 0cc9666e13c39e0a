//! Why a packet ends as it does.

use cfglint_parser::model::{Direction, Filter, Protocol};
use itertools::Itertools;

use super::missing::interface_down;
use super::route::route_name;
use super::{Cause, Weight, listed, missing};
use crate::diagnostic::Label;
use crate::forwarding::{Denial, Entry, Fate, Packet, Step, Walk};
use crate::ids::NodeId;
use crate::network::{Network, Router};
use crate::routing::{Simulation, Solver};

/// More would bury the one that matters. `why` lists more.
const MOST_CAUSES: usize = 3;

pub(crate) struct Story {
    /// `c → d ✗ no route`.
    pub path: String,
    pub labels: Vec<Label>,
    pub help: Option<String>,
}

/// The nodes of a walk. A loop ends at the first node that comes round again.
pub(crate) fn nodes(walk: &Walk) -> Vec<NodeId> {
    let mut nodes =
        walk.steps.iter().map(|(step, _)| step.node).chain(walk.returns_to).collect_vec();
    if walk.fate == Fate::Loop {
        let again = (0..nodes.len()).find(|&at| nodes[..at].contains(&nodes[at]));
        nodes.truncate(again.map_or(nodes.len(), |at| at + 1));
    }
    nodes
}

/// The nodes that a looping walk goes round.
pub(crate) fn circle(walk: &Walk) -> Vec<NodeId> {
    let mut nodes = nodes(walk);
    let again = nodes.pop();
    nodes.into_iter().skip_while(|&node| Some(node) != again).collect()
}

pub(crate) fn fate_words(network: &Network, fate: Fate) -> String {
    let name = |id| &network.interface(id).name;
    match fate {
        Fate::Accepted => "accepted".into(),
        Fate::Attached(id) => format!("delivered on {}", name(id)),
        Fate::Exits(id) => format!("leaves the network by {}", name(id)),
        Fate::NoRoute => "no route".into(),
        Fate::Discarded => "discard route".into(),
        Fate::Denied(denial) => format!("denied by {}", network.filter(denial.filter).name),
        Fate::NoAnswer(id, address) => format!("{address} does not answer on {}", name(id)),
        Fate::NotForwarded(_) => "routing is off".into(),
        Fate::OutOfBand(id) => format!("{} is a management port", name(id)),
        Fate::EntryDown(id) => format!("{} is down", name(id)),
        Fate::Loop => "loop".into(),
    }
}

/// `c → d ✗ no route`.
pub(crate) fn path_line(simulation: &Simulation, walk: &Walk, packet: Packet) -> String {
    let network = simulation.network;
    let names = nodes(walk).into_iter().map(|node| network.name(node)).join(" → ");
    let mark =
        if walk.fate.is_delivery(simulation.plan, packet.destination) { '✓' } else { '✗' };
    format!("{names} {mark} {}", fate_words(network, walk.fate))
}

pub(super) fn denial_cause(network: &Network, denial: Denial, what: &str) -> Cause {
    let router = &network.routers[denial.filter.0];
    let filter = network.filter(denial.filter);
    let place = match (denial.interface.map(|id| &network.interface(id).name), denial.direction) {
        (Some(name), Direction::In) => format!("arriving on {name}"),
        (Some(name), Direction::Out) => format!("leaving by {name}"),
        (None, Direction::In) => "sent to it".into(),
        (None, Direction::Out) => "that it sends".into(),
    };
    let cause = match denial.rule {
        Some(rule) => {
            Cause::new(Weight::Obstacle, rule, format!("{} drops {what} here", filter.name))
        }
        None => Cause::new(
            Weight::Obstacle,
            filter.span,
            format!("nothing in {} permits {what}", filter.name),
        ),
    };
    let cause = cause.and(denial.applied, format!("{} applies it to packets {place}", router.name));
    cause.help(format!("permit this traffic in {} on {}", filter.name, router.name))
}

/// A label on the line whose route a step follows.
fn route_label(simulation: &Simulation, step: &Step, verb: &str) -> Option<Label> {
    let (id, route) = step.route.as_ref()?;
    let (name, prefix) = (simulation.network.name(step.node), simulation.plan.prefix(*id));
    Some(Label::new(
        route.span,
        format!("{name}'s {} route for {prefix} {verb}", route_name(route)),
    ))
}

/// Why a step has no route longer than the one that it uses.
fn lacking(simulation: &Simulation, step: &Step, packet: Packet) -> Vec<Cause> {
    let used = step.route.as_ref().map(|(id, _)| *id);
    let longer = simulation.plan.covering(packet.destination).take_while(|&id| Some(id) != used);
    let causes = longer.flat_map(|id| missing(&mut Solver::solve(simulation, id), step.node));
    let causes = causes.sorted_by_key(|cause| cause.weight).collect_vec();
    let likeliest = causes.first().map(|cause| cause.weight);
    let is_shown =
        |cause: &Cause| Some(cause.weight) == likeliest || cause.weight == Weight::Circumstance;
    causes.into_iter().filter(is_shown).take(MOST_CAUSES).collect()
}

/// No protocol even leads from where the subnet is to `node`.
fn no_way(simulation: &Simulation, node: NodeId, packet: Packet) -> Cause {
    let (network, to) = (simulation.network, packet.destination);
    let name = network.name(node);
    let cause = Cause::new(
        Weight::Omission,
        network.router(node).span(),
        format!("{name} has no route to {to}"),
    );
    match simulation.plan.home(to) {
        Some((interface, span)) => cause
            .and(span, format!("{to} is on {}", network.full_name(interface)))
            .help(format!("no routing protocol or static route brings it to {name}")),
        None if network.peers().any(|peer| network.is_external(peer)) => cause.help(
            "BGP neighbours outside the network send only what they are given: `announce PREFIX from ADDRESS`",
        ),
        None => cause.help("no config in the network has a subnet or a route that holds it"),
    }
}

/// The failed devices, if there are any, as what leaves `node` without a route.
fn outages(simulation: &Simulation, node: NodeId) -> Option<Cause> {
    let network = simulation.network;
    let failed = simulation.scenario.failed_devices.iter().map(|&device| &network.routers[device]);
    let label = |router: &Router| Label::new(router.span(), format!("{} has failed", router.name));
    let names = listed(failed.clone().map(|router| router.name.clone()));
    let help = format!("give {} a way there that avoids {names}", network.name(node));
    (!names.is_empty()).then(|| plain(failed.map(label)).help(help))
}

pub(crate) fn lacks_bgp_help(name: &str) -> String {
    format!("run BGP on {name}, or carry the traffic across it with MPLS")
}

/// A BGP route leads across `node`, which runs no BGP.
fn lacks_bgp(network: &Network, sender: &Step, node: NodeId, packet: Packet) -> Option<Cause> {
    let (name, to) = (network.name(node), packet.destination);
    let (_, route) = sender.route.as_ref()?;
    (route.protocol == Protocol::Bgp && network.vrf(node).bgp.is_none()).then(|| {
        let message = format!("{name} has no route to {to}, and does not run BGP");
        Cause::new(Weight::Omission, network.router(node).span(), message)
            .help(lacks_bgp_help(&name))
    })
}

impl Story {
    pub fn of(simulation: &Simulation, walk: &Walk, packet: Packet) -> Story {
        let is_delivered = walk.fate.is_delivery(simulation.plan, packet.destination);
        let path = path_line(simulation, walk, packet);
        let causes =
            if is_delivered { delivery(simulation, walk) } else { loss(simulation, walk, packet) };
        let help = causes.iter().find_map(|cause| cause.help.clone());
        let labels =
            causes.into_iter().flat_map(|cause| cause.labels).unique_by(|label| label.span);
        Story { path, labels: labels.collect(), help }
    }
}

pub(super) fn plain(labels: impl IntoIterator<Item = Label>) -> Cause {
    Cause {
        weight: Weight::Obstacle,
        labels: labels.into_iter().collect(),
        help: None,
        needs: None,
    }
}

/// The filters that let the packet by, or if it met none, the routes that take it there.
fn delivery(simulation: &Simulation, walk: &Walk) -> Vec<Cause> {
    let network = simulation.network;
    let permits =
        walk.steps.iter().flat_map(|(step, branch)| step.permits.iter().chain(&branch.permits));
    let mut labels = Vec::new();
    for &(filter, rule) in permits {
        let Filter { name, defined, .. } = network.filter(filter);
        if !defined {
            let message = format!("{name} is not defined, and so permits everything");
            return vec![
                Cause::new(Weight::Obstacle, rule, message)
                    .help(format!("define {name}, or correct the name")),
            ];
        }
        labels.push(Label::new(rule, format!("{name} permits the packet here")));
    }
    if !labels.is_empty() {
        return vec![plain(labels).help("deny this traffic ahead of the line that permits it")];
    }
    for (step, _) in [walk.steps[0], walk.steps[walk.steps.len() - 1]] {
        labels.extend(route_label(simulation, step, "takes the packet, unfiltered"));
    }
    if let (Fate::Accepted, Entry::Arriving(id)) = (walk.fate, walk.last().entry) {
        labels.push(Label::new(network.interface(id).span, "the packet arrives here, unfiltered"));
    }
    vec![plain(labels).help("no filter lies on this path: add one, or stop advertising the route")]
}

fn loss(simulation: &Simulation, walk: &Walk, packet: Packet) -> Vec<Cause> {
    let (network, last) = (simulation.network, walk.last());
    let mut causes = Vec::new();
    match walk.fate {
        Fate::Accepted | Fate::Attached(_) => {}
        Fate::Denied(denial) => causes.push(denial_cause(network, denial, "the packet")),
        Fate::EntryDown(id) => causes.push(interface_down(
            simulation,
            id,
            network.interface(id).span,
            "no packet arrives on it",
        )),
        Fate::OutOfBand(id) => {
            let message = "a management port carries only the device's own traffic";
            causes.push(Cause::new(Weight::Obstacle, network.interface(id).span, message));
            causes.push(plain(route_label(simulation, last, "is the one that matches")));
        }
        Fate::NotForwarded(span) => {
            let message =
                format!("{} does not route packets of this family", network.name(last.node));
            causes.push(
                Cause::new(Weight::Obstacle, span, message)
                    .help("turn routing on for the address family"),
            );
        }
        Fate::NoRoute => {
            causes = lacking(simulation, last, packet);
            let drawn_by = walk.steps.iter().rev().nth(1).map(|(step, _)| step);
            // That BGP's routes are not put into an interior protocol is no mistake.
            if causes.iter().all(|cause| cause.weight != Weight::Obstacle)
                && let Some(cause) =
                    drawn_by.and_then(|sender| lacks_bgp(network, sender, last.node, packet))
            {
                causes.retain(|cause| cause.weight == Weight::Circumstance);
                causes.insert(0, cause);
            } else if causes.is_empty() {
                let no_way = no_way(simulation, last.node, packet);
                causes.push(match outages(simulation, last.node) {
                    Some(outages) => {
                        Cause { labels: [no_way.labels, outages.labels].concat(), ..outages }
                    }
                    None => no_way,
                });
            } else if !causes
                .iter()
                .flat_map(|cause| &cause.labels)
                .any(|label| label.span.file == network.router(last.node).file)
            {
                causes
                    .push(plain(no_way(simulation, last.node, packet).labels.into_iter().take(1)));
            }
            let verb = format!("sends the packet to {}", network.name(last.node));
            causes.push(plain(drawn_by.and_then(|step| route_label(simulation, step, &verb))));
        }
        Fate::Discarded | Fate::Exits(_) | Fate::NoAnswer(..) => {
            let verb = match walk.fate {
                Fate::Discarded => "discards the packet".into(),
                Fate::NoAnswer(_, address) => format!("leads to {address}, which does not answer"),
                _ => "leads out of the network".into(),
            };
            causes.push(plain(route_label(simulation, last, &verb)));
            causes.extend(lacking(simulation, last, packet));
            if let Fate::NoAnswer(_, address) = walk.fate {
                let down =
                    network.owners(address).iter().filter(|&&id| !simulation.topology.is_up(id));
                causes.extend(down.map(|&id| {
                    interface_down(simulation, id, network.interface(id).span, "nothing answers")
                }));
            }
        }
        Fate::Loop => {
            let circle = circle(walk);
            for (node, next) in circle.iter().zip(circle.iter().cycle().skip(1)) {
                let Some((step, _)) = walk.steps.iter().find(|(step, _)| step.node == *node) else {
                    continue;
                };
                causes.push(plain(route_label(
                    simulation,
                    step,
                    &format!("sends the packet to {}", network.name(*next)),
                )));
                causes.extend(lacking(simulation, step, packet).into_iter().take(1));
            }
        }
    }
    causes
}
