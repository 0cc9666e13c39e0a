//! One BGP speaker: the paths that it could have, and the ones that it chooses.

use std::cell::{OnceCell, RefCell};

use cfglint_parser::model::{Advertises, Bgp, Protocol, RouteKind};
use itertools::Itertools;

use super::Slice;
use super::choice::Choice;
use super::offer::Offer;
use crate::ids::{NodeId, PeerId, PrefixId};
use crate::routing::First;
use crate::symbolic::{Address, Attributes, Bool, Cases, Subject};
use crate::verify::smt::route::{Entry, Route};

/// Where a path could come from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Source {
    /// The `network` lines that are like the one in this position.
    Network(usize),
    Redistribution(usize),
    /// The aggregate that is in this position among the prefix's seeds.
    Aggregate(PrefixId, usize),
    /// Another VRF's best path or one of its further ones, if it is or is not an iBGP path.
    Vrf(NodeId, usize, bool),
    /// The session's first path, or a further one.
    Peer(PeerId, usize),
    /// Whatever a line that is not modelled makes the session bring.
    Unsure(PeerId),
    /// A router that connects from the range in this position.
    Caller(usize),
}

pub(super) struct Pick {
    pub choice: Choice,
    pub route: Route,
    /// Its next hop, unless it is an iBGP path. This has far fewer values.
    pub first_hand: Address,
}

pub(super) struct Speaker {
    pub sources: Vec<Source>,
    pub best: Pick,
    /// For neighbours and VRFs that take several paths. They may be any of its paths, or none.
    pub further: Vec<Pick>,
    /// For neighbours that are sent the best eBGP path. It may be any of those.
    pub external: Option<Pick>,
    /// What it offers to the routing table.
    pub installed: Route,
    /// That is the active route.
    pub is_active: Bool,
    pub is_martian: Bool,
    pub offer: Offer,
    /// One for each source, once it is defined.
    pub paths: OnceCell<Vec<Route>>,
    /// Which of them have not lost yet, at the steps that the slice has climbed to.
    pub running: RefCell<Vec<Bool>>,
    /// Which of them may share the load.
    pub shares: OnceCell<Vec<Bool>>,
}

impl std::ops::Deref for Pick {
    type Target = Choice;

    fn deref(&self) -> &Choice {
        &self.choice
    }
}

impl Source {
    pub fn peer(self) -> Option<PeerId> {
        match self {
            Source::Peer(peer, _) | Source::Unsure(peer) => Some(peer),
            _ => None,
        }
    }

    pub fn is_from_table(self) -> bool {
        matches!(self, Source::Network(_) | Source::Redistribution(_))
    }

    pub fn is_learned(self) -> bool {
        !self.is_from_table() && !matches!(self, Source::Aggregate(..))
    }

    pub fn first(self) -> Option<First> {
        self.peer().map(First::Peer).or((!self.is_learned()).then_some(First::Own))
    }
}

