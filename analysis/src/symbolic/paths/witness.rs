//! An ordinary sequence for all that a model says of a path, or a few of its answers that clash.

use std::ops::RangeInclusive;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::alphabet::Alphabets;
use super::measures::Measure;
use super::question::Test;
use super::search::{Answer, Finding, search};
use crate::routing::AsPath;

/// Those that are set aside for examples (RFC 5398), and then others that are public.
const ORDINARY: [RangeInclusive<u32>; 3] = [64_500..=64_511, 65_536..=65_551, 100_000..=4_000_000];
/// How many answers one search takes on.
const MOST_HEEDED: usize = 48;
/// How many conflicts are drawn from one model of one path.
const MOST_CONFLICTS: usize = 8;
/// Longer sequences are left as they are found.
const MOST_VARIED: usize = 64;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Demand {
    pub answers: Vec<Answer>,
    pub length: Option<u32>,
    pub distinct: Option<u32>,
    pub first: Option<u32>,
}

/// No sequence with one of these lengths gives these answers.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Conflict {
    pub answers: Vec<Answer>,
    pub lengths: RangeInclusive<u32>,
}

fn path(sequence: &[u32]) -> AsPath {
    AsPath { sequence: sequence.into(), ..AsPath::default() }
}

fn first_wrong<'a>(answers: &'a [Answer], sequence: &[u32]) -> Option<&'a Answer> {
    let path = path(sequence);
    answers.iter().find(|(question, answer)| question.holds(&path) == Some(!answer))
}

struct Seeker<'a> {
    alphabets: &'a Alphabets,
    /// Ordinary ASes that no question names.
    fillers: Vec<u32>,
}

impl Demand {
    fn seeker<'a>(&self, alphabets: &'a Alphabets) -> Seeker<'a> {
        let named = self.answers.iter().filter_map(|it| it.0.sought()).chain(self.first());
        let named: FxHashSet<_> = named.collect();
        let fillers = ORDINARY.into_iter().flatten().filter(|asn| !named.contains(asn));
        let wanted = self.length.map_or(0, |it| it as usize).clamp(8, MOST_VARIED);
        Seeker { alphabets, fillers: fillers.take(wanted).collect() }
    }

    fn regular(&self) -> Vec<Answer> {
        self.answers.iter().filter(|(question, _)| !question.is_opaque()).cloned().collect()
    }

    /// Where the search is too large or an expression has no automaton, it may miss some.
    pub fn conflicts(&self, alphabets: &Alphabets) -> Vec<Conflict> {
        let seeker = self.seeker(alphabets);
        let guess = self.guess(&seeker.fillers);
        let fits = self.length.is_none_or(|length| length as usize == guess.len());
        if fits && first_wrong(&self.answers, &guess).is_none() {
            return Vec::new();
        }
        let (mut regular, mut conflicts) = (self.regular(), Vec::from_iter(self.opaque_conflict()));
        while conflicts.len() < MOST_CONFLICTS
            && let Err(conflict) = seeker.seek(&regular, self.length)
        {
            regular.retain(|answer| Some(answer) != conflict.answers.last());
            conflicts.push(conflict);
        }
        conflicts
    }

    /// It falls short only where a conflict was missed.
    pub fn sequence(&self, alphabets: &Alphabets) -> Vec<u32> {
        let (seeker, regular) = (self.seeker(alphabets), self.regular());
        let guess = self.guess(&seeker.fillers);
        if self.is_met_by(&guess) {
            return guess;
        }
        match seeker.seek(&regular, self.length) {
            Ok(Some(found)) => self.refined(found, regular, &seeker),
            _ => guess,
        }
    }

    fn stated_first(&self) -> Option<(u32, &Answer)> {
        self.answers.iter().find_map(|answer| match (answer.0.plain()?, answer.1) {
            (Test::StartsWith(asn), true) => Some((*asn, answer)),
            _ => None,
        })
    }

    fn first(&self) -> Option<u32> {
        self.stated_first().map(|(asn, _)| asn).or(self.first)
    }

    /// The ASes that it must hold, and ordinary ones up to its length.
    fn guess(&self, fillers: &[u32]) -> Vec<u32> {
        let held = self.answers.iter().filter(|it| it.1).filter_map(|it| it.0.sought());
        let needed = self.first().into_iter().chain(held).unique();
        match self.length {
            Some(length) => {
                needed.chain(fillers.iter().copied().cycle()).take(length as usize).collect()
            }
            None => needed.collect(),
        }
    }

    fn is_met_by(&self, sequence: &[u32]) -> bool {
        let path = path(sequence);
        let is =
            |measure: Measure, wanted: Option<u32>| wanted.is_none_or(|it| it == measure.of(&path));
        is(Measure::Length, self.length)
            && is(Measure::Distinct, self.distinct)
            && is(Measure::First, self.first)
            && first_wrong(&self.answers, sequence).is_none()
    }

    /// Where only one sequence is left, an expression needs no automaton to be held to it.
    fn opaque_conflict(&self) -> Option<Conflict> {
        let (length, first) = (self.length?, self.stated_first());
        let (sequence, mut answers) = match length {
            0 => (Vec::new(), Vec::new()),
            1 => (vec![first?.0], vec![first?.1.clone()]),
            _ => return None,
        };
        let opaque: Vec<_> = self.answers.iter().filter(|it| it.0.is_opaque()).cloned().collect();
        answers.push(first_wrong(&opaque, &sequence)?.clone());
        Some(Conflict { answers, lengths: length..=length })
    }

    /// Tries for what the search does not see: the first AS as a number, repeats, and expressions
    /// with no automaton. `found` gives the `regular` answers.
    fn refined(&self, found: Vec<u32>, mut regular: Vec<Answer>, seeker: &Seeker) -> Vec<u32> {
        let found = seeker.varied(found, &regular);
        if self.is_met_by(&found) {
            return found;
        }
        regular.extend(self.first.map(|asn| (Test::StartsWith(asn).into(), true)));
        let shortest = found.len() as u32;
        let lengths = [self.length, self.distinct].into_iter().flatten();
        for length in lengths.chain([1, 2, 3, shortest + 1, shortest + 2]).unique() {
            let Ok(Some(core)) = seeker.seek(&regular, Some(length)) else { continue };
            for core in [seeker.varied(core.clone(), &regular), core] {
                let missing = self.length.map_or(1, |it| (it as usize).saturating_sub(core.len()));
                let stretched = (0..core.len().min(MOST_VARIED))
                    .map(|at| [&core[..at], &vec![core[at]; missing], &core[at..]].concat());
                if let Some(met) =
                    [core.clone()].into_iter().chain(stretched).find(|it| self.is_met_by(it))
                {
                    return met;
                }
            }
        }
        found
    }
}

