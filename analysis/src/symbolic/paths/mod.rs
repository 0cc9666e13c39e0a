//! AS paths. Each is known only by the answers to what is asked of it.

use std::ops::RangeInclusive;
use std::rc::Rc;

use cfglint_parser::model::{Pattern, PrivateRemoval};

use super::merges::Id;
use super::{Bool, Model, Num, Terms};
use crate::routing::AsPath;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Path(Id);

pub(crate) struct Paths(Rc<Terms>);

impl Paths {
    pub(super) fn new(terms: Rc<Terms>) -> Paths {
        Paths(terms)
    }
    pub fn constant(&self, path: &AsPath) -> Path {
        todo!()
    }
    /// Any plain sequence of ASes, the empty one too. A model gives it a [value](Paths::value).
    pub fn any(&self) -> Path {
        todo!()
    }
    /// Any at all, with sets and members too. Its answers need not agree with each other.
    pub fn arbitrary(&self) -> Path {
        todo!()
    }
    /// As [`Terms::bool_cases`].
    pub fn cases(&self, cases: impl IntoIterator<Item = (Bool, Path)>) -> Path {
        todo!()
    }
    pub fn late(&self) -> Path {
        todo!()
    }
    /// `value` may depend on `late`.
    pub fn define(&self, late: Path, value: Path) {
        todo!()
    }

    /// As [`AsPath::insert`]. The first `at` numbers were themselves put there by an insertion.
    pub fn insert(&self, path: Path, at: usize, numbers: &[u32]) -> Path {
        todo!()
    }
    /// Repeats the AS in position `at`, if there is one, this many more times.
    pub fn repeat(&self, path: Path, at: usize, times: u8) -> Path {
        todo!()
    }
    /// Replaces or drops each AS outside the confederation that is in one of the ranges.
    pub fn replace(&self, path: Path, ranges: &[RangeInclusive<u32>], with: Option<u32>) -> Path {
        todo!()
    }
    /// As [`AsPath::remove_private`]. What a policy has put in front of `before` to make `path` stays.
    pub fn remove_private(
        &self,
        path: Path,
        before: Path,
        rule: PrivateRemoval,
        local: u32,
        peer: u32,
    ) -> Path {
        todo!()
    }
    /// With one more member of the confederation in front.
    pub fn with_member(&self, path: Path, asn: u32) -> Path {
        todo!()
    }
    pub fn without_members(&self, path: Path) -> Path {
        todo!()
    }

    /// `None` where the interpreter cannot run the expression either.
    pub fn matches(&self, path: Path, pattern: &Pattern, is_dotted: bool) -> Option<Bool> {
        todo!()
    }
    /// [`AsPath::first`] is `asn`.
    pub fn starts_with(&self, path: Path, asn: u32) -> Bool {
        todo!()
    }
    /// The nearest member of the confederation is `asn`. With `None`, it has crossed none.
    pub fn first_member_is(&self, path: Path, asn: Option<u32>) -> Bool {
        todo!()
    }
    /// [`AsPath::occurrences`] is more than `allowed`.
    pub fn holds_more(&self, path: Path, asn: u32, allowed: u8) -> Bool {
        todo!()
    }
    /// [`AsPath::length`].
    pub fn length(&self, path: Path) -> Num {
        todo!()
    }
    /// The same, without the repeats that prepending makes.
    pub fn distinct_length(&self, path: Path) -> Num {
        todo!()
    }
    /// [`AsPath::first`], or 0.
    pub fn first(&self, path: Path) -> Num {
        todo!()
    }

    /// A short and ordinary sequence that answers as `model` says. `path` is from [`Paths::any`].
    pub fn value(&self, path: Path, model: &Model) -> Vec<u32> {
        todo!()
    }
    /// What would make that value plainer, the most wanted first.
    pub fn wishes(&self, path: Path) -> Vec<Bool> {
        todo!()
    }

    pub(super) fn settle(&self) {}
    /// Truths that `model` breaks, where no sequence answers as it says.
    pub(super) fn refute(&self, model: &Model) -> Vec<Bool> {
        Vec::new()
    }
}
