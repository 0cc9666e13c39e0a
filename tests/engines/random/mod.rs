//! Small random networks. Each has a style, which alone would be easy to reason about, and a few
//! spoilers that bear on one router's LAN.

mod cabling;
mod exposure;
mod spoilers;
mod styles;

use fastrand::Rng;
use ipnet::Ipv4Net;

use crate::network::{Network, lan, loopback};
pub use exposure::{INFRASTRUCTURE, LANS, Outsider, TAGS};

/// A prefix that no router has.
pub const OUTSIDE: Ipv4Net = Ipv4Net::new_assert(std::net::Ipv4Addr::new(198, 51, 100, 0), 24);

pub struct Draft {
    pub rng: Rng,
    pub network: Network,
    /// The router whose LAN most assertions are about.
    pub target: usize,
    /// Other destinations that the spoilers bear on.
    pub destinations: Vec<Ipv4Net>,
    /// The style's name, then the spoilers'.
    pub features: Vec<&'static str>,
}

/// How often it is drawn, its name, and what it does. It gives `None` where it does not apply.
type Feature = (usize, &'static str, fn(&mut Draft) -> Option<()>);

impl Draft {
    pub fn new(seed: u64) -> Draft {
        let mut rng = Rng::with_seed(seed);
        let size = if rng.u8(..12) == 0 { 9 } else { rng.usize(4..=7) };
        let (network, target) = (Network::new(size), rng.usize(..size));
        let mut draft = Draft { rng, network, target, destinations: vec![], features: vec![] };
        let junos_tenths = draft.pick([0, 0, 5, 5, 10]);
        for router in &mut draft.network.routers {
            router.is_junos = draft.rng.u8(..10) < junos_tenths;
        }
        draft.cable();
        draft.apply(styles::ALL);
        draft.features.rotate_right(1);
        for _ in 0..draft.pick([0, 1, 1, 1, 2, 2, 3, 5]) {
            draft.apply(&spoilers::all());
        }
        if draft.one_in(3) && spoilers::vrf(&mut draft).is_some() {
            draft.features.push("VRF");
        }
        draft
    }

    /// Draws features until one applies.
    fn apply(&mut self, features: &[Feature]) {
        let weighted = features.iter().flat_map(|feature| vec![feature; feature.0]);
        let weighted: Vec<_> = weighted.collect();
        loop {
            let (_, name, apply) = self.pick(weighted.iter().copied());
            if apply(self).is_some() {
                return self.features.push(name);
            }
        }
    }

    pub fn one_in(&mut self, count: u32) -> bool {
        self.rng.u32(..count) == 0
    }

    pub fn any<T>(&mut self, items: impl IntoIterator<Item = T>) -> Option<T> {
        self.rng.choice(Vec::from_iter(items))
    }

    pub fn pick<T>(&mut self, items: impl IntoIterator<Item = T>) -> T {
        self.any(items).expect("there is something to pick")
    }

    pub fn routers(&self) -> Vec<usize> {
        (0..self.network.routers.len()).collect()
    }

    pub fn router(&mut self) -> usize {
        self.pick(self.routers())
    }

    pub fn router_but(&mut self, excluded: usize) -> usize {
        self.pick(self.routers().into_iter().filter(|&router| router != excluded))
    }

    /// The /16 around the target's LAN.
    pub fn cover(&self) -> Ipv4Net {
        Ipv4Net::new_assert(lan(self.target).addr(), 16)
    }

    /// The upper half of the target's LAN.
    pub fn half(&self) -> Ipv4Net {
        let lan = lan(self.target);
        Ipv4Net::new_assert(lan.broadcast(), 25).trunc()
    }

    /// A prefix whose routes could matter to the target's LAN.
    fn prefix(&mut self) -> Ipv4Net {
        let (own, next_hop) = (lan(self.target), loopback(self.router()).into());
        self.pick([own, own, own, self.cover(), self.half(), Ipv4Net::default(), next_hop])
    }
}
