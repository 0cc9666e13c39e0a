//! Splits all communities into classes that some automata cannot tell apart.

use std::collections::BTreeSet;
use std::sync::Arc;

use cfglint_parser::model::{Community, Spelling};
use rustc_hash::FxHashMap;

use super::forms::{Form, Kind};
use crate::symbolic::automata::{Automaton, DEAD, Product, Reading, State};

/// Besides those of one named community.
const MOST_CLASSES: usize = 4096;
/// How many neighbours of a class's witness are tried as further members.
const MOST_TRIES: u32 = 4096;

/// An automaton that reads one community.
#[derive(Clone)]
pub(super) struct Lane {
    pub automaton: Arc<Automaton>,
    pub start: State,
    /// It reads the communities that this covers.
    pub spelling: Spelling,
    /// It reads them in that spelling, and not as their usual text.
    pub is_spelled: bool,
    /// More communities may follow.
    pub is_in_list: bool,
}

/// What a lane makes of a community that it has no use for.
pub(super) const REJECTED: Reading = Reading { next: DEAD, accepts: false };

impl Lane {
    pub fn outcome(&self, state: State) -> Reading {
        let reading = self.automaton.after(state);
        if self.is_in_list { reading } else { Reading { next: DEAD, ..reading } }
    }
}

/// All that tells a class from the others.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Traits {
    pub kind: Kind,
    /// How many cuts lie at or below it.
    stretch: usize,
    /// By lane, ascending, and without [`REJECTED`].
    pub outcomes: Vec<(usize, Reading)>,
}

impl Traits {
    pub fn outcome(&self, lane: usize) -> Reading {
        let at = self.outcomes.binary_search_by_key(&lane, |&(lane, _)| lane);
        at.map_or(REJECTED, |at| self.outcomes[at].1)
    }
}

pub(super) struct Class {
    pub traits: Traits,
    pub witness: Community,
    /// It has no more members than this.
    pub size: u64,
}

#[derive(Default)]
pub(super) struct Partition {
    lanes: Vec<Lane>,
    /// No class has standard communities both below one of these and not below it.
    cuts: Vec<u32>,
    /// Ascending. Each is the class in the same position.
    named: Vec<Community>,
    pub classes: Vec<Class>,
    others: FxHashMap<Traits, usize>,
}

impl Partition {
    /// `None` if there would be too many classes, which with no lanes and no cuts there are not.
    pub fn new(named: &BTreeSet<Community>, lanes: Vec<Lane>, cuts: Vec<u32>) -> Option<Partition> {
        let named = named.iter().copied().collect();
        let mut partition = Partition { lanes, cuts, named, ..Partition::default() };
        let class = |&witness| Class { traits: partition.traits(witness), witness, size: 1 };
        partition.classes = partition.named.iter().map(class).collect();
        for spelling in [Spelling::Pairs, Spelling::Large, Spelling::Extended] {
            let is_cut = spelling == Spelling::Pairs && !partition.cuts.is_empty();
            if is_cut || partition.lanes.iter().any(|lane| lane.spelling == spelling) {
                partition.split(spelling)?;
                continue;
            }
            for kind in Kind::ALL.into_iter().filter(|kind| kind.spelling() == spelling) {
                let witness = kind.ordinary().find(|&it| partition.named(it).is_none())?;
                partition.add(Class { traits: partition.traits(witness), witness, size: u64::MAX });
            }
        }
        Some(partition)
    }

    fn split(&mut self, spelling: Spelling) -> Option<()> {
        let named = self.named.iter().filter(|&&it| Kind::of(it).spelling() == spelling);
        let named = Automaton::of_words(&named.map(Community::to_string).collect::<Vec<_>>());
        let lanes = self.lanes.clone();
        let mut product =
            Product::new(lanes.iter().map(|it| &*it.automaton).chain([&named]).collect());
        let starts = lanes.iter().map(|it| if it.spelling == spelling { it.start } else { DEAD });
        let empty = product.start(starts.chain([named.start]));
        let is_spelled = |at: usize| lanes.get(at).is_some_and(|lane| lane.is_spelled);
        for (stretch, form) in self.forms(spelling) {
            for texts in form.texts(&mut product, &empty, is_spelled)? {
                let states = product.states(&texts);
                if states.last().is_some_and(|&(at, it)| at == lanes.len() && named.accepts(it)) {
                    continue;
                }
                let outcome = |&(at, state): &(usize, _)| Some((at, lanes.get(at)?.outcome(state)));
                let outcomes = states.iter().filter_map(outcome).filter(|it| it.1 != REJECTED);
                let traits = Traits { kind: form.kind, stretch, outcomes: outcomes.collect() };
                let witness = form.community(&texts.numbers);
                self.add(Class { traits, witness, size: texts.count });
            }
            if self.others.len() > MOST_CLASSES {
                return None;
            }
        }
        Some(())
    }

