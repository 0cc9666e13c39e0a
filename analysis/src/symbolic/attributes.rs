//! What policies read and write, as terms. It is the twin of [`routing::Attributes`].

use cfglint_parser::model::{MetricType, NextHop, Origin};

use super::{Bool, Cases, Communities, Num, Path, Symbols};
use crate::routing;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Attributes {
    pub distance: Num,
    pub has_metric: Bool,
    /// It is 0 without one.
    pub metric: Num,
    pub tag: Num,
    pub weight: Num,
    pub has_local_preference: Bool,
    /// It is 100 without one.
    pub local_preference: Num,
    /// A position in [`Attributes::ORIGINS`].
    pub origin: Num,
    pub path: Path,
    pub communities: Communities,
    pub metric_type: Cases<Option<MetricType>>,
    pub next_hop: Cases<Option<NextHop>>,
}

impl Attributes {
    pub const ORIGINS: [Origin; 3] = [Origin::Igp, Origin::Egp, Origin::Incomplete];

    pub fn constant(symbols: &Symbols, known: &routing::Attributes) -> Attributes {
        Attributes {
            distance: symbols.constant(known.distance),
            has_metric: known.metric.is_some().into(),
            metric: symbols.constant(known.metric.unwrap_or(0)),
            tag: symbols.constant(known.tag),
            weight: symbols.constant(known.weight),
            has_local_preference: known.local_preference.is_some().into(),
            local_preference: symbols.constant(known.local_preference()),
            origin: symbols.constant(known.origin as u8),
            path: symbols.paths.constant(&known.path),
            communities: symbols.communities.constant(&known.communities),
            metric_type: known.metric_type.into(),
            next_hop: known.next_hop.into(),
        }
    }

    /// Those of a route that has none.
    pub fn blank(symbols: &Symbols) -> Attributes {
        Attributes::constant(symbols, &routing::Attributes::default())
    }

    /// With a new variable for each number.
    fn open(symbols: &Symbols, path: Path, communities: Communities) -> Attributes {
        let any = || symbols.number(0..=u32::MAX);
        Attributes {
            distance: any(),
            has_metric: symbols.flag(),
            metric: any(),
            tag: any(),
            weight: any(),
            has_local_preference: symbols.flag(),
            local_preference: any(),
            origin: symbols.number(0..=2),
            path,
            communities,
            metric_type: None.into(),
            next_hop: None.into(),
        }
    }

    /// Any at all, as after a line that is not modelled.
    pub fn arbitrary(symbols: &Symbols) -> Attributes {
        Attributes::open(symbols, symbols.paths.arbitrary(), symbols.communities.any())
    }

    /// To be given their values by [`Attributes::define`]. Neither `metric_type` nor `next_hop` is
    /// carried.
    pub fn late(symbols: &Symbols) -> Attributes {
        Attributes::open(symbols, symbols.paths.late(), symbols.communities.late())
    }

    /// Gives it this local preference, unless it has one.
    pub fn prefer_by_default(&mut self, symbols: &Symbols, default: u32) {
        let has_own = std::mem::replace(&mut self.has_local_preference, Bool::TRUE);
        self.local_preference =
            symbols.either(has_own, self.local_preference, symbols.constant(default));
    }

    fn numbers(&self) -> [Num; 6] {
        [self.distance, self.metric, self.tag, self.weight, self.local_preference, self.origin]
    }

    /// No two guards may hold at once.
    pub fn define(&self, symbols: &Symbols, cases: &[(Bool, &Attributes)]) {
        for (at, late) in self.numbers().into_iter().enumerate() {
            let values =
                symbols.grouped(cases.iter().map(|(guard, own)| (*guard, own.numbers()[at])));
            values.into_iter().for_each(|(guard, value)| symbols.define_number(late, guard, value));
        }
        // With no route, a value that depended on itself could have no solution.
        let blank = Attributes::blank(symbols);
        let cases =
            [cases, &[(!symbols.or(cases.iter().map(|(guard, _)| *guard)), &blank)]].concat();
        let flag = |of: fn(&Attributes) -> Bool| {
            symbols.define(
                of(self),
                symbols.bool_cases(cases.iter().map(|(guard, own)| (*guard, of(own)))),
            )
        };
        flag(|own| own.has_metric);
        flag(|own| own.has_local_preference);
        let Symbols { paths, communities, .. } = symbols;
        paths.define(self.path, paths.cases(cases.iter().map(|(guard, own)| (*guard, own.path))));
        let sets = cases.iter().map(|(guard, own)| (*guard, own.communities));
        communities.define(self.communities, communities.cases(sets));
    }

    /// No two guards may hold at once.
    pub fn cases(symbols: &Symbols, cases: &[(Bool, &Attributes)]) -> Attributes {
        let each = || cases.iter().copied();
        let flag = |of: fn(&Attributes) -> Bool| {
            symbols.bool_cases(each().map(|(guard, own)| (guard, of(own))))
        };
        let number = |of: fn(&Attributes) -> Num| {
            symbols.number_cases(each().map(|(guard, own)| (guard, of(own))))
        };
        Attributes {
            distance: number(|own| own.distance),
            has_metric: flag(|own| own.has_metric),
            metric: number(|own| own.metric),
            tag: number(|own| own.tag),
            weight: number(|own| own.weight),
            has_local_preference: flag(|own| own.has_local_preference),
            local_preference: number(|own| own.local_preference),
            origin: number(|own| own.origin),
            path: symbols.paths.cases(each().map(|(guard, own)| (guard, own.path))),
            communities: symbols
                .communities
                .cases(each().map(|(guard, own)| (guard, own.communities))),
            metric_type: Cases::merged(
                symbols,
                each().map(|(guard, own)| (guard, &own.metric_type)),
            ),
            next_hop: Cases::merged(symbols, each().map(|(guard, own)| (guard, &own.next_hop))),
        }
    }

    pub fn either(
        symbols: &Symbols,
        condition: Bool,
        then: &Attributes,
        otherwise: &Attributes,
    ) -> Attributes {
        match condition.constant() {
            Some(holds) => if holds { then } else { otherwise }.clone(),
            None => Attributes::cases(symbols, &[(condition, then), (!condition, otherwise)]),
        }
    }
}
