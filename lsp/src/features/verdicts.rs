//! Each assertion's verdict, in place.

use cfglint_analysis::{Outcome, Verdict};
use cfglint_parser::Span;
use itertools::Itertools;
use tower_lsp::lsp_types::{CodeLens, Command, InlayHint, Range};

use super::{Document, counterexample};
use crate::markdown;
use crate::snapshot::Stage;

/// The outcome that speaks for a statement: it is proved only if all are.
pub(super) fn worst(outcomes: &[Outcome]) -> Option<&Outcome> {
    outcomes.iter().min_by_key(|outcome| match outcome.verdict {
        Verdict::Violated(_) => 0,
        Verdict::Unknown(_) => 1,
        Verdict::Proved => 2,
    })
}

pub(super) fn badge(verdict: &Verdict) -> &'static str {
    match verdict {
        Verdict::Proved => "✓ proved",
        Verdict::Violated(_) => "✗ violated",
        Verdict::Unknown(_) => "? unknown",
    }
}

pub(super) fn assertions(document: &Document) -> impl Iterator<Item = Span> {
    let statements = document.file.read().statements();
    statements.filter_map(|(span, has_verdict)| has_verdict.then_some(span)).dedup()
}

fn labelled(document: &Document) -> impl Iterator<Item = (Range, &'static str, Option<&Outcome>)> {
    assertions(document).map(|span| {
        let outcome = worst(document.results.outcomes_of(span));
        let label = match outcome {
            Some(outcome) => badge(&outcome.verdict),
            None if document.results.stage == Stage::Over => "? not checked",
            None => "checking…",
        };
        (document.file.range(span), label, outcome)
    })
}

pub fn hints(document: &Document, within: Range) -> Vec<InlayHint> {
    let lines = within.start.line..=within.end.line;
    let tooltip =
        |outcome| markdown::content(counterexample::outcome(&document.snapshot, outcome)).into();
    let hint = |(range, label, outcome): (Range, &str, Option<_>)| InlayHint {
        position: range.end,
        label: label.to_owned().into(),
        kind: None,
        text_edits: None,
        tooltip: outcome.map(tooltip),
        padding_left: Some(true),
        padding_right: None,
        data: None,
    };
    labelled(document).filter(|(range, ..)| lines.contains(&range.end.line)).map(hint).collect()
}

pub fn lenses(document: &Document) -> Vec<CodeLens> {
    let lens = |(range, label, _): (Range, &str, _)| CodeLens {
        range,
        command: Some(Command::new(label.into(), String::new(), None)),
        data: None,
    };
    labelled(document).map(lens).collect()
}
