//! Paths put to a node's tests and policies.

use cfglint_parser::Span;
use cfglint_parser::model::{Advertises, Protocol, Test};

use super::{Path, Source};
use crate::ids::NodeId;
use crate::network::Doubt;
use crate::routing::policy::Subject;
use crate::routing::{Attributes, Solver};

pub(crate) const BETWEEN_TABLES: &str =
    "a next hop that is set on the way from one table to another";

impl Solver<'_> {
    /// A path of `node`'s, as its policies see it.
    pub fn subject<'p>(&self, node: NodeId, path: &'p Path) -> Subject<'p> {
        let network = self.network();
        let advertises = network.vrf(node).bgp.as_ref().map(|bgp| bgp.advertises);
        let (protocol, route) = match path.source {
            Source::Table(protocol) if advertises == Some(Advertises::ActiveRoute) => {
                (protocol, self.active(node))
            }
            _ => (Protocol::Bgp, None),
        };
        let resolution = path.resolution.as_ref();
        Subject {
            kind: path.kind,
            next_hop: path.next_hop,
            hops: resolution.map_or(&[], |resolution| &resolution.hops),
            from: path.sender(network).or_else(|| Subject::of(self.prefix, route?).from),
            vrf: route.and_then(|route| route.leaked_from),
            area: route.and_then(|route| route.area),
            igp_metric: match path.is_learned() {
                true => resolution.map(|resolution| resolution.metric),
                false => Some(path.attributes.metric.unwrap_or(0)),
            },
            ..Subject::new(self.prefix, protocol)
        }
    }

    pub(super) fn path_passes(&mut self, node: NodeId, path: &Path, test: &Test) -> bool {
        self.passes(node, self.subject(node, path), &path.attributes, test)
    }

    /// Casts doubt on a next hop that the policy applied at `span` has set between two tables.
    pub fn drop_next_hop(&mut self, node: NodeId, attributes: &mut Attributes, span: Span) {
        self.doubt(
            node,
            attributes.next_hop.take().map(|_| Doubt::unmodelled(span, BETWEEN_TABLES)),
        );
    }
}
