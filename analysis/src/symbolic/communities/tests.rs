use std::collections::BTreeSet;

use cfglint_parser::model::{Community, CommunityPattern as P, Count, Spelling, Test};
use fastrand::Rng;
use itertools::Itertools;

use super::Communities;
use crate::cancel::Cancel;
use crate::symbolic::testing::{ios, solve};
use crate::symbolic::{Bool, Solver, Symbols, Vocabulary};

fn pair(upper: u32, lower: u32) -> Community {
    Community::Standard(upper << 16 | lower)
}

fn text(expression: &str) -> Test {
    Test::CommunityText(Spelling::Pairs, ios(expression))
}

fn samples() -> Vec<Community> {
    let pairs = [(1, 1), (1, 5), (2, 2), (100, 1), (65_000, 1), (65_000, 12), (65_000, 7)];
    let targets = ["1:1", "70000:1", "192.0.2.1:1"].map(|it| Community::route_target(it).unwrap());
    let others =
        [Community::NO_EXPORT, Community::Large(1, 2, 3), Community::Extended(0x4004 << 48)];
    pairs
        .map(|(upper, lower)| pair(upper, lower))
        .into_iter()
        .chain(targets)
        .chain(others)
        .collect()
}

fn patterns() -> Vec<P> {
    vec![
        P::AnyStandard,
        P::AnyExtended,
        P::AnyRouteTarget,
        P::Is(pair(1, 1)),
        P::Is(pair(65_000, 12)),
        P::Standard(ios("^65000:.$")),
        P::Standard(ios(":1")),
        P::Large(ios("^large:1:")),
        P::Extended(ios("^target:[0-9]+L:")),
        P::Spelled(Spelling::Extended, ios(r"RT:192\.")),
        P::Spelled(Spelling::Pairs, ios("^no-")),
        P::Except(vec![P::AnyStandard], vec![P::Standard(ios("^1:"))]),
    ]
}

/// Each of these is encoded exactly.
fn exact_tests() -> Vec<Test> {
    let texts = ["_65000:.*_", "65000:1[0-9]+", ".*", "^$", "^65000:1$", "_1:1_.*_2:2_", "^100:"];
    let others = [
        text("^[0-9]+:[0-9]+$"),
        Test::CommunityText(Spelling::Decimal, ios("_65000:")),
        Test::CommunityText(Spelling::Large, ios("^1:2:3$")),
        Test::CommunityText(Spelling::Extended, ios("_RT:1:")),
        Test::ExactCommunities(vec![pair(1, 1), pair(2, 2)]),
        Test::Count(Count::StandardCommunities, 2..=3),
    ];
    patterns().into_iter().map(Test::Community).chain(texts.map(text)).chain(others).collect()
}

fn loose_tests() -> Vec<Test> {
    let decimal = Test::CommunityText(Spelling::Decimal, ios("_65537_"));
    let twice = cfglint_parser::model::Pattern::new("^([0-9]+):(?<again1_2>)$".into()).unwrap();
    let referring =
        [Test::Community(P::Standard(twice.clone())), Test::CommunityText(Spelling::Pairs, twice)];
    [text(":1$"), text(":1 .*:5"), decimal].into_iter().chain(referring).collect()
}

fn run(test: &Test, set: &BTreeSet<Community>) -> bool {
    let standard = || set.iter().filter(|it| matches!(it, Community::Standard(_)));
    match test {
        Test::Community(pattern) => set.iter().any(|&it| pattern.fits(it).unwrap()),
        Test::CommunityText(spelling, pattern) => {
            pattern.matches(&set.iter().filter_map(|it| it.spelled(*spelling)).join(" ")).unwrap()
        }
        Test::ExactCommunities(wanted) => standard().eq(wanted),
        Test::Count(_, range) => range.contains(&(standard().count() as u32)),
        _ => unreachable!(),
    }
}

fn encode(symbols: &Symbols, test: &Test, set: Communities) -> Bool {
    let sets = &symbols.communities;
    match test {
        Test::Community(pattern) => sets.has(set, pattern).unwrap(),
        Test::CommunityText(spelling, pattern) => {
            sets.text_matches(set, *spelling, pattern).unwrap()
        }
        Test::ExactCommunities(wanted) => sets.is_exactly(set, wanted),
        Test::Count(_, range) => sets.count_is(set, range),
        _ => unreachable!(),
    }
}

