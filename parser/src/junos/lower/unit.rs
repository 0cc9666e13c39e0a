//! Logical interfaces, with their filters.

use super::interfaces::{Link, MANAGEMENT_PORTS, Port, Surroundings, disabled, media, stated_mtu};
use super::{Lowering, routes_of};
use crate::junos::grammar::{Role, bandwidth, vlan_id};
use crate::junos::tree::Node;
use crate::model::{Direction, Family, FilterUse, Interface, InterfaceIndex, InterfaceKind, Reach};

/// The size of IS-IS's link-state packets and of its padded hellos.
const LEAST_ISO_MTU: u32 = 1492;
const POINT_TO_POINT_MEDIA: [&str; 9] = ["so", "se", "t", "e", "at", "gr", "ip", "st", "ds"];

/// For a copy of a damaged block, in which no value is known to be the one in force.
pub(in crate::junos) fn surely_carries_isis(iso: Node) -> bool {
    iso.subtree().into_iter().filter_map(Node::number).all(|mtu| mtu >= LEAST_ISO_MTU)
}

fn carries_isis(iso: Node) -> bool {
    iso.number_at("mtu").is_none_or(|mtu| mtu >= LEAST_ISO_MTU)
}

/// The tag on the wire, which the port's native VLAN goes without.
fn tag(port: Node, unit: Node) -> Option<u16> {
    let outer = || unit.at("vlan-tags outer")?.children().next();
    let id = vlan_id(unit.value_at("vlan-id").or_else(outer)?.word())?;
    (port.number_at("native-vlan-id") != Some(id.into())).then_some(id)
}

/// Whether a routed unit has the same tag on the wire as another of its port.
fn shares_tag(port: Node, unit: Node) -> bool {
    let mut others = port.values_at("unit").filter(|other| other.id != unit.id);
    ["family inet", "family inet6"].iter().any(|path| unit.at(path).is_some())
        && others.any(|other| tag(port, other) == tag(port, unit))
}

impl<'t> Lowering<'t, '_> {
    pub(super) fn add_unit(
        &mut self,
        port: &Port<'t>,
        node: Node<'t>,
        surroundings: &Surroundings<'t>,
    ) -> InterfaceIndex {
        let name = format!("{}.{}", port.node.word(), node.number().unwrap_or_default());
        let vlan = surroundings.vlans.routed_by(&name);
        let parent =
            port.index.filter(|&i| self.device.interfaces[i].kind != InterfaceKind::Virtual);
        let is_routed_vlan = matches!(media(&name), "irb" | "vlan");
        let kind = match (parent, vlan) {
            (Some(parent), _) => InterfaceKind::Sub { parent, tag: tag(port.node, node) },
            _ if media(&name) == "lo" => InterfaceKind::Loopback,
            (_, Some(Some(id))) if is_routed_vlan => InterfaceKind::Vlan(id),
            _ => InterfaceKind::Virtual,
        };
        // An IRB unit that no VLAN names never comes up.
        let orphan = (is_routed_vlan && vlan.is_none()).then(|| node.span());
        let inherited = disabled(port.node).filter(|_| parent.is_none());
        let shutdown = disabled(node).or(inherited).or(orphan);
        let mtu = |path, family: Family| {
            node.at(path).and_then(stated_mtu).unwrap_or(port.link.mtus[family as usize])
        };
        let own_bandwidth = node.value_at("bandwidth").and_then(|value| bandwidth(value.word()));
        let link = Link {
            is_up: port.link.is_up && shutdown.is_none(),
            mtus: [mtu("family inet", Family::V4), mtu("family inet6", Family::V6)],
            has_inet6: node.at("family inet6").is_some(),
            bandwidth: own_bandwidth.or(port.link.bandwidth),
            follows_members: port.link.follows_members && own_bandwidth.is_none(),
            lost_address: None,
        };
        let unit = Interface {
            shutdown,
            vrf: surroundings.memberships.get(&name).copied().unwrap_or(0),
            point_to_point: POINT_TO_POINT_MEDIA.contains(&media(&name)),
            management: self.is_management(port.node.word()),
            proxy_arp: node.has("proxy-arp"),
            ..Interface::new(name, node.span(), kind)
        };
        let index = self.add_interface(unit, link);
        let packets = Reach::Packets { interface: Some(index), family: None };
        self.notes.reach(node, link.is_up.then_some(packets));
        if let Some(id) = node.value_at("vlan-id").filter(|id| vlan_id(id.word()).is_none()) {
            self.notes.role(id, Role::Unmodelled("a unit with no single VLAN id"));
        }
        // Units that differ only in their inner tags may each meet the other's neighbours.
        if let Some(tags) =
            node.get("vlan-tags").filter(|_| link.is_up && shares_tag(port.node, node))
        {
            self.notes.reach(tags, [routes_of(self.device.interfaces[index].vrf, None)]);
        }
        for (path, family) in [("family inet", Family::V4), ("family inet6", Family::V6)] {
            if let Some(block) = node.at(path) {
                self.ip_family(index, family, block);
            }
        }
        let iso = node.at("family iso").filter(|&iso| carries_isis(iso));
        self.iso_blocks.extend(iso.map(|iso| (index, iso)));
        if let Some(parent) = parent {
            self.switching(parent, port.node, index, node, &surroundings.vlans);
        }
        index
    }

    /// Where all ports are `em` ports, as on an emulated router, `em0` is an ordinary one.
    fn is_management(&self, port: &str) -> bool {
        let is_line_port = |other: Node| other.word().contains('/');
        MANAGEMENT_PORTS.contains(&port)
            && (port != "em0" || self.root.values_at("interfaces").any(is_line_port))
    }

    fn ip_family(&mut self, unit: InterfaceIndex, family: Family, block: Node<'t>) {
        // A loopback's settings apply to packets for the device, wherever they come in.
        let is_loopback = self.device.interfaces[unit].kind == InterfaceKind::Loopback;
        let packets = Reach::Packets { interface: Some(unit), family: Some(family) };
        self.notes.reach(block, [packets]);
        if let Some(filter) = block.get("filter") {
            if is_loopback {
                self.notes
                    .reach(filter, [Reach::Packets { interface: None, family: Some(family) }]);
            }
            let uses = self.filter_uses(family, filter);
            let vrf = self.device.interfaces[unit].vrf;
            match is_loopback {
                true => self.device.vrfs[vrf].host_filters.extend(uses),
                false => self.device.interfaces[unit].filters.extend(uses),
            }
        }
        // Transit traffic never crosses a management port, whatever routes its lease brings.
        if self.device.interfaces[unit].management {
            for lease in ["dhcp", "dhcp-client", "dhcpv6-client"].map(|word| block.get(word)) {
                lease.inspect(|&lease| self.notes.reach(lease, [packets]));
            }
        }
        if let Some(addresses) = block.get("address") {
            self.addresses(unit, addresses, packets);
        }
    }

    fn filter_uses(&mut self, family: Family, block: Node<'t>) -> Vec<FilterUse> {
        let keywords = [
            ("input", Direction::In),
            ("input-list", Direction::In),
            ("output", Direction::Out),
            ("output-list", Direction::Out),
        ];
        let uses = keywords.into_iter().filter_map(|(keyword, direction)| {
            let names: Vec<_> = block.values_at(keyword).collect();
            let span = names.first()?.span();
            Some(FilterUse { span, filter: self.filter(family, &names), direction, family })
        });
        uses.collect()
    }
}
