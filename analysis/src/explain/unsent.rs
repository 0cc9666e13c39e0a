//! Why a speaker does not send a route to one of its neighbours.

use cfglint_parser::model::{Community, Family, Protocol};

use super::bgp::{lost, not_offered, rejected};
use super::route::route_name;
use super::{Cause, Weight, missing, neighbor_name, session_down};
use crate::diagnostic::Label;
use crate::ids::PeerId;
use crate::routing::Solver;
use crate::routing::bgp::{Loss, Session};

/// `why` without a neighbour lists more.
const MOST_CAUSES: usize = 3;

pub(crate) fn unsent(solver: &mut Solver, peer: PeerId) -> Vec<Cause> {
    let (simulation, network) = (solver.simulation(), solver.network());
    let (node, to) = (network.peer_node(peer), neighbor_name(network, peer));
    let address = match simulation.sessions.get(peer) {
        Session::Up { address, .. } => address,
        Session::Down(down) => return vec![session_down(simulation, peer, down)],
    };
    let offer = solver.known(node).map(|state| &state.bgp.offer);
    let offered = offer.and_then(|offer| solver.offered_to(peer, offer).first()).cloned();
    let loss = match (offered, solver.default_for(peer), solver.active(node).cloned()) {
        (Some(path), ..) => solver.export(peer, address, &path).err(),
        (None, Some(Err(loss)), _) => Some(loss),
        (None, _, Some(route)) => return Vec::from_iter(not_offered(solver, node, &route)),
        (None, _, None) => return missing(solver, node).into_iter().take(MOST_CAUSES).collect(),
    };
    Vec::from_iter(loss.and_then(|loss| withheld(solver, peer, &to, loss)))
}

/// The lines by which `peer`'s own end stops a route that is coming in, or going out.
pub(crate) fn refusal(solver: &Solver, peer: PeerId, is_import: bool, loss: Loss) -> Vec<Label> {
    let cause = match loss {
        Loss::SessionDown(down) => Some(session_down(solver.simulation(), peer, down)),
        _ if is_import => lost(solver, None, peer, loss),
        _ => withheld(solver, peer, &neighbor_name(solver.network(), peer), loss),
    };
    cause.map(|cause| cause.labels).unwrap_or_default()
}

/// A loss at the sending end `from`, on the way to `near`. `None` for one at the other end.
pub(super) fn withheld(solver: &Solver, from: PeerId, near: &str, loss: Loss) -> Option<Cause> {
    let (network, prefix) = (solver.network(), solver.prefix);
    let (far_node, far_span) = (network.peer_node(from), network.neighbor(from).span);
    let far = network.name(far_node);
    let obstacle = |span, message: String| Cause::new(Weight::Obstacle, span, message);
    Some(match loss {
        Loss::Export(rejection) => {
            let cause =
                rejected(network, far_node, prefix, rejection, far_span, &format!("to {near}"));
            match solver
                .active(far_node)
                .filter(|active| rejection.policy.is_none() && active.protocol != Protocol::Bgp)
            {
                Some(active) => cause.and(
                    active.span,
                    format!("its active route is this {} one, not a BGP route", route_name(active)),
                ),
                None => cause,
            }
        }
        Loss::Family(end) => {
            let family = if Family::of(prefix.addr()) == Family::V4 { "IPv4" } else { "IPv6" };
            obstacle(
                network.neighbor(end).span,
                format!("this session does not carry {family} routes"),
            )
            .help(format!("activate {family} unicast for this neighbour"))
        }
        Loss::Community(community) => {
            let name = match community {
                Community::NO_ADVERTISE => "no-advertise",
                Community::NO_EXPORT => "no-export",
                _ => "no-export-subconfed (local-AS)",
            };
            obstacle(
                far_span,
                format!("{far} keeps {prefix} from {near}, because it carries {name}"),
            )
        }
        Loss::Suppressed(span) => {
            obstacle(span, format!("this keeps {prefix} from {near}, and sends only the summary"))
        }
        Loss::Condition(span) => obstacle(
            span,
            format!("{far} sends {prefix} to {near} only on this condition, which is not met"),
        ),
        Loss::SameSite(span) => obstacle(
            span,
            format!(
                "{far} keeps {prefix} from {near}, since it came from this same site of origin"
            ),
        ),
        Loss::HoldsPeerAs => obstacle(
            far_span,
            format!("{far} keeps {prefix} from {near}, since it came from that same AS"),
        ),
        Loss::SplitHorizon => obstacle(far_span, format!("{far} has {prefix} from {near} itself")),
        Loss::NotReflected => obstacle(
            far_span,
            format!(
                "{far} has {prefix} from another iBGP peer, and so does not pass it on to {near}"
            ),
        ),
        _ => return None,
    })
}
