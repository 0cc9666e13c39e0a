//! Tries the failure scenarios, the smallest first, on the classes that structure leaves open.

use itertools::Itertools;
use rayon::prelude::*;

use super::classes::Classes;
use super::diagrams::{Diagrams, Ground};
use super::flows::{Finding, Flow, Setting, trace_both};
use super::pairing::{Cable, Pair};
use super::structure::Structure;
use super::{Both, NEW, OLD, SIDES, Sided};
use crate::ids::{InterfaceId, PrefixId};
use crate::network::Doubt;
use crate::routing::{Arrival, Scenario, Simulation};

/// Scenarios simulated side by side. It is fixed, so that the thread count cannot change a result.
const BATCH: usize = 8;

/// Once the versions are known not to be equivalent, the search goes on for about this many routes.
/// That is all of a small network's scenarios, and a few of a large one's.
const AFTERWARDS: usize = 1_500_000;

/// The cost of a scenario with nothing to solve, in routes.
const OVERHEAD: usize = 500;

/// The most scenarios that are tried out of turn.
const MOST_AIMS: usize = 64;

pub(super) struct Change {
    pub flow: Flow,
    /// A position in the classes.
    pub class: usize,
}

/// What one scenario shows.
#[derive(Default)]
pub(super) struct Outcome {
    /// Positions in [`Search::cables`].
    pub failed: Vec<usize>,
    pub changes: Vec<Change>,
    pub doubt: Option<Sided<Doubt>>,
    work: usize,
}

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
}

impl Outcome {
    fn is_sure(&self) -> bool {
        self.changes.iter().any(|change| change.flow.doubt.is_none())
    }
}

impl<'a> Pair<'a> {
    pub fn simulate(&self, side: usize, failed: &[&Cable], arrival: Arrival) -> Simulation<'a> {
        let failed_ports = failed.iter().flat_map(|cable| &cable.ports[side]).copied().collect();
        let scenario = Scenario { failed_ports, arrival, ..Scenario::default() };
        Simulation::new(self.networks[side], self.versions[side].plan, scenario)
    }
}

impl<'a> Search<'a> {
    /// With `is_settled`, the versions are known not to be equivalent whatever is found.
    pub fn run(&self, failures: usize, is_settled: bool) -> Searched {
        let mut searched = Searched::default();
        if self.open.is_empty() {
            return searched;
        }
        self.try_all([Vec::new()].into_iter(), &[], None, &mut searched);
        searched.is_settled |= is_settled;
        if failures == 0 || searched.stopped_at.is_some() {
            return searched;
        }
        let touched: Vec<_> = self.cables.par_iter().map(|cable| self.touched_by(cable)).collect();
        let cables = touched.iter().positions(|classes| !classes.is_empty()).collect_vec();
        let prefixes = SIDES.map(|side| self.prefixes(side, &self.open).sorted().dedup().collect());
        let intact = self.setting.pair.intact(&prefixes);
        let ground = intact.as_ref().map(|intact| Ground::new(intact, prefixes));
        let (most, mut count) = (failures.min(cables.len()), 1_usize);
        let (mut has_aimed, mut has_diagrams) = (false, true);
        for size in 1..=most {
            count = count.saturating_mul(cables.len() + 1 - size) / size;
            let is_long = count.saturating_mul(self.work(self.open.len(), false)) > AFTERWARDS;
            if size > 1
                && is_long
                && !searched.is_settled
                && !std::mem::replace(&mut has_aimed, true)
            {
                searched.outcomes.extend(self.aim(&cables, most));
                searched.is_settled = !searched.outcomes.is_empty();
            }
            let diagrams = ground
                .as_ref()
                .filter(|_| has_diagrams)
                .and_then(|own| own.diagrams(size, self.setting.deadline));
            has_diagrams = diagrams.is_some();
            let scenarios = cables.iter().copied().combinations(size);
            self.try_all(scenarios, &touched, diagrams.as_ref(), &mut searched);
            if searched.stopped_at.is_some() {
                break;
            }
        }
        searched.outcomes.sort_by_key(|outcome| outcome.failed.len());
        searched
    }

