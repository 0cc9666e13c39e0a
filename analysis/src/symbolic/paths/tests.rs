use cfglint_parser::model::{Pattern, PrivateExtent, PrivateRemoval, Replacement};
use fastrand::Rng;

use super::Path;
use crate::cancel::Cancel;
use crate::routing::{AsPath, dotted};
use crate::symbolic::testing::{ios, solve};
use crate::symbolic::{Bool, Solver, Symbols, Vocabulary};

const ASES: [u32; 7] = [1, 7, 174, 64_500, 65_001, 65_002, 65_546];
const EXPRESSIONS: [&str; 13] = [
    "^$",
    "_174_",
    "^7_",
    "_65[0-9]+_",
    "_1$",
    "^[0-9]+_[0-9]+$",
    "^(7_)+1$",
    "4",
    r"^\(",
    r"1\)_7",
    r"\{.*174",
    r"_1\.10_",
    r"^(?:[ ,{()]*\b\d+\b){2}[})]?$",
];

#[derive(Clone, Debug)]
enum Change {
    Prepend(Vec<u32>),
    /// The second numbers go after the first.
    PrependTwice(Vec<u32>, Vec<u32>),
    Repeat(usize, u8),
    Replace(u32, u32, Option<u32>),
    /// After a policy's changes.
    RemovePrivate(Vec<Change>, PrivateRemoval),
    Member(u32),
    NoMembers,
}

#[derive(Clone, Debug)]
enum Probe {
    Matches(Pattern, bool),
    StartsWith(u32),
    Member(Option<u32>),
    HoldsMore(u32, u8),
    Length(u32),
}

fn asn(rng: &mut Rng) -> u32 {
    ASES[rng.usize(..ASES.len())]
}

fn ases(rng: &mut Rng, most: usize) -> Vec<u32> {
    (0..rng.usize(..=most)).map(|_| asn(rng)).collect()
}

fn sequence(numbers: &[u32]) -> AsPath {
    AsPath { sequence: numbers.into(), ..AsPath::default() }
}

impl Change {
    /// The first four kinds are a policy's.
    fn random(rng: &mut Rng, kinds: u8) -> Change {
        match rng.u8(..kinds) {
            0 => Change::Prepend(ases(rng, 2)),
            1 => Change::PrependTwice(ases(rng, 2), ases(rng, 1)),
            2 => Change::Repeat(rng.usize(..2), rng.u8(1..3)),
            3 => {
                let low = asn(rng);
                Change::Replace(low, low + rng.u32(..7), rng.bool().then(|| asn(rng)))
            }
            4 => Change::Member(asn(rng)),
            5 => Change::NoMembers,
            _ => {
                let extents =
                    [PrivateExtent::All, PrivateExtent::Leading, PrivateExtent::WholePath];
                let replacements = [None, Some(Replacement::LocalAs), Some(Replacement::Nearest)];
                let (extent, replacement) = (extents[rng.usize(..3)], replacements[rng.usize(..3)]);
                let rule = PrivateRemoval { extent, replacement, spares_peer: rng.bool() };
                Change::RemovePrivate(
                    (0..rng.u8(..2)).map(|_| Change::random(rng, 4)).collect(),
                    rule,
                )
            }
        }
    }

    fn run(&self, mut path: AsPath) -> AsPath {
        match self {
            Change::Prepend(numbers) => path.insert(0, numbers),
            Change::PrependTwice(outer, inner) => path.insert(0, &[&outer[..], inner].concat()),
            &Change::Repeat(at, times) => {
                let repeats = path.sequence.get(at).map(|&asn| vec![asn; times.into()]);
                path.insert(at, &repeats.unwrap_or_default());
            }
            &Change::Replace(low, high, with) => {
                path.rewrite(|asn| if (low..=high).contains(&asn) { with } else { Some(asn) })
            }
            Change::RemovePrivate(changes, rule) => {
                let before = path.length();
                path = changes.iter().fold(path, |path, change| change.run(path));
                path.remove_private(*rule, path.length().saturating_sub(before), 7, 65_001);
            }
            Change::Member(asn) => path.members = [&[*asn], &*path.members].concat().into(),
            Change::NoMembers => path.members = Default::default(),
        }
        path
    }

