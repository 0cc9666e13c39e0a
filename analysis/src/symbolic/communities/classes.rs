//! Sets of the vocabulary's classes.

use std::sync::Arc;

/// One bit a class, with no zero at the end.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Classes(Arc<[u64]>);

impl FromIterator<usize> for Classes {
    fn from_iter<I: IntoIterator<Item = usize>>(classes: I) -> Classes {
        let mut words = Vec::new();
        for class in classes {
            words.resize(words.len().max(class / 64 + 1), 0);
            words[class / 64] |= 1 << (class % 64);
        }
        Classes(words.into())
    }
}

impl Classes {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn count(&self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    fn word(&self, at: usize) -> u64 {
        self.0.get(at).copied().unwrap_or(0)
    }

    pub fn contains(&self, class: usize) -> bool {
        self.word(class / 64) >> (class % 64) & 1 == 1
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> {
        let used = (0..self.0.len()).filter(|&at| self.0[at] != 0);
        used.flat_map(|at| at * 64..(at + 1) * 64).filter(|&class| self.contains(class))
    }

    fn combined(&self, other: &Classes, combine: impl Fn(u64, u64) -> u64) -> Classes {
        let word = |at| combine(self.word(at), other.word(at));
        let last = (0..self.0.len().max(other.0.len())).rfind(|&at| word(at) != 0);
        Classes((0..last.map_or(0, |last| last + 1)).map(word).collect())
    }

    pub fn with(&self, other: &Classes) -> Classes {
        self.combined(other, |a, b| a | b)
    }

    pub fn within(&self, other: &Classes) -> Classes {
        self.combined(other, |a, b| a & b)
    }

    pub fn without(&self, other: &Classes) -> Classes {
        self.combined(other, |a, b| a & !b)
    }
}

/// The communities that fit a pattern. The two differ where the classes were not cut to it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Fit {
    /// All of their members fit.
    pub surely: Classes,
    /// Some may.
    pub possibly: Classes,
}

impl From<Classes> for Fit {
    fn from(classes: Classes) -> Fit {
        Fit { surely: classes.clone(), possibly: classes }
    }
}

impl Fit {
    pub fn with(&self, other: &Fit) -> Fit {
        Fit {
            surely: self.surely.with(&other.surely),
            possibly: self.possibly.with(&other.possibly),
        }
    }

    pub fn without(&self, other: &Fit) -> Fit {
        Fit {
            surely: self.surely.without(&other.possibly),
            possibly: self.possibly.without(&other.surely),
        }
    }
}
