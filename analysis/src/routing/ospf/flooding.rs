//! One prefix in OSPF: its internal routes, and the external ones (RFC 2328, section 16.4; RFC
//! 3101, section 2.5) that come and go with the routes being redistributed.

use std::borrow::Cow;

use cfglint_parser::model::{Family, MetricType, Protocol, RouteKind, Summary, Translator};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::areas::{Reach, area_settings};
use super::exits;
use super::external::{External, nssas, originate, summarised};
use super::internal::{range_cost, to_prefix};
use crate::ids::OspfId;
use crate::observe::note;
use crate::routing::interior::{Origins, Pool};
use crate::routing::{Hop, Route, Seed, Simulation, Solver};

pub(crate) struct Flooding {
    /// Each with the process that advertises it.
    internal: FxHashMap<OspfId, (Route, OspfId)>,
    externals: Origins<OspfId, External>,
}

/// A process's best external route.
struct Choice {
    rank: (MetricType, u32, bool, u32, bool),
    metric: u32,
    external: External,
    boundary: OspfId,
    area: u32,
    hops: Vec<Hop>,
}

type Choices = FxHashMap<OspfId, Choice>;

pub(in crate::routing) fn route(
    simulation: &Simulation,
    process: OspfId,
    (kind, area): (RouteKind, u32),
    metric: u32,
    hops: &[Hop],
) -> Option<Route> {
    let ospf = simulation.network.ospf(process);
    let distance = match kind {
        RouteKind::OspfIntraArea => ospf.intra_area_distance,
        RouteKind::OspfInterArea => ospf.inter_area_distance,
        _ => ospf.external_distance,
    };
    let hops = hops.iter().copied().sorted().dedup().collect_vec();
    let mut route = Route::new(Protocol::Ospf, hops.first()?.span, distance, hops);
    (route.kind, route.process, route.attributes.metric) =
        (Some(kind), Some(process.into()), Some(metric));
    route.area = Some(area);
    Some(route)
}

impl Flooding {
    pub fn new(solver: &mut Solver) -> Flooding {
        let simulation = solver.simulation();
        let mut internal = FxHashMap::default();
        for (process, reach) in to_prefix(solver, solver.id) {
            let route =
                route(simulation, process, (reach.kind(), reach.area), reach.cost, &reach.hops);
            internal.extend(route.map(|route| (process, (route, reach.source))));
        }
        let intra_area = Some(RouteKind::OspfIntraArea);
        for (_, seed) in simulation.plan.seeds(solver.id) {
            if let Seed::OspfRange { process, area, ref range } = *seed
                && internal.get(&process).is_none_or(|(route, _)| route.kind != intra_area)
                && let Some(cost) = range_cost(simulation, process, area, range)
                && let Some(route) = solver.discard(process, intra_area, range, cost)
            {
                internal.insert(process, (route, process));
            }
        }
        let flooding = Flooding { internal, externals: Origins::default() };
        flooding.install(solver);
        flooding
    }

    /// Catches up with the routing tables, and tells whether anything changed.
    pub fn refresh(&mut self, solver: &mut Solver) -> bool {
        let changed = self.externals.update(solver, solver.network().ospfs.all(), originate);
        if changed {
            self.install(solver);
        }
        changed
    }

    fn install(&self, solver: &mut Solver) {
        let (simulation, network) = (solver.simulation(), solver.network());
        let mut choices = Choices::default();
        for (boundary, external) in self.externals.iter() {
            flood(solver, boundary, *external, &mut choices);
        }
        let borders = simulation.graphs.ospf.borders.iter();
        let translated = borders.flat_map(|&id| self.translate(solver, id, &choices)).collect_vec();
        for &(border, external) in &translated {
            flood(solver, border, external, &mut choices);
        }
        for process in network.ospfs.all() {
            let (node, ospf) = (network.process_node(process), network.ospf(process));
            let learned = self.internal.get(&process).cloned().or_else(|| {
                let Choice { metric, external, boundary, area, hops, .. } =
                    choices.get(&process)?;
                let kind = match external.nssa {
                    Some(_) => RouteKind::OspfNssa(external.kind),
                    None => RouteKind::OspfExternal(external.kind),
                };
                let mut route = route(simulation, process, (kind, *area), *metric, hops)?;
                route.attributes.tag = external.tag;
                Some((route, *boundary))
            });
            let learned = learned.map(|(route, source)| {
                let from = Some(network.ospf(source).router_id.into());
                let mut route = solver.admit(node, &ospf.import, route, from)?;
                solver.limit_paths(node, &mut route, ospf.most_paths);
                Ok(route)
            });
            let own = translated.iter().filter(|(border, _)| *border == process).map(|(_, e)| e);
            let discard = discard(solver, process, self.externals.of(process).iter().chain(own));
            let is_better = |discard: &Route| match &learned {
                Some(Ok(route)) => discard.rank() < route.rank(),
                _ => true,
            };
            let offer = discard.filter(is_better).map(Ok).or(learned);
            let doubts = simulation.graphs.ospf.doubts.iter().filter(|_| offer.is_some());
            for &(_, doubt) in doubts.filter(|(owner, _)| *owner == process) {
                solver.doubt(node, Some(doubt));
            }
            solver.offer(process, offer);
        }
    }

