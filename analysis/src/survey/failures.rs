//! The losses that one failed link brings about.
//!
//! Each destination takes the cheapest of three ways. Some never lose a packet, as the network's
//! design or the `graph` engine shows. For most others, decision diagrams give the routes under every
//! failure at once ([`Detours`]). For the rest each link is simulated in turn, but only if it leaves
//! some router no next hop. While every router keeps one, packets take a subset of their paths.

use std::sync::Arc;
use std::time::{Duration, Instant};

use cfglint_parser::model::{Peering, StaticTarget};
use itertools::{Either, Itertools};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::destinations::Destination;
use super::detours::Detours;
use super::flow::Flow;
use super::judge::Judge;
use super::{Loss, Survey, View};
use crate::cancel::is_past;
use crate::ids::{InterfaceId, NodeId, PeerId, ProcessId};
use crate::network::{Domains, Link, Network, Stakes};
use crate::routing::bgp::Session;
use crate::routing::underlay::Underlay;
use crate::routing::{Arrival, Relevance, Scenario, Seed, Simulation};
use crate::verify::graph::Engine;

/// The destinations that share one set of diagrams, and so the work on sessions and next hops.
const SHARING: usize = 16;

pub(crate) struct Trial<'s> {
    /// In order of link.
    pub losses: Vec<Loss<'s>>,
    /// The links that the time ran out for.
    pub untried: Vec<&'s Link>,
}

/// The destinations of one view that a failure could make packets get lost for.
struct Exposure<'s> {
    view: &'s View<'s>,
    destinations: Vec<&'s Destination>,
    /// Those that some router is sure to forward packets for, by their positions.
    forwarded: Vec<usize>,
    /// Each set of interfaces that is some node's only way to some of them, by their positions.
    ways: FxHashMap<Vec<InterfaceId>, Vec<usize>>,
    /// Those whose losses are found already.
    is_done: Vec<bool>,
    /// Those whose sessions the others depend on.
    peers: Arc<[PeerId]>,
}

impl Survey<'_> {
    /// What is lost where `known` has no such loss already.
    pub fn after_failures<'s>(&'s self, known: &[Loss], timeout: Duration) -> Trial<'s> {
        let deadline = Instant::now().checked_add(timeout);
        let is_late = || is_past(deadline);
        let network = self.views[0].simulation.network;
        let is_plain = is_plain(network);
        let exposures = self.views.iter().map(|view| Exposure::new(view, is_plain, &is_late));
        let mut exposures = exposures.filter(|exposure| !exposure.ways.is_empty()).collect_vec();
        let mut losses = Vec::new();
        for exposure in &mut exposures {
            losses.extend(exposure.by_diagrams(self, deadline));
        }
        exposures.retain(|exposure| exposure.forwarded.iter().any(|&at| !exposure.is_done[at]));
        let links = network.live_links().filter(|_| !exposures.is_empty()).collect_vec();
        let try_one = |&link: &&'s Link| match is_late() {
            true => Err(link),
            false => Ok(exposures.iter().flat_map(|own| own.losses(self, link)).collect_vec()),
        };
        let results: Vec<_> = links.par_iter().with_max_len(1).map(try_one).collect();
        let (simulated, untried): (Vec<_>, _) = results.into_iter().partition_result();
        losses.extend(simulated.into_iter().flatten());
        let known: FxHashSet<_> = known.iter().map(|loss| (loss.mishap, &loss.place)).collect();
        losses.retain(|loss| !known.contains(&(loss.mishap, &loss.place)));
        losses.sort_by_key(|loss| (loss.failed, loss.view.is_probe, loss.prefix));
        Trial { losses, untried }
    }
}

