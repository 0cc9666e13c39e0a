//! The ways in which a whole network is routed.

use itertools::Itertools;

use super::{Draft, Feature, spoilers};
use crate::network::{End, Protocol, Redistribution, Static, lan, loopback};

pub(super) const ALL: &[Feature] = &[
    (5, "OSPF", |draft| everywhere(draft, Protocol::Ospf)),
    (2, "OSPF areas", areas),
    (1, "IS-IS", |draft| everywhere(draft, Protocol::Isis)),
    (1, "EIGRP", |draft| everywhere(draft, Protocol::Eigrp)),
    (4, "eBGP", ebgp),
    (4, "tagged eBGP", tagged),
    (1, "eBGP beside OSPF", |draft| ebgp(draft).and(everywhere(draft, Protocol::Ospf))),
    (6, "iBGP", ibgp),
    (2, "eBGP into OSPF", redistributed),
    (1, "two IGPs", two_igps),
    (2, "static", statics),
];

const FIRST_AS: u32 = 65001;

impl Draft {
    /// With equal costs, or nearly, so that there are ties.
    fn run_igp(&mut self, protocol: Protocol, members: &[usize]) {
        let most = self.pick([1, 2, 3, 9]);
        self.network.run_igp(protocol, members, || self.rng.u32(1..=most));
        for &member in members {
            self.network.routers[member].is_junos &= protocol != Protocol::Eigrp;
        }
    }

    /// The routers that are at most `size - 1` steps of growth from a random one, and the others.
    fn region(&mut self, size: usize) -> (Vec<usize>, Vec<usize>) {
        let mut inside = vec![self.router()];
        while inside.len() < size {
            let pairs = self.network.adjacencies().into_iter().map(|(a, b)| (a.router, b.router));
            let leaving = pairs.filter(|(a, b)| inside.contains(a) && !inside.contains(b));
            let Some((_, next)) = self.any(leaving) else { break };
            inside.push(next);
        }
        self.routers().into_iter().partition(|router| inside.contains(router))
    }

    /// A region that leaves out one or two routers.
    fn core(&mut self) -> (Vec<usize>, Vec<usize>) {
        let size = self.routers().len() - self.rng.usize(1..=2);
        self.region(size)
    }

    fn own_systems(&mut self, routers: &[usize]) {
        for &router in routers {
            self.network.run_bgp(router, FIRST_AS + router as u32);
        }
    }

    pub(super) fn redistribute(&mut self, router: usize, from: Protocol, to: Protocol) {
        let (metric, adds_cost) = (self.pick([1, 2, 20, 20]), self.rng.bool());
        let all = &mut self.network.routers[router].redistributions;
        all.retain(|other| (other.from, other.to) != (from, to));
        all.push(Redistribution { from, to, metric, adds_cost });
    }

    /// Those of `inside` that have a neighbour outside it.
    fn borders(&self, inside: &[usize]) -> Vec<usize> {
        let pairs = self.network.adjacencies().into_iter().map(|(a, b)| (a.router, b.router));
        let leaving = pairs.filter(|(a, b)| inside.contains(a) && !inside.contains(b));
        leaving.map(|(border, _)| border).unique().collect()
    }
}

fn everywhere(draft: &mut Draft, protocol: Protocol) -> Option<()> {
    draft.run_igp(protocol, &draft.routers());
    Some(())
}

fn areas(draft: &mut Draft) -> Option<()> {
    everywhere(draft, Protocol::Ospf);
    let size = draft.rng.usize(2..draft.routers().len());
    let (_, outer) = draft.region(size);
    let own = outer.iter().flat_map(|&router| [0, 1].map(|interface| End { router, interface }));
    let segments = draft.network.segments.iter();
    let touching = segments.filter(|ends| ends.iter().any(|end| outer.contains(&end.router)));
    let ends = own.chain(touching.flatten().copied()).collect_vec();
    for &end in &ends {
        draft.network.interface(end).igp.as_mut()?.area = 1;
    }
    let plain = ("", "");
    let (ios, junos) = draft.pick([
        plain,
        plain,
        ("router ospf 1\n area 1 stub", "protocols ospf area 1 stub default-metric 1"),
        ("router ospf 1\n area 1 nssa", "protocols ospf area 1 nssa"),
        (
            "router ospf 1\n area 1 stub no-summary",
            "protocols ospf area 1 stub default-metric 1\nprotocols ospf area 1 stub no-summaries",
        ),
        (
            "router ospf 1\n area 1 range 10.0.0.0 255.248.0.0",
            "protocols ospf area 1 area-range 10.0.0.0/13",
        ),
    ]);
    for router in ends.iter().map(|end| end.router).unique().filter(|_| !ios.is_empty()) {
        draft.add_lines(router, ios, junos);
    }
    Some(())
}

