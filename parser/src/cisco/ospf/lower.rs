//! OSPF drafts to the model.

use ipnet::IpNet;
use rustc_hash::FxHashMap;

use super::interface::{Network, Port};
use super::{external, follows_rfc1583, inheriting, version_3_name};
use crate::Spanned;
use crate::cisco::config::Config;
use crate::cisco::igp::{Igp, Process, RouterIds};
use crate::cisco::interfaces::InterfaceDraft;
use crate::cisco::interfaces::names::Medium;
use crate::cisco::policy::Policies;
use crate::model::{
    Authentication, Device, Direction, Effect, Family, InterfaceIndex, Ospf, OspfInterface,
    RouteFilter, RouteKind, Test,
};

const DISTANCE: u32 = 110;
/// In Mbit/s, on IOS and on NX-OS.
const REFERENCE_BANDWIDTHS: [u32; 2] = [100, 40_000];
/// On other networks, and on a point-to-multipoint one.
const HELLO_SECONDS: [u32; 2] = [10, 30];
const HIGHEST_COST: u32 = 65535;
/// The first instance id of IPv4 in version 3 (RFC 5838).
const IPV4_INSTANCE: u8 = 64;
const VERSIONS: &[Igp] = &[Igp::Ospf, Igp::Ospfv3];

pub(in crate::cisco) fn lower(config: &Config, device: &mut Device, policies: &mut Policies) {
    let bandwidths = config.interfaces.bandwidths();
    let by_vrf = config.interfaces.by_vrf(device.vrfs.len());
    let mut router_ids = RouterIds::new(config, device);
    let mut counts = FxHashMap::<_, usize>::default();
    for process in config.igps.of(VERSIONS) {
        *counts.entry((process.key.vrf, process.family())).or_default() += 1;
    }
    // No two processes of one version and family share an interface.
    let mut unclaimed = FxHashMap::default();
    for own in config.igps.of(VERSIONS) {
        let inherited = config.igps.relative(own, 0, None).map(|block| inheriting(own, block));
        let process = inherited.as_ref().unwrap_or(own);
        let (key, family) = (&process.key, process.family());
        let free = unclaimed.entry((key.igp, key.vrf, family));
        let mut interfaces = Vec::new();
        free.or_insert_with(|| by_vrf[key.vrf].clone()).retain(|&index| {
            let draft = &config.interfaces.all[index];
            let port = draft.ospf.of((key.igp, family));
            let link = Link { config, process, index, draft, port };
            let Some(area) = link.area() else { return true };
            interfaces.extend((!port.shutdown).then(|| link.lower(area, bandwidths[index])));
            false
        });
        let version_3 = key.igp == Igp::Ospfv3;
        let router_id = router_ids.choose(process);
        // Version 2 has no interfaces without an address, and so does no harm.
        if process.shutdown || version_3 && router_id.is_none() {
            continue;
        }
        let [intra_area_distance, inter_area_distance, external_distance] =
            process.ospf.distances.map(|own| own.or(process.distance).unwrap_or(DISTANCE));
        let alone = counts[&(key.vrf, family)] == 1;
        let areas = process.ospf.areas.iter();
        let mut import = process.filters.lower((Direction::In, None), process, config, policies);
        import.extend(superbackbone(config, process, &interfaces));
        device.vrfs[key.vrf].ospf.push(Ospf {
            name: if version_3 { version_3_name(&key.tag, family) } else { key.tag.clone() },
            span: process.span,
            family,
            version_3,
            router_id: router_id.unwrap_or(0.into()),
            router_id_line: process.router_id.map(|id| id.span),
            intra_area_distance,
            inter_area_distance,
            external_distance,
            border_needs_backbone: true,
            defaults_need_backbone: false,
            prefers_own_areas: !follows_rfc1583(config, process),
            areas: areas.map(|(&id, area)| area.lower(id, process, config, policies)).collect(),
            interfaces,
            redistribute: external::redistributions(config, process, alone, policies),
            always_default: external::always_default(config, process, policies),
            summaries: process.ospf.summaries.lower(process, true, config),
            import,
            most_paths: process.most_paths(config),
        });
    }
}

/// In a VRF, IOS takes itself to be on an MPLS backbone, and so a border router, which heeds only
/// the backbone's summaries. Releases differ on whether that needs BGP to be running.
fn superbackbone(
    config: &Config,
    process: &Process,
    links: &[OspfInterface],
) -> Option<RouteFilter> {
    let is_edge = !config.nxos && process.key.vrf != 0 && !process.ospf.vrf_lite;
    (is_edge && links.iter().all(|link| link.area != 0)).then(|| {
        let tests =
            vec![Test::Kind(RouteKind::OspfInterArea).negated(), Test::Unknown(process.span)];
        // The test is unsure only for an inter-area route.
        let effect = Effect::Change(Test::Any(tests), Vec::new());
        RouteFilter { span: process.span, interface: None, effect }
    })
}

/// An interface, as one process sees it.
struct Link<'a> {
    config: &'a Config,
    process: &'a Process,
    index: InterfaceIndex,
    draft: &'a InterfaceDraft,
    port: &'a Port,
}

