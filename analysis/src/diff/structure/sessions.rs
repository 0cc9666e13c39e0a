//! Which sessions of a device may treat a route differently.

use cfglint_parser::model::{Chain, Direction, Family, Neighbor};
use itertools::{Itertools, iproduct};

use super::form::{Config, Form, Forms, Writer};
use crate::diff::pairing::Pair;
use crate::diff::policies::Crossing;
use crate::diff::{Both, SIDES};
use crate::ids::DeviceId;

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

pub(super) fn edited(pair: &Pair, devices: Both<DeviceId>, configs: &Both<Config>) -> Edited {
    let is_here = |nodes: &Both<_>| pair.networks[0].device(nodes[0]) == devices[0];
    let sessions = pair
        .nodes
        .shared()
        .filter(is_here)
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
    Edited {
        crossings: (0..all.len()).filter(|&at| old.0[at] != new.0[at]).map(|at| all[at]).collect(),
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
