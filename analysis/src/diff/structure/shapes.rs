//! The form of each type of the model, but for policies. Interior costs are left to [`super::costs`].

use std::mem::discriminant;
use std::net::{IpAddr, Ipv4Addr};

use cfglint_parser::model::*;
use ipnet::IpNet;
use itertools::Itertools;

use super::form::{Shape, Writer, shapes};
use crate::network::overlap;

/// Types that hold no span and no position: those with a hash, and those without.
macro_rules! values {
    ($($hashed:ty),*; $($other:ty),*) => {
        $(impl Shape for $hashed {
            fn write(&self, writer: &mut Writer) {
                writer.plain(self);
            }
        })*
        $(impl Shape for $other {
            fn write(&self, writer: &mut Writer) {
                writer.plain(&format!("{self:?}"));
            }
        })*
    };
}

values! {
    bool, u8, u16, u32, u64, IpAddr, Ipv4Addr, IpNet, Family, Protocol, Community, [u8; 5];
    Authentication, AreaKind, Translator, MetricStyle, SummaryCost, EigrpMetric, Rip, Advertises,
    BestPath, LeakTerms, NextHopRule, PrivateRemoval, Multipath, Direction
}

shapes! {
    Behaviour {
        filters_own_packets, statics_resolve_by_default_route, bgp_connects_by_default_route,
        tags_bgp_routes, peers_on_every_subnet, compares_ethernet_masks, leaks_local_routes,
        discard_metric, unusable_distance, not_forwarded: unordered,
    }
    Interface {
        name: skip, span, kind, shutdown, vrf: vrf, addresses, virtual_addresses: unordered,
        borrowed, bundle: any_interface, least_members: plain, needs_no_port, management, switching,
        proxy_arp, point_to_point, far_end, filters: skip,
    }
    Switching { span, untagged, tagged: plain }
    VirtualAddress { span, address, priority }
    Gap { span: words, feature: plain, reach }
    FilterUse { span, filter: filter, direction, family }
    FilterRule { span, test, action }

    Vrf {
        name: skip, statics: for_focus, aggregates: around_focus, ospf, isis, vectors, bgp: skip,
        leaks, resolution: unfocused, martians, host_filters: skip,
    }
    StaticRoute {
        span, prefix, target, distance, metric, attributes, readvertise, installed, passive,
    }
    Aggregate {
        span, prefix, distance, metric, contributors, inherits_path, brief, generated, passive,
        attributes,
    }
    Leak { span, from: vrf, active_only, offered, policies }
    Condition { span, vrf: vrf, in_bgp, test }
    Redistribution { span, offered, process, defaults, policy }
    SourceProcess { protocol, name: process, with_connected }
    RouteFilter { span, interface: any_interface, effect }
    Summary { span, prefix, advertise, cost, tag, discard_distance, leaks }
    OwnDefault { span, attributes, policy }

    Ospf {
        name: skip, span, family, version_3, router_id, router_id_line: skip, intra_area_distance,
        inter_area_distance, external_distance, border_needs_backbone, defaults_need_backbone,
        prefers_own_areas, interfaces: unordered, areas: unordered, redistribute, always_default,
        summaries: around_focus, import, most_paths,
    }
    OspfInterface {
        span, interface: interface, area, cost: skip, cost_line: skip, bundle_cost: skip, advertises: without_costs,
        passive, point_to_point, timers, authentication, mtu, ignores_mtu, may_be_designated,
        instance,
    }
    OspfArea {
        span, id, kind, summaries, default_cost, ranges: around_focus, inward, outward,
        virtual_links: unordered, nssa,
    }
    VirtualLink { span, far_end, authentication }
    Nssa {
        default, default_needs_border_or_route, default_needs_border, no_redistribution,
        takes_default, translator, suppresses_forwarding, ranges: around_focus,
    }

    Isis {
        name: skip, span, system_id, areas: unordered, levels, multi_topology, checks_families,
        overload, high_metrics, sets_attached, heeds_attached, leaked_distances,
        interfaces: unordered, import, most_paths,
    }
    IsisLevel {
        internal_distance, external_distance, sends, accepts, authentication, own_prefixes,
        redistribute, summaries: around_focus, always_default,
    }
    IsisInterface {
        span, interface: interface, families: unordered, levels, advertises: unordered, tags,
        point_to_point, mtu, pads_hellos,
    }
    Circuit {
        metrics: skip, metric_lines: skip, bundle_metrics: skip, seeks_neighbors, passive,
        authentication,
    }

    Vector {
        name: skip, span, family, flavour, internal_distance, external_distance,
        interfaces: unordered, own_statics: unordered, redistribute, import, export, auto_summary,
        most_paths,
    }
    Eigrp {
        asn, router_id, weights, rib_scale, variance, most_hops, stub,
        link_metrics: for_each_interface, bundles: by_interface,
    }
    Stub { span, connected, statics, summaries, redistributed, leaks }
    VectorInterface {
        span, interface: interface, advertises: unordered, passive, unicast: unordered,
        split_horizon, authentication, sends, receives, summaries: around_focus, always_default,
    }

    Bgp {
        span, asn, router_id, router_id_line: skip, advertises, best_path, default_local_preference,
        local_weight, rewrites_reflected, prepends_internally, keeps_table_next_hop,
        resolves_through_aggregates, honours_graceful_shutdown, families, networks: for_focus,
        redistribute, aggregates: around_focus, neighbors: clusters, ranges: unordered,
    }
    BgpFamily {
        ignores_igp_metric, isolates_clients, distances, table_map, withholds_inactive, leaking,
    }
    TableMap { policy, filters }
    InactiveRule { span, spares_same_next_hop }
    Leaking {
        export, import, from_default, to_default, all_in_use, names_own_address, external, internal,
    }
    Targets { targets: unordered, policy }
    BgpNetwork { span, prefix, takes_metric, policy }
    BgpAggregate { span, prefix, distance, contributors, suppresses, as_set, attributes }
    NeighborRange { prefix, pattern, any_foreign_as }
    Neighbor {
        span, address, group: skip, remote_as, local_as, fallback_as, is_confederate,
        own_systems: plain, prepend_sent, prepend_received, prepend_relayed, prepend_transit,
        unsure_alias, source, multihop, direct_ttl, least_ttl, enforces_first_as,
        accepts_remote_next_hop, passive, shutdown, signed, families: unordered,
    }
    NeighborFamily {
        family, import, export, has_policy: skip, distance, weight, local_preference,
        client_of_cluster, next_hop, sends_communities, sends_large_communities,
        sends_extended_communities, site_of_origin, own_as_allowed, withholds_peer_as, as_override,
        removes_private, conditions, unsuppress, advertise_external, advertise_inactive,
        default_originate, multipath, paths_sent, extra_paths, receives_paths, most_prefixes: skip,
    }
    ConditionalRoutes { span, routes, condition }
}

