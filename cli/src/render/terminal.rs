//! Findings in rustc's style.

use std::io::{self, Write};
use std::path::PathBuf;

use cfglint_analysis::{Diagnostic, Explanation, Label, Project, Severity, SourceFile};
use cfglint_parser::FileId;
use codespan_reporting::diagnostic::{self as codespan, LabelStyle};
use codespan_reporting::{files, term};
use itertools::Itertools;

use super::{Output, Places, printable};

pub(crate) struct Terminal<'a> {
    pub places: Places<'a>,
    out: Output,
}

fn label(style: LabelStyle, label: &Label) -> codespan::Label<FileId> {
    codespan::Label::new(style, label.span.file, label.span.range())
        .with_message(printable(&label.message))
}

fn heading(severity: Severity) -> codespan::Diagnostic<FileId> {
    codespan::Diagnostic::new(match severity {
        Severity::Error => codespan::Severity::Error,
        Severity::Warning => codespan::Severity::Warning,
        Severity::Note => codespan::Severity::Note,
    })
}

/// A command that a POSIX shell takes as it is printed: `trace`, unless `options` start with another.
pub(super) fn replay_command(paths: &[PathBuf], options: &[String]) -> String {
    let (command, options) = match options {
        [command, rest @ ..] if !command.starts_with('-') => (command.as_str(), rest),
        _ => ("trace", options),
    };
    let paths = paths.iter().map(|path| path.to_string_lossy().into_owned());
    let words = paths.chain(options.iter().cloned());
    let quoted = |word: String| shlex::try_quote(&word).map_or(word.clone(), Into::into);
    format!("cfglint {command} {}", words.map(quoted).join(" "))
}

/// What is said below a finding's lines.
pub(super) fn notes(found: &Diagnostic, paths: &[PathBuf]) -> impl Iterator<Item = String> {
    let help = found.help.iter().map(|help| format!("help: {help}"));
    let replay =
        found.replays.iter().map(|options| format!("replay: {}", replay_command(paths, options)));
    found.notes.iter().cloned().chain(help).chain(replay)
}

impl<'a> Terminal<'a> {
    pub fn stdout(project: &'a Project) -> Self {
        Terminal::stdout_of(project.files())
    }

    pub fn stdout_of(files: &'a [SourceFile]) -> Self {
        Terminal { places: Places::new(files), out: Output::stdout() }
    }

    pub fn stderr(project: &'a Project) -> Self {
        Terminal { places: Places::new(project.files()), out: Output::stderr() }
    }

    pub fn line(&mut self, text: &str) -> io::Result<()> {
        writeln!(self.out, "{}", printable(text.trim_end()))
    }

    /// Rows of cells, in columns as wide as their widest cell.
    pub fn table(&mut self, indent: &str, rows: &[Vec<String>]) -> io::Result<()> {
        let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
        let width = |column| {
            rows.iter()
                .filter_map(|row| row.get(column))
                .map(|cell: &String| cell.chars().count())
                .max()
        };
        let widths = (0..columns).map(|column| width(column).unwrap_or(0)).collect_vec();
        rows.iter().try_for_each(|row| {
            let mut cells = row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}"));
            self.line(&format!("{indent}{}", cells.join("  ")))
        })
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    /// `paths` are those of the command line, for the command that replays a counterexample.
    pub fn diagnostics<'d>(
        &mut self,
        diagnostics: impl IntoIterator<Item = &'d Diagnostic>,
        paths: &[PathBuf],
    ) -> io::Result<()> {
        for found in diagnostics {
            let Diagnostic { rule, message, primary, labels, .. } = found;
            let diagnostic = heading(rule.severity).with_code(rule.name);
            let labels = [primary].into_iter().chain(labels);
            self.emit(diagnostic, message, labels, notes(found, paths))?;
        }
        self.flush()
    }

    pub fn explanation(&mut self, explanation: &Explanation) -> io::Result<()> {
        self.finding(Severity::Note, explanation)
    }

    pub fn finding(
        &mut self,
        severity: Severity,
        Explanation { message, labels, notes, help }: &Explanation,
    ) -> io::Result<()> {
        let notes = notes.iter().cloned().chain(help.iter().map(|help| format!("help: {help}")));
        self.emit(heading(severity), message, labels, notes)
    }

    fn emit<'l>(
        &mut self,
        diagnostic: codespan::Diagnostic<FileId>,
        message: &str,
        labels: impl IntoIterator<Item = &'l Label>,
        notes: impl Iterator<Item = String>,
    ) -> io::Result<()> {
        let styles =
            [LabelStyle::Primary].into_iter().chain(std::iter::repeat(LabelStyle::Secondary));
        let diagnostic = diagnostic
            .with_message(printable(message))
            .with_labels_iter(styles.zip(labels).map(|(style, own)| label(style, own)))
            .with_notes_iter(notes.map(|note| printable(&note)));
        term::emit_to_write_style(
            &mut self.out,
            &term::Config::default(),
            &self.places,
            &diagnostic,
        )
        .map_err(|error| match error {
            files::Error::Io(error) => error,
            other => io::Error::other(other),
        })
    }
}
