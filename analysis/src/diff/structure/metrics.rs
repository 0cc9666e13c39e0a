//! The costs of one link-state protocol in both versions, side by side, as the routers use them.

use cfglint_parser::model::{Family, Level, MetricStyle, Protocol};
use ipnet::IpNet;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::diff::pairing::Pair;
use crate::diff::{Both, NEW, OLD, SIDES};
use crate::ids::{InterfaceId, NodeId, ProcessId};
use crate::network::{Network, Topology};
use crate::routing::{isis, ospf};

pub(super) type Cost = Both<u32>;

/// Ids are those of the new version.
pub(super) struct Metrics {
    pub protocol: Protocol,
    pub family: Family,
    links: Vec<(NodeId, Cost)>,
    /// Each cost that an interface may advertise a prefix at.
    pub stubs: FxHashMap<IpNet, Vec<(InterfaceId, Cost)>>,
    /// No metric is cut down on its way.
    pub is_wide: bool,
    longest_path: u32,
}

/// Each cost of an interface, as more and more members of its bundle fail.
fn with_members_down<T>(
    pair: &Pair,
    ids: Both<InterfaceId>,
    follows_bundle: bool,
    cost: impl Fn(usize, &Topology) -> T,
) -> Vec<Both<T>> {
    let ports = if follows_bundle { pair.networks[NEW].ports(ids[NEW]) } else { Vec::new() };
    let degraded = (1..ports.len()).map(|count| {
        let new = &ports[..count];
        let old = new.iter().filter_map(|&id| pair.interfaces.counterpart(NEW, id)).collect_vec();
        SIDES.map(|side| cost(side, &pair.networks[side].topology([&old, new][side])))
    });
    degraded.chain([SIDES.map(|side| cost(side, &pair.networks[side].intact))]).collect()
}

/// The interfaces on which the protocol could find a neighbour.
fn linked(network: &Network, protocol: Protocol) -> FxHashSet<InterfaceId> {
    let own = network.all_memberships();
    let own = own.filter(|&(id, member)| member.speaks && network.process(id).protocol == protocol);
    let speaking: FxHashSet<_> = own.map(|(_, member)| member.interface).collect();
    let has_neighbor =
        |&id: &InterfaceId| network.intact.neighbors(id).any(|n| speaking.contains(&n));
    speaking.iter().copied().filter(has_neighbor).collect()
}

impl Metrics {
    /// `None` if the processes, or the links that they use, are not the same.
    pub fn new(pair: &Pair, protocol: Protocol, family: Family) -> Option<Metrics> {
        let (links, stubs) = Default::default();
        let longest_path = u32::MAX / 2;
        let mut metrics = Metrics { protocol, family, links, stubs, is_wide: true, longest_path };
        let linked = linked(pair.networks[NEW], protocol);
        for nodes in pair.nodes.shared() {
            let [old, new] = SIDES.map(|side| {
                let network = pair.networks[side];
                let own = network.processes_of(nodes[side]).filter(|&id| {
                    let process = network.process(id);
                    process.protocol == protocol && process.family.is_none_or(|own| own == family)
                });
                own.collect_vec()
            });
            for processes in old.iter().zip_longest(&new) {
                match processes.both()? {
                    (&ProcessId::Ospf(old), &ProcessId::Ospf(new)) => {
                        for end in ospf::ends(pair.networks[NEW], new) {
                            let id = pair.interfaces.counterpart(NEW, end.interface)?;
                            let before = ospf::ends(pair.networks[OLD], old).find(|own| {
                                (own.interface, own.settings.area) == (id, end.settings.area)
                            })?;
                            metrics.add_ospf(
                                pair,
                                [before, end],
                                linked.contains(&end.interface),
                            )?;
                        }
                    }
                    (&ProcessId::Isis(old), &ProcessId::Isis(new)) => {
                        for end in isis::ends(pair.networks[NEW], new) {
                            let id = pair.interfaces.counterpart(NEW, end.interface)?;
                            let mut ends = isis::ends(pair.networks[OLD], old);
                            let ends = [ends.find(|own| own.interface == id)?, end];
                            for level in Level::BOTH {
                                metrics.add_isis(
                                    pair,
                                    ends,
                                    level,
                                    linked.contains(&end.interface),
                                )?;
                            }
                        }
                    }
                    _ => return None,
                }
            }
        }
        Some(metrics)
    }

