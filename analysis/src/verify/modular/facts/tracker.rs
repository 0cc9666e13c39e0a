//! What becomes of a kind of route on one channel.

use std::net::IpAddr;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Bundles, Held, State};
use crate::ids::PeerId;
use crate::verify::modular::destination::Destination;
use crate::verify::modular::digest::{Digest, Id, Shelf};
use crate::verify::modular::histories::{EXTERNAL, Past};
use crate::verify::modular::kind::{Bounds, Kind, Sketch, Way};
use crate::verify::modular::question::Glimpse;
use crate::verify::modular::sessions::{Channel, ChannelId};
use crate::verify::modular::terms::{Effect, with_terms};

type Crossed = (Id<Kind>, Effect);

pub(in crate::verify::modular) struct Tracker<'t> {
    pub destination: &'t Destination<'t>,
    pub kinds: Shelf<Kind>,
    /// It follows the marks at step 0 too, and which are sure to be there. That costs several times as much.
    pub(super) is_thorough: bool,
    /// What an external neighbour sends, and a neighbour of which nothing is known.
    pub(super) foreign: Arc<Held>,
    pub(super) unknown: Arc<Held>,
    pub(super) bundles: Bundles,
    sorts: FxHashMap<(Vec<Glimpse>, [bool; 2]), u32>,
    /// By class and by kind.
    crossings: FxHashMap<(u32, u32), Option<Crossed>>,
    /// `None` for those that have yet to be asked about, which count as in doubt.
    reaches: FxHashMap<(PeerId, IpAddr), Option<bool>>,
}

#[derive(Clone, Copy, Default)]
pub(in crate::verify::modular) struct Fate {
    /// `None` if it never arrives.
    pub arrival: Option<(Sketch, Effect)>,
    /// BGP's own rules drop it, whatever the policies are.
    pub is_barred: bool,
    /// They may, for holding one of the receiver's ASes, or for another reason.
    pub may_loop: bool,
    pub may_stall: bool,
}

impl Fate {
    pub fn is_sure(&self) -> bool {
        self.arrival.is_some_and(|(_, effect)| effect.is_sure) && !self.may_loop && !self.may_stall
    }
}

impl<'t> Tracker<'t> {
    pub fn new(
        destination: &'t Destination<'t>,
        mut kinds: Shelf<Kind>,
        is_thorough: bool,
    ) -> Self {
        let any = Sketch { kind: kinds.put(Kind::ANY), length: Bounds::ANY, past: Past::ANY };
        let marks = destination.sessions.marking.foreign();
        let foreign = Held { marks, ..Held::new(Sketch { past: Past::exactly(EXTERNAL), ..any }) };
        let (foreign, unknown) = (Arc::new(foreign), Arc::new(Held::new(any)));
        let (bundles, sorts, crossings, reaches) = Default::default();
        Tracker {
            destination,
            kinds,
            is_thorough,
            foreign,
            unknown,
            bundles,
            sorts,
            crossings,
            reaches,
        }
    }

    pub(super) fn sort_of(&mut self, state: &State) -> u32 {
        let next = self.sorts.len() as u32;
        *self
            .sorts
            .entry((state.glimpses(), [state.may_be_silent, state.may_keep_own]))
            .or_insert(next)
    }

    /// Finds out about the next hops that were taken to be in doubt, and tells whether any is not.
    pub(super) fn ask_about_next_hops(&mut self) -> bool {
        let asked: Vec<_> =
            self.reaches.iter().filter(|(_, own)| own.is_none()).map(|(own, _)| *own).collect();
        let answers = self.destination.setting.reaches(&asked);
        self.reaches.extend(asked.into_iter().zip(answers.iter().copied().map(Some)));
        answers.contains(&true)
    }

    /// The receiver surely has a way to each of these. A route does not resolve through itself.
    pub fn reaches(&mut self, channel: &Channel, next_hops: Option<&[IpAddr]>) -> bool {
        let (Some(to), Some(next_hops)) = (channel.to, next_hops) else { return false };
        let block = self.destination.target.block();
        let each = next_hops.iter().map(|&address| {
            let is_own = address == channel.next_hop && channel.is_reached;
            is_own && channel.is_direct
                || !block.contains(&address)
                    && (is_own || *self.reaches.entry((to, address)).or_default() == Some(true))
        });
        each.filter(|&is_reached| !is_reached).count() == 0
    }

    fn crossing(&mut self, channel: &Channel, kind: Id<Kind>) -> Option<Crossed> {
        let Tracker { destination, kinds, crossings, .. } = self;
        let (number, class) = destination.classes[channel.class as usize];
        *crossings.entry((number, kind.position)).or_insert_with(|| {
            let (key, cache) = (
                Digest::of((destination.context(), class, kind)),
                &destination.setting.cache.crossings,
            );
            let crossing = cache.get(&key).unwrap_or_else(|| {
                let found =
                    with_terms(destination, kinds, |terms| terms.crossing(channel, &kinds[kind]));
                let found = found.map(Arc::new);
                cache.keep(key, found.clone());
                found
            })?;
            Some((kinds.put(crossing.kind.clone()), crossing.effect))
        })
    }

    /// The path that `held` becomes on this channel, if it is one that the simulator has followed.
    pub fn first_hand(&self, id: ChannelId, held: &Held) -> Option<Option<&'t Held>> {
        let Way::Own(position) = self.kinds[held.sketch.kind].way else { return None };
        let delivery = self.destination.origins.first_hand.get(&(id, position));
        Some(delivery.and_then(|own| own.arrived.as_ref()))
    }

    /// For any other. The past that it arrives with leaves out the receiver.
    pub fn fate(&mut self, channel: &Channel, held: &Held) -> Fate {
        let gates = if channel.from.is_some() { self.kinds[held.sketch.kind].gates() } else { 0 };
        let is_learned = gates != u32::MAX && gates != 0;
        if is_learned && gates & channel.passes == 0 || channel.passage.surely_drops(&held.marks) {
            return Fate { is_barred: true, ..Fate::default() };
        }
        let Some((kind, effect)) = self.crossing(channel, held.sketch.kind) else {
            return Fate::default();
        };
        let (may_loop, is_marked) =
            channel.passage.may_drop(&held.marks, gates & channel.reflects != 0);
        let is_stranded = effect.sets_next_hop
            || effect.names_sender && !self.reaches(channel, Some(&[channel.next_hop]))
            || effect.names_sender && !self.reaches(channel, Some(&channel.bystanders))
            || effect.keeps_next_hop && !self.reaches(channel, held.next_hops.as_deref());
        let length =
            if effect.is_added { held.sketch.length.plus(effect.length) } else { effect.length };
        Fate {
            arrival: Some((Sketch { kind, length, past: held.sketch.past }, effect)),
            is_barred: false,
            may_loop,
            may_stall: is_marked || is_stranded || gates & !channel.passes != 0,
        }
    }
}
