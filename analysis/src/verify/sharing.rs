//! `disjoint`: the physical links that a packet crosses.

use super::judge::switching_doubt;
use crate::forwarding::{Entry, Fate, Next, Trace};
use crate::ids::InterfaceId;
use crate::network::{Crossing, Doubt, Link};
use crate::routing::Simulation;

pub(super) struct Passage<'n> {
    pub link: &'n Link,
    /// The branch that sends the packet over it, unless it comes into the network by it.
    pub branch: Option<(usize, usize)>,
    /// Why the packet may take another link.
    pub doubt: Option<Doubt>,
}

/// A VLAN's hosts are taken to be on its router's own ports.
fn to_hosts<'n>(simulation: &Simulation<'n>, id: InterfaceId) -> Crossing<'n> {
    let Crossing { sure, .. } = simulation.network.edge_crossing(&simulation.topology, id);
    Crossing { sure, ..Crossing::default() }
}

/// What a packet crosses on its way into the network, and the port that it comes to.
pub(super) fn from_hosts<'n>(
    simulation: &Simulation<'n>,
    start: Entry,
) -> Option<(InterfaceId, Crossing<'n>)> {
    let Entry::Arriving(id) = start else { return None };
    Some((id, to_hosts(simulation, id)))
}

/// What a branch crosses, and the port that it leaves by. It has `ends` if it leads to a step.
pub(super) fn crossed<'n>(
    simulation: &Simulation<'n>,
    ends: Option<[InterfaceId; 2]>,
    next: Next,
) -> Option<(InterfaceId, Crossing<'n>)> {
    let (network, topology) = (simulation.network, &simulation.topology);
    match (ends, next) {
        (Some([out, arrival]), _) => Some((out, network.crossing(topology, out, arrival))),
        (_, Next::End(Fate::Attached(out))) => Some((out, to_hosts(simulation, out))),
        (_, Next::End(Fate::Exits(out))) => Some((out, network.edge_crossing(topology, out))),
        _ => None,
    }
}

/// Those on the branches that are beyond doubt, the nearest to the start first.
pub(super) fn passages<'n>(simulation: &Simulation<'n>, trace: &Trace) -> Vec<Passage<'n>> {
    let mut passages = Vec::new();
    let mut add = |crossed: Option<(InterfaceId, Crossing<'n>)>, branch| {
        let Some((port, Crossing { sure, possible })) = crossed else { return };
        let doubt = Some(switching_doubt(simulation.network, port));
        passages.extend(sure.links.into_iter().map(|link| Passage { link, branch, doubt: None }));
        passages.extend(possible.links.into_iter().map(|link| Passage { link, branch, doubt }));
    };
    add(from_hosts(simulation, trace.steps[0].entry), None);
    for taken @ (at, index) in trace.sure_branches() {
        let branch = &trace.steps[at].branches[index];
        add(crossed(simulation, trace.ends(branch), branch.next), Some(taken));
    }
    passages
}
