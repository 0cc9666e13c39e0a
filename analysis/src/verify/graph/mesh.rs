//! When iBGP over a flat protocol can neither lose packets nor send them in a loop.
//!
//! A router sends packets along the protocol's shortest paths to the entry of its best path, and
//! each router on the way chooses afresh. That is safe if all that are joined see the same entries,
//! and order them alike but for their distance: each then has an entry at least as near as the last
//! router's. Tiramisu's figure 1a is what happens when one of them sees none.

use cfglint_parser::model::Family;
use itertools::Itertools;

use super::Engine;
use super::routes::Outlook;
use super::taints::{Offer, State, Taints, UNKNOWN_METRIC};
use crate::ids::NodeId;
use crate::network::Network;

pub(super) struct Mesh {
    /// Why it is not safe, if it is not. Completes "the graph cannot decide it: ...".
    pub flaw: Option<String>,
    /// The routers that paths may enter by.
    pub entries: Vec<NodeId>,
    /// The reflectors, if some path needs one.
    pub relays: Vec<NodeId>,
    /// Every path that a router has from outside iBGP gets to the others.
    pub is_thorough: bool,
}

struct Inspector<'a, 'n> {
    engine: &'a Engine<'n>,
    network: &'n Network,
    taints: &'a Taints,
    family: Family,
    /// Sorted.
    members: Vec<NodeId>,
    reflectors: Vec<NodeId>,
}

impl Mesh {
    pub fn new(engine: &Engine, taints: &Taints, outlook: &Outlook, position: usize) -> Mesh {
        let (fabric, network) = (engine.fabric(), engine.intact.network);
        let igp = &fabric.underlay.igps[position];
        let members =
            igp.processes.iter().map(|&id| network.process_node(id)).sorted().collect_vec();
        let reflectors =
            members.iter().copied().filter(|&node| fabric.speaker(node).is_reflector).collect();
        let inspector =
            Inspector { engine, network, taints, family: igp.family, members, reflectors };
        let mut mesh =
            Mesh { flaw: None, entries: Vec::new(), relays: Vec::new(), is_thorough: true };
        mesh.flaw = inspector
            .inspect(&mut mesh, |offer| {
                outlook.underlay_of(engine, taints, offer) == Some(position)
            })
            .err();
        if mesh.entries.len() > 1 && mesh.flaw.is_none() {
            let is_metric = outlook.anchors.values().all(|&is_metric| is_metric);
            let is_alike = is_metric && inspector.orders_alike(!mesh.relays.is_empty());
            mesh.flaw = (!is_alike)
                .then(|| "iBGP routers may disagree on the best way out of their AS".into());
        }
        mesh
    }
}

impl<'a> Inspector<'a, '_> {
    fn states(&self) -> impl Iterator<Item = &'a State> {
        let taints = self.taints;
        self.members.iter().flat_map(move |&node| taints.states_at(node))
    }

    /// Those that are made of `state` over iBGP.
    fn offers(&self, state: &'a State) -> impl Iterator<Item = &'a Offer> + use<'a> {
        let taints = self.taints;
        taints.offers_of(state).filter(move |offer| taints.is_internal(offer))
    }

    fn audience(&self, state: &'a State) -> Vec<NodeId> {
        self.offers(state).map(|offer| self.taints.states[offer.to].node).sorted().dedup().collect()
    }

    fn inspect(&self, mesh: &mut Mesh, is_anchored: impl Fn(&Offer) -> bool) -> Result<(), String> {
        let (network, taints) = (self.network, self.taints);
        for &node in &self.members {
            let mut internal = taints.offers_to(node).filter(|offer| taints.is_internal(offer));
            if internal.any(|offer| offer.is_bent || !is_anchored(offer)) {
                return Err(format!(
                    "failures may change how {} reaches a BGP next hop",
                    network.name(node)
                ));
            }
        }
        let deaf = |node| {
            format!("{} may be on the way without hearing of the route by iBGP", network.name(node))
        };
        for state in self.states() {
            let audience = self.audience(state);
            // A router's own route may stay with it, since packets then leave BGP there.
            if state.entry.is_none() && audience.is_empty() && !state.path.is_learned() {
                mesh.is_thorough = false;
                continue;
            }
            if state.refusals.iter().any(|&peer| network.neighbor(peer).is_internal()) {
                return Err(format!(
                    "a policy on an iBGP session of {} may stop the route",
                    network.name(state.node)
                ));
            }
            if state.entry.is_some() {
                continue;
            }
            mesh.entries.push(state.node);
            let missing = |audience: &[NodeId], is_needed: &dyn Fn(NodeId) -> bool| {
                let mut needed = self
                    .members
                    .iter()
                    .copied()
                    .filter(|&node| node != state.node && is_needed(node));
                needed.find(|node| audience.binary_search(node).is_err())
            };
            let Some(unheard) = missing(&audience, &|_| true) else { continue };
            if audience.is_empty() || audience != self.reflectors {
                return Err(deaf(unheard));
            }
            for offer in self.offers(state) {
                let audience = self.audience(&taints.states[offer.to]);
                missing(&audience, &|node| !self.reflectors.contains(&node))
                    .map_or(Ok(()), |node| Err(deaf(node)))?;
            }
            mesh.relays.clone_from(&self.reflectors);
        }
        mesh.entries.dedup();
        let speakers = self.members.iter().filter_map(|&node| network.vrf(node).bgp.as_ref());
        let allows_own_as = |&node: &NodeId| {
            let mut settings = network
                .peers_of(node)
                .filter_map(|peer| network.neighbor(peer).family(self.family));
            settings.any(|own| own.own_as_allowed > 0)
        };
        let has_one_system = |&node: &NodeId| self.engine.fabric().speaker(node).has_one_system;
        // The checks for loops would otherwise drop a path at some routers only.
        let is_plain = speakers.map(|bgp| bgp.router_id).all_unique()
            && !mesh.entries.iter().any(allows_own_as)
            && self.members.iter().all(has_one_system);
        is_plain
            .then_some(())
            .ok_or_else(|| "iBGP routers may take the route for one that has looped".into())
    }

    /// All routers put any two paths in the same order, unless only their distance from them differs.
    fn orders_alike(&self, is_reflected: bool) -> bool {
        let is_plain_speaker = |&node: &NodeId| {
            let Some(bgp) = &self.network.vrf(node).bgp else { return false };
            let mut settings =
                bgp.neighbors.iter().filter_map(|neighbor| neighbor.family(self.family));
            let speaker = self.engine.fabric().speaker(node);
            let learned = self.taints.states_at(node).filter(|state| state.path.is_learned());
            !bgp.family(self.family).ignores_igp_metric
                && !bgp.best_path.missing_med_is_worst
                && bgp.best_path.med_plus_igp.is_none()
                && !(speaker.shares_load
                    && (is_reflected && speaker.is_reflector
                        || settings.any(|own| own.multipath.mixed)))
                && learned.map(|state| state.rank(self.network).0).all_equal()
        };
        // The MEDs of routes that start in the AS are all compared with each other, and no others are.
        let is_plain_state = |state: &'a State| {
            let (own, is_entry) =
                (&state.path.attributes, state.entry.is_none() && state.path.is_learned());
            (!is_entry || own.weight == 0 && own.metric != Some(UNKNOWN_METRIC))
                && self.offers(state).all(|offer| offer.is_faithful)
        };
        self.members.iter().all(is_plain_speaker) && self.states().all(is_plain_state)
    }
}
