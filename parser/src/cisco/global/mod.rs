//! The global mode: its table of commands, and the settings of the whole device.

mod nxos;
mod skipped;

use std::net::IpAddr;
use std::sync::LazyLock;

pub(super) use self::nxos::COMMANDS as NXOS_COMMANDS;
use super::config::Config;
use super::gaps::Scope;
use super::syntax::Meaning::{Open, Read};
use super::syntax::{Meaning, Outcome, Statement, Stop, Table, Words};
use super::{
    acl, bgp, interfaces, isis, ospf, policy, qos, replicate, statics, vector, vlans, vrf,
};
use crate::model::Family::{V4, V6};
use crate::model::{Device, StaticRoute, StaticTarget};
use crate::values::number;
use crate::{Span, Spanned};

#[derive(Default)]
pub(super) struct Settings {
    pub hostname: Option<Spanned<String>>,
    /// The major release on the `version` line.
    pub release: Option<u32>,
    pub proxy_arp_disabled: bool,
    pub tags_native_vlan: bool,
    /// The first line that turns IPv6 on for an interface.
    pub first_ipv6: Option<Span>,
    ip_routing: Option<Spanned<bool>>,
    ipv6_routing: Option<Spanned<bool>>,
    default_gateway: Option<Spanned<IpAddr>>,
}

const MODELLED: &[(&str, Meaning)] = &[
    ("interface", Open(interfaces::open)),
    ("ip route", Read(|c, s| statics::route(c, s, V4))),
    ("ipv6 route", Read(|c, s| statics::route(c, s, V6))),
    ("router ospf, ipv6 router ospf", Open(ospf::open)),
    ("router ospfv3", Open(ospf::open_version_3)),
    ("router bgp", Open(bgp::open)),
    ("router eigrp, ipv6 router eigrp", Open(vector::open_eigrp)),
    ("router rip, ipv6 router rip", Open(vector::open_rip)),
    ("router isis", Open(isis::open)),
    ("access-list", Read(acl::numbered)),
    ("ip access-list standard", Open(|c, s| acl::open(c, s, acl::Style::Standard))),
    ("ip access-list extended", Open(|c, s| acl::open(c, s, acl::Style::Extended))),
    ("ip access-list resequence", Read(acl::resequence)),
    ("ipv6 access-list", Open(|c, s| acl::open(c, s, acl::Style::Ipv6))),
    ("object-group network|v6-network", Open(acl::open_network_group)),
    ("object-group service|v6-service", Open(acl::open_service_group)),
    ("vrf definition, ip vrf", Open(vrf::open)),
    ("global-address-family", Open(replicate::open_global)),
    ("policy-map", Open(qos::open)),
    ("vlan", Open(vlans::open)),
    ("hostname", Read(hostname)),
    ("version", Read(version)),
    ("ip routing", Read(|c, s| switch(&mut c.settings.ip_routing, s))),
    ("ipv6 unicast-routing", Read(|c, s| switch(&mut c.settings.ipv6_routing, s))),
    ("ip default-gateway", Read(default_gateway)),
    ("ip classless", Read(classless)),
    ("ip arp proxy disable", Read(|c, s| s.enable(&mut c.settings.proxy_arp_disabled))),
    ("vlan dot1q tag native", Read(|c, s| s.enable(&mut c.settings.tags_native_vlan))),
    ("default interface", Read(interfaces::reset)),
    ("template", Open(interfaces::templates::open)),
];

/// These come last, so that abbreviations keep their usual meanings.
const RARE: &[(&str, Meaning)] =
    &[("system mtu", Read(interfaces::system_mtu)), ("ip route static inter-vrf", Read(inter_vrf))];

pub(super) static COMMANDS: LazyLock<Table> = LazyLock::new(table);

fn table() -> Table {
    Table::new(&[
        MODELLED,
        skipped::UNMODELLED,
        skipped::IRRELEVANT,
        vlans::GLOBAL_COMMANDS,
        policy::GLOBAL_COMMANDS,
        RARE,
    ])
}

/// No block has this command, so it is global however it is indented.
pub(super) fn is_never_nested(mut words: Words) -> bool {
    let first = words.next().unwrap_or_default();
    let second = words.next().unwrap_or_default();
    match first {
        "ip" | "ipv6" => ["route", "prefix-list", "access-list"].contains(&second),
        _ => first == "router",
    }
}

