//! The ways through chains, policies and clauses.

use std::collections::BTreeMap;
use std::rc::Rc;

use cfglint_parser::Span;
use cfglint_parser::model::{
    Chain, Clause, Decision, Device, Otherwise, PolicyIndex, Protocol, Test, Then,
};

use super::matching::Focus;
use super::state::State;
use super::truth::Truth;
use super::{Encoder, Subject};
use crate::ids::NodeId;
use crate::network::{Doubt, Uncertainty};
use crate::routing::policy::{doubt_about, is_in_doubt};
use crate::symbolic::{Bool, Cases, Symbols};

/// Subroutine calls encoded for one route, in all and inside one another. They are counted over
/// all the ways through a policy, where the interpreter counts them along one.
const MOST_CALLS: u32 = 10_000;
const DEEPEST_CALL: u32 = 32;

/// Where a route gets to some place, and its state there.
type Way = (Bool, Rc<State>);

/// The ways out of a policy, of which exactly one is taken.
#[derive(Default)]
struct Exits {
    accepted: Vec<Way>,
    rejected: Vec<Way>,
    undecided: Vec<Way>,
}

impl Exits {
    fn of(&mut self, decision: Option<Decision>) -> &mut Vec<Way> {
        match decision {
            Some(Decision::Accept) => &mut self.accepted,
            Some(Decision::Reject) => &mut self.rejected,
            None => &mut self.undecided,
        }
    }
}

pub(super) struct Walk<'e> {
    pub encoder: &'e Encoder<'e>,
    pub symbols: &'e Symbols<'e>,
    pub config: &'e Device,
    pub node: NodeId,
    pub subject: Subject,
    /// It is right wherever all of `guards` hold.
    pub state: Rc<State>,
    pub doubts: Vec<(Bool, Doubt)>,
    /// The clause being tried.
    pub line: Span,
    guards: Vec<Bool>,
    /// The default of the chain that is running.
    otherwise: Otherwise,
    calls: u32,
    call_depth: u32,
}

impl<'e> Walk<'e> {
    pub fn new(encoder: &'e Encoder<'e>, node: NodeId, subject: Subject, state: State) -> Self {
        let router = encoder.network.router(node);
        Walk {
            encoder,
            symbols: encoder.symbols,
            config: &router.config,
            node,
            subject,
            state: Rc::new(state),
            doubts: Vec::new(),
            line: router.span(),
            guards: Vec::new(),
            otherwise: Otherwise::Accept,
            calls: 0,
            call_depth: 0,
        }
    }

    pub fn state_mut(&mut self) -> &mut State {
        Rc::make_mut(&mut self.state)
    }

    pub fn note(&mut self, guard: Bool, doubt: Doubt) {
        let guard = self.symbols.and(self.guards.iter().copied().chain([guard]));
        if guard != Bool::FALSE {
            self.doubts.push((guard, doubt));
        }
    }

    /// Takes a step that only some routes get to, and leaves the state right for those.
    fn assuming<T>(&mut self, guard: Bool, step: impl FnOnce(&mut Self) -> T) -> T {
        self.guards.push(guard);
        let result = step(self);
        self.guards.pop();
        result
    }

    /// The same, but the others keep their state.
    pub fn only_where<T>(&mut self, guard: Bool, step: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.state.clone();
        let result = self.assuming(guard, step);
        if !Rc::ptr_eq(&before, &self.state) {
            self.state = State::either(self.symbols, guard, self.state.clone(), before);
        }
        result
    }

    /// Goes on from wherever one of `ways` is taken, and says where that is.
    fn join(&mut self, ways: &[Way]) -> Bool {
        if let Some(state) = State::cases(self.symbols, ways) {
            self.state = state;
        }
        self.symbols.or(ways.iter().map(|(guard, _)| *guard))
    }

    pub fn run(&mut self, chain: &Chain) -> Bool {
        let symbols = self.symbols;
        self.otherwise = chain.otherwise;
        self.state_mut().default = None.into();
        let (mut open, mut accepted) = (Bool::TRUE, Vec::new());
        for applied in &chain.policies {
            if open == Bool::FALSE {
                break;
            }
            self.state_mut().unchanged = None;
            let exits = self.assuming(open, |walk| walk.policy(applied.value));
            let each = exits.accepted.into_iter();
            accepted.extend(each.map(|(guard, state)| (symbols.and([open, guard]), state)));
            open = symbols.and([open, self.join(&exits.undecided)]);
        }
        accepted.push((symbols.and([open, self.accepts_by_default()]), self.state.clone()));
        self.join(&accepted)
    }

    fn accepts_by_default(&self) -> Bool {
        let otherwise = match self.otherwise {
            Otherwise::AcceptBgp => self.is_of(Protocol::Bgp),
            otherwise => (otherwise == Otherwise::Accept).into(),
        };
        let each = self.state.default.iter().map(|(guard, default)| {
            (guard, default.map_or(otherwise, |own| (own == Decision::Accept).into()))
        });
        self.symbols.bool_cases(each)
    }

