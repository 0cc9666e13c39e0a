//! What the routes for one prefix rest on: links, sessions, next hops and conditions.
//!
//! Each is a constant from the [`Baseline`] unless a failure, an announcement of another prefix or a
//! line that is not modelled could change it. Then it is a variable, of which less may be known than
//! is true.

mod failures;
mod next_hops;
mod sessions;

use std::cell::RefCell;
use std::net::IpAddr;
use std::time::Instant;

use cfglint_parser::Span;
use cfglint_parser::model::{Family, Protocol};
use rustc_hash::FxHashMap;

pub(super) use self::failures::Failures;
pub(super) use self::next_hops::Lookup;
pub(super) use self::sessions::Link;
use super::baseline::{self, Baseline, is_native};
use super::exposure::{Border, Opening, Range};
use super::transfer::Sent;
use super::world::World;
use crate::cancel::is_past;
use crate::ids::{NodeId, PeerId};
use crate::network::{Doubt, Network};
use crate::routing::underlay::Underlay;
use crate::routing::{Announcement, Route, Simulation};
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
        let (upsets, sent, links, lookups, conditions) = Default::default();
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

    /// What could change the route that `node` has to `address`, for the sake of the line at `span`.
    pub(super) fn threat(&self, node: NodeId, address: IpAddr, span: Span) -> Option<Upset> {
        let (network, family) = (self.network, Family::of(address));
        let hears_bgp = self.world.redistributes
            || network.siblings(node).any(|node| network.vrf(node).bgp.is_some());
        let range = match self.baseline.route_to(node, address) {
            // It hangs on the routes to other addresses too.
            Some((_, route)) if route.depth > 1 => Range::Inside(family.everything()),
            Some((length, route)) if self.is_firm(node, family, &route) => {
                Some(Range::Covering(address, length + 1))
                    .filter(|_| hears_bgp && length < family.width())?
            }
            Some((length, _)) => Range::Covering(address, length),
            None => Some(Range::Covering(address, 0)).filter(|_| hears_bgp)?,
        };
        self.border.opening(node, range).map(|Opening { example }| Upset::Announced(span, example))
    }

    /// No announcement of its prefix takes this route from `node`'s table.
    fn is_firm(&self, node: NodeId, family: Family, route: &Route) -> bool {
        let is_steady = match route.protocol {
            Protocol::Connected => return true,
            Protocol::Isis => !self.world.redistributes,
            protocol => protocol == Protocol::Static || is_native(route),
        };
        is_steady
            && self
                .least_distance(node, family)
                .is_none_or(|least| least > route.attributes.distance)
    }

    /// The lowest distance that a route from BGP could have in `node`'s table.
    fn least_distance(&self, node: NodeId, family: Family) -> Option<u32> {
        let network = self.network;
        let config = &network.router(node).config;
        let leaks = |from| {
            config.bgp_leak(network.vrf_index(from), network.vrf_index(node), family).is_some()
        };
        if self.world.distance_setters.contains(&network.device(node))
            || !network.vrf(node).leaks.is_empty()
            || network.siblings(node).any(leaks)
        {
            return Some(0);
        }
        let bgp = network.vrf(node).bgp.as_ref()?;
        let sessions = bgp.neighbors.iter().chain(bgp.ranges.iter().map(|range| &range.pattern));
        let usual = sessions.filter_map(|neighbor| neighbor.family(family)).map(|it| it.distance);
        usual.chain(bgp.family(family).distances.iter().map(|(_, distance)| distance.value)).min()
    }

    /// What the tables that a reader has looked at leave open.
    fn misgivings(doubt: Option<Doubt>, race: Option<Doubt>) -> impl Iterator<Item = Upset> {
        doubt.into_iter().chain(race).map(Upset::Doubt)
    }
}

impl Surroundings for Ground<'_> {
    fn condition(&self, node: NodeId, position: usize) -> Bool {
        if let Some(&known) = self.conditions.borrow().get(&(node, position)) {
            return known;
        }
        let (holds, evaluation) = baseline::condition(self.simulation(), node, position);
        let config = &self.network.router(node).config.conditions[position];
        let watched = self.network.node(self.network.device(node), config.vrf);
        let ranges = [Family::V4, Family::V6].map(|family| Range::Meeting(family, node, position));
        let openings = ranges.into_iter().filter_map(|range| self.border.opening(watched, range));
        let causes = openings.map(|opening| Upset::Announced(config.span, opening.example));
        let doubt = evaluation.doubt.or(evaluation.reader.doubt);
        let flips = self.upset(causes.chain(Ground::misgivings(doubt, evaluation.reader.race)));
        let answer =
            self.symbols.iff(!self.symbols.or([flips, self.by_any_failure()]), holds.into());
        *self.conditions.borrow_mut().entry((node, position)).or_insert(answer)
    }
}
