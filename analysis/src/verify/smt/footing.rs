//! Which of the simulator's sessions, next hops and routes stay as they are whatever is announced, for
//! an engine that builds on them.

use std::net::IpAddr;
use std::time::Instant;

use super::baseline::Baseline;
use super::exposure::{Imports, Unsettled};
use super::{Ground, World};
use crate::ids::PeerId;
use crate::routing::Simulation;
use crate::routing::underlay::Underlay;
use crate::symbolic::{Bool, Symbols};

/// A session that may be up, as one end sees it.
#[derive(Clone, Copy)]
pub(crate) struct Footing {
    pub is_sure: bool,
    /// Its own.
    pub address: IpAddr,
    /// `None` for an external neighbour.
    pub remote: Option<PeerId>,
}

impl<'n> World<'n> {
    /// The one that it was [prepared](World::prepare) with.
    pub fn simulation(&self) -> Option<&Simulation<'n>> {
        self.intact.as_ref().map(|(simulation, _)| simulation)
    }

    /// With nothing failed. `None` unless it was prepared.
    pub fn on_ground<T>(
        &self,
        deadline: Option<Instant>,
        work: impl FnOnce(&Ground) -> T,
    ) -> Option<T> {
        let (simulation, holdings) = self.intact.as_ref()?;
        let (baseline, underlay) =
            (Baseline::new(simulation, holdings, &[]), Underlay::new(simulation));
        let (symbols, at_border) = (Symbols::new(&self.vocabulary), Symbols::new(&self.vocabulary));
        let unsettled = Unsettled(&at_border);
        let imports = Imports::new(self, &unsettled, deadline);
        Some(work(&Ground::new(&symbols, self, (&baseline, &underlay), &imports, None, deadline)))
    }
}

impl Ground<'_> {
    pub fn footing(&self, peer: PeerId) -> Option<Footing> {
        let link = self.link(peer)?;
        Some(Footing {
            is_sure: link.is_up == Bool::TRUE,
            address: link.address,
            remote: link.remote,
        })
    }

    /// No path from `peer` is ruled out for having this next hop, unless its own prefix holds that.
    pub fn surely_reaches(&self, peer: PeerId, next_hop: IpAddr) -> bool {
        let neighbor = self.network.neighbor(peer);
        let must_attach = neighbor.is_single_hop() && !neighbor.accepts_remote_next_hop;
        (!must_attach || self.is_attached(peer, next_hop) == Bool::TRUE)
            && self.resolve(peer, next_hop).resolves == Bool::TRUE
    }
}
