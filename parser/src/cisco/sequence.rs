//! The numbered entries of an ACL, or of a prefix, community or AS-path list.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::syntax::{Outcome, Stop};
use crate::Span;
use crate::model::{List, ListEntry, Test};

pub(super) struct Entry<T> {
    pub span: Span,
    /// `None` if the line does not tell.
    pub permit: Option<bool>,
    pub value: T,
}

/// The sequence number, and then the place in the file, latest first.
type Key = (u64, Reverse<u32>);

pub(super) struct Sequence<T>(BTreeMap<Key, Entry<T>>);

impl<T> Default for Sequence<T> {
    fn default() -> Self {
        Sequence(BTreeMap::new())
    }
}

impl<T: PartialEq> Sequence<T> {
    pub fn entries(&self) -> impl Iterator<Item = &Entry<T>> {
        self.0.values()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn numbered(&self, number: u64) -> Option<(&Key, &Entry<T>)> {
        self.0.range((number, Reverse(u32::MAX))..=(number, Reverse(0))).next()
    }

    /// An entry with no number goes `step` after the last. Releases differ on whether a number
    /// that is taken is refused or replaces the old entry, so the new one may do anything.
    pub fn add(&mut self, number: Option<u32>, step: u64, mut entry: Entry<T>) -> Outcome {
        let next = self.0.last_key_value().map_or(0, |((last, _), _)| *last) + step;
        let number = number.map_or(next, u64::from);
        let mut outcome = Ok(());
        if let Some((_, old)) = self.numbered(number) {
            if (old.permit, &old.value) == (entry.permit, &entry.value) {
                return Ok(());
            }
            (entry.permit, outcome) = (None, Err(Stop::Unmodelled("a reused sequence number")));
        }
        self.0.insert((number, Reverse(entry.span.start)), entry);
        outcome
    }

    pub fn remove_number(&mut self, number: u32) {
        while let Some((&key, _)) = self.numbered(number.into()) {
            self.0.remove(&key);
        }
    }

    pub fn remove(&mut self, permit: Option<bool>, value: &T) {
        let same = self.0.iter().find(|(_, entry)| entry.permit == permit && entry.value == *value);
        if let Some((&key, _)) = same {
            self.0.remove(&key);
        }
    }

    pub fn renumber(&mut self, first: u32, step: u32) {
        let numbers = (0..).map(|n: u64| (u64::from(first) + n * u64::from(step), Reverse(0)));
        self.0 = numbers.zip(std::mem::take(&mut self.0).into_values()).collect();
    }

    pub fn to_list(&self, title: String, test: impl Fn(&Entry<T>) -> Test) -> List {
        let mut entries = Vec::new();
        for entry in self.entries() {
            let (span, test) = (entry.span, test(entry));
            match entry.permit {
                Some(permit) => entries.push(ListEntry { span, test, permit }),
                None => {
                    let test = Test::All(vec![test, Test::Unknown(span)]);
                    entries.push(ListEntry { span, test: test.clone(), permit: true });
                    entries.push(ListEntry { span, test, permit: false });
                }
            }
        }
        List { title, entries }
    }
}
