//! What external neighbours are assumed to send, and random announcements that keep to that.

use std::fmt;
use std::net::IpAddr;

use cfglint_analysis::Announced;
use ipnet::{IpNet, Ipv4Net};
use itertools::Itertools;

use crate::network::{Family, lan, loopback};
use crate::random::{Draft, INFRASTRUCTURE, LANS, OUTSIDE, Outsider, TAGS};

pub(super) struct Sent {
    from: IpAddr,
    pub prefix: IpNet,
    path: Vec<u32>,
    tags: Vec<String>,
    /// The rest of its statement.
    more: &'static str,
}

/// An `assume` statement, about one neighbour or all.
pub(super) struct Assumption(Option<IpAddr>, Promise);

enum Promise {
    NothingWithin(IpNet),
    NoLongerThan24,
    Untagged(&'static str),
    TaggedWithin(IpNet, &'static str),
    AtMostHops(usize),
    NotThrough(u32),
}

impl From<&Announced> for Sent {
    fn from(found: &Announced) -> Sent {
        let (path, tags) = (found.as_path.clone(), found.communities.clone());
        Sent { from: found.from, prefix: found.prefix, path, tags, more: "" }
    }
}

impl fmt::Display for Sent {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "announce {} from {}", self.prefix, self.from)?;
        if !self.path.is_empty() {
            write!(f, " as-path \"{}\"", self.path.iter().format(" "))?;
        }
        self.tags.iter().try_for_each(|tag| write!(f, " community {tag}"))?;
        f.write_str(self.more)
    }
}

impl Assumption {
    pub fn allows(&self, Sent { from, prefix, path, tags, .. }: &Sent) -> bool {
        let has = |tag| tags.iter().any(|own| own == tag);
        self.0.is_some_and(|own| own != *from)
            || match self.1 {
                Promise::NothingWithin(range) => !range.contains(prefix),
                Promise::NoLongerThan24 => prefix.max_prefix_len() - prefix.prefix_len() >= 8,
                Promise::Untagged(tag) => !has(tag),
                Promise::TaggedWithin(range, tag) => !range.contains(prefix) || has(tag),
                Promise::AtMostHops(most) => path.len() <= most,
                Promise::NotThrough(asn) => !path.contains(&asn),
            }
    }
}

pub(super) fn within(range: IpNet) -> String {
    format!("prefix in {range} le {}", range.max_prefix_len())
}

impl fmt::Display for Assumption {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "assume {} sends ", self.0.map_or("external".into(), |own| own.to_string()))?;
        match self.1 {
            Promise::NothingWithin(range) => write!(f, "not {}", within(range)),
            Promise::NoLongerThan24 => {
                write!(f, "prefix in 0.0.0.0/0 le 24 or prefix in ::/0 le 120")
            }
            Promise::Untagged(tag) => write!(f, "not community {tag}"),
            Promise::TaggedWithin(range, tag) => {
                write!(f, "{} implies community {tag}", within(range))
            }
            Promise::AtMostHops(most) => write!(f, "path-length <= {most}"),
            Promise::NotThrough(asn) => write!(f, "not as-path \"_{asn}_\""),
        }
    }
}

impl Draft {
    pub(super) fn family(&mut self) -> Family {
        self.pick(self.network.routers[0].families().iter().copied())
    }

    pub(super) fn assumptions(&mut self) -> Vec<Assumption> {
        let mut all = Vec::new();
        if self.one_in(3) {
            let families = self.network.routers[0].families().iter();
            let ranges = families.flat_map(|family| INFRASTRUCTURE.map(|range| family.net(range)));
            all.extend(ranges.map(|range| Assumption(None, Promise::NothingWithin(range))));
        }
        for _ in 0..self.pick([0, 0, 1, 1, 2]) {
            let (family, tag) = (self.family(), self.pick(TAGS));
            let range = family.net(self.pick([LANS, lan(self.target), OUTSIDE]));
            let promises = [
                Promise::NothingWithin(range),
                Promise::NoLongerThan24,
                Promise::Untagged(tag),
                Promise::TaggedWithin(range, tag),
                Promise::AtMostHops(self.rng.usize(1..=2)),
                Promise::NotThrough(64510),
            ];
            let one = family.address(self.pick(self.outsiders()).address);
            all.push(Assumption(self.pick([None, Some(one)]), self.pick(promises)));
        }
        all
    }

    /// A few announcements, of which several are often for one prefix.
    pub(super) fn world(&mut self, assumptions: &[Assumption]) -> Vec<Sent> {
        let (family, shared) = (self.family(), self.tempting());
        let count = self.pick([1, 2, 3, 4, 8]);
        let drawn = (0..8 * count).map(|_| {
            let prefix = if self.rng.bool() { shared } else { self.tempting() };
            self.sent(family, prefix)
        });
        let allowed = drawn.filter(|sent| assumptions.iter().all(|own| own.allows(sent)));
        allowed.unique_by(|sent| (sent.from, sent.prefix)).take(count).collect()
    }

    /// The same, and more for `prefix` itself.
    pub(super) fn world_for(&mut self, prefix: IpNet, assumptions: &[Assumption]) -> Vec<Sent> {
        let own =
            (0..4).map(|_| Sent { prefix, ..self.sent(Family::of(prefix), LANS) }).collect_vec();
        let allowed = own.into_iter().filter(|sent| assumptions.iter().all(|own| own.allows(sent)));
        allowed.chain(self.world(assumptions)).unique_by(|sent| (sent.from, sent.prefix)).collect()
    }

    /// A prefix that the network uses, or one inside or around that.
    fn tempting(&mut self) -> Ipv4Net {
        let (own, router) = (lan(self.target), self.router());
        let addresses = self.network.routers[router].interfaces.iter().map(|own| own.address);
        let address = self.pick(addresses.collect_vec());
        let far_end = self.pick(self.outsiders()).address;
        let usual = [own, own, OUTSIDE, OUTSIDE, self.half(), self.cover(), Ipv4Net::default()];
        let odd = [
            loopback(router).into(),
            address.trunc(),
            address.addr().into(),
            far_end.into(),
            lan(router),
            LANS,
        ];
        let prefix = self.pick(usual.into_iter().chain(odd));
        let length = prefix.prefix_len().saturating_add_signed(self.pick([0, 0, 0, 0, 0, -1, 1]));
        Ipv4Net::new_assert(prefix.addr(), length.min(32)).trunc()
    }

    fn sent(&mut self, family: Family, prefix: Ipv4Net) -> Sent {
        let Outsider { address, asn, is_internal, .. } = self.pick(self.outsiders());
        let mut path = Vec::from_iter((!is_internal).then_some(asn));
        for _ in 0..self.pick([0, 0, 0, 1, 1, 2, 4]) {
            // An AS of the network in it poisons the path there.
            let router = self.router();
            let inside = self.network.asn(router).unwrap_or(64511);
            path.push(self.pick([64500, 64501, 64510, 64510, inside]));
        }
        let tags = TAGS.into_iter().filter(|_| self.one_in(5)).map(String::from).collect();
        let preference = if is_internal { " local-pref 300" } else { "" };
        let more = self.pick(["", "", "", " med 10", " med 50", " med 70", preference]);
        Sent { from: family.address(address), prefix: family.net(prefix), path, tags, more }
    }
}
