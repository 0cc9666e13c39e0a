//! Any route that one session could be given, as terms that both versions share.

use std::net::IpAddr;

use cfglint_parser::model::{Advertises, Direction, NeighborFamily, Peering, Protocol, RouteKind};
use itertools::Itertools;

use super::Crossing;
use super::leeway::Leeway;
use super::sample::{Sample, Source};
use super::treatment::OWN_ADDRESS;
use crate::diff::pairing::Pair;
use crate::diff::{Both, NEW, SIDES};
use crate::ids::{InterfaceId, PeerId};
use crate::routing::{self, AsPath};
use crate::symbolic::{
    Address, Attributes, Bool, Cases, Model, Num, Path, Prefix, Solver, Subject, Symbols,
};
use crate::verify::smt::route::{Entry, Route, Trail};
use crate::verify::smt::transfer::{Receiver, Sender, Sent, Transfer, Update};

pub(super) struct Unknown<'a> {
    pair: &'a Pair<'a>,
    crossing: Crossing,
    symbols: &'a Symbols<'a>,
    prefix: Prefix,
    pub attributes: Attributes,
    pub is_possible: Bool,
    /// The member of the confederation that it has crossed before it came to this AS, if any.
    member: Cases<Option<u32>>,
    /// Its next hop is the address of the neighbour that it is from. A sample's always is.
    has_usual_next_hop: Bool,
    other_next_hop: Address,
    way: Way,
}

enum Way {
    In(Sent),
    Out(Held),
}

/// What a speaker knows of a route besides its attributes.
struct Held {
    /// The most ordinary is the last, as is the first to be tried.
    source: Cases<Source>,
    interface: Cases<Option<Both<InterfaceId>>>,
    igp_metric: Num,
    path: Path,
}

/// What one version makes of the route.
pub(super) struct Outcome {
    pub passes: Bool,
    pub attributes: Attributes,
    pub next_hop: Address,
    pub has_usual_distance: Bool,
}

impl Held {
    fn any(symbols: &Symbols, pair: &Pair, crossing: Crossing) -> (Held, Attributes) {
        let is_here = |ids: &Both<_>| pair.networks[NEW].node_of(ids[NEW]) == crossing.nodes[NEW];
        let interfaces = pair.interfaces.shared().filter(is_here).map(Some).chain([None]);
        let held = Held {
            source: Cases::any(symbols, Source::all(pair, crossing).into_iter().rev()),
            interface: Cases::any(symbols, interfaces),
            igp_metric: symbols.number(0..=u32::MAX),
            path: symbols.paths.any(),
        };
        let (any, is_own) =
            (Attributes::arbitrary(symbols), held.source.is(symbols, |own| own.is_own()));
        let empty = symbols.paths.constant(&AsPath::default());
        let attributes = Attributes {
            metric: symbols.either(any.has_metric, any.metric, symbols.constant(0)),
            has_local_preference: Bool::TRUE,
            path: symbols.paths.cases([(is_own, empty), (!is_own, held.path)]),
            ..any
        };
        (held, attributes)
    }
}

