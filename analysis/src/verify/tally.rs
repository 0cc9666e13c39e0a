//! The answers of many scenarios, taken the smallest first, as one finding.

use super::case::{Answer, Witness};
use crate::network::{Doubt, Fault};

#[derive(Default)]
pub(super) enum Finding<'n> {
    #[default]
    Holds,
    Fails(Vec<Fault<'n>>, Witness),
    Doubtful(Vec<Fault<'n>>, Doubt),
    /// It holds with fewer failures than this.
    TimedOut {
        holds_below: usize,
    },
}

#[derive(Default)]
pub(super) struct Tally<'n> {
    pub finding: Finding<'n>,
    /// No further answer will change the finding.
    pub is_done: bool,
}

impl<'n> Tally<'n> {
    pub fn record(&mut self, faults: &[Fault<'n>], answer: Answer) {
        match answer {
            _ if self.is_done => {}
            Answer::Holds(_) => {}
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
}
