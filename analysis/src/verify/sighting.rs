//! A counterexample's walk, in a form that outlives its simulation.

use crate::forwarding::{Entry, Packet, Trace, Walk};
use crate::routing::{Scenario, Simulation};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Sighting {
    pub scenario: Scenario,
    pub entry: Entry,
    pub packet: Packet,
    /// For [`Trace::walk_by`].
    pub choices: Vec<usize>,
}

impl Sighting {
    pub fn new(simulation: &Simulation, trace: &Trace, walk: &Walk) -> Sighting {
        Sighting {
            scenario: simulation.scenario.clone(),
            entry: trace.steps[0].entry,
            packet: trace.packet,
            choices: walk.choices(),
        }
    }
}
