//! A router's IPv6 twin, but for its BGP. IS-IS needs no telling.

use super::{Writer, keyword, name};
use crate::network::{Family, Protocol};

impl Writer<'_> {
    pub(super) fn ipv6(&mut self) {
        let router = self.router;
        for interface in &router.interfaces {
            let (name, address) =
                (name(interface.medium, router), Family::V6.net(interface.address));
            say!(
                self.text,
                "interfaces {} family inet6 address {address}",
                name.replace('.', " unit ")
            );
            if let Some(igp) = interface.igp.filter(|igp| igp.protocol == Protocol::Ospf) {
                let (area, cost) = (igp.area, igp.cost.max(1));
                say!(self.text, "protocols ospf3 area {area} interface {name} metric {cost}");
            }
        }
        self.statics("routing-options rib inet6.0", Family::V6);
        let number = router.interfaces[0].address.addr().octets()[3];
        for found in router.redistributions_to(Protocol::Ospf) {
            say!(self.text, "protocols ospf3 export {}-TO-ospf-{number}", keyword(found.from));
        }
    }
}
