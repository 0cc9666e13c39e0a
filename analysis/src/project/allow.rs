//! `allow` and `allow-file`.

use cfglint_parser::{FileId, Span, Spanned};

use crate::diagnostic::{Diagnostic, Rule};

/// Silences some rules for the findings that sit within a span.
#[derive(Clone)]
pub(super) struct Allowance {
    rules: Vec<String>,
    within: Span,
}

impl Allowance {
    pub fn new(rules: &[Spanned<String>], within: Span) -> Allowance {
        Allowance { rules: rules.iter().map(|rule| rule.value.clone()).collect(), within }
    }

    pub fn whole(file: FileId) -> Span {
        Span { file, start: 0, end: u32::MAX }
    }

    pub fn covers(&self, rule: Rule, span: Span) -> bool {
        self.within.contains(span) && self.rules.iter().any(|name| name == rule.name)
    }

    pub fn silences(&self, diagnostic: &Diagnostic) -> bool {
        self.covers(diagnostic.rule, diagnostic.primary.span)
    }
}
