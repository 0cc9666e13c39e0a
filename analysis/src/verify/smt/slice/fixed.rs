//! The routes that the baseline has without BGP, each for the prefix that it is for.

use std::rc::Rc;

use cfglint_parser::model::{Aggregate, Protocol, StaticRoute, StaticTarget};
use itertools::Itertools;

use super::Slice;
use super::forwarding::{Way, Ways};
use super::table::{Candidate, NOT_BGP};
use crate::ids::{NodeId, PrefixId, ProcessId};
use crate::routing::{self, Seed, Table};
use crate::symbolic::{Attributes, Bool, Cases};
use crate::verify::smt::baseline::Held;
use crate::verify::smt::route::{Route, Trail};

/// One of a node's routes for one prefix, with the term that says that it is that prefix.
type Guarded = (Bool, Candidate);

impl<'a> Slice<'a> {
    pub(super) fn held(&self, node: NodeId) -> &[(PrefixId, Bool, &'a Held)] {
        self.held.get(&node).map_or(&[], Vec::as_slice)
    }

    pub(super) fn constant(&self, route: &routing::Route, trail: Trail) -> Candidate {
        let symbols = self.symbols;
        let (subject, attributes) =
            (Route::subject_of(symbols, route), Attributes::constant(symbols, &route.attributes));
        let own = Route {
            readvertise: route.readvertise.into(),
            ..Route::new(symbols, Bool::TRUE, subject, attributes, trail)
        };
        Candidate {
            route: own,
            ways: Ways::Known(vec![(Bool::TRUE, Way::Route(Rc::new(route.clone())))]),
        }
    }

    /// One candidate for all, which are each for another prefix.
    fn merged(&self, all: Vec<Guarded>) -> Option<Candidate> {
        all.first()?;
        let route = Route::cases(
            self.symbols,
            &all.iter().map(|(guard, own)| (*guard, &own.route)).collect_vec(),
        );
        Some(Candidate {
            route,
            ways: Ways::Either(all.into_iter().map(|(guard, own)| (guard, own.ways)).collect()),
        })
    }

    /// Its connected, static and aggregate routes, and where an announcement upsets any.
    pub(super) fn configured(&self, node: NodeId) -> (Vec<Candidate>, Bool) {
        let (mut rows, mut upset): (Vec<Vec<Guarded>>, _) = (Vec::new(), Vec::new());
        for &(id, guard, held) in self.held(node) {
            let seeds = self.ground.world.plan.seeds(id);
            let upsets =
                held.written.iter().map(|(at, _)| self.upset_of(node, &seeds[*at].1)).collect_vec();
            upset.push(self.symbols.and([guard, self.symbols.or(upsets.iter().copied())]));
            let own = if self.ground.failures.is_none()
                && upsets.iter().all(|&upset| upset == Bool::FALSE)
            {
                let best = held.configured.iter().min_by_key(|route| route.rank());
                Vec::from_iter(best.map(|route| self.constant(route, self.starting(node))))
            } else {
                // Of routes that tie, one that discards is the one in the table.
                let each = held
                    .written
                    .iter()
                    .zip(upsets)
                    .sorted_by_key(|((_, route), _)| !route.hops.is_empty());
                each.map(|((at, route), upset)| {
                    self.unsteady(node, held, &seeds[*at].1, route, upset)
                })
                .collect()
            };
            rows.resize_with(rows.len().max(own.len()), Vec::new);
            rows.iter_mut().zip(own).for_each(|(row, own)| row.push((guard, own)));
        }
        (rows.into_iter().filter_map(|row| self.merged(row)).collect(), self.symbols.or(upset))
    }

    /// Where an announcement of another prefix changes the route that `seed` makes.
    fn upset_of(&self, node: NodeId, seed: &Seed) -> Bool {
        let ground = self.ground;
        let cause = match seed {
            Seed::Static(index) => {
                let StaticRoute { target, span, .. } = self.network.vrf(node).statics[*index];
                let looked_up = ground.looked_up(node, &target);
                looked_up.and_then(|(node, address)| ground.threat(node, address, span))
            }
            Seed::Aggregate(Aggregate { prefix, span, .. }) => {
                ground.threat_inside(node, *prefix, *span)
            }
            _ => None,
        };
        ground.upset(cause)
    }

    /// `node` has a route inside `block` that no failure or announcement takes away, and that counts
    /// for this.
    pub(super) fn has_own_inside(
        &self,
        node: NodeId,
        block: ipnet::IpNet,
        counts: impl Fn(PrefixId) -> bool,
    ) -> Bool {
        let (plan, simulation) = (self.ground.world.plan, self.ground.simulation());
        self.symbols.or(plan.inside(block).filter(|&id| counts(id)).filter_map(|id| {
            let route =
                simulation.table(id)?.route(node).filter(|route| route.leaked_from.is_none())?;
            match (route.protocol, &route.hops[..]) {
                (Protocol::Connected, [hop, ..]) => Some(self.ground.is_up(hop.interface)),
                (Protocol::Static, []) if route.depth == 0 && route.attributes.distance <= 5 => {
                    Some(Bool::TRUE)
                }
                _ => None,
            }
        }))
    }

    /// The route that `seed` makes, where it may not be as the baseline has it.
    fn unsteady(
        &self,
        node: NodeId,
        held: &Held,
        seed: &Seed,
        known: &routing::Route,
        upset: Bool,
    ) -> Candidate {
        let (symbols, ground) = (self.symbols, self.ground);
        let is_its = |route: &&routing::Route| {
            route.span == known.span || route.hops.iter().any(|hop| hop.span == known.span)
        };
        let active =
            held.configured.iter().find(is_its).or(Some(known).filter(|own| own.depth > 0));
        let over_its_ports =
            || symbols.and(known.hops.iter().map(|hop| ground.is_up(hop.interface)));
        let is_intact = Bool::from(ground.failures.is_none());
        // Where it is as it is known, where else it is sure to be there, and where else it may be.
        let (stays, lasts, may_be) = match seed {
            Seed::Static(index) => {
                let config = &self.network.vrf(node).statics[*index];
                match config.target {
                    StaticTarget::Discard | StaticTarget::NextTable(_) => {
                        (Bool::TRUE, false.into(), false)
                    }
                    StaticTarget::Interface { .. } if known.hops.is_empty() => {
                        (config.passive.into(), false.into(), false)
                    }
                    StaticTarget::Interface { .. } => {
                        (over_its_ports(), config.passive.into(), false)
                    }
                    _ if active.is_none() => (Bool::FALSE, config.passive.into(), true),
                    _ if known.depth == 1
                        && known.hops.iter().all(|hop| hop.via == hop.gateway) =>
                    {
                        let is_outdone = ground
                            .looked_up(node, &config.target)
                            .map_or(Bool::FALSE, |(node, address)| {
                                ground.may_be_outdone(node, address)
                            });
                        (symbols.and([over_its_ports(), !is_outdone]), config.passive.into(), true)
                    }
                    _ => (is_intact, config.passive.into(), true),
                }
            }
            Seed::Aggregate(config) => {
                let is_plain = config.contributors.policies.is_empty() && !config.generated;
                let others = &self.network.vrf(node).aggregates;
                let is_nearest = |id| {
                    let inner = ground.world.plan.prefix(id);
                    !others.iter().any(|other| {
                        crate::network::is_inside(other.prefix, config.prefix)
                            && other.prefix.contains(&inner)
                    })
                };
                let mut lasts =
                    self.has_own_inside(node, config.prefix, |id| is_plain && is_nearest(id));
                let differs = symbols.or([upset, !is_intact]);
                if is_plain && !config.passive && symbols.and([differs, !lasts]) != Bool::FALSE {
                    let has_route = |own: &Slice| {
                        let Route { present, subject, .. } = own.route(node);
                        let counts = subject.protocol.is(symbols, |&it| it != Protocol::Local);
                        symbols.and([present, counts])
                    };
                    let counts = |id, table: &Table| is_nearest(id) && table.route(node).is_some();
                    let kept = self.keeps_contributor(config.prefix, counts, has_route);
                    lasts = symbols.or([lasts, kept]);
                }
                (
                    symbols.and([is_intact, active.is_some().into()]),
                    symbols.or([lasts, config.passive.into()]),
                    true,
                )
            }
            _ => (over_its_ports(), Bool::FALSE, false),
        };
        let is_as_known = symbols.and([stays, !upset]);
        let may_differ = symbols.and([
            may_be.into(),
            symbols.or([upset, ground.by_any_failure()]),
            symbols.flag(),
        ]);
        let Candidate { mut route, ways } = self.constant(known, self.starting(node));
        route.present = symbols.or([is_as_known, lasts, may_differ]);
        let mut keeps_way = is_as_known;
        if let Seed::Aggregate(config) = seed {
            if config.inherits_path {
                let any = Attributes {
                    path: symbols.paths.arbitrary(),
                    origin: symbols.number(0..=2),
                    ..route.attributes.clone()
                };
                route.attributes =
                    Attributes::either(symbols, is_as_known, &route.attributes, &any);
            }
            keeps_way = symbols.or([keeps_way, (!config.generated).into()]);
        }
        if may_be {
            let next_hops =
                [(keeps_way, route.subject.next_hop), (!keeps_way, symbols.addresses.arbitrary())];
            route.subject.next_hop = symbols.addresses.cases(next_hops);
            let known = route.subject.interfaces.clone();
            route.subject.interfaces =
                Cases::merged(symbols, [(keeps_way, &known), (!keeps_way, &None.into())]);
        }
        let unknown = Ways::Known(vec![(Bool::TRUE, Way::Unknown)]);
        Candidate { route, ways: Ways::Either(vec![(keeps_way, ways), (!keeps_way, unknown)]) }
    }

    /// The route that `process` has in the baseline, for the prefixes that it has one for.
    pub(super) fn settled(
        &self,
        process: ProcessId,
        wanted: impl Fn(&routing::Route) -> bool,
    ) -> Option<Candidate> {
        let node = self.network.process_node(process);
        let each = self.held(node).iter().filter_map(|&(id, guard, held)| {
            let route = held
                .interior
                .iter()
                .find(|route| route.process == Some(process) && wanted(route))?;
            Some((guard, self.constant(route, self.lineage(id, node, process))))
        });
        self.merged(each.collect())
    }

    /// Its copies of other tables' routes, but for BGP's.
    pub(super) fn leaked(&self, node: NodeId) -> Vec<Candidate> {
        let (symbols, leaks) = (self.symbols, &self.network.vrf(node).leaks);
        if leaks.is_empty() {
            return Vec::new();
        }
        let each = self.held(node).iter().filter_map(|&(_, guard, held)| {
            let copies = held.leaked.iter().filter(|route| route.protocol != Protocol::Bgp);
            let route = copies.min_by_key(|route| route.rank())?;
            let is_configured = matches!(
                route.protocol,
                Protocol::Static | Protocol::Connected | Protocol::Local | Protocol::Aggregate
            );
            let trail = if is_configured { self.starting(node) } else { self.interior(node) };
            Some((guard, self.constant(route, trail)))
        });
        let (mut all, deviates) = (Vec::from_iter(self.merged(each.collect())), self.deviates());
        all.iter_mut()
            .for_each(|own| own.route.present = symbols.and([own.route.present, !deviates]));
        let sources = leaks
            .iter()
            .map(|leak| self.network.node(self.network.device(node), leak.from))
            .unique();
        let may_have = sources.map(|source| match self.network.processes_of(source).next() {
            Some(_) => Bool::TRUE,
            None => symbols.or(self.held(source).iter().map(|(_, guard, _)| *guard)),
        });
        let trail = if self.ground.world.redistributes {
            self.unknown_trail()
        } else {
            self.interior(node)
        };
        let mut route = self
            .arbitrary(&NOT_BGP, trail)
            .only_if(symbols, symbols.and([deviates, symbols.or(may_have)]));
        route.subject.vrf = Cases::any(symbols, leaks.iter().map(|leak| Some(leak.from)));
        all.push(Candidate { route, ways: Ways::Known(vec![(Bool::TRUE, Way::Unknown)]) });
        all
    }
}
