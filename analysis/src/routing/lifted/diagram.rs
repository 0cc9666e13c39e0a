//! Functions from scenarios to numbers, as ordered decision diagrams over the faults.
//!
//! Scenarios beyond the budget do not count, and a diagram leaves out every test that matters only
//! to them. That keeps it small: a branch that has used the budget up is a single leaf.

use std::time::Instant;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Halt;
use crate::cancel::{Cancel, is_past};
use crate::ids::FaultId;

/// Nodes are never freed. This many take about 400 MB, with their index.
const MOST_NODES: usize = 8 << 20;

/// A leaf's value or a node's position, with the lowest bit set for a leaf.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Diagram(u32);

impl Diagram {
    /// No scenario, or the first value of any pool.
    pub const NONE: Diagram = Diagram::leaf(0);
    pub const ALL: Diagram = Diagram::leaf(1);
    pub const MOST: u32 = u32::MAX >> 1;

    pub const fn leaf(value: u32) -> Diagram {
        Diagram(value << 1 | 1)
    }

    fn value(self) -> Option<u32> {
        (self.0 & 1 == 1).then_some(self.0 >> 1)
    }
}

/// How many more links, devices and faults of either kind there may be. The most is no limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Allowance([u8; 3]);

impl Allowance {
    const SPENT: Allowance = Allowance([0; 3]);

    pub fn new(limits: [usize; 3]) -> Allowance {
        let [links, devices, total] = limits.map(|limit| u8::try_from(limit).unwrap_or(u8::MAX));
        let total = total.min(links.saturating_add(devices));
        Allowance([links.min(total), devices.min(total), total])
    }

    pub fn after(self, is_device: bool) -> Option<Allowance> {
        let mut left = self.0.map(usize::from);
        for at in [usize::from(is_device), 2] {
            left[at] = left[at].checked_sub(usize::from(self.0[at] != u8::MAX))?;
        }
        Some(Allowance::new(left))
    }
}

#[derive(Clone, Copy)]
struct Node {
    fault: FaultId,
    up: Diagram,
    down: Diagram,
    /// The leaf with no further fault.
    intact: Diagram,
}

/// When to give up.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    pub deadline: Option<Instant>,
    pub most_steps: u64,
}

pub(super) struct Diagrams {
    pub allowance: Allowance,
    is_device: IndexVec<FaultId, bool>,
    nodes: Vec<Node>,
    positions: FxHashMap<(FaultId, Diagram, Diagram), Diagram>,
    narrowed: FxHashMap<(Diagram, Allowance), Diagram>,
    steps: u64,
    effort: Effort,
    cancel: Cancel,
    /// Once it is set, every result is worthless.
    halt: Option<Halt>,
}

/// One call of [`Diagrams::combine_or`].
struct Operation<const N: usize, S, L> {
    shortcut: S,
    leaf: L,
    known: FxHashMap<([Diagram; N], Allowance), Diagram>,
    /// The tests on the way down, each with its inputs and its failed branch.
    pending: Vec<([Diagram; N], FaultId, Option<Diagram>)>,
}

impl Diagrams {
    pub fn new(
        is_device: IndexVec<FaultId, bool>,
        allowance: Allowance,
        effort: Effort,
        cancel: Cancel,
    ) -> Diagrams {
        let (nodes, positions, narrowed) = Default::default();
        let (steps, halt) = (0, None);
        Diagrams { allowance, is_device, nodes, positions, narrowed, steps, effort, cancel, halt }
    }

    /// Whether the results so far can be trusted.
    pub fn check(&self) -> Result<(), Halt> {
        self.halt.map_or(Ok(()), Err)
    }

    pub fn spend(&self, allowance: Allowance, fault: FaultId) -> Option<Allowance> {
        allowance.after(self.is_device[fault])
    }

    #[inline]
    fn node(&self, diagram: Diagram) -> Option<Node> {
        diagram.value().is_none().then(|| self.nodes[(diagram.0 >> 1) as usize])
    }

    fn intact(&self, diagram: Diagram) -> Diagram {
        self.node(diagram).map_or(diagram, |node| node.intact)
    }

