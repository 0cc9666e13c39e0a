//! A few routes that stand for a full table, and how far they get from each external neighbour.

use std::time::Instant;

use cfglint_parser::model::Family;
use ipnet::IpNet;
use itertools::Itertools;
use rayon::prelude::*;

use crate::cancel::is_past;
use crate::ids::PeerId;
use crate::routing::bgp::{Path, Session};
use crate::routing::{Announcement, Solver, Trust};
use crate::rules::Routed;
use crate::rules::outsiders::{admitted, distant_as, ordinary, outsiders};

/// Most of the Internet's routes cross a large carrier, and a filter that refuses those of most
/// carriers is one for a peer. The first sample crosses none, and makes the plainest example.
const CARRIERS: [&[u32]; 7] = [&[], &[174], &[701], &[1299], &[2914], &[3356], &[7018]];

/// Most of a table gets from the sender of `example` to the neighbour `to`.
pub(super) struct Flow {
    pub example: Announcement,
    pub to: PeerId,
}

pub(super) struct Tables<'a> {
    pub routed: &'a Routed<'a>,
    pub family: Family,
    pub outsiders: Vec<PeerId>,
    /// Those that can send a full table, each with the samples that it gets in.
    pub senders: Vec<(PeerId, Vec<Announcement>)>,
    /// Where each sample starts.
    pub origin: u32,
}

fn is_most(count: usize) -> bool {
    2 * count > CARRIERS.len()
}

impl<'a> Tables<'a> {
    pub fn new(routed: &'a Routed<'a>, family: Family) -> Tables<'a> {
        let (network, plan) = (routed.simulation.network, routed.simulation.plan);
        let mut outsiders = outsiders(routed.simulation, family);
        if outsiders.iter().map(|&peer| network.neighbor(peer).remote_as.value).all_equal() {
            outsiders.clear();
        }
        let origin = if outsiders.is_empty() { 0 } else { distant_as(network) };
        // A limit below these is far short of the Internet's table.
        let table_size = if family == Family::V4 { 500_000 } else { 100_000 };
        let mut unused: Vec<_> = (0..CARRIERS.len())
            .map(|block| {
                let own = ordinary(family, block).skip(block / 5).step_by(2);
                own.filter(|&prefix| {
                    plan.id(prefix).is_none() && plan.inside(prefix).next().is_none()
                })
            })
            .collect();
        let mut senders = Vec::new();
        for &peer in &outsiders {
            let neighbor = network.neighbor(peer);
            if neighbor
                .family(family)
                .and_then(|it| it.most_prefixes)
                .is_some_and(|it| it < table_size)
            {
                continue;
            }
            let sample = |(carrier, prefixes): (&&[u32], &mut _)| {
                let others = carrier.iter().filter(|&&asn| asn != neighbor.remote_as.value);
                let path = [&neighbor.remote_as.value].into_iter().chain(others).chain([&origin]);
                let prefix: IpNet = Iterator::next(prefixes)?;
                Some(Announcement::plain(peer, prefix, path.copied().collect()))
            };
            let samples = CARRIERS.iter().zip(&mut unused).filter_map(sample);
            let samples = samples.filter(|it| admitted(routed, it).is_some()).collect_vec();
            senders.extend(is_most(samples.len()).then_some((peer, samples)));
        }
        Tables { routed, family, outsiders, senders, origin }
    }

    pub fn would_send(&self, to: PeerId, prefix: IpNet, path: &Path) -> bool {
        let simulation = self.routed.simulation;
        let Session::Up { address, .. } = simulation.sessions.get(to) else { return false };
        Solver::sampling(simulation, prefix)
            .is_some_and(|mut solver| solver.export(to, address, path).is_ok())
    }

    /// With the senders that there was no time for.
    pub fn flows(&self, deadline: Option<Instant>) -> (Vec<Flow>, Vec<PeerId>) {
        if self.senders.is_empty() {
            return Default::default();
        }
        let (intact, network) = (self.routed.simulation, self.routed.simulation.network);
        let samples = self.senders.iter().flat_map(|(_, samples)| samples);
        let plan = intact.plan.with(network, samples);
        let mut simulation = intact.with_plan(&plan);
        let (mut flows, mut untried) = (Vec::new(), Vec::new());
        for batch in self.senders.chunks(16) {
            if is_past(deadline) {
                untried.extend(batch.iter().map(|(peer, _)| peer));
                continue;
            }
            let samples = batch.iter().flat_map(|(_, samples)| samples);
            simulation.solve(samples.filter_map(|sample| plan.id(sample.prefix)));
            let of_sender = |(_, samples): &(PeerId, Vec<Announcement>)| {
                let solved = samples.iter().filter_map(|it| {
                    Some((
                        it,
                        Solver::solve_trusting(&simulation, plan.id(it.prefix)?, Trust::Transport),
                    ))
                });
                self.reached(solved.collect())
            };
            flows.par_extend(batch.par_iter().flat_map_iter(of_sender));
        }
        (flows, untried)
    }

    /// The samples are one sender's.
    fn reached(&self, mut samples: Vec<(&Announcement, Solver)>) -> Vec<Flow> {
        let network = self.routed.simulation.network;
        let asn = |peer| network.neighbor(peer).remote_as.value;
        let flow = |&to: &PeerId| {
            let (mut passed, mut left) = (Vec::new(), samples.len());
            for (sample, solver) in samples.iter_mut().filter(|it| asn(it.0.peer) != asn(to)) {
                if is_most(passed.len()) || !is_most(passed.len() + left) {
                    break;
                }
                let is_sent = !solver.sent(to).is_empty();
                passed.extend(
                    (is_sent && solver.doubt_at(network.peer_node(to)).is_none())
                        .then_some(*sample),
                );
                left -= 1;
            }
            is_most(passed.len()).then(|| Flow { example: passed[0].clone(), to })
        };
        self.outsiders.iter().filter_map(flow).collect()
    }
}