impl<'a> Unknown<'a> {
    /// `None` if neither version carries any.
    pub fn new(
        pair: &'a Pair<'a>,
        crossing: Crossing,
        transfers: &Both<Transfer<'a>>,
        leeway: &Leeway,
    ) -> Option<Self> {
        let (side, peer) = crossing.latest(pair)?;
        let (network, encoder) = (pair.networks[side], &transfers[side].encoder);
        let (symbols, prefix, neighbor) =
            (encoder.symbols, encoder.prefix.clone(), network.neighbor(peer));
        let is_foreign =
            crossing.direction == Direction::In && neighbor.peering() == Peering::External;
        let mut limits = Vec::from_iter(
            leeway.reserved(crossing.family).map(|own| !prefix.is_within(symbols, own)),
        );
        let (way, mut attributes) = if crossing.direction == Direction::In {
            let sent = Sent::any(symbols, network, peer);
            limits.extend(SIDES.into_iter().filter_map(|side| {
                let mut own = sent.clone();
                (own.peer, own.present) = (crossing.peers[side]?, Bool::TRUE);
                Some(transfers[side].assumed(own, pair.versions[side].assumptions).present)
            }));
            // Not every make looks for its own AS in a route that has already been let into it.
            if leeway.is_rewritten && neighbor.is_internal() {
                limits.push(!symbols.paths.holds_more(sent.attributes.path, neighbor.local_as, 0));
            }
            (Way::In(sent.clone()), sent.attributes)
        } else {
            let (held, attributes) = Held::any(symbols, pair, crossing);
            limits.extend(SIDES.map(|side| !is_martian(crossing, side, &transfers[side])));
            let goes_back =
                |_| symbols.paths.starts_with(attributes.path, neighbor.remote_as.value);
            limits.push(!symbols.or(leeway.withholds.map(goes_back)));
            (Way::Out(held), attributes)
        };
        let members = network.peers().map(|peer| network.neighbor(peer)).filter(|own| {
            (crossing.direction == Direction::Out || neighbor.peering() == Peering::Internal)
                && own.peering() == Peering::Confederate
                && own.remote_as.value != neighbor.local_as
        });
        let member = Cases::any(
            symbols,
            members.map(|own| Some(own.remote_as.value)).unique().chain([None]),
        );
        let (paths, path) = (&symbols.paths, attributes.path);
        attributes.path = paths.cases(
            member
                .iter()
                .map(|(guard, asn)| (guard, asn.map_or(path, |asn| paths.with_member(path, asn)))),
        );
        let other_next_hop = symbols.addresses.arbitrary();
        Some(Unknown {
            pair,
            crossing,
            symbols,
            prefix,
            attributes,
            is_possible: symbols.and(limits),
            member,
            has_usual_next_hop: if is_foreign { Bool::TRUE } else { !symbols.flag() },
            other_next_hop,
            way,
        })
    }

    pub fn outcome(&self, side: usize, transfer: &Transfer) -> Outcome {
        match (self.crossing.end(self.pair, side), &self.way) {
            (Some(end), Way::In(_)) => self.imported(side, transfer, end),
            (Some(end), Way::Out(held)) => self.exported(side, transfer, end, held),
            (None, _) => Outcome {
                passes: Bool::FALSE,
                attributes: self.attributes.clone(),
                next_hop: self.other_next_hop,
                has_usual_distance: Bool::TRUE,
            },
        }
    }

    fn next_hop(&self, usual: Option<IpAddr>) -> Address {
        let (addresses, is_usual) = (&self.symbols.addresses, self.has_usual_next_hop);
        let other = if usual.is_some() { self.other_next_hop } else { addresses.constant(None) };
        addresses.cases([(is_usual, addresses.constant(usual)), (!is_usual, other)])
    }

    fn imported(
        &self,
        side: usize,
        transfer: &Transfer,
        (peer, settings): (PeerId, &NeighborFamily),
    ) -> Outcome {
        let (symbols, network) = (self.symbols, self.pair.networks[side]);
        let (neighbor, trail) = (network.neighbor(peer), Trail::new(symbols, Vec::new()));
        let is_heard = !is_martian(self.crossing, side, transfer);
        let mut update =
            Sent::update_of(symbols, network, peer, is_heard, self.attributes.clone(), trail);
        update.next_hop = self.next_hop(Some(neighbor.address));
        update.present = symbols.and([is_heard, !transfer.holds_own_as(peer, settings, &update)]);
        let is_attached = (neighbor.is_single_hop() || network.port_towards(peer).is_some()).into();
        let path = transfer
            .import(Receiver { peer, settings, address: OWN_ADDRESS, is_attached }, &update);
        Outcome {
            passes: path.present,
            next_hop: path.subject.next_hop,
            has_usual_distance: symbols.is(path.attributes.distance, settings.distance),
            attributes: path.attributes,
        }
    }