/// A line about one prefix.
trait Prefixed: Shape {
    fn prefix(&self) -> IpNet;
}

macro_rules! prefixed {
    ($($name:ident)*) => {$(
        impl Prefixed for $name {
            fn prefix(&self) -> IpNet {
                self.prefix
            }
        }
    )*};
}

prefixed! { StaticRoute BgpNetwork Aggregate BgpAggregate Summary }

impl Writer<'_> {
    fn for_focus(&mut self, lines: &[impl Prefixed]) {
        let focus = self.focus;
        self.unordered(lines.iter().filter(|own| focus.is_none_or(|focus| own.prefix() == focus)));
    }

    /// Where one lies inside another, their order may decide which a route counts towards.
    fn around_focus(&mut self, lines: &[impl Prefixed]) {
        let focus = self.focus;
        let near =
            lines.iter().filter(|own| focus.is_none_or(|focus| overlap(own.prefix(), focus)));
        let near = near.collect_vec();
        let mut neighbors = near.iter().map(|own| own.prefix()).sorted().tuple_windows();
        let is_nested = neighbors.any(|(a, b)| overlap(a, b));
        self.without_focus(|writer| {
            let mut forms = near.iter().map(|&own| writer.form(own)).collect_vec();
            if !is_nested {
                forms.sort_unstable();
            }
            writer.plain(&forms);
        });
    }

    fn without_costs(&mut self, advertises: &[(IpNet, u32)]) {
        self.unordered(advertises.iter().map(|(prefix, _)| prefix));
    }

    fn for_each_interface(&mut self, values: &[impl Shape]) {
        let labels = &self.config.interfaces;
        let forms = labels.iter().zip(values).map(|(label, value)| (label, self.form(value)));
        let forms = forms.sorted().collect_vec();
        self.plain(&forms);
    }

    fn by_interface(&mut self, values: &[(InterfaceIndex, bool)]) {
        let labelled = values.iter().map(|&(index, value)| (self.config.interfaces[index], value));
        self.plain(&labelled.sorted().collect_vec());
    }

    /// Each neighbour has a form of its own, and only its cluster bears on the others.
    fn clusters(&mut self, neighbors: &[Neighbor]) {
        let families = neighbors.iter().flat_map(|neighbor| &neighbor.families);
        self.plain(
            &families.filter_map(|own| own.client_of_cluster).sorted().dedup().collect_vec(),
        );
    }
}

