//! Looks up the devices that `via` and `path` name, and sees that a packet could cross them.

use cfglint_parser::Span;
use cfglint_parser::intent::{Glob, IntentError};
use cfglint_parser::model::Family;
use itertools::Itertools;

use super::{Bound, Scope};
use crate::explain::sampled;
use crate::forwarding::Start;
use crate::ids::DeviceId;
use crate::network::Network;

/// It has switch ports, and passes on no packet by its routes.
fn only_switches(network: &Network, device: DeviceId, family: Family) -> bool {
    let interfaces = || network.interfaces_of(device);
    let routes = |id| network.is_routed(id) && network.forwards(network.node_of(id), family);
    interfaces().any(|id| network.interface(id).switching.is_some()) && !interfaces().any(routes)
}

impl Scope<'_> {
    fn names(&self, devices: impl IntoIterator<Item = DeviceId>) -> String {
        let devices = devices.into_iter().sorted().dedup();
        sampled(devices.map(|device| self.network.routers[device].name.clone()))
    }

    /// `ends` are the devices at which the flow starts or is at home.
    pub fn waypoints(
        &self,
        via: &[Glob],
        family: Family,
        ends: impl Fn(DeviceId) -> bool,
    ) -> Bound<Vec<Vec<DeviceId>>> {
        let network = self.network;
        let is_unplaced = |&device: &DeviceId| {
            only_switches(network, device, family) && !network.bridges(device) && !ends(device)
        };
        let bind = |glob: &Glob| match self.matching(glob)? {
            devices if devices.iter().all(is_unplaced) => Err(IntentError {
                span: glob.span,
                message: format!(
                    "`{}` only switches frames, and its cables are not known",
                    glob.value
                ),
                help: Some("list them in a `layer1_topology.json`, or name a router".into()),
            }),
            devices => Ok(devices),
        };
        via.iter().map(bind).collect()
    }

    /// `from` is where the statement names its source. Without one, only the starts at which a path
    /// begins are kept.
    pub fn paths(
        &self,
        written: &[Vec<Glob>],
        family: Family,
        from: Option<Span>,
        starts: &mut Vec<Start>,
    ) -> Bound<Vec<Vec<Vec<DeviceId>>>> {
        let sources =
            starts.iter().map(|start| start.device(self.network)).sorted().dedup().collect_vec();
        let paths: Vec<_> =
            written.iter().map(|globs| self.path(globs, family, &sources)).try_collect()?;
        let has_path = |device| paths.iter().any(|path| path[0].contains(&device));
        if let Some(span) = from
            && let Some(&stray) = sources.iter().find(|&&device| !has_path(device))
        {
            let name = &self.network.routers[stray].name;
            return Err(IntentError {
                span,
                message: format!("this traffic also starts at {name}, where no path begins"),
                help: Some(format!("add `path {name} ...`, or name a narrower source")),
            });
        }
        starts.retain(|start| has_path(start.device(self.network)));
        Ok(paths)
    }

    fn path(
        &self,
        globs: &[Glob],
        family: Family,
        sources: &[DeviceId],
    ) -> Bound<Vec<Vec<DeviceId>>> {
        let network = self.network;
        let path: Vec<_> = globs.iter().map(|glob| self.matching(glob)).try_collect()?;
        let firsts = path[0].iter().filter(|device| sources.contains(device));
        let followed = firsts.map(|&first| network.follow(first, &path, |_, _| true));
        let Some(furthest) = followed.max_by_key(|way| *way.as_ref().err().unwrap_or(&usize::MAX))
        else {
            return Err(IntentError {
                span: globs[0].span,
                message: format!("this traffic does not start at `{}`", globs[0].value),
                help: Some(format!(
                    "a path begins with the source's router: {}",
                    self.names(sources.iter().copied())
                )),
            });
        };
        let Err(at) = furthest else { return Ok(path) };
        let (before, name) = (&globs[at - 1].value, &globs[at].value);
        let ends = path[at - 1].iter().flat_map(|&device| network.adjacencies(device));
        let neighbors = self.names(ends.map(|[_, far]| network.device_of(far)));
        let (message, help) = if path[at].iter().all(|&id| only_switches(network, id, family)) {
            (format!("`{name}` only switches frames"), "a path lists routers: leave it out".into())
        } else {
            let help = match neighbors.is_empty() {
                true => format!("`{before}` shares a subnet with no other router"),
                false => format!("list every router on the way; `{before}` is next to {neighbors}"),
            };
            (format!("no link joins `{before}` to `{name}`"), help)
        };
        Err(IntentError { span: globs[at].span, message, help: Some(help) })
    }
}
