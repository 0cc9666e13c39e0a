//! One chain, put to both the interpreter and the encoder.

use std::collections::BTreeMap;

use cfglint_parser::model::{
    Action, Chain, Community, CommunityPattern, Family, Level, MetricType, NextHop, Test,
};
use ipnet::IpNet;
use itertools::Itertools;

use super::maker::{COMMUNITIES, KINDS, Maker, PROTOCOLS, pattern};
use crate::cancel::Cancel;
use crate::ids::NodeId;
use crate::network::{Doubt, Network};
use crate::routing::{self, AsPath, Hop, Plan, Scenario, Simulation, policy};
use crate::symbolic::{
    Answer, Attributes, Bool, Cases, Encoder, Model, Num, Prefix, Solver, Subject, Surroundings,
    Symbols, Vocabulary,
};

/// The steps are those of a redistribution.
pub struct Trial<'a> {
    pub network: &'a Network,
    pub offered: Test,
    pub defaults: Vec<Action>,
    pub chain: &'a Chain,
}

/// Of the first device's conditions, only the first holds.
pub struct FirstHolds;

impl Surroundings for FirstHolds {
    fn condition(&self, _: NodeId, position: usize) -> Bool {
        (position == 0).into()
    }
}

#[derive(Clone, Debug)]
struct Route {
    prefix: IpNet,
    /// It has the second of the trial's two subjects.
    is_second: bool,
    attributes: routing::Attributes,
}

#[derive(Debug, PartialEq)]
struct Outcome<B, N> {
    /// The route is offered, and it is accepted.
    decisions: [B; 2],
    /// These matter only if it is accepted.
    flags: Vec<B>,
    numbers: [N; 7],
}

struct Bench<'a> {
    trial: &'a Trial<'a>,
    simulation: &'a Simulation<'a>,
    node: NodeId,
    subjects: [policy::Subject<'a>; 2],
}

/// Tests that only a route with this path and these communities passes.
fn fingerprint(attributes: &routing::Attributes) -> Vec<Test> {
    use CommunityPattern::{AnyExtended, AnyLarge, AnyStandard};
    let kinds = [AnyStandard, AnyLarge, AnyExtended].map(|kind| {
        let fits = |community: &Community| kind.fits(*community).unwrap();
        match attributes.communities.iter().copied().filter(fits).collect_vec() {
            none if none.is_empty() => Test::Community(kind).negated(),
            some => Test::ExactCommunities(some),
        }
    });
    kinds.into_iter().chain([Test::AsPath(pattern(&format!("^{}$", attributes.path)))]).collect()
}

const NEXT_HOPS: [Option<NextHop>; 3] = [None, Some(NextHop::Own), Some(NextHop::Discard)];
const METRIC_TYPES: [Option<MetricType>; 2] = [None, Some(MetricType::One)];

impl<'a> Bench<'a> {
    fn interpret(
        &self,
        route: &Route,
        probes: &[Test],
    ) -> (Outcome<bool, i64>, Option<Doubt>, routing::Attributes) {
        let subject =
            policy::Subject { prefix: route.prefix, ..self.subjects[usize::from(route.is_second)] };
        let mut run =
            policy::Evaluation::new(self.simulation, self.node, subject, route.attributes.clone());
        let is_offered = run.holds(std::slice::from_ref(&self.trial.offered));
        run.apply(&self.trial.defaults);
        (run.attributes.tag, run.set_tag) = (route.attributes.tag, false);
        let decisions = [is_offered, run.run(self.trial.chain).is_ok()];
        let own = run.attributes.clone();
        let mut flags =
            vec![run.set_metric, run.set_tag, own.metric.is_some(), own.local_preference.is_some()];
        flags.extend(NEXT_HOPS.map(|value| own.next_hop == value));
        flags.extend(METRIC_TYPES.map(|value| own.metric_type == value));
        flags.extend(probes.iter().map(|test| run.holds(std::slice::from_ref(test))));
        let (metric, preference) = (own.metric.unwrap_or(0), own.local_preference());
        let outermost = run.outermost as u32;
        let numbers =
            [own.distance, metric, own.tag, own.weight, preference, own.origin as u32, outermost];
        (Outcome { decisions, flags, numbers: numbers.map(i64::from) }, run.doubt, own)
    }

