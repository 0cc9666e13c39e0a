//! Puts a bad state of the encoding to the simulator, and tells what it finds.

use std::cell::RefCell;
use std::collections::BTreeMap;

use itertools::Itertools;

use super::Packets;
use super::goal::Lead;
use crate::diagnostic::Diagnostic;
use crate::network::Fault;
use crate::routing::{Arrival, Order, Plan, Scenario, Simulation};
use crate::verify::Counterexample;
use crate::verify::case::{Answer, Case, Group, Length, Sent, Witness};
use crate::verify::replay::replay_all;
use crate::verify::routes::{Stage, order_words, tell_announcements};
use crate::verify::smt::{Outside, Trial};

/// For `equal-length`: the first length that each group was seen to have, with what had failed.
pub(super) type Measures<'n> = BTreeMap<Group, (Vec<Fault<'n>>, Length)>;

pub(crate) struct Offence<'n> {
    /// Its order is empty unless the usual one does no harm.
    pub stage: Stage<'n>,
    pub counterexample: Counterexample,
    pub diagnostic: Diagnostic,
}

/// A stage, with the plan that has its announcements.
struct Rehearsal<'r, 'n> {
    packets: &'r Packets<'r, 'n>,
    plan: &'r Plan,
    stage: &'r Stage<'n>,
}

impl<'n> Packets<'_, 'n> {
    pub(super) fn put_to_test(
        &self,
        stage: &Stage<'n>,
        measures: Option<&RefCell<Measures<'n>>>,
    ) -> Trial<Lead<'n>> {
        let announced = match self.world.outside {
            Outside::Anything(_) if !stage.announcements.is_empty() => {
                Some(Plan::new(self.world.network, stage.announcements.clone()))
            }
            _ => None,
        };
        let plan = announced.as_ref().unwrap_or(self.world.plan);
        Rehearsal { packets: self, plan, stage }.run(measures)
    }

    /// Leaves out the announcements that it does not need.
    pub(super) fn pared(&self, mut offence: Box<Offence<'n>>) -> Box<Offence<'n>> {
        for at in (0..offence.stage.announcements.len()).rev() {
            let mut stage = offence.stage.clone();
            stage.announcements.remove(at);
            if let Trial::Found(Lead::Offence(smaller)) = self.put_to_test(&stage, None) {
                offence = smaller;
            }
        }
        offence
    }
}

impl<'r, 'n> Rehearsal<'r, 'n> {
    fn simulate(&self, arrival: Arrival, order: &Order) -> Simulation<'r> {
        let scenario = Scenario::new(self.stage.faults.iter().copied(), arrival);
        let scenario = Scenario { order: order.clone(), ..scenario };
        let mut simulation = Simulation::new(self.packets.world.network, self.plan, scenario);
        simulation.solve(self.packets.query.prefixes(self.plan));
        simulation
    }

    fn run(&self, measures: Option<&RefCell<Measures<'n>>>) -> Trial<Lead<'n>> {
        let (&Packets { world, query, spaces, deadline, .. }, stage) = (self.packets, self.stage);
        let usual = self.simulate(Arrival::Usual, &Order::default());
        if let Outside::Anything(assumptions) = world.outside
            && !stage.announcements.iter().all(|own| assumptions.allow(&usual, own))
        {
            return Trial::Harmless;
        }
        let case = Case::new(world.network, self.plan, spaces, query);
        let (mut outcome, mut race) = (Trial::Harmless, None);
        for order in [&Order::default(), &stage.order].into_iter().dedup() {
            let ordered = (!order.0.is_empty()).then(|| self.simulate(Arrival::Usual, order));
            let simulation = ordered.as_ref().unwrap_or(&usual);
            let lead = match case.examine(simulation, deadline) {
                Answer::Fails(Witness { sent, other }) => {
                    let all = [sent].into_iter().chain(other);
                    let all = all.map(|sent| (stage.faults.clone(), sent)).collect_vec();
                    self.tell(simulation, &usual, &all).map(Lead::Offence)
                }
                Answer::Holds(upheld) => {
                    race = race.or(upheld.race);
                    measures.and_then(|all| self.compare([simulation, &usual], upheld.lengths, all))
                }
                Answer::Doubtful(doubt) => {
                    outcome = Trial::Doubtful(doubt);
                    None
                }
                Answer::TimedOut => None,
            };
            if let Some(lead) = lead {
                return Trial::Found(lead);
            }
        }
        // Tied routes all carry traffic in this order, so it is no state to show.
        let contrary =
            || case.examine(&self.simulate(Arrival::Contrary, &Order::default()), deadline);
        match (outcome, race) {
            (Trial::Harmless, Some(race)) => {
                match case.examine(&usual, deadline).in_either_order(contrary) {
                    Answer::Doubtful(_) => Trial::Doubtful(race),
                    _ => Trial::Harmless,
                }
            }
            (outcome, _) => outcome,
        }
    }

    /// Holds the lengths of one state against those of other scenarios with its announcements.
    fn compare(
        &self,
        [simulation, usual]: [&Simulation; 2],
        lengths: BTreeMap<Group, Length>,
        measures: &RefCell<Measures<'n>>,
    ) -> Option<Lead<'n>> {
        let (faults, mut measures, mut lead) = (&self.stage.faults, measures.borrow_mut(), None);
        for (group, length) in lengths {
            let Some((earlier, known)) = measures.get(&group) else {
                measures.insert(group, (faults.clone(), length));
                lead = Some(Lead::Measured);
                continue;
            };
            let others = [(Vec::new(), length.sent), (earlier.clone(), known.sent)];
            for other in others.into_iter().filter(|_| known.hops != length.hops) {
                let mut both = [(faults.clone(), length.sent), other];
                both.sort_by_key(|(faults, _)| std::cmp::Reverse(faults.len()));
                if let Some(offence) = self.tell(simulation, usual, &both) {
                    return Some(Lead::Offence(offence));
                }
            }
        }
        lead
    }

    /// `simulation` has the state that is meant.
    fn tell(
        &self,
        simulation: &Simulation,
        usual: &Simulation,
        packets: &[(Vec<Fault>, Sent)],
    ) -> Option<Box<Offence<'n>>> {
        let (&Packets { world, span, query, .. }, stage) = (self.packets, self.stage);
        let order = &simulation.scenario.order;
        let mut report = replay_all(world.network, (self.plan, order), span, query, packets)?;
        tell_announcements(simulation, &stage.announcements, &mut report);
        let (mut counterexample, mut diagnostic) = report;
        if !order.0.is_empty() {
            let covering =
                packets.iter().flat_map(|(_, it)| self.plan.covering(it.packet.destination));
            let words = order_words(simulation, usual, covering.unique());
            diagnostic.message += ", in one of several stable states";
            diagnostic.notes.push(format!("order: {words}"));
            counterexample.order = Some(words);
            // No command can be told an order of arrival.
            diagnostic.replays.clear();
        }
        let stage = Stage { order: order.clone(), ..stage.clone() };
        Some(Box::new(Offence { stage, counterexample, diagnostic }))
    }
}
