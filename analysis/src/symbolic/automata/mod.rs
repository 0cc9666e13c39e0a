//! Regular expressions as minimal automata, which can be read from any state and run side by side.

mod product;

use std::sync::{Arc, Mutex, PoisonError};

use cfglint_parser::model::Pattern;
use regex_automata::hybrid::dfa::DFA;
use regex_automata::nfa::thompson;
use regex_automata::util::{start, syntax};
use regex_automata::{Anchored, MatchKind};
use rustc_hash::FxHashMap;

pub(super) use self::product::{Product, Texts, halves};

pub(super) type State = u32;

/// Nothing is accepted from here.
pub(super) const DEAD: State = 0;
const MATCHED: State = 1;

const MOST_STATES: usize = 4096;
const MOST_BYTES: usize = 1 << 21;

pub(super) struct Automaton {
    pub start: State,
    /// Each printable character's column of `table`.
    columns: [u8; 256],
    width: usize,
    table: Vec<State>,
    accepts: Vec<bool>,
}

/// How far a list of words has been read. Spaces part the words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Reading {
    /// Where the next word starts.
    pub next: State,
    /// The list is accepted if it ends here.
    pub accepts: bool,
}

impl Automaton {
    /// `None` if it has back references, or is too large.
    pub fn new(pattern: &Pattern) -> Option<Automaton> {
        let config = DFA::config()
            .match_kind(MatchKind::All)
            .cache_capacity(8 * MOST_BYTES)
            .minimum_cache_clear_count(Some(0));
        let lazy = DFA::builder()
            .configure(config)
            .syntax(syntax::Config::new().unicode(false).utf8(false))
            .thompson(thompson::Config::new().utf8(false).nfa_size_limit(Some(MOST_BYTES)))
            .build(pattern.regular_expression()?)
            .ok()?;
        let (columns, samples) = columns(b' '..=b'~', |byte| lazy.byte_classes().get(byte));
        let (cache, width) = (&mut lazy.create_cache(), samples.len());
        let first = lazy.start_state(cache, &start::Config::new().anchored(Anchored::No)).ok()?;
        let (mut found, mut states) = (vec![first], FxHashMap::from_iter([(first, 2)]));
        let mut table = [vec![DEAD; width], vec![MATCHED; width]].concat();
        let mut accepts = vec![false, true];
        while let Some(&from) = found.get(accepts.len() - 2) {
            if found.len() > MOST_STATES {
                return None;
            }
            accepts.push(lazy.next_eoi_state(cache, from).ok()?.is_match());
            for &byte in &samples {
                table.push(match lazy.next_state(cache, from, byte).ok()? {
                    to if to.is_match() => MATCHED,
                    to if to.is_dead() => DEAD,
                    to => *states.entry(to).or_insert_with(|| {
                        found.push(to);
                        found.len() as State + 1
                    }),
                });
            }
        }
        Some(Automaton { start: 2, columns, width, table, accepts }.minimal())
    }

    /// It accepts just these.
    pub fn of_words(words: &[String]) -> Automaton {
        let is_used = |byte| words.iter().any(|word| word.as_bytes().contains(&byte));
        let (columns, samples) = columns(0..=b'~', |byte| if is_used(byte) { byte } else { 0 });
        let width = samples.len();
        let (mut table, mut accepts) = (vec![DEAD; 2 * width], vec![false; 2]);
        for word in words {
            let mut state = 1;
            for byte in word.bytes() {
                let cell = state * width + usize::from(columns[usize::from(byte)]);
                if table[cell] == DEAD {
                    table[cell] = accepts.len() as State;
                    accepts.push(false);
                    table.resize(accepts.len() * width, DEAD);
                }
                state = table[cell] as usize;
            }
            accepts[state] = true;
        }
        Automaton { start: 1, columns, width, table, accepts }
    }

    /// Moore's algorithm. Blocks are numbered as they appear, so [`DEAD`] keeps its number.
    fn minimal(self) -> Automaton {
        let mut blocks: Vec<State> = self.accepts.iter().map(|&it| it.into()).collect();
        let mut count = 0;
        loop {
            let (mut numbers, mut kept, mut key) = (FxHashMap::default(), Vec::new(), Vec::new());
            let refine = |(state, row): (usize, &[State])| {
                key.clear();
                key.push(blocks[state]);
                key.extend(row.iter().map(|&to| blocks[to as usize]));
                numbers.get(&key).copied().unwrap_or_else(|| {
                    numbers.insert(key.clone(), kept.len() as State);
                    kept.push(state);
                    kept.len() as State - 1
                })
            };
            blocks = self.table.chunks(self.width).enumerate().map(refine).collect();
            if std::mem::replace(&mut count, kept.len()) == kept.len() {
                let rows = kept.iter().flat_map(|at| &self.table[at * self.width..][..self.width]);
                return Automaton {
                    start: blocks[self.start as usize],
                    table: rows.map(|&to| blocks[to as usize]).collect(),
                    accepts: kept.iter().map(|&state| self.accepts[state]).collect(),
                    ..self
                };
            }
        }
    }

    pub fn step(&self, state: State, byte: u8) -> State {
        self.table[state as usize * self.width + usize::from(self.columns[usize::from(byte)])]
    }

    pub fn run(&self, mut state: State, text: &str) -> State {
        for &byte in text.as_bytes() {
            if state == DEAD {
                break;
            }
            state = self.step(state, byte);
        }
        state
    }

    pub fn accepts(&self, state: State) -> bool {
        self.accepts[state as usize]
    }

    /// The states that `byte` leads to, ascending.
    pub fn targets(&self, byte: u8) -> Vec<State> {
        let states = 0..self.accepts.len() as State;
        let mut targets: Vec<_> = states.map(|state| self.step(state, byte)).collect();
        targets.sort_unstable();
        targets.dedup();
        targets
    }

    /// The live states in which a word can start.
    pub fn word_starts(&self) -> Vec<State> {
        let mut starts = self.targets(b' ');
        starts.retain(|&state| state != DEAD && state != self.start);
        starts.push(self.start);
        starts
    }

    /// Before the first word.
    pub fn opening(&self) -> Reading {
        Reading { next: self.start, accepts: self.accepts(self.start) }
    }

    /// After a word that ends in `state`.
    pub fn after(&self, state: State) -> Reading {
        Reading { next: self.step(state, b' '), accepts: self.accepts(state) }
    }
}

/// A column for each class of bytes, and a byte for each column.
fn columns(bytes: impl Iterator<Item = u8>, class: impl Fn(u8) -> u8) -> ([u8; 256], Vec<u8>) {
    let (mut columns, mut samples, mut of_class) = ([0; 256], Vec::new(), [None; 256]);
    for byte in bytes {
        columns[usize::from(byte)] = *of_class[usize::from(class(byte))].get_or_insert_with(|| {
            samples.push(byte);
            samples.len() as u8 - 1
        });
    }
    (columns, samples)
}

/// Each expression is compiled once, whichever thread meets it.
#[derive(Clone, Default)]
pub(super) struct Automata(Arc<Mutex<FxHashMap<Pattern, Option<Arc<Automaton>>>>>);

impl Automata {
    pub fn get(&self, pattern: &Pattern) -> Option<Arc<Automaton>> {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        known
            .entry(pattern.clone())
            .or_insert_with(|| Automaton::new(pattern).map(Arc::new))
            .clone()
    }
}
