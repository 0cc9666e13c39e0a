//! What a policy can do to a route.

use std::net::IpAddr;
use std::ops::RangeInclusive;

use super::{Community, CommunityPattern, Decision, MetricType, Origin, Test};
use crate::Span;
use crate::model::EigrpMetric;

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    Set(Attribute, u32),
    /// Saturating.
    Add(Attribute, i64),
    /// Set the metric to a weighted sum of itself and the cost of getting to the route's next hop.
    /// The weights are in thousandths. Only on a BGP session does it take that cost.
    WeighMetric {
        own: u32,
        igp: u32,
        offset: i64,
    },
    SetOrigin(Origin),
    AddCommunities(Vec<Community>),
    /// Remove each community that fits one of the patterns.
    RemoveCommunities(Vec<CommunityPattern>),
    /// Put these in front of the AS path. On export, this device's AS then goes in front of them.
    Prepend(Vec<u32>),
    /// The same, but they stay in front of this device's AS too.
    PrependOutermost(Vec<u32>),
    /// Repeat the path's first AS this many more times.
    PrependFirst(u8),
    /// Put something else in the place of each AS of the path that is in one of the ranges.
    ReplaceAses(Vec<RangeInclusive<u32>>, Substitute),
    SetNextHop(NextHop),
    /// Make it an OSPF external route of this type.
    SetMetricType(MetricType),
    SetEigrpMetric(EigrpMetric),
    /// Replace the chain's [`Otherwise`](super::Otherwise), or in a subroutine the answer if it decides nothing.
    SetDefault(Decision),
    /// Only for a route that passes the test.
    When(Test, Vec<Action>),
    /// The line at this span makes a change that is not modelled.
    Unknown(Span),
}

/// RFC 6996, and the reserved 65535, which routers treat alike.
pub const PRIVATE_ASES: [RangeInclusive<u32>; 2] = [64_512..=65_535, 4_200_000_000..=4_294_967_294];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Substitute {
    OwnAs,
    As(u32),
    Nothing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Attribute {
    LocalPreference,
    /// BGP's MED, or any other protocol's metric.
    Metric,
    Tag,
    Weight,
    /// The administrative distance or route preference. Only a policy on the way into a table can
    /// change it.
    Distance,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NextHop {
    Address(IpAddr),
    /// This end of the session. On import, that makes the route unusable.
    Own,
    /// The neighbour on import, and this end on export.
    PeerAddress,
    Unchanged,
    Discard,
}
