//! BGP and its policies.

use itertools::Itertools;

use super::{Writer, keyword};
use crate::network::{Action, Bgp, Clause, Family, Neighbor, Protocol, Test};

impl Writer<'_> {
    /// The policy `TABLE` picks what BGP may send, as `network` and `redistribute` do on IOS.
    pub(super) fn bgp(&mut self, bgp: &Bgp) {
        say!(self.text, "routing-options autonomous-system {}", bgp.asn);
        if !bgp.keeps_older {
            say!(self.text, "protocols bgp path-selection external-router-id");
        }
        for &family in self.router.families() {
            let (rib, suffix) =
                (if family == Family::V6 { " rib inet6.0" } else { "" }, family.suffix());
            if let Some((prefix, hides)) = bgp.aggregate {
                let prefix = family.net(prefix);
                say!(self.text, "routing-options{rib} aggregate route {prefix} discard");
                if hides {
                    let inside = format!("from route-filter {prefix} longer");
                    self.term("TABLE", format!("1{suffix}"), &[&inside, "then reject"]);
                }
            }
            for &network in &bgp.networks {
                let own = format!("from route-filter {} exact", family.net(network));
                self.term("TABLE", format!("2{suffix}"), &[&own, "then next policy"]);
            }
        }
        let sources = self.router.redistributions_to(Protocol::Bgp).map(|found| found.from);
        let sources = sources.map(keyword).chain(["bgp", "aggregate"]).join(" ");
        self.term("TABLE", 3, &[&format!("from protocol [ {sources} ]"), "then next policy"]);
        self.term("TABLE", 4, &["then reject"]);
        let is_external = "from route-type external";
        self.term("SELF", 1, &["from protocol bgp", is_external, "then next-hop self"]);
        self.term("ALL", 1, &["then accept"]);
        for &family in self.router.families() {
            bgp.neighbors.iter().for_each(|neighbor| self.neighbor(bgp, neighbor, family));
        }
    }

    fn neighbor(&mut self, bgp: &Bgp, neighbor: &Neighbor, family: Family) {
        let (id, address) =
            (self.router.interfaces[0].address.addr(), family.address(neighbor.address));
        let own = format!("{}{}", neighbor.address, family.suffix());
        let (group, is_internal) = (format!("protocols bgp group G{own}"), neighbor.asn == bgp.asn);
        say!(self.text, "{group} type {}", if is_internal { "internal" } else { "external" });
        say!(self.text, "{group} neighbor {address} peer-as {}", neighbor.asn);
        let options = [
            (family == Family::V6, "family inet6 unicast".into()),
            (bgp.has_multipath, "multipath multiple-as".into()),
            (neighbor.is_between_loopbacks, format!("local-address {}", family.address(id))),
            (neighbor.is_between_loopbacks && !is_internal, "multihop".into()),
            (neighbor.is_client, format!("cluster {id}")),
        ];
        for (_, option) in options.iter().filter(|(is_set, _)| *is_set) {
            say!(self.text, "{group} {option}");
        }
        let first = if neighbor.has_next_hop_self { "TABLE SELF " } else { "TABLE " };
        let chains = [("import", ""), ("export", first)];
        for ((direction, first), clauses) in chains.into_iter().zip(&neighbor.policies) {
            let name = format!("P{own}-{direction}");
            for (number, &clause) in (1..).zip(clauses) {
                self.clause(&name, number, clause, bgp.asn, family);
            }
            let own = if clauses.is_empty() { String::new() } else { name + " " };
            say!(self.text, "{group} {direction} [ {first}{own}ALL ]");
        }
    }

    fn community(&mut self, tag: &str) -> String {
        let name = format!("C{}", tag.replace(':', "-"));
        say!(self.text, "policy-options community {name} members {tag}");
        name
    }

    fn clause(
        &mut self,
        policy: &str,
        number: usize,
        Clause(test, action): Clause,
        asn: u32,
        family: Family,
    ) {
        let test = match test {
            Test::Always => None,
            Test::Prefix(prefix) => Some(format!("from route-filter {} exact", family.net(prefix))),
            Test::Range(prefix, least, most) => {
                let [least, most] = [least, most].map(|length| family.length(length));
                Some(format!(
                    "from route-filter {} prefix-length-range /{least}-/{most}",
                    family.net(prefix)
                ))
            }
            Test::Tags([_, regex]) => {
                say!(self.text, "policy-options community {policy}-{number} members \"{regex}\"");
                Some(format!("from community {policy}-{number}"))
            }
            Test::Path([_, regex]) => {
                say!(self.text, "policy-options as-path {policy}-{number} \"{regex}\"");
                Some(format!("from as-path {policy}-{number}"))
            }
            Test::Metric(value) => Some(format!("from metric {value}")),
            Test::Preference(value) => Some(format!("from local-preference {value}")),
            Test::Tag(tag) => Some(format!("from community {}", self.community(tag))),
            Test::Through(asn) => {
                say!(self.text, "policy-options as-path AS{asn} \".* {asn} .*\"");
                Some(format!("from as-path AS{asn}"))
            }
        };
        let change = match action {
            Action::Reject | Action::Accept => None,
            Action::Prefer(value) => Some(format!("local-preference {value}")),
            Action::Metric(value) => Some(format!("metric {value}")),
            Action::Prepend(times) => {
                Some(format!("as-path-prepend \"{}\"", vec![asn; times].iter().join(" ")))
            }
            Action::AddTag(tag) => Some(format!("community add {}", self.community(tag))),
            Action::SetTag(tag) => Some(format!("community set {}", self.community(tag))),
            Action::RemoveTag(tag) => Some(format!("community delete {}", self.community(tag))),
        };
        test.iter().for_each(|test| self.term(policy, number, &[test]));
        change.iter().for_each(|change| self.term(policy, number, &[&format!("then {change}")]));
        let decision = if matches!(action, Action::Reject) { "then reject" } else { "then accept" };
        self.term(policy, number, &[decision]);
    }
}
