//! A made-up route from outside for each border router, to see how it travels.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use cfglint_parser::model::{Family, Peering};
use ipnet::IpNet;
use itertools::Itertools;

use super::View;
use crate::ids::{PeerId, PrefixId};
use crate::network::Network;
use crate::routing::{Announcement, Plan, Seed, Simulation};

pub(crate) struct Probes {
    plan: Plan,
    ids: Vec<PrefixId>,
}

/// Prefixes that are neither bogons nor too long, as an edge filter would see it.
fn ordinary(family: Family) -> impl Iterator<Item = IpNet> {
    (1..=u16::MAX).filter_map(move |number| {
        let [high, low] = number.to_be_bytes();
        match family {
            Family::V4 => IpNet::new(Ipv4Addr::new(45, high, low, 0).into(), 24).ok(),
            Family::V6 => {
                IpNet::new(Ipv6Addr::new(0x2a00, number, 0, 0, 0, 0, 0, 0).into(), 32).ok()
            }
        }
    })
}

impl Probes {
    /// All the external neighbours of one node announce one prefix. `None` if there are none, or
    /// no router to pass it to.
    pub fn new(network: &Network, plan: &Plan) -> Option<Probes> {
        let mut probes = Vec::new();
        for family in [Family::V4, Family::V6] {
            let is_unused = |prefix: &IpNet| {
                plan.overlapping(*prefix).all(|id| plan.prefix(id).prefix_len() == 0)
            };
            let carries = |&peer: &PeerId| network.neighbor(peer).family(family).is_some();
            let senders = network.nodes().filter_map(|node| {
                let (far, near): (Vec<_>, Vec<_>) =
                    network.peers_of(node).filter(carries).partition(|&p| network.is_external(p));
                let far = far.into_iter();
                let far = far.filter(|&peer| network.neighbor(peer).peering() == Peering::External);
                Some(far.collect_vec()).filter(|far| !far.is_empty() && !near.is_empty())
            });
            for (peers, prefix) in senders.zip(ordinary(family).filter(is_unused)) {
                probes.extend(peers.into_iter().map(|peer| {
                    Announcement::plain(peer, prefix, vec![network.neighbor(peer).remote_as.value])
                }));
            }
        }
        let prefixes = probes.iter().map(|probe| probe.prefix).dedup().collect_vec();
        prefixes.first()?;
        probes.extend(plan.all().flat_map(|id| announcements(plan, id)).cloned());
        let plan = Plan::new(network, probes);
        let ids = prefixes.into_iter().filter_map(|prefix| plan.id(prefix)).collect();
        Some(Probes { plan, ids })
    }

    pub fn simulate<'a>(&'a self, unprobed: &Simulation<'a>) -> Simulation<'a> {
        let mut simulation = unprobed.with_plan(&self.plan);
        simulation.solve(self.ids.iter().flat_map(|&id| self.plan.around(self.plan.prefix(id))));
        simulation
    }

    pub fn view<'a>(&self, simulation: &'a Simulation<'a>) -> View<'a> {
        View::new(simulation, self.ids.clone(), true)
    }
}

pub(super) fn announcements(plan: &Plan, id: PrefixId) -> impl Iterator<Item = &Announcement> {
    plan.seeds(id).iter().filter_map(|(_, seed)| match seed {
        Seed::Announced(announcement) => Some(announcement),
        _ => None,
    })
}

impl View<'_> {
    /// For a finding about the prefix `id`: the statement that makes it happen, if it needs one.
    pub fn premise(&self, id: PrefixId) -> Option<String> {
        let Simulation { network, plan, .. } = self.simulation;
        let first = announcements(plan, id).next().filter(|_| self.is_probe)?;
        let chosen = self.simulation.table(id)?.route(network.peer_node(first.peer));
        let sender: IpAddr =
            chosen.and_then(|route| route.sender).unwrap_or(network.neighbor(first.peer).address);
        Some(format!(
            "for a route from outside, as with the intent `announce {} from {sender}`",
            first.prefix
        ))
    }
}
