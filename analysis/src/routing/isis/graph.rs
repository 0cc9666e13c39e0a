//! The adjacencies that form in one scenario, and shortest paths within a level.

use cfglint_parser::model::{Circuit, Family, IsisLevel, Level, MetricStyle};
use index_vec::IndexVec;
use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::adjacency::share_area;
use super::{End, adjacency};
use crate::ids::{InterfaceId, IsisId, ProcessId};
use crate::network::{Doubt, Network, Topology};
use crate::routing::Hop;
use crate::routing::interior::{Bond, Edge, Way, each_pair, hop_to, spread};

pub(crate) const MOST_NARROW: u32 = 63;
/// A link with this wide metric is not used (RFC 5305, section 3).
pub(crate) const UNUSABLE: u32 = 0xFF_FFFF;

/// A way for `from` to send to the process that holds this link.
pub(super) struct Link {
    pub from: IsisId,
    /// For IPv4, and in IPv6's own topology.
    pub metrics: [u32; 2],
    /// For each family that both ends route over it.
    pub hops: [Option<Hop>; 2],
    /// The interface that they lead to.
    pub far: InterfaceId,
}

/// The map of one level, as the routers with these settings see it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct View {
    pub level: Level,
    family: Family,
    /// That of IPv6 alone (RFC 5120).
    pub own_topology: bool,
    pub accepts: MetricStyle,
}

impl View {
    pub fn of(network: &Network, process: IsisId, level: Level, family: Family) -> Option<View> {
        let isis = network.isis(process);
        let own_topology = family == Family::V6 && isis.multi_topology.value;
        Some(View {
            level,
            family,
            own_topology,
            accepts: settings(network, process, level)?.accepts,
        })
    }

    /// It can read the links that `process` describes.
    fn shows(self, network: &Network, process: IsisId) -> bool {
        match self.own_topology {
            true => network.isis(process).multi_topology.value,
            false => settings(network, process, self.level)
                .is_some_and(|own| self.accepts.reads(own.sends.value)),
        }
    }

    /// It can read the prefixes that `process` advertises.
    pub fn shows_prefixes(self, network: &Network, process: IsisId) -> bool {
        let own = View::of(network, process, self.level, self.family);
        own.is_some_and(|own| own.own_topology == self.own_topology) && self.shows(network, process)
    }
}

pub(super) fn settings(network: &Network, process: IsisId, level: Level) -> Option<&IsisLevel> {
    network.isis(process).levels[level as usize].as_ref()
}

/// `metric`, as far as it fits into what the level sends.
pub(crate) fn capped(level: &IsisLevel, metric: u32) -> u32 {
    if level.sends.value == MetricStyle::Wide { metric } else { metric.min(MOST_NARROW) }
}

/// They may rise as the members of a bundle fail.
pub(crate) fn metrics(
    network: &Network,
    topology: &Topology,
    interface: InterfaceId,
    circuit: &Circuit,
) -> [u32; 2] {
    let of_bundle = |metric: f64| {
        ((metric * network.slowdown(topology, interface)) as u32).clamp(1, UNUSABLE - 1)
    };
    [0, 1].map(|at| circuit.bundle_metrics[at].map_or(circuit.metrics[at], of_bundle))
}

pub(crate) fn ends(network: &Network, process: IsisId) -> impl Iterator<Item = End<'_>> {
    let all = network.isis_interfaces(process);
    all.map(move |(interface, settings)| End { process, interface, settings })
}

pub(crate) struct Graph {
    pub(super) incoming: IndexVec<IsisId, [Vec<Link>; 2]>,
    /// It can reach another area through level 2.
    pub(in crate::routing) attached: IndexVec<IsisId, bool>,
    /// Neighbours that may refuse each other's link-state packets, or not be adjacent at all.
    pub(super) doubts: Vec<(IsisId, Doubt)>,
}