    fn add_ospf(&mut self, pair: &Pair, ends: Both<ospf::End>, is_link: bool) -> Option<()> {
        let (network, id) = (pair.networks[NEW], ends[NEW].interface);
        if !network.intact.is_up(id) {
            return Some(());
        }
        let follows = ends.map(|end| end.settings.bundle_cost.is_some());
        let costs = with_members_down(
            pair,
            ends.map(|end| end.interface),
            follows != [false; 2],
            |side, topology| ospf::link_cost(pair.networks[side], topology, ends[side]),
        );
        self.links
            .extend(costs.iter().filter(|_| is_link).map(|&cost| (network.node_of(id), cost)));
        for &(prefix, new) in &ends[NEW].settings.advertises {
            let &(_, old) = ends[OLD].settings.advertises.iter().find(|own| own.0 == prefix)?;
            let own = costs
                .iter()
                .map(|cost| SIDES.map(|s| if follows[s] { cost[s] } else { [old, new][s] }));
            let all = own.chain(costs.iter().copied().filter(|_| is_link)).unique();
            self.stubs.entry(prefix).or_default().extend(all.map(|cost| (id, cost)));
        }
        Some(())
    }

    fn add_isis(
        &mut self,
        pair: &Pair,
        ends: Both<isis::End>,
        level: Level,
        is_link: bool,
    ) -> Option<()> {
        let (network, id) = (pair.networks[NEW], ends[NEW].interface);
        let process = network.isis(ends[NEW].process);
        let circuits = ends.map(|end| end.settings.levels[level as usize].as_ref());
        let (Some(settings), Some(new)) = (&process.levels[level as usize], circuits[NEW]) else {
            return Some(());
        };
        if !network.intact.is_up(id) {
            return Some(());
        }
        let circuits = [circuits[OLD]?, new];
        self.is_wide &= settings.sends.value == MetricStyle::Wide;
        if settings.accepts == MetricStyle::Narrow {
            self.longest_path = isis::MOST_NARROW_PATH - isis::MOST_NARROW;
        }
        let own_topology = self.family == Family::V6 && process.multi_topology.value;
        let follows = circuits.iter().any(|own| own.bundle_metrics != [None; 2]);
        let costs =
            with_members_down(pair, ends.map(|end| end.interface), follows, |side, topology| {
                let all = isis::metrics(
                    pair.networks[side],
                    topology,
                    ends[side].interface,
                    circuits[side],
                );
                all[usize::from(own_topology)]
            });
        let cut = |cost: Cost, is_cut: bool| {
            cost.map(|own| if is_cut { isis::capped(settings, own) } else { own })
        };
        for cost in costs {
            let link = if process.high_metrics { [isis::UNUSABLE - 1; 2] } else { cost };
            let link = cut(link, !own_topology).map(|own| own.max(1));
            match link.map(|own| own < isis::UNUSABLE && is_link && new.passive.is_none()) {
                [true, true] => self.links.push((network.node_of(id), link)),
                [false, false] => {}
                _ => return None,
            }
            let own = ends[NEW].settings.advertises.iter();
            for &prefix in own.filter(|prefix| Family::of(prefix.addr()) == self.family) {
                self.stubs
                    .entry(prefix)
                    .or_default()
                    .push((id, cut(cost, self.family == Family::V4)));
            }
        }
        Some(())
    }

    fn stub_costs(&self) -> impl Iterator<Item = Cost> {
        self.stubs.values().flatten().map(|(_, cost)| *cost)
    }

    pub fn are_changed(&self) -> bool {
        self.links
            .iter()
            .map(|(_, cost)| *cost)
            .chain(self.stub_costs())
            .any(|[old, new]| old != new)
    }

    /// No path of either version is too long to be used.
    pub fn are_in_range(&self) -> bool {
        SIDES.into_iter().all(|side| {
            let links = self.links.iter().map(|(node, cost)| (node, u64::from(cost[side])));
            links.into_grouping_map().max().values().sum::<u64>() <= self.longest_path.into()
        })
    }

    /// Set if all links' costs are scaled alike.
    pub fn scale(&self) -> Option<Scale> {
        Scale::of(self.links.iter().map(|(_, cost)| *cost))
    }
}

/// A factor, as some old cost and what it becomes.
#[derive(Clone, Copy)]
pub(super) struct Scale(Cost);

impl Scale {
    pub fn of(mut costs: impl Iterator<Item = Cost>) -> Option<Scale> {
        let scale = Scale(costs.next().unwrap_or([1, 1]));
        costs.all(|cost| scale.excess(cost) == 0).then_some(scale)
    }

    /// How far a new cost is from the old one scaled. Two paths keep their order if this is the
    /// same for what each adds to its links.
    pub fn excess(self, [old, new]: Cost) -> i128 {
        i128::from(new) * i128::from(self.0[OLD]) - i128::from(old) * i128::from(self.0[NEW])
    }
}
