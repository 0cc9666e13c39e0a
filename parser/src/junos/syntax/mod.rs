//! Text to a flat list of statements, closing braces and comments. No keyword is known here,
//! besides the verbs that start a command.

mod lexer;
mod split;
mod terminal;

pub(super) use split::split;

use crate::Span;

#[derive(Clone, Copy, Debug)]
pub(super) struct Word<'a> {
    /// Without its quotes.
    pub text: &'a str,
    pub span: Span,
    pub form: Form,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    Plain,
    /// A quoted string that its line does not close.
    Unclosed,
    ListStart,
    ListEnd,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    Semicolon,
    Brace,
    /// It opens a block of secrets, and a note stands in place of its words.
    Redacted,
    /// The line or the block ends where a `;` or `{` should be.
    Missing,
    /// A line such as `set ...`, which needs no `;`.
    Command,
    /// `[edit PATH]`, whose words are the path.
    Banner,
}

#[derive(Debug)]
pub(super) struct Statement<'a> {
    pub words: Vec<Word<'a>>,
    pub span: Span,
    pub ending: Ending,
    /// Its column, if it is the first thing on its line.
    pub indent: Option<usize>,
}

#[derive(Debug)]
pub(super) enum Item<'a> {
    Statement(Statement<'a>),
    Close {
        span: Span,
        indent: Option<usize>,
    },
    /// The text between a comment's marks.
    Comment(Span),
    /// A `/*` with no `*/`.
    UnclosedComment(Span),
    /// A prompt, or another line that is no part of the config.
    Noise(Span),
}