    fn encode(
        &self,
        encoder: &Encoder,
        is_second: Bool,
        attributes: &Attributes,
        probes: &[Test],
    ) -> (Outcome<Bool, Num>, Vec<(Bool, Doubt)>) {
        let symbols = encoder.symbols;
        let mut run =
            encoder.evaluate(self.node, self.subject(symbols, is_second), attributes.clone());
        let is_offered = run.holds(&self.trial.offered);
        run.apply(&self.trial.defaults);
        (run.attributes.tag, run.set_tag) = (attributes.tag, Bool::FALSE);
        let decisions = [is_offered, run.run(self.trial.chain)];
        let own = run.attributes.clone();
        let mut flags = vec![run.set_metric, run.set_tag, own.has_metric, own.has_local_preference];
        flags.extend(NEXT_HOPS.map(|value| own.next_hop.is(symbols, |own| *own == value)));
        flags.extend(METRIC_TYPES.map(|value| own.metric_type.is(symbols, |own| *own == value)));
        flags.extend(probes.iter().map(|test| run.holds(test)));
        let counts = run.outermost.iter().map(|(guard, &at)| (guard, symbols.constant(at as u32)));
        let Attributes { distance, metric, tag, weight, local_preference, origin, .. } = own;
        let outermost = symbols.number_cases(counts);
        let numbers = [distance, metric, tag, weight, local_preference, origin, outermost];
        (Outcome { decisions, flags, numbers }, run.doubts)
    }

    fn subject(&self, symbols: &Symbols, is_second: Bool) -> Subject {
        let [first, second] = &self.subjects;
        let each = [(!is_second, first), (is_second, second)];
        macro_rules! cases {
            ($own:ident => $value:expr) => {
                Cases::new(symbols, each.map(|(guard, $own)| (guard, $value)))
            };
        }
        let address = |of: fn(&policy::Subject) -> _| {
            let addresses = &symbols.addresses;
            addresses.cases(each.map(|(guard, own)| (guard, addresses.constant(of(own)))))
        };
        Subject {
            protocol: cases!(own => own.protocol),
            kind: cases!(own => own.kind),
            next_hop: address(|own| own.next_hop),
            interfaces: cases!(own => Some(own.hops.iter().map(|hop| hop.interface).collect())),
            from: address(|own| own.from),
            to: first.to,
            is_incoming: first.is_incoming,
            level: first.level,
            vrf: cases!(own => own.vrf),
            area: cases!(own => own.area),
            process: cases!(own => own.process),
            igp_metric: first.igp_metric.map(|cost| symbols.constant(cost)),
        }
    }

    fn vocabulary(&self, probes: &[Test]) -> Vocabulary {
        fn tests_of(action: &Action) -> Vec<Test> {
            let has = |pattern| Test::Community(pattern);
            match action {
                Action::RemoveCommunities(patterns) => patterns.iter().cloned().map(has).collect(),
                Action::When(test, more) => {
                    more.iter().flat_map(tests_of).chain([test.clone()]).collect()
                }
                _ => Vec::new(),
            }
        }
        let named = COMMUNITIES.map(|own| Test::Community(CommunityPattern::Is(own)));
        let more = self.trial.defaults.iter().flat_map(tests_of).chain(named).collect_vec();
        let devices = self.trial.network.routers.iter().map(|router| &router.config);
        Vocabulary::new(devices, probes.iter().chain([&self.trial.offered]).chain(&more))
    }

    /// With `is_pinned`, the encoder is given an unknown route, and only the solver learns which.
    fn check_known(&self, route: &Route, is_pinned: bool) -> &'static str {
        let probes = fingerprint(&self.interpret(route, &[]).2);
        let (expected, doubt, _) = self.interpret(route, &probes);
        let marks = fingerprint(&route.attributes);
        let vocabulary = self.vocabulary(&[&probes[..], &marks].concat());
        let symbols = &Symbols::new(&vocabulary);
        let known = Attributes::constant(symbols, &route.attributes);
        let (prefix, is_second, attributes) = match is_pinned {
            true => unknown(symbols, Family::of(route.prefix.addr())),
            false => {
                (Prefix::exactly(symbols, route.prefix), route.is_second.into(), known.clone())
            }
        };
        let encoder = Encoder::new(symbols, self.trial.network, prefix, &FirstHolds);
        let (outcome, doubts) = self.encode(&encoder, is_second, &attributes, &probes);

