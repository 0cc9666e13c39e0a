//! Renames an object throughout its config.

use cfglint_parser::index::{Category, Mention, Symbol};
use cfglint_parser::{LineClass, Span, index_config};
use itertools::Itertools;
use tower_lsp::lsp_types::{PrepareRenameResponse, TextEdit, WorkspaceEdit};

use super::{Document, Refusal, words};

fn renamable(document: &Document, offset: usize) -> Option<Result<&Mention, Refusal>> {
    let mention = document.mention_at(offset)?;
    let Symbol { kind, name, .. } = &mention.symbol;
    Some(match document.mentions(&mention.symbol).all(|other| other.is_renamable) {
        true => Ok(mention),
        false => Err(Refusal(format!(
            "{} {name} cannot be renamed: the router or a wildcard depends on its name",
            kind.noun
        ))),
    })
}

pub fn prepare(
    document: &Document,
    offset: usize,
) -> Option<Result<PrepareRenameResponse, Refusal>> {
    let range = |mention: &Mention| PrepareRenameResponse::Range(document.file.range(mention.span));
    Some(renamable(document, offset)?.map(range))
}

/// The edit, and a warning about each place where the old name is left and may matter.
pub fn rename(
    document: &Document,
    offset: usize,
    name: &str,
) -> Option<Result<(WorkspaceEdit, Option<String>), Refusal>> {
    Some(renamable(document, offset)?.and_then(|Mention { symbol, .. }| {
        let spans = document.mentions(symbol).map(|mention| mention.span).dedup().collect_vec();
        check(document, symbol, &spans, name)?;
        let edits = spans.iter().map(|&span| TextEdit::new(document.file.range(span), name.into()));
        let edit = WorkspaceEdit::new([(document.file.url().clone(), edits.collect())].into());
        let warnings =
            [left_behind(document, symbol), in_intent(document, symbol)].into_iter().flatten();
        Ok((edit, warnings.reduce(|first, second| format!("{first}. {second}"))))
    }))
}

/// Refuses a name with which the config would mean something else.
fn check(document: &Document, old: &Symbol, spans: &[Span], name: &str) -> Result<(), Refusal> {
    let (file, noun) = (&document.file, old.kind.noun);
    let refuse = |why: String| Err(Refusal(why));
    if name.is_empty() || !name.chars().all(|c| c.is_ascii_alphanumeric() || "-_.:/+".contains(c)) {
        return refuse("write the name in letters, digits and `-_.:/+`".into());
    }
    let new = Symbol { name: name.into(), ..old.clone() };
    if let Some(taken) = document.mentions(&new).next().filter(|_| new != *old) {
        return refuse(format!(
            "{} already names the {noun} {name}",
            document.snapshot.place(taken.span)
        ));
    }
    let is_shared = |other: &&Mention| {
        other.symbol != *old
            && spans.binary_search(&other.span).is_ok()
            && document.definitions(&other.symbol).next().is_some()
    };
    if let Some(other) = file.index().mentions.iter().find(is_shared) {
        let place = document.snapshot.place(other.span);
        return refuse(format!(
            "{place} could also mean the {} of that name",
            other.symbol.kind.noun
        ));
    }
    let (mut renamed, mut copied) = (String::new(), 0);
    for span in spans {
        renamed.extend([&file.text()[copied..span.range().start], name]);
        copied = span.range().end;
    }
    renamed += &file.text()[copied..];
    let after = file
        .read()
        .dialect()
        .map(|dialect| index_config(file.id, &renamed, dialect))
        .unwrap_or_default();
    let again =
        after.mentions.iter().filter(|mention| mention.symbol == new && mention.is_renamable);
    match again.map(|mention| mention.span).dedup().count() == spans.len() {
        true => Ok(()),
        false => refuse(format!("the router would not read `{name}` as this {noun}'s name")),
    }
}

fn left_behind(document: &Document, Symbol { name, scope, .. }: &Symbol) -> Option<String> {
    let file = &document.file;
    let coverage = &file.read().coverage().filter(|_| scope.is_empty())?.lines;
    let is_unexplained = |word: &Span| {
        let line = file.lines().number(word.range().start) + 1;
        let class =
            coverage.binary_search_by_key(&line, |line| line.number).map(|at| coverage[at].class);
        class != Ok(LineClass::Modelled)
            && !file.index().mentions.iter().any(|mention| mention.span.contains(*word))
    };
    let found = words::find(file, |word| word == name).filter(is_unexplained);
    let places = places(document, found)?;
    Some(format!("cfglint cannot tell what {name} means at {places}, and has left it there"))
}

/// A statement may be about other devices' namesakes too, so only the user can say what it means.
fn in_intent(document: &Document, Symbol { kind, name, .. }: &Symbol) -> Option<String> {
    let keyword = match kind.category {
        Category::Vrf => "vrf",
        Category::Group => "group",
        _ => return None,
    };
    let names_it = |&statement: &Span| {
        let mut pairs = document.snapshot.text(statement).split_whitespace().tuple_windows();
        pairs.any(|(first, next)| {
            first.eq_ignore_ascii_case(keyword) && next.trim_end_matches(':') == name
        })
    };
    let statements = document.snapshot.files.iter().flat_map(|file| file.read().statements());
    let places = places(document, statements.map(|(span, _)| span).filter(names_it))?;
    Some(format!("The intent at {places} still says {name}"))
}

fn places(document: &Document, spans: impl Iterator<Item = Span>) -> Option<String> {
    const MOST_NAMED: usize = 5;
    let places =
        spans.map(|span| document.snapshot.place(span)).dedup().take(MOST_NAMED).join(", ");
    (!places.is_empty()).then_some(places)
}
