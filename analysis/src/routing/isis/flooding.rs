//! One prefix in IS-IS: each process's best route, from what all advertise.

use cfglint_parser::model::{Family, Level, MetricStyle, Protocol, RouteKind};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::adverts::{Advert, originate};
use super::graph::{View, settings};
use crate::ids::IsisId;
use crate::routing::interior::{Origins, Way};
use crate::routing::{Hop, Route, Solver};

/// The longest path that narrow metrics allow.
pub(crate) const MOST_NARROW_PATH: u32 = 1023;

/// The order of preference of RFC 5302, section 3.2, and then the way out of the area.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tier {
    Level1,
    Level2,
    Leaked,
    Attached,
}

/// Advertisements that compete by cost alone.
struct Class {
    tier: Tier,
    level: Level,
    kind: RouteKind,
    is_external: bool,
    /// Each with its metric and tag.
    sources: Vec<(IsisId, u32, u32)>,
}

/// A process's best route so far.
struct Choice {
    rank: (u32, Tier, u32),
    kind: RouteKind,
    tag: u32,
    hops: Vec<Hop>,
}

type Choices = FxHashMap<IsisId, Choice>;

pub(crate) struct Flooding {
    adverts: Origins<IsisId, Advert>,
}

impl Flooding {
    pub fn new(solver: &mut Solver) -> Flooding {
        let mut flooding = Flooding { adverts: Origins::default() };
        if !flooding.refresh(solver) && solver.prefix.prefix_len() == 0 {
            flooding.install(solver);
        }
        flooding
    }

    /// Catches up with the routing tables, and tells whether anything changed.
    pub fn refresh(&mut self, solver: &mut Solver) -> bool {
        let changed = self.adverts.update(solver, solver.network().isises.all(), originate);
        if changed {
            self.install(solver);
        }
        changed
    }

    fn classes(&self, solver: &Solver) -> Vec<Class> {
        let (network, graph) = (solver.network(), &solver.simulation().graphs.isis);
        let mut classes: Vec<Class> = Vec::new();
        for (process, &Advert { level, kind, is_external, metric, tag }) in self.adverts.iter() {
            let tier = match (kind, level) {
                (RouteKind::IsisLeaked, _) => Tier::Leaked,
                (_, Level::One) => Tier::Level1,
                (_, Level::Two) => Tier::Level2,
            };
            match classes
                .iter_mut()
                .find(|class| (class.kind, class.is_external) == (kind, is_external))
            {
                Some(class) => class.sources.push((process, metric, tag)),
                None => {
                    let sources = vec![(process, metric, tag)];
                    classes.push(Class { tier, level, kind, is_external, sources })
                }
            }
        }
        if solver.prefix.prefix_len() == 0 {
            let exits = network.isises.all().filter(|&process| {
                let isis = network.isis(process);
                graph.attached[process] && isis.sets_attached && isis.overload.is_none()
            });
            classes.push(Class {
                tier: Tier::Attached,
                level: Level::One,
                kind: RouteKind::IsisInternal(Level::One),
                is_external: false,
                sources: exits.map(|process| (process, 0, 0)).collect(),
            });
        }
        classes.sort_by_key(|class| class.tier);
        classes
    }

    fn install(&self, solver: &mut Solver) {
        let (network, graph) = (solver.network(), &solver.simulation().graphs.isis);
        let mut choices = Choices::default();
        for class in self.classes(solver) {
            class.offer(solver, &mut choices);
        }
        for &(process, doubt) in &graph.doubts {
            solver.doubt(network.process_node(process), Some(doubt));
        }
        for process in network.isises.all() {
            let (node, isis) = (network.process_node(process), network.isis(process));
            let learned = choices.remove(&process).and_then(|choice| choice.route(process));
            let learned = learned.map(|route| {
                let mut route = solver.admit(node, &isis.import, route, None)?;
                solver.limit_paths(node, &mut route, isis.most_paths);
                Ok(route)
            });
            let discard = self.adverts.of(process).iter().find_map(|advert| {
                let mut summaries = settings(network, process, advert.level)?.summaries.iter();
                let summary = summaries.find(|summary| summary.prefix == solver.prefix)?;
                solver.discard(process, Some(advert.kind), summary, advert.metric)
            });
            // The prefix itself, heard in the other level, is a better way than none.
            let is_below = |route: &Route| route.kind == Some(RouteKind::IsisInternal(Level::One));
            let keeps_learned = matches!(&learned, Some(Ok(route)) if is_below(route));
            solver.offer(process, discard.filter(|_| !keeps_learned).map(Ok).or(learned));
        }
    }
}

