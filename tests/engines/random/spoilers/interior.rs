//! Settings of the interior protocols.

use itertools::Itertools;

use super::{Draft, Feature};
use crate::network::Protocol;

pub(super) const ALL: &[Feature] = &[
    (2, "one-way cost", one_way_cost),
    (1, "passive interface", passive),
    (2, "redistributed LAN", redistributed_lan),
    (2, "redistribution", redistribution),
    (4, "OSPF option", ospf_option),
    (4, "IS-IS or EIGRP option", other_option),
];

fn one_way_cost(draft: &mut Draft) -> Option<()> {
    let (end, more) = (draft.end(), draft.rng.u32(1..9));
    draft.network.interface(end).igp.as_mut()?.cost += more;
    Some(())
}

fn passive(draft: &mut Draft) -> Option<()> {
    let end = draft.end();
    draft.network.interface(end).igp.as_mut()?.is_passive = true;
    Some(())
}

fn redistributed_lan(draft: &mut Draft) -> Option<()> {
    let router = &mut draft.network.routers[draft.target];
    let protocol = router.interfaces[0].igp?.protocol;
    router.interfaces[1].igp = None;
    draft.redistribute(draft.target, Protocol::Connected, protocol);
    Some(())
}

fn ospf_option(draft: &mut Draft) -> Option<()> {
    let router = draft.router();
    draft.network.routers[router].igps().contains(&Protocol::Ospf).then_some(())?;
    let overload = "protocols ospf overload";
    let (ios, junos) = draft.pick([
        ("router ospf 1\n max-metric router-lsa", overload),
        ("router ospf 1\n maximum-paths 1", overload),
        ("router ospf 1\n distance 210", "protocols ospf preference 210"),
        ("router ospf 1\n distance 15", "protocols ospf external-preference 4"),
        ("router ospf 1\n default-information originate always", overload),
        (
            "ip prefix-list NO-LANS permit 0.0.0.0/0 ge 25\n\
             router ospf 1\n distribute-list prefix NO-LANS in",
            "policy-options policy-statement NONE then reject\nprotocols ospf import NONE",
        ),
    ]);
    draft.add_lines(router, ios, junos);
    Some(())
}

fn other_option(draft: &mut Draft) -> Option<()> {
    let router = draft.router();
    let protocol = draft.network.routers[router].igps().find(|&own| own != Protocol::Ospf)?;
    let (ios, junos) = draft.pick(match protocol {
        Protocol::Isis => [
            ("router isis\n set-overload-bit", "protocols isis overload"),
            ("router isis\n distance 15 ip", "protocols isis level 2 preference 200"),
        ],
        _ => [("router eigrp 1\n eigrp stub", ""), ("router eigrp 1\n variance 2", "")],
    });
    draft.add_lines(router, ios, junos);
    Some(())
}

/// Between any two of a router's protocols.
fn redistribution(draft: &mut Draft) -> Option<()> {
    let router = draft.router();
    let own = &draft.network.routers[router];
    let protocols = own.igps().unique().chain(own.bgp.as_ref().map(|_| Protocol::Bgp));
    let pair = draft.any(protocols.permutations(2).collect_vec())?;
    draft.redistribute(router, pair[0], pair[1]);
    Some(())
}
