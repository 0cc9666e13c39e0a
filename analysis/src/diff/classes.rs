//! The destinations of both versions, in sets that no routing table of either tells apart.

use std::collections::BTreeSet;
use std::net::IpAddr;
use std::ops::Range;

use cfglint_parser::model::{Family, bits};
use ipnet::IpNet;
use itertools::Itertools;

use super::pairing::Pair;
use crate::forwarding::AddressSet;
use crate::network::is_link_local;

/// The addresses of a prefix that lie in no longer one. Each router's address is a class.
pub(super) struct Class {
    pub prefix: IpNet,
    pub addresses: AddressSet,
    /// The most ordinary of them.
    pub address: IpAddr,
    /// The subnet that it is a router's address on.
    pub subnet: Option<IpNet>,
    /// It is a router's address, or a subnet between routers.
    pub is_minor: bool,
}

/// In order of prefix.
pub(super) struct Classes(pub Vec<Class>);

impl Class {
    pub fn family(&self) -> Family {
        Family::of(self.address)
    }
}

impl Classes {
    pub fn new(pair: &Pair) -> Classes {
        let (mut prefixes, mut owned) = (BTreeSet::new(), BTreeSet::new());
        let (mut subnets, mut transit) = (BTreeSet::new(), BTreeSet::new());
        for version in pair.versions {
            let network = version.network;
            prefixes.extend(version.plan.all().map(|id| version.plan.prefix(id)));
            prefixes.extend(network.gaps.boundaries().map(|prefix| prefix.trunc()));
            owned.extend(network.owned_addresses().filter(|&a| !is_link_local(a)).map(IpNet::from));
            for id in network.interfaces() {
                let own = || network.subnets(id).map(|subnet| subnet.trunc());
                subnets.extend(own());
                if network.interface(id).virtual_addresses.is_empty() {
                    transit.extend(own().filter(|_| network.as_built.neighbors(id).count() > 0));
                }
            }
        }
        prefixes.extend(&owned);
        let families = prefixes.iter().map(|prefix| Family::of(prefix.addr())).dedup();
        prefixes.extend(families.map(Family::everything).collect_vec());
        let prefixes = prefixes.into_iter().collect_vec();
        let class = |(at, &prefix): (usize, &IpNet)| {
            let inner = prefixes[at + 1..].iter().copied().take_while(|own| prefix.contains(own));
            let has_edges =
                subnets.contains(&prefix) && prefix.max_prefix_len() - prefix.prefix_len() > 1;
            let edges =
                [Some(prefix.network()), prefix.addr().is_ipv4().then(|| prefix.broadcast())];
            let edges = edges.into_iter().flatten().filter(|_| has_edges).map(bits);
            let addresses = AddressSet::outside(prefix, inner).without(edges);
            let address = Family::of(prefix.addr()).address(addresses.typical_member()?);
            let is_owned = owned.contains(&prefix);
            let mut around = std::iter::successors(is_owned.then_some(prefix), IpNet::supernet);
            let subnet = around.find(|subnet| subnets.contains(subnet));
            let is_minor = is_owned || transit.contains(&prefix);
            Some(Class { prefix, addresses, address, subnet, is_minor })
        };
        Classes(prefixes.iter().enumerate().filter_map(class).collect())
    }

    /// The positions of those whose packets a route for `prefix` could take.
    pub fn within(&self, prefix: IpNet) -> Range<usize> {
        let start = self.0.partition_point(|class| class.prefix < prefix);
        start..start + self.0[start..].partition_point(|class| prefix.contains(&class.prefix))
    }

    /// What to call some of them, the hosts first. A subnet stands for its routers' addresses too.
    pub fn names(&self, positions: &[usize]) -> Vec<String> {
        let classes = positions.iter().map(|&at| &self.0[at]);
        let shares = classes.clone().map(|class| class.subnet.unwrap_or(class.prefix)).counts();
        let name = |class: &Class| match class.subnet {
            Some(subnet) if shares[&subnet] > 1 || subnet == class.prefix => subnet.to_string(),
            Some(_) => class.address.to_string(),
            None => class.prefix.to_string(),
        };
        classes.sorted_by_key(|class| class.is_minor).map(name).unique().collect()
    }
}
