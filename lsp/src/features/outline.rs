//! The outline, and folding.

use cfglint_parser::Span;
use cfglint_parser::index::{Category, Section};
use itertools::Itertools;
use tower_lsp::lsp_types::{DocumentSymbol, FoldingRange, SymbolKind};

use super::Document;
use crate::snapshot::File;

/// A config's sections, or an `.intent` file's statements.
pub fn symbols(Document { file, snapshot, .. }: &Document) -> Vec<DocumentSymbol> {
    if !file.member.source.is_intent() {
        return file.index().sections.iter().map(|section| outline(file, section)).collect();
    }
    let statement = |(span, _)| symbol(file, snapshot.text(span), SymbolKind::BOOLEAN, span, span);
    file.read().statements().map(statement).collect()
}

fn outline(
    file: &File,
    Section { title, category, head, span, children }: &Section,
) -> DocumentSymbol {
    let kind = match category {
        Category::Interface => SymbolKind::INTERFACE,
        Category::Vrf => SymbolKind::NAMESPACE,
        Category::Policy => SymbolKind::FUNCTION,
        Category::Filter => SymbolKind::OPERATOR,
        Category::List => SymbolKind::ARRAY,
        Category::Group => SymbolKind::CLASS,
        Category::Protocol => SymbolKind::MODULE,
        Category::Other => SymbolKind::OBJECT,
    };
    let children = Some(children.iter().map(|child| outline(file, child)).collect());
    DocumentSymbol { children, ..symbol(file, title, kind, *head, *span) }
}

fn symbol(file: &File, name: &str, kind: SymbolKind, head: Span, span: Span) -> DocumentSymbol {
    #[expect(deprecated, reason = "the type has no other way to be built")]
    DocumentSymbol {
        name: name.into(),
        detail: None,
        kind,
        tags: None,
        deprecated: None,
        range: file.range(span),
        selection_range: file.range(head),
        children: None,
    }
}

/// A closing brace stays in view. Of the sections that start on one line, the outermost folds.
pub fn folds(Document { file, .. }: &Document) -> Vec<FoldingRange> {
    let (lines, mut folds) = (file.lines(), Vec::new());
    let mut waiting = file.index().sections.iter().rev().collect_vec();
    while let Some(Section { span, children, .. }) = waiting.pop() {
        let [first, last] =
            [span.range().start, span.range().end].map(|offset| lines.number(offset));
        let is_brace = file.text()[lines.line(last)].trim_start().starts_with('}');
        let last = last.saturating_sub(usize::from(is_brace));
        if last > first {
            folds.push(FoldingRange {
                start_line: first as u32,
                end_line: last as u32,
                ..Default::default()
            });
            waiting.extend(children.iter().rev());
        }
    }
    folds.dedup_by_key(|fold| fold.start_line);
    folds
}
