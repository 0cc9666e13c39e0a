//! One node's routing table: BGP's route against the others.

use cfglint_parser::model::{Leak, Protocol, RouteKind};
use itertools::Itertools;

use super::Slice;
use super::forwarding::{Way, Ways};
use super::speaker::Speaker;
use crate::ids::NodeId;
use crate::network::Doubt;
use crate::symbolic::{Attributes, Bool, Cases, Subject};
use crate::verify::smt::route::{Route, Trail};

pub(super) const NOT_BGP: [Protocol; 8] = {
    use Protocol::*;
    [Static, Connected, Local, Aggregate, Eigrp, Ospf, Isis, Rip]
};

/// A route on offer to the table, other than by its own BGP speaker.
#[derive(Clone)]
pub(super) struct Candidate {
    pub route: Route,
    pub ways: Ways,
}

pub(super) struct Table {
    /// Each with the term that says that none of the others is better.
    pub candidates: Vec<(Bool, Candidate)>,
    /// The best of those.
    pub other: Route,
    pub speaker: Option<Speaker>,
    /// BGP's route is the active one.
    pub is_displaced: Bool,
    pub active: Route,
    /// For each of its leaks, the late copy of the other table's BGP route.
    pub copies: Vec<Route>,
    /// An announcement of another prefix has changed one of its static routes or aggregates.
    pub upset: Bool,
}

