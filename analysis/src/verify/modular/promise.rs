//! An `interface` statement, with its names looked up.

use std::ops::RangeInclusive;

use cfglint_parser::Span;
use cfglint_parser::intent::{Comparison, Quantity};
use cfglint_parser::model::PrefixPattern;
use ipnet::IpNet;

use crate::ids::DeviceId;
use crate::verify::routes::Claim;

pub(crate) struct Interface {
    pub span: Span,
    /// Sorted.
    pub devices: Vec<DeviceId>,
    pub block: IpNet,
    pub lengths: RangeInclusive<u8>,
    /// What holds before `from`, if anything is said of that.
    pub before: Option<Pledge>,
    pub from: Time,
    pub after: Pledge,
}

#[derive(Clone, Copy)]
pub(crate) enum Time {
    Fixed(u32),
    /// The device's distance from the prefix's origin, plus this.
    Distance(u32),
}

/// A claim in which a path's length may be compared with its holder's distance from the origin.
pub(crate) enum Pledge {
    Claim(Claim),
    /// With what is added to the distance.
    Length(Comparison, u32),
    Not(Box<Pledge>),
    All(Vec<Pledge>),
    Any(Vec<Pledge>),
}

impl Pledge {
    pub(super) fn at(&self, distance: u32) -> Claim {
        let each = |parts: &[Pledge]| parts.iter().map(|part| part.at(distance)).collect();
        match self {
            Pledge::Claim(claim) => claim.clone(),
            Pledge::Length(how, more) => {
                Claim::compared(Quantity::PathLength, *how, distance.saturating_add(*more))
            }
            Pledge::Not(inner) => Claim::Not(Box::new(inner.at(distance))),
            Pledge::All(parts) => Claim::All(each(parts)),
            Pledge::Any(parts) => Claim::Any(each(parts)),
        }
    }

    pub(super) fn needs_distance(&self) -> bool {
        match self {
            Pledge::Claim(_) => false,
            Pledge::Length(..) => true,
            Pledge::Not(inner) => inner.needs_distance(),
            Pledge::All(parts) | Pledge::Any(parts) => parts.iter().any(Pledge::needs_distance),
        }
    }
}

impl Interface {
    pub(super) fn prefixes(&self) -> PrefixPattern {
        PrefixPattern::inside(self.block, self.lengths.clone())
    }

    /// It is about more than its block itself.
    pub fn is_range(&self) -> bool {
        *self.lengths.end() > self.block.prefix_len()
    }

    pub fn covers(&self, prefix: IpNet) -> bool {
        self.block.contains(&prefix) && self.lengths.contains(&prefix.prefix_len())
    }

    pub(super) fn pledges(&self) -> impl Iterator<Item = &Pledge> {
        self.before.iter().chain([&self.after])
    }

    pub(super) fn needs_distance(&self) -> bool {
        matches!(self.from, Time::Distance(_)) || self.pledges().any(Pledge::needs_distance)
    }

    /// The time from which `after` holds, at this distance. It is before the end of time, where a
    /// promise could rest on itself.
    pub(super) fn turning(&self, distance: u32) -> u32 {
        let time = match self.from {
            Time::Fixed(time) => time,
            Time::Distance(more) => distance.saturating_add(more),
        };
        time.min(super::induction::LAST - 1)
    }

    /// What holds at `time`, and whether that is `after`.
    pub(super) fn pledge(&self, time: u32, distance: u32) -> Option<(&Pledge, bool)> {
        match time >= self.turning(distance) {
            true => Some((&self.after, true)),
            false => self.before.as_ref().map(|before| (before, false)),
        }
    }
}
