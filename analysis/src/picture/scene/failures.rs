//! Marks the links and devices that fail.

use std::collections::BTreeSet;

use super::Scene;
use crate::picture::{Mark, Note, Row, State};
use crate::routing::Scenario;

impl Scene<'_> {
    /// The cables that fail, but for those of failed devices.
    fn failed_cables(&self, scenario: &Scenario) -> BTreeSet<usize> {
        let has_failed = |shape| scenario.failed_devices.iter().any(|own| own.index() == shape);
        let cables =
            scenario.failed_ports.iter().filter_map(|port| self.cables.get(port)).flatten();
        cables
            .copied()
            .filter(|&own| !self.wires[own].shapes().into_iter().any(has_failed))
            .collect()
    }

    pub(super) fn add_failures(&mut self, scenario: &Scenario) {
        for cable in self.failed_cables(scenario) {
            self.wires[cable].state = State::Failed;
        }
        scenario.failed_devices.iter().for_each(|own| self.shapes[own.index()].is_failed = true);
    }

    /// Marks those of a second path's scenario, and says which failures hold for one path alone.
    pub(super) fn add_second_failures(&mut self, second: &Scenario) {
        self.add_failures(second);
        let first = &self.simulation.scenario;
        for (own, other, path) in [(first, second, "first"), (second, first, "second")] {
            let aside = format!("for {path} path only");
            for &cable in self.failed_cables(own).difference(&self.failed_cables(other)) {
                self.wires[cable].ends[0].label.push(Note::alert(format!("fails {aside}")));
            }
            for device in own.failed_devices.iter().filter(|id| !other.failed_devices.contains(id))
            {
                let row = Row::new(Mark::Dropped, format!("fails {aside}"));
                self.shapes[device.index()].rows.push(row);
            }
        }
    }
}
