//! A router's choice among its routes, as a formula.

use cfglint_parser::model::Protocol;
use itertools::Itertools;

use super::Drawn;
use super::pose::{Poser, Speech};
use crate::symbolic::{Attributes, Bool, Cases, Num, Subject};
use crate::verify::modular::origins::Own;
use crate::verify::modular::question::Heard;
use crate::verify::modular::sessions::Manner;
use crate::verify::smt::route::Route;

impl Poser<'_> {
    /// The best of the paths that arrive. Where the steps of the decision process that need no router id
    /// leave several, it may be any of them.
    pub fn best(
        &self,
        manner: &Manner,
        heard: &[Heard],
        speeches: &mut [Speech],
        premise: &mut Vec<Bool>,
    ) -> Route {
        let (symbols, channels) = (self.symbols, &self.destination.sessions.channels);
        let live = speeches.iter().positions(|own| own.route.present != Bool::FALSE).collect_vec();
        let choice = Cases::any(symbols, live.iter().copied());
        choice.iter().for_each(|(guard, &at)| {
            speeches[at].is_chosen = symbols.and([guard, speeches[at].route.present])
        });
        let best =
            self.one_of(choice.iter().map(|(guard, &at)| (guard, Some(&speeches[at].route))));
        let is_internal =
            |at: usize| manner.internal_gates >> channels[heard[at].channel.0].gate & 1 == 1;
        let is_ibgp =
            symbols.or(choice.iter().filter(|(_, at)| is_internal(**at)).map(|(guard, _)| guard));
        let (zero, one) = (symbols.constant(0), symbols.constant(1));
        let unless = |is_ignored: bool, number: Num| if is_ignored { zero } else { number };
        // A greater weight or local preference wins, so each path is given the other's.
        let rank = |own: &Attributes, other: &Attributes, is_last: Bool| {
            let missing = symbols.constant(if manner.missing_med_is_worst { u32::MAX } else { 0 });
            [
                unless(manner.has_table, own.distance),
                other.weight,
                other.local_preference,
                unless(manner.ignores_length, symbols.paths.length(own.path)),
                own.origin,
                unless(!manner.compares_meds, symbols.either(own.has_metric, own.metric, missing)),
                symbols.either(is_last, one, zero),
            ]
        };
        for &at in &live {
            let Route { present, attributes: rival, .. } = &speeches[at].route;
            let has_least_med =
                symbols.and([(!manner.has_odd_meds).into(), symbols.is(rival.metric, 0)]);
            let is_first = symbols.and([
                (!is_internal(at)).into(),
                symbols.or([manner.compares_meds.into(), has_least_med]),
            ]);
            let beats = symbols.precedes(
                &rank(rival, &best.attributes, !is_first),
                &rank(&best.attributes, rival, is_ibgp),
            );
            premise.push(symbols.implies(*present, symbols.and([best.present, !beats])));
        }
        best
    }

    /// The route in the table, of a router that is in one of these states and has this best path.
    pub fn table(
        &self,
        manner: &Manner,
        states: &[(usize, Own)],
        best: &Route,
        owns: &mut Vec<(Bool, Drawn)>,
        premise: &mut Vec<Bool>,
    ) -> Route {
        let (symbols, learned) = (self.symbols, &best.attributes);
        let is_usable =
            manner.unusable_distance.map_or(Bool::TRUE, |own| !symbols.is(learned.distance, own));
        let installed = Route { subject: Subject::new(symbols, Protocol::Bgp), ..best.clone() }
            .only_if(symbols, is_usable);
        let mut displaced = Vec::new();
        for (guard, &at) in Cases::any(symbols, 0..states.len()).iter() {
            let Own { table, offer, is_aggregate, may_refuse } = states[at].1;
            let Some(own) = table.map(|sketch| self.draw_sketch(sketch, None)) else {
                displaced.push(if may_refuse {
                    symbols.and([guard, symbols.flag()])
                } else {
                    guard
                });
                continue;
            };
            let is_displaced = match offer.map(|own| &self.kinds[own.kind]) {
                Some(path) if is_aggregate => {
                    let own = [path.weight.low, path.local_preference.low]
                        .map(|own| symbols.constant(own));
                    symbols.and([
                        best.present,
                        symbols.precedes(&own, &[learned.weight, learned.local_preference]),
                    ])
                }
                _ if is_aggregate => symbols.and([best.present, symbols.flag()]),
                // Its path in BGP's own table may have been there first, and beat the one that would displace it.
                path => symbols.and([
                    installed.present,
                    symbols.precedes(&installed.rank(symbols), &own.route.rank(symbols)),
                    if manner.has_table && path.is_some() { symbols.flag() } else { Bool::TRUE },
                ]),
            };
            premise.push(symbols.implies(guard, own.fits));
            displaced.push(symbols.and([guard, is_displaced]));
            owns.push((symbols.and([guard, !is_displaced]), own));
        }
        let own = owns.iter().map(|(guard, own)| (*guard, Some(&own.route)));
        self.one_of(own.chain([(symbols.or(displaced), Some(&installed))]))
    }
}
