//! Terms evaluated with only some of their variables known.

use rustc_hash::{FxHashMap, FxHashSet};

use super::terms::{Bool, Node, Terms};

/// Deeper terms are taken to be unknown.
const DEEPEST: usize = 200;

/// `R` says what part a variable plays. Those that have none are never known.
pub(crate) struct Partial<'t, R> {
    terms: &'t Terms,
    roles: FxHashMap<u32, R>,
    /// The terms that depend on no variable with a role.
    inert: FxHashSet<u32>,
    values: FxHashMap<u32, Option<bool>>,
}

impl<'t, R> Partial<'t, R> {
    /// Terms that are no variables get no role.
    pub fn new(terms: &'t Terms, roles: impl IntoIterator<Item = (Bool, R)>) -> Self {
        let is_variable =
            |flag: Bool| !flag.is_negated() && *terms.node(flag.position()) == Node::Flag;
        let roles = roles.into_iter().filter(|(flag, _)| is_variable(*flag));
        let roles = roles.map(|(flag, role)| (flag.position(), role)).collect();
        Partial { terms, roles, inert: FxHashSet::default(), values: FxHashMap::default() }
    }

    /// Forgets the values so far. It must come before other variables are known.
    pub fn reset(&mut self) {
        self.values.clear();
    }

    pub fn value(&mut self, term: Bool, known: &impl Fn(&R) -> Option<bool>) -> Option<bool> {
        self.within(term, known, DEEPEST)
    }

    fn within(
        &mut self,
        term: Bool,
        known: &impl Fn(&R) -> Option<bool>,
        depth: usize,
    ) -> Option<bool> {
        let position = term.position();
        let value = match self.values.get(&position) {
            _ if term.constant().is_some() => return term.constant(),
            Some(&value) => value,
            None if self.inert.contains(&position) => None,
            None => self.evaluate(position, known, depth),
        };
        value.map(|value| value != term.is_negated())
    }

    fn evaluate(
        &mut self,
        position: u32,
        known: &impl Fn(&R) -> Option<bool>,
        depth: usize,
    ) -> Option<bool> {
        let terms = self.terms;
        let (mut value, mut is_inert) = (None, true);
        match (&*terms.node(position), self.roles.get(&position)) {
            (_, Some(role)) => (value, is_inert) = (known(role), false),
            (Node::And(parts), _) if depth > 0 => {
                value = Some(true);
                for &part in parts {
                    let own = self.within(part, known, depth - 1);
                    is_inert &= self.inert.contains(&part.position());
                    value = if own == Some(true) { value } else { own };
                    if own == Some(false) {
                        break;
                    }
                }
            }
            _ => {}
        }
        if is_inert {
            self.inert.insert(position);
        } else {
            self.values.insert(position, value);
        }
        value
    }
}
