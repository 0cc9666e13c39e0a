//! Virtual links, which carry the backbone across another area (RFC 2328, section 15).

use cfglint_parser::model::{AreaKind, VirtualLink};
use itertools::Itertools;

use super::areas::{BACKBONE, area_settings};
use super::graph::{Graph, Link, ends};
use crate::ids::OspfId;
use crate::network::{Doubt, Network};
use crate::routing::Hop;

/// Only a normal area other than the backbone can carry one.
fn configured(network: &Network, process: OspfId, area: u32) -> &[VirtualLink] {
    let settings = area_settings(network, process, area);
    let transit = settings.filter(|own| own.kind == AreaKind::Normal && area != BACKBONE);
    transit.map_or(&[], |own| &own.virtual_links)
}

/// Each names the other, and they authenticate alike.
fn are_linked(network: &Network, area: u32, a: OspfId, b: OspfId) -> bool {
    let method = |near, far| {
        let mut links = configured(network, near, area).iter();
        let link = links.find(|link| link.far_end == network.ospf(far).router_id)?;
        Some(link.authentication)
    };
    a != b && method(a, b).is_some() && method(a, b) == method(b, a)
}

/// A virtual link's packets are routed, so a filter anywhere in its area may meet them.
fn filtered(network: &Network, member: OspfId, area: u32) -> Option<Doubt> {
    let inside = ends(network, member)
        .filter(|end| end.settings.area == area && end.settings.passive.is_none());
    let filters = inside.flat_map(|end| &network.interface(end.interface).filters);
    let used = filters.chain(&network.vrf(network.process_node(member)).host_filters).next()?;
    Some(Doubt::unmodelled(used.span, "filters in the area that a virtual link crosses"))
}

impl Graph {
    /// Each has the cost and the first hops of the shortest way across its area.
    pub(super) fn add_virtual_links(&mut self, network: &Network) {
        let ends = network.ospfs.all().flat_map(|process| {
            let areas = self.areas[process].iter();
            let areas = areas.filter(move |&&area| !configured(network, process, area).is_empty());
            areas.map(move |&area| (process, area))
        });
        for (process, area) in ends.collect_vec() {
            let ways = self.spread(area, &[(process, 0)]);
            for (&from, way) in ways.iter().sorted_by_key(|(from, _)| **from) {
                if !are_linked(network, area, process, from) {
                    continue;
                }
                let link = |&hop: &Hop| Link {
                    from,
                    area: BACKBONE,
                    cost: way.cost,
                    hop,
                    far: hop.interface,
                };
                self.incoming[process].extend(way.hops.iter().map(link));
                self.transit.extend(ways.keys().map(|&member| (member, area)));
                let doubt =
                    ways.keys().sorted().find_map(|&member| filtered(network, member, area));
                self.doubts.extend(doubt.map(|doubt| (process, doubt)));
                if self.areas[process][0] != BACKBONE {
                    self.areas[process].insert(0, BACKBONE);
                }
            }
        }
    }
}
