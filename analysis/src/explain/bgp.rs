//! What keeps a route from crossing a node's BGP sessions.

use cfglint_parser::Span;
use ipnet::IpNet;
use itertools::Itertools;

use super::clauses::sole_list;
use super::missing::Leads;
use super::route::route_name;
use super::session::session_down;
use super::unsent::withheld;
use super::{Cause, Weight, bgp_tables};
use crate::ids::{NodeId, PeerId};
use crate::network::Network;
use crate::routing::bgp::{Down, Loss, Session, Unoriginated};
use crate::routing::policy::Rejection;
use crate::routing::{Held, Holding, Route, Seed, Solver};
use crate::verify::routes::lineages;

pub(super) fn leads(solver: &mut Solver, node: NodeId, leads: &mut Leads) {
    let (simulation, network) = (solver.simulation(), solver.network());
    bgp_tables::leads(solver, node, leads);
    for peer in network.peers_of(node) {
        match simulation.sessions.get(peer) {
            Session::Up { remote: Some(remote), .. } => across(solver, remote, peer, leads),
            _ if network.is_external(peer) => leads.causes.extend(from_outside(solver, peer)),
            Session::Down(down) => {
                let owners = network.owners(network.neighbor(peer).address);
                if owners.iter().any(|&id| solver.active(network.node_of(id)).is_some()) {
                    leads.causes.push(session_down(simulation, peer, down));
                }
            }
            Session::Up { .. } => {}
        }
    }
    // A session that only the other end has configured.
    for peer in network.peers().filter(|&peer| solver.active(network.peer_node(peer)).is_some()) {
        if let Session::Down(down @ Down::NotConfigured(far, _)) = simulation.sessions.get(peer)
            && far == node
        {
            leads.causes.push(session_down(simulation, peer, down));
        }
    }
}

fn from_outside(solver: &mut Solver, peer: PeerId) -> Option<Cause> {
    let announcement =
        solver.simulation().plan.seeds(solver.id).iter().find_map(|(_, seed)| match seed {
            Seed::Announced(announcement) if announcement.peer == peer => Some(announcement),
            _ => None,
        })?;
    let loss = solver.announced(announcement).err()?;
    lost(solver, None, peer, loss)
}

/// From the far end `from` to the near end `to` of a session that is up.
fn across(solver: &mut Solver, from: PeerId, to: PeerId, leads: &mut Leads) {
    let network = solver.network();
    let sender = network.peer_node(from);
    if let Some(Err(loss)) = solver.default_for(from) {
        leads.causes.extend(lost(solver, Some(from), to, loss));
    }
    let offer = solver.known(sender).map(|state| &state.bgp.offer);
    let offered = offer.and_then(|offer| solver.offered_to(from, offer).first()).cloned();
    match (offered, solver.active(sender).cloned()) {
        (Some(path), active) => {
            let loss = solver.cross(from, network.neighbor(to).address, to, &path).err();
            // No policy is meant to send a router its own route back.
            if matches!(loss, Some(Loss::Export(Rejection { clause: None, .. })))
                && active.is_some_and(|it| starts_at(solver, sender, it, network.peer_node(to)))
            {
                return;
            }
            leads.causes.extend(loss.and_then(|loss| lost(solver, Some(from), to, loss)));
        }
        (None, Some(route)) => leads.causes.extend(not_offered(solver, sender, &route)),
        (None, None) => leads.upstream.push(sender),
    }
}

fn starts_at(solver: &mut Solver, node: NodeId, route: Route, start: NodeId) -> bool {
    let all = lineages(solver, Holding { node, held: Held::Route(route) }, &[], None);
    all.iter().flatten().any(|lineage| lineage.first().is_some_and(|first| first.node == start))
}

