//! The initial and inductive conditions (Timepiece, section 3), for each router of one destination.

use cfglint_parser::model::PrefixPattern;
use index_vec::IndexVec;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::destination::{Destination, Promises};
use super::digest::{Digest, Id, Sample, Shelf};
use super::facts::{Bundles, Facts, State, Tracker};
use super::kind::{Kind, Way};
use super::question::{Glimpse, Hazards, Heard, Question, Sender, Stance, Subject, Term, View};
use super::sessions::{Channel, ChannelId, Writer};
use super::setting::Obstacle;
use crate::ids::NodeId;
use crate::symbolic::Stopped;
use crate::verify::routes::Claim;

/// The time of a stable state.
pub(super) const LAST: u32 = u32::MAX;

/// A line that does not follow on a node, at the first such time.
#[derive(Clone, Copy)]
pub(super) struct Failure {
    pub node: NodeId,
    pub line: usize,
    pub time: u32,
}

/// The checks of one destination.
pub(super) struct Trial<'t> {
    pub destination: &'t Destination<'t>,
    pub tracker: Tracker<'t>,
    pub facts: Facts,
    pub stances: Shelf<Stance>,
    pub claims: Vec<(Option<PrefixPattern>, Claim)>,
    /// By line, by whether that has turned, and by distance.
    terms: FxHashMap<(usize, bool, u32), Term>,
}

/// What the routers are taken to promise, and their stances so far.
pub(super) struct Round<'r> {
    pub promises: &'r Promises,
    pub view: View,
    /// From these times on, their routes are taken to get past BGP's own rules. That proves nothing.
    trusted: FxHashMap<NodeId, u32>,
    /// The same for nodes that are alike in all of their stances but the facts.
    ranks: IndexVec<NodeId, u32>,
    /// By rank, time and sort of state, with the last that was asked for.
    sorts: FxHashMap<[u32; 3], u32>,
    last_sort: Option<([u32; 3], u32)>,
    stances: FxHashMap<Result<u32, (NodeId, u32)>, Id<Stance>>,
    bundles: Bundles,
}

impl<'r> Round<'r> {
    fn trusts(&self, node: NodeId, time: u32) -> bool {
        self.trusted.get(&node).is_some_and(|&since| since <= time)
    }

    pub fn new(destination: &Destination, promises: &'r Promises, view: View) -> Self {
        let mut known = FxHashMap::default();
        let ranks = promises.iter_enumerated().map(|(node, lines)| {
            let (has_inlets, next) =
                (!destination.sessions.speakers[node].inlets.is_empty(), known.len() as u32);
            *known
                .entry((
                    &lines[..],
                    destination.distance(node),
                    destination.through(node),
                    has_inlets,
                ))
                .or_insert(next)
        });
        let (trusted, sorts, last_sort, stances, bundles) = Default::default();
        Round {
            promises,
            view,
            trusted,
            ranks: ranks.collect(),
            sorts,
            last_sort,
            stances,
            bundles,
        }
    }
}

impl<'t> Trial<'t> {
    pub fn new(
        destination: &'t Destination<'t>,
        kinds: Shelf<Kind>,
        is_thorough: bool,
    ) -> Result<Self, Obstacle> {
        let mut tracker = Tracker::new(destination, kinds, is_thorough);
        let facts = Facts::new(&mut tracker)?;
        let (stances, claims, terms) = Default::default();
        Ok(Trial { destination, tracker, facts, stances, claims, terms })
    }

    pub fn term(&mut self, range: Option<PrefixPattern>, claim: Claim) -> Term {
        let (destination, mut writer) = (self.destination, Writer::default());
        writer.claim(&claim, &|history| destination.histories.position(history));
        let digest = Digest::of((&range, writer.finish().taken(destination.target.prefix())));
        self.claims.push((range, claim));
        Term { digest, position: Sample(self.claims.len() - 1) }
    }

    /// What a line says of `node` at `time`, if anything.
    pub fn promised(&mut self, line: usize, node: NodeId, time: u32) -> Option<Term> {
        let distance = self.destination.distance(node);
        let (pledge, has_turned) = self.destination.lines[line].1.pledge(time, distance)?;
        let key = (line, has_turned, if pledge.needs_distance() { distance } else { 0 });
        self.terms.get(&key).copied().or_else(|| {
            let term = self.term(self.destination.range_of(line), pledge.at(distance));
            Some(*self.terms.entry(key).or_insert(term))
        })
    }

    /// A number that is the same for two nodes only if their stances at `time` are.
    fn sort(&self, round: &mut Round, node: NodeId, time: u32, state: &State) -> Option<u32> {
        let (rank, next) = (round.ranks[node], round.sorts.len() as u32);
        match round.last_sort {
            Some((key, sort)) if key == [rank, time, state.sort?] => Some(sort),
            _ => {
                let key = [rank, time, state.sort?];
                let sort = *round.sorts.entry(key).or_insert(next);
                round.last_sort = Some((key, sort));
                Some(sort)
            }
        }
    }

