//! The values that the solver has found.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::terms::{Bool, Node, Num, Terms};

/// A variable that the question did not depend on is false, or as small as it can be. What is known
/// about such a variable was not put to the solver, so [`Solver::watch`](super::Solver::watch) it if
/// its value matters.
pub(crate) struct Model {
    terms: Rc<Terms>,
    /// By position. A Boolean is 0 or 1.
    variables: FxHashMap<u32, i64>,
    values: RefCell<FxHashMap<u32, i64>>,
}

impl Model {
    pub(super) fn new(terms: Rc<Terms>, variables: FxHashMap<u32, i64>) -> Model {
        Model { terms, values: variables.clone().into(), variables }
    }

    pub fn holds(&self, term: Bool) -> bool {
        (self.value(term.position()) != 0) != term.is_negated()
    }

    pub fn number(&self, term: Num) -> i64 {
        self.value(term.0)
    }

    /// The value of a variable that the question depended on.
    pub fn decided(&self, flag: Bool) -> Option<bool> {
        self.variables.contains_key(&flag.position()).then(|| self.holds(flag))
    }

    pub fn decided_number(&self, number: Num) -> Option<i64> {
        self.variables.get(&number.0).copied()
    }

    /// Terms can be nested as deep as a policy is long, so this keeps a stack of its own.
    fn value(&self, position: u32) -> i64 {
        let mut values = self.values.borrow_mut();
        let mut stack = vec![position];
        while let Some(&top) = stack.last() {
            let (node, height) = (self.terms.node(top), stack.len());
            if !values.contains_key(&top) {
                stack.extend(node.parts().into_iter().filter(|part| !values.contains_key(part)));
                if stack.len() > height {
                    continue;
                }
                let value = evaluate(&node, &values);
                values.insert(top, value);
            }
            stack.pop();
        }
        values[&position]
    }
}

fn evaluate(node: &Node, values: &FxHashMap<u32, i64>) -> i64 {
    let holds = |term: &Bool| (values[&term.position()] != 0) != term.is_negated();
    match node {
        Node::And(parts) => parts.iter().all(holds).into(),
        Node::Flag => 0,
        Node::AtMost(a, b) => (values[&a.0] <= values[&b.0]).into(),
        Node::AtMostOf(most, parts) => {
            (parts.iter().filter(|part| holds(part)).count() <= *most as usize).into()
        }
        Node::Constant(value) | Node::Number(value, _) => *value,
        Node::Either(condition, a, b) => values[&if holds(condition) { a.0 } else { b.0 }],
        Node::Sum(a, b) => values[&a.0].saturating_add(values[&b.0]),
    }
}
