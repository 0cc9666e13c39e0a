//! Numbers for the values that diagrams have at their leaves.

use std::hash::Hash;
use std::ops::Index;
use std::sync::Arc;

use rustc_hash::FxHashMap;

/// Equal values have one number, and the default value has 0.
pub(super) struct Pool<T> {
    values: Vec<Arc<T>>,
    numbers: FxHashMap<Arc<T>, u32>,
}

impl<T: Default + Eq + Hash> Default for Pool<T> {
    fn default() -> Self {
        let mut pool = Pool { values: Vec::new(), numbers: FxHashMap::default() };
        pool.number(T::default());
        pool
    }
}

impl<T: Eq + Hash> Pool<T> {
    pub fn number(&mut self, value: T) -> u32 {
        if let Some(&number) = self.numbers.get(&value) {
            return number;
        }
        let (value, number) = (Arc::new(value), self.values.len() as u32);
        self.values.push(value.clone());
        self.numbers.insert(value, number);
        number
    }

    /// That of a changed copy.
    pub fn edited(&mut self, number: u32, edit: impl FnOnce(&mut T)) -> u32
    where
        T: Clone,
    {
        let mut value = self[number].clone();
        edit(&mut value);
        self.number(value)
    }
}

impl<T> Index<u32> for Pool<T> {
    type Output = T;

    fn index(&self, number: u32) -> &T {
        &self.values[number as usize]
    }
}