impl Slice<'_> {
    /// It is learned within the AS or its confederation.
    pub(super) fn is_internal(&self, bgp: &Bgp, source: Source) -> bool {
        use cfglint_parser::model::Peering::External;
        match source {
            Source::Vrf(_, _, is_internal) => is_internal,
            Source::Caller(at) => bgp.ranges[at].pattern.peering() != External,
            _ => {
                source.peer().is_some_and(|peer| self.network.neighbor(peer).peering() != External)
            }
        }
    }

    /// `alike` has the entry of each source that is a session.
    fn pick(&self, bgp: &Bgp, sources: &[Source], alike: &[Entry], other: &Route) -> Pick {
        let (symbols, choice) = (self.symbols, Choice::among(self.symbols, sources.len()));
        let each = || choice.chosen.iter().copied().zip(sources.iter().copied());
        let kinds = each().map(|(chosen, source)| {
            let learned =
                if self.is_internal(bgp, source) { RouteKind::Ibgp } else { RouteKind::Ebgp };
            (chosen, Some(if source.is_learned() { learned } else { RouteKind::BgpLocal }))
        });
        let senders = each().map(|(chosen, source)| {
            let known = symbols
                .addresses
                .constant(source.peer().map(|peer| self.network.neighbor(peer).address));
            (
                chosen,
                if matches!(source, Source::Caller(_)) {
                    symbols.addresses.arbitrary()
                } else {
                    known
                },
            )
        });
        let (is_own, mut alike) = (
            symbols.or(each().filter(|(_, own)| own.is_from_table()).map(|(chosen, _)| chosen)),
            alike.iter(),
        );
        let entries = each().filter(|(_, own)| !own.is_from_table()).map(|(chosen, source)| {
            let entry = match source {
                Source::Aggregate(..) => Entry::own(Protocol::Aggregate),
                Source::Vrf(_, _, is_internal) => {
                    Entry { is_internal, is_leaked: true, ..Entry::default() }
                }
                Source::Caller(at) => {
                    let is_internal = bgp.ranges[at].pattern.is_internal();
                    Entry { range: Some(at), is_internal, ..Entry::default() }
                }
                _ => source.peer().and_then(|_| alike.next().copied()).unwrap_or_default(),
            };
            (chosen, entry)
        });
        let own = other
            .subject
            .protocol
            .iter()
            .map(|(guard, &own)| (symbols.and([is_own, guard]), Entry::own(own)));
        let subject = Subject {
            kind: Cases::new(symbols, kinds),
            from: symbols
                .addresses
                .cases(senders.chain([(!choice.any, symbols.addresses.constant(None))])),
            interfaces: Cases::merged(
                symbols,
                [(is_own, &other.subject.interfaces), (!is_own, &None.into())],
            ),
            ..Subject::new(symbols, Protocol::Bgp)
        };
        let entry = Cases::new(
            symbols,
            entries.chain(own).chain(sources.is_empty().then_some((Bool::TRUE, Entry::default()))),
        );
        let route = if sources.is_empty() {
            self.absent()
        } else {
            Route { entry, ..self.late(choice.any, subject) }
        };
        Pick { route, choice, first_hand: symbols.addresses.late() }
    }

    pub(super) fn declare_speaker(
        &self,
        node: NodeId,
        bgp: &Bgp,
        other: &Route,
        is_martian: Bool,
    ) -> Speaker {
        let (symbols, network) = (self.symbols, self.network);
        let mut sources = self.own_sources(node, bgp, other);
        sources.extend(self.learned_sources(node, bgp));
        let alike =
            Entry::of_sessions(network, &sources.iter().filter_map(|own| own.peer()).collect_vec());
        let pick = || self.pick(bgp, &sources, &alike, other);
        let (best, further) = (pick(), (0..self.further_paths(node)).map(|_| pick()).collect());
        let external =
            network.audiences[node].wants_external[self.prefix().family as usize].then(pick);
        let (installed, is_active) = (
            self.install(node, bgp, &sources, &best),
            if sources.is_empty() { Bool::FALSE } else { symbols.flag() },
        );
        // Where no other route can be there, this needs no definition to wait for.
        let is_active = if other.present == Bool::FALSE { installed.present } else { is_active };
        let offer = self.offer(bgp, &best, other, is_active, is_martian);
        let (paths, running, shares) = Default::default();
        Speaker {
            sources,
            best,
            further,
            external,
            installed,
            is_active,
            is_martian,
            offer,
            paths,
            running,
            shares,
        }
    }

    /// What the speaker offers to the routing table.
    fn install(&self, node: NodeId, bgp: &Bgp, sources: &[Source], best: &Pick) -> Route {
        let symbols = self.symbols;
        let is_own = best.chosen.iter().zip(sources).filter(|(_, own)| own.is_from_table());
        let mut route =
            best.route.clone().only_if(symbols, !symbols.or(is_own.map(|(&chosen, _)| chosen)));
        (route.entry, route.subject.igp_metric) = (Entry::default().into(), None);
        if let Some(map) = &bgp.family(self.prefix().family).table_map {
            let mapped = self.transfer.filtered(node, &route, &map.policy.value);
            route.attributes =
                Attributes::either(symbols, mapped.present, &mapped.attributes, &route.attributes);
            self.drop_next_hop(node, &mut route, map.policy.span);
            route = route.only_if(symbols, symbols.implies(map.filters.into(), mapped.present));
        }
        let unusable =
            self.network.router(node).config.behaviour.unusable_distance.filter(|&unusable| {
                let own = bgp.family(self.prefix().family);
                let usual =
                    bgp.neighbors.iter().flat_map(|own| &own.families).map(|own| own.distance);
                let set = own
                    .distances
                    .iter()
                    .map(|(_, distance)| distance.value)
                    .chain(bgp.aggregates.iter().map(|own| own.distance));
                let leaked =
                    [own.leaking.external, own.leaking.internal].map(|terms| terms.distance);
                usual.chain(set).chain(leaked).contains(&unusable)
                    || self.ground.world.distance_setters.contains(&self.network.device(node))
            });
        let is_unusable = unusable
            .map_or(Bool::FALSE, |distance| symbols.is(route.attributes.distance, distance));
        route.only_if(symbols, !is_unusable)
    }

    pub(super) fn define_speaker(&self, node: NodeId, bgp: &Bgp, speaker: &Speaker, other: &Route) {
        let (symbols, Speaker { sources, best, .. }) = (self.symbols, speaker);
        let own = other.clone().only_if(symbols, !speaker.is_active);
        let path = |&source: &Source| {
            let path = if source.is_learned() {
                self.learn(node, bgp, speaker, source)
            } else {
                self.originate(node, bgp, source, &own)
            };
            path.only_if(symbols, !speaker.is_martian)
        };
        let paths = sources.iter().map(path).collect_vec();
        let available = paths.iter().map(|path| path.present).collect_vec();
        best.offer(symbols, &available);
        for pick in &speaker.further {
            let others = available.iter().zip(&best.chosen).map(|(&own, &chosen)| {
                symbols.and([own, !symbols.and([chosen, speaker.offer.is_best])])
            });
            pick.allow(symbols, &others.collect_vec());
        }
        if let Some(pick) = &speaker.external {
            let is_ebgp = |source: &Source| source.is_learned() && !self.is_internal(bgp, *source);
            let own = available
                .iter()
                .zip(sources)
                .map(|(&own, source)| symbols.and([own, is_ebgp(source).into()]));
            pick.offer(symbols, &own.collect_vec());
        }
        for pick in [best]
            .into_iter()
            .chain(&speaker.further)
            .chain(&speaker.external)
            .filter(|_| !sources.is_empty())
        {
            let cases = pick.chosen.iter().copied().zip(&paths).collect_vec();
            self.tie(&pick.route, &cases);
            let is_first_hand = |source: &Source| {
                source.peer().is_none_or(|peer| !self.network.neighbor(peer).is_internal())
            };
            let own = cases.iter().zip(sources).filter(|(_, source)| is_first_hand(source));
            let mut own =
                own.map(|((chosen, path), _)| (*chosen, path.subject.next_hop)).collect_vec();
            own.push((
                !symbols.or(own.iter().map(|(chosen, _)| *chosen)),
                symbols.addresses.constant(None),
            ));
            symbols.addresses.define(pick.first_hand, symbols.addresses.cases(own));
        }
        if other.present != Bool::FALSE && !sources.is_empty() {
            let mut rank = speaker.installed.rank(symbols);
            if bgp.family(self.prefix().family).table_map.is_none() {
                let live =
                    best.chosen.iter().zip(&paths).filter(|(_, path)| path.present != Bool::FALSE);
                rank[0] = symbols
                    .number_cases(live.map(|(&chosen, path)| (chosen, path.attributes.distance)));
            }
            let wins =
                symbols.implies(other.present, symbols.precedes(&rank, &other.rank(symbols)));
            symbols.define(speaker.is_active, symbols.and([speaker.installed.present, wins]));
        }
        let shares = sources.iter().zip(&available).map(|(&source, &available)| {
            let may_share = self.multipath(node, source).is_some() && available != Bool::FALSE;
            let shares = if may_share { symbols.flag() } else { Bool::FALSE };
            symbols.constrain(shares, symbols.implies(shares, available));
            shares
        });
        _ = speaker.shares.set(shares.collect());
        speaker.running.replace(available);
        _ = speaker.paths.set(paths);
    }

    pub(super) fn has_own_table(bgp: &Bgp) -> bool {
        bgp.advertises == Advertises::BgpTable
    }
}
