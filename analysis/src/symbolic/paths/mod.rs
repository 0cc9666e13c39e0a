//! AS paths. Each is known only by the answers to what is asked of it.

mod alphabet;
mod ases;
mod changes;
mod comparison;
mod edit;
mod measures;
mod question;
mod reader;
mod search;
#[cfg(test)]
mod tests;
mod unknowns;
mod witness;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use cfglint_parser::model::Pattern;
use rustc_hash::{FxHashMap, FxHashSet};

use self::ases::Ases;
use self::edit::Edit;
use self::measures::Measure;
use self::question::{Question, Test};
use self::reader::Reader;
use self::unknowns::Unknowns;
use super::automata::{Automata, DEAD, Reading};
use super::merges::{Id, Merges, Value};
use super::{Bool, Model, Num, Terms, Vocabulary};
use crate::routing::AsPath;

/// Round a cycle, rewrites can pile up without end. Past these bounds, answers go either way.
const MOST_EDITS: usize = 4;
const MOST_DERIVED: usize = 256;
/// A back reference takes far longer to match on a long path.
const MOST_IN_FRONT: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Path {
    /// The confederation's part, as a sequence of its own.
    members: Id,
    body: Id,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Leaf {
    /// It has no members.
    Known(AsPath),
    /// A position in [`Unknowns`].
    Any(usize),
    Arbitrary(usize),
    Front(Rc<[u32]>, Id),
    Edited(Id, Edit),
}

/// By expression, and whether it reads dotted numbers.
type Readers = FxHashMap<(Pattern, bool), Option<Rc<Reader>>>;

pub(crate) struct Paths {
    terms: Rc<Terms>,
    merges: Merges<Leaf, Question>,
    empty: Id,
    has_confederation: bool,
    automata: Automata,
    readers: RefCell<Readers>,
    unknowns: Unknowns,
    arbitraries: Cell<usize>,
    /// The questions that count towards [`MOST_DERIVED`].
    derived: RefCell<FxHashSet<Question>>,
    measures: RefCell<FxHashMap<(Id, Measure), Num>>,
    /// The measures of late values that have no definition yet.
    open: RefCell<Vec<(Id, Measure, Num)>>,
}

impl Paths {
    pub(super) fn new(terms: Rc<Terms>, vocabulary: &Vocabulary) -> Paths {
        let merges = Merges::new(terms.clone());
        let (readers, arbitraries, derived, measures, open) = Default::default();
        Paths {
            empty: merges.leaf(Leaf::Known(AsPath::default())),
            has_confederation: vocabulary.has_confederation,
            automata: vocabulary.automata.clone(),
            unknowns: Unknowns::new(terms.clone()),
            terms,
            merges,
            readers,
            arbitraries,
            derived,
            measures,
            open,
        }
    }

    pub fn constant(&self, path: &AsPath) -> Path {
        let members = AsPath { sequence: path.members.clone(), ..AsPath::default() };
        let body = AsPath { members: Default::default(), ..path.clone() };
        let [members, body] = [members, body].map(|part| self.merges.leaf(Leaf::Known(part)));
        Path { members, body }
    }

    /// Any plain sequence of ASes, the empty one too. A model gives it a [value](Paths::value).
    pub fn any(&self) -> Path {
        Path { members: self.empty, body: self.merges.leaf(Leaf::Any(self.unknowns.add())) }
    }

    /// Any at all, with sets and members too. Its answers need not agree with each other.
    pub fn arbitrary(&self) -> Path {
        Path { members: self.arbitrary_part(), body: self.arbitrary_part() }
    }

    fn arbitrary_part(&self) -> Id {
        self.merges.leaf(Leaf::Arbitrary(self.arbitraries.replace(self.arbitraries.get() + 1)))
    }

    /// As [`Terms::bool_cases`].
    pub fn cases(&self, cases: impl IntoIterator<Item = (Bool, Path)>) -> Path {
        let (members, bodies): (Vec<_>, Vec<_>) = (cases.into_iter())
            .map(|(guard, path)| ((guard, path.members), (guard, path.body)))
            .unzip();
        let merged = |parts: Vec<(Bool, Id)>| match parts.iter().all(|it| it.1 == self.empty) {
            true => self.empty,
            false => self.merges.cases(parts),
        };
        Path { members: merged(members), body: merged(bodies) }
    }

    /// It has members only if some device of the vocabulary is in a confederation.
    pub fn late(&self) -> Path {
        let members = if self.has_confederation { self.merges.late() } else { self.empty };
        Path { members, body: self.merges.late() }
    }

    /// `value` may depend on `late`. No path is longer than itself, so where there is no route,
    /// `value` must be something that does not.
    pub fn define(&self, late: Path, value: Path) {
        if late.members != self.empty {
            self.merges.define(late.members, value.members);
        }
        self.merges.define(late.body, value.body);
    }

    /// The value, if there is but one.
    pub fn certain(&self, path: Path) -> Option<AsPath> {
        Some(AsPath { members: self.known(path.members)?.sequence, ..self.known(path.body)? })
    }

    fn known(&self, mut id: Id) -> Option<AsPath> {
        let mut front = Vec::new();
        loop {
            match self.merges.value(id) {
                Value::Leaf(Leaf::Known(mut path)) => {
                    path.insert(0, &front);
                    return Some(path);
                }
                Value::Leaf(Leaf::Front(numbers, rest)) => {
                    front.extend(&*numbers);
                    id = rest;
                }
                _ => return None,
            }
        }
    }

    fn ask(&self, id: Id, question: impl Into<Question>) -> Bool {
        let question = question.into();
        match question.settled() {
            Some(answer) => answer.into(),
            None => self.merges.ask(id, &question, &|leaf, question| self.answer(leaf, question)),
        }
    }

    fn answer(&self, leaf: &Leaf, question: &Question) -> Bool {
        match leaf {
            Leaf::Known(path) => question.holds(path).map_or_else(|| self.terms.flag(), Bool::from),
            Leaf::Any(unknown) => self.unknowns.ask(*unknown, question),
            Leaf::Arbitrary(_) => self.terms.flag(),
            Leaf::Front(numbers, rest) => {
                let left = question.read(numbers);
                match left.opaque_front() {
                    Some(length) if length > MOST_IN_FRONT || !self.affords(&left) => {
                        self.terms.flag()
                    }
                    _ => self.ask(*rest, left),
                }
            }
            Leaf::Edited(inner, edit) => {
                let earlier = question.before(edit);
                let is_first = match question.plain() {
                    Some(Test::Holds(ases, _)) => ases.only().is_some(),
                    test => test.is_some(),
                };
                if is_first || earlier == *question || self.affords(&earlier) {
                    return self.ask(*inner, earlier);
                }
                let unchanged = self.ask(*inner, question.clone());
                self.terms.ite(self.is_touched(*inner, edit), self.terms.flag(), unchanged)
            }
        }
    }

    fn affords(&self, question: &Question) -> bool {
        let mut derived = self.derived.borrow_mut();
        if derived.len() < MOST_DERIVED && question.edits.len() <= MOST_EDITS {
            derived.insert(question.clone());
        }
        derived.contains(question)
    }

    /// False only where the edit changes nothing.
    fn is_touched(&self, id: Id, edit: &Edit) -> Bool {
        match edit {
            Edit::Replace(rule) => self.ask(id, Test::Holds(rule.ases.clone(), 0)),
            _ => Bool::TRUE,
        }
    }

    fn reader(&self, pattern: &Pattern, is_dotted: bool) -> Option<Rc<Reader>> {
        let mut readers = self.readers.borrow_mut();
        let id = readers.len();
        let new = || Some(Rc::new(Reader::new(id, self.automata.get(pattern)?, is_dotted)));
        readers.entry((pattern.clone(), is_dotted)).or_insert_with(new).clone()
    }

    /// `None` where the interpreter cannot run the expression either.
    pub fn matches(&self, path: Path, pattern: &Pattern, is_dotted: bool) -> Option<Bool> {
        let has_members = self.ask(path.members, Test::HasPosition(0));
        let Some(reader) = self.reader(pattern, is_dotted) else {
            pattern.matches("")?;
            let members = self.known(path.members).map(|known| known.sequence);
            let is_told = members.is_some();
            let front = AsPath { members: members.unwrap_or_default(), ..AsPath::default() };
            let test = Test::Opaque { pattern: pattern.clone(), is_dotted, front };
            let answer = self.ask(path.body, test);
            let is_open = if is_told { Bool::FALSE } else { has_members };
            return Some(self.terms.ite(is_open, self.terms.flag(), answer));
        };
        let automaton = &reader.automaton;
        let body = |reading| self.ask(path.body, Test::text(&reader, reading));
        if has_members == Bool::FALSE {
            return Some(body(automaton.opening()));
        }
        let inside = Reading { next: automaton.step(automaton.start, b'('), accepts: false };
        let ways =
            automaton.targets(b')').into_iter().filter(|&goal| goal != DEAD).map(|goal| match self
                .ask(path.members, Test::Leads(reader.clone(), inside, goal))
            {
                Bool::FALSE => Bool::FALSE,
                leads => self.terms.and([leads, body(automaton.after(goal))]),
            });
        Some(self.terms.ite(has_members, self.terms.or(ways), body(automaton.opening())))
    }

    /// [`AsPath::first`] is `asn`.
    pub fn starts_with(&self, path: Path, asn: u32) -> Bool {
        self.ask(path.body, Test::StartsWith(asn))
    }

    /// The nearest member of the confederation is `asn`. With `None`, it has crossed none.
    pub fn first_member_is(&self, path: Path, asn: Option<u32>) -> Bool {
        match asn {
            Some(asn) => self.ask(path.members, Test::StartsWith(asn)),
            None => !self.ask(path.members, Test::HasPosition(0)),
        }
    }

    /// [`AsPath::occurrences`] is more than `allowed`.
    pub fn holds_more(&self, path: Path, asn: u32, allowed: u8) -> Bool {
        let more = |part, than| self.ask(part, Test::Holds(Ases::one(asn), than));
        if path.members == self.empty {
            return more(path.body, allowed);
        }
        let shared = (0..allowed).map(|some| {
            self.terms.and([more(path.members, some), more(path.body, allowed - some - 1)])
        });
        self.terms.or(shared.chain([more(path.members, allowed), more(path.body, allowed)]))
    }

    /// [`AsPath::length`].
    pub fn length(&self, path: Path) -> Num {
        self.measure(path.body, Measure::Length)
    }

    /// The same, without the repeats that prepending makes.
    pub fn distinct_length(&self, path: Path) -> Num {
        self.measure(path.body, Measure::Distinct)
    }

    /// [`AsPath::first`], or 0.
    pub fn first(&self, path: Path) -> Num {
        self.measure(path.body, Measure::First)
    }

    /// A short and ordinary sequence that answers as `model` says. `path` is from [`Paths::any`].
    pub fn value(&self, path: Path, model: &Model) -> Vec<u32> {
        match self.merges.value(path.body) {
            Value::Leaf(Leaf::Any(unknown)) => self.unknowns.value(unknown, model),
            _ => self.known(path.body).map_or_else(Vec::new, |known| known.sequence.to_vec()),
        }
    }

    /// What would make that value plainer, the most wanted first.
    pub fn wishes(&self, path: Path) -> Vec<Bool> {
        match self.merges.value(path.body) {
            Value::Leaf(Leaf::Any(unknown)) => self.unknowns.wishes(unknown),
            _ => Vec::new(),
        }
    }

    /// As [`Merges::answers`].
    pub fn answers(&self, late: Path, value: Path) -> Vec<(Bool, Option<Bool>)> {
        [
            self.merges.answers(late.members, value.members),
            self.merges.answers(late.body, value.body),
        ]
        .concat()
    }

    pub(super) fn settle(&self) {
        // A measure may ask questions, but no question takes a measure of a late value.
        self.settle_measures();
        self.merges.settle(&|leaf, question| self.answer(leaf, question));
    }

    /// Terms that lead the solver from `model` towards real sequences.
    pub(super) fn hints(&self, model: &Model) -> Vec<Bool> {
        self.unknowns.hints(model)
    }

    /// Truths that `model` breaks, where no sequence answers as it says.
    pub(super) fn refute(&self, model: &Model) -> Vec<Bool> {
        self.unknowns.refute(model)
    }
}
