//! QoS policy maps. They have no bearing on forwarding, unless a class drops all of its packets.

use rustc_hash::{FxHashMap, FxHashSet};

use super::config::Config;
use super::syntax::{Outcome, Statement, Stop, Words};
use crate::Spanned;
use crate::ledger::Ledger;
use crate::model::{InterfaceIndex, Reach};

#[derive(Default)]
pub(super) struct Qos {
    /// The map that was opened last.
    open: String,
    dropping: FxHashSet<String>,
    /// For each map, those that nest it.
    parents: FxHashMap<String, Vec<String>>,
    applied: FxHashMap<InterfaceIndex, Vec<Spanned<String>>>,
}

pub(super) fn open(config: &mut Config, s: &mut Statement) -> Outcome {
    config.qos.open = s.words.last().unwrap_or_default().into();
    Err(Stop::Irrelevant)
}

/// `service-policy` on an interface.
pub(super) fn apply(config: &mut Config, s: &mut Statement) -> Outcome {
    let name = s.words.last().unwrap_or_default();
    let applied = config.qos.applied.entry(s.mode.index).or_default();
    applied.retain(|old| old.value != name);
    applied.extend(s.flag().map(|span| Spanned::new(name.into(), span)));
    Err(Stop::Irrelevant)
}

impl Qos {
    /// Looks at a line of a block that is otherwise skipped.
    pub fn observe(&mut self, words: Words) {
        let words: Vec<_> = words.collect();
        match words[..] {
            ["service-policy", child] => {
                self.parents.entry(child.into()).or_default().push(self.open.clone());
            }
            _ if words == ["drop"] || words.windows(2).any(|w| w == ["conform-action", "drop"]) => {
                self.dropping.insert(self.open.clone());
            }
            _ => {}
        }
    }

    pub fn report(&self, ledger: &mut Ledger) {
        let mut dropping = FxHashSet::default();
        let mut pending: Vec<_> = self.dropping.iter().collect();
        while let Some(name) = pending.pop() {
            if dropping.insert(name) {
                pending.extend(self.parents.get(name).into_iter().flatten());
            }
        }
        for (&interface, maps) in &self.applied {
            for map in maps.iter().filter(|map| dropping.contains(&map.value)) {
                let reach = Reach::Packets { interface: Some(interface), family: None };
                ledger.unmodelled(map.span, "QoS classes that drop packets", reach);
            }
        }
    }
}
