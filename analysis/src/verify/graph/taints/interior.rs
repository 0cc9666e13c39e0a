//! A prefix's way into the interior protocols.

use cfglint_parser::model::{Family, Level, MetricType, OwnDefault, Protocol, Redistribution};
use itertools::Itertools;

use super::tables::Taken;
use super::{Origin, Spreader, System, Way};
use crate::ids::{NodeId, ProcessId};
use crate::routing::isis::{MOST_NARROW, UNUSABLE};
use crate::routing::policy::{Blur, Subject};
use crate::routing::{Attributes, Route, Seed};

/// What a process says of the prefix.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Advert {
    /// A subnet of its own, in this area if it is OSPF.
    Subnet(u32),
    External(MetricType, Option<u32>),
    /// A summary or a default, of any kind.
    MadeUp,
}

/// The most that a prefix may cost and still be sure to get everywhere.
const MOST_WIDE: u32 = UNUSABLE - 1;

impl Spreader<'_, '_> {
    pub(super) fn is_flat(&self, process: ProcessId) -> bool {
        self.fabric.underlay.igp_of(process, self.family).is_some()
    }

    pub(super) fn sow_interior(&mut self, node: NodeId, seed: &Seed) {
        let network = self.network;
        let (process, line, area, cost): (ProcessId, _, _, _) = match *seed {
            Seed::OspfInterface { process, area, cost, span, .. } => {
                (process.into(), span, area, Some(cost))
            }
            Seed::IsisInterface(id, at) => {
                (id.into(), network.isis(id).interfaces[at].span, 0, None)
            }
            Seed::VectorInterface(id, at) => {
                (id.into(), network.vector(id).interfaces[at].span, 0, None)
            }
            Seed::OspfRange { process, .. } => return self.make_up(process.into()),
            Seed::Derived => {
                return self.fabric.processes(node, self.family).for_each(|id| self.make_up(id));
            }
            _ => return,
        };
        let Some(interface) = self.interface_of(node, seed).filter(|&id| network.intact.is_up(id))
        else {
            return;
        };
        let prefix = self.solver.prefix;
        let own = network.subnets(interface).collect_vec();
        let is_attached = own.iter().any(|net| net.trunc() == prefix);
        let is_backed = is_attached || own.iter().any(|net| prefix == net.addr().into());
        if !is_attached {
            // The device answers for the address, but its other protocols have no route to take.
            let others = self.fabric.processes(node, self.family).filter(|&other| other != process);
            let others = others.map(|other| self.fabric.system(other));
            let ways =
                others.chain([System::Bgp]).map(|system| (system, Way::Connected(interface, line)));
            self.taints.holders[node].withholds.extend(ways);
        }
        if let Seed::IsisInterface(id, at) = *seed {
            let (isis, route) = (network.isis(id), Route::connected(interface, line));
            let mut is_listed = Vec::new();
            for level in Level::BOTH {
                let Some(settings) = &isis.levels[level as usize] else { continue };
                let Some(circuit) = &isis.interfaces[at].levels[level as usize] else { continue };
                let subject = Subject { level: Some(level), ..Subject::of(prefix, &route) };
                is_listed.extend(self.outcomes(Blur { tag: true, ..Blur::default() }, |solver| {
                    solver
                        .filtered(node, subject, &route.attributes, &settings.own_prefixes)
                        .is_ok()
                }));
                if circuit.metrics.iter().any(|&metric| metric > self.most_metric(process)) {
                    self.taints.oddity = Some("a prefix's IS-IS metric may be out of range");
                }
            }
            if self.is_flat(process) && is_listed != [true] {
                self.taints.oddity = Some("IS-IS may leave the subnet out");
            }
        }
        self.inject(Origin { process, way: None, cost, is_backed }, Advert::Subnet(area));
    }

    fn most_metric(&self, process: ProcessId) -> u32 {
        match (process, self.family) {
            (ProcessId::Isis(_), Family::V6) => MOST_NARROW,
            _ => MOST_WIDE,
        }
    }

