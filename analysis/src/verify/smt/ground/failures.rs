//! A variable for each link or device that may fail, and what is then still up.

use std::cell::RefCell;

use cfglint_parser::model::Family;
use index_vec::IndexVec;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Ground;
use crate::ids::{DeviceId, FaultId, InterfaceId, NodeId, PrefixId, ProcessId};
use crate::network::{Budget, Fault, Stakes, Topology};
use crate::observe::Asked;
use crate::routing::Seed;
use crate::symbolic::{Bool, Model, Symbols};

/// With more faults than this bearing on one interface, their combinations are not tried.
const MOST_TRIED: usize = 4;

pub(crate) struct Failures<'a> {
    stakes: &'a Stakes<'a>,
    budget: Budget,
    failed: IndexVec<FaultId, Bool>,
    any: Bool,
    guards: RefCell<FxHashMap<[InterfaceId; 2], Bool>>,
    /// For a flat protocol and one of its processes, whether each of the others can reach it.
    reach: RefCell<FxHashMap<(usize, ProcessId), Vec<Bool>>>,
}

impl<'a> Failures<'a> {
    /// At least one thing has failed.
    pub fn new(symbols: &Symbols, stakes: &'a Stakes<'a>, budget: Budget) -> Self {
        let most =
            |fault: &Fault| if fault.link().is_some() { budget.links } else { budget.devices };
        let flag = |fault| if most(fault) > 0 { symbols.flag() } else { Bool::FALSE };
        let failed: IndexVec<FaultId, Bool> = stakes.faults.iter().map(flag).collect();
        let (guards, reach) = Default::default();
        let any = symbols.or(failed.iter().copied());
        Failures { stakes, budget, failed, any, guards, reach }
    }

    /// Something has failed, and no more than the budget allows.
    pub fn are_allowed(&self, symbols: &Symbols) -> Bool {
        let of_kind = |is_link| {
            let all = self.stakes.faults.iter().zip(&self.failed);
            all.filter(move |(fault, _)| fault.link().is_some() == is_link).map(|(_, &flag)| flag)
        };
        let links = symbols.at_most_of(self.budget.links, of_kind(true));
        symbols.and([self.any, links, symbols.at_most_of(self.budget.devices, of_kind(false))])
    }

    pub fn at_most(&self, symbols: &Symbols, count: usize) -> Bool {
        symbols.at_most_of(count, self.failed.iter().copied())
    }

    /// Those that have failed, and the term that says so.
    pub fn value(&self, symbols: &Symbols, model: &Model) -> (Vec<FaultId>, Bool) {
        let ids = self.failed.indices().filter(|&id| model.holds(self.failed[id])).collect_vec();
        let each = self.failed.iter().map(|&flag| if model.holds(flag) { flag } else { !flag });
        (ids, symbols.and(each))
    }
}