    /// The scenarios are of one size. `touched` has the classes that each cable could affect.
    fn try_all(
        &self,
        scenarios: impl Iterator<Item = Vec<usize>>,
        touched: &[Vec<usize>],
        diagrams: Option<&Diagrams>,
        searched: &mut Searched,
    ) {
        let examine = |failed: Vec<usize>| {
            // For the other classes, it is no different from a smaller scenario.
            let is_touched =
                |class: &usize| failed.iter().all(|&at| touched[at].binary_search(class).is_ok());
            let classes = self.open.iter().copied().filter(is_touched).collect_vec();
            self.examine(failed, &classes, diagrams)
        };
        for batch in &scenarios.chunks(BATCH) {
            let batch = batch.collect_vec();
            let size = batch[0].len();
            if searched.spent_since > AFTERWARDS {
                searched.stopped_at = Some(size);
                return;
            }
            let outcomes: Vec<_> = batch.into_par_iter().map(examine).collect();
            searched.is_late = outcomes.iter().any(Option::is_none);
            for outcome in outcomes.into_iter().flatten() {
                searched.scenarios += usize::from(outcome.work > 0);
                searched.spent_since += if searched.is_settled { outcome.work.max(1) } else { 0 };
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

    fn prefixes(&self, side: usize, classes: &[usize]) -> impl Iterator<Item = PrefixId> {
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

    /// `None` if the time runs out.
    fn examine(
        &self,
        failed: Vec<usize>,
        classes: &[usize],
        diagrams: Option<&Diagrams>,
    ) -> Option<Outcome> {
        if self.setting.is_late() {
            return None;
        }
        let mut outcome = Outcome { failed, ..Outcome::default() };
        if classes.is_empty() {
            return Some(outcome);
        }
        outcome.work = self.work(classes.len(), diagrams.is_some());
        let mut findings =
            self.findings(&self.simulate(&outcome, classes, Arrival::Usual, diagrams), classes)?;
        let racing = classes.iter().zip(&mut findings).filter(|(_, found)| found.race.is_some());
        let (racing, usual): (Vec<usize>, Vec<_>) = racing.unzip();
        if !racing.is_empty() {
            let simulations = self.simulate(&outcome, &racing, Arrival::Contrary, diagrams);
            for (usual, contrary) in usual.into_iter().zip(self.findings(&simulations, &racing)?) {
                self.reconcile(usual, contrary, simulations.each_ref());
            }
        }
        for (&class, finding) in classes.iter().zip(findings) {
            outcome.doubt = outcome.doubt.or(finding.doubt);
            outcome.changes.extend(finding.changed.into_iter().map(|flow| Change { flow, class }));
        }
        outcome.work += outcome.changes.len();
        Some(outcome)
    }

    fn simulate<'s>(
        &'s self,
        of: &Outcome,
        classes: &[usize],
        arrival: Arrival,
        diagrams: Option<&'s Diagrams>,
    ) -> Both<Simulation<'s>> {
        let failed = of.failed.iter().map(|&at| &self.cables[at]).collect_vec();
        let solved = |side| {
            diagrams.and_then(|own| own.at(side, &failed, arrival)).unwrap_or_else(|| {
                let mut simulation = self.setting.pair.simulate(side, &failed, arrival);
                simulation.solve(self.prefixes(side, classes));
                simulation
            })
        };
        rayon::join(|| solved(OLD), || solved(NEW)).into()
    }

    fn findings(&self, simulations: &Both<Simulation>, classes: &[usize]) -> Option<Vec<Finding>> {
        let examine =
            |&at: &usize| self.setting.examine(simulations.each_ref(), &self.classes.0[at]);
        classes.par_iter().map(examine).collect()
    }

    /// A change counts only if it is there in both orders of arrival, and so does a likeness.
    fn reconcile(&self, usual: &mut Finding, contrary: Finding, simulations: Both<&Simulation>) {
        let race = usual.race.filter(|_| !contrary.changed.is_empty() && usual.changed.is_empty());
        usual.doubt = usual.doubt.or(contrary.doubt).or(race);
        for flow in usual.changed.iter_mut().filter(|flow| flow.doubt.is_none()) {
            let entries = self.setting.sources[flow.source].entries;
            let parting = self.setting.pair.parting(&trace_both(simulations, entries, flow.packet));
            flow.doubt = parting.map_or(usual.race, |parting| parting.doubt);
        }
    }
}
