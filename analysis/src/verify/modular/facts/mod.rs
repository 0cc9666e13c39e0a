//! The side facts: which kinds of route each speaker can have on offer, so many steps after any state that
//! the network can be in. They owe nothing to the promises.
//!
//! At step 0 a speaker may have whatever could get to it. From then on, a route that it is sure to be
//! sent rules out those that are worse. So the facts of a step hold at that time, at all later times,
//! and in every stable state.

mod bundles;
mod choice;
mod tracker;

use std::net::IpAddr;

use index_vec::IndexVec;
use itertools::Itertools;

pub(super) use self::bundles::Bundles;
pub(super) use self::tracker::Tracker;
use super::kind::Sketch;
use super::question::Glimpse;
use super::sessions::Marks;
use super::setting::Obstacle;
use crate::ids::NodeId;
use crate::symbolic::Stopped;
use crate::verify::smt::Slice;

/// Some of the paths that a speaker may have on offer.
#[derive(Clone, PartialEq)]
pub(super) struct Held {
    pub sketch: Sketch,
    pub marks: Marks,
    /// Sorted. `None` for any.
    pub next_hops: Option<Vec<IpAddr>>,
    /// It may be the route in the routing table, and it may be on offer though it is not.
    pub may_be_active: bool,
    pub may_be_hidden: bool,
}

impl Held {
    pub fn new(sketch: Sketch) -> Held {
        Held {
            sketch,
            marks: Marks::default(),
            next_hops: None,
            may_be_active: false,
            may_be_hidden: false,
        }
    }
}

#[derive(Clone, Default, PartialEq)]
pub(super) struct State {
    pub held: Vec<Held>,
    pub may_be_silent: bool,
    /// Its table may have what it has without its neighbours, which may be nothing.
    pub may_keep_own: bool,
    /// The same for states that differ only in marks and next hops. `None` on a node with routes of its own.
    pub sort: Option<u32>,
}

impl State {
    pub fn glimpses(&self) -> Vec<Glimpse> {
        let each =
            self.held.iter().map(|&Held { sketch, may_be_active, may_be_hidden, .. }| Glimpse {
                sketch,
                may_be_active,
                may_be_hidden,
            });
        each.collect()
    }
}

/// Each node's states, with the steps from which they hold.
pub(super) struct Facts(IndexVec<NodeId, Vec<(u32, State)>>);

impl Facts {
    pub fn new(tracker: &mut Tracker) -> Result<Facts, Obstacle> {
        loop {
            let mut facts = Facts(
                tracker.destination.network.nodes().map(|_| vec![(0, State::default())]).collect(),
            );
            facts.spread(tracker)?;
            facts.narrow(tracker)?;
            if !tracker.ask_about_next_hops() {
                let obstacle = facts.disturbance(tracker).or_else(|| facts.eclipse(tracker));
                return obstacle.map_or(Ok(facts), Err);
            }
        }
    }

    pub fn at(&self, node: NodeId, time: u32) -> &State {
        let all = &self.0[node];
        &all.iter().rfind(|(since, _)| *since <= time).unwrap_or(&all[0]).1
    }

    fn last(&self, node: NodeId) -> &State {
        self.at(node, u32::MAX)
    }

    /// Step 0. A node's first state has no route, so only those that have a source need a first turn.
    fn spread(&mut self, tracker: &mut Tracker) -> Result<(), Stopped> {
        let destination = tracker.destination;
        let (sessions, origins) = (destination.sessions, &destination.origins);
        let mut wave = Wave::new(self);
        let mut bare = State { may_be_silent: true, may_keep_own: true, ..State::default() };
        bare.sort = Some(tracker.sort_of(&bare));
        for node in destination.network.nodes() {
            self.0[node][0].1 = bare.clone();
            if sessions.speakers[node].has_other_sources || !origins.made_up.is_empty() {
                wave.wake(node);
            }
        }
        origins.spells.keys().for_each(|&node| wave.wake(node));
        while let Some(nodes) = wave.take() {
            destination.setting.check_time()?;
            for node in nodes {
                let state = tracker.choose(self, node, None);
                if state != *self.last(node) {
                    self.0[node][0].1 = state;
                    sessions.speakers[node].listeners.iter().for_each(|&own| wave.wake(own));
                }
            }
        }
        Ok(())
    }

