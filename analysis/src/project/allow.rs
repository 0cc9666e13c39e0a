//! `allow` and `allow-file`.

use cfglint_parser::Span;

use crate::diagnostic::Diagnostic;

/// Silences some rules for the findings that sit within a span.
pub(super) struct Allowance {
    pub rules: Vec<String>,
    pub within: Span,
}

impl Allowance {
    pub fn silences(&self, diagnostic: &Diagnostic) -> bool {
        self.within.contains(diagnostic.primary.span)
            && self.rules.iter().any(|rule| rule == diagnostic.rule.name)
    }
}
