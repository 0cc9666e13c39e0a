//! `routes`: the routing tables.

use std::net::IpAddr;

use cfglint_parser::model::Protocol;
use ipnet::IpNet;
use itertools::Itertools;

use super::{Project, UsageError};
use crate::diagnostic::Diagnostic;
use crate::ids::NodeId;
use crate::network::Network;
use crate::routing::{Route, Simulation};

pub struct RouteRow<'a> {
    pub device: &'a str,
    pub vrf: &'a str,
    pub prefix: IpNet,
    pub protocol: Protocol,
    pub distance: u32,
    pub metric: u32,
    /// Empty for a route that discards, or has a `next_table`.
    pub next_hops: Vec<NextHopRow<'a>>,
    /// The VRF that its packets are looked up in again.
    pub next_table: Option<&'a str>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct NextHopRow<'a> {
    pub via: Option<IpAddr>,
    pub gateway: Option<IpAddr>,
    pub interface: &'a str,
}

/// Which prefixes to list.
#[derive(Clone, Copy, Debug)]
pub enum Selection {
    All,
    Exactly(IpNet),
    /// In each table, the longest that holds this address.
    Matching(IpAddr),
}

fn row<'a>(network: &'a Network, node: NodeId, prefix: IpNet, route: &Route) -> RouteRow<'a> {
    let hops = route.hops.iter().map(|hop| NextHopRow {
        via: hop.via,
        gateway: hop.gateway,
        interface: &network.interface(hop.interface).name,
    });
    RouteRow {
        device: &network.router(node).name,
        vrf: &network.vrf(node).name,
        prefix,
        protocol: route.protocol,
        distance: route.attributes.distance,
        metric: route.metric(),
        next_hops: hops.sorted().dedup().collect(),
        next_table: route.next_table.map(|next| network.vrf(next).name.as_str()),
    }
}

impl Project {
    /// The best routes, sorted, and findings about any that may be wrong.
    pub fn routes(
        &self,
        devices: Option<&str>,
        selection: Selection,
        failed: &[String],
    ) -> Result<(Vec<RouteRow<'_>>, Vec<Diagnostic>), UsageError> {
        let Project { network, plan, .. } = self;
        let devices = devices.map(|glob| network.devices_matching(glob)).transpose()?;
        let is_shown = |node| {
            devices
                .as_ref()
                .is_none_or(|devices| devices.binary_search(&network.device(node)).is_ok())
        };
        let is_asked = |prefix: IpNet| match selection {
            Selection::All => true,
            Selection::Exactly(wanted) => prefix == wanted,
            Selection::Matching(address) => prefix.contains(&address),
        };
        let mut simulation = Simulation::new(network, plan, self.scenario(failed)?);
        simulation.solve(plan.all().filter(|&id| is_asked(plan.prefix(id))));

        // The simulator has the host routes for a router's own addresses only where they may leak.
        let mut rows = Vec::new();
        for id in network
            .interfaces()
            .filter(|&id| simulation.topology.is_up(id) && is_shown(network.node_of(id)))
        {
            let local = Route::local(id, network.interface(id).span);
            let hosts = network.local_routes(id).filter(|&host| is_asked(host));
            rows.extend(hosts.map(|host| row(network, network.node_of(id), host, &local)));
        }
        for (id, table) in simulation.tables().filter(|(id, _)| is_asked(plan.prefix(*id))) {
            let routes = table.routes.iter().filter(|(node, _)| {
                is_shown(*node) && !simulation.topology.has_failed(network.device(*node))
            });
            rows.extend(routes.map(|(node, route)| row(network, *node, plan.prefix(id), route)));
        }
        rows.sort_by_key(|row| (row.device, row.vrf, row.prefix));
        rows.dedup_by_key(|row| (row.device, row.vrf, row.prefix));
        if let Selection::Matching(_) = selection {
            rows.reverse();
            rows.dedup_by_key(|row| (row.device, row.vrf));
            rows.reverse();
        }
        Ok((rows, self.caveats(&simulation)))
    }
}
