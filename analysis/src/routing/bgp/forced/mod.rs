//! Shows, where it can, that a prefix's BGP routes have no other stable state.
//!
//! A speaker's choice is forced if its best path is sure to be there, and beats each path that it
//! could be sent. What it sends on is then sure to be there too, which may force the next. With
//! additional paths, the same goes for each of a speaker's choices in turn.

#[cfg(test)]
mod tests;

use cfglint_parser::model::{Advertises, Family};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::decision::{Step, decide};
use super::{Path, Session};
use crate::ids::{NodeId, PeerId};
use crate::routing::{Arrival, Solver};

/// How many paths may be put to each session, on average. A mesh has far more than could be listed.
const EFFORT: usize = 50;

/// What to make of a tie that goes to the older path.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ties {
    /// It goes the usual way.
    Usual,
    /// It may go either way, as long as no other speaker could tell.
    Confined,
}

/// Which routes a node's interior protocols may take from its routing table.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Intake {
    Nothing,
    /// None from BGP.
    Others,
    Any,
}

type Paths = FxHashMap<NodeId, FxHashSet<Path>>;

/// What is known of one speaker's choices.
#[derive(Clone, Copy, PartialEq)]
enum Standing {
    Forced,
    /// This many are forced, and with `is_tied` all would be but for their age.
    Open {
        forced: usize,
        is_tied: bool,
    },
}

struct Proof<'s, 'a> {
    /// It has the one state that is known.
    solver: &'s mut Solver<'a>,
    /// The speakers that may have a choice, each with how many of its paths are forced.
    open: FxHashMap<NodeId, usize>,
    /// What those paths bring the neighbours.
    promised: Paths,
    intake: &'s dyn Fn(NodeId) -> Intake,
    steps_left: usize,
}

impl Solver<'_> {
    /// It takes other prefixes' routes as given.
    pub fn is_forced(&mut self, ties: Ties, intake: &dyn Fn(NodeId) -> Intake) -> bool {
        let network = self.network();
        let speakers = network.nodes().filter(|&node| network.vrf(node).bgp.is_some());
        let (open, promised) = (speakers.map(|node| (node, 0)).collect(), Paths::default());
        let steps_left =
            EFFORT * network.audiences.iter().map(|own| own.inside.len()).sum::<usize>();
        !self.reader.reads.contains(&self.id)
            && Proof { solver: self, open, promised, intake, steps_left }.run(ties).is_some()
    }
}

impl Proof<'_, '_> {
    fn run(&mut self, ties: Ties) -> Option<()> {
        while !self.open.is_empty() {
            let prospects = self.prospects()?;
            let all = self.open.keys().map(|&node| (node, self.standing(node, &prospects, ties)));
            let (mut is_stuck, mut are_tied) = (true, prospects.is_empty());
            for (node, standing) in all.collect_vec() {
                match standing {
                    Standing::Forced => _ = self.open.remove(&node),
                    Standing::Open { forced, .. } if forced > self.open[&node] => {
                        self.promise(node, forced)
                    }
                    Standing::Open { is_tied, .. } => {
                        are_tied &= is_tied;
                        continue;
                    }
                }
                is_stuck = false;
            }
            if is_stuck {
                return are_tied.then_some(());
            }
        }
        Some(())
    }

    fn family(&self) -> Family {
        Family::of(self.solver.prefix.addr())
    }

    /// In the known state, the best first.
    fn choices(&self, node: NodeId) -> &[Path] {
        let Some(bgp) = self.solver.known(node).map(|state| &state.bgp) else { return &[] };
        let best = || bgp.best().map_or(&[][..], std::slice::from_ref);
        if bgp.offer.paths.is_empty() { best() } else { &bgp.offer.paths }
    }

    /// It offers another protocol's route, which is active in the place of any path.
    fn has_stand_in(&self, node: NodeId) -> bool {
        let bgp = self.solver.network().vrf(node).bgp.as_ref();
        bgp.is_some_and(|own| own.advertises == Advertises::ActiveRoute)
            && self.solver.known(node).is_some_and(|state| state.best_without_bgp().is_some())
    }

