//! Configs for a list of links, in each style of routing.

use std::cmp::{Ordering, Reverse};
use std::collections::VecDeque;

use cfglint_tests::network::{Action, Clause, Network, Protocol, Role, Rule, Test, Traffic, lan};
use clap::ValueEnum;
use fastrand::Rng;
use ipnet::Ipv4Net;
use itertools::Itertools;

#[derive(Clone, Copy, ValueEnum)]
pub enum Style {
    /// One area, with random costs
    Ospf,
    /// iBGP over OSPF, with two reflectors
    Ibgp,
    /// iBGP over OSPF, in a full mesh
    Mesh,
    /// An AS for each router, with local preferences and tags for customers, peers and providers
    Ebgp,
    /// An AS for each router. A tenth add a tag, and a tenth block it on one session
    Tags,
}

/// Each fourth router lets no SSH to its LAN in from another router.
pub fn is_guarded(router: usize) -> bool {
    router.is_multiple_of(4)
}

/// `list` has two router numbers on each line but its heading.
pub fn links(list: &str) -> Vec<(usize, usize)> {
    let link = |line: &str| line.split_whitespace().map_while(|end| end.parse().ok()).next_tuple();
    list.lines().filter_map(link).filter(|(a, b)| a != b).collect()
}

pub fn network(links: &[(usize, usize)], style: Style) -> Network {
    let size = links.iter().map(|&(a, b)| a.max(b) + 1).max().unwrap_or_default();
    let (mut network, mut rng) = (Network::new(size), Rng::with_seed(1));
    links.iter().for_each(|&(a, b)| network.cable(a, b));
    for end in network.segments.concat().into_iter().filter(|end| is_guarded(end.router)) {
        let (source, destination) = (Ipv4Net::default(), lan(end.router));
        let rule = Rule { permits: false, source, destination, traffic: Traffic::Tcp(22, 22) };
        network.interface(end).filters[0].push(rule);
    }
    let degree = |&router: &usize| Reverse(network.routers[router].interfaces.len());
    let hubs_first = (0..size).sorted_by_key(degree).collect_vec();
    if matches!(style, Style::Ebgp | Style::Tags) {
        (0..size).for_each(|router| network.run_bgp(router, 64512 + router as u32));
        network.peer_externally();
    } else {
        network.run_igp(Protocol::Ospf, &hubs_first, || rng.u32(1..=10));
    }
    match style {
        Style::Ospf => {}
        Style::Ibgp => internal(&mut network, hubs_first.split_at(2.min(size))),
        Style::Mesh => internal(&mut network, (&hubs_first, &[])),
        Style::Ebgp => valley_free(&mut network, hubs_first[0]),
        Style::Tags => tags(&mut network, &mut rng),
    }
    network
}

/// The LANs are in BGP, and not in OSPF.
fn internal(network: &mut Network, (meshed, clients): (&[usize], &[usize])) {
    for router in 0..network.routers.len() {
        network.run_bgp(router, 64512);
        network.routers[router].interfaces[1].igp = None;
    }
    network.mesh(meshed, clients);
}

/// Of two neighbours, the one nearer to `top` is the provider.
fn valley_free(network: &mut Network, top: usize) {
    let adjacencies = network.adjacencies();
    let (mut depths, mut queue) = (vec![None; network.routers.len()], VecDeque::from([(top, 0)]));
    while let Some((router, depth)) = queue.pop_front() {
        if depths[router].is_none() {
            depths[router] = Some(depth);
            let leaving = adjacencies.iter().filter(|(near, _)| near.router == router);
            queue.extend(leaving.map(|(_, far)| (far.router, depth + 1)));
        }
    }
    network.do_business(|near, far| match depths[far].cmp(&depths[near]) {
        Ordering::Greater => Role::Customer,
        Ordering::Equal => Role::Peer,
        Ordering::Less => Role::Provider,
    });
}

fn tags(network: &mut Network, rng: &mut Rng) {
    for router in 0..network.routers.len() {
        let (tag, role) = (["1:1", "1:2", "1:3"][rng.usize(..3)], rng.u8(..10));
        for (index, neighbor) in network.bgp(router).neighbors.iter_mut().enumerate() {
            match (role, index) {
                (0, _) => neighbor.policies[1].push(Clause(Test::Always, Action::AddTag(tag))),
                (1, 0) => neighbor.policies[0].push(Clause(Test::Tag(tag), Action::Reject)),
                _ => {}
            }
        }
    }
}
