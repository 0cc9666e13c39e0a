//! A counterexample's walk, in a form that outlives its simulation.

use crate::forwarding::{Entry, Packet, Trace, Walk};
use crate::ids::{DeviceId, InterfaceId};
use crate::network::Fault;
use crate::routing::Scenario;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Sighting {
    pub failed_ports: Vec<InterfaceId>,
    pub failed_devices: Vec<DeviceId>,
    pub entry: Entry,
    pub packet: Packet,
    /// For [`Trace::walk_by`].
    pub choices: Vec<usize>,
}

impl Sighting {
    pub fn new(faults: &[Fault], trace: &Trace, walk: &Walk) -> Sighting {
        Sighting {
            failed_ports: faults.iter().flat_map(|fault| fault.ports()).copied().collect(),
            failed_devices: faults.iter().filter_map(|fault| fault.device()).collect(),
            entry: trace.steps[0].entry,
            packet: trace.packet,
            choices: walk.choices(),
        }
    }

    pub fn scenario(&self) -> Scenario {
        Scenario { failed_ports: self.failed_ports.clone(), ..Scenario::default() }
    }
}
