//! Where a node's route sends packets.

use std::rc::Rc;

use cfglint_parser::model::Protocol;
use itertools::Itertools;

use super::Slice;
use super::speaker::{Pick, Source, Speaker};
use crate::ids::NodeId;
use crate::routing;
use crate::symbolic::Bool;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Way {
    /// As this route does: over any of its next hops, into another table, or into the bin. One that
    /// is not `installed` leaves packets to a shorter prefix.
    Route(Rc<routing::Route>),
    /// The encoding cannot tell. Any of those may happen.
    Unknown,
}

/// The ways of a route that is present.
#[derive(Clone)]
pub(super) enum Ways {
    Known(Vec<(Bool, Way)>),
    Either(Vec<(Bool, Ways)>),
    /// Those of this node's best BGP path.
    OfSpeaker(NodeId),
}

impl Slice<'_> {
    /// The ways that packets may take from `node`, each with the term that says that they may. None
    /// holds unless it has a route, and then at least one does. This completes the slice, so it
    /// must come before any [`Slice::climb`].
    pub fn ways(&self, node: NodeId) -> Vec<(Bool, Way)> {
        let (symbols, table, mut all) = (self.symbols, self.table(node), Vec::new());
        self.complete();
        self.other_ways(node, !table.is_displaced, 0, &mut all);
        self.spread(&Ways::OfSpeaker(node), table.is_displaced, 0, &mut all);
        for &(_, is_set) in self.redirected.borrow().iter().filter(|(own, _)| *own == node) {
            all.push((symbols.and([is_set, table.active.present]), Way::Unknown));
        }
        symbols.grouped(all)
    }

    fn other_ways(&self, node: NodeId, when: Bool, depth: usize, all: &mut Vec<(Bool, Way)>) {
        let table = self.table(node);
        for (is_best, candidate) in &table.candidates {
            self.spread(
                &candidate.ways,
                self.symbols.and([when, table.other.present, *is_best]),
                depth,
                all,
            );
        }
    }

    /// `depth` counts the tables that the route has come through.
    fn spread(&self, ways: &Ways, when: Bool, depth: usize, all: &mut Vec<(Bool, Way)>) {
        let symbols = self.symbols;
        match ways {
            _ if when == Bool::FALSE => {}
            Ways::Known(known) => all.extend(
                known.iter().map(|(guard, way)| (symbols.and([when, *guard]), way.clone())),
            ),
            Ways::Either(cases) => cases
                .iter()
                .for_each(|(guard, own)| self.spread(own, symbols.and([when, *guard]), depth, all)),
            Ways::OfSpeaker(_) if depth > 2 => all.push((when, Way::Unknown)),
            Ways::OfSpeaker(node) => {
                let table = self.table(*node);
                table
                    .speaker
                    .iter()
                    .for_each(|own| self.ways_of(*node, own, &own.best, when, depth, all));
            }
        }
    }

    fn ways_of(
        &self,
        node: NodeId,
        speaker: &Speaker,
        pick: &Pick,
        when: Bool,
        depth: usize,
        all: &mut Vec<(Bool, Way)>,
    ) {
        let (symbols, span) = (self.symbols, self.network.router(node).span());
        let (Some(paths), Some(shares)) = (speaker.paths.get(), speaker.shares.get()) else {
            return all.push((when, Way::Unknown));
        };
        let may_share =
            pick.chosen.iter().zip(shares).filter(|(_, shares)| **shares != Bool::FALSE);
        let may_share = symbols.or(may_share.map(|(&chosen, _)| chosen));
        let by =
            |span, hops| Way::Route(Rc::new(routing::Route::new(Protocol::Bgp, span, 0, hops)));
        for (at, &source) in
            speaker.sources.iter().enumerate().filter(|(at, _)| paths[*at].present != Bool::FALSE)
        {
            let is_used = symbols
                .and([when, symbols.or([pick.chosen[at], symbols.and([may_share, shares[at]])])]);
            match source {
                _ if is_used == Bool::FALSE => {}
                Source::Network(_) | Source::Redistribution(_) if depth == 0 => {}
                Source::Network(_) | Source::Redistribution(_) => {
                    self.other_ways(node, is_used, depth + 1, all)
                }
                Source::Aggregate(..) => all.push((is_used, by(span, Vec::new()))),
                Source::Vrf(from, position, _) if depth < 2 => {
                    let table = self.table(from);
                    let Some(own) = &table.speaker else { continue };
                    let pick = position
                        .checked_sub(1)
                        .and_then(|at| own.further.get(at))
                        .unwrap_or(&own.best);
                    self.ways_of(from, own, pick, is_used, depth + 1, all);
                    let is_own =
                        !self.network.vrf(from).bgp.as_ref().is_some_and(Slice::has_own_table);
                    self.other_ways(
                        from,
                        symbols.and([is_used, is_own.into(), !table.is_displaced]),
                        depth + 1,
                        all,
                    );
                }
                Source::Peer(peer, _) => match self.lookups(peer, paths[at].subject.next_hop) {
                    Some((lookups, is_open)) => {
                        all.push((symbols.and([is_used, is_open]), Way::Unknown));
                        for (guard, _, lookup) in lookups {
                            let way = by(
                                self.network.neighbor(peer).span,
                                lookup.hops.iter().copied().collect_vec(),
                            );
                            let is_it = symbols.and([is_used, guard, lookup.resolves]);
                            all.push((symbols.and([is_it, lookup.is_as_known]), way));
                            all.push((symbols.and([is_it, !lookup.is_as_known]), Way::Unknown));
                        }
                    }
                    None => all.push((is_used, Way::Unknown)),
                },
                Source::Vrf(..) | Source::Unsure(_) | Source::Caller(_) => {
                    all.push((is_used, Way::Unknown))
                }
            }
        }
    }
}
