//! What can be proved alike under any failures with no simulation, as ARC does (section 5).
//!
//! The simulator is a function of the model. So a prefix has the same routes in both versions if
//! all that bears on it has the same [`form`], the same goes for the prefixes that it depends on,
//! and the interior costs, which forms leave out, put its paths in the same order.

mod costs;
mod dependence;
mod device;
mod exits;
mod filters;
mod form;
mod metrics;
mod policy;
mod sessions;
mod shapes;
mod transfers;
mod weights;
mod wording;

use std::collections::BTreeSet;

use cfglint_parser::Span;
use cfglint_parser::model::{Family, InterfaceKind, Protocol, bits};
use ipnet::IpNet;
use itertools::Itertools;
use rayon::prelude::*;

use super::classes::{Class, Classes};
use super::pairing::{Cable, Pair};
use super::{Both, NEW, SIDES, Sided};
use crate::forwarding::{AddressSet, HeaderSpace, Headers};
use crate::ids::{InterfaceId, PeerId};
use crate::network::Topology;
use crate::routing::{Announcement, Seed};
use dependence::Dependence;
use policy::Habits;
pub(super) use sessions::Edited;
use transfers::Transfers;

/// Where routing protocols send their own packets, besides to each other's addresses.
const GROUPS: [&str; 3] = ["224.0.0.0/24", "ff02::/16", "fe80::/10"];

pub(super) struct Structure {
    /// The prefixes whose routes could differ. `None` if any could.
    prefixes: Option<BTreeSet<IpNet>>,
    /// The packets that some filter treats differently.
    packets: Vec<(Family, Headers)>,
    /// The devices, interfaces, cables and unmodelled lines are the same.
    pub has_same_frame: bool,
    pub dependence: Dependence,
    /// For each device, whether it may treat a packet differently even with the same routes.
    pub screens_differently: Vec<bool>,
    /// The labels of the devices whose routing differs.
    pub changed_devices: Vec<usize>,
    /// Sets of the old version's ports whose failure leaves a choice that the costs have turned.
    pub aims: Vec<Vec<InterfaceId>>,
    /// The BGP speakers and neighbours that differ.
    pub bgp: Vec<Sided<Span>>,
    /// The unmodelled lines that differ.
    pub unmodelled: Vec<Sided<Span>>,
    /// The sessions that may treat a route differently, for each device that has any.
    pub edited: Vec<Edited>,
    /// The ranges of dynamic neighbours that differ, and that no session of both versions lies in.
    pub ranges: Vec<Sided<Span>>,
    /// No interior cost differs. One that does may show in a MED, though it turns no path.
    pub has_same_costs: bool,
    /// Routes for prefixes that neither version knows of would fare alike too, if those sessions
    /// treat them alike.
    pub covers_any_prefix: bool,
}

/// The prefixes that have a route in either version.
struct Universe {
    prefixes: Vec<IpNet>,
    /// Those that could get into BGP.
    in_bgp: BTreeSet<IpNet>,
    /// The external neighbours that announce any.
    announcers: Both<BTreeSet<PeerId>>,
}

impl Structure {
    pub fn new(pair: &Pair, cables: &[Cable], spaces: &Both<[HeaderSpace; 2]>) -> Structure {
        let transfers = pair.versions.map(Transfers::new);
        let all = pair.versions.iter().flat_map(|own| own.plan.all().map(|id| own.plan.prefix(id)));
        let prefixes = all.sorted().dedup().collect_vec();
        let is_in_bgp = |&prefix: &IpNet| {
            transfers.iter().any(|own| own.of(prefix).iter().any(|step| step.into == Protocol::Bgp))
        };
        let in_bgp = prefixes.par_iter().copied().filter(is_in_bgp).collect();
        let announcers = pair.versions.map(|own| own.announcements().map(|own| own.peer).collect());
        let universe = Universe { prefixes, in_bgp, announcers };
        let compare = |&[old, new]: &Both<Option<_>>| match old.zip(new) {
            Some(devices) => device::compare(pair, devices.into(), &universe, spaces),
            None => device::Changes { frame: true, ..Default::default() },
        };
        let mut devices: Vec<_> = pair.devices.pairs.par_iter().map(compare).collect();
        let mut habits = Habits::default();
        devices.iter_mut().for_each(|device| habits.add(std::mem::take(&mut device.habits)));
        let dependence = Dependence::new(pair, &habits.next_hops);
        let screens_differently =
            devices.iter().map(|d| d.frame || !d.packets.is_empty()).collect();
        let packets = devices.iter_mut().flat_map(|own| own.packets.drain(..)).collect_vec();

        let edited = devices.iter_mut().map(|own| std::mem::take(&mut own.edited));
        let edited = edited.filter(|own| !own.crossings.is_empty()).collect();

        let has_same_frame = devices.iter().all(|own| !own.frame) && are_cabled_alike(pair, cables);
        let costs = has_same_frame
            .then(|| costs::compare(pair, &transfers[NEW], &habits, &dependence))
            .flatten();
        let prefixes = costs.as_ref().and_then(|costs| {
            let announced = universe.prefixes.iter().filter(|&&own| !is_announced_alike(pair, own));
            let by_devices = devices.iter().flat_map(|device| &device.prefixes);
            dependence
                .closure(by_devices.chain(announced).chain(&costs.prefixes).copied().collect())
        });
        Structure {
            prefixes: prefixes
                .filter(|_| spares_protocols(pair, &dependence, &packets, &spaces[NEW])),
            covers_any_prefix: packets.is_empty()
                && devices.iter().all(|device| !device.beyond_policies)
                && costs.as_ref().is_some_and(|costs| costs.keeps_exits),
            packets,
            edited,
            ranges: devices.iter().flat_map(|device| &device.ranges).copied().collect(),
            has_same_costs: costs.as_ref().is_some_and(|costs| costs.are_same),
            has_same_frame,
            dependence,
            screens_differently,
            changed_devices: devices.iter().positions(|own| own.frame || own.routing).collect(),
            aims: costs.map(|costs| costs.aims).unwrap_or_default(),
            bgp: devices.iter().flat_map(|device| &device.bgp).copied().collect(),
            unmodelled: devices.into_iter().flat_map(|device| device.unmodelled).collect(),
        }
    }

