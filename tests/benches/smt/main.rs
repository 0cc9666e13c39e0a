//! Times the `smt` engine on the networks of ACORN's section 6: `./dev bench-smt FOLDER`.

mod fabrics;
mod trial;
mod zoo;

use std::io;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::{Parser, ValueEnum};

use crate::trial::Bench;

/// Times the `smt` engine on wide-area networks and fat trees, and fails if a verdict is wrong
#[derive(Parser)]
#[command(bin_name = "./dev bench-smt")]
struct Options {
    /// Each NAME.tsv in it with the columns `a`, `b` and `a_is` is a network of ASes
    folder: PathBuf,
    #[arg(long, value_delimiter = ',', default_value = "zoo,fat-trees")]
    parts: Vec<Part>,
    /// Have each AS of a wide-area network announce a prefix, and not only the destination
    #[arg(long)]
    every_prefix: bool,
    /// The sizes of the fat trees
    #[arg(long, value_delimiter = ',', default_value = "4,8,12,16", value_parser = pods)]
    pods: Vec<usize>,
    /// The seconds that one assertion may take
    #[arg(long, default_value_t = 20)]
    limit: u64,
    /// Time nothing, but write each network and its assertions into this folder
    #[arg(long)]
    write: Option<PathBuf>,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Part {
    /// Reachability and no-transit under Gao and Rexford's policies
    Zoo,
    /// The abstraction against the exact encoding
    FatTrees,
}

fn pods(text: &str) -> Result<usize, &'static str> {
    let is_valid = |pods: &usize| (2..=64).contains(pods) && pods.is_multiple_of(2);
    text.parse().ok().filter(is_valid).ok_or("it must be an even number from 2 to 64")
}

fn run(options: Options) -> io::Result<()> {
    let bench = Bench { limit: Duration::from_secs(options.limit), folder: options.write };
    options.parts.iter().try_for_each(|part| match part {
        Part::Zoo => zoo::run(&bench, &options.folder, options.every_prefix),
        Part::FatTrees => fabrics::run(&bench, &options.pods),
    })
}

fn main() -> ExitCode {
    let result = run(Options::parse()).inspect_err(|error| eprintln!("error: {error}"));
    ExitCode::from(u8::from(result.is_err()))
}
