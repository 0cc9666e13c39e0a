//! Ways within and between areas (RFC 2328, sections 16.1 to 16.3), whatever they lead to.

use std::cmp::Reverse;

use cfglint_parser::model::{AreaKind, OspfArea, RouteKind};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::ids::OspfId;
use crate::network::Network;
use crate::routing::interior::Way;
use crate::routing::{Hop, Simulation};

pub(crate) const BACKBONE: u32 = 0;

/// A process's way to a prefix or to another process.
#[derive(Clone, Debug)]
pub(super) struct Reach {
    pub inter_area: bool,
    pub cost: u32,
    pub area: u32,
    /// The process that advertises the destination into that area.
    pub source: OspfId,
    /// Empty at the destination itself.
    pub hops: Vec<Hop>,
}

impl Reach {
    /// Takes a way through a transit area, if that is no longer (RFC 2328, section 16.3).
    fn shorten(&mut self, cost: u32, hops: Vec<Hop>) {
        if cost < self.cost {
            (self.cost, self.hops) = (cost, hops);
        } else if cost == self.cost {
            self.hops.extend(hops);
        }
    }

    pub fn kind(&self) -> RouteKind {
        if self.inter_area { RouteKind::OspfInterArea } else { RouteKind::OspfIntraArea }
    }
}

pub(super) type Reaches = FxHashMap<OspfId, Reach>;

/// A process that advertises the destination into an area, at a cost.
pub(super) type Source = (u32, (OspfId, u32));

pub(crate) fn area_settings(network: &Network, process: OspfId, area: u32) -> Option<&OspfArea> {
    network.ospf(process).areas.iter().find(|settings| settings.id == area)
}

pub(super) fn area_kind(network: &Network, process: OspfId, area: u32) -> AreaKind {
    area_settings(network, process, area).map_or(AreaKind::Normal, |area| area.kind)
}

/// How a process orders its ways to one destination: the least wins.
pub(super) type Order<'o> = &'o dyn Fn(OspfId, &Reach) -> Rank;

/// The class of a way, its cost, and its area if ways through several do not share the load.
pub(super) type Rank = (u8, u32, Option<Reverse<u32>>);

pub(super) fn to_networks(_: OspfId, reach: &Reach) -> Rank {
    (reach.inter_area.into(), reach.cost, None)
}

pub(super) fn spread(
    simulation: &Simulation,
    sources: Vec<Source>,
    inter_area: bool,
    order: Order,
    reaches: &mut Reaches,
) {
    let graph = &simulation.graphs.ospf;
    // A border router heeds only the backbone's summaries, unless it is cut off (RFC 3509).
    let ignores = |process, area| {
        area != BACKBONE && graph.is_border(process) && graph.has_neighbor_in(process, BACKBONE)
    };
    for (area, sources) in sources.into_iter().into_group_map().into_iter().sorted() {
        for (process, Way { cost, source, hops }) in graph.spread(area, &sources) {
            if inter_area && hops.is_empty() {
                continue;
            }
            if inter_area && ignores(process, area) {
                let is_backbones = |old: &&mut Reach| old.area == BACKBONE && !old.hops.is_empty();
                let old = reaches.get_mut(&process).filter(is_backbones);
                if let Some(old) = old.filter(|_| graph.is_transit(process, area)) {
                    old.shorten(cost, hops);
                }
                continue;
            }
            let new = Reach { inter_area, cost, area, source, hops };
            match reaches.get_mut(&process) {
                Some(old) if order(process, old) < order(process, &new) => {}
                Some(old) if order(process, old) == order(process, &new) => {
                    old.hops.extend(new.hops)
                }
                _ => drop(reaches.insert(process, new)),
            }
        }
    }
}

/// Adds the inter-area routes: first across the backbone, then out into the areas that virtual
/// links cross, and then into the others.
/// `passes` tells whether a border router advertises its route into an area.
pub(super) fn summarise(
    simulation: &Simulation,
    reaches: &mut Reaches,
    injected: &[Source],
    order: Order,
    mut passes: impl FnMut(OspfId, &Reach, u32) -> bool,
) {
    let graph = &simulation.graphs.ospf;
    // A route never goes back into the transit area that its next hop is in.
    let leads_into = |border, reach: &Reach, area| {
        let area_of = |hop: &Hop| simulation.network.ospf_interface(border, hop.interface);
        graph.is_transit(border, area)
            && reach.hops.iter().filter_map(area_of).any(|own| own.area == area)
    };
    for stage in 0..3 {
        let is_due = |border, area| match area {
            BACKBONE => stage == 0,
            _ => stage == if graph.is_transit(border, area) { 1 } else { 2 },
        };
        let sources = injected.iter().copied().filter(|&(area, (border, _))| is_due(border, area));
        let mut sources = sources.collect_vec();
        for &border in &graph.borders {
            let Some(reach) = reaches.get(&border) else { continue };
            let areas = graph.areas[border].iter().filter(|&&area| {
                is_due(border, area) && area != reach.area && !leads_into(border, reach, area)
            });
            let areas = areas.filter(|&&area| passes(border, reach, area));
            sources.extend(areas.map(|&area| (area, (border, reach.cost))));
        }
        spread(simulation, sources, true, order, reaches);
    }
}
