//! What the routes for one prefix rest on: links, sessions, next hops and conditions.
//!
//! Each is a constant from the [`Baseline`] unless a failure, an announcement of another prefix or a
//! line that is not modelled could change it. Then it is a variable, of which less may be known than
//! is true.

mod failures;
mod next_hops;
mod sessions;
mod threats;

use std::cell::RefCell;
use std::net::IpAddr;
use std::time::Instant;

use cfglint_parser::Span;
use rustc_hash::FxHashMap;

pub(super) use self::failures::Failures;
pub(super) use self::next_hops::Lookup;
pub(super) use self::sessions::Link;
use super::baseline::{self, Baseline};
use super::exposure::{Border, Opening};
use super::transfer::Sent;
use super::world::World;
use crate::cancel::is_past;
use crate::ids::{NodeId, PeerId};
use crate::network::{Doubt, Network};
use crate::routing::underlay::Underlay;
use crate::routing::{Announcement, Simulation};
use crate::symbolic::{Bool, Prefix, Surroundings, Symbols};

/// They take some 4 GB.
const MOST_TERMS: usize = 30_000_000;

/// Why something may not be as the baseline has it, though nothing has failed.
#[derive(Clone, Debug)]
pub(crate) enum Upset {
    Doubt(Doubt),
    /// The line at this span rests on a route that this announcement could bring or displace.
    Announced(Span, Option<Announcement>),
}

/// An announcement that could change a route, and whether the order of arrival could.
type Threat = (Option<Opening>, bool);

pub(crate) struct Ground<'a> {
    pub symbols: &'a Symbols<'a>,
    pub network: &'a Network,
    pub(super) world: &'a World<'a>,
    pub(super) baseline: &'a Baseline<'a>,
    pub(super) underlay: &'a Underlay<'a>,
    pub(super) border: &'a dyn Border,
    /// With these, the baseline has nothing failed.
    pub(super) failures: Option<Failures<'a>>,
    /// If given, the other neighbours send nothing, and no doubt has an effect. Sorted.
    pub(super) heard: Option<&'a [PeerId]>,
    deadline: Option<Instant>,
    /// Each with the variable that says that it has an effect.
    pub(super) upsets: RefCell<Vec<(Bool, Upset)>>,
    /// Slices of one prefix hear the same from outside.
    pub(super) sent: RefCell<FxHashMap<(Prefix, PeerId), Sent>>,
    links: RefCell<FxHashMap<PeerId, Option<Link>>>,
    lookups: RefCell<FxHashMap<(NodeId, IpAddr), Lookup>>,
    threats: RefCell<FxHashMap<(NodeId, IpAddr), Threat>>,
    conditions: RefCell<FxHashMap<(NodeId, usize), Bool>>,
}

impl<'a> Ground<'a> {
    pub(super) fn new(
        symbols: &'a Symbols<'a>,
        world: &'a World<'a>,
        (baseline, underlay): (&'a Baseline<'a>, &'a Underlay<'a>),
        border: &'a dyn Border,
        failures: Option<Failures<'a>>,
        deadline: Option<Instant>,
    ) -> Self {
        let (upsets, sent, links, lookups, threats, conditions) = Default::default();
        let network = world.network;
        Ground {
            symbols,
            network,
            world,
            baseline,
            underlay,
            border,
            failures,
            heard: None,
            deadline,
            upsets,
            sent,
            links,
            lookups,
            threats,
            conditions,
        }
    }

    /// It has the question's prefixes solved, with nothing failed if the failures are unknown.
    pub fn simulation(&self) -> &'a Simulation<'a> {
        self.baseline.simulation
    }

    /// The time has run out, or the encoding has grown too large to solve.
    pub fn is_spent(&self) -> bool {
        is_past(self.deadline) || self.symbols.count() > MOST_TERMS
    }

    pub fn has_unknown_failures(&self) -> bool {
        self.failures.is_some()
    }

    /// A variable for any of these having an effect.
    pub(super) fn upset(&self, causes: impl IntoIterator<Item = Upset>) -> Bool {
        self.symbols.or(causes.into_iter().filter(|_| self.heard.is_none()).map(|cause| {
            let flag = self.symbols.flag();
            self.upsets.borrow_mut().push((flag, cause));
            flag
        }))
    }
}

impl Surroundings for Ground<'_> {
    fn condition(&self, node: NodeId, position: usize) -> Bool {
        if let Some(&known) = self.conditions.borrow().get(&(node, position)) {
            return known;
        }
        let (holds, evaluation) = baseline::condition(self.simulation(), node, position);
        let causes = self.threat_to_condition(node, position).into_iter();
        let doubt = evaluation.doubt.or(evaluation.reader.doubt);
        let flips = self
            .upset(causes.chain(doubt.into_iter().chain(evaluation.reader.race).map(Upset::Doubt)));
        let answer =
            self.symbols.iff(!self.symbols.or([flips, self.by_any_failure()]), holds.into());
        *self.conditions.borrow_mut().entry((node, position)).or_insert(answer)
    }
}
