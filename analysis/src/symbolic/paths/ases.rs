//! Sets of AS numbers.

use std::ops::RangeInclusive;
use std::rc::Rc;

/// Its ranges ascend, with a gap between each two.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Ases(Rc<[RangeInclusive<u32>]>);

impl Ases {
    pub fn new(ranges: impl IntoIterator<Item = RangeInclusive<u32>>) -> Ases {
        let mut ranges: Vec<_> = ranges.into_iter().filter(|range| !range.is_empty()).collect();
        ranges.sort_by_key(|range| *range.start());
        ranges.dedup_by(|next, last| {
            let touches = *next.start() <= last.end().saturating_add(1);
            if touches {
                *last = *last.start()..=*last.end().max(next.end());
            }
            touches
        });
        Ases(ranges.into())
    }

    pub fn one(asn: u32) -> Ases {
        Ases([asn..=asn].into())
    }

    pub fn ranges(&self) -> &[RangeInclusive<u32>] {
        &self.0
    }

    pub fn only(&self) -> Option<u32> {
        match &*self.0 {
            [range] if range.start() == range.end() => Some(*range.start()),
            _ => None,
        }
    }

    pub fn contains(&self, asn: u32) -> bool {
        self.0.iter().any(|range| range.contains(&asn))
    }

    pub fn others(&self) -> Ases {
        let (mut gaps, mut next) = (Vec::new(), Some(0));
        for range in self.ranges() {
            gaps.extend(next.zip(range.start().checked_sub(1)).map(|(low, high)| low..=high));
            next = range.end().checked_add(1);
        }
        Ases::new(gaps.into_iter().chain(next.map(|low| low..=u32::MAX)))
    }

    pub fn with(&self, more: &Ases) -> Ases {
        Ases::new(self.0.iter().chain(more.ranges()).cloned())
    }

    pub fn without(&self, unwanted: &Ases) -> Ases {
        self.others().with(unwanted).others()
    }
}
