//! Who takes routes from whom, in one scenario.

use index_vec::IndexVec;

use super::{End, adjacency};
use crate::ids::{ProcessId, VectorId};
use crate::network::{Doubt, Network, Topology};
use crate::routing::Hop;
use crate::routing::interior::{Bond, each_pair, hop_to};

pub(super) struct Link<'a> {
    pub sender: End<'a>,
    pub receiver: End<'a>,
    /// The receiver's way to the sender.
    pub hop: Hop,
    pub doubt: Option<Doubt>,
}

pub(crate) struct Graph<'a> {
    pub(super) links: Vec<Link<'a>>,
    /// Positions in `links`.
    pub(super) outgoing: IndexVec<VectorId, Vec<usize>>,
    pub(super) incoming: IndexVec<VectorId, Vec<usize>>,
}

pub(crate) fn ends(network: &Network, process: VectorId) -> impl Iterator<Item = End<'_>> {
    let all = network.vector_interfaces(process);
    all.map(move |(interface, settings)| End { process, interface, settings })
}

impl<'a> Graph<'a> {
    pub fn new(network: &'a Network, topology: &Topology) -> Self {
        let processes = || network.vectors.all();
        let empty = || processes().map(|_| Vec::new()).collect();
        let mut graph = Graph { links: Vec::new(), outgoing: empty(), incoming: empty() };
        let kind = |end: End| {
            let vector = network.vector(end.process);
            (vector.protocol(), vector.family)
        };
        each_pair(topology, processes().flat_map(|id| ends(network, id)), |sender, others| {
            for &receiver in others.iter().filter(|&&other| kind(other) == kind(sender)) {
                let Ok(doubt) = adjacency(network, sender, receiver) else { continue };
                let (family, span) = (kind(sender).1, receiver.settings.span);
                let hop = hop_to(network, receiver.interface, sender.interface, family, span);
                graph.outgoing[sender.process].push(graph.links.len());
                graph.incoming[receiver.process].push(graph.links.len());
                graph.links.push(Link { sender, receiver, hop, doubt });
            }
        });
        graph
    }

    pub(in crate::routing) fn bonds(&self) -> impl Iterator<Item = Bond> {
        self.links.iter().map(|&Link { sender, receiver, hop, .. }| Bond {
            from: receiver.process.into(),
            to: sender.process.into(),
            hops: [Some(hop); 2],
            far: sender.interface,
        })
    }

    pub(in crate::routing) fn doubts(&self) -> impl Iterator<Item = (ProcessId, Doubt)> {
        self.links.iter().filter_map(|link| Some((link.sender.process.into(), link.doubt?)))
    }
}
