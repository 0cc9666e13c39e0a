//! Random assertions about what holds whatever is announced.

use std::fmt;

use ipnet::Ipv4Net;

use super::worlds::within;
use crate::network::{Family, lan};
use crate::questions::Question;
use crate::random::{Draft, LANS, OUTSIDE, TAGS};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// About packets, with the `announce` statements alone.
    Packets,
    /// About packets, with `announcements any`.
    AnyAnnouncements,
    Route,
    Export,
    NoTransit,
    NoHijack,
}

impl Kind {
    pub const ALL: [Kind; 6] = [
        Kind::Packets,
        Kind::AnyAnnouncements,
        Kind::Route,
        Kind::Export,
        Kind::NoTransit,
        Kind::NoHijack,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Kind::Packets => "packets",
            Kind::AnyAnnouncements => "announcements any",
            Kind::Route => "route",
            Kind::Export => "export",
            Kind::NoTransit => "no-transit",
            Kind::NoHijack => "no-hijack",
        }
    }
}

#[derive(Clone)]
pub(super) struct Claim {
    pub kind: Kind,
    /// As it is put to `simulate`, which judges it on the `announce` statements.
    pub closed: String,
}

impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let more = if self.kind == Kind::AnyAnnouncements { " announcements any" } else { "" };
        write!(f, "{}{more}", self.closed)
    }
}

impl Claim {
    pub fn about_packets(kind: Kind, question: &Question) -> Claim {
        Claim { kind, closed: question.to_string() }
    }
}

impl Draft {
    pub(super) fn about_routes(&mut self) -> Claim {
        let (family, router, outsider) =
            (self.family(), self.router(), self.pick(self.outsiders()));
        let (anywhere, border) = (self.network.name(router), self.network.name(outsider.router));
        let most = if self.network.segments.len() <= 5 { 2 } else { 0 };
        let prefix = family.net(self.subject());
        let neighbors = self.pick(["external".into(), format!("as {}", outsider.asn), "r*".into()]);
        let (kind, closed) = match self.rng.u8(..8) {
            0..4 => {
                let (claim, links) = (self.predicate(family, 2), self.pick([0, 0, 0, 1, 1, most]));
                (
                    Kind::Route,
                    format!("on {anywhere}: assert route {prefix}: {claim} failures {links}"),
                )
            }
            4 | 5 => {
                let claim = self.predicate(family, 2);
                (Kind::Export, format!("on {border}: assert export to {neighbors}: {claim}"))
            }
            6 => (Kind::NoTransit, format!("on {border}: assert no-transit {neighbors}")),
            _ => (Kind::NoHijack, format!("on {anywhere}: assert no-hijack {prefix}")),
        };
        Claim { kind, closed }
    }

    /// The usual questions are all about IPv4.
    pub(super) fn about_ipv6_packets(&mut self, kind: Kind) -> Claim {
        let source = Family::V6.net(lan(self.router_but(self.target)));
        let destination = Family::V6.net(self.pick([lan(self.target), OUTSIDE]));
        let (policy, links) =
            (self.pick(["reachable", "loop-free", "no-blackhole"]), self.rng.u8(..2));
        Claim {
            kind,
            closed: format!("assert {policy} from {source} to {destination} failures {links}"),
        }
    }

    pub(super) fn subject(&mut self) -> Ipv4Net {
        let own = lan(self.target);
        self.pick([own, own, own, OUTSIDE, OUTSIDE, self.half(), self.cover(), Ipv4Net::default()])
    }

    pub(super) fn predicate(&mut self, family: Family, depth: u8) -> String {
        let shape = if depth == 0 { 0 } else { self.rng.u8(..8) };
        let mut part = || self.predicate(family, depth - 1);
        match shape {
            0..3 => self.atom(family),
            3 | 4 => format!("not ({})", part()),
            5 => format!("({}) implies ({})", part(), part()),
            6 => format!("({}) or ({})", part(), part()),
            _ => format!("absent or ({})", part()),
        }
    }

    fn atom(&mut self, family: Family) -> String {
        let (router, operator) = (self.router(), self.pick(["=", "!=", "<=", "<=", ">="]));
        let atoms = [
            "present".into(),
            "external".into(),
            format!("origin {}", self.network.name(self.target)),
            format!("through {}", self.network.name(router)),
            format!("community {}", self.pick(TAGS)),
            format!(
                "as-path \"{}\"",
                self.pick(["_64500_", "_64510$", "^$", "^6500[0-3]_", "_64500_64501_"])
            ),
            format!("local-pref {operator} {}", self.pick([100, 100, 150, 200])),
            format!("med {operator} {}", self.pick([0, 10, 50])),
            format!("path-length {operator} {}", self.rng.u8(..5)),
            format!("protocol {}", self.pick(["bgp", "bgp", "ospf", "static"])),
            within(family.net(self.pick([LANS, OUTSIDE]))),
        ];
        self.pick(atoms)
    }
}
