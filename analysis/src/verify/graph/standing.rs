//! What can be relied on of each edge of a draft.

use std::cell::LazyCell;

use itertools::Itertools;
use petgraph::graph::EdgeReference;
use petgraph::visit::EdgeRef;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Engine;
use super::draft::{Draft, Reason, has_for_real};
use super::model::Edge;
use super::routes::Outlook;
use super::taints::{Held, System, Taints, Way};
use crate::ids::{InterfaceId, NodeId, PeerId};
use crate::routing::Seed;

/// A node uses a route of the first layer that it has one in. Each prefix has two: its static routes
/// that only stand in for all others come second.
pub(super) type Layer = (usize, bool);

#[derive(Clone, Copy)]
pub(super) struct Standing {
    pub layer: Layer,
    /// Along edges of one layer and this system, packets only ever get nearer to an origin.
    pub order: Option<System>,
    /// While it is taken, its target has a route in its layer or an earlier one.
    pub is_closed: bool,
    /// Its target accepts the packet, or is no node.
    pub is_last: bool,
    /// While it is up and its target has a route in its layer, so has its source.
    pub is_sure: bool,
    /// Its crossings tell exactly which of its target's paths its source is offered.
    pub is_told: bool,
}

/// Of one prefix.
struct Assessor<'a, 'n> {
    engine: &'a Engine<'n>,
    taints: &'a Taints,
    outlook: &'a Outlook,
    /// The receiving ends of the eBGP sessions whose policies may stop a path.
    filtered: FxHashSet<PeerId>,
    /// Those that may drop one for what the states do not tell.
    doubtful: FxHashSet<PeerId>,
}

pub(super) fn assess(engine: &Engine, draft: &Draft) -> Vec<Standing> {
    let assessors = draft.tables.iter().map(|routes| {
        LazyCell::new(move || {
            let (taints, outlook) = (&routes.taints, routes.outlook(engine));
            Assessor {
                engine,
                taints,
                outlook,
                filtered: filtered_sessions(engine, taints),
                doubtful: doubtful_sessions(engine, taints),
            }
        })
    });
    let assessors = assessors.collect_vec();
    let (network, graph) = (engine.intact.network, &draft.traffic.graph);
    let standing = |edge: EdgeReference<Edge>| {
        let ground = draft.grounds[edge.id().index()];
        let is_owner = |id| has_for_real(network, id, draft.traffic.destination);
        let is_last = edge.weight().into.is_none_or(is_owner);
        let mut standing = Standing {
            layer: (ground.table, false),
            order: None,
            is_closed: is_last,
            is_last,
            is_sure: false,
            is_told: false,
        };
        let [source, target] = [edge.source(), edge.target()].map(|at| graph[at].node(network));
        if let (Some(node), Some(assessor)) = (source, assessors.get(ground.table)) {
            assessor.assess(&mut standing, ground.reason, node, target);
        }
        if let Some((table, target)) = draft.last_resorts[edge.target().index()].zip(target) {
            let is_backup = |assessor: &Assessor| {
                assessor.taints.holders[target]
                    .ways
                    .iter()
                    .any(|held| assessor.is_backup(target, held.way))
            };
            standing.is_closed |=
                (table, assessors.get(table).is_some_and(|it| is_backup(it))) <= standing.layer;
        }
        standing
    };
    graph.edge_references().map(standing).collect()
}

/// Whether the prefix at `table` is in the routing table or a protocol while `interface` is up.
pub(super) fn is_seeded(
    engine: &Engine,
    draft: &Draft,
    table: usize,
    interface: InterfaceId,
) -> bool {
    let Some(routes) = draft.tables.get(table) else { return false };
    engine.intact.plan.seeds(routes.taints.id).iter().any(|(_, seed)| match *seed {
        Seed::Connected { interface: own, .. } | Seed::OspfInterface { interface: own, .. } => {
            own == interface
        }
        _ => false,
    })
}

impl Assessor<'_, '_> {
    fn assess(
        &self,
        standing: &mut Standing,
        reason: Reason,
        node: NodeId,
        target: Option<NodeId>,
    ) {
        let (fabric, taints) = (self.engine.fabric(), self.taints);
        let (order, is_sure) = match reason {
            _ if taints.oddity.is_some() => return,
            Reason::Owned(_) | Reason::Other => return,
            Reason::Connected => (None, true),
            Reason::Static(index, is_sure) => {
                standing.layer.1 = self.is_backup(node, Way::Static(index));
                (None, is_sure)
            }
            Reason::Flat(igp) => {
                let system = fabric.system(fabric.underlay.igps[igp].processes[0]);
                (
                    Some(system),
                    target.is_some_and(|target| {
                        self.speaks(target, system) && !self.is_relayed(target)
                    }),
                )
            }
            Reason::Session(peer) => {
                let is_bent = taints.offers_to(node).any(|offer| {
                    offer.is_bent
                        || offer.from.is_some() && offer.peer == peer && offer.lengthening == 0
                });
                standing.is_closed = true;
                standing.is_told = !is_bent && !self.doubtful.contains(&peer);
                let is_sure = standing.is_told
                    && !self.filtered.contains(&peer)
                    && target.is_none_or(|target| {
                        self.speaks(target, System::Bgp) && !self.is_relayed(target)
                    });
                ((!is_bent).then_some(System::Bgp), is_sure)
            }
            Reason::Mesh(igp) => {
                let mesh = &self.outlook.meshes[&igp];
                if mesh.flaw.is_some() {
                    return;
                }
                let is_alone =
                    self.outlook.meshes.values().filter(|mesh| !mesh.relays.is_empty()).count()
                        <= 1;
                (
                    Some(System::Bgp),
                    mesh.is_thorough
                        && is_alone
                        && target.is_some_and(|target| self.speaks(target, System::Bgp)),
                )
            }
        };
        standing.is_closed |= order.is_some();
        (standing.order, standing.is_sure) = (order, is_sure);
    }

