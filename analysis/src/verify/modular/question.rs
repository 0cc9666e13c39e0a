//! What is put to the solver about one router. It names no router, session or line but as a
//! [`Sample`], so it is equal for all routers that are alike up to renaming.

use super::digest::{Digest, Id, Sample};
use super::kind::Sketch;
use super::origins::Own;
use super::sessions::{ChannelId, Manner};
use crate::ids::NodeId;

/// What is taken to be known of a router's route.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum View {
    /// Its promises. The facts say only which communities it can have, and what BGP's own rules may do to it.
    Promised,
    /// All the facts, and no promise.
    Known,
    /// All the facts, and the promises of the one neighbour whose route is chosen. In a stable state that
    /// route has come a shorter way, so this is an induction over the ways.
    Settled,
}

/// A claim, by its position among those of the trial.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Term {
    pub digest: Digest,
    pub position: Sample<usize>,
}

/// As [`Held`](super::facts::Held).
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Glimpse {
    pub sketch: Sketch,
    pub may_be_active: bool,
    pub may_be_hidden: bool,
}

/// A router at one time.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Stance {
    pub node: Sample<NodeId>,
    /// What it promises of that time, or `None` if it has no interface.
    pub terms: Option<Vec<Term>>,
    pub owns: Vec<(usize, Own)>,
    pub held: Vec<Glimpse>,
    pub may_be_silent: bool,
    pub may_keep_own: bool,
    pub has_inlets: bool,
    /// The histories that are true of any route that it has.
    pub through: u64,
}

/// What BGP's own rules do to a sender's routes on one channel: a bit for each route.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Hazards {
    /// It may be dropped for holding one of the receiver's ASes, or for another reason.
    pub loops: u32,
    pub stalls: u32,
    /// It surely is.
    pub bars: u32,
}

/// A route that the simulator has followed across, and whether it surely counts there.
pub(super) type Followed = (Sketch, bool);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Sender {
    Outside,
    /// A neighbour that may put any route to its export policy.
    Loose,
    MadeUp(Followed),
    Inside {
        stance: Id<Stance>,
        hazards: Hazards,
        /// What becomes of its own paths, by the position of their spells.
        first_hand: Vec<(usize, Followed)>,
    },
}

/// All the channels of one class from like senders. What each brings, any other could, so one stands for all.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Heard {
    pub class: Digest,
    pub sender: Sender,
    pub is_up: bool,
    pub channel: Sample<ChannelId>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Subject {
    /// The route that a router chooses.
    Choice { manner: Manner, through: u64, owns: Vec<(usize, Own)>, heard: Vec<Heard> },
    /// The route that it has.
    Table(Id<Stance>),
    /// Each route that it sends.
    Export(Heard),
}

/// Which of the `goals` may be false of the `subject`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Question {
    pub node: Sample<NodeId>,
    pub subject: Subject,
    pub goals: Vec<Term>,
    pub view: View,
}
