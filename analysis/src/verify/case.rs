//! What one scenario says about one query.

use std::collections::BTreeMap;
use std::ops::ControlFlow::{self, Break, Continue};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::flow::{Examination, Flow};
use super::judge::{Judge, Judgement};
use super::query::{Property, Query};
use super::sharing::{Passage, passages};
use crate::forwarding::{Entry, HeaderSpace, Packet, Start, Trace};
use crate::ids::DeviceId;
use crate::network::{Doubt, Network};
use crate::routing::{Plan, Simulation};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Sent {
    pub entry: Entry,
    pub packet: Packet,
}

#[derive(Clone, Debug)]
pub(super) struct Witness {
    pub sent: Sent,
    /// A packet whose path has another length, or one of the second flow.
    pub other: Option<Sent>,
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
    /// For `equal-length`, which other scenarios must match.
    pub lengths: BTreeMap<Group, Length>,
}

/// The starts whose paths must have one length: those of one device, or else all.
pub(super) type Group = Option<DeviceId>;

#[derive(Clone, Copy)]
pub(super) struct Length {
    pub hops: usize,
    pub sent: Sent,
    /// The packet is delivered only if routes arrive in the contrary order.
    pub race: Option<Doubt>,
}

/// A query, with what all of its scenarios share.
pub(super) struct Case<'n> {
    pub network: &'n Network,
    pub plan: &'n Plan,
    pub query: &'n Query,
    flow: Flow<'n>,
    /// The second flow of `disjoint`.
    other: Option<Flow<'n>>,
    has_raced: AtomicBool,
}

impl Sent {
    pub fn of(trace: &Trace) -> Sent {
        Sent { entry: trace.steps[0].entry, packet: trace.packet }
    }
}

impl Answer {
    /// `contrary` gives the answer when routes arrive in the other order, if that could differ.
    pub fn in_either_order(self, contrary: impl FnOnce() -> Answer) -> Answer {
        let Answer::Holds(Upheld { race: Some(race), mut lengths }) = self else { return self };
        match contrary() {
            Answer::Fails(_) => Answer::Doubtful(race),
            Answer::Holds(contrary) => {
                for (group, length) in contrary.lengths {
                    let usual =
                        lengths.entry(group).or_insert(Length { race: Some(race), ..length });
                    if usual.hops != length.hops {
                        return Answer::Doubtful(race);
                    }
                }
                Answer::Holds(Upheld { race: contrary.race, lengths })
            }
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
        let flow = |query| Flow::new(network, plan, spaces, query);
        let other = match &query.property {
            Property::Disjoint(other) => Some(flow(other)),
            _ => None,
        };
        Case { network, plan, query, flow: flow(query), other, has_raced: false.into() }
    }

    /// Some scenario so far has had a choice that could have gone another way.
    pub fn has_raced(&self) -> bool {
        self.has_raced.load(Ordering::Relaxed)
    }

    /// `simulation` has the query's prefixes solved. All that this learns of the scenario comes
    /// from those tables and from the simulation's topology, which is how engines see what an
    /// answer depends on.
    pub fn examine(&self, simulation: &Simulation, deadline: Option<Instant>) -> Answer {
        self.examine_from(simulation, 0..self.query.starts.len(), deadline)
    }

    /// The same for the query's starts at these positions only.
    pub fn examine_from(
        &self,
        simulation: &Simulation,
        starts: Range<usize>,
        deadline: Option<Instant>,
    ) -> Answer {
        let starts = &self.query.starts[starts];
        let mut examination = Examination { simulation, deadline, doubt: None, race: None };
        let mut lengths = BTreeMap::new();
        let progress = match (&self.query.property, &self.other) {
            (_, Some(other)) => self.keep_apart(&mut examination, starts, other),
            (Property::EqualLength, _) => self.measure(&mut examination, starts, &mut lengths),
            _ => self.judge_each(&mut examination, starts),
        };
        if examination.race.is_some() {
            self.has_raced.store(true, Ordering::Relaxed);
        }
        match (progress, examination.doubt) {
            (Break(answer), _) => answer,
            (_, Some(doubt)) => Answer::Doubtful(doubt),
            (_, None) => Answer::Holds(Upheld { race: examination.race, lengths }),
        }
    }

    fn judge_each(&self, examination: &mut Examination, starts: &[Start]) -> ControlFlow<Answer> {
        let simulation = examination.simulation;
        examination.each_trace(&self.flow, starts, |trace| {
            match (Judge { simulation, trace }).judge(self.query) {
                Judgement::Holds => Continue(None),
                Judgement::Doubtful(doubt) => Continue(Some(doubt)),
                Judgement::Fails(_) => {
                    Break(Answer::Fails(Witness { sent: Sent::of(trace), other: None }))
                }
            }
        })
    }

    fn measure(
        &self,
        examination: &mut Examination,
        starts: &[Start],
        lengths: &mut BTreeMap<Group, Length>,
    ) -> ControlFlow<Answer> {
        let simulation = examination.simulation;
        examination.each_trace(&self.flow, starts, |trace| {
            let (judge, sent) = (Judge { simulation, trace }, Sent::of(trace));
            let Some(shortest) = judge.delivered() else { return Continue(trace.doubt()) };
            let (hops, longest) = (shortest.hops(), judge.longest());
            let group = self.query.is_per_device.then(|| self.network.device(trace.steps[0].node));
            let known = *lengths.entry(group).or_insert(Length { hops, sent, race: None });
            let other = match &longest {
                Ok(Some(longest)) if longest.hops() != hops => sent,
                _ if known.hops != hops => known.sent,
                _ => return Continue(longest.err().or(trace.doubt())),
            };
            Break(Answer::Fails(Witness { sent, other: Some(other) }))
        })
    }

    fn keep_apart(
        &self,
        examination: &mut Examination,
        starts: &[Start],
        other: &Flow,
    ) -> ControlFlow<Answer> {
        let simulation = examination.simulation;
        let mut used = BTreeMap::new();
        examination.each_trace(&self.flow, starts, |trace| {
            for Passage { link, doubt, .. } in passages(simulation, trace) {
                let user = used.entry(link).or_insert((Sent::of(trace), doubt));
                if user.1.is_some() && doubt.is_none() {
                    *user = (Sent::of(trace), None);
                }
            }
            Continue(trace.doubt())
        })?;
        examination.each_trace(other, &other.query.starts, |trace| {
            let mut doubt = trace.doubt();
            for passage in passages(simulation, trace) {
                let Some(&(sent, unsure)) = used.get(passage.link) else { continue };
                let Some(unsure) = unsure.or(passage.doubt) else {
                    return Break(Answer::Fails(Witness { sent, other: Some(Sent::of(trace)) }));
                };
                doubt.get_or_insert(unsure);
            }
            Continue(doubt)
        })
    }
}
