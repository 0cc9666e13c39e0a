//! The way to a next hop that depends on the routers' choices.

use std::net::IpAddr;

use itertools::Itertools;

use super::Slice;
use crate::ids::PeerId;
use crate::symbolic::{Address, Bool, Num};
use crate::verify::smt::ground::Lookup;

/// A question about a next hop whose values were not all known when it was asked.
pub(super) struct Deferred(PeerId, Address, Reached);

#[derive(Clone, Copy)]
pub(super) struct Reached {
    pub is_attached: Bool,
    pub resolves: Bool,
    pub metric: Num,
}

/// One value of a next hop, with the term that says that it has it.
type Value = (Bool, Option<IpAddr>, Lookup);

impl Slice<'_> {
    /// Each value of `next_hop` with the way there, and where it has none of those.
    pub(super) fn lookups(&self, peer: PeerId, next_hop: Address) -> Option<(Vec<Value>, Bool)> {
        let (symbols, (values, is_open)) = (self.symbols, self.symbols.addresses.values(next_hop)?);
        let is_open = if is_open { symbols.addresses.is_arbitrary(next_hop) } else { Bool::FALSE };
        let each = values.into_iter().sorted().map(|value| {
            let mut lookup = value.map_or_else(
                || self.ground.discarding(),
                |address| self.ground.resolve(peer, address),
            );
            if let Some((address, least)) = value.zip(lookup.own_from) {
                let prefix = self.prefix();
                let is_own = symbols.and([
                    prefix.holds(symbols, address),
                    prefix.has_length(symbols, least..=u8::MAX),
                ]);
                if is_own != Bool::FALSE {
                    // It resolves through this node's other routes for the prefix.
                    let other = self.table(self.network.peer_node(peer)).other.present;
                    let may_resolve =
                        symbols.and([symbols.or([other, !lookup.is_as_known]), symbols.flag()]);
                    lookup.resolves = symbols.ite(is_own, may_resolve, lookup.resolves);
                    lookup.metric =
                        symbols.either(is_own, symbols.number(0..=u32::MAX), lookup.metric);
                    lookup.is_as_known = symbols.and([lookup.is_as_known, !is_own]);
                }
            }
            (symbols.and([!is_open, symbols.addresses.is(next_hop, value)]), value, lookup)
        });
        Some((each.collect(), is_open))
    }

    fn try_to_reach(&self, peer: PeerId, next_hop: Address) -> Option<Reached> {
        let (symbols, (lookups, is_open)) = (self.symbols, self.lookups(peer, next_hop)?);
        let mut cases = lookups
            .into_iter()
            .map(|(guard, value, Lookup { resolves, metric, .. })| {
                let is_attached =
                    value.map_or(Bool::FALSE, |address| self.ground.is_attached(peer, address));
                (guard, Reached { is_attached, resolves, metric })
            })
            .collect_vec();
        if is_open != Bool::FALSE {
            cases.push((is_open, self.any_way()));
        }
        Some(Reached {
            is_attached: symbols
                .bool_cases(cases.iter().map(|(guard, own)| (*guard, own.is_attached))),
            resolves: symbols.bool_cases(cases.iter().map(|(guard, own)| (*guard, own.resolves))),
            metric: symbols.number_cases(cases.iter().map(|(guard, own)| (*guard, own.metric))),
        })
    }

    fn any_way(&self) -> Reached {
        let symbols = self.symbols;
        Reached {
            is_attached: symbols.flag(),
            resolves: symbols.flag(),
            metric: symbols.number(0..=u32::MAX),
        }
    }

    pub(super) fn reach(&self, peer: PeerId, next_hop: Address) -> Reached {
        self.try_to_reach(peer, next_hop).unwrap_or_else(|| {
            let late = self.any_way();
            self.deferred.borrow_mut().push(Deferred(peer, next_hop, late));
            late
        })
    }

    pub(super) fn resolve_deferred(&self) {
        for deferred @ Deferred(peer, next_hop, late) in self.deferred.take() {
            match self.try_to_reach(peer, next_hop) {
                Some(known) => {
                    self.symbols.define(late.is_attached, known.is_attached);
                    self.symbols.define(late.resolves, known.resolves);
                    self.symbols.define_number(late.metric, Bool::TRUE, known.metric);
                }
                None => self.deferred.borrow_mut().push(deferred),
            }
        }
    }
}
