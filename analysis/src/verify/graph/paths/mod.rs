//! The policies that count or compare paths: by cuts, by lengths and by routers' preferences.

mod consistent;
mod cut;
mod disjoint;
mod effort;
mod explore;
mod hops;
mod layers;
mod leads;
mod length;
mod lifelines;
mod limits;
mod offences;
mod prefer;
mod program;
mod reachable;
mod relays;
mod sender;
mod terrain;
mod vector;
mod weights;

use std::time::Instant;

use itertools::Itertools;

use super::{Engine, Refusal, Ruling};
use crate::forwarding::Entry;
use crate::routing::Simulation;
use crate::verify::{Property, Query};
use effort::{Effort, GaveUp};
use leads::Leads;
use lifelines::Splicer;
use limits::Limits;
use sender::Sender;
use terrain::Terrain;

const TOO_MANY: &str = "there are too many paths to compare";

/// One question, with what all of its searches share.
struct Asked<'a, 'n> {
    engine: &'a Engine<'n>,
    query: &'a Query,
    splicer: Splicer<'n>,
    effort: Effort<'n>,
}

pub(super) fn decide<'n>(
    engine: &Engine<'n>,
    query: &Query,
    deadline: Option<Instant>,
) -> Ruling<'n> {
    let network = engine.intact.network;
    let effort = Effort { deadline, cancel: &network.cancel };
    let asked =
        Asked { engine, query, splicer: Splicer::new(network, engine.wires.clone()), effort };
    asked.decide().unwrap_or_else(Ruling::Declined)
}

impl<'n> Asked<'_, 'n> {
    fn decide(&self) -> Result<Ruling<'n>, Refusal> {
        let (terrains, mut others) = (self.terrains(self.query)?, Vec::new());
        let senders = self.senders(self.query, &terrains);
        let leads = match &self.query.property {
            Property::Reachable => self.reachable(&senders),
            Property::Bounded(most) => Ok(self.bounded(&senders, *most)),
            Property::EqualLength => Ok(self.equal_length(&senders)),
            Property::Prefer(paths) => self.prefer(&senders, paths),
            Property::Consistent => self.consistent(&senders),
            Property::Blocked => Ok(self.waypoint(&senders, &[])),
            Property::Waypoint(via) => Ok(self.waypoint(&senders, via)),
            Property::NoBlackhole => self.no_blackhole(&senders),
            Property::LoopFree => self.loop_free(&senders),
            Property::Disjoint(other) => {
                others = self.terrains(other)?;
                Ok(self.disjoint([&senders, &self.senders(other, &others)]))
            }
        };
        let leads: Leads = leads.map_err(|GaveUp| TOO_MANY)?;
        let (holds_below, mut scenarios) = (leads.holds_below, leads.suspects());
        if holds_below > self.query.budget.total() || holds_below == usize::MAX {
            return Ok(Ruling::Holds);
        }
        if holds_below <= 1 {
            let unweighed = senders.iter().filter(|sender| !sender.terrain.is_weighed());
            let mut more = self.on_usual_paths(unweighed);
            more.retain(|scenario| !scenarios.contains(scenario));
            scenarios.extend(more);
        }
        let mut all = terrains.iter().chain(&others);
        let obstacle = all.find_map(|it| it.flow.promises.obstacle.clone());
        let obstacle =
            obstacle.or_else(|| scenarios.is_empty().then(|| TOO_MANY.to_owned().into()));
        Ok(Ruling::Suspects { scenarios, holds_below, obstacle })
    }

    fn terrains(&self, query: &Query) -> Result<Vec<Terrain<'n>>, Refusal> {
        let flows = self.engine.flows(query, self.effort.deadline)?.into_iter();
        Ok(flows
            .map(|flow| Terrain::new(self.engine.intact.network, &self.splicer, flow))
            .collect())
    }

    /// Those of one terrain are next to each other.
    fn senders<'t>(&self, query: &'t Query, terrains: &'t [Terrain<'n>]) -> Vec<Sender<'t, 'n>> {
        let &Simulation { network, plan, .. } = self.engine.intact;
        let mut senders = Vec::new();
        for terrain in terrains {
            let homes = query.homes(network, plan, terrain.flow.destination);
            let homes = homes.into_iter().map(|device| network.outage(device)).collect_vec();
            for &(position, vertex) in &terrain.flow.starts {
                let start = &query.starts[position];
                let device = start.device(network);
                let mut spared = vec![vec![network.outage(device)], homes.clone()];
                if let Entry::Arriving(id) = start.entry {
                    spared.extend(self.engine.wires.of(id).severed_by.iter().map(|&it| vec![it]));
                }
                spared.retain(|group| !group.is_empty());
                let limits = Limits { budget: self.query.budget, spared };
                senders.push(Sender { terrain, start, vertex, device, limits });
            }
        }
        senders
    }
}
