//! `prefer`: for each way of breaking the earlier paths, the next must be the only choice.
//!
//! Where it holds, a look at a scenario rests only on the listed path that is up. So the scenarios
//! to look at are as few with any number of failures as with one for each path.

use itertools::Itertools;

use super::Asked;
use super::effort::GaveUp;
use super::explore::Sight;
use super::leads::{Leads, inquiry};
use super::relays::Relays;
use super::sender::{Outlook, Sender};
use crate::ids::DeviceId;
use crate::network::Fault;

/// The devices that each name of a path matches.
type Listed = Vec<Vec<DeviceId>>;

impl<'n> Asked<'_, 'n> {
    pub(super) fn prefer(
        &self,
        senders: &[Sender<'_, 'n>],
        paths: &[Listed],
    ) -> Result<Leads<'n>, GaveUp> {
        let is_listed =
            |sender: &&Sender| paths.iter().any(|path| path[0].contains(&sender.device));
        let senders = senders.iter().filter(is_listed).collect_vec();
        let relays = senders.iter().map(|sender| self.relays(sender)).collect_vec();
        let inquiry = inquiry(&senders, |sender, failed| {
            let own = senders.iter().position(|&other| std::ptr::eq(other, sender));
            self.look_at_paths(sender, own.and_then(|at| relays[at].as_ref()), paths, failed)
        });
        let leads = inquiry.pursue(Leads::holding_below(0), self.effort);
        senders.iter().try_fold(leads, |leads, sender| Ok(leads.and(self.shut_out(sender)?)))
    }

    fn look_at_paths(
        &self,
        sender: &Sender<'_, 'n>,
        relays: Option<&Relays<'n>>,
        paths: &[Listed],
        failed: &[Fault<'n>],
    ) -> Sight<Fault<'n>> {
        let network = sender.terrain.network;
        let lifelines = |a, b| self.splicer.between(a, b);
        let may_be_up = |a, b| {
            network.intact.are_adjacent(a, b) && {
                let lifelines = lifelines(a, b);
                lifelines.surviving(failed).is_some() || !lifelines.is_complete
            }
        };
        let mut own = paths.iter().filter(|path| path[0].contains(&sender.device));
        let Some((path, hops)) =
            own.find_map(|path| Some((path, network.follow(sender.device, path, may_be_up).ok()?)))
        else {
            return Sight { is_suspect: false, hot: Vec::new() };
        };
        let mut sight = sender.look(failed, |seen| !keeps_to(sender, seen, path));
        for [a, b] in hops {
            match lifelines(a, b).surviving(failed) {
                Some(line) => sight.hot.extend(line),
                None => sight.is_suspect = true,
            }
        }
        if let Some(Relays { mesh, start, reflectors }) = relays {
            match mesh.way(*start, reflectors, failed, &sight.hot) {
                Some(needs) => sight.hot.extend(needs),
                None => sight.is_suspect = true,
            }
        }
        sight
    }
}

fn keeps_to(sender: &Sender, seen: &Outlook, path: &Listed) -> bool {
    let terrain = sender.terrain;
    let mut layer = vec![sender.vertex];
    !seen.may_be_lost()
        && seen.hops == Some((path.len() - 1, path.len() - 1))
        && path[1..].iter().all(|devices| {
            let edges = layer.iter().filter_map(|vertex| seen.taken.get(vertex)).flatten();
            layer = edges.map(|&edge| terrain.target(edge)).sorted().dedup().collect();
            layer.iter().all(|&at| terrain.device(at).is_some_and(|id| devices.contains(&id)))
        })
}
