//! The prefixes that the statements are about, and a first check of each.

use cfglint_parser::model::Family;
use ipnet::IpNet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Interface;
use super::destination::Destination;
use super::induction::Trial;
use super::question::View;
use super::safety::Goal;
use super::setting::{Obstacle, Setting, Target};
use crate::routing::Plan;
use crate::verify::routes::{Claim, Prefixes};

/// Where the channels times the words of their marks are no more than this, a first check that fails is made again thoroughly.
const SMALL: usize = 4096;

/// The statements, and the targets that they are about.
pub(super) struct Docket<'d> {
    pub interfaces: &'d [&'d Interface],
    goals: Vec<Goal<'d>>,
    pub targets: Vec<Target>,
    /// The positions of the interfaces for one prefix, and of the others.
    exact: FxHashMap<IpNet, Vec<usize>>,
    ranges: Vec<usize>,
}

/// What the first check of a destination has found.
#[derive(Default)]
pub(super) struct Glance {
    /// The interfaces that are about it, and those of them that fail.
    pub applied: Vec<usize>,
    pub failed: Vec<usize>,
    pub is_clear: bool,
}

impl<'d> Docket<'d> {
    pub fn new(plan: &Plan, interfaces: &'d [&'d Interface], goals: Vec<Goal<'d>>) -> Self {
        let asked = goals.iter().flat_map(|goal| {
            let blocks = match goal.query.prefixes {
                Prefixes::Exactly(own) => return vec![(own, own.prefix_len()..=own.prefix_len())],
                Prefixes::Within(own) => vec![own],
                Prefixes::Any => vec![Family::V4.everything(), Family::V6.everything()],
            };
            let own = goal.query.prefixes != Prefixes::Any;
            let first = blocks
                .first()
                .filter(|_| own)
                .map(|&own| (own, own.prefix_len()..=own.prefix_len()));
            first
                .into_iter()
                .chain(blocks.into_iter().map(|own| (own, own.prefix_len()..=own.max_prefix_len())))
                .collect()
        });
        let all =
            interfaces.iter().map(|own| (own.block, own.lengths.clone())).chain(asked).unique();
        let targets = all.flat_map(|(block, lengths)| {
            if *lengths.end() == block.prefix_len() {
                return vec![Target::Prefix(block)];
            }
            let planned =
                plan.id(block).into_iter().chain(plan.inside(block)).map(|id| plan.prefix(id));
            let planned =
                planned.filter(|own| lengths.contains(&own.prefix_len())).map(Target::Prefix);
            planned.chain([Target::Rest(block, lengths.clone())]).collect()
        });
        let targets = targets.unique().sorted_by_key(|own| own.prefix().is_none()).collect();
        let (ranges, exact): (Vec<_>, Vec<_>) =
            (0..interfaces.len()).partition(|&at| interfaces[at].is_range());
        let exact =
            exact.into_iter().into_group_map_by(|&at| interfaces[at].block).into_iter().collect();
        Docket { interfaces, goals, targets, exact, ranges }
    }

    pub fn claims(&self) -> Vec<Claim> {
        let pledges = self.interfaces.iter().flat_map(|own| own.pledges()).map(|own| own.at(0));
        pledges
            .chain(self.goals.iter().flat_map(|goal| &goal.parts).map(|(claim, _)| claim.clone()))
            .dedup()
            .collect()
    }

    fn lines(&self, target: &Target) -> Vec<(usize, &'d Interface)> {
        let exact = target.prefix().and_then(|own| self.exact.get(&own)).into_iter().flatten();
        let all = exact.chain(&self.ranges).sorted().map(|&at| (at, self.interfaces[at]));
        all.filter(|(_, own)| own.bears_on(target)).collect()
    }

    pub fn goals_of(&self, target: &Target) -> Vec<(usize, &Goal<'d>)> {
        self.goals.iter().enumerate().filter(|(_, goal)| goal.bears_on(target)).collect()
    }

    pub fn on_trial<T>(
        &self,
        (setting, target): (&Setting, &Target),
        is_thorough: bool,
        work: impl FnOnce(&mut Trial) -> Result<T, Obstacle>,
    ) -> Result<T, Obstacle> {
        let goals = self.goals_of(target).into_iter().flat_map(|(_, goal)| &goal.parts);
        let goals = goals.map(|(claim, _)| claim.clone()).collect();
        let (destination, kinds) = Destination::new(setting, target, self.lines(target), goals)?;
        work(&mut Trial::new(&destination, kinds, is_thorough)?)
    }

    pub fn glance(&self, setting: &Setting, target: &Target) -> Glance {
        let mut families = setting.families.iter().flatten();
        let is_small = families.all(|(own, _)| own.channels.len() * own.marking.words <= SMALL);
        match self.look(setting, target, false) {
            Glance { is_clear: false, .. } if is_small => self.look(setting, target, true),
            glance => glance,
        }
    }

    fn look(&self, setting: &Setting, target: &Target, is_thorough: bool) -> Glance {
        let (lines, goals) = (self.lines(target), self.goals_of(target));
        if lines.is_empty() && goals.is_empty() {
            return Glance { is_clear: true, ..Glance::default() };
        }
        let found = self.on_trial((setting, target), is_thorough, |trial| {
            let (lines, promises) = (&trial.destination.lines, trial.destination.promises());
            let failed = trial
                .failures(&promises, View::Promised)?
                .iter()
                .map(|own| lines[own.line].0)
                .collect_vec();
            let mut is_clear = failed.is_empty();
            for (_, goal) in &goals {
                is_clear = is_clear && trial.shortfall(goal, &promises, true)?.is_none();
            }
            Ok(Glance { applied: lines.iter().map(|(at, _)| *at).collect(), failed, is_clear })
        });
        found.unwrap_or_else(|_| Glance {
            applied: lines.iter().map(|(at, _)| *at).collect(),
            ..Glance::default()
        })
    }
}
