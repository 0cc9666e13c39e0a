//! Holds `modular` to the simulator's steps under random announcements, and its assertions to `smt`.

use std::fmt;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use cfglint_analysis::{CheckOptions, Engine, Outcome, Verdict};
use ipnet::IpNet;
use itertools::{Itertools, izip};
use rayon::prelude::*;

use super::worlds::Assumption;
use crate::Files;
use crate::network::lan;
use crate::random::Draft;

/// How many sets of announcements each network is simulated under.
const WORLDS: usize = 10;
/// Each announcement comes and goes at random until then.
const QUIET: u32 = 6;
/// Of the random promises that no announcement is needed to break, so many are checked.
const MOST_GUESSES: usize = 16;
const SMT_TIMEOUT: Duration = Duration::from_secs(2);

#[derive(Default)]
pub struct Tally {
    pub networks: usize,
    /// Interfaces that were inferred, and random ones that are proved, or that a simulation breaks.
    pub inferred: usize,
    pub proved: usize,
    pub broken: usize,
    /// Assertions that follow from the interfaces.
    pub implied: usize,
    pub faults: Vec<String>,
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Tally { networks, inferred, proved, broken, implied, faults } = self;
        faults.iter().try_for_each(|fault| writeln!(f, "{fault}"))?;
        write!(
            f,
            "{networks} networks: {inferred} inferred and {proved} random interfaces proved, {broken} broken in \
             simulation; {implied} assertions proved; {} faults",
            faults.len()
        )
    }
}

/// One network for each seed. Those with a fault are kept on disk.
pub fn compare_interfaces(seeds: Range<u64>) -> Tally {
    seeds.into_par_iter().map(trial).reduce(Tally::default, |a, b| Tally {
        networks: a.networks + b.networks,
        inferred: a.inferred + b.inferred,
        proved: a.proved + b.proved,
        broken: a.broken + b.broken,
        implied: a.implied + b.implied,
        faults: [a.faults, b.faults].concat(),
    })
}

struct Trial {
    seed: u64,
    draft: Draft,
    network: Files,
    assumptions: Vec<Assumption>,
    tally: Tally,
}

fn trial(seed: u64) -> Tally {
    let mut draft = Draft::exposed(seed);
    let (network, assumptions) = (draft.network.files(), draft.assumptions());
    let mut trial = Trial {
        seed,
        draft,
        network,
        assumptions,
        tally: Tally { networks: 1, ..Tally::default() },
    };
    let run = AssertUnwindSafe(|| {
        let family = trial.draft.family();
        let prefixes = [lan(trial.draft.target), trial.draft.subject()].map(|own| family.net(own));
        prefixes.into_iter().dedup().for_each(|prefix| trial.run(prefix));
    });
    if catch_unwind(run).is_err() {
        trial.report(&[], "it panicked");
    }
    trial.tally
}

impl Trial {
    fn files(&self, statements: &[String]) -> Files {
        self.network.asserting(
            statements.iter().cloned().chain(self.assumptions.iter().map(Assumption::to_string)),
        )
    }

    fn report(&mut self, statements: &[String], fault: &str) {
        let folder = self.files(statements).keep(self.seed);
        self.tally.faults.push(format!("seed {}, in {}\n  {fault}", self.seed, folder.display()));
    }

    fn check(&self, statements: &[String], engine: Engine, timeout: Duration) -> Vec<Outcome> {
        self.files(statements).project().check(CheckOptions { engine, timeout }).assertions
    }

    /// A promise, and what it says of the end of time.
    fn guess(&mut self, prefix: IpNet) -> (String, String) {
        let (draft, family) = (&mut self.draft, crate::network::Family::of(prefix));
        let (router, time, depth) = (draft.router(), draft.rng.u8(1..5), draft.rng.u8(..3));
        let (first, last) = (draft.predicate(family, 1), draft.predicate(family, depth));
        let (promise, last) = match draft.rng.u8(..8) {
            0..3 => (format!("always absent or ({last})"), format!("absent or ({last})")),
            3..5 => (format!("eventually {time} {last}"), last),
            5 => (format!("eventually distance + {} {last}", time - 1), last),
            6 => (format!("absent until {time} {last}"), last),
            _ => (format!("{first} until {time} {last}"), last),
        };
        let (one, range) = (draft.network.name(router), format!(" le {}", prefix.max_prefix_len()));
        let (devices, range) = (draft.pick([&one, &one, "r*"]), draft.pick(["", "", "", &range]));
        (
            format!("on {devices}: interface {prefix}{range}: {promise}"),
            format!("on {devices}: assert route {prefix}: {last}"),
        )
    }

