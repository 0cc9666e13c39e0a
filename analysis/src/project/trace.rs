//! `trace`: one packet, hop by hop.

use std::net::IpAddr;

use cfglint_parser::intent::parse_source;
use cfglint_parser::model::Family;
use itertools::Itertools;

use super::{Explanation, Project, UsageError};
use crate::explain::{self, Story, TraceHop};
use crate::forwarding::{Entry, Packet, Start, Trace, Walk};
use crate::ids::NodeId;
use crate::routing::{Reader, Simulation};

pub struct Probe<'a> {
    /// A SOURCE, as in an assertion.
    pub from: &'a str,
    pub vrf: Option<&'a str>,
    /// Without one, the address that such a packet would most likely have.
    pub source: Option<IpAddr>,
    /// All but its source address.
    pub packet: Packet,
    pub failed: &'a [String],
}

/// The ways of the packet from one place where it enters.
pub struct Traced {
    pub from: String,
    pub packet: Packet,
    /// Those that lose the packet come first.
    pub paths: Vec<TracePath>,
    pub has_more_paths: bool,
}

pub struct TracePath {
    pub hops: Vec<TraceHop>,
    pub is_delivered: bool,
    /// Its message is the path in one line.
    pub ending: Explanation,
}

impl Project {
    /// The probe's scenario, solved for its destination, and its packet from each start.
    pub(super) fn launch(
        &self,
        probe: &Probe,
    ) -> Result<(Simulation<'_>, Vec<(Entry, Packet)>), UsageError> {
        let Project { network, plan, .. } = self;
        let to = probe.packet.destination;
        let source = parse_source(probe.from)
            .map_err(|error| UsageError { message: error.message, help: error.help })?;
        let mut starts = Start::resolve(network, &source, probe.vrf, Family::of(to))?;
        if probe.source.is_some_and(|source| source.is_ipv4() != to.is_ipv4()) {
            let message = "the source and the destination are of different address families".into();
            return Err(UsageError { message, help: None });
        }
        let mut simulation = Simulation::new(network, plan, self.scenario(probe.failed)?);
        starts.retain(|start| !simulation.topology.has_failed(start.device(network)));
        if starts.is_empty() {
            let message = format!("`{}` has failed, and sends nothing", probe.from);
            return Err(UsageError { message, help: Some("start at a device that is up".into()) });
        }
        simulation.solve(plan.covering(to));
        let packets = starts.iter().map(|start| {
            let source = probe.source.unwrap_or_else(|| start.usual_address(&simulation, to));
            (start.entry, Packet { source, ..probe.packet })
        });
        let packets = packets.collect();
        Ok((simulation, packets))
    }

    /// The nodes that each of these globs names.
    pub(super) fn nodes_along(&self, globs: &[String]) -> Result<Vec<Vec<NodeId>>, UsageError> {
        let network = &self.network;
        let nodes = |glob: &String| {
            let devices = network.devices_matching(glob)?.into_iter();
            Ok(devices.flat_map(|device| network.siblings(network.node(device, 0))).collect())
        };
        globs.iter().map(nodes).collect()
    }

    /// Only the paths that have this `beginning`, a list of devices, are shown.
    pub fn trace(&self, probe: &Probe, beginning: &[String]) -> Result<Vec<Traced>, UsageError> {
        let Project { network, plan, .. } = self;
        let (simulation, packets) = self.launch(probe)?;
        let first_nodes = self.nodes_along(beginning)?;
        let traced = |(entry, packet)| {
            let trace = Trace::new(&mut Reader::new(&simulation), entry, packet);
            let (walks, has_more_paths) = trace.sample(plan, &first_nodes);
            let paths = walks.iter().map(|walk| path(&simulation, walk, packet));
            Traced {
                from: explain::entry_name(network, entry),
                packet,
                paths: paths.sorted_by_key(|path| path.is_delivered).collect(),
                has_more_paths,
            }
        };
        let mut traces = packets.into_iter().map(traced).collect_vec();
        traces.retain(|traced| !traced.paths.is_empty());
        if traces.is_empty() {
            return Err(no_such_path(beginning));
        }
        Ok(traces)
    }
}

pub(super) fn no_such_path(beginning: &[String]) -> UsageError {
    let message = format!("no path of this packet begins {}", beginning.join(" → "));
    UsageError { message, help: Some("leave out `--path` to see those that it takes".into()) }
}

fn path(simulation: &Simulation, walk: &Walk, packet: Packet) -> TracePath {
    let is_delivered = walk.fate.is_delivery(simulation.plan, packet.destination);
    let Story { path, mut labels, mut help } = Story::of(simulation, walk, packet);
    if is_delivered {
        (labels, help) = (Vec::new(), None);
    }
    let mut notes = Vec::new();
    if let Some(doubt) = walk.doubt() {
        notes.push(format!("a real router may differ: {}", explain::doubt_reason(doubt)));
        labels.push(explain::doubt_label(doubt));
    }
    let hops = explain::hops(simulation, walk, &labels);
    TracePath { hops, is_delivered, ending: Explanation { message: path, labels, notes, help } }
}
