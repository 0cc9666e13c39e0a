//! The `graph` engine: one graph of all that could happen, in place of any scenario.
//!
//! [`taints`] finds the routes that each router may have, and [`draft`] the hops that those lead to.
//! [`flows`] adds the filters, and [`promises`] what routes are sure to do. The searches work on that.

mod draft;
mod fabric;
mod flows;
mod gate;
mod mesh;
mod model;
mod paths;
mod policies;
mod precedence;
mod promises;
mod resolver;
mod routes;
mod search;
mod settling;
mod standing;
mod tainted;
mod taints;
mod ties;

use std::net::IpAddr;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Instant;

use cfglint_parser::model::Family;
use fabric::Fabric;
use index_vec::IndexVec;
use model::{Edge, Rank, Refusal, TrafficGraph, Vertex};
pub(crate) use model::{Obstacle, Process};
use promises::Survey;
use routes::Routes;
use rustc_hash::FxHashMap;
use taints::Taints;

use super::case::Case;
use super::{Property, Query};
use crate::forwarding::{Entry, HeaderSpace};
use crate::ids::PrefixId;
use crate::network::{Fault, Wires};
use crate::routing::Simulation;
use crate::routing::underlay::Underlay;

/// The taints that are kept for the next question, by their size. This is some 200 MB.
const MOST_KEPT: usize = 1 << 20;

pub(super) enum Ruling<'n> {
    Holds,
    /// It may fail in these scenarios, the likeliest first. Each is only a candidate, until it is
    /// simulated.
    Suspects {
        scenarios: Vec<Vec<Fault<'n>>>,
        /// It is proved to hold with fewer failures than this.
        holds_below: usize,
        /// What stands in the way of a proof, if it is more than the suspects.
        obstacle: Option<Obstacle>,
    },
    Declined(Refusal),
}

/// What all questions about one network share. Each part is made when it is first needed.
pub(crate) struct Engine<'n> {
    intact: &'n Simulation<'n>,
    wires: Arc<Wires<'n>>,
    fabric: OnceLock<Fabric<'n>>,
    spaces: [OnceLock<HeaderSpace>; 2],
    /// With the sum of their sizes.
    routes: Mutex<(FxHashMap<PrefixId, Arc<Routes>>, usize)>,
    settled: IndexVec<PrefixId, OnceLock<Result<(), Refusal>>>,
}

impl<'n> Engine<'n> {
    /// `intact` has all links up.
    pub fn new(intact: &'n Simulation<'n>) -> Self {
        let (fabric, spaces, routes) = Default::default();
        let settled = intact.plan.all().map(|_| OnceLock::new()).collect();
        Engine { intact, wires: Wires::new(intact.network).into(), fabric, spaces, routes, settled }
    }

    pub fn underlay(&self) -> &Underlay<'n> {
        &self.fabric().underlay
    }

    pub(super) fn decide(&self, case: &Case<'n>, deadline: Option<Instant>) -> Ruling<'n> {
        match self.is_plainly_true(case.query, deadline) {
            Ok(true) => Ruling::Holds,
            Ok(false) => paths::decide(self, case.query, deadline),
            Err(why) => Ruling::Declined(why),
        }
    }

    /// Whatever fails, BGP's preferences and redistribution form no cycle for this prefix.
    pub(super) fn has_no_dispute(&self, id: PrefixId) -> bool {
        self.settles(id).is_ok()
    }

    /// Whatever fails, no router sends a packet for `destination` in a loop, to a router that has no
    /// route for it, or to no one. Filters and discard routes are left aside.
    pub fn never_loses(&self, destination: IpAddr) -> bool {
        let Ok(draft) = self.draft(self.intact.network.nodes().map(Entry::Own), destination) else {
            return false;
        };
        let (survey, traffic) = (Survey::new(self, &draft), &draft.traffic);
        let mut losses = traffic.graph.edges_directed(traffic.lost, petgraph::Incoming);
        losses.all(|edge| edge.weight().out.is_none())
            && survey.dead_ends(true).next().is_none()
            && survey.is_loop_free()
    }

    /// It holds whatever fails, as one search or the promises alone show.
    fn is_plainly_true(&self, query: &Query, deadline: Option<Instant>) -> Result<bool, Refusal> {
        let via = match &query.property {
            Property::Blocked => &[][..],
            Property::Waypoint(via) => via,
            Property::LoopFree => {
                let mut is_loop_free = true;
                self.flows_with(query, deadline, |draft| {
                    is_loop_free &= Survey::new(self, draft).is_loop_free()
                })?;
                return Ok(is_loop_free);
            }
            _ => return Ok(false),
        };
        Ok(self.flows_with(query, deadline, |_| {})?.iter().all(|flow| {
            let starts = flow.starts.iter().map(|&(_, start)| start);
            search::bypass(self.intact.network, flow, starts, via, &|_| true).is_none()
        }))
    }

    fn fabric(&self) -> &Fabric<'n> {
        self.fabric.get_or_init(|| Fabric::new(self.intact, self.wires.clone()))
    }

    fn space(&self, family: Family) -> &HeaderSpace {
        self.spaces[family as usize].get_or_init(|| HeaderSpace::new(family))
    }

    fn routes(&self, id: PrefixId) -> Arc<Routes> {
        let kept = || self.routes.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(routes) = kept().0.get(&id) {
            return routes.clone();
        }
        let routes = Arc::new(Routes::new(Taints::new(self.fabric(), id)));
        let (all, size) = &mut *kept();
        if *size > MOST_KEPT {
            (*all, *size) = Default::default();
        }
        *size += routes.taints.size();
        all.entry(id).or_insert(routes).clone()
    }
}
