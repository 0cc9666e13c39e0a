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

/// Those on the branches that are beyond doubt, the nearest to the start first.
pub(super) fn passages<'n>(simulation: &Simulation<'n>, trace: &Trace) -> Vec<Passage<'n>> {
    let (network, topology) = (simulation.network, &simulation.topology);
    let mut passages = Vec::new();
    let mut add = |Crossing { sure, possible }: Crossing<'n>, port: InterfaceId, branch| {
        let doubt = Some(switching_doubt(network, port));
        passages.extend(sure.links.into_iter().map(|link| Passage { link, branch, doubt: None }));
        passages.extend(possible.links.into_iter().map(|link| Passage { link, branch, doubt }));
    };
    // A VLAN's hosts are taken to be on its router's own ports.
    let to_hosts =
        |id| Crossing { sure: network.edge_crossing(topology, id).sure, ..Crossing::default() };
    if let Entry::Arriving(id) = trace.steps[0].entry {
        add(to_hosts(id), id, None);
    }
    for taken @ (at, index) in trace.sure_branches() {
        let branch = &trace.steps[at].branches[index];
        match (trace.ends(branch), branch.next) {
            (Some([out, arrival]), _) => {
                add(network.crossing(topology, out, arrival), out, Some(taken))
            }
            (_, Next::End(Fate::Attached(out))) => add(to_hosts(out), out, Some(taken)),
            (_, Next::End(Fate::Exits(out))) => {
                add(network.edge_crossing(topology, out), out, Some(taken))
            }
            _ => {}
        }
    }
    passages
}
