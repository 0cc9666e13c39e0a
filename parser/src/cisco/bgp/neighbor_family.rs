//! What one neighbour does with the routes of one address family, to the model.

use super::exchange::Conditional;
use super::neighbors::Declared;
use super::{Name, Routes, table};
use crate::cisco::policy::{Policies, RouteFilter, Watched};
use crate::model::{
    Chain, ConditionalRoutes, Direction, Family, Neighbor, NeighborFamily, NextHopRule, Otherwise,
    OwnDefault, Peering,
};

impl Declared<'_> {
    pub(super) fn family(
        &self,
        family: Family,
        neighbor: &Neighbor,
        policies: &mut Policies,
    ) -> NeighborFamily {
        let Declared { lineage, options, config, .. } = self;
        let unconfigured = Routes::default();
        let routes = config.bgp.routes(self.vrf, family).unwrap_or(&unconfigured);
        let (peering, distances) = (neighbor.peering(), routes.table.distances(config.nxos));
        let is_foreign = peering == Peering::External;
        let is_client = neighbor.is_internal() && lineage.policy(family, |f| &f.client).is_some();
        let cluster =
            lineage.session(|session| &session.cluster_id).copied().or(options.cluster_id);
        let communities = lineage.policy(family, |f| &f.communities).is_some();
        let third_party = !is_foreign || lineage.nearest(family, |f| f.third_party) != Some(false);
        let next_hop = if third_party { NextHopRule::Standard } else { NextHopRule::Own };
        let map =
            |direction| lineage.policy(family, |f| f.filters.get(RouteFilter::RouteMap, direction));
        let conditions =
            lineage.nearest(family, |f| Some(&f.conditions).filter(|all| !all.is_empty()));
        let receives = lineage.nearest(family, |f| f.path_exchange.receives);
        let [import, export] = [Direction::In, Direction::Out]
            .map(|direction| self.chain(family, routes, direction, map(direction), policies));
        let limits = usize::from(options.longest_path.is_some());
        NeighborFamily {
            has_policy: [import.policies.len() > limits, !export.policies.is_empty()],
            import,
            export,
            unsuppress: (lineage.policy(family, |f| &f.unsuppress))
                .map(|map| self.chain(family, routes, Direction::Out, Some(map), policies)),
            conditions: (conditions.into_iter().flatten())
                .map(|line| self.conditional(family, line, policies))
                .collect(),
            most_prefixes: lineage.policy(family, |f| &f.most_prefixes).copied().flatten(),
            weight: lineage.policy(family, |f| &f.weight).copied().unwrap_or(0),
            client_of_cluster: is_client.then_some(cluster.unwrap_or(self.router_id)),
            next_hop: lineage.policy(family, |f| &f.next_hop).copied().unwrap_or(next_hop),
            sends_communities: communities,
            sends_large_communities: communities,
            sends_extended_communities: lineage
                .policy(family, |f| &f.extended_communities)
                .is_some(),
            site_of_origin: lineage.policy(family, |f| &f.site_of_origin).copied(),
            own_as_allowed: lineage.policy(family, |f| &f.own_as_allowed).copied().unwrap_or(0),
            withholds_peer_as: config.nxos
                && lineage.policy(family, |f| &f.no_peer_as_check).copied().is_none(),
            as_override: lineage.policy(family, |f| &f.as_override).is_some(),
            removes_private: lineage.policy(family, |f| &f.removes_private).copied(),
            advertise_external: routes.best_external.is_some()
                || lineage.policy(family, |f| &f.best_external).is_some(),
            default_originate: self.own_default(family, policies),
            multipath: table::multipath(routes, options, neighbor.is_internal()),
            paths_sent: self.paths_sent(family, routes),
            extra_paths: policies.chain(routes.path_selection.as_ref(), family),
            receives_paths: receives.or(routes.path_exchange.receives).unwrap_or(false),
            ..NeighborFamily::new(
                family,
                if is_foreign { distances.external } else { distances.internal },
            )
        }
    }

    /// Each filter must permit a route. Only the route map accepts or changes one, so it is last.
    fn chain(
        &self,
        family: Family,
        routes: &Routes,
        direction: Direction,
        map: Option<&Name>,
        policies: &mut Policies,
    ) -> Chain {
        let limit = self.options.longest_path.filter(|_| direction == Direction::In);
        let mut chain = Vec::from_iter(limit.map(|limit| policies.path_limit(limit)));
        for kind in [RouteFilter::Acl, RouteFilter::PrefixList, RouteFilter::AsPathList] {
            let own = self.lineage.policy(family, |settings| settings.filters.get(kind, direction));
            let names =
                own.into_iter().chain(routes.filters.get(kind, direction).stated().flatten());
            chain.extend(names.map(|name| policies.filter(kind, name, family)));
        }
        chain.extend(map.map(|name| policies.filter(RouteFilter::RouteMap, name, family)));
        Chain { policies: chain, otherwise: Otherwise::Accept }
    }

    /// The condition looks at BGP's own table.
    fn conditional(
        &self,
        family: Family,
        line: &Conditional,
        policies: &mut Policies,
    ) -> ConditionalRoutes {
        let exists =
            policies.condition(&line.watched, Watched { vrf: self.vrf, family, in_bgp: true });
        ConditionalRoutes {
            span: line.routes.span,
            routes: policies.permits(RouteFilter::RouteMap, &line.routes, family),
            condition: if line.exists { exists } else { exists.negated() },
        }
    }

    /// Its route map looks at the routing table.
    fn own_default(&self, family: Family, policies: &mut Policies) -> Option<OwnDefault> {
        let line = self.lineage.policy(family, |settings| &settings.default_originate)?;
        let table = Watched { vrf: self.vrf, family, in_bgp: false };
        let policy = policies.conditional_chain(line.value.as_ref(), table);
        Some(OwnDefault { span: line.span, attributes: Vec::new(), policy })
    }

    /// IOS sends the paths that are both selected and advertised, and NX-OS all that are selected.
    fn paths_sent(&self, family: Family, routes: &Routes) -> u8 {
        let sends =
            self.lineage.nearest(family, |f| f.path_exchange.sends).or(routes.path_exchange.sends);
        let advertised = self
            .lineage
            .policy(family, |f| &f.paths_advertised)
            .copied()
            .min(routes.paths_selected);
        let all = routes.path_selection.as_ref().map(|_| u8::MAX);
        advertised.or(all).filter(|_| sends == Some(true)).unwrap_or(1)
    }
}
