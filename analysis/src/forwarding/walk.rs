//! Single paths through a trace.

use std::collections::VecDeque;

use super::{Branch, Fate, Next, Step, Trace};
use crate::ids::NodeId;
use crate::network::Doubt;

/// One way that a packet can go, from the start of a trace to a fate.
#[derive(Clone)]
pub(crate) struct Walk<'t, 'a> {
    /// Each step, with the branch taken from it.
    pub steps: Vec<(&'t Step<'a>, &'t Branch)>,
    pub fate: Fate,
    /// The node that a loop's last branch leads back to.
    pub returns_to: Option<NodeId>,
}

/// They take the very same branches of one trace.
impl PartialEq for Walk<'_, '_> {
    fn eq(&self, other: &Self) -> bool {
        let [these, those] = [self, other].map(|walk| walk.steps.iter());
        these.len() == those.len() && these.zip(those).all(|(a, b)| std::ptr::eq(a.1, b.1))
    }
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

    /// From router to router.
    pub fn hops(&self) -> usize {
        self.steps.len() - 1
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
        let ended = self.follow(1, |_, _, branch| usable(branch).then_some(0), |_, f| wanted(f));
        ended.or_else(|| wanted(Fate::Loop).then(|| self.cycle(usable)).flatten())
    }

    /// A shortest walk that ends as `wanted`, as a machine with this many `states` sees it. That
    /// starts in state 0, and `advance` gives its state after each branch that it can take.
    pub fn follow(
        &self,
        states: usize,
        advance: impl Fn(usize, &Step, &Branch) -> Option<usize>,
        wanted: impl Fn(usize, Fate) -> bool,
    ) -> Option<Walk<'_, 'a>> {
        // A place is a step, reached in some state.
        let mut came_by: Vec<Option<(usize, &Branch)>> = vec![None; self.steps.len() * states];
        let mut queue = VecDeque::from([0]);
        while let Some(place) = queue.pop_front() {
            let step = &self.steps[place / states];
            for branch in &step.branches {
                let Some(state) = advance(place % states, step, branch) else { continue };
                match branch.next {
                    Next::End(fate) if wanted(state, fate) => {
                        let back =
                            std::iter::successors(Some((place, branch)), |(at, _)| came_by[*at]);
                        let mut steps: Vec<_> =
                            back.map(|(at, branch)| (&self.steps[at / states], branch)).collect();
                        steps.reverse();
                        return Some(Walk { steps, fate, returns_to: None });
                    }
                    Next::End(_) => {}
                    Next::Step(next) => {
                        let next = next * states + state;
                        if next != 0 && came_by[next].is_none() {
                            came_by[next] = Some((place, branch));
                            queue.push_back(next);
                        }
                    }
                }
            }
        }
        None
    }

    /// The branches that are beyond doubt from the start on, the nearest first. Each comes as its
    /// step and its position there.
    pub fn sure_branches(&self) -> Vec<(usize, usize)> {
        let (mut branches, mut queue) = (Vec::new(), VecDeque::from([0]));
        let mut seen = vec![false; self.steps.len()];
        while let Some(at) = queue.pop_front() {
            if std::mem::replace(&mut seen[at], true) {
                continue;
            }
            let all = self.steps[at].branches.iter().enumerate();
            for (index, branch) in all.filter(|(_, branch)| branch.doubt.is_none()) {
                branches.push((at, index));
                if let Next::Step(next) = branch.next {
                    queue.push_back(next);
                }
            }
        }
        branches
    }

    /// A walk over one of the `sure_branches`, and how many steps come before that.
    pub fn walk_over(&self, taken: (usize, usize)) -> (Walk<'_, 'a>, usize) {
        let sure = self.sure_branches();
        let next = |(at, index): (usize, usize)| self.steps[at].branches[index].next;
        let before = |&(at, _): &(usize, usize)| {
            let leads_here = |&other: &_| matches!(next(other), Next::Step(to) if to == at);
            sure.iter().copied().find(leads_here).filter(|_| at != 0)
        };
        let mut path: Vec<_> = std::iter::successors(Some(taken), before).collect();
        path.reverse();
        let earlier = path.len() - 1;
        let fate = loop {
            match next(path[path.len() - 1]) {
                Next::End(fate) => break fate,
                Next::Step(to) if path.iter().any(|(at, _)| *at == to) => break Fate::Loop,
                Next::Step(to) => path.push((to, 0)),
            }
        };
        path.iter_mut().for_each(|(_, index)| *index += 1);
        (self.walk_along(&path, fate), earlier)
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

    /// `path` has each step, with the number of its branches tried.
    pub(super) fn walk_along(&self, path: &[(usize, usize)], fate: Fate) -> Walk<'_, 'a> {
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