fn ebgp(draft: &mut Draft) -> Option<()> {
    draft.own_systems(&draft.routers());
    draft.network.peer_externally();
    let (has_multipath, keeps_older) = (draft.one_in(3), draft.one_in(5));
    for router in draft.routers() {
        let bgp = draft.network.bgp(router);
        (bgp.has_multipath, bgp.keeps_older) = (has_multipath, keeps_older);
    }
    Some(())
}

fn tagged(draft: &mut Draft) -> Option<()> {
    ebgp(draft);
    for _ in 0..draft.rng.usize(1..=2) {
        spoilers::tag(draft);
    }
    Some(())
}

/// One AS with an IGP inside it, and perhaps some routers around it in ASes of their own.
fn ibgp(draft: &mut Draft) -> Option<()> {
    let (mut core, edge) = if draft.one_in(3) { (draft.routers(), vec![]) } else { draft.core() };
    let protocol = draft.pick([Protocol::Ospf, Protocol::Ospf, Protocol::Ospf, Protocol::Isis]);
    draft.run_igp(protocol, &core);
    draft.own_systems(&edge);
    let has_multipath = draft.one_in(4);
    for &router in &core {
        draft.network.run_bgp(router, FIRST_AS - 1);
        draft.network.bgp(router).has_multipath = has_multipath;
        draft.network.interface(End { router, interface: 1 }).igp = None;
    }
    draft.network.peer_externally();
    draft.rng.shuffle(&mut core);
    match draft.rng.u8(..8) {
        0..3 => draft.network.mesh(&core, &[]),
        3..6 => {
            let (reflectors, clients) = core.split_at(draft.rng.usize(1..=2).min(core.len()));
            draft.network.mesh(reflectors, clients);
        }
        // A tree of reflectors, which need not follow the cables.
        6 => {
            for (placed, &client) in core.iter().enumerate().skip(1) {
                let reflector = draft.pick(core[..placed].iter().copied());
                draft.network.peer(reflector, client, true);
            }
        }
        _ => {
            for (&a, &b) in core.iter().tuple_combinations() {
                if !draft.one_in(4) {
                    draft.network.peer(a, b, false);
                }
            }
        }
    }
    Some(())
}

/// Only the borders of an OSPF domain run BGP, and they pass routes both ways.
fn redistributed(draft: &mut Draft) -> Option<()> {
    let (core, edge) = draft.core();
    draft.run_igp(Protocol::Ospf, &core);
    draft.own_systems(&edge);
    for border in draft.borders(&core) {
        draft.network.run_bgp(border, FIRST_AS - 1);
        draft.redistribute(border, Protocol::Bgp, Protocol::Ospf);
        draft.redistribute(border, Protocol::Ospf, Protocol::Bgp);
    }
    draft.network.peer_externally();
    Some(())
}

fn two_igps(draft: &mut Draft) -> Option<()> {
    let (core, edge) = draft.core();
    let (borders, other) = (draft.borders(&core), draft.pick([Protocol::Isis, Protocol::Eigrp]));
    draft.run_igp(Protocol::Ospf, &core);
    draft.run_igp(other, &[&edge[..], &borders].concat());
    for (index, border) in borders.into_iter().enumerate() {
        if index == 0 || draft.rng.bool() {
            draft.redistribute(border, other, Protocol::Ospf);
            draft.redistribute(border, Protocol::Ospf, other);
        }
    }
    Some(())
}

/// Routes towards the target along a tree, and floating ones that go anywhere.
fn statics(draft: &mut Draft) -> Option<()> {
    let prefixes = [lan(draft.target), loopback(draft.target).into()];
    let mut reached = vec![draft.target];
    loop {
        let all = draft.network.adjacencies();
        let joining =
            all.iter().filter(|(a, b)| !reached.contains(&a.router) && reached.contains(&b.router));
        let Some(&(near, far)) = draft.any(joining) else { return Some(()) };
        reached.push(near.router);
        let backup = draft.any(all.iter().filter(|&&(a, b)| a.router == near.router && b != far));
        let backup = backup.filter(|_| !draft.one_in(3)).map(|&(_, b)| (b, !draft.one_in(4)));
        for (prefix, (far, is_floating)) in
            prefixes.into_iter().cartesian_product([(far, false)].into_iter().chain(backup))
        {
            let next_hop = Some(draft.network.address(far).addr());
            let route = Static { prefix, next_hop, is_floating };
            draft.network.routers[near.router].statics.push(route);
        }
    }
}