/// The line starts as most global routing commands do.
pub(super) fn is_family(mut words: Words) -> bool {
    words.eat_whole("ip") || words.eat_whole("ipv6")
}

/// How the lines start that give a tunnel's far side, or the clients of a pool, a route.
const ADDING_ROUTES: [&[&str]; 8] = [
    &["reverse-route"],
    &["set", "reverse-route"],
    &["route", "set"],
    &["route", "accept"],
    &["crypto", "ikev2", "client", "flexvpn"],
    &["svc", "address-pool"],
    &["ppp", "ipcp", "route"],
    &["peer", "default", "ip", "address"],
];

/// The line has NAT, IPsec or PPP put routes into the table.
pub(super) fn adds_routes(mut words: Words) -> bool {
    let starts_with = |start: &[&str], mut words: Words| start.iter().all(|w| words.eat_whole(w));
    ADDING_ROUTES.iter().any(|start| starts_with(start, words))
        || words.eat_whole("ip") && words.eat_whole("nat") && words.any(|word| word == "add-route")
}

fn switch(setting: &mut Option<Spanned<bool>>, s: &Statement) -> Outcome {
    if !s.is_empty() {
        return Err(Stop::UNKNOWN);
    }
    *setting = Some(Spanned::new(!s.negated, s.span));
    Ok(())
}

fn hostname(config: &mut Config, s: &mut Statement) -> Outcome {
    s.scope = Scope::Nothing;
    s.set_spanned(&mut config.settings.hostname, |w| Ok(w.name("a name")?.trim_matches('"').into()))
}

fn version(config: &mut Config, s: &mut Statement) -> Outcome {
    config.interfaces.defaults.release = s.peek().map(String::from);
    let release = s.remainder().split_once('.').and_then(|(major, _)| number(major));
    config.settings.release = config.settings.release.or(release);
    Err(Stop::Irrelevant)
}

fn default_gateway(config: &mut Config, s: &mut Statement) -> Outcome {
    s.scope = Scope::V4_ROUTES;
    s.set_spanned(&mut config.settings.default_gateway, |words| words.address(V4))
}

fn classless(_: &mut Config, s: &mut Statement) -> Outcome {
    s.scope = Scope::V4_PACKETS;
    if s.negated { Err(Stop::Unmodelled("classful forwarding")) } else { Ok(()) }
}

fn inter_vrf(_: &mut Config, s: &mut Statement) -> Outcome {
    s.scope = Scope::V4_ROUTES;
    if s.negated { Err(Stop::Unmodelled("a ban on static routes between VRFs")) } else { Ok(()) }
}

pub(super) fn lower(config: &Config, device: &mut Device) {
    device.behaviour.unusable_distance = Some(255);
    device.behaviour.tags_bgp_routes = true;
    // NX-OS always routes both families.
    if config.nxos {
        device.behaviour.statics_resolve_by_default_route = true;
        return;
    }
    let settings = &config.settings;
    // Catalyst switches do not route until told to, and print nothing to say so. One is known by
    // its switch ports, and by having a default gateway in place of any routing.
    let table = &mut device.vrfs[0];
    let processes = table.ospf.len() + table.isis.len() + table.vectors.len();
    let routes = !table.statics.is_empty() || processes > 0 || table.bgp.is_some();
    let switches = device.interfaces.iter().any(|interface| interface.switching.is_some());
    let host_mode = match settings.ip_routing {
        Some(routing) => (!routing.value).then_some(routing.span),
        None => settings.default_gateway.filter(|_| switches && !routes).map(|line| line.span),
    };
    if let Some(span) = host_mode {
        device.behaviour.not_forwarded.push(Spanned::new(V4, span));
        table.statics.extend(settings.default_gateway.map(|gateway| StaticRoute {
            span: gateway.span,
            prefix: V4.everything(),
            target: StaticTarget::Address { address: gateway.value, recursive: false },
            distance: 0,
            metric: 0,
            attributes: Vec::new(),
            readvertise: false,
            installed: true,
            passive: false,
        }));
    }
    let no_ipv6 = match settings.ipv6_routing {
        Some(routing) => (!routing.value).then_some(routing.span),
        None => settings.first_ipv6,
    };
    device.behaviour.not_forwarded.extend(no_ipv6.map(|span| Spanned::new(V6, span)));
}
