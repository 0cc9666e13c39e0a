//! What earlier checks have worked out, by the content of what was asked.

use std::sync::{Arc, LazyLock};

use super::digest::Digest;
use super::terms::Crossing;
use crate::remembered::Remembered;

/// Of each sort. They take some 20 MB.
const MOST_ANSWERS: usize = 1 << 16;

/// It may serve any number of networks, and of versions of one.
pub struct InterfaceCache {
    /// For each question, the positions of its goals that fail.
    pub(super) answers: Remembered<Digest, Arc<[usize]>>,
    /// What a class of sessions makes of a kind of route, if anything.
    pub(super) crossings: Remembered<Digest, Option<Arc<Crossing>>>,
}

impl Default for InterfaceCache {
    fn default() -> Self {
        InterfaceCache {
            answers: Remembered::new(MOST_ANSWERS),
            crossings: Remembered::new(MOST_ANSWERS),
        }
    }
}

impl InterfaceCache {
    /// The process's own, so that a check after an edit starts from the last one's answers.
    pub(crate) fn shared() -> &'static InterfaceCache {
        static SHARED: LazyLock<InterfaceCache> = LazyLock::new(InterfaceCache::default);
        &SHARED
    }

    /// How many different questions the solver has answered.
    pub fn questions(&self) -> usize {
        self.answers.count()
    }
}
