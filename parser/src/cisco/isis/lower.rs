//! IS-IS drafts to the model.

use super::{BOTH, LEVEL_2, Levels};
use crate::Spanned;
use crate::cisco::config::Config;
use crate::cisco::igp::{Igp, Process, Selector};
use crate::cisco::interfaces::names::Medium;
use crate::cisco::policy::Policies;
use crate::cisco::redistribute::{Options, of_kinds, set_metric};
use crate::model::{
    Action, Attribute, Authentication, Chain, Circuit, Device, Direction, Effect, Family,
    InterfaceIndex, Isis, IsisInterface, IsisLevel, Level, MetricStyle, OwnDefault, Protocol,
    Redistribution, RouteFilter, RouteKind, SourceProcess, Summary, Test,
};

const DISTANCE: u32 = 115;
const NXOS_DISCARD_DISTANCE: u32 = 220;
const METRIC: u32 = 10;
/// In Mbit/s.
const NXOS_REFERENCE_BANDWIDTH: u32 = 40_000;
const FAMILIES: [Family; 2] = [Family::V4, Family::V6];

pub(in crate::cisco) fn lower(config: &Config, device: &mut Device, policies: &mut Policies) {
    let bandwidths = config.interfaces.bandwidths();
    let by_vrf = config.interfaces.by_vrf(device.vrfs.len());
    for base in config.igps.of(&[Igp::Isis]).filter(|base| base.family() == Family::V4) {
        let (vrf, draft) = (base.key.vrf, &base.isis);
        let Some(title) = draft.titles.first().filter(|_| !base.shutdown) else { continue };
        let found = config.igps.relative(base, if config.nxos { vrf } else { 0 }, Some(Family::V6));
        let mut ipv6 = found.cloned().unwrap_or(Process { span: base.span, ..Process::default() });
        (ipv6.key, ipv6.key.family) = (base.key.clone(), Some(Family::V6));
        let router = Router { config, base, ipv6: &ipv6, levels: draft.levels.unwrap_or(BOTH) };
        let topology = ipv6.isis.multi_topology;
        let interface = |&index: &usize| router.interface(index, bandwidths[index]);
        device.vrfs[vrf].isis.push(Isis {
            name: base.key.tag.clone(),
            span: base.span,
            system_id: Spanned::new(title.value.1, title.span),
            areas: draft.titles.iter().map(|title| title.value.0.clone()).collect(),
            levels: Level::BOTH.map(|level| router.level(level, policies)),
            multi_topology: Spanned::new(topology.is_some(), topology.unwrap_or(base.span)),
            checks_families: !draft.ignores_families,
            leaked_distances: [base.distance.unwrap_or(DISTANCE); 2],
            high_metrics: false,
            overload: draft.overload,
            sets_attached: !draft.hides_attachment,
            heeds_attached: !draft.ignores_attached,
            interfaces: by_vrf[vrf].iter().filter_map(interface).collect(),
            import: router.import(policies),
            most_paths: base.most_paths(config),
        });
    }
}

/// One process, with its drafts for both families.
struct Router<'a> {
    config: &'a Config,
    base: &'a Process,
    ipv6: &'a Process,
    levels: Levels,
}

