//! One prefix's taints, with what flat protocols and iBGP meshes are sure to make of them.

use std::net::IpAddr;
use std::sync::OnceLock;

use cfglint_parser::model::Family;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Engine;
use super::mesh::Mesh;
use super::resolver::Resolver;
use super::taints::{Held, Offer, Origin, Taints, Way};
use crate::ids::{NodeId, PrefixId, ProcessId};
use crate::routing::Seed;
use crate::routing::bgp::Source;
use crate::routing::underlay::Igp;

pub(super) struct Routes {
    pub taints: Taints,
    outlook: OnceLock<Outlook>,
}

#[derive(Default)]
pub(super) struct Outlook {
    /// The flat protocols in which each router that is joined to an origin has a route, and each hop
    /// leads nearer to one.
    pub regular: Vec<usize>,
    /// Each iBGP entry and next hop for which the protocol beneath the sessions always has the
    /// longest match. True if its metric is then the distance to the entry.
    pub anchors: FxHashMap<(usize, IpAddr), bool>,
    /// The other prefixes that this takes for granted.
    pub needs: Vec<PrefixId>,
    /// By the position of the protocol beneath them.
    pub meshes: FxHashMap<usize, Mesh>,
    /// The states from iBGP that the protocol beneath always has a better route than.
    outdone: FxHashSet<usize>,
}

impl Routes {
    pub fn new(taints: Taints) -> Routes {
        Routes { taints, outlook: OnceLock::new() }
    }

    /// It looks at other prefixes' taints, but never at their outlooks.
    pub fn outlook(&self, engine: &Engine) -> &Outlook {
        self.outlook.get_or_init(|| Outlook::new(engine, &self.taints))
    }
}

impl Outlook {
    fn new(engine: &Engine, taints: &Taints) -> Outlook {
        let (fabric, mut outlook) = (engine.fabric(), Outlook::default());
        if taints.oddity.is_some() {
            return outlook;
        }
        let family = Family::of(engine.intact.plan.prefix(taints.id).addr());
        let flat = |origin: &Origin| fabric.underlay.igp_of(origin.process, family);
        let igps = taints.origins.iter().filter_map(flat).unique();
        outlook.regular =
            igps.filter(|&igp| is_regular(engine, taints, &fabric.underlay.igps[igp])).collect();

        let (mut asked, mut outdoes) = (FxHashSet::default(), FxHashMap::default());
        for offer in &taints.offers {
            let state = &taints.states[offer.to];
            let Some((entry, Some(igp))) = state.entry else { continue };
            if let Some(next_hop) =
                offer.next_hop.filter(|&next_hop| asked.insert((entry, next_hop)))
            {
                let anchor = outlook.anchor(engine, taints, igp, entry, next_hop);
                outlook.anchors.extend(anchor.map(|is_metric| ((entry, next_hop), is_metric)));
            }
            let worst = *outdoes.entry((igp, taints.states[entry].node)).or_insert_with(|| {
                let igp = outlook.regular.contains(&igp).then(|| &fabric.underlay.igps[igp])?;
                worst_distance(engine, taints, igp, taints.states[entry].node)
            });
            outlook
                .outdone
                .extend(worst.is_some_and(|worst| worst < state.distance()).then_some(offer.to));
        }
        let igps = taints.states.iter().filter_map(|state| state.entry?.1).dedup().unique();
        outlook.meshes = igps.map(|igp| (igp, Mesh::new(engine, taints, &outlook, igp))).collect();
        outlook
    }

