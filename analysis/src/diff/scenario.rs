//! What one scenario shows of some classes, in both orders of arrival.

use itertools::Itertools;
use rayon::prelude::*;

use super::diagrams::Diagrams;
use super::flows::{Finding, Flow, trace_both};
use super::pairing::{Cable, Pair};
use super::search::Search;
use super::{Both, NEW, OLD, Sided};
use crate::network::Doubt;
use crate::routing::{Arrival, Scenario, Simulation};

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
}

impl Outcome {
    pub fn is_sure(&self) -> bool {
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

impl Search<'_> {
    /// `None` if the time runs out.
    pub fn examine(
        &self,
        failed: Vec<usize>,
        classes: &[usize],
        diagrams: Option<&Diagrams>,
    ) -> Option<Outcome> {
        if self.setting.is_late() {
            return None;
        }
        let mut outcome = Outcome { failed, ..Outcome::default() };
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
            diagrams.and_then(|own| own.at(side, &of.failed, arrival)).unwrap_or_else(|| {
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