    /// The routes for `prefix` are not proved alike.
    pub fn may_differ(&self, prefix: IpNet) -> bool {
        self.prefixes.as_ref().is_none_or(|all| all.contains(&prefix))
    }

    /// The sorted positions of the classes whose routes are not proved alike.
    pub fn routed_classes(&self, classes: &Classes) -> Vec<usize> {
        let Some(prefixes) = &self.prefixes else { return (0..classes.0.len()).collect() };
        prefixes.iter().flat_map(|&prefix| classes.within(prefix)).sorted().dedup().collect()
    }

    /// Those of the classes whose packets some filter treats differently.
    pub fn filtered_classes(&self, classes: &Classes, spaces: &[HeaderSpace; 2]) -> Vec<usize> {
        let is_filtered =
            |class: &Class| meets(&self.packets, spaces, class.family(), &class.addresses);
        classes.0.par_iter().positions(is_filtered).collect()
    }
}

/// Some of `packets` go to one of these addresses.
fn meets(
    packets: &[(Family, Headers)],
    spaces: &[HeaderSpace; 2],
    family: Family,
    addresses: &AddressSet,
) -> bool {
    let wanted = std::cell::LazyCell::new(|| spaces[family as usize].destined(addresses));
    packets.iter().any(|(own, set)| *own == family && !set.and(&wanted).is_empty())
}

/// None of `packets` could be one that a session or an adjacency needs.
fn spares_protocols(
    pair: &Pair,
    dependence: &Dependence,
    packets: &[(Family, Headers)],
    spaces: &[HeaderSpace; 2],
) -> bool {
    let groups = GROUPS.iter().filter_map(|group| group.parse::<IpNet>().ok());
    let groups = groups.map(|group| (Family::of(group.addr()), AddressSet::from(group)));
    let speakers = dependence.speakers(pair).into_iter().into_group_map_by(|&own| Family::of(own));
    let speakers =
        speakers.into_iter().map(|(family, own)| (family, own.into_iter().map(bits).collect()));
    !groups.chain(speakers).any(|(family, addresses)| meets(packets, spaces, family, &addresses))
}

fn is_announced_alike(pair: &Pair, prefix: IpNet) -> bool {
    let [old, new] = SIDES.map(|side| {
        let (network, plan) = (pair.networks[side], pair.versions[side].plan);
        let seeds = plan.id(prefix).into_iter().flat_map(|id| plan.seeds(id));
        let announced = seeds.filter_map(|(node, seed)| match seed {
            Seed::Announced(own) => {
                let Announcement {
                    peer,
                    prefix: _,
                    as_path,
                    communities,
                    med,
                    local_preference,
                    origin,
                } = own;
                let link = network.link(*peer).map(|id| pair.interfaces.label(side, id));
                let sender = (pair.nodes.label(side, *node), network.neighbor(*peer).address, link);
                Some((sender, as_path, communities, med, local_preference, origin))
            }
            _ => None,
        });
        // Of two from one neighbour, the later counts.
        announced.sorted_by_key(|(sender, ..)| *sender).collect_vec()
    });
    old == new
}

/// The same things can fail, and with the same effect.
fn are_cabled_alike(pair: &Pair, cables: &[Cable]) -> bool {
    let unused = SIDES.map(|side| {
        let network = pair.networks[side];
        let all =
            network.routers.indices().flat_map(|device| device::unused_ports(network, device));
        all.collect::<BTreeSet<_>>()
    });
    let used = pair.interfaces.shared();
    let used = used
        .filter(|ids| SIDES.iter().any(|&side| !unused[side].contains(&ids[side])))
        .collect_vec();
    let alike = |topologies: Both<&Topology>| {
        let [old, new] = SIDES.map(|side| {
            let segments = topologies[side].all_segments();
            segments.map(|own| pair.labels(side, own.iter().copied())).sorted().collect_vec()
        });
        let is_up = |ids: Both<InterfaceId>| SIDES.map(|side| topologies[side].is_up(ids[side]));
        old == new && used.iter().all(|&ids| is_up(ids).iter().all_equal())
    };
    let [old, new] = SIDES.map(|side| {
        let listed = pair.networks[side].listed_cables().iter();
        listed.map(|ports| pair.labels(side, ports.iter().copied())).sorted().collect_vec()
    });
    let has_same_ends = |cable: &Cable| {
        let [old, new] = SIDES.map(|side| pair.labels(side, cable.ports[side].iter().copied()));
        old == new
    };
    // Which port a VLAN leaves by is a guess that the order of the ports can sway.
    let network = pair.networks[NEW];
    let has_vlans =
        network.interfaces().any(|id| matches!(network.interface(id).kind, InterfaceKind::Vlan(_)));
    let fails_alike = |cable: &Cable| {
        alike(SIDES.map(|side| pair.networks[side].topology(&cable.ports[side])).each_ref())
    };
    old == new
        && alike(pair.networks.map(|network| &network.intact))
        && alike(pair.networks.map(|network| &network.as_built))
        && cables.iter().all(has_same_ends)
        && (!has_vlans || cables.par_iter().all(fails_alike))
}
