//! Changes after which a path in a network's graph is no longer a path that packets take.

mod bgp;
mod filters;
mod interfaces;
mod interior;
mod statics;

use ipnet::Ipv4Net;

use super::{Draft, Feature, OUTSIDE};
use crate::network::{End, Medium, host};
pub(super) use bgp::tag;
pub(super) use interfaces::vrf;

pub(super) fn all() -> Vec<Feature> {
    [bgp::ALL, filters::ALL, interfaces::ALL, interior::ALL, statics::ALL].concat()
}

impl Draft {
    pub(super) fn add_lines(&mut self, router: usize, ios: &str, junos: &str) {
        let router = &mut self.network.routers[router];
        router.lines.push(if router.is_junos { junos } else { ios }.into());
    }

    fn end(&mut self) -> End {
        self.pick(self.network.segments.concat())
    }

    /// Gives the router a cable that leaves the network, and returns the address at its far end.
    pub(super) fn uplink(&mut self, router: usize) -> std::net::Ipv4Addr {
        let port = self.network.new_port();
        let subnet = Ipv4Net::new_assert([203, 0, port as u8, 0].into(), 30);
        self.network.attach(router, Medium::Port(port), host(subnet, 1));
        self.destinations.push(OUTSIDE);
        host(subnet, 2).addr()
    }
}
