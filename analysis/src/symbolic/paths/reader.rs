//! An expression's automaton, as it reads a path one AS at a time.

use std::cell::RefCell;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::symbolic::automata::{Automaton, Reading, State};

pub(super) struct Reader {
    pub id: usize,
    pub automaton: Arc<Automaton>,
    pub is_dotted: bool,
    verdicts: RefCell<FxHashMap<Reading, Option<bool>>>,
}

impl PartialEq for Reader {
    fn eq(&self, other: &Reader) -> bool {
        self.id == other.id
    }
}

impl Eq for Reader {}

impl Hash for Reader {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

/// A place in the text `1 2 {3,4}`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    BeforeAs,
    InAs,
    BeforeElement,
    InElement,
    End,
}

impl Reader {
    pub fn new(id: usize, automaton: Arc<Automaton>, is_dotted: bool) -> Reader {
        Reader { id, automaton, is_dotted, verdicts: RefCell::default() }
    }

    fn spelled(&self, asn: u32) -> String {
        match asn {
            0x1_0000.. if self.is_dotted => format!("{}.{}", asn >> 16, asn & 0xFFFF),
            _ => asn.to_string(),
        }
    }

    pub fn read(&self, reading: Reading, asn: u32) -> State {
        self.automaton.run(reading.next, &self.spelled(asn))
    }

    pub fn accepts(&self, reading: Reading, set: &[u32]) -> bool {
        if set.is_empty() {
            return reading.accepts;
        }
        let text = format!("{{{}}}", set.iter().map(|&asn| self.spelled(asn)).format(","));
        self.automaton.accepts(self.automaton.run(reading.next, &text))
    }

    /// The answer, if the rest of the path cannot change it.
    pub fn verdict(&self, reading: Reading) -> Option<bool> {
        *self.verdicts.borrow_mut().entry(reading).or_insert_with(|| self.explore(reading))
    }

    fn explore(&self, reading: Reading) -> Option<bool> {
        let digits = if self.is_dotted { "0123456789." } else { "0123456789" };
        let (mut seen, mut stack) = (FxHashSet::default(), vec![(reading.next, Place::BeforeAs)]);
        while let Some((state, place)) = stack.pop() {
            let may_end = matches!(place, Place::InAs | Place::End);
            if may_end && self.automaton.accepts(state) != reading.accepts {
                return None;
            }
            let moves: &[_] = match place {
                Place::BeforeAs => &[(digits, Place::InAs), ("{", Place::BeforeElement)],
                Place::InAs => &[(digits, Place::InAs), (" ", Place::BeforeAs)],
                Place::BeforeElement => &[(digits, Place::InElement)],
                Place::InElement => {
                    &[(digits, Place::InElement), (",", Place::BeforeElement), ("}", Place::End)]
                }
                Place::End => &[],
            };
            for &(bytes, place) in moves {
                let next = bytes.bytes().map(|byte| (self.automaton.step(state, byte), place));
                stack.extend(next.filter(|&next| seen.insert(next)));
            }
        }
        Some(reading.accepts)
    }
}
