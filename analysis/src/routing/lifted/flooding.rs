//! One prefix in the flat link-state protocols.

use std::collections::BTreeMap;

use cfglint_parser::model::Protocol;
use itertools::Itertools;

use super::diagram::Diagram;
use super::pool::Pool;
use super::prefix::Run;
use super::{Halt, Lifter};
use crate::ids::{NodeId, ProcessId};
use crate::routing::underlay::Advert;
use crate::routing::{Arrival, Hop, Route, Seed, Solver, isis, ospf};

#[derive(Default)]
pub(super) struct Flooding {
    adverts: Pool<Option<Advert>>,
    /// The OSPF processes that have the prefix on an interface.
    internal: BTreeMap<ProcessId, Diagram>,
    /// What the processes advertise, given their routing tables.
    held: BTreeMap<ProcessId, Diagram>,
    /// For OSPF and for IS-IS, the scenarios in which processes take turns, as in `Origins`.
    taking_turns: [Option<Diagram>; 2],
    choices: Pool<Option<Choice>>,
}

/// A process's best way to the prefix, of those seen so far.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Choice {
    advert: Advert,
    /// To the process that advertises it.
    cost: u32,
    hops: Vec<Hop>,
}

const NOT_FLAT: Halt = Halt::Unsupported("areas, levels, summaries or filters in an IGP");

impl Run<'_, '_> {
    /// Those of `node` that could carry the prefix's family.
    fn processes_of(&self, node: NodeId) -> Vec<ProcessId> {
        let network = self.lifter.network();
        let carries =
            |&id: &ProcessId| network.process(id).family.is_none_or(|own| own == self.family);
        network.processes_of(node).filter(carries).collect()
    }

    fn igp_of(&self, process: ProcessId) -> Result<usize, Halt> {
        self.lifter.underlay.igp_of(process, self.family).ok_or(NOT_FLAT)
    }

    pub(super) fn check_flat(&self, node: NodeId) -> Result<(), Halt> {
        self.processes_of(node).into_iter().try_for_each(|process| self.igp_of(process).map(drop))
    }

    pub(super) fn start_flooding(&mut self) -> Result<(), Halt> {
        let (job, plan) = (self.job, self.lifter.underlay.intact.plan);
        for (node, seed) in plan.seeds(job.prefix) {
            if let Seed::OspfInterface { process, .. } = *seed {
                let Lifter { diagrams, stage, .. } = self.lifter;
                let advert = diagrams.combine([self.nodes[*node].seat], |[facts]| {
                    let advert =
                        stage.run(job, *node, facts, |it| ospf::internal_advert(it, process));
                    self.flooding.adverts.number(advert)
                });
                self.flooding.internal.insert(process.into(), advert);
            }
        }
        self.install(self.flooding.internal.keys().copied().collect())?;
        self.update(Protocol::Isis, Diagram::NONE).map(drop)
    }

    /// In each scenario, lets the first protocol that has to catch up with the routing tables do so.
    pub(super) fn refresh(&mut self) -> Result<bool, Halt> {
        let mut order = [Protocol::Ospf, Protocol::Isis];
        if self.job.arrival == Arrival::Contrary {
            order.reverse();
        }
        let moved =
            order.into_iter().try_fold(Diagram::NONE, |busy, own| self.update(own, busy))?;
        Ok(moved != Diagram::NONE)
    }

    /// Does nothing in the `busy` scenarios, and returns those and the ones where anything changed.
    fn update(&mut self, protocol: Protocol, busy: Diagram) -> Result<Diagram, Halt> {
        let network = self.lifter.network();
        let processes = network.nodes().flat_map(|node| self.processes_of(node));
        let mut processes =
            processes.filter(|&id| network.process(id).protocol == protocol).collect_vec();
        if self.job.arrival == Arrival::Contrary {
            processes.reverse();
        }
        let turns = usize::from(protocol == Protocol::Isis);
        let mut taking_turns = self.flooding.taking_turns[turns].unwrap_or(Diagram::NONE);
        let mut changes = Vec::new();
        for process in processes {
            let old = self.flooding.held.get(&process).copied().unwrap_or(Diagram::NONE);
            let fresh = self.originate(process)?;
            let Lifter { diagrams, stage, .. } = self.lifter;
            let new = diagrams.choose(busy, old, fresh);
            let withdraws =
                diagrams.combine([old, new], |[old, new]| (old != 0 && old != new).into());
            if withdraws != Diagram::NONE {
                let (node, span) = (network.process_node(process), network.process(process).span);
                stage.run(self.job, node, 0, |solver| solver.race(node, span));
                taking_turns = diagrams.or(taking_turns, withdraws);
            }
            changes.extend((old != new).then_some((process, old, new)));
        }
        self.flooding.taking_turns[turns] = Some(taking_turns);
        let mut moved = Diagram::NONE;
        for &(process, old, new) in &changes {
            let diagrams = &mut self.lifter.diagrams;
            let waits = diagrams.choose(taking_turns, moved, Diagram::NONE);
            let new = diagrams.choose(waits, old, new);
            let moves = diagrams.differ(old, new);
            moved = diagrams.or(moved, moves);
            self.flooding.held.insert(process, new);
            self.wake(network.process_node(process), old, new);
        }
        self.install(changes.iter().map(|(process, ..)| *process).collect())?;
        Ok(self.lifter.diagrams.or(busy, moved))
    }

