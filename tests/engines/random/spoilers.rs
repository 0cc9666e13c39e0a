//! Changes after which a path in a network's graph is no longer a path that packets take.

use ipnet::Ipv4Net;
use itertools::Itertools;

use super::{Draft, Feature, OUTSIDE};
use crate::network::{
    Action, Clause, End, Medium, Neighbor, Protocol, Rule, Static, Test, Traffic, host, lan,
    loopback,
};

pub(super) const ALL: &[Feature] = &[
    (5, "static route", static_route),
    (2, "recursive static route", recursive_route),
    (2, "second origin", second_origin),
    (7, "filter", filter),
    (1, "filter on a protocol", protocol_filter),
    (2, "redundant gateways", gateways),
    (1, "shut port", shut_port),
    (2, "one-way cost", one_way_cost),
    (1, "passive interface", passive),
    (2, "redistributed LAN", redistributed_lan),
    (3, "OSPF option", ospf_option),
    (4, "tag", tag),
    (5, "local preference", local_preference),
    (3, "prepending or MED", longer_path),
    (4, "route filter", route_filter),
    (2, "aggregate", aggregate),
    (1, "multipath", multipath),
    (2, "AS used twice", reused_as),
    (2, "missing session", missing_session),
    (3, "next hop unchanged", next_hop_unchanged),
    (2, "session between loopbacks", multihop),
    (3, "announcement", announcement),
];

const TAGS: [&str; 2] = ["1:1", "1:2"];

impl Draft {
    pub(super) fn add_lines(&mut self, router: usize, ios: &'static str, junos: &'static str) {
        let router = &mut self.network.routers[router];
        router.lines.push(if router.is_junos { junos } else { ios });
    }

    fn end(&mut self) -> End {
        self.pick(self.network.segments.concat())
    }

    fn speaker(&mut self) -> Option<usize> {
        let speakers = self.routers().into_iter().filter(|&own| self.network.asn(own).is_some());
        self.any(speakers.collect_vec())
    }

    fn neighbor(&mut self) -> Option<&mut Neighbor> {
        let speakers = self.network.routers.iter_mut().filter_map(|router| router.bgp.as_mut());
        self.rng.choice(speakers.flat_map(|bgp| &mut bgp.neighbors).collect_vec())
    }

    /// Puts a clause first in one session's policy. Imports are direction 0.
    fn add_clause(&mut self, direction: usize, test: Test, action: Action) -> Option<()> {
        self.neighbor()?.policies[direction].insert(0, Clause(test, action));
        Some(())
    }

    fn test(&mut self) -> Option<Test> {
        let (speaker, tag) = (self.speaker()?, Test::Tag(self.pick(TAGS)));
        let (through, prefix) = (Test::Through(self.network.asn(speaker)?), self.prefix());
        Some(self.pick([Test::Always, Test::Always, through, through, Test::Prefix(prefix), tag]))
    }

