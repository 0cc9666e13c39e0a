//! Whether one packet takes the same paths in both versions.

use std::collections::VecDeque;
use std::net::IpAddr;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::pairing::Pair;
use super::{Both, Effect, NEW, OLD, SIDES, Sided};
use crate::forwarding::{Branch, Fate, Next, Step, Trace, Walk};
use crate::network::Doubt;

/// Where a branch leads, by label, so that it means the same in both versions.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Way {
    /// A node, and the interface towards it if there is a choice.
    To(usize, Option<usize>),
    Accepted,
    Attached(usize),
    /// An interface, and the next hop unless its subnet is renumbered.
    Exits(usize, Option<IpAddr>),
    Dropped,
}

/// The first place where the paths differ.
pub(super) struct Parting {
    /// In each trace, the steps up to there with the branches to take from them.
    turns: Both<Vec<(usize, usize)>>,
    pub doubt: Option<Sided<Doubt>>,
}

impl Pair<'_> {
    pub fn way(&self, side: usize, steps: &[Step], from: &Step, branch: &Branch) -> Way {
        let label = |id| self.interfaces.label(side, id);
        match branch.next {
            Next::Step(next) => {
                let to = steps[next].node;
                let hop = branch.hop.filter(|_| self.are_parallel(side, from.node, to));
                Way::To(self.nodes.label(side, to), hop.map(|hop| label(hop.interface)))
            }
            Next::End(Fate::Accepted) => Way::Accepted,
            Next::End(Fate::Attached(id)) => Way::Attached(label(id)),
            Next::End(Fate::Exits(id)) => {
                let holds = |side: usize, id, address: &IpAddr| {
                    self.networks[side].subnets(id).any(|subnet| subnet.contains(address))
                };
                let is_kept = |gateway: &IpAddr| {
                    let other = self.interfaces.counterpart(side, id);
                    !holds(side, id, gateway)
                        || other.is_some_and(|id| holds(1 - side, id, gateway))
                };
                Way::Exits(label(id), branch.hop.and_then(|hop| hop.gateway).filter(is_kept))
            }
            Next::End(_) => Way::Dropped,
        }
    }

    /// One that is beyond doubt, if there is any.
    pub fn parting(&self, traces: &Both<Trace>) -> Option<Parting> {
        let any = self.nearest_parting(traces, false)?;
        any.doubt.and_then(|_| self.nearest_parting(traces, true)).or(Some(any))
    }

    /// Follows both traces in step, for as long as they offer the same ways.
    fn nearest_parting(&self, traces: &Both<Trace>, must_be_sure: bool) -> Option<Parting> {
        let mut seen = FxHashSet::from_iter([[0, 0]]);
        // Each pair of steps, with the position of the pair before it and the branches from that.
        let mut visits = vec![([0, 0], None::<(usize, Both<usize>)>)];
        let mut queue = VecDeque::from([(0, None)]);
        while let Some((visit, earlier)) = queue.pop_front() {
            let steps = SIDES.map(|side| &traces[side].steps[visits[visit].0[side]]);
            let doubt = earlier.or_else(|| doubt_in(steps.map(std::slice::from_ref)));
            let ways = SIDES.map(|side| {
                let way = |branch| self.way(side, &traces[side].steps, steps[side], branch);
                steps[side].branches.iter().map(way).collect_vec()
            });
            let odd = SIDES.map(|side| ways[side].iter().position(|w| !ways[1 - side].contains(w)));
            if must_be_sure && doubt.is_some() {
                continue;
            }
            if odd != [None; 2] {
                let last = (visit, odd.map(|branch| branch.unwrap_or(0)));
                let back = std::iter::successors(Some(last), |&(visit, _)| visits[visit].1);
                let turns = SIDES.map(|side| {
                    back.clone().map(|(at, taken)| (visits[at].0[side], taken[side])).collect()
                });
                return Some(Parting { turns, doubt });
            }
            for (old, new) in (0..ways[OLD].len()).cartesian_product(0..ways[NEW].len()) {
                if ways[OLD][old] == ways[NEW][new]
                    && let Next::Step(a) = steps[OLD].branches[old].next
                    && let Next::Step(b) = steps[NEW].branches[new].next
                    && seen.insert([a, b])
                {
                    queue.push_back((visits.len(), doubt));
                    visits.push(([a, b], Some((visit, [old, new]))));
                }
            }
        }
        None
    }

    pub fn effect(&self, traces: &Both<Trace>) -> Effect {
        let [old, new] = SIDES.map(|side| {
            let (trace, plan) = (&traces[side], self.versions[side].plan);
            let has = |wanted: bool| {
                let to = trace.packet.destination;
                trace.walk_to(|fate| fate.is_delivery(plan, to) == wanted).is_some()
            };
            (has(true), !has(false))
        });
        match old.cmp(&new) {
            std::cmp::Ordering::Greater => Effect::Lost,
            std::cmp::Ordering::Less => Effect::Delivered,
            std::cmp::Ordering::Equal if old.0 => Effect::Rerouted,
            std::cmp::Ordering::Equal => Effect::LostElsewhere,
        }
    }
}

impl Parting {
    /// A walk of one version's trace that leads through it.
    pub fn walk<'t, 'a>(&self, side: usize, trace: &'t Trace<'a>) -> Walk<'t, 'a> {
        let others = self.turns[side].iter().flat_map(|&(step, taken)| {
            let branches = trace.steps[step].branches.iter().enumerate();
            branches.filter(move |(at, _)| *at != taken).map(|(_, branch)| branch)
        });
        let others = others.collect_vec();
        let is_open = |branch: &Branch| !others.iter().any(|&other| std::ptr::eq(other, branch));
        trace.search(|_| true, is_open).unwrap_or_else(|| trace.any_walk())
    }
}

/// The first doubt about any branch of these steps.
pub(super) fn doubt_in(steps: Both<&[Step]>) -> Option<Sided<Doubt>> {
    [NEW, OLD].into_iter().find_map(|side| {
        let mut branches = steps[side].iter().flat_map(|step| &step.branches);
        Some((side, branches.find_map(|branch| branch.doubt)?))
    })
}
