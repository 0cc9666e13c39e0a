//! The interfaces of an IS-IS process, level by level.

use super::{DEFAULT_METRIC, authentication, level_block, level_line};
use crate::Spanned;
use crate::junos::lower::Lowering;
use crate::junos::lower::igp::reference_bandwidth;
use crate::junos::tree::Node;
use crate::model::{
    Authentication, Circuit, Family, InterfaceIndex, InterfaceKind, IsisInterface, Level, Reach,
};

const MOST_NARROW_METRIC: u64 = 63;
const MOST_WIDE_METRIC: u64 = 16_777_215;

/// An interface's own key for hellos comes before that of the level.
fn hello_authentication(isis: Node, block: Node, level: Level) -> Spanned<Authentication> {
    let mut own = level_block(block, level).into_iter().chain([block]);
    let shared = level_block(isis, level).filter(|level| !level.has("no-hello-authentication"));
    own.find_map(|block| authentication(block, "hello-"))
        .or_else(|| authentication(shared?, ""))
        .unwrap_or(Spanned::new(Authentication::None, block.span()))
}

impl Lowering<'_, '_> {
    pub(super) fn isis_interface(
        &mut self,
        isis: Node,
        unit: InterfaceIndex,
        block: Node,
        reach: Reach,
    ) -> Option<IsisInterface> {
        let levels = Level::BOTH.map(|level| self.circuit(isis, unit, block, level, reach));
        levels.iter().flatten().next()?;
        let has_topology = isis.at("topologies ipv6-unicast").is_some();
        let is_routed = |&family: &Family| match family {
            Family::V4 => !isis.has("no-ipv4-routing") && !block.has("no-unicast-topology"),
            Family::V6 => {
                let topology = if has_topology { "no-ipv6-unicast" } else { "no-unicast-topology" };
                !isis.has("no-ipv6-routing") && !block.has(topology)
            }
        };
        let families = [Family::V4, Family::V6].into_iter().filter(is_routed);
        let families: Vec<_> = families.filter(|&family| self.runs(unit, family)).collect();
        let port = match self.device.interfaces[unit].kind {
            InterfaceKind::Sub { parent, .. } => parent,
            _ => unit,
        };
        let network = block.get("point-to-point");
        let is_serial = self.device.interfaces[unit].point_to_point;
        Some(IsisInterface {
            span: block.span(),
            interface: unit,
            advertises: families.iter().flat_map(|&family| self.advertised(unit, family)).collect(),
            tags: [0; 2],
            families,
            levels,
            point_to_point: Spanned::new(
                network.is_some() || is_serial,
                network.unwrap_or(block).span(),
            ),
            mtu: Some(self.links[port].mtus[0]),
            pads_hellos: false,
        })
    }

    /// Only a passive interface can do without `family iso`.
    fn circuit(
        &mut self,
        isis: Node,
        unit: InterfaceIndex,
        block: Node,
        level: Level,
        reach: Reach,
    ) -> Option<Circuit> {
        if [isis, block].into_iter().any(|block| level_line(block, level, "disable").is_some()) {
            return None;
        }
        let is_loopback = self.device.interfaces[unit].kind == InterfaceKind::Loopback;
        let passive = level_line(block, level, "passive").or(block.get("passive"));
        let passive = passive.or(is_loopback.then_some(block));
        if passive.is_none() {
            self.iso_blocks.get(&unit)?;
            self.doubt_neighbors(unit, block, reach);
        }
        let stated = |keyword| level_line(block, level, keyword)?.value()?.number().map(u64::from);
        let reference = reference_bandwidth(isis);
        if reference.is_some() && stated("metric").is_none() {
            self.doubt_speed(unit, block, reach);
        }
        let by_speed = || reference?.checked_div(self.links[unit].bandwidth?);
        let usual =
            if is_loopback { 0 } else { by_speed().unwrap_or(DEFAULT_METRIC.into()).max(1) };
        let is_wide = level_line(isis, level, "wide-metrics-only").is_some();
        let most = if is_wide { MOST_WIDE_METRIC } else { MOST_NARROW_METRIC };
        let has_topology = isis.at("topologies ipv6-unicast").is_some();
        let keywords = ["metric", if has_topology { "ipv6-unicast-metric" } else { "metric" }];
        let link = &self.links[unit];
        let of_bundle = reference.zip(link.bandwidth.filter(|_| link.follows_members));
        let of_bundle = of_bundle.map(|(reference, speed)| reference as f64 / speed as f64);
        Some(Circuit {
            bundle_metrics: keywords.map(|keyword| of_bundle.filter(|_| stated(keyword).is_none())),
            metrics: keywords.map(|keyword| stated(keyword).unwrap_or(usual).min(most) as u32),
            metric_lines: keywords.map(|keyword| level_line(block, level, keyword).map(Node::span)),
            seeks_neighbors: true,
            passive: passive.map(Node::span),
            authentication: hello_authentication(isis, block, level),
        })
    }
}
