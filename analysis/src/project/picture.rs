//! `graph`: the picture of a destination, a packet or a counterexample.

use std::net::IpAddr;
use std::time::{Duration, Instant};

use cfglint_parser::model::Family;
use ipnet::IpNet;
use itertools::Itertools;

use super::{Probe, Project, UsageError};
use crate::diagnostic::{Diagnostic, Label};
use crate::explain::{self, Story};
use crate::forwarding::{AddressSet, Trace, hosts};
use crate::picture::{Picture, Quotes, Scene, Subject};
use crate::routing::{Reader, Scenario, Simulation};
use crate::verify::{
    Assertion, CheckOptions, Counterexample, Outcome, Query, Sighting, Task, Verdict, Verifier,
};

/// More reasons would push the picture off the screen.
const MOST_REASONS: usize = 4;

impl Project {
    /// The address whose routes stand for those of `prefix`.
    pub fn address_in(&self, prefix: IpNet) -> IpAddr {
        let Project { network, plan, .. } = self;
        let family = Family::of(prefix.addr());
        let typical = |set: AddressSet| set.typical_member().map(|bits| family.address(bits));
        let host = |prefix| typical(hosts(network, prefix, &[]));
        let inside = || plan.inside(prefix).map(|id| plan.prefix(id));
        let is_routed = |&address: &IpAddr| plan.covering(address).next().is_some();
        let address = match plan.id(prefix) {
            _ if plan.home(prefix.addr()).is_some() => host(prefix),
            Some(_) => typical(AddressSet::outside(prefix, inside())),
            None => inside().min_by_key(IpNet::prefix_len).and_then(host).filter(is_routed),
        };
        address.or_else(|| host(prefix)).unwrap_or(prefix.addr())
    }

    /// The routes to `to`. If nothing is `failed`, and an assertion about `to` is found violated
    /// within `timeout`, its counterexample instead.
    pub fn picture(
        &self,
        to: IpNet,
        vrf: Option<&str>,
        failed: &[String],
        timeout: Duration,
    ) -> Result<Picture, UsageError> {
        self.check_vrf(vrf)?;
        let scenario = self.scenario(failed)?;
        let mut caption = Vec::new();
        if failed.is_empty() {
            let outcomes = self.outcomes_about(to, vrf, timeout);
            if let Some(picture) = outcomes.iter().find_map(|own| self.violation_within(own, to)) {
                return Ok(picture);
            }
            caption.extend(tally(&outcomes));
        }
        Ok(self.routes_picture(to, vrf, scenario, caption))
    }

    /// The ways of a probe, whose packet is for an address in `to`.
    pub fn picture_of_probe(&self, to: IpNet, probe: &Probe) -> Result<Picture, UsageError> {
        let (network, address) = (&self.network, probe.packet.destination);
        let (simulation, packets) = self.launch(probe)?;
        let (quotes, mut reader) = (Quotes::new(&self.files), Reader::new(&simulation));
        let subject = Subject { destination: to, address, vrf: None };
        let mut scene = Scene::new(&simulation, &quotes, subject, &[]);
        let traces = packets.into_iter().map(|(entry, own)| Trace::new(&mut reader, entry, own));
        let traces = traces.collect_vec();
        traces.iter().for_each(|trace| scene.add_trace(trace));

        let is_delivery = |fate: crate::forwarding::Fate| fate.is_delivery(&self.plan, address);
        let mut losses =
            traces.iter().filter_map(|own| Some((own, own.walk_to(|f| !is_delivery(f))?)));
        let mut caption = vec![self.failures(&simulation.scenario)];
        if let Some((trace, walk)) = losses.next().or(traces.first().map(|t| (t, t.any_walk()))) {
            scene.add_main_path(trace, &walk);
            let story = Story::of(&simulation, &walk, trace.packet);
            caption.extend([format!("Packet: {}", trace.packet), format!("Path: {}", story.path)]);
            if !is_delivery(walk.fate) {
                caption.extend(reasons(&quotes, &story.labels));
            }
            caption.extend(walk.doubt().map(|doubt| {
                let (reason, place) = (explain::doubt_reason(doubt), quotes.place(doubt.span));
                format!("A real router may differ: {reason} ({place})")
            }));
        }
        let from = match &traces[..] {
            [only] => explain::entry_name(network, only.steps[0].entry),
            _ => probe.from.to_owned(),
        };
        Ok(scene.finish(format!("Traffic from {from} to {}", written(to)), caption))
    }