    /// The summaries and defaults that a process may advertise without a route.
    fn make_up(&mut self, process: ProcessId) {
        let (network, prefix) = (self.network, self.solver.prefix);
        let (node, own) = (network.process_node(process), network.process(process));
        if !self.is_flat(process) {
            self.taints.is_summary |= prefix.prefix_len() > 0;
            // Its discard route may have any distance.
            let route = Route::new(own.protocol, own.span, 0, Vec::new());
            for kind in self.kinds(process, Advert::MadeUp, true) {
                let route = Route { kind, process: Some(process), ..route.clone() };
                self.hold(
                    node,
                    route,
                    Blur { tag: true, ..Blur::default() },
                    Way::Discard(own.span),
                );
            }
            let origin = Origin { process, way: None, cost: None, is_backed: false };
            return self.inject(origin, Advert::MadeUp);
        }
        let (default, distance): (Option<&OwnDefault>, _) = match process {
            ProcessId::Ospf(id) => {
                (network.ospf(id).always_default.as_ref(), network.ospf(id).external_distance)
            }
            ProcessId::Isis(id) => {
                let Some(level) = network.isis(id).levels.iter().flatten().next() else { return };
                let own = level.always_default.iter().find(|(family, _)| *family == self.family);
                (
                    own.map(|(_, default)| default),
                    level.internal_distance.min(level.external_distance),
                )
            }
            ProcessId::Vector(_) => return,
        };
        let Some(default) = default else { return };
        let outcomes = self
            .outcomes(Blur::default(), |solver| solver.own_default(node, own.protocol, default));
        let holder = &self.taints.holders[node];
        let is_backed = holder.is_certain && !holder.may_be_active(distance);
        if outcomes.iter().all(|outcome| self.is_in_range(process, outcome)) {
            self.insistent.push(process);
        }
        for attributes in outcomes.into_iter().flatten() {
            let origin = Origin { process, way: None, cost: None, is_backed };
            self.inject(origin, external(&attributes, Blur::default()));
        }
    }

    fn is_in_range(&self, process: ProcessId, taken: &Option<Attributes>) -> bool {
        taken.as_ref().is_some_and(|own| own.metric.unwrap_or(0) <= self.most_metric(process))
    }

    /// Offers a route of its node's table to `process`.
    pub(super) fn redistribute(
        &mut self,
        process: ProcessId,
        route: &Route,
        mut blur: Blur,
        way: Way,
    ) -> Taken {
        let (network, prefix) = (self.network, self.solver.prefix);
        let node = network.process_node(process);
        let mut taken = Taken { may: false, must: self.insistent.contains(&process) };
        let mut rules: Vec<(Option<Level>, &[Redistribution])> = Vec::new();
        let mut seeds = self.fabric.underlay.intact.plan.seeds(self.solver.id).iter();
        let is_own_subnet = seeds.any(|(_, seed)| {
            let owner: ProcessId = match *seed {
                Seed::OspfInterface { process, .. } => process.into(),
                Seed::IsisInterface(id, _) => id.into(),
                Seed::VectorInterface(id, _) => id.into(),
                _ => return false,
            };
            process == owner
                && matches!(way, Way::Connected(id, _) if self.interface_of(node, seed) == Some(id))
        });
        if is_own_subnet {
            taken = Taken { may: true, must: true };
        }
        match process {
            ProcessId::Isis(id) => rules.extend(Level::BOTH.into_iter().filter_map(|level| {
                Some((
                    Some(level),
                    &network.isis(id).levels[level as usize].as_ref()?.redistribute[..],
                ))
            })),
            _ if is_own_subnet || route.process == Some(process) => {}
            ProcessId::Ospf(id) => rules.push((None, &network.ospf(id).redistribute)),
            ProcessId::Vector(id) => {
                rules.push((None, &network.vector(id).redistribute));
                if route.protocol == Protocol::Static
                    && network.vector(id).own_statics.contains(&prefix)
                {
                    taken.may = true;
                    self.inject(
                        Origin { process, way: Some(way), cost: None, is_backed: true },
                        Advert::Subnet(0),
                    );
                }
            }
        }
        blur.tag |= route.protocol == Protocol::Bgp
            && blur.path
            && route.attributes.tag == 0
            && network.router(node).config.behaviour.tags_bgp_routes;
        let start = Attributes { metric_type: None, ..route.attributes.clone() };
        for (level, rules) in rules.into_iter().filter(|(_, rules)| !rules.is_empty()) {
            let outcomes =
                self.outcomes(blur, |solver| solver.first_taken(node, level, rules, route, &start));
            // What IS-IS passes from one level to the other has reached every process already.
            if route.process == Some(process) || is_own_subnet && self.is_flat(process) {
                continue;
            }
            taken.must |= outcomes.iter().all(|outcome| self.is_in_range(process, outcome));
            for attributes in outcomes.into_iter().flatten() {
                taken.may = true;
                let origin = Origin { process, way: Some(way), cost: None, is_backed: true };
                self.inject(origin, external(&attributes, blur));
            }
        }
        taken
    }
}

fn external(attributes: &Attributes, blur: Blur) -> Advert {
    let kind = attributes.metric_type.unwrap_or(MetricType::Two);
    Advert::External(kind, (!blur.tag).then_some(attributes.tag))
}
