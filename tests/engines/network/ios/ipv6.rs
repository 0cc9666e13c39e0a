//! A router's IPv6 twin.

use itertools::Itertools;

use super::{Writer, name};
use crate::network::{Family, Protocol};

impl Writer<'_> {
    pub(super) fn ipv6(&mut self) {
        let router = self.router;
        say!(self.text, "ipv6 unicast-routing");
        for interface in &router.interfaces {
            say!(self.text, "interface {}", name(interface.medium, router));
            say!(self.text, " ipv6 address {}", Family::V6.net(interface.address));
            match interface.igp {
                Some(igp) if igp.protocol == Protocol::Ospf => {
                    say!(self.text, " ipv6 ospf 1 area {}", igp.area);
                    say!(self.text, " ipv6 ospf cost {}", igp.cost.max(1));
                }
                Some(_) => say!(self.text, " ipv6 router isis"),
                None => {}
            }
        }
        for route in &router.statics {
            let way =
                route.next_hop.map_or("Null0".into(), |own| Family::V6.address(own).to_string());
            let distance = if route.is_floating { " 250" } else { "" };
            say!(self.text, "ipv6 route {} {way}{distance}", Family::V6.net(route.prefix));
        }
        for protocol in router.igps().unique() {
            match protocol {
                Protocol::Ospf => {
                    say!(self.text, "ipv6 router ospf 1");
                    say!(self.text, " router-id {}", router.interfaces[0].address.addr());
                }
                _ => say!(self.text, "router isis\n address-family ipv6"),
            }
            router.redistributions_to(protocol).for_each(|found| self.redistribute(found));
        }
        router.bgp.iter().for_each(|bgp| self.bgp(bgp));
    }
}
