//! One speaker's choice, among kinds of route. It allows all that `routing::bgp::speaker` may do.

use super::{Facts, Held, State, Tracker};
use crate::ids::NodeId;
use crate::verify::modular::histories::EXTERNAL;
use crate::verify::modular::kind::{Bounds, Kind, Sketch, Way};
use crate::verify::modular::origins::Own;
use crate::verify::modular::sessions::{Channel, Manner, Marks};
use crate::verify::modular::terms::Effect;

/// With more kinds than this at one speaker, some are merged.
const MOST_KINDS: usize = 12;
const MOST_NEXT_HOPS: usize = 8;

/// The steps of the decision process that need no router id. The least wins.
type Rank = [u32; 7];
const LENGTH: usize = 3;

/// A path that may arrive.
struct Candidate<'c> {
    sketch: Sketch,
    channel: &'c Channel,
    /// What it is made of: as the sender has it, or with no effect as it arrives.
    held: &'c Held,
    effect: Option<Effect>,
    /// The positions of its bundle, and of `held` among the sender's.
    place: (usize, usize),
}

/// The best rank that such a route may have, or the worst that it may have as a rival.
fn rank(manner: &Manner, kind: &Kind, length: Bounds, is_worst: bool) -> Rank {
    let least = |own: Bounds| if is_worst { own.high } else { own.low };
    let most = |own: Bounds| u32::MAX - if is_worst { own.low } else { own.high };
    let lacks_med =
        if is_worst { kind.has_metric != Some(true) } else { kind.has_metric == Some(false) };
    let med = if lacks_med && manner.missing_med_is_worst { u32::MAX } else { least(kind.metric) };
    // An eBGP path rules out an iBGP path only if no MED has ruled it out first.
    let survives = manner.compares_meds || !manner.has_odd_meds && kind.metric.high == 0;
    let is_internal = match is_worst {
        true => kind.gates() & manner.internal_gates != 0 || !survives,
        false => kind.gates() & !manner.internal_gates == 0,
    };
    [
        if manner.has_table { 0 } else { least(kind.distance) },
        most(kind.weight),
        most(kind.local_preference),
        if manner.ignores_length { 0 } else { least(length) },
        least(kind.origin),
        if manner.compares_meds { med } else { 0 },
        is_internal.into(),
    ]
}

