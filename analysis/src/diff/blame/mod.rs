//! Which edits are responsible for which changed flows.
//!
//! An edit is blamed by experiment: the old network with only the blamed edits made must treat the
//! flow as the new one does, and with any one of them undone it must not. Each other flow that those
//! edits account for goes with it.

mod outline;
mod revision;
mod script;

use std::time::Instant;

use itertools::Itertools;
use rayon::prelude::*;

use super::flows::trace_both;
use super::pairing::Pair;
use super::scenario::{Change, Outcome};
use super::search::Search;
use super::{NEW, OLD, SIDES};
use crate::cancel::is_past;
use crate::forwarding::Entry;
use crate::routing::{Arrival, Scenario, Simulation};
use revision::Revisions;
pub(super) use script::{Edit, EditKind};

/// The flows that are left after this many causes are only counted.
const MOST_CAUSES: usize = 12;

/// The most experiments that narrow down one set of edits.
const MOST_TRIALS: usize = 150;

/// An added or removed block with no more lines than this is blamed as a whole.
const SMALL_BLOCK: usize = 4;

/// A changed flow, and the scenario that it changes in.
pub(super) type Case<'a> = (&'a Outcome, &'a Change);

pub(super) struct Cause<'a> {
    pub edits: Vec<Edit>,
    /// The time or the trials ran out while some edits were left that may have no part in it.
    pub is_rough: bool,
    /// The first is the one to show.
    pub cases: Vec<Case<'a>>,
}

struct Blame<'a> {
    search: &'a Search<'a>,
    revisions: Revisions<'a>,
    deadline: Option<Instant>,
}

/// `cases` are in the order in which they are best shown. Also gives those that no cause is found for.
pub(super) fn causes<'a>(
    search: &'a Search<'a>,
    mut cases: Vec<Case<'a>>,
    deadline: Option<Instant>,
) -> (Vec<Cause<'a>>, Vec<Case<'a>>) {
    if cases.is_empty() {
        return Default::default();
    }
    let blame = Blame { search, revisions: Revisions::new(search.setting.pair), deadline };
    let mut found: Vec<(Vec<usize>, Cause)> = Vec::new();
    for _ in 0..2 * MOST_CAUSES {
        if cases.is_empty() || found.len() == MOST_CAUSES || blame.is_late() && !found.is_empty() {
            break;
        }
        let first = cases.remove(0);
        let (made, is_rough) = blame.fewest_edits(first);
        let mut own = [vec![first], blame.take_explained(&made, &mut cases)].concat();
        let together = found
            .iter()
            .flat_map(|(made, _)| made)
            .chain(&made)
            .copied()
            .sorted()
            .dedup()
            .collect_vec();
        if together != made {
            // Some flows change for this and for an earlier cause.
            own.extend(blame.take_explained(&together, &mut cases));
        }
        let edits = made.iter().map(|&at| blame.revisions.edits[at].clone()).collect();
        let is_new = |edit: &usize| found.iter().all(|(own, _)| !own.contains(edit));
        let adds_nothing = !made.iter().any(is_new);
        let is_kin = |(earlier, cause): &&mut (Vec<usize>, Cause)| match adds_nothing {
            true => made.iter().any(|edit| earlier.contains(edit)),
            false => {
                earlier.iter().all(|edit| made.contains(edit)) && is_like(cause.cases[0], first)
            }
        };
        match found.iter_mut().find(is_kin) {
            Some((_, cause)) if adds_nothing => cause.cases.extend(own),
            Some((earlier, cause)) => {
                own.append(&mut cause.cases);
                (*earlier, *cause) = (made, Cause { edits, is_rough, cases: own });
            }
            None => found.push((made, Cause { edits, is_rough, cases: own })),
        }
    }
    (found.into_iter().map(|(_, cause)| cause).collect(), cases)
}

fn is_like(a: Case, b: Case) -> bool {
    [a, b]
        .iter()
        .map(|(outcome, change)| {
            (outcome.failed.len(), change.flow.effect, change.flow.doubt.is_some())
        })
        .all_equal()
}

/// A subset of `units` that is `enough`, and from which none can go (Zeller's delta debugging). The
/// flag is set if `enough` gave up with `None` first.
fn minimise<T: Clone>(
    mut units: Vec<T>,
    mut enough: impl FnMut(&[T]) -> Option<bool>,
) -> (Vec<T>, bool) {
    let mut parts = 2;
    'narrowed: while units.len() > 1 {
        let chunks = units.chunks(units.len().div_ceil(parts)).collect_vec();
        let without = |at: usize| [&chunks[..at], &chunks[at + 1..]].concat().concat();
        let others =
            (0..chunks.len()).filter(|_| chunks.len() > 2).map(|at| (without(at), parts - 1));
        for (fewer, next) in chunks.iter().map(|chunk| (chunk.to_vec(), 2)).chain(others) {
            match enough(&fewer) {
                Some(true) => {
                    (units, parts) = (fewer, next.max(2));
                    continue 'narrowed;
                }
                Some(false) => {}
                None => return (units, true),
            }
        }
        if parts >= units.len() {
            break;
        }
        parts *= 2;
    }
    (units, false)
}

