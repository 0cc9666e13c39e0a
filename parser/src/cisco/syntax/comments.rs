//! Ties the comments that mention `cfglint` to their interface and to the statement after them.

use crate::ledger::Ledger;
use crate::{Comment, Span};

struct Draft {
    span: Span,
    interfaces: Vec<String>,
    extent: Option<usize>,
}

#[derive(Default)]
pub struct Comments {
    drafts: Vec<Draft>,
    /// The drafts from this position on have no statement after them yet.
    waiting: usize,
    /// Statements with their blocks.
    extents: Vec<Span>,
}

impl Comments {
    /// `interfaces` are those that the comment is indented under.
    pub fn add(&mut self, span: Span, interfaces: Vec<String>) {
        self.drafts.push(Draft { span, interfaces, extent: None });
    }

    pub fn are_waiting(&self) -> bool {
        self.waiting < self.drafts.len()
    }

    /// Gives the waiting comments their statement, which is a line of `interfaces` or, if it is a
    /// `header`, opens them. Returns the extent to grow with the statement's block.
    pub fn attach(&mut self, statement: Span, interfaces: &[String], header: bool) -> usize {
        let extent = self.extents.len();
        self.extents.push(statement);
        for draft in &mut self.drafts[self.waiting..] {
            draft.extent = Some(extent);
            if !interfaces.is_empty() && (!header || draft.span > statement) {
                draft.interfaces = interfaces.to_vec();
            }
        }
        self.waiting = self.drafts.len();
        extent
    }

    pub fn grow(&mut self, extent: usize, line: Span) {
        self.extents[extent] = self.extents[extent].to(line);
    }

    /// A comment in an `interface range` counts once for each interface.
    pub fn report(self, ledger: &mut Ledger) {
        for Draft { span, interfaces, extent } in self.drafts {
            let next_statement = extent.map(|extent| self.extents[extent]);
            let outside = interfaces.is_empty().then_some(None);
            for interface in interfaces.into_iter().map(Some).chain(outside) {
                ledger.comment(Comment { span, interface, next_statement });
            }
        }
    }
}
