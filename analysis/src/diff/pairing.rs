//! Which device, interface and cable of one version is which of the other.

use std::collections::BTreeMap;

use index_vec::Idx;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::{Both, NEW, OLD, SIDES, Version};
use crate::ids::{DeviceId, InterfaceId, NodeId, PeerId};
use crate::network::{Link, Network};

index_vec::define_index_type! { struct LinkId = u32; }

/// Things of one kind. A thing and its counterpart share a *label*, their position in `pairs`.
pub(super) struct Matching<I> {
    pub pairs: Vec<Both<Option<I>>>,
    labels: Both<Vec<usize>>,
}

const UNLABELLED: usize = usize::MAX;

impl<I: Idx> Matching<I> {
    fn new(counts: Both<usize>) -> Self {
        Matching { pairs: Vec::new(), labels: counts.map(|count| vec![UNLABELLED; count]) }
    }

    fn unlabelled(&self, side: usize) -> impl Iterator<Item = I> {
        self.labels[side].iter().positions(|&label| label == UNLABELLED).map(I::from_usize)
    }

    fn push(&mut self, pair: Both<Option<I>>) {
        for (labels, id) in self.labels.iter_mut().zip(pair) {
            id.into_iter().for_each(|id| labels[id.index()] = self.pairs.len());
        }
        self.pairs.push(pair);
    }

    /// Of those that are left, pairs the ones with the same key, in order.
    fn by<K: Ord>(mut self, key: impl Fn(usize, I) -> Option<K>) -> Self {
        let mut groups: BTreeMap<K, Both<Vec<I>>> = BTreeMap::new();
        for side in SIDES {
            for (key, id) in self.unlabelled(side).filter_map(|id| Some((key(side, id)?, id))) {
                groups.entry(key).or_default()[side].push(id);
            }
        }
        let pairs = groups.into_values().flat_map(|[old, new]| old.into_iter().zip(new));
        pairs.for_each(|(old, new)| self.push([Some(old), Some(new)]));
        self
    }

    fn finish(mut self) -> Self {
        let gone = self.unlabelled(OLD).map(|id| [Some(id), None]);
        let rest = gone.chain(self.unlabelled(NEW).map(|id| [None, Some(id)])).collect_vec();
        rest.into_iter().for_each(|pair| self.push(pair));
        self
    }

    pub fn label(&self, side: usize, id: I) -> usize {
        self.labels[side][id.index()]
    }

    pub fn counterpart(&self, side: usize, id: I) -> Option<I> {
        self.pairs[self.label(side, id)][1 - side]
    }

    /// Those that both versions have.
    pub fn shared(&self) -> impl Iterator<Item = Both<I>> {
        self.pairs.iter().filter_map(|&[old, new]| Some([old?, new?]))
    }
}

/// A link of either version, or of both.
pub(super) struct Cable<'a> {
    pub links: Both<Option<&'a Link>>,
    /// What its failure switches off. A version that does not know of the link, or of both its
    /// ends, loses the same ports.
    pub ports: Both<Vec<InterfaceId>>,
}

pub(super) struct Pair<'a> {
    pub versions: Both<Version<'a>>,
    pub networks: Both<&'a Network>,
    pub devices: Matching<DeviceId>,
    pub nodes: Matching<NodeId>,
    pub interfaces: Matching<InterfaceId>,
    /// The labels of the nodes that several links join, in either version.
    parallel: FxHashSet<[usize; 2]>,
}

fn unless_empty<T: Ord>(items: impl Iterator<Item = T>) -> Option<Vec<T>> {
    Some(items.sorted().dedup().collect_vec()).filter(|items| !items.is_empty())
}

