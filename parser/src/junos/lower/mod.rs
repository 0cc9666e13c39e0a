//! The tree to the device model. Malformed and unknown nodes are passed over here: the audit
//! reports them, with the reach that is noted here for the blocks around them.

mod addresses;
mod bgp;
mod firewall;
mod igp;
mod instances;
mod interfaces;
mod isis;
mod leaking;
mod listings;
mod neighbor;
mod neighbor_family;
mod ospf;
mod policy;
mod prefix_list;
mod rip;
mod routes;
mod speaker;
mod switching;
mod table_options;
mod tables;
mod targets;
mod unit;
mod unmodelled;
mod unnumbered;
mod virtual_units;

pub(super) use self::unit::surely_carries_isis;
use std::net::{IpAddr, Ipv4Addr};
use std::sync::Arc;

use ipnet::IpNet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::audit::Notes;
use super::grammar::{Role, unit_name};
use super::report::Report;
use super::tree::{Node, NodeId};
use crate::model::{Behaviour, Device, Family, InterfaceIndex, InterfaceKind, Reach, VrfIndex};
use crate::{LineClass, Span, Spanned, values};

/// OSPF's infinity.
const DISCARD_METRIC: u32 = 0xFF_FFFF;

pub(super) fn lower(root: Node, hides_keys: bool, report: &mut Report) -> (Device, Notes) {
    let hostname = root.value_at("system host-name");
    let device = Device {
        hostname: hostname.map(|name| Spanned::new(name.word().to_owned(), name.span())),
        behaviour: Behaviour {
            filters_own_packets: true,
            statics_resolve_by_default_route: true,
            bgp_connects_by_default_route: true,
            peers_on_every_subnet: true,
            compares_ethernet_masks: true,
            leaks_local_routes: true,
            discard_metric: Some(DISCARD_METRIC),
            ..Behaviour::default()
        },
        ..Device::default()
    };
    let mut lowering = Lowering {
        root,
        hides_keys,
        device,
        report,
        notes: Notes::default(),
        links: Vec::new(),
        iso_blocks: FxHashMap::default(),
        interface_names: FxHashMap::default(),
        vrf_names: FxHashMap::default(),
        prefix_lists: Default::default(),
        policies: Default::default(),
        filters: Default::default(),
        heirs: root.heirs().collect(),
        shared_systems: None,
    };
    let mut instances = lowering.declare_instances();
    lowering.interfaces(&mut instances);
    lowering.layer_2_instances();
    lowering.doubt_shared_forwarding(&instances);
    lowering.doubt_vlan_interfaces();
    for instance in &instances {
        lowering.instance(instance);
    }
    lowering.doubt_multicast_groups();
    lowering.instance_imports(&instances);
    lowering.route_targets(&instances);
    lowering.resolution(&instances);
    lowering.security();
    lowering.unused_policies();
    lowering.unused_filters();
    (lowering.device, lowering.notes)
}

struct Lowering<'t, 'r> {
    root: Node<'t>,
    /// The statements that hold keys may have been taken out of the file.
    hides_keys: bool,
    device: Device,
    report: &'r mut Report,
    notes: Notes,
    /// One for each of the device's interfaces.
    links: Vec<interfaces::Link>,
    /// The `family iso` of each unit that can carry IS-IS.
    iso_blocks: FxHashMap<InterfaceIndex, Node<'t>>,
    interface_names: FxHashMap<String, InterfaceIndex>,
    vrf_names: FxHashMap<&'t str, VrfIndex>,
    prefix_lists: prefix_list::Cache<'t>,
    policies: policy::Cache<'t>,
    filters: firewall::Cache<'t>,
    /// The nodes that a group has a part in.
    heirs: FxHashSet<NodeId>,
    /// The AS numbers that BGP checks paths for, once it has needed them.
    shared_systems: Option<Arc<[u32]>>,
}

/// A routing instance: the top of the configuration, or a block under `routing-instances`.
struct Instance<'t> {
    vrf: VrfIndex,
    node: Node<'t>,
    interfaces: Vec<InterfaceIndex>,
}

fn routes_of(vrf: VrfIndex, family: Option<Family>) -> Reach {
    Reach::Routes { vrf: Some(vrf), family, within: None }
}

