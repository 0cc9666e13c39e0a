//! Quick fixes: a finding's own, "allow this", and all the safe ones at once.

use std::collections::HashMap;

use cfglint_analysis::{Diagnostic, Edit, Fix};
use cfglint_load::line_end_at;
use itertools::Itertools;
use tower_lsp::lsp_types::{
    CodeAction, CodeActionKind, CodeActionOrCommand, CodeActionParams, CodeActionTriggerKind,
    Range, TextEdit, WorkspaceEdit,
};

use super::allow::{Extent, allow};
use super::infer::{self, INFER};
use super::{Document, diagnostics, graph};
use crate::snapshot::Snapshot;

/// A selection may hold thousands, and each `allow` costs a reading of the file.
const MOST_ALLOWED: usize = 8;
const MOST_FIXED: usize = 64;

pub const QUICK_FIX: CodeActionKind = CodeActionKind::QUICKFIX;
pub const FIX_ALL: CodeActionKind = CodeActionKind::SOURCE_FIX_ALL;

/// What the editor asks for.
#[derive(Clone, Copy)]
pub struct Request {
    range: Range,
    wants_quick_fixes: bool,
    wants_fix_all: bool,
    wants_interfaces: bool,
    shows_graphs: bool,
}

impl Request {
    pub fn new(
        CodeActionParams { range, context, .. }: &CodeActionParams,
        shows_graphs: bool,
    ) -> Request {
        let names = |kind: CodeActionKind| {
            let is_above = |asked: &CodeActionKind| {
                kind.as_str().starts_with(asked.as_str())
                    || asked.as_str() == format!("{}.cfglint", kind.as_str())
            };
            context.only.as_ref().map(|only| only.iter().any(is_above))
        };
        // An editor asks by itself at each move of the cursor, for its light bulb.
        let is_invoked = context.trigger_kind != Some(CodeActionTriggerKind::AUTOMATIC);
        Request {
            range: *range,
            wants_quick_fixes: names(QUICK_FIX).unwrap_or(true),
            wants_fix_all: names(FIX_ALL).unwrap_or(is_invoked),
            wants_interfaces: is_invoked && names(INFER).unwrap_or(true),
            shows_graphs,
        }
    }

    /// The finding shares a line with the range.
    fn reaches(&self, Document { file, .. }: &Document, found: &Diagnostic) -> bool {
        let span = found.primary.span.range();
        let [first, last] = [span.start, span.end].map(|at| file.lines().number(at) as u32);
        first <= self.range.end.line && self.range.start.line <= last
    }
}

pub fn actions(document: &Document, request: Request) -> Vec<CodeActionOrCommand> {
    let all = &document.results.findings;
    let own = all.iter().filter(|found| found.primary.span.file == document.file.id);
    let here = own.clone().filter(|found| request.reaches(document, found));
    let here = here.filter(|_| request.wants_quick_fixes).take(MOST_FIXED).collect_vec();
    let fixes = here
        .iter()
        .flat_map(|found| found.fixes.iter().map(|fix| quick_fix(&document.snapshot, found, fix)));
    let fix_all = request.wants_fix_all.then(|| fix_all(document, own)).flatten();
    let wants_graph = request.shows_graphs && request.wants_quick_fixes;
    let graph = wants_graph.then(|| graph::action(document, request.range)).flatten();
    let infer = request.wants_interfaces.then(|| infer::action(document, request.range)).flatten();
    fixes
        .chain(graph)
        .chain(allows(document, &here))
        .chain(infer)
        .chain(fix_all)
        .map(Into::into)
        .collect()
}

fn quick_fix(snapshot: &Snapshot, found: &Diagnostic, fix: &Fix) -> CodeAction {
    let by_file = fix.edits.iter().cloned().into_group_map_by(|edit| edit.span.file).into_values();
    let edits = by_file.flat_map(|edits| snapshot.file(edits[0].span).read().tidied(edits));
    let action = action(snapshot, QUICK_FIX, fix.title.clone(), &[found], edits);
    CodeAction { is_preferred: fix.is_safe.then_some(true), ..action }
}

/// For each line and rule, and then for each rule.
fn allows(Document { snapshot, file, .. }: &Document, here: &[&Diagnostic]) -> Vec<CodeAction> {
    let key = |found: &Diagnostic, extent| {
        let line = file.lines().number(found.primary.span.range().start);
        (found.rule.name, (extent == Extent::Line).then_some(line))
    };
    let offer = |(extent, &found): (Extent, &&Diagnostic)| {
        let edit = allow(file, found, extent)?;
        let place = if extent == Extent::Line { "on this line" } else { "in this file" };
        let alike = here.iter().copied().filter(|other| key(other, extent) == key(found, extent));
        let title = format!("Allow {} {place}", found.rule.name);
        Some(action(snapshot, QUICK_FIX, title, &alike.collect_vec(), [edit]))
    };
    let all =
        [Extent::Line, Extent::File].into_iter().cartesian_product(here.iter().take(MOST_ALLOWED));
    all.unique_by(|&(extent, found)| key(found, extent)).filter_map(offer).collect()
}

fn fix_all<'a>(
    Document { snapshot, file, .. }: &Document,
    findings: impl Iterator<Item = &'a Diagnostic>,
) -> Option<CodeAction> {
    let remedies = findings.filter_map(|found| found.remedy(false));
    let mending = file.read().mend(remedies.filter(|(id, _)| *id == file.id).map(|(_, own)| own));
    let title = "Apply cfglint's safe fixes to this file".into();
    (!mending.edits.is_empty()).then(|| action(snapshot, FIX_ALL, title, &[], mending.edits))
}

fn action(
    snapshot: &Snapshot,
    kind: CodeActionKind,
    title: String,
    resolves: &[&Diagnostic],
    edits: impl IntoIterator<Item = Edit>,
) -> CodeAction {
    let mut changes: HashMap<_, Vec<_>> = HashMap::new();
    for Edit { span, text } in edits {
        let file = snapshot.file(span);
        let text = text.replace('\n', line_end_at(file.text(), span.range().start));
        changes.entry(file.url().clone()).or_default().push(TextEdit::new(file.range(span), text));
    }
    let resolved = resolves.iter().map(|found| diagnostics::one(snapshot, found)).collect_vec();
    CodeAction {
        title,
        kind: Some(kind),
        diagnostics: (!resolved.is_empty()).then_some(resolved),
        edit: Some(WorkspaceEdit::new(changes)),
        ..Default::default()
    }
}
