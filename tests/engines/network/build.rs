//! The steps from bare routers to a network that routes.

use std::net::Ipv4Addr;

use ipnet::Ipv4Net;
use itertools::Itertools;

use super::{
    Attachment, Bgp, End, Interface, Medium, Neighbor, Network, Protocol, Router, host, lan,
    loopback,
};

impl Network {
    /// IOS routers, each with a loopback and a LAN.
    pub fn new(size: usize) -> Network {
        let mut network = Network::default();
        for router in 0..size {
            network.routers.push(Router::default());
            network.attach(router, Medium::Loopback, loopback(router).into());
            let port = network.new_port();
            network.attach(router, Medium::Port(port), host(lan(router), 1));
        }
        network
    }

    pub fn new_port(&mut self) -> usize {
        self.last_port += 1;
        self.last_port
    }

    pub fn attach(&mut self, router: usize, medium: Medium, address: Ipv4Net) -> End {
        let (interfaces, filters) = (&mut self.routers[router].interfaces, Default::default());
        let (igp, gateway) = (None, None);
        interfaces.push(Interface { medium, address, igp, filters, gateway, is_shut: false });
        End { router, interface: interfaces.len() - 1 }
    }

    /// Adds a subnet with this prefix length between routers.
    pub fn join(&mut self, members: &[(usize, Medium)], length: u8) {
        let first = Ipv4Addr::new(172, 16, 0, 0).to_bits();
        let base = Ipv4Addr::from_bits(first + ((self.segments.len() as u32) << 8));
        let subnet = Ipv4Net::new_assert(base, length);
        let attach = |(n, &(router, medium))| self.attach(router, medium, host(subnet, n));
        let ends = (1..).zip(members).map(attach).collect();
        self.segments.push(ends);
    }

    pub fn cable(&mut self, a: usize, b: usize) {
        let medium = Medium::Port(self.new_port());
        self.join(&[(a, medium), (b, medium)], 30);
    }

    pub fn interface(&mut self, end: End) -> &mut Interface {
        &mut self.routers[end.router].interfaces[end.interface]
    }

    pub fn address(&self, end: End) -> Ipv4Net {
        self.routers[end.router].interfaces[end.interface].address
    }

    /// Each two interfaces on one subnet, both ways round.
    pub fn adjacencies(&self) -> Vec<(End, End)> {
        let pairs = self.segments.iter().flat_map(|ends| ends.iter().copied().tuple_combinations());
        pairs.flat_map(|(a, b)| [(a, b), (b, a)]).collect()
    }

    /// Runs an IGP on the subnets among `members`, and on their loopbacks and LANs that have none.
    pub fn run_igp(
        &mut self,
        protocol: Protocol,
        members: &[usize],
        mut cost: impl FnMut() -> u32,
    ) {
        let attachment = |cost, is_passive| Attachment { protocol, area: 0, cost, is_passive };
        for &router in members {
            for interface in &mut self.routers[router].interfaces[..2] {
                interface.igp.get_or_insert(attachment(1, true));
            }
        }
        for mut ends in self.segments.clone() {
            ends.retain(|end| members.contains(&end.router));
            let igp = (ends.len() > 1).then(|| attachment(cost(), false));
            for end in ends {
                let interface = self.interface(end);
                interface.igp = interface.igp.or(igp);
            }
        }
    }

    /// The router announces its LAN.
    pub fn run_bgp(&mut self, router: usize, asn: u32) {
        self.routers[router].bgp = Some(Bgp { asn, networks: vec![lan(router)], ..Bgp::default() });
    }

    pub fn asn(&self, router: usize) -> Option<u32> {
        self.routers[router].bgp.as_ref().map(|bgp| bgp.asn)
    }

    pub fn bgp(&mut self, router: usize) -> &mut Bgp {
        self.routers[router].bgp.as_mut().expect("the router runs BGP")
    }

    /// One end of a session.
    pub fn add_neighbor(&mut self, router: usize, address: Ipv4Addr, asn: u32) -> &mut Neighbor {
        let bgp = self.bgp(router);
        bgp.neighbors.push(Neighbor {
            address,
            asn,
            is_between_loopbacks: false,
            is_client: false,
            has_next_hop_self: asn == bgp.asn,
            policies: Default::default(),
        });
        bgp.neighbors.last_mut().expect("it was just added")
    }

    /// Adds a session wherever routers of two ASes are adjacent.
    pub fn peer_externally(&mut self) {
        for (near, far) in self.adjacencies() {
            if let (Some(own), Some(asn)) = (self.asn(near.router), self.asn(far.router))
                && own != asn
            {
                self.add_neighbor(near.router, self.address(far).addr(), asn);
            }
        }
    }

    /// Adds a session between two loopbacks, on which `a` may reflect for `b`.
    pub fn peer(&mut self, a: usize, b: usize, is_b_client: bool) {
        for (near, far, is_client) in [(a, b, is_b_client), (b, a, false)] {
            let asn = self.bgp(far).asn;
            let neighbor = self.add_neighbor(near, loopback(far), asn);
            (neighbor.is_between_loopbacks, neighbor.is_client) = (true, is_client);
        }
    }

    /// Meshes the `reflectors`, and makes each of the `clients` a client of them all.
    pub fn mesh(&mut self, reflectors: &[usize], clients: &[usize]) {
        for (&a, &b) in reflectors.iter().tuple_combinations() {
            self.peer(a, b, false);
        }
        for (&reflector, &client) in reflectors.iter().cartesian_product(clients) {
            self.peer(reflector, client, true);
        }
    }
}