/// Why BGP on `node` has nothing on offer, although `route` is in its table.
pub(super) fn not_offered(solver: &mut Solver, node: NodeId, route: &Route) -> Option<Cause> {
    let (network, prefix) = (solver.network(), solver.prefix);
    let (bgp, name, kind) =
        (network.vrf(node).bgp.as_ref()?, network.name(node), route_name(route));
    if let Some(span) = solver.withholds_inactive(node) {
        let message =
            format!("{name} holds back {prefix}, because its active route is not from BGP");
        return Some(
            Cause::new(Weight::Obstacle, span, message)
                .and(route.span, format!("it is this {kind} route")),
        );
    }
    let results = solver.originate(node, bgp, route);
    if let Some(path) = results.iter().flatten().find(|path| path.resolution.is_none()) {
        let next_hop = path.next_hop.iter().join("");
        let message =
            format!("{name} has no route to {next_hop}, the next hop that this gives {prefix}");
        return Some(Cause::new(Weight::Obstacle, path.span, message));
    }
    Some(match results.into_iter().find_map(Result::err) {
        Some(Unoriginated::Rejected(span, rejection)) => {
            rejected(network, node, prefix, rejection, span, "going into BGP")
        }
        Some(Unoriginated::NotReadvertised) => {
            Cause::new(Weight::Obstacle, route.span, format!("{name} may not export this route"))
        }
        None => {
            let message = format!("nothing puts {name}'s {kind} route for {prefix} into BGP");
            let help =
                format!("on {name}, add a `network` statement for {prefix}, or redistribute it");
            Cause::new(Weight::Omission, bgp.span, message).help(help)
        }
    })
}

/// `on` says where the policy is applied: `to b`.
pub(super) fn rejected(
    network: &Network,
    node: NodeId,
    prefix: IpNet,
    rejection: Rejection,
    line: Span,
    on: &str,
) -> Cause {
    let name = network.name(node);
    let Some((index, applied)) = rejection.policy else {
        return Cause::new(
            Weight::Omission,
            line,
            format!("{name} has no policy that exports {prefix} {on}"),
        )
        .help(format!("give {name} an export policy that accepts {prefix}"));
    };
    let policy = &network.router(node).config.policies[index];
    let title = &policy.title;
    if !policy.defined {
        return Cause::new(
            Weight::Obstacle,
            applied,
            format!("{title} is not defined, so {name} rejects every route {on}"),
        )
        .help(format!("define {title}"));
    }
    let help = format!("{}{title} on {name}", letting(prefix));
    let applies = format!("{name} applies it to routes {on}");
    if let Some(last) = sole_list(policy).and_then(|list| list.entries.last()) {
        let (span, message) = match (rejection.entry, rejection.missed) {
            (Some(entry), _) => (entry, format!("{title} rejects {prefix} here")),
            (None, Some(_)) => (
                last.span,
                format!("{prefix} is not in this list, so the implicit deny of {title} rejects it"),
            ),
            (None, None) => (
                last.span,
                format!("no entry matches, so the implicit deny of {title} rejects {prefix}"),
            ),
        };
        return Cause::new(Weight::Obstacle, span, message).and(applied, applies).help(help);
    }
    let cause = match rejection.clause.or(rejection.entry) {
        Some(span) => Cause::new(Weight::Obstacle, span, format!("{title} rejects {prefix} here")),
        None => Cause::new(
            Weight::Obstacle,
            policy.span,
            format!("nothing in {title} accepts {prefix}"),
        ),
    };
    let mut cause = cause.and(applied, applies);
    if let Some(entry) = rejection.entry.filter(|_| rejection.clause.is_some()) {
        cause = cause.and(entry, format!("this entry denies {prefix}"));
    }
    if let Some(last) = rejection.missed {
        cause = cause.and(last, format!("{prefix} is not in this list"));
    }
    if let Some(condition) = rejection.condition {
        let has = if condition.value { "a" } else { "no" };
        cause = cause.and(condition.span, format!("{name} has {has} route that this looks for"));
    }
    cause.labels.dedup_by_key(|label| label.span);
    cause.help(help)
}

