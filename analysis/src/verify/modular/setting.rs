//! What the checks of all destinations share: the simulation that they stand on, and its sessions.

use std::net::IpAddr;
use std::ops::RangeInclusive;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use cfglint_parser::Span;
use cfglint_parser::model::{Community, Family, StaticTarget};
use ipnet::IpNet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::sessions::{Sessions, Writer};
use super::{InterfaceCache, Modular};
use crate::cancel::is_past;
use crate::ids::{NodeId, PeerId, PrefixId};
use crate::network::{Doubt, Network};
use crate::routing::{Plan, Seed, Simulation};
use crate::symbolic::Stopped;
use crate::verify::routes::{CALLERS, Claim};
use crate::verify::smt::{Outside, World};

/// What one check is about.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Target {
    Prefix(IpNet),
    /// All at once of the prefixes in this block with these lengths that are no targets of their own. No
    /// config has a route for those, but an external neighbour may.
    Rest(IpNet, RangeInclusive<u8>),
}

impl Target {
    pub fn block(&self) -> IpNet {
        let (Target::Prefix(block) | Target::Rest(block, _)) = self;
        *block
    }

    pub fn prefix(&self) -> Option<IpNet> {
        if let Target::Prefix(prefix) = self { Some(*prefix) } else { None }
    }

    pub fn family(&self) -> Family {
        Family::of(self.block().addr())
    }
}

