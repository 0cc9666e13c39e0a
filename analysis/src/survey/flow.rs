//! Where every router sends one destination's packets, filters aside.

use itertools::Itertools;

use super::destinations::Destination;
use crate::forwarding::{Branch, Fate, Next, Step, Trace};
use crate::ids::NodeId;
use crate::routing::{Reader, Simulation};

pub(super) struct Flow<'a> {
    pub simulation: &'a Simulation<'a>,
    pub destination: &'a Destination,
    /// One for each node that has a route, or is sent the packets.
    pub steps: Vec<Step<'a>>,
}

/// A step's position, and that of a branch from it that is worth a closer look.
pub(super) type Lead = (usize, usize);

/// The step that a branch is sure to lead to.
fn onward(branch: &Branch) -> Option<usize> {
    match branch.next {
        Next::Step(next) if branch.doubt.is_none() => Some(next),
        _ => None,
    }
}

impl<'a> Flow<'a> {
    /// The prefixes that hold the destination are solved.
    pub fn new(simulation: &'a Simulation<'a>, destination: &'a Destination) -> Flow<'a> {
        simulation.network.cancel.check();
        let tables = simulation.plan.covering(destination.address);
        let routes = tables.filter_map(|id| simulation.table(id)).map(|table| &table.routes);
        let nodes = routes.map(|routes| routes.iter().map(|(node, _)| *node)).kmerge().dedup();
        Flow::starting_at(simulation, destination, nodes)
    }

    /// The part that starts at `nodes`.
    pub fn starting_at(
        simulation: &'a Simulation<'a>,
        destination: &'a Destination,
        nodes: impl Iterator<Item = NodeId>,
    ) -> Flow<'a> {
        let steps = Trace::by_routes(&mut Reader::new(simulation), nodes, destination.address);
        Flow { simulation, destination, steps }
    }

    /// The nodes at which packets meet a fate that is `wanted`.
    pub fn ends(&self, wanted: impl Fn(Fate) -> bool) -> impl Iterator<Item = NodeId> {
        let is_end = move |step: &&Step| {
            step.branches
                .iter()
                .any(|branch| matches!(branch.next, Next::End(fate) if wanted(fate)))
        };
        self.steps.iter().filter(is_end).map(|step| step.node)
    }

    pub fn is_delivery(&self, fate: Fate) -> bool {
        fate.is_delivery(self.simulation.plan, self.destination.address)
    }

    /// For each step, those that are sure to lead to it.
    fn sources(&self) -> Vec<Vec<usize>> {
        let mut sources = vec![Vec::new(); self.steps.len()];
        for (at, step) in self.steps.iter().enumerate() {
            step.branches.iter().filter_map(onward).for_each(|next| sources[next].push(at));
        }
        sources
    }

    /// The steps from which some branch is sure to deliver.
    pub fn delivering(&self) -> impl Iterator<Item = &Step<'a>> {
        let delivers = |branch: &Branch| {
            branch.doubt.is_none()
                && matches!(branch.next, Next::End(fate) if self.is_delivery(fate))
        };
        let sources = self.sources();
        let mut found = self.steps.iter().map(|s| s.branches.iter().any(delivers)).collect_vec();
        let mut open = found.iter().positions(|&is_found| is_found).collect_vec();
        while let Some(at) = open.pop() {
            let new =
                sources[at].iter().filter(|&&from| !std::mem::replace(&mut found[from], true));
            open.extend(new);
        }
        self.steps.iter().zip(found).filter_map(|(step, is_found)| is_found.then_some(step))
    }

    /// Its router has no route, or does not route.
    fn drops(&self, step: &Step) -> bool {
        match step.branches[0].next {
            Next::End(Fate::NoRoute) => true,
            Next::End(Fate::Accepted) => false,
            _ => !self.simulation.network.forwards(step.node, self.destination.family()),
        }
    }

    pub fn has_drop(&self) -> bool {
        self.steps.iter().any(|step| self.drops(step))
    }

    /// The branches that lead to a router which drops the packets.
    pub fn dead_ends(&self) -> Vec<Lead> {
        let leads = self.steps.iter().enumerate().flat_map(|(at, step)| {
            let is_lost =
                |branch: &Branch| onward(branch).is_some_and(|to| self.drops(&self.steps[to]));
            step.branches.iter().positions(is_lost).map(move |branch| (at, branch))
        });
        leads.collect()
    }

    /// A branch on each of some cycles, among them one that any looping packet could end up on.
    pub fn cycles(&self) -> Vec<Lead> {
        let exits = |step: &Step| step.branches.iter().filter_map(onward).count();
        let (mut left, sources) = (self.steps.iter().map(exits).collect_vec(), self.sources());
        // Steps that lead only to an end are peeled off. Each of the rest leads to another.
        let mut open = left.iter().positions(|&count| count == 0).collect_vec();
        while let Some(at) = open.pop() {
            for &from in &sources[at] {
                left[from] -= 1;
                open.extend((left[from] == 0).then_some(from));
            }
        }
        let way_on = |at: usize| {
            let branches = self.steps[at].branches.iter().enumerate();
            let mut ways = branches.filter_map(|(index, branch)| Some((index, onward(branch)?)));
            ways.find(|&(_, next)| left[next] > 0)
        };
        let (mut walked_from, mut leads) = (vec![None; self.steps.len()], Vec::new());
        for start in 0..self.steps.len() {
            let mut at = start;
            while let Some((branch, next)) = way_on(at) {
                if let Some(earlier) = walked_from[at].replace(start) {
                    leads.extend((earlier == start).then_some((at, branch)));
                    walked_from[at] = Some(earlier);
                    break;
                }
                at = next;
            }
        }
        leads
    }
}
