//! The classes of communities that some devices tell apart, and which of them each pattern takes in.

use std::collections::BTreeSet;

use cfglint_parser::model::{
    Community, CommunityPattern, Device, Pattern, Peering, Spelling, Test,
};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::classes::{Classes, Fit};
use super::forms::{Kind, NAMED};
use super::lists::{self, Ordered, Sense};
use super::mentions::{Expression, Mentions};
use super::partition::{Class, Lane, Partition};
use crate::symbolic::automata::Automata;

/// The communities that some devices and tests name, and the classes of those that they cannot tell
/// apart. Threads share it.
#[derive(Default)]
pub(crate) struct Vocabulary {
    pub(in crate::symbolic) automata: Automata,
    pub(in crate::symbolic) has_confederation: bool,
    pub(super) partition: Partition,
    kinds: FxHashMap<Kind, Classes>,
    fits: FxHashMap<Expression, Fit>,
    senses: FxHashMap<(Spelling, Pattern), Sense>,
}

/// An expression that the classes are to be cut to.
struct Wish {
    expression: Expression,
    lanes: Vec<Lane>,
    /// For one over the whole list: the communities that it names, and where it needs their order.
    landmarks: Option<(Vec<Community>, Vec<u32>)>,
}

impl Vocabulary {
    pub fn new<'a>(
        devices: impl IntoIterator<Item = &'a Device>,
        tests: impl IntoIterator<Item = &'a Test>,
    ) -> Vocabulary {
        let (mut vocabulary, mut mentions) = (Vocabulary::default(), Mentions::default());
        for device in devices {
            mentions.add_device(device);
            let mut neighbors =
                device.vrfs.iter().flat_map(|it| &it.bgp).flat_map(|it| &it.neighbors);
            vocabulary.has_confederation |=
                neighbors.any(|it| it.peering() == Peering::Confederate);
        }
        mentions.add_tests(tests);
        mentions.named.extend(NAMED);
        let mut wishes = vocabulary.wishes(&mut mentions);
        // The expressions that are left out may then go either way, but for named communities.
        vocabulary.partition = loop {
            match partition(&mentions.named, &wishes) {
                None if !wishes.is_empty() => wishes.truncate(wishes.len() / 2),
                partition => break partition.unwrap_or_default(),
            }
        };
        vocabulary.index(wishes);
        for expression in mentions.expressions {
            if !vocabulary.fits.contains_key(&expression)
                && let Some(fit) = vocabulary.loose_fit(&expression)
            {
                vocabulary.fits.insert(expression, fit);
            }
        }
        vocabulary
    }

    /// The communities that are each a class of their own, ascending.
    pub fn named(&self) -> impl Iterator<Item = Community> {
        let classes = self.partition.classes.iter().enumerate();
        classes.take_while(|&(at, _)| self.partition.is_named(at)).map(|(_, own)| own.witness)
    }

    /// Those that are anchored come first, since they add the fewest classes.
    fn wishes(&mut self, mentions: &mut Mentions) -> Vec<Wish> {
        let mut wishes = Vec::new();
        for (spelling, pattern) in mentions.texts.iter().unique().cloned() {
            let Some(automaton) = self.automata.get(&pattern) else { continue };
            let expression = Expression { pattern: pattern.clone(), spelling, is_spelled: true };
            let lanes = lists::lanes(&automaton, spelling);
            if let Some(sense) = lists::simple_sense(&lanes) {
                self.senses.insert((spelling, pattern), sense);
                mentions.expressions.push(expression);
            } else if spelling != Spelling::Decimal {
                let landmarks = Some(lists::landmarks(&pattern, spelling));
                wishes.push(Wish { expression, lanes, landmarks });
            }
        }
        for expression in mentions.expressions.iter().unique().cloned() {
            let lane = self.lane(&expression).filter(|lane| lane.spelling != Spelling::Decimal);
            wishes.extend(lane.map(|lane| Wish { expression, lanes: vec![lane], landmarks: None }));
        }
        wishes.sort_by_cached_key(|wish| {
            let text = wish.expression.pattern.regular_expression().unwrap_or_default();
            (!text.trim_start_matches(['(', '?', ':']).starts_with('^'), text.to_owned())
        });
        wishes
    }

    fn lane(&self, expression: &Expression) -> Option<Lane> {
        let Expression { spelling, is_spelled, .. } = *expression;
        let automaton = self.automata.get(&expression.pattern)?;
        Some(Lane { start: automaton.start, automaton, spelling, is_spelled, is_in_list: false })
    }

    fn index(&mut self, wishes: Vec<Wish>) {
        self.kinds = Kind::ALL
            .map(|kind| (kind, self.such_that(|it| it.traits.kind == kind)))
            .into_iter()
            .collect();
        let outcomes =
            self.partition.classes.iter().enumerate().flat_map(|(class, it)| {
                it.traits.outcomes.iter().map(move |&(lane, _)| (lane, class))
            });
        let (mut accepted, mut first) = (outcomes.into_group_map(), 0);
        for Wish { expression, lanes, landmarks } in wishes {
            if let Some((_, cuts)) = landmarks {
                let ordered = Ordered::new(&self.partition, &lanes, first, &cuts);
                let key = (expression.spelling, expression.pattern);
                self.senses.extend(ordered.map(|ordered| (key, Sense::Ordered(ordered))));
            } else {
                let classes = Classes::from_iter(accepted.remove(&first).unwrap_or_default());
                self.fits.insert(expression, classes.into());
            }
            first += lanes.len();
        }
    }

    fn such_that(&self, test: impl Fn(&Class) -> bool) -> Classes {
        self.partition.classes.iter().positions(test).collect()
    }

    fn of_kind(&self, kind: Kind) -> Classes {
        self.kinds.get(&kind).cloned().unwrap_or_default()
    }

    /// The classes that a spelling has a text for.
    pub(super) fn covered(&self, spelling: Spelling) -> Classes {
        match spelling {
            Spelling::Pairs | Spelling::Decimal => self.of_kind(Kind::Standard),
            Spelling::Large => self.of_kind(Kind::Large),
            Spelling::Extended => (self.of_kind(Kind::OtherExtended))
                .with(&self.of_kind(Kind::RouteTarget))
                .with(&self.of_kind(Kind::SiteOfOrigin)),
        }
    }

    /// `None` for an expression whose answer may be either.
    pub(super) fn sense(&self, spelling: Spelling, pattern: &Pattern) -> Option<&Sense> {
        self.senses.get(&(spelling, pattern.clone()))
    }

    /// `None` if an expression cannot be run.
    pub(super) fn fit(&self, pattern: &CommunityPattern) -> Option<Fit> {
        Some(match pattern {
            CommunityPattern::Is(community) => match self.partition.named(*community) {
                Some(class) => Classes::from_iter([class]).into(),
                None => Fit {
                    surely: Classes::default(),
                    possibly: self.partition.class_of(*community).into_iter().collect(),
                },
            },
            CommunityPattern::AnyStandard => self.covered(Spelling::Pairs).into(),
            CommunityPattern::AnyLarge => self.covered(Spelling::Large).into(),
            CommunityPattern::AnyExtended => self.covered(Spelling::Extended).into(),
            CommunityPattern::AnyRouteTarget => self.of_kind(Kind::RouteTarget).into(),
            CommunityPattern::AnySiteOfOrigin => self.of_kind(Kind::SiteOfOrigin).into(),
            CommunityPattern::Except(wanted, spared) => {
                self.fit_any(wanted)?.without(&self.fit_any(spared)?)
            }
            _ => {
                let expression = Expression::of(pattern)?;
                self.fits.get(&expression).cloned().or_else(|| self.loose_fit(&expression))?
            }
        })
    }

    pub(super) fn fit_any(&self, patterns: &[CommunityPattern]) -> Option<Fit> {
        patterns.iter().try_fold(Fit::default(), |all, one| Some(all.with(&self.fit(one)?)))
    }

    /// For an expression that the classes were not cut to.
    fn loose_fit(&self, expression: &Expression) -> Option<Fit> {
        let Expression { pattern, spelling, is_spelled } = expression;
        pattern.matches("")?;
        let outcomes = self.lane(expression).and_then(|lane| lists::unnamed_letters(&[lane]));
        let of_others =
            outcomes.and_then(|all| all.iter().map(|it| it[0].accepts).all_equal_value().ok());
        let fits = |class: usize| {
            let community = self.partition.classes[class].witness;
            match community.spelled(*spelling).filter(|_| *is_spelled) {
                _ if !self.partition.is_named(class) => of_others,
                Some(text) => pattern.matches_text_of(text),
                None => pattern.matches_text_of(community),
            }
        };
        let answers: Vec<_> = self.covered(*spelling).iter().map(|it| (it, fits(it))).collect();
        let given =
            |unsure| answers.iter().filter(|it| it.1.unwrap_or(unsure)).map(|it| it.0).collect();
        Some(Fit { surely: given(false), possibly: given(true) })
    }
}

fn partition(named: &BTreeSet<Community>, wishes: &[Wish]) -> Option<Partition> {
    let landmarks = || wishes.iter().flat_map(|wish| &wish.landmarks);
    let named = named.iter().chain(landmarks().flat_map(|(named, _)| named)).copied().collect();
    let cuts = landmarks().flat_map(|(_, cuts)| cuts).copied().sorted().dedup().collect();
    Partition::new(&named, wishes.iter().flat_map(|wish| wish.lanes.clone()).collect(), cuts)
}
