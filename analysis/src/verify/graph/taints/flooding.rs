//! An advertisement's way through an interior protocol, and into its routers' tables.

use cfglint_parser::model::{AreaKind, Level, MetricType, Protocol, RouteFilter, RouteKind};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::interior::Advert;
use super::{Origin, Spreader, UNKNOWN_METRIC, Way};
use crate::ids::{InterfaceId, OspfId, ProcessId};
use crate::routing::ospf::{BACKBONE, area_settings, crosses_border};
use crate::routing::policy::{Blur, Subject};
use crate::routing::{Attributes, Route};

impl Spreader<'_, '_> {
    pub(super) fn inject(&mut self, origin: Origin, advert: Advert) {
        let process = origin.process;
        if !self.taints.origins.contains(&origin) {
            self.taints.origins.push(origin);
        }
        if self.flooded.contains(&(process, advert)) {
            return;
        }
        self.flooded.push((process, advert));
        self.note(self.fabric.members[&process].doubt);
        let (network, is_flat) = (self.network, self.is_flat(process));
        let members = self.fabric.domains[self.fabric.domain(process)].iter().copied();
        let members: Vec<_> = match (process, advert) {
            (ProcessId::Vector(_), _) => return self.relay(process, advert),
            (ProcessId::Ospf(id), Advert::Subnet(area)) if !is_flat => self.across_areas(id, area),
            (ProcessId::Ospf(_), Advert::External(..)) if !is_flat => {
                let is_stub = |id, area| {
                    area_settings(network, id, area).is_some_and(|own| own.kind == AreaKind::Stub)
                };
                let hears = |id| areas(self, id).any(|area| !is_stub(id, area));
                members
                    .filter(|member| matches!(*member, ProcessId::Ospf(id) if hears(id)))
                    .collect()
            }
            _ => members.collect(),
        };
        // A summary may come back from another area, and any route from IS-IS's other level.
        let comes_back =
            !is_flat && (advert == Advert::MadeUp || matches!(process, ProcessId::Isis(_)));
        let kinds = self.kinds(process, advert, !is_flat);
        for member in members.into_iter().filter(|&member| comes_back || member != process) {
            let filters = match member {
                ProcessId::Ospf(id) => &network.ospf(id).import,
                ProcessId::Isis(id) => &network.isis(id).import,
                ProcessId::Vector(id) => &network.vector(id).import,
            };
            for &kind in &kinds {
                if filters.is_empty() {
                    self.hear(member, kind, advert, filters, None);
                    continue;
                }
                for own in network.memberships(member) {
                    self.hear(member, kind, advert, filters, Some(own.interface));
                }
            }
        }
    }

    /// The kinds of route that others make of `advert`.
    pub(super) fn kinds(
        &self,
        process: ProcessId,
        advert: Advert,
        has_areas: bool,
    ) -> Vec<Option<RouteKind>> {
        use RouteKind::*;
        let types = [MetricType::One, MetricType::Two];
        let kinds = match (self.network.process(process).protocol, advert) {
            (Protocol::Ospf, Advert::Subnet(_)) if has_areas => vec![OspfIntraArea, OspfInterArea],
            (Protocol::Ospf, Advert::Subnet(_)) => vec![OspfIntraArea],
            (Protocol::Ospf, Advert::External(kind, _)) if has_areas => {
                vec![OspfExternal(kind), OspfNssa(kind)]
            }
            (Protocol::Ospf, Advert::External(kind, _)) => vec![OspfExternal(kind)],
            (Protocol::Ospf, Advert::MadeUp) => {
                [[OspfIntraArea, OspfInterArea], types.map(OspfExternal), types.map(OspfNssa)]
                    .concat()
            }
            (Protocol::Isis, _) => {
                let ProcessId::Isis(id) = process else { return Vec::new() };
                let runs = |level: &Level| {
                    has_areas || self.network.isis(id).levels[*level as usize].is_some()
                };
                let levels = Level::BOTH.into_iter().filter(runs);
                let is_subnet = matches!(advert, Advert::Subnet(_));
                let external = levels.clone().filter(|_| !is_subnet).map(IsisExternal);
                levels
                    .map(IsisInternal)
                    .chain(external)
                    .chain(has_areas.then_some(IsisLeaked))
                    .collect()
            }
            (Protocol::Eigrp, Advert::Subnet(_)) => vec![EigrpInternal],
            (Protocol::Eigrp, Advert::External(..)) => vec![EigrpExternal],
            (Protocol::Eigrp, Advert::MadeUp) => vec![EigrpInternal, EigrpExternal],
            _ => return vec![None],
        };
        kinds.into_iter().map(Some).collect()
    }

