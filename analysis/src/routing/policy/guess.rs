//! Policies run on a route that stands for many: a test of what it leaves open goes both ways.

use cfglint_parser::model::{Attribute, Count, Protocol, Test};
use ipnet::IpNet;

use super::Evaluation;
use crate::truth::Truth;

/// What a route leaves open, besides what failures change: its metric, distance and next hop.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Blur {
    pub path: bool,
    /// It may have more communities than it shows.
    pub communities: bool,
    pub tag: bool,
}

/// The answers that one run gives to the open tests that it meets.
#[derive(Clone, Copy, Default)]
pub(in crate::routing) struct Guesses {
    pub blur: Blur,
    /// The first is in the highest bit.
    answers: u64,
    asked: u32,
}

impl Guesses {
    pub fn about(blur: Blur) -> Guesses {
        Guesses { blur, ..Guesses::default() }
    }

    /// This run met more open tests than it has answers for.
    pub fn ran_out(self) -> bool {
        self.asked > u64::BITS
    }

    /// Those of the run after this one, until every way has been tried.
    pub fn following(self) -> Option<Guesses> {
        let last_asked = 1_u64.checked_shl(u64::BITS.checked_sub(self.asked)?)?;
        Some(Guesses { answers: self.answers.checked_add(last_asked)?, asked: 0, ..self })
    }

    fn answer(&mut self) -> bool {
        self.asked += 1;
        self.answers.checked_shl(self.asked - 1).is_some_and(|rest| rest >> 63 == 1)
    }
}

impl Evaluation<'_> {
    /// `None` unless the test is open.
    pub(super) fn guess(&mut self, test: &Test, prefix: IpNet) -> Option<Truth> {
        let mut guesses = self.guesses.filter(|guesses| self.is_open(test, guesses.blur))?;
        // The test itself finds the lines that are not modelled, and the tables that it reads.
        self.guesses = None;
        let truth = match (self.test(test, prefix), test) {
            (known @ Truth::Unsure(_), _) | (known @ Truth::Yes, Test::Community(_)) => known,
            _ => guesses.answer().into(),
        };
        self.guesses = Some(guesses);
        Some(truth)
    }

    fn is_open(&self, test: &Test, blur: Blur) -> bool {
        let is_of_path = |test: &Test| matches!(test, Test::AsPath(_) | Test::DottedAsPath(_));
        match test {
            // One guess does for a whole list, unless an expression in it is too large to run.
            Test::List(list) => {
                blur.path
                    && !list.entries.is_empty()
                    && list.entries.iter().all(|entry| match &entry.test {
                        Test::AsPath(pattern) | Test::DottedAsPath(pattern) => {
                            !pattern.matches_anything() && pattern.matches("").is_some()
                        }
                        _ => false,
                    })
            }
            Test::AsPath(pattern) if pattern.matches_anything() => false,
            Test::Count(Count::PathLength | Count::DistinctAses, _) | Test::Origin(_) => blur.path,
            Test::Count(Count::StandardCommunities, _)
            | Test::Community(_)
            | Test::ExactCommunities(_)
            | Test::CommunityText(..) => blur.communities,
            Test::Value(Attribute::Tag, _) => blur.tag,
            Test::Value(Attribute::Metric | Attribute::Distance, _) | Test::Condition(_) => true,
            Test::NextHop(_) | Test::FromNeighbor(_) => !self.subject.is_incoming,
            Test::Interface(_) => {
                self.subject.protocol != Protocol::Connected || self.subject.hops.is_empty()
            }
            Test::Vrf(_) => {
                self.subject.vrf.is_none() && !self.config().vrfs[self.vrf].leaks.is_empty()
            }
            _ => blur.path && is_of_path(test),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_way_through_the_open_tests_is_tried_once() {
        let (mut next, mut ways) = (Some(Guesses::default()), Vec::new());
        while let Some(mut guesses) = next {
            ways.push((0..3).find(|_| guesses.answer()));
            next = guesses.following();
        }
        assert_eq!(ways, [None, Some(2), Some(1), Some(0)]);
        assert!(Guesses::default().following().is_none());
    }
}
