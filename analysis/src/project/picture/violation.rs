//! Finds a counterexample about a destination, and draws it.

use std::sync::OnceLock;
use std::time::{Duration, Instant};

use ipnet::IpNet;
use itertools::Itertools;

use super::caption::{capitalised, reasons, written};
use crate::forwarding::Trace;
use crate::network::overlap;
use crate::picture::{Picture, Quotes, Scene, Subject};
use crate::project::Project;
use crate::routing::{Plan, Reader, Simulation};
use crate::verify::{
    Assertion, CheckOptions, Counterexample, Outcome, Property, Query, Sighting, Task, Verdict,
    Verifier,
};

fn query(assertion: &Assertion) -> Option<&Query> {
    match &assertion.task {
        Task::Decide(query) => Some(query),
        _ => None,
    }
}

impl Project {
    pub(super) fn query_of(&self, outcome: &Outcome) -> Option<&Query> {
        self.intent.assertions.iter().filter(|own| own.span == outcome.span).find_map(query)
    }

    /// Decides the assertions about `to`, those with the fewest failures first, until one has a
    /// counterexample there. Each but the last may take half of the time that is left.
    pub(super) fn outcomes_about(
        &self,
        to: IpNet,
        vrf: Option<&str>,
        timeout: Duration,
    ) -> Vec<Outcome> {
        let about = self.intent.assertions.iter().filter_map(|own| Some((own, query(own)?)));
        let about = about.filter(|(_, query)| self.is_about(query, to, vrf));
        let mut about = about.sorted_by_key(|(_, query)| query.budget.total());
        let (began, mut outcomes) = (Instant::now(), Vec::new());
        while let Some((assertion, _)) = about.next() {
            let left = timeout.saturating_sub(began.elapsed());
            let outcome = self.outcome(assertion, if about.len() == 0 { left } else { left / 2 });
            let is_found = self.counterexample_within(&outcome, to).is_some();
            outcomes.push(outcome);
            if is_found {
                break;
            }
        }
        outcomes
    }

    fn is_about(&self, query: &Query, to: IpNet, vrf: Option<&str>) -> bool {
        let network = &self.network;
        let mut vrfs = query.starts.iter().map(|own| &network.vrf(own.entry.node(network)).name);
        overlap(query.destination, to) && vrf.is_none_or(|wanted| vrfs.any(|name| name == wanted))
            || matches!(&query.property, Property::Disjoint(other) if self.is_about(other, to, vrf))
    }

    fn outcome(&self, assertion: &Assertion, timeout: Duration) -> Outcome {
        let decided = OnceLock::new();
        if !timeout.is_zero() {
            let (only, options) = (
                std::slice::from_ref(assertion),
                CheckOptions { timeout, ..CheckOptions::DEFAULT },
            );
            let keep = |_, outcome| drop(decided.set(outcome));
            Verifier { assertions: only, ..self.verifier(options) }.decide_all(&|| {}, keep);
        }
        decided.into_inner().unwrap_or_else(|| Outcome::skipped(assertion))
    }

    /// One with a packet for `to`, or for an address that has the same routes.
    fn counterexample_within<'o>(
        &self,
        outcome: &'o Outcome,
        to: IpNet,
    ) -> Option<&'o Counterexample> {
        let Verdict::Violated(found) = &outcome.verdict else { return None };
        let longest = self.plan.around(to).next();
        let fits = |own: &Counterexample| {
            let address = own.packet.destination;
            to.contains(&address) || self.plan.covering(address).next() == longest
        };
        (fits(found) || found.other.as_deref().is_some_and(fits)).then_some(found)
    }

    pub(super) fn violation_within(&self, outcome: &Outcome, to: IpNet) -> Option<Picture> {
        let found = self.counterexample_within(outcome, to)?;
        let (diagnostic, sighting) = (outcome.diagnostic.as_ref()?, found.sighting.as_ref()?);
        let &Query { destination, any_announcements, .. } = self.query_of(outcome)?;
        let plan_of = |own: &Counterexample| {
            let sent = own.announcements.iter().map(|sent| sent.announcement.clone());
            any_announcements.then(|| Plan::new(&self.network, sent.collect()))
        };
        let plan = plan_of(found);
        let (quotes, simulation) = (Quotes::new(&self.files), self.resimulate(&plan, sighting));
        let subject = Subject { destination, address: sighting.packet.destination, vrf: None };
        let mut scene = Scene::new(&simulation, &quotes, subject);
        let trace = retrace(&simulation, sighting);
        scene.add_trace(&trace);
        scene.add_main_path(&trace, &trace.walk_by(&sighting.choices)?);
        if let Some(other @ Counterexample { sighting: Some(sighting), .. }) =
            found.other.as_deref()
        {
            let plan = plan_of(other);
            let simulation = self.resimulate(&plan, sighting);
            let trace = retrace(&simulation, sighting);
            scene.add_second_path(&simulation, &trace, &trace.walk_by(&sighting.choices)?);
        }
        let (place, text) = (quotes.place(outcome.span), quotes.text(outcome.span));
        let mut caption = vec![format!("{place}: {text}"), capitalised(&diagnostic.message) + "."];
        caption.extend(diagnostic.notes.iter().map(|note| capitalised(note)));
        caption.extend(reasons(&quotes, &diagnostic.labels));
        Some(scene.finish(format!("Violated: traffic to {}", written(destination)), caption))
    }

    /// With `plan` in the place of the project's own, if there is one.
    fn resimulate<'s>(&'s self, plan: &'s Option<Plan>, sighting: &Sighting) -> Simulation<'s> {
        let plan = plan.as_ref().unwrap_or(&self.plan);
        let mut simulation = Simulation::new(&self.network, plan, sighting.scenario.clone());
        simulation.solve(plan.covering(sighting.packet.destination));
        simulation
    }
}

fn retrace<'s>(simulation: &'s Simulation, sighting: &Sighting) -> Trace<'s> {
    Trace::new(&mut Reader::new(simulation), sighting.entry, sighting.packet)
}
