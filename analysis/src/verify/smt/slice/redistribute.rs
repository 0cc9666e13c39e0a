//! A route of the routing table, on its way into another protocol. It is the twin of
//! `routing::redistribute`.

use cfglint_parser::model::{Level, Protocol, Redistribution, SourceProcess};
use itertools::Itertools;

use super::Slice;
use crate::ids::NodeId;
use crate::routing::redistribute::{kind_on, meant};
use crate::symbolic::{Attributes, Bool, Cases, Subject};
use crate::verify::smt::route::Route;

impl Slice<'_> {
    /// What the first of `rules` that takes `route` makes of it.
    pub(super) fn first_taken(
        &self,
        node: NodeId,
        level: Option<Level>,
        rules: &[Redistribution],
        route: &Route,
        start: &Attributes,
    ) -> Route {
        let (symbols, mut left) = (self.symbols, route.clone());
        let mut taken = vec![self.absent()];
        for rule in rules {
            let own = self.redistribute(node, level, rule, &left, start.clone());
            left = left.only_if(symbols, !own.present);
            taken.push(own);
        }
        Route::cases(symbols, &taken.iter().map(|own| (own.present, own)).collect_vec())
    }

    /// It is absent unless `rule` is offered the route, and accepts it.
    pub(super) fn redistribute(
        &self,
        node: NodeId,
        level: Option<Level>,
        rule: &Redistribution,
        route: &Route,
        mut start: Attributes,
    ) -> Route {
        let symbols = self.symbols;
        let mut subject = Subject { level, ..route.subject.clone() };
        let is_member = rule
            .process
            .as_ref()
            .map_or(Bool::TRUE, |source| self.join(node, source, &mut subject));
        let is_there = symbols.and([route.present, route.readvertise, is_member]);
        if is_there == Bool::FALSE {
            return self.absent();
        }
        let is_bgp = route.subject.protocol.is(symbols, |own| *own == Protocol::Bgp);
        if self.network.router(node).config.behaviour.tags_bgp_routes && is_bgp != Bool::FALSE {
            let is_tagged = symbols.and([is_bgp, symbols.is(start.tag, 0)]);
            start.tag =
                symbols.either(is_tagged, symbols.paths.first(route.attributes.path), start.tag);
        }
        let mut evaluation = self.transfer.encoder.evaluate(node, subject, start.clone());
        let is_offered = symbols.and([is_there, evaluation.holds(&rule.offered)]);
        self.transfer.conclude(is_there, &mut evaluation);
        if is_offered == Bool::FALSE {
            return self.absent();
        }
        evaluation.apply(&rule.defaults);
        let defaults = evaluation.attributes.clone();
        let Attributes { has_metric, metric, tag, .. } = start;
        evaluation.attributes = Attributes { has_metric, metric, tag, ..defaults.clone() };
        (evaluation.set_metric, evaluation.set_tag) = (Bool::FALSE, Bool::FALSE);
        let present = symbols.and([is_offered, evaluation.run(&rule.policy)]);
        self.transfer.conclude(is_offered, &mut evaluation);
        let (own, set_metric) = (evaluation.attributes, evaluation.set_metric);
        let attributes = Attributes {
            has_metric: symbols.ite(set_metric, own.has_metric, defaults.has_metric),
            metric: symbols.either(set_metric, own.metric, defaults.metric),
            tag: symbols.either(evaluation.set_tag, own.tag, defaults.tag),
            ..own
        };
        Route { present, attributes, ..route.clone() }
    }

    /// Whether the route counts as one of the process that `source` means. It then is that to a policy.
    fn join(&self, node: NodeId, source: &SourceProcess, subject: &mut Subject) -> Bool {
        let (symbols, network) = (self.symbols, self.network);
        let processes = meant(network, node, source, self.prefix().family).collect_vec();
        let is_connected = subject.protocol.is(symbols, |own| *own == Protocol::Connected);
        let is_learned = symbols.and([
            !is_connected,
            subject.process.is(symbols, |own| own.is_some_and(|own| processes.contains(&own))),
        ]);
        let ports = subject
            .interfaces
            .iter()
            .filter(|_| source.with_connected && is_connected != Bool::FALSE);
        let joined = ports.filter_map(|(guard, ports)| {
            let port = *ports.as_ref()?.first()?;
            let found =
                processes.iter().find_map(|&id| Some((Some(id), kind_on(network, id, port)?)))?;
            Some((symbols.and([is_connected, guard]), found))
        });
        let joined = joined.collect_vec();
        let (processes, kinds) = (
            Cases::new(symbols, joined.iter().map(|(guard, own)| (*guard, own.0))),
            Cases::new(symbols, joined.iter().map(|(guard, own)| (*guard, own.1))),
        );
        let is_joined = symbols.or(joined.iter().map(|(guard, _)| *guard));
        let is_unsure = symbols.and([
            is_connected,
            source.with_connected.into(),
            subject.interfaces.is(symbols, Option::is_none),
        ]);
        subject.protocol = source.protocol.into();
        subject.process = Cases::merged(
            symbols,
            [(is_joined, &processes), (!is_joined, &subject.process.clone())],
        );
        subject.kind =
            Cases::merged(symbols, [(is_joined, &kinds), (!is_joined, &subject.kind.clone())]);
        symbols.or([is_learned, is_joined, symbols.and([is_unsure, symbols.flag()])])
    }
}
