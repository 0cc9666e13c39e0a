//! One prefix in EIGRP and RIP: updates pass until none is new, and each process offers its best.

use std::collections::{BTreeMap, VecDeque};

use cfglint_parser::model::{Family, Flavour, Protocol};
use index_vec::IndexVec;
use itertools::Itertools;

use super::own::{component, has_summaries, originate, redistributed, summary};
use super::support::contenders;
use super::update::{Entry, Heard, Kind};
use crate::ids::VectorId;
use crate::network::{Doubt, Uncertainty};
use crate::observe::{is_observed, note};
use crate::routing::interior::{Origins, Pool};
use crate::routing::{Arrival, Blocked, Route, Seed, Solver};

type Rank = (u32, Protocol, u32);

#[derive(Default)]
pub(crate) struct Exchange {
    own: Origins<VectorId, Entry>,
    /// The rank of each process's active route, where that is not its own. It passes on only what
    /// beats that.
    rivals: BTreeMap<VectorId, Rank>,
    has_run: bool,
}

/// The updates as they stand.
struct Round<'e> {
    exchange: &'e Exchange,
    /// For each link of the graph.
    heard: Vec<Option<Result<Heard, Blocked>>>,
    /// What each process has to advertise, if it has had its turn.
    held: IndexVec<VectorId, Option<Option<Entry>>>,
}

fn processes<'a>(solver: &Solver<'a>) -> impl Iterator<Item = VectorId> + use<'a> {
    let (network, family) = (solver.network(), Family::of(solver.prefix.addr()));
    network.vectors.all().filter(move |&process| network.vector(process).family == family)
}

/// How many times the best route's metric another may have, and still share the load.
fn variance(flavour: &Flavour) -> u64 {
    match flavour {
        Flavour::Eigrp(eigrp) => eigrp.variance.max(1).into(),
        Flavour::Rip(_) => 1,
    }
}

impl Exchange {
    /// Catches up with the routing tables, and tells whether anything changed.
    pub fn refresh(&mut self, solver: &mut Solver) -> bool {
        let network = solver.network();
        let changed = self.own.update(solver, processes(solver), originate);
        let mut seeds = solver.simulation().plan.seeds(solver.id).iter();
        let may_derive = seeds.any(|(_, seed)| matches!(seed, Seed::Derived));
        if !self.has_run && self.own.held.is_empty() && !may_derive {
            return false;
        }
        let rivals = processes(solver)
            .filter_map(|process| Some((process, solver.foreign_route(process)?.rank())));
        let rivals = rivals.collect();
        if std::mem::replace(&mut self.has_run, true) && !changed && rivals == self.rivals {
            return false;
        }
        self.rivals = rivals;
        let mut round = Round {
            exchange: self,
            heard: vec![None; solver.simulation().graphs.vector.links.len()],
            held: network.vectors.all().map(|_| None).collect(),
        };
        round.settle(solver);
        if is_observed() {
            round.note_contenders(solver);
        }
        processes(solver)
            .fold(changed, |changed, process| round.install(solver, process) || changed)
    }
}

