//! Small networks, with the dull lines filled in.
//!
//! Routers are the letters `a` to `i`, numbered 1 to 9. Router 1 has the loopback 1.1.1.1. On the
//! link `a-b` it has 10.0.12.1/24, on `GigabitEthernet0/2` or `ge-0/0/2`, after the far router. Its
//! LAN, if it has one, is 10.1.0.1/24 on port 0.

use std::collections::BTreeMap;

use super::{Folder, braces};

#[derive(Clone, Default)]
pub struct Lab {
    links: Vec<(char, char)>,
    lines: BTreeMap<char, String>,
    junos: String,
    braces: String,
    nxos: String,
    lans: String,
}

pub fn number(router: char) -> u32 {
    router as u32 - 'a' as u32 + 1
}

impl Lab {
    /// From links such as `a-b b-c`. Every router runs IOS until told otherwise.
    pub fn new(links: &str) -> Lab {
        let ends = |link: &str| (link.chars().next().unwrap(), link.chars().last().unwrap());
        let mut links: Vec<_> = links.split_whitespace().map(ends).collect();
        let lines =
            links.iter().flat_map(|&(a, b)| [a, b]).map(|router| (router, String::new())).collect();
        links.retain(|(a, b)| a != b);
        Lab { links, lines, ..Lab::default() }
    }

    /// These run Junos, and are stored as `set` lines.
    pub fn junos(mut self, routers: &str) -> Lab {
        self.junos += routers;
        self
    }

    /// These run Junos, and are stored in braces.
    pub fn junos_braces(mut self, routers: &str) -> Lab {
        self.braces += routers;
        self.junos(routers)
    }

    /// These run NX-OS, with `Ethernet1/2` for port 2 and `Ethernet1/10` for the LAN. Of the
    /// protocols, only their BGP is filled in.
    pub fn nxos(mut self, routers: &str) -> Lab {
        self.nxos += routers;
        self
    }

