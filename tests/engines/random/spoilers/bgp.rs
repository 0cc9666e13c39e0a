//! BGP's sessions and policies.

use ipnet::Ipv4Net;
use itertools::Itertools;

use super::{Draft, Feature, OUTSIDE};
use crate::network::{Action, Clause, Neighbor, Protocol, Static, Test, lan, loopback};

pub(super) const ALL: &[Feature] = &[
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
    (2, "session between ports", between_ports),
    (5, "BGP option", option),
];

const TAGS: [&str; 2] = ["1:1", "1:2"];

impl Draft {
    pub(in crate::random) fn speaker(&mut self) -> Option<usize> {
        let speakers = self.routers().into_iter().filter(|&own| self.network.asn(own).is_some());
        self.any(speakers.collect_vec())
    }

    fn neighbor(&mut self) -> Option<&mut Neighbor> {
        let speakers = self.network.routers.iter_mut().filter_map(|router| router.bgp.as_mut());
        self.rng.choice(speakers.flat_map(|bgp| &mut bgp.neighbors).collect_vec())
    }

    /// Puts a clause first in one session's policy. Imports are direction 0.
    pub(in crate::random) fn add_clause(
        &mut self,
        direction: usize,
        test: Test,
        action: Action,
    ) -> Option<()> {
        self.neighbor()?.policies[direction].insert(0, Clause(test, action));
        Some(())
    }

    fn test(&mut self) -> Option<Test> {
        let (speaker, tag) = (self.speaker()?, Test::Tag(self.pick(TAGS)));
        let (through, prefix) = (Test::Through(self.network.asn(speaker)?), self.prefix());
        Some(self.pick([Test::Always, Test::Always, through, through, Test::Prefix(prefix), tag]))
    }
}

/// One router tags what it sends, others act on the tag, and one may take it off.
pub fn tag(draft: &mut Draft) -> Option<()> {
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
    // Such lines may name the old number.
    draft.network.routers.iter().all(|router| router.lines.is_empty()).then_some(())?;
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
    let index = draft.rng.choice(0..neighbors.len())?;
    // An announcement may name one that is outside.
    neighbors[index].address.is_private().then_some(())?;
    neighbors.remove(index);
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
        let router = draft.speaker()?;
        let (address, asn) = (draft.uplink(router), 64500 + draft.rng.u32(..2));
        draft.network.add_neighbor(router, address, asn);
        let more = draft.pick(["", "", " community 1:1", " community no-export"]);
        draft.network.announcements.push(format!("announce {prefix} from {address}{more}"));
    }
    Some(())
}

/// An internal session between the addresses of a subnet, which may outlive a cable to it.
fn between_ports(draft: &mut Draft) -> Option<()> {
    let (a, b) = draft.any(draft.network.adjacencies())?;
    let asn =
        draft.network.asn(a.router).filter(|&asn| draft.network.asn(b.router) == Some(asn))?;
    for (near, far) in [(a, b), (b, a)] {
        let (old, address) = (loopback(far.router), draft.network.address(far).addr());
        let neighbors = &mut draft.network.bgp(near.router).neighbors;
        let replaced = neighbors.extract_if(.., |own| [old, address].contains(&own.address));
        let is_client = replaced.filter(|own| own.is_client).count() > 0;
        draft.network.add_neighbor(near.router, address, asn).is_client = is_client;
    }
    Some(())
}

fn option(draft: &mut Draft) -> Option<()> {
    let router = draft.speaker()?;
    let addresses = draft.network.bgp(router).neighbors.iter().map(|own| own.address).collect_vec();
    let (address, asn) = (draft.any(addresses)?, draft.network.asn(router)?);
    let (ios, junos) = draft.pick([
        ("neighbor @ allowas-in 1", "group G@ family inet unicast loops 2"),
        ("neighbor @ as-override", "group G@ as-override"),
        ("neighbor @ weight 100", "group G@ preference 8"),
        ("neighbor @ default-originate", "advertise-inactive"),
        ("no neighbor @ send-community", "group G@ advertise-peer-as"),
        ("bgp always-compare-med", "path-selection always-compare-med"),
        ("bgp advertise-best-external", "advertise-external"),
        ("bgp default local-preference 150", "local-preference 150"),
        ("bgp redistribute-internal", "group G@ metric-out igp"),
        ("distance bgp 200 20 200", "preference 8"),
    ]);
    let lines = [format!("router bgp {asn}\n {ios}"), format!("protocols bgp {junos}")];
    let [ios, junos] = lines.map(|lines| lines.replace('@', &address.to_string()));
    draft.add_lines(router, &ios, &junos);
    Some(())
}
