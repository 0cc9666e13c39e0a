//! BGP's AS_PATH attribute.

use std::fmt;
use std::sync::Arc;

use cfglint_parser::model::{PRIVATE_ASES, PrivateExtent, PrivateRemoval, Replacement};
use itertools::Itertools;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct AsPath {
    /// The members of this confederation that it has crossed, the nearest first (RFC 5065).
    pub members: Arc<[u32]>,
    /// The nearest AS first.
    pub sequence: Arc<[u32]>,
    /// An aggregate's AS_SET, sorted.
    pub set: Arc<[u32]>,
}

impl AsPath {
    /// A set counts as one (RFC 4271, section 9.1.2.2), and a confederation's members as none.
    pub fn length(&self) -> usize {
        self.sequence.len() + usize::from(!self.set.is_empty())
    }

    /// The same, without the repeats that prepending makes.
    pub fn distinct_length(&self) -> usize {
        self.sequence.iter().dedup().count() + usize::from(!self.set.is_empty())
    }

    /// The neighbouring AS, which is outside the confederation.
    pub fn first(&self) -> Option<u32> {
        self.sequence.first().copied()
    }

    pub fn numbers(&self) -> impl Iterator<Item = u32> {
        self.sequence.iter().chain(self.set.iter()).copied()
    }

    /// Puts `numbers` into the sequence, after the first `at`.
    pub fn insert(&mut self, at: usize, numbers: &[u32]) {
        if !numbers.is_empty() {
            let (front, back) = self.sequence.split_at(at.min(self.sequence.len()));
            self.sequence = [front, numbers, back].concat().into();
        }
    }

    pub fn occurrences(&self, asn: u32) -> usize {
        self.members.iter().copied().chain(self.numbers()).filter(|&other| other == asn).count()
    }

    pub fn replace(&mut self, old: u32, new: u32) {
        self.rewrite(|asn| Some(if asn == old { new } else { asn }));
    }

    /// Changes or drops each AS outside the confederation.
    pub fn rewrite(&mut self, change: impl Fn(u32) -> Option<u32>) {
        self.sequence = self.sequence.iter().copied().filter_map(&change).collect();
        self.set = self.set.iter().copied().filter_map(&change).sorted().dedup().collect();
    }

    /// Leaves the first `kept` numbers as they are.
    pub fn remove_private(&mut self, rule: PrivateRemoval, kept: usize, local: u32, peer: u32) {
        let is_public = |asn: u32| !is_private(asn) || rule.spares_peer && asn == peer;
        if rule.extent == PrivateExtent::WholePath && self.numbers().skip(kept).any(is_public) {
            return;
        }
        let mut nearest = None;
        let mut edit = |&asn: &u32| {
            if is_public(asn) {
                nearest = Some(asn);
            }
            if is_public(asn) || rule.extent == PrivateExtent::Leading && nearest.is_some() {
                return Some(asn);
            }
            let is_nearest = rule.replacement? == Replacement::Nearest;
            Some(nearest.filter(|_| is_nearest).unwrap_or(local))
        };
        let (front, back) = self.sequence.split_at(kept.min(self.sequence.len()));
        self.sequence = front.iter().copied().chain(back.iter().filter_map(&mut edit)).collect();
        self.set = self.set.iter().filter_map(edit).sorted().dedup().collect();
    }

    /// The start that all share, then a set of the rest (RFC 4271, section 9.2.2.2).
    pub fn aggregate(paths: &[&AsPath]) -> AsPath {
        let Some(first) = paths.first() else { return AsPath::default() };
        let is_shared =
            |(at, asn): &(usize, &u32)| paths.iter().all(|p| p.sequence.get(*at) == Some(asn));
        let sequence: Arc<[u32]> =
            first.sequence.iter().enumerate().take_while(is_shared).map(|(_, asn)| *asn).collect();
        let rest =
            paths.iter().flat_map(|path| path.numbers()).filter(|asn| !sequence.contains(asn));
        AsPath { set: rest.sorted().dedup().collect(), sequence, ..AsPath::default() }
    }
}

/// The text of a path, with each AS above 65535 in two halves (RFC 5396).
pub(crate) fn dotted(path: &str) -> String {
    let runs = path.chars().chunk_by(char::is_ascii_digit);
    let spell = |run: String| match run.parse::<u32>() {
        Ok(asn @ 0x1_0000..) => format!("{}.{}", asn >> 16, asn & 0xFFFF),
        _ => run,
    };
    runs.into_iter().map(|(_, run)| spell(run.collect())).collect()
}

fn is_private(asn: u32) -> bool {
    PRIVATE_ASES.iter().any(|range| range.contains(&asn))
}

/// The form that regular expressions are matched against.
impl fmt::Display for AsPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.members.is_empty() {
            let space = if self.length() == 0 { "" } else { " " };
            write!(f, "({}){space}", self.members.iter().format(" "))?;
        }
        write!(f, "{}", self.sequence.iter().format(" "))?;
        if !self.set.is_empty() {
            let space = if self.sequence.is_empty() { "" } else { " " };
            write!(f, "{space}{{{}}}", self.set.iter().format(","))?;
        }
        Ok(())
    }
}
