//! One target: where its routes start, and which statements are about it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cfglint_parser::model::PrefixPattern;
use index_vec::IndexVec;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Interface;
use super::digest::{Digest, Shelf};
use super::histories::Histories;
use super::kind::Kind;
use super::origins::Origins;
use super::sessions::Sessions;
use super::setting::{Obstacle, Setting, Target};
use crate::ids::NodeId;
use crate::network::{Network, overlap};
use crate::symbolic::{Prefix, Stopped, Terms};
use crate::verify::routes::Claim;

/// For each node, some of a destination's lines.
pub(super) type Promises = IndexVec<NodeId, Vec<usize>>;

pub(super) struct Destination<'d> {
    pub setting: &'d Setting<'d>,
    pub network: &'d Network,
    pub sessions: &'d Sessions<'d>,
    pub target: &'d Target,
    /// The statements about it, each with its position among all.
    pub lines: Vec<(usize, &'d Interface)>,
    pub histories: Histories,
    /// What each class of sessions comes to for it: a number from 0, and that by content.
    pub classes: Vec<(u32, Digest)>,
    pub origins: Origins,
    /// Empty if no line needs them.
    distances: IndexVec<NodeId, u32>,
}

impl Interface {
    pub(super) fn bears_on(&self, target: &Target) -> bool {
        match target {
            Target::Prefix(prefix) => self.covers(*prefix),
            Target::Rest(block, lengths) => {
                let (first, last) = (
                    lengths.start().max(self.lengths.start()),
                    lengths.end().min(self.lengths.end()),
                );
                self.is_range()
                    && !self.needs_distance()
                    && overlap(*block, self.block)
                    && first <= last
            }
        }
    }
}

/// The fewest steps in which a route could get to each node, whatever the policies. A node that none could
/// get to is a step beyond the furthest. `None` if no route starts in the network.
fn distances(sessions: &Sessions, origins: &Origins) -> Option<IndexVec<NodeId, u32>> {
    let mut all: IndexVec<NodeId, u32> = sessions.speakers.iter().map(|_| u32::MAX).collect();
    let mut queue = BinaryHeap::new();
    for (node, time) in origins.starts(sessions) {
        all[node] = all[node].min(time);
        queue.push(Reverse((time, node)));
    }
    let mut furthest = queue.peek()?.0.0;
    while let Some(Reverse((distance, node))) = queue.pop() {
        furthest = furthest.max(all[node]);
        for &listener in &sessions.speakers[node].listeners {
            if distance + 1 < all[listener] {
                all[listener] = distance + 1;
                queue.push(Reverse((distance + 1, listener)));
            }
        }
    }
    all.iter_mut().for_each(|own| *own = (furthest + 1).min(*own));
    Some(all)
}

impl<'d> Destination<'d> {
    /// `goals` are the assertions' claims about it. The shelf has the kinds of its own routes.
    pub fn new(
        setting: &'d Setting<'d>,
        target: &'d Target,
        mut lines: Vec<(usize, &'d Interface)>,
        goals: Vec<Claim>,
    ) -> Result<(Self, Shelf<Kind>), Obstacle> {
        setting.check_time()?;
        let network = setting.network;
        let (sessions, strays) =
            setting.families[target.family() as usize].as_ref().ok_or(Stopped::Failed)?;
        let pledges = lines.iter().flat_map(|(_, line)| line.pledges());
        let claims = pledges.map(|pledge| pledge.at(0)).chain(goals).collect_vec();
        let histories = Histories::new(&claims).ok_or_else(|| {
            let line = lines.first().map_or_else(Default::default, |(_, line)| line.span);
            Obstacle::Limit(
                line,
                "more than 63 different tests of `origin` and `through` for one prefix",
            )
        })?;
        let mut kinds = Shelf::default();
        let origins = Origins::new(setting, (sessions, strays), target, &histories, &mut kinds)?;
        let is_needed = lines.iter().any(|(_, line)| line.needs_distance());
        let distances =
            is_needed.then(|| distances(sessions, &origins)).flatten().unwrap_or_default();
        lines.retain(|(_, line)| !distances.is_empty() || !line.needs_distance());

        let mut numbers = FxHashMap::default();
        let classes = sessions.classes.iter().map(|form| {
            let (digest, next) = (form.taken(target.prefix()), numbers.len() as u32);
            (*numbers.entry(digest).or_insert(next), digest)
        });
        let classes = classes.collect();
        let own = Destination {
            setting,
            network,
            sessions,
            target,
            lines,
            histories,
            classes,
            origins,
            distances,
        };
        Ok((own, kinds))
    }

    pub fn distance(&self, node: NodeId) -> u32 {
        self.distances.get(node).copied().unwrap_or(0)
    }

    /// All its lines.
    pub fn promises(&self) -> Promises {
        let mut all: Promises = self.network.nodes().map(|_| Vec::new()).collect();
        for (at, (_, line)) in self.lines.iter().enumerate() {
            line.devices.iter().for_each(|&device| all[self.network.node(device, 0)].push(at));
        }
        all
    }

    /// The prefixes that a line is about, where the target may be others too.
    pub fn range_of(&self, line: usize) -> Option<PrefixPattern> {
        self.target.prefix().is_none().then(|| self.lines[line].1.prefixes())
    }

    pub fn through(&self, node: NodeId) -> u64 {
        self.histories.through(self.network, node)
    }

    pub fn prefix(&self, terms: &Terms) -> Prefix {
        match self.target {
            Target::Prefix(prefix) => Prefix::exactly(terms, *prefix),
            Target::Rest(block, lengths) => Prefix::covering(
                terms,
                self.target.family(),
                &Prefix::address_in(terms, *block),
                lengths.clone(),
            ),
        }
    }

    /// All that an answer about it depends on, besides what is asked.
    pub fn context(&self) -> Digest {
        let Setting { has_odd_paths, world, .. } = self.setting;
        let rest = Some(self.target).filter(|target| target.prefix().is_none());
        Digest::of((
            rest,
            self.histories.digest,
            has_odd_paths,
            world.has_outside,
            self.sessions.rewrites,
        ))
    }
}
