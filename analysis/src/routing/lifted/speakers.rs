//! BGP's updates, on their way from one node's diagrams into another's.

use std::net::IpAddr;

use cfglint_parser::model::BgpAggregate;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::diagram::Diagram;
use super::pool::Pool;
use super::prefix::Run;
use super::stage::Topic;
use super::{Halt, Lifter};
use crate::ids::{NodeId, PeerId};
use crate::network::is_link_local;
use crate::routing::Seed;
use crate::routing::bgp::{Path, Session, Source, Update};
use crate::routing::underlay::Carrier;

#[derive(Default)]
pub(super) struct Mail {
    updates: Pool<Vec<Update>>,
    paths: Pool<Vec<Path>>,
    /// Each lists the sources that there are any from, in order, with the number of their paths.
    inboxes: Pool<Vec<(Source, u32)>>,
    /// The updates that a session's end makes of an outcome.
    exports: FxHashMap<(PeerId, u32), u32>,
    /// The paths that a session's end makes of some updates, given some facts.
    imports: FxHashMap<(PeerId, u32, u32), u32>,
    /// The ends that have been sent any update.
    heard: FxHashSet<PeerId>,
}

impl Mail {
    pub fn open(&self, inbox: u32) -> impl Iterator<Item = (Source, &[Path])> {
        self.inboxes[inbox].iter().map(|&(source, paths)| (source, &self.paths[paths][..]))
    }

    /// The inbox with `paths` in the place of those from `source`.
    fn replace(&mut self, inbox: u32, source: Source, paths: u32) -> u32 {
        self.inboxes.edited(inbox, |inbox| {
            inbox.retain(|(from, _)| *from != source);
            if paths != 0 {
                inbox.insert(inbox.partition_point(|(from, _)| *from < source), (source, paths));
            }
        })
    }
}

impl Run<'_, '_> {
    pub(super) fn sow_bgp(&mut self, node: NodeId, seed: &Seed) -> Result<(), Halt> {
        match seed {
            Seed::BgpDefault(peer) => self.send(*peer, Diagram::leaf(1), &[1]),
            Seed::Announced(announcement) => {
                let peer = announcement.peer;
                let updates =
                    self.mail.updates.number(vec![announcement.update(self.lifter.network())]);
                let is_up = self.lifter.session(peer)?;
                self.receive(peer, is_up, Diagram::leaf(1), &FxHashMap::from_iter([(1, updates)]))
            }
            Seed::BgpAggregate(config) => self.aggregate(node, config),
            _ => Ok(()),
        }
    }

    fn aggregate(&mut self, node: NodeId, config: &BgpAggregate) -> Result<(), Halt> {
        if config.as_set || config.contributors.is_some() {
            return Err(Halt::Unsupported("an aggregate that tells its contributors apart"));
        }
        let job = self.job;
        let facts = self.lifter.learn(
            Diagram::NONE,
            [Topic::Contributor(node, job.prefix)],
            job.arrival,
        )?;
        let Lifter { diagrams, stage, .. } = self.lifter;
        self.nodes[node].inbox =
            diagrams.combine([self.nodes[node].inbox, facts], |[inbox, facts]| {
                let path = stage.run(job, node, facts, |solver| solver.bgp_aggregate(node, config));
                let paths = self.mail.paths.number(Vec::from_iter(path));
                self.mail.replace(inbox, Source::Aggregate, paths)
            });
        self.lifter.check()
    }

    /// Tells the neighbours, in the scenarios where the offer of `node` has changed.
    pub(super) fn advertise(
        &mut self,
        node: NodeId,
        old: Diagram,
        new: Diagram,
    ) -> Result<(), Halt> {
        let peers = &self.lifter.network().audiences[node].inside;
        if peers.is_empty() {
            return Ok(());
        }
        // Each value is 0 for no news, or else one more than the number of the new outcome.
        let news = self.lifter.diagrams.combine_or(
            [old, new],
            |[old, new]| (old == new).then_some(Diagram::NONE),
            |[old, new]| {
                if self.outcomes[old].offer == self.outcomes[new].offer { 0 } else { new + 1 }
            },
        );
        let mut values = self.lifter.diagrams.values(news);
        values.retain(|&value| value > 0);
        peers
            .iter()
            .filter(|_| !values.is_empty())
            .try_for_each(|&peer| self.send(peer, news, &values))
    }