    fn encode(&self, symbols: &Symbols, path: Path) -> Path {
        let paths = &symbols.paths;
        match self {
            Change::Prepend(numbers) => paths.insert(path, 0, numbers),
            Change::PrependTwice(outer, inner) => {
                paths.insert(paths.insert(path, 0, outer), outer.len(), inner)
            }
            Change::Repeat(at, times) => paths.repeat(path, *at, *times),
            Change::Replace(low, high, with) => paths.replace(path, &[*low..=*high], *with),
            Change::RemovePrivate(changes, rule) => {
                let changed =
                    changes.iter().fold(path, |path, change| change.encode(symbols, path));
                paths.remove_private(changed, path, *rule, 7, 65_001)
            }
            Change::Member(asn) => paths.with_member(path, *asn),
            Change::NoMembers => paths.without_members(path),
        }
    }
}

impl Probe {
    fn random(rng: &mut Rng, patterns: &[Pattern], is_dotted: bool) -> Probe {
        match rng.u8(..8) {
            0 => Probe::StartsWith(asn(rng)),
            1 => Probe::Member(rng.bool().then(|| asn(rng))),
            2 => Probe::HoldsMore(asn(rng), rng.u8(..3)),
            3 => Probe::Length(rng.u32(..5)),
            _ => Probe::Matches(patterns[rng.usize(..patterns.len())].clone(), is_dotted),
        }
    }

    fn run(&self, path: &AsPath) -> bool {
        match *self {
            Probe::Matches(ref pattern, false) => pattern.matches_text_of(path).unwrap(),
            Probe::Matches(ref pattern, true) => {
                pattern.matches(&dotted(&path.to_string())).unwrap()
            }
            Probe::StartsWith(asn) => path.first() == Some(asn),
            Probe::Member(asn) => path.members.first().copied() == asn,
            Probe::HoldsMore(asn, allowed) => path.occurrences(asn) > usize::from(allowed),
            Probe::Length(length) => path.length() == length as usize,
        }
    }

    fn encode(&self, symbols: &Symbols, path: Path) -> Bool {
        let paths = &symbols.paths;
        match *self {
            Probe::Matches(ref pattern, is_dotted) => {
                paths.matches(path, pattern, is_dotted).unwrap()
            }
            Probe::StartsWith(asn) => paths.starts_with(path, asn),
            Probe::Member(asn) => paths.first_member_is(path, asn),
            Probe::HoldsMore(asn, allowed) => paths.holds_more(path, asn, allowed),
            Probe::Length(length) => symbols.is(paths.length(path), length),
        }
    }
}

fn confederation() -> Vocabulary {
    let mut vocabulary = Vocabulary::default();
    vocabulary.has_confederation = true;
    vocabulary
}

fn late(symbols: &Symbols, value: Path) -> Path {
    let late = symbols.paths.late();
    symbols.paths.define(late, value);
    late
}

fn has(symbols: &Symbols, path: Path, expression: &str) -> Bool {
    symbols.paths.matches(path, &ios(expression), false).unwrap()
}