    /// For each interface, a set of announcements under which the simulator's steps break it.
    fn simulate(
        &mut self,
        interfaces: &[String],
        prefix: IpNet,
    ) -> Vec<Option<(Vec<String>, String)>> {
        let mut found = vec![None; interfaces.len()];
        for _ in 0..WORLDS {
            let world = self
                .draft
                .world_for(prefix, &self.assumptions)
                .iter()
                .map(ToString::to_string)
                .collect_vec();
            let standing = (0..64)
                .map(|_| self.draft.rng.u8(..) | self.draft.pick([0, 0xff, 0xf0]))
                .collect_vec();
            let is_sent = |at: usize, time: u32| standing[at % 64] >> time.min(QUIET) & 1 == 1;
            let breaches = self
                .files(&[interfaces, &world].concat())
                .project()
                .simulate_interfaces(QUIET, &is_sent);
            for (found, (device, time)) in
                izip!(&mut found, breaches).filter_map(|(found, own)| Some((found, own?)))
            {
                found.get_or_insert((world.clone(), format!("on {device} at time {time}")));
            }
        }
        found
    }

    fn run(&mut self, prefix: IpNet) {
        let inferred =
            self.files(&[]).project().infer(prefix).map_or(String::new(), |own| own.text);
        let inferred =
            inferred.lines().filter(|line| line.starts_with("on ")).map(String::from).collect_vec();
        // Those that the quiet network keeps are the ones that could be proved by mistake.
        let guesses = (0..6 * MOST_GUESSES).map(|_| self.guess(prefix)).unique().collect_vec();
        let all = guesses.iter().map(|(promise, _)| promise.clone()).collect_vec();
        let quiet = self.files(&all).project().simulate_interfaces(0, &|_, _| false);
        let kept = izip!(0.., guesses, quiet).filter(|(at, _, breach)| breach.is_none() || *at < 2);
        let (guesses, mut assertions): (Vec<_>, Vec<_>) =
            kept.map(|(_, guess, _)| guess).take(MOST_GUESSES).unzip();
        let interfaces = [&inferred[..], &guesses].concat();
        assertions.extend(self.draft.routers().iter().map(|&own| {
            format!("on {}: assert route {prefix}: present", self.draft.network.name(own))
        }));
        assertions.extend((0..4).map(|_| {
            self.draft.about_routes().closed.replace("failures 1", "").replace("failures 2", "")
        }));
        let assertions = self.network.valid(assertions);

        let outcomes = self.check(
            &[&interfaces[..], &assertions].concat(),
            Engine::Modular,
            CheckOptions::DEFAULT.timeout,
        );
        let (of_interfaces, of_assertions) = outcomes.split_at(interfaces.len());
        for (at, (outcome, breach)) in
            izip!(of_interfaces, self.simulate(&interfaces, prefix)).enumerate()
        {
            let is_proved = outcome.verdict == Verdict::Proved;
            self.tally.inferred += usize::from(is_proved && at < inferred.len());
            self.tally.proved += usize::from(is_proved && at >= inferred.len());
            self.tally.broken += usize::from(breach.is_some());
            if let Some((world, place)) = breach.filter(|_| is_proved || at < inferred.len()) {
                self.report(
                    &[&interfaces[..], &world].concat(),
                    &format!("{}\n    is proved, and broken {place}", interfaces[at]),
                );
            }
        }
        if !self
            .check(&inferred, Engine::Modular, CheckOptions::DEFAULT.timeout)
            .iter()
            .all(|own| own.verdict == Verdict::Proved)
        {
            self.report(&inferred, "what was inferred does not check");
        }
        let implied =
            izip!(assertions, of_assertions).filter(|(_, own)| own.verdict == Verdict::Proved);
        let implied = implied.map(|(assertion, _)| assertion).collect_vec();
        self.tally.implied += implied.len();
        for (assertion, outcome) in izip!(&implied, self.check(&implied, Engine::Smt, SMT_TIMEOUT))
        {
            if matches!(outcome.verdict, Verdict::Violated(_)) {
                let statements = [&interfaces[..], std::slice::from_ref(assertion)].concat();
                self.report(
                    &statements,
                    &format!("{assertion}\n    is proved, and `smt` finds it violated"),
                );
            }
        }
    }
}
