//! A route that may or may not be there, as terms.

use std::net::Ipv4Addr;

use cfglint_parser::model::{Protocol, RouteKind};
use itertools::Itertools;

use crate::ids::PeerId;
use crate::network::Network;
use crate::routing::{self, AsPath};
use crate::symbolic::{Attributes, Bool, Cases, Num, Path, Subject, Symbols};

/// A BGP path or a route of a routing table. Its other fields mean nothing unless it is `present`.
#[derive(Clone)]
pub(crate) struct Route {
    pub present: Bool,
    pub attributes: Attributes,
    pub subject: Subject,
    pub entry: Cases<Entry>,
    pub reflection: Reflection,
    pub readvertise: Bool,
    pub trail: Trail,
}

/// How a path came to a BGP speaker, as far as that bears on where it may go.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Entry {
    /// The protocol that put it into BGP here, unless it is from a neighbour or another VRF.
    pub own: Option<Protocol>,
    /// One session of those that are alike in all that matters here.
    pub session: Option<PeerId>,
    /// Or else the position, among its speaker's, of the range that its sender called from.
    pub range: Option<usize>,
    /// It counts as an iBGP route for the rules of reflection.
    pub is_internal: bool,
    pub is_leaked: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Reflection {
    pub is_reflected: Bool,
    /// The router id of the speaker that brought the path into the AS, or else of its sender.
    pub originator: Num,
    /// The cluster list, which is kept as an AS path is.
    pub clusters: Path,
}

/// What no router knows about a route.
#[derive(Clone)]
pub(crate) struct Trail {
    /// One for each of the slice's histories.
    pub history: Vec<Bool>,
    /// It is more than that of the route that this one is made from, so none supports itself.
    pub depth: Num,
}

impl Reflection {
    pub fn none(symbols: &Symbols, router_id: Ipv4Addr) -> Reflection {
        Reflection {
            is_reflected: Bool::FALSE,
            originator: symbols.constant(u32::from(router_id)),
            clusters: symbols.paths.constant(&AsPath::default()),
        }
    }

    pub fn cases(symbols: &Symbols, cases: &[(Bool, Reflection)]) -> Reflection {
        let each = || cases.iter().copied();
        Reflection {
            is_reflected: symbols.bool_cases(each().map(|(guard, own)| (guard, own.is_reflected))),
            originator: symbols.number_cases(each().map(|(guard, own)| (guard, own.originator))),
            clusters: symbols.paths.cases(each().map(|(guard, own)| (guard, own.clusters))),
        }
    }
}

impl Trail {
    pub fn new(symbols: &Symbols, history: Vec<Bool>) -> Trail {
        Trail { history, depth: symbols.constant(0) }
    }

    pub fn cases(symbols: &Symbols, cases: &[(Bool, &Trail)]) -> Trail {
        let count = cases.first().map_or(0, |(_, own)| own.history.len());
        let fact = |at: usize| {
            symbols.bool_cases(cases.iter().map(|(guard, own)| (*guard, own.history[at])))
        };
        let depth = symbols.number_cases(cases.iter().map(|(guard, own)| (*guard, own.depth)));
        Trail { history: (0..count).map(fact).collect(), depth }
    }
}

impl Route {
    /// One that has crossed no BGP session.
    pub fn new(
        symbols: &Symbols,
        present: Bool,
        subject: Subject,
        attributes: Attributes,
        trail: Trail,
    ) -> Route {
        Route {
            present,
            attributes,
            subject,
            entry: Entry::default().into(),
            reflection: Reflection::none(symbols, Ipv4Addr::UNSPECIFIED),
            readvertise: Bool::TRUE,
            trail,
        }
    }

    /// The twin of [`routing::policy::Subject::of`].
    pub fn subject_of(symbols: &Symbols, route: &routing::Route) -> Subject {
        let known = routing::policy::Subject::of(Default::default(), route);
        Subject {
            kind: known.kind.into(),
            next_hop: symbols.addresses.constant(known.next_hop),
            interfaces: Some(route.hops.iter().map(|hop| hop.interface).collect()).into(),
            from: symbols.addresses.constant(known.from),
            vrf: known.vrf.into(),
            area: known.area.into(),
            process: known.process.into(),
            ..Subject::new(symbols, known.protocol)
        }
    }

    /// The subject of a route of one of these protocols, of which nothing else is known.
    pub fn any_subject(symbols: &Symbols, protocols: &[Protocol]) -> Subject {
        let kinds = protocols.iter().flat_map(|&protocol| kinds_of(protocol)).unique();
        Subject {
            protocol: Cases::any(symbols, protocols.iter().copied()),
            kind: Cases::any(symbols, kinds),
            next_hop: symbols.addresses.arbitrary(),
            interfaces: None.into(),
            from: symbols.addresses.arbitrary(),
            ..Subject::new(symbols, Protocol::Bgp)
        }
    }