    /// The paths that `node` has in the known state, each with whether it has it in any.
    fn held(&self, node: NodeId) -> impl Iterator<Item = (&Path, bool)> {
        let (solver, network) = (&*self.solver, self.solver.network());
        let is_sure = move |path: &Path| {
            let session = path.peer().map(|peer| solver.simulation().sessions.get(peer));
            let Some(Session::Up { remote: Some(far), .. }) = session else { return true };
            !self.open.contains_key(&network.peer_node(far))
                || self.promised.get(&node).is_some_and(|all| all.contains(path))
        };
        let paths = solver.known(node).into_iter().flat_map(|state| state.bgp.paths());
        paths.filter(|path| path.resolution.is_some()).map(move |path| (path, is_sure(path)))
    }

    /// The step at which `other` loses to `path`, if it does.
    fn margin(&self, node: NodeId, path: &Path, other: &Path) -> Option<Step> {
        let network = self.solver.network();
        decide(
            network,
            network.vrf(node).bgp.as_ref()?,
            self.family(),
            Arrival::Usual,
            &[path, other],
        )[1]
    }

    /// The sure paths that beat `path` whatever else there is. From the MED on, a third path could
    /// knock out the winner of the two.
    fn betters<'p>(&'p self, node: NodeId, path: &'p Path) -> impl Iterator<Item = &'p Path> {
        let beats = move |own| self.margin(node, own, path).is_some_and(|step| step < Step::Med);
        self.held(node).filter_map(move |(own, is_sure)| (is_sure && beats(own)).then_some(own))
    }

    /// The sessions that `node` may send `path` on. `None` if it makes no difference to have it.
    fn outlets(&self, node: NodeId, path: &Path) -> Option<Vec<PeerId>> {
        let (audience, family) = (&self.solver.network().audiences[node], self.family() as usize);
        let forced = self.open.get(&node).map(|&count| &self.choices(node)[..count]);
        let is_alike = |own: &Path| own.next_hop == path.next_hop;
        let (mut may_be_best, mut may_follow) = (true, audience.most_paths[family] > 1);
        for better in self.betters(node, path).filter(|_| !audience.wants_external[family]) {
            (may_be_best, may_follow) = (false, may_follow && !is_alike(better));
        }
        let takes_it = |peer: &PeerId| {
            let (Some(forced), Ok(own)) = (forced, self.solver.settings(*peer)) else {
                return false;
            };
            let has_room = usize::from(own.paths_sent) > forced.len().max(1);
            may_be_best && (forced.is_empty() || own.advertise_external)
                || may_follow && has_room && !forced.iter().any(is_alike)
        };
        let outlets = audience.inside.iter().copied().filter(takes_it);
        (may_be_best || may_follow).then(|| outlets.collect())
    }

    /// To hold `path` could change more on `node` than its choices.
    fn has_side_effect(&mut self, node: NodeId, path: &Path) -> bool {
        let (network, solver) = (self.solver.network(), &mut *self.solver);
        let leaks = |to| solver.bgp_leak(node, to).is_some_and(|way| way.is_open());
        if !network.leaks_to(node).is_empty() || network.siblings(node).any(leaks) {
            return true;
        } else if !path.is_learned() {
            return false;
        }
        let intake = (self.intake)(node);
        let other = solver.known(node).and_then(|state| state.best_without_bgp()).cloned();
        let Some((other, bgp)) = other.zip(network.vrf(node).bgp.as_ref()) else {
            return intake == Intake::Any;
        };
        let may_displace = path.attributes.distance <= other.attributes.distance
            || solver.bgp_family(bgp).table_map.is_some();
        let is_told = |&peer: &_| solver.settings(peer).is_ok_and(|own| own.advertise_inactive);
        let is_shown = network.audiences[node].inside.iter().any(is_told);
        let is_taken = intake != Intake::Nothing;
        let mut is_used =
            || is_taken || solver.originate(node, bgp, &other).iter().any(Result::is_ok);
        is_shown || may_displace && is_used()
    }

