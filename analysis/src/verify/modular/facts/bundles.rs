//! A router's inlets, with those that bring the same taken together. In a fabric nearly all do, so this is
//! the only work that is done for each session and destination.

use super::{State, Tracker};
use crate::ids::NodeId;
use crate::verify::modular::sessions::{ChannelId, Lane};

/// Past so many, the rest each stand alone.
const MOST_SHARED: usize = 16;

#[derive(Default)]
pub(in crate::verify::modular) struct Bundles {
    /// The first channel of each.
    pub firsts: Vec<ChannelId>,
    /// The others, each with the position of its bundle.
    pub others: Vec<(usize, Lane)>,
    /// For those that others may join: the class, the sender's sort, and its routes that may loop.
    keys: Vec<([u32; 3], usize)>,
}

impl Bundles {
    /// `sender` gives a neighbour's state, and a number that is the same for those that count as alike.
    pub fn sort<'s>(
        &mut self,
        tracker: &Tracker,
        node: NodeId,
        mut sender: impl FnMut(NodeId) -> (&'s State, Option<u32>),
    ) {
        let (destination, Bundles { firsts, others, keys }) = (tracker.destination, self);
        let is_allowed = !tracker.is_thorough && destination.origins.made_up.is_empty();
        firsts.clear();
        others.clear();
        keys.clear();
        for id in destination.sessions.speakers[node].inlets.clone() {
            let keyed = destination.sessions.lanes[id].filter(|_| is_allowed).and_then(|lane| {
                let (state, sort) = sender(lane.from);
                let loops =
                    state.held.iter().fold(0, |all, held| all << 2 | lane.step.risk(&held.marks));
                Some(([destination.classes[lane.class as usize].0, sort?, loops], lane))
            });
            if let Some((key, lane)) = keyed {
                if let Some(&(_, at)) = keys.iter().find(|(own, _)| *own == key) {
                    others.push((at, lane));
                    continue;
                }
                keys.extend((keys.len() < MOST_SHARED).then_some((key, firsts.len())));
            }
            firsts.push(id);
        }
    }
}
