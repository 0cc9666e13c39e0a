//! Where a route has come from: through sessions, protocols and tables, back to where it starts.
//!
//! An aggregate or a summary starts on the device that makes it, whatever is inside it.

mod interior;

use cfglint_parser::Span;
use cfglint_parser::model::Protocol;
use rustc_hash::FxHashMap;

use super::bgp::{Path, Session, Source};
use super::{Route, Solver};
use crate::ids::{NodeId, PeerId, ProcessId};

/// One step of a route's way.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Holding {
    pub node: NodeId,
    pub held: Held,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Held {
    /// It is on offer to the routing table.
    Route(Route),
    Path(Path),
    /// The process advertises it: by the redistribution at this span, or else of its own accord.
    Advert(ProcessId, Option<Span>),
    /// The default route that is made up for this neighbour.
    Default(PeerId),
}

impl Holding {
    /// The session that it has just come in by.
    pub fn session(&self) -> Option<PeerId> {
        match &self.held {
            Held::Path(path) => path.peer(),
            Held::Route(_) | Held::Advert(..) | Held::Default(_) => None,
        }
    }

    /// What `peer` makes an update of: `path`, or without one its default route.
    pub fn sent(node: NodeId, peer: PeerId, path: Option<Path>) -> Holding {
        Holding { node, held: path.map_or(Held::Default(peer), Held::Path) }
    }
}

impl Solver<'_> {
    /// The steps just before `holding`: one for each equal-cost branch of an IGP's route, and none
    /// where it starts or comes from outside.
    pub fn before(&mut self, Holding { node, held }: &Holding) -> Vec<Holding> {
        let earlier = match held {
            Held::Route(route) if route.leaked_from.is_some() => self.original(*node, route),
            Held::Route(route) if route.protocol == Protocol::Bgp => self.best_path(*node),
            Held::Route(route) => return self.upstream(*node, route),
            Held::Path(path) => self.source_of(*node, path),
            Held::Advert(_, Some(_)) => self.active(*node).map(|route| of_route(*node, route)),
            Held::Advert(_, None) | Held::Default(_) => None,
        };
        Vec::from_iter(earlier)
    }

    /// Works a value out for `holding` from those of the steps just before it, which are none where
    /// it starts. `known` keeps the values for the next call.
    pub fn along<T: Clone>(
        &mut self,
        holding: Holding,
        known: &mut FxHashMap<Holding, Option<T>>,
        value: &impl Fn(&Holding, Vec<(NodeId, T)>) -> T,
    ) -> Option<T> {
        // Each step is met twice: first to list those before it, and then with their values known.
        let mut stack = vec![(holding.clone(), None)];
        while let Some((step, before)) = stack.pop() {
            if let Some(before) = before {
                let with_value = |own: Holding| Some((own.node, known.get(&own)?.clone()?));
                let before = Vec::into_iter(before).filter_map(with_value).collect();
                let own = value(&step, before);
                known.insert(step, Some(own));
            } else if !known.contains_key(&step) {
                known.insert(step.clone(), None);
                let before = self.before(&step);
                stack.push((step, Some(before.clone())));
                stack.extend(before.into_iter().map(|own| (own, None)));
            }
        }
        known.get(&holding)?.clone()
    }

    fn best_path(&self, node: NodeId) -> Option<Holding> {
        Some(Holding { node, held: Held::Path(self.known(node)?.bgp.best()?.clone()) })
    }

    /// What `copy` is a copy of.
    fn original(&self, node: NodeId, copy: &Route) -> Option<Holding> {
        let source = self.network().node(self.network().device(node), copy.leaked_from?);
        if copy.protocol == Protocol::Bgp {
            return self.best_path(source);
        }
        let is_like = |own: &&Route| {
            own.leaked_from.is_none() && (own.protocol, &own.hops) == (copy.protocol, &copy.hops)
        };
        self.known(source)?.candidates().find(is_like).map(|route| of_route(source, route))
    }

    fn source_of(&mut self, node: NodeId, path: &Path) -> Option<Holding> {
        match path.source {
            Source::Aggregate => None,
            Source::Table(_) => Some(of_route(node, self.known(node)?.best_without_bgp()?)),
            Source::Vrf(from) => {
                let offered = &self.known(from)?.bgp.offer.leaking;
                let own = offered.iter().find(|own| own.next_hop == path.next_hop)?;
                Some(Holding { node: from, held: Held::Path(own.clone()) })
            }
            Source::Peer(peer) => {
                let Session::Up { remote, .. } = self.simulation().sessions.get(peer) else {
                    return None;
                };
                let (remote, mut sent) = (remote?, self.sent(remote?));
                let is_it = |own: Path| {
                    (&own.attributes, own.next_hop) == (&path.attributes, path.next_hop)
                };
                if sent.len() > 1 {
                    sent.retain(|own| self.import(peer, own.update.clone()).is_ok_and(is_it));
                }
                let path = sent.into_iter().next()?.path;
                Some(Holding::sent(self.network().peer_node(remote), remote, path))
            }
        }
    }
}

fn of_route(node: NodeId, route: &Route) -> Holding {
    Holding { node, held: Held::Route(route.clone()) }
}
