//! Which parts of one device differ, and for which prefixes.

use std::collections::{BTreeMap, BTreeSet};
use std::net::IpAddr;

use cfglint_parser::Span;
use cfglint_parser::model::{Device, Family, Neighbor, StaticTarget};
use ipnet::IpNet;
use itertools::Itertools;
use rayon::prelude::*;

use super::form::{Config, Form, Forms, Shape, Writer};
use super::policy::Habits;
use super::sessions::{self, Edited};
use super::wording::{self, Wording};
use super::{Universe, filters};
use crate::diff::pairing::Pair;
use crate::diff::{Both, SIDES, Sided};
use crate::forwarding::{HeaderSpace, Headers};
use crate::ids::{DeviceId, InterfaceId, PeerId};
use crate::network::Network;
use crate::routing::Seed;

/// What differs on a device that both versions have.
#[derive(Default)]
pub(super) struct Changes {
    /// Its interfaces, its tables, its make or its unmodelled lines.
    pub frame: bool,
    /// Any part of its routing, even if for no prefix that has a route here.
    pub routing: bool,
    /// The same, but for the import and export policies of its sessions.
    pub beyond_policies: bool,
    pub edited: Edited,
    pub ranges: Vec<Sided<Span>>,
    /// The prefixes that its routing treats differently.
    pub prefixes: Vec<IpNet>,
    pub packets: Vec<(Family, Headers)>,
    /// The BGP speakers and neighbours that differ, even if for no such prefix.
    pub bgp: Vec<Sided<Span>>,
    pub unmodelled: Vec<Sided<Span>>,
    pub habits: Habits,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Table,
    Speaker,
    /// Its address, and the label of its link if it needs one.
    Neighbor(IpAddr, Option<usize>),
}

#[derive(Clone, Copy)]
struct Part<'a> {
    shape: &'a (dyn Shape + Sync),
    /// Set for a part of BGP.
    line: Option<Span>,
    /// Set for an external neighbour, which has a say only in what it is made to announce.
    outsider: Option<PeerId>,
    neighbor: Option<&'a Neighbor>,
}

fn configs<'a>(pair: &Pair<'a>, devices: Both<DeviceId>) -> Option<Both<Config<'a>>> {
    let routers = SIDES.map(|side| &pair.networks[side].routers[devices[side]]);
    let texts = SIDES.map(|side| pair.versions[side].text(routers[side].file));
    let [old, new] = SIDES.map(|side| {
        let (network, device) = (pair.networks[side], devices[side]);
        let coverage = pair.versions[side].coverage_of(routers[side].file)?;
        let nodes = network.siblings(network.node(device, 0));
        Some(Config {
            side,
            device: &routers[side].config,
            wording: Wording::new(texts[side], coverage, texts.iter().all_equal()),
            interfaces: network
                .interfaces_of(device)
                .map(|id| pair.interfaces.label(side, id))
                .collect(),
            vrfs: nodes.map(|id| pair.nodes.label(side, id)).collect(),
        })
    });
    Some([old?, new?])
}

/// The interfaces that carry no packet, and that nothing hangs on.
pub(super) fn unused_ports(network: &Network, device: DeviceId) -> BTreeSet<InterfaceId> {
    let is_bare = |&id: &InterfaceId| {
        let own = network.interface(id);
        !network.is_routed(id)
            && own.switching.is_none()
            && own.bundle.is_none()
            && own.far_end.is_none()
    };
    let (mut unused, config): (BTreeSet<_>, _) =
        (network.interfaces_of(device).filter(is_bare).collect(), &network.routers[device].config);
    let statics =
        config.vrfs.iter().flat_map(|vrf| &vrf.statics).filter_map(|own| match own.target {
            StaticTarget::Interface { interface, .. } => Some(interface),
            _ => None,
        });
    let sessions = config.vrfs.iter().flat_map(|vrf| &vrf.bgp).flat_map(|bgp| &bgp.neighbors);
    let named = statics.chain(sessions.filter_map(Neighbor::link));
    let named = named.chain(config.interfaces.iter().filter_map(|own| own.bundle));
    let cabled = network
        .links()
        .iter()
        .flat_map(|link| &link.ends)
        .chain(network.listed_cables().iter().flatten());
    for id in named.map(|index| network.interface_id(device, index)).chain(cabled.copied()) {
        unused.remove(&id);
    }
    let beneath = network
        .interfaces_of(device)
        .filter(|id| !unused.contains(id))
        .flat_map(|id| network.carriers(id));
    let beneath: BTreeSet<_> = beneath.copied().collect();
    &unused - &beneath
}

/// All of a device that is no part of its routing or of its filters.
fn frame(pair: &Pair, device: DeviceId, writer: &mut Writer) {
    let (side, config) = (writer.config.side, writer.config);
    let Device {
        behaviour,
        interfaces,
        gaps,
        vrfs,
        // These count where they are used, or have no say in routing.
        policies: _,
        conditions: _,
        filters: _,
        hostname: _,
        listings: _,
        host_bits: _,
        errors: _,
        topics: _,
    } = config.device;
    let network = pair.networks[side];
    let unused = unused_ports(network, device);
    let used = network.interfaces_of(device).zip(interfaces).filter(|(id, _)| !unused.contains(id));
    let used = used.map(|(id, own)| (pair.interfaces.label(side, id), writer.form(own)));
    let used = used.sorted().collect_vec();
    writer.plain(&(
        used,
        config.vrfs.iter().zip(vrfs.iter().map(|vrf| &vrf.name)).sorted().collect_vec(),
    ));
    writer.shape(behaviour);
    writer.unordered(gaps);
}

