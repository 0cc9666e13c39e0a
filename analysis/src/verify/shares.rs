//! One statement about routes, searched for all its devices at once and answered for each.

use cfglint_parser::Span;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Verdict;
use super::conclusion::doubtful;
use super::routes::{CALLERS, Place, RouteQuery, Site};
use super::smt::{Abstraction, Breach, Ending, Obstacle, Trial, Violation};
use super::solving::{Solved, Solving};
use crate::explain;
use crate::network::{Doubt, Network};

/// How many more searches a statement is given, to list the other sessions that break it.
const MOST_FOR_OTHERS: usize = 24;

/// Of those others. JSON has them all.
const MOST_NAMED: usize = 12;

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

fn open_places(shares: &[Share]) -> Vec<Place> {
    shares.iter().flat_map(|share| &share.open).copied().collect()
}

/// Gives a violation to each share that its announcements break, and returns those places.
fn share_out<'n>(
    shares: &mut [Share<'_, 'n>],
    breach: &Breach<'_, 'n>,
    violation: &Violation<'n>,
    rung: Abstraction,
) -> Vec<Place> {
    let mut places = breach.also_broken(violation, &open_places(shares));
    places.push(violation.place);
    shares.iter_mut().for_each(|share| share.record(breach, violation, rung, &places));
    places
}

impl<'n> Solving<'_, 'n> {
    /// `queries` are one statement's, and differ only in their places.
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
        let (Some(query), places) = (queries.first(), open_places(&shares)) else {
            return Vec::new();
        };
        let breach = Breach { world: self.world, span, query, places: &places };
        let found = |violation: &Violation<'n>, rung| {
            let mut settled = share_out(&mut shares, &breach, violation, rung);
            let broken =
                shares.iter().filter(|share| share.first.is_some()).flat_map(|share| &share.open);
            settled.extend(broken.filter(|&&place| breach.has_gap(place)));
            settled
        };
        let suspects: FxHashSet<Place> =
            self.search(query.budget).sift(&breach, found).into_iter().collect();
        shares.iter_mut().for_each(|share| share.open.retain(|place| suspects.contains(place)));
        self.settle(&breach, &mut shares);
        shares.into_iter().map(|share| share.conclude(self.world.network, span)).collect()
    }

    fn settle(&self, whole: &Breach<'_, 'n>, shares: &mut [Share<'_, 'n>]) {
        let proved = |rung| ((Verdict::Proved, None), Some(rung));
        let is_open = |share: &Share| share.first.is_none() && !share.open.is_empty();
        let mut spare = MOST_FOR_OTHERS;
        let solved = loop {
            for share in shares.iter_mut().filter(|share| share.first.is_some()) {
                share.is_cut_short |=
                    share.open.extract_if(.., |place| whole.has_gap(*place)).count() > 0;
            }
            let places = open_places(shares);
            if places.is_empty() {
                break proved(self.first_rung);
            }
            let (breach, is_brief) =
                (Breach { places: &places, ..*whole }, !shares.iter().any(is_open));
            let ending = self.search(whole.query.budget).run_on_routes(&breach, is_brief);
            let is_shared = shares.iter().filter(|share| !share.open.is_empty()).count() > 1;
            match &ending {
                Ending::Found(violation, rung) => {
                    let is_news = shares
                        .iter()
                        .any(|share| is_open(share) && share.open.contains(&violation.place));
                    spare = spare.saturating_sub((!is_news).into());
                    share_out(shares, &breach, violation, *rung);
                }
                Ending::Proved(rung) => break proved(*rung),
                Ending::Undecided(..) => spare = 0,
            }
            shares
                .iter_mut()
                .filter(|share| spare == 0 && share.first.is_some())
                .for_each(Share::give_up);
            let Ending::Undecided(obstacle, faults) = ending else { continue };
            if is_shared && !is_brief && !matches!(obstacle, Obstacle::Stopped(_)) {
                return shares.chunks_mut(1).for_each(|share| self.settle(whole, share));
            }
            break (self.undecided(whole.span, obstacle, &faults), None);
        };
        for share in shares {
            share.ending =
                Some(if share.open.is_empty() { proved(self.first_rung) } else { solved.clone() });
        }
    }
}

impl<'n> Share<'_, 'n> {
    /// The announcements of `violation` break the claim at `places`, which may be other shares' too.
    fn record(
        &mut self,
        breach: &Breach<'_, 'n>,
        violation: &Violation<'n>,
        rung: Abstraction,
        places: &[Place],
    ) {
        let mut own =
            self.open.iter().copied().filter(|place| places.contains(place)).collect_vec();
        let shown = match own.first().filter(|_| self.first.is_none()) {
            None => None,
            Some(_) if own.contains(&violation.place) => Some(Box::new(violation.clone())),
            Some(&place) => match breach.replay_at(place, violation.prefix, &violation.stage) {
                Trial::Found(found) => Some(found),
                Trial::Doubtful(_) | Trial::Harmless => return,
            },
        };
        // One router is enough to show of those that a table's claim fails on.
        self.open
            .retain(|place| own.is_empty() || place.session().is_some() && !own.contains(place));
        if let Some(shown) = shown {
            own.retain(|&place| place != shown.place);
            self.first = Some((shown, rung));
        }
        self.others.extend(own);
    }

    fn give_up(&mut self) {
        self.is_cut_short |= !std::mem::take(&mut self.open).is_empty();
    }

    fn conclude(mut self, network: &Network, span: Span) -> Solved {
        let Some((violation, rung)) = self.first else {
            return match (self.ending, self.query.unseen) {
                (Some(((Verdict::Proved, _), _)), Some(doubt)) => {
                    let (verdict, mut diagnostic) = doubtful(network, span, &[], doubt);
                    let help =
                        "name each with an `announce` statement, and its address in the assertion";
                    if doubt == Doubt::unmodelled(doubt.span, CALLERS) {
                        diagnostic = diagnostic.map(|own| own.with_help(help));
                    }
                    ((verdict, diagnostic), None)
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
