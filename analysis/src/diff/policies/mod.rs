//! Whether each BGP session treats every route alike in both versions.
//!
//! [`question`] asks the solver for a [`sample`] route that the versions treat differently, and
//! [`sent`] looks among the routes that the network has. Only the simulator's [`treatment`] of a
//! route shows a difference.

mod leeway;
mod question;
mod report;
mod sample;
mod sent;
mod treatment;
mod unknown;

use std::time::Instant;

use cfglint_parser::model::{Direction, Family, NeighborFamily};
use ipnet::IpNet;
use itertools::Itertools;
use rayon::prelude::*;

use self::leeway::Leeway;
use self::question::{Question, Undecided};
use self::sample::Sample;
use self::treatment::Treatment;
use super::pairing::Pair;
use super::structure::{Edited, Structure};
use super::{Both, NEW, OLD, PolicyDifference, SIDES, Sided};
use crate::cancel::is_past;
use crate::ids::{NodeId, PeerId};
use crate::network::Doubt;
use crate::project::Explanation;
use crate::routing::{Scenario, Simulation};
use crate::symbolic::Vocabulary;
use crate::verify::routes::Claim;

/// One family's routes, on their way in or out at one end of a session.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Crossing {
    pub nodes: Both<NodeId>,
    /// At least one version has it.
    pub peers: Both<Option<PeerId>>,
    pub family: Family,
    pub direction: Direction,
}

impl Crossing {
    /// `None` if the session is not there, is shut down, or does not carry the family.
    pub fn end<'a>(self, pair: &Pair<'a>, side: usize) -> Option<(PeerId, &'a NeighborFamily)> {
        let neighbor = pair.networks[side].neighbor(self.peers[side]?);
        self.peers[side].zip(neighbor.family(self.family).filter(|_| neighbor.shutdown.is_none()))
    }

    /// The new version's session, or else the old one's.
    fn latest(self, pair: &Pair) -> Option<Sided<PeerId>> {
        [NEW, OLD].into_iter().find_map(|side| Some((side, self.end(pair, side)?.0)))
    }

    pub fn is_external(self, pair: &Pair) -> bool {
        self.latest(pair).is_some_and(|(side, peer)| pair.networks[side].is_external(peer))
    }
}

/// A route that the simulator treats differently in the two versions.
struct Finding {
    crossing: Crossing,
    sample: Sample,
    treatments: Both<Treatment>,
    /// The route is one that the network has as it stands.
    is_present: bool,
    doubt: Option<Sided<Doubt>>,
}

#[derive(Default)]
pub(super) struct Policies {
    pub differences: Vec<PolicyDifference>,
    pub doubts: Vec<Explanation>,
    /// The vendors' habits that were left out of the comparison.
    pub remarks: Vec<Explanation>,
    /// How many sessions were not alike by their structure.
    pub sessions: usize,
}

struct Bench<'a> {
    pair: &'a Pair<'a>,
    /// With all links up.
    simulations: Both<Simulation<'a>>,
    deadline: Option<Instant>,
}

pub(super) fn compare(pair: &Pair, structure: &Structure, deadline: Option<Instant>) -> Policies {
    let crossings = structure.edited.iter().flat_map(|own| &own.crossings).copied().collect_vec();
    let prefixes = sent::prefixes(pair, structure, &crossings);
    if crossings.is_empty() && prefixes.is_empty() {
        return Policies::default();
    }
    let has_conditions =
        structure.edited.iter().any(|own| own.conditions.iter().any(|all| !all.is_empty()));
    let bench =
        Bench::new(pair, Scenario::default(), (!has_conditions).then_some(&prefixes), deadline);
    let each: Vec<_> = structure.edited.par_iter().map(|own| bench.examine(own)).collect();
    let (found, undecided): (Vec<_>, Vec<_>) = each.into_iter().unzip();
    let (present, is_late) = bench.sent_differently(&crossings, &prefixes);
    let findings = present.into_iter().chain(found.into_iter().flatten());
    let mut doubts = report::undecided(pair, undecided.concat());
    doubts.extend((is_late && doubts.is_empty()).then(report::lateness));
    Policies {
        differences: bench.differences(findings.sorted_by_key(|own| own.doubt.is_some())),
        doubts,
        remarks: leeway::remarks(pair, &crossings),
        sessions: crossings.iter().map(|own| own.peers).unique().count(),
    }
}

impl<'a> Bench<'a> {
    /// Solves these prefixes, or all.
    fn new(
        pair: &'a Pair<'a>,
        scenario: Scenario,
        prefixes: Option<&Vec<IpNet>>,
        deadline: Option<Instant>,
    ) -> Self {
        let simulations = pair.versions.map(|version| {
            let plan = version.plan;
            let mut simulation = Simulation::new(version.network, plan, scenario.clone());
            match prefixes {
                Some(prefixes) => simulation.solve(prefixes.iter().filter_map(|&own| plan.id(own))),
                None => simulation.solve(plan.all()),
            }
            simulation
        });
        Bench { pair, simulations, deadline }
    }

    /// Compares the edited sessions of one device.
    fn examine(&self, edited: &Edited) -> (Vec<Finding>, Vec<(Crossing, Undecided)>) {
        let (pair, mut found, mut undecided) = (self.pair, Vec::new(), Vec::new());
        let Some(first) = edited.crossings.first() else { return (found, undecided) };
        let assumed = pair.versions.iter().flat_map(|version| &version.assumptions.all);
        let tests = assumed.flat_map(|(.., claim)| claim.parts()).filter_map(|part| match part {
            Claim::Test(test) => Some(test),
            _ => None,
        });
        let devices = SIDES.map(|side| &pair.networks[side].router(first.nodes[side]).config);
        let vocabulary = Vocabulary::new(devices, tests);
        // Sessions share policies, so a route that has shown one difference often shows the next.
        let mut samples: Vec<(Crossing, Sample)> = Vec::new();
        for &crossing in &edited.crossings {
            if is_past(self.deadline) {
                undecided.push((crossing, Undecided::TimedOut));
                continue;
            }
            let known = samples.iter().filter_map(|(from, own)| own.moved(pair, *from, crossing));
            let again = known.filter_map(|sample| self.confirm(crossing, sample));
            let again = again.filter(|own| own.doubt.is_none()).collect_vec();
            if !again.is_empty() {
                found.extend(again);
                continue;
            }
            let question = Question { bench: self, crossing, conditions: &edited.conditions };
            match question.answer(&vocabulary) {
                Ok(fresh) => {
                    let room = MOST_SAMPLES.saturating_sub(samples.len());
                    samples
                        .extend(fresh.iter().take(room).map(|own| (crossing, own.sample.clone())));
                    found.extend(fresh);
                }
                Err(why) => undecided.push((crossing, why)),
            }
        }
        (found, undecided)
    }

    /// `None` if the simulator treats the route alike in both versions.
    fn confirm(&self, crossing: Crossing, sample: Sample) -> Option<Finding> {
        let treatments = SIDES.map(|side| self.treat(crossing, side, &sample));
        let doubt = SIDES.into_iter().find_map(|side| Some((side, treatments[side].doubt?)));
        let finding = Finding { crossing, sample, treatments, is_present: false, doubt };
        Some(finding).filter(|own| own.differs(&Leeway::new(self.pair, crossing)))
    }
}

/// Routes that are kept for trying on a device's other sessions.
const MOST_SAMPLES: usize = 32;
