//! Completion of a config's names, and of the intent language.

use std::ops::Range;

use cfglint_analysis::Named;
use cfglint_parser::index::Mention;
use cfglint_parser::index_config;
use cfglint_parser::intent::Expected;
use itertools::Itertools;
use tower_lsp::lsp_types::{CompletionItem, CompletionItemKind, CompletionResponse, TextEdit};

use super::{Document, intent, words};

/// A word that fits wherever a name does.
const PLACEHOLDER: &str = "cfglint0";

struct Choice {
    text: String,
    kind: CompletionItemKind,
    detail: Option<String>,
}

impl Choice {
    fn keyword(text: &str) -> Choice {
        Choice { text: text.into(), kind: CompletionItemKind::KEYWORD, detail: None }
    }

    fn name(text: String, detail: String) -> Choice {
        Choice { text, kind: CompletionItemKind::REFERENCE, detail: Some(detail) }
    }
}

pub fn complete(document: &Document, offset: usize) -> Option<CompletionResponse> {
    let (start, choices) = match intent::word_at(document, offset) {
        Some(word) => (word.range.start, in_intent(document, &word)),
        None => {
            let word = words::around(document.file.text(), offset);
            (word.start, in_config(document, word)?)
        }
    };
    let range = document.file.lines().range(start..offset);
    let item = |Choice { text, kind, detail }| {
        let needs_quotes = text.contains(' ') && !document.file.text()[..start].ends_with('"');
        let inserted = if needs_quotes { format!("\"{text}\"") } else { text.clone() };
        let text_edit = Some(TextEdit::new(range, inserted).into());
        CompletionItem { label: text, kind: Some(kind), detail, text_edit, ..Default::default() }
    };
    let unique = choices.into_iter().unique_by(|choice| choice.text.clone());
    Some(unique.map(item).collect_vec().into())
}

fn in_intent(document: &Document, word: &intent::Word) -> Vec<Choice> {
    let named = |Named { name, detail, .. }| Choice::name(name, detail);
    let Some(devices) = word.devices else {
        let choices = |expected: &Expected| match *expected {
            Expected::Keyword(keyword) => vec![Choice::keyword(keyword)],
            Expected::Colon => Vec::new(),
            Expected::Name(slot) => {
                document.snapshot.project().names(slot).into_iter().map(named).collect()
            }
        };
        return word.expected.iter().flat_map(choices).collect();
    };
    document.snapshot.project().interfaces(devices, None).into_iter().map(named).collect()
}

/// The parser knows which kind of name goes where, so it is shown the text with one there.
fn in_config(document: &Document, word: Range<usize>) -> Option<Vec<Choice>> {
    let (file, text) = (&document.file, document.file.text());
    let typed = &text[word.clone()];
    let lead = words::lead(file, word.start);
    if !typed.is_empty() && "cfglint:".starts_with(typed) && ["!", "#", "/*"].contains(&lead) {
        return Some(vec![Choice::keyword("cfglint:")]);
    }
    let trial = [&text[..word.start], PLACEHOLDER, &text[word.end..]].concat();
    let index = index_config(file.id, &trial, file.read().dialect()?);
    let cursor = document.span(word.start..word.start + PLACEHOLDER.len());
    let (slots, others): (Vec<_>, Vec<_>) =
        index.mentions.iter().partition(|mention| mention.span.contains(cursor));
    // A definition may be the one that an earlier use is waiting for.
    let fits = |other: &&Mention| {
        slots.iter().any(|slot| {
            (slot.symbol.kind, &slot.symbol.scope) == (other.symbol.kind, &other.symbol.scope)
                && (other.defines.is_some() || slot.defines.is_some())
        })
    };
    let choice = |Mention { symbol, .. }: &Mention| {
        Choice::name(symbol.name.clone(), symbol.kind.noun.into())
    };
    Some(others.into_iter().filter(fits).map(choice).collect())
}
