//! When the interior protocols are as the baseline has them: while each process takes from its
//! routing table what it took there.

use cfglint_parser::model::Protocol;
use itertools::Itertools;

use super::{Pending, Slice};
use crate::ids::{NodeId, ProcessId};
use crate::routing::Seed;
use crate::routing::policy::Forecast;
use crate::symbolic::Bool;
use crate::symbolic::Surroundings;
use crate::verify::smt::baseline;
use crate::verify::smt::exposure::Range;
use crate::verify::smt::ground::Upset;
use crate::verify::smt::world::rules_of;

impl Slice<'_> {
    /// The processes of `node` that carry the prefix's family, and look at its routing table.
    fn takers(&self, node: NodeId) -> Vec<ProcessId> {
        let takes = |&process: &ProcessId| {
            self.carries(process)
                && (matches!(process, ProcessId::Vector(_)) || self.may_advertise(process))
        };
        self.network.processes_of(node).filter(takes).collect()
    }

    /// The nodes whose tables others take routes from.
    fn watched(&self) -> impl Iterator<Item = NodeId> {
        let network = self.network;
        network
            .nodes()
            .filter(|&node| !self.takers(node).is_empty() || !network.leaks_to(node).is_empty())
    }

    /// Some process may take something else, or something has failed.
    pub(super) fn deviates(&self) -> Bool {
        self.deviates.get().unwrap_or_else(|| {
            let deviates = match self.watched().next() {
                _ if self.ground.failures.is_some() => Bool::TRUE,
                None => Bool::FALSE,
                Some(_) => {
                    self.pending.borrow_mut().push(Pending::Deviation);
                    self.symbols.flag()
                }
            };
            self.deviates.set(Some(deviates));
            deviates
        })
    }

    pub(super) fn define_deviation(&self) {
        let (symbols, ground) = (self.symbols, self.ground);
        let races = self.planned.iter().filter(|(id, _)| ground.baseline.holdings(*id).may_race);
        let mut causes =
            races.map(|(_, guard)| symbols.and([*guard, symbols.flag()])).collect_vec();
        for &(id, guard) in &self.planned {
            let prefix = ground.world.plan.prefix(id);
            let sums_up = |(node, seed): &&(NodeId, Seed)| {
                matches!(seed, Seed::Derived | Seed::OspfRange { .. })
                    && self.network.processes_of(*node).any(|own| self.flat(own).is_none())
            };
            for (node, _) in ground
                .world
                .plan
                .seeds(id)
                .iter()
                .filter(sums_up)
                .filter(|_| ground.world.redistributes)
            {
                let opening = ground.border.opening(*node, Range::Inside(prefix));
                let span = self.network.router(*node).span();
                causes.push(symbols.and([
                    guard,
                    ground.upset(opening.map(|it| Upset::Announced(span, it.example))),
                ]));
            }
        }
        causes.extend(self.watched().map(|node| self.deviation_at(node)));
        symbols.define(self.deviates(), symbols.or(causes));
    }

    fn deviation_at(&self, node: NodeId) -> Bool {
        let (symbols, network, ground) = (self.symbols, self.network, self.ground);
        let (table, config) = (self.table(node), &network.router(node).config);
        let displaced = || self.held(node).iter().filter(|(.., held)| held.is_displaced);
        let was_displaced = symbols.or(displaced().map(|(_, guard, _)| *guard));
        let has_moved = !symbols.iff(was_displaced, table.is_displaced);
        let mut causes = vec![table.upset];
        let is_copy = symbols.or(table.copies.iter().map(|copy| copy.present));
        let had_copy = self
            .held(node)
            .iter()
            .filter(|(.., held)| held.leaked.iter().any(|own| own.protocol == Protocol::Bgp));
        let had_copy = symbols.or(had_copy.map(|(_, guard, _)| *guard));
        if !network.leaks_to(node).is_empty() {
            causes.push(
                symbols.and([table.other.present, symbols.or([has_moved, is_copy, had_copy])]),
            );
        }
        for position in 0..config.conditions.len() {
            let held = baseline::condition(ground.simulation(), node, position).0;
            causes.push(!symbols.iff(ground.condition(node, position), held.into()));
        }
        for process in self.takers(node) {
            let is_used = match process {
                ProcessId::Vector(_) => table.other.present,
                _ => self.taken(process, &table.other).present,
            };
            let rules =
                rules_of(network, process).into_iter().flat_map(|(_, rules)| rules).collect_vec();
            let was_taken = displaced().filter(|(id, ..)| {
                let route = Forecast::new(ground.world.plan.prefix(*id), Protocol::Bgp);
                rules.iter().any(|rule| route.may_be_taken(config, rule))
            });
            let is_taken =
                symbols.and([table.is_displaced, self.taken(process, &table.active).present]);
            causes.extend([is_copy, had_copy, is_taken, symbols.and([is_used, has_moved])]);
            causes.extend(was_taken.map(|(_, guard, _)| *guard));
        }
        symbols.or(causes)
    }
}