impl Ground<'_> {
    /// A new variable, which can be true only where the failures are unknown.
    pub(in crate::verify::smt) fn by_any_failure(&self) -> Bool {
        if self.failures.is_some() { self.symbols.flag() } else { Bool::FALSE }
    }

    pub fn has_failed(&self, device: DeviceId) -> Bool {
        let Some(failures) = &self.failures else {
            return self.simulation().topology.has_failed(device).into();
        };
        let mut all = failures
            .stakes
            .faults
            .iter()
            .zip(&failures.failed)
            .filter(|_| failures.budget.devices > 0);
        all.find(|(fault, _)| fault.device() == Some(device)).map_or(Bool::FALSE, |(_, &flag)| flag)
    }

    /// A failure that could turn the topology's yes into a no has come about.
    pub fn may_change(&self, asked: Asked) -> Bool {
        match (&self.failures, asked) {
            (None, _) => Bool::FALSE,
            (Some(_), Asked::Up(interface)) => !self.is_up(interface),
            (Some(own), _) => self.symbols.or(own.stakes.on(asked).map(|id| own.failed[id])),
        }
    }

    pub fn is_up(&self, interface: InterfaceId) -> Bool {
        self.guard([interface; 2], [Asked::Up(interface); 2], &|it| it.is_up(interface))
    }

    pub fn are_adjacent(&self, a: InterfaceId, b: InterfaceId) -> Bool {
        let ends = [a.min(b), a.max(b)];
        self.guard(ends, ends.map(Asked::Joined), &|it| it.are_adjacent(a, b))
    }

    /// Where `holds`, which needs both `ends` up, and asks the topology no more than `asked`.
    fn guard(
        &self,
        ends: [InterfaceId; 2],
        asked: [Asked; 2],
        holds: &dyn Fn(&Topology) -> bool,
    ) -> Bool {
        let (symbols, network, is_so) =
            (self.symbols, self.network, holds(&self.simulation().topology));
        let Some(failures) = self.failures.as_ref().filter(|_| is_so) else { return is_so.into() };
        if let Some(&known) = failures.guards.borrow().get(&ends) {
            return known;
        }
        let Failures { stakes, failed, .. } = failures;
        let faults = asked.into_iter().flat_map(|asked| stakes.on(asked)).sorted().dedup();
        let cuts = |&id: &FaultId| {
            let is_cut = |end| {
                network.ports(end).iter().all(|port| stakes.faults[id].ports().contains(port))
            };
            ends.into_iter().any(|end| !network.interface(end).needs_no_port && is_cut(end))
        };
        let (fatal, others): (Vec<_>, Vec<_>) =
            faults.filter(|&id| failed[id] != Bool::FALSE).partition(cuts);
        let survives = if others.len() > MOST_TRIED {
            symbols.or([symbols.flag(), !symbols.or(others.iter().map(|&id| failed[id]))])
        } else {
            let ports = |set: &[FaultId]| {
                set.iter().flat_map(|&id| stakes.faults[id].ports()).copied().collect_vec()
            };
            let sets = others.iter().copied().powerset().skip(1);
            let sets = sets.filter(|set| !holds(&network.topology(&ports(set))));
            symbols.and(sets.map(|set| !symbols.and(set.iter().map(|&id| failed[id]))))
        };
        let guard = symbols.and(fatal.iter().map(|&id| !failed[id]).chain([survives]));
        *failures.guards.borrow_mut().entry(ends).or_insert(guard)
    }

    /// It holds if the flat protocol at this position joins the two. It may hold though it does not.
    pub(in crate::verify::smt) fn are_joined(
        &self,
        igp: usize,
        from: ProcessId,
        to: ProcessId,
    ) -> Bool {
        let Some(failures) = &self.failures else { return Bool::TRUE };
        let (symbols, flat) = (self.symbols, &self.underlay.igps[igp]);
        let (root, other) = (from.min(to), flat.position(from.max(to)));
        if let Some(known) = failures.reach.borrow().get(&(igp, root)) {
            return known[other];
        }
        let reach = flat
            .processes
            .iter()
            .map(|&own| if own == root { Bool::TRUE } else { symbols.flag() })
            .collect_vec();
        for (&process, &reaches) in
            flat.processes.iter().zip(&reach).filter(|(own, _)| **own != root)
        {
            let ways = flat.leaving(process).iter().map(|way| {
                symbols.and([
                    self.are_adjacent(way.hop.interface, way.far),
                    reach[flat.position(way.to)],
                ])
            });
            symbols.define(reaches, symbols.or(ways));
        }
        failures.reach.borrow_mut().entry((igp, root)).or_insert(reach)[other]
    }

    /// Where `node` is sure to have a flat protocol's route to a subnet of that protocol.
    pub(in crate::verify::smt) fn hears_subnet(
        &self,
        node: NodeId,
        process: ProcessId,
        id: PrefixId,
    ) -> Bool {
        let (symbols, plan) = (self.symbols, self.world.plan);
        let prefix = plan.prefix(id);
        let Some(igp) = self.underlay.igp_of(process, Family::of(prefix.addr())) else {
            return Bool::FALSE;
        };
        let is_host = prefix.prefix_len() == prefix.max_prefix_len();
        let loopback = is_host
            .then(|| self.underlay.loopback(prefix.addr()))
            .flatten()
            .filter(|own| own.prefix == id);
        let loopback = loopback.map(|own| {
            (own.owner, !self.has_failed(self.network.device(self.network.process_node(own.owner))))
        });
        let subnets = plan.seeds(id).iter().filter_map(|(_, seed)| match *seed {
            Seed::OspfInterface { process, interface, .. } => {
                Some((process.into(), self.is_up(interface)))
            }
            _ => None,
        });
        let is_far = |owner| {
            self.network.process_node(owner) != node
                && self.underlay.igp_of(owner, Family::of(prefix.addr())) == Some(igp)
        };
        let sources = subnets.chain(loopback).filter(|&(owner, _)| is_far(owner));
        symbols.or(sources
            .map(|(owner, is_up)| symbols.and([is_up, self.are_joined(igp, process, owner)])))
    }
}
