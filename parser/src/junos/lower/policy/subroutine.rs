//! `from policy`. The test holds unless the subroutine rejects the route, or leaves it to a
//! protocol whose default is to reject it.

use super::always;
use super::expression::is_expression;
use super::term::Setting;
use crate::Span;
use crate::junos::lower::Lowering;
use crate::junos::tree::Node;
use crate::model::{Clause, Decision, Otherwise, Policy, PolicyIndex, Protocol, Test, Then};

/// Deeper calls are unknown, so that whatever runs a policy can recurse.
const MOST_NESTING: usize = 16;

fn protocol_default(span: Span, otherwise: Otherwise) -> Vec<Clause> {
    let [accept, reject] =
        [Decision::Accept, Decision::Reject].map(|d| always(span, Then::Decide(d)));
    match otherwise {
        Otherwise::Accept => vec![accept],
        Otherwise::Reject => vec![reject],
        Otherwise::AcceptBgp => {
            vec![Clause { tests: vec![Test::Protocol(Protocol::Bgp)], ..accept }, reject]
        }
    }
}

fn decides_every_route(policy: &Policy) -> bool {
    let mut reached = policy.clauses.iter().take_while(|clause| clause.then != Then::NextPolicy);
    reached.any(|clause| clause.tests.is_empty() && matches!(clause.then, Then::Decide(_)))
}

impl<'t> Lowering<'t, '_> {
    pub(super) fn subroutine(&mut self, list: Node<'t>, setting: &mut Setting) -> Test {
        let items: Vec<_> = list.statements().collect();
        let key = (items.iter().map(|item| item.word()).collect(), setting.otherwise as u8);
        let known = self.policies.subroutines.get(&key).copied();
        let index = known.unwrap_or_else(|| self.build_subroutine(&items, setting.otherwise));
        self.policies.subroutines.insert(key, index);
        let height = |index: PolicyIndex| self.policies.facts[index].height + 1;
        let is_callable =
            |&index: &_| height(index) <= MOST_NESTING && self.device.policies[index].defined;
        match index.filter(is_callable) {
            Some(index) => {
                setting.facts.height = setting.facts.height.max(height(index));
                Test::Call(index)
            }
            None => Test::Unknown(self.unknown(list)),
        }
    }

    fn build_subroutine(
        &mut self,
        items: &[Node<'t>],
        otherwise: Otherwise,
    ) -> Option<PolicyIndex> {
        let first = *items.first()?;
        if items.len() == 1 && !is_expression(first.word()) {
            let index = self.callable(first.word(), first, otherwise)?;
            let policy = &self.device.policies[index];
            let accepts_the_rest =
                otherwise == Otherwise::Accept && self.policies.facts[index].defaults.is_empty();
            if accepts_the_rest || !policy.defined || decides_every_route(policy) {
                return Some(index);
            }
        }
        Some(self.inline(items, otherwise, protocol_default(first.span(), otherwise)))
    }

    /// `None` for a policy that calls itself, or lies too deep.
    pub(super) fn callable(
        &mut self,
        name: &'t str,
        user: Node,
        otherwise: Otherwise,
    ) -> Option<PolicyIndex> {
        let open = &self.policies.open;
        let is_safe = open.len() <= MOST_NESTING && !open.contains(&name);
        is_safe.then(|| self.named_policy(name, user, otherwise))
    }
}
