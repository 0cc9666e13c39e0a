//! Puts assertions to the `smt` engine, and words its answers.

use std::time::Instant;

use cfglint_parser::Span;
use itertools::Itertools;

use super::conclusion::{Conclusion, doubtful, timed_out, unknown};
use super::routes::{Place, RouteQuery, Site};
use super::smt::{Abstraction, Breach, Ending, Obstacle, Offence, Search, Upset, Violation, World};
use super::{CheckOptions, Query, Verdict};
use crate::explain;
use crate::forwarding::HeaderSpace;
use crate::network::{Budget, Doubt, Fault, Network};
use crate::symbolic::Stopped;

/// How many more searches a statement is given, to list the other sessions that break it.
const MOST_FOR_OTHERS: usize = 24;

/// Of those others. JSON has them all.
const MOST_NAMED: usize = 12;

/// A conclusion, and the rung that it was reached on.
pub(super) type Solved = (Conclusion, Option<Abstraction>);

#[derive(Clone, Copy)]
pub(super) struct Solving<'w, 'n> {
    pub world: &'w World<'n>,
    pub options: CheckOptions,
    pub first_rung: Abstraction,
}

/// What is known of one device's share of a statement.
struct Share<'q, 'n> {
    query: &'q RouteQuery,
    /// Those that may still break it.
    open: Vec<Place>,
    first: Option<(Box<Violation<'n>>, Abstraction)>,
    others: Vec<Place>,
    /// There may be more of them.
    is_cut_short: bool,
    ending: Option<Solved>,
}

impl<'w, 'n> Solving<'w, 'n> {
    /// Its time starts now.
    pub fn search(&self, budget: Budget) -> Search<'w, 'n> {
        let deadline = Instant::now().checked_add(self.options.timeout);
        Search { world: self.world, budget, deadline, first_rung: self.first_rung }
    }

    /// `spaces` has one for each family.
    pub fn packets(&self, span: Span, query: &'n Query, spaces: &[HeaderSpace; 2]) -> Solved {
        match self.search(query.budget).packets(span, query, spaces) {
            Ending::Proved(rung) => ((Verdict::Proved, None), Some(rung)),
            Ending::Found(offence, rung) => (offence.conclusion(), Some(rung)),
            Ending::Undecided(obstacle, faults) => (self.undecided(span, obstacle, &faults), None),
        }
    }

    /// `queries` are one statement's, and differ only in their places. They are searched together.
    pub fn routes<'q>(&self, span: Span, queries: &[&'q RouteQuery]) -> Vec<Solved> {
        let share = |&query: &&'q RouteQuery| Share {
            query,
            open: query.places.clone(),
            first: None,
            others: Vec::new(),
            is_cut_short: false,
            ending: None,
        };
        let mut shares = queries.iter().map(share).collect_vec();
        self.settle(span, &mut shares);
        shares.into_iter().map(|share| share.conclude(self.world.network, span)).collect()
    }

    fn settle(&self, span: Span, shares: &mut [Share<'_, 'n>]) {
        let Some(query) = shares.first().map(|share| share.query) else { return };
        let mut spare = MOST_FOR_OTHERS;
        loop {
            let places = shares.iter().flat_map(|share| &share.open).copied().collect_vec();
            let breach = Breach { world: self.world, span, query, places: &places };
            let solved = match if places.is_empty() {
                Ending::Proved(self.first_rung)
            } else {
                self.search(query.budget).run(&breach)
            } {
                Ending::Found(violation, rung) => {
                    let Some(share) =
                        shares.iter_mut().find(|share| share.open.contains(&violation.place))
                    else {
                        return;
                    };
                    spare = spare.saturating_sub(share.first.is_some().into());
                    let also = breach.also_broken(&violation, &share.open);
                    share.record(violation, rung, also);
                    shares
                        .iter_mut()
                        .filter(|share| spare == 0 && share.first.is_some())
                        .for_each(Share::give_up);
                    continue;
                }
                Ending::Proved(rung) => ((Verdict::Proved, None), Some(rung)),
                Ending::Undecided(obstacle, faults) => {
                    let undecided = shares
                        .iter()
                        .filter(|share| share.first.is_none() && !share.open.is_empty())
                        .count();
                    let is_shared =
                        shares.iter().filter(|share| !share.open.is_empty()).count() > 1;
                    shares
                        .iter_mut()
                        .filter(|share| share.first.is_some())
                        .for_each(Share::give_up);
                    if is_shared && undecided > 0 && !matches!(obstacle, Obstacle::Stopped(_)) {
                        return shares.chunks_mut(1).for_each(|share| self.settle(span, share));
                    }
                    (self.undecided(span, obstacle, &faults), None)
                }
            };
            for share in shares {
                share.ending = Some(if share.open.is_empty() {
                    ((Verdict::Proved, None), Some(self.first_rung))
                } else {
                    solved.clone()
                });
            }
            return;
        }
    }

    pub fn undecided(&self, span: Span, obstacle: Obstacle, faults: &[Fault]) -> Conclusion {
        let network = self.world.network;
        let failing = explain::when_failing(network, faults);
        match obstacle {
            Obstacle::Upset(Upset::Doubt(doubt)) => doubtful(network, span, faults, doubt),
            Obstacle::Upset(Upset::Announced(line, example)) => {
                let sender = |peer| network.neighbor(peer).address;
                let what = example
                    .as_ref()
                    .map_or("an outside neighbour may send a route".into(), |own| {
                        format!("{} may send {}", sender(own.peer), own.prefix)
                    });
                unknown(
                    span,
                    format!("{what}, and so change a route that this rests on{failing}"),
                    |diagnostic| {
                        let help = "filter such routes, or rule them out with `assume`";
                        diagnostic
                            .with_label(line, "this depends on the routes to other prefixes")
                            .with_help(help)
                    },
                )
            }
            Obstacle::Inexact => {
                let reason = format!(
                    "no counterexample was found, but the `smt` engine knows too little of this design to rule one out{failing}"
                );
                unknown(span, reason, |diagnostic| {
                    diagnostic.with_help("see \"Limits\" in docs/smt.md")
                })
            }
            Obstacle::Stopped(Stopped::TimedOut) => timed_out(span, self.options),
            Obstacle::Stopped(Stopped::Failed) => {
                unknown(span, "the solver could not finish".into(), |it| it)
            }
        }
    }
}

