//! A network's files, and the names that they use.

use itertools::Itertools;
use serde_json::json;

use super::{Chassis, End, Medium, Network, ios, junos};
use crate::Files;

impl Network {
    pub fn files(&self) -> Files {
        let mut files = Files::default();
        for router in (0..self.routers.len()).filter(|&router| self.device(router) == router) {
            let tables = self.routers.iter().enumerate();
            let tables = tables.filter(|&(other, _)| self.device(other) == router);
            let tables = tables.map(|(_, table)| table).collect_vec();
            let write = if self.routers[router].is_junos { junos::config } else { ios::config };
            let name = self.name(router);
            files.add(&format!("{name}.cfg"), write(&name, &tables));
        }
        for (switch, ports) in self.switches.iter().enumerate() {
            let name = self.chassis_name(Chassis::Switch(switch));
            files.add(&format!("{name}.cfg"), ios::switch(&name, ports));
        }
        if !self.listed.is_empty() {
            files.add("layer1_topology.json", self.layer1());
        }
        if !self.announcements.is_empty() {
            files.add("outside.intent", self.announcements.join("\n"));
        }
        files
    }

    /// The router that this one is, or is a VRF of.
    fn device(&self, router: usize) -> usize {
        self.routers[router].host.unwrap_or(router)
    }

    pub fn name(&self, router: usize) -> String {
        format!("r{}", self.device(router) + 1)
    }

    /// As `DEVICE:INTERFACE`.
    pub fn interface_name(&self, End { router, interface }: End) -> String {
        let medium = self.routers[router].interfaces[interface].medium;
        let is_junos = self.routers[self.device(router)].is_junos;
        let name = if is_junos { junos::name } else { ios::name };
        format!("{}:{}", self.name(router), name(medium, &self.routers[router]))
    }

    /// The names of the interfaces by which the first of two devices faces the second.
    pub fn interfaces_between(&self, devices: &[String]) -> Vec<String> {
        let joins = |&(a, b): &(End, End)| [a, b].map(|end| self.name(end.router)) == devices;
        let pairs = self.adjacencies().into_iter().filter(joins);
        pairs.map(|(near, _)| self.interface_name(near)).collect()
    }

    fn chassis_name(&self, chassis: Chassis) -> String {
        match chassis {
            Chassis::Router(router) => self.name(router),
            Chassis::Switch(switch) => format!("s{}", switch + 1),
        }
    }

    fn layer1(&self) -> String {
        let end = |chassis, port| {
            let name = match chassis {
                Chassis::Router(router) if self.routers[self.device(router)].is_junos => {
                    junos::port(Medium::Port(port))
                }
                _ => ios::port(port),
            };
            json!({"hostname": self.chassis_name(chassis), "interfaceName": name})
        };
        let edge = |&(port, [a, b]): &(usize, [Chassis; 2])| json!({"node1": end(a, port), "node2": end(b, port)});
        json!({"edges": self.listed.iter().map(edge).collect_vec()}).to_string()
    }
}
