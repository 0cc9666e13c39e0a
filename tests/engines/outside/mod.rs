//! Holds `smt` to what `simulate` finds under random announcements.

mod claims;
mod interfaces;
mod portraits;
mod summary;
mod worlds;

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use cfglint_analysis::{CheckOptions, Counterexample, Engine, Outcome, Project, Verdict};
use itertools::{Itertools, izip};
use rayon::prelude::*;

use self::claims::Claim;
pub use self::claims::Kind;
pub use self::interfaces::compare_interfaces;
pub use self::summary::Summary;
use self::worlds::{Assumption, Sent};
use crate::Files;
use crate::compare::summary;
use crate::questions::Asker;
use crate::random::Draft;

/// How many sets of announcements each assertion is simulated under.
const WORLDS: usize = 12;
/// How many routes that are there are asserted not to be.
const DENIALS: usize = 8;
/// A packet assertion has about this many scenarios at most.
const SCENARIOS: usize = 16;
/// Running out of it is no fault, and a few proofs about packets would take most of the time.
const TIMEOUT: Duration = Duration::from_secs(3);

/// How a verdict says that it differs between stable states.
const RACE: &str = "the order in which routes arrive";

/// One network for each seed. Those with a fault are kept on disk.
pub fn compare(seeds: Range<u64>) -> Summary {
    seeds.into_par_iter().map(trial).reduce(Summary::default, Summary::merge)
}

struct Trial {
    seed: u64,
    draft: Draft,
    network: Files,
    assumptions: Vec<Assumption>,
    /// What was last put to an engine.
    asked: Files,
    summary: Summary,
}

fn trial(seed: u64) -> Summary {
    let mut draft = Draft::exposed(seed);
    let (network, assumptions) = (draft.network.files(), draft.assumptions());
    let (asked, summary) = (network.clone(), Summary::of_network(&draft.features));
    let mut trial = Trial { seed, draft, network, assumptions, asked, summary };
    let run = AssertUnwindSafe(|| {
        trial.with_given_announcements();
        trial.with_any_announcements();
        trial.with_denials();
    });
    if catch_unwind(run).is_err() {
        trial.report(&trial.asked.clone(), "it panicked");
    }
    trial.summary
}

fn failures(found: &Counterexample) -> usize {
    found.failed_links.len() + found.failed_devices.len()
}

/// What simulation says of an assertion, under one set of announcements.
#[derive(Debug)]
enum Simulated {
    /// With this many failures, and no fewer.
    Violated(usize),
    /// It is violated in one order of arrival only.
    Raced,
    NotBroken,
}

impl Simulated {
    fn of((Outcome { verdict, .. }, claim): (Outcome, &Claim)) -> Simulated {
        // Over paths that tie but for their age, the simulator sends traffic both ways at once.
        let compares_branches =
            ["consistent", "disjoint"].iter().any(|it| claim.closed.contains(it));
        match verdict {
            Verdict::Unknown(_) if compares_branches => Simulated::NotBroken,
            Verdict::Violated(found) => Simulated::Violated(failures(&found)),
            Verdict::Unknown(reason) if reason.contains(RACE) => Simulated::Raced,
            Verdict::Unknown(_) | Verdict::Proved => Simulated::NotBroken,
        }
    }

    fn is_broken(&self) -> bool {
        !matches!(self, Simulated::NotBroken)
    }
}

/// Why `found` cannot be right, if `simulated` is so for announcements that it covers.
fn contradiction(simulated: &Simulated, found: &Verdict) -> Option<String> {
    let is_wrong = match (simulated, found) {
        (_, Verdict::Proved) => simulated.is_broken(),
        (&Simulated::Violated(fewest), Verdict::Violated(found)) => fewest < failures(found),
        (_, Verdict::Unknown(reason)) => reason.contains("a bug in cfglint"),
        _ => false,
    };
    is_wrong.then(|| format!("simulate: {simulated:?}\n    smt: {}", summary(found)))
}

impl Trial {
    fn files(&self, announcements: &[String], assertions: &[String]) -> Files {
        let assumptions = self.assumptions.iter().map(Assumption::to_string).collect_vec();
        self.network.asserting([assertions, &assumptions, announcements].concat())
    }

    fn ask(&mut self, announcements: &[String], assertions: &[String]) -> Project {
        self.asked = self.files(announcements, assertions);
        let project = self.asked.project();
        assert_eq!(project.assertion_count(), assertions.len(), "each has one verdict");
        project
    }

    /// Those of `claims` that are about routes must come first.
    fn simulate(&mut self, announcements: &[String], claims: &[Claim]) -> Vec<Simulated> {
        let assertions = claims.iter().map(|claim| claim.closed.clone()).collect_vec();
        let (project, started) = (self.ask(announcements, &assertions), Instant::now());
        let routes = project.simulate_route_assertions().into_iter();
        let options = CheckOptions { engine: Engine::Simulate, timeout: TIMEOUT };
        let packets = project.check(options).assertions.into_iter().zip(claims).skip(routes.len());
        *self.summary.times.entry("simulate").or_default() += started.elapsed();
        let routes = routes.map(|fewest| fewest.map_or(Simulated::NotBroken, Simulated::Violated));
        routes.chain(packets.map(Simulated::of)).collect()
    }

    fn solve(&mut self, announcements: &[String], claims: &[Claim]) -> Vec<Outcome> {
        let assertions = claims.iter().map(Claim::to_string).collect_vec();
        let (project, started) = (self.ask(announcements, &assertions), Instant::now());
        let options = CheckOptions { engine: Engine::Smt, timeout: TIMEOUT };
        let outcomes = project.check(options).assertions;
        *self.summary.times.entry("smt").or_default() += started.elapsed();
        for (claim, Outcome { verdict, .. }) in izip!(claims, &outcomes) {
            let alone = self.files(announcements, &[claim.to_string()]);
            self.summary.count(claim.kind, verdict, (self.seed, alone));
        }
        outcomes
    }

