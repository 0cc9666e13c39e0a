//! A set of routes, by what is known of each of their attributes.

use std::ops::RangeInclusive;

use cfglint_parser::model::{Community, Protocol};
use itertools::Itertools;

use super::digest::Id;
use super::histories::Past;
use crate::routing::{AsPath, Attributes};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Bounds {
    pub low: u32,
    pub high: u32,
}

impl Bounds {
    pub const ANY: Bounds = Bounds { low: 0, high: u32::MAX };

    pub fn exactly(value: u32) -> Bounds {
        Bounds { low: value, high: value }
    }

    pub fn range(self) -> RangeInclusive<u32> {
        self.low..=self.high
    }

    pub fn or(self, other: Bounds) -> Bounds {
        Bounds { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn plus(self, other: Bounds) -> Bounds {
        Bounds {
            low: self.low.saturating_add(other.low),
            high: self.high.saturating_add(other.high),
        }
    }
}

/// What is known of a set of communities. The lists are sorted.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Tags {
    pub sure: Vec<Community>,
    /// Whether it may have those that neither list has.
    pub is_open: bool,
    /// Those of which the opposite is so.
    pub exceptions: Vec<Community>,
}

impl Tags {
    pub const ANY: Tags = Tags { sure: Vec::new(), is_open: true, exceptions: Vec::new() };

    pub fn allows(&self, community: Community) -> bool {
        self.sure.binary_search(&community).is_ok()
            || self.is_open != self.exceptions.binary_search(&community).is_ok()
    }

    pub fn or(&self, other: &Tags) -> Tags {
        let sure = self.sure.iter().copied().filter(|own| other.sure.contains(own)).collect_vec();
        let is_open = self.is_open || other.is_open;
        let listed =
            [self, other].into_iter().flat_map(|own| own.sure.iter().chain(&own.exceptions));
        let is_exception = |&own: &Community| {
            !sure.contains(&own) && (self.allows(own) || other.allows(own)) != is_open
        };
        let exceptions = listed.copied().filter(is_exception).sorted().dedup().collect();
        Tags { sure, is_open, exceptions }
    }
}

/// How a path came to its speaker.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Way {
    /// From a neighbour, by one of the speaker's [gates](super::sessions::Speaker::gates): a bit for each.
    Gates(u32),
    /// It is the path of the speaker's [own state](super::origins::Own) in this position.
    Own(usize),
    Any,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Kind {
    pub way: Way,
    /// `None` for any.
    pub protocol: Option<Protocol>,
    pub distance: Bounds,
    pub weight: Bounds,
    pub local_preference: Bounds,
    pub has_metric: Option<bool>,
    pub metric: Bounds,
    pub origin: Bounds,
    pub tag: Bounds,
    pub tags: Tags,
    /// It is kept only where something reads paths.
    pub path: Option<AsPath>,
}

/// A kind of route, with what changes at every hop.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Sketch {
    pub kind: Id<Kind>,
    pub length: Bounds,
    pub past: Past,
}

impl Kind {
    pub const ANY: Kind = Kind {
        way: Way::Any,
        protocol: None,
        distance: Bounds::ANY,
        weight: Bounds::ANY,
        local_preference: Bounds::ANY,
        has_metric: None,
        metric: Bounds::ANY,
        origin: Bounds { low: 0, high: 2 },
        tag: Bounds::ANY,
        tags: Tags::ANY,
        path: None,
    };

    pub fn exactly(
        way: Way,
        protocol: Protocol,
        attributes: &Attributes,
        keeps_path: bool,
    ) -> Kind {
        Kind {
            way,
            protocol: Some(protocol),
            distance: Bounds::exactly(attributes.distance),
            weight: Bounds::exactly(attributes.weight),
            local_preference: Bounds::exactly(attributes.local_preference()),
            has_metric: Some(attributes.metric.is_some()),
            metric: Bounds::exactly(attributes.metric.unwrap_or(0)),
            origin: Bounds::exactly(attributes.origin as u32),
            tag: Bounds::exactly(attributes.tag),
            tags: Tags { sure: attributes.communities.to_vec(), ..Tags::default() },
            path: keeps_path.then(|| attributes.path.clone()),
        }
    }

    /// One that takes in both. A number that it did not yet take in may then be any, so that a route
    /// which gains a little on each turn round a cycle soon changes it no more.
    pub fn widened(&self, other: &Kind) -> Kind {
        let number = |of: fn(&Kind) -> Bounds| match of(self).or(of(other)) {
            both if both == of(self) => both,
            _ => of(&Kind::ANY),
        };
        Kind {
            way: match (self.way, other.way) {
                (Way::Gates(a), Way::Gates(b)) => Way::Gates(a | b),
                _ => Way::Any,
            },
            protocol: self.protocol.filter(|_| self.protocol == other.protocol),
            distance: number(|own| own.distance),
            weight: number(|own| own.weight),
            local_preference: number(|own| own.local_preference),
            has_metric: self.has_metric.filter(|_| self.has_metric == other.has_metric),
            metric: number(|own| own.metric),
            origin: number(|own| own.origin),
            tag: number(|own| own.tag),
            tags: self.tags.or(&other.tags),
            path: self.path.clone().filter(|_| self.path == other.path),
        }
    }

    /// The same without the well-known communities, unless it is sure to have them.
    pub fn tamed(&self) -> Kind {
        let known = [
            Community::GRACEFUL_SHUTDOWN,
            Community::NO_EXPORT,
            Community::NO_ADVERTISE,
            Community::NO_EXPORT_SUBCONFED,
        ];
        let mut tags = self.tags.clone();
        tags.exceptions.retain(|own| !known.contains(own));
        tags.exceptions.extend(known.iter().filter(|own| tags.is_open && !tags.sure.contains(own)));
        tags.exceptions.sort_unstable();
        Kind { tags, ..self.clone() }
    }

    /// Its gates, a bit for each.
    pub fn gates(&self) -> u32 {
        if let Way::Gates(gates) = self.way { gates } else { u32::MAX }
    }
}