    /// The offers whose paths the node may forward by.
    pub fn live_offers<'t>(
        &self,
        taints: &'t Taints,
        node: NodeId,
    ) -> impl Iterator<Item = &'t Offer> {
        taints.active_offers(node).filter(|offer| !self.outdone.contains(&offer.to))
    }

    /// The protocol whose hops towards the offer's entry are the offer's own.
    pub fn underlay_of(&self, engine: &Engine, taints: &Taints, offer: &Offer) -> Option<usize> {
        let (network, state) = (engine.intact.network, &taints.states[offer.to]);
        let ((entry, igp), next_hop) = state.entry.zip(offer.next_hop)?;
        let is_plain = network.vrf(state.node).resolution.policies.is_empty()
            && network.gaps.on_resolution(state.node, next_hop).is_none();
        igp.filter(|_| is_plain && self.anchors.contains_key(&(entry, next_hop)))
    }

    fn anchor(
        &mut self,
        engine: &Engine,
        taints: &Taints,
        igp: usize,
        entry: usize,
        next_hop: IpAddr,
    ) -> Option<bool> {
        let (fabric, network, plan) = (engine.fabric(), engine.intact.network, engine.intact.plan);
        let (node, id) = (taints.states[entry].node, plan.covering(next_hop).next()?);
        if id == taints.id {
            return None;
        }
        if let Some(loopback) = fabric.underlay.loopback(next_hop) {
            return (loopback.igp == igp && network.process_node(loopback.owner) == node)
                .then_some(true);
        }
        let (igp, routes) = (&fabric.underlay.igps[igp], engine.routes(id));
        let (home, system) = (&routes.taints, fabric.system(igp.processes[0]));
        let origins = origins_in(engine, home, igp).collect_vec();
        let is_attached = |origin: &&Origin| {
            network.process_node(origin.process) == node
                && matches!(origin.way, None | Some(Way::Connected(..)))
        };
        let goes_by_igp = |&process: &ProcessId| {
            let (other, own) = (network.process_node(process), Way::Interior(process, None));
            let ways = &home.holders[other].ways;
            let Some(&Held { most, .. }) = ways.iter().find(|held| held.way == own) else {
                return other == node;
            };
            network.owner_on(other, next_hop).is_none()
                && ways.iter().all(|held| held.way == own || held.least > most)
                && home.active_offers(other).all(|offer| home.states[offer.to].distance() > most)
        };
        // The subnet is up for as long as the entry has its path.
        let is_on_subnet = |port| {
            plan.seeds(id).iter().any(|(_, seed)| matches!(*seed, Seed::Connected { interface, .. } if Some(interface) == port))
        };
        let mut sources = taints.offers_to(node).filter(|offer| offer.to == entry);
        let lasts = home.holders[node].is_certain
            || match taints.states[entry].path.source {
                Source::Peer(_) => sources.all(|offer| is_on_subnet(offer.port())),
                _ => false,
            };
        self.needs.push(id);
        (home.refusal.is_none()
            && home.oddity.is_none()
            && !origins.is_empty()
            && origins.iter().all(is_attached)
            && is_regular(engine, home, igp)
            && home.holders[node]
                .withholds
                .iter()
                .all(|(from, way)| *from != system || matches!(way, Way::Bgp { .. }))
            && igp.processes.iter().all(goes_by_igp)
            && lasts)
            .then(|| origins.iter().all(|origin| origin.way.is_none()))
    }
}

pub(super) fn origins_in<'t>(
    engine: &'t Engine,
    taints: &'t Taints,
    igp: &Igp,
) -> impl Iterator<Item = &'t Origin> + Clone {
    let domain = engine.fabric().domain(igp.processes[0]);
    taints.origins.iter().filter(move |origin| engine.fabric().domain(origin.process) == domain)
}

fn is_regular(engine: &Engine, taints: &Taints, igp: &Igp) -> bool {
    let (network, origins) = (engine.intact.network, origins_in(engine, taints, igp));
    let mut resolver = Resolver::new(engine);
    // A forwarding address makes no difference while only the origin itself leads there.
    let leads_to_itself = |origin: &Origin| {
        resolver.forwarding_addresses(taints, origin).into_iter().all(|address| {
            let has_ospf = |&id| network.ospfs.of(network.node_of(id)).next().is_some();
            let mut subnets =
                resolver.ospf_subnets(address).map(|(owner, ..)| ProcessId::from(owner));
            subnets.all_equal_value() == Ok(origin.process)
                && !network.owners(address).iter().any(has_ospf)
        })
    };
    // IS-IS routers may each put internal and external routes in an order of their own.
    let is_one_class = |&process: &ProcessId| {
        let mut ways = taints.holders[network.process_node(process)].ways.iter();
        !matches!(process, ProcessId::Isis(_))
            || ways.all(|held| held.way != Way::Interior(process, None) || held.least == held.most)
    };
    origins.clone().all(|origin| origin.is_backed)
        && origins.clone().all(leads_to_itself)
        && resolver.used.is_empty()
        && resolver.refusal.is_none()
        && (origins.map(|origin| origin.process).all_equal()
            || igp.processes.iter().all(is_one_class))
}

/// The greatest distance of the route that a router of `igp` is sure to have, while it is joined to
/// `node` and that has a route from anywhere but iBGP.
fn worst_distance(engine: &Engine, taints: &Taints, igp: &Igp, node: NodeId) -> Option<u32> {
    let (network, internal) = (engine.intact.network, Way::Bgp { is_internal: true });
    let system = engine.fabric().system(igp.processes[0]);
    let is_faithful =
        taints.holders[node].withholds.iter().all(|&(from, way)| from != system || way == internal);
    let mut worst = is_faithful.then_some(0)?;
    for &process in &igp.processes {
        let holder = &taints.holders[network.process_node(process)];
        let learned = holder.ways.iter().filter(|held| held.way == Way::Interior(process, None));
        let fed = holder.feeds.iter().filter(|(into, _)| *into == system).map(|(_, held)| held);
        let ways = learned.chain(fed).map(|held| (held.way != internal).then_some(held.most));
        worst = worst.max(ways.collect::<Option<Vec<_>>>()?.into_iter().max()?);
    }
    Some(worst)
}
