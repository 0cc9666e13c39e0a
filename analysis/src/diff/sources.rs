//! Where the packets that are compared start.

use itertools::Itertools;

use super::pairing::Pair;
use super::{Both, NEW};
use crate::forwarding::Entry;

/// The likelier to be what a user thinks of, the earlier.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum SourceKind {
    Device,
    /// An interface with hosts on it, or a router from outside the network.
    Edge,
    Transit,
}

/// A place where packets start in both versions.
pub(super) struct Source {
    pub entries: Both<Entry>,
    pub kind: SourceKind,
    /// The label of its device.
    pub device: usize,
}

/// In order of device, each one's own traffic first.
pub(super) fn all(pair: &Pair) -> Vec<Source> {
    let network = pair.networks[NEW];
    let source = |entries: Both<Entry>, kind| {
        let device = pair.devices.label(NEW, network.device(entries[NEW].node(network)));
        Source { entries, kind, device }
    };
    let own = pair.nodes.shared().map(|nodes| source(nodes.map(Entry::Own), SourceKind::Device));
    let ports = pair.interfaces.shared().filter(|ids| {
        pair.networks.iter().zip(*ids).all(|(own, id)| own.is_routed(id) && !own.is_loopback(id))
    });
    let arriving = ports.map(|ids| {
        let is_edge = network.intact.neighbors(ids[NEW]).next().is_none()
            && network.interface(ids[NEW]).far_end.is_none()
            || !network.interface(ids[NEW]).virtual_addresses.is_empty();
        source(
            ids.map(Entry::Arriving),
            if is_edge { SourceKind::Edge } else { SourceKind::Transit },
        )
    });
    own.chain(arriving).sorted_by_key(|source| source.device).collect()
}
