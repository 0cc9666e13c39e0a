//! What a process's route rests on, so that other links may fail without changing it.
//!
//! Within an area, a process's ways follow from its shortest paths to each router that advertises
//! something there. Between areas a failure can make a route *better*: a border router that loses
//! its intra-area way may advertise a cheaper inter-area one. So every border router that a process
//! could take a summary from is watched in its turn. The others stay silent: in the backbone only a
//! border router with a range or a way in another area speaks, and no failure gives it either.

use cfglint_parser::model::{Family, Ospf, SummaryCost};
use ipnet::IpNet;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::areas::{BACKBONE, area_settings};
use super::{Graph, ends};
use crate::ids::{InterfaceId, OspfId, PrefixId, ProcessId};
use crate::routing::relevance::{Member, Paths, Support, Watch};
use crate::routing::{Seed, Simulation};

pub(in crate::routing) fn adjacent(graph: &Graph) -> impl Iterator<Item = (Member, Member)> {
    graph.incoming.iter_enumerated().flat_map(|(to, links)| {
        links.iter().map(move |link| ((link.from.into(), None), (to.into(), None)))
    })
}

/// It has an external summary or default route for `prefix`.
pub(in crate::routing) fn derives_external(ospf: &Ospf, prefix: IpNet) -> bool {
    let mut summaries = ospf.areas.iter().flat_map(|area| &area.nssa.ranges).chain(&ospf.summaries);
    let has_default =
        ospf.always_default.is_some() || ospf.areas.iter().any(|area| area.nssa.default.is_some());
    summaries.any(|summary| summary.prefix == prefix) || has_default && prefix.prefix_len() == 0
}

/// A process in one area.
type Place = (u32, OspfId);

/// A live interface that advertises a prefix.
struct Subnet {
    place: Place,
    interface: InterfaceId,
    cost: u32,
    /// The least that it could cost, should it lose its neighbours.
    least: u32,
}

fn subnets(simulation: &Simulation, id: PrefixId) -> impl Iterator<Item = Subnet> {
    let Simulation { network, plan, topology, graphs, .. } = simulation;
    plan.seeds(id).iter().filter_map(move |(_, seed)| match *seed {
        Seed::OspfInterface { process, interface, area, cost: own, .. } => {
            let of_link = graphs.ospf.link_cost(network, (process, interface), plan.prefix(id));
            let (place, cost) = ((area, process), of_link.unwrap_or(own));
            topology.is_up(interface).then(|| Subnet {
                place,
                interface,
                cost,
                least: cost.min(own),
            })
        }
        _ => None,
    })
}

/// What is known of one scenario's areas.
#[derive(Default)]
pub(in crate::routing) struct Areas {
    paths: FxHashMap<Place, Paths<OspfId>>,
    /// The processes that have all of their domain kept, for a prefix.
    whole: FxHashSet<(ProcessId, PrefixId)>,
}

impl Areas {
    pub fn keep(&mut self, support: &Support, process: OspfId, watch: &mut Watch) {
        let Support { simulation, id, .. } = *support;
        let (network, graph) = (simulation.network, &simulation.graphs.ospf);
        let prefix = simulation.plan.prefix(id);
        if network.ospf(process).family != Family::of(prefix.addr()) {
            return;
        }
        let boundaries = support.origins((process.into(), None));
        let mut own = subnets(simulation, id).collect_vec();
        // Those that advertise the prefix as a summary of their own making.
        let mut makers = Vec::new();
        for (node, seed) in simulation.plan.seeds(id) {
            match *seed {
                Seed::OspfRange { process, .. } => makers.push(process),
                Seed::Derived if prefix.prefix_len() == 0 => makers.extend(network.ospfs.of(*node)),
                _ => {}
            }
        }
        if boundaries.is_empty() && own.is_empty() && makers.is_empty() {
            return;
        }
        if support.observed.has_indirect_exits || !graph.transit.is_empty() {
            return self.keep_whole(support, process, watch);
        }
        keep_role(simulation, process, watch);
        self.keep_ranges(support, process, watch);

        let places = own.iter().map(|subnet| subnet.place).collect_vec();
        own.retain(|subnet| self.to(simulation, subnet.place).take(process, &mut watch.hot));
        watch.hot.extend(own.iter().map(|subnet| subnet.interface));
        if own.is_empty() && !(places.is_empty() && makers.is_empty()) {
            makers.retain(|&maker| {
                let in_backbone = area_settings(network, maker, BACKBONE);
                prefix.prefix_len() > 0
                    || in_backbone.is_some_and(|area| area.default_cost.is_some())
                    || network.ospf(maker).areas.iter().any(|area| !area.ranges.is_empty())
            });
            self.keep_borders(support, process, &places, &makers, watch);
        }
        for boundary in boundaries {
            let ProcessId::Ospf(boundary) = boundary else { continue };
            let places = graph.areas[boundary].iter().map(|&area| (area, boundary)).collect_vec();
            let mut is_inside = false;
            for &place in &places {
                is_inside |= self.to(simulation, place).take(process, &mut watch.hot);
            }
            if is_inside {
                watch.add(support, boundary);
            }
            // Only within one area does the direct way to a router beat all others.
            if boundary != process && (!is_inside || graph.areas[process].len() > 1) {
                self.keep_borders(support, process, &places, &[], watch);
            }
        }
    }

