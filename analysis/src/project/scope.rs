//! Looks up the names in an intent statement, from where it stands.

use cfglint_parser::intent::{
    self, Failures, Flow, Glob, IntentError, Neighbors, PacketAssertion, PacketPolicy, Predicate,
    Promise, Source, Statement, StatementKind,
};
use cfglint_parser::model::{Family, Peering};
use cfglint_parser::{Comment, Span, Spanned};
use ipnet::IpNet;
use itertools::Itertools;

use crate::forwarding::Start;
use crate::ids::{DeviceId, InterfaceId, PeerId};
use crate::network::{Budget, NameError, Network};
use crate::routing::Announcement;
use crate::verify::{Property, Query, Task};

pub(super) type Bound<T> = Result<T, IntentError>;

fn at(span: Span) -> impl Fn(NameError) -> IntentError {
    move |NameError { message, help }| IntentError { span, message, help }
}

/// Where a statement stands.
pub(super) struct Scope<'a> {
    pub network: &'a Network,
    pub devices: Vec<DeviceId>,
    interface: Option<InterfaceId>,
}

impl<'a> Scope<'a> {
    pub fn new(
        network: &'a Network,
        statement: &Statement,
        device: Option<DeviceId>,
        comment: Option<&Comment>,
    ) -> Bound<Self> {
        let mut scope = Scope { network, devices: Vec::new(), interface: None };
        scope.devices = match (&statement.on, device) {
            (Some(glob), _) => scope.matching(glob)?,
            (None, None) => network.routers.indices().collect(),
            (None, Some(device)) => {
                let name = comment.and_then(|comment| comment.interface.as_ref());
                scope.interface = name
                    .map(|name| network.interface_named(device, name))
                    .transpose()
                    .map_err(at(statement.span))?;
                vec![device]
            }
        };
        Ok(scope)
    }

    pub fn matching(&self, glob: &Glob) -> Bound<Vec<DeviceId>> {
        self.network.devices_matching(&glob.value).map_err(at(glob.span))
    }

    /// The one device that a statement is about, if there is one.
    pub fn device_name(&self, statement: &Statement) -> Option<String> {
        let source = match &statement.kind {
            StatementKind::Packets(assertion) => {
                assertion.flow.from.as_ref().map(|from| &from.value)
            }
            _ => None,
        };
        let device = match (&self.devices[..], source) {
            (&[only], _) => only,
            (_, Some(Source::Devices(name) | Source::Interface { devices: name, .. })) => {
                self.network.device_named(name)?
            }
            _ => return None,
        };
        Some(self.network.routers[device].name.clone())
    }

    pub fn task(&self, statement: &Statement) -> Bound<Task> {
        let (words, neighbors, predicates) = match &statement.kind {
            StatementKind::Packets(assertion) => return self.packets(statement.span, assertion),
            StatementKind::Route { predicate, .. } => ("`assert route`", None, vec![predicate]),
            StatementKind::Export { to, predicate } => {
                ("`assert export`", Some(to), vec![predicate])
            }
            StatementKind::NoTransit(neighbors) => ("`no-transit`", neighbors.as_ref(), vec![]),
            StatementKind::Interface { promise, .. } => (
                "`interface` statements",
                None,
                match promise {
                    Promise::Always(predicate) | Promise::Eventually(_, predicate) => {
                        vec![predicate]
                    }
                    Promise::Until(before, _, after) => vec![before, after],
                },
            ),
            _ => ("`no-hijack`", None, vec![]),
        };
        self.check_names(neighbors, &predicates)?;
        Ok(Task::Unsupported(words.into()))
    }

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

