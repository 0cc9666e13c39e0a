//! What a process of an interior protocol advertises, given its routing table.

use std::rc::Rc;

use cfglint_parser::model::{MetricType, OwnDefault, Protocol, RouteKind};
use itertools::Itertools;

use super::{Pending, Slice};
use crate::ids::ProcessId;
use crate::symbolic::{Attributes, Bool, Num, Subject};
use crate::verify::smt::route::Route;
use crate::verify::smt::world::rules_of;

/// An OSPF external route with this metric is unreachable.
const INFINITY: u32 = 0xFF_FFFF;

/// What one process puts into its protocol. All of it is late.
pub(super) struct Advert {
    pub route: Route,
    pub is_type_one: Bool,
    /// Packets go to this process's router, and not to a forwarding address.
    pub is_direct: Bool,
    /// What the way from there to a forwarding address costs.
    pub further: Num,
}

impl Slice<'_> {
    fn own_defaults(&self, process: ProcessId) -> Vec<&OwnDefault> {
        match process {
            ProcessId::Ospf(id) => Vec::from_iter(&self.network.ospf(id).always_default),
            ProcessId::Isis(id) => {
                let all = self
                    .network
                    .isis(id)
                    .levels
                    .iter()
                    .flatten()
                    .flat_map(|level| &level.always_default);
                all.filter(|(family, _)| *family == self.prefix().family)
                    .map(|(_, own)| own)
                    .collect()
            }
            ProcessId::Vector(_) => Vec::new(),
        }
    }

    pub(super) fn may_advertise(&self, process: ProcessId) -> bool {
        !rules_of(self.network, process).is_empty() || !self.own_defaults(process).is_empty()
    }

    /// What `process` makes of a route of its table. With two levels, it is either's.
    pub(super) fn taken(&self, process: ProcessId, route: &Route) -> Route {
        let (symbols, node) = (self.symbols, self.network.process_node(process));
        let is_own = route.subject.process.is(symbols, |own| *own == Some(process));
        let route = route.clone().only_if(symbols, !is_own);
        let start = Attributes { metric_type: None.into(), ..route.attributes.clone() };
        let levels = rules_of(self.network, process).into_iter();
        let each =
            levels.map(|(level, rules)| self.first_taken(node, level, rules, &route, &start));
        let either = |a: Route, b: Route| {
            let is_first = symbols.and([a.present, symbols.implies(b.present, symbols.flag())]);
            Route::either(symbols, is_first, &a, &b)
        };
        each.reduce(either).unwrap_or_else(|| self.absent())
    }

    pub(super) fn advert(&self, process: ProcessId) -> Rc<Advert> {
        let symbols = self.symbols;
        let declare = || {
            self.pending.borrow_mut().push(Pending::Advert(process));
            let route = self.late(symbols.flag(), Subject::new(symbols, Protocol::Static));
            let (is_direct, may_forward) = self.forwarding_addresses(process);
            let further =
                if may_forward { symbols.number(0..=INFINITY) } else { symbols.constant(0) };
            Rc::new(Advert { route, is_type_one: symbols.flag(), is_direct, further })
        };
        self.adverts.borrow_mut().entry(process).or_insert_with(declare).clone()
    }

    /// Whether the routes of `process` draw packets to its own router, and whether they may name a
    /// forwarding address at all (RFC 2328, section 12.4.4).
    fn forwarding_addresses(&self, process: ProcessId) -> (Bool, bool) {
        let ProcessId::Ospf(id) = process else { return (Bool::TRUE, false) };
        let shared = self
            .network
            .ospf_interfaces(id)
            .filter(|(_, own)| own.passive.is_none() && !own.point_to_point.value);
        let shared =
            shared.map(|(port, _)| port).filter(|_| !self.network.ospf(id).version_3).collect_vec();
        let mut adjacent = self.flat(process).into_iter().flat_map(|(_, igp)| igp.leaving(process));
        let is_direct = !adjacent.any(|own| shared.contains(&own.hop.interface));
        (if is_direct { Bool::TRUE } else { self.symbols.flag() }, !shared.is_empty())
    }

    pub(super) fn define_advert(&self, process: ProcessId) {
        let (symbols, network, advert) = (self.symbols, self.network, self.advert(process));
        let (node, protocol) = (network.process_node(process), network.process(process).protocol);
        let table = self.table(node);
        let mut route = self.taken(process, &table.active);
        for OwnDefault { attributes, policy, .. } in self.own_defaults(process) {
            let (present, attributes) =
                self.transfer.own_default(node, protocol, attributes, policy);
            let made = Route::new(
                symbols,
                present,
                Subject::new(symbols, protocol),
                attributes,
                self.starting(node),
            );
            route = Route::either(symbols, present, &made, &route);
        }
        if protocol == Protocol::Ospf {
            let is_reachable = symbols.within(route.attributes.metric, &(0..=INFINITY - 1));
            route = route.only_if(symbols, is_reachable);
        }
        symbols.define(advert.route.present, route.present);
        symbols.define(
            advert.is_type_one,
            route.attributes.metric_type.is(symbols, |own| *own == Some(MetricType::One)),
        );
        if advert.is_direct != Bool::TRUE {
            let mut adjacent = self
                .flat(process)
                .into_iter()
                .flat_map(|(_, igp)| igp.leaving(process))
                .map(|own| own.hop.interface)
                .collect_vec();
            adjacent.dedup();
            let sessions =
                network.peers_of(node).filter(|&peer| !network.neighbor(peer).is_internal());
            let is_apart = sessions.into_iter().all(|peer| {
                network.neighbor(peer).is_single_hop()
                    && network.port_towards(peer).is_none_or(|port| !adjacent.contains(&port))
            });
            let is_ebgp = route.subject.kind.is(symbols, |own| *own == Some(RouteKind::Ebgp));
            let leaves_elsewhere = route.subject.interfaces.is(symbols, |own| {
                own.as_ref().is_some_and(|own| own.iter().all(|port| !adjacent.contains(port)))
            });
            let is_sure = symbols.or([
                leaves_elsewhere,
                symbols.and([
                    is_ebgp,
                    is_apart.into(),
                    self.ground.world.set_next_hops.is_empty().into(),
                ]),
            ]);
            symbols.constrain(advert.is_direct, symbols.implies(is_sure, advert.is_direct));
        }
        self.tie(&advert.route, &[(advert.route.present, &route)]);
    }
}
