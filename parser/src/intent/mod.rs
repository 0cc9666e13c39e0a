//! The intent language: assertions, assumptions and silencing, one statement a line.

mod ast;
mod cursor;
mod expected;
mod packets;
mod predicate;
mod statement;
#[cfg(test)]
mod tests;

pub use ast::*;
pub use expected::{Expected, Slot, expected_after};

use crate::{FileId, Span};
use cursor::Cursor;

/// A statement that does not parse.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IntentError {
    pub span: Span,
    pub message: String,
    pub help: Option<String>,
}

/// Reads the comment at `comment` in `text`, unless it is not addressed to cfglint.
pub fn parse_comment(text: &str, comment: Span) -> Option<Result<Statement, IntentError>> {
    let mut cursor = Cursor::new(text, comment);
    cursor.skip_marker()?;
    Some(statement::parse(cursor))
}

/// Reads an `.intent` file.
pub fn parse_file(file: FileId, text: &str) -> Vec<Result<Statement, IntentError>> {
    let mut start = 0;
    let mut statements = Vec::new();
    for line in text.split_inclusive('\n') {
        let mut cursor = Cursor::new(text, Span::new(file, start..start + line.len()));
        start += line.len();
        // A line copied from a config keeps its meaning, marker and all.
        let is_marked = cursor.skip_marker().is_some();
        if is_marked || !(cursor.at_end() || cursor.peek().starts_with('!')) {
            statements.push(statement::parse(cursor));
        }
    }
    statements
}

/// The candidate that `word` is most likely a misspelling of.
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let allowed = (word.chars().count() / 3).max(1);
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(word.len()) <= allowed)
        .map(|candidate| (strsim::osa_distance(&word, &candidate.to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

/// Reads a SOURCE on its own, as a command line gives it.
pub fn parse_source(word: &str) -> Result<Source, IntentError> {
    packets::source(crate::Spanned::new(word, Span::default()))
}
