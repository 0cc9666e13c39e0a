//! A path's way from one VRF's BGP table into another's.

use cfglint_parser::model::{BgpLeak, CommunityPattern, RouteKind};

use super::Slice;
use crate::ids::NodeId;
use crate::symbolic::{Attributes, Subject};
use crate::verify::smt::route::Route;

impl Slice<'_> {
    /// What `to` holds of a path of `from`. It is the twin of `Solver::leaked_path`.
    pub(super) fn leak(
        &self,
        from: NodeId,
        to: NodeId,
        position: usize,
        is_internal: bool,
    ) -> Option<Route> {
        let (symbols, network, family) = (self.symbols, self.network, self.prefix().family);
        let way = network.router(to).config.bgp_leak(
            network.vrf_index(from),
            network.vrf_index(to),
            family,
        )?;
        let table = self.table(from);
        let mut path = self.leaving(table.speaker.as_ref()?, position)?;
        let is_of_kind =
            path.subject.kind.is(symbols, |kind| (*kind == Some(RouteKind::Ibgp)) == is_internal);
        path = path.clone().only_if(
            symbols,
            symbols.and([is_of_kind, path.entry.is(symbols, |entry| !entry.is_leaked)]),
        );
        path.subject.vrf = Some(network.vrf_index(from)).into();
        let policy = match way {
            BgpLeak::Default(line) => &line.value,
            BgpLeak::Targets { export, import } => {
                self.transfer.remove(&mut path.attributes, &[CommunityPattern::AnyRouteTarget]);
                path.attributes.communities =
                    symbols.communities.add(path.attributes.communities, &export.value.targets);
                let changed = self.transfer.filtered(from, &path, &export.value.policy);
                path.attributes = Attributes::either(
                    symbols,
                    changed.present,
                    &changed.attributes,
                    &path.attributes,
                );
                let targets = import
                    .value
                    .targets
                    .iter()
                    .map(|&target| self.transfer.carries(&path.attributes, target));
                path = path.clone().only_if(symbols, symbols.or(targets));
                &import.value.policy
            }
        };
        let terms = network.vrf(to).bgp.as_ref()?.family(family).leaking.terms(is_internal);
        path.attributes.distance = symbols.constant(terms.distance);
        let mut path = self.transfer.filtered(to, &path, policy);
        self.drop_next_hop(to, &mut path, way.span());
        let is_own = path.entry.is(symbols, |entry| entry.own.is_some());
        let igp_metric = path
            .subject
            .igp_metric
            .map(|metric| symbols.either(is_own, symbols.constant(0), metric));
        Some(Route { subject: Subject { igp_metric, ..path.subject }, ..path })
    }
}
