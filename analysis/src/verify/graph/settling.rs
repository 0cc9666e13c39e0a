//! Whether a prefix's routes settle in every scenario.
//!
//! Routes go round for ever only by a cycle: of preferences in BGP (Griffin, Shepherd and Wilfong's
//! dispute wheel), of redistribution between protocols, or of next hops between prefixes.

use cfglint_parser::model::{Family, Peering};
use itertools::Itertools;
use petgraph::algo::{is_cyclic_directed, kosaraju_scc};
use petgraph::graph::DiGraph;
use petgraph::graphmap::DiGraphMap;

use super::Engine;
use super::model::Refusal;
use super::resolver::{DEEPEST, Goal, Resolver};
use super::routes::Outlook;
use super::taints::{Held, Offer, System, Taints, Way};
use crate::ids::{NodeId, PrefixId};
use crate::network::Network;

/// The most paths that are compared one by one.
const MOST_PATHS: usize = 4000;

impl Engine<'_> {
    pub(super) fn settles(&self, id: PrefixId) -> Result<(), Refusal> {
        self.settles_within(id, &mut Vec::new())
    }

    fn settles_within(&self, id: PrefixId, trail: &mut Vec<PrefixId>) -> Result<(), Refusal> {
        if let Some(known) = self.settled[id].get() {
            return known.clone();
        }
        let unsettled = |why| {
            format!("the routes to {} might never settle, as {why}", self.intact.plan.prefix(id))
        };
        if trail.len() == DEEPEST || trail.contains(&id) {
            return Err("routes and their next hops may depend on each other without end".into());
        }
        let routes = self.routes(id);
        let (taints, outlook) = (&routes.taints, routes.outlook(self));
        let own = match (&taints.refusal, taints.oddity) {
            (Some(refusal), _) => Err(refusal.clone()),
            (_, Some(oddity)) => Err(oddity.into()),
            _ => self
                .bgp_settles(taints, outlook)
                .and(self.redistribution_settles(taints))
                .map_err(unsettled),
        };
        trail.push(id);
        let result = own.and_then(|()| self.needs(taints, outlook)).and_then(|needs| {
            // Which of several reasons comes first could depend on the prefix that was asked first.
            let is_settled =
                needs.into_iter().all(|other| self.settles_within(other, trail).is_ok());
            is_settled
                .then_some(())
                .ok_or_else(|| unsettled("they depend on other routes that might not"))
        });
        trail.pop();
        self.settled[id].get_or_init(|| result).clone()
    }

    /// The other prefixes whose routes have a say in this one's.
    fn needs(&self, taints: &Taints, outlook: &Outlook) -> Result<Vec<PrefixId>, Refusal> {
        let (prefix, mut resolver) = (self.intact.plan.prefix(taints.id), Resolver::new(self));
        for (node, holder) in taints.holders.iter_enumerated() {
            for held in holder.active_ways().filter(|held| matches!(held.way, Way::Static(_))) {
                resolver.follow(node, taints, held.way, Goal::packet(prefix.addr()));
            }
        }
        let is_known = |offer: &Offer| {
            self.is_direct(offer) || outlook.underlay_of(self, taints, offer).is_some()
        };
        taints
            .offers
            .iter()
            .filter(|offer| !is_known(offer))
            .for_each(|offer| resolver.follow_offer(taints.id, offer));
        let inside = self.intact.plan.inside(prefix).filter(|_| taints.is_summary);
        let all = resolver.used.into_iter().chain(inside).chain(outlook.needs.iter().copied());
        resolver.refusal.map_or(Ok(all.sorted().dedup().collect()), Err)
    }

    fn bgp_settles(&self, taints: &Taints, outlook: &Outlook) -> Result<(), &'static str> {
        let network = self.intact.network;
        if taints.offers.iter().any(|offer| offer.carrier.is_none()) {
            return Err("a BGP session runs over routes that are not those of one flat protocol");
        }
        if taints.states.iter().any(|state| state.path.is_leaked()) {
            return Err("BGP passes them between VRFs");
        }
        if taints
            .offers
            .iter()
            .any(|offer| network.neighbor(offer.peer).peering() == Peering::Confederate)
        {
            return Err("they cross a confederation");
        }
        // Reflectors that each see only some of the entries may prefer each other's.
        let reflected = taints.offers.iter().filter_map(|offer| {
            taints.states[offer.from?].entry.and(taints.states[offer.to].entry)
        });
        for (_, igp) in reflected.unique_by(|(_, igp)| *igp) {
            let entries =
                taints.states.iter().filter_map(|state| state.entry).filter(|(_, own)| *own == igp);
            let is_safe = igp.is_some_and(|igp| outlook.meshes[&igp].flaw.is_none());
            if !is_safe && !entries.map(|(entry, _)| taints.states[entry].node).all_equal() {
                return Err("route reflectors may disagree on the best way out of their AS");
            }
        }
        let is_safe =
            !states_dispute(network, taints) || paths_dispute(network, taints) == Some(false);
        is_safe.then_some(()).ok_or("BGP routers may each prefer a path through the other")
    }

    fn redistribution_settles(&self, taints: &Taints) -> Result<(), &'static str> {
        let fabric = self.fabric();
        let family = Family::of(self.intact.plan.prefix(taints.id).addr());
        let mut sways: DiGraphMap<System, ()> = DiGraphMap::new();
        for (node, holder) in taints.holders.iter_enumerated() {
            for &(into, Held { way, most, .. }) in &holder.feeds {
                for from in self.systems(taints, node, way) {
                    sways.add_edge(from, into, ());
                }
                // A route that displaces this one takes it out of the protocol.
                let others = holder
                    .ways
                    .iter()
                    .filter(|held| held.way != way && held.least <= most)
                    .map(|held| held.way);
                let is_displaced = taints
                    .active_offers(node)
                    .any(|offer| taints.states[offer.to].distance() <= most);
                let bgp = (is_displaced && !matches!(way, Way::Bgp { .. })).then_some(System::Bgp);
                for from in others.flat_map(|way| self.systems(taints, node, way)).chain(bgp) {
                    let is_symmetric = match into {
                        System::Interior(domain) => {
                            fabric.underlay.igp_of(fabric.domains[domain][0], family).is_some()
                        }
                        System::Bgp => true,
                    };
                    if from != into || !is_symmetric {
                        sways.add_edge(from, into, ());
                    }
                }
            }
        }
        if is_cyclic_directed(&sways) { Err("redistribution may feed them back") } else { Ok(()) }
    }

    /// Those that a route by `way` may be learned from.
    fn systems(&self, taints: &Taints, node: NodeId, way: Way) -> Vec<System> {
        let learned = |way| match way {
            Way::Interior(process, _) => Some(self.fabric().system(process)),
            Way::Bgp { .. } => Some(System::Bgp),
            _ => None,
        };
        match way {
            Way::Leaked(source, _) if source != node => {
                let holder = &taints.holders[source];
                let bgp = (!holder.offers.is_empty()).then_some(System::Bgp);
                holder.ways.iter().filter_map(|held| learned(held.way)).chain(bgp).collect()
            }
            _ => Vec::from_iter(learned(way)),
        }
    }
}

