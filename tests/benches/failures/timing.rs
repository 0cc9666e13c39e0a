//! The measurements on one network.

use std::io;
use std::path::Path;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use cfglint_analysis::{CheckOptions, Engine, Outcome, Verdict};
use cfglint_tests::{Files, Policy, subsets};
use itertools::Itertools;

/// For one assertion at `failures any`, and at `failures 3`.
const TIMEOUTS: [Duration; 2] = [Duration::from_millis(500), Duration::from_secs(5)];

pub struct Subject {
    pub files: Files,
    pub links: usize,
    /// Without their failures.
    pub assertions: Vec<(Policy, Vec<String>)>,
}

struct Timed {
    verdict: Verdict,
    time: Duration,
}

fn with_failures(assertions: &[String], failures: &str) -> Vec<String> {
    assertions.iter().map(|assertion| format!("{assertion} failures {failures}")).collect()
}

fn median(times: impl Iterator<Item = Duration>) -> Option<Duration> {
    let times = times.sorted().collect_vec();
    times.get(times.len() / 2).copied()
}

fn milliseconds(time: Option<Duration>) -> String {
    time.map_or("-".into(), |time| format!("{:.2} ms", time.as_secs_f64() * 1e3))
}

impl Subject {
    pub fn write(&self, folder: &Path) -> io::Result<()> {
        let all = self.assertions.iter().flat_map(|(_, all)| with_failures(all, "any"));
        self.files.asserting(all).write(folder)
    }

    /// The time of what all assertions share, which is the simulation with all links up. Then each
    /// one's own, with the replay of its counterexample. Reading the configs is in neither.
    fn decide(&self, assertions: &[String], options: CheckOptions) -> (Duration, Vec<Timed>) {
        let (project, clock) =
            (self.files.asserting(assertions).project(), Mutex::new(Instant::now()));
        let lap = || std::mem::replace(&mut *clock.lock().unwrap(), Instant::now()).elapsed();
        let (mut setup, all) = (Duration::ZERO, Mutex::new(Vec::new()));
        let decided =
            |Outcome { verdict, .. }| all.lock().unwrap().push(Timed { verdict, time: lap() });
        project.decide_in_turn(options, || setup = lap(), decided);
        (setup, all.into_inner().unwrap())
    }

    pub fn time_any_failures(&self) {
        let options = CheckOptions { engine: Engine::Auto, timeout: TIMEOUTS[0] };
        let verdicts = ["proved", "violated", "unknown"];
        println!("  {:14}{:>12}{:>18}", "failures any", "median", verdicts.iter().format(""));
        let mut setups = Vec::new();
        for (policy, assertions) in &self.assertions {
            let (setup, all) = self.decide(&with_failures(assertions, "any"), options);
            let cells = verdicts.map(|verdict| {
                let times = all.iter().filter(|one| one.verdict.name() == verdict);
                let times = times.map(|one| one.time);
                format!("{} in {:>9}", times.clone().count(), milliseconds(median(times)))
            });
            let overall = milliseconds(median(all.iter().map(|one| one.time)));
            println!("  {:14}{overall:>12}{:>18}", policy.name(), cells.iter().format(""));
            setups.push(setup);
        }
        println!("  once for all assertions: {}", milliseconds(median(setups.into_iter())));
    }

    /// On the first assertion of each policy that holds. These times include the shared work.
    pub fn time_three_failures(&self) {
        let whole = |assertion: &String, failures, engine, timeout| {
            let assertion = with_failures(std::slice::from_ref(assertion), failures);
            let project = self.files.asserting(assertion).project();
            let started = Instant::now();
            let verdict =
                project.check(CheckOptions { engine, timeout }).assertions.remove(0).verdict;
            (verdict == Verdict::Proved).then(|| started.elapsed())
        };
        let ([few, many], mut simulated) = ([1, 3].map(|most| subsets(self.links, most)), None);
        let engines = [Engine::Auto, Engine::Scenarios];
        println!("  {:14}{:>27}", "failures 3", engines.map(Engine::name).iter().format(""));
        for (policy, assertions) in &self.assertions {
            let options = CheckOptions { engine: Engine::Auto, timeout: TIMEOUTS[0] };
            let (_, all) = self.decide(&with_failures(assertions, "3"), options);
            let is_named = |name| all.iter().position(|one| one.verdict.name() == name);
            let Some(index) = is_named("proved").or(is_named("unknown")) else {
                println!("  {:14}{:>27}", policy.name(), "none holds");
                continue;
            };
            let assertion = &assertions[index];
            simulated =
                simulated.or_else(|| whole(assertion, "1", Engine::Simulate, Duration::MAX));
            let cells = engines.map(|engine| {
                match (whole(assertion, "3", engine, TIMEOUTS[1]), simulated) {
                    (Some(time), Some(simulated)) => {
                        let ratio = simulated.div_duration_f64(time) * many as f64 / few as f64;
                        format!("{} = {ratio:>9.0}x", milliseconds(Some(time)))
                    }
                    _ => "not proved".into(),
                }
            });
            println!("  {:14}{:>27}", policy.name(), cells.iter().format(""));
        }
        if let Some(time) = simulated {
            let estimate = time.mul_f64(many as f64 / few as f64);
            println!("  simulate: {time:.2?} for the {few} scenarios of `failures 1`,");
            println!("  so about {estimate:.0?} for the {many} of `failures 3`");
        }
    }
}