impl Slice<'_> {
    /// A route of which nothing is known, not even whether it is there.
    pub(super) fn arbitrary(&self, protocols: &[Protocol], trail: Trail) -> Route {
        let (symbols, subject) = (self.symbols, Route::any_subject(self.symbols, protocols));
        let route =
            Route::new(symbols, symbols.flag(), subject, Attributes::arbitrary(symbols), trail);
        Route { readvertise: symbols.flag(), ..route }
    }

    /// Where an unmodelled line has an effect on the routes of `node`: any of its realm's, or only
    /// one of its own.
    pub(super) fn gap_on(&self, node: NodeId, own_only: bool) -> Bool {
        let (symbols, prefix) = (self.symbols, self.prefix());
        let gaps = self.network.gaps.on_routes(node, prefix.family, own_only);
        let reach = |(doubt, within): (Doubt, Option<_>)| {
            (within.map_or(Bool::TRUE, |block| prefix.overlaps(symbols, block)), doubt)
        };
        let mut gaps = gaps.map(reach).collect_vec();
        gaps.truncate(
            gaps.iter().position(|(when, _)| *when == Bool::TRUE).map_or(usize::MAX, |at| at + 1),
        );
        symbols.or(gaps.into_iter().map(|(when, doubt)| self.transfer.suspicion(when, doubt)))
    }

    /// Where the simulator has a doubt about the prefix's routes.
    fn doubted(&self, node: NodeId) -> Bool {
        let simulation = self.ground.simulation();
        let each = self.planned.iter().filter_map(|&(id, guard)| {
            Some((guard, simulation.table(id)?.doubts.at(&self.network.gaps, node)?))
        });
        let groups = each
            .into_group_map_by(|(_, doubt)| doubt.span)
            .into_iter()
            .sorted_by_key(|(span, _)| *span);
        self.symbols.or(groups.map(|(_, all)| {
            self.transfer.suspicion(self.symbols.or(all.iter().map(|(guard, _)| *guard)), all[0].1)
        }))
    }

    fn candidates(
        &self,
        node: NodeId,
        mut all: Vec<Candidate>,
        copies: &[Route],
    ) -> Vec<Candidate> {
        let symbols = self.symbols;
        all.extend(
            self.network.processes_of(node).filter_map(|process| self.interior_route(process)),
        );
        all.extend(self.leaked(node));
        let leaks = self.network.vrf(node).leaks.iter().zip(copies);
        all.extend(leaks.map(|(leak, copy)| Candidate {
            route: copy.clone(),
            ways: Ways::OfSpeaker(self.source_of(node, leak)),
        }));
        let unsure = [
            (self.doubted(node), self.interior(node)),
            (self.gap_on(node, false), self.unknown_trail()),
        ];
        for (is_met, trail) in unsure.into_iter().filter(|(is_met, _)| *is_met != Bool::FALSE) {
            all.iter_mut()
                .for_each(|own| own.route.present = symbols.and([own.route.present, !is_met]));
            let route = self.arbitrary(&NOT_BGP, trail).only_if(symbols, is_met);
            all.push(Candidate { route, ways: Ways::Known(vec![(Bool::TRUE, Way::Unknown)]) });
        }
        all.retain(|own| own.route.present != Bool::FALSE);
        all
    }

    fn source_of(&self, node: NodeId, leak: &Leak) -> NodeId {
        self.network.node(self.network.device(node), leak.from)
    }

    pub(super) fn absent(&self) -> Route {
        let symbols = self.symbols;
        Route::new(
            symbols,
            Bool::FALSE,
            Subject::new(symbols, Protocol::Static),
            Attributes::blank(symbols),
            self.trail(|_| Bool::FALSE),
        )
    }

    /// The line that makes `node` ignore the prefix applies.
    fn is_martian(&self, node: NodeId) -> Bool {
        let martians = self.network.vrf(node).martians.as_ref();
        martians.map_or(Bool::FALSE, |test| {
            self.transfer.passes(node, &Route { present: Bool::TRUE, ..self.absent() }, &test.value)
        })
    }

    pub(super) fn declare(&self, node: NodeId) -> Table {
        let (symbols, vrf) = (self.symbols, self.network.vrf(node));
        let copy = |leak: &Leak| {
            let kinds = Cases::any(
                symbols,
                [RouteKind::Ebgp, RouteKind::Ibgp, RouteKind::BgpLocal].map(Some),
            );
            let subject = Subject {
                kind: kinds,
                vrf: Some(leak.from).into(),
                ..Route::any_subject(symbols, &[Protocol::Bgp])
            };
            let speaks = self.network.vrf(self.source_of(node, leak)).bgp.is_some();
            self.late(if speaks { symbols.flag() } else { Bool::FALSE }, subject)
        };
        let copies = vrf.leaks.iter().map(copy).collect_vec();
        let (configured, upset) = self.configured(node);
        let all = self.candidates(node, configured, &copies);
        let ranks = all.iter().map(|own| own.route.rank(symbols)).collect_vec();
        let is_unbeaten = |at: usize| {
            let beats = |(other, rank): (&Candidate, &[_; 3])| {
                symbols.and([other.route.present, symbols.precedes(rank, &ranks[at])])
            };
            symbols.and([all[at].route.present, !symbols.or(all.iter().zip(&ranks).map(beats))])
        };
        let unbeaten = (0..all.len()).map(is_unbeaten).collect_vec();
        let (absent, mut earlier) = (self.absent(), Bool::FALSE);
        let mut cases = vec![(Bool::FALSE, &absent)];
        for (&is_best, own) in unbeaten.iter().zip(&all) {
            cases.push((symbols.and([is_best, !earlier]), &own.route));
            earlier = symbols.or([earlier, is_best]);
        }
        let (mut other, is_martian) = (Route::cases(symbols, &cases), self.is_martian(node));
        let is_connected = other.subject.protocol.is(symbols, |own| *own == Protocol::Connected);
        other = other.only_if(symbols, symbols.implies(is_martian, is_connected));
        other.readvertise = symbols.and([other.readvertise, !is_martian]);

        let speaker =
            vrf.bgp.as_ref().map(|bgp| self.declare_speaker(node, bgp, &other, is_martian));
        let is_displaced = speaker.as_ref().map_or(Bool::FALSE, |own| own.is_active);
        let active = speaker.as_ref().map_or_else(
            || other.clone(),
            |own| Route::either(symbols, is_displaced, &own.installed, &other),
        );
        Table {
            candidates: unbeaten.into_iter().zip(all).collect(),
            other,
            speaker,
            is_displaced,
            active,
            copies,
            upset,
        }
    }

    pub(super) fn define(&self, node: NodeId) {
        let (table, vrf) = (self.table(node), self.network.vrf(node));
        if let Some((speaker, bgp)) = table.speaker.as_ref().zip(vrf.bgp.as_ref()) {
            self.define_speaker(node, bgp, speaker, &table.other);
        }
        for (leak, late) in
            vrf.leaks.iter().zip(&table.copies).filter(|(_, late)| late.present != Bool::FALSE)
        {
            let copy = self.copy(node, leak);
            self.symbols.define(late.present, copy.present);
            for (is_of_kind, kind) in late.subject.kind.iter() {
                let same = copy.subject.kind.is(self.symbols, |own| own == kind);
                self.symbols.constrain(
                    late.present,
                    self.symbols.implies(self.symbols.and([late.present, is_of_kind]), same),
                );
            }
            self.tie(late, &[(late.present, &copy)]);
        }
    }

    /// What `leak` makes of the other table's BGP route.
    fn copy(&self, node: NodeId, leak: &Leak) -> Route {
        let (symbols, source) = (self.symbols, self.source_of(node, leak));
        let table = self.table(source);
        let Some(speaker) = &table.speaker else { return self.absent() };
        let entry = &speaker.best.route.entry;
        let is_learned = entry.is(symbols, |own| own.session.is_some() || own.range.is_some());
        let inactive = speaker
            .best
            .route
            .clone()
            .only_if(symbols, symbols.and([is_learned, (!leak.active_only).into()]));
        let mut route = Route::either(symbols, table.is_displaced, &speaker.installed, &inactive);
        route.subject.vrf = Some(leak.from).into();
        let is_offered = self.transfer.passes(node, &route, &leak.offered);
        let route = route.only_if(symbols, is_offered);
        let filtered = |route, chain| self.transfer.filtered(node, &route, chain);
        let mut route = leak.policies.iter().fold(route, filtered);
        self.drop_next_hop(node, &mut route, leak.span);
        route
    }
}
