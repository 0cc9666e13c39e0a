//! Holds each engine to what `simulate` finds by trying every scenario.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use cfglint_analysis::{CheckOptions, Engine, Project, Verdict};
use itertools::{Itertools, izip};
use rayon::prelude::*;

use crate::questions::{Asker, Question};
use crate::random::Draft;
use crate::{Files, Policy, Totals};

/// Those that are compared with `simulate`.
pub const ENGINES: [Engine; 3] = [Engine::Graph, Engine::Scenarios, Engine::Auto];

/// An assertion has about this many scenarios at most, since `simulate` must try them all.
const SCENARIOS: usize = 140;
/// But one network in so many may have all those of ten links.
const DEEP: (u64, usize) = (32, 1024);

/// Compares `engines` on one network for each seed. Those on which they differ are kept on disk.
pub fn compare(seeds: Range<u64>, engines: &[Engine]) -> Totals {
    seeds.into_par_iter().map(|seed| trial(seed, engines)).reduce(Totals::default, Totals::merge)
}

fn trial(seed: u64, engines: &[Engine]) -> Totals {
    let (mut draft, mut totals) = (Draft::new(seed), Totals::default());
    let mut files = draft.network.files();
    let scenarios = if seed % DEEP.0 == DEEP.0 - 1 { DEEP.1 } else { SCENARIOS };
    let run = AssertUnwindSafe(|| examine(&mut draft, scenarios, engines, &mut files, &mut totals));
    let faults = catch_unwind(run).unwrap_or_else(|_| vec!["it panicked".into()]);
    if !faults.is_empty() {
        let folder = files.keep(seed);
        let (features, folder) = (draft.features.join(", "), folder.display());
        let faults = faults.join("\n  ");
        totals.mismatches.push(format!("seed {seed} ({features}), in {folder}\n  {faults}"));
    }
    totals
}

/// What is wrong. `files` gains the assertions that were last asked.
fn examine(
    draft: &mut Draft,
    scenarios: usize,
    engines: &[Engine],
    files: &mut Files,
    totals: &mut Totals,
) -> Vec<String> {
    let network = files.clone();
    let mut ask = |questions: &[Question]| {
        *files = network.asserting(questions);
        files.project()
    };
    // A preferred path is refused, for one, if some source has none.
    let mut questions =
        network.valid(Asker { draft, project: &network.project() }.questions(scenarios));
    let mut expected = decide(&ask(&questions), Engine::Simulate, totals);
    let edges = izip!(&questions, &expected).filter_map(just_holding).collect_vec();
    expected.extend(decide(&ask(&edges), Engine::Simulate, totals));
    questions.extend(edges);
    totals.count_network(&draft.features, &expected);
    let (project, mut faults) = (ask(&questions), Vec::new());
    for &engine in [Engine::Simulate].iter().chain(engines) {
        let found = match engine {
            Engine::Simulate => expected.clone(),
            _ => decide(&project, engine, totals),
        };
        assert_eq!(found.len(), questions.len(), "each assertion has one verdict");
        for (question, expected, found) in izip!(&questions, &expected, &found) {
            totals.count(question, engine, found);
            if is_beyond_simulation(question, engine, expected, found) {
                totals.proved_unsettled += 1;
            } else if is_in_a_third_state(question, engine, expected, found) {
                totals.in_third_states += 1;
            } else if !agrees(engine, expected, found) || exceeds(question, found) {
                let (name, [expected, found]) = (engine.name(), [expected, found].map(summary));
                faults.push(format!("{question}\n    simulate: {expected}\n    {name}: {found}"));
            }
        }
    }
    faults
}

fn decide(project: &Project, engine: Engine, totals: &mut Totals) -> Vec<Verdict> {
    let started = Instant::now();
    let checked = project.check(CheckOptions { engine, ..CheckOptions::DEFAULT });
    *totals.times.entry(engine.name()).or_default() += started.elapsed();
    checked.assertions.into_iter().map(|outcome| outcome.verdict).collect()
}

/// A violated assertion, with one link fewer than it takes to break it.
fn just_holding((question, verdict): (&Question, &Verdict)) -> Option<Question> {
    let Verdict::Violated(counterexample) = verdict else { return None };
    let links = counterexample.failed_links.len().checked_sub(1).filter(|&links| links > 0)?;
    Some(Question { links: Some(links), ..question.clone() })
}

/// The graph holds every path that could be taken, so some proofs stand though routes never settle.
fn is_beyond_simulation(
    question: &Question,
    engine: Engine,
    expected: &Verdict,
    found: &Verdict,
) -> bool {
    use Policy::{Blocked, Bounded, Disjoint, EqualLength, LoopFree, Waypoint};
    matches!(expected, Verdict::Unknown(reason) if reason.starts_with("the routes never settle"))
        && matches!((engine, found), (Engine::Graph | Engine::Auto, Verdict::Proved))
        && [Blocked, Bounded, Disjoint, EqualLength, LoopFree, Waypoint].contains(&question.policy)
}

/// `simulate` tries two orders of arrival, and `auto` looks for further stable states.
fn is_in_a_third_state(
    question: &Question,
    engine: Engine,
    expected: &Verdict,
    found: &Verdict,
) -> bool {
    let needs_order = match found {
        Verdict::Violated(found) => found.order.is_some(),
        Verdict::Unknown(reason) => reason.contains("the order in which routes arrive"),
        Verdict::Proved => false,
    };
    (engine, expected) == (Engine::Auto, &Verdict::Proved)
        && needs_order
        && !exceeds(question, found)
}

/// Its counterexample has failures that the assertion does not allow.
fn exceeds(question: &Question, verdict: &Verdict) -> bool {
    let Verdict::Violated(found) = verdict else { return false };
    found.failed_devices.len() > question.devices
        || question.links.is_some_and(|most| found.failed_links.len() > most)
}

/// Only `graph` may leave open what `simulate` decides, and none may decide what that leaves open.
fn agrees(engine: Engine, expected: &Verdict, found: &Verdict) -> bool {
    match (expected, found) {
        (_, Verdict::Unknown(reason)) if reason.contains("a bug in cfglint") => false,
        (Verdict::Unknown(_), Verdict::Unknown(_)) => true,
        (_, Verdict::Unknown(_)) => engine == Engine::Graph,
        _ => summary(expected) == summary(found),
    }
}

pub(crate) fn summary(verdict: &Verdict) -> String {
    match verdict {
        Verdict::Proved => "proved".into(),
        Verdict::Violated(found) => {
            format!("violated with {} down", found.failed_links.len() + found.failed_devices.len())
        }
        Verdict::Unknown(reason) => format!("unknown: {reason}"),
    }
}