impl Round<'_> {
    fn settle(&mut self, solver: &mut Solver) {
        let (network, graph) = (solver.network(), &solver.simulation().graphs.vector);
        let mut queue: VecDeque<_> = processes(solver).collect();
        let mut is_queued: IndexVec<VectorId, bool> = self.held.iter().map(|_| true).collect();
        // Metrics grow with each hop, so only filters that lower them can use this up.
        let mut turns = 100 + queue.len() * (queue.len() + graph.links.len());
        while let Some(process) = queue.pop_front() {
            if turns == 0 {
                let doubt =
                    Doubt { span: network.vector(process).span, about: Uncertainty::NoConvergence };
                return solver.doubt(network.process_node(process), Some(doubt));
            }
            turns -= 1;
            is_queued[process] = false;
            let held = self.advertised(solver, process);
            if self.held[process].as_ref() == Some(&held) {
                continue;
            }
            for &at in &graph.outgoing[process] {
                let link = &graph.links[at];
                let heard = match link.send(solver, held.as_ref()) {
                    Some(Ok(sent)) => {
                        solver.doubt(network.process_node(process), link.doubt);
                        link.receive(solver, sent)
                    }
                    Some(Err(blocked)) => Some(Err(blocked)),
                    None => None,
                };
                if heard != self.heard[at]
                    && !std::mem::replace(&mut is_queued[link.receiver.process], true)
                {
                    queue.push_back(link.receiver.process);
                }
                self.heard[at] = heard;
            }
            self.held[process] = Some(held);
        }
    }

    fn note_contenders(&self, solver: &mut Solver) {
        let network = solver.network();
        let limit = |process| {
            let (flavour, (best, _)) =
                (&network.vector(process).flavour, self.learned(solver, process)?);
            Some((
                best.is_external(flavour),
                best.cost.metric(flavour).saturating_mul(variance(flavour)),
            ))
        };
        let limits = network.vectors.all().map(limit).collect();
        let found = contenders(solver, |process| self.held[process].as_ref()?.as_ref(), &limits);
        note(|observed| observed.contenders.extend(found));
    }

    fn heard(&self, solver: &Solver, process: VectorId) -> Vec<&Result<Heard, Blocked>> {
        let links = solver.simulation().graphs.vector.incoming[process].iter();
        links.filter_map(|&at| self.heard[at].as_ref()).collect()
    }

    /// The best of what `process` has heard, as it would pass it on and as it would use it.
    fn learned(&self, solver: &Solver, process: VectorId) -> Option<(Entry, Route)> {
        let vector = solver.network().vector(process);
        let flavour = &vector.flavour;
        let key = |heard: &Heard| {
            (heard.distance, heard.entry.is_external(flavour), heard.entry.cost.metric(flavour))
        };
        let all =
            self.heard(solver, process).into_iter().flatten().sorted_by_key(|heard| key(heard));
        let all = all.collect_vec();
        let (best, (distance, is_external, metric)) = (*all.first()?, key(all.first()?));
        // A longer way is used only if that neighbour is nearer, and so cannot lead back here.
        let sharing = all.iter().filter(|heard| {
            let (own_distance, own_external, own) = key(heard);
            let is_feasible = heard.reported.metric(flavour) < metric;
            (own_distance, own_external) == (distance, is_external)
                && (own == metric || is_feasible && own <= metric.saturating_mul(variance(flavour)))
        });
        let hops = sharing.map(|heard| heard.hop).collect_vec();
        let via = hops.iter().map(|hop| hop.interface).collect();
        let mut route = Route::new(vector.protocol(), best.hop.span, distance, hops);
        (route.kind, route.process) = (best.entry.route_kind(flavour), Some(process.into()));
        route.attributes.metric = Some(best.entry.cost.shown(flavour));
        route.attributes.tag = best.entry.tag;
        route.attributes.eigrp = route.kind.map(|_| best.entry.cost.eigrp());
        Some((Entry { via, ..best.entry.clone() }, route))
    }

    fn advertised(&self, solver: &mut Solver, process: VectorId) -> Option<Entry> {
        if let [own] = self.exchange.own.of(process) {
            return Some(own.clone());
        }
        let (entry, route) = self.learned(solver, process)?;
        if self.exchange.rivals.get(&process).is_some_and(|&rival| rival <= route.rank()) {
            return None;
        }
        match &solver.network().vector(process).flavour {
            Flavour::Eigrp(_) => Some(entry),
            flavour @ Flavour::Rip(rip) if rip.relays => {
                Some(Entry { cost: entry.cost.plus(flavour, rip.added_on_sending.into()), ..entry })
            }
            Flavour::Rip(_) => {
                let Entry { cost, tag, .. } = redistributed(solver, process, &route)?;
                Some(Entry { cost, tag, ..entry })
            }
        }
    }

    /// Offers the process's route to its table, and tells whether that is a change.
    fn install(&self, solver: &mut Solver, process: VectorId) -> bool {
        let (network, graph) = (solver.network(), &solver.simulation().graphs.vector);
        let (node, vector) = (network.process_node(process), network.vector(process));
        let held = self.held[process].as_ref().and_then(Option::as_ref);
        if has_summaries(vector) {
            for (pool, external) in [(Pool::Vector, false), (Pool::VectorExternal, true)] {
                let own = held.filter(|entry| entry.is_external(&vector.flavour) == external);
                solver.contribute(process, pool, own.map(|own| component(vector, own)));
            }
        }
        let learned = self
            .learned(solver, process)
            .filter(|(entry, _)| self.may_offer(solver, process, entry));
        let learned = learned.map(|(_, mut route)| {
            solver.limit_paths(node, &mut route, vector.most_paths);
            route
        });
        let own = self.exchange.own.of(process).first();
        let discard = graph.outgoing[process].iter().find_map(|&at| {
            let (summary, entry) = summary(solver, &graph.links[at], own)?;
            let (kind, metric) =
                (entry.route_kind(&vector.flavour), entry.cost.shown(&vector.flavour));
            let mut route = solver.discard(process, kind, &summary, metric)?;
            route.attributes.eigrp = kind.map(|_| entry.cost.eigrp());
            Some(route)
        });
        let best = discard.into_iter().chain(learned).min_by_key(Route::rank);
        let blocked =
            self.heard(solver, process).into_iter().find_map(|heard| heard.as_ref().err());
        let changed = solver.offer(process, best.map(Ok).or(blocked.copied().map(Err)));
        if changed {
            solver.count_change(node);
        }
        changed
    }

    /// EIGRP weighs what it redistributes against the external routes that it hears, by metric.
    /// So its own, if that came first, keeps out one that the table would prefer.
    fn may_offer(&self, solver: &mut Solver, process: VectorId, learned: &Entry) -> bool {
        let (node, vector) =
            (solver.network().process_node(process), solver.network().vector(process));
        let ([own], flavour) = (self.exchange.own.of(process), &vector.flavour) else {
            return true;
        };
        let is_kept_out = matches!(own.kind, Kind::Redistributed(_))
            && learned.is_external(flavour)
            && own.cost.metric(flavour) < learned.cost.metric(flavour);
        let rival = self.exchange.rivals.get(&process);
        if !is_kept_out || rival.is_none_or(|rival| rival.0 <= vector.external_distance) {
            return true;
        }
        solver.race(node, vector.span);
        solver.arrival == Arrival::Contrary
    }
}