/// Whether some cycle has a strict step. Each of `choices` is a node and how that ranks it, and
/// each of `steps` extends one to another. A step also leads from each choice to those that its
/// node likes no better, strictly if it likes them less.
fn has_wheel<R: Ord>(
    choices: &[(NodeId, R)],
    steps: impl Iterator<Item = (usize, usize, bool)>,
) -> bool {
    let mut steps = steps.collect_vec();
    for (a, b) in (0..choices.len()).sorted_by_key(|&at| &choices[at]).tuple_windows() {
        if choices[a] == choices[b] {
            steps.extend([(a, b, false), (b, a, false)]);
        } else if choices[a].0 == choices[b].0 {
            steps.push((a, b, true));
        }
    }
    if steps.iter().all(|&(.., is_strict)| !is_strict) {
        return false;
    }
    let graph: DiGraph<(), ()> =
        DiGraph::from_edges(steps.iter().map(|&(a, b, _)| (a as u32, b as u32)));
    let mut parts = vec![0; choices.len()];
    for (part, members) in kosaraju_scc(&graph).into_iter().enumerate() {
        members.into_iter().for_each(|member| parts[member.index()] = part);
    }
    steps.iter().any(|&(a, b, is_strict)| is_strict && parts[a] == parts[b])
}

/// Among states of one rank the shorter path wins, which alone makes no wheel.
fn states_dispute(network: &Network, taints: &Taints) -> bool {
    let choices = taints
        .states
        .iter()
        .map(|state| (state.node, (state.rank(network), state.path.is_learned())));
    let steps =
        taints.offers.iter().filter_map(|offer| Some((offer.from?, offer.to, offer.is_bent)));
    has_wheel(&choices.collect_vec(), steps)
}

/// The same of the paths themselves, if they are few, and are all over eBGP and free of loops.
fn paths_dispute(network: &Network, taints: &Taints) -> Option<bool> {
    let allows_loops =
        |peer| network.neighbor(peer).families.iter().any(|own| own.own_as_allowed > 0);
    if taints.is_summary
        || taints
            .offers
            .iter()
            .any(|offer| offer.is_bent || offer.lengthening == 0 || allows_loops(offer.peer))
    {
        return None;
    }
    // Each is a state, its length, and the path that it extends.
    let own =
        taints.states.iter().positions(|state| !state.path.is_learned()).map(|at| (at, 0, None));
    let heard = taints
        .offers
        .iter()
        .filter(|offer| offer.from.is_none())
        .map(|offer| (offer.to, offer.lengthening, None));
    let (mut paths, mut at): (Vec<(usize, usize, Option<usize>)>, _) =
        (own.chain(heard).collect(), 0);
    while let Some(&(state, length, _)) = paths.get(at) {
        for offer in taints.offers_of(&taints.states[state]) {
            let mut behind = std::iter::successors(Some(at), |&path| paths[path].2);
            if behind.all(|path| taints.states[paths[path].0].node != taints.states[offer.to].node)
            {
                paths.push((offer.to, length + offer.lengthening, Some(at)));
            }
        }
        if paths.len() > MOST_PATHS {
            return None;
        }
        at += 1;
    }
    let choices = paths.iter().map(|&(state, length, _)| {
        let state = &taints.states[state];
        (state.node, (state.rank(network), state.path.is_learned(), length))
    });
    let steps = paths.iter().enumerate().filter_map(|(at, path)| Some((path.2?, at, true)));
    Some(has_wheel(&choices.collect_vec(), steps))
}
