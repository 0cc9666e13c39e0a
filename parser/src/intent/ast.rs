//! Statements as written. Names in them are not yet checked against the network.

use std::net::IpAddr;
use std::ops::RangeInclusive;

use ipnet::IpNet;

use crate::model::{Community, Origin, Pattern, PrefixPattern, Protocol};
use crate::{Span, Spanned};

/// A pattern for device names.
pub type Glob = Spanned<String>;

#[derive(Clone, Debug, PartialEq)]
pub struct Statement {
    /// From its first keyword after any `on GLOB:` to its last word.
    pub span: Span,
    pub on: Option<Glob>,
    pub kind: StatementKind,
}

#[derive(Clone, Debug, PartialEq)]
pub enum StatementKind {
    Packets(Box<PacketAssertion>),
    Route {
        prefix: IpNet,
        predicate: Predicate,
        failures: Failures,
    },
    Export {
        to: Spanned<Neighbors>,
        predicate: Predicate,
    },
    NoTransit(Option<Spanned<Neighbors>>),
    NoHijack(IpNet),
    Assume {
        neighbors: Spanned<Neighbors>,
        sends: Predicate,
    },
    Announce(Announcement),
    Interface {
        prefix: IpNet,
        promise: Promise,
    },
    /// It is about the prefixes in `block` that have one of these lengths.
    RangeInterface {
        block: IpNet,
        lengths: RangeInclusive<u8>,
        promise: Promise,
    },
    Allow {
        rules: Vec<Spanned<String>>,
        whole_file: bool,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct PacketAssertion {
    pub policy: PacketPolicy,
    pub flow: Flow,
    pub failures: Failures,
    pub device_failures: Failures,
    pub any_announcements: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum PacketPolicy {
    Reachable,
    Blocked,
    Waypoint(Vec<Glob>),
    Bounded(u32),
    EqualLength,
    Prefer(Vec<Vec<Glob>>),
    Consistent,
    NoBlackhole,
    LoopFree,
    Disjoint(Box<Flow>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Flow {
    pub from: Option<Spanned<Source>>,
    pub to: Spanned<IpNet>,
    pub vrf: Option<Spanned<String>>,
    pub traffic: Traffic,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    Devices(String),
    Hosts(IpNet),
    Interface { devices: String, interface: String },
}

/// The protocol and destination ports of a flow.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Traffic {
    Any,
    Tcp(RangeInclusive<u16>),
    Udp(RangeInclusive<u16>),
    Icmp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failures {
    UpTo(u32),
    Any,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Neighbors {
    External,
    Address(IpAddr),
    As(u32),
    Group(String),
    Devices(String),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Announcement {
    pub prefix: IpNet,
    pub from: Spanned<IpAddr>,
    pub as_path: Option<Spanned<Vec<u32>>>,
    pub communities: Vec<Community>,
    pub med: Option<u32>,
    pub local_preference: Option<Spanned<u32>>,
    pub origin: Option<Origin>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Promise {
    Always(Predicate),
    Eventually(u32, Predicate),
    Until(Predicate, u32, Predicate),
    /// Either of the last two, at a time of `more` beyond the device's distance from the prefix's origin.
    ByDistance {
        before: Option<Predicate>,
        more: u32,
        after: Predicate,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Predicate {
    True,
    Present,
    Absent,
    Prefix(PrefixPattern),
    Community(Community),
    AsPath(Pattern),
    Compare(Quantity, Comparison, u32),
    /// The path's length, against the device's distance from the prefix's origin plus this.
    Distance(Comparison, Spanned<u32>),
    Protocol(Protocol),
    Origin(Glob),
    Through(Glob),
    External,
    Not(Box<Predicate>),
    And(Vec<Predicate>),
    Or(Vec<Predicate>),
    Implies(Box<Predicate>, Box<Predicate>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    LocalPreference,
    Med,
    PathLength,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
}
