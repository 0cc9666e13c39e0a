//! QoS policy maps. They have no bearing on forwarding, unless a class drops all of its packets.

use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::config::Config;
use super::gaps::is_down;
use super::interfaces::current;
use super::syntax::Meaning::{Ignore, Open, Read, Section};
use super::syntax::{Kind, Outcome, Statement, Stop, Table, abbreviates};
use crate::Span;
use crate::ledger::Ledger;
use crate::model::{Device, Direction, Reach};

#[derive(Default)]
pub(super) struct Qos {
    classes: Vec<Class>,
    /// The classes of each map that has not been deleted. The lines that are in none of a map's
    /// classes count as one with an empty name.
    maps: FxHashMap<String, FxHashMap<String, usize>>,
}

#[derive(Default)]
struct Class {
    map: String,
    drops: bool,
    /// Its policer drops even the packets that conform.
    polices_all: bool,
    children: Vec<String>,
}

/// A `service-policy` line of an interface.
pub(super) struct Attachment {
    span: Span,
    direction: Option<Direction>,
    map: String,
}

pub(super) static COMMANDS: LazyLock<Table> = LazyLock::new(|| {
    Table::new(&[&[
        ("class", Section(open_class)),
        ("drop", Read(drop_all)),
        ("police", Open(police)),
        ("conform-action", Read(conform_action)),
        ("service-policy", Read(nest)),
        (
            "description, bandwidth, priority, shape, set, queue-limit, random-detect, fair-queue",
            Ignore,
        ),
    ]])
});

pub(super) static POLICER_COMMANDS: LazyLock<Table> = LazyLock::new(|| {
    Table::new(&[&[
        ("exceed-action, violate-action", Ignore),
        ("conform-action", Read(conform_action)),
    ]])
});

fn class<'c>(config: &'c mut Config, s: &Statement) -> &'c mut Class {
    &mut config.qos.classes[s.mode.index]
}

/// A name comes last, after any type and direction.
fn name(s: &Statement) -> String {
    s.words.last().unwrap_or_default().into()
}

pub(super) fn open(config: &mut Config, s: &mut Statement) -> Outcome {
    if s.negated {
        config.qos.maps.remove(&name(s));
    } else {
        s.opens.push(Kind::PolicyMap.at(config.qos.declare(name(s), "")));
    }
    Err(Stop::Irrelevant)
}

fn open_class(config: &mut Config, s: &mut Statement) -> Outcome {
    let mut words = s.words;
    let own = if words.eat_whole("type") { words.last() } else { words.next() };
    let map = class(config, s).map.clone();
    let index = config.qos.declare(map.clone(), own.unwrap_or_default());
    if s.negated {
        config.qos.classes[index] = Class { map, ..Class::default() };
    } else {
        s.opens.push(Kind::PolicyMap.at(index));
    }
    Err(Stop::Irrelevant)
}

fn drop_all(config: &mut Config, s: &mut Statement) -> Outcome {
    class(config, s).drops = !s.negated;
    Err(Stop::Irrelevant)
}

fn police(config: &mut Config, s: &mut Statement) -> Outcome {
    if s.negated {
        class(config, s).polices_all = false;
        return Err(Stop::Irrelevant);
    }
    s.opens.push(Kind::Policer.at(s.mode.index));
    s.words.find(|word| abbreviates(word, "conform-action") && word.len() > 1);
    conform_action(config, s)
}

/// A policer can have several actions, so only the opposite one is sure to replace `drop`.
fn conform_action(config: &mut Config, s: &mut Statement) -> Outcome {
    if s.eat("drop") {
        class(config, s).polices_all = !s.negated;
    } else if s.eat("transmit") && !s.negated {
        class(config, s).polices_all = false;
    }
    Err(Stop::Irrelevant)
}

fn nest(config: &mut Config, s: &mut Statement) -> Outcome {
    let (child, children) = (name(s), &mut class(config, s).children);
    children.retain(|known| *known != child);
    children.extend(s.flag().map(|_| child));
    Err(Stop::Irrelevant)
}

/// `service-policy` on an interface. Some platforms refuse a second map for one direction and some
/// replace the first, so both stay.
pub(super) fn apply(config: &mut Config, s: &mut Statement) -> Outcome {
    let map = name(s);
    if s.eat("type") {
        s.next();
    }
    let direction = s.choose(&[("input", Direction::In), ("output", Direction::Out)]);
    let attached = &mut current(config, s).service_policies;
    attached.retain(|old| (old.direction, &old.map) != (direction, &map));
    attached.extend(s.flag().map(|span| Attachment { span, direction, map }));
    Err(Stop::Irrelevant)
}

impl Qos {
    fn declare(&mut self, map: String, class: &str) -> usize {
        *self.maps.entry(map.clone()).or_default().entry(class.into()).or_insert_with(|| {
            self.classes.push(Class { map, ..Class::default() });
            self.classes.len() - 1
        })
    }

    /// The maps with a class that drops, and those that nest them.
    fn dropping(&self) -> FxHashSet<&String> {
        let (mut pending, mut parents) = (Vec::new(), FxHashMap::<_, Vec<_>>::default());
        for class in self.maps.values().flat_map(|map| map.values()).map(|&at| &self.classes[at]) {
            pending.extend((class.drops || class.polices_all).then_some(&class.map));
            for child in &class.children {
                parents.entry(child).or_default().push(&class.map);
            }
        }
        let mut dropping = FxHashSet::default();
        while let Some(name) = pending.pop() {
            if dropping.insert(name) {
                pending.extend(parents.get(name).into_iter().flatten());
            }
        }
        dropping
    }
}

pub(super) fn report(config: &Config, device: &Device, ledger: &mut Ledger) {
    let dropping = config.qos.dropping();
    let drafts = config.interfaces.all.iter().enumerate();
    for (index, draft) in drafts.filter(|&(index, _)| !is_down(device, index)) {
        for line in draft.service_policies.iter().filter(|line| dropping.contains(&line.map)) {
            let reach = Reach::Packets { interface: Some(index), family: None };
            ledger.unmodelled(line.span, "QoS classes that drop packets", reach);
        }
    }
}
