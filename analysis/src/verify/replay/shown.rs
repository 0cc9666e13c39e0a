//! One replayed packet on one of its paths: in words, as a command, and as data.

use itertools::Itertools;

use super::{simulate, trace};
use crate::diagnostic::Label;
use crate::explain;
use crate::forwarding::{Fate, Trace, Walk};
use crate::ids::DeviceId;
use crate::network::{Fault, Network};
use crate::routing::{Order, Simulation};
use crate::verify::case::Sent;
use crate::verify::judge::Judge;
use crate::verify::query::Query;
use crate::verify::{Counterexample, Sighting};

/// A packet, traced in a scenario.
#[derive(Clone, Copy)]
pub(super) struct Run<'t> {
    pub faults: &'t [Fault<'t>],
    pub simulation: &'t Simulation<'t>,
    pub trace: &'t Trace<'t>,
}

pub(super) struct Shown<'t> {
    pub run: Run<'t>,
    pub walk: Walk<'t, 't>,
}

impl<'t> Run<'t> {
    pub fn network(self) -> &'t Network {
        self.simulation.network
    }

    pub fn judge(self) -> Judge<'t, 't> {
        Judge { simulation: self.simulation, trace: self.trace }
    }

    pub fn source(self, query: &Query) -> String {
        let entry = || explain::entry_name(self.network(), self.trace.steps[0].entry);
        query.source_name.clone().unwrap_or_else(entry)
    }

    /// `traffic from a to 10.9.0.0/24`.
    pub fn flow(self, query: &Query) -> String {
        format!("traffic from {} to {}", self.source(query), query.destination)
    }

    pub fn when(self) -> String {
        explain::when_failing(self.network(), self.faults)
    }
}

impl Shown<'_> {
    pub fn devices(&self) -> Vec<DeviceId> {
        self.walk.steps.iter().map(|(step, _)| self.run.network().device(step.node)).collect()
    }

    pub fn is_delivered(&self) -> bool {
        self.walk.fate.is_delivery(self.run.simulation.plan, self.run.trace.packet.destination)
    }

    /// What becomes of a packet that is lost.
    pub fn mishap(&self) -> String {
        let network = self.run.network();
        let last = network.name(self.walk.last().node);
        match self.walk.fate {
            Fate::Loop => {
                let circle = explain::circle(&self.walk).into_iter().map(|node| network.name(node));
                format!("loops between {}", explain::listed(circle))
            }
            Fate::Exits(_) => format!("is sent out of the network by {last}"),
            Fate::EntryDown(_) => format!("cannot get to {last}"),
            _ => format!("is dropped at {last}"),
        }
    }

    /// `c → d ✗ no route`.
    pub fn path(&self) -> String {
        explain::path_line(self.run.simulation, &self.walk, self.run.trace.packet)
    }

    /// If failures have moved the packet, the labels that say how, and its path without them.
    pub fn fallback(&self) -> Option<(Vec<Label>, String)> {
        let Shown { run, walk } = self;
        run.faults.first()?;
        let sent = Sent::of(run.trace);
        let intact = simulate(run.network(), (run.simulation.plan, &Order::default()), &[], sent);
        let before = trace(&intact, sent);
        let usual = Run { faults: &[], simulation: &intact, trace: &before };
        let usual = Shown { run: usual, walk: usual.judge().delivered()? };
        let labels = explain::fallback(run.simulation, (run.trace, walk), (&before, &usual.walk));
        (!labels.is_empty()).then(|| (labels, usual.path()))
    }

    pub fn notes(&self) -> Vec<String> {
        let Run { faults, simulation, trace } = self.run;
        explain::witness_notes(simulation, faults, trace.packet, &self.path())
    }

    /// The options of a `trace` that shows this path, however many others there are.
    pub fn command(&self) -> Vec<String> {
        let Run { faults, simulation, trace } = self.run;
        let mut options =
            explain::trace_options(simulation, faults, trace.steps[0].entry, trace.packet);
        let (shown, _) = trace.sample(simulation.plan, &[]);
        if !shown.contains(&self.walk) {
            let mut names =
                self.devices().into_iter().map(|id| &self.run.network().routers[id].name);
            options.extend(["--path".into(), names.join(",")]);
        }
        options
    }

    /// `causes` are the diagnostic's labels.
    pub fn counterexample(&self, causes: &[Label]) -> Counterexample {
        let Run { faults, simulation, trace } = self.run;
        let (network, nodes) = (simulation.network, explain::nodes(&self.walk).into_iter());
        Counterexample {
            path: nodes.map(|node| network.router(node).name.clone()).collect(),
            hops: explain::hops(simulation, &self.walk, causes),
            sighting: Some(Sighting::new(simulation, trace, &self.walk)),
            ..Counterexample::new(network, faults, trace.packet)
        }
    }
}