    /// Its counterexample, or else the routes to its destination. `None` if it is not about packets.
    pub fn picture_of_outcome(&self, outcome: &Outcome) -> Option<Picture> {
        let to = self.query_of(outcome)?.destination;
        self.violation_within(outcome, to).or_else(|| {
            let caption = Vec::from_iter(tally(std::slice::from_ref(outcome)));
            Some(self.routes_picture(to, None, Scenario::default(), caption))
        })
    }

    fn check_vrf(&self, vrf: Option<&str>) -> Result<(), UsageError> {
        let names = self.network.nodes().map(|node| self.network.vrf(node).name.as_str());
        let names = names.sorted().dedup().collect_vec();
        match vrf.filter(|name| !names.contains(name)) {
            Some(name) => {
                let names = explain::sampled(names.iter().map(|name| format!("`{name}`")));
                let message = format!("no device has a VRF named `{name}`");
                Err(UsageError { message, help: Some(format!("the network has {names}")) })
            }
            None => Ok(()),
        }
    }

    fn query_of(&self, outcome: &Outcome) -> Option<&Query> {
        self.intent.assertions.iter().filter(|own| own.span == outcome.span).find_map(query)
    }

    /// Decides the assertions about `to`, those with the fewest failures first, until one has a
    /// counterexample there. Each may take half of the time that is left.
    fn outcomes_about(&self, to: IpNet, vrf: Option<&str>, timeout: Duration) -> Vec<Outcome> {
        let Project { network, .. } = self;
        let is_about = |query: &Query| {
            let mut vrfs =
                query.starts.iter().map(|own| &network.vrf(own.entry.node(network)).name);
            crate::network::overlap(query.destination, to)
                && vrf.is_none_or(|wanted| vrfs.any(|name| name == wanted))
        };
        let about = self.intent.assertions.iter().filter(|own| query(own).is_some_and(is_about));
        let about = about.sorted_by_key(|own| query(own).map(|query| query.budget.total()));
        let (began, mut outcomes) = (Instant::now(), Vec::new());
        for (position, assertion) in about.with_position() {
            let left = timeout.saturating_sub(began.elapsed());
            let is_last = matches!(position, itertools::Position::Last | itertools::Position::Only);
            let timeout = if is_last { left } else { left / 2 };
            let (decided, options) =
                (std::sync::OnceLock::new(), CheckOptions { timeout, ..CheckOptions::DEFAULT });
            if !left.is_zero() {
                let only = std::slice::from_ref(assertion);
                Verifier { assertions: only, ..self.verifier(options) }
                    .decide_all(|_, own| drop(decided.set(own)));
            }
            outcomes.push(decided.into_inner().unwrap_or_else(|| Outcome::skipped(assertion)));
            if outcomes.last().and_then(|last| counterexample_within(last, to)).is_some() {
                break;
            }
        }
        outcomes
    }

