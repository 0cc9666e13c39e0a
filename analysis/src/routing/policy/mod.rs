//! The interpreter of the policy language.

mod actions;
mod condition;
mod forecast;
mod guess;
mod marks;
mod matching;
mod subject;

use cfglint_parser::model::{
    Chain, Clause, Decision, Device, Otherwise, Policy, PolicyIndex, Protocol, Test, Then, VrfIndex,
};
use cfglint_parser::{Span, Spanned};

pub(crate) use self::forecast::Forecast;
pub(crate) use self::guess::Blur;
pub(super) use self::guess::Guesses;
pub(crate) use self::marks::Mark;
pub(crate) use self::subject::Subject;
use super::{Attributes, Reader, Simulation};
use crate::ids::{DeviceId, NodeId};
use crate::network::{Doubt, Network, Uncertainty};
use crate::truth::Truth;

/// Where a chain rejected a route.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Rejection {
    /// The policy that decided, or else the chain's last, with the line that applies it.
    pub policy: Option<(PolicyIndex, Span)>,
    /// The clause that decided. Without one, the route matched none that does.
    pub clause: Option<Span>,
    /// The last list entry that denied the route on the way.
    pub entry: Option<Span>,
    /// The last entry of the one list of prefixes that the route was tried on, and is not in.
    pub missed: Option<Span>,
    /// The last condition on the way, and whether it held.
    pub condition: Option<Spanned<bool>>,
}

/// It is not defined, and what the vendor does with such a name is not known.
pub(crate) fn is_in_doubt(policy: &Policy) -> bool {
    let is_unsure = |clause: &Clause| matches!(clause.tests[..], [Test::Unknown(_)]);
    !policy.defined && policy.clauses.iter().any(is_unsure)
}

pub(crate) fn doubt_about(line: Span) -> Doubt {
    Doubt::unmodelled(line, "this line of a routing policy, or a name in it is not defined")
}

/// The doubt about an expression that is written for `AA:NN` but sees plain numbers, if `test` is
/// the one that reads it so.
pub(crate) fn notation_doubt(line: Span, test: &Test) -> Option<Doubt> {
    use cfglint_parser::model::CommunityPattern::{Except, Spelled};
    use cfglint_parser::model::Spelling::Decimal;
    let is_decimal = match test {
        Test::CommunityText(spelling, _) => *spelling == Decimal,
        Test::Community(Except(_, spared)) => matches!(spared[..], [Spelled(Decimal, _)]),
        _ => false,
    };
    let feature = "what this expression matches without `ip bgp-community new-format`, which the config lacks";
    is_decimal.then(|| Doubt::unmodelled(line, feature))
}

/// One route on its way through one device's policies.
pub(crate) struct Evaluation<'a> {
    network: &'a Network,
    device: DeviceId,
    vrf: VrfIndex,
    /// For the tests that look at other prefixes' routes.
    pub reader: Reader<'a>,
    subject: Subject<'a>,
    pub attributes: Attributes,
    pub set_metric: bool,
    pub set_tag: bool,
    /// How many numbers at the front of the AS path stay in front of all others.
    pub outermost: usize,
    /// The last clause that changed the route.
    pub changed_by: Option<Span>,
    /// The first unmodelled line that the route got as far as. It is taken not to match.
    pub doubt: Option<Doubt>,
    /// Set if the route stands for many.
    pub(super) guesses: Option<Guesses>,
    /// Set if its way is to be recorded.
    pub(super) marks: Option<Vec<Mark>>,
    clause: Option<Span>,
    entry: Option<Span>,
    /// How many lists of prefixes the route is not in, and the last one's last entry.
    missed: (u32, Option<Span>),
    condition: Option<Spanned<bool>>,
    /// The clause being tried.
    line: Span,
    /// The default of the chain that is running.
    otherwise: Otherwise,
    /// What a clause has put in its place.
    default: Option<Spanned<Decision>>,
    /// The attributes before the first clause that changed them and continued.
    unchanged: Option<Attributes>,
    /// The AS path as expressions see it, or empty if it has to be written again.
    path_text: String,
    calls: u32,
    /// The route is one that another route's condition looks at.
    is_in_condition: bool,
}

impl<'a> Evaluation<'a> {
    pub fn new(
        simulation: &'a Simulation<'a>,
        node: NodeId,
        subject: Subject<'a>,
        attributes: Attributes,
    ) -> Self {
        let network = simulation.network;
        Evaluation {
            reader: Reader::new(simulation),
            network,
            device: network.device(node),
            vrf: network.vrf_index(node),
            subject,
            attributes,
            set_metric: false,
            set_tag: false,
            outermost: 0,
            changed_by: None,
            doubt: None,
            guesses: None,
            marks: None,
            clause: None,
            entry: None,
            missed: (0, None),
            condition: None,
            line: network.router(node).span(),
            otherwise: Otherwise::Accept,
            default: None,
            unchanged: None,
            path_text: String::new(),
            calls: 0,
            is_in_condition: false,
        }
    }

