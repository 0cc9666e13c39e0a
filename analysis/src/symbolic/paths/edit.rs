//! Changes to a path, made one AS at a time.

use std::rc::Rc;

use itertools::Itertools;

use super::ases::Ases;
use crate::routing::AsPath;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Edit {
    /// Puts the numbers after this many, which is not 0.
    Insert(usize, Rc<[u32]>),
    /// Repeats the AS in this position this many more times.
    Repeat(usize, u8),
    /// Drops this many from the front, which is not 0.
    Skip(usize),
    Replace(Replacing),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Replacing {
    pub ases: Ases,
    pub with: Option<u32>,
    /// This many at the front stay as they are.
    pub kept: usize,
    pub at_others: AtOthers,
}

/// What an AS that is not to be replaced does to the replacing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum AtOthers {
    GoOn,
    Stop,
    /// From there on, it is the replacement.
    Follow,
}

impl Edit {
    /// Writes what becomes of the next AS, and gives what is left to do.
    pub fn read(self, asn: u32, written: &mut Vec<u32>) -> Option<Edit> {
        match self {
            Edit::Skip(count) => return (count > 1).then(|| Edit::Skip(count - 1)),
            Edit::Replace(ref rule) if rule.kept == 0 && rule.ases.contains(asn) => {
                written.extend(rule.with);
                return Some(self);
            }
            _ => written.push(asn),
        }
        match self {
            Edit::Insert(at @ 2.., numbers) => return Some(Edit::Insert(at - 1, numbers)),
            Edit::Insert(_, numbers) => written.extend(&*numbers),
            Edit::Repeat(at @ 1.., times) => return Some(Edit::Repeat(at - 1, times)),
            Edit::Repeat(_, times) => written.extend(std::iter::repeat_n(asn, times.into())),
            Edit::Replace(mut rule) if rule.kept > 0 || rule.at_others != AtOthers::Stop => {
                if rule.kept == 0 && rule.at_others == AtOthers::Follow {
                    rule.with = Some(asn);
                }
                rule.kept = rule.kept.saturating_sub(1);
                return Some(Edit::Replace(rule));
            }
            Edit::Replace(_) | Edit::Skip(_) => {}
        }
        None
    }

    pub fn read_all(self, numbers: &[u32]) -> (Vec<u32>, Option<Edit>) {
        let (mut written, mut left) = (Vec::new(), Some(self));
        for &asn in numbers {
            match left.take() {
                Some(edit) => left = edit.read(asn, &mut written),
                None => written.push(asn),
            }
        }
        (written, left)
    }

    pub fn apply(&self, path: &AsPath) -> AsPath {
        let (mut sequence, left) = self.clone().read_all(&path.sequence);
        let mut set = path.set.clone();
        match left {
            Some(Edit::Insert(_, numbers)) => sequence.extend(&*numbers),
            Some(Edit::Replace(rule)) => {
                let (written, _) = Edit::Replace(Replacing { kept: 0, ..rule }).read_all(&set);
                set = written.into_iter().sorted().dedup().collect();
            }
            _ => {}
        }
        AsPath { members: path.members.clone(), sequence: sequence.into(), set }
    }
}