    fn policy(&mut self, index: PolicyIndex) -> Exits {
        let (symbols, policy) = (self.symbols, &self.config.policies[index]);
        if is_in_doubt(policy) {
            self.note(Bool::TRUE, Doubt { span: policy.span, about: Uncertainty::Undefined });
        }
        self.state_mut().has_continued = Bool::FALSE;
        let (mut exits, end) = (Exits::default(), policy.clauses.len());
        // The ways that lead to each clause still to come, and to the end.
        let mut ahead = BTreeMap::from([(0, vec![(Bool::TRUE, self.state.clone())])]);
        while let Some((at, ways)) = ahead.pop_first() {
            let open = self.join(&ways);
            let Some(clause) = policy.clauses.get(at) else {
                let (continued, state) = (self.state.has_continued, &self.state);
                exits.accepted.push((symbols.and([open, continued]), state.clone()));
                exits.of(policy.otherwise).push((symbols.and([open, !continued]), state.clone()));
                break;
            };
            let mut onward = Vec::new();
            for (then, (guard, state)) in self.assuming(open, |walk| walk.clause(clause)) {
                let way = (symbols.and([open, guard]), state);
                match then {
                    _ if way.0 == Bool::FALSE => {}
                    Then::Decide(decision) => exits.of(Some(decision)).push(way),
                    Then::NextPolicy => exits.undecided.push(way),
                    Then::Continue(next) if next.min(end) > at + 1 => {
                        ahead.entry(next.min(end)).or_default().push(way)
                    }
                    Then::Continue(_) | Then::NextClause => onward.push((guard, way.1)),
                }
            }
            // Joined under the clause's own guards, a route that goes on either way costs nothing.
            let goes_on = symbols.and([open, self.join(&onward)]);
            if goes_on != Bool::FALSE {
                ahead.entry(at + 1).or_default().push((goes_on, self.state.clone()));
            }
        }
        exits
    }

    /// The ways out of a clause, of which exactly one is taken.
    fn clause(&mut self, clause: &Clause) -> Vec<(Then, Way)> {
        let symbols = self.symbols;
        self.line = clause.span;
        let holds = self.all_hold(&clause.tests);
        let mut ways = vec![(Then::NextClause, (!holds, self.state.clone()))];
        if holds == Bool::FALSE {
            return ways;
        }
        if matches!(clause.then, Then::Continue(_)) && !clause.actions.is_empty() {
            self.state_mut().keep_unchanged(symbols);
        }
        let is_unsure = self.assuming(holds, |walk| walk.apply(&clause.actions));
        let mut strays = Bool::FALSE;
        if is_unsure != Bool::FALSE {
            // A line that is not understood may be one that says where the route goes next.
            strays = symbols.and([holds, is_unsure, symbols.flag()]);
            let [accept, reject] = [Decision::Accept, Decision::Reject].map(Then::Decide);
            let thens = [accept, reject, Then::NextClause, Then::NextPolicy];
            for (guard, &at) in Cases::any(symbols, 0..thens.len()).iter() {
                ways.push((thens[at], (symbols.and([strays, guard]), self.state.clone())));
            }
        }
        if matches!(clause.then, Then::Continue(_)) {
            self.state_mut().has_continued = Bool::TRUE;
        }
        ways.push((clause.then, (symbols.and([holds, !strays]), self.state.clone())));
        ways
    }

    pub fn call(&mut self, index: PolicyIndex) -> Truth {
        let symbols = self.symbols;
        if self.calls >= MOST_CALLS || self.call_depth >= DEEPEST_CALL {
            self.note(Bool::TRUE, doubt_about(self.config.policies[index].span));
            self.state_mut().scramble(symbols);
            return symbols.flag().into();
        }
        (self.calls, self.call_depth) = (self.calls + 1, self.call_depth + 1);
        let (line, before) = (self.line, self.state.clone());
        self.state_mut().default = None.into();
        let exits = self.policy(index);
        let is_undecided = self.join(&exits.undecided);
        let by_default = symbols.and([is_undecided, self.accepts_by_default()]);
        let accepts =
            symbols.or(exits.accepted.iter().map(|(guard, _)| *guard).chain([by_default]));
        self.join(&[exits.accepted, exits.rejected, exits.undecided].concat());
        let state = self.state_mut();
        (state.default, state.has_continued) = (before.default.clone(), before.has_continued);
        if self.state == before {
            self.state = before;
        }
        (self.line, self.call_depth) = (line, self.call_depth - 1);
        accepts.into()
    }

    pub fn all_hold(&mut self, tests: &[Test]) -> Bool {
        let (symbols, before) = (self.symbols, self.state.clone());
        let truth = self.all(tests, false, Focus::Prefix);
        if truth.unsure.is_empty() {
            return truth.yes;
        }
        for &(guard, line) in &truth.unsure {
            self.note(guard, doubt_about(line));
        }
        let is_unsure = symbols.and([!truth.yes, !truth.no]);
        if !Rc::ptr_eq(&before, &self.state) {
            // A router that knows the answer may stop short of a subroutine.
            self.only_where(is_unsure, |walk| walk.state_mut().scramble(symbols));
        }
        symbols.or([truth.yes, symbols.and([is_unsure, symbols.flag()])])
    }
}