    fn forms(&self, spelling: Spelling) -> Vec<(usize, Form)> {
        if spelling != Spelling::Pairs {
            return Form::all(spelling).into_iter().map(|form| (0, form)).collect();
        }
        let lows = [0].into_iter().chain(self.cuts.iter().copied());
        let highs = self.cuts.iter().map(|cut| cut.saturating_sub(1)).chain([u32::MAX]);
        let stretches = lows.zip(highs).enumerate();
        stretches
            .flat_map(|(at, (low, high))| Form::pairs(low, high).map(move |it| (at, it)))
            .collect()
    }

    fn add(&mut self, class: Class) {
        match self.others.get(&class.traits) {
            Some(&at) => self.classes[at].size = self.classes[at].size.saturating_add(class.size),
            None => {
                self.others.insert(class.traits.clone(), self.classes.len());
                self.classes.push(class);
            }
        }
    }

    fn traits(&self, community: Community) -> Traits {
        let kind = Kind::of(community);
        let stretch = match community {
            Community::Standard(value) => self.cuts.partition_point(|&cut| cut <= value),
            _ => 0,
        };
        let (mut outcomes, mut texts) = (Vec::new(), [None, None]);
        for (at, lane) in
            self.lanes.iter().enumerate().filter(|it| it.1.spelling == kind.spelling())
        {
            let text = texts[usize::from(lane.is_spelled)].get_or_insert_with(|| {
                let spelled = community.spelled(lane.spelling).filter(|_| lane.is_spelled);
                spelled.map_or_else(|| community.to_string(), |text| text.to_string())
            });
            let outcome = lane.outcome(lane.automaton.run(lane.start, text));
            if outcome != REJECTED {
                outcomes.push((at, outcome));
            }
        }
        Traits { kind, stretch, outcomes }
    }

    /// The class that has this community alone.
    pub fn named(&self, community: Community) -> Option<usize> {
        self.named.binary_search(&community).ok()
    }

    pub fn is_named(&self, class: usize) -> bool {
        class < self.named.len()
    }

    /// Every community has one.
    pub fn class_of(&self, community: Community) -> Option<usize> {
        self.named(community).or_else(|| self.others.get(&self.traits(community)).copied())
    }

    /// Up to `count` of a class's members, the most ordinary first.
    pub fn members(&self, class: usize, count: usize) -> Vec<Community> {
        let Class { traits, witness, .. } = &self.classes[class];
        if self.is_named(class) {
            return vec![*witness];
        }
        let nearby = (1..MOST_TRIES).flat_map(|n| match *witness {
            Community::Standard(value) => {
                [value.wrapping_add(n), value.wrapping_add(n << 16)].map(Community::Standard)
            }
            Community::Large(a, b, c) => [(b, c.wrapping_add(n)), (b.wrapping_add(n), c)]
                .map(|(b, c)| Community::Large(a, b, c)),
            Community::Extended(bytes) => {
                [0, 32].map(|shift| Community::Extended(bytes.wrapping_add(u64::from(n) << shift)))
            }
        });
        let ordinary =
            traits.kind.ordinary().take(count.saturating_add(8).min(MOST_TRIES as usize));
        let candidates = ordinary.chain(plainer(*witness)).chain([*witness]).chain(nearby);
        let mut seen = BTreeSet::new();
        let is_member = |&it: &Community| self.class_of(it) == Some(class) && seen.insert(it);
        candidates.filter(is_member).take(count).collect()
    }
}

/// The search finds the least member of a class, which tends to have a 0 in it.
fn plainer(witness: Community) -> Vec<Community> {
    let Community::Standard(value) = witness else { return Vec::new() };
    let (upper, lower) = (value >> 16, value & 0xFFFF);
    let pairs = [(64_500, lower.max(1)), (upper, lower.max(1)), (upper, lower.max(100))];
    pairs.map(|(upper, lower)| Community::Standard(upper << 16 | lower)).into()
}
