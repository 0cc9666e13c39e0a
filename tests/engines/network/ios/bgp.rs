//! BGP and its route maps, in the writer's family.

use ipnet::Ipv4Net;

use super::{DIRECTIONS, Writer, masked};
use crate::network::{Action, Bgp, Clause, Family, Neighbor, Protocol, Test};

impl Writer<'_> {
    pub(super) fn bgp(&mut self, bgp: &Bgp) {
        let (family, mut maps) = (self.family, Vec::new());
        let peer = |neighbor: &Neighbor| format!("neighbor {}", family.address(neighbor.address));
        say!(self.text, "router bgp {}", bgp.asn);
        if family == Family::V4 {
            say!(self.text, " bgp router-id {}", self.router.interfaces[0].address.addr());
            if !bgp.keeps_older {
                say!(self.text, " bgp bestpath compare-routerid");
            }
            if bgp.has_multipath {
                say!(self.text, " bgp bestpath as-path multipath-relax");
            }
        }
        for neighbor in &bgp.neighbors {
            let peer = peer(neighbor);
            say!(self.text, " {peer} remote-as {}", neighbor.asn);
            if neighbor.is_between_loopbacks {
                say!(self.text, " {peer} update-source Loopback0");
            }
            if neighbor.is_between_loopbacks && neighbor.asn != bgp.asn {
                say!(self.text, " {peer} ebgp-multihop 8");
            }
            if family == Family::V6 {
                say!(self.text, " no {peer} activate");
            }
        }
        if family == Family::V6 {
            say!(self.text, " address-family ipv6");
        }
        if bgp.has_multipath {
            say!(self.text, " maximum-paths 8\n maximum-paths ibgp 8");
        }
        for &network in &bgp.networks {
            match family {
                Family::V4 => {
                    say!(self.text, " network {} mask {}", network.addr(), network.netmask())
                }
                Family::V6 => say!(self.text, " network {}", family.net(network)),
            }
        }
        if let Some((prefix, hides)) = bgp.aggregate {
            let option = if hides { " summary-only" } else { "" };
            match family {
                Family::V4 => say!(self.text, " aggregate-address {}{option}", masked(prefix)),
                Family::V6 => say!(self.text, " aggregate-address {}{option}", family.net(prefix)),
            }
        }
        self.router.redistributions_to(Protocol::Bgp).for_each(|found| self.redistribute(found));
        for neighbor in &bgp.neighbors {
            let peer = format!(" {}", peer(neighbor));
            let options = [
                (family == Family::V6, "activate"),
                (true, "send-community"),
                (neighbor.is_client, "route-reflector-client"),
                (neighbor.has_next_hop_self, "next-hop-self"),
            ];
            for (_, option) in options.iter().filter(|(is_set, _)| *is_set) {
                say!(self.text, "{peer} {option}");
            }
            for (direction, clauses) in DIRECTIONS.iter().zip(&neighbor.policies) {
                if !clauses.is_empty() {
                    let name = format!("P{}{}-{direction}", neighbor.address, family.suffix());
                    say!(self.text, "{peer} route-map {name} {direction}");
                    maps.push((name, clauses));
                }
            }
        }
        for (name, clauses) in maps {
            for (number, &clause) in (1..).zip(clauses) {
                self.clause(&name, number, clause, bgp.asn);
            }
            say!(self.text, "route-map {name} permit 1000");
        }
    }

    fn clause(&mut self, map: &str, number: usize, Clause(test, action): Clause, asn: u32) {
        let name = format!("{map}-{number}");
        let mut lines =
            self.test(&name, test).map_or(String::new(), |test| format!(" match {test}\n"));
        match action {
            Action::Reject | Action::Accept => {}
            Action::Prefer(value) => say!(lines, " set local-preference {value}"),
            Action::Metric(value) => say!(lines, " set metric {value}"),
            Action::Prepend(times) => {
                say!(lines, " set as-path prepend{}", format!(" {asn}").repeat(times))
            }
            Action::AddTag(tag) => say!(lines, " set community {tag} additive"),
            Action::SetTag(tag) => say!(lines, " set community {tag}"),
            Action::RemoveTag(tag) => {
                say!(self.text, "ip community-list standard {name}-GONE permit {tag}");
                say!(lines, " set comm-list {name}-GONE delete");
            }
        }
        let decision = if matches!(action, Action::Reject) { "deny" } else { "permit" };
        *self.text += &format!("route-map {map} {decision} {number}0\n{lines}");
    }

    /// What follows `match`. Any list that it needs gets this name.
    fn test(&mut self, name: &str, test: Test) -> Option<String> {
        Some(match test {
            Test::Always => return None,
            Test::Prefix(prefix) => {
                self.prefixes(name, prefix, prefix.prefix_len(), prefix.prefix_len())
            }
            Test::Range(prefix, least, most) => self.prefixes(name, prefix, least, most),
            Test::Tag(tag) => {
                say!(self.text, "ip community-list standard {name} permit {tag}");
                format!("community {name}")
            }
            Test::Tags([regex, _]) => {
                say!(self.text, "ip community-list expanded {name} permit {regex}");
                format!("community {name}")
            }
            Test::Through(asn) => self.paths(&format!("_{asn}_")),
            Test::Path([regex, _]) => self.paths(regex),
            Test::Metric(value) => format!("metric {value}"),
            Test::Preference(value) => format!("local-preference {value}"),
        })
    }

    fn prefixes(&mut self, name: &str, prefix: Ipv4Net, least: u8, most: u8) -> String {
        let ip = if self.family == Family::V4 { "ip" } else { "ipv6" };
        let bound = |word, length| match length > prefix.prefix_len() {
            true => format!(" {word} {}", self.family.length(length)),
            false => String::new(),
        };
        let (ge, le) = (bound("ge", least), bound("le", most));
        say!(self.text, "{ip} prefix-list {name} permit {}{ge}{le}", self.family.net(prefix));
        format!("{ip} address prefix-list {name}")
    }

    fn paths(&mut self, regex: &str) -> String {
        let list = self.text.matches("as-path access-list").count() + 1;
        say!(self.text, "ip as-path access-list {list} permit {regex}");
        format!("as-path {list}")
    }
}
