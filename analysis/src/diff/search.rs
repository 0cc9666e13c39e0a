//! Tries the failure scenarios, the smallest first, on the classes that structure leaves open.

use std::cell::LazyCell;
use std::mem::replace;

use itertools::Itertools;
use rayon::prelude::*;

use super::classes::Classes;
use super::diagrams::{Diagrams, Discord, Ground};
use super::flows::Setting;
use super::pairing::Cable;
use super::scenario::Outcome;
use super::structure::Structure;
use super::{NEW, OLD, SIDES};
use crate::ids::{InterfaceId, PrefixId};
use crate::routing::Arrival;

/// Scenarios simulated side by side. It is fixed, so that the thread count cannot change a result.
const BATCH: usize = 8;

/// Once the versions are known not to be equivalent, the search goes on for about this many routes.
/// That is all of a small network's scenarios, and a few of a large one's.
const AFTERWARDS: usize = 600_000;

/// The cost of a scenario with nothing to solve, in routes.
const OVERHEAD: usize = 500;

/// With more failures than this, comparing diagrams costs more than it saves.
const MOST_SCREENED: usize = 3;

/// The most scenarios that are tried out of turn.
const MOST_AIMS: usize = 64;

#[derive(Default)]
pub(super) struct Searched {
    /// Those with a change or a doubt, the smallest first.
    pub outcomes: Vec<Outcome>,
    /// Every scenario with fewer failures has been compared. `None` if all have.
    pub stopped_at: Option<usize>,
    pub is_late: bool,
    pub scenarios: usize,
    /// The versions are known not to be equivalent.
    is_settled: bool,
    /// The work since that has been known.
    spent_since: usize,
}

pub(super) struct Search<'a> {
    pub setting: &'a Setting<'a>,
    pub structure: &'a Structure,
    pub classes: &'a Classes,
    pub cables: &'a [Cable<'a>],
    /// The sorted positions of the classes that could differ.
    pub open: Vec<usize>,
    /// Those of them that could even with the same routes.
    pub filtered: Vec<usize>,
}

impl Searched {
    /// So much more work is not worth doing.
    fn is_spent(&self, work: usize) -> bool {
        self.is_settled && self.spent_since.saturating_add(work) > AFTERWARDS
    }
}

impl<'a> Search<'a> {
    /// With `is_settled`, the versions are known not to be equivalent whatever is found.
    pub fn run(&self, failures: usize, is_settled: bool) -> Searched {
        let mut searched = Searched::default();
        if self.open.is_empty() {
            return searched;
        }
        self.try_all([(Vec::new(), self.open.clone())].into_iter(), None, &mut searched);
        searched.is_settled |= is_settled;
        if failures > 0 && searched.stopped_at.is_none() {
            self.with_failures(failures, &mut searched);
        }
        searched.outcomes.sort_by_key(|outcome| outcome.failed.len());
        searched
    }

    fn with_failures(&self, failures: usize, searched: &mut Searched) {
        let Setting { pair, deadline, .. } = self.setting;
        let touched: Vec<_> = self.cables.par_iter().map(|cable| self.touched_by(cable)).collect();
        let cables = touched.iter().positions(|classes| !classes.is_empty()).collect_vec();
        let intact = LazyCell::new(|| SIDES.map(|side| pair.simulate(side, &[], Arrival::Usual)));
        let ground = LazyCell::new(|| {
            let prefixes =
                SIDES.map(|side| self.prefixes(side, &self.open).sorted().dedup().collect());
            Ground::new(pair, &intact, self.cables, prefixes)
        });
        let (most, mut count) = (failures.min(cables.len()), 1_usize);
        let (mut has_aimed, mut has_diagrams) = (false, true);
        for size in 1..=most {
            count = count.saturating_mul(cables.len() + 1 - size) / size;
            let work = self.work(self.open.len(), false);
            let is_long = count.saturating_mul(work) > AFTERWARDS;
            if size > 1 && is_long && !searched.is_settled && !replace(&mut has_aimed, true) {
                searched.outcomes.extend(self.aim(&cables, most));
                searched.is_settled = !searched.outcomes.is_empty();
            }
            if searched.is_spent(self.work(self.open.len(), true).saturating_mul(count.min(BATCH)))
            {
                searched.stopped_at = Some(size);
                return;
            }
            let diagrams = has_diagrams.then(|| ground.diagrams(size, *deadline)).flatten();
            has_diagrams = diagrams.is_some();
            let discord = diagrams
                .as_ref()
                .filter(|_| self.structure.has_same_frame && size <= MOST_SCREENED);
            let discord = discord.and_then(|own| own.discord(|| self.setting.is_late()));
            let scenarios = cables.iter().copied().combinations(size).map(|failed| {
                let is_covered = diagrams.as_ref().is_some_and(|own| own.cover(&failed));
                let classes =
                    self.at_stake(&failed, &touched, discord.as_ref().filter(|_| is_covered));
                (failed, classes)
            });
            self.try_all(scenarios, diagrams.as_ref(), searched);
            if searched.stopped_at.is_some() {
                return;
            }
        }
    }

