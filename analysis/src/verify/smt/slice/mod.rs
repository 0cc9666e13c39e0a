//! One prefix's stable states over the whole network, as constraints. The prefix may be unknown.
//!
//! Each router has a variable for each route that it could choose (ACORN's symbolic graph). A router
//! is *declared* when something asks for its route, and *defined* later, so the encoding grows
//! outwards from the question. At every stage it allows at least the true stable states.

mod adverts;
mod choice;
mod contributors;
mod decision;
mod deviation;
mod fixed;
mod flooding;
mod forwarding;
mod history;
mod invariants;
mod late;
mod leak;
mod learn;
mod lineage;
mod next_hops;
mod offer;
mod originate;
mod redistribute;
mod speaker;
mod steadiness;
mod table;

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use self::adverts::Advert;
pub use self::decision::Abstraction;
pub(crate) use self::forwarding::Way;
use self::history::Histories;
use self::learn::Looped;
use self::next_hops::Deferred;
use self::speaker::Source;
use self::table::Table;
use super::baseline::Held;
use super::ground::Ground;
use super::route::Route;
use super::transfer::{Sent, Transfer};
use crate::ids::{NodeId, PrefixId, ProcessId};
use crate::network::{Doubt, Network};
use crate::routing::First;
use crate::symbolic::{Bool, Encoder, Model, Prefix, Symbols};
use crate::verify::routes::{Claim, History};

/// What is declared, and not yet defined.
#[derive(Clone, Copy)]
enum Pending {
    Node(NodeId),
    Advert(ProcessId),
    Deviation,
}

pub(crate) struct Slice<'a> {
    ground: &'a Ground<'a>,
    symbols: &'a Symbols<'a>,
    network: &'a Network,
    transfer: Transfer<'a>,
    histories: Histories,
    /// The prefixes of the plan that it could be, each with the term that says that it is.
    planned: Vec<(PrefixId, Bool)>,
    held: FxHashMap<NodeId, Vec<(PrefixId, Bool, &'a Held)>>,
    /// The interior protocols may not be as the baseline has them.
    deviates: Cell<Option<Bool>>,
    tables: RefCell<FxHashMap<NodeId, Rc<Table>>>,
    adverts: RefCell<FxHashMap<ProcessId, Rc<Advert>>>,
    pending: RefCell<Vec<Pending>>,
    deferred: RefCell<Vec<Deferred>>,
    /// What the first rung leaves out: the checks for loops, and that no route supports itself.
    loops: RefCell<Vec<Looped>>,
    ranks: RefCell<Vec<(Bool, Bool)>>,
    sent: RefCell<Vec<Sent>>,
    /// Where a node may forward by a next hop that the encoding does not follow.
    redirected: RefCell<Vec<(NodeId, Bool)>>,
    contributors: RefCell<BTreeMap<PrefixId, Rc<Slice<'a>>>>,
    rung: Cell<Abstraction>,
    /// Ties are broken as if no route were older than another.
    pub is_ageless: bool,
}

impl<'a> Slice<'a> {
    /// The baseline must have each planned prefix that `prefix` could be. `claims` are all that will
    /// be asked of its routes.
    pub fn new(ground: &'a Ground<'a>, prefix: Prefix, claims: &[&Claim]) -> Self {
        let (symbols, network, plan) = (ground.symbols, ground.network, ground.world.plan);
        let ids = plan.overlapping(prefix.bound()).sorted();
        let planned = ids.map(|id| (id, prefix.is(symbols, plan.prefix(id))));
        let planned = planned.filter(|(_, guard)| *guard != Bool::FALSE).collect_vec();
        let mut held: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for &(id, guard) in &planned {
            for (&node, own) in &ground.baseline.holdings(id).nodes {
                held.entry(node).or_default().push((id, guard, own));
            }
        }
        let (deviates, tables, adverts, pending, deferred, loops, ranks, sent) = Default::default();
        Slice {
            transfer: Transfer {
                is_wary: ground.heard.is_none(),
                ..Transfer::new(Encoder::new(symbols, network, prefix, ground))
            },
            histories: Histories::new(claims),
            rung: Cell::new(Abstraction::AnyRoute),
            is_ageless: false,
            redirected: RefCell::default(),
            contributors: RefCell::default(),
            ground,
            symbols,
            network,
            planned,
            held,
            deviates,
            tables,
            adverts,
            pending,
            deferred,
            loops,
            ranks,
            sent,
        }
    }

