//! Which processes may hold a route for one prefix, in any scenario (Tiramisu, section 4.1).
//!
//! Routes spread from the prefix's seeds as if all adjacencies were up and no route ever lost to
//! another. The steps are the simulator's own, on routes that each stand for many.

mod bgp;
mod flooding;
mod interior;
mod sessions;
mod states;
mod tables;

use std::collections::VecDeque;
use std::net::IpAddr;

use cfglint_parser::Span;
use cfglint_parser::model::Family;
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
pub(super) use states::{Lead, Offer, State, UNKNOWN_METRIC};
pub(super) use tables::own_port;

use super::fabric::Fabric;
use super::model::Refusal;
use crate::explain::doubt_reason;
use crate::ids::{InterfaceId, NodeId, PrefixId, ProcessId};
use crate::network::{Doubt, Network};
use crate::routing::policy::Blur;
use crate::routing::{Route, Seed, Solver};

/// Processes that pass routes to each other without redistribution.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum System {
    /// A position in the fabric's domains.
    Interior(usize),
    Bgp,
}

/// What a route in a node's table comes from, and so where it leads.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Way {
    Connected(InterfaceId, Span),
    /// A position in the node's static routes.
    Static(usize),
    Discard(Span),
    /// An aggregate that leads where the routes inside it do.
    Generated(Span),
    /// By any of the process's interfaces, or by this one.
    Interior(ProcessId, Option<InterfaceId>),
    /// A copy of any route of this other node of the device.
    Leaked(NodeId, Span),
    /// By the node's offers.
    Bgp {
        is_internal: bool,
    },
}

/// A way, with the least and the most distance that its routes have.
pub(super) struct Held {
    pub way: Way,
    pub least: u32,
    pub most: u32,
}

/// What one node may have for the prefix.
#[derive(Default)]
pub(super) struct Holder {
    /// Those of BGP are in `offers` instead.
    pub ways: Vec<Held>,
    /// Positions in [`Taints::offers`] and [`Taints::states`].
    pub offers: Vec<usize>,
    pub states: Vec<usize>,
    /// A route with a greater distance is never active.
    pub ceiling: Option<u32>,
    /// It has a route that packets follow, for as long as the device is up.
    pub is_certain: bool,
    /// The ways whose routes may go into each system.
    pub feeds: Vec<(System, Held)>,
    /// Those whose routes may stay out of it.
    pub withholds: Vec<(System, Way)>,
    /// Whether it ignores the prefix, once that has been asked.
    ignores: Option<bool>,
    routes: Vec<(Route, Blur, Way)>,
}

impl Holder {
    pub fn may_be_active(&self, distance: u32) -> bool {
        self.ceiling.is_none_or(|ceiling| distance <= ceiling)
    }

    pub fn active_ways(&self) -> impl Iterator<Item = &Held> {
        self.ways.iter().filter(|held| self.may_be_active(held.least))
    }
}

/// A process that may advertise the prefix into an interior protocol.
#[derive(PartialEq)]
pub(super) struct Origin {
    pub process: ProcessId,
    /// The route that it redistributes, if it does.
    pub way: Option<Way>,
    /// That of a subnet of its own, where no failure changes it.
    pub cost: Option<u32>,
    /// While it advertises, it accepts the packets or has a route from elsewhere for them.
    pub is_backed: bool,
}

pub(super) struct Taints {
    pub id: PrefixId,
    pub holders: IndexVec<NodeId, Holder>,
    pub origins: Vec<Origin>,
    pub states: Vec<State>,
    pub offers: Vec<Offer>,
    /// Nothing can be said of the prefix, for this reason.
    pub refusal: Option<Refusal>,
    /// Nothing can be promised of it: a node may advertise what it does not forward by, or other
    /// prefixes have a say.
    pub oddity: Option<&'static str>,
    /// It is a summary, which lasts while there are routes inside it.
    pub is_summary: bool,
    /// Some policy's outcome hangs on what the states leave open.
    pub has_guesses: bool,
}

/// The states of one node with one entry, and one next hop where that may be passed on.
type Bucket = (NodeId, Option<(usize, Option<usize>)>, Option<IpAddr>);

enum Task {
    /// A position in the node's routes.
    Route(NodeId, usize),
    State(usize),
}