/// Why a check says nothing.
#[derive(Clone, Copy)]
pub(super) enum Obstacle {
    Doubt(Doubt),
    /// The words complete "the engine does not follow ...".
    Limit(Span, &'static str),
    Stopped(Stopped),
}

impl From<Stopped> for Obstacle {
    fn from(stopped: Stopped) -> Obstacle {
        Obstacle::Stopped(stopped)
    }
}

/// A node that may have any route at all: for any prefix, or for those that overlap this one.
pub(super) type Stray = (NodeId, Obstacle, Option<IpNet>);

pub(super) struct Setting<'s> {
    pub network: &'s Network,
    pub world: &'s World<'s>,
    /// Nothing is announced in it, and the sessions are up.
    pub simulation: &'s Simulation<'s>,
    pub modular: &'s Modular<'s>,
    pub cache: &'s InterfaceCache,
    pub targets: &'s [Target],
    /// For each family that has a target.
    pub families: [Option<(Sessions<'s>, Vec<Stray>)>; 2],
    pub named: Vec<Community>,
    /// A path may have a set, or a confederation's members.
    pub has_odd_paths: bool,
    pub has_interior: bool,
    pub deadline: Option<Instant>,
    reaches: Mutex<FxHashMap<(PeerId, IpAddr), bool>>,
}

/// Its routes without BGP's neighbours can be told with no other prefix solved.
pub(super) fn stands_alone(network: &Network, plan: &Plan, id: PrefixId) -> bool {
    plan.seeds(id).iter().all(|(node, seed)| match *seed {
        Seed::Connected { .. } | Seed::Local(_) | Seed::BgpNetwork(_) => true,
        Seed::Static(index) => network.vrf(*node).statics[index].target == StaticTarget::Discard,
        _ => false,
    })
}

fn strays(network: &Network, sessions: &Sessions, family: Family) -> Vec<Stray> {
    let mut all = Vec::new();
    for node in network.nodes() {
        let stray = |node| move |(doubt, within)| (node, Obstacle::Doubt(doubt), within);
        let gaps = |own_only| network.gaps.on_routes(node, family, own_only);
        all.extend(gaps(false).take_while_inclusive(|own| own.1.is_some()).map(stray(node)));
        for &listener in &sessions.speakers[node].listeners {
            all.extend(gaps(true).take_while_inclusive(|own| own.1.is_some()).map(stray(listener)));
        }
        let (vrf, line) = (network.vrf(node), network.router(node).span());
        let on_session = network.peers_of(node).find_map(|peer| network.gaps.on_session(peer));
        let range = vrf.bgp.iter().flat_map(|bgp| &bgp.ranges).next();
        let range = range.map(|own| Doubt::unmodelled(own.pattern.span, CALLERS));
        let map = vrf.bgp.as_ref().and_then(|bgp| bgp.family(family).table_map.as_ref());
        let limits = [
            map.map(|map| (map.policy.span, "table maps")),
            network.is_leaked_to(node, family).then_some((line, "routes that leak between VRFs")),
            sessions.speakers[node]
                .is_full()
                .then_some((line, "so many sorts of session on one router")),
        ];
        let limit =
            limits.into_iter().flatten().next().map(|(line, what)| Obstacle::Limit(line, what));
        let first = on_session.or(range).map(Obstacle::Doubt).or(limit);
        all.extend(first.map(|obstacle| (node, obstacle, None)));
    }
    all
}

impl Setting<'_> {
    /// `claims` are all that will be asked, and `time` is for all of `work`.
    pub fn with<T>(
        modular: &Modular,
        targets: &[Target],
        claims: &[Claim],
        time: Duration,
        work: impl FnOnce(&Setting) -> T,
    ) -> Option<T> {
        let (&Modular { network, plan, assumptions, cache, .. }, deadline) =
            (modular, Instant::now().checked_add(time));
        let has_interior = network.nodes().any(|node| network.processes_of(node).next().is_some());
        let mut world = World::new(network, plan, Outside::Anything(assumptions), claims);
        let planned = targets.iter().filter_map(|target| plan.id(target.prefix()?));
        world.prepare(
            &planned.filter(|&id| has_interior || !stands_alone(network, plan, id)).collect_vec(),
        );

        let mut asked = Writer::default();
        claims.iter().for_each(|claim| asked.claim(claim, &|_| None));
        let families = [Family::V4, Family::V6].map(|family| {
            targets.iter().find(|target| target.family() == family)?;
            let sessions =
                Sessions::new((&world, assumptions), family, asked.habits.reads_paths, deadline)?;
            let strays = strays(network, &sessions, family);
            Some((sessions, strays))
        });
        let has_sets = network.nodes().map(|node| network.vrf(node)).any(|vrf| {
            vrf.aggregates.iter().any(|own| own.inherits_path)
                || vrf.bgp.iter().flat_map(|bgp| &bgp.aggregates).any(|own| own.as_set)
        });
        Some(work(&Setting {
            network,
            world: &world,
            simulation: world.simulation()?,
            modular,
            cache,
            targets,
            families,
            named: world.vocabulary.named().collect(),
            has_odd_paths: has_sets || world.has_confederation,
            has_interior,
            deadline,
            reaches: Mutex::default(),
        }))
    }

    pub fn check_time(&self) -> Result<(), Stopped> {
        self.network.cancel.check();
        if is_past(self.deadline) { Err(Stopped::TimedOut) } else { Ok(()) }
    }

    /// For a question that is put now.
    pub fn solver_deadline(&self) -> Option<Instant> {
        Instant::now().checked_add(self.modular.timeout).into_iter().chain(self.deadline).min()
    }

    /// Whether each path from a neighbour with such a next hop surely counts.
    pub fn reaches(&self, asked: &[(PeerId, IpAddr)]) -> Vec<bool> {
        let known = || self.reaches.lock().unwrap_or_else(PoisonError::into_inner);
        let new = asked.iter().copied().filter(|own| !known().contains_key(own)).collect_vec();
        if !new.is_empty() {
            let answers = self.world.on_ground(self.deadline, |ground| {
                new.iter()
                    .map(|&(peer, address)| ground.surely_reaches(peer, address))
                    .collect_vec()
            });
            known().extend(new.into_iter().zip(answers.unwrap_or_default()));
        }
        asked.iter().map(|own| known().get(own) == Some(&true)).collect()
    }
}
