//! From a kind of route to terms, and back.

use cfglint_parser::model::{Community, CommunityPattern, Peering, Protocol, RouteKind};
use itertools::Itertools;

use super::Encoding;
use crate::routing::{self, AsPath};
use crate::symbolic::{Attributes, Bool, Cases, Communities, Model, Num, Subject};
use crate::verify::modular::histories::{Past, Relation};
use crate::verify::modular::kind::{Bounds, Kind, Sketch, Tags, Way};
use crate::verify::modular::sessions::Channel;
use crate::verify::smt::route::{Entry, Route, Trail};

const PROTOCOLS: [Protocol; 9] = {
    use Protocol::*;
    [Bgp, Static, Connected, Local, Aggregate, Eigrp, Ospf, Isis, Rip]
};

/// Any one route of a kind.
#[derive(Clone)]
pub(in crate::verify::modular) struct Drawn {
    pub route: Route,
    /// It has a length and a past that such a route can.
    pub fits: Bool,
    /// Its communities are those of this set that the tags allow, and the sure ones.
    tags: (Communities, Tags),
}

fn all_but(communities: &[Community]) -> CommunityPattern {
    use CommunityPattern::*;
    Except(vec![AnyStandard, AnyLarge, AnyExtended], communities.iter().copied().map(Is).collect())
}

impl Encoding<'_> {
    fn number(&self, bounds: Bounds) -> Num {
        match bounds.low == bounds.high {
            true => self.symbols.constant(bounds.low),
            false => self.symbols.number(bounds.range()),
        }
    }

    /// The route is on its way over `channel`, if over any. It has then come by a gate that lets it.
    pub fn draw(
        &self,
        kind: &Kind,
        (length, past): (Bounds, Past),
        channel: Option<&Channel>,
    ) -> Drawn {
        let (symbols, histories) = (self.symbols, &self.destination.histories);
        let Tags { sure, is_open, exceptions } = &kind.tags;
        let is_fixed = !is_open && exceptions.is_empty();
        let base =
            if is_fixed { symbols.communities.constant(&[]) } else { symbols.communities.any() };
        let mut attributes = Attributes {
            distance: self.number(kind.distance),
            has_metric: kind.has_metric.map_or_else(|| symbols.flag(), Bool::from),
            metric: self.number(kind.metric),
            tag: self.number(kind.tag),
            weight: self.number(kind.weight),
            has_local_preference: Bool::TRUE,
            local_preference: self.number(kind.local_preference),
            origin: self.number(kind.origin),
            path: match &kind.path {
                Some(path) => symbols.paths.constant(path),
                None if self.destination.setting.has_odd_paths => symbols.paths.arbitrary(),
                None => symbols.paths.any(),
            },
            communities: base,
            ..Attributes::blank(symbols)
        };
        let unwanted = match is_open {
            true => exceptions.iter().copied().map(CommunityPattern::Is).collect(),
            false => vec![all_but(exceptions)],
        };
        self.transfer.remove(&mut attributes, &unwanted);
        attributes.communities = symbols.communities.add(attributes.communities, sure);

        let bit = |at: usize| match (past.sure >> at & 1, past.possible >> at & 1) {
            (0, 1) => symbols.flag(),
            (sure, _) => (sure == 1).into(),
        };
        let history = (0..histories.all.len()).map(bit).collect_vec();
        let related = histories.relations.iter().map(|&(a, relation, b)| {
            symbols.implies(
                history[a],
                if relation == Relation::Implies { history[b] } else { !history[b] },
            )
        });
        let has_length = symbols.within(symbols.paths.length(attributes.path), &length.range());
        let is_sound = symbols.or([attributes.has_metric, symbols.is(attributes.metric, 0)]);
        let fits = symbols.and(related.chain([has_length, is_sound]));

        let protocols = kind.protocol.as_slice();
        let subject =
            Route::any_subject(symbols, if protocols.is_empty() { &PROTOCOLS } else { protocols });
        let mut route =
            Route::new(symbols, Bool::TRUE, subject, attributes, Trail::new(symbols, history));
        if let Some(channel) = channel {
            (route.entry, route.subject) = self.way_in(kind, channel);
        }
        Drawn { route, fits, tags: (base, kind.tags.clone()) }
    }

    pub fn draw_sketch(&self, sketch: Sketch, channel: Option<&Channel>) -> Drawn {
        self.draw(&self.kinds[sketch.kind], (sketch.length, sketch.past), channel)
    }

    fn way_in(&self, kind: &Kind, channel: &Channel) -> (Cases<Entry>, Subject) {
        let (symbols, network) = (self.symbols, self.destination.network);
        let gates = channel
            .from
            .map_or(&[][..], |(_, node)| &self.destination.sessions.speakers[node].gates);
        let open = gates
            .iter()
            .enumerate()
            .filter(|(at, _)| (kind.gates() & channel.passes) >> at & 1 == 1);
        let mut entries =
            open.map(|(_, &peer)| Entry::of_sessions(network, &[peer])[0]).collect_vec();
        if !matches!(kind.way, Way::Gates(_)) || entries.is_empty() {
            entries.extend(
                kind.protocol.map_or(PROTOCOLS.into(), |own| vec![own]).into_iter().map(Entry::own),
            );
            entries.push(Entry { is_leaked: true, ..Entry::default() });
            let vrfs = channel.from.map_or(0, |(_, node)| network.router(node).config.vrfs.len());
            let vrf = Cases::any(symbols, (0..vrfs).map(Some).chain([None]));
            return (
                Cases::any(symbols, entries),
                Subject { vrf, ..Route::any_subject(symbols, &PROTOCOLS) },
            );
        }
        let entry = Cases::any(symbols, entries);
        let kinds = entry.iter().map(|(guard, entry)| {
            let is_ebgp = entry
                .session
                .is_some_and(|peer| network.neighbor(peer).peering() == Peering::External);
            (guard, Some(if is_ebgp { RouteKind::Ebgp } else { RouteKind::Ibgp }))
        });
        let igp_metric = Some(symbols.number(0..=u32::MAX));
        let kind = Cases::new(symbols, kinds);
        (entry, Subject { kind, igp_metric, ..Route::any_subject(symbols, &[Protocol::Bgp]) })
    }

    /// It holds if `route` is one of `sketch`, and may hold otherwise.
    pub fn resembles(&self, route: &Route, sketch: Sketch) -> Bool {
        let (symbols, kind, own) = (self.symbols, &self.kinds[sketch.kind], &route.attributes);
        let bits = route.trail.history.iter().enumerate().flat_map(|(at, &holds)| {
            let [sure, possible] =
                [sketch.past.sure, sketch.past.possible].map(|own| own >> at & 1 == 1);
            [symbols.implies(sure.into(), holds), symbols.implies(holds, possible.into())]
        });
        let tags = self.destination.setting.named.iter().filter_map(|&community| {
            let is_sure = kind.tags.sure.contains(&community);
            let has = (is_sure || !kind.tags.allows(community))
                .then(|| self.transfer.carries(own, community))?;
            Some(if is_sure { has } else { !has })
        });
        let numbers = [
            symbols.within(symbols.paths.length(own.path), &sketch.length.range()),
            symbols.within(own.local_preference, &kind.local_preference.range()),
        ];
        symbols.and(bits.chain(tags).chain(numbers))
    }

    pub(super) fn bounds(&self, number: Num) -> Bounds {
        let (low, high) = self.symbols.bounds(number);
        let [low, high] = [low, high].map(|own| own.clamp(0, u32::MAX.into()) as u32);
        Bounds { low, high }
    }

    /// What is plain about a path that has come by this gate, without asking the solver.
    pub(super) fn kind_of(&self, own: &Attributes, gate: u32) -> Kind {
        let (symbols, named) = (self.symbols, &self.destination.setting.named);
        let is_open =
            symbols.communities.has(own.communities, &all_but(named)) != Some(Bool::FALSE);
        let mut tags = Tags { is_open, ..Tags::default() };
        for &community in named {
            match self.transfer.carries(own, community).constant() {
                Some(true) => tags.sure.push(community),
                answer if answer.is_none() != is_open => tags.exceptions.push(community),
                _ => {}
            }
        }
        Kind {
            way: Way::Gates(1 << gate),
            protocol: Some(Protocol::Bgp),
            distance: self.bounds(own.distance),
            weight: self.bounds(own.weight),
            local_preference: self.bounds(own.local_preference),
            has_metric: own.has_metric.constant(),
            metric: self.bounds(own.metric),
            origin: self.bounds(own.origin),
            tag: self.bounds(own.tag),
            tags,
            path: symbols.paths.certain(own.path).filter(|_| self.destination.sessions.reads_paths),
        }
    }
}