    pub fn prefix(&self) -> &Prefix {
        &self.transfer.encoder.prefix
    }

    /// The route in `node`'s routing table.
    pub fn route(&self, node: NodeId) -> Route {
        self.table(node).active.clone()
    }

    /// `route` is `node`'s, or is on its way to the neighbour of `to`.
    pub fn satisfies(
        &self,
        node: NodeId,
        to: Option<crate::ids::PeerId>,
        route: &Route,
        claim: &Claim,
    ) -> Bool {
        self.transfer
            .claim(node, route, claim, &|wanted: &History| self.recall(&route.trail, wanted, to))
    }

    fn table(&self, node: NodeId) -> Rc<Table> {
        if let Some(known) = self.tables.borrow().get(&node) {
            return known.clone();
        }
        let table = Rc::new(self.declare(node));
        self.pending.borrow_mut().push(Pending::Node(node));
        self.tables.borrow_mut().entry(node).or_insert(table).clone()
    }

    /// Defines what has been declared so far, and tells whether there was any.
    pub fn deepen(&self) -> bool {
        let layer = self.pending.take();
        for &pending in &layer {
            self.network.cancel.check();
            if self.ground.is_spent() {
                return false;
            }
            match pending {
                Pending::Node(node) => self.define(node),
                Pending::Advert(process) => self.define_advert(process),
                Pending::Deviation => self.define_deviation(),
            }
        }
        self.resolve_deferred();
        let grown = self.each_contributor().iter().filter(|own| own.deepen()).count();
        !layer.is_empty() || grown > 0
    }

    pub fn complete(&self) {
        while self.deepen() {}
    }

    /// Rules out routes that only support each other.
    pub fn rank(&self) {
        self.ranks.take().into_iter().for_each(|(guard, fact)| self.symbols.constrain(guard, fact));
        self.each_contributor().iter().for_each(|own| own.rank());
    }

    /// Has each router choose as this rung says. The slice must be complete.
    pub fn climb(&self, rung: Abstraction) {
        if rung > Abstraction::AnyRoute {
            self.check_loops();
        }
        for (node, table) in self.declared() {
            table
                .speaker
                .iter()
                .for_each(|speaker| self.decide(node, speaker, self.rung.get(), rung));
        }
        self.rung.set(rung);
        self.each_contributor().iter().for_each(|own| own.climb(rung));
    }

    fn declared(&self) -> Vec<(NodeId, Rc<Table>)> {
        let tables = self.tables.borrow();
        tables
            .iter()
            .map(|(&node, table)| (node, table.clone()))
            .sorted_by_key(|(node, _)| *node)
            .collect()
    }

    /// What the external neighbours that it has come to may send.
    pub fn sent(&self) -> Vec<Sent> {
        self.sent.borrow().clone()
    }

    /// Each with where it is met.
    pub fn doubts(&self) -> Vec<(Bool, Doubt)> {
        let inner = self.each_contributor().into_iter().flat_map(|own| own.doubts());
        self.transfer.doubts.borrow().iter().copied().chain(inner).collect()
    }

    /// The sources that `node`'s BGP speaker could choose, each with the term that says that it does.
    pub fn choices(&self, node: NodeId) -> Vec<(First, Bool)> {
        let table = self.table(node);
        let all = table.speaker.iter().flat_map(|own| own.sources.iter().zip(&own.best.chosen));
        let first = |(source, &is_chosen): (&Source, _)| Some((source.first()?, is_chosen));
        self.symbols
            .grouped(all.filter_map(first).map(|(first, guard)| (guard, first)))
            .into_iter()
            .map(|(guard, first)| (first, guard))
            .collect()
    }

    /// What each speaker should hear first, for the routes to settle as in `model`.
    pub fn firsts(&self, model: &Model) -> Vec<(NodeId, First)> {
        let first = |(node, table): (NodeId, Rc<Table>)| {
            let speaker = table.speaker.as_ref()?;
            let at = speaker.best.chosen.iter().position(|&flag| model.decided(flag) == Some(true));
            let is_displaced = model.holds(table.is_displaced);
            let own = (!is_displaced && model.holds(table.other.present)).then_some(First::Own);
            Some((node, own.or_else(|| speaker.sources[at?].first())?))
        };
        self.declared().into_iter().filter_map(first).collect()
    }
}