impl Graph {
    pub fn new(network: &Network, topology: &Topology) -> Graph {
        let processes = || network.isises.all();
        let mut incoming: IndexVec<IsisId, [Vec<Link>; 2]> =
            processes().map(|_| Default::default()).collect();
        let unsure = |id| Some((id, network.gaps.on_adjacencies(network.process_node(id))?));
        let mut doubts = processes().filter_map(unsure).collect_vec();
        each_pair(topology, processes().flat_map(|id| ends(network, id)), |near, others| {
            for (&far, level) in others.iter().cartesian_product(Level::BOTH) {
                if adjacency(network, near, far, level).is_ok() {
                    incoming[near.process][level as usize]
                        .extend(link(network, topology, far, near, level));
                    doubts.extend(doubt(network, near.process, far.process, level));
                }
            }
        });
        let mut backbones = UnionFind::new(incoming.len());
        for (process, links) in incoming.iter_enumerated() {
            for link in &links[Level::Two as usize] {
                backbones.union(process.index(), link.from.index());
            }
        }
        let members = processes().into_group_map_by(|process| backbones.find(process.index()));
        let is_attached = |process: IsisId| {
            let mut others = members[&backbones.find(process.index())].iter();
            others.any(|&other| !share_area(network.isis(process), network.isis(other)))
        };
        Graph { attached: processes().map(is_attached).collect(), incoming, doubts }
    }

    pub(in crate::routing) fn bonds(&self) -> impl Iterator<Item = Bond> {
        self.incoming.iter_enumerated().flat_map(|(to, levels)| {
            levels.iter().flatten().map(move |&Link { from, hops, far, .. }| Bond {
                from: from.into(),
                to: to.into(),
                hops,
                far,
            })
        })
    }

    pub(in crate::routing) fn doubts(&self) -> impl Iterator<Item = (ProcessId, Doubt)> {
        self.doubts.iter().map(|&(process, doubt)| (process.into(), doubt))
    }

    /// For each process on the map, its way to the nearest source.
    pub(super) fn spread(
        &self,
        network: &Network,
        view: View,
        sources: &[(IsisId, u32)],
    ) -> FxHashMap<IsisId, Way<IsisId>> {
        spread(sources, |process, is_transit| {
            let is_closed = is_transit && network.isis(process).overload.is_some();
            let links =
                if is_closed { &[][..] } else { &self.incoming[process][view.level as usize] };
            links.iter().filter_map(move |link| {
                let cost = link.metrics[usize::from(view.own_topology)];
                let hop = link.hops[view.family as usize];
                // With one topology, a link counts whether or not it carries the family.
                let is_shown =
                    view.shows(network, link.from) && (hop.is_some() || !view.own_topology);
                (is_shown && cost < UNUSABLE).then_some(Edge { from: link.from, cost, hop })
            })
        })
    }
}

fn link(network: &Network, topology: &Topology, from: End, to: End, level: Level) -> Option<Link> {
    let circuit = from.settings.levels[level as usize].as_ref()?;
    let [ipv4, ipv6] = match network.isis(from.process).high_metrics {
        true => [UNUSABLE - 1; 2],
        false => metrics(network, topology, from.interface, circuit),
    };
    let hops = [Family::V4, Family::V6].map(|family| {
        let is_routed = [from, to].iter().all(|end| end.settings.families.contains(&family));
        is_routed.then(|| hop_to(network, from.interface, to.interface, family, from.settings.span))
    });
    let metrics = [capped(settings(network, from.process, level)?, ipv4).max(1), ipv6.max(1)];
    Some(Link { from: from.process, metrics, hops, far: to.interface })
}

/// What they refuse depends on who else floods it, and on keys that no config shows.
fn doubt(network: &Network, own: IsisId, other: IsisId, level: Level) -> Option<(IsisId, Doubt)> {
    let (near, far) = (settings(network, own, level)?, settings(network, other, level)?);
    let feature = "IS-IS routers that authenticate their link-state packets differently";
    let span = near.authentication.span;
    (near.authentication.value != far.authentication.value)
        .then(|| (own, Doubt::unmodelled(span, feature)))
}
