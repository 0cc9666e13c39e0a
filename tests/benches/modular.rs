//! Times the `modular` engine on the fat trees of Timepiece's section 6: `./dev bench-modular`.

use std::io;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use cfglint_analysis::{
    Abstraction, Cancel, CheckOptions, Engine, InterfaceCache, Outcome, Project, ReadFile,
    SourceFile, Verdict,
};
use cfglint_parser::FileId;
use cfglint_tests::fabric::{Benchmark, Fabric};
use clap::{Parser, ValueEnum};
use itertools::{Itertools, iproduct};
use rayon::prelude::*;

const EDITS: usize = 21;

/// Times the `modular` engine from text to verdicts, and fails if a verdict is wrong
#[derive(Parser)]
#[command(bin_name = "./dev bench-modular")]
struct Options {
    #[arg(long, value_delimiter = ',', default_value = "proofs,smt,edits")]
    parts: Vec<Part>,
    /// Only these benchmarks
    #[arg(long, value_delimiter = ',', default_value = "SpReach,ApReach,SpLen,Vf,Hijack", value_parser = benchmark)]
    only: Vec<Benchmark>,
    /// The size of the fat trees for `proofs`, and the largest for `smt`
    #[arg(long, default_value_t = 60, value_parser = pods)]
    pods: usize,
    /// Their size for `edits`
    #[arg(long, default_value_t = 20, value_parser = pods)]
    edited_pods: usize,
    /// Give the core one AS, and each pod's aggregation routers one
    #[arg(long)]
    shared_ases: bool,
    /// The seconds that `smt` may take for one fat tree
    #[arg(long, default_value_t = 30)]
    limit: u64,
    /// Time nothing, but write each network of `proofs` into this folder
    #[arg(long)]
    write: Option<PathBuf>,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Part {
    /// Each benchmark as it is, and with a bug
    Proofs,
    /// Against the exact encoding of the whole network, at the largest size that that finishes
    Smt,
    /// The check after an edit to one router's policy
    Edits,
}

fn pods(text: &str) -> Result<usize, &'static str> {
    let is_valid = |pods: &usize| (4..=128).contains(pods) && pods.is_multiple_of(4);
    text.parse().ok().filter(is_valid).ok_or("it must be a multiple of 4, up to 128")
}

fn benchmark(text: &str) -> Result<Benchmark, &'static str> {
    Benchmark::ALL
        .into_iter()
        .find(|own| format!("{own:?}") == text)
        .ok_or("there is no such benchmark")
}

fn decide(project: &Project, cache: &InterfaceCache) -> Vec<Outcome> {
    let (options, all) = (
        CheckOptions { engine: Engine::Modular, timeout: Duration::from_secs(600) },
        Mutex::new(Vec::new()),
    );
    project.decide_with(options, cache, |outcome| {
        all.lock().expect("no thread has panicked").push(outcome)
    });
    all.into_inner().expect("no thread has panicked")
}

/// All are proved, or with a bug the culprit alone is blamed.
fn confirm(fabric: &Fabric, outcomes: &[Outcome]) -> io::Result<()> {
    let blamed = outcomes.iter().filter(|own| matches!(own.verdict, Verdict::Violated(_)));
    let blamed = blamed.map(|own| (own.device.clone(), own.remarks.len())).dedup().collect_vec();
    let is_right = match fabric.has_bug {
        true => blamed == [(Some(fabric.culprit()), 0)],
        false => !outcomes.is_empty() && outcomes.iter().all(|own| own.verdict == Verdict::Proved),
    };
    let first = outcomes.iter().find_map(|own| own.diagnostic.as_ref()).map(|own| &own.message);
    if is_right {
        Ok(())
    } else {
        Err(io::Error::other(format!("{:?} has a wrong verdict: {first:?}", fabric.benchmark)))
    }
}

/// With the number of questions that the solver was put.
fn time(fabric: &Fabric) -> io::Result<(Duration, usize)> {
    let (files, cache, started) = (fabric.files(), InterfaceCache::default(), Instant::now());
    let project = files.project();
    let outcomes = decide(&project, &cache);
    let time = started.elapsed();
    confirm(fabric, &outcomes).map(|()| (time, cache.questions()))
}

