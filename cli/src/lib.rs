//! The `cfglint` command.

mod args;
mod baseline;
mod commands;
mod fix;
mod load;
mod render;

use std::ffi::OsString;
use std::process::ExitCode;
use std::{env, io};

use cfglint_analysis::UsageError;
use clap::Parser;

use args::{Cli, Command};

/// Why a command could not run.
enum Failure {
    Usage(UsageError),
    Output(io::Error),
}

impl Failure {
    fn new(message: String, help: Option<&str>) -> Failure {
        Failure::Usage(UsageError { message, help: help.map(str::to_owned) })
    }
}

impl From<UsageError> for Failure {
    fn from(error: UsageError) -> Failure {
        Failure::Usage(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        Failure::Output(error)
    }
}

/// Whether a command that ran found errors.
#[derive(Clone, Copy)]
struct Status {
    has_errors: bool,
}

/// In the first release these were paths, and scripts may still give them as such.
const LATER_COMMANDS: [&str; 6] = ["completions", "diff", "explain", "graph", "infer", "schema"];

/// This process's arguments, with `check` put before a later command's name that leads to configs.
fn words() -> Vec<OsString> {
    let words: Vec<_> = env::args_os().collect();
    if words.get(1).is_some_and(|word| LATER_COMMANDS.iter().any(|name| word == name)) {
        let as_check = [&words[..1], &["check".into()], &words[1..]].concat();
        if let Ok(Cli { command: Some(Command::Check(args)), .. }) = Cli::try_parse_from(&as_check)
            && load::finds_configs(&args.network)
        {
            return as_check;
        }
    }
    words
}

/// Runs the command with this process's arguments.
#[doc(hidden)]
pub fn main() -> ExitCode {
    let cli: Cli = match render::parse_arguments(words()) {
        Ok(cli) => cli,
        Err(status) => return status,
    };
    render::set_colour(cli.color);
    let result = match cli.command.unwrap_or(Command::Check(cli.check)) {
        Command::Check(args) => commands::check::run(&args),
        Command::Routes(args) => commands::routes::run(&args),
        Command::Trace(args) => commands::trace::run(&args),
        Command::Why(args) => commands::why::run(&args),
        Command::Diff(args) => commands::diff::run(&args),
        Command::Graph(args) => commands::graph::run(&args),
        Command::Infer(args) => commands::infer::run(&args),
        Command::Coverage(args) => commands::coverage::run(&args),
        Command::Explain(args) => commands::explain::run(&args),
        Command::Completions(args) => commands::completions::run(&args),
        Command::Schema => commands::schema::run(),
        Command::Server { .. } => commands::server::run(),
    };
    let error = match result {
        Ok(status) => return ExitCode::from(u8::from(status.has_errors)),
        Err(Failure::Usage(error)) => error,
        Err(Failure::Output(error)) => render::cannot_write(&error),
    };
    render::fail(&error)
}
