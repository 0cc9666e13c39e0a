//! The simulator's steps for one prefix, with where each route has been.

use std::rc::Rc;

use cfglint_parser::Span;
use cfglint_parser::model::Protocol;
use index_vec::IndexVec;
use ipnet::IpNet;
use rustc_hash::FxHashMap;

use super::destination::Destination;
use super::histories::EXTERNAL;
use crate::ids::{NodeId, PeerId};
use crate::routing::bgp::{Path, Session, Source};
use crate::routing::{Announcement, Attributes, Held, Holding, Route, Solver, Steps};
use crate::verify::routes::{Claim, Examiner};

/// Where a route has been.
#[derive(Default)]
pub(super) struct Travels {
    /// One for each of its equal-cost ways that the histories tell apart.
    pub pasts: Vec<u64>,
    /// The speakers that have held it, and the external neighbour that has sent it.
    pub nodes: Vec<NodeId>,
    pub sender: Option<PeerId>,
}

/// A route in a routing table, on one of its ways there.
pub(super) struct Seen {
    pub protocol: Protocol,
    pub attributes: Attributes,
    pub past: u64,
    /// The line that gives it, unless a neighbour does.
    pub line: Option<Span>,
    pub travels: Rc<Travels>,
}

type Offers = IndexVec<NodeId, Option<(Path, Rc<Travels>)>>;

pub(super) struct Film<'f> {
    destination: &'f Destination<'f>,
    alone: Solver<'f>,
    lineages: FxHashMap<Holding, Option<Vec<u64>>>,
    pub steps: Steps<'f>,
    /// What each speaker had on offer a step ago.
    pub earlier: Offers,
    /// No later time differs from this one.
    pub is_last: bool,
}

impl Destination<'_> {
    /// The tests and histories of `claim` are answered for `seen`, or without one for no route.
    pub fn examine<T>(
        &self,
        at: (NodeId, IpNet),
        seen: Option<&Seen>,
        work: impl FnOnce(&mut dyn FnMut(&Claim) -> bool) -> T,
    ) -> T {
        let Some(seen) = seen else { return work(&mut |_| false) };
        let mut examiner =
            Examiner::new(self.setting.simulation, at, seen.protocol, &seen.attributes);
        let has = |history: &_| {
            self.histories.position(history).is_some_and(|at| seen.past >> at & 1 == 1)
        };
        work(&mut |atom| examiner.answer(atom, has))
    }

    pub fn keeps(&self, at: (NodeId, IpNet), seen: Option<&Seen>, claim: &Claim) -> bool {
        self.examine(at, seen, |mut atom| claim.holds(&mut atom))
    }
}

