//! What is known of a question so far, and how the exploration of scenarios adds to it.

use itertools::Itertools;

use super::effort::Effort;
use super::explore::{Scope, Sight, explore};
use super::limits::Limits;
use super::sender::Sender;
use crate::network::Fault;

const MOST_OF_A_KIND: usize = 8;
const MOST_SCENARIOS: usize = 100_000;
/// In edges, of which a look at one scenario passes over all.
const FULL_WORK: usize = 50_000_000;
/// For when a counterexample is at hand, and all smaller ones are too many to rule out.
const SHORT_WORK: usize = 200_000;
const GLANCE: usize = 30;
const FEW_FAILURES: usize = 5;

pub(super) type Scenario<'n> = Vec<Fault<'n>>;

pub(super) struct Leads<'n> {
    /// Those that the graph gives good reason to suspect.
    pub likely: Vec<Scenario<'n>>,
    pub guesses: Vec<Scenario<'n>>,
    /// `usize::MAX` if it holds.
    pub holds_below: usize,
}

/// Scenarios to be looked at, by the weights of some senders' graphs.
pub(super) struct Inquiry<'a, 'n, F> {
    pub roots: Vec<&'a Limits<Fault<'n>>>,
    pub look: F,
    /// What `look` says is true.
    pub is_exact: bool,
    /// The edges that a look passes over.
    pub size: usize,
}

impl<'n> Leads<'n> {
    pub fn holding_below(holds_below: usize) -> Self {
        Leads { likely: Vec::new(), guesses: Vec::new(), holds_below }
    }

    pub fn holds() -> Self {
        Leads::holding_below(usize::MAX)
    }

    /// For a question that holds if both do.
    pub fn and(mut self, other: Leads<'n>) -> Self {
        self.likely.extend(other.likely);
        self.guesses.extend(other.guesses);
        Leads { holds_below: self.holds_below.min(other.holds_below), ..self }
    }

    /// The smallest first. The scenario with no failures is always simulated, and is left out.
    pub fn suspects(self) -> Vec<Scenario<'n>> {
        let by_size = |a: &Scenario<'n>, b: &Scenario<'n>| (a.len(), a).cmp(&(b.len(), b));
        let best = |mut all: Vec<Scenario<'n>>| {
            all.retain(|scenario| !scenario.is_empty());
            all.into_iter().sorted_by(by_size).dedup().take(MOST_OF_A_KIND)
        };
        best(self.likely).chain(best(self.guesses)).sorted_by(by_size).dedup().collect()
    }
}

/// One tree of scenarios for each of `senders`.
pub(super) fn inquiry<'a, 'n>(
    senders: &'a [&'a Sender<'a, 'n>],
    mut look: impl FnMut(&Sender<'a, 'n>, &[Fault<'n>]) -> Sight<Fault<'n>>,
) -> Inquiry<'a, 'n, impl FnMut(usize, &[Fault<'n>]) -> Sight<Fault<'n>>> {
    Inquiry {
        roots: senders.iter().map(|sender| &sender.limits).collect(),
        look: move |root, failed: &[Fault<'n>]| look(senders[root], failed),
        is_exact: senders.iter().all(|sender| sender.terrain.is_weighed()),
        size: senders.iter().map(|sender| sender.terrain.lifelines.len()).max().unwrap_or(0),
    }
}

impl<'n, F: FnMut(usize, &[Fault<'n>]) -> Sight<Fault<'n>>> Inquiry<'_, 'n, F> {
    /// Adds a scenario that leaves the packets of `root` only a bad path, less the failures that
    /// the weights say it can do without.
    pub fn accuse(&mut self, leads: &mut Leads<'n>, root: usize, forcing: Scenario<'n>) {
        let mut failed = forcing.clone();
        let is_bad = (self.look)(root, &failed).is_suspect;
        for at in (0..failed.len()).rev().filter(|_| is_bad) {
            let fault = failed.remove(at);
            if !(self.look)(root, &failed).is_suspect {
                failed.insert(at, fault);
            }
        }
        let allowed = |scenario: &Scenario<'n>| self.roots[root].allow(scenario);
        leads.guesses.extend(Some(forcing).filter(allowed));
        let kind = if is_bad { &mut leads.likely } else { &mut leads.guesses };
        kind.extend(Some(failed).filter(allowed));
    }

    /// Whether a single failure, or none, is enough for a suspect that `is_firm`. That is far less
    /// work than a search for paths, which could then prove nothing.
    pub fn glance(&mut self, effort: Effort, is_firm: impl Fn(&[Fault<'n>]) -> bool) -> bool {
        let scope = Scope { scenarios: GLANCE, depth: 1 };
        self.is_exact
            && explore(&self.roots, scope, effort, &mut self.look)
                .suspects
                .iter()
                .any(|it| is_firm(it))
    }

    /// Looks for smaller scenarios than those of `leads`, or for the proof that there are none.
    pub fn pursue(self, mut leads: Leads<'n>, effort: Effort) -> Leads<'n> {
        let smallest = leads.likely.iter().map(Vec::len).min();
        let is_thorough = self.is_exact && smallest.is_none_or(|size| size <= FEW_FAILURES);
        let work = if is_thorough { FULL_WORK } else { SHORT_WORK };
        let scope = Scope {
            scenarios: (work / self.size.max(1)).min(MOST_SCENARIOS) + self.roots.len(),
            depth: smallest.map_or(usize::MAX, |size| size.saturating_sub(1)),
        };
        let found = explore(&self.roots, scope, effort, self.look);
        if self.is_exact {
            leads.holds_below = leads.holds_below.max(found.clear_below);
            leads.likely.extend(found.suspects);
        } else {
            leads.guesses.extend(found.suspects);
        }
        leads
    }
}