    pub fn stance(&mut self, round: &mut Round, node: NodeId, time: u32) -> Id<Stance> {
        let is_trusted = round.trusts(node, time);
        let sort = self.sort(round, node, time, self.facts.at(node, time));
        let key = sort.filter(|_| !is_trusted).ok_or((node, time));

        if let Some(&known) = round.stances.get(&key) {
            return known;
        }
        let (destination, lines) = (self.destination, &round.promises[node]);
        let has_terms = !lines.is_empty() && round.view != View::Known;
        let terms = has_terms
            .then(|| lines.iter().filter_map(|&line| self.promised(line, node, time)).collect());
        let state = self.facts.at(node, time);
        let mut held = state.glimpses();
        for Glimpse { sketch, .. } in held.iter_mut().filter(|_| is_trusted) {
            sketch.kind = self.tracker.kinds.put(self.tracker.kinds[sketch.kind].tamed());
        }
        let id = self.stances.put(Stance {
            node: Sample(node),
            terms,
            owns: destination.origins.at(node, time),
            held,
            may_be_silent: state.may_be_silent,
            may_keep_own: state.may_keep_own,
            has_inlets: !destination.sessions.speakers[node].inlets.is_empty(),
            through: destination.through(node),
        });
        *round.stances.entry(key).or_insert(id)
    }

    /// What the receiver of a channel may hear from it after `time`, unless that is nothing. With
    /// `is_export`, it is about what is on the wire.
    pub fn heard(
        &mut self,
        round: &mut Round,
        (id, channel): (ChannelId, &Channel),
        time: u32,
        is_export: bool,
    ) -> Option<Heard> {
        let origins = &self.destination.origins;
        let followed =
            |tracker: &mut Tracker, delivery: &super::origins::Delivery| match &delivery.arrived {
                _ if is_export => Some((delivery.sent, true)),
                arrived => arrived
                    .as_ref()
                    .map(|own| (own.sketch, tracker.reaches(channel, own.next_hops.as_deref()))),
            };
        let sender =
            match (origins.made_up.get(&id), channel.from) {
                (Some(delivery), _) => Sender::MadeUp(followed(&mut self.tracker, delivery)?),
                (None, None) => Sender::Outside,
                (None, Some(_)) if channel.is_loose => Sender::Loose,
                (None, Some((_, node))) => {
                    let (mut hazards, mut first_hand) = (Hazards::default(), Vec::new());
                    let all = &self.facts.at(node, time).held;
                    let mut is_barred = !all.is_empty();
                    for (at, held) in all.iter().enumerate() {
                        if let Way::Own(position) = self.tracker.kinds[held.sketch.kind].way {
                            let delivery = origins.first_hand.get(&(id, position));
                            first_hand.extend(delivery.and_then(|own| {
                                Some((position, followed(&mut self.tracker, own)?))
                            }));
                            is_barred = false;
                        } else if is_export {
                            let gates = self.tracker.kinds[held.sketch.kind].gates();
                            is_barred &= gates != u32::MAX && gates & channel.passes == 0;
                        } else {
                            let fate = self.tracker.fate(channel, held);
                            is_barred &= fate.is_barred;
                            hazards.loops |= u32::from(fate.may_loop) << at;
                            hazards.bars |= u32::from(fate.is_barred) << at;
                            hazards.stalls |= u32::from(fate.may_stall || fate.is_barred) << at;
                        }
                    }
                    if round.trusts(node, time) {
                        hazards = Hazards::default();
                    } else if is_barred {
                        return None;
                    }
                    Sender::Inside { stance: self.stance(round, node, time), hazards, first_hand }
                }
            };
        let class = self.destination.classes[channel.class as usize].1;
        Some(Heard { class, sender, is_up: channel.is_up, channel: Sample(id) })
    }

    /// Whether `node` keeps these goals at `time`, given what its neighbours had a step earlier.
    pub fn step(
        &mut self,
        round: &mut Round,
        node: NodeId,
        time: u32,
        goals: Vec<Term>,
    ) -> Question {
        let (destination, mut heard) = (self.destination, Vec::new());
        let before = if time == LAST { LAST } else { time.saturating_sub(1) };
        let mut bundles = std::mem::take(&mut round.bundles);
        let is_trusting = !round.trusted.is_empty();
        if time > 0 {
            bundles.sort(&self.tracker, node, |from| {
                let state = self.facts.at(from, before);
                (state, self.sort(round, from, before, state).filter(|_| !is_trusting))
            });
        }
        for &id in bundles.firsts.iter().filter(|_| time > 0) {
            let inlet = (id, &destination.sessions.channels[id]);
            if let Some(own) =
                self.heard(round, inlet, before, false).filter(|own| !heard.contains(own))
            {
                heard.push(own);
            }
        }
        round.bundles = bundles;
        heard.sort_by_key(|own| match own.sender {
            Sender::Inside { stance, hazards, .. } => (own.class, stance.digest, hazards),
            _ => (own.class, Digest::default(), Hazards::default()),
        });
        let (manner, through) =
            (destination.sessions.speakers[node].manner, destination.through(node));
        let subject =
            Subject::Choice { manner, through, owns: destination.origins.at(node, time), heard };
        Question { node: Sample(node), subject, goals, view: round.view }
    }

