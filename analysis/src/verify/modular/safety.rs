//! The safety condition: whether the routers' last promises imply an assertion about routes.
//!
//! Logical time is one order of arrival among many, and an assertion is about every stable state. So it is
//! proved only if the promises that it needs hold in each of those too.

use cfglint_parser::Span;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::destination::Promises;
use super::digest::{Sample, Shelf};
use super::induction::{LAST, Round, Trial};
use super::question::{Question, Subject, View};
use super::setting::{Obstacle, Target};
use crate::network::Network;
use crate::routing::bgp::Session;
use crate::verify::routes::{
    Claim, History, Place, Prefixes, RouteQuery, Wording, is_same_neighbor,
};

/// An assertion, in the words of interfaces.
pub(super) struct Goal<'g> {
    pub span: Span,
    pub query: &'g RouteQuery,
    /// Each claim, and where it must hold.
    pub parts: Vec<(Claim, &'g [Place])>,
}

pub(super) enum Shortfall {
    /// The promises allow a route that breaks it here.
    Weak(Place, Box<Question>),
    /// Those that it needs do not check.
    Unkept,
    /// They hold step by step, but perhaps not in another stable state.
    Unsettled,
}

/// A claim that implies that no route from another of `sessions` goes to this place.
fn no_transit(network: &Network, sessions: &[crate::ids::PeerId], place: Place) -> Claim {
    let is_other =
        |&from: &_| place.session().is_none_or(|to| !is_same_neighbor(network, from, to));
    let inside =
        sessions.iter().copied().filter(|&peer| !network.is_external(peer)).filter(is_other);
    let inside = inside.flat_map(|peer| network.far_devices(peer)).sorted().dedup().collect_vec();
    let has_outside = sessions
        .iter()
        .copied()
        .filter(|&peer| network.is_external(peer))
        .any(|peer| is_other(&peer));
    let ways = [
        (!inside.is_empty()).then_some(History::Through(inside)),
        has_outside.then_some(History::External),
    ];
    Claim::Not(Box::new(Claim::Any(ways.into_iter().flatten().map(Claim::History).collect())))
}

impl<'g> Goal<'g> {
    pub fn new(network: &Network, span: Span, query: &'g RouteQuery) -> Self {
        let sessions = query.claim.parts().into_iter().find_map(|part| match part {
            Claim::History(History::FromAnother(sessions)) => Some(sessions),
            _ => None,
        });
        let parts = match sessions {
            Some(sessions) => query
                .places
                .chunks(1)
                .map(|own| (no_transit(network, sessions, own[0]), own))
                .collect(),
            None => vec![(query.claim.clone(), &query.places[..])],
        };
        Goal { span, query, parts }
    }

    pub fn bears_on(&self, target: &Target) -> bool {
        match (self.query.prefixes, target) {
            (Prefixes::Any, _) => true,
            (Prefixes::Exactly(own), _) => target.prefix() == Some(own),
            (Prefixes::Within(own), Target::Prefix(prefix)) => own.contains(prefix),
            (Prefixes::Within(own), Target::Rest(block, _)) => own == *block,
        }
    }
}

impl Trial<'_> {
    /// The first place at which `goal` does not follow, with the question that says so.
    fn gap(
        &mut self,
        goal: &Goal,
        promises: &Promises,
        view: View,
    ) -> Result<Option<(Place, Question)>, Obstacle> {
        let (destination, mut round) =
            (self.destination, Round::new(self.destination, promises, view));
        let (mut questions, mut firsts) = (Shelf::default(), Vec::new());
        for (claim, places) in &goal.parts {
            let (term, mut seen) = (self.term(None, claim.clone()), FxHashSet::default());
            for &place in *places {
                let node = place.node(destination.network);
                let subject = match place {
                    Place::Table(_) => Some(self.stance(&mut round, node, LAST))
                        .filter(|own| seen.insert(own.position))
                        .map(Subject::Table),
                    Place::Session(peer) => {
                        destination.origins.stray(node)?;
                        // That line may be the one that makes the far end take this family.
                        if let Session::Up { remote: Some(far), .. } =
                            destination.setting.simulation.sessions.get(peer)
                            && let Some(doubt) = destination.network.gaps.on_session(far)
                        {
                            return Err(Obstacle::Doubt(doubt));
                        }

                        let outlet = destination.sessions.outlets[peer]
                            .map(|id| (id, &destination.sessions.channels[id]));
                        outlet
                            .and_then(|own| self.heard(&mut round, own, LAST, true))
                            .map(Subject::Export)
                    }
                };
                let Some(subject) = subject else { continue };
                questions.put(Question { node: Sample(node), subject, goals: vec![term], view });
                firsts.resize(questions.all.len(), place);
            }
        }
        let at = self.answers(&questions)?.iter().position(|failing| !failing.is_empty());
        Ok(at.map(|at| (firsts[at], questions.all.swap_remove(at).1)))
    }

    /// `kept` are the promises that check, and `is_whole` says that those are all.
    pub fn shortfall(
        &mut self,
        goal: &Goal,
        kept: &Promises,
        is_whole: bool,
    ) -> Result<Option<Shortfall>, Obstacle> {
        let destination = self.destination;
        // The longer prefixes of `no-hijack` need no interface if no router lets them in.
        let is_incidental = goal.query.wording == Wording::NoHijack
            && destination
                .target
                .prefix()
                .is_none_or(|own| goal.query.prefixes != Prefixes::Within(own));
        if is_incidental && self.gap(goal, kept, View::Known)?.is_none() {
            return Ok(None);
        }
        if let Some((place, question)) = self.gap(goal, kept, View::Promised)? {
            let wild = destination.origins.wild.get(&place.node(destination.network));
            let shortfall = if is_whole {
                Shortfall::Weak(place, Box::new(question))
            } else {
                Shortfall::Unkept
            };
            return wild.map_or(Ok(Some(shortfall)), |&obstacle| Err(obstacle));
        }
        if self.gap(goal, kept, View::Known)?.is_none() {
            return Ok(None);
        }
        let (mut settled, failures) = (kept.clone(), self.failures(kept, View::Settled)?);
        self.sift(&mut settled, View::Settled, failures)?;
        Ok(self.gap(goal, &settled, View::Promised)?.map(|_| Shortfall::Unsettled))
    }
}
