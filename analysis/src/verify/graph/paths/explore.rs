//! The next best paths, and the failures that bring each into use (Tiramisu, section 5.2).
//!
//! As in Yen's algorithm, each next path comes from breaking one part of a known one while the
//! parts before it are kept. Scenarios are taken by size, and not paths by cost, so that the first
//! bad path found needs the fewest failures.

use std::collections::VecDeque;

use super::effort::Effort;
use super::limits::{Limits, Part};

const MOST_SUSPECTS: usize = 6;

/// What can be said of a scenario.
pub(super) struct Sight<P> {
    pub is_suspect: bool,
    /// If it is not a suspect, no larger scenario is one unless more of these fail.
    pub hot: Vec<P>,
}

pub(super) struct Exploration<P> {
    pub suspects: Vec<Vec<P>>,
    /// No scenario with fewer failures is a suspect. `usize::MAX` if none at all is.
    pub clear_below: usize,
}

pub(super) struct Scope {
    /// The most scenarios to look at.
    pub scenarios: usize,
    /// The most failures in one.
    pub depth: usize,
}

/// A scenario whose larger ones are still to be looked at.
struct Fork<P> {
    root: usize,
    failed: Vec<P>,
    /// Earlier forks cover the scenarios in which any of these fails.
    kept: Vec<P>,
    hot: Vec<P>,
}

struct Explorer<'l, P, F> {
    roots: &'l [&'l Limits<P>],
    look: F,
    scope: Scope,
    forks: VecDeque<Fork<P>>,
    found: Exploration<P>,
}

/// There is a tree of scenarios for each of `roots`, whose position `look` is given.
pub(super) fn explore<P: Part>(
    roots: &[&Limits<P>],
    scope: Scope,
    effort: Effort,
    look: impl FnMut(usize, &[P]) -> Sight<P>,
) -> Exploration<P> {
    let found = Exploration { suspects: Vec::new(), clear_below: usize::MAX };
    let mut explorer = Explorer { roots, look, scope, forks: VecDeque::new(), found };
    explorer.run(effort);
    explorer.found
}

impl<P: Part, F: FnMut(usize, &[P]) -> Sight<P>> Explorer<'_, P, F> {
    fn run(&mut self, effort: Effort) -> Option<()> {
        for root in 0..self.roots.len() {
            self.visit(root, Vec::new(), &[], effort)?;
        }
        while let Some(Fork { root, failed, mut kept, hot }) = self.forks.pop_front() {
            for part in hot {
                self.visit(root, with(&failed, part), &kept, effort)?;
                kept.push(part);
            }
        }
        Some(())
    }

    /// `None` ends the exploration.
    fn visit(&mut self, root: usize, failed: Vec<P>, kept: &[P], effort: Effort) -> Option<()> {
        let Exploration { suspects, clear_below } = &mut self.found;
        let is_over = self.scope.scenarios == 0
            || failed.len() > self.scope.depth
            || suspects.len() >= MOST_SUSPECTS;
        if is_over || effort.check().is_err() {
            *clear_below = failed.len().min(*clear_below);
            return None;
        }
        self.scope.scenarios -= 1;
        let Sight { is_suspect, mut hot } = (self.look)(root, &failed);
        if is_suspect && !suspects.contains(&failed) {
            *clear_below = failed.len().min(*clear_below);
            // A suspect may be innocent, so a few more are sought, but not far.
            self.scope.scenarios = self.scope.scenarios.min(10 * MOST_SUSPECTS);
            suspects.push(failed.clone());
        }
        hot.sort();
        hot.dedup();
        hot.retain(|part| {
            !failed.contains(part)
                && !kept.contains(part)
                && self.roots[root].allow(&with(&failed, *part))
        });
        if !hot.is_empty() {
            self.forks.push_back(Fork { root, failed, kept: kept.to_vec(), hot });
        }
        Some(())
    }
}

fn with<P: Part>(failed: &[P], part: P) -> Vec<P> {
    let mut more = failed.to_vec();
    more.insert(failed.partition_point(|&other| other < part), part);
    more
}

#[cfg(test)]
mod tests {
    use super::super::limits::Toy;
    use super::*;
    use crate::cancel::Cancel;
    use crate::network::Budget;

    /// The first of three paths that is up is taken, and the last is bad.
    fn check(links: usize, scenarios: usize) -> Exploration<Toy> {
        let paths = [[0, 1], [2, 3], [4, 5]].map(|path| path.map(Toy::Link));
        let limits = Limits { budget: Budget { links, devices: 0 }, spared: Vec::new() };
        let effort = Effort { deadline: None, cancel: &Cancel::default() };
        explore(&[&limits], Scope { scenarios, depth: usize::MAX }, effort, |_, failed| {
            let taken = paths.iter().find(|path| path.iter().all(|link| !failed.contains(link)));
            let hot = taken.into_iter().flatten().copied().collect();
            Sight { is_suspect: taken == Some(&paths[2]), hot }
        })
    }

    #[test]
    fn the_first_suspect_has_the_fewest_failures() {
        let found = check(usize::MAX, 100);
        assert_eq!((found.clear_below, &found.suspects[0][..]), (2, &[0, 2].map(Toy::Link)[..]));
        assert_eq!(check(1, 100).clear_below, usize::MAX);
    }

    #[test]
    fn a_size_is_clear_only_once_all_of_it_has_been_seen() {
        assert_eq!(check(1, 2).clear_below, 1);
        assert_eq!(check(2, 3).clear_below, 2);
    }
}
