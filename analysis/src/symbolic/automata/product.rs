//! Sorts all the texts of one shape, such as `NUMBER:NUMBER`, by where they lead several automata.

use std::hash::Hash;
use std::ops::RangeInclusive;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Automaton, DEAD, State};

/// Steps of one automaton, or the like, that one product may take.
const MOST_WORK: usize = 5_000_000;
const MOST_TUPLES: usize = 50_000;

/// The lanes that are not dead, each with its state.
type Tuple = Rc<[(usize, State)]>;

/// Some texts that lead to the same states.
#[derive(Clone)]
pub(in crate::symbolic) struct Texts {
    tuple: usize,
    /// The numbers in one of them.
    pub numbers: Vec<u32>,
    /// There are no more of them than this.
    pub count: u64,
}

/// Each lane is one automaton. A method gives `None` once the work has grown too large.
pub(in crate::symbolic) struct Product<'a> {
    lanes: Vec<&'a Automaton>,
    tuples: Vec<Tuple>,
    positions: FxHashMap<Tuple, usize>,
    steps: FxHashMap<(usize, u8), usize>,
    work: usize,
}

impl<'a> Product<'a> {
    pub fn new(lanes: Vec<&'a Automaton>) -> Self {
        let (tuples, positions, steps, work) = Default::default();
        Product { lanes, tuples, positions, steps, work }
    }

    fn tuple(&mut self, states: impl Iterator<Item = (usize, State)>) -> usize {
        let tuple: Tuple = states.filter(|&(_, state)| state != DEAD).collect();
        self.work += tuple.len();
        *self.positions.entry(tuple).or_insert_with_key(|tuple| {
            self.tuples.push(tuple.clone());
            self.tuples.len() - 1
        })
    }

    /// The empty text, with each lane in the given state.
    pub fn start(&mut self, states: impl IntoIterator<Item = State>) -> Vec<Texts> {
        let tuple = self.tuple(states.into_iter().enumerate());
        vec![Texts { tuple, numbers: Vec::new(), count: 1 }]
    }

    /// The lanes that are not dead, each with its state.
    pub fn states(&self, texts: &Texts) -> &[(usize, State)] {
        &self.tuples[texts.tuple]
    }

    fn moved(&mut self, from: usize, go: impl Fn(&Automaton, usize, State) -> State) -> usize {
        let states = self.tuples[from].iter();
        let states: Vec<_> = states.map(|&(at, it)| (at, go(self.lanes[at], at, it))).collect();
        self.tuple(states.into_iter())
    }

    fn step(&mut self, from: usize, byte: u8) -> Option<usize> {
        self.work += 4;
        if self.work > MOST_WORK || self.tuples.len() > MOST_TUPLES {
            return None;
        }
        if let Some(&to) = self.steps.get(&(from, byte)) {
            return Some(to);
        }
        let to = self.moved(from, |automaton, _, state| automaton.step(state, byte));
        self.steps.insert((from, byte), to);
        Some(to)
    }

    /// Appends a word, which each lane may spell in its own way.
    pub fn word<'w>(&mut self, all: Vec<Texts>, word: impl Fn(usize) -> &'w str) -> Vec<Texts> {
        let go = |automaton: &Automaton, lane, state| automaton.run(state, word(lane));
        let mut longer = Tally::default();
        for Texts { tuple, numbers, count } in all {
            longer.add(self.moved(tuple, go), count, || numbers);
        }
        longer.texts()
    }

    /// Appends any run of these characters.
    pub fn run_of(&mut self, all: Vec<Texts>, characters: &str) -> Option<Vec<Texts>> {
        let mut longer = Tally::default();
        all.into_iter().for_each(|texts| longer.add(texts.tuple, u64::MAX, || texts.numbers));
        let mut done = 0;
        while let Some((from, _, numbers)) = longer.entries.get(done).cloned() {
            for byte in characters.bytes() {
                longer.add(self.step(from, byte)?, u64::MAX, || numbers.clone());
            }
            done += 1;
        }
        Some(longer.texts())
    }

    /// Appends each number of the range, in decimal.
    pub fn number(&mut self, all: &[Texts], range: &RangeInclusive<u32>) -> Option<Vec<Texts>> {
        let mut longer = Tally::default();
        for digits in 1..=10 {
            let least = if digits == 1 { 0 } else { 10u64.pow(digits - 1) };
            let low = u64::from(*range.start()).max(least);
            let high = u64::from(*range.end()).min(10u64.pow(digits) - 1);
            if low > high {
                continue;
            }
            // The two flags say whether the digits so far are those of `low`, and of `high`.
            let start =
                |(at, texts): (usize, &Texts)| ((texts.tuple, true, true), texts.count, (at, 0));
            let mut begun: Vec<_> = all.iter().enumerate().map(start).collect();
            for (low, high) in low.to_string().bytes().zip(high.to_string().bytes()) {
                let mut next = Tally::default();
                for ((from, is_low, is_high), count, (at, value)) in begun {
                    for digit in if is_low { low } else { b'0' }..=if is_high { high } else { b'9' }
                    {
                        let to = self.step(from, digit)?;
                        let key = (to, is_low && digit == low, is_high && digit == high);
                        next.add(key, count, || (at, value * 10 + u32::from(digit - b'0')));
                    }
                }
                begun = next.entries;
            }
            for ((tuple, ..), count, (at, value)) in begun {
                longer.add(tuple, count, || [&all[at].numbers[..], &[value]].concat());
            }
        }
        Some(longer.texts())
    }
}

/// A count and the first example for each key, in order of appearance.
struct Tally<K, E> {
    entries: Vec<(K, u64, E)>,
    positions: FxHashMap<K, usize>,
}

impl<K, E> Default for Tally<K, E> {
    fn default() -> Self {
        Tally { entries: Vec::new(), positions: FxHashMap::default() }
    }
}

impl<K: Copy + Eq + Hash, E> Tally<K, E> {
    fn add(&mut self, key: K, count: u64, example: impl FnOnce() -> E) {
        let at = *self.positions.entry(key).or_insert_with(|| {
            self.entries.push((key, 0, example()));
            self.entries.len() - 1
        });
        self.entries[at].1 = self.entries[at].1.saturating_add(count);
    }
}

impl Tally<usize, Vec<u32>> {
    fn texts(self) -> Vec<Texts> {
        let texts = |(tuple, count, numbers)| Texts { tuple, numbers, count };
        self.entries.into_iter().map(texts).collect()
    }
}

/// The numbers from `low` to `high`, as ranges of their upper and lower 16 bits.
pub(in crate::symbolic) fn halves(low: u32, high: u32) -> Vec<[RangeInclusive<u32>; 2]> {
    let (first, last) = (low >> 16, high >> 16);
    if first == last {
        return vec![[first..=first, low & 0xFFFF..=high & 0xFFFF]];
    }
    vec![
        [first..=first, low & 0xFFFF..=0xFFFF],
        [first + 1..=last - 1, 0..=0xFFFF],
        [last..=last, 0..=high & 0xFFFF],
    ]
}
