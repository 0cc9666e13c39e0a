//! The answers of many scenarios, taken the smallest first, as one finding.

use std::collections::BTreeMap;

use super::case::{Answer, Group, Length, Sent, Witness};
use crate::network::{Doubt, Fault};

#[derive(Clone, Default)]
pub(super) enum Finding<'n> {
    #[default]
    Holds,
    Fails(Vec<Fault<'n>>, Witness),
    /// Paths of two scenarios differ in length. The first has no fewer failures than the second.
    Differs(Box<[(Vec<Fault<'n>>, Sent); 2]>),
    Doubtful(Vec<Fault<'n>>, Doubt),
    /// It holds with fewer failures than this.
    TimedOut {
        holds_below: usize,
    },
}

#[derive(Clone, Default)]
pub(super) struct Tally<'n> {
    pub finding: Finding<'n>,
    /// No further answer will change the finding.
    pub is_done: bool,
    /// The first scenario to have each length.
    lengths: BTreeMap<(Group, usize), (Vec<Fault<'n>>, Length)>,
}

impl<'n> Finding<'n> {
    /// The scenario, if this is a violation.
    pub fn failures(&self) -> Option<&[Fault<'n>]> {
        match self {
            Finding::Fails(faults, _) => Some(faults),
            Finding::Differs(both) => Some(&both[0].0),
            _ => None,
        }
    }

    /// How many those are.
    pub fn size(&self) -> usize {
        self.failures().map_or(0, <[_]>::len)
    }
}

impl<'n> Tally<'n> {
    pub fn record(&mut self, faults: &[Fault<'n>], answer: Answer) {
        match answer {
            _ if self.is_done => {}
            Answer::Holds(upheld) => {
                for (group, length) in upheld.lengths {
                    self.compare(faults, group, length);
                }
            }
            Answer::Fails(witness) => {
                (self.finding, self.is_done) = (Finding::Fails(faults.to_vec(), witness), true)
            }
            // The search goes on, since a later scenario may refute it beyond doubt.
            Answer::Doubtful(doubt) if matches!(self.finding, Finding::Holds) => {
                self.finding = Finding::Doubtful(faults.to_vec(), doubt);
            }
            Answer::Doubtful(_) => {}
            Answer::TimedOut => {
                self.is_done = true;
                if matches!(self.finding, Finding::Holds) {
                    self.finding = Finding::TimedOut { holds_below: faults.len() };
                }
            }
        }
    }

    fn compare(&mut self, faults: &[Fault<'n>], group: Group, length: Length) {
        let others = self.lengths.range((group, 0)..=(group, usize::MAX)).map(|(_, other)| other);
        let others = others.filter(|(_, other)| other.hops != length.hops);
        match others.min_by_key(|(_, other)| other.race.is_some()).cloned() {
            Some((earlier, other)) if !self.is_done => match (length.race, other.race) {
                (Some(race), _) => self.record(faults, Answer::Doubtful(race)),
                (_, Some(race)) => self.record(&earlier, Answer::Doubtful(race)),
                (None, None) => {
                    let mut both = [(faults.to_vec(), length.sent), (earlier, other.sent)];
                    // Suspects are tried in no order of size.
                    both.sort_by_key(|(faults, _)| std::cmp::Reverse(faults.len()));
                    (self.finding, self.is_done) = (Finding::Differs(Box::new(both)), true);
                }
            },
            _ => {}
        }
        let known = self.lengths.get(&(group, length.hops));
        if known.is_none_or(|(_, known)| known.race.is_some() && length.race.is_none()) {
            self.lengths.insert((group, length.hops), (faults.to_vec(), length));
        }
    }
}
