//! What policies mean, without the names and places that tell two like routers apart.

use std::mem::discriminant;
use std::rc::Rc;

use cfglint_parser::model::{Action, Chain, Count, Device, NextHop, PolicyIndex, Substitute, Test};
use ipnet::IpNet;
use rustc_hash::FxHashMap;

use crate::network::is_inside;
use crate::routing::policy::Forecast;
use crate::verify::modular::digest::{Digest, Digester};
use crate::verify::routes::{Claim, History};

/// Something that the prefix alone decides.
#[derive(Clone, Copy)]
pub(in crate::verify::modular) enum Fork<'n> {
    Test(&'n Test),
    Inside(IpNet),
}

impl Fork<'_> {
    pub fn answer(self, prefix: IpNet) -> Option<bool> {
        match self {
            Fork::Test(test) => Forecast { prefix, protocol: None }.answer(test),
            Fork::Inside(block) => Some(is_inside(prefix, block)),
        }
    }
}

#[derive(Clone, Default)]
pub(in crate::verify::modular) struct Habits {
    /// It tests which ASes a path has.
    pub reads_paths: bool,
    /// What it does depends on the addresses or the interface of its session.
    pub reads_addresses: bool,
    /// It may take ASes out of a path, or replace them.
    pub rewrites: bool,
    /// It may repeat any AS that a path has.
    pub repeats: bool,
    /// It may do anything to a path.
    pub scrambles: bool,
    /// It puts ASes in front of its router's own.
    pub masks_first: bool,
    /// The ASes that it may put into a path.
    pub writes: Vec<u32>,
}

impl Habits {
    pub fn add(&mut self, other: &Habits) {
        self.reads_paths |= other.reads_paths;
        self.reads_addresses |= other.reads_addresses;
        self.rewrites |= other.rewrites;
        self.repeats |= other.repeats;
        self.scrambles |= other.scrambles;
        self.masks_first |= other.masks_first;
        self.writes.extend(&other.writes);
    }
}

#[derive(Clone, Default)]
pub(in crate::verify::modular) struct Form<'n> {
    /// All but the rest.
    pub shape: Digest,
    /// Its AS numbers.
    pub names: Digest,
    /// What the forks ask.
    pub patterns: Digest,
    pub forks: Vec<Fork<'n>>,
    pub habits: Habits,
}

impl Form<'_> {
    /// All that its forks come to for one prefix, or else for any.
    pub fn taken(&self, prefix: Option<IpNet>) -> Digest {
        let answers = prefix.and_then(|prefix| {
            self.forks.iter().map(|fork| fork.answer(prefix)).collect::<Option<Vec<_>>>()
        });
        Digest::of((self.shape, answers.ok_or(self.patterns)))
    }
}

/// The forms of one device's policies. `None` while one is being written.
pub(in crate::verify::modular) type Policies<'n> = FxHashMap<PolicyIndex, Option<Rc<Form<'n>>>>;

#[derive(Default)]
pub(in crate::verify::modular) struct Writer<'w, 'n> {
    device: Option<(&'n Device, &'w mut Policies<'n>)>,
    pub shape: Digester,
    pub names: Digester,
    patterns: Digester,
    forks: Vec<Fork<'n>>,
    pub habits: Habits,
}

fn is_about_prefix(test: &Test) -> bool {
    match test {
        Test::All(tests) | Test::Any(tests) => tests.iter().all(is_about_prefix),
        Test::Not(test) => is_about_prefix(test),
        Test::List(list) => list.entries.iter().all(|entry| is_about_prefix(&entry.test)),
        Test::Prefix(_) | Test::Family(_) => true,
        _ => false,
    }
}

impl<'w, 'n> Writer<'w, 'n> {
    pub fn of(device: &'n Device, policies: &'w mut Policies<'n>) -> Self {
        Writer { device: Some((device, policies)), ..Writer::default() }
    }

    pub fn finish(self) -> Form<'n> {
        let [shape, names, patterns] =
            [self.shape, self.names, self.patterns].map(|own| own.digest());
        Form { shape, names, patterns, forks: self.forks, habits: self.habits }
    }

    pub fn include(&mut self, form: &Form<'n>) {
        self.shape.add(form.shape);
        self.names.add(form.names);
        self.patterns.add(form.patterns);
        self.forks.extend(&form.forks);
        self.habits.add(&form.habits);
    }

    pub fn inside(&mut self, block: IpNet) {
        self.patterns.add(block);
        self.forks.push(Fork::Inside(block));
    }

    pub fn chain(&mut self, Chain { policies, otherwise }: &Chain) {
        self.shape.add((policies.len(), otherwise));
        policies.iter().for_each(|applied| self.policy(applied.value));
    }

