//! One BGP speaker's turn: choose a route, and what to offer the neighbours.

use cfglint_parser::model::{Advertises, Bgp, Family, Protocol};
use itertools::Itertools;

use super::advertise::Offer;
use super::decision::{Step, decide};
use super::{Path, Source, Uninstalled};
use crate::ids::NodeId;
use crate::routing::{First, Route, Solver};

/// What one speaker knows about one prefix.
#[derive(Default)]
pub(crate) struct State {
    /// From neighbours and the device's other VRFs, after import policy. Sorted by source.
    learned: Vec<Path>,
    /// From `network` and `redistribute`.
    originated: Vec<Path>,
    pub(in crate::routing) aggregate: Option<Path>,
    /// The step at which each of `paths` lost.
    lost: Vec<Option<Step>>,
    pub offer: Offer,
    /// What keeps the best path from being offered to the routing table.
    pub uninstalled: Option<Uninstalled>,
}

impl State {
    pub(super) fn paths(&self) -> impl Iterator<Item = &Path> {
        self.originated.iter().chain(&self.aggregate).chain(&self.learned)
    }

    /// Puts `paths` in the place of those from `source`, and returns whether that is a change.
    pub(in crate::routing) fn replace(&mut self, source: Source, paths: Vec<Path>) -> bool {
        let start = self.learned.partition_point(|path| path.source < source);
        let end = self.learned.partition_point(|path| path.source <= source);
        let is_new = self.learned[start..end] != paths;
        if is_new {
            self.learned.splice(start..end, paths);
        }
        is_new
    }

    /// Gives a tie that only age breaks to the path that came first.
    fn keep_oldest(&mut self, first: First) {
        let is_oldest =
            |(path, lost): (&Path, _)| lost == Some(Step::Age) && First::of(path.source) == first;
        let (oldest, best) =
            (self.contest().position(is_oldest), self.lost.iter().position(Option::is_none));
        if let Some((oldest, best)) = oldest.zip(best) {
            self.lost.swap(oldest, best);
        }
    }

    /// Each path, and the step at which it lost.
    pub fn contest(&self) -> impl Iterator<Item = (&Path, Option<Step>)> {
        self.paths().zip(self.lost.iter().copied())
    }

    pub fn best(&self) -> Option<&Path> {
        self.contest().find(|(_, lost)| lost.is_none()).map(|(path, _)| path)
    }
}

impl Solver<'_> {
    pub(in crate::routing) fn choose_with_bgp(&mut self, node: NodeId, bgp: &Bgp) -> Offer {
        // A path whose next hop is inside its own prefix resolves through this node's other routes.
        let mut learned = std::mem::take(&mut self.state(node).bgp.learned);
        for path in &mut learned {
            if let Some(peer) =
                path.peer().filter(|_| path.next_hop.is_some_and(|a| self.prefix.contains(&a)))
            {
                self.resolve(peer, path);
            }
        }
        self.state(node).bgp.learned = learned;

        let other = self.state(node).best_without_bgp().cloned();
        let own = other.as_ref().map(|route| self.own_paths(node, bgp, route)).unwrap_or_default();
        let has_table = bgp.advertises == Advertises::BgpTable;
        // Only the active route is put into BGP, where it may then beat the path that would have
        // displaced it. So the outcome depends on which was there first.
        let mut displaced = self.active(node).is_some_and(Route::is_from_bgp);
        for _ in 0..2 {
            let originated = if has_table && !displaced { own.clone() } else { Vec::new() };
            self.state(node).bgp.originated = originated;
            let learned = self.decide(node, bgp);
            let active = other.clone().into_iter().chain(learned).min_by_key(Route::rank);
            let was_displaced =
                std::mem::replace(&mut displaced, active.as_ref().is_some_and(Route::is_from_bgp));
            self.state(node).active = active;
            if was_displaced == displaced || own.is_empty() || !has_table {
                break;
            }
        }
        if let Some(other) = &other {
            let would_win = |path: &Path| path.attributes.distance < other.attributes.distance;
            if self.state(node).bgp.learned.iter().any(would_win) {
                self.race(node, other.span);
            }
        }
        let best = self.state(node).bgp.best().cloned();
        let best = best.filter(|_| self.withholds_inactive(node).is_none());
        match has_table || displaced {
            true => self.bgp_offer(node, bgp, best, None),
            false => self.bgp_offer(node, bgp, own.into_iter().next(), best),
        }
    }

    fn own_paths(&mut self, node: NodeId, bgp: &Bgp, route: &Route) -> Vec<Path> {
        let is_backup =
            |peer| self.settings(peer).is_ok_and(|s| s.distance < route.attributes.distance);
        let is_learned = route.process.is_some();
        let may_wait = !is_learned && self.network().peers_of(node).any(is_backup);
        let is_held_back = self.holding_back && may_wait && self.first(node).is_none();
        if is_held_back || self.is_delayed(node, Source::Table(route.protocol)) {
            return Vec::new();
        }
        let paths = self.originate(node, bgp, route).into_iter().flatten().collect_vec();
        // The neighbours may prefer these, and so never send the path that would displace them.
        if may_wait && !paths.is_empty() {
            self.race(node, route.span);
        }
        paths
    }

    /// Runs the decision process, and returns the route that BGP offers to the routing table.
    fn decide(&mut self, node: NodeId, bgp: &Bgp) -> Option<Route> {
        let (network, arrival) = (self.network(), self.arrival);
        let family = Family::of(self.prefix.addr());
        let first = self.first(node);
        let state = &mut self.state(node).bgp;
        state.uninstalled = None;
        state.lost = decide(network, bgp, family, arrival, &state.paths().collect_vec());
        first.into_iter().for_each(|first| state.keep_oldest(first));
        let state = &self.known(node)?.bgp;
        let best = state.best()?;
        // Preferring the shortest path has one outcome. Overriding it or breaking a tie may not.
        let is_race = |step| {
            matches!(
                step,
                Step::Distance | Step::Weight | Step::LocalPreference | Step::Med | Step::Age
            )
        };
        let is_cut_short =
            self.equals(node, state, best).count() + 1 > self.sharing(node, state, best).count();
        let race = (is_cut_short || state.lost.iter().flatten().any(|&step| is_race(step)))
            .then_some(best.span);
        let route = (!matches!(best.source, Source::Table(_))).then(|| {
            let sharing = self
                .sharing(node, state, best)
                .filter_map(|path| path.resolution.as_ref())
                .collect_vec();
            let hops = sharing.iter().flat_map(|way| way.hops.iter().copied()).sorted();
            let hops = hops.dedup_by(|a, b| {
                (a.via, a.gateway, a.interface) == (b.via, b.gateway, b.interface)
            });
            Route {
                kind: best.kind,
                sender: best.sender(self.network()),
                attributes: best.attributes.clone(),
                depth: sharing.iter().map(|way| way.depth).max().unwrap_or(0),
                ..Route::new(Protocol::Bgp, best.span, 0, hops.collect())
            }
        });
        race.into_iter().for_each(|span| self.race(node, span));
        let installed = self.install(node, bgp, route?);
        self.state(node).bgp.uninstalled = installed.as_ref().err().copied();
        installed.ok()
    }
}
