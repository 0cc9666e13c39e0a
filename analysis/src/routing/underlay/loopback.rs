//! Addresses that a flat protocol alone carries packets to.

use std::net::IpAddr;
use std::sync::PoisonError;

use cfglint_parser::model::{
    Action, Advertises, Attribute, Direction, Family, InterfaceKind, Test,
};
use itertools::Itertools;

use super::{Igp, Underlay};
use crate::forwarding::{Packet, Screening};
use crate::ids::{NodeId, PrefixId, ProcessId};
use crate::network::Network;
use crate::routing::{Seed, Solver};

/// In every scenario, the routers that `igp` joins to the owner have its route to the address, by
/// their shortest paths and beyond doubt, and no other router has a route to that prefix.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Loopback {
    /// A position in [`Underlay::igps`].
    pub igp: usize,
    pub owner: ProcessId,
    /// The longest that holds the address.
    pub prefix: PrefixId,
}

impl Underlay<'_> {
    pub fn loopback(&self, address: IpAddr) -> Option<Loopback> {
        let known = || self.loopbacks.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&found) = known().get(&address) {
            return found;
        }
        let found = self.find_loopback(address);
        known().insert(address, found);
        found
    }

    fn find_loopback(&self, address: IpAddr) -> Option<Loopback> {
        let (network, plan) = (self.intact.network, self.intact.plan);
        let &[interface] = network.owners(address) else { return None };
        let prefix = plan.covering(address).next()?;
        let mut owners = Vec::new();
        for (node, seed) in plan.seeds(prefix) {
            match *seed {
                _ if *node != network.node_of(interface) => return None,
                Seed::Connected { .. } => {}
                Seed::OspfInterface { process, interface: on, .. } if on == interface => {
                    owners.push(process.into())
                }
                Seed::IsisInterface(process, _) => owners.push(process.into()),
                _ => return None,
            }
        }
        let owner = owners.into_iter().all_equal_value().ok()?;
        let position = self.igp_of(owner, Family::of(address))?;
        let igp = &self.igps[position];
        (network.interface(interface).kind == InterfaceKind::Loopback
            && network.intact.is_up(interface)
            && is_beyond_doubt(network, igp, address)
            && self.stays_in(igp, owner, prefix))
        .then_some(Loopback { igp: position, owner, prefix })
    }

    /// Every router of `igp` has its route to the prefix, and passes it to nothing else.
    fn stays_in(&self, igp: &Igp, owner: ProcessId, prefix: PrefixId) -> bool {
        let network = self.intact.network;
        let may_pass_on = |&process: &ProcessId| {
            let node = network.process_node(process);
            let mut speaker = network.vrf(node).bgp.iter();
            network.processes_of(node).count() > 1
                || !network.leaks_to(node).is_empty()
                || network.vrf(node).martians.is_some()
                || speaker.any(|bgp| {
                    bgp.advertises == Advertises::ActiveRoute || !bgp.redistribute.is_empty()
                })
        };
        if matches!(owner, ProcessId::Ospf(_)) && !igp.processes.iter().any(may_pass_on) {
            return true;
        }
        let solver = Solver::solve(self.intact, prefix);
        let is_as_meant = |node: NodeId| {
            let process = igp.process_on(network, node);
            let Some(state) = solver.known(node) else { return process.is_none() };
            let is_owner = process == Some(owner);
            (is_owner || state.active.as_ref().is_some_and(|route| route.process == process))
                && state.interior.iter().all(|route| route.process == process)
                && state.leaked.is_empty()
                && !state.bgp.contest().any(|(path, _)| path.is_learned())
        };
        network.nodes().all(is_as_meant)
            && solver.into_table().doubts.iter().next().is_none()
            && *self.has_steady_policies.get_or_init(|| has_steady_policies(network))
    }

    /// No filter on any adjacency of the protocol at this position could stop the packet.
    pub fn lets_through(&self, igp: usize, packet: Packet) -> bool {
        let network = self.intact.network;
        let mut screening = Screening::new(network, packet);
        let passes = self.igps[igp].filtered.iter().all(|&port| {
            [Direction::In, Direction::Out].into_iter().all(|direction| {
                screening.pass(network.node_of(port), Some(port), direction).is_ok()
            })
        });
        passes && screening.doubt.is_none()
    }
}

/// Each router of `igp` forwards packets for `address`, and no unmodelled line has a say in that.
fn is_beyond_doubt(network: &Network, igp: &Igp, address: IpAddr) -> bool {
    let gaps = &network.gaps;
    let mut nodes = igp.processes.iter().map(|&process| network.process_node(process));
    let mut ports = igp.adjacencies.iter().map(|own| own.hop.interface);
    nodes.all(|node| {
        network.forwards(node, igp.family)
            && gaps.on_route(node, address).is_none()
            && gaps.on_device(network.device(node), address).is_none()
    }) && ports
        .all(|port| !network.interface(port).management && gaps.on_arrival(port, address).is_none())
}

/// No policy accepts or rejects a route for something that a failure could change about it.
fn has_steady_policies(network: &Network) -> bool {
    let policies = network.routers.iter().flat_map(|router| &router.config.policies);
    let mut clauses = policies.flat_map(|policy| &policy.clauses);
    clauses.all(|clause| clause.tests.iter().all(is_steady) && are_steady(&clause.actions))
}

fn are_steady(actions: &[Action]) -> bool {
    actions.iter().all(|action| match action {
        Action::When(test, actions) => is_steady(test) && are_steady(actions),
        _ => true,
    })
}

fn is_steady(test: &Test) -> bool {
    match test {
        Test::All(tests) | Test::Any(tests) => tests.iter().all(is_steady),
        Test::Not(test) | Test::Unchanged(test) => is_steady(test),
        Test::Presumed(_, readings) => readings.iter().all(is_steady),
        Test::List(list) => list.entries.iter().all(|entry| is_steady(&entry.test)),
        Test::NextHop(_) | Test::Interface(_) | Test::Condition(_) => false,
        Test::Value(attribute, _) => *attribute != Attribute::Metric,
        _ => true,
    }
}
