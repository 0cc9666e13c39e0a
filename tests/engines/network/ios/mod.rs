//! A device's config for IOS.

mod bgp;
mod ipv6;

use ipnet::Ipv4Net;
use itertools::Itertools;

use super::{Family, Interface, Medium, Protocol, Redistribution, Router, Rule, Traffic, VRF};

const DIRECTIONS: [&str; 2] = ["in", "out"];

struct Writer<'a> {
    router: &'a Router,
    family: Family,
    text: &'a mut String,
}

/// `tables` are the device's own router and any that is a VRF on it.
pub(super) fn config(name: &str, tables: &[&Router]) -> String {
    let mut text = format!("hostname {name}\nip bgp-community new-format\n");
    for router in tables {
        Writer { router, family: Family::V4, text: &mut text }.router();
        if router.has_ipv6 {
            Writer { router, family: Family::V6, text: &mut text }.ipv6();
        }
    }
    text
}

pub(super) fn switch(name: &str, ports: &[(usize, Option<u16>)]) -> String {
    let mut text = format!("hostname {name}\n");
    for &(number, vlan) in ports {
        say!(text, "interface {}", port(number));
        match vlan {
            Some(vlan) => say!(text, " switchport mode access\n switchport access vlan {vlan}"),
            None => say!(text, " switchport mode trunk"),
        }
    }
    text
}

pub(super) fn port(number: usize) -> String {
    format!("GigabitEthernet0/{number}")
}

pub(super) fn name(medium: Medium, router: &Router) -> String {
    match medium {
        Medium::Loopback => format!("Loopback{}", u8::from(router.host.is_some())),
        Medium::Port(number) => port(number),
        Medium::Tagged(number, vlan) => format!("{}.{vlan}", port(number)),
        Medium::Switched(_, vlan) => format!("Vlan{vlan}"),
        Medium::Bundle(number) => format!("Port-channel{number}"),
    }
}

fn masked(net: Ipv4Net) -> String {
    format!("{} {}", net.addr(), net.netmask())
}

