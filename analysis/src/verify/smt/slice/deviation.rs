//! When the interior protocols are as the baseline has them: while each process takes from its
//! routing table what it took there.

use cfglint_parser::model::{MetricType, Protocol};
use ipnet::IpNet;
use itertools::Itertools;

use super::{Pending, Slice};
use crate::ids::{NodeId, ProcessId};
use crate::routing::Seed;
use crate::symbolic::{Attributes, Bool, Surroundings};
use crate::verify::routes::History;
use crate::verify::smt::baseline;
use crate::verify::smt::route::Route;
use crate::verify::smt::world::{Outside, rules_of};

impl Slice<'_> {
    /// The processes of `node` that carry the prefix's family, and look at its routing table.
    pub(super) fn takers(&self, node: NodeId) -> Vec<ProcessId> {
        let takes = |&process: &ProcessId| {
            self.carries(process)
                && (self.passes_on(process)
                    || self.may_advertise(process)
                    || self.has_nssa_default(process))
        };
        self.network.processes_of(node).filter(takes).collect()
    }

    /// It passes on its own routes only while they are in the table, or makes summaries of those.
    pub(super) fn passes_on(&self, process: ProcessId) -> bool {
        !matches!(process, ProcessId::Ospf(_)) && self.flat(process).is_none()
    }

    /// It may make a default route for an NSSA because the table has one.
    pub(super) fn has_nssa_default(&self, process: ProcessId) -> bool {
        let ProcessId::Ospf(id) = process else { return false };
        self.network.ospf(id).areas.iter().any(|area| area.nssa.default.is_some())
    }

    /// The prefix is a classful network that RIP could make of an announced one, and that is not planned.
    pub(super) fn is_new_major(&self) -> Bool {
        let (symbols, prefix) = (self.symbols, self.prefix());
        if self.ground.world.classful_senders().next().is_none() {
            return Bool::FALSE;
        }
        let classes = [(0, 1, 8), (128, 2, 16), (192, 2, 24)].map(|(first, bits, length)| {
            let class = IpNet::new_assert([first, 0, 0, 0].into(), bits);
            symbols.and([
                prefix.is_within(symbols, class),
                prefix.has_length(symbols, length..=length),
            ])
        });
        let is_planned = symbols.or(self.planned.iter().map(|(_, guard)| *guard));
        symbols.and([symbols.or(classes), !is_planned])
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
                Some(_) if self.ground.heard.is_some() => Bool::FALSE,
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
        let mut causes = self.outer_deviations();
        causes.extend(self.watched().map(|node| self.deviation_at(node)));
        self.symbols.define(self.deviates(), self.symbols.or(causes));
    }

    /// Those that need no change to the prefix's BGP routes: races, and summaries of other prefixes.
    pub(super) fn outer_deviations(&self) -> Vec<Bool> {
        let (symbols, ground) = (self.symbols, self.ground);
        let races = self.planned.iter().filter(|(id, _)| ground.baseline.holdings(*id).may_race);
        let mut causes =
            races.map(|(_, guard)| symbols.and([*guard, symbols.flag()])).collect_vec();
        for &(id, guard) in &self.planned {
            let prefix = ground.world.plan.prefix(id);
            let sums_up = |(node, seed): &&(NodeId, Seed)| {
                matches!(seed, Seed::Derived) && ground.sums_up(*node, prefix)
            };
            for &(node, _) in ground.world.plan.seeds(id).iter().filter(sums_up) {
                let threat = ground.threat_inside(node, prefix, self.network.router(node).span());
                causes.push(symbols.and([guard, ground.upset(threat)]));
            }
        }
        let is_major = self.is_new_major();
        for node in ground.world.classful_senders().filter(|_| is_major != Bool::FALSE) {
            let (block, span) = (self.prefix().bound(), self.network.router(node).span());
            causes.push(
                symbols.and([is_major, ground.upset(ground.threat_inside(node, block, span))]),
            );
        }
        causes
    }

    /// A process makes the same of both, and the baseline's routes are true to the history of `now`.
    fn is_taken_alike(&self, before: &Route, now: &Route) -> Bool {
        let (symbols, [a, b]) = (self.symbols, [before, now].map(|route| &route.attributes));
        let is_type_one =
            |own: &Attributes| own.metric_type.is(symbols, |own| *own == Some(MetricType::One));
        let is_planned = matches!(self.ground.world.outside, Outside::Planned);
        let history =
            self.histories.all.iter().zip(&now.trail.history).map(
                |(history, &holds)| match history {
                    History::External | History::FromAnother(_) => {
                        symbols.or([!holds, is_planned.into()])
                    }
                    History::Origin(_) | History::Through(_) => Bool::FALSE,
                },
            );
        let same = [
            before.present,
            now.present,
            symbols.equal(a.metric, b.metric),
            symbols.equal(a.tag, b.tag),
            symbols.iff(a.has_metric, b.has_metric),
            symbols.iff(is_type_one(a), is_type_one(b)),
        ];
        symbols.and(history.chain(same))
    }

    fn deviation_at(&self, node: NodeId) -> Bool {
        let (symbols, network, ground) = (self.symbols, self.network, self.ground);
        let (table, config) = (self.table(node), &network.router(node).config);
        let displaced = self
            .held(node)
            .iter()
            .filter_map(|(_, guard, held)| Some((*guard, held.from_bgp.as_ref()?)));
        let displaced = displaced
            .map(|(guard, route)| {
                (guard, route.sender, self.constant(route, self.starting(node)).route)
            })
            .collect_vec();
        let was_displaced = symbols.or(displaced.iter().map(|(guard, ..)| *guard));
        // The route that BGP displaces may itself be gone as a result, so the baseline's counts too.
        let others = self.held(node).iter().filter_map(|(_, guard, held)| {
            let all = held.configured.iter().chain(&held.interior).chain(&held.leaked);
            Some((
                *guard,
                self.constant(all.min_by_key(|route| route.rank())?, self.starting(node)).route,
            ))
        });
        let (others, absent) = (others.collect_vec(), self.absent());
        let cases =
            others.iter().map(|(guard, route)| (*guard, route)).chain([(Bool::FALSE, &absent)]);
        let others = [&table.other, &Route::cases(symbols, &cases.collect_vec())];
        let has_other = symbols.or(others.map(|route| route.present));
        let has_moved = !symbols.iff(was_displaced, table.is_displaced);
        let mut causes = vec![table.upset];
        let is_copy = symbols.or(table.copies.iter().map(|copy| copy.present));
        let had_copy = self
            .held(node)
            .iter()
            .filter(|(.., held)| held.leaked.iter().any(|own| own.protocol == Protocol::Bgp));
        let had_copy = symbols.or(had_copy.map(|(_, guard, _)| *guard));
        if !network.leaks_to(node).is_empty() {
            causes.push(symbols.and([has_other, symbols.or([has_moved, is_copy, had_copy])]));
        }
        for position in 0..config.conditions.len() {
            let held = baseline::condition(ground.simulation(), node, position).0;
            causes.push(!symbols.iff(ground.condition(node, position), held.into()));
        }
        for process in self.takers(node) {
            let is_used = if self.passes_on(process) {
                has_other
            } else {
                symbols.or(others.map(|route| self.taken(process, route).present))
            };
            let is_default = self.prefix().has_length(symbols, 0..=0);
            causes.push(symbols.and([
                self.has_nssa_default(process).into(),
                is_default,
                symbols.or([has_moved, is_copy, had_copy]),
            ]));
            let before = displaced
                .iter()
                .map(|(guard, _, route)| (*guard, route))
                .chain([(!was_displaced, &absent)]);
            let before = self.taken(process, &Route::cases(symbols, &before.collect_vec()));
            let now =
                self.taken(process, &table.active.clone().only_if(symbols, table.is_displaced));
            let senders = displaced.iter().map(|(guard, sender, _)| {
                symbols.and([*guard, symbols.addresses.is(now.subject.from, *sender)])
            });
            let is_the_same = symbols.and([
                symbols.or(senders),
                self.is_taken_alike(&before, &now),
                (rules_of(network, process).len() < 2).into(),
            ]);
            let has_changed =
                symbols.and([symbols.or([before.present, now.present]), !is_the_same]);
            causes.extend([is_copy, had_copy, has_changed, symbols.and([is_used, has_moved])]);
        }
        symbols.or(causes)
    }
}