/// `None` if it takes longer than `limit`.
fn time_smt(fabric: &Fabric, limit: Duration) -> io::Result<Option<Duration>> {
    let (files, started) = (fabric.configs().asserting(fabric.assertions()), Instant::now());
    let (read, cancel) =
        (files.sources().par_iter().enumerate().map(read).collect(), Cancel::default());
    let (project, verdicts) = (Project::join(read, cancel.clone()), Mutex::new(Vec::new()));
    let options = CheckOptions { engine: Engine::Smt, timeout: limit };
    // Each assertion has the whole limit, so it takes a cancellation to hold all to it.
    let decided = |outcome: Outcome| {
        verdicts.lock().expect("no thread has panicked").push(outcome);
        if started.elapsed() > limit {
            cancel.set();
        }
    };
    let run =
        std::panic::AssertUnwindSafe(|| project.decide_from(options, Abstraction::Exact, decided));
    let (result, time) = (std::panic::catch_unwind(run), started.elapsed());
    if time > limit {
        return Ok(None);
    }
    result.map_err(|_| io::Error::other("`smt` panicked"))?;
    confirm(fabric, &verdicts.into_inner().expect("no thread has panicked")).map(|()| Some(time))
}

fn read((id, file): (usize, &SourceFile)) -> ReadFile {
    ReadFile::new(FileId(id as u32), file.clone())
}

/// As the server does it: one file is read again, and all are joined and checked. Each edit gives another
/// router an import policy that no earlier check has met.
fn time_edits(fabric: &Fabric) -> io::Result<Vec<Duration>> {
    let (sources, cache) = (fabric.files().sources(), InterfaceCache::default());
    let all: Vec<_> = sources.par_iter().enumerate().map(read).collect();
    confirm(fabric, &decide(&Project::join(all.clone(), Cancel::default()), &cache))?;
    let each = (0..EDITS).map(|edit| {
        let at = edit * (sources.len() - 1) / EDITS;
        let text = &sources[at].text;
        let neighbor = text
            .split(" remote-as")
            .next()
            .and_then(|own| own.rsplit('\n').next())
            .unwrap_or_default();
        let (front, back) = text.split_at(
            text.find(" remote-as")
                .and_then(|at| Some(at + text[at..].find('\n')? + 1))
                .unwrap_or(0),
        );
        let text = format!(
            "{front}{neighbor} route-map NEW in\n{back}route-map NEW permit 10\n set metric {}\n",
            edit + 1
        );
        let (edited, started) =
            (SourceFile { text: Arc::new(text), ..sources[at].clone() }, Instant::now());
        let files = all
            .par_iter()
            .enumerate()
            .map(|(id, own)| if id == at { read((id, &edited)) } else { own.clone() });
        let project = Project::join(files.collect(), Cancel::default());
        let outcomes = decide(&project, &cache);
        let time = started.elapsed();
        confirm(fabric, &outcomes).map(|()| time)
    });
    each.process_results(|times| times.sorted().collect())
}

fn run(options: &Options) -> io::Result<()> {
    let (shares_ases, limit) = (options.shared_ases, Duration::from_secs(options.limit));
    let fabric = |benchmark, pods| Fabric { benchmark, pods, shares_ases, has_bug: false };
    if let Some(folder) = &options.write {
        return iproduct!(&options.only, [false, true]).try_for_each(|(&benchmark, has_bug)| {
            let name =
                format!("{benchmark:?}-{}{}", options.pods, if has_bug { "-bug" } else { "" });
            Fabric { has_bug, ..fabric(benchmark, options.pods) }.files().write(&folder.join(name))
        });
    }
    for (part, &benchmark) in iproduct!(&options.parts, &options.only) {
        let said = match part {
            Part::Proofs => {
                let sound = fabric(benchmark, options.pods);
                let ((proof, questions), (bug, _)) =
                    (time(&sound)?, time(&Fabric { has_bug: true, ..sound })?);
                format!(
                    "{} routers: proved in {proof:.2?} by {questions} questions; the bug found in {bug:.2?}",
                    sound.routers()
                )
            }
            Part::Smt => {
                let sizes = (4..=options.pods).step_by(4).map(|pods| fabric(benchmark, pods));
                let times = sizes
                    .map(|own| Ok::<_, io::Error>(time_smt(&own, limit)?.map(|time| (own, time))));
                let last = times.process_results(|times| times.while_some().last())?;
                let (largest, exact) =
                    last.ok_or_else(|| io::Error::other("`smt` finishes no size"))?;
                let (own, _) = time(&largest)?;
                let gain = exact.div_duration_f64(own);
                format!(
                    "{} routers: `smt` {exact:.2?}, `modular` {own:.2?}, {gain:.0} times as fast",
                    largest.routers()
                )
            }
            Part::Edits => {
                let edited = fabric(benchmark, options.edited_pods);
                let times = time_edits(&edited)?;
                format!(
                    "{} routers: after an edit, median {:.0?}, slowest {:.0?}",
                    edited.routers(),
                    times[EDITS / 2],
                    times[EDITS - 1]
                )
            }
        };
        println!("{:8} {said}", format!("{benchmark:?}"));
    }
    Ok(())
}

fn main() -> ExitCode {
    let result = run(&Options::parse()).inspect_err(|error| eprintln!("error: {error}"));
    ExitCode::from(u8::from(result.is_err()))
}
