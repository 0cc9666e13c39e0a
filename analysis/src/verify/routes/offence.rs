//! Where a route breaks an assertion, as data.

use std::net::IpAddr;

use ipnet::IpNet;

use super::Place;
use crate::network::Network;

/// A route that breaks an assertion, by being there or by its absence.
#[derive(Clone, Debug, PartialEq)]
pub struct OffendingRoute {
    pub prefix: IpNet,
    pub site: Site,
    /// Where else the assertion is found broken, by this route or another.
    pub others: Vec<Site>,
    /// The order of arrival that it takes, unless that is the usual one.
    pub order: Option<String>,
    /// What it takes for granted, if a line that is not modelled could be in its way.
    pub proviso: Option<String>,
    /// For an interface: the step at which the device has it.
    pub time: Option<u32>,
}

/// A routing table, or one of its BGP sessions.
#[derive(Clone, Debug, PartialEq)]
pub struct Site {
    pub device: String,
    /// Unless it is the default one.
    pub vrf: Option<String>,
    pub neighbor: Option<IpAddr>,
}

impl Site {
    pub(crate) fn of(network: &Network, place: Place) -> Site {
        let node = place.node(network);
        Site {
            device: network.router(node).name.clone(),
            vrf: (network.vrf_index(node) != 0).then(|| network.vrf(node).name.clone()),
            neighbor: place.session().map(|peer| network.neighbor(peer).address),
        }
    }
}
