//! One file for each command.

pub(crate) mod check;
pub(crate) mod completions;
pub(crate) mod coverage;
pub(crate) mod diff;
pub(crate) mod explain;
pub(crate) mod graph;
pub(crate) mod infer;
pub(crate) mod routes;
pub(crate) mod schema;
pub(crate) mod server;
pub(crate) mod trace;
pub(crate) mod why;

use std::io;

use cfglint_analysis::{Diagnostic, Project, Severity};

use crate::Status;
use crate::render::{Terminal, count};

/// For a command that answers a question: says on standard error what may make the answer wrong.
fn caveats(project: &Project, more: &[Diagnostic]) -> io::Result<Status> {
    let all = project.input_diagnostics().iter().chain(more);
    let (notes, faults): (Vec<_>, Vec<_>) =
        all.partition(|found| found.rule.severity == Severity::Note);
    let mut terminal = Terminal::stderr(project);
    terminal.diagnostics(faults.iter().copied(), &[])?;
    if !notes.is_empty() {
        let devices = count(notes.len(), "device");
        terminal.line(&format!(
            "note: lines that cfglint does not model could affect {devices}; see `cfglint coverage`"
        ))?;
    }
    terminal.flush()?;
    Ok(Status { has_errors: faults.iter().any(|found| found.rule.severity == Severity::Error) })
}
