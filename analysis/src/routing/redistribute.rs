//! A route of the routing table, on its way into another protocol.

use cfglint_parser::model::{Family, Level, Protocol, Redistribution, RouteKind, SourceProcess};

use super::policy::{Rejection, Subject};
use super::{Attributes, Route, Solver};
use crate::ids::{InterfaceId, NodeId, ProcessId};
use crate::network::Network;

impl Solver<'_> {
    /// The route in `process`'s table, unless it is the process's own.
    pub(super) fn foreign_route(&self, process: impl Into<ProcessId>) -> Option<&Route> {
        let process = process.into();
        let active = self.active(self.network().process_node(process));
        active.filter(|route| route.process != Some(process))
    }

    /// What the first of `rules` that takes `route` makes of it.
    pub fn first_taken(
        &mut self,
        node: NodeId,
        level: Option<Level>,
        rules: &[Redistribution],
        route: &Route,
        start: &Attributes,
    ) -> Option<Attributes> {
        rules
            .iter()
            .find_map(|rule| self.redistribute_into(node, level, rule, route, start.clone())?.ok())
    }

    /// What `rule` makes of a route of `node`'s table: `None` if it is not offered the route.
    pub fn redistribute(
        &mut self,
        node: NodeId,
        rule: &Redistribution,
        route: &Route,
        start: Attributes,
    ) -> Option<Result<Attributes, Rejection>> {
        self.redistribute_into(node, None, rule, route, start)
    }

    /// The same, into a level of IS-IS.
    pub fn redistribute_into(
        &mut self,
        node: NodeId,
        level: Option<Level>,
        rule: &Redistribution,
        route: &Route,
        mut start: Attributes,
    ) -> Option<Result<Attributes, Rejection>> {
        let tags_bgp = self.network().router(node).config.behaviour.tags_bgp_routes;
        if tags_bgp && route.protocol == Protocol::Bgp && start.tag == 0 {
            start.tag = route.attributes.path.first().unwrap_or(0);
        }
        let mut subject = Subject { level, ..Subject::of(self.prefix, route) };
        if let Some(source) = &rule.process {
            let (process, kind) = self.member_of(node, source, route)?;
            subject =
                Subject { protocol: source.protocol, process: Some(process), kind, ..subject };
        }
        let (metric, tag) = (start.metric, start.tag);
        let mut evaluation = self.evaluate(node, subject, start);
        let is_offered = route.readvertise && evaluation.holds(std::slice::from_ref(&rule.offered));
        let result = is_offered.then(|| {
            evaluation.apply(&rule.defaults);
            let attributes = &mut evaluation.attributes;
            let default_metric = std::mem::replace(&mut attributes.metric, metric);
            let default_tag = std::mem::replace(&mut attributes.tag, tag);
            (evaluation.set_metric, evaluation.set_tag) = (false, false);
            evaluation.run(&rule.policy)?;
            let attributes = evaluation.attributes.clone();
            Ok(Attributes {
                metric: if evaluation.set_metric { attributes.metric } else { default_metric },
                tag: if evaluation.set_tag { attributes.tag } else { default_tag },
                ..attributes
            })
        });
        self.conclude(node, &mut evaluation);
        result
    }

    /// The process that `source` means and the kind that `route` has there, if it counts as one of
    /// its routes.
    fn member_of(
        &self,
        node: NodeId,
        source: &SourceProcess,
        route: &Route,
    ) -> Option<(ProcessId, Option<RouteKind>)> {
        let (network, family) = (self.network(), Family::of(self.prefix.addr()));
        let mut processes = meant(network, node, source, family);
        if route.protocol != Protocol::Connected {
            return processes.find(|&id| route.process == Some(id)).map(|id| (id, route.kind));
        }
        let interface = route.hops.first().filter(|_| source.with_connected)?.interface;
        processes.find_map(|id| Some((id, kind_on(network, id, interface)?)))
    }
}

/// The processes of `node` that `source` means.
pub(crate) fn meant(
    network: &Network,
    node: NodeId,
    source: &SourceProcess,
    family: Family,
) -> impl Iterator<Item = ProcessId> {
    network.processes_of(node).filter(move |&process| {
        let process = network.process(process);
        (process.protocol, process.name) == (source.protocol, &source.name)
            && process.family.is_none_or(|own| own == family)
    })
}

/// The kind that the subnet of `interface` has as a route of `process`, if that runs on it.
pub(crate) fn kind_on(
    network: &Network,
    process: ProcessId,
    interface: InterfaceId,
) -> Option<Option<RouteKind>> {
    match process {
        ProcessId::Ospf(id) => {
            network.ospf_interface(id, interface).map(|_| Some(RouteKind::OspfIntraArea))
        }
        ProcessId::Isis(id) => {
            let (_, own) = network.isis_interfaces(id).find(|(id, _)| *id == interface)?;
            let level = if own.levels[1].is_some() { Level::Two } else { Level::One };
            Some(Some(RouteKind::IsisInternal(level)))
        }
        ProcessId::Vector(id) => {
            let is_eigrp = network.vector(id).protocol() == Protocol::Eigrp;
            let kind = is_eigrp.then_some(RouteKind::EigrpInternal);
            network.vector_interfaces(id).any(|(id, _)| id == interface).then_some(kind)
        }
    }
}