#[test]
fn no_real_path_is_ruled_out_and_each_model_has_one() {
    let (vocabulary, patterns) = (confederation(), EXPRESSIONS.map(ios));
    for seed in 0..150 {
        let (rng, symbols) = (&mut Rng::with_seed(seed), &Symbols::new(&vocabulary));
        let changes: Vec<_> = (0..rng.u8(..3)).map(|_| Change::random(rng, 8)).collect();
        let probes: Vec<_> = (0..5).map(|_| Probe::random(rng, &patterns, seed % 5 == 0)).collect();
        let answers = |numbers: &[u32]| {
            let path = changes.iter().fold(sequence(numbers), |path, change| change.run(path));
            probes.iter().map(|probe| probe.run(&path)).collect::<Vec<_>>()
        };
        let any = symbols.paths.any();
        let path =
            changes.iter().fold(any, |path, change| late(symbols, change.encode(symbols, path)));
        let terms: Vec<_> = probes.iter().map(|probe| probe.encode(symbols, path)).collect();
        let mut solver = Solver::new(symbols, &Cancel::default(), None);
        // The lemmas of the made-up answers are in force when the real ones are asked for.
        for is_real in [false, false, false, true, true, true] {
            let wanted = match is_real {
                true => answers(&ases(rng, 4)),
                false => probes.iter().map(|_| rng.bool()).collect(),
            };
            let each = terms.iter().zip(&wanted).map(|(&term, &it)| symbols.iff(term, it.into()));
            let short = symbols.at_most(symbols.paths.length(any), symbols.constant(6));
            match solve(&mut solver, &each.chain([short]).collect::<Vec<_>>()) {
                Some(model) => {
                    let value = symbols.paths.value(any, &model);
                    assert_eq!(answers(&value), wanted, "{seed}: {value:?} {changes:?} {probes:?}");
                }
                None => assert!(!is_real, "{seed}: {wanted:?} {changes:?} {probes:?}"),
            }
        }
    }
}

#[test]
fn a_known_path_with_members_and_a_set_answers_as_it_does_in_the_simulator() {
    let (vocabulary, patterns) = (confederation(), EXPRESSIONS.map(ios));
    for seed in 0..150 {
        let (rng, symbols) = (&mut Rng::with_seed(seed), &Symbols::new(&vocabulary));
        let set = std::collections::BTreeSet::from_iter(ases(rng, 2)).into_iter().collect();
        let known = AsPath { members: ases(rng, 1).into(), sequence: ases(rng, 3).into(), set };
        let change = Change::random(rng, 8);
        let path = change.encode(symbols, late(symbols, symbols.paths.constant(&known)));
        let changed = change.run(known.clone());
        let probes: Vec<_> = (0..12).map(|at| Probe::random(rng, &patterns, at % 4 == 0)).collect();
        let agree =
            probes.iter().map(|it| symbols.iff(it.encode(symbols, path), it.run(&changed).into()));
        let agree = symbols.and(agree);
        let measures = [
            symbols.is(symbols.paths.first(path), changed.first().unwrap_or(0)),
            symbols.is(symbols.paths.distinct_length(path), changed.distinct_length() as u32),
        ];
        let mut solver = Solver::new(symbols, &Cancel::default(), None);
        assert!(solve(&mut solver, &measures).is_some(), "{seed}: {known} {change:?}");
        assert!(solve(&mut solver, &[!agree]).is_none(), "{seed}: {known} {change:?} {probes:?}");
    }
}

/// The plainest path that makes all that `wanted` gives true.
fn plainest(wanted: impl Fn(&Symbols, Path) -> Vec<Bool>) -> Option<Vec<u32>> {
    let vocabulary = Vocabulary::default();
    let symbols = &Symbols::new(&vocabulary);
    let (any, mut solver) = (symbols.paths.any(), Solver::new(symbols, &Cancel::default(), None));
    let wanted = wanted(symbols, any);
    let model = solve(&mut solver, &wanted)?;
    Some(symbols.paths.value(any, &solver.grant(&wanted, &symbols.paths.wishes(any), model)))
}

#[test]
fn a_value_is_short_and_ordinary() {
    let from = |symbols: &Symbols, path| symbols.paths.starts_with(path, 7);
    assert_eq!(plainest(|s, path| vec![from(s, path)]).unwrap(), [7]);
    assert_eq!(plainest(|s, path| vec![from(s, path), !has(s, path, "^7$")]).unwrap(), [7, 64_500]);
    let through = plainest(|s, path| vec![from(s, path), has(s, path, "_174_[0-9]+_[0-9]+$")]);
    assert_eq!(through.unwrap(), [7, 174, 64_500, 64_501]);
}

