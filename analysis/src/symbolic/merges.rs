//! Values of a sort that the solver does not know, such as AS paths. It sees only the answers to
//! the questions that are asked of them, so a route carries just what some policy tests.

use std::cell::RefCell;
use std::hash::Hash;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Bool, Terms};

/// A position in [`Merges`].
pub(super) type Id = u32;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Value<L> {
    Leaf(L),
    /// No two guards hold at once.
    Cases(Rc<[(Bool, Id)]>),
    /// It is defined after it is made, and so may depend on itself.
    Late(Option<Id>),
}

/// Leaves are of type `L`, and the questions about them of type `Q`.
pub(super) struct Merges<L, Q> {
    pub terms: Rc<Terms>,
    values: RefCell<Vec<Value<L>>>,
    ids: RefCell<FxHashMap<Value<L>, Id>>,
    answers: RefCell<FxHashMap<(Id, Q), Bool>>,
    /// The variables that stand for answers about late values, and have no definition yet.
    open: RefCell<Vec<(Id, Q, Bool)>>,
    /// All that has been asked of each late value.
    asked: RefCell<FxHashMap<Id, Vec<(Q, Bool)>>>,
}

impl<L: Clone + Eq + Hash, Q: Clone + Eq + Hash> Merges<L, Q> {
    pub fn new(terms: Rc<Terms>) -> Self {
        let (values, ids, answers, open, asked) = Default::default();
        Merges { terms, values, ids, answers, open, asked }
    }

    fn push(&self, value: Value<L>) -> Id {
        let mut values = self.values.borrow_mut();
        values.push(value);
        values.len() as Id - 1
    }

    fn shared(&self, value: Value<L>) -> Id {
        *self.ids.borrow_mut().entry(value).or_insert_with_key(|value| self.push(value.clone()))
    }

    pub fn value(&self, id: Id) -> Value<L> {
        self.values.borrow()[id as usize].clone()
    }

    pub fn leaf(&self, leaf: L) -> Id {
        self.shared(Value::Leaf(leaf))
    }

    /// As [`Terms::bool_cases`].
    pub fn cases(&self, cases: impl IntoIterator<Item = (Bool, Id)>) -> Id {
        match self.terms.grouped(cases)[..] {
            [(_, only)] => only,
            ref all => self.shared(Value::Cases(all.into())),
        }
    }

    pub fn late(&self) -> Id {
        self.push(Value::Late(None))
    }

    pub fn define(&self, late: Id, value: Id) {
        self.values.borrow_mut()[late as usize] = Value::Late(Some(value));
    }

    /// `of_leaf` gives a leaf's answer, and may ask further questions.
    pub fn ask(&self, id: Id, question: &Q, of_leaf: &impl Fn(&L, &Q) -> Bool) -> Bool {
        let key = (id, question.clone());
        if let Some(&known) = self.answers.borrow().get(&key) {
            return known;
        }
        let answer = match self.value(id) {
            Value::Leaf(leaf) => of_leaf(&leaf, question),
            Value::Cases(cases) => self.terms.bool_cases(
                cases.iter().map(|&(guard, id)| (guard, self.ask(id, question, of_leaf))),
            ),
            Value::Late(_) => {
                let flag = self.terms.flag();
                self.open.borrow_mut().push((id, question.clone(), flag));
                self.asked.borrow_mut().entry(id).or_default().push((question.clone(), flag));
                flag
            }
        };
        self.answers.borrow_mut().insert(key, answer);
        answer
    }

    /// Defines the answers about each late value that has a definition.
    pub fn settle(&self, of_leaf: &impl Fn(&L, &Q) -> Bool) {
        let mut waiting = Vec::new();
        let next = || self.open.borrow_mut().pop();
        while let Some((id, question, flag)) = next() {
            match self.value(id) {
                Value::Late(Some(value)) => {
                    self.terms.define(flag, self.ask(value, &question, of_leaf))
                }
                _ => waiting.push((id, question, flag)),
            }
        }
        self.open.replace(waiting);
    }

    /// The variable for each question that has been asked of `late`, with the answer for `value` if
    /// that has been asked too.
    pub fn answers(&self, late: Id, value: Id) -> Vec<(Bool, Option<Bool>)> {
        let (asked, answers) = (self.asked.borrow(), self.answers.borrow());
        let each = asked.get(&late).into_iter().flatten();
        each.map(|(question, flag)| (*flag, answers.get(&(value, question.clone())).copied()))
            .collect()
    }

    /// All that `id` could be, or `None` if a late value on the way has no definition.
    pub fn leaves(&self, id: Id) -> Option<Vec<L>> {
        let (mut leaves, mut seen, mut stack) = (Vec::new(), FxHashSet::default(), vec![id]);
        while let Some(id) = stack.pop() {
            match self.value(id) {
                _ if !seen.insert(id) => {}
                Value::Leaf(leaf) => leaves.push(leaf),
                Value::Cases(cases) => stack.extend(cases.iter().map(|(_, id)| id)),
                Value::Late(value) => stack.push(value?),
            }
        }
        Some(leaves)
    }
}
