//! The routes that the nodes have without their BGP neighbours, and what those neighbours make of them.
//! The simulator works out both.

use cfglint_parser::model::Protocol;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::digest::Shelf;
use super::facts::Held;
use super::histories::{EXTERNAL, Histories, Past};
use super::kind::{Bounds, Kind, Sketch, Way};
use super::sessions::{Channel, ChannelId, Sessions};
use super::setting::{Obstacle, Setting, Stray, Target, stands_alone};
use crate::ids::NodeId;
use crate::network::overlap;
use crate::routing::bgp::{Path, Source, Update};
use crate::routing::{self, Attributes, Holding, Solver, Steps};
use crate::symbolic::{Prefix, Stopped};
use crate::verify::smt::Slice;

/// What a node has without its neighbours.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Own {
    pub table: Option<Sketch>,
    /// What it then offers them.
    pub offer: Option<Sketch>,
    /// The route is BGP's own, so a neighbour's must beat it in BGP's table.
    pub is_aggregate: bool,
    /// It may do without a route that it has learned.
    pub may_refuse: bool,
}

/// The times at which a node may be in one such state.
pub(super) struct Spell {
    pub own: Own,
    pub since: u32,
    pub until: Option<u32>,
    /// The path on offer, if that is known.
    pub path: Option<Path>,
}

const NOTHING: Own = Own { table: None, offer: None, is_aggregate: false, may_refuse: false };
static BARE: [Spell; 1] = [Spell::lasting(NOTHING)];

impl Spell {
    const fn lasting(own: Own) -> Spell {
        Spell { own, since: 0, until: None, path: None }
    }

    pub fn is_over_by(&self, time: u32) -> bool {
        self.until.is_some_and(|until| until <= time)
    }
}

/// What becomes of a path that the simulator knows, on one channel.
pub(super) struct Delivery {
    /// As an assertion about exports sees it.
    pub sent: Sketch,
    pub arrived: Option<Held>,
}

#[derive(Default)]
pub(super) struct Origins {
    pub spells: FxHashMap<NodeId, Vec<Spell>>,
    /// The nodes whose own routes may be other than the simulator's, and why.
    pub wild: FxHashMap<NodeId, Obstacle>,
    /// Those of them that may also send what no policy lets out.
    strays: FxHashMap<NodeId, Obstacle>,
    /// By channel, and by the position of the sender's spell.
    pub first_hand: FxHashMap<(ChannelId, usize), Delivery>,
    /// The channels that carry a made-up default route, and nothing else.
    pub made_up: FxHashMap<ChannelId, Delivery>,
}

struct Survey<'s> {
    setting: &'s Setting<'s>,
    sessions: &'s Sessions<'s>,
    histories: &'s Histories,
    kinds: &'s mut Shelf<Kind>,
    origins: Origins,
}

impl Origins {
    pub fn new(
        setting: &Setting,
        (sessions, strays): (&Sessions, &[Stray]),
        target: &Target,
        histories: &Histories,
        kinds: &mut Shelf<Kind>,
    ) -> Result<Origins, Obstacle> {
        let mut survey =
            Survey { setting, sessions, histories, kinds, origins: Origins::default() };
        if let Some(prefix) = target.prefix() {
            survey.simulate(Solver::alone(setting.simulation, prefix))?;
            for (node, doubt) in setting.network.local_route_doubts(prefix) {
                survey.unleash(node, Obstacle::Doubt(doubt), Past::ANY);
            }
        }
        for &(node, obstacle, within) in strays {
            if within.is_none_or(|within| overlap(within, target.block())) {
                survey.unleash(node, obstacle, Past::ANY);
            }
        }
        Ok(survey.origins)
    }

    pub fn stray(&self, node: NodeId) -> Result<(), Obstacle> {
        self.strays.get(&node).map_or(Ok(()), |&obstacle| Err(obstacle))
    }

