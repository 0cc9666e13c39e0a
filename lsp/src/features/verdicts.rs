//! Each assertion's verdict, in place.

use cfglint_analysis::{Outcome, Verdict};
use cfglint_parser::Span;
use itertools::Itertools;
use tower_lsp::lsp_types::{CodeLens, Command, InlayHint, Range};

use super::Document;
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

fn labelled(document: &Document) -> impl Iterator<Item = (Range, &'static str)> {
    assertions(document).map(|span| {
        let label = match worst(document.results.outcomes_of(span)) {
            Some(outcome) => badge(&outcome.verdict),
            None if document.results.stage == Stage::Over => "? not checked",
            None => "checking…",
        };
        (document.file.range(span), label)
    })
}

pub fn hints(document: &Document, within: Range) -> Vec<InlayHint> {
    let lines = within.start.line..=within.end.line;
    let hint = |(range, label): (Range, &str)| InlayHint {
        position: range.end,
        label: label.to_owned().into(),
        kind: None,
        text_edits: None,
        tooltip: None,
        padding_left: Some(true),
        padding_right: None,
        data: None,
    };
    labelled(document).filter(|(range, _)| lines.contains(&range.end.line)).map(hint).collect()
}

pub fn lenses(document: &Document) -> Vec<CodeLens> {
    let lens = |(range, label): (Range, &str)| CodeLens {
        range,
        command: Some(Command::new(label.into(), String::new(), None)),
        data: None,
    };
    labelled(document).map(lens).collect()
}