    /// The ordinary external route that a border router makes of an NSSA's (RFC 3101, section 3.2).
    fn translate(
        &self,
        solver: &mut Solver,
        border: OspfId,
        choices: &Choices,
    ) -> Option<(OspfId, External)> {
        let (simulation, network) = (solver.simulation(), solver.network());
        let ospf = network.ospf(border);
        if ospf.family != Family::of(solver.prefix.addr()) {
            return None;
        }
        let chosen = choices.get(&border).filter(|_| !self.internal.contains_key(&border));
        let mut translated = None;
        for area in nssas(simulation, border) {
            let own = chosen.map(|choice| choice.external);
            let own = own.filter(|own| own.nssa == Some(area.id) && own.propagate);
            let summaries = area.nssa.ranges.iter().chain(&ospf.summaries);
            let external =
                summarised(solver, border, Pool::OspfTranslated(area.id), summaries, own);
            let Some(external) = external.filter(|_| translates(simulation, border, area.id))
            else {
                continue;
            };
            let forwarding = external.forwarding.filter(|_| !area.nssa.suppresses_forwarding);
            let external = External { nssa: None, propagate: false, forwarding, ..external };
            translated = translated.or(Some((border, external)));
        }
        translated
    }
}

/// The election of RFC 3101, section 3.1.
fn translates(simulation: &Simulation, border: OspfId, area: u32) -> bool {
    let (network, graph) = (simulation.network, &simulation.graphs.ospf);
    note(|observed| observed.has_indirect_exits = true);
    let role = |process| Some(area_settings(network, process, area)?.nssa.translator);
    let outranks = |&other: &OspfId| match role(other) {
        Some(Translator::Always) => true,
        // A router that never translates cannot say so, and so wins the election all the same.
        _ => network.ospf(other).router_id > network.ospf(border).router_id,
    };
    match role(border) {
        Some(Translator::Always) => true,
        Some(Translator::Elected) => {
            let others = exits::to_router(simulation, border, area).into_keys();
            !others.filter(|&other| graph.is_border(other)).any(|other| outranks(&other))
        }
        _ => false,
    }
}

/// The discard route for a summary that `process` advertises as one of `own`.
fn discard<'e>(
    solver: &Solver,
    process: OspfId,
    mut own: impl Iterator<Item = &'e External>,
) -> Option<Route> {
    let (external, ospf) = (own.next()?, solver.network().ospf(process));
    let ranges = ospf.areas.iter().flat_map(|area| &area.nssa.ranges);
    let is_meant = |summary: &&Summary| summary.prefix == solver.prefix;
    let summary = ospf.summaries.iter().chain(ranges).find(is_meant)?;
    solver.discard(process, Some(RouteKind::OspfExternal(external.kind)), summary, external.metric)
}

/// Offers an external route to every process that can reach `boundary`.
fn flood(solver: &mut Solver, boundary: OspfId, external: External, choices: &mut Choices) {
    let simulation = solver.simulation();
    if external.nssa.is_some() || external.forwarding.is_some() {
        note(|observed| observed.has_indirect_exits = true);
    }
    let to_boundary = match external.nssa {
        Some(area) => Cow::Owned(exits::to_router(simulation, boundary, area)),
        None => Cow::Borrowed(exits::to_boundary(simulation, boundary)),
    };
    let forwarding = external.forwarding.map(|to| exits::to_address(solver, to, external.nssa));
    // One border router does not take another's default route through the NSSA.
    let spares_borders =
        external.nssa.is_some() && !external.propagate && solver.prefix.prefix_len() == 0;
    for (&process, reach) in to_boundary.iter() {
        let reach = forwarding.as_ref().map_or(Some(reach), |reaches| reaches.get(&process));
        let Some(reach @ Reach { cost, area, hops, .. }) =
            reach.filter(|reach| !reach.hops.is_empty())
        else {
            continue;
        };
        if process == boundary || spares_borders && simulation.graphs.ospf.is_border(process) {
            continue;
        }
        let (outside, inside) = match external.kind {
            MetricType::One => (0, external.metric.saturating_add(*cost)),
            MetricType::Two => (external.metric, *cost),
        };
        let metric = if external.kind == MetricType::One { inside } else { outside };
        let is_second_choice = exits::is_second_choice(simulation.network, process, reach);
        let rank = (external.kind, outside, is_second_choice, inside, !external.propagate);
        match choices.get_mut(&process) {
            Some(old) if old.rank < rank => {}
            Some(old) if old.rank == rank => old.hops.extend(hops),
            _ => drop(choices.insert(
                process,
                Choice { rank, metric, external, boundary, area: *area, hops: hops.clone() },
            )),
        }
    }
}
