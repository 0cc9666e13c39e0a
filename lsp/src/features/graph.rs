//! An assertion's picture, and the offers to show it.

use cfglint_analysis::{Outcome, PictureFormat, Verdict};
use cfglint_parser::Span;
use serde_json::{Value, json};
use tower_lsp::lsp_types::{CodeAction, CodeActionKind, CodeLens, Command, Range};

use super::verdicts::{assertions, worst};
use super::{Document, Refusal, diagnostics};
use crate::snapshot::Results;

pub const METHOD: &str = "cfglint/graph";
/// The editor's own command, which takes the parameters of the request.
const COMMAND: &str = "cfglint.showGraph";
const TITLE: &str = "Show the counterexample's graph";

/// The assertions that share a line with `range`.
fn within(document: &Document, range: Range) -> impl Iterator<Item = Span> {
    assertions(document).filter(move |&span| {
        let own = document.file.range(span);
        own.start.line <= range.end.line && range.start.line <= own.end.line
    })
}

/// Each assertion on these lines has its outcome. This reads no file.
pub fn are_decided(document: &Document, range: Range, results: &Results) -> bool {
    document.file.if_read().is_some()
        && within(document, range).all(|span| !results.outcomes_of(span).is_empty())
}

fn outcome(document: &Document, span: Span) -> Option<&Outcome> {
    worst(document.results.outcomes_of(span))
}

pub fn graph(document: &Document, range: Range, format: PictureFormat) -> Result<Value, Refusal> {
    let refusal = |why: &str| Refusal(why.to_owned());
    let span = within(document, range).next();
    let span = span.ok_or_else(|| refusal("There is no assertion on this line."))?;
    let outcome = outcome(document, span).ok_or_else(|| refusal("It has not been checked."))?;
    let picture = document.snapshot.project().picture_of_outcome(outcome);
    let picture =
        picture.ok_or_else(|| refusal("Only a valid assertion about packets has a graph."))?;
    Ok(json!({ "title": picture.title(), "text": picture.write(format) }))
}

/// For each of `spans` that a packet violates.
fn commands(
    document: &Document,
    spans: impl Iterator<Item = Span>,
) -> impl Iterator<Item = (Span, Command)> {
    let is_violated = |&span: &Span| {
        let verdict = outcome(document, span).map(|own| &own.verdict);
        matches!(verdict, Some(Verdict::Violated(found)) if found.route.is_none())
    };
    spans.filter(is_violated).map(|span| {
        let range = document.file.range(span);
        let at = json!({ "textDocument": { "uri": document.file.url() }, "position": range.start });
        (span, Command::new(TITLE.into(), COMMAND.into(), Some(vec![at])))
    })
}

pub fn lenses(document: &Document) -> impl Iterator<Item = CodeLens> {
    let lens = |(span, command)| CodeLens {
        range: document.file.range(span),
        command: Some(command),
        data: None,
    };
    commands(document, assertions(document)).map(lens)
}

pub fn action(document: &Document, range: Range) -> Option<CodeAction> {
    let (span, command) = commands(document, within(document, range)).next()?;
    // An editor lists an action last unless it names a finding.
    let findings = document.results.findings.iter().filter(|found| found.primary.span == span);
    let diagnostics =
        Some(findings.map(|found| diagnostics::one(&document.snapshot, found)).collect());
    let (title, kind) = (TITLE.into(), Some(CodeActionKind::QUICKFIX));
    Some(CodeAction { title, kind, diagnostics, command: Some(command), ..Default::default() })
}