impl<'f> Film<'f> {
    /// Shows `watch` each time in turn, until it has seen enough. `is_sent` tells whether an announcement
    /// stands at a time, and gives the same answers from `quiet` on.
    pub fn play(
        (destination, prefix): (&'f Destination<'f>, IpNet),
        (announcements, quiet): (&[Announcement], u32),
        is_sent: impl Fn(usize, u32) -> bool,
        mut watch: impl FnMut(&mut Film<'f>) -> bool,
    ) {
        let (network, mut alone) =
            (destination.network, Solver::alone(destination.setting.simulation, prefix));
        let arrivals = alone.arrivals();
        let (steps, earlier) =
            (Steps::new(&alone, &arrivals), network.nodes().map(|_| None).collect());
        let mut film = Film {
            destination,
            alone,
            lineages: FxHashMap::default(),
            steps,
            earlier,
            is_last: false,
        };
        // Routes that still change by then may never settle.
        let most = quiet.saturating_add(16 + 4 * network.node_count() as u32);
        while watch(&mut film)
            && !film.is_last
            && film.steps.time < most
            && destination.setting.check_time().is_ok()
        {
            let time = film.steps.time;
            film.is_last = film.steps.has_settled() && time > quiet;
            film.earlier = network.nodes().map(|node| film.offer(node)).collect();
            let sent = announcements
                .iter()
                .enumerate()
                .map(|(at, own)| (own.peer, is_sent(at, time).then_some(own)));
            film.steps.advance(sent);
        }
    }

    pub fn prefix(&self) -> IpNet {
        self.steps.solver.prefix
    }

    fn offer(&mut self, node: NodeId) -> Option<(Path, Rc<Travels>)> {
        let path = self.steps.solver.known(node)?.bgp.offer.paths.first()?.clone();
        let travels = self.of_path(node, path.source);
        Some((path, travels))
    }

    fn of_route(&mut self, node: NodeId, route: Option<Route>) -> Rc<Travels> {
        let Destination { histories, network, .. } = self.destination;
        let pasts = match route.filter(|own| own.process.is_some()) {
            Some(route) => histories.of_own(
                &mut self.alone,
                Holding { node, held: Held::Route(route) },
                &mut self.lineages,
            ),
            None => vec![histories.starting(network, node)],
        };
        Rc::new(Travels { pasts, nodes: vec![node], sender: None })
    }

    fn of_path(&mut self, node: NodeId, source: Source) -> Rc<Travels> {
        let (destination, solver) = (self.destination, &mut self.steps.solver);
        let Source::Peer(peer) = source else {
            let own = solver
                .known(node)
                .and_then(|own| own.best_without_bgp())
                .filter(|_| source != Source::Aggregate);
            let own = own.cloned();
            return self.of_route(node, own);
        };
        let before = match solver.simulation().sessions.get(peer) {
            Session::Up { remote: Some(remote), .. } => {
                let (far, is_made_up) = (
                    destination.network.peer_node(remote),
                    matches!(solver.default_for(remote), Some(Ok(_))),
                );
                let passed = self.earlier[far]
                    .as_ref()
                    .filter(|_| !is_made_up)
                    .map(|(_, travels)| travels.clone());
                passed.unwrap_or_else(|| self.of_route(far, None))
            }
            _ => Rc::new(Travels { pasts: vec![EXTERNAL], nodes: Vec::new(), sender: Some(peer) }),
        };
        let pasts = before.pasts.iter().map(|past| past | destination.through(node)).collect();
        Rc::new(Travels {
            pasts,
            nodes: [&before.nodes[..], &[node]].concat(),
            sender: before.sender,
        })
    }

    /// The route in the table of `node`, once for each of its ways.
    pub fn routes(&mut self, node: NodeId) -> Vec<Seen> {
        let Some(route) = self.steps.solver.active(node).cloned() else { return Vec::new() };
        let best =
            self.steps.solver.known(node).and_then(|own| own.bgp.best()).map(|path| path.source);
        let source = best.filter(|_| route.is_from_bgp());
        let travels = match source {
            Some(source) => self.of_path(node, source),
            None => self.of_route(node, Some(route.clone())),
        };
        let line = (!matches!(source, Some(Source::Peer(_)))).then_some(route.span);
        let seen = |&past| Seen {
            protocol: route.protocol,
            attributes: route.attributes.clone(),
            past,
            line,
            travels: travels.clone(),
        };
        travels.pasts.iter().map(seen).collect()
    }

    /// The first time that this one stands for at which `node` breaks a line, with its route if it has one.
    pub fn breach(&mut self, node: NodeId, line: usize) -> Option<(u32, Option<Seen>)> {
        let (destination, now, prefix) = (self.destination, self.steps.time, self.prefix());
        let (interface, distance) = (destination.lines[line].1, destination.distance(node));
        let later = Some(interface.turning(distance)).filter(|&time| self.is_last && time > now);
        [now].into_iter().chain(later).filter(|_| interface.covers(prefix)).find_map(|time| {
            let claim = interface.pledge(time, distance)?.0.at(distance);
            let all = self.routes(node);
            let mut all =
                all.is_empty().then_some(None).into_iter().chain(all.into_iter().map(Some));
            all.find(|seen| !destination.keeps((node, prefix), seen.as_ref(), &claim))
                .map(|seen| (time, seen))
        })
    }
}
