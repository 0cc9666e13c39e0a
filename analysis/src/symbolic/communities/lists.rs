//! Expressions over the sorted list of a route's communities, as IOS's expanded lists are.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use cfglint_parser::model::{Community, Pattern, Spelling};
use itertools::Itertools;

use super::classes::Classes;
use super::forms::{Form, NAMED};
use super::partition::{Lane, Partition, REJECTED};
use crate::symbolic::automata::{Automaton, Product, Reading};
use crate::symbolic::{Bool, Terms};

const MOST_LANES: usize = 64;
/// In one stretch, where they may come in any order.
const MOST_LETTERS: usize = 5;

/// What a community does to each lane.
type Letter = Vec<Reading>;

pub(super) enum Sense {
    /// The answer is that for the empty list, unless some community alone would give the other.
    Simple {
        if_empty: bool,
    },
    Ordered(Ordered),
}

/// One for each state in which a community can start. The last is for the first community.
pub(super) fn lanes(automaton: &Arc<Automaton>, spelling: Spelling) -> Vec<Lane> {
    let lane = |start| Lane {
        automaton: automaton.clone(),
        start,
        spelling,
        is_spelled: true,
        is_in_list: true,
    };
    automaton.word_starts().into_iter().map(lane).collect()
}

fn read(lanes: &[Lane], letter: &Letter, reading: Reading) -> Reading {
    lanes.iter().position(|lane| lane.start == reading.next).map_or(REJECTED, |at| letter[at])
}

/// Those of the communities that are written as numbers. The lanes share a spelling.
pub(super) fn unnamed_letters(lanes: &[Lane]) -> Option<BTreeSet<Letter>> {
    let mut product = Product::new(lanes.iter().map(|lane| &*lane.automaton).collect());
    let (empty, mut letters) = (product.start(lanes.iter().map(|it| it.start)), BTreeSet::new());
    for form in Form::all(lanes.first()?.spelling) {
        for texts in form.texts(&mut product, &empty, |at| lanes[at].is_spelled)? {
            let mut letter = vec![REJECTED; lanes.len()];
            for &(at, state) in product.states(&texts) {
                letter[at] = lanes[at].outcome(state);
            }
            letters.insert(letter);
        }
    }
    Some(letters)
}

/// `None` unless the expression only asks whether some community fits, or whether all do.
pub(super) fn simple_sense(lanes: &[Lane]) -> Option<Sense> {
    let Lane { automaton, spelling, .. } = lanes.first().filter(|_| lanes.len() <= MOST_LANES)?;
    let mut letters = unnamed_letters(lanes)?;
    for name in NAMED.iter().filter_map(|it| it.spelled(*spelling)).map(|it| it.to_string()) {
        letters.insert(lanes.iter().map(|it| it.outcome(automaton.run(it.start, &name))).collect());
    }
    let opening = automaton.opening();
    let (mut seen, mut stack) = (BTreeSet::new(), vec![(opening, false)]);
    while let Some((reading, is_turned)) = stack.pop() {
        if reading.accepts != (opening.accepts != is_turned) {
            return None;
        }
        let next = letters.iter().map(|letter| {
            let turns = read(lanes, letter, opening).accepts != opening.accepts;
            (read(lanes, letter, reading), is_turned || turns)
        });
        stack.extend(next.filter(|&next| seen.insert(next)));
    }
    Some(Sense::Simple { if_empty: opening.accepts })
}

/// The communities that an expression seems to name, and the cuts before and after those and the
/// ASes that it seems to name. A wrong guess costs only precision.
pub(super) fn landmarks(pattern: &Pattern, spelling: Spelling) -> (Vec<Community>, Vec<u32>) {
    let text = pattern.regular_expression().unwrap_or_default();
    let (mut named, mut cuts) = (Vec::new(), BTreeSet::new());
    for word in text.split(|c: char| !c.is_ascii_digit() && c != ':') {
        let word = word.trim_start_matches(':');
        let numbers: Vec<u32> = word.split(':').map_while(|it| it.parse().ok()).collect();
        match (spelling, &numbers[..]) {
            (Spelling::Large, &[a, b, c]) => named.push(Community::Large(a, b, c)),
            (Spelling::Extended, _) => {
                named.extend(Community::route_target(word));
                named.extend(Community::site_of_origin(word));
            }
            (Spelling::Pairs, &[upper @ ..0xFFFF, ref rest @ ..])
                if upper > 9 || word.contains(':') =>
            {
                cuts.extend([upper << 16, (upper + 1) << 16]);
                if let [lower @ ..=0xFFFF] = *rest {
                    named.push(Community::Standard(upper << 16 | lower));
                    cuts.extend([upper << 16 | lower, (upper << 16 | lower) + 1]);
                }
            }
            _ => {}
        }
    }
    (named, cuts.into_iter().filter(|&cut| cut != 0).collect())
}

/// The list as stretches, each of which comes wholly before the next.
pub(super) struct Ordered {
    opening: Reading,
    stretches: Vec<Stretch>,
}

