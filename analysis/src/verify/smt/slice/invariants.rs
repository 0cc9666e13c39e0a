//! What is true of each speaker's best path however the routers choose, worked out on the graph.
//!
//! That a community which nobody sets is on no route takes an induction over the route's way. A
//! solver would try the ways one by one. So the kinds of route that can get to each speaker are
//! followed forwards from where they start, and the solver is told that there are no others.

use std::collections::VecDeque;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Slice;
use super::speaker::{Source, Speaker};
use crate::ids::NodeId;
use crate::symbolic::{Bool, Partial};
use crate::verify::smt::route::Route;

/// With more kinds than this at one speaker, only what they have in common is kept.
const MOST_KINDS: usize = 8;

/// What is known of each of a speaker's facts, for one kind of route.
type Kind = Vec<Option<bool>>;

enum Role {
    Fact(usize),
    Chosen,
    Active,
}

/// One source of a speaker.
struct Inlet {
    speaker: usize,
    is_available: Bool,
    /// The speaker's facts, as they are for this path.
    facts: Vec<Option<Bool>>,
}

struct Holder {
    has_route: Bool,
    /// The variables that describe its best path.
    facts: Vec<Bool>,
    /// It advertises its best path only while that is active.
    needs_active: bool,
    kinds: Vec<Kind>,
    is_merged: bool,
    /// The inlets whose paths are made of its best path, if they need that at all.
    outlets: Vec<usize>,
}

impl Holder {
    /// Returns the kind that is new, if there is one.
    fn admit(&mut self, kind: Kind) -> Option<Kind> {
        let covers =
            |wide: &Kind, own: &Kind| wide.iter().zip(own).all(|(a, b)| a.is_none() || a == b);
        if self.kinds.iter().any(|known| covers(known, &kind)) {
            return None;
        }
        self.kinds.retain(|known| !covers(&kind, known));
        self.is_merged |= self.kinds.len() >= MOST_KINDS;
        let common =
            |a: Kind, b: Kind| a.into_iter().zip(b).map(|(a, b)| a.filter(|_| a == b)).collect();
        let kind = if self.is_merged { self.kinds.drain(..).fold(kind, common) } else { kind };
        self.kinds.push(kind.clone());
        Some(kind)
    }
}

