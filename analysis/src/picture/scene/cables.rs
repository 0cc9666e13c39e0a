//! A wire for each physical link. One with a single known end leads to an unseen switch, or out of
//! the network.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Scene;
use super::interfaces::Remarks;
use super::sessions::SessionEnds;
use crate::explain::cable_name;
use crate::ids::InterfaceId;
use crate::network::{Link, Network};
use crate::picture::{Kind, Layer, Mark, Note, Row, Shape, State, Wire};
use crate::routing::Scenario;

/// The ports whose cables have no known far end, grouped by the unseen switch that they meet on.
fn loose_ends(network: &Network) -> Vec<Vec<InterfaceId>> {
    let single = network.links().iter().filter_map(|link| link.ends.iter().exactly_one().ok());
    let single = single.copied().collect_vec();
    let listed: FxHashSet<_> = network.listed_cables().iter().flatten().collect();
    let inferred = network.as_built.all_segments().map(|members| {
        let ports = members.iter().flat_map(|&member| network.ports(member));
        ports.filter(|port| !listed.contains(port)).collect_vec()
    });
    let mut media = UnionFind::new(single.len());
    for ports in inferred.chain(network.listed_cables().iter().cloned()) {
        for (a, b) in
            ports.iter().filter_map(|port| single.binary_search(port).ok()).tuple_windows()
        {
            media.union(a, b);
        }
    }
    let mut groups: BTreeMap<usize, Vec<_>> = BTreeMap::new();
    for (medium, port) in media.into_labeling().into_iter().zip(single) {
        groups.entry(medium).or_default().push(port);
    }
    groups.into_values().collect()
}

impl Scene<'_> {
    pub(super) fn add_cables(&mut self, sessions: &SessionEnds) {
        let network = self.network;
        let remarks = self.remarks(sessions);
        let mut beyond = FxHashMap::default();
        for ports in loose_ends(network) {
            let shape = self.add_shape(self.medium(&ports, &remarks));
            beyond.extend(ports.into_iter().map(|port| (port, shape)));
        }
        for link in network.links() {
            let shapes = match link.ends[..] {
                [a, b] => [a, b].map(|port| self.shape_of(port)),
                [port] => [self.shape_of(port), beyond[&port]],
                _ => continue,
            };
            let wire = self.add_wire(self.cable(link, shapes, &remarks));
            link.ends.iter().for_each(|&port| self.cables.entry(port).or_default().push(wire));
        }
    }

    fn medium(&self, ports: &[InterfaceId], remarks: &Remarks) -> Shape {
        let network = self.network;
        if ports.iter().map(|&port| network.device_of(port)).all_equal() {
            return Shape::new("outside".into(), Kind::Outside);
        }
        let routed = ports.iter().flat_map(|&port| remarks.routed_over(port));
        let subnets = routed.flat_map(|id| network.subnets(id)).map(|subnet| subnet.trunc());
        let mut subnets =
            subnets.filter(|net| net.addr().is_ipv4() == self.subject.address.is_ipv4());
        let name = subnets.all_equal_value().map_or("switch".into(), |subnet| subnet.to_string());
        Shape::new(name, Kind::Segment)
    }

    fn cable(&self, link: &Link, shapes: [usize; 2], remarks: &Remarks) -> Wire {
        let is_up = link.ends.iter().all(|&port| self.simulation.topology.is_up(port));
        let mut wire = Wire::new(shapes, Layer::Cable, if is_up { State::Up } else { State::Down });
        wire.tip.push(cable_name(self.network, link));
        for (end, &port) in wire.ends.iter_mut().zip(&link.ends) {
            let remark = self.port_remark(port, remarks);
            end.label = remark.notes;
            wire.tip.extend(remark.tip);
        }
        wire
    }

    /// The cables that fail, but for those of failed devices.
    fn failed_cables(&self, scenario: &Scenario) -> BTreeSet<usize> {
        let has_failed = |shape| scenario.failed_devices.iter().any(|own| own.index() == shape);
        let cables =
            scenario.failed_ports.iter().filter_map(|port| self.cables.get(port)).flatten();
        cables
            .copied()
            .filter(|&own| !self.wires[own].shapes().into_iter().any(has_failed))
            .collect()
    }

    pub(super) fn add_failures(&mut self, scenario: &Scenario) {
        for cable in self.failed_cables(scenario) {
            self.wires[cable].state = State::Failed;
        }
        scenario.failed_devices.iter().for_each(|own| self.shapes[own.index()].is_failed = true);
    }

    /// Marks those of a second path's scenario, and says which failures hold for one path alone.
    pub(super) fn add_second_failures(&mut self, second: &Scenario) {
        self.add_failures(second);
        let first = &self.simulation.scenario;
        for (own, other, path) in [(first, second, "first"), (second, first, "second")] {
            let aside = format!("for {path} path only");
            for &cable in self.failed_cables(own).difference(&self.failed_cables(other)) {
                self.wires[cable].ends[0].label.push(Note::alert(format!("fails {aside}")));
            }
            for device in own.failed_devices.iter().filter(|id| !other.failed_devices.contains(id))
            {
                let row = Row::new(Mark::Dropped, format!("fails {aside}"));
                self.shapes[device.index()].rows.push(row);
            }
        }
    }
}
