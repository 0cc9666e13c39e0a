//! Answers that threads share, up to a fixed number.

use std::hash::Hash;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

pub(crate) struct Remembered<Q, A> {
    answers: Mutex<FxHashMap<Q, A>>,
    most: usize,
}

impl<Q: Clone + Eq + Hash, A: Clone> Remembered<Q, A> {
    pub fn new(most: usize) -> Self {
        Remembered { answers: Mutex::default(), most }
    }

    fn answers(&self) -> MutexGuard<'_, FxHashMap<Q, A>> {
        self.answers.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn get(&self, question: &Q) -> Option<A> {
        self.answers().get(question).cloned()
    }

    /// When it is full, it forgets all else.
    pub fn keep(&self, question: Q, answer: A) {
        let mut answers = self.answers();
        if answers.len() >= self.most {
            answers.clear();
        }
        answers.insert(question, answer);
    }

    pub fn count(&self) -> usize {
        self.answers().len()
    }

    /// `find` runs without the lock, so two threads may both work one answer out.
    pub fn answer(&self, question: &Q, find: impl FnOnce() -> A) -> A {
        if let Some(known) = self.get(question) {
            return known;
        }
        let found = find();
        let mut answers = self.answers();
        if answers.len() < self.most {
            answers.insert(question.clone(), found.clone());
        }
        found
    }
}
