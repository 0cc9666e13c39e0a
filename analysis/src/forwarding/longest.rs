//! The longest way through a trace.
//!
//! A fat tree has exponentially many walks, so each step's longest is remembered. That cannot be
//! done on a loop of equal-cost branches, where it depends on the nodes that have been used.

use rustc_hash::FxHashMap;

use super::{Branch, Fate, Next, Trace, Walk};
use crate::ids::NodeId;

/// The most times that the steps on loops are tried, for one trace.
const MOST_RETRIES: usize = 1 << 18;

/// Equal-cost branches form too many loops to try them all.
#[derive(Debug)]
pub(crate) struct Tangled;

/// The rest of a walk, from one step on.
#[derive(Clone, Copy)]
struct Tail {
    step: usize,
    branch: usize,
    length: usize,
    /// A position in [`Search::tails`], unless the branch ends the walk.
    rest: Option<usize>,
}

struct Search<'t, 'a, W, U> {
    trace: &'t Trace<'a>,
    wanted: W,
    usable: U,
    tails: Vec<Tail>,
    /// The longest tail, if there is any, of each step that is known to be on no loop.
    settled: Vec<Option<Option<usize>>>,
    /// How far from the start each node of the present walk is.
    depths: FxHashMap<NodeId, usize>,
    tries_left: usize,
}

impl<W: Fn(Fate) -> bool, U: Fn(&Branch) -> bool> Search<'_, '_, W, U> {
    /// The longest tail from a step, and the least depth that any branch after it leads back to.
    fn visit(&mut self, at: usize) -> Result<(Option<usize>, usize), Tangled> {
        let step = &self.trace.steps[at];
        if let Some(&depth) = self.depths.get(&step.node) {
            return Ok((None, depth));
        }
        if let Some(tail) = self.settled[at] {
            return Ok((tail, usize::MAX));
        }
        self.tries_left = self.tries_left.checked_sub(1).ok_or(Tangled)?;
        let depth = self.depths.len();
        self.depths.insert(step.node, depth);
        let (mut best, mut returns_to) = (None::<Tail>, usize::MAX);
        for (index, branch) in step.branches.iter().enumerate() {
            let rest = match branch.next {
                _ if !(self.usable)(branch) => continue,
                Next::End(fate) if (self.wanted)(fate) => None,
                Next::End(_) => continue,
                Next::Step(next) => {
                    let (rest, back) = self.visit(next)?;
                    returns_to = returns_to.min(back);
                    let Some(rest) = rest else { continue };
                    Some(rest)
                }
            };
            let length = rest.map_or(0, |rest| self.tails[rest].length + 1);
            if best.is_none_or(|best| length > best.length) {
                best = Some(Tail { step: at, branch: index, length, rest });
            }
        }
        self.depths.remove(&step.node);
        self.tails.extend(best);
        let tail = best.map(|_| self.tails.len() - 1);
        if returns_to > depth {
            self.settled[at] = Some(tail);
        }
        Ok((tail, returns_to))
    }
}

impl<'a> Trace<'a> {
    /// A longest walk that repeats no node and has a `wanted` fate, over the `usable` branches.
    pub fn longest(
        &self,
        wanted: impl Fn(Fate) -> bool,
        usable: impl Fn(&Branch) -> bool,
    ) -> Result<Option<Walk<'_, 'a>>, Tangled> {
        let mut search = Search {
            trace: self,
            wanted,
            usable,
            tails: Vec::new(),
            settled: vec![None; self.steps.len()],
            depths: FxHashMap::default(),
            tries_left: self.steps.len() + MOST_RETRIES,
        };
        let (first, _) = search.visit(0)?;
        let tails = std::iter::successors(first, |&at| search.tails[at].rest);
        let taken =
            |Tail { step, branch, .. }| (&self.steps[step], &self.steps[step].branches[branch]);
        let steps: Vec<_> = tails.map(|at| taken(search.tails[at])).collect();
        Ok(match steps.last().map(|(_, branch)| branch.next) {
            Some(Next::End(fate)) => Some(Walk { steps, fate, returns_to: None }),
            _ => None,
        })
    }
}