impl Class {
    /// Gives each process its way to the nearest of the other sources.
    fn offer(&self, solver: &Solver, choices: &mut Choices) {
        let (network, graph) = (solver.network(), &solver.simulation().graphs.isis);
        let family = Family::of(solver.prefix.addr());
        let view_of = |process| View::of(network, process, self.level, family);
        let mut views = Vec::new();
        for view in network.isises.all().filter_map(view_of) {
            if !views.contains(&view) {
                views.push(view);
            }
        }
        for view in views {
            let spread = |without: Option<IsisId>| {
                let sources = self.sources.iter().map(|&(process, metric, _)| (process, metric));
                let sources = sources.filter(|&(process, _)| {
                    Some(process) != without && view.shows_prefixes(network, process)
                });
                graph.spread(network, view, &sources.collect_vec())
            };
            for (process, way) in spread(None) {
                let Some(distance) = self.distance(solver, process) else { continue };
                let is_beaten = |old: &Choice| (old.rank.0, old.rank.1) < (distance, self.tier);
                if view_of(process) != Some(view) || choices.get(&process).is_some_and(is_beaten) {
                    continue;
                }
                // What it advertises itself is no route of its own, and hides no other.
                let is_source = self.sources.iter().any(|source| source.0 == process);
                let way =
                    if is_source { spread(Some(process)).remove(&process) } else { Some(way) };
                let is_in_range = |way: &Way<IsisId>| {
                    view.accepts != MetricStyle::Narrow || way.cost <= MOST_NARROW_PATH
                };
                if let Some(way) = way.filter(is_in_range) {
                    self.choose(process, distance, way, choices);
                }
            }
        }
    }

    /// `None` for a process that takes no such route.
    fn distance(&self, solver: &Solver, process: IsisId) -> Option<u32> {
        let network = solver.network();
        let (isis, level) = (network.isis(process), settings(network, process, self.level)?);
        let is_attached = solver.simulation().graphs.isis.attached[process];
        match self.kind {
            _ if self.tier == Tier::Attached && (is_attached || !isis.heeds_attached) => None,
            RouteKind::IsisLeaked => Some(isis.leaked_distances[usize::from(self.is_external)]),
            RouteKind::IsisExternal(_) => Some(level.external_distance),
            _ => Some(level.internal_distance),
        }
    }

    fn choose(&self, process: IsisId, distance: u32, way: Way<IsisId>, choices: &mut Choices) {
        let rank = (distance, self.tier, way.cost);
        let tag = self.sources.iter().find(|source| source.0 == way.source).map_or(0, |s| s.2);
        match choices.get_mut(&process) {
            Some(old) if old.rank < rank => {}
            Some(old) if old.rank == rank => old.hops.extend(way.hops),
            _ => {
                drop(choices.insert(process, Choice { rank, kind: self.kind, tag, hops: way.hops }))
            }
        }
    }
}

impl Choice {
    fn route(self, process: IsisId) -> Option<Route> {
        let (distance, _, metric) = self.rank;
        let mut route = route(process, self.kind, (distance, metric), &self.hops)?;
        route.attributes.tag = self.tag;
        Some(route)
    }
}

/// `None` without any hop.
pub(in crate::routing) fn route(
    process: IsisId,
    kind: RouteKind,
    (distance, metric): (u32, u32),
    hops: &[Hop],
) -> Option<Route> {
    let hops = hops.iter().copied().sorted().dedup().collect_vec();
    let mut route = Route::new(Protocol::Isis, hops.first()?.span, distance, hops);
    (route.kind, route.process, route.attributes.metric) =
        (Some(kind), Some(process.into()), Some(metric));
    Some(route)
}
