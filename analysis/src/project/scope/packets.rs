//! An assertion about packets, as a question for the engines.

use cfglint_parser::intent::{Flow, PacketAssertion, PacketPolicy, Source};
use cfglint_parser::model::Family;
use cfglint_parser::{Span, Spanned};
use ipnet::IpNet;

use super::{Bound, Scope, at, most};
use crate::forwarding::Start;
use crate::network::{Budget, NameError};
use crate::verify::{Property, Query, Task};

impl Scope<'_> {
    fn starts(&self, statement: Span, flow: &Flow) -> Bound<Vec<Start>> {
        let (network, family) = (self.network, Family::of(flow.to.value.addr()));
        let vrf = flow.vrf.as_ref().map(|vrf| vrf.value.as_str());
        if let Some(Spanned { value: name, span }) = &flow.vrf {
            let mut names = network.nodes().map(|node| network.vrf(node).name.as_str());
            if !names.any(|known| known == name) {
                let names = network.nodes().map(|node| network.vrf(node).name.as_str());
                return Err(at(*span)(NameError::new(
                    format!("no device has a VRF `{name}`"),
                    name,
                    names,
                )));
            }
        }
        match (&flow.from, self.interface) {
            (Some(from), _) => {
                Start::resolve(network, &from.value, vrf, family).map_err(at(from.span))
            }
            (None, Some(interface)) => {
                Start::on_interface(network, interface, vrf, family).map_err(at(statement))
            }
            (None, None) => Start::devices(network, &self.devices, vrf).map_err(at(statement)),
        }
    }

    pub(super) fn packets(&self, statement: Span, assertion: &PacketAssertion) -> Bound<Task> {
        let PacketAssertion { policy, flow, failures, device_failures, any_announcements } =
            assertion;
        let links = most(*failures, usize::MAX);
        let devices = most(*device_failures, self.network.routers.len());
        let budget = Budget { links, devices };
        let mut query = self.query(statement, flow, budget)?;
        let (network, to) = (self.network, flow.to.value);
        let family = Family::of(to.addr());
        query.property = match policy {
            PacketPolicy::Reachable => Property::Reachable,
            PacketPolicy::Blocked => Property::Blocked,
            PacketPolicy::NoBlackhole => Property::NoBlackhole,
            PacketPolicy::LoopFree => Property::LoopFree,
            PacketPolicy::Waypoint(via) => {
                let is_end = |device| {
                    let mut own = network.interfaces_of(device).flat_map(|id| network.subnets(id));
                    own.any(|subnet| IpNet::from(subnet.addr()) == to)
                        || query.starts.iter().any(|start| start.device(self.network) == device)
                };
                Property::Waypoint(self.waypoints(via, family, is_end)?)
            }
            PacketPolicy::Prefer(paths) => {
                let from = flow.from.as_ref().map(|from| from.span);
                Property::Prefer(self.paths(paths, family, from, &mut query.starts)?)
            }
            PacketPolicy::Disjoint(other) => {
                Property::Disjoint(Box::new(self.query(statement, other, budget)?))
            }
            PacketPolicy::Bounded(hops) => Property::Bounded(*hops as usize),
            PacketPolicy::EqualLength => Property::EqualLength,
            PacketPolicy::Consistent => Property::Consistent,
        };
        query.any_announcements = *any_announcements && network.has_external_neighbors();
        Ok(Task::Decide(Box::new(query)))
    }

    /// Whether `flow` is reachable.
    fn query(&self, statement: Span, flow: &Flow, budget: Budget) -> Bound<Query> {
        let source_name = match flow.from.as_ref().map(|from| &from.value) {
            Some(Source::Hosts(prefix)) => Some(prefix.to_string()),
            None => self.interface.map(|id| format!("hosts on {}", self.network.full_name(id))),
            _ => None,
        };
        Ok(Query {
            property: Property::Reachable,
            starts: self.starts(statement, flow)?,
            source_name,
            is_per_device: flow.from.is_none(),
            destination: flow.to.value,
            traffic: flow.traffic.clone(),
            budget,
            any_announcements: false,
        })
    }
}