    /// The processes in the areas that a subnet of `area` may be advertised in.
    fn across_areas(&mut self, origin: OspfId, area: u32) -> Vec<ProcessId> {
        let (network, prefix) = (self.network, self.solver.prefix);
        let members = self.fabric.domains[self.fabric.domain(origin.into())].iter();
        let members = members.filter_map(|member| match *member {
            ProcessId::Ospf(id) => Some((id, areas(self, id).collect_vec())),
            _ => None,
        });
        let members = members.collect_vec();
        let has_transit = members
            .iter()
            .flat_map(|(id, _)| &network.ospf(*id).areas)
            .any(|own| !own.virtual_links.is_empty());
        let (mut reached, mut at) = (vec![area], 0);
        while let Some(&from) = reached.get(at) {
            for &(border, ref own) in members.iter().filter(|(_, own)| own.contains(&from)) {
                let mut ranges =
                    area_settings(network, border, from).into_iter().flat_map(|own| &own.ranges);
                if from == area
                    && !has_transit
                    && ranges.any(|range| range.prefix.contains(&prefix))
                {
                    continue;
                }
                for &to in own.iter().filter(|&&to| to != from) {
                    let passes = self.outcomes(Blur::default(), |solver| {
                        crosses_border(solver, border, prefix, (from, to)).is_ok()
                    });
                    if passes.contains(&true)
                        && area_settings(network, border, to).is_none_or(|own| own.summaries)
                        && !reached.contains(&to)
                    {
                        reached.push(to);
                    }
                }
            }
            at += 1;
        }
        let is_reached = |(_, own): &(_, Vec<u32>)| own.iter().any(|area| reached.contains(area));
        members.into_iter().filter(is_reached).map(|(id, _)| id.into()).collect()
    }

    /// Passes a distance-vector route from neighbour to neighbour.
    fn relay(&mut self, origin: ProcessId, advert: Advert) {
        let (fabric, network) = (self.fabric, self.network);
        let kinds = self.kinds(origin, advert, false);
        let mut has_heard = FxHashSet::from_iter([origin]);
        let mut senders = vec![origin];
        while let Some(sender) = senders.pop() {
            for (bond, &kind) in fabric.members[&sender]
                .entering
                .iter()
                .map(|&at| &fabric.bonds[at])
                .cartesian_product(&kinds)
            {
                let (ProcessId::Vector(from), ProcessId::Vector(to)) = (sender, bond.from) else {
                    continue;
                };
                let (route, blur) = self.route_of(sender, kind, advert);
                if bond.from != origin
                    && !self
                        .sift(sender, &route, blur, &network.vector(from).export, Some(bond.far))
                        .is_empty()
                    && self.hear(
                        bond.from,
                        kind,
                        advert,
                        &network.vector(to).import,
                        bond.hops[self.family as usize].map(|hop| hop.interface),
                    )
                    && has_heard.insert(bond.from)
                {
                    senders.push(bond.from);
                }
            }
        }
    }