    /// A path through it may need a reflector, which only those who start in its AS are asked for.
    fn is_relayed(&self, node: NodeId) -> bool {
        self.outlook.meshes.values().any(|mesh| !mesh.relays.is_empty()) && self.uses_ibgp(node)
    }

    fn uses_ibgp(&self, node: NodeId) -> bool {
        self.outlook.live_offers(self.taints, node).any(|offer| self.taints.is_internal(offer))
    }

    /// Whenever the node has a route in the prefix's first layer, `system` has one from it.
    fn speaks(&self, node: NodeId, system: System) -> bool {
        let mut withheld =
            self.taints.holders[node].withholds.iter().filter(|(from, _)| *from == system);
        withheld.all(|&(_, way)| match way {
            Way::Bgp { is_internal: true } => !self.uses_ibgp(node),
            _ => self.is_backup(node, way),
        })
    }

    /// It is a static route that stays on its node, and loses to each route there that does not.
    fn is_backup(&self, node: NodeId, way: Way) -> bool {
        let holder = &self.taints.holders[node];
        let stays = |way| {
            matches!(way, Way::Static(_)) && holder.feeds.iter().all(|(_, fed)| fed.way != way)
        };
        let Some(&Held { least, .. }) =
            holder.ways.iter().find(|held| held.way == way && stays(way))
        else {
            return false;
        };
        let others = holder.ways.iter().filter(|held| !stays(held.way)).map(|held| held.most);
        let learned = self.taints.states_at(node).filter(|state| state.path.is_learned());
        others.chain(learned.map(|state| state.distance())).max().is_some_and(|most| most < least)
    }
}

/// A router passes on only its best path, so a session is sure only if it takes them all.
fn filtered_sessions(engine: &Engine, taints: &Taints) -> FxHashSet<PeerId> {
    let (network, fabric) = (engine.intact.network, engine.fabric());
    let refusals = taints.states.iter().flat_map(|state| &state.refusals);
    let refusals = refusals.filter(|&&sender| !network.neighbor(sender).is_internal());
    refusals.flat_map(|&sender| fabric.channels(sender)).map(|own| own.remote).collect()
}

/// A path that has the receiver's AS in it is dropped. That does no harm only if the receiver put it
/// there, having a path itself.
fn doubtful_sessions(engine: &Engine, taints: &Taints) -> FxHashSet<PeerId> {
    let (network, mut doubtful) = (engine.intact.network, FxHashSet::default());
    let is_murky = taints.is_summary || taints.offers.iter().any(|offer| offer.is_bent);
    // For each AS, the one node that adds it if only one does, and the states just after that.
    let mut adders: FxHashMap<u32, (Option<NodeId>, Vec<usize>)> = FxHashMap::default();
    for offer in &taints.offers {
        let sender = offer.sender.map(|sender| network.peer_node(sender));
        for &asn in &offer.gained {
            let (only, states) = adders.entry(asn).or_insert((sender, Vec::new()));
            *only = only.filter(|_| *only == sender);
            states.push(offer.to);
        }
    }
    let mut carriers: FxHashMap<u32, FxHashSet<NodeId>> = FxHashMap::default();
    for offer in taints.offers.iter().filter(|offer| !taints.is_internal(offer)) {
        let (node, neighbor) = (network.peer_node(offer.peer), network.neighbor(offer.peer));
        let may_carry = |asn: &u32| {
            let Some((_, states)) = adders.get(asn).filter(|(only, _)| *only != Some(node)) else {
                return false;
            };
            let nodes = carriers.entry(*asn).or_insert_with(|| nodes_beyond(taints, states));
            offer.from.is_some_and(|from| nodes.contains(&taints.states[from].node))
        };
        let mut own = neighbor.own_systems.iter().chain([&neighbor.local_as]);
        if is_murky || !engine.is_direct(offer) || own.any(may_carry) {
            doubtful.insert(offer.peer);
        }
    }
    doubtful
}

/// The nodes of `states`, and of all that are made of them.
fn nodes_beyond(taints: &Taints, states: &[usize]) -> FxHashSet<NodeId> {
    let (mut is_seen, mut open) = (vec![false; taints.states.len()], states.to_vec());
    while let Some(at) = open.pop() {
        if !std::mem::replace(&mut is_seen[at], true) {
            open.extend(taints.offers_of(&taints.states[at]).map(|offer| offer.to));
        }
    }
    is_seen.into_iter().positions(|is_seen| is_seen).map(|at| taints.states[at].node).collect()
}
