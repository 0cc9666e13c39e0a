//! Packet filters.

use ipnet::Ipv4Net;

use super::{Draft, Feature};
use crate::network::{End, Rule, Traffic, lan, loopback};

pub(super) const ALL: &[Feature] = &[
    (7, "filter", filter),
    (3, "filter among ties", among_ties),
    (2, "filter on a protocol", protocol_filter),
];

impl Draft {
    fn add_rule(&mut self, end: End, direction: usize, rule: Rule) {
        self.network.interface(end).filters[direction].insert(0, rule);
    }
}

/// On one interface, or on all that lead into one router.
fn filter(draft: &mut Draft) -> Option<()> {
    let (all, own) = (Ipv4Net::default(), lan(draft.target));
    let (some_lan, some_loopback) = (lan(draft.router()), loopback(draft.router()).into());
    let source = draft.pick([all, all, all, all, some_lan, some_loopback]);
    let destination = draft.pick([own, own, own, draft.half()]);
    let traffic = draft.pick([Traffic::Any, Traffic::Tcp(22, 22), Traffic::Tcp(20, 80)]);
    let (first, has_exception) = (draft.end(), draft.one_in(4));
    let mut ends = draft.network.segments.concat();
    let (ends, direction) = match draft.rng.u8(..6) {
        0 => (vec![End { router: draft.target, interface: 1 }], 1),
        1 | 2 => {
            let router = draft.pick([first.router, draft.target]);
            ends.retain(|end| end.router == router);
            draft.rng.shuffle(&mut ends);
            ends.truncate(ends.len() - usize::from(draft.rng.bool()));
            (ends, 0)
        }
        _ => (vec![first], draft.rng.usize(..2)),
    };
    for end in ends {
        draft.add_rule(end, direction, Rule { permits: false, source, destination, traffic });
        if has_exception {
            let traffic = Traffic::Tcp(80, 80);
            draft.add_rule(end, direction, Rule { permits: true, source, destination, traffic });
        }
    }
    Some(())
}

/// It stops the packets of BGP or OSPF themselves.
fn protocol_filter(draft: &mut Draft) -> Option<()> {
    let (end, all) = (draft.end(), Ipv4Net::default());
    let traffic = draft.pick([Traffic::Ospf, Traffic::Tcp(179, 179), Traffic::Tcp(1, 65535)]);
    let direction = draft.rng.usize(..2);
    draft.add_rule(end, direction, Rule { permits: false, source: all, destination: all, traffic });
    Some(())
}

/// With all costs alike, a filter is likely to stand on one of several branches.
fn among_ties(draft: &mut Draft) -> Option<()> {
    for router in &mut draft.network.routers {
        router.bgp.iter_mut().for_each(|bgp| bgp.has_multipath = true);
        router.interfaces.iter_mut().flat_map(|own| &mut own.igp).for_each(|igp| igp.cost = 1);
    }
    filter(draft)
}