fn letting(prefix: IpNet) -> String {
    format!("let {prefix} through ")
}

/// Whether this is the help for a policy that rejects `prefix`.
pub(crate) fn lets_through(help: &str, prefix: IpNet) -> bool {
    help.starts_with(&letting(prefix))
}

/// `None` where nothing is amiss: a route is not expected to go back where it came from.
pub(super) fn lost(solver: &Solver, from: Option<PeerId>, to: PeerId, loss: Loss) -> Option<Cause> {
    let (network, prefix) = (solver.network(), solver.prefix);
    let (near, near_span) = (network.name(network.peer_node(to)), network.neighbor(to).span);
    let far = from.map_or(network.neighbor(to).address.to_string(), |from| {
        network.name(network.peer_node(from))
    });
    let obstacle = |span, message: String| Cause::new(Weight::Obstacle, span, message);
    Some(match loss {
        Loss::SplitHorizon | Loss::ReflectionLoop => return None,
        Loss::SessionDown(down) => session_down(solver.simulation(), to, down),
        Loss::Import(Rejection { policy: None, .. }) => obstacle(near_span, format!("{near} has no policy that accepts {prefix} from {far}")),
        Loss::Import(rejection) => rejected(network, network.peer_node(to), prefix, rejection, near_span, &format!("from {far}")),
        Loss::NotReflected if solver.active(network.peer_node(to)).is_some() => return None,
        Loss::NotReflected => not_reflected(solver, from?, to)?,
        Loss::Members => obstacle(near_span, format!("{near} drops {prefix} from {far}, which treats it as a member of its confederation"))
            .help(format!("list the AS of {far} among the confederation's members on {near}")),
        Loss::OwnAs(asn) => obstacle(near_span, format!("{near} drops {prefix} from {far}, because its own AS {asn} is in the path"))
            .help("if the two sites share an AS by design, allow it on this session or override it on the other end"),
        Loss::FirstAs => {
            let asn = network.neighbor(to).remote_as.value;
            obstacle(near_span, format!("{near} drops {prefix} from {far}, because its path does not start with AS {asn}"))
                .help(format!("have {far} prepend only AS {asn}"))
        }
        Loss::NextHopNotAttached(next_hop) => {
            obstacle(near_span, format!("{near} drops {prefix} from {far}, because its next hop {next_hop} is on no connected subnet"))
        }
        _ => return withheld(solver, from.unwrap_or(to), &near, loss),
    })
}

/// `None` if the receiver is meant to hear the route first-hand, over a session that is down.
fn not_reflected(solver: &Solver, from: PeerId, to: PeerId) -> Option<Cause> {
    let network = solver.network();
    let (receiver, relay) = (network.peer_node(to), network.peer_node(from));
    let (near, far) = (network.name(receiver), network.name(relay));
    let internal = network.peers_of(receiver).filter(|&peer| network.neighbor(peer).is_internal());
    let message = match internal.count() {
        1 => format!("{near}'s only iBGP peer is {far}, which does not pass on iBGP routes"),
        _ => format!(
            "{far} has {} from another iBGP peer, and so does not pass it on to {near}",
            solver.prefix
        ),
    };
    let learned_from = solver.known(relay).and_then(|state| state.bgp.offer.paths.first()?.peer());
    if learned_from
        .is_some_and(|peer| network.peer_at(receiver, network.neighbor(peer).address).is_some())
    {
        return None;
    }
    let origin = learned_from.map(|peer| match solver.simulation().sessions.get(peer) {
        Session::Up { remote: Some(remote), .. } => network.name(network.peer_node(remote)),
        _ => network.neighbor(peer).address.to_string(),
    });
    let help =
        format!("peer {} with {near}, or make {far} a route reflector", origin.iter().join(""));
    Some(Cause::new(Weight::Obstacle, network.neighbor(to).span, message).help(help))
}