    /// Half of the time, the router tells the others of it.
    fn add_static(&mut self, router: usize, route: Static, is_announced: bool) {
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

    fn add_rule(&mut self, end: End, direction: usize, rule: Rule) {
        self.network.interface(end).filters[direction].insert(0, rule);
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
    for (end, priority) in [(first, 110), (second, 100)] {
        draft.network.interface(end).gateway = Some((host(subnet, 254).addr(), priority));
    }
    Some(())
}

fn shut_port(draft: &mut Draft) -> Option<()> {
    let end = draft.end();
    draft.network.interface(end).is_shut = true;
    Some(())
}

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

/// One router tags what it sends, others act on the tag, and one may take it off.
pub(super) fn tag(draft: &mut Draft) -> Option<()> {
    let (tagger, tag) = (draft.speaker()?, draft.pick(TAGS));
    let (add, stop) = (Action::AddTag(tag), Action::AddTag("no-export"));
    let action = draft.pick([add, add, add, add, Action::SetTag(tag), stop]);
    let (is_everywhere, direction) = (draft.rng.bool(), draft.pick([0, 1, 1]));
    for neighbor in &mut draft.network.bgp(tagger).neighbors {
        if is_everywhere || draft.rng.bool() {
            neighbor.policies[direction].push(Clause(Test::Always, action));
        }
    }
    let (judge, is_everywhere) = (draft.speaker()?, draft.rng.bool());
    let (reject, direction) = (Action::Reject, draft.pick([0, 0, 1]));
    let action = draft.pick([reject, reject, reject, Action::Prefer(50)]);
    for neighbor in &mut draft.network.bgp(judge).neighbors {
        if is_everywhere || draft.rng.bool() {
            let direction = if matches!(action, Action::Reject) { direction } else { 0 };
            neighbor.policies[direction].insert(0, Clause(Test::Tag(tag), action));
        }
    }
    if draft.one_in(3) {
        let direction = draft.rng.usize(..2);
        draft.add_clause(direction, Test::Always, Action::RemoveTag(tag));
    }
    Some(())
}

fn local_preference(draft: &mut Draft) -> Option<()> {
    let (test, value) = (draft.test()?, draft.pick([50, 150, 200]));
    draft.add_clause(0, test, Action::Prefer(value))
}

fn longer_path(draft: &mut Draft) -> Option<()> {
    let (test, times) = (draft.test()?, draft.rng.usize(1..=3));
    let action = draft.pick([Action::Prepend(times), Action::Prepend(times), Action::Metric(50)]);
    draft.add_clause(1, test, action)
}

fn route_filter(draft: &mut Draft) -> Option<()> {
    let (test, direction) = (draft.test()?, draft.rng.usize(..2));
    draft.add_clause(direction, test, Action::Reject)
}

fn aggregate(draft: &mut Draft) -> Option<()> {
    let all_lans = Ipv4Net::new_assert(lan(0).addr(), 8).trunc();
    let (router, prefix) = (draft.speaker()?, draft.pick([draft.cover(), draft.cover(), all_lans]));
    draft.network.bgp(router).aggregate = Some((prefix, draft.rng.bool()));
    Some(())
}

fn multipath(draft: &mut Draft) -> Option<()> {
    let router = draft.speaker()?;
    draft.network.bgp(router).has_multipath ^= true;
    Some(())
}

/// Two routers that have no session take one AS number, so each rejects what has crossed the other.
fn reused_as(draft: &mut Draft) -> Option<()> {
    let (changed, other) = (draft.speaker()?, draft.speaker()?);
    let (old, new) = (draft.network.asn(changed)?, draft.network.asn(other)?);
    let is_apart = |neighbor: &Neighbor| neighbor.asn != old && neighbor.asn != new;
    draft.network.bgp(changed).neighbors.iter().all(is_apart).then_some(())?;
    for bgp in draft.network.routers.iter_mut().filter_map(|router| router.bgp.as_mut()) {
        let numbers = bgp.neighbors.iter_mut().map(|neighbor| &mut neighbor.asn);
        numbers.chain([&mut bgp.asn]).filter(|asn| **asn == old).for_each(|asn| *asn = new);
    }
    Some(())
}

fn missing_session(draft: &mut Draft) -> Option<()> {
    let router = draft.speaker()?;
    let neighbors = &mut draft.network.bgp(router).neighbors;
    neighbors.remove(draft.rng.choice(0..neighbors.len())?);
    Some(())
}

/// A border keeps its external neighbours as next hops, and may put their subnets into its IGP.
fn next_hop_unchanged(draft: &mut Draft) -> Option<()> {
    let router = draft.speaker()?;
    let protocol = draft.network.routers[router].igps().next()?;
    for neighbor in &mut draft.network.bgp(router).neighbors {
        neighbor.has_next_hop_self = false;
    }
    if !draft.one_in(4) {
        draft.redistribute(router, Protocol::Connected, protocol);
    }
    Some(())
}

/// Between any two speakers, with static routes to carry it if they are adjacent.
fn multihop(draft: &mut Draft) -> Option<()> {
    let (a, b) = (draft.speaker()?, draft.speaker()?);
    let is_new = draft.network.bgp(a).neighbors.iter().all(|peer| peer.address != loopback(b));
    let is_new_too = draft.network.bgp(b).neighbors.iter().all(|peer| peer.address != loopback(a));
    (a != b && is_new && is_new_too).then_some(())?;
    draft.network.peer(a, b, false);
    for (near, far) in draft.network.adjacencies() {
        if [(a, b), (b, a)].contains(&(near.router, far.router)) {
            let (prefix, next_hop) = (loopback(far.router), draft.network.address(far).addr());
            let route =
                Static { prefix: prefix.into(), next_hop: Some(next_hop), is_floating: false };
            draft.add_static(near.router, route, false);
        }
    }
    Some(())
}

/// One or two providers announce a prefix, which may be one of the network's own.
fn announcement(draft: &mut Draft) -> Option<()> {
    let own = draft.prefix();
    let prefix = draft.pick([OUTSIDE, OUTSIDE, Ipv4Net::default(), own]);
    for _ in 0..draft.rng.usize(1..=2) {
        let (router, port) = (draft.speaker()?, draft.network.new_port());
        let subnet = Ipv4Net::new_assert([203, 0, port as u8, 0].into(), 30);
        let (address, asn) = (host(subnet, 2).addr(), 64500 + draft.rng.u32(..2));
        draft.network.attach(router, Medium::Port(port), host(subnet, 1));
        draft.network.add_neighbor(router, address, asn);
        let more = draft.pick(["", "", " community 1:1", " community no-export"]);
        draft.network.announcements.push(format!("announce {prefix} from {address}{more}"));
    }
    draft.destinations.push(OUTSIDE);
    Some(())
}

/// One router becomes a VRF on another that it is not joined to, so a path may cross that twice.
pub(super) fn vrf(draft: &mut Draft) -> Option<()> {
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
    Some(())
}