impl Drawn {
    /// What makes it plain, the most wanted first.
    pub fn wishes(&self, Encoding { symbols, .. }: &Encoding) -> Vec<Bool> {
        let own = &self.route.attributes;
        let mut wishes =
            vec![symbols.is(own.local_preference, 100), !own.has_metric, symbols.is(own.origin, 0)];
        wishes.extend(self.route.trail.history.first().map(|&is_external| !is_external));
        wishes.extend(symbols.communities.wishes(self.tags.0));
        wishes.extend(symbols.paths.wishes(own.path));
        wishes
    }

    /// Its protocol, its attributes and its past.
    pub fn value(
        &self,
        Encoding { symbols, .. }: &Encoding,
        model: &Model,
    ) -> (Protocol, routing::Attributes, u64) {
        let (own, (base, tags)) = (&self.route.attributes, &self.tags);
        let number = |number| model.number(number) as u32;
        let sequence = || AsPath {
            sequence: symbols.paths.value(own.path, model).into(),
            ..AsPath::default()
        };
        let mut attributes = routing::Attributes {
            metric: model.holds(own.has_metric).then(|| number(own.metric)),
            tag: number(own.tag),
            local_preference: Some(number(own.local_preference)),
            origin: Attributes::ORIGINS[number(own.origin) as usize % 3],
            path: symbols.paths.certain(own.path).unwrap_or_else(sequence),
            ..routing::Attributes::default()
        };
        attributes.add_communities(&symbols.communities.value(*base, model));
        attributes.retain_communities(|community| tags.allows(community));
        attributes.add_communities(&tags.sure);
        let bits = self.route.trail.history.iter().enumerate();
        let past = bits.map(|(at, &holds)| u64::from(model.holds(holds)) << at).sum();
        (
            self.route.subject.protocol.value(model).copied().unwrap_or(Protocol::Bgp),
            attributes,
            past,
        )
    }
}