struct Spreader<'f, 'n> {
    fabric: &'f Fabric<'n>,
    network: &'n Network,
    family: Family,
    solver: Solver<'n>,
    taints: Taints,
    queue: VecDeque<Task>,
    doubt: Option<Doubt>,
    /// The processes that advertise the prefix whatever their tables hold.
    insistent: Vec<ProcessId>,
    flooded: Vec<(ProcessId, interior::Advert)>,
    buckets: FxHashMap<Bucket, Vec<usize>>,
    /// Some route has a community that BGP itself acts on.
    has_special_tags: bool,
}

impl Taints {
    pub fn new(fabric: &Fabric, id: PrefixId) -> Taints {
        let intact = fabric.underlay.intact;
        let network = intact.network;
        let holders = network.nodes().map(|_| Holder::default()).collect();
        let (origins, states, offers, refusal, oddity) = Default::default();
        let mut spreader = Spreader {
            fabric,
            network,
            family: Family::of(intact.plan.prefix(id).addr()),
            solver: Solver::probe(intact, id),
            taints: Taints {
                id,
                holders,
                origins,
                states,
                offers,
                refusal,
                oddity,
                is_summary: false,
                has_guesses: false,
            },
            queue: VecDeque::new(),
            doubt: None,
            insistent: Vec::new(),
            flooded: Vec::new(),
            buckets: FxHashMap::default(),
            has_special_tags: false,
        };
        spreader.spread(intact.plan.seeds(id));
        let Spreader { solver, mut taints, doubt, .. } = spreader;
        let (found, reads) = solver.into_findings();
        taints.refusal = doubt.or(found).map(doubt_reason).or(taints.refusal);
        if reads.contains(&id) {
            taints
                .refusal
                .get_or_insert_with(|| "a condition on a route looks at that route itself".into());
        } else if !reads.is_empty() {
            taints.oddity = Some("a policy looks at the routes to other prefixes");
        }
        taints.holders.iter_mut().for_each(|holder| holder.routes = Vec::new());
        taints
    }

    pub fn states_at(&self, node: NodeId) -> impl Iterator<Item = &State> + Clone {
        self.holders[node].states.iter().map(|&at| &self.states[at])
    }

    pub fn offers_to(&self, node: NodeId) -> impl Iterator<Item = &Offer> {
        self.holders[node].offers.iter().map(|&at| &self.offers[at])
    }

    /// Those that are made of `state`.
    pub fn offers_of<'t>(&'t self, state: &'t State) -> impl Iterator<Item = &'t Offer> {
        state.offers.iter().map(|&at| &self.offers[at])
    }

    /// Those whose paths the node's table may take.
    pub fn active_offers(&self, node: NodeId) -> impl Iterator<Item = &Offer> {
        let holder = &self.holders[node];
        self.offers_to(node).filter(|offer| holder.may_be_active(self.states[offer.to].distance()))
    }

    /// It is made over iBGP.
    pub fn is_internal(&self, offer: &Offer) -> bool {
        self.states[offer.to].entry.is_some()
    }

    /// A measure of the memory that it takes.
    pub fn size(&self) -> usize {
        self.holders.len() + self.offers.len() + 4 * self.states.len()
    }
}

impl<'n> Spreader<'_, 'n> {
    fn spread(&mut self, seeds: &'n [(NodeId, Seed)]) {
        self.find_ceilings(seeds);
        for (node, seed) in seeds {
            self.sow(*node, seed);
            self.sow_interior(*node, seed);
        }
        seeds.iter().for_each(|(node, seed)| self.sow_bgp(*node, seed));
        while let Some(task) = self.queue.pop_front().filter(|_| self.taints.refusal.is_none()) {
            self.network.cancel.check();
            match task {
                Task::Route(node, at) => {
                    let (route, blur, way) = self.taints.holders[node].routes[at].clone();
                    self.pass_on(node, &route, blur, way)
                }
                Task::State(at) => self.advertise(at),
            }
        }
    }

    /// Each result that `step` could have.
    fn outcomes<T: PartialEq>(
        &mut self,
        blur: Blur,
        step: impl FnMut(&mut Solver<'n>) -> T,
    ) -> Vec<T> {
        let outcomes = self.solver.outcomes(blur, step).unwrap_or_else(|| {
            self.refuse("a routing policy has too many tests of AS paths, metrics or next hops");
            Vec::new()
        });
        self.taints.has_guesses |= outcomes.len() > 1;
        outcomes
    }

    fn refuse(&mut self, why: &str) {
        self.taints.refusal.get_or_insert_with(|| why.into());
    }

    fn note(&mut self, doubt: Option<Doubt>) {
        self.doubt = self.doubt.or(doubt);
    }
}
