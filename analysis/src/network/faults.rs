//! The things that can fail.

use itertools::Itertools;

use super::cabling::Cabling;
use super::{Inventory, Link, Network};
use crate::ids::{DeviceId, InterfaceId};

/// A device's going dark.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Outage {
    pub device: DeviceId,
    /// All its interfaces, and the far ends of its cables.
    ports: Vec<InterfaceId>,
}

/// Links come before devices, in any sorted list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fault<'n> {
    Link(&'n Link),
    Device(&'n Outage),
}

/// How many of each kind may fail at once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Budget {
    pub links: usize,
    pub devices: usize,
}

impl Outage {
    pub(super) fn all(inventory: &Inventory, cabling: &Cabling) -> Vec<Outage> {
        let own = |device| Outage { device, ports: inventory.interfaces_of(device).collect() };
        let mut all = inventory.routers.indices().map(own).collect_vec();
        for link in &cabling.links {
            if let [a, b] = link.ends[..] {
                all[inventory.device_of(a).index()].ports.push(b);
                all[inventory.device_of(b).index()].ports.push(a);
            }
        }
        all
    }
}

impl<'n> From<&'n Link> for Fault<'n> {
    fn from(link: &'n Link) -> Self {
        Fault::Link(link)
    }
}

impl<'n> Fault<'n> {
    /// The interfaces that it switches off. What runs over them goes down too.
    pub fn ports(self) -> &'n [InterfaceId] {
        match self {
            Fault::Link(link) => &link.ends,
            Fault::Device(outage) => &outage.ports,
        }
    }

    pub fn link(self) -> Option<&'n Link> {
        match self {
            Fault::Link(link) => Some(link),
            Fault::Device(_) => None,
        }
    }

    pub fn device(self) -> Option<DeviceId> {
        match self {
            Fault::Link(_) => None,
            Fault::Device(outage) => Some(outage.device),
        }
    }
}

impl Budget {
    pub fn of(faults: &[Fault]) -> Budget {
        let links = faults.iter().filter_map(|fault| fault.link()).count();
        Budget { links, devices: faults.len() - links }
    }

    pub fn covers(self, other: Budget) -> bool {
        self.links >= other.links && self.devices >= other.devices
    }

    pub fn total(self) -> usize {
        self.links.saturating_add(self.devices)
    }
}

impl Network {
    pub fn outage(&self, device: DeviceId) -> Fault<'_> {
        Fault::Device(&self.outages[device.index()])
    }

    /// All that `budget` allows to fail, in order.
    pub fn faults(&self, budget: Budget) -> Vec<Fault<'_>> {
        let links = self.live_links().filter(|_| budget.links > 0).map(Fault::Link);
        links.chain(self.outages.iter().filter(|_| budget.devices > 0).map(Fault::Device)).collect()
    }

    /// Each set of them that `budget` covers, the smallest first.
    pub fn scenarios(&self, budget: Budget) -> impl Iterator<Item = Vec<Fault<'_>>> {
        let faults = self.faults(budget);
        let sizes = 0..=budget.total().min(faults.len());
        let all = sizes.flat_map(move |size| faults.clone().into_iter().combinations(size));
        all.filter(move |own| budget.covers(Budget::of(own)))
    }
}
