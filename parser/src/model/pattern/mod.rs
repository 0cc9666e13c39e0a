//! Regular expressions over AS paths and communities, in one syntax for all vendors.

mod references;

use std::cell::RefCell;
use std::fmt::{Display, Write};
use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

use regex::bytes::{Regex, RegexBuilder};
use regex_syntax::hir::Hir;

pub(crate) use self::references::back_reference;

/// An unanchored, ASCII expression in the `regex` crate's syntax. It is compiled on first use,
/// since most of a large router's expressions never see a route.
#[derive(Clone, Debug)]
pub struct Pattern(Arc<(String, OnceLock<Option<Compiled>>)>);

#[derive(Debug)]
enum Compiled {
    Regular(Regex),
    /// It has back references, which the `regex` crate cannot match.
    Referring(Hir),
}

fn parse(expression: &str) -> Option<Hir> {
    regex_syntax::ParserBuilder::new().unicode(false).utf8(false).build().parse(expression).ok()
}

fn compile(expression: &str) -> Option<Compiled> {
    if references::has_any(expression) {
        return parse(expression).map(Compiled::Referring);
    }
    RegexBuilder::new(expression).unicode(false).build().ok().map(Compiled::Regular)
}

impl Pattern {
    /// `None` if the syntax is wrong.
    pub fn new(expression: String) -> Option<Pattern> {
        parse(&expression)?;
        Some(Pattern(Arc::new((expression, OnceLock::new()))))
    }

    /// Its text, unless it has back references.
    pub fn regular_expression(&self) -> Option<&str> {
        Some(&*self.0.0).filter(|expression| !references::has_any(expression))
    }

    /// It is `.*`, with or without anchors.
    pub fn matches_anything(&self) -> bool {
        self.0.0.trim_start_matches('^').trim_end_matches('$') == ".*"
    }

    /// `None` if the expression is too large to compile or to run.
    pub fn matches(&self, text: &str) -> Option<bool> {
        let (expression, compiled) = &*self.0;
        match compiled.get_or_init(|| compile(expression)).as_ref()? {
            Compiled::Regular(regex) => Some(regex.is_match(text.as_bytes())),
            Compiled::Referring(tree) => references::matches(tree, text.as_bytes()),
        }
    }

    /// The same for a value's text, without allocating for it.
    pub fn matches_text_of(&self, value: impl Display) -> Option<bool> {
        thread_local!(static TEXT: RefCell<String> = const { RefCell::new(String::new()) });
        TEXT.with_borrow_mut(|text| {
            text.clear();
            write!(text, "{value}").ok()?;
            self.matches(text)
        })
    }
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Self) -> bool {
        self.0.0 == other.0.0
    }
}

impl Eq for Pattern {}

impl Hash for Pattern {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.0.hash(state);
    }
}