fn parts<'a>(pair: &Pair<'a>, devices: Both<DeviceId>) -> Vec<Both<Option<Part<'a>>>> {
    let mut parts: BTreeMap<(usize, Role), Both<Option<Part>>> = BTreeMap::new();
    for (side, network) in pair.networks.into_iter().enumerate() {
        for node in network.siblings(network.node(devices[side], 0)) {
            let mut add = |role, shape: &'a (dyn Shape + Sync), line, peer: Option<PeerId>| {
                let (outsider, neighbor) = (
                    peer.filter(|&own| network.is_external(own)),
                    peer.map(|own| network.neighbor(own)),
                );
                let key = (pair.nodes.label(side, node), role);
                parts.entry(key).or_default()[side] =
                    Some(Part { shape, line, outsider, neighbor });
            };
            add(Role::Table, network.vrf(node), None, None);
            network
                .vrf(node)
                .bgp
                .iter()
                .for_each(|bgp| add(Role::Speaker, bgp, Some(bgp.span), None));
            for peer in network.peers_of(node) {
                let neighbor = network.neighbor(peer);
                let link = network.link(peer).map(|id| pair.interfaces.label(side, id));
                add(
                    Role::Neighbor(neighbor.address, link),
                    neighbor,
                    Some(neighbor.span),
                    Some(peer),
                );
            }
        }
    }
    parts.into_values().collect()
}

fn form_of(part: &Both<Option<Part>>, writer: &mut Writer) -> Option<(Form, bool)> {
    part[writer.config.side].map(|part| (writer.form(part.shape), part.outsider.is_some()))
}

pub(super) fn compare(
    pair: &Pair,
    devices: Both<DeviceId>,
    universe: &Universe,
    spaces: &Both<[HeaderSpace; 2]>,
) -> Changes {
    let Some(configs) = configs(pair, devices) else {
        return Changes { frame: true, ..Changes::default() };
    };
    let (mut parts, mut forms, mut habits) =
        (parts(pair, devices), Forms::default(), Habits::default());
    // The policies for a neighbour that announces nothing are never run.
    let is_silent = |part: &Both<Option<Part>>| {
        part.iter().zip(&universe.announcers).all(|(part, announcers)| {
            part.is_none_or(|part| part.outsider.is_some_and(|peer| !announcers.contains(&peer)))
        })
    };
    parts.sort_by_key(is_silent);
    let heard = parts.partition_point(|part| !is_silent(part));
    let [old, new] = SIDES.map(|side| {
        let mut writer = Writer::new(&configs[side], &mut forms, None);
        let frame = writer.seal(|writer| frame(pair, devices[side], writer));
        let mut forms = parts[..heard].iter().map(|part| form_of(part, &mut writer)).collect_vec();
        habits.add(std::mem::take(&mut writer.habits));
        forms.extend(parts[heard..].iter().map(|part| form_of(part, &mut writer)));
        (frame, forms)
    });
    let changed = parts.iter().enumerate().filter(|(at, _)| old.1[*at] != new.1[*at]);
    let changed = changed.map(|(_, part)| part).collect_vec();
    let differs = |&prefix: &IpNet| {
        let parts = changed.iter().filter(|part| bears_on(pair, universe, part, prefix));
        let mut forms = Forms::default();
        let [old, new] = configs.each_ref().map(|config| {
            let mut writer = Writer::new(config, &mut forms, Some(prefix));
            parts.clone().map(|part| form_of(part, &mut writer)).collect_vec()
        });
        old != new
    };
    let is_worthwhile = old.0 == new.0 && !changed.iter().all(|part| is_silent(part));
    let prefixes = if is_worthwhile { &universe.prefixes[..] } else { &[] };
    let line = |part: &&Both<Option<Part>>| {
        SIDES.into_iter().rev().find_map(|side| Some((side, part[side]?.line?)))
    };
    let mut bare = |part: &Both<Option<Part>>, side: usize| {
        let neighbor = sessions::bare(part[side]?.neighbor?);
        Some(Writer::new(&configs[side], &mut forms, None).form(&neighbor))
    };
    let beyond_policies = changed.iter().any(|part| {
        let [old, new] = SIDES.map(|side| bare(part, side));
        old.is_none() || old != new
    });
    let (edited, ranges) = if changed.is_empty() {
        Default::default()
    } else {
        (
            sessions::edited(pair, devices, &configs),
            sessions::edited_ranges(pair, devices, &configs),
        )
    };
    Changes {
        beyond_policies,
        edited,
        ranges,
        frame: old.0 != new.0,
        routing: !changed.is_empty(),
        prefixes: prefixes.par_iter().copied().filter(differs).collect(),
        packets: filters::differing(pair, devices, &configs, spaces),
        bgp: changed.iter().filter_map(line).collect(),
        unmodelled: wording::changed_lines(configs.each_ref().map(|config| &config.wording)),
        habits,
    }
}

fn bears_on(pair: &Pair, universe: &Universe, part: &Both<Option<Part>>, prefix: IpNet) -> bool {
    pair.versions.iter().zip(part).any(|(version, part)| match part {
        None => false,
        Some(Part { line: None, .. }) => true,
        Some(Part { outsider: None, .. }) => universe.in_bgp.contains(&prefix),
        Some(Part { outsider: Some(peer), .. }) => {
            let mut seeds =
                version.plan.id(prefix).into_iter().flat_map(|id| version.plan.seeds(id));
            seeds.any(|(_, seed)| matches!(seed, Seed::Announced(own) if own.peer == *peer))
        }
    })
}