    /// The later steps. It may stop at any, since the facts of one hold at the next too.
    fn narrow(&mut self, tracker: &mut Tracker) -> Result<(), Stopped> {
        let destination = tracker.destination;
        let (speakers, origins) = (&destination.sessions.speakers, &destination.origins);
        let turns = origins
            .spells
            .keys()
            .flat_map(|&node| origins.turns(node).map(move |time| (time, node)));
        let (turns, mut wave) = (turns.into_group_map(), Wave::new(self));
        let last_turn = turns.keys().copied().max().unwrap_or(0);
        for &node in origins.spells.keys() {
            speakers[node].listeners.iter().for_each(|&own| wave.wake(own));
        }
        origins.starts(destination.sessions).for_each(|(node, _)| wave.wake(node));
        for time in 1..last_turn + 2 * self.0.len() as u32 + 8 {
            destination.setting.check_time()?;
            turns.get(&time).into_iter().flatten().for_each(|&node| wave.wake(node));
            let nodes = match wave.take() {
                None if time > last_turn => break,
                nodes => nodes.unwrap_or_default(),
            };
            let each = nodes.into_iter().map(|node| (node, tracker.choose(self, node, Some(time))));
            for (node, state) in
                each.filter(|(node, state)| state != self.last(*node)).collect_vec()
            {
                self.0[node].push((time, state));
                speakers[node].listeners.iter().for_each(|&own| wave.wake(own));
            }
        }
        Ok(())
    }

    /// A path that beats an aggregate and is not installed leaves the table empty, which no state tells of.
    fn eclipse(&self, Tracker { destination, kinds, .. }: &Tracker) -> Option<Obstacle> {
        let each = destination.origins.spells.iter().filter_map(|(&node, spells)| {
            let unusable = destination.sessions.speakers[node].manner.unusable_distance?;
            let aggregate = spells.iter().find(|own| own.own.is_aggregate)?.path.as_ref()?;
            let mut rivals = self.at(node, 0).held.iter().filter(|own| own.may_be_active);
            rivals
                .any(|own| kinds[own.sketch.kind].distance.range().contains(&unusable))
                .then_some((node, aggregate.span))
        });
        let (_, line) = each.min_by_key(|(node, _)| *node)?;
        Some(Obstacle::Limit(line, "an aggregate that may lose to a path which is not installed"))
    }

    /// Why the interior protocols may not be as the simulator has them without BGP, which the facts take
    /// them to be.
    fn disturbance(&self, Tracker { destination, kinds, .. }: &Tracker) -> Option<Obstacle> {
        let (network, origins) = (destination.network, &destination.origins);
        let active = |node| self.at(node, 0).held.iter().filter(|own| own.may_be_active);
        let is_wild = |node| {
            origins.wild.contains_key(&node) || !network.router(node).config.conditions.is_empty()
        };
        let interior = network.nodes().filter(|&node| network.processes_of(node).next().is_some());
        let exposed =
            interior.filter(|&node| is_wild(node) || active(node).next().is_some()).collect_vec();
        let first = *exposed.first()?;
        let found = destination.setting.world.on_ground(destination.setting.deadline, |ground| {
            let slice = Slice::new(ground, destination.prefix(ground.symbols), &[]);
            exposed.into_iter().find(|&node| {
                let least = active(node).map(|own| kinds[own.sketch.kind].distance.low).min();
                let tables =
                    origins.of(node).iter().filter_map(|spell| Some(&kinds[spell.own.table?.kind]));
                let displaced =
                    tables.filter(|own| least.is_some_and(|least| least < own.distance.high));
                match is_wild(node) {
                    true => slice.minds_anything(node),
                    false => slice
                        .minds_bgp(node, &displaced.filter_map(|own| own.protocol).collect_vec()),
                }
            })
        });
        let node = found.unwrap_or(Some(first))?;
        let line = network.processes_of(node).next().map(|id| network.process(id).span)?;
        let what = "what an interior protocol does about a route that BGP may bring or displace";
        Some(origins.wild.get(&node).copied().unwrap_or(Obstacle::Limit(line, what)))
    }
}

/// The nodes that have a turn next.
struct Wave {
    nodes: Vec<NodeId>,
    is_woken: IndexVec<NodeId, bool>,
}

impl Wave {
    fn new(facts: &Facts) -> Wave {
        Wave { nodes: Vec::new(), is_woken: facts.0.iter().map(|_| false).collect() }
    }

    fn wake(&mut self, node: NodeId) {
        if !std::mem::replace(&mut self.is_woken[node], true) {
            self.nodes.push(node);
        }
    }

    fn take(&mut self) -> Option<Vec<NodeId>> {
        let mut nodes = std::mem::take(&mut self.nodes);
        nodes.sort_unstable();
        nodes.iter().for_each(|&node| self.is_woken[node] = false);
        (!nodes.is_empty()).then_some(nodes)
    }
}
