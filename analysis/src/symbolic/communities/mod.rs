//! Sets of communities. Each is known only by the answers to what is asked of it, which is whether
//! it has a community of some classes of the [`Vocabulary`].

mod classes;
mod forms;
mod lists;
mod mentions;
mod partition;
#[cfg(test)]
mod tests;
mod unknowns;
mod vocabulary;

use std::cell::RefCell;
use std::ops::RangeInclusive;
use std::rc::Rc;

use cfglint_parser::model::{Community, CommunityPattern, Pattern, Spelling, Test};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use self::classes::{Classes, Fit};
use self::forms::Kind;
use self::lists::Sense;
use self::unknowns::Unknowns;
pub(crate) use self::vocabulary::Vocabulary;
use super::merges::{Id, Merges, Value};
use super::{Bool, Model, Terms};

/// Round a cycle, each order of removals would make a question of its own. Past this many, the
/// classes are asked about one by one.
const MOST_DERIVED: usize = 2048;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Communities(Id);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Leaf {
    /// Sorted.
    Known(Rc<[Community]>),
    /// A position in [`Unknowns`].
    Any(usize),
    Added(Id, Rc<[Community]>),
    Removed(Id, Fit),
}

/// Whether more than this many of its communities are in these classes.
type Question = (Classes, u32);

pub(crate) struct CommunitySets<'v> {
    terms: Rc<Terms>,
    vocabulary: &'v Vocabulary,
    merges: Merges<Leaf, Question>,
    unknowns: Unknowns<'v>,
    /// The questions that count towards [`MOST_DERIVED`].
    derived: RefCell<FxHashSet<Question>>,
    /// The answers that classes leave open, so that a test gives the same one each time.
    guesses: RefCell<FxHashMap<(Communities, Test), Bool>>,
}

impl<'v> CommunitySets<'v> {
    pub(super) fn new(terms: Rc<Terms>, vocabulary: &'v Vocabulary) -> Self {
        let (merges, (derived, guesses)) = (Merges::new(terms.clone()), Default::default());
        let unknowns = Unknowns::new(terms.clone(), &vocabulary.partition);
        CommunitySets { terms, vocabulary, merges, unknowns, derived, guesses }
    }

    fn leaf(&self, leaf: Leaf) -> Communities {
        Communities(self.merges.leaf(leaf))
    }

    fn known(&self, set: Communities) -> Option<Rc<[Community]>> {
        if let Value::Leaf(Leaf::Known(all)) = self.merges.value(set.0) { Some(all) } else { None }
    }

    /// They need not be in the vocabulary.
    pub fn constant(&self, communities: &[Community]) -> Communities {
        self.leaf(Leaf::Known(communities.iter().copied().sorted().dedup().collect()))
    }

    /// Any set. A model gives it a [value](CommunitySets::value).
    pub fn any(&self) -> Communities {
        self.leaf(Leaf::Any(self.unknowns.add()))
    }

    /// As [`Terms::bool_cases`].
    pub fn cases(&self, cases: impl IntoIterator<Item = (Bool, Communities)>) -> Communities {
        Communities(self.merges.cases(cases.into_iter().map(|(guard, set)| (guard, set.0))))
    }

    pub fn late(&self) -> Communities {
        Communities(self.merges.late())
    }

    /// `value` may depend on `late`.
    pub fn define(&self, late: Communities, value: Communities) {
        self.merges.define(late.0, value.0);
    }

    pub fn add(&self, set: Communities, more: &[Community]) -> Communities {
        match self.known(set) {
            _ if more.is_empty() => set,
            Some(known) => self.constant(&[&known, more].concat()),
            None => self.leaf(Leaf::Added(set.0, more.iter().copied().sorted().dedup().collect())),
        }
    }

    /// It is exact if the patterns are the vocabulary's, or have no expression and name no
    /// community. `None` where the interpreter cannot run an expression either.
    pub fn remove(&self, set: Communities, patterns: &[CommunityPattern]) -> Option<Communities> {
        let fit = self.vocabulary.fit_any(patterns)?;
        let Some(known) = self.known(set) else {
            return Some(if fit.possibly.is_empty() {
                set
            } else {
                self.leaf(Leaf::Removed(set.0, fit))
            });
        };
        let mut kept = Vec::new();
        for &community in &*known {
            if !patterns.iter().try_fold(false, |any, it| Some(any || it.fits(community)?))? {
                kept.push(community);
            }
        }
        Some(self.constant(&kept))
    }