/// The same as `shapes`, for enums.
macro_rules! variants {
    ($($name:ident { $($pattern:pat => [$($field:ident $(: $how:ident)?),*]),* $(,)? })*) => {$(
        impl Shape for $name {
            fn write(&self, writer: &mut Writer) {
                use $name::*;
                writer.plain(&discriminant(self));
                match self {
                    $($pattern => { $(shapes!(@field writer $field $($how)?);)* })*
                }
            }
        }
    )*};
}

variants! {
    InterfaceKind {
        Port | Bundle | Loopback | Virtual => [],
        Sub { parent, tag } => [parent: interface, tag],
        Vlan(vlan) => [vlan],
    }
    FarEnd {
        Own(index) => [index: interface],
        Discard(hosts) => [hosts: unordered],
    }
    Reach {
        Nothing => [],
        Packets { interface, family } => [interface: any_interface, family],
        Arrivals { interface, family } => [interface: interface, family],
        Session { vrf, neighbor } => [vrf: vrf, neighbor],
        Prefix { vrf, prefix } => [vrf: vrf, prefix],
        Resolution { vrf, family } | Learned { vrf, family } => [vrf: vrf, family],
        Adjacencies { vrf } => [vrf: any_vrf],
        Routes { vrf, family, within } => [vrf: any_vrf, family, within],
    }
    FilterAction {
        Permit | Deny => [],
        Unknown(span) => [span: words],
    }
    PacketTest {
        All(tests) | Any(tests) => [tests: unordered],
        Not(test) => [test: boxed],
        Source(pattern) | Destination(pattern) => [pattern: plain],
        Field(field, range) => [field: plain, range: plain],
        Unknown(span) => [span: words],
    }
    StaticTarget {
        Discard => [],
        Address { address, recursive } => [address, recursive],
        Interface { interface, gateway } => [interface: interface, gateway],
        Foreign { vrf, address } => [vrf: vrf, address],
        NextTable(vrf) => [vrf: vrf],
    }
    Effect {
        Policy(chain) => [chain],
        Require(test) => [test],
        Change(test, actions) => [test, actions],
    }
    Flavour {
        Eigrp(eigrp) => [eigrp],
        Rip(rip) => [rip],
    }
    SessionSource {
        Address(address) => [address],
        Interface(index) => [index: interface],
    }
}
