//! `graph`: the picture of a destination, a packet or a counterexample.

mod caption;
mod violation;

use std::net::IpAddr;
use std::time::Duration;

use cfglint_parser::model::Family;
use ipnet::IpNet;
use itertools::Itertools;

use super::trace::no_such_path;
use super::{Probe, Project, UsageError};
use crate::explain::{self, Story};
use crate::forwarding::{AddressSet, Trace, Walk, hosts};
use crate::picture::{Picture, Quotes, Scene, Subject};
use crate::routing::{Reader, Scenario, Simulation};
use crate::verify::Outcome;
use caption::{doubt, failures, reasons, tally, written};

impl Project {
    /// The address whose routes stand for those of `prefix`.
    pub fn address_in(&self, prefix: IpNet) -> IpAddr {
        let Project { network, plan, .. } = self;
        let family = Family::of(prefix.addr());
        let typical = |set: AddressSet| set.typical_member().map(|bits| family.address(bits));
        let host = |prefix| typical(hosts(network, prefix, &[]));
        let inside = || plan.inside(prefix).map(|id| plan.prefix(id));
        let is_routed = |&address: &IpAddr| plan.covering(address).next().is_some();
        let holds_all = |(home, _)| network.subnets(home).any(|subnet| subnet.contains(&prefix));
        let address = match plan.id(prefix) {
            _ if plan.home(prefix.addr()).is_some_and(holds_all) => host(prefix),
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
            if let Some(picture) = outcomes.last().and_then(|last| self.violation_within(last, to))
            {
                return Ok(picture);
            }
            caption.extend(tally(&outcomes));
        }
        Ok(self.routes_picture(to, vrf, scenario, caption))
    }

    /// The ways of a probe, whose packet is for an address in `to`. The main one has this
    /// `beginning`, a list of devices, and loses the packet if any such does.
    pub fn picture_of_probe(
        &self,
        to: IpNet,
        probe: &Probe,
        beginning: &[String],
    ) -> Result<Picture, UsageError> {
        let (Project { network, plan, .. }, address) = (self, probe.packet.destination);
        let (simulation, packets) = self.launch(probe)?;
        let (quotes, mut reader) = (Quotes::new(&self.files), Reader::new(&simulation));
        let traces = packets.into_iter().map(|(entry, own)| Trace::new(&mut reader, entry, own));
        let (traces, first_nodes) = (traces.collect_vec(), self.nodes_along(beginning)?);
        let is_delivered = |walk: &Walk| walk.fate.is_delivery(plan, address);
        let walks = traces.iter().filter_map(|trace| {
            Some((trace, trace.sample(plan, &first_nodes).0.into_iter().next()?))
        });
        let main = walks.min_by_key(|(_, walk)| is_delivered(walk));
        let (trace, walk) = main.ok_or_else(|| no_such_path(beginning))?;

        let subject = Subject { destination: to, address, vrf: None };
        let mut scene = Scene::new(&simulation, &quotes, subject);
        traces.iter().for_each(|trace| scene.add_trace(trace));
        scene.add_main_path(trace, &walk);

        let story = Story::of(&simulation, &walk, trace.packet);
        let mut caption = vec![failures(&simulation), format!("Packet: {}", trace.packet)];
        caption.push(format!("Path: {}", story.path));
        caption.extend(reasons(&quotes, &story.labels).filter(|_| !is_delivered(&walk)));
        caption.extend(walk.doubt().map(|own| doubt(&quotes, own)));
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
        caption.insert(0, failures(&simulation));
        match self.plan.covering(address).next().map(|id| self.plan.prefix(id)) {
            None => caption.push("No config has a subnet or a route that holds it.".into()),
            Some(longest) if longest.contains(&to) => {}
            Some(longest) => {
                caption.push(format!("Its parts have routes of their own. This is {longest}."));
            }
        }
        let tables = self.plan.covering(address).filter_map(|id| simulation.table(id));
        caption.extend(
            tables.flat_map(|table| table.doubts.iter()).next().map(|own| doubt(&quotes, own)),
        );
        let place = vrf.map(|vrf| format!(" in vrf {vrf}")).unwrap_or_default();
        let scene = Scene::new(&simulation, &quotes, Subject { destination: to, address, vrf });
        scene.finish(format!("Routes to {}{place}", written(to)), caption)
    }
}
