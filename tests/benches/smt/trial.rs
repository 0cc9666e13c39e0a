//! One measurement, and the check of its verdict.

use std::io;
use std::path::PathBuf;
use std::sync::mpsc::channel;
use std::time::{Duration, Instant};

use cfglint_analysis::{Abstraction, CheckOptions, Engine, Verdict};
use cfglint_tests::network::Network;

pub struct Bench {
    pub limit: Duration,
    /// Networks are written here, and not timed.
    pub folder: Option<PathBuf>,
}

pub struct Trial<'a> {
    pub name: String,
    pub network: &'a Network,
    pub assertions: Vec<String>,
    /// Otherwise one of the assertions, at least, is false.
    pub holds: bool,
}

impl Bench {
    pub fn say(&self, line: String) {
        if self.folder.is_none() {
            println!("{line}");
        }
    }

    /// The time for all its assertions, with their simulations and replays. Reading the configs is
    /// left out. It is an error if the verdict is not the right one.
    pub fn time(&self, trial: &Trial) -> io::Result<Duration> {
        let late = || io::Error::other(format!("{}: the time limit ran out", trial.name));
        self.time_from(trial, Abstraction::AnyRoute)?.ok_or_else(late)
    }

    /// The same, with the engine starting on this rung. `None` if it runs out of time.
    pub fn time_from(&self, trial: &Trial, rung: Abstraction) -> io::Result<Option<Duration>> {
        let files = trial.network.files().asserting(&trial.assertions);
        if let Some(folder) = &self.folder {
            return files.write(&folder.join(&trial.name)).map(|()| Some(Duration::ZERO));
        }
        let options = CheckOptions { engine: Engine::Smt, timeout: self.limit };
        let (project, (sender, verdicts), started) = (files.project(), channel(), Instant::now());
        project.decide_from(options, rung, |outcome| _ = sender.send(outcome.verdict));
        let time = started.elapsed();
        let worst = verdicts.try_iter().max_by_key(|verdict| match verdict {
            Verdict::Proved => 0,
            Verdict::Violated(_) => 1,
            Verdict::Unknown(_) => 2,
        });
        let fault = match worst {
            Some(Verdict::Proved) if trial.holds => return Ok(Some(time)),
            Some(Verdict::Violated(_)) if !trial.holds => return Ok(Some(time)),
            Some(Verdict::Unknown(_)) if time >= self.limit => return Ok(None),
            Some(Verdict::Unknown(reason)) => format!("it is unknown: {reason}"),
            Some(wrong) => format!("it should not be {}", wrong.name()),
            None => "nothing was asked".into(),
        };
        Err(io::Error::other(format!("{}: {fault}", trial.name)))
    }
}

pub fn seconds(time: Duration) -> String {
    format!("{:.3} s", time.as_secs_f64())
}
