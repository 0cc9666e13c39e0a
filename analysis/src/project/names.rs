//! The things in a network that an intent statement can name.

use cfglint_parser::Span;
use cfglint_parser::intent::Slot;
use itertools::Itertools;

use super::Project;
use crate::diagnostic::Rule;
use crate::network::Router;

pub struct Named {
    pub name: String,
    /// A few words to know it by.
    pub detail: String,
    pub line: Option<Span>,
}

impl Named {
    fn device(router: &Router) -> Named {
        Named { name: router.name.clone(), detail: "device".into(), line: Some(router.span()) }
    }
}

impl Project {
    /// What fits `slot`, once for each line that brings it.
    pub fn names(&self, slot: Slot) -> Vec<Named> {
        let network = &self.network;
        let named = |name: &dyn ToString, detail: &str, line| Named {
            name: name.to_string(),
            detail: detail.into(),
            line,
        };
        let neighbors = network
            .peers()
            .map(|peer| (network.neighbor(peer), network.name(network.peer_node(peer))));
        match slot {
            Slot::Device => network.routers.iter().map(Named::device).collect(),
            Slot::Prefix => {
                let subnets = network
                    .interfaces()
                    .flat_map(|id| network.subnets(id).map(move |subnet| (id, subnet)));
                subnets
                    .map(|(id, subnet)| {
                        named(
                            &subnet.trunc(),
                            &network.full_name(id),
                            network.address_line(id, subnet.addr()),
                        )
                    })
                    .collect()
            }
            Slot::Vrf => {
                network.nodes().map(|node| named(&network.vrf(node).name, "VRF", None)).collect()
            }
            Slot::Neighbor => neighbors
                .map(|(neighbor, device)| {
                    named(&neighbor.address, &format!("neighbour of {device}"), Some(neighbor.span))
                })
                .collect(),
            Slot::AsNumber => neighbors
                .map(|(neighbor, device)| {
                    named(
                        &neighbor.remote_as.value,
                        &format!("neighbour of {device}"),
                        Some(neighbor.remote_as.span),
                    )
                })
                .collect(),
            Slot::Group => neighbors
                .filter_map(|(neighbor, device)| {
                    Some(named(
                        neighbor.group.as_ref()?,
                        &format!("group on {device}"),
                        Some(neighbor.span),
                    ))
                })
                .collect(),
            Slot::Rule => {
                Rule::ALL.iter().map(|rule| named(&rule.name, rule.severity.name(), None)).collect()
            }
        }
    }

    /// The devices that a glob matches.
    pub fn devices(&self, glob: &str) -> Vec<Named> {
        let matching = self.network.devices_matching(glob).unwrap_or_default();
        matching.into_iter().map(|id| Named::device(&self.network.routers[id])).collect()
    }

    /// The interfaces of the devices that a glob matches, or only those that `name` stands for.
    pub fn interfaces(&self, glob: &str, name: Option<&str>) -> Vec<Named> {
        let network = &self.network;
        let devices = network.devices_matching(glob).unwrap_or_default().into_iter();
        let ids = devices.flat_map(|device| match name {
            Some(name) => Vec::from_iter(network.interface_named(device, name)),
            None => network.interfaces_of(device).collect(),
        });
        ids.map(|id| Named {
            name: network.interface(id).name.clone(),
            detail: network.subnets(id).join(", "),
            line: Some(network.interface(id).span),
        })
        .collect()
    }
}