/// How many communities of each letter there are: 0, 1, or 2 for more.
type Counts = Vec<u8>;

struct Stretch {
    letters: Vec<Classes>,
    /// From where, with how many of each letter, to where in some order of them.
    moves: BTreeMap<(Reading, Counts), BTreeSet<Reading>>,
    /// Somewhere, two of a letter do what one does not.
    is_counted: bool,
}

impl Ordered {
    /// `lanes` are those of `partition` from position `first` on, and `cuts` are among its cuts.
    pub fn new(
        partition: &Partition,
        lanes: &[Lane],
        first: usize,
        cuts: &[u32],
    ) -> Option<Ordered> {
        let Lane { automaton, spelling, .. } =
            lanes.first().filter(|_| lanes.len() <= MOST_LANES)?;
        let mut parts = vec![BTreeMap::<Letter, Vec<usize>>::new(); cuts.len() + 1];
        for (at, class) in partition.classes.iter().enumerate() {
            let part = match class.witness {
                _ if class.traits.kind.spelling() != *spelling => continue,
                Community::Standard(value) => cuts.partition_point(|&cut| cut <= value),
                _ => 0,
            };
            let letter = (0..lanes.len()).map(|lane| class.traits.outcome(first + lane)).collect();
            parts[part].entry(letter).or_default().push(at);
        }
        parts.retain(|part| !part.is_empty());
        parts.dedup_by(|next, last| {
            let is_alike = last.len() == 1 && last.keys().eq(next.keys());
            if is_alike {
                last.values_mut().zip(next.values()).for_each(|(all, more)| all.extend(more));
            }
            is_alike
        });
        let mut readings = BTreeSet::from([automaton.opening()]);
        let stretch = |part: BTreeMap<_, _>| {
            let stretch = (part.len() <= MOST_LETTERS)
                .then(|| Stretch::new(partition, lanes, part, &readings))?;
            readings = stretch.moves.values().flatten().copied().collect();
            Some(stretch)
        };
        let stretches = parts.into_iter().map(stretch).collect::<Option<_>>()?;
        Some(Ordered { opening: automaton.opening(), stretches })
    }

    /// Whether the list may be accepted, and whether it may be rejected. `more` says that it has
    /// more than so many communities of some classes.
    pub fn outcomes(&self, terms: &Terms, more: impl Fn(&Classes, u32) -> Bool) -> [Bool; 2] {
        let mut now = BTreeMap::from([(self.opening, Bool::TRUE)]);
        for Stretch { letters, moves, is_counted } in &self.stretches {
            let has = |(classes, count): (&Classes, &u8)| match count {
                0 => !more(classes, 0),
                1 if *is_counted => terms.and([more(classes, 0), !more(classes, 1)]),
                1 => more(classes, 0),
                _ => more(classes, 1),
            };
            let mut next = BTreeMap::<Reading, Vec<Bool>>::new();
            for (from, moves) in &moves.iter().chunk_by(|((from, _), _)| from) {
                let (is_here, moves) =
                    (now.get(from).copied().unwrap_or(Bool::FALSE), moves.collect_vec());
                let stays = moves.iter().all(|(_, ends)| ends.iter().eq([from]));
                for ((_, counts), ends) in moves {
                    let counts = letters.iter().zip(counts).filter(|_| !stays);
                    let guard = terms.and([is_here].into_iter().chain(counts.map(has)));
                    ends.iter().for_each(|&end| next.entry(end).or_default().push(guard));
                }
            }
            now = next.into_iter().map(|(reading, ways)| (reading, terms.or(ways))).collect();
        }
        [true, false]
            .map(|wanted| terms.or(now.iter().filter(|it| it.0.accepts == wanted).map(|it| *it.1)))
    }
}

impl Stretch {
    fn new(
        partition: &Partition,
        lanes: &[Lane],
        part: BTreeMap<Letter, Vec<usize>>,
        starts: &BTreeSet<Reading>,
    ) -> Stretch {
        let is_single =
            |classes: &[usize]| matches!(*classes, [only] if partition.classes[only].size == 1);
        let mut moves = BTreeMap::<_, BTreeSet<_>>::new();
        let mut stack: Vec<_> = starts.iter().map(|&it| (it, vec![0u8; part.len()], it)).collect();
        while let Some((from, counts, reading)) = stack.pop() {
            if !moves.entry((from, counts.clone())).or_default().insert(reading) {
                continue;
            }
            for (at, (letter, classes)) in part.iter().enumerate() {
                if counts[at] == 0 || !is_single(classes) {
                    let mut counts = counts.clone();
                    counts[at] = 2.min(counts[at] + 1);
                    stack.push((from, counts, read(lanes, letter, reading)));
                }
            }
        }
        let is_counted = moves.iter().any(|((from, counts), ends)| {
            moves.get(&(*from, counts.iter().map(|&count| count.min(1)).collect())) != Some(ends)
        });
        moves.retain(|(_, counts), _| is_counted || !counts.contains(&2));
        Stretch { letters: part.into_values().map(Classes::from_iter).collect(), moves, is_counted }
    }
}
