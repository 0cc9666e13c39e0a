//! Which sessions of a device may treat a route differently.

use cfglint_parser::Span;
use cfglint_parser::model::{Chain, Direction, Family, Neighbor};
use itertools::{Itertools, iproduct};

use super::form::{Config, Form, Forms, Writer};
use crate::diff::pairing::Pair;
use crate::diff::policies::Crossing;
use crate::diff::{Both, NEW, OLD, SIDES, Sided};
use crate::ids::{DeviceId, NodeId};

/// All that has a say in what `crossing` makes of a route.
fn form(pair: &Pair, crossing: Crossing, writer: &mut Writer) -> Option<Form> {
    let (side, network) = (writer.config.side, pair.networks[writer.config.side]);
    let (peer, own) = crossing.end(pair, side)?;
    let (bgp, neighbor) = (network.speaker(peer), network.neighbor(peer));
    let family = bgp.family(crossing.family);
    Some(writer.seal(|writer| {
        writer.plain(&(neighbor.local_as, neighbor.remote_as.value, neighbor.is_confederate));
        writer.plain(&bgp.prepends_internally);
        writer.shape(&own.site_of_origin);
        if crossing.direction == Direction::In {
            writer.plain(&(&neighbor.own_systems, &neighbor.prepend_received, own.own_as_allowed));
            writer.plain(&(bgp.default_local_preference, bgp.honours_graceful_shutdown));
            writer.plain(&(own.distance, own.weight, own.local_preference));
            writer.shape(&network.vrf(crossing.nodes[side]).martians);
            writer.shape(&family.distances);
            return writer.shape(&own.import);
        }
        writer.plain(&(&neighbor.prepend_sent, neighbor.prepend_transit));
        writer.plain(&(bgp.rewrites_reflected, family.isolates_clients));
        writer.plain(&(own.client_of_cluster.is_some(), own.withholds_peer_as, own.as_override));
        writer.plain(&(own.sends_communities, own.sends_extended_communities));
        writer.plain(&own.sends_large_communities);
        writer.shape(&bgp.advertises);
        writer.unordered(bgp.aggregates.iter().filter(|own| own.suppresses.is_some()));
        writer.shape(&family.leaking.export);
        writer.shape(&own.next_hop);
        writer.shape(&own.removes_private);
        writer.shape(&own.conditions);
        writer.shape(&own.default_originate);
        writer.shape(&own.unsuppress);
        writer.shape(&own.export);
    }))
}

/// The sessions of one device that are not alike by their structure.
#[derive(Default)]
pub(in crate::diff) struct Edited {
    pub crossings: Vec<Crossing>,
    /// A number for each of the device's conditions, the same for those that mean the same.
    pub conditions: Both<Vec<usize>>,
}

fn nodes_of(pair: &Pair, devices: Both<DeviceId>) -> impl Iterator<Item = Both<NodeId>> {
    let network = pair.networks[OLD];
    pair.nodes.shared().filter(move |nodes| network.device(nodes[OLD]) == devices[OLD])
}

/// The session has a setting that differs, and that bears on where its routes go from here.
fn relays_differently(pair: &Pair, crossing: Crossing) -> bool {
    let [old, new] = SIDES.map(|side| {
        let (peer, settings) = crossing.end(pair, side)?;
        let own = pair.networks[side].neighbor(peer);
        let alias = (own.local_as, own.prepend_relayed, own.unsure_alias.is_some());
        Some((own.peering(), settings.client_of_cluster, alias))
    });
    old.is_some() && new.is_some() && old != new
}

pub(super) fn edited_ranges(
    pair: &Pair,
    devices: Both<DeviceId>,
    configs: &Both<Config>,
) -> Vec<Sided<Span>> {
    let ranges =
        |side: usize, node| pair.networks[side].vrf(node).bgp.iter().flat_map(|own| &own.ranges);
    let each = nodes_of(pair, devices).flat_map(|nodes| {
        let mut forms = Forms::default();
        let all = SIDES.map(|side| {
            let mut writer = Writer::new(&configs[side], &mut forms, None);
            ranges(side, nodes[side]).map(|own| (writer.form(own), own)).collect_vec()
        });
        let shared = pair.sessions(nodes).into_iter().filter_map(|[old, new]| new.and(old));
        let callers = shared.map(|peer| pair.networks[OLD].neighbor(peer).address).collect_vec();
        let edited = [NEW, OLD].into_iter().flat_map(|side| {
            let is_kept = |form: &Form| all[NEW - side].iter().any(|(other, _)| other == form);
            let edited = all[side].iter().filter(|(form, _)| !is_kept(form));
            edited.map(|(_, own)| (side, *own)).collect_vec()
        });
        let unheard = edited.filter(|(_, own)| !callers.iter().any(|it| own.prefix.contains(it)));
        let unheard = unheard.unique_by(|(_, own)| own.prefix);
        unheard.map(|(side, own)| (side, own.pattern.span)).collect_vec()
    });
    each.collect()
}

pub(super) fn edited(pair: &Pair, devices: Both<DeviceId>, configs: &Both<Config>) -> Edited {
    let sessions = nodes_of(pair, devices)
        .flat_map(|nodes| pair.sessions(nodes).into_iter().map(move |peers| (nodes, peers)));
    let all = iproduct!(sessions, [Direction::In, Direction::Out], [Family::V4, Family::V6]);
    let all =
        all.map(|((nodes, peers), direction, family)| Crossing { nodes, peers, family, direction });
    // The flows show what comes of adding or removing a session within the network.
    let is_compared = |own: &Crossing| {
        own.is_external(pair) || SIDES.iter().all(|&side| own.end(pair, side).is_some())
    };
    let (all, mut forms) = (all.filter(is_compared).collect_vec(), Forms::default());
    let [old, new] = configs.each_ref().map(|config| {
        let mut writer = Writer::new(config, &mut forms, None);
        let conditions = config.device.conditions.iter().map(|own| writer.form(own)).collect_vec();
        (all.iter().map(|&own| form(pair, own, &mut writer)).collect_vec(), conditions)
    });
    let kinds = old.1.iter().chain(&new.1).sorted().dedup().collect_vec();
    let number = |form| kinds.partition_point(|&own| own < form);
    let relays = all.iter().filter(|&&own| relays_differently(pair, own));
    let relays = relays.map(|own| (own.nodes, own.family, Direction::Out)).dedup().collect_vec();
    let is_edited = |&at: &usize| {
        let Crossing { nodes, family, direction, .. } = all[at];
        old.0[at] != new.0[at]
            || old.0[at].is_some() && relays.contains(&(nodes, family, direction))
    };
    Edited {
        crossings: (0..all.len()).filter(is_edited).map(|at| all[at]).collect(),
        conditions: [&old.1, &new.1].map(|forms| forms.iter().map(number).collect()),
    }
}

/// The same neighbour, with no import or export policy.
pub(super) fn bare(neighbor: &Neighbor) -> Neighbor {
    let mut neighbor = neighbor.clone();
    for own in &mut neighbor.families {
        (own.import, own.export) = (Chain::default(), Chain::default());
    }
    neighbor
}