        let mut start =
            encoder.evaluate(self.node, self.subject(symbols, is_second), attributes.clone());
        let mut pins = marks.iter().map(|test| start.holds(test)).collect_vec();
        pins.extend([
            encoder.prefix.is(symbols, route.prefix),
            symbols.iff(is_second, route.is_second.into()),
            symbols.iff(attributes.has_metric, known.has_metric),
            symbols.iff(attributes.has_local_preference, known.has_local_preference),
        ]);
        let pairs = numbers(&attributes).into_iter().zip(numbers(&known));
        let pin = symbols.and(pins.into_iter().chain(pairs.map(|(a, b)| symbols.equal(a, b))));

        let same = |(&term, &value): (&Bool, &bool)| symbols.iff(term, value.into());
        let mut agreements =
            outcome.decisions.iter().zip(&expected.decisions).map(same).collect_vec();
        if expected.decisions[1] {
            agreements.extend(outcome.flags.iter().zip(&expected.flags).map(same));
            let pairs = outcome.numbers.into_iter().zip(expected.numbers);
            agreements.extend(pairs.map(|(term, value)| symbols.is(term, value)));
        }
        let first_doubt =
            doubts.iter().rev().fold(doubt.is_none().into(), |later, (guard, own)| {
                symbols.ite(*guard, (Some(*own) == doubt).into(), later)
            });
        let agrees = symbols.and(agreements);
        let mut solver = Solver::new(symbols, &Cancel::default(), None);
        let mut is_possible = |term| find(&mut solver, &[pin, term]).is_some();
        assert!(!is_possible(!first_doubt), "not {doubt:?} for {route:?}");
        if is_pinned || doubt.is_some() {
            assert!(is_possible(agrees), "never {expected:?} for {route:?}");
            assert!(
                doubt.is_some() || !is_possible(!agrees),
                "not only {expected:?} for {route:?}"
            );
        } else {
            assert_eq!(agrees, Bool::TRUE, "{outcome:?} is not {expected:?} for {route:?}");
        }
        fate(&expected, doubt)
    }

    /// Has the solver find routes that meet with various outcomes.
    fn check_found(&self, maker: &mut Maker) -> Vec<&'static str> {
        let named = COMMUNITIES.map(|own| Test::Community(CommunityPattern::Is(own)));
        let probes = (0..6).map(|_| maker.attribute_test()).chain(named).collect_vec();
        let vocabulary = self.vocabulary(&probes);
        let symbols = &Symbols::new(&vocabulary);
        let (prefix, is_second, attributes) = unknown(symbols, maker.family);
        let encoder = Encoder::new(symbols, self.trial.network, prefix, &FirstHolds);
        let (outcome, doubts) = self.encode(&encoder, is_second, &attributes, &probes);
        let mut solver = Solver::new(symbols, &Cancel::default(), None);
        let flags = [&outcome.decisions[..], &outcome.flags].concat();
        let guards = doubts.iter().map(|(guard, _)| *guard);
        flags.iter().copied().chain(guards).for_each(|term| solver.watch(term));
        outcome.numbers.iter().for_each(|&term| solver.watch_number(term));
        let mut fates = Vec::new();
        for round in 0..6 {
            let mut signed = |term: Bool| if maker.rng.bool() { term } else { !term };
            let wanted = [signed(flags[1]), signed(flags[(round * 7 + 2) % flags.len()])];
            let Some(model) = find(&mut solver, &wanted) else { continue };
            let route = Route {
                prefix: encoder.prefix.value(&model),
                is_second: model.holds(is_second),
                attributes: value(symbols, &attributes, &model),
            };
            let (expected, doubt, _) = self.interpret(&route, &probes);
            let noted = doubts.iter().find(|(guard, _)| model.holds(*guard)).map(|(_, own)| *own);
            assert_eq!(noted, doubt, "{route:?}");
            let found = Outcome {
                decisions: outcome.decisions.map(|term| model.holds(term)),
                flags: outcome.flags.iter().map(|&term| model.holds(term)).collect(),
                numbers: outcome.numbers.map(|term| model.number(term)),
            };
            match doubt {
                None if expected.decisions[1] => {
                    assert_eq!(found, expected, "{route:?} {probes:?}")
                }
                None => assert_eq!(found.decisions, expected.decisions, "{route:?}"),
                Some(_) => {}
            }
            fates.push(fate(&expected, doubt));
        }
        fates
    }
}