    /// The classes that could differ in a scenario, and not just as in a smaller one. `touched` has
    /// those that each cable could affect.
    fn at_stake(
        &self,
        failed: &[usize],
        touched: &[Vec<usize>],
        discord: Option<&Discord>,
    ) -> Vec<usize> {
        let mut classes = discord.map_or_else(
            || self.open.clone(),
            |discord| {
                let prefixes =
                    failed.iter().copied().powerset().filter_map(|own| discord.get(&own));
                let routed = prefixes.flatten().flat_map(|&prefix| self.classes.within(prefix));
                routed.chain(self.filtered.iter().copied()).sorted().dedup().collect()
            },
        );
        classes.retain(|class| failed.iter().all(|&at| touched[at].binary_search(class).is_ok()));
        classes
    }

    /// The scenarios are of one size, and each comes with the classes to compare in it.
    fn try_all(
        &self,
        scenarios: impl Iterator<Item = (Vec<usize>, Vec<usize>)>,
        diagrams: Option<&Diagrams>,
        searched: &mut Searched,
    ) {
        for batch in &scenarios.chunks(BATCH) {
            let mut batch = batch.collect_vec();
            let size = batch[0].0.len();
            searched.scenarios += batch.extract_if(.., |(_, classes)| classes.is_empty()).count();
            let work =
                batch.iter().map(|(_, classes)| self.work(classes.len(), diagrams.is_some()));
            let work = work.sum::<usize>() + BATCH;
            if searched.is_spent(work) {
                searched.stopped_at = Some(size);
                return;
            }
            searched.spent_since += if searched.is_settled { work } else { 0 };
            let examine = |(failed, classes): (_, Vec<_>)| self.examine(failed, &classes, diagrams);
            let outcomes: Vec<_> = batch.into_par_iter().map(examine).collect();
            searched.is_late = outcomes.iter().any(Option::is_none)
                || outcomes.is_empty() && self.setting.is_late();
            for outcome in outcomes.into_iter().flatten() {
                searched.scenarios += 1;
                if !outcome.changes.is_empty() || outcome.doubt.is_some() {
                    searched.is_settled = true;
                    searched.outcomes.push(outcome);
                }
            }
            if searched.is_late {
                searched.stopped_at = Some(size);
                return;
            }
        }
    }

    pub fn prefixes(&self, side: usize, classes: &[usize]) -> impl Iterator<Item = PrefixId> {
        let plan = self.setting.pair.versions[side].plan;
        classes.iter().flat_map(|&at| plan.covering(self.classes.0[at].address))
    }

    /// The open classes that could fare differently for this cable's failure, whatever else fails.
    fn touched_by(&self, cable: &Cable) -> Vec<usize> {
        let Some(prefixes) = self.structure.dependence.on_cable(self.setting.pair, cable) else {
            return self.open.clone();
        };
        let classes = prefixes.into_iter().flat_map(|prefix| self.classes.within(prefix));
        classes.filter(|class| self.open.binary_search(class).is_ok()).sorted().dedup().collect()
    }

    fn work(&self, classes: usize, has_diagrams: bool) -> usize {
        let network = self.setting.pair.networks[NEW];
        let sessions = if has_diagrams { 0 } else { network.peers().count() / 2 };
        OVERHEAD + network.interfaces().count() + (classes + sessions) * network.node_count()
    }

    /// Tries the scenarios that the weights point to, and those that cut off a changed device.
    fn aim(&self, cables: &[usize], most: usize) -> Option<Outcome> {
        let pair = self.setting.pair;
        let where_end = |is_meant: &dyn Fn(usize, InterfaceId) -> bool| {
            let has_end = |&&at: &&usize| {
                let ports = &self.cables[at].ports;
                SIDES.into_iter().any(|side| ports[side].iter().any(|&id| is_meant(side, id)))
            };
            cables.iter().filter(has_end).copied().collect_vec()
        };
        let by_weights = self
            .structure
            .aims
            .iter()
            .map(|ports| where_end(&|side, id| side == OLD && ports.contains(&id)));
        let around = self.structure.changed_devices.iter().flat_map(|&device| {
            let own = where_end(&|side, id| {
                pair.devices.label(side, pair.networks[side].device_of(id)) == device
            });
            let kept = own.len().saturating_sub(1);
            own.into_iter().combinations(kept).take(MOST_AIMS)
        });
        let aims = by_weights.chain(around).filter(|failed| failed.len() > 1).unique();
        let aims = aims.take(MOST_AIMS).collect_vec();
        let show = |failed| self.examine(failed, &self.open, None).filter(Outcome::is_sure);
        let mut best = aims.into_par_iter().find_map_first(show)?;
        let classes = best.changes.iter().map(|change| change.class).dedup().collect_vec();
        for cable in best.failed.clone() {
            let fewer = best.failed.iter().copied().filter(|&other| other != cable).collect();
            best = self.examine(fewer, &classes, None).filter(Outcome::is_sure).unwrap_or(best);
        }
        (best.failed.len() <= most).then_some(best)
    }
}
