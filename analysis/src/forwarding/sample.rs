//! The few walks of a trace that are shown to a reader.

use itertools::Itertools;

use super::{Fate, Next, Step, Trace, Walk};
use crate::ids::NodeId;
use crate::routing::Plan;

/// Equal-cost paths multiply at every hop, so only this many are listed.
const MOST_WALKS: usize = 8;

impl<'a> Trace<'a> {
    /// Some of the walks that begin at one node of each set of `beginning`, and whether there are
    /// more. However many there are, one that loses the packet and one that delivers it show.
    pub fn sample(&self, plan: &Plan, beginning: &[Vec<NodeId>]) -> (Vec<Walk<'_, 'a>>, bool) {
        let delivers = |fate: Fate| fate.is_delivery(plan, self.packet.destination);
        let advance = |passed: usize, step: &Step, _: &_| match beginning.get(passed) {
            Some(nodes) => nodes.contains(&step.node).then_some(passed + 1),
            None => Some(passed),
        };
        let first = |wanted: bool| match beginning.len() {
            0 => self.walk_to(|fate| delivers(fate) == wanted),
            all => self.follow(all + 1, advance, |at, fate| at == all && delivers(fate) == wanted),
        };
        let mut walks = [false, true].into_iter().filter_map(first).collect_vec();
        for walk in self.walks(beginning, MOST_WALKS + 1) {
            if !walks.contains(&walk) {
                walks.push(walk);
            }
        }
        let has_more = walks.len() > MOST_WALKS;
        walks.truncate(MOST_WALKS);
        (walks, has_more)
    }

    /// The first `most` walks with this beginning.
    fn walks(&self, beginning: &[Vec<NodeId>], most: usize) -> Vec<Walk<'_, 'a>> {
        // For each place of the beginning, the steps from which the rest of it can be followed.
        let mut viable: Vec<Vec<bool>> = Vec::new();
        for nodes in beginning.iter().rev() {
            let leads_on = |step: &Step, later: &Vec<bool>| {
                step.branches.iter().any(|b| matches!(b.next, Next::Step(next) if later[next]))
            };
            let fits = |step: &Step| {
                nodes.contains(&step.node)
                    && viable.first().is_none_or(|later| leads_on(step, later))
            };
            let fitting = self.steps.iter().map(fits).collect();
            viable.insert(0, fitting);
        }
        let fits = |depth: usize, at: usize| viable.get(depth).is_none_or(|steps| steps[at]);
        let mut walks = Vec::new();
        let mut path = Vec::from_iter(fits(0, 0).then_some((0, 0)));
        while let Some((at, tried)) = path.last_mut().filter(|_| walks.len() < most) {
            let Some(branch) = self.steps[*at].branches.get(*tried) else {
                path.pop();
                continue;
            };
            *tried += 1;
            let fate = match branch.next {
                Next::End(_) if path.len() < beginning.len() => continue,
                Next::End(fate) => fate,
                Next::Step(next) if !fits(path.len(), next) => continue,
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
}