    /// The line that makes a BGP neighbour carry IPv4, where it does not by default.
    pub fn activation(&self, router: char) -> &'static str {
        if self.nxos.contains(router) { "address-family ipv4 unicast" } else { "" }
    }

    pub fn is_junos(&self, router: char) -> bool {
        self.junos.contains(router)
    }

    pub fn lans(mut self, routers: &str) -> Lab {
        self.lans += routers;
        self
    }

    /// Adds lines, which `;` may separate, to each of `routers`. Junos lines need no `set`.
    pub fn on(mut self, routers: &str, lines: &str) -> Lab {
        for router in routers.chars() {
            let set = if self.is_junos(router) { "set " } else { "" };
            for line in lines.split([';', '\n']).map(str::trim).filter(|line| !line.is_empty()) {
                *self.lines.get_mut(&router).unwrap() += &format!("{set}{line}\n");
            }
        }
        self
    }

    /// Adds whichever of the two fits each router.
    pub fn either(self, routers: &str, ios: &str, junos: &str) -> Lab {
        routers.chars().fold(self, |lab, router| {
            let lines = if lab.is_junos(router) { junos } else { ios };
            lab.on(&router.to_string(), lines)
        })
    }

    pub fn address(near: char, far: char) -> String {
        let (near, far) = (number(near), number(far));
        format!("10.0.{}{}.{near}", near.min(far), near.max(far))
    }

    fn neighbors(&self, router: char) -> Vec<char> {
        let both_ways = self.links.iter().flat_map(|&(a, b)| [(a, b), (b, a)]);
        both_ways.filter(|(near, _)| *near == router).map(|(_, far)| far).collect()
    }

    /// Area 0 on the loopbacks and LANs of `routers`, and on the links among them.
    pub fn ospf(mut self, routers: &str) -> Lab {
        for router in routers.chars() {
            let (own, name) = (number(router), &router.to_string());
            let mut ports = vec![("Loopback0".to_owned(), "lo0.0".to_owned())];
            let far =
                self.neighbors(router).into_iter().filter(|&far| routers.contains(far)).map(number);
            let numbers = far.chain(self.lans.contains(router).then_some(0));
            ports.extend(
                numbers
                    .map(|port| (format!("GigabitEthernet0/{port}"), format!("ge-0/0/{port}.0"))),
            );
            let router_id = format!("router-id {own}.{own}.{own}.{own}");
            self = self.either(
                name,
                &format!("router ospf 1; {router_id}"),
                &format!("routing-options {router_id}"),
            );
            for (ios, junos) in ports {
                let junos = format!("protocols ospf area 0 interface {junos}");
                self = self.either(name, &format!("interface {ios}; ip ospf 1 area 0"), &junos);
            }
        }
        self
    }

    /// The OSPF cost at both ends of a link.
    pub fn cost(self, link: &str, cost: u32) -> Lab {
        Lab::ends(link).into_iter().fold(self, |lab, (near, far)| {
            let port = number(far);
            let ios = format!("interface GigabitEthernet0/{port}; ip ospf cost {cost}");
            lab.either(
                &near.to_string(),
                &ios,
                &format!("protocols ospf area 0 interface ge-0/0/{port}.0 metric {cost}"),
            )
        })
    }

    /// Each link, both ways round.
    pub fn ends(links: &str) -> Vec<(char, char)> {
        Lab::new(links).links.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]).collect()
    }

    /// Sessions between link addresses. `systems` gives each router's AS as a digit: `"a1 b1 c2"`
    /// puts a and b in AS 1. A router that it leaves out is in the AS of its own number.
    pub fn ebgp(mut self, links: &str, systems: &str) -> Lab {
        let asn = |router| {
            systems
                .split_once(router)
                .map_or(number(router), |(_, rest)| rest[..1].parse().unwrap())
        };
        for (near, far) in Lab::ends(links) {
            let (own, remote, address) = (asn(near), asn(far), Lab::address(far, near));
            let active = self.activation(near);
            let ios = format!("router bgp {own}; neighbor {address} remote-as {remote}; {active}");
            let junos = format!(
                "routing-options autonomous-system {own}; protocols bgp group EXTERNAL type external
                 protocols bgp group EXTERNAL neighbor {address} peer-as {remote}"
            );
            self = self.either(&near.to_string(), &ios, &junos);
        }
        self
    }

    /// Sessions between loopbacks, in AS 1.
    pub fn ibgp(mut self, pairs: &str) -> Lab {
        for (near, far) in Lab::ends(pairs) {
            let [own, peer] =
                [near, far].map(|router| vec![number(router).to_string(); 4].join("."));
            let ios = format!(
                "router bgp 1; neighbor {peer} remote-as 1; neighbor {peer} update-source Loopback0"
            );
            let junos = format!(
                "routing-options autonomous-system 1; protocols bgp group INTERNAL type internal
                 protocols bgp group INTERNAL local-address {own}; protocols bgp group INTERNAL neighbor {peer}"
            );
            self = self.either(&near.to_string(), &ios, &junos);
        }
        self
    }

    /// `router`, which is in AS `asn`, puts its LAN into BGP.
    pub fn originate(self, router: char, asn: u32) -> Lab {
        let lan = format!("10.{}.0.0", number(router));
        let junos = format!(
            "policy-options policy-statement LAN term OWN from route-filter {lan}/24 exact
             policy-options policy-statement LAN term OWN then accept; protocols bgp export LAN"
        );
        let family = self.activation(router);
        let ios = format!("router bgp {asn}; {family}; network {lan} mask 255.255.255.0");
        self.either(&router.to_string(), &ios, &junos)
    }

    fn config(&self, router: char) -> String {
        let own = number(router);
        let mut ports: Vec<_> = self
            .neighbors(router)
            .iter()
            .map(|&far| (number(far), Lab::address(router, far)))
            .collect();
        ports.extend(self.lans.contains(router).then(|| (0, format!("10.{own}.0.1"))));
        let loopback = format!("{own}.{own}.{own}.{own}");
        if self.nxos.contains(router) {
            let port = |&(port, ref address): &(u32, String)| {
                let port = if port == 0 { 10 } else { port };
                format!(
                    "interface Ethernet1/{port}\nno switchport\nip address {address}/24\nno shutdown\n"
                )
            };
            let ports: String = ports.iter().map(port).collect();
            let loopback = format!("interface loopback0\nip address {loopback}/32");
            return format!(
                "feature bgp\nhostname {router}\n{loopback}\n{ports}{}",
                self.lines[&router]
            );
        }
        if !self.is_junos(router) {
            let port = |(port, address): &_| {
                format!("interface GigabitEthernet0/{port}\nip address {address} 255.255.255.0\n")
            };
            let ports: String = ports.iter().map(port).collect();
            let loopback = format!("interface Loopback0\nip address {loopback} 255.255.255.255");
            return format!("hostname {router}\n{loopback}\n{ports}{}", self.lines[&router]);
        }
        let port = |(port, address): &_| {
            format!("set interfaces ge-0/0/{port} unit 0 family inet address {address}/24\n")
        };
        let ports: String = ports.iter().map(port).collect();
        let loopback = format!("set interfaces lo0 unit 0 family inet address {loopback}/32");
        let lines =
            format!("set system host-name {router}\n{loopback}\n{ports}{}", self.lines[&router]);
        if self.braces.contains(router) { braces(&lines) } else { lines }
    }

    pub fn build(&self) -> Folder {
        let files =
            self.lines.keys().map(|&router| format!("//- {router}.cfg\n{}", self.config(router)));
        Folder::new(&files.collect::<String>())
    }
}