    /// The one whose guard holds. No two may hold, and there must be at least one case.
    pub fn cases(symbols: &Symbols, cases: &[(Bool, &Route)]) -> Route {
        let present =
            symbols.or(cases.iter().map(|(guard, own)| symbols.and([*guard, own.present])));
        let is_live =
            |(guard, own): &(Bool, &Route)| *guard != Bool::FALSE && own.present != Bool::FALSE;
        let live = cases.iter().copied().filter(is_live).collect_vec();
        let each = || live.iter().copied();
        match live[..] {
            [] => Route { present, ..cases[0].1.clone() },
            [(_, only)] => Route { present, ..only.clone() },
            _ => Route {
                present,
                attributes: Attributes::cases(
                    symbols,
                    &each().map(|(guard, own)| (guard, &own.attributes)).collect_vec(),
                ),
                subject: merged(
                    symbols,
                    &each().map(|(guard, own)| (guard, &own.subject)).collect_vec(),
                ),
                entry: Cases::merged(symbols, each().map(|(guard, own)| (guard, &own.entry))),
                reflection: Reflection::cases(
                    symbols,
                    &each().map(|(guard, own)| (guard, own.reflection)).collect_vec(),
                ),
                readvertise: symbols
                    .bool_cases(each().map(|(guard, own)| (guard, own.readvertise))),
                trail: Trail::cases(
                    symbols,
                    &each().map(|(guard, own)| (guard, &own.trail)).collect_vec(),
                ),
            },
        }
    }

    pub fn either(symbols: &Symbols, condition: Bool, then: &Route, otherwise: &Route) -> Route {
        Route::cases(symbols, &[(condition, then), (!condition, otherwise)])
    }

    /// The same, but present only where `condition` holds too.
    pub fn only_if(mut self, symbols: &Symbols, condition: Bool) -> Route {
        self.present = symbols.and([self.present, condition]);
        self
    }

    /// The routing table takes the route with the least, as with [`routing::Route::rank`].
    pub fn rank(&self, symbols: &Symbols) -> [Num; 3] {
        let protocols = self.subject.protocol.iter();
        let protocol =
            protocols.map(|(guard, protocol)| (guard, symbols.constant(*protocol as u8)));
        [self.attributes.distance, symbols.number_cases(protocol), self.attributes.metric]
    }
}

impl Entry {
    pub fn own(protocol: Protocol) -> Entry {
        Entry { own: Some(protocol), ..Entry::default() }
    }

    /// That of each session of a speaker, in order.
    pub fn of_sessions(network: &Network, peers: &[PeerId]) -> Vec<Entry> {
        let mut firsts = rustc_hash::FxHashMap::default();
        let each = peers.iter().map(|&peer| {
            let own = network.neighbor(peer);
            let clusters = own.families.iter().map(|it| (it.family, it.client_of_cluster));
            let key = (
                own.is_internal(),
                own.local_as,
                own.prepend_relayed,
                own.unsure_alias,
                clusters.collect_vec(),
            );
            let session = Some(*firsts.entry(key).or_insert(peer));
            Entry { session, is_internal: own.is_internal(), ..Entry::default() }
        });
        each.collect()
    }
}

/// No two guards may hold.
pub(super) fn merged(symbols: &Symbols, cases: &[(Bool, &Subject)]) -> Subject {
    let each = || cases.iter().copied();
    let metrics = each().map(|(guard, own)| Some((guard, own.igp_metric?)));
    Subject {
        protocol: Cases::merged(symbols, each().map(|(guard, own)| (guard, &own.protocol))),
        kind: Cases::merged(symbols, each().map(|(guard, own)| (guard, &own.kind))),
        next_hop: symbols.addresses.cases(each().map(|(guard, own)| (guard, own.next_hop))),
        interfaces: Cases::merged(symbols, each().map(|(guard, own)| (guard, &own.interfaces))),
        from: symbols.addresses.cases(each().map(|(guard, own)| (guard, own.from))),
        vrf: Cases::merged(symbols, each().map(|(guard, own)| (guard, &own.vrf))),
        area: Cases::merged(symbols, each().map(|(guard, own)| (guard, &own.area))),
        process: Cases::merged(symbols, each().map(|(guard, own)| (guard, &own.process))),
        igp_metric: metrics.collect::<Option<Vec<_>>>().map(|all| symbols.number_cases(all)),
        ..Subject::new(symbols, Protocol::Bgp)
    }
}

fn kinds_of(protocol: Protocol) -> Vec<Option<RouteKind>> {
    use RouteKind::*;
    use cfglint_parser::model::{Level, MetricType};
    let kinds = match protocol {
        Protocol::Ospf => {
            let types = [MetricType::One, MetricType::Two].into_iter();
            types
                .flat_map(|it| [OspfExternal(it), OspfNssa(it)])
                .chain([OspfIntraArea, OspfInterArea])
                .collect()
        }
        Protocol::Isis => {
            let levels = Level::BOTH.into_iter();
            levels.flat_map(|it| [IsisInternal(it), IsisExternal(it)]).chain([IsisLeaked]).collect()
        }
        Protocol::Eigrp => vec![EigrpInternal, EigrpExternal],
        Protocol::Bgp => vec![Ebgp, Ibgp, BgpLocal],
        _ => return vec![None],
    };
    kinds.into_iter().map(Some).collect()
}
