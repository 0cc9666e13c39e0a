//! A BGP route's way into the routing table.

use cfglint_parser::Span;
use cfglint_parser::model::{Bgp, BgpFamily, Family, Protocol};

use super::Path;
use crate::ids::NodeId;
use crate::routing::policy::{Rejection, Subject};
use crate::routing::{Route, Solver};

/// Why the best path is not offered to the routing table.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Uninstalled {
    /// By the table map that is applied at this span.
    Filtered(Span, Rejection),
    /// It has this distance, which means never.
    Distance(u32),
}

impl Solver<'_> {
    pub(super) fn bgp_family<'b>(&self, bgp: &'b Bgp) -> &'b BgpFamily {
        bgp.family(Family::of(self.prefix.addr()))
    }

    /// Applies the distances that are set for some prefixes or neighbours only.
    pub(super) fn set_distance(&mut self, node: NodeId, bgp: &Bgp, path: &mut Path) {
        for (test, distance) in &self.bgp_family(bgp).distances {
            if self.path_passes(node, path, test) {
                path.attributes.distance = distance.value;
                path.changed_by = path.changed_by.or(Some(distance.span));
                return;
            }
        }
    }

    pub fn install(
        &mut self,
        node: NodeId,
        bgp: &Bgp,
        mut route: Route,
    ) -> Result<Route, Uninstalled> {
        if let Some(map) = &self.bgp_family(bgp).table_map {
            let subject = Subject::of(self.prefix, &route);
            match self.filtered(node, subject, &route.attributes, &map.policy.value) {
                Ok(attributes) => route.attributes = attributes,
                Err(why) if map.filters => return Err(Uninstalled::Filtered(map.policy.span, why)),
                Err(_) => {}
            }
            self.drop_next_hop(node, &mut route.attributes, map.policy.span);
        }
        let unusable = self.network().router(node).config.behaviour.unusable_distance;
        let unusable = unusable.filter(|&distance| distance == route.attributes.distance);
        unusable.map_or(Ok(route), |distance| Err(Uninstalled::Distance(distance)))
    }

    /// The line that keeps `node`'s best path from all neighbours, for not being the active route.
    pub fn withholds_inactive(&self, node: NodeId) -> Option<Span> {
        let rule = self.bgp_family(self.network().vrf(node).bgp.as_ref()?).withholds_inactive?;
        let best = self.known(node)?.bgp.best().filter(|best| best.is_learned())?;
        let will_do = |active: &Route| {
            active.protocol == Protocol::Bgp
                || rule.spares_same_next_hop && active.hops.iter().any(|h| h.via == best.next_hop)
        };
        (!self.active(node).is_some_and(will_do)).then_some(rule.span)
    }
}
