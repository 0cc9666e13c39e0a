//! Announcements that may make a failed check come true in the simulator.

use cfglint_parser::model::Peering;
use itertools::Itertools;

use super::scene::{Said, Scene};
use crate::ids::NodeId;
use crate::routing::{Announcement, Solver};
use crate::verify::modular::destination::Destination;
use crate::verify::modular::histories::EXTERNAL;
use crate::verify::modular::induction::Trial;

const MOST_LURES: usize = 24;
/// Of those that the configs name, to find the one that an import policy likes best.
const MOST_COMMUNITIES: usize = 256;

impl Trial<'_> {
    /// An external neighbour's route may get to `node`.
    pub(super) fn is_open(&self, node: NodeId) -> bool {
        self.facts.at(node, 0).held.iter().any(|own| own.sketch.past.possible & EXTERNAL != 0)
    }
}

impl Destination<'_> {
    /// The weight and the local preference that it gets, if it may be sent and is taken.
    fn appeal(&self, solver: &mut Solver, sent: &Announcement) -> Option<(u32, u32)> {
        let path = solver.import(sent.peer, sent.update(self.network)).ok()?;
        let is_allowed = self.setting.modular.assumptions.allow(self.setting.simulation, sent);
        is_allowed.then(|| (path.attributes.weight, path.attributes.local_preference()))
    }

    /// `plain` with the community that does most for it, if any does.
    fn sweetened(&self, solver: &mut Solver, plain: &Announcement) -> Option<Announcement> {
        let least = self.appeal(solver, plain);
        let each = self.setting.named.iter().take(MOST_COMMUNITIES).map(|&community| {
            let own = Announcement { communities: vec![community], ..plain.clone() };
            (self.appeal(solver, &own), own)
        });
        each.filter(|own| own.0 > least).max_by_key(|own| own.0).map(|own| own.1)
    }

    /// Each is to be tried alone.
    pub(super) fn lures(&self, trial: &Trial, scene: &Scene) -> Vec<Announcement> {
        let (network, mut solver) =
            (self.network, Solver::detached(self.setting.simulation, scene.prefix));
        let direct = scene.words.iter().filter_map(|word| match &word.said {
            Said::Announcement(own) => Some(own),
            _ => None,
        });
        let written = self.setting.modular.announced.announcements();
        let given = direct.chain(written.filter(|own| own.prefix == scene.prefix));
        let mut all =
            given.filter(|own| self.appeal(&mut solver, own).is_some()).cloned().collect_vec();
        let mut foreign = scene.words.iter().filter(|word| word.past & EXTERNAL != 0);
        let like = foreign.find_map(|word| match &word.said {
            Said::Path(path) => Some(&path.attributes),
            _ => None,
        });

        let senders =
            self.sessions.channels.iter().filter(|own| own.from.is_none()).filter_map(|own| own.to);
        let own_as = network.vrf(scene.node).bgp.as_ref().map(|bgp| bgp.asn);
        for peer in senders.filter(|&peer| trial.is_open(network.peer_node(peer))) {
            if all.len() >= MOST_LURES {
                break;
            }
            let neighbor = network.neighbor(peer);
            let first = Vec::from_iter(
                (neighbor.peering() == Peering::External).then_some(neighbor.remote_as.value),
            );
            let plain = Announcement::plain(peer, scene.prefix, first.clone());
            let alike = like.map(|own| Announcement {
                communities: own.communities.to_vec(),
                as_path: first.iter().copied().chain(own.path.numbers()).dedup().collect(),
                ..plain.clone()
            });
            let poisoned = scene.seen.is_none().then(|| Announcement {
                as_path: first.into_iter().chain(own_as).collect(),
                ..plain.clone()
            });
            let sweetened = self.sweetened(&mut solver, &plain);
            let made = [Some(plain), alike, sweetened, poisoned].into_iter().flatten().dedup();
            all.extend(made.filter(|own| self.appeal(&mut solver, own).is_some()));
        }
        all
    }
}