    fn packets(&self, statement: Span, assertion: &PacketAssertion) -> Bound<Task> {
        let PacketAssertion { policy, flow, failures, device_failures, any_announcements } =
            assertion;
        let links = match *failures {
            Failures::UpTo(count) => count as usize,
            Failures::Any => usize::MAX,
        };
        let devices = match *device_failures {
            Failures::UpTo(count) => count as usize,
            Failures::Any => self.network.routers.len(),
        };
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
        if *any_announcements && network.has_external_neighbors() {
            return Ok(Task::Unsupported("`announcements any`".into()));
        }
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
        })
    }

    fn peers(&self) -> impl Iterator<Item = PeerId> {
        let network = self.network;
        network
            .peers()
            .filter(move |&peer| self.devices.contains(&network.device(network.peer_node(peer))))
    }

    pub fn check_names(
        &self,
        neighbors: Option<&Spanned<Neighbors>>,
        predicates: &[&Predicate],
    ) -> Bound<()> {
        neighbors.into_iter().try_for_each(|neighbors| self.check_neighbors(neighbors))?;
        predicates.iter().try_for_each(|predicate| match predicate {
            Predicate::Origin(glob) | Predicate::Through(glob) => self.matching(glob).map(drop),
            Predicate::Not(inner) => self.check_names(None, &[inner]),
            Predicate::And(parts) | Predicate::Or(parts) => {
                self.check_names(None, &parts.iter().collect_vec())
            }
            Predicate::Implies(premise, conclusion) => {
                self.check_names(None, &[premise, conclusion])
            }
            _ => Ok(()),
        })
    }

    fn check_neighbors(&self, neighbors: &Spanned<Neighbors>) -> Bound<()> {
        let all = self.peers().map(|peer| self.network.neighbor(peer));
        let (what, wanted, known): (_, _, Vec<String>) = match &neighbors.value {
            Neighbors::External => return Ok(()),
            Neighbors::Devices(glob) => {
                return self.matching(&Spanned::new(glob.clone(), neighbors.span)).map(drop);
            }
            Neighbors::Address(address) => {
                ("at", address.to_string(), all.map(|n| n.address.to_string()).collect())
            }
            Neighbors::As(asn) => {
                ("in AS", asn.to_string(), all.map(|n| n.remote_as.value.to_string()).collect())
            }
            Neighbors::Group(name) => {
                ("in group", name.clone(), all.filter_map(|n| n.group.clone()).collect())
            }
        };
        if known.contains(&wanted) {
            return Ok(());
        }
        let message = format!("there is no BGP neighbour {what} {wanted}");
        Err(at(neighbors.span)(NameError::new(message, &wanted, known.iter().map(String::as_str))))
    }

    pub fn announce(&self, announcement: &intent::Announcement) -> Bound<Vec<Announcement>> {
        let intent::Announcement { prefix, from, as_path, communities } = announcement;
        let network = self.network;
        self.check_neighbors(&Spanned::new(Neighbors::Address(from.value), from.span))?;
        let named = self.peers().filter(|&peer| network.neighbor(peer).address == from.value);
        let outside = named.filter(|&peer| network.is_external(peer)).collect_vec();
        if let Some(&owner) = network.owners(from.value).first().filter(|_| outside.is_empty()) {
            return Err(IntentError {
                span: from.span,
                message: format!(
                    "{} is not an external neighbour: it is {}",
                    from.value,
                    network.full_name(owner)
                ),
                help: Some("a device of the network sends what its own config says".into()),
            });
        }
        let announced = |peer| {
            let neighbor = network.neighbor(peer);
            let first =
                (neighbor.peering() == Peering::External).then_some(neighbor.remote_as.value);
            if let (Some(first), Some(path)) = (first, as_path)
                && path.value.first() != Some(&first)
            {
                let message = format!("a path from {} starts with its AS, {first}", from.value);
                let help = format!("write \"{}\"", [first].iter().chain(&path.value).join(" "));
                return Err(IntentError { span: path.span, message, help: Some(help) });
            }
            let as_path = as_path.as_ref().map_or(Vec::from_iter(first), |path| path.value.clone());
            let plain = Announcement::plain(peer, *prefix, as_path);
            Ok(Announcement { communities: communities.clone(), ..plain })
        };
        outside.into_iter().map(announced).collect()
    }
}