impl Seeker<'_> {
    fn search(&self, answers: &[Answer], length: Option<u32>) -> Finding {
        let mut alphabet = self.alphabets.of(answers.iter().map(|(question, _)| question));
        alphabet.letters.splice(..0, self.fillers.first().copied());
        search(answers, length, &alphabet)
    }

    /// Most answers hold of any ordinary sequence, so it heeds one only when it has been got wrong.
    /// `Ok(None)` if that grows too large.
    fn seek(&self, answers: &[Answer], length: Option<u32>) -> Result<Option<Vec<u32>>, Conflict> {
        let mut heeded = Vec::new();
        while heeded.len() <= MOST_HEEDED {
            match self.search(&heeded, length) {
                Finding::Sequence(sequence) => match first_wrong(answers, &sequence) {
                    Some(answer) => heeded.push(answer.clone()),
                    None => return Ok(Some(sequence)),
                },
                Finding::Nothing(lengths) => {
                    return Err(self.smallest(Conflict { answers: heeded, lengths }, length));
                }
                Finding::Undecided => break,
            }
        }
        Ok(None)
    }

    /// The last answer is the one that made the conflict, so it stays.
    fn smallest(&self, mut conflict: Conflict, length: Option<u32>) -> Conflict {
        for at in (0..conflict.answers.len().saturating_sub(1)).rev() {
            let mut answers = conflict.answers.clone();
            answers.remove(at);
            if let Finding::Nothing(lengths) = self.search(&answers, length) {
                conflict = Conflict { answers, lengths };
            }
        }
        conflict
    }

    /// With another ordinary AS for each repeat that the answers do not need.
    fn varied(&self, mut sequence: Vec<u32>, answers: &[Answer]) -> Vec<u32> {
        for at in 1..if sequence.len() <= MOST_VARIED { sequence.len() } else { 0 } {
            let unused = self.fillers.iter().find(|asn| !sequence.contains(asn));
            if let Some(&unused) = unused.filter(|_| sequence[..at].contains(&sequence[at])) {
                let repeat = std::mem::replace(&mut sequence[at], unused);
                if first_wrong(answers, &sequence).is_some() {
                    sequence[at] = repeat;
                }
            }
        }
        sequence
    }
}