impl Offence<'_> {
    pub(super) fn conclusion(self) -> Conclusion {
        (Verdict::Violated(Box::new(self.counterexample)), Some(self.diagnostic))
    }
}

impl<'n> Share<'_, 'n> {
    fn record(&mut self, violation: Box<Violation<'n>>, rung: Abstraction, also: Vec<Place>) {
        let is_session = matches!(violation.place, Place::Session(_));
        self.open.retain(|place| is_session && *place != violation.place && !also.contains(place));
        self.others.extend(also.into_iter().filter(|place| *place != violation.place));
        match self.first {
            Some(_) => self.others.push(violation.place),
            None => self.first = Some((violation, rung)),
        }
    }

    fn give_up(&mut self) {
        self.is_cut_short |= !std::mem::take(&mut self.open).is_empty();
    }

    fn conclude(mut self, network: &Network, span: Span) -> Solved {
        let Some((violation, rung)) = self.first else {
            return match (self.ending, self.query.range) {
                (Some(((Verdict::Proved, _), _)), Some(range)) => {
                    let doubt = Doubt::unmodelled(
                        range,
                        "what is sent to or by dynamic neighbours that no statement names",
                    );
                    let (verdict, diagnostic) = doubtful(network, span, &[], doubt);
                    let help =
                        "name each with an `announce` statement, and its address in the assertion";
                    ((verdict, diagnostic.map(|own| own.with_help(help))), None)
                }
                (Some(ending), _) => ending,
                (None, _) => ((Verdict::Unknown("it was not reached".into()), None), None),
            };
        };
        let Violation { mut counterexample, mut diagnostic, .. } = *violation;
        self.others.sort_unstable();
        let name = |place: &Place| match *place {
            Place::Session(peer) => explain::neighbor_title(network, peer),
            Place::Table(node) => network.name(node),
        };
        if let Some(first) = self.others.first() {
            let word = if matches!(first, Place::Session(_)) { "towards" } else { "on" };
            let names = explain::at_most(MOST_NAMED, self.others.iter().map(name));
            let more = if self.is_cut_short { ", and perhaps others" } else { "" };
            diagnostic.notes.push(format!("also broken {word}: {names}{more}"));
        }
        if let Some(route) = &mut counterexample.route {
            route.others = self.others.iter().map(|&place| Site::of(network, place)).collect();
        }
        ((Verdict::Violated(Box::new(counterexample)), Some(diagnostic)), Some(rung))
    }
}