impl Link<'_> {
    fn is_version_3(&self) -> bool {
        self.process.key.igp == Igp::Ospfv3
    }

    fn is_multipoint(&self) -> bool {
        self.port.network.is_some_and(|line| line.value == Network::PointToMultipoint)
    }

    /// The interface's own line overrides any `network` statement.
    fn area(&self) -> Option<Spanned<u32>> {
        // Version 3 speaks IPv6, whichever family it routes.
        let is_mute = self.is_version_3() && !self.draft.runs(Family::V6);
        if is_mute || !self.draft.runs(self.process.family()) {
            return None;
        }
        match &self.port.membership {
            Some(line) => (line.value.process == self.process.key.tag)
                .then(|| Spanned::new(line.value.area, line.span)),
            None => self
                .process
                .networks
                .covering(self.draft.addresses_in_use(Family::V4).next()?.addr()),
        }
    }

    fn lower(&self, area: Spanned<u32>, bandwidth: u64) -> OspfInterface {
        let &Link { config, process, index, draft, port } = self;
        let point_to_point = match port.network {
            Some(line) => Spanned::new(line.value != Network::Broadcast, line.span),
            None => Spanned::new(draft.is_point_to_point(), draft.span),
        };
        let usual = REFERENCE_BANDWIDTHS[usize::from(config.nxos)];
        let reference = u64::from(process.reference_bandwidth.unwrap_or(usual)) * 1000;
        let by_bandwidth = (reference / bandwidth.max(1)).clamp(1, HIGHEST_COST.into()) as u32;
        let is_loopback = draft.medium() == Medium::Loopback;
        let cost = port.cost.map_or(if is_loopback { 1 } else { by_bandwidth }, |cost| cost.value);
        let passive = port.passive.unwrap_or(process.passive_on(draft));
        let stub = process.ospf.stub_router.map(|stub| stub.value);
        let prefix_cost =
            if stub.is_some_and(|stub| stub.stub_links) { HIGHEST_COST } else { cost };
        let follows_members = port.cost.is_none() && config.interfaces.follows_members(index);
        let of_area = process.ospf.areas.get(&area.value).and_then(|area| area.authentication);
        let no_authentication = Spanned::new(Authentication::None, draft.span);
        let instance = port.membership.as_ref().and_then(|line| line.value.instance);
        let is_ipv4_in_3 = self.is_version_3() && process.family() == Family::V4;
        OspfInterface {
            span: area.span,
            interface: index,
            area: area.value,
            cost: if stub.is_some() { HIGHEST_COST } else { cost },
            cost_line: process
                .ospf
                .stub_router
                .map(|stub| stub.span)
                .or(port.cost.map(|cost| cost.span)),
            bundle_cost: (follows_members && stub.is_none())
                .then(|| reference as f64 / bandwidth.max(1) as f64),
            advertises: self.prefixes(
                area.value,
                prefix_cost,
                point_to_point.value,
                passive.is_some(),
            ),
            passive,
            point_to_point,
            timers: self.timers(),
            authentication: port.authentication.or(of_area).unwrap_or(no_authentication),
            mtu: config.interfaces.ip_mtu(index),
            instance: instance.unwrap_or(if is_ipv4_in_3 { IPV4_INSTANCE } else { 0 }),
            ignores_mtu: port.ignores_mtu,
            may_be_designated: port.priority != Some(0),
        }
    }

    /// A loopback is advertised as a host, which in version 3 costs nothing (RFC 5340, 4.4.3.9).
    fn prefixes(
        &self,
        area: u32,
        cost: u32,
        point_to_point: bool,
        passive: bool,
    ) -> Vec<(IpNet, u32)> {
        let &Link { process, draft, port, .. } = self;
        let is_loopback = draft.medium() == Medium::Loopback;
        let as_host = is_loopback && !point_to_point && !port.advertises_subnet;
        let by_process = process.ospf.suppresses_prefixes && !is_loopback && !passive;
        let suppressed = port.suppresses_prefix.unwrap_or(by_process);
        let is_included = |secondary: IpNet| match &port.membership {
            Some(line) => line.value.secondaries,
            None => process.networks.covering(secondary.addr()).is_some_and(|a| a.value == area),
        };
        let advertised = |(position, net): (usize, IpNet)| match net {
            IpNet::V4(_) if position > 0 => is_included(net).then(|| (net.trunc(), cost)),
            _ if suppressed => None,
            // RFC 2328, section 12.4.1.4.
            _ if self.is_multipoint() => Some((net.addr().into(), 0)),
            _ if as_host => Some((net.addr().into(), if self.is_version_3() { 0 } else { cost })),
            _ => Some((net.trunc(), cost)),
        };
        draft.addresses(process.family()).enumerate().filter_map(advertised).collect()
    }

    /// The dead interval is four hellos unless it is set.
    fn timers(&self) -> Spanned<(u32, u32)> {
        let (hello, dead) = (self.port.hello, self.port.dead);
        let span = hello.map(|line| line.span).or(dead.map(|line| line.span));
        let hello =
            hello.map_or(HELLO_SECONDS[usize::from(self.is_multipoint())], |line| line.value);
        let timers = match dead.map(|line| line.value) {
            None => (hello, 4 * hello),
            Some(Some(dead)) => (hello, dead),
            Some(None) => (0, 1),
        };
        Spanned::new(timers, span.unwrap_or(self.draft.span))
    }
}
