//! What the simulator makes of a route at one end of a session.

use std::net::{IpAddr, Ipv4Addr};

use cfglint_parser::Span;
use cfglint_parser::model::{Community, Direction, Then};
use itertools::Itertools;

use super::leeway::Leeway;
use super::sample::Sample;
use super::{Bench, Crossing, Finding};
use crate::diff::{NEW, OLD};
use crate::explain::{community_words, path_words};
use crate::ids::PeerId;
use crate::network::Doubt;
use crate::routing::bgp::{Down, Loss, Path, Update, own_next_hop};
use crate::routing::policy::Mark;
use crate::routing::{Announcement, Attributes, Solver};

/// Stands for the sender's own address, whichever that is in each version.
pub(super) const OWN_ADDRESS: IpAddr = IpAddr::V4(Ipv4Addr::UNSPECIFIED);

/// A route that has been taken in, or put on the wire.
pub(super) struct Passed {
    pub attributes: Attributes,
    /// `None` if its packets are discarded.
    pub next_hop: Option<IpAddr>,
    /// Its distance is the one that the session gives all routes.
    pub has_usual_distance: bool,
}

pub(super) struct Treatment {
    /// There is no loss to tell of where there is no session, or no route to send.
    pub result: Result<Passed, Option<Loss>>,
    pub marks: Vec<Mark>,
    /// The line that gives the sender a route of its own, or has the receiver ignore the prefix.
    pub origin: Option<Span>,
    pub doubt: Option<Doubt>,
}

impl Treatment {
    pub fn nothing(loss: Option<Loss>) -> Treatment {
        Treatment { result: Err(loss), marks: Vec::new(), origin: None, doubt: None }
    }

    fn new(
        solver: &mut Solver,
        peer: PeerId,
        step: impl FnOnce(&mut Solver) -> Result<Passed, Option<Loss>>,
    ) -> Treatment {
        let (network, (result, marks)) = (solver.network(), solver.marking(step));
        let doubt = solver.doubt_at(network.peer_node(peer)).or(network.gaps.on_session(peer));
        Treatment { result, marks, origin: None, doubt }
    }

    /// `path` is the one on offer, if any. A default route that is made up takes its place.
    pub fn sending(solver: &mut Solver, peer: PeerId, path: Option<&Path>) -> Treatment {
        Treatment::new(solver, peer, |solver| {
            let Update { attributes, next_hop, .. } = match solver.default_update(peer, OWN_ADDRESS)
            {
                Some(update) => update,
                None => solver.export(peer, OWN_ADDRESS, path.ok_or(None)?)?,
            };
            let is_own = next_hop == own_next_hop(solver.network(), peer, OWN_ADDRESS);
            let next_hop = Some(if is_own { OWN_ADDRESS } else { next_hop });
            Ok(Passed { attributes, next_hop, has_usual_distance: true })
        })
    }

    /// The lines that decide on the route, which sessions with one policy have in common.
    pub fn clauses(&self) -> Vec<Span> {
        let rejection = match self.result {
            Err(Some(Loss::Import(own) | Loss::Export(own))) => Some(own),
            _ => None,
        };
        let marked = self.marks.iter().filter_map(|mark| match mark {
            Mark::Clause { span, change, then, .. } => {
                (change[0] != change[1] || matches!(then, Then::Decide(_))).then_some(*span)
            }
            Mark::Entry { .. } | Mark::Accepted { .. } => None,
        });
        marked.chain(rejection.and_then(|own| own.clause)).collect()
    }
}

