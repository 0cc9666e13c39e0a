//! Whether two OSPF interfaces on one segment become adjacent.

use std::net::{IpAddr, Ipv4Addr};

use cfglint_parser::model::{Direction, Family, OspfInterface};

use crate::forwarding::{Denial, Packet, Screening};
use crate::ids::{InterfaceId, ProcessId};
use crate::network::{Doubt, Network};

const OSPF: u8 = 89;
const ALL_SPF_ROUTERS: IpAddr = IpAddr::V4(Ipv4Addr::new(224, 0, 0, 5));

/// Why two OSPF interfaces on one segment exchange no routes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mismatch {
    Passive,
    Subnet,
    Area,
    AreaKind,
    Timers,
    Authentication,
    RouterId,
    Mtu,
    NetworkType,
    Filtered(Denial),
}

#[derive(Clone, Copy)]
pub(crate) struct End<'a> {
    pub process: ProcessId,
    pub interface: InterfaceId,
    pub settings: &'a OspfInterface,
}

/// The checks of RFC 2328, sections 8.2, 10.5 and 10.6. An adjacency that forms may be in doubt.
pub(crate) fn adjacency(network: &Network, a: End, b: End) -> Result<Option<Doubt>, Mismatch> {
    let (x, y) = (a.settings, b.settings);
    let subnet = |end: End| network.subnets(end.interface).find(|net| net.addr().is_ipv4());
    let share_subnet = subnet(a).zip(subnet(b)).is_some_and(|(m, n)| {
        let masks_agree = x.point_to_point.value || m.prefix_len() == n.prefix_len();
        masks_agree && m.addr() != n.addr() && m.contains(&n.addr()) && n.contains(&m.addr())
    });
    let is_stub = |end: End| super::areas::is_stub(network, end.process, x.area);
    let router_id = |end: End| network.ospf(end.process).router_id;
    // The end with the smaller MTU refuses the other's database description.
    let refuses =
        |x: &OspfInterface, y: &OspfInterface| x.mtu.value < y.mtu.value && !x.ignores_mtu;
    let faults = [
        (x.passive.is_some() || y.passive.is_some(), Mismatch::Passive),
        (!share_subnet, Mismatch::Subnet),
        (x.area != y.area, Mismatch::Area),
        (is_stub(a) != is_stub(b), Mismatch::AreaKind),
        (x.timers.value != y.timers.value, Mismatch::Timers),
        (x.authentication.value != y.authentication.value, Mismatch::Authentication),
        (router_id(a) == router_id(b), Mismatch::RouterId),
        (refuses(x, y) || refuses(y, x), Mismatch::Mtu),
        // These two become neighbours, but describe the link in ways that do not join up.
        (x.point_to_point.value != y.point_to_point.value, Mismatch::NetworkType),
    ];
    match faults.into_iter().find(|(is_fault, _)| *is_fault) {
        Some((_, fault)) => Err(fault),
        None => Ok(hears(network, a, b)?.or(hears(network, b, a)?)),
    }
}

/// Hellos are multicast. On a broadcast network, databases are then exchanged by unicast.
fn hears(network: &Network, from: End, to: End) -> Result<Option<Doubt>, Mismatch> {
    let [source, unicast] =
        [from, to].map(|end| network.primary_address(end.interface, Family::V4));
    let source = source.ok_or(Mismatch::Subnet)?;
    let unicast = unicast.filter(|_| !from.settings.point_to_point.value);
    let [sender, receiver] = [from, to].map(|end| network.process_node(end.process));
    let is_filtered = network.router(sender).config.behaviour.filters_own_packets;
    let mut doubt = None;
    for destination in [ALL_SPF_ROUTERS].into_iter().chain(unicast) {
        let mut screening = Screening::new(network, Packet::new(source, destination, OSPF));
        let places = [
            (sender, None, Direction::Out),
            (sender, Some(from.interface), Direction::Out),
            (receiver, Some(to.interface), Direction::In),
            (receiver, None, Direction::In),
        ];
        for (node, interface, direction) in places.into_iter().skip(if is_filtered { 0 } else { 2 })
        {
            // A filter that may or may not drop them is taken not to.
            if let Err(denial) = screening.pass(node, interface, direction)
                && screening.doubt.is_none()
            {
                return Err(Mismatch::Filtered(denial));
            }
            doubt = doubt.or(screening.doubt.take());
        }
    }
    Ok(doubt)
}