    /// The times at which a check of `node` may say more than the one before: at the others, it promises
    /// the same, and its neighbours no less.
    fn times(&self, promises: &Promises, node: NodeId, has_lapses: bool) -> Vec<u32> {
        let Destination { lines, origins, sessions, .. } = self.destination;
        let turning = |line: usize, node| lines[line].1.turning(self.destination.distance(node));
        let mut times = vec![0, 1];
        times.extend(
            promises[node].iter().map(|&line| turning(line, node)).chain(origins.turns(node)),
        );
        let inlets = has_lapses.then(|| sessions.inlets(node)).into_iter().flatten();
        for (_, from) in inlets.filter_map(|(_, own)| own.from) {
            let lapsing = promises[from].iter().filter(|&&line| lines[line].1.before.is_some());
            let turns = lapsing.map(|&line| turning(line, from)).chain(origins.turns(from));
            times.extend(turns.map(|time| time.saturating_add(1)));
        }
        times.sort_unstable();
        times.dedup();
        times
    }

    /// The lines that do not follow if all routers promise this much.
    pub fn failures(&mut self, promises: &Promises, view: View) -> Result<Vec<Failure>, Stopped> {
        self.failures_in(Round::new(self.destination, promises, view))
    }

    /// Those of `failures` that do not only follow from the others. The facts tell of the routes that a faulty
    /// router really has, which may come by way of the neighbours that count on it.
    pub fn causes(
        &mut self,
        promises: &Promises,
        failures: &[Failure],
    ) -> Result<Vec<Failure>, Stopped> {
        let Some(first) = failures.iter().map(|own| own.time).min() else { return Ok(Vec::new()) };
        let trusted = failures.iter().map(|own| (own.node, own.time)).into_grouping_map().min();
        let left = self.failures_in(Round {
            trusted: trusted.into_iter().collect(),
            ..Round::new(self.destination, promises, View::Promised)
        })?;
        let left: FxHashSet<_> = left.iter().map(|own| (own.node, own.line)).collect();
        Ok(failures
            .iter()
            .copied()
            .filter(|own| own.time == first || left.contains(&(own.node, own.line)))
            .collect())
    }

    fn failures_in(&mut self, mut round: Round) -> Result<Vec<Failure>, Stopped> {
        let (destination, Round { promises, view, .. }) = (self.destination, &round);
        let (promises, view) = (*promises, *view);
        let has_lapses = destination.setting.has_interior
            || destination.lines.iter().any(|(_, own)| own.before.is_some());
        let (mut questions, mut asked) = (Shelf::default(), Vec::new());
        for (node, lines) in promises.iter_enumerated().filter(|(_, lines)| !lines.is_empty()) {
            let times = if view == View::Promised {
                self.times(promises, node, has_lapses)
            } else {
                vec![LAST]
            };
            for time in times {
                let goals =
                    lines.iter().filter_map(|&line| self.promised(line, node, time)).collect_vec();
                if !goals.is_empty() {
                    asked.push((
                        node,
                        time,
                        questions.put(self.step(&mut round, node, time, goals)),
                    ));
                }
            }
        }
        let (answers, mut failures) = (self.answers(&questions)?, Vec::new());
        for (node, time, id) in asked {
            for &goal in answers[id.position as usize].iter() {
                let lines = promises[node].iter().copied();
                let mut lines = lines.filter(|&line| {
                    destination.lines[line].1.pledge(time, destination.distance(node)).is_some()
                });
                failures.extend(lines.nth(goal).map(|line| Failure { node, line, time }));
            }
        }
        Ok(failures.into_iter().unique_by(|own| (own.node, own.line)).collect())
    }

    /// Takes the `failures` out of `promises`, and then whatever fails without them, until the rest holds.
    pub fn sift(
        &mut self,
        promises: &mut Promises,
        view: View,
        mut failures: Vec<Failure>,
    ) -> Result<(), Stopped> {
        while !failures.is_empty() {
            failures.iter().for_each(|own| promises[own.node].retain(|&line| line != own.line));
            failures = self.failures(promises, view)?;
        }
        Ok(())
    }
}