    pub fn of(&self, node: NodeId) -> &[Spell] {
        self.spells.get(&node).map_or(&BARE, Vec::as_slice)
    }

    /// The states that `node` may be in at `time`, each with the position of its spell.
    pub fn at(&self, node: NodeId, time: u32) -> Vec<(usize, Own)> {
        let all = self.of(node).iter().enumerate();
        let current = all.filter(|(_, spell)| spell.since <= time && !spell.is_over_by(time));
        current.map(|(at, spell)| (at, spell.own)).collect()
    }

    /// The times after 0 at which what `node` has changes.
    pub fn turns(&self, node: NodeId) -> impl Iterator<Item = u32> {
        self.of(node).iter().filter_map(|spell| spell.until)
    }

    /// The nodes that need no neighbour's route to have one, each with the time from which it does.
    pub fn starts(&self, sessions: &Sessions) -> impl Iterator<Item = (NodeId, u32)> {
        let own = self.spells.iter().filter_map(|(&node, spells)| {
            let known =
                |spell: &&Spell| spell.own.table.is_some_and(|own| own.length != Bounds::ANY);
            Some((node, spells.iter().find(known)?.since))
        });
        let made_up = sessions.speakers.iter_enumerated().filter(|(_, own)| {
            !self.made_up.is_empty() && own.inlets.clone().any(|id| self.made_up.contains_key(&id))
        });
        own.chain(made_up.map(|(node, _)| (node, 1)))
    }
}

