//! What one scenario says about one query.

use std::ops::RangeInclusive;
use std::time::Instant;

use super::query::{Judgement, Query};
use super::splitting::Splitter;
use crate::forwarding::{AddressSet, Entry, HeaderSpace, Packet, Start, Trace};
use crate::network::{Doubt, Network};
use crate::routing::{Plan, Reader, Simulation};

#[derive(Clone, Debug)]
pub(super) struct Witness {
    pub entry: Entry,
    pub packet: Packet,
}

pub(super) enum Answer {
    Holds(Upheld),
    Fails(Witness),
    Doubtful(Doubt),
    TimedOut,
}

#[derive(Default)]
pub(super) struct Upheld {
    /// A choice that could have gone another way.
    pub race: Option<Doubt>,
}

/// A query, with what all of its scenarios share.
pub(super) struct Case<'n> {
    pub network: &'n Network,
    pub plan: &'n Plan,
    pub query: &'n Query,
    classes: Vec<RangeInclusive<u128>>,
    splitter: Splitter<'n>,
}

impl Answer {
    /// `contrary` gives the answer when routes arrive in the other order, if that could differ.
    pub fn in_either_order(self, contrary: impl FnOnce() -> Answer) -> Answer {
        let Answer::Holds(Upheld { race: Some(race) }) = self else { return self };
        match contrary() {
            Answer::Fails(_) => Answer::Doubtful(race),
            answer => answer,
        }
    }
}

impl<'n> Case<'n> {
    /// `spaces` has one for each family.
    pub fn new(
        network: &'n Network,
        plan: &'n Plan,
        spaces: &'n [HeaderSpace; 2],
        query: &'n Query,
    ) -> Case<'n> {
        let splitter = Splitter::new(network, &spaces[query.family() as usize], query);
        Case { network, plan, query, classes: query.classes(network, plan), splitter }
    }

    /// `simulation` has the query's prefixes solved. All that this learns of the scenario comes
    /// from those tables and from the simulation's topology, which is how engines see what an
    /// answer depends on.
    pub fn examine(&self, simulation: &Simulation, deadline: Option<Instant>) -> Answer {
        let (mut doubt, mut race) = (None, None);
        for start in self.query.starts.iter().filter(|start| !start.is_idle(simulation)) {
            for class in &self.classes {
                match self.examine_class(simulation, start, class, deadline) {
                    Answer::Holds(found) => race = race.or(found.race),
                    Answer::Doubtful(found) => doubt = doubt.or(Some(found)),
                    last => return last,
                }
            }
        }
        doubt.map_or(Answer::Holds(Upheld { race }), Answer::Doubtful)
    }

    /// Traces a packet, sets aside all those that the filters on its way treat alike, and goes on
    /// with one of the rest.
    fn examine_class(
        &self,
        simulation: &Simulation,
        start: &Start,
        class: &RangeInclusive<u128>,
        deadline: Option<Instant>,
    ) -> Answer {
        let Case { network, plan, query, splitter, .. } = self;
        let (family, entry) = (query.family(), start.entry);
        let destination = family.address(AddressSet::typical(class));
        let source = start.usual_address(simulation, destination);
        let (mut packet, mut split) = (Packet::of(&query.traffic, source, destination), None);
        let (mut reader, mut doubt) = (Reader::new(simulation), None);
        loop {
            network.cancel.check();
            if deadline.is_some_and(|deadline| Instant::now() > deadline) {
                return Answer::TimedOut;
            }
            let trace = Trace::new(&mut reader, entry, packet);
            match query.judge(plan, &trace) {
                Judgement::Holds => {}
                Judgement::Fails(_) => return Answer::Fails(Witness { entry, packet }),
                Judgement::Doubtful(found) => doubt = doubt.or(Some(found)),
            }
            if trace.filters.is_empty() {
                break;
            }
            let split = split.get_or_insert_with(|| {
                splitter.split(start.addresses(simulation, family), class.clone())
            });
            let Some(next) = split.next(packet, trace.filters) else { break };
            packet = next;
        }
        doubt.map_or(Answer::Holds(Upheld { race: reader.race }), Answer::Doubtful)
    }
}
