//! Names for values by their content, which mean the same in every version of a network.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::marker::PhantomData;
use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashMap;

/// 128 bits of SipHash. Two values with one digest are taken to be equal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Digest([u64; 2]);

#[derive(Default)]
pub(super) struct Digester(Vec<u8>);

impl Hasher for Digester {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        self.digest().0[0]
    }
}

impl Digester {
    pub fn add(&mut self, value: impl Hash) {
        value.hash(self);
    }

    pub fn digest(&self) -> Digest {
        if self.0.is_empty() {
            return Digest::default();
        }
        Digest([0, 1].map(|half| {
            let mut hasher = DefaultHasher::new();
            hasher.write_u8(half);
            hasher.write(&self.0);
            hasher.finish()
        }))
    }
}

impl Digest {
    pub fn of(value: impl Hash) -> Digest {
        let mut digester = Digester(Vec::with_capacity(256));
        digester.add(value);
        digester.digest()
    }

    /// One for a value that is to be taken for no other.
    pub fn unique() -> Digest {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        Digest([0, NEXT.fetch_add(1, Ordering::Relaxed)])
    }
}

/// A value on a [`Shelf`]. It is compared and hashed by the value's content.
pub(super) struct Id<T> {
    pub position: u32,
    pub digest: Digest,
    of: PhantomData<fn() -> T>,
}

impl<T> Clone for Id<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Id<T> {}

impl<T> PartialEq for Id<T> {
    fn eq(&self, other: &Self) -> bool {
        self.digest == other.digest
    }
}

impl<T> Eq for Id<T> {}

impl<T> Hash for Id<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.digest.hash(state);
    }
}

/// Values, each stored once.
pub(super) struct Shelf<T> {
    pub all: Vec<(Id<T>, T)>,
    ids: FxHashMap<T, Id<T>>,
}

impl<T> Default for Shelf<T> {
    fn default() -> Self {
        Shelf { all: Vec::new(), ids: FxHashMap::default() }
    }
}

impl<T: Clone + Eq + Hash> Shelf<T> {
    pub fn put(&mut self, value: T) -> Id<T> {
        *self.ids.entry(value).or_insert_with_key(|value| {
            let id =
                Id { position: self.all.len() as u32, digest: Digest::of(value), of: PhantomData };
            self.all.push((id, value.clone()));
            id
        })
    }
}

impl<T> std::ops::Index<Id<T>> for Shelf<T> {
    type Output = T;

    fn index(&self, id: Id<T>) -> &T {
        &self.all[id.position as usize].1
    }
}

/// One of several things that would all do. It takes no part in comparing or hashing what holds it.
#[derive(Clone, Copy)]
pub(super) struct Sample<T>(pub T);

impl<T> PartialEq for Sample<T> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl<T> Eq for Sample<T> {}

impl<T> Hash for Sample<T> {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}
