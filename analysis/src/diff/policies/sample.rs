//! A route to put to both versions of a session, and the places that one could come from.

use std::net::{IpAddr, Ipv4Addr};

use cfglint_parser::model::{
    Advertises, Direction, Level, MetricType, Peering, Protocol, RouteKind,
};
use ipnet::IpNet;
use itertools::Itertools;

use super::Crossing;
use crate::diff::pairing::Pair;
use crate::diff::{Both, NEW, OLD, SIDES};
use crate::ids::{InterfaceId, PeerId};
use crate::routing::bgp::{self, Path};
use crate::routing::{Attributes, Hop, Resolution};

/// How a speaker has come by a route that it may send.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Source {
    Neighbor(Both<PeerId>),
    /// Its routing table. With BGP for the protocol, it stands for a neighbour that is yet to come,
    /// or for another table.
    Table(Protocol, Option<RouteKind>),
}

#[derive(Clone)]
pub(super) struct Sample {
    pub prefix: IpNet,
    pub attributes: Attributes,
    /// `None` for a route that is coming in, or that is made up for the neighbour.
    pub source: Option<Source>,
    /// The interface that it leaves through.
    pub interface: Option<Both<InterfaceId>>,
    pub igp_metric: u32,
}

impl Source {
    /// Those of the routes that `crossing` may be offered, the most ordinary first.
    pub fn all(pair: &Pair, crossing: Crossing) -> Vec<Source> {
        let others = pair.sessions(crossing.nodes).into_iter().filter(|&own| own != crossing.peers);
        let others = others.filter_map(|peers| {
            let [old, new] = SIDES.map(|side| Crossing { peers, ..crossing }.end(pair, side));
            Some([old?.0, new?.0])
        });
        let network = pair.networks[NEW];
        let others = others.sorted_by_key(|peers| network.neighbor(peers[NEW]).is_internal());
        let mut sources = others.map(Source::Neighbor).collect_vec();
        let is_leaked_to =
            |side: usize| pair.networks[side].is_leaked_to(crossing.nodes[side], crossing.family);
        let speakers = SIDES.map(|side| pair.networks[side].vrf(crossing.nodes[side]).bgp.as_ref());
        let has_callers = speakers.iter().flatten().any(|bgp| !bgp.ranges.is_empty());
        if sources.is_empty() || has_callers || SIDES.into_iter().any(is_leaked_to) {
            sources.push(Source::Table(Protocol::Bgp, Some(RouteKind::Ebgp)));
        }
        // Where they put their own routes into BGP in different ways, only those that exist compare.
        match speakers.iter().flatten().map(|bgp| bgp.advertises).all_equal_value() {
            Ok(Advertises::BgpTable) => {
                sources.push(Source::Table(Protocol::Static, Some(RouteKind::BgpLocal)))
            }
            Ok(Advertises::ActiveRoute) => {
                let running = network.processes_of(crossing.nodes[NEW]);
                let running = running.map(|id| network.process(id).protocol).unique();
                let own = [Protocol::Static, Protocol::Connected, Protocol::Aggregate];
                sources.extend(own.into_iter().chain(running).flat_map(|protocol| {
                    kinds(protocol).into_iter().map(move |kind| Source::Table(protocol, kind))
                }));
            }
            Err(_) => {}
        }
        sources
    }

    pub fn peer(self, side: usize) -> Option<PeerId> {
        match self {
            Source::Neighbor(peers) => Some(peers[side]),
            Source::Table(..) => None,
        }
    }

    pub fn address(self, pair: &Pair) -> Option<IpAddr> {
        self.peer(OLD).map(|peer| pair.networks[OLD].neighbor(peer).address)
    }

    pub fn kind(self, pair: &Pair, side: usize) -> Option<RouteKind> {
        match self {
            Source::Table(_, kind) => kind,
            Source::Neighbor(peers) => match pair.networks[side].neighbor(peers[side]).peering() {
                Peering::External => Some(RouteKind::Ebgp),
                Peering::Internal | Peering::Confederate => Some(RouteKind::Ibgp),
            },
        }
    }

    /// The route starts on this device.
    pub fn is_own(self) -> bool {
        matches!(self, Source::Table(protocol, _) if protocol != Protocol::Bgp)
    }
}

fn kinds(protocol: Protocol) -> Vec<Option<RouteKind>> {
    use RouteKind::*;
    let kinds = match protocol {
        Protocol::Ospf => {
            let external = [MetricType::Two, MetricType::One].map(OspfExternal);
            [[OspfIntraArea, OspfInterArea], external].concat()
        }
        Protocol::Isis => [Level::BOTH.map(IsisInternal), Level::BOTH.map(IsisExternal)].concat(),
        _ => return vec![None],
    };
    kinds.into_iter().map(Some).collect()
}

impl Sample {
    pub fn new(prefix: IpNet, attributes: Attributes, source: Option<Source>) -> Sample {
        Sample { prefix, attributes, source, interface: None, igp_metric: 0 }
    }

    /// As the speaker holds it, if it is on its way out.
    pub fn path(&self, pair: &Pair, side: usize, crossing: Crossing) -> Option<Path> {
        let (source, network) = (self.source?, pair.networks[side]);
        let (from, line) = match source {
            Source::Neighbor(peers) => {
                (bgp::Source::Peer(peers[side]), network.neighbor(peers[side]).span)
            }
            Source::Table(protocol, _) => {
                (bgp::Source::Table(protocol), network.router(crossing.nodes[side]).span())
            }
        };
        let hops = self.interface.map(|ids| Hop::direct(ids[side], None, line));
        Some(Path {
            kind: source.kind(pair, side),
            next_hop: source.address(pair),
            resolution: Some(Resolution {
                hops: Vec::from_iter(hops),
                metric: self.igp_metric,
                depth: 0,
            }),
            router_id: Ipv4Addr::UNSPECIFIED,
            ..Path::local(from, self.attributes.clone(), line)
        })
    }

    /// Its like for another session of the same device, if that could carry it.
    pub fn moved(&self, pair: &Pair, from: Crossing, to: Crossing) -> Option<Sample> {
        let neighbor =
            |own: Crossing| own.latest(pair).map(|(side, peer)| pair.networks[side].neighbor(peer));
        let is_assumed = |side: usize| {
            to.peers[side]
                .is_some_and(|peer| pair.versions[side].assumptions.on(peer).next().is_some())
        };
        let (before, now) = (neighbor(from)?, neighbor(to)?);
        let way = |own: Crossing| (own.nodes, own.family, own.direction);
        if way(from) != way(to)
            || before.peering() != now.peering()
            || SIDES.into_iter().any(is_assumed)
        {
            return None;
        }
        let mut sample = self.clone();
        if to.direction == Direction::In && now.peering() == Peering::External {
            let rest = self.attributes.path.sequence.iter().skip(1).copied();
            sample.attributes.path.sequence =
                [now.remote_as.value].into_iter().chain(rest).collect();
        }
        Some(sample)
    }
}