#[test]
fn only_valid_numbers_count() {
    assert_eq!(plainest(|s, path| vec![has(s, path, "_0")]), None);
    assert_eq!(plainest(|s, path| vec![has(s, path, "_4294967296_")]), None);
    assert_eq!(plainest(|s, path| vec![has(s, path, "_4294967295_")]).unwrap(), [u32::MAX]);
}

#[test]
fn the_two_spellings_of_a_path_agree() {
    let dotted =
        |s: &Symbols, path, expression| s.paths.matches(path, &ios(expression), true).unwrap();
    assert_eq!(plainest(|s, path| vec![dotted(s, path, "_20$"), !has(s, path, "_20$")]), None);
    let found = plainest(|s, path| vec![dotted(s, path, r"^1\.10$"), has(s, path, "^655")]);
    assert_eq!(found.unwrap(), [65_546]);
}

#[test]
fn no_private_as_outlives_its_removal() {
    let rule = PrivateRemoval { extent: PrivateExtent::All, replacement: None, spares_peer: false };
    let left = |expression| {
        plainest(|s, path| vec![has(s, s.paths.remove_private(path, path, rule, 7, 9), expression)])
    };
    assert_eq!(left("_65[0-4][0-9][0-9]_"), None);
    assert_eq!(left("_65[0-9]+_").unwrap(), [650]);
}

#[test]
fn back_references_and_repeats_are_met_by_trying_paths() {
    let prepended = |s: &Symbols, path| {
        let pattern = Pattern::new(r"^([0-9]+)( (?<again1_3>))*$".into()).unwrap();
        s.paths.matches(path, &pattern, false).unwrap()
    };
    let from = |s: &Symbols, path| s.paths.starts_with(path, 7);
    let three = |s: &Symbols, path| s.is(s.paths.length(path), 3);
    assert_eq!(plainest(|s, p| vec![from(s, p), three(s, p), prepended(s, p)]).unwrap(), [7, 7, 7]);
    assert_eq!(plainest(|s, p| vec![from(s, p), !prepended(s, p)]).unwrap(), [7, 64_500]);
    let two = plainest(|s, p| vec![from(s, p), three(s, p), s.is(s.paths.distinct_length(p), 2)]);
    assert_eq!(two.unwrap(), [7, 64_500, 64_500]);
}

#[test]
fn questions_round_a_cycle_of_rewrites_come_to_an_end() {
    let found = plainest(|s, any| {
        let best = s.paths.late();
        let rewritten = (1..=12).map(|asn| {
            s.paths.insert(s.paths.replace(best, &[asn..=asn], Some(asn + 1)), 0, &[asn + 100])
        });
        let (choice, all) = (s.number(0..=12), [any].into_iter().chain(rewritten));
        s.paths.define(best, s.paths.cases(all.zip(0..).map(|(it, at)| (s.is(choice, at), it))));
        vec![s.is(choice, 0), has(s, best, "^7_9$")]
    });
    assert_eq!(found.unwrap(), [7, 9]);
}

#[test]
fn a_path_holds_no_more_ases_than_it_is_long() {
    let found = plainest(|s, path| {
        let held = (1..=300).map(|asn| s.paths.holds_more(path, asn, 0));
        vec![!s.at_most_of(3, held), s.is(s.paths.length(path), 3)]
    });
    assert_eq!(found, None);
}

#[test]
fn paths_are_the_same_however_they_were_put_together() {
    let vocabulary = Vocabulary::default();
    let symbols = Symbols::new(&vocabulary);
    let (paths, flag) = (&symbols.paths, symbols.flag());
    let any = paths.any();
    let once = paths.insert(any, 0, &[2]);
    let stepwise = paths.insert(paths.cases([(flag, once), (!flag, any)]), 0, &[1]);
    assert_eq!(paths.differ(stepwise, paths.insert(any, 0, &[1, 2])), !flag);
    assert_eq!(paths.differ(once, any), Bool::TRUE);
    assert_eq!(paths.differ(paths.replace(any, &[5..=5], None), any), paths.holds_more(any, 5, 0));
}