    fn config(&self) -> &'a Device {
        &self.network.routers[self.device].config
    }

    pub fn run(&mut self, chain: &Chain) -> Result<(), Rejection> {
        let marked = self.mark_count();
        let outcome = self.run_policies(chain);
        match outcome {
            Ok(Some((policy, by_clause))) => self.mark(|_| Mark::Accepted { policy, by_clause }),
            Ok(None) => {}
            Err(_) => self.marks.iter_mut().for_each(|marks| marks.truncate(marked)),
        }
        outcome.map(drop)
    }

    /// The last policy that an accepted route meets, and whether one of its clauses decides.
    fn run_policies(
        &mut self,
        chain: &Chain,
    ) -> Result<Option<(Spanned<PolicyIndex>, bool)>, Rejection> {
        let (mut policy, mut default_setter) = (None, None);
        (self.otherwise, self.default) = (chain.otherwise, None);
        self.path_text.clear();
        for applied in &chain.policies {
            policy = Some((applied.value, applied.span));
            (self.entry, self.missed, self.unchanged) = (None, (0, None), None);
            let default = self.default;
            match self.policy(applied.value) {
                Some(Decision::Accept) => return Ok(Some((*applied, self.clause.is_some()))),
                Some(Decision::Reject) => {
                    let missed = self.missed.1.filter(|_| self.missed.0 == 1);
                    return Err(Rejection {
                        policy,
                        clause: self.clause,
                        entry: self.entry,
                        missed,
                        condition: self.condition,
                    });
                }
                None if self.default != default => default_setter = policy,
                None => {}
            }
        }
        if self.accepts_by_default() {
            return Ok(chain.policies.last().map(|last| (*last, false)));
        }
        let (policy, clause) = match self.default {
            Some(default) => (default_setter, Some(default.span)),
            None => (policy, None),
        };
        Err(Rejection { policy, clause, entry: None, missed: None, condition: self.condition })
    }

    fn accepts_by_default(&self) -> bool {
        match (self.default, self.otherwise) {
            (Some(default), _) => default.value == Decision::Accept,
            (None, Otherwise::AcceptBgp) => self.subject.protocol == Protocol::Bgp,
            (None, otherwise) => otherwise == Otherwise::Accept,
        }
    }

    fn policy(&mut self, index: PolicyIndex) -> Option<Decision> {
        let policy = &self.config().policies[index];
        if is_in_doubt(policy) {
            self.doubt.get_or_insert(Doubt { span: policy.span, about: Uncertainty::Undefined });
        }
        let (mut at, mut otherwise) = (0, policy.otherwise);
        while let Some(clause) = policy.clauses.get(at) {
            (at, self.line) = (at + 1, clause.span);
            let marked = self.mark_count();
            if !self.all_hold(&clause.tests) {
                self.unmark(marked, clause);
                continue;
            }
            let before = self.marks.is_some().then(|| self.attributes.clone());
            if !clause.actions.is_empty() {
                if matches!(clause.then, Then::Continue(_)) && self.unchanged.is_none() {
                    self.unchanged = Some(self.attributes.clone());
                }
                self.apply(&clause.actions);
                self.changed_by = Some(clause.span);
            }
            if let Some(before) = before {
                self.mark_clause(index, clause, before);
            }
            match clause.then {
                Then::Decide(decision) => {
                    self.clause = Some(clause.span);
                    return Some(decision);
                }
                Then::NextClause => {}
                Then::Continue(next) => (at, otherwise) = (next.max(at), Some(Decision::Accept)),
                Then::NextPolicy => return None,
            }
        }
        self.clause = None;
        otherwise
    }

    pub fn holds(&mut self, tests: &[Test]) -> bool {
        self.path_text.clear();
        self.all_hold(tests)
    }

    fn all_hold(&mut self, tests: &[Test]) -> bool {
        let prefix = self.subject.prefix;
        let truth = Truth::all(tests.iter().map(|test| self.test(test, prefix)));
        self.settle(truth)
    }

    fn settle(&mut self, truth: Truth) -> bool {
        if let Truth::Unsure(span) = truth {
            self.doubt.get_or_insert(doubt_about(span));
        }
        truth == Truth::Yes
    }
}
