//! Both versions' routes in all scenarios at once, as decision diagrams.
//!
//! They give a scenario's tables without bringing up its sessions. Where the versions differ only in
//! their routes, they also tell the scenarios in which those do, and no other needs a packet traced.

use std::collections::BTreeMap;
use std::time::Instant;

use cfglint_parser::model::Protocol;
use ipnet::IpNet;
use itertools::Itertools;
use rayon::prelude::*;

use super::pairing::{Cable, Pair};
use super::{Both, NEW, OLD, SIDES};
use crate::ids::{FaultId, NodeId, PrefixId};
use crate::network::{Budget, Stakes};
use crate::routing::lifted::{Effort, Lifted};
use crate::routing::underlay::Underlay;
use crate::routing::{Arrival, Route, Simulation};

/// Diagrams that take more steps than this are given up for simulations.
const MOST_STEPS: u64 = 200_000_000;

/// What the diagrams of any number of failures are made from.
pub(super) struct Ground<'a> {
    pair: &'a Pair<'a>,
    underlays: Both<Underlay<'a>>,
    stakes: Both<Stakes<'a>>,
    /// Sorted.
    prefixes: Both<Vec<PrefixId>>,
    /// For each cable, its fault: `None` if it is not one live link of that version.
    faults: Both<Vec<Option<FaultId>>>,
    /// The reverse.
    cables: Both<BTreeMap<FaultId, usize>>,
}

pub(super) struct Diagrams<'a> {
    ground: &'a Ground<'a>,
    lifted: Both<Lifted<'a>>,
    failures: usize,
}

/// Sets of cables, each with prefixes that some node routes differently while those are down. In a
/// scenario that includes none of a prefix's sets, every node routes it alike.
pub(super) type Discord = BTreeMap<Vec<usize>, Vec<IpNet>>;

impl<'a> Ground<'a> {
    pub fn new(
        pair: &'a Pair<'a>,
        intact: &'a Both<Simulation<'a>>,
        cables: &[Cable],
        prefixes: Both<Vec<PrefixId>>,
    ) -> Self {
        let stakes = pair.networks.map(Stakes::new);
        let faults: Both<Vec<_>> = SIDES.map(|side| {
            let fault = |cable: &Cable| {
                stakes[side]
                    .faults
                    .position(|own| own.link().is_some() && own.ports() == cable.ports[side])
            };
            cables.iter().map(fault).collect()
        });
        let cables = faults
            .each_ref()
            .map(|own| own.iter().enumerate().filter_map(|(at, id)| Some(((*id)?, at))).collect());
        Ground {
            pair,
            underlays: intact.each_ref().map(Underlay::new),
            stakes,
            prefixes,
            faults,
            cables,
        }
    }

    /// `None` if diagrams do not cover these networks, or grow too large.
    pub fn diagrams(&'a self, failures: usize, deadline: Option<Instant>) -> Option<Diagrams<'a>> {
        let solve = |side: usize| {
            let limits = (Budget { links: failures, devices: 0 }, failures);
            let effort = Effort { deadline, most_steps: MOST_STEPS };
            let (underlay, stakes) = (&self.underlays[side], &self.stakes[side]);
            Lifted::solve(underlay, stakes, &self.prefixes[side], limits, effort).ok()
        };
        let (old, new) = rayon::join(|| solve(OLD), || solve(NEW));
        Some(Diagrams { ground: self, lifted: [old?, new?], failures })
    }

    fn faults(&self, side: usize, failed: &[usize]) -> Option<Vec<FaultId>> {
        failed.iter().map(|&at| self.faults[side][at]).sorted().collect()
    }

    /// Packets that follow these two routes go the same way.
    fn are_alike(&self, routes: Both<Option<&Route>>) -> bool {
        let Pair { interfaces, nodes, .. } = self.pair;
        let [old, new] = SIDES.map(|side| {
            let route = routes[side].filter(|route| route.installed)?;
            let label = |id| interfaces.label(side, id);
            let hops = route
                .hops
                .iter()
                .map(|hop| (label(hop.interface), hop.gateway, hop.far.map(label)));
            let is_leaked_subnet =
                route.protocol == Protocol::Connected && route.leaked_from.is_some();
            let next_table = route.next_table.map(|id| nodes.label(side, id));
            Some((hops.sorted().dedup().collect_vec(), next_table, is_leaked_subnet))
        });
        old == new
    }
}

impl<'a> Diagrams<'a> {
    /// `None` if some cable is not one live link of this version.
    pub fn at(&self, side: usize, failed: &[usize], arrival: Arrival) -> Option<Simulation<'a>> {
        let lifted = &self.lifted[side];
        Some(lifted.at(&self.ground.faults(side, failed)?, lifted.like(arrival)))
    }

