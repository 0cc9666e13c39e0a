//! The packets that a device's filters treat differently in the two versions.

use cfglint_parser::intent::Traffic;
use cfglint_parser::model::{Direction, Family, FilterUse};
use itertools::{Itertools, iproduct};

use super::form::{Config, Forms, Writer};
use crate::diff::pairing::Pair;
use crate::diff::{Both, NEW, OLD, SIDES};
use crate::forwarding::{FilterId, HeaderSpace, Headers, Packet, Screening};
use crate::ids::{DeviceId, InterfaceId, NodeId};

/// An interface, or with `None` the node's own traffic.
type Place = (NodeId, Option<InterfaceId>);

pub(super) fn differing(
    pair: &Pair,
    devices: Both<DeviceId>,
    configs: &Both<Config>,
    spaces: &Both<[HeaderSpace; 2]>,
) -> Vec<(Family, Headers)> {
    let [old, new] = pair.networks;
    let ports = old.interfaces_of(devices[OLD]).filter_map(|id| {
        let other = pair.interfaces.counterpart(OLD, id)?;
        Some([(old.node_of(id), Some(id)), (new.node_of(other), Some(other))])
    });
    let nodes = old.siblings(old.node(devices[OLD], 0));
    let own = nodes.filter_map(|id| Some([(id, None), (pair.nodes.counterpart(OLD, id)?, None)]));
    let checks =
        iproduct!(ports.chain(own), [Direction::In, Direction::Out], [Family::V4, Family::V6]);
    let checks = checks.collect_vec();
    let mut forms = Forms::default();
    let [before, after] = SIDES.map(|side| {
        let (network, mut writer) =
            (pair.networks[side], Writer::new(&configs[side], &mut forms, None));
        let form = |&(places, direction, family): &(Both<Place>, Direction, Family)| {
            let uses = match places[side] {
                (_, Some(id)) => &network.interface(id).filters,
                (node, None) => &network.vrf(node).host_filters,
            };
            let applies = |own: &&FilterUse| (own.direction, own.family) == (direction, family);
            writer.seal(|writer| writer.unordered(uses.iter().filter(applies)))
        };
        checks.iter().map(form).collect_vec()
    });
    let changed = before.into_iter().zip(after).zip(checks).filter(|((old, new), _)| old != new);
    let sets =
        changed.unique_by(|(forms, _)| *forms).flat_map(|(_, (places, direction, family))| {
            let spaces = spaces.each_ref().map(|own| &own[family as usize]);
            unlike(pair, places, direction, family, spaces)
                .into_iter()
                .map(move |set| (family, set))
        });
    sets.collect()
}

/// The packets that pass in one version and not in the other, or that either is unsure of.
fn unlike(
    pair: &Pair,
    places: Both<Place>,
    direction: Direction,
    family: Family,
    spaces: Both<&HeaderSpace>,
) -> Vec<Headers> {
    let (mut rest, mut found) = (spaces[NEW].traffic(&Traffic::Any), Vec::new());
    while let Some(packet) = spaces[NEW].pick(&rest, family.address(0), family.address(0)) {
        let mut alike = rest.clone();
        let [old, new] = SIDES.map(|side| {
            let (passes, filters) = screen(pair, side, places[side], direction, packet);
            for id in filters {
                let network = pair.networks[side];
                alike = alike.and(&spaces[side].treated_like(
                    network,
                    id,
                    family.everything(),
                    &packet,
                ));
            }
            passes
        });
        rest = rest.without(&alike);
        found.extend((old.is_none() || old != new).then_some(alike));
    }
    found
}

fn screen(
    pair: &Pair,
    side: usize,
    (node, interface): Place,
    direction: Direction,
    packet: Packet,
) -> (Option<bool>, Vec<FilterId>) {
    let mut screening = Screening::new(pair.networks[side], packet);
    let passes = screening.pass(node, interface, direction).is_ok();
    (screening.doubt.is_none().then_some(passes), screening.consulted)
}