impl<'t> Tracker<'t> {
    /// The state of `node` at a step, from its neighbours' at the step before. With no time, it is all that
    /// it may ever have, given what they may.
    pub(super) fn choose(&mut self, facts: &Facts, node: NodeId, time: Option<u32>) -> State {
        let (destination, old) = (self.destination, facts.last(node));
        let speaker = &destination.sessions.speakers[node];
        let (foreign, unknown) = (self.foreign.clone(), self.unknown.clone());
        let (mut candidates, mut floor) = (Vec::new(), None::<Rank>);
        let mut bundles = std::mem::take(&mut self.bundles);
        bundles.sort(self, node, |from| (facts.last(from), facts.last(from).sort));
        for (bundle, &id) in bundles.firsts.iter().enumerate() {
            let channel = &destination.sessions.channels[id];
            let first = candidates.len();
            let mut is_sure = channel.is_up && time.is_some();
            let made_up = destination.origins.made_up.get(&id).map(|own| own.arrived.as_ref());
            let (all, may_be_silent) = match channel.from {
                _ if made_up.is_some() => (std::slice::from_ref(&*unknown), false),
                None => (std::slice::from_ref(&*foreign), true),
                Some(_) if channel.is_loose => (std::slice::from_ref(&*unknown), true),
                Some((_, from)) => (&facts.last(from).held[..], facts.last(from).may_be_silent),
            };
            is_sure &= !may_be_silent;
            for (at, held) in all.iter().enumerate() {
                let place = (bundle, at);
                if let Some(arrived) = made_up.or_else(|| self.first_hand(id, held)) {
                    is_sure &=
                        arrived.is_some_and(|own| self.reaches(channel, own.next_hops.as_deref()));
                    candidates.extend(arrived.map(|held| Candidate {
                        sketch: held.sketch,
                        channel,
                        held,
                        effect: None,
                        place,
                    }));
                } else {
                    let fate = self.fate(channel, held);
                    is_sure &= fate.is_sure();
                    let candidate = |(sketch, effect)| Candidate {
                        sketch,
                        channel,
                        held,
                        effect: Some(effect),
                        place,
                    };
                    candidates.extend(fate.arrival.map(candidate));
                }
            }
            if is_sure {
                let worst = |own: &Candidate| {
                    rank(&speaker.manner, &self.kinds[own.sketch.kind], own.sketch.length, true)
                };
                floor = floor.into_iter().chain(candidates[first..].iter().map(worst).max()).min();
            }
        }

        let is_learned = |held: &&Held| {
            held.may_be_active || matches!(self.kinds[held.sketch.kind].way, Way::Gates(_))
        };
        let mut learned: Vec<Held> =
            old.held.iter().filter(|_| time.is_none()).filter(is_learned).cloned().collect();
        let (through, mut next) = (destination.through(node), Held::new(unknown.sketch));
        for candidate @ Candidate { sketch, .. } in &candidates {
            next.sketch = Sketch { past: sketch.past.with(through), ..*sketch };
            if let Some(floor) = floor {
                let best = rank(&speaker.manner, &self.kinds[sketch.kind], sketch.length, false);
                if best > floor {
                    continue;
                } else if best[..LENGTH] == floor[..LENGTH] && !speaker.manner.ignores_length {
                    next.sketch.length.high = sketch.length.high.min(floor[LENGTH]);
                }
            }
            if time.is_none() {
                next.sketch.length.high = u32::MAX;
                if self.kinds[sketch.kind].path.is_some() {
                    next.sketch.kind =
                        self.kinds.put(Kind { path: None, ..self.kinds[sketch.kind].clone() });
                }
            }
            self.trace(candidate, time.is_some(), speaker.keeps_next_hops, &mut next);
            for (_, lane) in
                bundles.others.iter().filter(|own| time.is_some() && own.0 == candidate.place.0)
            {
                lane.step
                    .gather(&facts.last(lane.from).held[candidate.place.1].marks, &mut next.marks);
            }
            self.absorb(&mut learned, &next);
        }
        // A route that goes round a cycle of speakers that are sure of nothing grows longer for ever.
        for (new, old) in learned.iter_mut().zip(&old.held) {
            if new.sketch.length.high == u32::MAX && new.sketch.kind == old.sketch.kind {
                new.sketch.length.low = new.sketch.length.low.min(old.sketch.length.low);
            }
        }
        self.bundles = bundles;
        let state = self.weigh_own(node, time.unwrap_or(0), learned, floor.is_some());
        State {
            sort: (!destination.origins.spells.contains_key(&node)).then(|| self.sort_of(&state)),
            ..state
        }
    }

    /// Gives `next` the marks and the next hops of `candidate`.
    fn trace(&self, candidate: &Candidate, is_timed: bool, keeps_next_hops: bool, next: &mut Held) {
        let &Candidate { channel, held, effect, .. } = candidate;
        if self.is_thorough || is_timed {
            next.marks.possible.clone_from(&held.marks.possible);
            next.marks.sure.clear();
            next.marks.sure.extend(held.marks.sure.iter().filter(|_| self.is_thorough));
            if self.is_thorough && effect.is_some() {
                next.marks.sure.resize(self.destination.sessions.marking.words, 0);
            }
            if effect.is_some() {
                let is_reflected = self.kinds[held.sketch.kind].gates() & channel.reflects != 0;
                channel.passage.cross(
                    &self.destination.sessions.marking,
                    &mut next.marks,
                    is_reflected,
                );
            }
        }
        next.next_hops = match effect {
            _ if !keeps_next_hops => None,
            None => held.next_hops.clone(),
            Some(effect) if effect.sets_next_hop => None,
            Some(effect) => {
                let kept =
                    if effect.keeps_next_hop { held.next_hops.clone() } else { Some(Vec::new()) };
                let own = channel
                    .bystanders
                    .iter()
                    .chain([&channel.next_hop])
                    .filter(|_| effect.names_sender);
                kept.and_then(|kept| joined(kept, own))
            }
        };
    }