    fn to(&mut self, simulation: &Simulation, (area, target): Place) -> &mut Paths<OspfId> {
        let graph = &simulation.graphs.ospf;
        self.paths.entry((area, target)).or_insert_with(|| {
            Paths::new(graph.spread(area, &[(target, 0)]), |to| {
                let links = graph.incoming[to].iter().filter(move |link| link.area == area);
                links.map(|link| (link.from, link.cost, link.hop.interface))
            })
        })
    }

    /// The border routers that could tell `process` of what is at `places`, or made by `makers`.
    fn keep_borders(
        &mut self,
        support: &Support,
        process: OspfId,
        places: &[Place],
        makers: &[OspfId],
        watch: &mut Watch,
    ) {
        let (simulation, graph) = (support.simulation, &support.simulation.graphs.ospf);
        let heeds_all = !(graph.is_border(process) && graph.has_neighbor_in(process, BACKBONE));
        for &area in graph.areas[process].iter().filter(|&&area| heeds_all || area == BACKBONE) {
            for &border in graph.borders.iter().filter(|&&id| graph.areas[id].contains(&area)) {
                let mut outside = places.iter().filter(|(area, _)| *area != BACKBONE);
                let may_speak = area != BACKBONE
                    || makers.contains(&border)
                    || outside.any(|&place| self.to(simulation, place).cost(border).is_some());
                if may_speak && self.to(simulation, (area, border)).take(process, &mut watch.hot) {
                    watch.add(support, border);
                }
            }
        }
    }

    /// The subnets that give the process's ranges for the prefix their costs.
    fn keep_ranges(&mut self, support: &Support, process: OspfId, watch: &mut Watch) {
        let Support { simulation, id, .. } = *support;
        let plan = simulation.plan;
        for (_, seed) in plan.seeds(id) {
            let Seed::OspfRange { process: owner, area, ref range } = *seed else { continue };
            if owner != process {
                continue;
            }
            let ids = [id].into_iter().chain(plan.inside(range.prefix));
            let mut inside = ids
                .flat_map(|id| subnets(simulation, id))
                .filter_map(|own| Some((self.to(simulation, own.place).cost(process)?, own)))
                .collect_vec();
            // Where the cheapest decides, the rest only get dearer, unless they can change area.
            if matches!(range.cost, SummaryCost::Lowest | SummaryCost::Fixed(_))
                && inside.iter().all(|(_, own)| own.place.0 == area)
                && let Some((best, witness)) = inside
                    .iter()
                    .map(|(way, own)| (way.saturating_add(own.cost), own.interface))
                    .min()
            {
                inside.retain(|(way, own)| {
                    own.interface == witness || way.saturating_add(own.least) < best
                });
            }
            for (_, subnet) in inside {
                self.to(simulation, subnet.place).take(process, &mut watch.hot);
                watch.hot.insert(subnet.interface);
            }
        }
    }

    /// With virtual links, forwarding addresses or an NSSA's translators, nothing is left out.
    fn keep_whole(&mut self, support: &Support, process: OspfId, watch: &mut Watch) {
        if self.whole.contains(&(process.into(), support.id)) {
            return;
        }
        let Simulation { network, graphs, .. } = support.simulation;
        for member in support.domain((process.into(), None)) {
            self.whole.insert((member, support.id));
            watch.hot.extend(network.memberships(member).iter().map(|own| own.interface));
            if matches!(member, ProcessId::Ospf(id) if graphs.ospf.is_border(id)) {
                watch.add(support, member);
            }
        }
        support.origins((process.into(), None)).into_iter().for_each(|id| watch.add(support, id));
    }
}

/// It stays in each of its areas, and keeps a neighbour in the backbone if it has one.
fn keep_role(simulation: &Simulation, process: OspfId, watch: &mut Watch) {
    let Simulation { network, topology, graphs, .. } = simulation;
    let (areas, ospf) = (&graphs.ospf.areas[process], network.ospf(process));
    if areas.len() < 2 && ospf.areas.is_empty() && ospf.summaries.is_empty() {
        return;
    }
    for &area in areas {
        let inside = ends(network, process).filter(|end| end.settings.area == area);
        watch.keep_any(inside.map(|end| end.interface).filter(|&id| topology.is_up(id)));
    }
    let links = graphs.ospf.incoming[process].iter().filter(|link| link.area == BACKBONE);
    watch.keep_any(links.flat_map(|link| [link.far, link.hop.interface]));
}
