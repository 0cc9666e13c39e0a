//! Short cuts for a network with many external neighbours, whose whole formula is slow to solve.

use itertools::Itertools;

use super::routes::Breach;
use super::search::{Attempt, Ending, Goal, Manner, Obstacle, Search};
use super::{Abstraction, Upset, Violation};
use crate::ids::PeerId;
use crate::symbolic::{Answer, Solver};
use crate::verify::routes::Place;

/// More external neighbours than this are a crowd. So many are heard at a time.
const FEW: usize = 16;

/// How many such groups of the asserting routers' own neighbours are heard.
const MOST_GROUPS: usize = 3;

/// Sifting ends after so many suspects that no such group shows to be at fault.
const MOST_MISSES: usize = 3;

impl<'n> Search<'_, 'n> {
    fn crowd(&self) -> Option<Vec<PeerId>> {
        let network = self.world.network;
        let all = network.peers().filter(|&peer| network.is_external(peer)).collect_vec();
        (all.len() > FEW).then_some(all)
    }

    /// The places that could break the claim if their routers could have any route at all. Those
    /// that a few senders break it at go to `found`, which returns all that this settles.
    pub fn sift(
        &self,
        breach: &Breach<'_, 'n>,
        mut found: impl FnMut(&Violation<'n>, Abstraction) -> Vec<Place>,
    ) -> Vec<Place> {
        let are_sessions = breach.places.iter().all(|place| place.session().is_some());
        let Some(crowd) = self.crowd().filter(|_| are_sessions && self.budget.total() == 0) else {
            return breach.places.to_vec();
        };
        let sifted = Attempt::new(self, Manner::Hasty).on_ground(breach, &[], None, |ground| {
            let symbols = ground.symbols;
            let mut open = breach.pose(ground).filter(|_| ground.baseline.unrest.is_none())?.marks;
            let (mut solver, mut suspects) =
                (Solver::new(symbols, &ground.network.cancel, self.deadline), Vec::new());
            let mut misses = 0;
            while misses < MOST_MISSES {
                // No counterexample is shown where a line that is not modelled has a say, so those
                // places come last.
                let any = |has_gap| {
                    let own = open.iter().filter(|(_, place, _)| breach.has_gap(*place) == has_gap);
                    symbols.or(own.map(|(.., fails)| *fails))
                };
                let mut answers =
                    [false, true].map(any).into_iter().map(|any| solver.check(&[any]));
                let model = match answers.find(|answer| !matches!(answer, Ok(Answer::Impossible))) {
                    Some(Ok(Answer::Possible(model))) => model,
                    Some(_) => break,
                    None => return Some(suspects),
                };
                let broken = open.iter().filter(|(.., fails)| model.holds(*fails));
                let places = broken.map(|(_, place, _)| *place).unique().collect_vec();
                let settled = match self.hear(&Breach { places: &places, ..*breach }, &crowd, false)
                {
                    Some(Ending::Found(violation, rung)) => found(&violation, rung),
                    _ => {
                        misses += 1;
                        places
                    }
                };
                open.retain(|(_, place, _)| !settled.contains(place));
                suspects.extend(settled);
            }
            suspects.extend(open.iter().map(|(_, place, _)| *place));
            Some(suspects)
        });
        sifted.unwrap_or_else(|| breach.places.to_vec())
    }

    /// A violation that needs no failure, and only a few of the `crowd`. Or else the end of the time.
    fn hear(
        &self,
        breach: &Breach<'_, 'n>,
        crowd: &[PeerId],
        looks_afar: bool,
    ) -> Option<Ending<'n, Box<Violation<'n>>>> {
        let (network, intact) =
            (self.world.network, Search { budget: Default::default(), ..*self });
        let nodes =
            breach.places.iter().map(|place| place.node(network)).sorted().dedup().collect_vec();
        let (near, far): (Vec<_>, Vec<_>) =
            crowd.iter().partition(|&&peer| nodes.binary_search(&network.peer_node(peer)).is_ok());
        let inside = network.peers().filter(|&peer| !network.is_external(peer)).collect_vec();
        let afar = self
            .groups(far)
            .into_iter()
            .take(looks_afar.into())
            .map(|group| [group, inside.clone()].concat());
        let groups = self.groups(near).into_iter().take(MOST_GROUPS).chain(afar);
        let mut endings = groups.map(|mut group| {
            group.sort_unstable();
            Attempt::new(&intact, Manner::Hearing(&group)).run(breach)
        });
        endings.find(|ending| {
            matches!(ending, Ending::Found(..) | Ending::Undecided(Obstacle::Stopped(_), _))
        })
    }

    /// As [`Search::run`]. If it `is_brief`, it does not take on a crowd.
    pub fn run_on_routes(
        &self,
        breach: &Breach<'_, 'n>,
        is_brief: bool,
    ) -> Ending<'n, Box<Violation<'n>>> {
        let Some(crowd) = self.crowd() else { return self.run(breach) };
        if is_brief {
            return Ending::Undecided(Obstacle::Inexact, Vec::new());
        }
        self.hear(breach, &crowd, true).unwrap_or_else(|| {
            match Attempt::new(self, Manner::Hasty).run(breach) {
                Ending::Undecided(Obstacle::Upset(Upset::Announced(..)), _) => self.run(breach),
                ending => ending,
            }
        })
    }

    /// One of each kind of neighbour comes first.
    fn groups(&self, peers: Vec<PeerId>) -> Vec<Vec<PeerId>> {
        let network = self.world.network;
        let kinds = peers.into_iter().into_group_map_by(|&peer| {
            let neighbor = network.neighbor(peer);
            (
                network.vrf(network.peer_node(peer)).name.as_str(),
                neighbor.group.as_deref(),
                neighbor.address.is_ipv4(),
            )
        });
        let turns = kinds.into_values().flat_map(|peers| {
            let commonness = std::cmp::Reverse(peers.len());
            peers.into_iter().enumerate().map(move |(turn, peer)| (turn, commonness, peer))
        });
        turns.sorted().map(|(.., peer)| peer).collect_vec().chunks(FEW).map(<[_]>::to_vec).collect()
    }
}
