//! The form of each end of a session: all that `smt::transfer` reads there. Each field of a neighbour is
//! named, so that a new one cannot be overlooked.

use cfglint_parser::model::{Bgp, Family, Neighbor, NeighborFamily};

use super::Speaker;
use super::form::{Form, Policies, Writer};
use crate::ids::PeerId;
use crate::network::Network;
use crate::verify::routes::{Assumptions, History};
use crate::verify::smt::transfer::reflection;

pub(super) struct End<'n> {
    pub sending: Form<'n>,
    pub receiving: Form<'n>,
    /// The gates whose paths may be sent here, and those of them that are reflected.
    pub passes: u32,
    pub reflects: u32,
    /// The gate that its own paths come in by.
    pub gate: u32,
}

impl<'n> End<'n> {
    /// `None` if it does not carry the family.
    pub fn new(
        (network, assumptions): (&'n Network, &'n Assumptions),
        (peer, family): (PeerId, Family),
        speaker: &Speaker,
        policies: &mut Policies<'n>,
    ) -> Option<Self> {
        let (node, neighbor) = (network.peer_node(peer), network.neighbor(peer));
        let (device, bgp) = (&network.router(node).config, network.speaker(peer));
        // What is left out is the concern of `Marks`, or of whether the session is up.
        let Neighbor {
            address,
            remote_as,
            local_as,
            own_systems,
            prepend_sent,
            prepend_received,
            prepend_transit,
            unsure_alias,
            enforces_first_as,
            accepts_remote_next_hop,
            multihop,
            span: _,
            group: _,
            fallback_as: _,
            is_confederate: _,
            prepend_relayed: _,
            source: _,
            direct_ttl: _,
            least_ttl: _,
            passive: _,
            shutdown: _,
            signed: _,
            families: _,
        } = neighbor;
        let NeighborFamily {
            import,
            export,
            distance,
            weight,
            local_preference,
            next_hop,
            sends_communities,
            sends_large_communities,
            sends_extended_communities,
            site_of_origin,
            own_as_allowed,
            as_override,
            removes_private,
            conditions,
            unsuppress,
            family: _,
            has_policy: _,
            most_prefixes: _,
            client_of_cluster: _,
            withholds_peer_as: _,
            advertise_external: _,
            advertise_inactive: _,
            default_originate: _,
            multipath: _,
            paths_sent: _,
            extra_paths: _,
            receives_paths: _,
        } = neighbor.family(family)?;
        let Bgp { asn, prepends_internally, rewrites_reflected, aggregates, .. } = bgp;
        let begin = |writer: &mut Writer| {
            writer.shape.add((family, neighbor.peering(), multihop.is_some(), address.is_ipv4()));
            writer.shape.add((
                network.is_external(peer),
                network.vrf_index(node),
                device.vrfs.len(),
            ));
            writer.shape.add((site_of_origin.map(|site| site.value), prepends_internally));
            writer.names.add((asn, local_as, remote_as.value));
        };

        let mut writer = Writer::of(device, policies);
        begin(&mut writer);
        writer.shape.add((sends_communities, sends_large_communities, sends_extended_communities));
        writer.shape.add((next_hop, as_override, removes_private, rewrites_reflected));
        writer.shape.add(bgp.family(family).leaking.export.as_ref().map(|own| &own.value.targets));
        writer.shape.add((prepend_sent.len(), prepend_transit, unsure_alias.is_some()));
        writer.names.add(prepend_sent);
        writer.shape.add((conditions.len(), unsuppress.is_some(), speaker.gates.len()));
        conditions
            .iter()
            .flat_map(|own| [&own.routes, &own.condition])
            .for_each(|own| writer.test(own));
        unsuppress.iter().chain([export]).for_each(|chain| writer.chain(chain));
        if neighbor.is_internal() && !prepends_internally {
            writer.habits.writes.clear();
        }
        for aggregate in aggregates.iter().filter(|own| own.suppresses.is_some()) {
            writer.shape.add((u8::MAX, aggregate.contributors.is_some()));
            writer.inside(aggregate.prefix);
            aggregate
                .suppresses
                .iter()
                .chain(&aggregate.contributors)
                .for_each(|own| writer.test(own));
        }
        let (mut passes, mut reflects) = (0, 0);
        for (at, from) in speaker.gates.iter().map(|&gate| network.neighbor(gate)).enumerate() {
            let way = match from.is_internal() {
                true => reflection(network, family, Some(from), peer),
                false => Some(None),
            };
            passes |= u32::from(way.is_some()) << at;
            reflects |= u32::from(way.flatten().is_some()) << at;
            let crossed = from.prepend_relayed.or(*prepend_transit).filter(|own| own != local_as);
            let is_aliased =
                from.unsure_alias.or(*unsure_alias).is_some() && from.local_as != *local_as;
            writer.shape.add((from.peering(), way.map(|own| own.is_some()), crossed, is_aliased));
            writer.habits.writes.extend(crossed);
            writer.habits.scrambles |= is_aliased;
        }
        writer.habits.rewrites |= removes_private.is_some();
        let sending = writer.finish();

        let (mut writer, gate) =
            (Writer::of(device, policies), speaker.gate(network, peer, family));
        begin(&mut writer);
        writer.shape.add((gate, distance, weight, enforces_first_as, accepts_remote_next_hop));
        writer.shape.add(local_preference.unwrap_or(bgp.default_local_preference));
        writer.shape.add((bgp.honours_graceful_shutdown, prepend_received.len()));
        writer.names.add((prepend_received, own_systems, own_as_allowed));
        writer.chain(import);
        if neighbor.is_internal() && !prepends_internally {
            writer.habits.writes.clear();
        }
        writer.habits.writes.extend(prepend_received);
        let (distances, martians) = (&bgp.family(family).distances, &network.vrf(node).martians);
        writer.shape.add((distances.len(), martians.is_some()));
        for (test, distance) in distances {
            writer.shape.add(distance.value);
            writer.test(test);
        }
        martians.iter().for_each(|test| writer.test(&test.value));
        for claim in assumptions.on(peer) {
            writer.claim(claim, &|history| (*history == History::External).then_some(0));
        }
        Some(End { sending, receiving: writer.finish(), passes, reflects, gate })
    }
}