    fn simulate(&self, scenario: Scenario, address: IpAddr) -> Simulation<'_> {
        let mut simulation = Simulation::new(&self.network, &self.plan, scenario);
        simulation.solve(self.plan.covering(address));
        simulation
    }

    fn routes_picture(
        &self,
        to: IpNet,
        vrf: Option<&str>,
        scenario: Scenario,
        mut caption: Vec<String>,
    ) -> Picture {
        let (address, quotes) = (self.address_in(to), Quotes::new(&self.files));
        let simulation = self.simulate(scenario, address);
        caption.insert(0, self.failures(&simulation.scenario));
        match self.plan.covering(address).next().map(|id| self.plan.prefix(id)) {
            None => caption.push("No config has a subnet or a route that holds it.".into()),
            Some(longest) if longest.contains(&to) => {}
            Some(longest) => {
                caption.push(format!("Its parts have routes of their own. This is {longest}."));
            }
        }
        let place = vrf.map(|vrf| format!(" in vrf {vrf}")).unwrap_or_default();
        let scene =
            Scene::new(&simulation, &quotes, Subject { destination: to, address, vrf }, &[]);
        scene.finish(format!("Routes to {}{place}", written(to)), caption)
    }

    fn violation_within(&self, outcome: &Outcome, to: IpNet) -> Option<Picture> {
        let (counterexample, diagnostic) = counterexample_within(outcome, to)?;
        let (first, others) = counterexample.sightings.split_first()?;
        let (quotes, address) = (Quotes::new(&self.files), first.packet.destination);
        let replay = |own: &Sighting| self.simulate(own.scenario(), own.packet.destination);
        let simulation = replay(first);
        let subject = Subject { destination: to, address, vrf: None };
        let mut scene = Scene::new(&simulation, &quotes, subject, &first.failed_devices);
        let trace = Trace::new(&mut Reader::new(&simulation), first.entry, first.packet);
        scene.add_trace(&trace);
        scene.add_main_path(&trace, &trace.walk_by(&first.choices)?);
        for second in others {
            let simulation = replay(second);
            let trace = Trace::new(&mut Reader::new(&simulation), second.entry, second.packet);
            scene.add_second_path(&simulation, &trace, &trace.walk_by(&second.choices)?);
            if second.failed_ports != first.failed_ports {
                let aside = Some("fails for the second path");
                scene.add_failures(&second.failed_ports, &second.failed_devices, aside);
            }
        }
        let (place, text) = (quotes.place(outcome.span), quotes.text(outcome.span));
        let mut caption = vec![format!("{place}: {text}"), capitalised(&diagnostic.message) + "."];
        caption.extend(diagnostic.notes.iter().map(|note| capitalised(note)));
        caption.extend(reasons(&quotes, &diagnostic.labels));
        Some(scene.finish(format!("Violated: traffic to {}", written(to)), caption))
    }

    fn failures(&self, Scenario { failed_ports, .. }: &Scenario) -> String {
        let network = &self.network;
        let links = network.links().iter();
        let links = links.filter(|link| link.ends.iter().any(|end| failed_ports.contains(end)));
        let is_linked = |port| links.clone().any(|link| link.ends.contains(port));
        let others = failed_ports.iter().filter(|port| !is_linked(port));
        let names = links.clone().map(|link| explain::cable_name(network, link));
        let names = names.chain(others.map(|&port| network.full_name(port))).unique();
        match explain::sampled(names) {
            names if names.is_empty() => "All links are up.".into(),
            names => format!("Down: {names}"),
        }
    }
}

fn query(assertion: &Assertion) -> Option<&Query> {
    match &assertion.task {
        Task::Decide(query) => Some(query),
        _ => None,
    }
}

fn counterexample_within(outcome: &Outcome, to: IpNet) -> Option<(&Counterexample, &Diagnostic)> {
    let Verdict::Violated(counterexample) = &outcome.verdict else { return None };
    let is_within = to.contains(&counterexample.packet.destination);
    Some((counterexample, outcome.diagnostic.as_ref().filter(|_| is_within)?))
}

/// `Assertions about it: 2 proved, 1 unknown.`
fn tally(outcomes: &[Outcome]) -> Option<String> {
    let verdicts = outcomes.iter().map(|outcome| match outcome.verdict {
        Verdict::Violated(_) => "violated for other addresses",
        ref verdict => verdict.name(),
    });
    let counts =
        verdicts.sorted().dedup_with_count().map(|(count, name)| format!("{count} {name}"));
    (!outcomes.is_empty()).then(|| format!("Assertions about it: {}.", counts.format(", ")))
}

fn reasons(quotes: &Quotes, labels: &[Label]) -> Vec<String> {
    let reason = |label: &Label| format!("Why: {} ({})", label.message, quotes.place(label.span));
    labels.iter().take(MOST_REASONS).map(reason).collect()
}

/// A prefix of one address is written as that address.
fn written(prefix: IpNet) -> String {
    match prefix.prefix_len() == prefix.max_prefix_len() {
        true => prefix.addr().to_string(),
        false => prefix.to_string(),
    }
}

fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
