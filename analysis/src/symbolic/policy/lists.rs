//! Lists, whose first matching entry gives the answer.

use std::cell::RefCell;
use std::sync::Arc;

use cfglint_parser::model::{List, Test};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Encoder;
use super::flow::Walk;
use super::matching::Focus;
use super::truth::Truth;
use crate::symbolic::{Bool, Terms};

/// Each list's answer, if the prefix alone gives it. The list is held so that no other takes its
/// address.
#[derive(Default)]
pub(super) struct PrefixLists(RefCell<FxHashMap<*const List, Known>>);

/// A list, and its answer if the prefix alone gives that.
type Known = (Arc<List>, Option<Bool>);

/// Where one of `runs` matches, and where the first that does permits. Halving keeps the terms
/// shallow.
fn first_match(terms: &Terms, runs: &[(Bool, bool)]) -> (Bool, Bool) {
    match *runs {
        [] => (Bool::FALSE, Bool::FALSE),
        [(matches, permit)] => (matches, terms.and([matches, permit.into()])),
        _ => {
            let (front, back) = runs.split_at(runs.len() / 2);
            let (front, back) = (first_match(terms, front), first_match(terms, back));
            (terms.or([front.0, back.0]), terms.or([front.1, terms.and([!front.0, back.1])]))
        }
    }
}

fn permits(terms: &Terms, entries: &[(Bool, bool)]) -> Bool {
    let runs = entries.chunk_by(|a, b| a.1 == b.1);
    let runs = runs.map(|run| (terms.or(run.iter().map(|(matches, _)| *matches)), run[0].1));
    first_match(terms, &runs.collect_vec()).1
}

impl Encoder<'_> {
    /// The test's answer, if it asks about nothing but the prefix.
    pub(super) fn by_prefix(&self, test: &Test) -> Option<Bool> {
        let each = |tests: &[Test]| -> Option<Vec<_>> {
            tests.iter().map(|test| self.by_prefix(test)).collect()
        };
        match test {
            Test::All(tests) => Some(self.symbols.and(each(tests)?)),
            Test::Any(tests) => Some(self.symbols.or(each(tests)?)),
            Test::Not(test) => Some(!self.by_prefix(test)?),
            Test::List(list) => self.list_by_prefix(list),
            Test::Prefix(pattern) => Some(self.prefix.matches(self.symbols, pattern)),
            Test::Family(family) => Some((*family == self.prefix.family).into()),
            _ => None,
        }
    }

    fn list_by_prefix(&self, list: &Arc<List>) -> Option<Bool> {
        if let Some((_, known)) = self.lists.0.borrow().get(&Arc::as_ptr(list)) {
            return *known;
        }
        let entries: Option<Vec<_>> = (list.entries.iter())
            .map(|entry| Some((self.by_prefix(&entry.test)?, entry.permit)))
            .take_while_inclusive(|entry| !matches!(entry, Some((Bool::TRUE, _))))
            .collect();
        let answer = entries.map(|entries| permits(self.symbols, &entries));
        self.lists.0.borrow_mut().insert(Arc::as_ptr(list), (list.clone(), answer));
        answer
    }
}

impl Walk<'_> {
    pub fn list(&mut self, list: &Arc<List>, focus: Focus) -> Truth {
        if focus == Focus::Prefix
            && let Some(answer) = self.encoder.list_by_prefix(list)
        {
            return answer.into();
        }
        let symbols = self.symbols;
        let (mut open, mut entries, mut unsure) = (Bool::TRUE, Vec::new(), Vec::new());
        for entry in &list.entries {
            if open == Bool::FALSE {
                break;
            }
            let truth = self.only_where(open, |walk| walk.test(&entry.test, focus));
            let matches = truth.yes;
            entries.push((matches, entry.permit));
            unsure.extend(truth.unsure_where(symbols, open).map(|doubt| (doubt, entry.permit)));
            open = symbols.and([open, !matches]);
        }
        let permit = permits(symbols, &entries);
        // Entries that may or may not match matter only if they disagree with the one that does.
        let unsure = unsure.into_iter().map(|((guard, line), own)| {
            (symbols.and([guard, if own { !permit } else { permit }]), line)
        });
        let unsure = unsure.filter(|(guard, _)| *guard != Bool::FALSE).collect_vec();
        let is_sure = !symbols.or(unsure.iter().map(|(guard, _)| *guard));
        Truth { yes: symbols.and([is_sure, permit]), no: symbols.and([is_sure, !permit]), unsure }
    }
}
