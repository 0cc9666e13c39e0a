//! Answers that threads share, up to a fixed number.

use std::hash::Hash;
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

pub(crate) struct Remembered<Q, A> {
    answers: Mutex<FxHashMap<Q, A>>,
    most: usize,
}

impl<Q: Clone + Eq + Hash, A: Copy> Remembered<Q, A> {
    pub fn new(most: usize) -> Self {
        Remembered { answers: Mutex::default(), most }
    }

    /// `find` runs without the lock, so two threads may both work one answer out.
    pub fn answer(&self, question: &Q, find: impl FnOnce() -> A) -> A {
        let answers = || self.answers.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&known) = answers().get(question) {
            return known;
        }
        let found = find();
        let mut answers = answers();
        if answers.len() < self.most {
            answers.insert(question.clone(), found);
        }
        found
    }
}
