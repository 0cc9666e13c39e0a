//! Sets of communities. Each is known only by the answers to what is asked of it.

use std::ops::RangeInclusive;
use std::rc::Rc;

use cfglint_parser::model::{Community, CommunityPattern, Device, Pattern, Spelling, Test};

use super::merges::Id;
use super::{Bool, Model, Terms};

/// The communities that some devices and tests name, and the classes of those that they cannot tell
/// apart. Threads share it.
pub(crate) struct Vocabulary;

impl Vocabulary {
    pub fn new<'a>(
        devices: impl IntoIterator<Item = &'a Device>,
        tests: impl IntoIterator<Item = &'a Test>,
    ) -> Vocabulary {
        Vocabulary
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Communities(Id);

pub(crate) struct CommunitySets<'v>(Rc<Terms>, &'v Vocabulary);

impl<'v> CommunitySets<'v> {
    pub(super) fn new(terms: Rc<Terms>, vocabulary: &'v Vocabulary) -> Self {
        CommunitySets(terms, vocabulary)
    }
    /// They need not be in the vocabulary.
    pub fn constant(&self, communities: &[Community]) -> Communities {
        todo!()
    }
    /// Any set. A model gives it a [value](CommunitySets::value).
    pub fn any(&self) -> Communities {
        todo!()
    }
    /// As [`Terms::bool_cases`].
    pub fn cases(&self, cases: impl IntoIterator<Item = (Bool, Communities)>) -> Communities {
        todo!()
    }
    pub fn late(&self) -> Communities {
        todo!()
    }
    /// `value` may depend on `late`.
    pub fn define(&self, late: Communities, value: Communities) {
        todo!()
    }

    pub fn add(&self, set: Communities, more: &[Community]) -> Communities {
        todo!()
    }
    /// The patterns are the vocabulary's, or have no expression and name no community. `None` where
    /// the interpreter cannot run an expression either.
    pub fn remove(&self, set: Communities, patterns: &[CommunityPattern]) -> Option<Communities> {
        todo!()
    }

    /// As [`Test::Community`]. The well-known communities, and those that the devices' sessions and
    /// VRFs name, are in every vocabulary.
    pub fn has(&self, set: Communities, pattern: &CommunityPattern) -> Option<Bool> {
        todo!()
    }
    /// As [`Test::ExactCommunities`].
    pub fn is_exactly(&self, set: Communities, wanted: &[Community]) -> Bool {
        todo!()
    }
    /// As [`Test::CommunityText`].
    pub fn text_matches(
        &self,
        set: Communities,
        spelling: Spelling,
        pattern: &Pattern,
    ) -> Option<Bool> {
        todo!()
    }
    /// The number of its standard communities is in the range.
    pub fn count_is(&self, set: Communities, range: &RangeInclusive<u32>) -> Bool {
        todo!()
    }

    /// Few and ordinary communities that answer as `model` says. `set` is from [`CommunitySets::any`].
    pub fn value(&self, set: Communities, model: &Model) -> Vec<Community> {
        todo!()
    }
    /// What would make that value smaller, the most wanted first.
    pub fn wishes(&self, set: Communities) -> Vec<Bool> {
        todo!()
    }

    pub(super) fn settle(&self) {}
    /// Truths that `model` breaks, where no set answers as it says.
    pub(super) fn refute(&self, model: &Model) -> Vec<Bool> {
        Vec::new()
    }
}
