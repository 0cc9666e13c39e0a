//! What the editor shows, each a plain function of a snapshot.

pub mod actions;
mod allow;
pub mod complete;
mod counterexample;
pub mod diagnostics;
pub mod graph;
pub mod hover;
pub mod infer;
mod intent;
pub mod navigate;
pub mod outline;
pub mod rename;
pub mod verdicts;
mod words;

use std::ops::Range;
use std::sync::Arc;

use cfglint_parser::Span;
use cfglint_parser::index::{Mention, Symbol};
use tower_lsp::lsp_types::{Position, Url};

use crate::snapshot::{File, Results, Snapshot};

/// A file, within its network.
pub struct Document {
    pub snapshot: Arc<Snapshot>,
    file: Arc<File>,
    /// Empty, unless the request waited for them.
    pub results: Results,
}

/// Why a request is not granted, in words for the user.
pub struct Refusal(pub String);

impl Document {
    pub fn new(snapshot: &Arc<Snapshot>, url: &Url) -> Option<Document> {
        let file = snapshot.file_at(url)?.clone();
        Some(Document { snapshot: snapshot.clone(), file, results: Results::default() })
    }

    pub fn offset(&self, position: Position) -> usize {
        self.file.lines().offset(position)
    }

    fn span(&self, range: Range<usize>) -> Span {
        Span::new(self.file.id, range)
    }

    /// The name that the cursor is on, or just after. Of several readings, one that is defined.
    fn mention_at(&self, offset: usize) -> Option<&Mention> {
        let cursor = self.span(offset..offset);
        let here =
            self.file.index().mentions.iter().filter(|mention| mention.span.contains(cursor));
        here.min_by_key(|mention| {
            (mention.span.range().end == offset, self.definitions(&mention.symbol).next().is_none())
        })
    }

    fn mentions<'a>(&'a self, symbol: &'a Symbol) -> impl Iterator<Item = &'a Mention> {
        self.file.index().mentions.iter().filter(move |mention| mention.symbol == *symbol)
    }

    fn definitions<'a>(&'a self, symbol: &'a Symbol) -> impl Iterator<Item = &'a Mention> {
        self.mentions(symbol).filter(|mention| mention.defines.is_some())
    }

    /// The word that the cursor is on, unless it is in a comment or a description.
    fn word_at(&self, offset: usize) -> Option<Span> {
        let word = self.span(words::around(self.file.text(), offset));
        (word.start < word.end && !words::is_prose(&self.file, word)).then_some(word)
    }
}