    /// Each of these cables is one live link in both versions.
    pub fn cover(&self, failed: &[usize]) -> bool {
        failed.iter().all(|&at| self.ground.faults.iter().all(|own| own[at].is_some()))
    }

    /// Of the scenarios that they cover. The versions have the same nodes and cables. `None` once it `is_late`.
    pub fn discord(&self, is_late: impl Fn() -> bool + Sync) -> Option<Discord> {
        let Ground { pair, prefixes, .. } = self.ground;
        let plans = pair.versions.map(|version| version.plan);
        let all = SIDES
            .into_iter()
            .flat_map(|side| prefixes[side].iter().map(move |&id| plans[side].prefix(id)));
        let of_prefix = |prefix: IpNet| {
            let positions =
                SIDES.map(|side| prefixes[side].binary_search(&plans[side].id(prefix)?).ok());
            let mut found = Vec::new();
            for nodes in pair.nodes.shared() {
                (!is_late()).then_some(())?;
                self.explore(positions, nodes, Vec::new(), &mut found)?;
            }
            Some(found.into_iter().map(|failed| (failed, prefix)).collect_vec())
        };
        let found: Vec<_> = all
            .sorted()
            .dedup()
            .collect_vec()
            .into_par_iter()
            .map(of_prefix)
            .collect::<Option<_>>()?;
        Some(found.into_iter().flatten().into_group_map().into_iter().collect())
    }

    /// Compares one node's routes with these cables down, and with each more that could change one.
    fn explore(
        &self,
        positions: Both<Option<usize>>,
        nodes: Both<NodeId>,
        failed: Vec<usize>,
        found: &mut Vec<Vec<usize>>,
    ) -> Option<()> {
        if found.iter().any(|known| known.iter().all(|cable| failed.contains(cable))) {
            return Some(());
        }
        let faults = [self.ground.faults(OLD, &failed)?, self.ground.faults(NEW, &failed)?];
        let has_races =
            self.lifted.iter().any(|own| own.like(Arrival::Contrary) == Arrival::Contrary);
        let mut hot = Vec::new();
        for arrival in [Arrival::Usual].into_iter().chain(has_races.then_some(Arrival::Contrary)) {
            let routes = SIDES.map(|side| {
                let (lifted, cables) = (&self.lifted[side], &self.ground.cables[side]);
                let note = |fault| hot.extend(cables.get(&fault));
                lifted.route(
                    &faults[side],
                    nodes[side],
                    positions[side]?,
                    lifted.like(arrival),
                    note,
                )
            });
            if !self.ground.are_alike(routes) {
                found.push(failed);
                return Some(());
            }
        }
        let further =
            hot.into_iter().filter(|cable| failed.len() < self.failures && !failed.contains(cable));
        for cable in further.filter(|&cable| self.cover(&[cable])).sorted().dedup() {
            self.explore(
                positions,
                nodes,
                failed.iter().copied().chain([cable]).sorted().collect(),
                found,
            )?;
        }
        Some(())
    }
}
