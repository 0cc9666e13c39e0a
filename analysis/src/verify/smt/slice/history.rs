//! Where a route has been, as far as the question asks.

use std::cell::RefCell;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Slice;
use crate::ids::{DeviceId, NodeId, PeerId, PrefixId, ProcessId};
use crate::network::Identity;
use crate::symbolic::Bool;
use crate::verify::routes::{Claim, History};
use crate::verify::smt::route::Trail;

pub(super) struct Histories {
    /// The first is [`History::External`].
    pub all: Vec<History>,
    /// A route counts as from another neighbour only if that is marked, and the one that it goes to
    /// is not. The solver picks the marks, which is right as long as such a route is what it seeks.
    marks: RefCell<FxHashMap<Result<DeviceId, Identity>, Bool>>,
    /// Those of each prefix's routes in the baseline.
    pub lineages: RefCell<FxHashMap<PrefixId, FxHashMap<ProcessId, Trail>>>,
}

impl Histories {
    pub fn new(claims: &[&Claim]) -> Histories {
        let asked = claims.iter().flat_map(|claim| claim.parts()).filter_map(|part| match part {
            Claim::History(history) => Some(history.clone()),
            _ => None,
        });
        let all = [History::External].into_iter().chain(asked).unique().collect();
        Histories { all, marks: RefCell::default(), lineages: RefCell::default() }
    }
}

impl Trail {
    pub(super) fn is_external(&self) -> Bool {
        self.history[0]
    }
}

impl Slice<'_> {
    fn mark(&self, peer: PeerId) -> Bool {
        let device = self.network.far_devices(peer).first().copied();
        let neighbor = device.ok_or(self.network.identity(peer));
        *self.histories.marks.borrow_mut().entry(neighbor).or_insert_with(|| self.symbols.flag())
    }

    pub(super) fn recall(&self, trail: &Trail, wanted: &History, to: Option<PeerId>) -> Bool {
        let at = self.histories.all.iter().position(|own| own == wanted);
        let holds = at.map_or_else(|| self.symbols.flag(), |at| trail.history[at]);
        match (wanted, to) {
            (History::FromAnother(_), Some(to)) => self.symbols.and([holds, !self.mark(to)]),
            _ => holds,
        }
    }

    pub(super) fn trail(&self, fact: impl FnMut(&History) -> Bool) -> Trail {
        Trail::new(self.symbols, self.histories.all.iter().map(fact).collect())
    }

    fn is_among(&self, node: NodeId, devices: &[DeviceId]) -> Bool {
        devices.binary_search(&self.network.device(node)).is_ok().into()
    }

    /// That of a route that starts on `node`.
    pub(super) fn starting(&self, node: NodeId) -> Trail {
        self.trail(|history| match history {
            History::Origin(devices) | History::Through(devices) => self.is_among(node, devices),
            History::External | History::FromAnother(_) => Bool::FALSE,
        })
    }

    /// That of a route as an external neighbour sends it.
    pub(super) fn foreign(&self) -> Trail {
        self.trail(|history| (*history == History::External).into())
    }

    /// That of a route at `node` that has crossed no BGP session, and may have started anywhere.
    pub(super) fn interior(&self, node: NodeId) -> Trail {
        self.trail(|history| match history {
            History::Origin(_) => self.symbols.flag(),
            History::Through(devices) => {
                self.symbols.or([self.is_among(node, devices), self.symbols.flag()])
            }
            History::External | History::FromAnother(_) => Bool::FALSE,
        })
    }

    pub(super) fn unknown_trail(&self) -> Trail {
        self.trail(|_| self.symbols.flag())
    }

    /// `trail`, once its route has come to `node`, by this session or by way of any of these nodes.
    pub(super) fn arrived(
        &self,
        trail: &Trail,
        node: NodeId,
        session: Option<PeerId>,
        between: &[NodeId],
    ) -> Trail {
        let symbols = self.symbols;
        let each = self.histories.all.iter().zip(&trail.history).map(|(history, &so_far)| {
            let here = match (history, session) {
                (History::Through(devices), _) => {
                    let may_cross =
                        between.iter().any(|&node| self.is_among(node, devices) == Bool::TRUE);
                    symbols.or([
                        self.is_among(node, devices),
                        if may_cross { symbols.flag() } else { Bool::FALSE },
                    ])
                }
                (History::FromAnother(peers), Some(peer)) if peers.binary_search(&peer).is_ok() => {
                    self.mark(peer)
                }
                _ => Bool::FALSE,
            };
            symbols.or([so_far, here])
        });
        Trail { history: each.collect(), depth: trail.depth }
    }
}