impl Bench<'_> {
    /// For a version in which the session carries no routes of the family.
    pub(super) fn unheard(&self, crossing: Crossing, side: usize) -> Treatment {
        Treatment::nothing(crossing.peers[side].map(|peer| {
            let shutdown = self.pair.networks[side].neighbor(peer).shutdown;
            shutdown.map_or(Loss::Family(peer), |line| Loss::SessionDown(Down::Shutdown(line)))
        }))
    }

    pub(super) fn treat(&self, crossing: Crossing, side: usize, sample: &Sample) -> Treatment {
        let Some((peer, settings)) = crossing.end(self.pair, side) else {
            return self.unheard(crossing, side);
        };
        let solver = &mut Solver::detached(&self.simulations[side], sample.prefix);
        if crossing.direction == Direction::Out {
            return Treatment::sending(
                solver,
                peer,
                sample.path(self.pair, side, crossing).as_ref(),
            );
        }
        if let Some(line) = solver.martian(crossing.nodes[side]) {
            return Treatment { origin: Some(line), ..Treatment::nothing(None) };
        }
        let plain = Announcement::plain(peer, sample.prefix, Vec::new()).update(solver.network());
        Treatment::new(solver, peer, |solver| {
            let update = Update { attributes: sample.attributes.clone(), ..plain };
            let Path { attributes, next_hop, .. } = solver.import(peer, update)?;
            let has_usual_distance = attributes.distance == settings.distance;
            Ok(Passed { attributes, next_hop, has_usual_distance })
        })
    }
}

impl Passed {
    pub fn next_hop_words(&self) -> String {
        match self.next_hop {
            Some(OWN_ADDRESS) => "self".into(),
            Some(address) => address.to_string(),
            None => "discard".into(),
        }
    }
}

impl Finding {
    pub fn differs(&self, leeway: &Leeway) -> bool {
        let is_withheld = |own: &Treatment| matches!(own.result, Err(Some(Loss::HoldsPeerAs)));
        let passes = self.treatments.each_ref().map(|own| own.result.is_ok());
        !(leeway.withholds.is_some() && self.treatments.iter().any(is_withheld))
            && (passes[OLD] != passes[NEW] || !self.changes(leeway).is_empty())
    }

    /// Each attribute that comes out differently, with the words for it: `with MED 5, not 10`.
    pub fn changes(&self, leeway: &Leeway) -> Vec<(&'static str, String)> {
        let [Ok(old), Ok(new)] = self.treatments.each_ref().map(|own| &own.result) else {
            return Vec::new();
        };
        let given = &self.sample.attributes.communities;
        let change = |name, of: &dyn Fn(&Passed) -> String| {
            let (old, new) = (of(old), of(new));
            (old != new).then(|| (name, format!("with {name} {new} instead of {old}")))
        };
        let number =
            |name, of: fn(&Attributes) -> u32| change(name, &|own| of(&own.attributes).to_string());
        let is_leaving =
            leeway.lowers_leaving.is_some() && given.contains(&Community::GRACEFUL_SHUTDOWN);
        let is_usual = leeway.is_rewritten && old.has_usual_distance && new.has_usual_distance;
        let meds = [old, new].map(|own| own.attributes.metric);
        let med = match meds {
            [None, Some(0)] | [Some(0), None] if !leeway.minds_missing_med => None,
            [None, Some(new)] => Some(("MED", format!("with MED {new} instead of none"))),
            [Some(old), None] => Some(("MED", format!("without MED {old}"))),
            _ => number("MED", |own| own.metric.unwrap_or(0)),
        };
        let is_passed_on = |community: &Community| {
            given.contains(community)
                && leeway.kinds().iter().any(|kind| kind.fits(*community) == Some(true))
        };
        let only_in = |a: &Passed, b: &Passed, with: &str| {
            let (own, others) = (a.attributes.communities.iter(), &b.attributes.communities);
            let own = own.filter(|own| !others.contains(own) && !is_passed_on(own));
            Some(("communities", format!("{with} {}", community_words(own.copied())?)))
        };
        let paths = [old, new].map(|own| path_words(&own.attributes.path));
        let all = [
            number("local preference", Attributes::local_preference).filter(|_| !is_leaving),
            number("weight", |own| own.weight),
            (paths[OLD] != paths[NEW]).then(|| {
                (
                    "path",
                    format!(
                        "with {} instead of {}",
                        paths[NEW],
                        paths[OLD].trim_start_matches("path ")
                    ),
                )
            }),
            change("origin", &|own| own.attributes.origin.name().into()),
            med,
            only_in(new, old, "with"),
            only_in(old, new, "without"),
            change("next hop", &Passed::next_hop_words),
            number("tag", |own| own.tag),
            number("distance", |own| own.distance).filter(|_| !is_usual),
        ];
        all.into_iter().flatten().collect_vec()
    }
}
