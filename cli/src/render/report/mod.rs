//! What `check` prints, in each of its forms.

mod concise;
pub(super) mod counterexample;
mod finding;
mod github;
mod gitlab;
mod json;
mod junit;
mod sarif;

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use cfglint_analysis::{Checked, Project, Severity};
use clap::ValueEnum;
use itertools::Itertools;

use super::{Places, Terminal, count};
use finding::Finding;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum ReportFormat {
    /// For people, with the lines quoted
    Full,
    /// One line for each finding
    Concise,
    /// For programs
    Json,
    /// SARIF 2.1.0, for code scanning
    Sarif,
    /// Annotations in GitHub Actions
    Github,
    /// A GitLab Code Quality report
    Gitlab,
    /// JUnit XML, with each assertion as a test
    Junit,
}

pub(crate) struct Report<'a> {
    pub project: &'a Project,
    pub checked: &'a Checked,
    /// Those of the command line.
    pub paths: &'a [PathBuf],
    /// Sentences to follow the summary.
    pub remarks: &'a [String],
}

impl Report<'_> {
    pub fn print(&self, format: ReportFormat) -> io::Result<()> {
        let Report { project, checked, .. } = *self;
        let places = Places::new(project.files());
        let findings = || Finding::all(self, &places);
        match format {
            ReportFormat::Full => {
                Terminal::stdout(project).diagnostics(&checked.diagnostics, self.paths)
            }
            ReportFormat::Concise => concise::print(&places, &checked.diagnostics),
            ReportFormat::Json => json::print(project, &places, checked),
            ReportFormat::Sarif => sarif::print(&places, &findings()),
            ReportFormat::Github => github::print(&findings()),
            ReportFormat::Gitlab => gitlab::print(&findings()),
            ReportFormat::Junit => junit::print(&places, &findings(), &checked.assertions),
        }?;
        // What a program reads holds nothing but the findings.
        let summary = summary(project.device_count(), checked);
        let (mut terminal, closing) = match format {
            ReportFormat::Full => (Terminal::stdout(project), [pointer(checked), Some(summary)]),
            ReportFormat::Concise if io::stdout().is_terminal() => {
                (Terminal::stdout(project), [None, Some(summary)])
            }
            _ => (Terminal::stderr(project), [None, None]),
        };
        closing.iter().flatten().chain(self.remarks).try_for_each(|line| terminal.line(line))?;
        terminal.flush()
    }
}

/// Leads to the page of the commonest rule. A verdict tells its own story, and a note can wait.
fn pointer(checked: &Checked) -> Option<String> {
    let rules = checked.diagnostics.iter().map(|found| found.rule);
    let rules = rules.filter(|rule| rule.severity > Severity::Note && !rule.is_verdict());
    let counts = rules.counts_by(|rule| rule.name);
    let (name, _) = counts.into_iter().max_by_key(|&(name, count)| (count, name))?;
    Some(format!("Each rule has a page with examples: try `cfglint explain {name}`."))
}

fn with_severity(checked: &Checked, severity: Severity) -> usize {
    checked.diagnostics.iter().filter(|found| found.rule.severity == severity).count()
}

/// `Checked 4 devices: 1 error. 3 assertions: 2 proved, 1 violated.`
fn summary(devices: usize, checked: &Checked) -> String {
    let mut findings =
        [Severity::Error, Severity::Warning].into_iter().filter_map(
            |severity| match with_severity(checked, severity) {
                0 if severity == Severity::Error => Some("no errors".to_owned()),
                0 => None,
                number => Some(count(number, severity.name())),
            },
        );
    let counts = checked.assertions.iter().counts_by(|outcome| match outcome.is_skipped() {
        true => "not checked",
        false => outcome.verdict.name(),
    });
    let mut verdicts = ["proved", "violated", "unknown", "not checked"]
        .into_iter()
        .filter_map(|name| Some(format!("{} {name}", counts.get(name)?)));
    let assertions = match checked.assertions.len() {
        0 => "No assertions".to_owned(),
        total => format!("{}: {}", count(total, "assertion"), verdicts.join(", ")),
    };
    format!("Checked {}: {}. {assertions}.", count(devices, "device"), findings.join(", "))
}