impl Writer<'_> {
    fn router(&mut self) {
        let router = self.router;
        if router.host.is_some() {
            say!(self.text, "ip vrf {VRF}");
        }
        router.interfaces.iter().for_each(|interface| self.interface(interface));
        for route in &router.statics {
            let way = route.next_hop.map_or("Null0".into(), |address| address.to_string());
            let distance = if route.is_floating { " 250" } else { "" };
            say!(self.text, "ip route{} {} {way}{distance}", self.vrf(), masked(route.prefix));
        }
        router.igps().unique().for_each(|protocol| self.igp(protocol));
        router.bgp.iter().for_each(|bgp| self.bgp(bgp));
        router.lines.iter().for_each(|line| say!(self.text, "{line}"));
    }

    fn vrf(&self) -> String {
        self.router.host.map_or(String::new(), |_| format!(" vrf {VRF}"))
    }

    fn process(&self, protocol: Protocol) -> String {
        match protocol {
            Protocol::Connected => "connected".into(),
            Protocol::Static => "static".into(),
            Protocol::Ospf => format!("ospf {}", 1 + u8::from(self.router.host.is_some())),
            Protocol::Isis => "isis".into(),
            Protocol::Eigrp => "eigrp 1".into(),
            Protocol::Bgp => format!("bgp {}", self.router.bgp.as_ref().map_or(0, |bgp| bgp.asn)),
        }
    }

    fn interface(&mut self, interface: &Interface) {
        let list = |direction| format!("{}-{direction}", interface.address.addr());
        let filters = DIRECTIONS.iter().zip(&interface.filters);
        let filters = filters.filter(|(_, rules)| !rules.is_empty()).collect_vec();
        for &(direction, rules) in &filters {
            self.filter(&list(direction), rules);
        }
        if let Medium::Bundle(first) = interface.medium {
            for member in [first, first + 1] {
                say!(self.text, "interface {}\n channel-group {first} mode active", port(member));
            }
        }
        if let Medium::Switched(number, vlan) = interface.medium {
            say!(self.text, "vlan {vlan}\ninterface {}\n switchport mode trunk", port(number));
        }
        say!(self.text, "interface {}", name(interface.medium, self.router));
        if let Medium::Tagged(_, vlan) = interface.medium {
            say!(self.text, " encapsulation dot1Q {vlan}");
        }
        if self.router.host.is_some() {
            say!(self.text, " ip vrf forwarding {VRF}");
        }
        say!(self.text, " ip address {}", masked(interface.address));
        for (direction, _) in filters {
            say!(self.text, " ip access-group F{} {direction}", list(direction));
        }
        if let Some((address, priority)) = interface.gateway {
            say!(self.text, " vrrp 1 ip {address}\n vrrp 1 priority {priority}");
        }
        if interface.is_shut {
            say!(self.text, " shutdown");
        }
        let Some(igp) = interface.igp else { return };
        let (process, area, cost) = (self.process(igp.protocol), igp.area, igp.cost);
        match igp.protocol {
            Protocol::Ospf if cost == 0 => say!(self.text, " ip {process} area {area}"),
            Protocol::Ospf => say!(self.text, " ip {process} area {area}\n ip ospf cost {cost}"),
            Protocol::Isis => say!(self.text, " ip router isis\n isis metric {cost}"),
            _ => say!(self.text, " delay {cost}"),
        }
    }

    fn filter(&mut self, name: &str, rules: &[Rule]) {
        say!(self.text, "ip access-list extended F{name}");
        for Rule { permits, source, destination, traffic } in rules {
            let action = if *permits { "permit" } else { "deny" };
            let [from, to] =
                [source, destination].map(|net| format!("{} {}", net.network(), net.hostmask()));
            match traffic {
                Traffic::Any => say!(self.text, " {action} ip {from} {to}"),
                Traffic::Ospf => say!(self.text, " {action} ospf {from} {to}"),
                Traffic::Tcp(low, high) => {
                    say!(self.text, " {action} tcp {from} {to} range {low} {high}")
                }
            }
        }
        say!(self.text, " permit ip any any");
    }

    fn igp(&mut self, protocol: Protocol) {
        let router = self.router;
        let id = router.interfaces[0].address.addr();
        say!(self.text, "router {}{}", self.process(protocol), self.vrf());
        match protocol {
            Protocol::Ospf => say!(self.text, " router-id {id}"),
            Protocol::Isis => {
                say!(self.text, " net 49.0001.0000.0000.{:04}.00", id.octets()[3]);
                say!(self.text, " is-type level-2-only\n metric-style wide");
            }
            _ => {}
        }
        for interface in &router.interfaces {
            let Some(igp) = interface.igp.filter(|igp| igp.protocol == protocol) else { continue };
            if protocol == Protocol::Eigrp {
                say!(self.text, " network {} 0.0.0.0", interface.address.addr());
            }
            if igp.is_passive {
                say!(self.text, " passive-interface {}", name(interface.medium, router));
            }
        }
        router.redistributions_to(protocol).for_each(|found| self.redistribute(found));
    }

    fn redistribute(&mut self, &Redistribution { from, to, metric, adds_cost }: &Redistribution) {
        let kind = if adds_cost { 1 } else { 2 };
        let how = match to {
            Protocol::Ospf if self.family == Family::V6 => {
                format!("metric {metric} metric-type {kind}")
            }
            Protocol::Ospf => format!("metric {metric} metric-type {kind} subnets"),
            Protocol::Eigrp => format!("metric 1000000 {metric} 255 1 1500"),
            _ => format!("metric {metric}"),
        };
        say!(self.text, " redistribute {} {how}", self.process(from));
        let has_default = self.router.statics.iter().any(|route| route.prefix.prefix_len() == 0);
        if from == Protocol::Static && has_default && to != Protocol::Eigrp {
            say!(self.text, " default-information originate");
        }
    }
}
