//! A record of the lines that let a route through, kept only when it is to be explained.

use cfglint_parser::model::{Clause, Decision, List, ListEntry, PolicyIndex, Test, Then};
use cfglint_parser::{Span, Spanned};

use super::Evaluation;
use crate::routing::Attributes;

#[derive(Clone)]
pub(crate) enum Mark {
    /// The route fits this entry of the list with this title.
    Entry { title: String, span: Span, permit: bool },
    /// The route passes the clause's tests. `change` is before and after its actions.
    Clause { policy: PolicyIndex, span: Span, then: Then, change: Box<[Attributes; 2]> },
    /// The chain ends at this policy, with the line that applies it. No clause may have decided.
    Accepted { policy: Spanned<PolicyIndex>, by_clause: bool },
}

impl Evaluation<'_> {
    pub(super) fn mark_count(&self) -> usize {
        self.marks.as_ref().map_or(0, Vec::len)
    }

    pub(super) fn mark(&mut self, mark: impl FnOnce(&Self) -> Mark) {
        if let Some(mut marks) = self.marks.take() {
            marks.push(mark(self));
            self.marks = Some(marks);
        }
    }

    pub(super) fn mark_entry(&mut self, list: &List, &ListEntry { span, permit, .. }: &ListEntry) {
        self.mark(|_| Mark::Entry { title: list.title.clone(), span, permit });
    }

    pub(super) fn mark_clause(&mut self, policy: PolicyIndex, clause: &Clause, before: Attributes) {
        let &Clause { span, then, .. } = clause;
        self.mark(|now| {
            let change = Box::new([before, now.attributes.clone()]);
            Mark::Clause { policy, span, then, change }
        });
    }

    /// Of the marks that a clause has left without matching, keeps the changes that its subroutines
    /// have made, and the entries that spare the route a rejection.
    pub(super) fn unmark(&mut self, since: usize, clause: &Clause) {
        let Some(marks) = &mut self.marks else { return };
        let rejects = clause.then == Then::Decide(Decision::Reject);
        let is_negated = matches!(clause.tests[..], [Test::Not(_)]);
        let mut own = marks.split_off(since);
        own.retain(|mark| match mark {
            Mark::Entry { permit, .. } => rejects && *permit == is_negated,
            Mark::Clause { change, then, .. } => {
                change[0] != change[1]
                    || rejects && is_negated && *then == Then::Decide(Decision::Accept)
            }
            Mark::Accepted { .. } => false,
        });
        marks.append(&mut own);
    }
}