impl<'a> Blame<'a> {
    fn is_late(&self) -> bool {
        is_past(self.deadline)
    }

    /// The edits in sets that are first tried together: each block, and numbers that are scaled alike.
    fn units(&self) -> Vec<Vec<usize>> {
        let edits = &self.revisions.edits;
        let factor =
            |at: usize| edits[at].numbers.map(|[old, new]| (new as f64 / old as f64).to_bits());
        let counts = (0..edits.len()).filter_map(factor).counts();
        let key = |&at: &usize| factor(at).filter(|own| counts[own] > 2).ok_or(edits[at].block);
        (0..edits.len()).into_group_map_by(key).into_values().sorted().collect()
    }

    fn fewest_edits(&self, case: Case<'a>) -> (Vec<usize>, bool) {
        let mut trials = 0;
        let mut enough = |units: &[Vec<usize>]| {
            trials += 1;
            let made = units.concat().into_iter().sorted().collect_vec();
            (trials <= MOST_TRIALS && !self.is_late())
                .then(|| self.explains(&made, &[case]) == [true])
        };
        let (units, is_rough) = minimise(self.units(), &mut enough);
        let edits = &self.revisions.edits;
        let split = |unit: Vec<usize>| match unit.len() <= SMALL_BLOCK
            && unit.iter().map(|&at| edits[at].block).all_equal()
        {
            true => vec![unit],
            false => unit.into_iter().map(|at| vec![at]).collect(),
        };
        let finer = units.iter().cloned().flat_map(split).collect_vec();
        let (units, is_rough) =
            if finer.len() > units.len() { minimise(finer, enough) } else { (units, is_rough) };
        (units.concat().into_iter().sorted().collect(), is_rough)
    }

    fn take_explained(&self, made: &[usize], cases: &mut Vec<Case<'a>>) -> Vec<Case<'a>> {
        let mut explained = self.explains(made, cases).into_iter();
        cases.extract_if(.., |_| explained.next() == Some(true)).collect()
    }

    /// For each case, whether these edits are enough to make its packet fare as in the new version.
    fn explains(&self, made: &[usize], cases: &[Case]) -> Vec<bool> {
        let mut explained = vec![made.len() == self.revisions.edits.len(); cases.len()];
        let revised = (explained.first() == Some(&false)).then(|| self.revisions.with(made));
        let Some(revised) = revised.flatten() else { return explained };
        let pair = Pair::new([revised.version(), self.search.setting.pair.versions[NEW]]);
        let scenarios = (0..cases.len()).into_group_map_by(|&at| &cases[at].0.failed);
        let of_scenario = |(failed, own): (&Vec<usize>, Vec<usize>)| {
            if self.is_late() {
                return Vec::new();
            }
            let mut simulations = self.simulate(&pair, failed);
            for simulation in &mut simulations {
                let addresses = own.iter().map(|&at| cases[at].1.flow.packet.destination).unique();
                simulation
                    .solve(addresses.flat_map(|to| simulation.plan.covering(to)).collect_vec());
            }
            let is_alike = |&at: &usize| {
                let flow = cases[at].1.flow;
                let new = self.search.setting.sources[flow.source].entries[NEW];
                let entry = match new {
                    Entry::Own(node) => pair.nodes.counterpart(NEW, node).map(Entry::Own),
                    Entry::Arriving(id) => {
                        pair.interfaces.counterpart(NEW, id).map(Entry::Arriving)
                    }
                };
                let traces = entry
                    .map(|entry| trace_both(simulations.each_ref(), [entry, new], flow.packet));
                traces.is_some_and(|traces| pair.parting(&traces).is_none())
            };
            own.into_par_iter().filter(is_alike).collect()
        };
        let alike: Vec<usize> = scenarios.into_par_iter().flat_map_iter(of_scenario).collect();
        alike.into_iter().for_each(|at| explained[at] = true);
        explained
    }

    /// A revised network and the new one. In the first, a port may go by either version's name.
    fn simulate<'p>(&self, pair: &Pair<'p>, failed: &[usize]) -> [Simulation<'p>; 2] {
        let cables = failed.iter().map(|&at| &self.search.cables[at]).collect_vec();
        let revised = pair.networks[OLD];
        let ports = SIDES.into_iter().flat_map(|side| {
            let network = self.search.setting.pair.networks[side];
            cables.iter().flat_map(move |cable| &cable.ports[side]).filter_map(move |&port| {
                let device =
                    revised.device_named(&network.routers[network.device_of(port)].name)?;
                revised.interface_named(device, &network.interface(port).name).ok()
            })
        });
        let failed_ports = ports.flat_map(|port| revised.ports_failing_with(port)).collect();
        let scenario = Scenario { failed_ports, ..Scenario::default() };
        let old = || Simulation::new(revised, pair.versions[OLD].plan, scenario);
        rayon::join(old, || pair.simulate(NEW, &cables, Arrival::Usual)).into()
    }
}