/// No real set is ruled out, and with `is_exact` each model's value answers as the model says.
fn compare(pool: &[Test], is_exact: bool) {
    let (patterns, samples) = (patterns(), samples());
    let known =
        patterns.iter().cloned().map(Test::Community).chain(pool.iter().cloned()).collect_vec();
    let vocabulary = Vocabulary::new([], &known);
    for seed in 0..80 {
        let (rng, symbols) = (&mut Rng::with_seed(seed), &Symbols::new(&vocabulary));
        let tests = rng.choose_multiple(pool.iter(), 4);
        let (removals, additions) = (rng.usize(..2), rng.usize(..2));
        let removed = rng.choose_multiple(patterns.iter().cloned(), removals);
        let added = rng.choose_multiple([pair(1, 1), pair(65_000, 12)], additions);
        let answers = |mut set: BTreeSet<Community>| {
            set.retain(|&it| !removed.iter().any(|pattern| pattern.fits(it).unwrap()));
            set.extend(&added);
            tests.iter().map(|test| run(test, &set)).collect_vec()
        };
        let sets = &symbols.communities;
        let (any, late) = (sets.any(), sets.late());
        let terms = tests.iter().map(|test| encode(symbols, test, late)).collect_vec();
        sets.define(late, sets.add(sets.remove(any, &removed).unwrap(), &added));
        let mut solver = Solver::new(symbols, &Cancel::default(), None);
        for is_real in [false, false, true, true, true] {
            let size = rng.usize(..5);
            let wanted = match is_real {
                true => answers(
                    rng.choose_multiple(samples.iter().copied(), size).into_iter().collect(),
                ),
                false => tests.iter().map(|_| rng.bool()).collect(),
            };
            let each = terms.iter().zip(&wanted).map(|(&term, &it)| symbols.iff(term, it.into()));
            let model = solve(&mut solver, &each.collect_vec());
            assert!(model.is_some() || !is_real, "{seed}: {wanted:?} {tests:?}");
            if let Some(value) = model.filter(|_| is_exact).map(|model| sets.value(any, &model)) {
                assert_eq!(
                    answers(value.iter().copied().collect()),
                    wanted,
                    "{seed}: {value:?} {tests:?}"
                );
            }
        }
    }
}

#[test]
fn the_usual_tests_are_exact() {
    compare(&exact_tests(), true);
}

#[test]
fn other_tests_rule_out_no_real_set() {
    compare(&[loose_tests(), exact_tests().split_off(14)].concat(), false);
}

#[test]
fn every_community_has_a_class_that_answers_as_it_does() {
    let tests = exact_tests();
    let (vocabulary, mut rng) = (Vocabulary::new([], &tests), Rng::with_seed(1));
    let fits = patterns().into_iter().map(|it| (vocabulary.fit(&it).unwrap(), it)).collect_vec();
    let random = (0..3000).map(|at| match at % 4 {
        0 => Community::Standard(rng.u32(..) >> rng.u32(..20)),
        1 => Community::Large(rng.u32(..3), rng.u32(..), rng.u32(..9)),
        2 => Community::Extended(rng.u64(..)),
        _ => Community::Extended(rng.u64(..3) << 56 | rng.u64(..5) << 48 | rng.u64(..1 << 48)),
    });
    for community in random.chain(samples()) {
        let class = vocabulary.partition.class_of(community).unwrap();
        for (fit, pattern) in &fits {
            assert_eq!(Some(fit.surely.contains(class)), pattern.fits(community), "{community}");
        }
    }
}

/// The smallest set that passes the tests.
fn smallest(tests: &[Test]) -> Option<String> {
    let vocabulary = Vocabulary::new([], tests);
    let symbols = &Symbols::new(&vocabulary);
    let (sets, mut solver) = (&symbols.communities, Solver::new(symbols, &Cancel::default(), None));
    let any = sets.any();
    let wanted = tests.iter().map(|test| encode(symbols, test, any)).collect_vec();
    let model = solve(&mut solver, &wanted)?;
    Some(sets.value(any, &solver.grant(&wanted, &sets.wishes(any), model)).iter().join(" "))
}

#[test]
fn a_value_is_small_and_ordinary() {
    assert_eq!(smallest(&[text("_65000:.*_")]).unwrap(), "65000:1");
    assert_eq!(smallest(&[text(":666_")]).unwrap(), "64500:666");
    assert_eq!(smallest(&[text(".*")]).unwrap(), "");
    assert_eq!(smallest(&[text("^65000:1$"), text("_100:")]), None);
    assert_eq!(smallest(&[text("_65536:")]), None);
}

#[test]
fn expressions_that_would_make_too_many_classes_may_go_either_way() {
    let tests = (40..60).map(|it| Test::Community(P::Standard(ios(&it.to_string())))).collect_vec();
    let vocabulary = Vocabulary::new([], &tests);
    let symbols = &Symbols::new(&vocabulary);
    let (set, late) = (BTreeSet::from([pair(12_345, 59)]), symbols.communities.late());
    symbols.communities.define(late, symbols.communities.constant(&[pair(12_345, 59)]));
    let agree = tests.iter().map(|it| symbols.iff(encode(symbols, it, late), run(it, &set).into()));
    let (agree, mut solver) = (symbols.and(agree), Solver::new(symbols, &Cancel::default(), None));
    assert!(solve(&mut solver, &[agree]).is_some() && solve(&mut solver, &[!agree]).is_some());
}

#[test]
fn sets_differ_where_a_change_takes_effect() {
    let one = P::Is(pair(1, 1));
    let vocabulary = Vocabulary::new([], &[Test::Community(one.clone())]);
    let sets = Symbols::new(&vocabulary).communities;
    let any = sets.any();
    assert_eq!(sets.differ(any, sets.add(any, &[pair(1, 1)])), !sets.has(any, &one).unwrap());
}