impl Router<'_> {
    fn level(&self, level: Level, policies: &mut Policies) -> Option<IsisLevel> {
        let (&Router { config, base, .. }, at) = (self, level as usize);
        if !self.levels[at] {
            return None;
        }
        let usual = if config.nxos { MetricStyle::Wide } else { MetricStyle::Narrow };
        let styles = base.isis.styles[at].unwrap_or(Spanned::new((usual, usual), base.span));
        let distance = base.distance.unwrap_or(DISTANCE);
        let no_authentication = Spanned::new(Authentication::None, base.span);
        let mut lowered = IsisLevel {
            internal_distance: distance,
            external_distance: distance,
            sends: Spanned::new(styles.value.0, styles.span),
            accepts: styles.value.1,
            authentication: base.isis.authentication[at].unwrap_or(no_authentication),
            own_prefixes: Chain::default(),
            redistribute: Vec::new(),
            summaries: Vec::new(),
            always_default: Vec::new(),
        };
        for process in [base, self.ipv6] {
            self.add_routes(process, level, &mut lowered, policies);
        }
        Some(lowered)
    }

    /// What one family puts into a level. Unless told otherwise, IOS puts others' routes into
    /// level 2 alone.
    fn add_routes(
        &self,
        process: &Process,
        level: Level,
        into: &mut IsisLevel,
        policies: &mut Policies,
    ) {
        let (config, at) = (self.config, level as usize);
        let usual_levels = if config.nxos { BOTH } else { LEVEL_2 };
        let usual_metric = set_metric(if config.nxos { METRIC } else { 0 });
        into.redistribute.extend(self.leak(process, level, policies));
        for line @ (_, options) in &process.redistribute.0 {
            let taken = process.redistribution(line, Some(usual_metric.clone()), config, policies);
            let here =
                policies.for_level(&taken.policy, options.levels.unwrap_or(usual_levels), level);
            into.redistribute.extend(here.map(|policy| Redistribution { policy, ..taken }));
        }
        let attributes = |options: &Options| options.actions(Some(set_metric(0)));
        into.redistribute.extend(process.relayed_default(attributes, config, policies));
        if let Some(default) = process.own_default(attributes, config, policies)
            && let Some(policy) = policies.for_level(&default.policy, usual_levels, level)
        {
            into.always_default.push((process.family(), OwnDefault { policy, ..default }));
        }
        let distance = process.distance.unwrap_or(DISTANCE);
        let discard_distance = Some(if config.nxos { NXOS_DISCARD_DISTANCE } else { distance });
        let summaries = process.isis.summaries.values().filter(|(levels, _)| levels[at]);
        into.summaries
            .extend(summaries.map(|(_, line)| Summary { discard_distance, ..line.clone() }));
    }

    /// The other level's routes. IOS passes those of level 1 to level 2 by default.
    fn leak(
        &self,
        process: &Process,
        into: Level,
        policies: &mut Policies,
    ) -> Option<Redistribution> {
        let by_default = into == Level::Two && !self.config.nxos;
        let usual = by_default.then(|| Spanned::new(Selector::Every, self.base.span));
        let Spanned { value, span } = process.isis.leaks[into as usize].clone().or(usual)?;
        let from = if into == Level::Two { Level::One } else { Level::Two };
        let kinds = of_kinds(&[RouteKind::IsisInternal(from), RouteKind::IsisExternal(from)]);
        let family = process.family();
        let (test, route_map) = match value {
            Selector::RouteMap(name) => (None, Some(Spanned::new(name, span))),
            list => (Some(list.test(span, (family, false), self.config, policies)), None),
        };
        let name = self.base.key.tag.clone();
        Some(Redistribution {
            span,
            offered: Test::All([Test::Family(family), kinds].into_iter().chain(test).collect()),
            process: Some(SourceProcess { protocol: Protocol::Isis, name, with_connected: false }),
            defaults: Vec::new(),
            policy: policies.interior_chain(route_map.as_ref(), family),
        })
    }

    /// Each family's lines act on its own routes.
    fn import(&self, policies: &mut Policies) -> Vec<RouteFilter> {
        let mut import = Vec::new();
        if self.ipv6.distance != self.base.distance {
            let set = Action::Set(Attribute::Distance, self.ipv6.distance.unwrap_or(DISTANCE));
            let effect = Effect::Change(Test::Family(Family::V6), vec![set]);
            import.push(RouteFilter { span: self.ipv6.span, interface: None, effect });
        }
        for (process, other) in [(self.base, Family::V6), (self.ipv6, Family::V4)] {
            let unless_other = |test| Effect::Require(Test::Any(vec![Test::Family(other), test]));
            let lines =
                process.filters.lower((Direction::In, None), process, self.config, policies);
            import.extend(lines.into_iter().map(|filter| RouteFilter {
                effect: match filter.effect {
                    Effect::Require(test) => unless_other(test),
                    Effect::Policy(chain) => unless_other(Test::All(
                        chain.policies.iter().map(|policy| Test::Call(policy.value)).collect(),
                    )),
                    Effect::Change(test, actions) => Effect::Change(
                        Test::All(vec![Test::Family(process.family()), test]),
                        actions,
                    ),
                },
                ..filter
            }));
        }
        import
    }

    /// On IOS, `passive-interface` alone is enough to advertise an interface, at no cost.
    fn interface(&self, index: InterfaceIndex, bandwidth: u64) -> Option<IsisInterface> {
        let &Router { config, base, ipv6, .. } = self;
        let draft = &config.interfaces.all[index];
        let (port, passive) = (&draft.isis, base.passive_on(draft).or(ipv6.passive_on(draft)));
        let joined = |family: Family| {
            let line = port.tags[family as usize].as_ref().filter(|tag| tag.value == base.key.tag);
            line.map(|line| line.span).or(passive).filter(|_| draft.runs(family) && !port.shutdown)
        };
        let span = FAMILIES.into_iter().find_map(joined)?;
        let families: Vec<_> = FAMILIES.into_iter().filter(|&f| joined(f).is_some()).collect();
        let reference = base.reference_bandwidth.unwrap_or(NXOS_REFERENCE_BANDWIDTH);
        let usual = match draft.medium() {
            _ if !config.nxos => METRIC,
            Medium::Loopback => 1,
            _ => (u64::from(reference) * 1000 / bandwidth.max(1)).clamp(1, 0xFF_FFFE) as u32,
        };
        let of_bundle = (config.nxos && config.interfaces.follows_members(index))
            .then(|| f64::from(reference) * 1000.0 / bandwidth.max(1) as f64);
        let circuit = |at: usize| {
            let own = |process: &Process| port.metrics[process.family() as usize][at];
            let stated = |process: &Process| {
                own(process)
                    .map(|metric| metric.value)
                    .or(passive.map(|_| 0))
                    .or(process.isis.metrics[at])
            };
            let processes = [base, ipv6.isis.multi_topology.map_or(base, |_| ipv6)];
            let stated = processes.map(stated);
            let no_authentication = Spanned::new(Authentication::None, draft.span);
            // NX-OS advertises an interface in each of the router's levels, whatever its own are.
            let seeks_neighbors = port.levels.unwrap_or(BOTH)[at];
            (self.levels[at] && (seeks_neighbors || config.nxos)).then(|| Circuit {
                seeks_neighbors,
                metrics: stated.map(|metric| metric.unwrap_or(usual)),
                metric_lines: processes.map(|process| own(process).map(|metric| metric.span)),
                bundle_metrics: stated.map(|metric| of_bundle.filter(|_| metric.is_none())),
                passive: port.passive[at].unwrap_or(passive.or(base.isis.passive[at])),
                authentication: port.authentication[at].unwrap_or(no_authentication),
            })
        };
        let levels = [0, 1].map(circuit);
        let is_passive = levels.iter().flatten().any(|circuit| circuit.passive.is_some());
        let is_advertised = |process: &&Process| {
            families.contains(&process.family())
                && !port.hides_prefixes
                && (is_passive || !process.isis.advertises_passive_only)
        };
        let advertised = [base, ipv6].into_iter().filter(is_advertised);
        let addresses = advertised.flat_map(|process| draft.addresses_in_use(process.family()));
        let point_to_point = port.point_to_point.is_some() || draft.is_point_to_point();
        Some(IsisInterface {
            span,
            interface: index,
            advertises: addresses.map(|net| net.trunc()).collect(),
            tags: port.route_tags.map(Option::unwrap_or_default),
            families,
            mtu: Some(port.mtu.unwrap_or(config.interfaces.mtu(index))),
            // With `no hello padding`, it still pads the first few.
            pads_hellos: true,
            levels,
            point_to_point: Spanned::new(point_to_point, port.point_to_point.unwrap_or(draft.span)),
        })
    }
}
