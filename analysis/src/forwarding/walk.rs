//! Single paths through a trace.

use std::collections::VecDeque;

use super::{Branch, Fate, Next, Step, Trace};
use crate::ids::NodeId;
use crate::network::Doubt;

/// One way that a packet can go, from the start of a trace to a fate.
pub(crate) struct Walk<'t, 'a> {
    /// Each step, with the branch taken from it.
    pub steps: Vec<(&'t Step<'a>, &'t Branch)>,
    pub fate: Fate,
    /// The node that a loop's last branch leads back to.
    pub returns_to: Option<NodeId>,
}

impl<'t, 'a> Walk<'t, 'a> {
    pub fn last(&self) -> &'t Step<'a> {
        self.steps[self.steps.len() - 1].0
    }

    /// The position of each branch among those of its step.
    pub fn choices(&self) -> Vec<usize> {
        let choice = |&(step, taken): &(&Step, &Branch)| {
            step.branches.iter().position(|branch| std::ptr::eq(branch, taken))
        };
        self.steps.iter().filter_map(choice).collect()
    }

    pub fn doubt(&self) -> Option<Doubt> {
        self.steps.iter().find_map(|(_, branch)| branch.doubt)
    }
}

impl<'a> Trace<'a> {
    /// A walk to a fate that is `wanted`, over the branches that are `usable`. It is a shortest
    /// one, unless it is a loop.
    pub fn search(
        &self,
        wanted: impl Fn(Fate) -> bool,
        usable: impl Fn(&Branch) -> bool,
    ) -> Option<Walk<'_, 'a>> {
        let mut came_by: Vec<Option<(usize, &Branch)>> = vec![None; self.steps.len()];
        let mut queue = VecDeque::from([0]);
        while let Some(at) = queue.pop_front() {
            for branch in self.steps[at].branches.iter().filter(|branch| usable(branch)) {
                match branch.next {
                    Next::End(fate) if wanted(fate) => {
                        let back =
                            std::iter::successors(Some((at, branch)), |(at, _)| came_by[*at]);
                        let mut steps: Vec<_> =
                            back.map(|(at, branch)| (&self.steps[at], branch)).collect();
                        steps.reverse();
                        return Some(Walk { steps, fate, returns_to: None });
                    }
                    Next::Step(next) if next != 0 && came_by[next].is_none() => {
                        came_by[next] = Some((at, branch));
                        queue.push_back(next);
                    }
                    _ => {}
                }
            }
        }
        wanted(Fate::Loop).then(|| self.cycle(usable)).flatten()
    }

    pub fn walk_to(&self, wanted: impl Fn(Fate) -> bool) -> Option<Walk<'_, 'a>> {
        self.search(wanted, |_| true)
    }

    /// The walk that has these [`Walk::choices`].
    pub fn walk_by(&self, choices: &[usize]) -> Option<Walk<'_, 'a>> {
        let (mut path, mut next) = (Vec::new(), Next::Step(0));
        for &choice in choices {
            let Next::Step(at) = next else { return None };
            next = self.steps[at].branches.get(choice)?.next;
            path.push((at, choice + 1));
        }
        Some(self.walk_along(&path, if let Next::End(fate) = next { fate } else { Fate::Loop }))
    }

    pub fn any_walk(&self) -> Walk<'_, 'a> {
        self.walk_to(|_| true).expect("every step has a branch, so a walk ends or loops")
    }

    /// A walk whose last branch leads to one of its own steps.
    fn cycle(&self, usable: impl Fn(&Branch) -> bool) -> Option<Walk<'_, 'a>> {
        let (mut seen, mut on_path) =
            (vec![false; self.steps.len()], vec![false; self.steps.len()]);
        // Each step of the path, with the number of its branches tried.
        let mut path = vec![(0, 0)];
        while let Some((at, tried)) = path.last_mut() {
            (seen[*at], on_path[*at]) = (true, true);
            let Some(branch) = self.steps[*at].branches.get(*tried) else {
                on_path[*at] = false;
                path.pop();
                continue;
            };
            *tried += 1;
            match branch.next {
                Next::Step(next) if usable(branch) && on_path[next] => {
                    return Some(self.walk_along(&path, Fate::Loop));
                }
                Next::Step(next) if usable(branch) && !seen[next] => path.push((next, 0)),
                _ => {}
            }
        }
        None
    }

    /// The first `most` walks.
    pub fn walks(&self, most: usize) -> Vec<Walk<'_, 'a>> {
        let mut walks = Vec::new();
        let mut path = vec![(0, 0)];
        while let Some((at, tried)) = path.last_mut().filter(|_| walks.len() < most) {
            let Some(branch) = self.steps[*at].branches.get(*tried) else {
                path.pop();
                continue;
            };
            *tried += 1;
            let fate = match branch.next {
                Next::End(fate) => fate,
                Next::Step(next) if path.iter().any(|(at, _)| *at == next) => Fate::Loop,
                Next::Step(next) => {
                    path.push((next, 0));
                    continue;
                }
            };
            walks.push(self.walk_along(&path, fate));
        }
        walks
    }

    fn walk_along(&self, path: &[(usize, usize)], fate: Fate) -> Walk<'_, 'a> {
        let taken =
            |&(at, tried): &(usize, usize)| (&self.steps[at], &self.steps[at].branches[tried - 1]);
        let steps: Vec<_> = path.iter().map(taken).collect();
        let returns_to = match steps.last().map(|(_, branch)| branch.next) {
            Some(Next::Step(next)) => Some(self.steps[next].node),
            _ => None,
        };
        Walk { steps, fate, returns_to }
    }
}
