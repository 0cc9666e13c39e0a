//! Each scenario's routes read off decision diagrams, which spares it bringing up every session.

use std::time::Instant;

use itertools::Itertools;

use super::pairing::{Cable, Pair};
use super::{Both, NEW, OLD, SIDES};
use crate::ids::{FaultId, PrefixId};
use crate::network::{Budget, Stakes};
use crate::routing::lifted::{Effort, Lifted};
use crate::routing::underlay::Underlay;
use crate::routing::{Arrival, Simulation};

/// With more prefixes than this, the sessions are the smaller part of a scenario's work.
const MOST_PREFIXES: usize = 32;

/// Diagrams that take more steps than this are given up for simulations.
const MOST_STEPS: u64 = 30_000_000;

/// What the diagrams of any number of failures are made from.
pub(super) struct Ground<'a> {
    underlays: Both<Underlay<'a>>,
    stakes: Both<Stakes<'a>>,
    prefixes: Both<Vec<PrefixId>>,
}

pub(super) struct Diagrams<'a> {
    lifted: Both<Lifted<'a>>,
    stakes: &'a Both<Stakes<'a>>,
}

impl<'a> Pair<'a> {
    /// Both versions with all links up, if they have few enough of these prefixes.
    pub fn intact(&self, prefixes: &Both<Vec<PrefixId>>) -> Option<Both<Simulation<'a>>> {
        let solved = |side: usize| {
            let mut simulation = self.simulate(side, &[], Arrival::Usual);
            simulation.solve(prefixes[side].iter().copied());
            simulation
        };
        prefixes.iter().all(|own| own.len() <= MOST_PREFIXES).then(|| SIDES.map(solved))
    }
}

impl<'a> Ground<'a> {
    pub fn new(intact: &'a Both<Simulation<'a>>, prefixes: Both<Vec<PrefixId>>) -> Self {
        let stakes = intact.each_ref().map(|own| Stakes::new(own.network));
        Ground { underlays: intact.each_ref().map(Underlay::new), stakes, prefixes }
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
        Some(Diagrams { lifted: [old?, new?], stakes: &self.stakes })
    }
}

impl<'a> Diagrams<'a> {
    /// `None` if some cable is not one live link of this version, or nothing at all there.
    pub fn at(&self, side: usize, failed: &[&Cable], arrival: Arrival) -> Option<Simulation<'a>> {
        let faults = &self.stakes[side].faults;
        let ports = failed.iter().map(|cable| &cable.ports[side][..]).filter(|own| !own.is_empty());
        let ids = ports.map(|own| faults.position(|f| f.link().is_some() && f.ports() == own));
        let ids: Vec<FaultId> = ids.sorted().collect::<Option<_>>()?;
        let simulation = self.lifted[side].at(&ids, arrival);
        // Without a race, there are tables for only one order.
        let has_tables = simulation.tables().next().is_some();
        Some(if has_tables { simulation } else { self.lifted[side].at(&ids, Arrival::Usual) })
    }
}
