//! The accounts of a packet that takes the wrong path: `waypoint`, `bounded` and `prefer`.

use itertools::Itertools;

use super::shown::Shown;
use super::{Account, counted};
use crate::explain::{self, Detour};
use crate::ids::{DeviceId, InterfaceId};
use crate::network::Network;
use crate::verify::judge::{first_live, passing};
use crate::verify::query::Query;

/// `a`, `a or b`, `any of a, b and c`.
fn any_of(network: &Network, devices: &[DeviceId]) -> String {
    let mut names = devices.iter().map(|&device| network.routers[device].name.clone());
    if devices.len() > 2 {
        format!("any of {}", explain::sampled(names))
    } else {
        names.join(" or ")
    }
}

impl Account<'_> {
    /// Blames what sends the packet elsewhere at step `at`, where it could have taken `way`.
    fn blame(&mut self, at: usize, way: &[[InterfaceId; 2]]) {
        let Shown { run, walk } = &self.offending;
        let detour = Detour { simulation: run.simulation, trace: run.trace, walk, at, way }.cause();
        self.labels.extend(detour.labels);
        self.help = detour.help;
    }

    /// Blames the route that the packet falls back on, if it has another path with nothing down.
    fn blame_fallback(&mut self) -> Option<()> {
        let (labels, usual) = self.offending.fallback()?;
        self.labels.extend(labels);
        self.notes.push(format!("with nothing down: {usual}"));
        Some(())
    }
}

pub(super) fn bypass<'t>(
    query: &Query,
    via: &[Vec<DeviceId>],
    seen: Shown<'t>,
) -> Option<Account<'t>> {
    let (run, network, devices) = (seen.run, seen.run.network(), seen.devices());
    // How many waypoints are behind it, and the step at which it passed the last.
    let (mut passed, mut since) = (0, 0);
    for (at, (_, branch)) in seen.walk.steps.iter().enumerate() {
        let switches = run.trace.ends(branch).into_iter().flat_map(|[out, arrival]| {
            network.crossing(&run.simulation.topology, out, arrival).sure.switches
        });
        let now = passing(via, passed, [devices[at]].into_iter().chain(switches));
        (passed, since) = (now, if now > passed { at } else { since });
    }
    let (missed, name) = (via.get(passed)?, any_of(network, &via[passed]));
    let after = match passed {
        0 => String::new(),
        _ => format!(" after {}", any_of(network, &via[passed - 1])),
    };
    let message = format!(
        "traffic from {} reaches {} without crossing {name}{after}{}",
        run.source(query),
        query.destination,
        run.when()
    );
    let mut account = Account::new(message, seen);
    let fallen_back = account.blame_fallback();
    // The nearest turning to the waypoint, and the way from there to where the packet ends up.
    let last = devices[devices.len() - 1];
    let turning = (since..devices.len()).filter_map(|at| {
        let mut way = network.fewest_hops(devices[at], missed, |_, far| {
            !devices[..at].contains(&network.device_of(far))
        })?;
        let (distance, waypoint) = (way.len(), network.device_of(way.last()?[1]));
        let is_new = |_, far| !devices[..=at].contains(&network.device_of(far));
        way.extend(network.fewest_hops(waypoint, &[last], is_new).unwrap_or_default());
        Some((distance, at, way))
    });
    match (fallen_back, turning.min()) {
        (None, Some((_, at, way))) if at + 1 < devices.len() => account.blame(at, &way),
        (None, _) => account.blame(since, &[]),
        (Some(()), _) => {}
    }
    account.help.get_or_insert_with(|| match fallen_back {
        _ if missed.iter().all(|&device| run.simulation.topology.has_failed(device)) => {
            format!(
                "filter this traffic on the backup path, or let `via` match a standby for {name}"
            )
        }
        Some(()) => {
            format!("lead the backup path through {name} too, or filter this traffic on it")
        }
        None => format!("route this traffic through {name}{after}, or filter it on this path"),
    });
    Some(account)
}

pub(super) fn too_long<'t>(query: &Query, most: usize, seen: Shown<'t>) -> Account<'t> {
    let (run, network, devices) = (seen.run, seen.run.network(), seen.devices());
    let (hops, last) = (seen.walk.hops(), devices[devices.len() - 1]);
    let message = format!(
        "{} takes {}{}; the limit is {most}",
        run.flow(query),
        counted(hops, "hop"),
        run.when()
    );
    let mut account = Account::new(message, seen);
    let fallen_back = account.blame_fallback();
    // The last step from which it could still keep to the limit.
    let shortcut = (0..hops).rev().find_map(|at| {
        let is_live = |near, far| run.simulation.topology.are_adjacent(near, far);
        let way = network.fewest_hops(devices[at], &[last], is_live)?;
        (at + way.len() <= most).then_some((at, way))
    });
    match shortcut {
        Some((at, way)) => account.blame(at, &way),
        None => {
            if fallen_back.is_none() {
                account.blame(0, &[]);
            }
            let [first, last] = [devices[0], last].map(|device| &network.routers[device].name);
            account.help = Some(format!(
                "no live path from {first} to {last} is that short: add a link, or raise the limit"
            ));
        }
    }
    account.help.get_or_insert_with(|| format!("shorten the path, or allow `hops {hops}`"));
    account
}

pub(super) fn not_preferred<'t>(
    query: &Query,
    listed: &[Vec<Vec<DeviceId>>],
    seen: Shown<'t>,
) -> Option<Account<'t>> {
    let (run, network, devices) = (seen.run, seen.run.network(), seen.devices());
    let path = &listed[first_live(run.simulation, listed, devices[0])?];
    let fitting = devices.iter().zip(path).take_while(|(device, set)| set.contains(device)).count();
    // The last step from which it could still keep to the path.
    let (at, way) = (0..fitting).rev().find_map(|at| {
        let is_live = |near, far| run.simulation.topology.are_adjacent(near, far);
        Some((at, network.follow(devices[at], &path[at..], is_live).ok()?))
    })?;
    let name = |device: DeviceId| &network.routers[device].name;
    let rest = way.iter().map(|&[_, far]| network.device_of(far));
    let wanted = devices[..=at].iter().copied().chain(rest).map(name).join(" → ");
    let (flow, when, ends_there) = (run.flow(query), run.when(), at + 1 == devices.len());
    let mut account = if seen.is_delivered() {
        let taken = devices.iter().copied().map(name).join(" → ");
        Account::new(format!("{flow} takes {taken} instead of {wanted}{when}"), seen)
    } else {
        let message = format!("{flow} {}{when}, although {wanted} is up", seen.mishap());
        Account::of_fate(message, seen)
    };
    let (is_delivered, loss) = (account.offending.is_delivered(), account.help.clone());
    if is_delivered || !ends_there {
        account.blame(at, if ends_there { &[] } else { &way });
    }
    let here = name(devices[at]);
    account.help = match (is_delivered, ends_there, way.is_empty()) {
        (true, true, _) => Some(format!("the packet is delivered at {here}: end the path there")),
        (true, _, true) => Some(format!("the packet goes on from {here}: list every router")),
        _ => account.help.or(loss),
    };
    Some(account)
}
