//! What can be asked of a path. To ask it of a path with a known AS in front is to ask another
//! question of the rest, and only so many arise in this way.

use std::rc::Rc;

use cfglint_parser::model::Pattern;

use super::ases::Ases;
use super::edit::{AtOthers, Edit, Replacing};
use super::reader::Reader;
use crate::routing::{AsPath, dotted};
use crate::symbolic::automata::{Reading, State};

/// Whether the path passes `test` after `edits`, which are made in order.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Question {
    pub edits: Vec<Edit>,
    pub test: Test,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Test {
    Settled(bool),
    StartsWith(u32),
    /// More than this many of its ASes are among these.
    Holds(Ases, u8),
    /// Its sequence has more than this many ASes.
    HasPosition(usize),
    /// The same, with a set counted as one.
    Longer(usize),
    Text(Rc<Reader>, Reading),
    /// As a confederation's members, with the parenthesis that closes them, it leads to this state.
    Leads(Rc<Reader>, Reading, State),
    /// An expression with no automaton matches the path, after what is in `front`.
    Opaque {
        pattern: Pattern,
        is_dotted: bool,
        front: AsPath,
    },
}

impl From<Test> for Question {
    fn from(test: Test) -> Question {
        Question { edits: Vec::new(), test }
    }
}

impl Test {
    pub fn text(reader: &Rc<Reader>, reading: Reading) -> Test {
        reader.verdict(reading).map_or_else(|| Test::Text(reader.clone(), reading), Test::Settled)
    }

    fn read(self, asn: u32) -> Test {
        match self {
            Test::StartsWith(first) => Test::Settled(first == asn),
            Test::Holds(ases, allowed) if ases.contains(asn) => {
                allowed.checked_sub(1).map_or(Test::Settled(true), |left| Test::Holds(ases, left))
            }
            Test::Settled(_) | Test::Holds(..) => self,
            Test::HasPosition(at) => {
                at.checked_sub(1).map_or(Test::Settled(true), Test::HasPosition)
            }
            Test::Longer(than) => than.checked_sub(1).map_or(Test::Settled(true), Test::Longer),
            Test::Text(reader, reading) => {
                Test::text(&reader, reader.automaton.after(reader.read(reading, asn)))
            }
            Test::Leads(reader, reading, goal) => {
                let (state, automaton) = (reader.read(reading, asn), &reader.automaton);
                let accepts = automaton.step(state, b')') == goal;
                let reading = Reading { accepts, ..automaton.after(state) };
                Test::Leads(reader, reading, goal)
            }
            Test::Opaque { pattern, is_dotted, mut front } => {
                front.insert(front.sequence.len(), &[asn]);
                Test::Opaque { pattern, is_dotted, front }
            }
        }
    }

    fn holds(&self, path: &AsPath) -> Option<bool> {
        if let Test::Opaque { pattern, is_dotted, front } = self {
            let mut whole = AsPath { set: path.set.clone(), ..front.clone() };
            whole.insert(front.sequence.len(), &path.sequence);
            let text = whole.to_string();
            return pattern.matches(&if *is_dotted { dotted(&text) } else { text });
        }
        Some(match path.sequence.iter().fold(self.clone(), |test, &asn| test.read(asn)) {
            Test::Settled(answer) => answer,
            Test::Holds(ases, allowed) => {
                path.set.iter().filter(|&&asn| ases.contains(asn)).count() > usize::from(allowed)
            }
            Test::Longer(0) => !path.set.is_empty(),
            Test::Text(reader, reading) => reader.accepts(reading, &path.set),
            Test::Leads(_, reading, _) => reading.accepts,
            _ => false,
        })
    }
}

impl Question {
    pub fn settled(&self) -> Option<bool> {
        if let Test::Settled(answer) = self.test { Some(answer) } else { None }
    }

    pub fn is_opaque(&self) -> bool {
        self.opaque_front().is_some()
    }

    /// For an expression with no automaton, how many ASes it has put in front of the path.
    pub fn opaque_front(&self) -> Option<usize> {
        match &self.test {
            Test::Opaque { front, .. } => Some(front.sequence.len()),
            _ => None,
        }
    }

    /// Its test, if it has no edits.
    pub fn plain(&self) -> Option<&Test> {
        self.edits.is_empty().then_some(&self.test)
    }

    /// The AS, if it asks no more than whether that one is in the path.
    pub fn sought(&self) -> Option<u32> {
        if let Test::Holds(ases, 0) = self.plain()? { ases.only() } else { None }
    }

    /// What is left to ask of a path that starts with `numbers`.
    pub fn read(&self, numbers: &[u32]) -> Question {
        let (mut numbers, mut edits) = (std::borrow::Cow::from(numbers), Vec::new());
        for edit in &self.edits {
            let (written, left) = edit.clone().read_all(&numbers);
            numbers = written.into();
            edits.extend(left);
        }
        match numbers.iter().fold(self.test.clone(), |test, &asn| test.read(asn)) {
            test @ Test::Settled(_) => test.into(),
            test => Question { edits, test },
        }
    }

    /// `None` if the expression takes too long to run.
    pub fn holds(&self, path: &AsPath) -> Option<bool> {
        self.test.holds(&self.edits.iter().fold(path.clone(), |path, edit| edit.apply(&path)))
    }

    /// What to ask of a path, to ask this of it after `edit`.
    pub fn before(&self, edit: &Edit) -> Question {
        match (edit, self.plain()) {
            (_, Some(Test::Settled(_)))
            | (Edit::Repeat(..), Some(Test::StartsWith(_) | Test::Holds(_, 0)))
            | (
                Edit::Replace(Replacing { with: Some(_), .. }),
                Some(Test::HasPosition(_) | Test::Longer(_)),
            ) => return self.clone(),
            (Edit::Replace(rule), Some(Test::Holds(ases, allowed))) => {
                let is_written = rule.with.is_some_and(|asn| ases.contains(asn));
                let sources =
                    if is_written { ases.with(&rule.ases) } else { ases.without(&rule.ases) };
                let is_uniform = rule.kept == 0 && rule.at_others == AtOthers::GoOn;
                let is_copied = rule.at_others == AtOthers::Follow;
                if sources == *ases && !is_written && (*allowed == 0 || !is_copied) {
                    return self.clone();
                } else if is_uniform && sources.ranges().is_empty() {
                    return Test::Settled(false).into();
                } else if is_uniform && *allowed == 0 {
                    return Test::Holds(sources, 0).into();
                }
            }
            // A second time, it finds nothing to change.
            (Edit::Replace(Replacing { kept: 0, .. }), _) if self.edits.first() == Some(edit) => {
                return self.clone();
            }
            _ => {}
        }
        let edits = [edit].into_iter().chain(&self.edits).cloned().collect();
        Question { edits, test: self.test.clone() }
    }
}