impl<'s> Exposure<'s> {
    fn new(
        view: &'s View<'s>,
        is_plain: bool,
        is_late: &(impl Fn() -> bool + Sync),
    ) -> Exposure<'s> {
        let simulation = view.simulation;
        let graph = Engine::new(simulation);
        let may_be_lost =
            |own: &&Destination| !own.is_link && (!is_plain || has_blind_route(simulation, own));
        let ways_to = |destination: &Destination| {
            let flow = Flow::new(simulation, destination);
            let sure =
                flow.steps.iter().filter(|step| step.branches.iter().any(|b| b.doubt.is_none()));
            let ways = sure.map(|step| {
                let hops = step.branches.iter().filter_map(|branch| branch.hop);
                hops.map(|hop| hop.interface).sorted().dedup().collect_vec()
            });
            ways.filter(|way| !way.is_empty()).collect_vec()
        };
        // The graph costs more than a destination that no router is sure to forward to.
        let is_exposed = |(own, ways): &(&Destination, Vec<_>)| {
            ways.is_empty() || is_late() || !graph.never_loses(own.address)
        };
        let all = view.destinations.par_iter().filter(may_be_lost).map(|own| (own, ways_to(own)));
        let (destinations, all): (Vec<_>, Vec<_>) = all.filter(is_exposed).unzip();
        let forwarded = all.iter().positions(|own| !own.is_empty()).collect();
        let mut ways: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (position, own) in all.into_iter().enumerate() {
            own.into_iter().for_each(|way| ways.entry(way).or_default().push(position));
        }
        let is_done = vec![false; destinations.len()];
        Exposure { view, destinations, forwarded, ways, is_done, peers: Arc::default() }
    }

    /// The losses of the destinations that diagrams cover, which are then done.
    fn by_diagrams(&mut self, survey: &'s Survey<'s>, deadline: Option<Instant>) -> Vec<Loss<'s>> {
        let (view, destinations) = (self.view, &self.destinations);
        let (simulation, stakes) = (view.simulation, &Stakes::new(view.simulation.network));
        let detours =
            Detours { survey, view, underlay: Underlay::new(simulation), stakes, deadline };
        let attempt = |positions: &[usize]| {
            let losses =
                detours.losses(&positions.iter().map(|&at| destinations[at]).collect_vec());
            losses.map(|losses| (positions.to_vec(), losses))
        };
        let found = self.forwarded.par_chunks(SHARING).with_max_len(1).flat_map_iter(|together| {
            match attempt(together) {
                Some(found) => Either::Left(std::iter::once(found)),
                None => Either::Right(together.chunks(1).filter_map(attempt)),
            }
        });
        let (done, losses): (Vec<Vec<usize>>, Vec<Vec<Loss>>) = found.unzip();
        done.into_iter().flatten().for_each(|at| self.is_done[at] = true);
        let left = self.is_done.iter().positions(|is_done| !is_done);
        let left = left.flat_map(|at| simulation.plan.covering(destinations[at].address));
        self.peers = Relevance::new(simulation).peers(&left.collect_vec());
        losses.into_iter().flatten().collect()
    }

    fn losses(&self, survey: &'s Survey<'s>, link: &'s Link) -> Vec<Loss<'s>> {
        let Exposure { view, destinations, ways, is_done, peers, .. } = self;
        let Simulation { network, plan, topology: before, .. } = view.simulation;
        network.cancel.check();
        let scenario = Scenario::new([link], Arrival::Usual);
        let after = scenario.topology(network);
        let is_hit = |&id: &InterfaceId| {
            !after.is_up(id) || after.neighbors(id).count() < before.neighbors(id).count()
        };
        let cut = ways.iter().filter(|(way, _)| way.iter().all(is_hit));
        let mut affected = cut.flat_map(|(_, own)| own).copied().sorted().dedup().collect_vec();
        if affected.is_empty() {
            return Vec::new();
        }
        let mut simulation = Simulation::with_peers(network, plan, scenario, peers.clone());
        if !peers.is_empty() && loses_far_session(view.simulation, &simulation) {
            affected = (0..destinations.len()).collect();
        }
        affected.retain(|&at| !is_done[at]);
        simulation.solve(affected.iter().flat_map(|&at| plan.covering(destinations[at].address)));
        let islands = Domains::cabled(network, &simulation.topology);
        let of_one = |&at: &usize| {
            let flow = Flow::new(&simulation, destinations[at]);
            Judge { survey, view, flow: &flow, failure: Some((link, &islands)) }.losses()
        };
        affected.par_iter().flat_map_iter(of_one).collect()
    }
}

/// Such a session brings routes that need not lead over the link that broke it.
fn loses_far_session(before: &Simulation, after: &Simulation) -> bool {
    before.network.peers().any(|peer| {
        !before.network.neighbor(peer).is_single_hop()
            && matches!(before.sessions.get(peer), Session::Up { remote: Some(_), .. })
            && matches!(after.sessions.get(peer), Session::Down(_))
    })
}

/// Each node learns routes by one protocol, from the neighbour that it then forwards to, and uses
/// what it passes on. Such routes lead to their source, whichever links are down.
fn is_plain(network: &Network) -> bool {
    let is_plain_process = |process| match process {
        ProcessId::Ospf(id) => {
            let ospf = network.ospf(id);
            ospf.import.is_empty() && ospf.interfaces.iter().map(|own| own.area).all_equal()
        }
        ProcessId::Isis(id) => network.isis(id).import.is_empty(),
        ProcessId::Vector(_) => true,
    };
    let is_plain_node = |node: NodeId| {
        let mut families = network.processes_of(node).map(|id| network.process(id).family);
        let bgp = network.vrf(node).bgp.as_ref();
        let protocols = network.processes_of(node).map(|id| network.process(id).protocol);
        network.processes_of(node).all(is_plain_process)
            && families.all_unique()
            && protocols.dedup().count() + usize::from(bgp.is_some()) <= 1
            && bgp.is_none_or(|bgp| bgp.families.iter().all(|own| own.table_map.is_none()))
            && network.leaks_to(node).is_empty()
    };
    let is_direct = |peer| {
        let neighbor = network.neighbor(peer);
        neighbor.peering() == Peering::External && neighbor.is_single_hop()
    };
    network.nodes().all(is_plain_node) && network.peers().all(is_direct)
}

/// Some route for the destination draws packets whether or not they can go further.
fn has_blind_route(Simulation { network, plan, .. }: &Simulation, to: &Destination) -> bool {
    let mut seeds = plan.covering(to.address).flat_map(|id| plan.seeds(id));
    seeds.any(|(node, seed)| match seed {
        Seed::Static(index) => network.vrf(*node).statics[*index].target != StaticTarget::Discard,
        Seed::Aggregate(_) | Seed::BgpAggregate(_) | Seed::OspfRange { .. } => true,
        Seed::Derived | Seed::BgpDefault(_) => true,
        _ => false,
    })
}
