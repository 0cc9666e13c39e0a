//! A device's config for Junos, as `set` lines.

mod bgp;
mod ipv6;

use itertools::Itertools;

use super::{Family, Interface, Medium, Protocol, Router, Rule, Traffic, VRF};

struct Writer<'a> {
    router: &'a Router,
    /// What the statements of its routing instance start with.
    instance: String,
    /// The statements, without their `set`.
    text: &'a mut String,
}

/// `tables` are the device's own router and any that is a VRF on it.
pub(super) fn config(name: &str, tables: &[&Router]) -> String {
    let mut text = format!("system host-name {name}\n");
    for router in tables {
        let instance = router.host.map_or(String::new(), |_| format!("routing-instances {VRF} "));
        Writer { router, instance, text: &mut text }.router();
    }
    text.lines().flat_map(|line| ["set ", line, "\n"]).collect()
}

pub(super) fn port(medium: Medium) -> String {
    match medium {
        Medium::Loopback => "lo0".into(),
        Medium::Port(number) | Medium::Tagged(number, _) => format!("ge-0/0/{number}"),
        Medium::Switched(..) => "irb".into(),
        Medium::Bundle(number) => format!("ae{number}"),
    }
}

pub(super) fn name(medium: Medium, router: &Router) -> String {
    let unit = match medium {
        Medium::Loopback => router.host.is_some().into(),
        Medium::Tagged(_, vlan) | Medium::Switched(_, vlan) => vlan,
        _ => 0,
    };
    format!("{}.{unit}", port(medium))
}

fn keyword(protocol: Protocol) -> &'static str {
    match protocol {
        Protocol::Connected => "direct",
        Protocol::Static => "static",
        Protocol::Ospf => "ospf",
        Protocol::Isis => "isis",
        Protocol::Bgp => "bgp",
        Protocol::Eigrp => unreachable!("Junos has no EIGRP"),
    }
}

impl Writer<'_> {
    fn router(&mut self) {
        let (router, instance) = (self.router, self.instance.clone());
        if router.host.is_some() {
            say!(self.text, "{instance}instance-type virtual-router");
        }
        let options = format!("{instance}routing-options");
        say!(self.text, "{options} router-id {}", router.interfaces[0].address.addr());
        router.interfaces.iter().for_each(|interface| self.interface(interface));
        self.statics(&options, Family::V4);
        router.igps().unique().for_each(|protocol| self.igp(protocol));
        router.bgp.iter().for_each(|bgp| self.bgp(bgp));
        router.lines.iter().for_each(|line| say!(self.text, "{line}"));
        if router.has_ipv6 {
            self.ipv6();
        }
    }

    fn statics(&mut self, options: &str, family: Family) {
        for route in &self.router.statics {
            let path = format!("{options} static route {}", family.net(route.prefix));
            match route.next_hop.map(|address| family.address(address)) {
                Some(address) => say!(self.text, "{path} next-hop {address}\n{path} resolve"),
                None => say!(self.text, "{path} discard"),
            }
            if route.is_floating {
                say!(self.text, "{path} preference 250");
            }
        }
    }

    fn term(&mut self, policy: &str, term: impl std::fmt::Display, statements: &[&str]) {
        for statement in statements {
            say!(self.text, "policy-options policy-statement {policy} term T{term} {statement}");
        }
    }

    fn interface(&mut self, interface: &Interface) {
        let (name, port) = (name(interface.medium, self.router), port(interface.medium));
        let unit = format!("interfaces {}", name.replace('.', " unit "));
        let address = format!("{unit} family inet address {}", interface.address);
        match interface.medium {
            Medium::Tagged(_, vlan) => {
                say!(self.text, "interfaces {port} vlan-tagging\n{unit} vlan-id {vlan}")
            }
            Medium::Switched(number, vlan) => {
                let trunk = format!("interfaces ge-0/0/{number} unit 0 family ethernet-switching");
                say!(self.text, "{trunk} interface-mode trunk\n{trunk} vlan members V{vlan}");
                say!(self.text, "vlans V{vlan} vlan-id {vlan}\nvlans V{vlan} l3-interface {name}");
            }
            Medium::Bundle(first) => {
                for member in [first, first + 1] {
                    say!(self.text, "interfaces ge-0/0/{member} gigether-options 802.3ad {port}");
                }
            }
            _ => {}
        }
        say!(self.text, "{address}");
        if self.router.host.is_some() {
            say!(self.text, "{}interface {name}", self.instance);
        }
        for (direction, rules) in ["input", "output"].iter().zip(&interface.filters) {
            if !rules.is_empty() {
                let filter = format!("F{}-{direction}", interface.address.addr());
                say!(self.text, "{unit} family inet filter {direction} {filter}");
                self.filter(&filter, rules);
            }
        }
        if let Some((gateway, priority)) = interface.gateway {
            say!(self.text, "{address} vrrp-group 1 virtual-address {gateway}");
            say!(self.text, "{address} vrrp-group 1 priority {priority}");
        }
        if interface.is_shut {
            say!(self.text, "{unit} disable");
        }
        let Some(igp) = interface.igp else { return };
        let protocol = format!("{}protocols {}", self.instance, keyword(igp.protocol));
        let (path, level) = match igp.protocol {
            Protocol::Ospf => (format!("{protocol} area {} interface {name}", igp.area), ""),
            _ => {
                say!(self.text, "{unit} family iso");
                (format!("{protocol} interface {name}"), " level 2")
            }
        };
        match igp.cost {
            0 => say!(self.text, "{path}"),
            cost => say!(self.text, "{path}{level} metric {cost}"),
        }
        if igp.is_passive {
            say!(self.text, "{path} passive");
        }
    }

    fn filter(&mut self, name: &str, rules: &[Rule]) {
        let filter = format!("firewall family inet filter {name}");
        for (number, Rule { permits, source, destination, traffic }) in rules.iter().enumerate() {
            let term = format!("{filter} term T{number}");
            say!(self.text, "{term} from source-address {source}");
            say!(self.text, "{term} from destination-address {destination}");
            match traffic {
                Traffic::Any => {}
                Traffic::Ospf => say!(self.text, "{term} from protocol ospf"),
                Traffic::Tcp(low, high) => {
                    say!(self.text, "{term} from protocol tcp");
                    say!(self.text, "{term} from destination-port {low}-{high}");
                }
            }
            say!(self.text, "{term} then {}", if *permits { "accept" } else { "discard" });
        }
        say!(self.text, "{filter} term REST then accept");
    }

    fn igp(&mut self, protocol: Protocol) {
        let path = format!("{}protocols {}", self.instance, keyword(protocol));
        let number = self.router.interfaces[0].address.addr().octets()[3];
        if protocol == Protocol::Isis {
            let title = format!("49.0001.0000.0000.{number:04}.00");
            say!(self.text, "interfaces lo0 unit 0 family iso address {title}");
            say!(self.text, "{path} level 1 disable\n{path} level 2 wide-metrics-only");
        }
        for found in self.router.redistributions_to(protocol) {
            let policy = format!("{}-TO-{}-{number}", keyword(found.from), keyword(protocol));
            let from = format!("from protocol {}", keyword(found.from));
            self.term(&policy, 1, &[&from, &format!("then metric {}", found.metric)]);
            if found.adds_cost && protocol == Protocol::Ospf {
                self.term(&policy, 1, &["then external type 1"]);
            }
            self.term(&policy, 1, &["then accept"]);
            say!(self.text, "{path} export {policy}");
        }
    }
}
