//! A wire for each physical link.
//!
//! A link with one known end leads to an unseen switch, or out of the network. Such a port may reach
//! other routers in each of its VLANs, and has a wire for each set of them.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::Scene;
use super::interfaces::Remarks;
use super::sessions::SessionEnds;
use crate::ids::InterfaceId;
use crate::network::Network;
use crate::picture::{Kind, Layer, Shape, State, Wire};

/// The sets of ports that meet beyond links with one known end, each with the routed interfaces that
/// meet there. It has none if the layer-1 file joins the ports, whatever runs over them.
fn media(network: &Network) -> BTreeMap<Vec<InterfaceId>, Vec<InterfaceId>> {
    let loose = network.links().iter().filter_map(|link| link.ends.iter().exactly_one().ok());
    let mut loose: BTreeSet<_> = loose.copied().collect();
    let mut media = BTreeMap::new();
    for listed in network.listed_cables() {
        media
            .insert(listed.iter().copied().filter(|port| loose.remove(port)).collect(), Vec::new());
    }
    for members in network.as_built.all_segments() {
        let ports = members.iter().flat_map(|&member| network.ports(member));
        let ports = ports.filter(|port| loose.contains(port)).sorted().dedup().collect_vec();
        media.entry(ports).or_default().extend(members);
    }
    let placed: BTreeSet<_> = media.keys().flatten().copied().collect();
    media.extend(loose.difference(&placed).map(|&port| (vec![port], Vec::new())));
    media.remove(&Vec::new());
    media
}

impl Scene<'_> {
    pub(super) fn add_cables(&mut self, sessions: &SessionEnds) {
        let (network, remarks) = (self.network, self.remarks(sessions));
        for link in network.links() {
            if let [a, b] = link.ends[..] {
                self.add_cable(&[a, b], self.shape_of(b), &[], &remarks);
            }
        }
        for (ports, members) in media(network) {
            match ports[..] {
                [a, b] if self.shape_of(a) != self.shape_of(b) && !members.is_empty() => {
                    self.add_cable(&ports, self.shape_of(b), &members, &remarks);
                }
                _ => {
                    let far = self.add_shape(self.medium(&ports, &members));
                    ports.iter().for_each(|&port| self.add_cable(&[port], far, &members, &remarks));
                }
            }
        }
    }

    fn medium(&self, ports: &[InterfaceId], members: &[InterfaceId]) -> Shape {
        if ports.iter().map(|&port| self.shape_of(port)).all_equal() {
            return Shape::new("outside".into(), Kind::Outside);
        }
        let subnets = members.iter().flat_map(|&id| self.network.subnets(id));
        let subnets = subnets.filter(|net| net.addr().is_ipv4() == self.subject.address.is_ipv4());
        let subnet = subnets.map(|net| net.trunc().to_string()).all_equal_value();
        Shape::new(subnet.unwrap_or_else(|_| "switch".into()), Kind::Segment)
    }

    /// From the first of `ports` to the shape `far`. If there are `members`, it carries only those.
    fn add_cable(
        &mut self,
        ports: &[InterfaceId],
        far: usize,
        members: &[InterfaceId],
        remarks: &Remarks,
    ) {
        let is_up = ports.iter().all(|&port| self.simulation.topology.is_up(port));
        let state = if is_up { State::Up } else { State::Down };
        let mut wire = Wire::new([self.shape_of(ports[0]), far], Layer::Cable, state);
        wire.tip.push(ports.iter().map(|&port| self.network.full_name(port)).join(" – "));
        if ports.len() > 1 && !members.is_empty() {
            wire.tip.push("They meet on a switch that has no config here.".into());
        }
        for (end, &port) in wire.ends.iter_mut().zip(ports) {
            let remark = self.port_remark(port, members, remarks);
            end.label = remark.notes;
            wire.tip.extend(remark.tip);
        }
        let wire = self.add_wire(wire);
        ports.iter().for_each(|&port| self.cables.entry(port).or_default().push(wire));
        self.carried.insert(wire, members.to_vec());
    }

    /// The cables of `port` that carry any of these routed interfaces.
    pub(super) fn cables_for(
        &self,
        port: InterfaceId,
        routed: &[InterfaceId],
    ) -> impl Iterator<Item = usize> {
        self.cables.get(&port).into_iter().flatten().copied().filter(|cable| {
            let members = &self.carried[cable];
            members.is_empty() || routed.iter().any(|id| members.contains(id))
        })
    }
}