fn fate(outcome: &Outcome<bool, i64>, doubt: Option<Doubt>) -> &'static str {
    match doubt {
        Some(_) => "in doubt",
        None if outcome.decisions[1] => "accepted",
        None => "rejected",
    }
}

pub fn find(solver: &mut Solver, wanted: &[Bool]) -> Option<Model> {
    match solver.check(wanted).unwrap() {
        Answer::Possible(model) => Some(model),
        Answer::Impossible => None,
    }
}

fn numbers(own: &Attributes) -> [Num; 6] {
    [own.distance, own.metric, own.tag, own.weight, own.local_preference, own.origin]
}

pub fn unknown(symbols: &Symbols, family: Family) -> (Prefix, Bool, Attributes) {
    let any = Attributes::arbitrary(symbols);
    let or = |has, value, default: u32| symbols.either(has, value, symbols.constant(default));
    let attributes = Attributes {
        metric: or(any.has_metric, any.metric, 0),
        local_preference: or(any.has_local_preference, any.local_preference, 100),
        path: symbols.paths.any(),
        ..any
    };
    (Prefix::within(symbols, family.everything()), symbols.flag(), attributes)
}

fn value(symbols: &Symbols, own: &Attributes, model: &Model) -> routing::Attributes {
    let [distance, metric, tag, weight, preference, origin] =
        numbers(own).map(|term| model.number(term) as u32);
    let mut attributes = routing::Attributes {
        distance,
        metric: model.holds(own.has_metric).then_some(metric),
        tag,
        weight,
        local_preference: model.holds(own.has_local_preference).then_some(preference),
        origin: Attributes::ORIGINS[origin as usize],
        path: AsPath { sequence: symbols.paths.value(own.path, model).into(), ..AsPath::default() },
        ..routing::Attributes::default()
    };
    attributes.add_communities(&symbols.communities.value(own.communities, model));
    attributes
}

#[derive(Clone, Copy, PartialEq)]
pub enum Routes {
    Constant,
    Pinned,
    Found,
}

/// How many routes met each fate.
pub type Tally = BTreeMap<&'static str, usize>;

impl Trial<'_> {
    pub fn check(&self, maker: &mut Maker, routes: Routes, tally: &mut Tally) {
        let (network, plan) = (self.network, &Plan::new(self.network, Vec::new()));
        let mut simulation = Simulation::new(network, plan, Scenario::default());
        simulation.solve(plan.all());
        let node = network.nodes().next().unwrap();
        let line = network.router(node).span();
        let hops = network.interfaces().map(|id| Hop::direct(id, None, line)).collect_vec();
        let processes = network.processes_of(node).map(Some).chain([None]).collect_vec();
        let shared = policy::Subject {
            to: maker.maybe(Maker::address),
            is_incoming: maker.rng.bool(),
            level: maker.maybe(|_| Level::Two),
            igp_metric: maker.maybe(|maker| maker.rng.u32(..20)),
            ..policy::Subject::new(maker.prefix(), PROTOCOLS[0])
        };
        let subjects = [(); 2].map(|()| policy::Subject {
            protocol: maker.pick(&PROTOCOLS),
            kind: maker.maybe(|maker| maker.pick(&KINDS)),
            next_hop: maker.maybe(Maker::address),
            hops: &hops[maker.rng.usize(..=hops.len())..],
            from: maker.maybe(Maker::address),
            vrf: maker.pick(&[None, Some(1)]),
            area: maker.maybe(|maker| maker.rng.u32(..2)),
            process: maker.pick(&processes),
            ..shared
        });
        let bench = Bench { trial: self, simulation: &simulation, node, subjects };
        let mut known = |is_pinned| {
            let (prefix, is_second) = (maker.prefix(), maker.rng.bool());
            bench.check_known(
                &Route { prefix, is_second, attributes: maker.attributes() },
                is_pinned,
            )
        };
        let fates = match routes {
            Routes::Constant => (0..4).map(|_| known(false)).collect(),
            Routes::Pinned => vec![known(true)],
            Routes::Found => bench.check_found(maker),
        };
        fates.into_iter().for_each(|fate| *tally.entry(fate).or_default() += 1);
    }
}
