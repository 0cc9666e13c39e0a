//! A prefix in the interior protocols, where they are not as the baseline has them.
//!
//! In a flat protocol, a process hears each other one that it is joined to, and takes the nearest.
//! In any other, it may hear any that it has a chain of adjacencies to, or none.

use std::rc::Rc;

use cfglint_parser::model::{
    Effect, Level, MetricStyle, MetricType, Protocol, RouteFilter, RouteKind,
};
use itertools::Itertools;

use super::Slice;
use super::choice::Choice;
use super::forwarding::{Way, Ways};
use super::table::Candidate;
use crate::ids::{NodeId, ProcessId};
use crate::routing::underlay::Igp;
use crate::routing::{self, Seed, isis};
use crate::symbolic::{Attributes, Bool, Cases, Num, Subject};
use crate::verify::smt::baseline::is_native;
use crate::verify::smt::route::Route;

/// A route that a process could have, with the keys by which a flat protocol orders it.
struct Heard {
    candidate: Candidate,
    keys: [Num; 3],
}

impl Slice<'_> {
    pub(super) fn carries(&self, process: ProcessId) -> bool {
        self.network.process(process).family.is_none_or(|own| own == self.prefix().family)
    }

    pub(super) fn flat(&self, process: ProcessId) -> Option<(usize, &Igp)> {
        let underlay = self.ground.underlay;
        underlay.igp_of(process, self.prefix().family).map(|at| (at, &underlay.igps[at]))
    }

    fn filters(&self, process: ProcessId) -> impl Iterator<Item = &RouteFilter> {
        let (import, export) = match process {
            ProcessId::Ospf(id) => (&self.network.ospf(id).import, None),
            ProcessId::Isis(id) => (&self.network.isis(id).import, None),
            ProcessId::Vector(id) => {
                (&self.network.vector(id).import, Some(&self.network.vector(id).export))
            }
        };
        import.iter().chain(export.into_iter().flatten())
    }

    /// The best route of `process`.
    pub(super) fn interior_route(&self, process: ProcessId) -> Option<Candidate> {
        let symbols = self.symbols;
        let deviates = Some(self).filter(|_| self.carries(process))?.deviates();
        let settled = self.settled(process, |_| true).filter(|_| self.ground.failures.is_none());
        if deviates == Bool::FALSE {
            return settled;
        }
        let is_native = self
            .settled(process, is_native)
            .filter(|_| settled.is_some())
            .map_or(Bool::FALSE, |own| own.route.present);
        let is_settled = symbols.or([!deviates, is_native]);
        let members = self.ground.baseline.domain(process);
        let speakers = members.iter().filter(|&&other| {
            other != process && self.may_advertise(other) && is_settled != Bool::TRUE
        });
        let mut heard = speakers.map(|&other| self.heard(process, other, members)).collect_vec();
        heard.extend(self.unsettled(process));
        let choice = Choice::among(symbols, heard.len());
        let mut running = heard
            .iter()
            .map(|own| symbols.and([!is_settled, own.candidate.route.present]))
            .collect_vec();
        choice.offer(symbols, &running);
        for at in (0..3).filter(|_| self.flat(process).is_some()) {
            choice.prefer(
                symbols,
                &mut running,
                &heard.iter().map(|own| own.keys[at]).collect_vec(),
                false,
            );
        }
        let absent = self.absent();
        let mut cases = vec![(is_settled, settled.as_ref().map_or(&absent, |own| &own.route))];
        cases.extend(
            choice.chosen.iter().zip(&heard).map(|(&chosen, own)| (chosen, &own.candidate.route)),
        );
        let route = Route::cases(symbols, &cases);
        let ways = running.into_iter().zip(heard).map(|(ties, own)| (ties, own.candidate.ways));
        Some(Candidate {
            route,
            ways: Ways::Either(ways.chain(settled.map(|own| (is_settled, own.ways))).collect()),
        })
    }

    /// The distances that a route of `process` could have, as the least and the most.
    fn distances(&self, process: ProcessId, is_external: bool) -> (u32, u32) {
        let network = self.network;
        let all = match process {
            _ if self.filters(process).next().is_some() => vec![0, u32::MAX],
            ProcessId::Ospf(id) if is_external => vec![network.ospf(id).external_distance],
            ProcessId::Ospf(id) if self.flat(process).is_some() => {
                vec![network.ospf(id).intra_area_distance]
            }
            ProcessId::Vector(id) if is_external => {
                vec![network.vector(id).external_distance, network.vector(id).internal_distance]
            }
            ProcessId::Isis(id) if self.flat(process).is_some() => {
                vec![isis::distance(network, id, self.isis_kind(id, is_external))]
            }
            _ => vec![0, 255],
        };
        all.into_iter().minmax().into_option().unwrap_or_default()
    }

    /// That of a route in a flat IS-IS.
    fn isis_kind(&self, id: crate::ids::IsisId, is_redistributed: bool) -> RouteKind {
        let mut levels = Level::BOTH.into_iter().zip(&self.network.isis(id).levels);
        let Some((level, settings)) = levels.find_map(|(level, own)| Some((level, own.as_ref()?)))
        else {
            return RouteKind::IsisLeaked;
        };
        let marks =
            self.prefix().bound().addr().is_ipv6() || settings.sends.value != MetricStyle::Wide;
        if is_redistributed && marks {
            RouteKind::IsisExternal(level)
        } else {
            RouteKind::IsisInternal(level)
        }
    }

    /// A route of `process` with any metric, kind and next hop.
    fn vague(&self, process: ProcessId, is_external: bool) -> Route {
        let (symbols, node) = (self.symbols, self.network.process_node(process));
        let (least, most) = self.distances(process, is_external);
        let distance =
            if least == most { symbols.constant(least) } else { symbols.number(least..=most) };
        let (metric, tag) = (symbols.number(0..=u32::MAX), symbols.number(0..=u32::MAX));
        let may_edit = |filter: &RouteFilter| matches!(filter.effect, Effect::Policy(_));
        let is_edited =
            !matches!(process, ProcessId::Vector(_)) && self.filters(process).any(may_edit);
        let rest =
            if is_edited { Attributes::arbitrary(symbols) } else { Attributes::blank(symbols) };
        let attributes = Attributes { distance, has_metric: Bool::TRUE, metric, tag, ..rest };
        let subject = Subject {
            process: Some(process).into(),
            ..Route::any_subject(symbols, &[self.network.process(process).protocol])
        };
        Route::new(symbols, symbols.flag(), subject, attributes, self.interior(node))
    }

    /// The route that `process` may have to a subnet of its protocol, or to a summary.
    fn unsettled(&self, process: ProcessId) -> Option<Heard> {
        let (symbols, ground, network) = (self.symbols, self.ground, self.network);
        let (node, is_flat, members) = (
            network.process_node(process),
            self.flat(process).is_some(),
            ground.baseline.domain(process),
        );
        let is_member = |other: ProcessId| members.binary_search(&other).is_ok();
        let starts_here = |(owner, seed): &(NodeId, Seed)| match *seed {
            Seed::OspfInterface { process, .. } => {
                is_member(process.into()) && ground.failures.is_some()
            }
            Seed::IsisInterface(process, _) => is_member(process.into()),
            Seed::VectorInterface(process, _) => is_member(process.into()),
            Seed::Derived | Seed::OspfRange { .. } => {
                !is_flat && network.processes_of(*owner).any(is_member)
            }
            Seed::Static(_) => network
                .vectors
                .of(*owner)
                .any(|own| is_member(own.into()) && !network.vector(own).own_statics.is_empty()),
            _ => false,
        };
        let prefixes = self
            .planned
            .iter()
            .filter(|(id, _)| ground.world.plan.seeds(*id).iter().any(starts_here))
            .collect_vec();
        let is_rip = network.process(process).protocol == Protocol::Rip;
        let is_summed = if is_rip { self.is_new_major() } else { Bool::FALSE };
        let may_be = symbols.or(prefixes.iter().map(|(_, guard)| *guard).chain([is_summed]));
        if may_be == Bool::FALSE {
            return None;
        }
        let mut route = self.vague(process, false).only_if(symbols, may_be);
        let sure = prefixes
            .iter()
            .map(|&&(id, guard)| symbols.and([guard, ground.hears_subnet(node, process, id)]));
        route.present = symbols.or(sure.chain([route.present]));
        let mut keys = [symbols.number(0..=255), symbols.constant(0), route.attributes.metric];
        if let (true, ProcessId::Ospf(_)) = (is_flat, process) {
            (route.subject.kind, route.attributes.tag) =
                (Some(RouteKind::OspfIntraArea).into(), symbols.constant(0));
            keys[0] = symbols.constant(0);
        }
        Some(Heard {
            candidate: Candidate { route, ways: Ways::Known(vec![(Bool::TRUE, Way::Unknown)]) },
            keys,
        })
    }

    /// What `process` makes of the advert of `speaker`.
    fn heard(&self, process: ProcessId, speaker: ProcessId, members: &[ProcessId]) -> Heard {
        let (symbols, network, advert) = (self.symbols, self.network, self.advert(speaker));
        let (node, said, zero) =
            (network.process_node(process), &advert.route, symbols.constant(0));
        let between = members.iter().map(|&own| network.process_node(own)).collect_vec();
        let mut route = self.vague(process, true).only_if(symbols, said.present);
        route.trail = self.arrived(&said.trail, node, None, &between);
        let is_flat = self.flat(process).is_some();
        if is_flat
            || !matches!(process, ProcessId::Isis(_))
                && network.process(process).protocol != Protocol::Rip
                && members.iter().all(|&own| self.filters(own).next().is_none())
        {
            route.attributes.tag = said.attributes.tag;
        }
        let is_external = |kind: &Option<RouteKind>| {
            !matches!(
                kind,
                Some(
                    RouteKind::OspfIntraArea | RouteKind::OspfInterArea | RouteKind::EigrpInternal
                )
            )
        };
        route.subject.kind = Cases::any(
            symbols,
            route.subject.kind.iter().map(|(_, kind)| *kind).filter(is_external),
        );
        let unknown = Ways::Known(vec![(Bool::TRUE, Way::Unknown)]);
        let way = |(position, igp): (usize, &Igp)| Some((position, igp.way(process, speaker)?));
        let Some((position, (cost, hops))) = self.flat(process).and_then(way) else {
            return Heard { candidate: Candidate { route, ways: unknown }, keys: [zero; 3] };
        };
        let is_exact = symbols.and([advert.is_direct, self.ground.failures.is_none().into()]);
        let cost = symbols.either(
            is_exact,
            symbols.plus(advert.further, cost),
            symbols.number(0..=u32::MAX),
        );
        let (metric, mut is_heard) =
            (said.attributes.metric, self.ground.are_joined(position, process, speaker));
        let total = symbols.sum(metric, cost);
        let keys = match speaker {
            ProcessId::Isis(id) => {
                let is_narrow = network
                    .isis(id)
                    .levels
                    .iter()
                    .flatten()
                    .any(|own| own.sends.value != MetricStyle::Wide);
                let fits = if is_narrow {
                    symbols.within(metric, &(0..=isis::MOST_NARROW))
                } else {
                    symbols.within(metric, &(0..=isis::UNUSABLE - 1))
                };
                let (kind, ProcessId::Isis(own)) = (self.isis_kind(id, true), process) else {
                    return Heard {
                        candidate: Candidate { route, ways: unknown },
                        keys: [zero; 3],
                    };
                };
                is_heard = symbols.ite(fits, is_heard, symbols.flag());
                route.subject.kind = Some(kind).into();
                route.attributes.distance = symbols.constant(isis::distance(network, own, kind));
                route.attributes.metric = symbols.either(fits, total, route.attributes.metric);
                [route.attributes.distance, zero, route.attributes.metric]
            }
            _ => {
                let is_one = advert.is_type_one;
                let kinds = [(is_one, MetricType::One), (!is_one, MetricType::Two)];
                route.subject.kind = Cases::new(
                    symbols,
                    kinds.map(|(guard, own)| (guard, Some(RouteKind::OspfExternal(own)))),
                );
                route.attributes.metric = symbols.either(is_one, total, metric);
                is_heard = symbols.and([is_heard, symbols.or([advert.is_direct, symbols.flag()])]);
                let by_type = |one, two| symbols.either(is_one, one, two);
                [
                    by_type(symbols.constant(1), symbols.constant(2)),
                    by_type(zero, metric),
                    by_type(total, cost),
                ]
            }
        };
        route.present = symbols.and([said.present, is_heard]);
        let span = network.process(process).span;
        let known = Way::Route(Rc::new(routing::Route::new(
            network.process(process).protocol,
            span,
            0,
            hops,
        )));
        let ways = Ways::Known(vec![(is_exact, known), (!is_exact, Way::Unknown)]);
        Heard { candidate: Candidate { route, ways }, keys }
    }
}