    fn more(&self, id: Id, classes: &Classes, than: u32) -> Bool {
        if classes.is_empty() {
            return Bool::FALSE;
        }
        self.merges.ask(id, &(classes.clone(), than), &|leaf, question| self.answer(leaf, question))
    }

    /// As [`CommunitySets::more`], for the classes that are `left` of those that were `asked` about.
    fn more_left(&self, id: Id, asked: &Classes, left: &Classes, than: u32) -> Bool {
        let is_afforded = left == asked || left.iter().nth(1).is_none() || {
            let (mut derived, question) = (self.derived.borrow_mut(), (left.clone(), than));
            derived.contains(&question) || derived.len() < MOST_DERIVED && derived.insert(question)
        };
        if is_afforded {
            return self.more(id, left, than);
        }
        let each = |than| left.iter().map(move |it| self.more(id, &Classes::from_iter([it]), than));
        let surely = !self.terms.at_most_of(than as usize, each(0));
        self.between(
            surely,
            if than == 0 { surely } else { self.terms.or(each(1).chain([surely])) },
        )
    }

    fn between(&self, surely: Bool, possibly: Bool) -> Bool {
        if surely == possibly {
            return surely;
        }
        self.terms.or([surely, self.terms.and([possibly, self.terms.flag()])])
    }

    fn answer(&self, leaf: &Leaf, (classes, than): &Question) -> Bool {
        let partition = &self.vocabulary.partition;
        let inside = |all: &[Community]| -> Vec<usize> {
            let each = all.iter().filter_map(|&community| partition.class_of(community));
            each.filter(|&class| classes.contains(class)).collect()
        };
        match leaf {
            Leaf::Known(all) => (inside(all).len() > *than as usize).into(),
            Leaf::Any(unknown) => self.unknowns.more(*unknown, classes, *than),
            Leaf::Added(old, added) => {
                let added = inside(added);
                let Some(fewest) = than.checked_sub(added.len() as u32) else { return Bool::TRUE };
                // One that is not a class of its own may have been there already.
                let named: Vec<_> =
                    added.into_iter().filter(|&it| partition.is_named(it)).collect();
                let most = than - named.len() as u32;
                let left = classes.without(&Classes::from_iter(named));
                let [surely, possibly] =
                    [most, fewest].map(|it| self.more_left(*old, classes, &left, it));
                self.between(surely, possibly)
            }
            Leaf::Removed(old, fit) => {
                let left = [&fit.possibly, &fit.surely].map(|gone| classes.without(gone));
                let [surely, possibly] =
                    left.map(|left| self.more_left(*old, classes, &left, *than));
                self.between(surely, possibly)
            }
        }
    }

    /// As [`CommunitySets::between`], for the answer to `test`.
    fn guess(&self, set: Communities, test: impl FnOnce() -> Test, bounds: [Bool; 2]) -> Bool {
        let [surely, possibly] = bounds;
        if surely == possibly {
            return surely;
        }
        *self
            .guesses
            .borrow_mut()
            .entry((set, test()))
            .or_insert_with(|| self.between(surely, possibly))
    }

    /// It surely has a community that fits, and it possibly has.
    fn bounds(&self, set: Communities, fit: &Fit) -> [Bool; 2] {
        [&fit.surely, &fit.possibly].map(|classes| self.more(set.0, classes, 0))
    }

    /// As [`Test::Community`]. The well-known communities, and those that the devices' sessions and
    /// VRFs name, are in every vocabulary.
    pub fn has(&self, set: Communities, pattern: &CommunityPattern) -> Option<Bool> {
        if let Some(known) = self.known(set) {
            return known
                .iter()
                .try_fold(false, |any, &it| Some(any || pattern.fits(it)?))
                .map(Bool::from);
        }
        let bounds = self.bounds(set, &self.vocabulary.fit(pattern)?);
        Some(self.guess(set, || Test::Community(pattern.clone()), bounds))
    }