    fn exported(
        &self,
        side: usize,
        transfer: &Transfer,
        (peer, settings): (PeerId, &NeighborFamily),
        held: &Held,
    ) -> Outcome {
        let (symbols, pair, network) = (self.symbols, self.pair, self.pair.networks[side]);
        let sources = || held.source.iter().map(|(guard, source)| (guard, *source));
        let by_source = |of: &dyn Fn(Option<IpAddr>) -> Address| {
            symbols
                .addresses
                .cases(sources().map(|(guard, own)| (guard, of(own.address(pair)))).collect_vec())
        };
        let has_table = network.speaker(peer).advertises == Advertises::BgpTable;
        let protocol = |source| match source {
            Source::Table(protocol, _) if !has_table => protocol,
            _ => Protocol::Bgp,
        };
        let interfaces = held
            .interface
            .iter()
            .map(|(guard, ids)| (guard, Some(ids.iter().map(|ids| ids[side]).collect())));
        let is_learned = held.source.is(symbols, |own| own.peer(side).is_some());
        let subject = Subject {
            protocol: Cases::new(symbols, sources().map(|(guard, own)| (guard, protocol(own)))),
            kind: Cases::new(symbols, sources().map(|(guard, own)| (guard, own.kind(pair, side)))),
            next_hop: by_source(&|address| self.next_hop(address)),
            interfaces: Cases::new(symbols, interfaces),
            from: by_source(&|address| symbols.addresses.constant(address)),
            igp_metric: Some(symbols.either(is_learned, held.igp_metric, self.attributes.metric)),
            ..Subject::new(symbols, Protocol::Bgp)
        };
        let entry = |source| match source {
            Source::Neighbor(peers) => {
                let (session, is_internal) =
                    (Some(peers[side]), network.neighbor(peers[side]).is_internal());
                Entry { session, is_internal, ..Entry::default() }
            }
            Source::Table(protocol, kind) => {
                Entry { is_internal: kind == Some(RouteKind::Ibgp), ..Entry::own(protocol) }
            }
        };
        let trail = Trail::new(symbols, Vec::new());
        let path = Route {
            entry: Cases::new(symbols, sources().map(|(guard, own)| (guard, entry(own)))),
            ..Route::new(symbols, Bool::TRUE, subject, self.attributes.clone(), trail.clone())
        };
        let next_hops = &sources().filter_map(|(_, own)| own.address(pair)).sorted().collect_vec();
        let sender = Sender { peer, settings, address: OWN_ADDRESS, next_hops };
        let mut update = transfer.export(sender, &path).update;
        if let Some(made_up) = transfer.default_update(sender, trail).map(|own| own.update) {
            update = Update::either(symbols, made_up.present, &made_up, &update);
        }
        let (passes, attributes, next_hop) = (update.present, update.attributes, update.next_hop);
        Outcome { passes, attributes, next_hop, has_usual_distance: Bool::TRUE }
    }

