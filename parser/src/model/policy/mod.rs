//! The one policy language. Route maps, policy statements, and the lists that they use all lower
//! to it.

mod action;
mod community;
mod test;

pub use self::action::*;
pub use self::community::*;
pub use self::test::*;
use super::{Level, PolicyIndex};
use crate::{Span, Spanned};

/// The policies applied at one place, tried in order until one accepts or rejects.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Chain {
    /// Each with the line that applies it.
    pub policies: Vec<Spanned<PolicyIndex>>,
    pub otherwise: Otherwise,
}

/// What becomes of a route that no policy of a chain decides.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Otherwise {
    #[default]
    Accept,
    Reject,
    /// Accept it if it is a BGP route.
    AcceptBgp,
}

#[derive(Clone, Debug)]
pub struct Policy {
    /// As a message would name it: `route-map TO-ISP`, `prefix-list OWN`, `policy SEND`.
    pub title: String,
    pub span: Span,
    /// False for a name that is used but never defined. The rest then says what the vendor does
    /// with such a name, and `span` is a use.
    pub defined: bool,
    pub clauses: Vec<Clause>,
    /// The decision after the last clause. `None` goes on to the chain's next policy.
    pub otherwise: Option<Decision>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Decision {
    Accept,
    Reject,
}

/// When all of `tests` hold, `actions` change the route, and later tests see the changes.
#[derive(Clone, Debug, PartialEq)]
pub struct Clause {
    pub span: Span,
    pub tests: Vec<Test>,
    pub actions: Vec<Action>,
    pub then: Then,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Then {
    Decide(Decision),
    NextClause,
    /// Go on at the clause in this position, which is a later one. From here on, running off the
    /// policy's end accepts the route.
    Continue(usize),
    NextPolicy,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Protocol {
    Connected,
    Local,
    Static,
    Aggregate,
    Eigrp,
    Ospf,
    Isis,
    Rip,
    Bgp,
}

impl Protocol {
    pub fn name(self) -> &'static str {
        match self {
            Protocol::Connected => "connected",
            Protocol::Local => "local",
            Protocol::Static => "static",
            Protocol::Aggregate => "aggregate",
            Protocol::Ospf => "ospf",
            Protocol::Isis => "isis",
            Protocol::Eigrp => "eigrp",
            Protocol::Rip => "rip",
            Protocol::Bgp => "bgp",
        }
    }
}

/// How a protocol came by a route.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RouteKind {
    OspfIntraArea,
    OspfInterArea,
    OspfExternal(MetricType),
    OspfNssa(MetricType),
    IsisInternal(Level),
    IsisExternal(Level),
    /// In level 1, from level 2 (RFC 5302).
    IsisLeaked,
    EigrpInternal,
    EigrpExternal,
    Ebgp,
    Ibgp,
    /// Put into BGP on this device.
    BgpLocal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum MetricType {
    One,
    Two,
}

/// BGP's ORIGIN attribute, the most preferred first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Origin {
    #[default]
    Igp,
    Egp,
    Incomplete,
}

impl Origin {
    pub fn name(self) -> &'static str {
        match self {
            Origin::Igp => "igp",
            Origin::Egp => "egp",
            Origin::Incomplete => "incomplete",
        }
    }
}

/// The table's best routes, offered to another protocol. Of several, the first to accept a route
/// takes it.
#[derive(Clone, Debug)]
pub struct Redistribution {
    pub span: Span,
    /// Which routes are offered. The route's protocol and kind are those that it has in the table.
    pub offered: Test,
    /// Take only the routes of this process.
    pub process: Option<SourceProcess>,
    /// Changes made before `policy` runs, such as the default metric. A route starts with the
    /// metric and tag that it has in the table, and tests in `policy` see those two unchanged by
    /// this list.
    pub defaults: Vec<Action>,
    pub policy: Chain,
}

#[derive(Clone, Debug)]
pub struct SourceProcess {
    pub protocol: Protocol,
    pub name: String,
    /// The connected subnets that it runs on are taken too, and count as its internal routes.
    pub with_connected: bool,
}