/// The routes of an instance whose next hops are looked up in a table.
fn resolution_of(vrf: VrfIndex) -> Reach {
    Reach::Resolution { vrf, family: None }
}

fn routes_within(vrf: VrfIndex, prefix: IpNet) -> Reach {
    let family = Some(Family::of(prefix.addr()));
    Reach::Routes { vrf: Some(vrf), family, within: Some(prefix.trunc()) }
}

/// The routes that a prefix stands for, or was meant to if it is malformed.
fn routes_meant(vrf: VrfIndex, name: Node) -> Reach {
    let (host, length) = name.word().split_once('/').unwrap_or((name.word(), ""));
    let length = length.parse().ok().filter(|&length| length <= 32);
    match name.prefix().or_else(|| values::intended_block(host, length)) {
        Some(prefix) => routes_within(vrf, prefix),
        None => routes_of(vrf, host.contains(':').then_some(Family::V6)),
    }
}

/// The terms of a policy or filter, in order. An `Err` is a line that is not understood, and stands
/// for a term that could do anything.
fn readable_terms(block: Node) -> impl Iterator<Item = Result<Node, Span>> {
    // An unknown line here may be a term's lost header. Its place among the terms is not kept.
    let strays = block.statements().filter(|line| !line.is_understood());
    let terms = block.get("term").into_iter().flat_map(Node::statements).map(|term| {
        let doubt = term.statements().chain([term]).find(|line| !line.is_understood());
        doubt.map_or(Ok(term), |line| Err(line.span()))
    });
    strays.map(|line| Err(line.span())).chain(terms)
}

impl Lowering<'_, '_> {
    fn unit(&self, name: &str) -> Option<InterfaceIndex> {
        self.interface_names.get(&unit_name(name)).copied()
    }

    /// An interface that is not configured does nothing, but another word may stand for any.
    fn doubt_unless_interface(&mut self, name: Node, reach: Reach) {
        if !interfaces::is_interface_name(name.word()) && self.unit(name.word()).is_none() {
            self.report.unmodelled(name.span(), "this way of naming an interface", reach);
        }
    }

    /// Classes a statement that stays in a policy or filter as an unknown, and gives its span.
    fn unknown(&mut self, node: Node) -> Span {
        self.report.class(node.span(), LineClass::Unmodelled);
        node.span()
    }

    /// Leaves out a statement that the grammar lists as modelled, and all under it.
    fn leave_out(&mut self, node: Node, feature: &'static str, reach: Reach) {
        self.notes.role(node, Role::Unmodelled(feature));
        self.notes.reach(node, [reach]);
    }

    /// What is switched off does nothing, whatever it holds.
    fn switched_off(&mut self, block: Node) {
        self.notes.reach(block, []);
    }

    /// The primary address of the loopback, or else of the first interface that has one.
    fn default_address(&self, instance: &Instance, family: Family) -> Option<Spanned<IpAddr>> {
        let live = instance.interfaces.iter().filter(|&&index| self.links[index].is_up);
        let candidates = live.map(|&index| &self.device.interfaces[index]).filter_map(|unit| {
            let mut hosts =
                unit.addresses.iter().map(|net| Spanned::new(net.value.addr(), net.span));
            let host =
                hosts.find(|host| Family::of(host.value) == family && !host.value.is_loopback());
            Some((unit.kind != InterfaceKind::Loopback, host?))
        });
        candidates.min_by_key(|&(is_other, _)| is_other).map(|(_, host)| host)
    }

    fn router_id(&self, instance: &Instance) -> Ipv4Addr {
        let configured = instance.router_id();
        let default = || match self.default_address(instance, Family::V4)?.value {
            IpAddr::V4(address) => Some(address),
            IpAddr::V6(_) => None,
        };
        let configured = configured.and_then(|id| values::ipv4(id.word()));
        configured.or_else(default).unwrap_or(Ipv4Addr::UNSPECIFIED)
    }
}

impl<'t> Instance<'t> {
    fn router_id(&self) -> Option<Node<'t>> {
        self.node.value_at("routing-options router-id")
    }
}