    fn policy(&mut self, index: PolicyIndex) {
        let Some((device, known)) = &mut self.device else {
            return self.shape.add(Digest::unique());
        };
        let form = known.get(&index).cloned().unwrap_or_else(|| {
            known.insert(index, None);
            let (policy, mut writer) = (&device.policies[index], Writer::of(device, known));
            writer.shape.add((policy.defined, policy.otherwise, policy.clauses.len()));
            for clause in &policy.clauses {
                writer.shape.add((clause.then, clause.tests.len()));
                clause.tests.iter().for_each(|test| writer.test(test));
                writer.actions(&clause.actions);
            }
            let form = Some(Rc::new(writer.finish()));
            known.insert(index, form.clone());
            form
        });
        match form {
            Some(form) => self.include(&form),
            // It calls itself.
            None => {
                self.shape.add(Digest::unique());
                self.habits.scrambles = true;
            }
        }
    }

    pub fn test(&mut self, test: &'n Test) {
        self.shape.add(is_about_prefix(test));
        if !is_about_prefix(test) {
            return self.spell(test, Writer::test);
        }
        std::mem::swap(&mut self.shape, &mut self.patterns);
        self.whole(test);
        std::mem::swap(&mut self.shape, &mut self.patterns);
        self.forks.push(Fork::Test(test));
    }

    fn whole(&mut self, test: &'n Test) {
        self.spell(test, Writer::whole);
    }

    /// `part` writes the tests that it is made of.
    fn spell(&mut self, test: &'n Test, part: fn(&mut Self, &'n Test)) {
        self.shape.add(discriminant(test));
        match test {
            Test::All(tests) | Test::Any(tests) => {
                self.shape.add(tests.len());
                tests.iter().for_each(|test| part(self, test));
            }
            Test::Not(test) | Test::Unchanged(test) => part(self, test),
            Test::Presumed(_, readings) => readings.iter().for_each(|test| part(self, test)),
            Test::List(list) => {
                self.shape.add(list.entries.len());
                for entry in &list.entries {
                    self.shape.add(entry.permit);
                    part(self, &entry.test);
                }
            }
            Test::NextHop(inner) | Test::FromNeighbor(inner) | Test::ToNeighbor(inner) => {
                self.habits.reads_addresses |= **inner != Test::ALWAYS;
                self.whole(inner);
            }
            Test::Call(index) => self.policy(*index),
            Test::Unknown(_) | Test::Condition(_) => {}
            _ => {
                self.shape.add(test);
                self.habits.reads_addresses |= matches!(test, Test::Interface(_));
                self.habits.reads_paths |= matches!(
                    test,
                    Test::AsPath(_) | Test::DottedAsPath(_) | Test::Count(Count::DistinctAses, _)
                );
            }
        }
    }

    fn actions(&mut self, actions: &'n [Action]) {
        self.shape.add(actions.len());
        for action in actions {
            let Writer { shape, names, habits, .. } = self;
            shape.add(discriminant(action));
            match action {
                Action::Set(attribute, value) => shape.add((attribute, value)),
                Action::Add(attribute, amount) => shape.add((attribute, amount)),
                Action::WeighMetric { own, igp, offset } => shape.add((own, igp, offset)),
                Action::SetOrigin(origin) => shape.add(origin),
                Action::AddCommunities(communities) => shape.add(communities),
                Action::RemoveCommunities(patterns) => shape.add(patterns),
                Action::Prepend(numbers) | Action::PrependOutermost(numbers) => {
                    shape.add(numbers.len());
                    names.add(numbers);
                    habits.writes.extend(numbers);
                    habits.masks_first |= matches!(action, Action::PrependOutermost(_));
                }
                Action::PrependFirst(times) => {
                    shape.add(times);
                    habits.repeats = true;
                }
                Action::ReplaceAses(ranges, substitute) => {
                    shape.add((ranges, substitute));
                    habits.rewrites = true;
                    habits.writes.extend(if let Substitute::As(asn) = substitute {
                        Some(asn)
                    } else {
                        None
                    });
                }
                Action::SetNextHop(next_hop) => {
                    shape.add(next_hop);
                    habits.reads_addresses |= matches!(next_hop, NextHop::Address(_));
                }
                Action::SetDefault(decision) => shape.add(decision),
                Action::SetMetricType(_) | Action::SetEigrpMetric(_) => {}
                Action::When(test, actions) => {
                    self.test(test);
                    self.actions(actions);
                }
                Action::Unknown(_) => habits.scrambles = true,
            }
        }
    }

    /// `name` tells one history from another.
    pub fn claim(&mut self, claim: &'n Claim, name: &impl Fn(&History) -> Option<usize>) {
        for part in claim.parts() {
            self.shape.add(discriminant(part));
            match part {
                Claim::Test(test) => self.test(test),
                Claim::History(history) => self.shape.add(name(history)),
                Claim::Not(_) => {}
                Claim::All(parts) | Claim::Any(parts) => self.shape.add(parts.len()),
            }
        }
    }
}