    /// The most ordinary route that is as `wanted`. `model` has one, and `first` matter most.
    pub fn plainest(
        &self,
        solver: &mut Solver,
        wanted: &[Bool],
        first: &[Bool],
        model: Model,
    ) -> Sample {
        let (symbols, own) = (self.symbols, &self.attributes);
        let mut wishes =
            [first, &[self.has_usual_next_hop, self.member.is(symbols, Option::is_none)]].concat();
        let mut sample = match &self.way {
            Way::In(sent) => {
                let plain = sent.wishes(symbols);
                // Of a plain route and a plain prefix, the route matters more.
                wishes.extend(plain.into_iter().chain(self.prefix.wishes(symbols)));
                let model = solver.grant(wanted, &wishes, model);
                let sent = sent.value(symbols, self.prefix.value(&model), &model);
                let network =
                    self.pair.networks[self.crossing.latest(self.pair).map_or(NEW, |own| own.0)];
                (Sample::new(sent.prefix, sent.update(network).attributes, None), model)
            }
            Way::Out(held) => {
                let usual = [
                    (own.origin, 0),
                    (own.local_preference, 100),
                    (own.tag, 0),
                    (own.weight, 0),
                    (own.distance, 0),
                ];
                wishes.extend([!own.has_metric, held.interface.is(symbols, Option::is_none)]);
                wishes.extend(usual.map(|(number, value)| symbols.is(number, value)));
                wishes.extend(symbols.communities.wishes(own.communities));
                self.plainest_held(solver, wanted, wishes, held, model)
            }
        };
        if let Some(&Some(member)) = self.member.value(&sample.1) {
            sample.0.attributes.path.members = [member].into();
        }
        sample.0
    }

    fn plainest_held(
        &self,
        solver: &mut Solver,
        wanted: &[Bool],
        mut wishes: Vec<Bool>,
        held: &Held,
        model: Model,
    ) -> (Sample, Model) {
        let (symbols, own, network) = (self.symbols, &self.attributes, self.pair.networks[NEW]);
        wishes.extend(held.source.iter().last().map(|(guard, _)| guard));
        wishes.push(held.source.is(symbols, |own| !own.is_own()));
        let model = solver.grant(wanted, &wishes, model);
        // The source says how a path would start.
        let found = held.source.iter().find(|(guard, _)| model.holds(*guard));
        let (is_it, source) = found.map_or((Bool::TRUE, None), |(guard, own)| (guard, Some(*own)));
        let sender = source.and_then(|own| own.peer(NEW)).map(|peer| network.neighbor(peer));
        let first =
            sender.filter(|own| own.peering() == Peering::External).map(|own| own.remote_as.value);
        wishes.retain(|&wish| model.holds(wish));
        wishes.extend([is_it, !symbols.is(symbols.paths.length(held.path), 0)]);
        wishes.extend(first.map(|asn| symbols.paths.starts_with(held.path, asn)));
        wishes.extend(symbols.paths.wishes(held.path));
        wishes.extend(self.prefix.wishes(symbols));
        let numbers =
            [own.metric, own.local_preference, own.tag, own.weight, own.distance, held.igp_metric];
        wishes.extend(numbers.map(|number| symbols.within(number, &(0..=1000))));
        let model = solver.grant(wanted, &wishes, model);

        let [metric, preference, tag, weight, distance, igp_metric] =
            numbers.map(|own| model.number(own) as u32);
        let source = held.source.value(&model).copied();
        let mut attributes = routing::Attributes {
            metric: model.holds(own.has_metric).then_some(metric),
            local_preference: Some(preference),
            origin: Attributes::ORIGINS[model.number(own.origin) as usize % 3],
            communities: symbols.communities.value(own.communities, &model).into(),
            tag,
            weight,
            distance,
            ..routing::Attributes::default()
        };
        if !source.is_some_and(Source::is_own) {
            attributes.path.sequence = symbols.paths.value(held.path, &model).into();
        }
        let interface = held.interface.value(&model).copied().flatten();
        (
            Sample { prefix: self.prefix.value(&model), attributes, source, interface, igp_metric },
            model,
        )
    }
}

fn is_martian(crossing: Crossing, side: usize, transfer: &Transfer) -> Bool {
    let (encoder, node) = (&transfer.encoder, crossing.nodes[side]);
    let (symbols, martians) = (encoder.symbols, encoder.network.vrf(node).martians.as_ref());
    let (subject, trail) =
        (Subject::new(symbols, Protocol::Static), Trail::new(symbols, Vec::new()));
    let route = Route::new(symbols, Bool::TRUE, subject, Attributes::blank(symbols), trail);
    symbols.or(martians.map(|own| transfer.passes(node, &route, &own.value)))
}
