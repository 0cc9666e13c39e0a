//! Which sets of faults a question is about.

use crate::network::{Budget, Fault};

/// Something that can fail. Links sort before devices.
pub(super) trait Part: Copy + Ord {
    fn is_device(self) -> bool;
}

impl Part for Fault<'_> {
    fn is_device(self) -> bool {
        self.device().is_some()
    }
}

#[derive(Clone)]
pub(super) struct Limits<P> {
    pub budget: Budget,
    /// Nothing is judged once all of one of these has failed. None is empty.
    pub spared: Vec<Vec<P>>,
}

impl<P: Part> Limits<P> {
    pub fn allow(&self, failed: &[P]) -> bool {
        let devices = failed.iter().filter(|part| part.is_device()).count();
        self.budget.covers(Budget { links: failed.len() - devices, devices })
            && !self.spared.iter().any(|group| group.iter().all(|part| failed.contains(part)))
    }

    pub fn may_fail(&self, part: P) -> bool {
        self.allow(&[part])
    }
}

#[cfg(test)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Toy {
    Link(u8),
    Device(u8),
}

#[cfg(test)]
impl Part for Toy {
    fn is_device(self) -> bool {
        matches!(self, Toy::Device(_))
    }
}
