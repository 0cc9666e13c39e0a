//! Interfaces that are doubled, shut down or set apart.

use super::{Draft, Feature};
use crate::network::{End, Medium, Protocol, VRF, host, lan, loopback};

pub(super) const ALL: &[Feature] = &[
    (3, "redundant gateways", gateways),
    (1, "shut port", shut_port),
    (1, "anycast", anycast),
    (6, "bundle that weakens", weakening_bundle),
];

/// A second router on a LAN, which it announces as it does its own.
fn gateways(draft: &mut Draft) -> Option<()> {
    let other = draft.router();
    let first = End { router: draft.pick([draft.target, draft.target, other]), interface: 1 };
    draft.network.interface(first).gateway.is_none().then_some(())?;
    let (subnet, router) = (lan(first.router), draft.router_but(first.router));
    let medium = Medium::Port(draft.network.new_port());
    let second = draft.network.attach(router, medium, host(subnet, 2));
    draft.network.interface(second).igp = draft.network.routers[router].interfaces[1].igp;
    draft.network.routers[router].bgp.iter_mut().for_each(|bgp| bgp.networks.push(subnet));
    let is_passive = !draft.one_in(4);
    for (end, priority) in [(first, 110), (second, 100)] {
        draft.network.interface(end).igp.iter_mut().for_each(|igp| igp.is_passive = is_passive);
        draft.network.interface(end).gateway = Some((host(subnet, 254).addr(), priority));
    }
    Some(())
}

fn shut_port(draft: &mut Draft) -> Option<()> {
    let end = draft.end();
    draft.network.interface(end).is_shut = true;
    Some(())
}

/// Another router has the target's loopback address too.
fn anycast(draft: &mut Draft) -> Option<()> {
    let (router, address) = (draft.router_but(draft.target), loopback(draft.target));
    let igp = draft.network.routers[router].interfaces[0].igp?;
    (igp.protocol == Protocol::Ospf).then_some(())?;
    let ios = format!(
        "interface Loopback9\n ip address {address} 255.255.255.255\n ip ospf 1 area {}",
        igp.area
    );
    draft.add_lines(
        router,
        &ios,
        &format!("interfaces lo0 unit 0 family inet address {address}/32"),
    );
    draft.destinations.push(address.into());
    Some(())
}

/// When it loses a member, it costs more or goes down.
fn weakening_bundle(draft: &mut Draft) -> Option<()> {
    let ends = draft.any(draft.network.segments.clone())?;
    let Medium::Bundle(number) = draft.network.interface(ends[0]).medium else { return None };
    let needs_both = draft.one_in(3);
    for end in ends {
        match &mut draft.network.interface(end).igp {
            Some(igp) if igp.protocol == Protocol::Ospf && !needs_both => {
                igp.cost = 0;
                let ios = "router ospf 1\n auto-cost reference-bandwidth 4000";
                draft.add_lines(end.router, ios, "protocols ospf reference-bandwidth 4g");
            }
            _ => draft.add_lines(
                end.router,
                &format!("interface Port-channel{number}\n port-channel min-links 2"),
                &format!("interfaces ae{number} aggregated-ether-options minimum-links 2"),
            ),
        }
    }
    Some(())
}

/// One router becomes a VRF on another that it is not joined to, so a path may cross that twice.
pub fn vrf(draft: &mut Draft) -> Option<()> {
    let (tenant, host) = (draft.router(), draft.router());
    let pairs = draft.network.adjacencies();
    let is_apart = pairs.iter().all(|(a, b)| (a.router, b.router) != (tenant, host));
    let has_gateway = |router: usize| {
        draft.network.routers[router].interfaces.iter().any(|own| own.gateway.is_some())
    };
    (tenant != host && is_apart && !has_gateway(tenant)).then_some(())?;
    let router = &mut draft.network.routers[tenant];
    let is_plain = router.bgp.is_none() && router.lines.is_empty();
    (is_plain && router.igps().all(|protocol| protocol == Protocol::Ospf)).then_some(())?;
    router.host = Some(host);
    let leaving = draft.any(pairs.iter().filter(|(near, _)| near.router == host));
    if let Some(&(_, far)) = leaving.filter(|_| draft.rng.bool()) {
        let (own, next_hop) = (draft.cover(), draft.network.address(far).addr());
        let ios = format!("ip route vrf {VRF} {} {} {next_hop} global", own.addr(), own.netmask());
        let junos =
            format!("routing-instances {VRF} routing-options static route {own} next-table inet.0");
        draft.add_lines(host, &ios, &junos);
    }
    Some(())
}