    /// As [`Test::ExactCommunities`].
    pub fn is_exactly(&self, set: Communities, wanted: &[Community]) -> Bool {
        let Some(spelling) = wanted.first().map(|&it| Kind::of(it).spelling()) else {
            return Bool::TRUE;
        };
        if let Some(known) = self.known(set) {
            return known
                .iter()
                .filter(|&&it| Kind::of(it).spelling() == spelling)
                .eq(wanted)
                .into();
        }
        let patterns: Vec<_> = wanted.iter().copied().map(CommunityPattern::Is).collect();
        let others = Fit::from(self.vocabulary.covered(spelling))
            .without(&self.vocabulary.fit_any(&patterns).unwrap_or_default());
        let [surely, possibly] = self.bounds(set, &others);
        let test = || Test::ExactCommunities(wanted.to_vec());
        let has_no_other = self.guess(set, test, [!possibly, !surely]);
        self.terms.and(patterns.iter().filter_map(|it| self.has(set, it)).chain([has_no_other]))
    }

    /// As [`Test::CommunityText`].
    pub fn text_matches(
        &self,
        set: Communities,
        spelling: Spelling,
        pattern: &Pattern,
    ) -> Option<Bool> {
        if let Some(known) = self.known(set) {
            let words = known.iter().filter_map(|community| community.spelled(spelling));
            return pattern.matches_text_of(words.format(" ")).map(Bool::from);
        }
        let covered = self.vocabulary.covered(spelling);
        let one = CommunityPattern::Spelled(spelling, pattern.clone());
        let bounds = match self.vocabulary.sense(spelling, pattern) {
            Some(Sense::Simple { if_empty: false }) => return self.has(set, &one),
            Some(Sense::Simple { if_empty: true }) => {
                let others = Fit::from(covered).without(&self.vocabulary.fit(&one)?);
                let [surely, possibly] = self.bounds(set, &others);
                [!possibly, !surely]
            }
            Some(Sense::Ordered(ordered)) => {
                let more = |classes: &Classes, than| self.more(set.0, classes, than);
                let [may_accept, may_reject] = ordered.outcomes(&self.terms, more);
                [self.terms.and([may_accept, !may_reject]), may_accept]
            }
            None => match (pattern.matches("")?, self.more(set.0, &covered, 0)) {
                (true, has_any) => [!has_any, Bool::TRUE],
                (false, has_any) => [Bool::FALSE, has_any],
            },
        };
        Some(self.guess(set, || Test::CommunityText(spelling, pattern.clone()), bounds))
    }

    /// The number of its standard communities is in the range.
    pub fn count_is(&self, set: Communities, range: &RangeInclusive<u32>) -> Bool {
        let standard = self.vocabulary.covered(Spelling::Pairs);
        let more = |than| self.more(set.0, &standard, than);
        let is_too_many = if *range.end() == u32::MAX { Bool::FALSE } else { more(*range.end()) };
        self.terms.and([range.start().checked_sub(1).map_or(Bool::TRUE, more), !is_too_many])
    }

    /// One has a community that the other lacks. What was added to them is in the vocabulary.
    pub fn differ(&self, a: Communities, b: Communities) -> Bool {
        if a == b || self.known(a).and(self.known(b)).is_some() {
            return (a != b).into();
        }
        self.terms.or((0..self.vocabulary.partition.classes.len()).map(|class| {
            let class = Classes::from_iter([class]);
            !self.terms.iff(self.more(a.0, &class, 0), self.more(b.0, &class, 0))
        }))
    }

    /// Few and ordinary communities that answer as `model` says. `set` is from [`CommunitySets::any`].
    pub fn value(&self, set: Communities, model: &Model) -> Vec<Community> {
        match self.merges.value(set.0) {
            Value::Leaf(Leaf::Any(unknown)) => self.unknowns.value(unknown, model),
            _ => self.known(set).map_or_else(Vec::new, |known| known.to_vec()),
        }
    }

    /// What would make that value smaller, the most wanted first.
    pub fn wishes(&self, set: Communities) -> Vec<Bool> {
        match self.merges.value(set.0) {
            Value::Leaf(Leaf::Any(unknown)) => self.unknowns.wishes(unknown),
            _ => Vec::new(),
        }
    }

    /// As [`Merges::answers`].
    pub fn answers(&self, late: Communities, value: Communities) -> Vec<(Bool, Option<Bool>)> {
        self.merges.answers(late.0, value.0)
    }

    /// Truths that `model` breaks, where no set answers as it says.
    pub(super) fn refute(&self, model: &Model) -> Vec<Bool> {
        self.unknowns.refute(model)
    }

    pub(super) fn settle(&self) {
        self.merges.settle(&|leaf, question| self.answer(leaf, question));
    }
}