    fn absorb(&mut self, all: &mut Vec<Held>, new: &Held) {
        let Sketch { kind, length, past } = new.sketch;
        let like = all.iter().position(|own| own.sketch.kind == kind && own.sketch.past == past);
        let at = match like {
            Some(at) => at,
            None if all.len() < MOST_KINDS => return all.push(new.clone()),
            None => {
                let is_akin =
                    |own: &Held| own.sketch.past.possible & EXTERNAL == past.possible & EXTERNAL;
                let at = all.iter().rposition(is_akin).unwrap_or(all.len() - 1);
                all[at].sketch.kind =
                    self.kinds.put(self.kinds[all[at].sketch.kind].widened(&self.kinds[kind]));
                at
            }
        };
        let own = &mut all[at];
        (own.sketch.length, own.sketch.past) =
            (own.sketch.length.or(length), own.sketch.past.or(past));
        own.marks.add(&new.marks);
        own.next_hops = own
            .next_hops
            .take()
            .zip(new.next_hops.as_ref())
            .and_then(|(own, more)| joined(own, more));
    }

    /// Sets the neighbours' best paths against the node's own routes. With `is_sure`, there is one.
    fn weigh_own(&self, node: NodeId, time: u32, mut learned: Vec<Held>, is_sure: bool) -> State {
        let destination = self.destination;
        let (manner, mut state) = (&destination.sessions.speakers[node].manner, State::default());
        learned
            .iter_mut()
            .for_each(|held| (held.may_be_active, held.may_be_hidden) = (false, false));
        for spell in destination.origins.of(node).iter().filter(|spell| !spell.is_over_by(time)) {
            let Own { table, offer, is_aggregate, may_refuse } = spell.own;
            let is_sure = is_sure && !may_refuse;
            let [table, path] = [table, offer].map(|own| own.map(|own| &self.kinds[own.kind]));
            // A path in BGP's own table may beat the one that would have displaced its route.
            let mut is_displaced = is_sure && !(manner.has_table && path.is_some());
            for held in &mut learned {
                let kind = &self.kinds[held.sketch.kind];
                let may_be_unusable = manner
                    .unusable_distance
                    .is_some_and(|own| kind.distance.range().contains(&own));
                let may_outrank = table.is_none_or(|own| {
                    kind.distance.low < own.distance.high || own.protocol.is_none()
                });
                let outranks = !may_be_unusable
                    && table.is_none_or(|own| kind.distance.high < own.distance.low);
                let may_beat = path.is_none_or(|own| {
                    (kind.weight.high, kind.local_preference.high)
                        > (own.weight.low, own.local_preference.low)
                });
                held.may_be_active |= if is_aggregate { may_beat } else { may_outrank };
                held.may_be_hidden |= manner.has_table && !outranks && may_beat;
                is_displaced &= outranks;
            }
            if !is_displaced {
                state.may_keep_own = true;
                let is_bare = offer.is_none() && (!is_sure || !manner.has_table);
                let may_withhold =
                    manner.may_withhold && learned.iter().any(|held| held.may_be_hidden);
                state.may_be_silent |= is_bare || may_withhold;
                let marks = spell
                    .path
                    .as_ref()
                    .map_or_else(Marks::default, |path| destination.sessions.marking.of(path));
                state.held.extend(offer.map(|own| Held {
                    marks,
                    may_be_hidden: true,
                    ..Held::new(own)
                }));
            }
        }
        learned.retain(|held| held.may_be_active || held.may_be_hidden);
        learned.append(&mut state.held);
        State { held: learned, ..state }
    }
}

fn joined<'m>(
    mut all: Vec<std::net::IpAddr>,
    more: impl IntoIterator<Item = &'m std::net::IpAddr>,
) -> Option<Vec<std::net::IpAddr>> {
    all.extend(more);
    all.sort_unstable();
    all.dedup();
    (all.len() <= MOST_NEXT_HOPS).then_some(all)
}
