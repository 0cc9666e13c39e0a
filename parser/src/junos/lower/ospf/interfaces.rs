//! The interfaces of an OSPF process.

use ipnet::IpNet;

use super::Process;
use super::areas::area_id;
use crate::junos::grammar::Role;
use crate::junos::lower::igp::{method, overload, reference_bandwidth};
use crate::junos::lower::interfaces::stated_mtu;
use crate::junos::lower::{Instance, Lowering, routes_of};
use crate::junos::tree::Node;
use crate::model::{Authentication, Family, InterfaceIndex, InterfaceKind, OspfInterface};
use crate::{Spanned, values};

const REFERENCE_BANDWIDTH: u64 = 100_000_000;
const HELLO_INTERVAL: u32 = 10;
const MOST_COST: u32 = 65535;

/// The first instance id for IPv4 unicast (RFC 5838, section 2.1).
const IPV4_INSTANCE: u8 = 64;

pub(super) fn authentication(area: Node, block: Node) -> Spanned<Authentication> {
    if let Some(line) = block.get("authentication").or(block.get("ipsec-sa")) {
        let is_simple = line.has("simple-password");
        let method = if is_simple { Authentication::Password } else { Authentication::Digest };
        return Spanned::new(method, line.span());
    }
    // Old releases set the method for the area, and only the key for the interface.
    match area.value_at("authentication-type") {
        Some(word) => Spanned::new(method(word.word()), word.span()),
        None => Spanned::new(Authentication::None, block.span()),
    }
}

impl<'t> Lowering<'t, '_> {
    pub(super) fn ospf_interfaces(
        &mut self,
        instance: &Instance,
        process: Process<'t>,
    ) -> Vec<OspfInterface> {
        let reach = routes_of(process.vrf, Some(process.family));
        let blocks = process.node.values_at("area").flat_map(|area| area.values_at("interface"));
        let mut units = self.enabled_units(instance, blocks, reach);
        units.retain(|&(unit, _)| self.runs(unit, process.family));
        for &(unit, block) in &units {
            if process.node.has("reference-bandwidth") && !block.has("metric") {
                self.doubt_speed(unit, block, reach);
            }
            let is_loopback = self.device.interfaces[unit].kind == InterfaceKind::Loopback;
            if block.has("passive") || is_loopback || !self.links[unit].is_up {
                continue;
            }
            self.doubt_neighbors(unit, block, reach);
            if let Some(network) = block.value_at("interface-type").filter(|k| k.word() != "p2p") {
                self.notes.role(network, Role::Unmodelled("non-broadcast OSPF networks"));
            }
        }
        units.into_iter().filter_map(|(unit, b)| self.ospf_interface(process, unit, b)).collect()
    }

    fn ospf_interface(
        &self,
        process: Process,
        index: InterfaceIndex,
        block: Node,
    ) -> Option<OspfInterface> {
        let area = block.parent()?.parent()?;
        let (unit, link) = (&self.device.interfaces[index], self.links[index]);
        let is_loopback = unit.kind == InterfaceKind::Loopback;
        let reference = reference_bandwidth(process.node).unwrap_or(REFERENCE_BANDWIDTH);
        let by_speed = link.bandwidth.and_then(|speed| reference.checked_div(speed)).unwrap_or(1);
        let usual_cost = if is_loopback { 0 } else { by_speed.clamp(1, MOST_COST.into()) as u32 };
        let own_cost = block.number_at("metric").unwrap_or(usual_cost);
        let network = block.value_at("interface-type");
        let point_to_point = network.is_some() || unit.point_to_point;
        // Overload raises the cost of links to other routers, and of stub networks only if told to.
        let is_dear = overload(process.node).is_some() && !is_loopback && !block.has("passive");
        let cost = if is_dear { MOST_COST } else { own_cost };
        let stubs_are_dear = overload(process.node)
            .is_some_and(|block| block.has("stub-network") || block.has("intra-area-prefix"));
        let prefix_cost = if stubs_are_dear { MOST_COST } else { own_cost };
        let follows_members = link.follows_members && !block.has("metric") && !is_dear;
        let bundle_speed = link.bandwidth.filter(|&speed| follows_members && speed > 0);
        // An interface that is named by an address runs OSPF for that address alone.
        let is_meant =
            |prefix: &IpNet| values::address(block.word()).is_none_or(|own| prefix.contains(&own));
        let prefixes = self.advertised(index, process.family).into_iter().filter(is_meant);
        let span_of = |node: Option<Node>| node.unwrap_or(block).span();
        let hello = block.number_at("hello-interval").unwrap_or(HELLO_INTERVAL);
        let dead = block.number_at("dead-interval").unwrap_or(4 * hello);
        let timer = block.value_at("hello-interval").or(block.value_at("dead-interval"));
        let is_realm = process.version_3 && process.family == Family::V4;
        Some(OspfInterface {
            span: block.span(),
            interface: index,
            area: area_id(area),
            cost,
            cost_line: overload(process.node)
                .filter(|_| is_dear)
                .or(block.get("metric"))
                .map(Node::span),
            bundle_cost: bundle_speed.map(|speed| reference as f64 / speed as f64),
            advertises: prefixes.map(|prefix| (prefix, prefix_cost)).collect(),
            passive: block.get("passive").map(Node::span),
            point_to_point: Spanned::new(point_to_point, span_of(network)),
            timers: Spanned::new((hello, dead), span_of(timer)),
            authentication: authentication(area, block),
            mtu: stated_mtu(block).unwrap_or(link.mtus[process.family as usize]),
            ignores_mtu: false,
            may_be_designated: block.number_at("priority") != Some(0),
            instance: if is_realm { IPV4_INSTANCE } else { 0 },
        })
    }
}