    /// `fault` comes before all that the branches test, and `down` is within what it leaves of
    /// `allowance`. It is `None` if the allowance has no room for the fault.
    pub fn branch(
        &mut self,
        allowance: Allowance,
        fault: FaultId,
        up: Diagram,
        down: Option<Diagram>,
    ) -> Diagram {
        let Some((down, left)) = down.zip(self.spend(allowance, fault)) else { return up };
        let intact = self.intact(up);
        if intact == self.intact(down) && self.narrow(up, left) == down {
            return up;
        }
        *self.positions.entry((fault, up, down)).or_insert_with(|| {
            self.nodes.push(Node { fault, up, down, intact });
            Diagram((self.nodes.len() as u32 - 1) << 1)
        })
    }

    /// Drops the tests that matter only beyond `allowance`.
    fn narrow(&mut self, mut diagram: Diagram, allowance: Allowance) -> Diagram {
        if allowance == Allowance::SPENT {
            return self.intact(diagram);
        }
        if allowance == self.allowance {
            return diagram;
        }
        let mut pending = Vec::new();
        while let Some(node) = self.node(diagram) {
            if let Some(&known) = self.narrowed.get(&(diagram, allowance)) {
                diagram = known;
                break;
            }
            pending.push((diagram, node));
            diagram = node.up;
        }
        for (wide, Node { fault, down, .. }) in pending.into_iter().rev() {
            let down = self.spend(allowance, fault).map(|left| self.narrow(down, left));
            diagram = self.branch(allowance, fault, diagram, down);
            self.narrowed.insert((wide, allowance), diagram);
        }
        diagram
    }

    /// What `leaf` makes of the values that the inputs have together. It sees each set of them once.
    pub fn combine<const N: usize>(
        &mut self,
        inputs: [Diagram; N],
        leaf: impl FnMut([u32; N]) -> u32,
    ) -> Diagram {
        self.combine_or(inputs, |_| None, leaf)
    }

    /// The same, but wherever `shortcut` gives one of its arguments or a leaf, that is the result.
    pub fn combine_or<const N: usize>(
        &mut self,
        inputs: [Diagram; N],
        shortcut: impl Fn([Diagram; N]) -> Option<Diagram>,
        leaf: impl FnMut([u32; N]) -> u32,
    ) -> Diagram {
        let (known, pending) = Default::default();
        self.apply(&mut Operation { shortcut, leaf, known, pending }, inputs, self.allowance)
    }

    /// It follows the intact branches in a loop, so that its depth is only that of the allowance.
    fn apply<const N: usize>(
        &mut self,
        operation: &mut Operation<
            N,
            impl Fn([Diagram; N]) -> Option<Diagram>,
            impl FnMut([u32; N]) -> u32,
        >,
        mut inputs: [Diagram; N],
        allowance: Allowance,
    ) -> Diagram {
        if allowance == Allowance::SPENT {
            inputs = inputs.map(|input| self.intact(input));
        }
        let base = operation.pending.len();
        let mut result = loop {
            if self.is_halted() {
                break Diagram::NONE;
            }
            if let Some(result) = (operation.shortcut)(inputs) {
                break self.narrow(result, allowance);
            }
            let nodes = inputs.map(|input| self.node(input));
            let Some(fault) = nodes.iter().flatten().map(|node| node.fault).min() else {
                let leaf = || Diagram::leaf((operation.leaf)(inputs.map(|input| input.0 >> 1)));
                break *operation.known.entry((inputs, Allowance::SPENT)).or_insert_with(leaf);
            };
            if let Some(&known) = operation.known.get(&(inputs, allowance)) {
                break known;
            }
            let side = |pick: fn(Node) -> Diagram| {
                std::array::from_fn(|at| {
                    nodes[at].filter(|node| node.fault == fault).map_or(inputs[at], pick)
                })
            };
            let left = self.spend(allowance, fault);
            let down = left.map(|left| self.apply(operation, side(|node| node.down), left));
            operation.pending.push((inputs, fault, down));
            inputs = side(|node| node.up);
        };
        for (inputs, fault, down) in operation.pending.drain(base..).rev() {
            result = self.branch(allowance, fault, result, down);
            operation.known.insert((inputs, allowance), result);
        }
        result
    }

    fn is_halted(&mut self) -> bool {
        self.steps += 1;
        if self.steps.is_multiple_of(1 << 12) {
            self.cancel.check();
            let is_late = is_past(self.effort.deadline);
            if is_late || self.steps > self.effort.most_steps {
                self.halt = Some(Halt::Spent);
            } else if self.nodes.len() > MOST_NODES {
                self.halt = Some(Halt::Unsupported("the diagrams grow too large"));
            }
        }
        self.halt.is_some()
    }

