//! The paths that policies and sessions make of other paths.

use std::ops::RangeInclusive;

use cfglint_parser::model::{PRIVATE_ASES, PrivateExtent, PrivateRemoval, Replacement};
use rustc_hash::FxHashMap;

use super::ases::Ases;
use super::edit::{AtOthers, Edit, Replacing};
use super::measures::Measure;
use super::question::{Question, Test};
use super::{Leaf, Path, Paths};
use crate::symbolic::Bool;
use crate::symbolic::merges::{Id, Value};

/// How many amounts are told apart, where a policy lengthens a path by one that is not known.
const MOST_GROWTHS: i64 = 16;

impl Paths {
    fn front(&self, numbers: &[u32], rest: Id) -> Id {
        if numbers.is_empty() { rest } else { self.merges.leaf(Leaf::Front(numbers.into(), rest)) }
    }

    fn edited(&self, id: Id, edit: Edit) -> Id {
        self.merges.leaf(match self.known(id) {
            Some(known) => Leaf::Known(edit.apply(&known)),
            None => Leaf::Edited(id, edit),
        })
    }

    /// As [`AsPath::insert`](crate::routing::AsPath::insert). The first `at` numbers were themselves
    /// put there by an insertion.
    pub fn insert(&self, path: Path, at: usize, numbers: &[u32]) -> Path {
        Path { body: self.inserted(path.body, at, numbers, &mut FxHashMap::default()), ..path }
    }

    fn inserted(
        &self,
        id: Id,
        at: usize,
        numbers: &[u32],
        done: &mut FxHashMap<(Id, usize), Id>,
    ) -> Id {
        if at == 0 || numbers.is_empty() {
            return self.front(numbers, id);
        }
        if let Some(&known) = done.get(&(id, at)) {
            return known;
        }
        let longer = match self.merges.value(id) {
            Value::Leaf(Leaf::Front(front, rest)) => match front.split_at_checked(at) {
                Some((before, after)) => self.front(&[before, numbers, after].concat(), rest),
                None => self.front(&front, self.inserted(rest, at - front.len(), numbers, done)),
            },
            Value::Leaf(_) => self.edited(id, Edit::Insert(at, numbers.into())),
            Value::Cases(cases) => self.merges.cases(
                cases.iter().map(|&(guard, id)| (guard, self.inserted(id, at, numbers, done))),
            ),
            // No insertion came before, so this is not the case that `at` is meant for.
            Value::Late(_) => self.arbitrary_part(),
        };
        done.insert((id, at), longer);
        longer
    }

    /// Repeats the AS in position `at`, if there is one, this many more times.
    pub fn repeat(&self, path: Path, at: usize, times: u8) -> Path {
        Path { body: self.edited(path.body, Edit::Repeat(at, times)), ..path }
    }

    /// Replaces or drops each AS outside the confederation that is in one of the ranges.
    pub fn replace(&self, path: Path, ranges: &[RangeInclusive<u32>], with: Option<u32>) -> Path {
        let ases = Ases::new(ranges.iter().cloned());
        let rule = Replacing { ases, with, kept: 0, at_others: AtOthers::GoOn };
        Path { body: self.edited(path.body, Edit::Replace(rule)), ..path }
    }

    /// As [`AsPath::remove_private`](crate::routing::AsPath::remove_private). What a policy has put
    /// in front of `before` to make `path` stays.
    pub fn remove_private(
        &self,
        path: Path,
        before: Path,
        rule: PrivateRemoval,
        local: u32,
        peer: u32,
    ) -> Path {
        let ases =
            Ases::new(PRIVATE_ASES).without(&Ases::new(rule.spares_peer.then_some(peer..=peer)));
        let at_others = match (rule.extent, rule.replacement) {
            (PrivateExtent::Leading, _) => AtOthers::Stop,
            (PrivateExtent::All, Some(Replacement::Nearest)) => AtOthers::Follow,
            _ => AtOthers::GoOn,
        };
        let with = rule.replacement.map(|_| local);
        let cleaned = |id, kept| {
            let edit = Edit::Replace(Replacing { ases: ases.clone(), with, kept, at_others });
            if rule.extent != PrivateExtent::WholePath {
                return self.edited(id, edit);
            }
            let edits = Vec::from_iter((kept > 0).then_some(Edit::Skip(kept)));
            let has_public = self.ask(id, Question { edits, test: Test::Holds(ases.others(), 0) });
            self.merges.cases([(has_public, id), (!has_public, self.edited(id, edit))])
        };
        let mut done = FxHashMap::from_iter([(before.body, cleaned(before.body, 0))]);
        let body = self.rebased(path.body, &mut done);
        Path { body: body.unwrap_or_else(|| self.by_growth(path, before, cleaned)), ..path }
    }

    /// With what `done` gives for the path that all else was put in front of. `None` if more was
    /// done to it than that.
    fn rebased(&self, id: Id, done: &mut FxHashMap<Id, Id>) -> Option<Id> {
        if let Some(&known) = done.get(&id) {
            return Some(known);
        }
        let rebased = match self.merges.value(id) {
            Value::Leaf(Leaf::Front(numbers, rest)) => {
                self.front(&numbers, self.rebased(rest, done)?)
            }
            Value::Leaf(Leaf::Arbitrary(_)) => self.arbitrary_part(),
            Value::Cases(cases) => {
                let each = cases.iter().map(|&(guard, id)| Some((guard, self.rebased(id, done)?)));
                self.merges.cases(each.collect::<Option<Vec<_>>>()?)
            }
            Value::Leaf(_) | Value::Late(_) => return None,
        };
        done.insert(id, rebased);
        Some(rebased)
    }

    /// A case for each amount by which `path` may be longer than `before`.
    fn by_growth(&self, path: Path, before: Path, change: impl Fn(Id, usize) -> Id) -> Id {
        let terms = &self.terms;
        let [new, old] = [path, before].map(|path| self.measure(path.body, Measure::Length));
        let least = (terms.bounds(new).0 - terms.bounds(old).1).max(0);
        let (mut cases, mut is_less) = (Vec::new(), Bool::FALSE);
        for growth in least..least + MOST_GROWTHS {
            let is_within = terms.at_most(new, terms.plus(old, growth));
            cases.push((terms.and([is_within, !is_less]), change(path.body, growth as usize)));
            is_less = is_within;
        }
        self.merges.cases(cases.into_iter().chain([(!is_less, self.arbitrary_part())]))
    }

    /// With one more member of the confederation in front.
    pub fn with_member(&self, path: Path, asn: u32) -> Path {
        Path { members: self.front(&[asn], path.members), ..path }
    }

    pub fn without_members(&self, path: Path) -> Path {
        Path { members: self.empty, ..path }
    }
}