impl Slice<'_> {
    /// Each variable of `late`, with what it is where that is `path`.
    fn facts(&self, late: &Route, path: &Route) -> Vec<(Bool, Option<Bool>)> {
        let symbols = self.symbols;
        let history = late
            .trail
            .history
            .iter()
            .zip(&path.trail.history)
            .map(|(&late, &own)| (late, Some(own)));
        let mut facts = history.collect_vec();
        facts.push((late.reflection.is_reflected, Some(path.reflection.is_reflected)));
        facts.extend(
            symbols.communities.answers(late.attributes.communities, path.attributes.communities),
        );
        facts.extend(symbols.paths.answers(late.attributes.path, path.attributes.path));
        facts
    }

    /// The speaker whose best path alone can make the path of `source`.
    fn supplier(&self, source: Source) -> Option<NodeId> {
        let Source::Peer(peer, 0) = source else { return None };
        let remote = self.ground.link(peer)?.remote?;
        let settings = self.network.neighbor(remote).family(self.prefix().family)?;
        (!settings.advertise_external && !settings.advertise_inactive)
            .then(|| self.network.peer_node(remote))
    }

    /// The slice must be complete.
    pub fn infer(&self) {
        self.each_contributor().iter().for_each(|own| own.infer());
        let (symbols, tables) = (self.symbols, self.declared());
        symbols.settle();
        let speakers = tables.iter().filter_map(|(node, table)| {
            let speaker = table.speaker.as_ref()?;
            Some((*node, speaker, speaker.paths.get().filter(|paths| !paths.is_empty())?))
        });
        let speakers: Vec<(NodeId, &Speaker, &Vec<Route>)> = speakers.collect();
        let positions: FxHashMap<NodeId, usize> =
            speakers.iter().enumerate().map(|(at, own)| (own.0, at)).collect();
        let holder = |&(node, speaker, _): &(NodeId, &Speaker, _)| Holder {
            has_route: speaker.best.any,
            facts: self
                .facts(&speaker.best.route, &speaker.best.route)
                .into_iter()
                .map(|(flag, _)| flag)
                .collect(),
            needs_active: !self.network.vrf(node).bgp.as_ref().is_some_and(Slice::has_own_table),
            kinds: Vec::new(),
            is_merged: false,
            outlets: Vec::new(),
        };
        let mut holders = speakers.iter().map(holder).collect_vec();
        let (mut inlets, mut roles, mut work) = (Vec::new(), Vec::new(), VecDeque::new());
        for (at, &(_, speaker, paths)) in speakers.iter().enumerate() {
            roles.extend(
                holders[at]
                    .facts
                    .iter()
                    .enumerate()
                    .map(|(index, &flag)| (flag, (at, Role::Fact(index)))),
            );
            roles.push((speaker.is_active, (at, Role::Active)));
            roles.extend(speaker.best.chosen.iter().map(|&flag| (flag, (at, Role::Chosen))));
            for (&source, path) in
                speaker.sources.iter().zip(paths).filter(|(_, own)| own.present != Bool::FALSE)
            {
                let supplier = self.supplier(source).and_then(|node| positions.get(&node).copied());
                supplier.iter().for_each(|&supplier| holders[supplier].outlets.push(inlets.len()));
                work.push_back((inlets.len(), supplier, None));
                let facts =
                    self.facts(&speaker.best.route, path).into_iter().map(|(_, own)| own).collect();
                inlets.push(Inlet { speaker: at, is_available: path.present, facts });
            }
        }

        // Without a kind, the supplier has no best path, or none that it advertises.
        let mut partial = Partial::new(symbols, roles);
        let mut is_open = vec![false; inlets.len()];
        while let Some((at, supplier, kind)) = work.pop_front() {
            let (inlet, kind): (&Inlet, Option<Kind>) = (&inlets[at], kind);
            let needs_active = supplier.is_some_and(|own| holders[own].needs_active);
            let known = |(owner, role): &(usize, Role)| match (role, &kind) {
                _ if Some(*owner) != supplier => None,
                (Role::Fact(index), Some(kind)) => kind[*index],
                (Role::Active, Some(_)) => needs_active.then_some(true),
                (Role::Chosen | Role::Active, None) => Some(false),
                (Role::Chosen, Some(_)) | (Role::Fact(_), None) => None,
            };
            partial.reset();
            if partial.value(inlet.is_available, &known) == Some(false) {
                continue;
            }
            is_open[at] = true;
            let own = inlet.facts.iter().map(|fact| partial.value((*fact)?, &known)).collect();
            let holder = &mut holders[inlet.speaker];
            if let Some(kind) = holder.admit(own) {
                work.extend(
                    holder.outlets.iter().map(|&at| (at, Some(inlet.speaker), Some(kind.clone()))),
                );
            }
        }

        for (inlet, _) in inlets.iter().zip(is_open).filter(|(_, is_open)| !is_open) {
            speakers[inlet.speaker].1.best.require(symbols, !inlet.is_available);
        }
        for (holder, (_, speaker, _)) in holders.iter().zip(&speakers) {
            let literals = |kind: &Kind| {
                let known = holder
                    .facts
                    .iter()
                    .zip(kind)
                    .filter_map(|(&fact, value)| Some(if (*value)? { fact } else { !fact }));
                known.collect_vec()
            };
            let kinds = holder.kinds.iter().map(literals).collect_vec();
            let (first, others) =
                kinds.split_first().map_or((&[][..], &[][..]), |(first, others)| (first, others));
            for &literal in first.iter().filter(|own| others.iter().all(|kind| kind.contains(own)))
            {
                symbols.constrain(literal, symbols.implies(holder.has_route, literal));
            }
            if kinds.len() != 1 {
                let any = symbols.or(kinds.iter().map(|kind| symbols.and(kind.iter().copied())));
                speaker.best.require(symbols, symbols.implies(holder.has_route, any));
            }
        }
    }
}