    fn report(&mut self, files: &Files, fault: &str) {
        let (seed, features) = (self.seed, self.draft.features.join(", "));
        let folder = files.keep(seed);
        self.summary
            .faults
            .push(format!("seed {seed} ({features}), in {}\n  {fault}", folder.display()));
    }

    fn blame(&mut self, claim: &Claim, announcements: &[String], fault: &str) {
        let files = self.files(announcements, &[claim.to_string()]);
        self.report(&files, &format!("{claim}\n    {fault}"));
    }

    fn world(&mut self) -> Vec<String> {
        self.draft.world(&self.assumptions).iter().map(Sent::to_string).collect()
    }

    fn about_packets(&mut self, kind: Kind) -> Vec<Claim> {
        let project = &self.network.project();
        let questions = Asker { draft: &mut self.draft, project }.questions(SCENARIOS);
        let questions = self.draft.rng.choose_multiple(self.network.valid(questions), 5);
        let mut claims = questions.iter().map(|own| Claim::about_packets(kind, own)).collect_vec();
        if self.draft.network.routers[0].has_ipv6 {
            claims.extend([(); 2].map(|()| self.draft.about_ipv6_packets(kind)));
        }
        claims
    }

    fn with_given_announcements(&mut self) {
        let (claims, world) = (self.about_packets(Kind::Packets), self.world());
        let (simulated, solved) = (self.simulate(&world, &claims), self.solve(&world, &claims));
        for (claim, simulated, found) in izip!(&claims, &simulated, &solved) {
            if let Some(fault) = contradiction(simulated, &found.verdict) {
                self.blame(claim, &world, &fault);
            } else if matches!(found.verdict, Verdict::Violated(_)) {
                self.expect_violation(claim, &world, found, simulated);
            }
        }
    }

    fn with_any_announcements(&mut self) {
        let about_routes = (0..24).map(|_| self.draft.about_routes());
        let about_routes = about_routes.unique_by(Claim::to_string).collect();
        let claims =
            [self.network.valid(about_routes), self.about_packets(Kind::AnyAnnouncements)].concat();
        let worlds = (1..WORLDS).map(|_| self.world()).chain([Vec::new()]).collect_vec();
        let simulated = worlds.iter().map(|world| self.simulate(world, &claims)).collect_vec();

        // Those that are easy to break tell little.
        let breaches = |&at: &usize| simulated.iter().filter(|all| all[at].is_broken()).count();
        let (unbroken, broken): (Vec<_>, Vec<_>) =
            (0..claims.len()).partition(|at| breaches(at) == 0);
        let rarely_broken = broken.into_iter().sorted_by_key(breaches).take(6);
        let chosen = unbroken.into_iter().rev().take(8).chain(rarely_broken).collect_vec();
        let solved = self.solve(&[], &chosen.iter().map(|&at| claims[at].clone()).collect_vec());
        for (at, found) in izip!(chosen, &solved) {
            let fault = |(world, all): (_, &Vec<_>)| {
                Some((world, contradiction(&all[at], &found.verdict)?))
            };
            if let Some((world, fault)) = worlds.iter().zip(&simulated).find_map(fault) {
                self.blame(&claims[at], world, &fault);
            } else if let Verdict::Violated(counterexample) = &found.verdict {
                self.reproduce(&claims[at], found, counterexample);
            }
        }
    }

    fn with_denials(&mut self) {
        for _ in 0..DENIALS {
            let world = self.draft.world(&self.assumptions);
            let Some(claim) = self.draft.deny_a_route(&world) else { continue };
            let (world, claims) = (world.iter().map(Sent::to_string).collect_vec(), [claim]);
            let (simulated, solved) = (self.simulate(&world, &claims), self.solve(&[], &claims));
            if let Some(fault) = contradiction(&simulated[0], &solved[0].verdict) {
                self.blame(&claims[0], &world, &fault);
            } else if let Verdict::Violated(counterexample) = &solved[0].verdict {
                self.reproduce(&claims[0], &solved[0], counterexample);
            }
        }
    }

    fn reproduce(&mut self, claim: &Claim, found: &Outcome, counterexample: &Counterexample) {
        let all = [Some(counterexample), counterexample.other.as_deref()].into_iter().flatten();
        let sent =
            all.flat_map(|one| &one.announcements).unique_by(|own| &own.statement).collect_vec();
        let world = sent.iter().map(|own| own.statement.clone()).collect_vec();
        if !sent
            .iter()
            .cartesian_product(&self.assumptions)
            .all(|(&own, rule)| rule.allows(&own.into()))
        {
            return self.blame(claim, &world, "smt: violated, by what an `assume` rules out");
        }
        let simulated = self.simulate(&world, std::slice::from_ref(claim)).remove(0);
        self.expect_violation(claim, &world, found, &simulated);
    }

    /// `simulate` may miss only a stable state that the counterexample says is one of several.
    fn expect_violation(
        &mut self,
        claim: &Claim,
        world: &[String],
        found: &Outcome,
        simulated: &Simulated,
    ) {
        let mut notes = found.diagnostic.iter().flat_map(|diagnostic| &diagnostic.notes);
        if matches!(simulated, Simulated::Violated(_)) {
            self.summary.reproduced += 1;
        } else if notes.any(|note| note.starts_with("order: ")) {
            self.summary.raced += 1;
        } else {
            let fault =
                format!("smt: violated\n    simulate, with its announcements: {simulated:?}");
            self.blame(claim, world, &fault);
        }
    }
}
