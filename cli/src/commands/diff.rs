use std::path::PathBuf;
use std::time::Duration;

use cfglint_analysis::{DiffOptions, Likeness};
use clap::Args;

use crate::args::{Format, SettingsArgs, seconds};
use crate::render::Diff;
use crate::{Failure, Status, load};

#[derive(Args)]
#[command(after_help = "Exit status: 0 alike, 1 a difference, 2 could not run or could not tell.")]
pub(crate) struct DiffArgs {
    /// The old version's folder, or its one file
    old: PathBuf,
    /// The new version's
    new: PathBuf,
    /// Compare with up to this many links down
    #[arg(long, value_name = "N|any", default_value = "1", value_parser = failures)]
    failures: Failures,
    /// The time allowed for trying failures
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    timeout: Duration,
    /// The form of the output
    #[arg(long, value_enum, default_value = "full")]
    format: Format,
    #[command(flatten)]
    settings: SettingsArgs,
}

/// `None` for any number.
#[derive(Clone, Copy)]
struct Failures(Option<usize>);

fn failures(text: &str) -> Result<Failures, &'static str> {
    let number = (text != "any").then(|| text.parse()).transpose();
    number.map(Failures).map_err(|_| "write a number of links, or `any`")
}

pub(crate) fn run(args: &DiffArgs) -> Result<Status, Failure> {
    let old = load::project(std::slice::from_ref(&args.old), &args.settings)?;
    let new = load::project(std::slice::from_ref(&args.new), &args.settings)?;
    let Failures(failures) = args.failures;
    let comparison = &old.diff(&new, DiffOptions { failures, timeout: args.timeout });
    super::caveats(&old, &[])?;
    super::caveats(&new, &[])?;
    Diff { comparison, failures, paths: [&args.old, &args.new] }.print(args.format)?;
    match comparison.likeness {
        Likeness::Unknown => {
            Err(Failure::new("could not tell whether the versions are alike".into(), None))
        }
        likeness => Ok(Status { has_errors: likeness == Likeness::Different }),
    }
}
