//! A packet that breaks an assertion, as a goal.

use std::cell::RefCell;
use std::collections::BTreeMap;

use itertools::Itertools;

use super::lengths::{Lengths, usual_length};
use super::offences::Offences;
use super::pieces::Stream;
use super::tables::Tables;
use super::trial::{Measures, Offence};
use super::{Packets, flows};
use crate::ids::PrefixId;
use crate::symbolic::{Bool, Model};
use crate::verify::routes::Stage;
use crate::verify::smt::{Goal, Ground, Posed, Trial};
use crate::verify::{Property, Query};

pub(super) struct Mishap<'m, 'n> {
    pub packets: &'m Packets<'m, 'n>,
    /// For each flow.
    pub lengths: &'m [Lengths],
    /// For `equal-length`, if other states and scenarios must match each other too.
    pub measures: Option<&'m RefCell<Measures<'n>>>,
    /// Ties are broken as they are in the usual order of arrival.
    pub is_ageless: bool,
}

pub(super) enum Lead<'n> {
    Offence(Box<Offence<'n>>),
    /// The bad state has a route of a length that is not encoded.
    Guess,
    /// There are more measures now, so the question is another.
    Measured,
}

pub(super) struct Marks {
    /// It is broken on a way that the encoding knows.
    is_plain: Bool,
    is_guessed: Bool,
}

impl Mishap<'_, '_> {
    /// Two packets differ in their numbers of hops, or one is not as it was measured.
    fn unequal(&self, ground: &Ground, flows: &[Offences]) -> Bool {
        let (symbols, mut all) = (ground.symbols, BTreeMap::<_, Vec<Bool>>::new());
        for (&key, terms) in flows.iter().flat_map(|flow| &flow.lengths) {
            all.entry(key).or_default().extend(terms);
        }
        let groups = all.into_iter().chunk_by(|((group, _), _)| *group);
        symbols.or(groups.into_iter().map(|(group, all)| {
            let all = all.map(|((_, hops), terms)| (hops, symbols.or(terms)));
            let Some(measures) = self.measures else {
                return !symbols.at_most_of(1, all.map(|(_, is_so)| is_so));
            };
            let known = measures.borrow().get(&group).map(|(_, length)| length.hops);
            symbols.or(all.filter(|(hops, _)| Some(*hops) != known).map(|(_, is_so)| is_so))
        }))
    }
}

impl<'n> Goal<'n> for Mishap<'_, 'n> {
    type Marks = Marks;
    type Found = Lead<'n>;

    fn prefixes(&self) -> Vec<PrefixId> {
        self.packets.query.prefixes(self.packets.world.plan)
    }

    fn pose<'a>(&self, ground: &'a Ground<'a>) -> Option<Posed<'a, Marks>> {
        let (symbols, network) = (ground.symbols, ground.network);
        let Packets { query, spaces, classes, .. } = self.packets;
        // An interior protocol's next hops are known only once it is known what has failed.
        let has_interior = network.nodes().any(|node| network.processes_of(node).next().is_some());
        if ground.has_unknown_failures() && has_interior {
            return None;
        }
        let stream = |at: usize, own: &'n Query| {
            let space = &spaces[own.family() as usize];
            Stream::new(ground, own, space, (&classes[at], &self.lengths[at]))
        };
        let mut streams = flows(query).enumerate().map(|(at, own)| stream(at, own)).collect_vec();
        let is_paired = matches!(query.property, Property::EqualLength) && self.measures.is_none();
        if is_paired && !streams[0].address.is_empty() {
            streams.push(stream(0, query));
        }
        let mut tables = Tables::new(ground, self.is_ageless);
        let offences = streams.iter().map(|stream| {
            let mut all = Offences::default();
            stream.each_piece(&mut tables, |lookups, own| all.add(ground, query, lookups, &own));
            all
        });
        let offences = offences.collect_vec();
        let any = |terms: &Vec<Bool>| symbols.or(terms.iter().copied());
        let is_plain = match (&query.property, &offences[..]) {
            (Property::EqualLength, all) => self.unequal(ground, all),
            (Property::Disjoint(_), [first, second]) => {
                symbols.or(first.links.iter().filter_map(|(link, own)| {
                    Some(symbols.and([any(own), any(second.links.get(link)?)]))
                }))
            }
            (_, all) => symbols.or(all.iter().map(|own| any(&own.breaches))),
        };
        let agreement = match &streams[..] {
            [a, b] if !a.address.is_empty() && a.address.len() == b.address.len() => {
                tables.agreement(query.family(), [&a.address, &b.address], a.lengths)
            }
            _ => Bool::TRUE,
        };
        let is_bad = symbols.or(offences.iter().map(|own| any(&own.doubts)).chain([is_plain]));
        let is_guessed = any(&tables.guesses);
        let lengths = tables.wishes(usual_length(query.destination));
        let typical = streams.iter().map(|stream| stream.is_typical(ground));
        Some(Posed {
            bad: symbols.and([is_bad, agreement]),
            wishes: [is_plain, !is_guessed].into_iter().chain(lengths).chain(typical).collect(),
            slices: tables.into_slices(),
            marks: Marks { is_plain, is_guessed },
        })
    }

    fn replay(&self, posed: &Posed<Marks>, model: &Model, stage: &Stage<'n>) -> Trial<Lead<'n>> {
        match self.packets.put_to_test(stage, self.measures) {
            Trial::Harmless if model.holds(posed.marks.is_guessed) => Trial::Found(Lead::Guess),
            Trial::Doubtful(_) if model.holds(posed.marks.is_guessed) => Trial::Found(Lead::Guess),
            trial => trial,
        }
    }

    fn elsewhere(&self, _: &Ground, posed: &Posed<Marks>, model: &Model) -> Bool {
        Some(posed.marks.is_plain).filter(|&own| !model.holds(own)).unwrap_or(Bool::FALSE)
    }
}
