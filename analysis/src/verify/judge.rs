//! What one packet's trace says about a property.
//!
//! A walk refutes a property only if nothing along it is in doubt, and a trace upholds it only if
//! nothing in any branch is.

use std::cell::Cell;

use itertools::Itertools;

use super::query::{Property, Query};
use crate::forwarding::{Branch, Fate, Step, Tangled, Trace, Walk};
use crate::ids::{DeviceId, InterfaceId};
use crate::network::{Doubt, Network};
use crate::routing::Simulation;

pub(super) enum Judgement<'t, 'a> {
    Holds,
    Fails(Walk<'t, 'a>),
    Doubtful(Doubt),
}

pub(super) struct Judge<'t, 'a> {
    pub simulation: &'t Simulation<'t>,
    pub trace: &'t Trace<'a>,
}

type Refutation<'t, 'a> = Result<Option<Walk<'t, 'a>>, Doubt>;

fn is_sure(branch: &Branch) -> bool {
    branch.doubt.is_none()
}

/// That a frame which leaves by `interface` may go one way or another.
pub(super) fn switching_doubt(network: &Network, interface: InterfaceId) -> Doubt {
    Doubt::unmodelled(network.interface(interface).span, "which way frames take through a VLAN")
}

/// Of `paths` that begin at `source`, the position of the first whose devices are all adjacent.
pub(super) fn first_live(
    Simulation { network, topology, .. }: &Simulation,
    paths: &[Vec<Vec<DeviceId>>],
    source: DeviceId,
) -> Option<usize> {
    paths.iter().position(|path| {
        path[0].contains(&source)
            && network.follow(source, path, |a, b| topology.are_adjacent(a, b)).is_ok()
    })
}

impl<'t, 'a> Judge<'t, 'a> {
    /// For `equal-length` and `disjoint`, which compare traces, this only looks for doubts.
    pub fn judge(&self, query: &Query) -> Judgement<'t, 'a> {
        let (trace, first) = (self.trace, &self.trace.steps[0]);
        let refutation = match &query.property {
            Property::Reachable => Ok(self.lost()),
            Property::Blocked => Ok(self.delivered()),
            Property::LoopFree => Ok(trace.search(|fate| fate == Fate::Loop, is_sure)),
            Property::NoBlackhole => first.route_doubt.map_or_else(|| Ok(self.dropped()), Err),
            Property::Waypoint(via) => self.bypass(via),
            Property::Bounded(most)
                if trace
                    .steps
                    .iter()
                    .unique_by(|step| step.node)
                    .nth(most.saturating_add(1))
                    .is_none() =>
            {
                Ok(None)
            }
            Property::Bounded(most) => {
                let too_long = |walk: Option<Walk<'t, 'a>>| walk.filter(|walk| walk.hops() > *most);
                let longest = self.longest().map(too_long);
                longest.or_else(|doubt| too_long(self.delivered()).map(Some).ok_or(doubt))
            }
            Property::Prefer(paths) => {
                match first_live(self.simulation, paths, self.device(first)) {
                    Some(live) => Ok(self.lost().or_else(|| self.straying(&paths[live]))),
                    None => return Judgement::Holds,
                }
            }
            Property::Consistent => Ok(self.lost().filter(|_| self.delivered().is_some())),
            Property::EqualLength | Property::Disjoint(_) => Ok(None),
        };
        match refutation {
            Ok(Some(walk)) => Judgement::Fails(walk),
            Ok(None) => trace.doubt().map_or(Judgement::Holds, Judgement::Doubtful),
            Err(doubt) => Judgement::Doubtful(doubt),
        }
    }

    fn delivers(&self, fate: Fate) -> bool {
        fate.is_delivery(self.simulation.plan, self.trace.packet.destination)
    }

    fn device(&self, step: &Step) -> DeviceId {
        self.simulation.network.device(step.node)
    }

    /// A shortest delivered walk.
    pub fn delivered(&self) -> Option<Walk<'t, 'a>> {
        self.trace.search(|fate| self.delivers(fate), is_sure)
    }

    /// A longest delivered walk.
    pub fn longest(&self) -> Refutation<'t, 'a> {
        self.trace.longest(|fate| self.delivers(fate), is_sure).map_err(|Tangled| {
            let source = self.simulation.network.router(self.trace.steps[0].node);
            Doubt::unmodelled(source.span(), "paths through this many forwarding loops")
        })
    }

    fn lost(&self) -> Option<Walk<'t, 'a>> {
        self.trace.search(|fate| !self.delivers(fate), is_sure)
    }

    /// A walk that is lost although the source has a route.
    fn dropped(&self) -> Option<Walk<'t, 'a>> {
        self.trace.steps[0].route.as_ref()?;
        let is_drop = |fate| !self.delivers(fate) && !matches!(fate, Fate::EntryDown(_));
        self.trace.search(is_drop, is_sure)
    }

    /// A delivered walk whose devices are not those of `path`.
    fn straying(&self, path: &[Vec<DeviceId>]) -> Option<Walk<'t, 'a>> {
        let astray = path.len() + 1;
        let advance = |passed: usize, step: &Step, branch: &Branch| {
            let fits = path.get(passed).is_some_and(|next| next.contains(&self.device(step)));
            is_sure(branch).then_some(if fits { passed + 1 } else { astray })
        };
        self.trace
            .follow(astray + 1, advance, |passed, fate| passed != path.len() && self.delivers(fate))
    }

    /// A delivered walk that does not cross `via` in order.
    fn bypass(&self, via: &[Vec<DeviceId>]) -> Refutation<'t, 'a> {
        let network = self.simulation.network;
        let has_switches = via.iter().flatten().any(|&device| network.bridges(device));
        let is_named = |device: &DeviceId| via.iter().any(|named| named.contains(device));
        let doubt = Cell::new(None);
        let search = |takes_chances: bool| {
            let advance = |passed: usize, step: &Step, branch: &Branch| {
                let mut passed = passing(via, passed, [self.device(step)]);
                if let Some([out, arrival]) = self.trace.ends(branch).filter(|_| has_switches) {
                    let crossing = network.crossing(&self.simulation.topology, out, arrival);
                    passed = passing(via, passed, crossing.sure.switches);
                    if !takes_chances && crossing.possible.switches.iter().any(is_named) {
                        doubt.set(doubt.get().or(Some(switching_doubt(network, out))));
                        return None;
                    }
                }
                (is_sure(branch) && passed < via.len()).then_some(passed)
            };
            self.trace.follow(via.len(), advance, |_, fate| self.delivers(fate))
        };
        match (search(false), doubt.get()) {
            (None, Some(doubt)) if search(true).is_some() => Err(doubt),
            (walk, _) => Ok(walk),
        }
    }
}

/// How many of `via` a packet has behind it after `devices`, if it had `passed` before them.
pub(super) fn passing(
    via: &[Vec<DeviceId>],
    passed: usize,
    devices: impl IntoIterator<Item = DeviceId>,
) -> usize {
    devices.into_iter().fold(passed, |passed, device| {
        passed + usize::from(via.get(passed).is_some_and(|next| next.contains(&device)))
    })
}
