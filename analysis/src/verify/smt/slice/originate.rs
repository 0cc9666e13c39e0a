//! Paths that start on a device. It is the twin of `routing::bgp::originate`.

use cfglint_parser::Span;
use cfglint_parser::model::{Bgp, BgpNetwork, NextHop, Protocol, RouteKind};
use itertools::Itertools;

use super::Slice;
use super::speaker::Source;
use crate::ids::{NodeId, PrefixId};
use crate::network::Doubt;
use crate::routing::{Seed, Table};
use crate::symbolic::{Attributes, Bool, Subject};
use crate::verify::smt::route::{Entry, Route};

fn are_alike(a: &BgpNetwork, b: &BgpNetwork) -> bool {
    let policies =
        |own: &BgpNetwork| own.policy.policies.iter().map(|applied| applied.value).collect_vec();
    (a.takes_metric, a.policy.otherwise) == (b.takes_metric, b.policy.otherwise)
        && policies(a) == policies(b)
}

impl Slice<'_> {
    pub(super) fn own_sources(&self, node: NodeId, bgp: &Bgp, other: &Route) -> Vec<Source> {
        let mut sources = Vec::new();
        if Slice::has_own_table(bgp) && other.present != Bool::FALSE {
            let named = bgp.networks.iter().enumerate();
            let mut kinds: Vec<usize> = Vec::new();
            for (at, own) in
                named.filter(|(_, own)| self.prefix().is(self.symbols, own.prefix) != Bool::FALSE)
            {
                if !kinds.iter().any(|&first| are_alike(&bgp.networks[first], own)) {
                    kinds.push(at);
                }
            }
            sources.extend(kinds.into_iter().map(Source::Network));
            sources.extend((0..bgp.redistribute.len()).map(Source::Redistribution));
        }
        let aggregates = self.held(node).iter().flat_map(|&(id, _, held)| {
            held.aggregates.iter().map(move |(at, ..)| Source::Aggregate(id, *at))
        });
        sources.extend(aggregates);
        sources
    }

    /// A route of the routing table, on its way into BGP with these attributes.
    pub(super) fn of_table(&self, bgp: &Bgp, route: &Route, attributes: Attributes) -> Route {
        let symbols = self.symbols;
        let subject = Subject {
            kind: Some(RouteKind::BgpLocal).into(),
            next_hop: if bgp.keeps_table_next_hop {
                route.subject.next_hop
            } else {
                symbols.addresses.constant(None)
            },
            interfaces: route.subject.interfaces.clone(),
            igp_metric: Some(attributes.metric),
            ..Subject::new(symbols, Protocol::Bgp)
        };
        Route::new(symbols, route.present, subject, attributes, route.trail.clone())
    }

    /// `own` is the active route, where that is not BGP's.
    pub(super) fn originate(&self, node: NodeId, bgp: &Bgp, source: Source, own: &Route) -> Route {
        let symbols = self.symbols;
        let start = Attributes {
            has_metric: Bool::TRUE,
            metric: own.attributes.metric,
            tag: own.attributes.tag,
            weight: symbols.constant(bgp.local_weight),
            has_local_preference: Bool::TRUE,
            local_preference: symbols.constant(bgp.default_local_preference),
            ..Attributes::blank(symbols)
        };
        let (taken, span) = match source {
            Source::Network(first) => {
                let (config, blank) = (&bgp.networks[first], Attributes::blank(symbols));
                let alike = bgp.networks.iter().filter(|other| are_alike(config, other));
                let is_named =
                    symbols.or(alike.map(|other| self.prefix().is(symbols, other.prefix)));
                let attributes = if config.takes_metric {
                    start
                } else {
                    Attributes { has_metric: Bool::FALSE, metric: blank.metric, ..start }
                };
                let offered = Route { attributes, ..own.clone() }.only_if(symbols, is_named);
                let mut taken = self.transfer.filtered(node, &offered, &config.policy);
                if !bgp.prepends_internally {
                    taken.attributes.path = blank.path;
                }
                (taken, config.span)
            }
            Source::Redistribution(at) => {
                let rule = &bgp.redistribute[at];
                (self.redistribute(node, None, rule, own, start), rule.span)
            }
            Source::Aggregate(id, at) => return self.aggregate(node, id, at),
            _ => return self.absent(),
        };
        self.with_set_next_hop(node, self.of_table(bgp, &taken, taken.attributes.clone()), span)
    }

    /// Gives a path the next hop that its policy has set. It counts only while that can be reached.
    fn with_set_next_hop(&self, node: NodeId, mut path: Route, span: Span) -> Route {
        let symbols = self.symbols;
        let set = std::mem::replace(&mut path.attributes.next_hop, None.into());
        let each = set.iter().map(|(guard, set)| match *set {
            Some(NextHop::Address(address)) => (
                guard,
                symbols.addresses.constant(Some(address)),
                self.ground.has_route_to(node, address, span),
            ),
            _ => (guard, path.subject.next_hop, Bool::TRUE),
        });
        let each = each.collect_vec();
        path.subject.next_hop =
            symbols.addresses.cases(each.iter().map(|&(guard, next_hop, _)| (guard, next_hop)));
        path.only_if(
            symbols,
            symbols.bool_cases(each.iter().map(|&(guard, _, is_reached)| (guard, is_reached))),
        )
    }

    /// Casts doubt on a next hop that the policy applied at `span` has set between two tables.
    pub(super) fn drop_next_hop(&self, node: NodeId, route: &mut Route, span: Span) {
        let set = std::mem::replace(&mut route.attributes.next_hop, None.into());
        let is_set = self.symbols.and([route.present, set.is(self.symbols, Option::is_some)]);
        self.transfer.doubt(is_set, Doubt::unmodelled(span, crate::routing::bgp::BETWEEN_TABLES));
        self.redirected.borrow_mut().push((node, is_set));
    }

    pub(super) fn aggregate(&self, node: NodeId, id: PrefixId, at: usize) -> Route {
        let (symbols, ground) = (self.symbols, self.ground);
        let all = ground
            .baseline
            .holdings(id)
            .nodes
            .get(&node)
            .into_iter()
            .flat_map(|held| &held.aggregates);
        let (Some((_, path, was_active)), Seed::BgpAggregate(config)) =
            (all.into_iter().find(|own| own.0 == at), &ground.world.plan.seeds(id)[at].1)
        else {
            return self.absent();
        };
        let upset = ground.upset(ground.threat_inside(node, config.prefix, config.span));
        let differs = symbols.or([upset, ground.by_any_failure()]);
        let is_own = |id| {
            let own = ground.simulation().table(id).and_then(|table| table.contribution(node));
            config.contributors.is_none()
                && own.is_some_and(|own| own.path.length() == 0 && own.weight > 0)
        };
        let mut lasts = self.has_own_inside(node, config.prefix, is_own);
        if config.contributors.is_none() && symbols.and([differs, !lasts]) != Bool::FALSE {
            let has_path = |own: &Slice| {
                own.table(node).speaker.as_ref().map_or(Bool::FALSE, |speaker| speaker.best.any)
            };
            let counts = |_, table: &Table| table.contribution(node).is_some();
            lasts = symbols.or([lasts, self.keeps_contributor(config.prefix, counts, has_path)]);
        }
        let is_active =
            symbols.ite(differs, symbols.or([lasts, symbols.flag()]), (*was_active).into());
        let mut attributes = Attributes::constant(symbols, &path.attributes);
        if config.as_set {
            let any = Attributes::arbitrary(symbols);
            let gathered = Attributes {
                path: any.path,
                communities: any.communities,
                origin: any.origin,
                ..attributes.clone()
            };
            attributes = Attributes::either(
                symbols,
                differs,
                if config.attributes.policies.is_empty() { &gathered } else { &any },
                &attributes,
            );
        }
        let subject = Subject {
            kind: path.kind.into(),
            next_hop: symbols.addresses.constant(path.next_hop),
            igp_metric: Some(attributes.metric),
            ..Subject::new(symbols, Protocol::Bgp)
        };
        let is_reached = path
            .next_hop
            .map_or(Bool::TRUE, |address| ground.has_route_to(node, address, config.span));
        let present = symbols.and([
            self.prefix().is(symbols, ground.world.plan.prefix(id)),
            is_active,
            is_reached,
        ]);
        Route {
            entry: Entry::own(Protocol::Aggregate).into(),
            ..Route::new(symbols, present, subject, attributes, self.starting(node))
        }
    }
}