    fn send(&mut self, peer: PeerId, news: Diagram, values: &[u32]) -> Result<(), Halt> {
        let (network, job) = (self.lifter.network(), self.job);
        let remote = match self.lifter.underlay.intact.sessions.get(peer) {
            Session::Up { remote: Some(remote), .. } => remote,
            Session::Up { remote: None, .. } => return Ok(()),
            // It must stay down whatever fails.
            Session::Down(_) => return self.lifter.session(peer).map(drop),
        };
        let (node, stage) = (network.peer_node(peer), &mut self.lifter.stage);
        let export = |&value: &u32| {
            let updates = self.mail.exports.entry((peer, value)).or_insert_with(|| {
                let outcome = self.outcomes[value - 1];
                let active = stage.routes[outcome.active].clone();
                let updates = stage.run(job, node, 0, |solver| {
                    solver.state(node).active = active;
                    solver.updates(peer, solver.offered_to(peer, &self.offers[outcome.offer]))
                });
                self.mail.updates.number(updates.map(|(_, all)| all).unwrap_or_default())
            });
            (value, *updates)
        };
        let sent: FxHashMap<u32, u32> = values.iter().map(export).collect();
        if sent.values().all(|&updates| updates == 0) && !self.mail.heard.contains(&remote) {
            return self.lifter.check();
        }
        self.mail.heard.insert(remote);
        let is_up = self.lifter.session(peer)?;
        self.receive(remote, is_up, news, &sent)
    }

    /// Where the session is up and there is news, `peer` is given the updates that `sent` has for it.
    fn receive(
        &mut self,
        peer: PeerId,
        is_up: Diagram,
        news: Diagram,
        sent: &FxHashMap<u32, u32>,
    ) -> Result<(), Halt> {
        let (node, job) = (self.lifter.network().peer_node(peer), self.job);
        let updates = sent.values().flat_map(|&updates| &self.mail.updates[updates]);
        let next_hops = updates.map(|update| update.next_hop).sorted().dedup().collect_vec();
        let facts = self.facts_for(peer, &next_hops)?;
        let (old, mail) = (self.nodes[node].inbox, &mut self.mail);
        let Lifter { diagrams, stage, .. } = self.lifter;
        let new = diagrams.combine_or(
            [old, is_up, news, facts],
            |[old, is_up, news, _]| [is_up, news].contains(&Diagram::NONE).then_some(old),
            |[inbox, _, news, facts]| {
                let updates = sent[&news];
                let paths = *mail.imports.entry((peer, updates, facts)).or_insert_with(|| {
                    mail.paths.number(stage.run(job, node, facts, |solver| {
                        let all = mail.updates[updates].iter().cloned();
                        all.flat_map(|update| solver.import(peer, update)).collect()
                    }))
                });
                mail.replace(inbox, Source::Peer(peer), paths)
            },
        );
        self.nodes[node].inbox = new;
        self.wake(node, old, new);
        self.lifter.check()
    }

    /// What `peer` needs to know to resolve these next hops.
    fn facts_for(&mut self, peer: PeerId, next_hops: &[IpAddr]) -> Result<Diagram, Halt> {
        let (network, job) = (self.lifter.network(), self.job);
        let (node, prefix) =
            (network.peer_node(peer), self.lifter.underlay.intact.plan.prefix(job.prefix));
        let link = match self.lifter.underlay.carrier(peer) {
            Some(Carrier::Port(link) | Carrier::Segment(link, _)) => Some(Topic::Interface(link)),
            _ => None,
        };
        let is_inside = next_hops.iter().any(|address| prefix.contains(address));
        self.nodes[node].resolves_again |= is_inside;
        let is_direct = |&address: &IpAddr| {
            network.neighbor(peer).is_single_hop()
                && (is_link_local(address)
                    || self.lifter.attachments(node, address).iter().dedup().eq(&link))
        };
        let far = next_hops.iter().filter(|address| !is_direct(address));
        let far = far.flat_map(|&to| self.lifter.resolvers(node, to, job.prefix)).collect_vec();
        if let Some(link) = link.filter(|_| far.is_empty() && !is_inside) {
            // The link is up wherever the session is.
            return Ok(Diagram::leaf(self.lifter.stage.facts.number([(link, 1)].into())));
        }
        let topics = far.into_iter().chain(link);
        let facts = self.lifter.learn(self.nodes[node].surroundings, topics, job.arrival)?;
        self.nodes[node].surroundings = facts;
        Ok(facts)
    }
}
