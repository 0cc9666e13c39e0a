//! Where a route has been, as one bit for each thing that is asked about that.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::digest::Digest;
use crate::ids::{DeviceId, NodeId};
use crate::network::Network;
use crate::routing::{Holding, Solver};
use crate::verify::routes::{Claim, History};

/// Bit 0.
pub(super) const EXTERNAL: u64 = 1;

/// The bits that are set in all of some routes, and in any of them.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Past {
    pub sure: u64,
    pub possible: u64,
}

impl Past {
    pub const ANY: Past = Past { sure: 0, possible: u64::MAX };

    pub fn exactly(bits: u64) -> Past {
        Past { sure: bits, possible: bits }
    }

    pub fn or(self, other: Past) -> Past {
        Past { sure: self.sure & other.sure, possible: self.possible | other.possible }
    }

    pub fn with(self, bits: u64) -> Past {
        Past { sure: self.sure | bits, possible: self.possible | bits }
    }
}

/// How one history's answer bears on another's.
#[derive(Clone, Copy, PartialEq, Hash)]
pub(super) enum Relation {
    Implies,
    Excludes,
}

pub(super) struct Histories {
    pub all: Vec<History>,
    /// By the two positions.
    pub relations: Vec<(usize, Relation, usize)>,
    /// It leaves out which devices they name.
    pub digest: Digest,
}

fn relation(a: &History, b: &History) -> Option<Relation> {
    let among = |all: &[DeviceId], device: &DeviceId| all.binary_search(device).is_ok();
    match (a, b) {
        (History::Origin(_), History::External) => Some(Relation::Excludes),
        (History::Origin(a), History::Origin(b)) if !a.iter().any(|own| among(b, own)) => {
            Some(Relation::Excludes)
        }
        (History::Origin(a), History::Origin(b) | History::Through(b))
        | (History::Through(a), History::Through(b)) => {
            a.iter().all(|own| among(b, own)).then_some(Relation::Implies)
        }
        _ => None,
    }
}

impl Histories {
    /// `None` if the claims ask more than there are bits for.
    pub fn new(claims: &[Claim]) -> Option<Histories> {
        let asked = claims.iter().flat_map(Claim::parts).filter_map(|part| match part {
            Claim::History(own @ (History::Origin(_) | History::Through(_))) => Some(own),
            _ => None,
        });
        let all = [&History::External].into_iter().chain(asked).unique().cloned().collect_vec();
        if all.len() > u64::BITS as usize {
            return None;
        }
        let pairs = (0..all.len()).cartesian_product(0..all.len()).filter(|(a, b)| a != b);
        let relations =
            pairs.filter_map(|(a, b)| Some((a, relation(&all[a], &all[b])?, b))).collect_vec();
        Some(Histories { digest: Digest::of((all.len(), &relations)), all, relations })
    }

    pub fn position(&self, history: &History) -> Option<usize> {
        self.all.iter().position(|own| own == history)
    }

    fn bits(&self, device: DeviceId, starts: bool) -> u64 {
        let each = self.all.iter().enumerate().map(|(at, history)| {
            let holds = match history {
                History::Through(devices) => devices.binary_search(&device).is_ok(),
                History::Origin(devices) => starts && devices.binary_search(&device).is_ok(),
                History::External | History::FromAnother(_) => false,
            };
            u64::from(holds) << at
        });
        each.sum()
    }

    /// What a route gains by coming to `node`.
    pub fn through(&self, network: &Network, node: NodeId) -> u64 {
        if self.all.len() == 1 { 0 } else { self.bits(network.device(node), false) }
    }

    /// That of a route that starts on `node`.
    pub fn starting(&self, network: &Network, node: NodeId) -> u64 {
        self.bits(network.device(node), true)
    }

    /// Those of each of the ways by which a route has come that has crossed no BGP session.
    pub fn of_own(
        &self,
        solver: &mut Solver,
        holding: Holding,
        known: &mut FxHashMap<Holding, Option<Vec<u64>>>,
    ) -> Vec<u64> {
        let network = solver.network();
        let value = |step: &Holding, before: Vec<(NodeId, Vec<u64>)>| {
            let here = self.through(network, step.node);
            let all = before.into_iter().flat_map(|(_, own)| own).map(|bits| bits | here);
            let all = all.sorted().dedup().collect_vec();
            if all.is_empty() { vec![self.starting(network, step.node)] } else { all }
        };
        let found = (self.all.len() > 1).then(|| solver.along(holding, known, &value));
        found.flatten().unwrap_or_else(|| vec![0])
    }
}