    /// What the far end of `peer` holds if `paths` are on offer.
    fn delivered(&mut self, peer: PeerId, paths: &[Path]) -> Vec<(NodeId, Path)> {
        let Some((far, updates)) = self.solver.updates(peer, paths) else { return Vec::new() };
        let node = self.solver.network().peer_node(far);
        let paths = updates.into_iter().flat_map(|update| self.solver.import(far, update));
        paths.filter(|path| path.resolution.is_some()).map(|path| (node, path)).collect()
    }

    /// Notes that the first `count` choices of `node` are forced.
    fn promise(&mut self, node: NodeId, count: usize) {
        self.open.insert(node, count);
        let offer = self.solver.known(node).into_iter().flat_map(|state| &state.bgp.offer.paths);
        let paths = offer.take(count).cloned().collect_vec();
        for &peer in &self.solver.network().audiences[node].inside {
            for (far, path) in self.delivered(peer, &paths) {
                self.promised.entry(far).or_default().insert(path);
            }
        }
    }

    /// The paths that each speaker could hold besides those that it is sure to, if the open ones
    /// choose freely. `None` if that cannot be followed.
    fn prospects(&mut self) -> Option<Paths> {
        let (mut prospects, mut arrivals) = (Paths::default(), Vec::new());
        for node in self.solver.network().nodes() {
            arrivals.extend(self.held(node).map(|(path, is_sure)| (node, path.clone(), is_sure)));
        }
        while let Some((node, path, is_sure)) = arrivals.pop() {
            if self.has_side_effect(node, &path) {
                return None;
            }
            let Some(outlets) = self.outlets(node, &path) else { continue };
            let is_new = is_sure || prospects.entry(node).or_default().insert(path.clone());
            if is_new && !self.has_stand_in(node) {
                self.steps_left = self.steps_left.checked_sub(outlets.len())?;
                for peer in outlets {
                    let each = self.delivered(peer, std::slice::from_ref(&path)).into_iter();
                    arrivals.extend(each.map(|(far, path)| (far, path, false)));
                }
            }
        }
        Some(prospects)
    }

    fn standing(&self, node: NodeId, prospects: &Paths, ties: Ties) -> Standing {
        let (audience, family) = (&self.solver.network().audiences[node], self.family() as usize);
        let open = |forced, is_tied| Standing::Open { forced, is_tied };
        if self.has_stand_in(node) {
            return Standing::Forced;
        } else if audience.wants_external[family] && prospects.contains_key(&node) {
            return open(0, false);
        }
        let sure =
            self.held(node).filter_map(|(path, is_sure)| is_sure.then_some(path)).collect_vec();
        let others = prospects.get(&node).into_iter().flatten();
        let mut rivals = sure.iter().copied().chain(others).collect_vec();
        let (choices, mut tied_from) = (self.choices(node), None);
        for (at, choice) in choices.iter().enumerate() {
            rivals.retain(|&path| path != choice);
            let margins: Option<Vec<_>> =
                rivals.iter().map(|path| self.margin(node, choice, path)).collect();
            let Some(margins) = margins.filter(|_| sure.contains(&choice)) else {
                return open(tied_from.unwrap_or(at), false);
            };
            if ties == Ties::Confined && margins.contains(&Step::Age) {
                tied_from.get_or_insert(at);
            }
            rivals.retain(|path| path.next_hop != choice.next_hop);
        }
        let has_room = choices.len() < audience.most_paths[family].max(1);
        match (has_room && !rivals.is_empty(), tied_from) {
            (false, None) => Standing::Forced,
            (may_grow, _) => open(tied_from.unwrap_or(choices.len()), !may_grow),
        }
    }
}
