//! Static routes.

use ipnet::Ipv4Net;
use itertools::Itertools;

use super::{Draft, Feature};
use crate::network::{Protocol, Static, loopback};

pub(super) const ALL: &[Feature] = &[
    (5, "static route", static_route),
    (2, "recursive static route", recursive_route),
    (2, "second origin", second_origin),
    (2, "default route", default_route),
];

impl Draft {
    pub(super) fn add_static(&mut self, router: usize, route: Static, is_announced: bool) {
        let own = &mut self.network.routers[router];
        // Junos would merge two routes for one prefix into one.
        own.statics.retain(|other| other.prefix != route.prefix);
        own.statics.push(route);
        let protocols = own.igps().unique().chain(own.bgp.as_ref().map(|_| Protocol::Bgp));
        let protocols = protocols.filter(|_| is_announced).collect_vec();
        if let Some(protocol) = self.any(protocols) {
            self.redistribute(router, Protocol::Static, protocol);
        }
    }
}

fn static_route(draft: &mut Draft) -> Option<()> {
    let (near, far) = draft.any(draft.network.adjacencies())?;
    let next_hop = Some(draft.network.address(far).addr()).filter(|_| !draft.one_in(5));
    let route = Static { prefix: draft.prefix(), next_hop, is_floating: draft.one_in(3) };
    let is_announced = draft.one_in(3);
    draft.add_static(near.router, route, is_announced);
    Some(())
}

fn recursive_route(draft: &mut Draft) -> Option<()> {
    let (router, prefix) = (draft.router(), draft.prefix());
    let next_hop = Some(loopback(draft.router_but(router)));
    let route = Static { prefix, next_hop, is_floating: draft.one_in(3) };
    let is_announced = draft.one_in(4);
    draft.add_static(router, route, is_announced);
    Some(())
}

/// Some router draws traffic to itself, and discards it.
fn second_origin(draft: &mut Draft) -> Option<()> {
    let route = Static { prefix: draft.prefix(), next_hop: None, is_floating: draft.rng.bool() };
    let router = draft.router();
    draft.add_static(router, route, true);
    Some(())
}

/// One or two routers have a way out of the network, and tell the others.
fn default_route(draft: &mut Draft) -> Option<()> {
    for _ in 0..draft.rng.usize(1..=2) {
        let router = draft.router();
        let (next_hop, is_floating) = (Some(draft.uplink(router)), draft.one_in(4));
        draft.add_static(
            router,
            Static { prefix: Ipv4Net::default(), next_hop, is_floating },
            true,
        );
    }
    Some(())
}