impl<'a> Pair<'a> {
    pub fn new(versions: Both<Version<'a>>) -> Pair<'a> {
        let networks = versions.map(|version| version.network);
        let devices = Matching::new(networks.map(|network| network.routers.len()))
            .by(|side, id: DeviceId| Some(networks[side].routers[id].name.to_lowercase()))
            .by(|side, id| {
                let own = networks[side].interfaces_of(id);
                unless_empty(own.flat_map(|interface| networks[side].subnets(interface)))
            })
            .finish();
        let device_of = |side: usize, node| devices.label(side, networks[side].device(node));
        let nodes = Matching::new(networks.map(|network| network.node_count()))
            .by(|side, id| Some((device_of(side, id), &networks[side].vrf(id).name)))
            .by(|side, id| {
                Some((device_of(side, id), unless_empty(networks[side].subnets_of(id))?))
            })
            .finish();
        let interfaces = pair_interfaces(networks, &devices);
        let mut parallel = FxHashSet::default();
        for (side, network) in networks.into_iter().enumerate() {
            let label = |id| nodes.label(side, network.node_of(id));
            let ends = network.interfaces().flat_map(|near| {
                let far = network.intact.neighbors(near).map(label).unique();
                far.map(move |far| [label(near), far])
            });
            parallel.extend(ends.duplicates());
        }
        Pair { versions, networks, devices, nodes, interfaces, parallel }
    }

    pub fn are_parallel(&self, side: usize, from: NodeId, to: NodeId) -> bool {
        self.parallel.contains(&[from, to].map(|node| self.nodes.label(side, node)))
    }

    /// The BGP sessions of one table, matched by the neighbour's address and link.
    pub fn sessions(&self, nodes: Both<NodeId>) -> Vec<Both<Option<PeerId>>> {
        let mut sessions: BTreeMap<_, Both<Option<PeerId>>> = BTreeMap::new();
        for (side, network) in self.networks.into_iter().enumerate() {
            for peer in network.peers_of(nodes[side]) {
                let link = network.link(peer).map(|id| self.interfaces.label(side, id));
                sessions.entry((network.neighbor(peer).address, link)).or_default()[side] =
                    Some(peer);
            }
        }
        sessions.into_values().collect()
    }

    /// The sorted labels of some interfaces.
    pub fn labels(&self, side: usize, ids: impl IntoIterator<Item = InterfaceId>) -> Vec<usize> {
        ids.into_iter().map(|id| self.interfaces.label(side, id)).sorted().collect()
    }

    /// All that can fail in either version.
    pub fn cables(&self) -> Vec<Cable<'a>> {
        let networks = self.networks;
        let link = |side: usize, id: LinkId| &networks[side].links()[id.index()];
        let ends = |side, id| link(side, id).ends.iter().copied();
        let routed = |side: usize, id| {
            self.labels(side, ends(side, id).flat_map(|end| networks[side].routed_over(end)))
        };
        let links = Matching::new(networks.map(|network| network.links().len()))
            .by(|side, id| Some(self.labels(side, ends(side, id))))
            .by(|side, id| unless_empty(routed(side, id).into_iter()))
            .by(|side, id| {
                let devices = ends(side, id).map(|end| networks[side].device_of(end));
                unless_empty(devices.map(|device| self.devices.label(side, device)))
                    .filter(|devices| devices.len() > 1)
            })
            .by(|side, id| self.labels(side, ends(side, id)).first().copied())
            .by(|side, id| self.labels(side, ends(side, id)).last().copied())
            .finish();
        let cable = |pair: &Both<Option<LinkId>>| {
            let links = SIDES.map(|side| pair[side].map(|id| link(side, id)));
            let ports = SIDES.map(|side| {
                let own = links[side].into_iter().flat_map(|link| link.ends.iter().copied());
                own.chain(self.spare_ports(side, links)).unique().collect()
            });
            Cable { links, ports }
        };
        let is_live = |cable: &Cable| {
            networks.iter().zip(cable.links).any(|(network, link)| {
                link.is_some_and(|link| link.ends.iter().all(|&end| network.intact.is_up(end)))
            })
        };
        let mut cables = links.pairs.iter().map(cable).filter(is_live).collect_vec();
        // Two cables to an unseen switch in one version may be one cable in the other.
        let shared = cables.iter().filter(|cable| !cable.links.contains(&None));
        let taken = SIDES.map(|side| -> FxHashSet<_> {
            shared.clone().flat_map(|cable| &cable.ports[side]).copied().collect()
        });
        cables.retain(|cable| match cable.links {
            [Some(link), None] => link.ends.len() > 1 || !taken[OLD].contains(&link.ends[0]),
            [None, Some(link)] => link.ends.len() > 1 || !taken[NEW].contains(&link.ends[0]),
            _ => true,
        });
        cables
    }

    /// The counterparts of the other version's link's ends, where no cable is known to lead elsewhere.
    fn spare_ports(&self, side: usize, links: Both<Option<&Link>>) -> Vec<InterfaceId> {
        let network = self.networks[side];
        if links[side].is_some_and(|own| {
            links[1 - side].is_none_or(|other| own.ends.len() >= other.ends.len())
        }) {
            return Vec::new();
        }
        let ends = links[1 - side].into_iter().flat_map(|link| &link.ends);
        let own = ends.filter_map(|&end| self.interfaces.counterpart(1 - side, end));
        let is_spare = |port: &InterfaceId| {
            network.links().iter().all(|l| l.ends.len() == 1 || !l.ends.contains(port))
        };
        own.flat_map(|id| network.ports_failing_with(id)).filter(is_spare).collect()
    }
}

/// By name, and then by address or by who is at the other end, as for a router of another make.
fn pair_interfaces(
    networks: Both<&Network>,
    devices: &Matching<DeviceId>,
) -> Matching<InterfaceId> {
    let device = |side: usize, id| devices.label(side, networks[side].device_of(id));
    let named = |side: usize, id| (device(side, id), &networks[side].interface(id).name);
    Matching::new(networks.map(|network| network.interfaces().count()))
        .by(|side, id| networks[side].is_routed(id).then(|| named(side, id)))
        .by(|side, id| Some((device(side, id), unless_empty(networks[side].subnets(id))?)))
        .by(|side, id| {
            let far = networks[side].as_built.neighbors(id).map(|far| device(side, far));
            Some((device(side, id), unless_empty(far).filter(|_| networks[side].is_routed(id))?))
        })
        .by(|side, id| Some(named(side, id)))
        .finish()
}
