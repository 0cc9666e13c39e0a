//! The ways by which a route has come, and what each says of its history.

use rustc_hash::FxHashSet;

use super::History;
use crate::ids::PeerId;
use crate::network::Network;
use crate::routing::{Holding, Solver};

/// Only a claim with many `through`s, on a network of many equal paths, could need more.
const MOST_STEPS: usize = 100_000;

/// From where the route starts to its present holder.
pub(crate) type Lineage = Vec<Holding>;

/// The external neighbour that has sent the route, if one has.
pub(crate) fn outside_source(network: &Network, lineage: &[Holding]) -> Option<PeerId> {
    lineage.first()?.session().filter(|&peer| network.is_external(peer))
}

pub(crate) fn is_same_neighbor(network: &Network, a: PeerId, b: PeerId) -> bool {
    match [a, b].map(|peer| network.far_devices(peer)) {
        [a, b] if !a.is_empty() || !b.is_empty() => a.iter().any(|device| b.contains(device)),
        _ => network.identity(a) == network.identity(b),
    }
}

impl History {
    /// The route is on its way `to` a neighbour, if to any.
    pub(crate) fn holds(&self, network: &Network, lineage: &[Holding], to: Option<PeerId>) -> bool {
        let is_external = outside_source(network, lineage).is_some();
        match self {
            History::External => is_external,
            History::Origin(devices) => lineage.first().is_some_and(|first| {
                !is_external && devices.binary_search(&network.device(first.node)).is_ok()
            }),
            _ => lineage.iter().any(|step| self.is_met_at(network, step, to)),
        }
    }

    /// Whether this one step makes it true, wherever the route starts.
    pub(super) fn is_met_at(&self, network: &Network, step: &Holding, to: Option<PeerId>) -> bool {
        match self {
            History::Through(devices) => devices.binary_search(&network.device(step.node)).is_ok(),
            History::FromAnother(sessions) => step.session().is_some_and(|from| {
                sessions.binary_search(&from).is_ok()
                    && to.is_none_or(|to| !is_same_neighbor(network, from, to))
            }),
            History::Origin(_) | History::External => false,
        }
    }
}

/// At least one lineage of `last`, and one of each kind that `histories` tell apart, the shortest
/// first. `None` if there are too many to follow.
pub(crate) fn lineages(
    solver: &mut Solver,
    last: Holding,
    histories: &[&History],
    to: Option<PeerId>,
) -> Option<Vec<Lineage>> {
    let network = solver.network();
    let with = |met: &[bool], step: &Holding| -> Vec<bool> {
        let each = histories.iter().zip(met);
        each.map(|(history, &met)| met || history.is_met_at(network, step, to)).collect()
    };
    let met = with(&vec![false; histories.len()], &last);
    let mut seen = FxHashSet::from_iter([(last.clone(), met.clone())]);
    // Each with the position of the step after it.
    let mut steps = vec![(last, met, None)];
    let (mut starts, mut at) = (Vec::new(), 0);
    while let Some((step, met, _)) = steps.get(at).cloned() {
        let before = solver.before(&step);
        starts.extend(before.is_empty().then_some(at));
        for earlier in before {
            let met = with(&met, &earlier);
            if seen.insert((earlier.clone(), met.clone())) {
                steps.push((earlier, met, Some(at)));
            }
        }
        at += 1;
        if at > MOST_STEPS {
            return None;
        }
    }
    // Protocols that redistribute into each other can keep a route that starts nowhere.
    if starts.is_empty() {
        starts.push(steps.len() - 1);
    }
    let lineage = |start| {
        let positions = std::iter::successors(Some(start), |&at: &usize| steps[at].2);
        positions.map(|at| steps[at].0.clone()).collect()
    };
    Some(starts.into_iter().map(lineage).collect())
}
