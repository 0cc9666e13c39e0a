//! The words of one statement, and errors that point at them.

use std::cell::RefCell;

use ipnet::IpNet;
use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag_no_case, take_till, take_till1, take_while, take_while1};
use nom::character::complete::{char, one_of, space0};
use nom::combinator::recognize;
use nom::sequence::delimited;

use super::{Expected, IntentError, Slot, closest};
use crate::{Span, Spanned, values};

pub(super) type Parsed<T> = Result<T, IntentError>;
pub(super) type Word<'a> = Spanned<&'a str>;
type NomError<'a> = nom::error::Error<&'a str>;

pub(super) struct Cursor<'a> {
    /// What is left of the line, with no leading space.
    rest: &'a str,
    line: Span,
    /// Where the last word taken ends.
    taken: u32,
    /// Where to note what is looked for at the end of the line.
    noted: Option<&'a RefCell<Vec<Expected>>>,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a str, line: Span) -> Self {
        let rest = text.get(line.range()).unwrap_or_default().trim_start();
        Cursor { rest, line, taken: line.start, noted: None }
    }

    pub(super) fn noting(self, noted: &'a RefCell<Vec<Expected>>) -> Self {
        Cursor { noted: Some(noted), ..self }
    }

    pub(super) fn note(&self, expected: Expected) {
        if let Some(noted) = self.noted.filter(|_| self.rest.is_empty()) {
            noted.borrow_mut().push(expected);
        }
    }

    /// Says that the next word could name such a thing.
    pub(super) fn naming(&mut self, slot: Slot) -> &mut Self {
        self.note(Expected::Name(slot));
        self
    }

    /// Passes over `cfglint:`, and any comment characters before it.
    pub(super) fn skip_marker(&mut self) -> Option<()> {
        let lead = take_while(|c: char| c == '!' || c == '#' || c.is_whitespace());
        self.take(recognize((lead, tag_no_case("cfglint"), space0, char(':')))).map(drop)
    }

    fn offset(&self) -> u32 {
        self.line.end - self.rest.len() as u32
    }

    fn advance(&mut self, length: usize) -> Word<'a> {
        let (word, rest) = self.rest.split_at(length);
        let start = self.offset();
        self.taken = start + length as u32;
        self.rest = rest.trim_start();
        Spanned::new(word, Span { start, end: self.taken, ..self.line })
    }

    /// Takes what `parser` recognises.
    pub(super) fn take(
        &mut self,
        mut parser: impl Parser<&'a str, Output = &'a str, Error = NomError<'a>>,
    ) -> Option<Word<'a>> {
        let (_, text) = parser.parse(self.rest).ok()?;
        Some(self.advance(text.len()))
    }

    /// The next word, parenthesis or operator; empty at the end.
    pub(super) fn peek(&self) -> &'a str {
        if self.at_end() {
            return "";
        }
        let is_operator = |c| matches!(c, '<' | '>' | '=' | '!');
        let ends_word = |c: char| c.is_whitespace() || "()<>=#".contains(c);
        let mut token = alt((
            recognize(one_of::<_, _, NomError>("()")),
            take_while1(is_operator),
            take_till1(ends_word),
        ));
        let word = token.parse(self.rest).map_or("", |(_, word)| word);
        // `!` may stand inside a glob, but in `med!=5` it starts the operator.
        word.strip_suffix('!').filter(|word| !word.is_empty()).unwrap_or(word)
    }

    /// The word after the next is one of these.
    pub(super) fn is_second(&self, keywords: &[&str]) -> bool {
        let second = self.rest.split_whitespace().nth(1).unwrap_or_default();
        keywords.iter().any(|keyword| second.eq_ignore_ascii_case(keyword))
    }

    pub(super) fn at_end(&self) -> bool {
        self.rest.is_empty() || self.rest.starts_with('#')
    }

    /// The next word's span, or at the end an empty span after the last word.
    pub(super) fn here(&self) -> Span {
        match self.peek().len() as u32 {
            0 => Span { start: self.taken, end: self.taken, ..self.line },
            length => Span { start: self.offset(), end: self.offset() + length, ..self.line },
        }
    }

    /// From `start` to the last word taken.
    pub(super) fn since(&self, start: Span) -> Span {
        Span { end: self.taken.max(start.start), ..start }
    }

    pub(super) fn eat(&mut self, keyword: &'static str) -> bool {
        self.note(Expected::Keyword(keyword));
        let found = self.peek().eq_ignore_ascii_case(keyword);
        if found {
            self.advance(keyword.len());
        }
        found
    }

    pub(super) fn expect(&mut self, keyword: &'static str) -> Parsed<()> {
        self.one_of(&format!("`{keyword}`"), &[(keyword, ())])
    }

    /// Takes one of `choices`, which together are `what`.
    pub(super) fn one_of<T: Copy>(
        &mut self,
        what: &str,
        choices: &[(&'static str, T)],
    ) -> Parsed<T> {
        match choices.iter().find(|(keyword, _)| self.eat(keyword)) {
            Some((_, value)) => Ok(*value),
            None => {
                let keywords: Vec<_> = choices.iter().map(|(keyword, _)| *keyword).collect();
                Err(self.unexpected(what, &keywords))
            }
        }
    }

    pub(super) fn unexpected(&self, what: &str, keywords: &[&str]) -> IntentError {
        let found = self.peek();
        let message = match found {
            "" => format!("expected {what}, but the statement ends"),
            _ => format!("expected {what}, found `{found}`"),
        };
        let help = match closest(found, keywords.iter().copied()) {
            Some(keyword) if !found.is_empty() => Some(format!("did you mean `{keyword}`?")),
            _ if keywords.len() > 1 => Some(format!("write one of `{}`", keywords.join("`, `"))),
            _ => None,
        };
        IntentError { span: self.here(), message, help }
    }

    /// Requires the end of the statement, where only `keywords` could have followed.
    pub(super) fn finish(&self, keywords: &[&str]) -> Parsed<()> {
        if self.at_end() {
            Ok(())
        } else {
            Err(self.unexpected("the end of the statement", keywords))
        }
    }

    pub(super) fn skip_rest(&mut self) {
        self.rest = "";
    }

    pub(super) fn word(&mut self, what: &str) -> Parsed<Word<'a>> {
        match self.peek() {
            "" | "(" | ")" => Err(self.unexpected(what, &[])),
            word => Ok(self.advance(word.len())),
        }
    }

    /// A word and the colon after it. IPv6 addresses hold colons too, so it is the last one.
    pub(super) fn word_and_colon(&mut self, what: &str) -> Parsed<Word<'a>> {
        self.note(Expected::Colon);
        let word = self.peek();
        let colon_apart = self.rest[word.len()..].trim_start().starts_with(':');
        let word = match word.rfind(':') {
            Some(colon) if colon > 0 && !colon_apart => self.advance(colon),
            _ => self.word(what)?,
        };
        match self.take(recognize(char(':'))) {
            Some(_) => Ok(word),
            None => {
                Err(error(word.span, "a `:` must follow this", format!("write `{}:`", word.value)))
            }
        }
    }

    pub(super) fn value<T>(
        &mut self,
        what: &str,
        read: impl FnOnce(&str) -> Option<T>,
    ) -> Parsed<Spanned<T>> {
        match read(self.peek()) {
            Some(value) => Ok(Spanned::new(value, self.word(what)?.span)),
            None => Err(self.unexpected(what, &[])),
        }
    }

    pub(super) fn number(&mut self, what: &str) -> Parsed<u32> {
        self.value(what, |word| word.parse().ok()).map(|number| number.value)
    }

    pub(super) fn prefix(&mut self) -> Parsed<Spanned<IpNet>> {
        prefix(self.naming(Slot::Prefix).word("a prefix")?)
    }

    /// Text in double quotes, without them.
    pub(super) fn quoted(&mut self, what: &str) -> Parsed<Word<'a>> {
        let string = delimited(char('"'), take_till(|c| c == '"'), char('"'));
        match self.take(recognize(string)) {
            Some(word) => Ok(Spanned::new(word.value.trim_matches('"'), word.span)),
            None => Err(self.unexpected(&format!("{what} in double quotes"), &[])),
        }
    }
}

pub(super) fn error(
    span: Span,
    message: impl Into<String>,
    help: impl Into<String>,
) -> IntentError {
    IntentError { span, message: message.into(), help: Some(help.into()) }
}

/// A prefix with no host bits, or one address.
pub(super) fn prefix(word: Word) -> Parsed<Spanned<IpNet>> {
    let Spanned { value: text, span } = word;
    match values::prefix(text).or_else(|| values::address(text).map(IpNet::from)) {
        Some(prefix) if prefix == prefix.trunc() => Ok(Spanned::new(prefix, span)),
        Some(prefix) => {
            let (subnet, host) = (prefix.trunc(), prefix.addr());
            let help = format!("write `{subnet}` for the subnet, or `{host}` for the one host");
            Err(error(span, format!("`{text}` has host bits set"), help))
        }
        None => {
            let help = "write it like `10.9.0.0/24` or `2001:db8::/32`";
            Err(error(span, format!("`{text}` is not a prefix"), help))
        }
    }
}

pub(super) fn owned(word: Word) -> Spanned<String> {
    Spanned::new(word.value.to_owned(), word.span)
}
