//! The scenarios in which an interface, an adjacency or a session is up.

use itertools::Itertools;

use super::diagram::{Allowance, Diagram};
use super::{Halt, Lifter};
use crate::ids::{FaultId, InterfaceId, PeerId};
use crate::network::Topology;
use crate::observe::Asked;
use crate::routing::underlay::Carrier;

/// Each costs a pass over the whole network.
const MOST_TOPOLOGIES: usize = 1 << 12;

impl Lifter<'_> {
    pub(super) fn up(&mut self, interface: InterfaceId) -> Result<Diagram, Halt> {
        self.guard([interface; 2], [Asked::Up(interface); 2], |it| it.is_up(interface))
    }

    pub(super) fn adjacent(&mut self, a: InterfaceId, b: InterfaceId) -> Result<Diagram, Halt> {
        let ends = [a.min(b), a.max(b)];
        self.guard(ends, ends.map(Asked::Joined), |it| it.are_adjacent(a, b))
    }

    pub(super) fn session(&mut self, peer: PeerId) -> Result<Diagram, Halt> {
        match self.underlay.carrier(peer) {
            None => Err(Halt::Unsupported("a session that only a simulation can follow")),
            Some(Carrier::Never) => Ok(Diagram::NONE),
            Some(Carrier::Port(interface)) => self.up(interface),
            Some(Carrier::Segment(near, far)) => self.adjacent(near, far),
            Some(Carrier::Interior(igp, near, far)) => self.joined(igp, near, far),
        }
    }

    /// Where `holds`, which needs both `ends` up, and asks the topology no more than `asked`.
    fn guard(
        &mut self,
        ends: [InterfaceId; 2],
        asked: [Asked; 2],
        holds: impl Fn(&Topology) -> bool,
    ) -> Result<Diagram, Halt> {
        if let Some(&known) = self.guards.get(&ends) {
            return Ok(known);
        }
        let faults = asked.into_iter().flat_map(|asked| self.stakes.on(asked)).sorted().dedup();
        let mut search = Search { ends, holds: &holds, down: Vec::new() };
        let guard = match holds(&self.network().intact) {
            true => search.run(self, &faults.collect_vec(), self.diagrams.allowance)?,
            false => Diagram::NONE,
        };
        self.guards.insert(ends, guard);
        Ok(guard)
    }
}

/// Tries the sets of the few faults that bear on a guard.
struct Search<'s> {
    ends: [InterfaceId; 2],
    holds: &'s dyn Fn(&Topology) -> bool,
    /// It holds with these.
    down: Vec<FaultId>,
}

impl Search<'_> {
    fn run(
        &mut self,
        lifter: &mut Lifter,
        faults: &[FaultId],
        allowance: Allowance,
    ) -> Result<Diagram, Halt> {
        let mut guard = Diagram::ALL;
        for (at, &fault) in faults.iter().enumerate().rev() {
            let Some(left) = lifter.diagrams.spend(allowance, fault) else { continue };
            self.down.push(fault);
            let down = match self.still_holds(lifter, fault)? {
                true => self.run(lifter, &faults[at + 1..], left)?,
                false => Diagram::NONE,
            };
            self.down.pop();
            guard = lifter.diagrams.branch(allowance, fault, guard, Some(down));
        }
        Ok(guard)
    }

    fn still_holds(&self, lifter: &mut Lifter, last: FaultId) -> Result<bool, Halt> {
        let (network, faults) = (lifter.network(), &lifter.stakes.faults);
        let is_cut =
            |end| network.ports(end).iter().all(|port| faults[last].ports().contains(port));
        if self.ends.into_iter().any(|end| !network.interface(end).needs_no_port && is_cut(end)) {
            return Ok(false);
        }
        if lifter.topologies.len() >= MOST_TOPOLOGIES {
            return Err(Halt::Unsupported("a switched segment with many ways across"));
        }
        let topology = lifter.topologies.entry(self.down.clone()).or_insert_with(|| {
            network.topology(
                &self.down.iter().flat_map(|&id| faults[id].ports()).copied().collect_vec(),
            )
        });
        Ok((self.holds)(topology))
    }
}
