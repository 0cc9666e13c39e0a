//! What could come next in a statement. The grammar is the only source: it is run on the start of
//! the statement, and each thing that it looks for at the end is noted.

use std::cell::RefCell;

use super::cursor::Cursor;
use super::statement;
use crate::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expected {
    Keyword(&'static str),
    Name(Slot),
    /// A colon ends the next word.
    Colon,
}

/// A kind of thing that a statement names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    Device,
    Prefix,
    Vrf,
    Neighbor,
    AsNumber,
    Group,
    Rule,
}

/// `start` is a line of an `.intent` file or the text of a comment, up to where a word would begin.
/// `None` for a comment that is not addressed to cfglint.
pub fn expected_after(start: &str, is_comment: bool) -> Option<Vec<Expected>> {
    let noted = RefCell::new(Vec::new());
    let mut cursor = Cursor::new(start, Span::new(Default::default(), 0..start.len()));
    if cursor.skip_marker().is_none() && is_comment {
        return None;
    }
    // The statement is unfinished, so its error is no news.
    let _ = statement::parse(cursor.noting(&noted));
    Some(noted.into_inner())
}
