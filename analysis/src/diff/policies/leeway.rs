//! Where a router is rewritten in another syntax: the vendors' habits that touch only rare routes.
//! They would make every rewrite a difference, so they are noted and left out.

use cfglint_parser::model::{Action, CommunityPattern, Device, Direction, Family};
use ipnet::IpNet;
use itertools::Itertools;

use super::Crossing;
use crate::diff::pairing::Pair;
use crate::diff::remarks::remark;
use crate::diff::{NEW, OLD, SIDES, Sided};
use crate::explain::{listed, sampled};
use crate::project::Explanation;

/// Addresses that no route leads to (RFC 6890), and that one make of router may ignore by itself.
const RESERVED: [&str; 6] =
    ["0.0.0.0/8", "127.0.0.0/8", "192.0.0.0/24", "224.0.0.0/3", "::1/128", "ff00::/8"];

const OTHER_KINDS: [CommunityPattern; 2] =
    [CommunityPattern::AnyExtended, CommunityPattern::AnyLarge];

/// Some action of the device's policies removes all communities of all these kinds.
fn clears(device: &Device, kinds: &[CommunityPattern]) -> bool {
    let clauses = device.policies.iter().flat_map(|policy| &policy.clauses);
    clauses.flat_map(|clause| &clause.actions).any(|action| {
        matches!(action, Action::RemoveCommunities(own) if kinds.iter().all(|it| own.contains(it)))
    })
}

#[derive(Default)]
pub(super) struct Leeway {
    /// Each make has its own distance for BGP, and its own reserved prefixes.
    pub is_rewritten: bool,
    /// A route without a MED is not like one with MED 0.
    pub minds_missing_med: bool,
    /// The one version that lowers the local preference of routes marked for graceful shutdown.
    pub lowers_leaving: Option<usize>,
    /// The one that sends no route back to the AS that it came from.
    pub withholds: Option<usize>,
    /// The kinds of community that only one passes on, each with that version.
    unsent: Vec<(usize, CommunityPattern)>,
    /// The one in which setting a route's communities removes those of the other kinds too.
    clears_all: Option<usize>,
}

impl Leeway {
    pub fn new(pair: &Pair, crossing: Crossing) -> Leeway {
        let routers = SIDES.map(|side| pair.networks[side].router(crossing.nodes[side]));
        let dialect =
            |side: usize| Some(pair.versions[side].coverage_of(routers[side].file)?.dialect);
        let speakers = SIDES.map(|side| pair.networks[side].vrf(crossing.nodes[side]).bgp.as_ref());
        let mut leeway = Leeway {
            is_rewritten: dialect(OLD) != dialect(NEW),
            minds_missing_med: speakers
                .iter()
                .flatten()
                .any(|bgp| bgp.best_path.missing_med_is_worst),
            ..Leeway::default()
        };
        let ends = SIDES.map(|side| Some((speakers[side]?, crossing.end(pair, side)?.1)));
        let ([Some(old), Some(new)], true) = (ends, leeway.is_rewritten) else { return leeway };
        let only = |flags: [bool; 2]| (flags[OLD] != flags[NEW]).then_some(usize::from(flags[NEW]));
        let clears = |side: usize, kind: &[_]| clears(&routers[side].config, kind);
        if SIDES.into_iter().all(|side| clears(side, &[CommunityPattern::AnyStandard])) {
            leeway.clears_all = only(SIDES.map(|side| clears(side, &OTHER_KINDS)));
        }
        if crossing.direction == Direction::In {
            leeway.lowers_leaving = only([old.0, new.0].map(|bgp| bgp.honours_graceful_shutdown));
            return leeway;
        }
        let ends = [old.1, new.1];
        let is_internal = |(side, peer): Sided<_>| pair.networks[side].neighbor(peer).is_internal();
        if !ends.iter().any(|own| own.as_override)
            && !crossing.latest(pair).is_some_and(is_internal)
        {
            leeway.withholds = only(ends.map(|own| own.withholds_peer_as));
        }
        let kinds = [
            (only(ends.map(|own| own.sends_extended_communities)), CommunityPattern::AnyExtended),
            (only(ends.map(|own| own.sends_large_communities)), CommunityPattern::AnyLarge),
        ];
        leeway.unsent = kinds.into_iter().filter_map(|(side, kind)| Some((side?, kind))).collect();
        leeway
    }

    /// The kinds of community that a route may keep in one version and lose in the other.
    pub fn kinds(&self) -> Vec<CommunityPattern> {
        match self.clears_all {
            Some(_) => OTHER_KINDS.into(),
            None => self.unsent.iter().map(|(_, kind)| kind.clone()).collect(),
        }
    }

    pub fn reserved(&self, family: Family) -> impl Iterator<Item = IpNet> {
        let blocks = RESERVED.iter().filter_map(|block| block.parse::<IpNet>().ok());
        blocks.filter(move |block| self.is_rewritten && Family::of(block.addr()) == family)
    }

    /// Each with the one version that has it.
    fn habits(&self) -> impl Iterator<Item = (usize, &'static str)> {
        let kinds = self.unsent.iter().map(|(side, kind)| match kind {
            CommunityPattern::AnyLarge => (*side, "passes on large communities"),
            _ => (*side, "passes on extended communities"),
        });
        let others = [
            (
                self.lowers_leaving,
                "gives local preference 0 to routes marked for graceful shutdown",
            ),
            (
                self.clears_all,
                "drops extended and large communities where it sets a route's communities",
            ),
            (self.withholds, "sends no route back to the AS that it came from"),
        ];
        kinds.chain(others.into_iter().filter_map(|(side, words)| Some((side?, words))))
    }
}

pub(super) fn remarks(pair: &Pair, crossings: &[Crossing]) -> Vec<Explanation> {
    let by_device = crossings.chunk_by(|a, b| a.nodes == b.nodes).flat_map(|crossings| {
        let name = pair.networks[NEW].name(crossings[0].nodes[NEW]);
        let each = crossings.iter().flat_map(|&own| Leeway::new(pair, own).habits().collect_vec());
        let habits = each.sorted().dedup().into_group_map();
        habits.into_iter().map(move |habits| (habits, name.clone()))
    });
    let all = by_device.into_group_map().into_iter().sorted();
    all.map(|((side, habits), names)| {
        let (version, habits) = (["old", "new"][side], listed(habits.into_iter().map(Into::into)));
        let names = sampled(names);
        remark(
            format!("not counted as a difference: on {names}, only the {version} version {habits}"),
            None,
        )
    })
    .collect()
}
