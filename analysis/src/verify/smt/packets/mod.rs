//! Assertions about packets, in every stable state.
//!
//! [`tables`] puts the slices of the prefixes that cover a destination together, and the tracer
//! turns their routes into a [`map`] for each of a flow's [`pieces`]. [`offences`] are the [`walks`]
//! through those that break the assertion.

mod goal;
mod lengths;
mod map;
mod offences;
mod pieces;
mod shelter;
mod tables;
mod trial;
mod walks;

use std::cell::RefCell;
use std::time::Instant;

use cfglint_parser::Span;
use itertools::Itertools;

use self::goal::{Lead, Mishap};
use self::lengths::{Effort, Lengths};
pub(crate) use self::shelter::is_sheltered;
pub(crate) use self::trial::Offence;
use super::exposure::open_lengths;
use super::{Abstraction, Ending, Obstacle, Outside, Search, World};
use crate::forwarding::HeaderSpace;
use crate::network::Budget;
use crate::verify::flow::Class;
use crate::verify::{Property, Query};

type Outcome<'n> = Ending<'n, Box<Offence<'n>>>;

/// One assertion, and what all its encodings share.
struct Packets<'p, 'n> {
    world: &'p World<'n>,
    span: Span,
    query: &'n Query,
    spaces: &'p [HeaderSpace; 2],
    deadline: Option<Instant>,
    /// For each flow: its classes, and the lengths of the announcements that could get in for it.
    classes: Vec<Vec<Class>>,
    open: Vec<Vec<u8>>,
}

/// The query, and the second flow of `disjoint`.
fn flows(query: &Query) -> impl Iterator<Item = &Query> {
    let other = if let Property::Disjoint(other) = &query.property { Some(&**other) } else { None };
    [query].into_iter().chain(other)
}

impl<'n> Search<'_, 'n> {
    /// For `query`, whose statement is at `span`. `spaces` has one for each family.
    pub fn packets(&self, span: Span, query: &'n Query, spaces: &[HeaderSpace; 2]) -> Outcome<'n> {
        let &Search { world, deadline, budget, .. } = self;
        let classes = flows(query).map(|own| Class::all(world.network, world.plan, own)).collect();
        let open = flows(query).map(|own| open_lengths(world, own.destination, deadline)).collect();
        let packets = Packets { world, span, query, spaces, deadline, classes, open };
        // Failures are tried last, whichever encoding would come to them first.
        let mut outcome = packets.settle(&Search { budget: Budget::default(), ..*self });
        let is_final =
            matches!(outcome, Ending::Found(..) | Ending::Undecided(Obstacle::Stopped(_), _));
        if budget.total() > 0 && !is_final {
            outcome = packets.settle(self);
        }
        match outcome {
            Ending::Found(offence, rung) => Ending::Found(packets.pared(offence), rung),
            outcome => outcome,
        }
    }
}

impl<'n> Packets<'_, 'n> {
    fn lengths(&self, effort: Effort) -> Vec<Lengths> {
        let plan = self.world.plan;
        let each = flows(self.query).zip(&self.open).map(|(flow, open)| {
            let own = plan.around(flow.destination).next().map(|id| plan.prefix(id).prefix_len());
            effort.lengths(flow.destination, own, open)
        });
        each.collect()
    }

    /// Tries ever fuller encodings, until one settles it.
    fn settle(&self, search: &Search<'_, 'n>) -> Outcome<'n> {
        let (all, mut spare, mut search) = (self.lengths(Effort::All), None, *search);
        let efforts = Effort::ALL.into_iter().map(|effort| (effort, self.lengths(effort)));
        for (effort, lengths) in efforts.dedup_by(|a, b| a.1 == b.1) {
            let is_partial = effort == Effort::Likely && lengths != all;
            match self.search(&search, &lengths, false) {
                Some(Ending::Found(offence, rung)) => {
                    let (offence, rung) = self.in_usual_order(&search, &lengths, (offence, rung));
                    let stage = &offence.stage;
                    let is_least = stage.faults.len() <= 1 && stage.announcements.len() <= 1;
                    if !is_partial || is_least && stage.order.0.is_empty() {
                        return Ending::Found(offence, rung);
                    }
                    spare = Some(Ending::Found(offence, rung));
                }
                Some(ending @ Ending::Undecided(Obstacle::Stopped(_), _)) => {
                    return spare.unwrap_or(ending);
                }
                Some(ending @ Ending::Proved(_)) if !is_partial => return spare.unwrap_or(ending),
                Some(ending) if lengths == all => return spare.unwrap_or(ending),
                // More lengths allow more states, so no lower rung can prove it then.
                Some(Ending::Proved(rung)) => search.first_rung = rung,
                Some(_) | None => {}
            }
        }
        spare.unwrap_or(Ending::Undecided(Obstacle::Inexact, Vec::new()))
    }

    /// `None` if it takes more lengths to tell.
    fn search(
        &self,
        search: &Search<'_, 'n>,
        lengths: &[Lengths],
        is_ageless: bool,
    ) -> Option<Outcome<'n>> {
        let measures = RefCell::default();
        let has_others =
            search.budget.total() > 0 || matches!(self.world.outside, Outside::Planned);
        let is_measured = has_others && matches!(self.query.property, Property::EqualLength);
        let goal = Mishap {
            packets: self,
            lengths,
            measures: is_measured.then_some(&measures),
            is_ageless,
        };
        loop {
            return Some(match search.run(&goal) {
                Ending::Found(Lead::Measured, _) => continue,
                Ending::Found(Lead::Guess, _) => return None,
                Ending::Found(Lead::Offence(offence), rung) => Ending::Found(offence, rung),
                Ending::Proved(rung) => Ending::Proved(rung),
                Ending::Undecided(obstacle, faults) => Ending::Undecided(obstacle, faults),
            });
        }
    }

    /// An announcement that wins outright is easier to reproduce than one that has to come first.
    fn in_usual_order(
        &self,
        search: &Search<'_, 'n>,
        lengths: &[Lengths],
        found: (Box<Offence<'n>>, Abstraction),
    ) -> (Box<Offence<'n>>, Abstraction) {
        let stage = &found.0.stage;
        if stage.order.0.is_empty() || stage.announcements.is_empty() {
            return found;
        }
        let search =
            Search { budget: Budget::of(&stage.faults), first_rung: Abstraction::Exact, ..*search };
        match self.search(&search, lengths, true) {
            Some(Ending::Found(plain, _)) if plain.stage.order.0.is_empty() => (plain, found.1),
            _ => found,
        }
    }
}
