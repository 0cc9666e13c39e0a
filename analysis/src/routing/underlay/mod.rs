//! What BGP runs over, in a form that holds for every failure scenario.
//!
//! The simulator brings a session up by tracing its packets. Engines that do not take scenarios one
//! by one need a rule instead, and there is one where the session runs over a link of its own, or
//! between loopbacks over a plain link-state protocol.

mod advert;
mod carrier;
mod igp;
mod loopback;

use std::net::IpAddr;
use std::sync::{Mutex, OnceLock};

use cfglint_parser::model::Family;
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::Simulation;
use crate::ids::{PeerId, ProcessId};
pub(super) use advert::Advert;
pub(crate) use carrier::Carrier;
pub(super) use igp::Incoming;
pub(crate) use igp::{Adjacency, Igp};
pub(crate) use loopback::Loopback;

/// Each answer is worked out when it is first asked for.
pub(crate) struct Underlay<'a> {
    pub intact: &'a Simulation<'a>,
    /// Those that are flat.
    pub igps: Vec<Igp>,
    positions: FxHashMap<(ProcessId, Family), usize>,
    carriers: IndexVec<PeerId, OnceLock<Option<Carrier>>>,
    loopbacks: Mutex<FxHashMap<IpAddr, Option<Loopback>>>,
    has_steady_policies: OnceLock<bool>,
}

impl<'a> Underlay<'a> {
    /// `intact` has nothing failed.
    pub fn new(intact: &'a Simulation<'a>) -> Self {
        let igps = Igp::all_flat(intact);
        let positions = igps.iter().enumerate().flat_map(|(position, igp)| {
            igp.processes.iter().map(move |&process| ((process, igp.family), position))
        });
        Underlay {
            intact,
            positions: positions.collect(),
            igps,
            carriers: intact.network.peers().map(|_| OnceLock::new()).collect(),
            loopbacks: Mutex::default(),
            has_steady_policies: OnceLock::new(),
        }
    }

    /// The position in `igps` of the one that `process` is in, if that is flat.
    pub fn igp_of(&self, process: ProcessId, family: Family) -> Option<usize> {
        self.positions.get(&(process, family)).copied()
    }
}
