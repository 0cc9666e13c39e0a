//! Opens a network to neighbours that may send anything, behind policies that are good or nearly so.

use std::net::Ipv4Addr;

use ipnet::Ipv4Net;
use itertools::Itertools;

use super::{Draft, OUTSIDE};
use crate::network::{Action, Clause, Protocol, Test, lan};

/// The loopbacks, the links between routers, and those to the outside.
pub const INFRASTRUCTURE: [Ipv4Net; 3] = [
    Ipv4Net::new_assert(Ipv4Addr::new(192, 168, 0, 0), 16),
    Ipv4Net::new_assert(Ipv4Addr::new(172, 16, 0, 0), 12),
    Ipv4Net::new_assert(Ipv4Addr::new(203, 0, 0, 0), 16),
];
pub const LANS: Ipv4Net = Ipv4Net::new_assert(Ipv4Addr::new(10, 0, 0, 0), 8);

/// The first marks what came from outside.
pub const TAGS: [&str; 5] = ["1:9", "1:1", "1:2", "2:10", "no-export"];

const TAG_PATTERNS: [[&str; 2]; 3] =
    [["_1:[0-9]+_", "^1:.*$"], ["_[0-9]+:1[0-9]*_", "^.*:1.*$"], ["_1:[12]_", "^1:[12]$"]];

const PATH_PATTERNS: [[&str; 2]; 6] = [
    ["^$", "()"],
    ["^[0-9]+$", "."],
    ["^64500_", "64500 .*"],
    ["_64510$", ".* 64510"],
    ["_6450[01]_", ".* 64500-64501 .*"],
    ["^[0-9]+_[0-9]+_[0-9]+", ". . .+"],
];

#[derive(Clone, Copy)]
pub struct Outsider {
    pub router: usize,
    pub address: Ipv4Addr,
    pub asn: u32,
    pub is_internal: bool,
}

fn reject_within(prefix: Ipv4Net) -> Clause {
    Clause(Test::Range(prefix, prefix.prefix_len(), 32), Action::Reject)
}

impl Draft {
    /// One that runs BGP, with external neighbours and no `announce` statements.
    pub fn exposed(seed: u64) -> Draft {
        let drafts = (0..).map(|attempt| Draft::new(seed ^ attempt << 40));
        let mut speaking = drafts.filter_map(|mut draft| draft.speaker().map(|_| draft));
        let mut draft = speaking.next().expect("the attempts never end");
        draft.network.announcements.clear();
        draft.features.retain(|&feature| feature != "announcement");
        for _ in draft.outsiders().len()..draft.pick([1, 2, 2, 2, 3]) {
            draft.add_outsider();
        }
        draft.guard();
        for _ in 0..draft.rng.usize(..4) {
            let direction = draft.rng.usize(..2);
            let Clause(test, action) = draft.clause(direction);
            draft.add_clause(direction, test, action);
        }
        let routers = &draft.network.routers;
        let has_twin =
            routers.iter().all(|own| own.host.is_none() && !own.igps().contains(&Protocol::Eigrp));
        if has_twin && draft.one_in(4) {
            draft.network.routers.iter_mut().for_each(|router| router.has_ipv6 = true);
            draft.features.push("IPv6");
        }
        draft
    }

    pub fn outsiders(&self) -> Vec<Outsider> {
        let speakers = self.network.routers.iter().enumerate();
        let speakers = speakers.filter_map(|(router, own)| Some((router, own.bgp.as_ref()?)));
        let all = speakers.flat_map(|(router, bgp)| {
            bgp.neighbors.iter().filter(|own| !own.address.is_private()).map(move |own| Outsider {
                router,
                address: own.address,
                asn: own.asn,
                is_internal: own.asn == bgp.asn,
            })
        });
        all.collect()
    }

    fn add_outsider(&mut self) -> Option<()> {
        let router = self.speaker()?;
        let asn =
            if self.one_in(12) { self.network.asn(router)? } else { 64500 + self.rng.u32(..2) };
        let address = self.uplink(router);
        self.network.add_neighbor(router, address, asn);
        Some(())
    }

    /// Each kind of filter is on all external sessions, on most or on none.
    fn guard(&mut self) {
        let [has_infrastructure, has_lans, has_marks] = [4, 2, 2].map(|odds| !self.one_in(odds));
        let has_holes = self.one_in(3);
        for Outsider { router, address, .. } in self.outsiders() {
            let (mut import, mut export) = (Vec::new(), Vec::new());
            let mut keeps = |is_wanted| is_wanted && !(has_holes && self.one_in(3));
            let [infrastructure, lans, marks, stops] =
                [has_infrastructure, has_lans, has_marks, has_marks].map(&mut keeps);
            import.extend(INFRASTRUCTURE.map(reject_within).into_iter().filter(|_| infrastructure));
            import.extend(lans.then(|| reject_within(LANS)));
            export.extend(stops.then_some(Clause(Test::Tag(TAGS[0]), Action::Reject)));
            for (direction, clauses) in [&mut import, &mut export].into_iter().enumerate() {
                clauses.extend((0..self.pick([0, 0, 1, 2])).map(|_| self.clause(direction)));
            }
            let mark = self.pick([Action::AddTag, Action::SetTag])(TAGS[0]);
            import.extend(marks.then_some(Clause(Test::Always, mark)));
            let neighbors = self.network.bgp(router).neighbors.iter_mut();
            for neighbor in neighbors.filter(|own| own.address == address) {
                neighbor.policies = [import.clone(), export.clone()];
            }
        }
    }

    fn clause(&mut self, direction: usize) -> Clause {
        let prefix = self.pick([lan(self.target), self.cover(), OUTSIDE, LANS, Ipv4Net::default()]);
        let least = self.pick([0, 0, 24, 25]).max(prefix.prefix_len());
        let tests = [
            Test::Always,
            Test::Prefix(prefix),
            Test::Range(prefix, least, self.pick([24, 32]).max(least)),
            Test::Tag(self.pick(TAGS)),
            Test::Tags(self.pick(TAG_PATTERNS)),
            Test::Path(self.pick(PATH_PATTERNS)),
            Test::Path(self.pick(PATH_PATTERNS)),
            Test::Metric(self.pick([10, 50])),
            Test::Preference(self.pick([100, 200])),
        ];
        let (tag, value) = (self.pick(TAGS), self.pick([50, 150, 200]));
        let actions = [
            Action::Reject,
            Action::Reject,
            Action::Accept,
            if direction == 0 { Action::Prefer(value) } else { Action::Prepend(2) },
            if direction == 0 { Action::Prefer(value) } else { Action::Reject },
            Action::Metric(self.pick([10, 50])),
            Action::AddTag(tag),
            self.pick([Action::SetTag(tag), Action::RemoveTag(tag)]),
        ];
        Clause(self.pick(tests), self.pick(actions))
    }
}
