//! The form of a policy: its clauses, less those that no route for the focus can get to.

use std::mem::discriminant;
use std::net::IpAddr;
use std::sync::Arc;

use cfglint_parser::model::{
    Action, Attribute, Chain, Clause, Decision, Family, List, MetricType, NextHop, Otherwise,
    PolicyIndex, Test, Then,
};
use itertools::Itertools;

use super::form::{Form, Shape, Writer};

/// Calls that nest deeper than this are taken to differ.
const DEEPEST: usize = 50;

/// What some policy or setting does, somewhere.
#[derive(Default)]
pub(super) struct Habits {
    /// It decides by a route's metric, or makes one from the metric to a next hop.
    pub reads_metrics: bool,
    /// A clause sets a metric.
    pub sets_metrics: bool,
    pub makes_type_one: bool,
    pub moves_next_hops: bool,
    pub has_unknowns: bool,
    /// The next hops that it sets.
    pub next_hops: Vec<IpAddr>,
}

impl Habits {
    pub fn add(&mut self, other: Habits) {
        self.reads_metrics |= other.reads_metrics;
        self.sets_metrics |= other.sets_metrics;
        self.makes_type_one |= other.makes_type_one;
        self.moves_next_hops |= other.moves_next_hops;
        self.has_unknowns |= other.has_unknowns;
        self.next_hops.extend(other.next_hops);
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Reduced {
    Known(bool),
    Open(Form),
}

#[derive(Clone, Copy)]
pub(super) enum Summary {
    /// It does this with every route, and changes none.
    Always(Option<Decision>),
    Open(Form),
}

/// Running it may change the route, so it cannot be moved or left out.
pub(super) fn has_call(test: &Test) -> bool {
    match test {
        Test::Call(_) => true,
        Test::All(tests) | Test::Any(tests) => tests.iter().any(has_call),
        Test::Not(test) | Test::Unchanged(test) => has_call(test),
        Test::Presumed(_, readings) => readings.iter().any(has_call),
        _ => false,
    }
}

impl Writer<'_> {
    fn reduce(&mut self, test: &Test) -> Reduced {
        match (test, self.focus) {
            (Test::All(tests), _) => self.joined(tests, false),
            (Test::Any(tests), _) => self.joined(tests, true),
            (Test::List(list), _) => self.list(list),
            (Test::Prefix(pattern), Some(focus)) => Reduced::Known(pattern.matches(focus)),
            (Test::Family(family), Some(focus)) => {
                Reduced::Known(*family == Family::of(focus.addr()))
            }
            (Test::Not(inner), _) => match self.reduce(inner) {
                Reduced::Known(holds) => Reduced::Known(!holds),
                open => Reduced::Open(self.seal(|writer| writer.plain(&("not", open)))),
            },
            _ => Reduced::Open(self.seal(|writer| writer.atom(test))),
        }
    }

    fn atom(&mut self, test: &Test) {
        self.plain(&("test", discriminant(test)));
        match test {
            Test::All(_) | Test::Any(_) | Test::Not(_) | Test::List(_) => self.shape(test),
            Test::NextHop(inner) | Test::FromNeighbor(inner) | Test::ToNeighbor(inner) => {
                self.unfocused(&**inner)
            }
            Test::Unchanged(inner) => self.boxed(inner),
            Test::Interface(index) => self.interface(index),
            Test::Process(name) => self.process(name),
            Test::Vrf(index) | Test::ToVrf(index) => self.vrf(index),
            Test::Condition(index) => {
                let condition = &self.config.device.conditions[*index];
                self.nested(|writer| writer.unfocused(condition));
            }
            Test::Call(index) => {
                let summary = self.policy(*index);
                self.summary(summary);
            }
            Test::Presumed(_, readings) => self.boxed(readings),
            Test::Unknown(span) => {
                self.habits.has_unknowns = true;
                self.words(span);
            }
            Test::Value(attribute, _) => {
                self.habits.reads_metrics |= *attribute == Attribute::Metric;
                self.plain(test);
            }
            Test::Prefix(_)
            | Test::Family(_)
            | Test::Protocol(_)
            | Test::Kind(_)
            | Test::Area(_)
            | Test::ToLevel(_)
            | Test::Incoming
            | Test::Count(..)
            | Test::Origin(_)
            | Test::Community(_)
            | Test::ExactCommunities(_)
            | Test::CommunityText(..)
            | Test::AsPath(_)
            | Test::DottedAsPath(_) => self.plain(test),
        }
    }

    fn nested(&mut self, write: impl FnOnce(&mut Self)) {
        self.depth += 1;
        if self.depth > DEEPEST {
            self.plain(&self.config.side)
        } else {
            write(self)
        }
        self.depth -= 1;
    }

    /// Tests of which one that gives `decisive` gives the answer.
    fn joined(&mut self, tests: &[Test], decisive: bool) -> Reduced {
        let (has_calls, mut open) = (tests.iter().any(has_call), Vec::new());
        for test in tests {
            match self.reduce(test) {
                Reduced::Known(holds) if holds != decisive => {}
                known @ Reduced::Known(_) if !has_calls => return known,
                part => open.push(part),
            }
        }
        if !has_calls {
            open.sort_unstable();
            open.dedup();
        }
        match open[..] {
            [] => Reduced::Known(!decisive),
            [only] => only,
            _ => Reduced::Open(self.seal(|writer| writer.plain(&("joined", decisive, open)))),
        }
    }

    /// Neighbouring entries with one answer may come in any order.
    fn list(&mut self, list: &Arc<List>) -> Reduced {
        let key = (Arc::as_ptr(list).addr(), self.focus.is_some());
        if let Some(&known) = self.lists.get(&key) {
            return known;
        }
        let (mut runs, mut otherwise) = (Vec::<(bool, Vec<Form>)>::new(), false);
        for entry in &list.entries {
            match (self.reduce(&entry.test), runs.last_mut()) {
                (Reduced::Known(false), _) => {}
                (Reduced::Known(true), _) => {
                    otherwise = entry.permit;
                    break;
                }
                (Reduced::Open(form), Some((permit, run))) if *permit == entry.permit => {
                    run.push(form)
                }
                (Reduced::Open(form), _) => runs.push((entry.permit, vec![form])),
            }
        }
        runs.pop_if(|(permit, _)| *permit == otherwise);
        runs.iter_mut().for_each(|(_, run)| run.sort_unstable());
        let reduced = match runs.is_empty() {
            true => Reduced::Known(otherwise),
            false => Reduced::Open(self.seal(|writer| writer.plain(&("list", runs, otherwise)))),
        };
        self.lists.insert(key, reduced);
        reduced
    }

    fn policy(&mut self, index: PolicyIndex) -> Summary {
        let key = (index, self.focus.is_some());
        match self.policies.get(&key) {
            Some(Some(known)) => return *known,
            None if self.depth < DEEPEST => {}
            _ => return Summary::Open(self.seal(|writer| writer.plain(&writer.config.side))),
        }
        self.policies.insert(key, None);
        self.depth += 1;
        let policy = &self.config.device.policies[index];
        let summary = self.clauses(&policy.clauses, policy.otherwise);
        self.depth -= 1;
        self.policies.insert(key, Some(summary));
        summary
    }

    fn clauses(&mut self, clauses: &[Clause], mut otherwise: Option<Decision>) -> Summary {
        // A jump names a position, so then every clause keeps its own.
        let jumps = clauses.iter().any(|clause| matches!(clause.then, Then::Continue(_)));
        let ending = |clause: &Clause| match clause.then {
            Then::Decide(decision) => Some(Some(decision)),
            Then::NextPolicy => Some(None),
            Then::NextClause | Then::Continue(_) => None,
        };
        let mut live = Vec::new();
        for clause in clauses {
            let test = self.joined(&clause.tests, false);
            live.extend((jumps || test != Reduced::Known(false)).then_some((test, clause)));
            if let Some(ending) = ending(clause).filter(|_| !jumps && test == Reduced::Known(true))
            {
                otherwise = ending;
                break;
            }
        }
        let is_idle = |(_, clause): &mut (Reduced, &Clause)| {
            let is_quiet = clause.actions.is_empty() && !clause.tests.iter().any(has_call);
            !jumps && is_quiet && ending(clause).is_none_or(|ending| ending == otherwise)
        };
        while live.pop_if(is_idle).is_some() {}
        if live.is_empty() {
            return Summary::Always(otherwise);
        }
        Summary::Open(self.seal(|writer| {
            writer.plain(&("policy", live.len(), format!("{otherwise:?}")));
            for (test, clause) in live {
                writer.plain(&(test, format!("{:?}", clause.then)));
                writer.habits.sets_metrics |= clause.actions.iter().any(changes_metric);
                writer.actions(&clause.actions);
            }
        }))
    }

    fn summary(&mut self, summary: Summary) {
        match summary {
            Summary::Always(decision) => self.plain(&format!("{decision:?}")),
            Summary::Open(form) => self.plain(&("open", form)),
        }
    }

    /// Changes to different attributes may come in any order.
    fn actions(&mut self, actions: &[Action]) {
        let attribute = |action: &Action| match action {
            Action::Set(attribute, _) | Action::Add(attribute, _) => Some(*attribute as usize + 4),
            Action::SetOrigin(_) => Some(0),
            Action::AddCommunities(_) | Action::RemoveCommunities(_) => Some(1),
            Action::Prepend(_) | Action::PrependFirst(_) => Some(2),
            Action::SetNextHop(_) => Some(3),
            _ => None,
        };
        let mut ordered = actions.iter().collect_vec();
        if actions.iter().all(|action| attribute(action).is_some()) {
            ordered.sort_by_key(|action| attribute(action));
        }
        self.plain(&ordered.len());
        ordered.into_iter().for_each(|action| self.shape(action));
    }
}

pub(super) fn changes_metric(action: &Action) -> bool {
    match action {
        Action::Set(attribute, _) | Action::Add(attribute, _) => *attribute == Attribute::Metric,
        Action::WeighMetric { .. } | Action::Unknown(_) => true,
        Action::When(_, actions) => actions.iter().any(changes_metric),
        _ => false,
    }
}

impl Shape for Test {
    fn write(&self, writer: &mut Writer) {
        let reduced = writer.reduce(self);
        writer.plain(&reduced);
    }
}

impl Shape for Action {
    fn write(&self, writer: &mut Writer) {
        let habits = &mut writer.habits;
        match self {
            Action::When(test, actions) => {
                writer.plain(&"when");
                writer.shape(test);
                return writer.actions(actions);
            }
            Action::Unknown(span) => {
                habits.has_unknowns = true;
                writer.plain(&"unknown");
                return writer.words(span);
            }
            Action::Add(attribute, _) => habits.sets_metrics |= *attribute == Attribute::Metric,
            Action::WeighMetric { igp, .. } => habits.reads_metrics |= *igp > 0,
            Action::SetMetricType(kind) => habits.makes_type_one |= *kind == MetricType::One,
            Action::SetNextHop(NextHop::Address(address)) => {
                habits.moves_next_hops = true;
                habits.next_hops.push(*address);
            }
            Action::SetNextHop(_) => habits.moves_next_hops = true,
            Action::RemoveCommunities(patterns) => return writer.plain(&("remove", patterns)),
            Action::Set(..)
            | Action::SetOrigin(_)
            | Action::AddCommunities(_)
            | Action::Prepend(_)
            | Action::PrependOutermost(_)
            | Action::PrependFirst(_)
            | Action::ReplaceAses(..)
            | Action::SetEigrpMetric(_)
            | Action::SetDefault(_) => {}
        }
        writer.plain(&format!("{self:?}"));
    }
}

impl Shape for Chain {
    fn write(&self, writer: &mut Writer) {
        let (mut open, mut otherwise) = (Vec::new(), self.otherwise);
        for applied in &self.policies {
            match writer.policy(applied.value) {
                Summary::Always(None) => {}
                Summary::Always(Some(decision)) if open.is_empty() => {
                    let accepts = decision == Decision::Accept;
                    otherwise = if accepts { Otherwise::Accept } else { Otherwise::Reject };
                    break;
                }
                last @ Summary::Always(_) => {
                    open.push(last);
                    break;
                }
                summary => open.push(summary),
            }
        }
        writer.plain(&(open.len(), discriminant(&otherwise)));
        open.into_iter().for_each(|summary| writer.summary(summary));
    }
}