    /// The scenarios that are in either set.
    pub fn or(&mut self, a: Diagram, b: Diagram) -> Diagram {
        let shortcut = |[a, b]: [Diagram; 2]| match (a, b) {
            (Diagram::NONE, other) | (other, Diagram::NONE) => Some(other),
            _ => (a == b).then_some(a),
        };
        self.combine_or([a, b], shortcut, |[a, b]| a | b)
    }

    /// `then` in the scenarios of `set`, and `otherwise` in the rest.
    pub fn choose(&mut self, set: Diagram, then: Diagram, otherwise: Diagram) -> Diagram {
        let shortcut = |[set, then, otherwise]: [Diagram; 3]| {
            set.value().map(|is_in| if is_in == 0 { otherwise } else { then })
        };
        self.combine_or([set, then, otherwise], shortcut, |[_, then, _]| then)
    }

    /// The scenarios in which the two have different values.
    pub fn differ(&mut self, a: Diagram, b: Diagram) -> Diagram {
        self.combine_or([a, b], |[a, b]| (a == b).then_some(Diagram::NONE), |_| 1)
    }

    /// Every value that it has in some scenario.
    pub fn values(&self, diagram: Diagram) -> Vec<u32> {
        let (mut seen, mut values, mut stack) = (FxHashSet::default(), Vec::new(), vec![diagram]);
        while let Some(next) = stack.pop() {
            if seen.insert(next) {
                values.extend(next.value());
                stack.extend(self.node(next).into_iter().flat_map(|node| [node.down, node.up]));
            }
        }
        values
    }

    /// Its value when `faults` are all that fail. Only a further fault that is passed to
    /// `tested` could change that.
    pub fn at(
        &self,
        mut diagram: Diagram,
        faults: &[FaultId],
        mut tested: impl FnMut(FaultId),
    ) -> u32 {
        while let Some(node) = self.node(diagram) {
            tested(node.fault);
            diagram = if faults.contains(&node.fault) { node.down } else { node.up };
        }
        diagram.0 >> 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FAULTS: usize = 7;

    /// The first two faults are devices.
    fn diagrams(limits: [usize; 3]) -> Diagrams {
        let effort = Effort { deadline: None, most_steps: u64::MAX };
        let is_device = (0..FAULTS).map(|at| at < 2).collect();
        Diagrams::new(is_device, Allowance::new(limits), effort, Cancel::default())
    }

    fn failed(diagrams: &mut Diagrams, at: usize) -> Diagram {
        diagrams.branch(diagrams.allowance, FaultId::new(at), Diagram::NONE, Some(Diagram::ALL))
    }

    #[test]
    fn a_diagram_is_right_in_every_scenario_of_its_budget() {
        for limits in [[1, 0, 9], [3, 0, 9], [2, 1, 9], [2, 2, 2], [usize::MAX; 3]] {
            let mut diagrams = diagrams(limits);
            let step = |sum: u32, is_down: u32, at: usize| (sum * 3 + is_down * at as u32) % 5;
            let sum = (0..FAULTS).fold(Diagram::ALL, |sum, at| {
                let is_down = failed(&mut diagrams, at);
                diagrams.combine([sum, is_down], |[sum, is_down]| step(sum, is_down, at))
            });
            for set in 0..1u32 << FAULTS {
                let counts = [set >> 2, set & 3, set].map(|bits| bits.count_ones() as usize);
                if counts.iter().zip(limits).all(|(&count, limit)| count <= limit) {
                    let faults = (0..FAULTS).filter(|at| set >> at & 1 == 1).map(FaultId::new);
                    let expected = (0..FAULTS).fold(1, |sum, at| step(sum, set >> at & 1, at));
                    assert_eq!(diagrams.at(sum, &Vec::from_iter(faults), |_| {}), expected);
                }
            }
        }
    }

    #[test]
    fn what_takes_more_faults_than_the_budget_is_left_out() {
        let mut diagrams = diagrams([2, 0, 2]);
        let three = [2, 3, 4].map(|at| failed(&mut diagrams, at));
        assert_eq!(diagrams.combine(three, |[a, b, c]| a & b & c), Diagram::NONE);
        assert_ne!(diagrams.combine(three, |[a, b, _]| a & b), Diagram::NONE);
    }
}