impl Survey<'_> {
    fn sketch(
        &mut self,
        way: Way,
        protocol: Protocol,
        attributes: &Attributes,
        past: Past,
    ) -> Sketch {
        let kind =
            self.kinds.put(Kind::exactly(way, protocol, attributes, self.sessions.reads_paths));
        Sketch { kind, length: Bounds::exactly(attributes.path.length() as u32), past }
    }

    /// Lets `node` have any route of this past, or none, besides those that it is known to have.
    fn unleash(&mut self, node: NodeId, obstacle: Obstacle, past: Past) {
        if past == Past::ANY {
            self.origins.strays.entry(node).or_insert(obstacle);
        }
        let past = past.with(self.histories.through(self.setting.network, node));
        let any = Some(Sketch { kind: self.kinds.put(Kind::ANY), length: Bounds::ANY, past });
        let spells = self.origins.spells.entry(node).or_default();
        for (table, offer) in [(None, None), (any, any), (any, None)] {
            let own = Own { table, offer, may_refuse: table.is_none(), ..NOTHING };
            if !spells
                .iter()
                .any(|spell| spell.own == own && (spell.since, spell.until) == (0, None))
            {
                spells.push(Spell::lasting(own));
            }
        }
        self.origins.wild.entry(node).or_insert(obstacle);
    }

    fn simulate(&mut self, mut alone: Solver) -> Result<(), Obstacle> {
        let network = self.setting.network;
        let doubts =
            network.nodes().filter_map(|node| Some((node, alone.doubt_at(node)?))).collect_vec();
        if alone.take_doubts() && doubts.is_empty() {
            return Err(Stopped::Failed.into());
        }
        let (arrivals, mut lineages) = (alone.arrivals(), FxHashMap::default());
        let mut first = (!arrivals.is_empty()).then(|| Steps::new(&alone, &arrivals).solver);
        let arrivals: FxHashMap<NodeId, u32> = arrivals.into_iter().collect();
        let holders = network.nodes().filter(|&node| alone.known(node).is_some()).collect_vec();
        for &node in &holders {
            let start = Past::exactly(self.histories.starting(network, node));
            let other = alone.known(node).and_then(|own| own.best_without_bgp()).cloned();
            let Some(route) = other.filter(|own| own.process.is_some()) else {
                self.add(&mut alone, node, start, (0, None));
                continue;
            };
            let since = arrivals.get(&node).copied().unwrap_or(0);
            if let Some(first) = first.as_mut().filter(|_| since > 0) {
                self.add(first, node, start, (0, Some(since)));
            }
            let holding = Holding { node, held: routing::Held::Route(route) };
            let pasts = self.histories.of_own(&mut alone, holding, &mut lineages).into_iter();
            self.add(
                &mut alone,
                node,
                pasts.map(Past::exactly).reduce(Past::or).unwrap_or(start),
                (since, None),
            );
        }
        for (node, line) in self.unsteady(&alone, &holders)? {
            let is_interior = network.processes_of(node).next().is_some();
            let own = Past::exactly(self.histories.starting(network, node));
            let past = if is_interior { Past { sure: 0, possible: !EXTERNAL } } else { own };
            let what = "a route that rests on the routes to other prefixes, which may change";
            self.unleash(node, Obstacle::Limit(line, what), past);
        }
        if alone.prefix.prefix_len() == 0 {
            self.make_up_defaults(&mut alone);
        }
        doubts
            .into_iter()
            .for_each(|(node, doubt)| self.unleash(node, Obstacle::Doubt(doubt), Past::ANY));
        Ok(())
    }

    /// Those of `holders` whose own routes may not stay as they are, each with a line that gives one.
    fn unsteady(
        &self,
        alone: &Solver,
        holders: &[NodeId],
    ) -> Result<Vec<(NodeId, cfglint_parser::Span)>, Obstacle> {
        let (setting, network, prefix) = (self.setting, self.setting.network, alone.prefix);
        let line =
            |node| alone.active(node).map_or(network.router(node).span(), |route| route.span);
        let is_intricate = |&node: &NodeId| {
            let (Some(state), Some(bgp)) = (alone.known(node), &network.vrf(node).bgp) else {
                return false;
            };
            let other = state.best_without_bgp();
            let via =
                other.and_then(|own| own.hops.first()?.via).filter(|_| bgp.keeps_table_next_hop);
            state.bgp.contest().any(|(path, _)| {
                path.source == Source::Aggregate
                    && (other.is_some() || alone.active(node).is_none())
                    || path.next_hop.is_some_and(|own| Some(own) != via)
                    || path.resolution.is_none()
            })
        };
        let mut found = holders.iter().copied().filter(is_intricate).collect_vec();
        let (plan, none) = (setting.simulation.plan, Obstacle::from(Stopped::Failed));
        if plan
            .id(prefix)
            .is_some_and(|id| setting.has_interior || !stands_alone(network, plan, id))
        {
            let unsteady = setting.world.on_ground(setting.deadline, |ground| {
                let slice = Slice::new(ground, Prefix::exactly(ground.symbols, prefix), &[]);
                let unsteady = holders.iter().copied().filter(|&node| !slice.is_steady(node));
                slice.has_steady_interior().then(|| unsteady.collect_vec())
            });
            let what = "interior routes that the order of arrival, or a route to another prefix, may change";
            let first = holders.first().map_or_else(Default::default, |&node| line(node));
            found.extend(unsteady.ok_or(none)?.ok_or(Obstacle::Limit(first, what))?);
        }
        Ok(found.into_iter().map(|node| (node, line(node))).collect())
    }

    /// Adds the state that `node` has in `solver`. `past` is that of its route, unless BGP makes that.
    fn add(
        &mut self,
        solver: &mut Solver,
        node: NodeId,
        past: Past,
        (since, until): (u32, Option<u32>),
    ) {
        let (network, position) =
            (self.setting.network, self.origins.spells.get(&node).map_or(0, Vec::len));
        let path = solver.known(node).and_then(|state| state.bgp.offer.paths.first()).cloned();
        let active = solver.active(node);
        let is_aggregate = active.is_some_and(|route| route.is_from_bgp());
        let table =
            active.map(|route| self.sketch(Way::Any, route.protocol, &route.attributes, past));
        let offer = path.as_ref().map(|path| {
            let protocol =
                if let Source::Table(own) = path.source { own } else { Protocol::Aggregate };
            let outlets = network
                .peers_of(node)
                .filter_map(|peer| Some((peer, self.sessions.outlets[peer]?)));
            let each = outlets.collect_vec().into_iter().filter_map(|(peer, id)| {
                let channel = &self.sessions.channels[id];
                let sent = solver.exported(peer, channel.addresses[0], path).ok()?;
                Some(((id, position), self.deliver(solver, channel, sent, (protocol, past))))
            });
            let deliveries = each.collect_vec();
            // Where the simulator cannot tell what the policies do, their terms must.
            let is_known = !solver.take_doubts() && !self.is_conditional(node);
            self.origins.first_hand.extend(deliveries.into_iter().filter(|_| is_known));
            self.sketch(
                if is_known { Way::Own(position) } else { Way::Any },
                protocol,
                &path.attributes,
                past,
            )
        });
        let own = Own { table, offer, is_aggregate, ..NOTHING };
        self.origins.spells.entry(node).or_default().push(Spell { own, since, until, path });
    }

    /// What it or its neighbours make of its routes may depend on the routes to other prefixes.
    fn is_conditional(&self, node: NodeId) -> bool {
        let network = self.setting.network;
        let mut aggregates = network.vrf(node).bgp.iter().flat_map(|bgp| &bgp.aggregates);
        let mut near = self.sessions.speakers[node].listeners.iter().chain([&node]);
        near.any(|&own| !network.router(own).config.conditions.is_empty())
            || aggregates.any(|own| own.suppresses.is_some() && own.contributors.is_some())
    }

    fn deliver(
        &mut self,
        solver: &mut Solver,
        channel: &Channel,
        (update, local_preference): (Update, Option<u32>),
        (protocol, past): (Protocol, Past),
    ) -> Delivery {
        let network = self.setting.network;
        let attributes = Attributes { local_preference, ..update.attributes.clone() };
        let kind = self.kinds.put(Kind::exactly(
            Way::Any,
            protocol,
            &attributes,
            self.sessions.reads_paths,
        ));
        let sent = Sketch { kind, length: Bounds::exactly(attributes.path.length() as u32), past };
        let to = channel.to.filter(|&to| solver.martian(network.peer_node(to)).is_none());
        let arrived = to.and_then(|to| {
            let path = solver.import(to, update).ok()?;
            let past = past.with(self.histories.through(network, network.peer_node(to)));
            let sketch =
                self.sketch(Way::Gates(1 << channel.gate), Protocol::Bgp, &path.attributes, past);
            let next_hops = Some(Vec::from_iter(path.next_hop));
            Some(Held { marks: self.sessions.marking.of(&path), next_hops, ..Held::new(sketch) })
        });
        Delivery { sent, arrived }
    }

    fn make_up_defaults(&mut self, solver: &mut Solver) {
        let (network, sessions) = (self.setting.network, self.sessions);
        for (id, channel) in sessions.channels.iter().enumerate() {
            let Some((peer, node)) = channel.from else { continue };
            let Some(made) = solver.default_for(peer) else { continue };
            let past = Past::exactly(self.histories.starting(network, node));
            let sent = solver.default_update(peer, channel.addresses[0]).zip(made.ok());
            let delivery = sent.map(|(update, own)| {
                self.deliver(solver, channel, (update, own.local_preference), (Protocol::Bgp, past))
            });
            self.origins.made_up.extend(delivery.map(|own| (id, own)));
            if solver.take_doubts() || self.is_conditional(node) {
                let why = Obstacle::Limit(
                    network.neighbor(peer).span,
                    "a default route that is sent on a condition",
                );
                let ends = [node].into_iter().chain(channel.to.map(|to| network.peer_node(to)));
                ends.for_each(|node| self.unleash(node, why, Past::ANY));
            }
        }
    }
}
