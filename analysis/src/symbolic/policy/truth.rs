//! Three-valued logic over terms. It is the twin of [`crate::truth`].

use std::ops::Not;

use cfglint_parser::Span;

use crate::symbolic::{Bool, Terms};

#[derive(Clone)]
pub(super) struct Truth {
    pub yes: Bool,
    pub no: Bool,
    /// One of these holds just where it is neither. It hangs on the line of the first that does.
    pub unsure: Vec<(Bool, Span)>,
}

impl Truth {
    pub fn unsure(line: Span) -> Truth {
        Truth { yes: Bool::FALSE, no: Bool::FALSE, unsure: vec![(Bool::TRUE, line)] }
    }

    /// `yes`, but it hangs on `line` where `is_open`.
    pub fn unless(terms: &Terms, yes: Bool, is_open: Bool, line: Span) -> Truth {
        Truth::either(terms, is_open, Truth::unsure(line), yes.into())
    }

    pub fn all(terms: &Terms, parts: Vec<Truth>) -> Truth {
        let yes = terms.and(parts.iter().map(|part| part.yes));
        let no = terms.or(parts.iter().map(|part| part.no));
        let unsure = parts.into_iter().flat_map(|part| part.unsure_where(terms, !no));
        Truth { yes, no, unsure: unsure.collect() }
    }

    pub fn either(terms: &Terms, condition: Bool, then: Truth, otherwise: Truth) -> Truth {
        if let Some(holds) = condition.constant() {
            return if holds { then } else { otherwise };
        }
        let yes = terms.ite(condition, then.yes, otherwise.yes);
        let no = terms.ite(condition, then.no, otherwise.no);
        let unsure: Vec<_> = (then.unsure_where(terms, condition))
            .chain(otherwise.unsure_where(terms, !condition))
            .collect();
        if unsure.is_empty() { yes.into() } else { Truth { yes, no, unsure } }
    }

    pub fn unsure_where(self, terms: &Terms, guard: Bool) -> impl Iterator<Item = (Bool, Span)> {
        let each = self.unsure.into_iter().map(move |(own, line)| (terms.and([own, guard]), line));
        each.filter(|(guard, _)| *guard != Bool::FALSE)
    }

    /// Both give the same answer, or hang on the same line.
    pub fn agrees_with(&self, terms: &Terms, other: &Truth) -> Bool {
        let mut ways = vec![terms.and([self.yes, other.yes]), terms.and([self.no, other.no])];
        let others = other.lines(terms);
        for (own, line) in self.lines(terms) {
            let alike = others.iter().filter(|(_, other)| *other == line);
            ways.extend(alike.map(|&(other, _)| terms.and([own, other])));
        }
        terms.or(ways)
    }

    /// Where it hangs on each line.
    fn lines(&self, terms: &Terms) -> Vec<(Bool, Span)> {
        let mut open = Bool::TRUE;
        let each = self.unsure.iter().map(|&(guard, line)| {
            let is_first = terms.and([open, guard]);
            open = terms.and([open, !guard]);
            (is_first, line)
        });
        each.collect()
    }
}

impl Not for Truth {
    type Output = Truth;

    fn not(self) -> Truth {
        Truth { yes: self.no, no: self.yes, ..self }
    }
}

impl From<Bool> for Truth {
    fn from(yes: Bool) -> Truth {
        Truth { yes, no: !yes, unsure: Vec::new() }
    }
}
