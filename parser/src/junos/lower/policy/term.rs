//! A policy's terms, as clauses.

use super::actions::{default_action, flow};
use super::{Facts, always, doubtful};
use crate::Span;
use crate::junos::lower::{Lowering, readable_terms};
use crate::junos::tree::Node;
use crate::model::{Clause, Otherwise, Test, Then};

/// What a policy's terms share.
pub(super) struct Setting {
    pub otherwise: Otherwise,
    /// A route that fails its longest route filter is tried against the shorter ones.
    pub walkup: bool,
    pub facts: Facts,
    /// An earlier term ends in `next policy`.
    may_have_left: bool,
}

/// Whether no action can change the test's answer.
fn is_stable(test: &Test) -> bool {
    match test {
        Test::All(tests) | Test::Any(tests) => tests.iter().all(is_stable),
        Test::Not(test) => is_stable(test),
        Test::List(list) => list.entries.iter().all(|entry| is_stable(&entry.test)),
        Test::Prefix(_) | Test::Family(_) | Test::Protocol(_) | Test::Kind(_) => true,
        Test::FromNeighbor(_) | Test::ToNeighbor(_) | Test::Unknown(_) => true,
        _ => false,
    }
}

/// A block's header, or among `set` lines the one that decides.
fn span(block: Node, actions: Option<Node>) -> Span {
    let decision = actions.and_then(flow).filter(|_| block.is_from_command());
    decision.map_or(block.span(), |(line, _)| line.span())
}

impl<'t> Lowering<'t, '_> {
    pub(super) fn terms(&mut self, policy: Node<'t>, otherwise: Otherwise) -> (Vec<Clause>, Facts) {
        let levels = [Some(policy), self.root.get("policy-options")].into_iter().flatten();
        let walkup = levels.into_iter().find_map(|level| level.value_at("defaults route-filter"));
        let walkup = walkup.is_some_and(|choice| choice.word() == "walkup");
        let mut setting =
            Setting { otherwise, walkup, facts: Facts::default(), may_have_left: false };
        let mut clauses = Vec::new();
        for term in readable_terms(policy) {
            match term {
                Ok(term) => self.term(term, term, &mut setting, &mut clauses),
                Err(span) => clauses.push(doubtful(span)),
            }
        }
        // The unnamed term comes last, wherever it is written.
        if let Some(first) = ["from", "to", "then"].into_iter().find_map(|word| policy.get(word)) {
            self.term(policy, first, &mut setting, &mut clauses);
        }
        setting.facts.defaults.reverse();
        (clauses, setting.facts)
    }

    fn term(
        &mut self,
        term: Node<'t>,
        head: Node,
        setting: &mut Setting,
        clauses: &mut Vec<Clause>,
    ) {
        let from = term.get("from");
        let filters =
            from.map(|from| self.prefix_conditions(from, setting.walkup)).unwrap_or_default();
        let others = self.conditions(term, setting);
        // A route filter's own actions take the place of the term's.
        let own = filters.acting.into_iter().map(|(test, block)| (Some(test), block, Some(block)));
        for (prefixes, block, actions) in own.chain([(filters.plain, head, term.get("then"))]) {
            let tests: Vec<_> = prefixes.into_iter().chain(others.iter().cloned()).collect();
            let then = actions.and_then(flow).map_or(Then::NextClause, |(_, then)| then);
            if let Some((line, decision)) = actions.and_then(default_action)
                && !matches!(then, Then::Decide(_))
            {
                // The term is tested again at the chain's end. That gives the same answer, unless
                // the route has changed or never came to the term.
                let mut again: Vec<_> =
                    tests.iter().filter(|test| is_stable(test)).cloned().collect();
                if setting.may_have_left || again.len() < tests.len() {
                    again.push(Test::Unknown(self.unknown(line)));
                }
                let decide = always(line.span(), Then::Decide(decision));
                setting.facts.defaults.push(Clause { tests: again, ..decide });
            }
            setting.may_have_left |= then == Then::NextPolicy;
            let changes = actions.map(|block| self.actions(block)).unwrap_or_default();
            clauses.push(Clause { span: span(block, actions), tests, actions: changes, then });
        }
    }
}