    fn originate(&mut self, process: ProcessId) -> Result<Diagram, Halt> {
        let (network, job) = (self.lifter.network(), self.job);
        let node = network.process_node(process);
        let own = self.nodes[node];
        let is_default = self.lifter.underlay.intact.plan.prefix(job.prefix).prefix_len() == 0;
        if let ProcessId::Ospf(id) = process
            && network.ospf(id).redistribute.is_empty()
            && !(is_default && network.ospf(id).always_default.is_some())
        {
            return Ok(Diagram::NONE);
        }
        let Lifter { diagrams, stage, .. } = self.lifter;
        let advert = diagrams.combine([own.outcome, own.seat], |[outcome, facts]| {
            let active = stage.routes[self.outcomes[outcome].active].clone();
            let advert = stage.run(job, node, facts, |solver| {
                solver.state(node).active = active;
                match process {
                    ProcessId::Ospf(id) => ospf::external_advert(solver, id),
                    ProcessId::Isis(id) => isis::advert(solver, id),
                    ProcessId::Vector(_) => None,
                }
            });
            stage.halt = stage.halt.or(advert.is_none().then_some(NOT_FLAT));
            self.flooding.adverts.number(advert.flatten())
        });
        self.lifter.check().map(|()| advert)
    }

    /// Gives new routes to all processes that hear any of `changed`.
    fn install(&mut self, changed: Vec<ProcessId>) -> Result<(), Halt> {
        let igps: Vec<_> = changed.into_iter().map(|process| self.igp_of(process)).try_collect()?;
        for igp in igps.into_iter().unique() {
            let all = self.flooding.internal.iter().chain(&self.flooding.held);
            let all = all.filter(|&(&process, &advert)| {
                advert != Diagram::NONE && self.igp_of(process) == Ok(igp)
            });
            let mut sources = Vec::new();
            for (process, advert) in all.map(|(&process, &advert)| (process, advert)).collect_vec()
            {
                sources.push((advert, self.lifter.ways(igp, process)?));
            }
            for (at, &process) in self.lifter.underlay.igps[igp].processes.iter().enumerate() {
                let choice = sources.iter().fold(Diagram::NONE, |choice, (advert, ways)| {
                    self.consider(process, choice, *advert, ways[at])
                });
                self.offer(process, choice);
                self.lifter.check()?;
            }
        }
        Ok(())
    }

    /// The better of `choice`, and `advert` by `way`.
    fn consider(
        &mut self,
        process: ProcessId,
        choice: Diagram,
        advert: Diagram,
        way: Diagram,
    ) -> Diagram {
        let network = self.lifter.network();
        let Lifter { diagrams, way_pool, .. } = self.lifter;
        let Flooding { adverts, choices, .. } = &mut self.flooding;
        diagrams.combine_or(
            [choice, advert, way],
            |[choice, advert, way]| [advert, way].contains(&Diagram::NONE).then_some(choice),
            |[choice, advert, way]| {
                let (Some(advert), Some((cost, hops))) = (adverts[advert], &way_pool[way]) else {
                    return choice;
                };
                if hops.is_empty() && !advert.counts_at_source() {
                    return choice;
                }
                let rank = advert.rank(network, process, *cost);
                let old = choices[choice].as_ref();
                match old.map(|old| old.advert.rank(network, process, old.cost).cmp(&rank)) {
                    Some(std::cmp::Ordering::Less) => choice,
                    Some(std::cmp::Ordering::Equal) => choices
                        .edited(choice, |old| old.iter_mut().for_each(|old| old.hops.extend(hops))),
                    _ => choices.number(Some(Choice { advert, cost: *cost, hops: hops.clone() })),
                }
            },
        )
    }

    /// Replaces what `process` offers to its routing table.
    fn offer(&mut self, process: ProcessId, choice: Diagram) {
        let (job, node) = (self.job, self.lifter.network().process_node(process));
        let old = self.nodes[node].interior;
        let Lifter { diagrams, stage, .. } = self.lifter;
        let new = diagrams.combine([old, choice], |[old, choice]| {
            let offer = |solver: &mut Solver| -> Vec<Route> {
                solver.state(node).interior.clone_from(&self.route_lists[old]);
                let route = self.flooding.choices[choice]
                    .as_ref()
                    .and_then(|own| own.advert.route(solver, process, own.cost, &own.hops));
                solver.offer(process, route.map(Ok));
                std::mem::take(&mut solver.state(node).interior)
            };
            let routes = stage.run(job, node, 0, offer);
            self.route_lists.number(routes)
        });
        self.nodes[node].interior = new;
        self.wake(node, old, new);
    }
}
