//! Routes that are used before they are defined, which is how the network's cycles are closed.

use std::net::Ipv4Addr;

use itertools::Itertools;

use super::Slice;
use crate::symbolic::{Attributes, Bool, Num, Subject};
use crate::verify::smt::route::{Reflection, Route, Trail};

impl Slice<'_> {
    /// Of its subject, only the next hop and the metric to it are late.
    pub(super) fn late(&self, present: Bool, subject: Subject) -> Route {
        let (symbols, any) = (self.symbols, || self.symbols.number(0..=u32::MAX));
        let subject =
            Subject { next_hop: symbols.addresses.late(), igp_metric: Some(any()), ..subject };
        let trail = Trail { depth: any(), ..self.unknown_trail() };
        let reflection = Reflection {
            is_reflected: symbols.flag(),
            originator: any(),
            clusters: symbols.paths.late(),
        };
        Route {
            reflection,
            ..Route::new(symbols, present, subject, Attributes::late(symbols), trail)
        }
    }

    /// No two guards may hold, and each holds only if its route is present.
    pub(super) fn tie(&self, late: &Route, cases: &[(Bool, &Route)]) {
        let symbols = self.symbols;
        let mut cases =
            cases.iter().copied().filter(|(_, own)| own.present != Bool::FALSE).collect_vec();
        for &(guard, own) in &cases {
            if symbols.bounds(own.trail.depth).1 > 0 {
                let fact = symbols.implies(guard, symbols.less(own.trail.depth, late.trail.depth));
                self.ranks.borrow_mut().push((guard, fact));
            }
        }
        // Without a case for its absence, the definitions round a cycle could contradict each other.
        let trail = self.trail(|_| Bool::FALSE);
        let subject = Subject {
            igp_metric: Some(symbols.constant(0)),
            ..Subject::new(symbols, cfglint_parser::model::Protocol::Bgp)
        };
        let mut absent =
            Route::new(symbols, Bool::FALSE, subject, Attributes::blank(symbols), trail);
        absent.reflection = Reflection::none(symbols, Ipv4Addr::UNSPECIFIED);
        cases.push((!symbols.or(cases.iter().map(|(guard, _)| *guard)), &absent));

        let each = || cases.iter().copied();
        let flag = |of: &dyn Fn(&Route) -> Bool| {
            symbols
                .define(of(late), symbols.bool_cases(each().map(|(guard, own)| (guard, of(own)))))
        };
        let number = |of: &dyn Fn(&Route) -> Option<Num>| {
            let values = symbols.grouped(each().filter_map(|(guard, own)| Some((guard, of(own)?))));
            for (late, (guard, value)) in of(late).into_iter().cartesian_product(values) {
                symbols.define_number(late, guard, value);
            }
        };
        late.attributes
            .define(symbols, &each().map(|(guard, own)| (guard, &own.attributes)).collect_vec());
        (0..late.trail.history.len()).for_each(|at| flag(&|own| own.trail.history[at]));
        flag(&|own| own.reflection.is_reflected);
        number(&|own| Some(own.reflection.originator));
        number(&|own| own.subject.igp_metric);
        let clusters =
            symbols.paths.cases(each().map(|(guard, own)| (guard, own.reflection.clusters)));
        symbols.paths.define(late.reflection.clusters, clusters);
        let next_hop =
            symbols.addresses.cases(each().map(|(guard, own)| (guard, own.subject.next_hop)));
        symbols.addresses.define(late.subject.next_hop, next_hop);
    }
}
