//! The routes that a node has without hearing from any other.

use std::net::IpAddr;

use cfglint_parser::Span;
use cfglint_parser::model::{Aggregate, Protocol, StaticRoute, StaticTarget};

use super::reader::{Match, Resolution};
use super::{Attributes, Hop, Route, Seed, Solver};
use crate::ids::{InterfaceId, NodeId};

/// Why a configured route is not offered to the table.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Inactive {
    InterfaceDown(InterfaceId),
    NextHopNotAttached(IpAddr),
    NextHopUnreachable(IpAddr),
    NoContributor,
}

impl Solver<'_> {
    pub(super) fn sow(&mut self, node: NodeId, seed: &Seed) {
        let network = self.network();
        let (span, route) = match *seed {
            Seed::Connected { interface, span } => {
                (span, self.live(interface).map(|()| Route::connected(interface, span)))
            }
            Seed::Local(interface) => {
                let span = network.interface(interface).span;
                (span, self.live(interface).map(|()| Route::local(interface, span)))
            }
            Seed::Static(index) => {
                let route = &network.vrf(node).statics[index];
                (route.span, self.static_route(node, route))
            }
            Seed::Aggregate(ref aggregate) => (aggregate.span, self.aggregate(node, aggregate)),
            Seed::Unmodelled(doubt) => return self.doubt(node, Some(doubt)),
            _ => return,
        };
        let state = self.state(node);
        match route {
            Err(reason) => state.inactive.push((span, reason)),
            Ok(route) => match state.configured.iter_mut().find(|old| old.rank() == route.rank()) {
                // A discard route shares no load: traffic is lost if it is the one chosen.
                Some(old) if old.hops.is_empty() || route.protocol == Protocol::Connected => {}
                Some(old) if route.hops.is_empty() => *old = route,
                Some(old) => {
                    old.depth = old.depth.max(route.depth);
                    old.hops.extend(route.hops);
                }
                None => state.configured.push(route),
            },
        }
    }

    /// The route that `seed` makes in this scenario, or else the one that it would make if it were
    /// active, with no next hop.
    pub fn as_written(&mut self, node: NodeId, seed: &Seed) -> Option<Route> {
        let network = self.network();
        Some(match *seed {
            Seed::Connected { interface, span } => Route::connected(interface, span),
            Seed::Local(interface) => Route::local(interface, network.interface(interface).span),
            Seed::Static(index) => {
                let config = &network.vrf(node).statics[index];
                let way = self.static_way(node, config).unwrap_or_default();
                self.static_over(node, config, way)
            }
            Seed::Aggregate(ref config) => {
                self.aggregate(node, &Aggregate { passive: true, ..config.clone() }).ok()?
            }
            _ => return None,
        })
    }

    fn live(&self, interface: InterfaceId) -> Result<(), Inactive> {
        let is_up = self.simulation().topology.is_up(interface);
        if is_up { Ok(()) } else { Err(Inactive::InterfaceDown(interface)) }
    }

    fn static_route(&mut self, node: NodeId, config: &StaticRoute) -> Result<Route, Inactive> {
        let resolution = self.static_way(node, config);
        let resolution = if config.passive { resolution.unwrap_or_default() } else { resolution? };
        Ok(self.static_over(node, config, resolution))
    }

    fn static_over(&mut self, node: NodeId, config: &StaticRoute, resolution: Resolution) -> Route {
        let network = self.network();
        let next_table = match config.target {
            StaticTarget::NextTable(vrf) => Some(network.node(network.device(node), vrf)),
            _ => None,
        };
        Route {
            attributes: self.static_attributes(node, config),
            readvertise: config.readvertise,
            installed: config.installed,
            next_table,
            depth: resolution.depth,
            ..Route::new(Protocol::Static, config.span, 0, resolution.hops)
        }
    }

    pub fn static_attributes(&mut self, node: NodeId, config: &StaticRoute) -> Attributes {
        let metric = Some(config.metric).filter(|&metric| metric > 0);
        let attributes = Attributes { distance: config.distance, metric, ..Attributes::default() };
        self.edited(node, Protocol::Static, attributes, &config.attributes)
    }

    fn static_way(&mut self, node: NodeId, config: &StaticRoute) -> Result<Resolution, Inactive> {
        let network = self.network();
        match config.target {
            StaticTarget::Discard | StaticTarget::NextTable(_) => Ok(Resolution::default()),
            StaticTarget::Foreign { vrf, address } => {
                let other = network.node(network.device(node), vrf);
                self.doubt(node, network.gaps.on_route(other, address));
                self.static_next_hop(node, other, address, true, config.span)
            }
            StaticTarget::Interface { interface, gateway } => {
                let interface = network.interface_id(network.device(node), interface);
                self.live(interface)?;
                let hops = vec![Hop::direct(interface, gateway, config.span)];
                Ok(Resolution { hops, ..Resolution::default() })
            }
            StaticTarget::Address { address, recursive } => {
                self.static_next_hop(node, node, address, recursive, config.span)
            }
        }
    }

    /// The way to `address` in the table of `node`, for a route of `user`.
    fn static_next_hop(
        &mut self,
        user: NodeId,
        node: NodeId,
        address: IpAddr,
        recursive: bool,
        span: Span,
    ) -> Result<Resolution, Inactive> {
        let (network, own) = (self.network(), Some(self.id));
        let unreachable = Inactive::NextHopUnreachable(address);
        if network.owners(address).iter().any(|&id| {
            network.node_of(id) == node && network.subnets(id).any(|net| net.addr() == address)
        }) {
            return Err(unreachable);
        }
        let attached = self.reader.attached(node, address);
        let resolve = |route: &Route| Resolution::through(route, address, span).ok_or(unreachable);
        if !recursive {
            let attached = attached.or_else(|| self.leaked_subnet(node, address));
            return resolve(&attached.ok_or(Inactive::NextHopNotAttached(address))?);
        }
        let by_default = network.router(node).config.behaviour.statics_resolve_by_default_route;
        let plan = self.simulation().plan;
        match self.read(user, |reader| reader.search(node, address, own)) {
            Match::Route(id, route) if by_default || plan.prefix(id).prefix_len() > 0 => {
                resolve(&route)
            }
            // A host route to a neighbour, by way of that neighbour.
            Match::Own => resolve(&attached.ok_or(unreachable)?),
            _ => Err(unreachable),
        }
    }

    /// A connected route for `address` that `node` has from another table.
    fn leaked_subnet(&mut self, node: NodeId, address: IpAddr) -> Option<Route> {
        self.network().vrf(node).leaks.first()?;
        let own = self.id;
        self.simulation().plan.covering(address).filter(|&id| id != own).find_map(|id| {
            let route = self.read(node, |reader| reader.table(node, id))?.route(node)?;
            (route.protocol == Protocol::Connected).then(|| route.clone())
        })
    }
}
