//! The sets of faults that a wire survives: a bundle needs any one member, a VLAN any one way across.

use std::cell::{Cell, RefCell};
use std::net::IpAddr;
use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::super::Edge;
use crate::ids::InterfaceId;
use crate::network::{Fault, Network, Wire, Wires};

/// For one wire. Each try works out the topology of the whole network.
const MOST_TRIES: usize = 400;
/// The interfaces in all the topologies of one question.
const MOST_WORK: usize = 5_000_000;

/// A wire is up while all of any one line is.
pub(super) struct Lifelines<'n> {
    pub lines: Vec<Vec<Fault<'n>>>,
    /// It is down otherwise.
    pub is_complete: bool,
}

/// Finds lifelines by asking the topology, and remembers them.
pub(super) struct Splicer<'n> {
    network: &'n Network,
    wires: Arc<Wires<'n>>,
    known: RefCell<FxHashMap<[InterfaceId; 2], Rc<Lifelines<'n>>>>,
    tries_left: Cell<usize>,
}

impl<'n> Lifelines<'n> {
    fn needing_all(wire: &Wire<'n>) -> Rc<Self> {
        let lines = vec![wire.faults().collect()];
        Rc::new(Lifelines { lines, is_complete: wire.weakened_by.is_empty() })
    }

    pub fn surviving(&self, failed: &[Fault<'n>]) -> Option<&[Fault<'n>]> {
        self.lines.iter().find(|line| is_spared(line, failed)).map(Vec::as_slice)
    }
}

fn is_spared<'n>(line: &[Fault<'n>], failed: &[Fault<'n>]) -> bool {
    line.iter().all(|fault| !failed.contains(fault))
}

impl<'n> Splicer<'n> {
    pub fn new(network: &'n Network, wires: Arc<Wires<'n>>) -> Self {
        let tries_left = Cell::new(MOST_WORK / network.interfaces().count().max(1));
        Splicer { network, wires, known: RefCell::default(), tries_left }
    }

    pub fn of_edge(&self, edge: &Edge<'n>, destination: IpAddr) -> Rc<Lifelines<'n>> {
        let owners = self.network.owners(destination).iter().copied();
        let mut owners = owners.filter(|&id| Arc::ptr_eq(self.wires.of(id), &edge.wire));
        match edge.out.or_else(|| owners.next()) {
            Some(near) => self.between(near, edge.into.unwrap_or(near)),
            None => Lifelines::needing_all(&edge.wire),
        }
    }

    /// Of two interfaces that are adjacent while nothing fails, or of one that is given twice.
    pub fn between(&self, a: InterfaceId, b: InterfaceId) -> Rc<Lifelines<'n>> {
        let wire = if a == b { self.wires.of(a) } else { self.wires.between(a, b) };
        if wire.weakened_by.is_empty() {
            return Lifelines::needing_all(wire);
        }
        let mut known = self.known.borrow_mut();
        let found = known.entry([a.min(b), a.max(b)]).or_insert_with(|| {
            let allowed = MOST_TRIES.min(self.tries_left.get());
            let mut tries = allowed;
            let found = self.search(wire, [a, b], &mut tries);
            self.tries_left.set(self.tries_left.get() - (allowed - tries));
            Rc::new(found)
        });
        found.clone()
    }

    /// Breaks each known line in each way, and looks for another among what is left.
    fn search(
        &self,
        wire: &Wire<'n>,
        [a, b]: [InterfaceId; 2],
        tries: &mut usize,
    ) -> Lifelines<'n> {
        let is_up = |failed: &[Fault]| {
            let ports = failed.iter().flat_map(|fault| fault.ports()).copied().collect_vec();
            let topology = self.network.topology(&ports);
            if a == b { topology.is_up(a) } else { topology.are_adjacent(a, b) }
        };
        let (mut lines, mut open) = (Vec::<Vec<_>>::new(), vec![Vec::new()]);
        while *tries > wire.weakened_by.len()
            && let Some(failed) = open.pop()
        {
            *tries -= 1;
            if !lines.iter().any(|line| is_spared(line, &failed)) {
                if !is_up(&failed) {
                    continue;
                }
                let (mut line, mut down) = (Vec::new(), failed.clone());
                for &fault in wire.weakened_by.iter().filter(|fault| !failed.contains(fault)) {
                    *tries -= 1;
                    down.push(fault);
                    if !is_up(&down) {
                        line.extend(down.pop());
                    }
                }
                lines.push(line);
            }
            let line = lines.iter().find(|line| is_spared(line, &failed)).into_iter().flatten();
            open.extend(line.map(|&fault| [&failed[..], &[fault]].concat()));
        }
        if lines.is_empty() && !open.is_empty() {
            lines.push(wire.weakened_by.clone());
        }
        lines.iter_mut().for_each(|line| line.extend(&wire.severed_by));
        Lifelines { lines, is_complete: open.is_empty() }
    }
}
