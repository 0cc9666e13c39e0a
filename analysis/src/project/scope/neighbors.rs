//! The sessions that NEIGHBOURS names.

use cfglint_parser::Spanned;
use cfglint_parser::intent::{IntentError, Neighbors};
use cfglint_parser::model::{Gap, NeighborRange, Reach, Topic};
use itertools::Itertools;

use super::{Bound, Scope, at};
use crate::ids::{DeviceId, PeerId};
use crate::network::{Doubt, NameError};
use crate::verify::routes::CALLERS;

impl Scope<'_> {
    fn is_in_scope(&self, peer: PeerId) -> bool {
        self.devices.contains(&self.network.peer_device(peer))
    }

    /// Those of every device in the network, sorted.
    pub(super) fn all_sessions(&self, neighbors: &Spanned<Neighbors>) -> Bound<Vec<PeerId>> {
        let network = self.network;
        let devices = match &neighbors.value {
            Neighbors::Devices(glob) => {
                self.matching(&Spanned::new(glob.clone(), neighbors.span))?
            }
            _ => Vec::new(),
        };
        let is_named = |&peer: &PeerId| {
            let neighbor = network.neighbor(peer);
            match &neighbors.value {
                Neighbors::External => network.is_external(peer),
                Neighbors::Address(address) => neighbor.address == *address,
                Neighbors::As(asn) => neighbor.remote_as.value == *asn,
                Neighbors::Group(name) => neighbor.group.as_ref() == Some(name),
                Neighbors::Devices(_) => {
                    network.far_devices(peer).iter().any(|far| devices.contains(far))
                }
            }
        };
        Ok(network.peers().filter(is_named).collect())
    }

    /// A line of `device` that could give it one of them with no session in the model: a range from
    /// which it calls, or a line that is not modelled.
    pub(super) fn unseen(&self, device: DeviceId, neighbors: &Neighbors) -> Option<Doubt> {
        let config = &self.network.routers[device].config;
        let speakers = || config.vrfs.iter().filter_map(|vrf| vrf.bgp.as_ref());
        let is_named = |range: &&NeighborRange| match neighbors {
            Neighbors::External => true,
            Neighbors::As(asn) => range.any_foreign_as || range.pattern.remote_as.value == *asn,
            Neighbors::Group(name) => range.pattern.group.as_ref() == Some(name),
            Neighbors::Address(_) | Neighbors::Devices(_) => false,
        };
        let range = speakers().flat_map(|bgp| &bgp.ranges).find(is_named);
        let is_lonely =
            || speakers().map(|bgp| bgp.neighbors.is_empty()).all_equal_value() == Ok(true);
        let hides_one = |gap: &&Gap| match (neighbors, gap.topic(), gap.reach) {
            (Neighbors::Address(_) | Neighbors::Devices(_), ..) => false,
            (_, Topic::Neighbors, Reach::Routes { .. }) => true,
            (_, Topic::Unknown, Reach::Routes { .. }) => is_lonely(),
            _ => false,
        };
        let range = range.map(|own| Doubt::unmodelled(own.pattern.span, CALLERS));
        range.or_else(|| config.gaps.iter().find(hides_one).map(Doubt::from))
    }

    /// Those of the devices in scope, sorted. Only `external`, or those that may be unseen, may have none.
    pub(super) fn sessions(&self, neighbors: &Spanned<Neighbors>) -> Bound<Vec<PeerId>> {
        let network = self.network;
        let mut named = self.all_sessions(neighbors)?;
        named.retain(|&peer| self.is_in_scope(peer));
        let peers = network.peers().filter(|&peer| named.is_empty() && self.is_in_scope(peer));
        let peers = peers.collect_vec();
        let all = peers.iter().map(|&peer| network.neighbor(peer));
        let (what, wanted, known): (_, _, Vec<String>) = match &neighbors.value {
            _ if !named.is_empty() => return Ok(named),
            Neighbors::External => return Ok(named),
            own if self.devices.iter().any(|&id| self.unseen(id, own).is_some()) => {
                return Ok(named);
            }
            Neighbors::Devices(glob) => {
                let far = peers.iter().flat_map(|&peer| network.far_devices(peer));
                let name = |device: DeviceId| network.routers[device].name.clone();
                ("named", glob.clone(), far.map(name).collect())
            }
            Neighbors::Address(address) => {
                ("at", address.to_string(), all.map(|n| n.address.to_string()).collect())
            }
            Neighbors::As(asn) => {
                ("in AS", asn.to_string(), all.map(|n| n.remote_as.value.to_string()).collect())
            }
            Neighbors::Group(name) => {
                ("in group", name.clone(), all.filter_map(|n| n.group.clone()).collect())
            }
        };
        let message = format!("there is no BGP neighbour {what} {wanted}");
        Err(at(neighbors.span)(NameError::new(message, &wanted, known.iter().map(String::as_str))))
    }

    /// The external ones among them. It is an error if they name only devices of the network.
    pub fn outsiders(&self, neighbors: &Spanned<Neighbors>) -> Bound<Vec<PeerId>> {
        let network = self.network;
        let (outside, inside): (Vec<_>, Vec<_>) =
            self.sessions(neighbors)?.into_iter().partition(|&peer| network.is_external(peer));
        let Some(&peer) = inside.first().filter(|_| outside.is_empty()) else { return Ok(outside) };
        let address = network.neighbor(peer).address;
        let owners = network.owners_seen_from(Some(network.peer_device(peer)), address);
        let owner = owners.first().map(|&(id, _)| format!(": it is {}", network.full_name(id)));
        Err(IntentError {
            span: neighbors.span,
            message: format!("{address} is not an external neighbour{}", owner.unwrap_or_default()),
            help: Some("a device of the network sends what its own config says".into()),
        })
    }
}
