//! What some work looks at in a scenario, and so what a further failure could change about it.

use std::cell::RefCell;

use crate::ids::{InterfaceId, NodeId, PrefixId};

/// A question that a topology has answered with yes. No failure turns a no into a yes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Asked {
    Up(InterfaceId),
    /// It is up, and on one segment with some other.
    Joined(InterfaceId),
}

/// The lists have repeats.
#[derive(Default)]
pub(crate) struct Observed {
    pub asked: Vec<Asked>,
    /// The tables that were looked into, each for one node's route.
    pub routes: Vec<(NodeId, PrefixId)>,
    /// The EIGRP and RIP links that could bring a best route, as positions in their graph.
    pub contenders: Vec<usize>,
    /// An OSPF external route depends on more than the way to the router that advertises it.
    pub has_indirect_exits: bool,
}

thread_local! {
    static OBSERVED: RefCell<Option<Observed>> = const { RefCell::new(None) };
}

/// Ends an observation, even one that is cancelled.
struct Restore(Option<Observed>);

impl Drop for Restore {
    fn drop(&mut self) {
        OBSERVED.set(self.0.take());
    }
}

/// `work` must stay on this thread.
pub(crate) fn observe<T>(work: impl FnOnce() -> T) -> (T, Observed) {
    let _outer = Restore(OBSERVED.replace(Some(Observed::default())));
    let result = work();
    (result, OBSERVED.take().unwrap_or_default())
}

pub(crate) fn is_observed() -> bool {
    OBSERVED.with_borrow(Option::is_some)
}

pub(crate) fn note(add: impl FnOnce(&mut Observed)) {
    OBSERVED.with_borrow_mut(|observed| observed.as_mut().map(add));
}