    /// Gives `process` a route over `interface`, and tells whether `filters` may let it by.
    fn hear(
        &mut self,
        process: ProcessId,
        kind: Option<RouteKind>,
        advert: Advert,
        filters: &[RouteFilter],
        interface: Option<InterfaceId>,
    ) -> bool {
        let (network, way) = (self.network, Way::Interior(process, interface));
        let node = network.process_node(process);
        self.note(self.fabric.members[&process].doubt);
        let has_takers = network.vrf(node).bgp.is_some()
            || network.processes_of(node).nth(1).is_some()
            || !network.leaks_to(node).is_empty();
        if filters.is_empty() && !has_takers {
            self.add_way(node, way, self.distance(process, kind));
            return true;
        }
        let (route, blur) = self.route_of(process, kind, advert);
        let passed = self.sift(process, &route, blur, filters, interface);
        for attributes in &passed {
            self.hold(node, Route { attributes: attributes.clone(), ..route.clone() }, blur, way);
        }
        !passed.is_empty()
    }

    fn sift(
        &mut self,
        process: ProcessId,
        route: &Route,
        blur: Blur,
        filters: &[RouteFilter],
        interface: Option<InterfaceId>,
    ) -> Vec<Attributes> {
        let (node, subject) =
            (self.network.process_node(process), Subject::of(self.solver.prefix, route));
        let outcomes = self.outcomes(blur, |solver| {
            solver.sift(node, filters, interface, subject, route.attributes.clone()).ok()
        });
        outcomes.into_iter().flatten().collect()
    }

    fn route_of(
        &self,
        process: ProcessId,
        kind: Option<RouteKind>,
        advert: Advert,
    ) -> (Route, Blur) {
        let own = self.network.process(process);
        let tag = match (process, advert) {
            (ProcessId::Ospf(_), Advert::Subnet(_)) => Some(0),
            (ProcessId::Ospf(_), Advert::External(_, tag)) => tag,
            _ => None,
        };
        let mut route =
            Route::new(own.protocol, own.span, self.distance(process, kind), Vec::new());
        (route.kind, route.process) = (kind, Some(process));
        (route.attributes.metric, route.attributes.tag) = (Some(UNKNOWN_METRIC), tag.unwrap_or(0));
        if let ProcessId::Ospf(id) = process {
            route.area = areas(self, id).exactly_one().ok();
        }
        (route, Blur { tag: tag.is_none(), ..Blur::default() })
    }

    fn distance(&self, process: ProcessId, kind: Option<RouteKind>) -> u32 {
        let network = self.network;
        match (process, kind) {
            (ProcessId::Ospf(id), Some(RouteKind::OspfIntraArea)) => {
                network.ospf(id).intra_area_distance
            }
            (ProcessId::Ospf(id), Some(RouteKind::OspfInterArea)) => {
                network.ospf(id).inter_area_distance
            }
            (ProcessId::Ospf(id), _) => network.ospf(id).external_distance,
            (ProcessId::Isis(id), _) => {
                let isis = network.isis(id);
                let leaked = isis.leaked_distances[0].min(isis.leaked_distances[1]);
                match kind {
                    Some(RouteKind::IsisInternal(level)) => isis.levels[level as usize]
                        .as_ref()
                        .map_or(leaked, |own| own.internal_distance),
                    Some(RouteKind::IsisExternal(level)) => isis.levels[level as usize]
                        .as_ref()
                        .map_or(leaked, |own| own.external_distance),
                    _ => leaked,
                }
            }
            (ProcessId::Vector(id), Some(RouteKind::EigrpExternal)) => {
                network.vector(id).external_distance
            }
            (ProcessId::Vector(id), _) => network.vector(id).internal_distance,
        }
    }
}

/// The areas that the process may be in.
fn areas<'n>(spreader: &Spreader<'_, 'n>, id: OspfId) -> impl Iterator<Item = u32> + use<'n> {
    let ospf = spreader.network.ospf(id);
    let is_linked = ospf.areas.iter().any(|area| !area.virtual_links.is_empty());
    ospf.interfaces.iter().map(|own| own.area).chain(is_linked.then_some(BACKBONE)).unique()
}
