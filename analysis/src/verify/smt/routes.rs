//! Assertions about routes, as goals.

use cfglint_parser::Span;
use cfglint_parser::model::Family;
use ipnet::IpNet;
use itertools::Itertools;

use super::ground::Ground;
use super::search::{Goal, Posed, Trial};
use super::slice::Slice;
use super::world::{Outside, World};
use crate::diagnostic::Diagnostic;
use crate::ids::PrefixId;
use crate::routing::{Arrival, Plan, Scenario, Simulation};
use crate::symbolic::{Bool, Model, Prefix};
use crate::verify::Counterexample;
use crate::verify::routes::{
    Assumptions, Judgement, Place, Prefixes, Replayed, RouteQuery, Stage, replay, weigh,
};

/// Of the places at which one model breaks the claim.
const MOST_REPLAYS: usize = 3;

/// That `query`, whose statement is at `span`, is broken at one of `places`.
pub(crate) struct Breach<'q, 'n> {
    pub world: &'q World<'n>,
    pub span: Span,
    pub query: &'q RouteQuery,
    pub places: &'q [Place],
}

#[derive(Clone)]
pub(crate) struct Violation<'n> {
    pub place: Place,
    pub prefix: IpNet,
    pub stage: Stage<'n>,
    pub counterexample: Counterexample,
    pub diagnostic: Diagnostic,
}

impl<'n> Breach<'_, 'n> {
    pub fn replay_at(
        &self,
        place: Place,
        prefix: IpNet,
        stage: &Stage<'n>,
    ) -> Trial<Box<Violation<'n>>> {
        let none = Assumptions::default();
        let assumptions = if let Outside::Anything(own) = self.world.outside { own } else { &none };
        match replay(
            self.world.network,
            assumptions,
            (self.span, self.query),
            (place, prefix),
            stage,
        ) {
            Replayed::Violated(found) => {
                let (counterexample, diagnostic) = *found;
                Trial::Found(Box::new(Violation {
                    place,
                    prefix,
                    stage: stage.clone(),
                    counterexample,
                    diagnostic,
                }))
            }
            Replayed::Doubtful(doubt) => Trial::Doubtful(doubt),
            Replayed::Harmless => Trial::Harmless,
        }
    }

    /// Those of `places` that the same announcements break it at.
    pub fn also_broken(&self, violation: &Violation, places: &[Place]) -> Vec<Place> {
        let (network, Violation { stage, prefix, .. }) = (self.world.network, violation);
        if places.len() < 2 {
            return Vec::new();
        }
        let plan = Plan::new(network, stage.announcements.clone());
        let mut simulation = Simulation::new(
            network,
            &plan,
            Scenario::new(stage.faults.iter().copied(), Arrival::Usual),
        );
        simulation.solve(plan.id(*prefix));
        let is_broken = |&place: &Place| {
            matches!(weigh(&simulation, self.query, (place, *prefix)).0, Judgement::Fails(_))
        };
        places.iter().copied().filter(is_broken).collect()
    }

    /// A line that is not modelled could change the routes there.
    pub fn has_gap(&self, place: Place) -> bool {
        let (network, gaps) = (self.world.network, &self.world.network.gaps);
        let on_routes = |family| {
            gaps.on_routes(place.node(network), family, false).any(|(_, within)| within.is_none())
        };
        [Family::V4, Family::V6].into_iter().any(on_routes)
            || place.session().is_some_and(|peer| gaps.on_session(peer).is_some())
    }

    /// Those that some place could have a route of.
    fn families(&self) -> Vec<Family> {
        let network = self.world.network;
        let carries = |family, place: &Place| match *place {
            Place::Session(peer) => {
                network.neighbor(peer).family(family).is_some()
                    || network.gaps.on_session(peer).is_some()
            }
            Place::Table(_) => true,
        };
        [Family::V4, Family::V6]
            .into_iter()
            .filter(|&family| self.places.iter().any(|place| carries(family, place)))
            .collect()
    }
}

impl<'n> Goal<'n> for Breach<'_, 'n> {
    /// Each place in each slice, with the term that says that the claim fails there.
    type Marks = Vec<(usize, Place, Bool)>;
    type Found = Box<Violation<'n>>;

    fn prefixes(&self) -> Vec<PrefixId> {
        let plan = self.world.plan;
        match self.query.prefixes {
            Prefixes::Exactly(prefix) => Vec::from_iter(plan.id(prefix)),
            Prefixes::Within(block) => {
                plan.id(block).into_iter().chain(plan.inside(block)).collect()
            }
            Prefixes::Any => {
                let families = self.families();
                plan.all()
                    .filter(|&id| families.contains(&Family::of(plan.prefix(id).addr())))
                    .collect()
            }
        }
    }

    fn pose<'a>(&self, ground: &'a Ground<'a>) -> Option<Posed<'a, Self::Marks>> {
        let (symbols, claim) = (ground.symbols, &self.query.claim);
        let prefixes = match self.query.prefixes {
            Prefixes::Exactly(prefix) => vec![Prefix::exactly(symbols, prefix)],
            Prefixes::Within(block) => vec![Prefix::within(symbols, block)],
            Prefixes::Any => self
                .families()
                .into_iter()
                .map(|own| Prefix::within(symbols, own.everything()))
                .collect(),
        };
        let slices =
            prefixes.into_iter().map(|prefix| Slice::new(ground, prefix, &[claim])).collect_vec();
        let fails = |slice: &Slice, place| match place {
            Place::Table(node) => !slice.satisfies(node, None, &slice.route(node), claim),
            Place::Session(peer) => symbols.or(slice.exports(peer).iter().map(|route| {
                symbols.and([
                    route.present,
                    !slice.satisfies(ground.network.peer_node(peer), Some(peer), route, claim),
                ])
            })),
        };
        let each = slices.iter().enumerate().cartesian_product(self.places);
        let marks = each.map(|((at, slice), &place)| (at, place, fails(slice, place)));
        let marks = marks.filter(|(.., fails)| *fails != Bool::FALSE).collect_vec();
        let is_clear = symbols.or(marks
            .iter()
            .filter(|&&(_, place, _)| !self.has_gap(place))
            .map(|(.., fails)| *fails));
        let in_first =
            symbols.or(marks.iter().filter(|(at, ..)| *at == 0).map(|(.., fails)| *fails));
        Some(Posed {
            slices,
            bad: symbols.or(marks.iter().map(|(.., fails)| *fails)),
            wishes: vec![is_clear, in_first],
            marks,
        })
    }

    fn replay(
        &self,
        posed: &Posed<Self::Marks>,
        model: &Model,
        stage: &Stage<'n>,
    ) -> Trial<Self::Found> {
        let mut trial = Trial::Harmless;
        for &(at, place, _) in
            posed.marks.iter().filter(|(.., fails)| model.holds(*fails)).take(MOST_REPLAYS)
        {
            match (self.replay_at(place, posed.slices[at].prefix().value(model), stage), &trial) {
                (found @ Trial::Found(_), _) => return found,
                (doubtful, Trial::Harmless) => trial = doubtful,
                _ => {}
            }
        }
        trial
    }

    fn elsewhere(&self, ground: &Ground, posed: &Posed<Self::Marks>, model: &Model) -> Bool {
        ground.symbols.or(posed
            .marks
            .iter()
            .map(|(.., fails)| *fails)
            .filter(|&fails| !model.holds(fails)))
    }
}
