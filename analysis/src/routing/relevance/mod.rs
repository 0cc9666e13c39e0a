//! Which interfaces a route rests on, so that the failures of all others need not be tried.
//!
//! To *watch* a node for a prefix is to see to it that it goes through the same states as the prefix
//! is solved, whatever else fails. It does so if all that it reads is the same:
//!
//! - the interfaces and tables that its device looks at, as [`observe`](crate::observe) lists
//!   them. Those interfaces are *hot*, and the node is watched for those prefixes too;
//! - what each interior protocol offers it. Failures only make paths longer, so that is the same if
//!   the routers that could put the prefix into the protocol are watched, and the shortest paths to
//!   them are hot. Each protocol's `support` has the details;
//! - what BGP and leaks bring it. Every session that could carry the prefix to it is kept, along
//!   with what the session's packets read, and every node that could send it is watched.
//!
//! By induction over the solver's steps, the watched nodes then agree in both scenarios. The others
//! may change, but no route of theirs can get to a watched node, however unmodelled lines are read.
//! So the doubts that only those would raise are not looked for. Where prefixes and sessions depend
//! on each other in a circle, what is shown is that the watched nodes' state stays a stable one.

mod channels;
mod paths;
#[cfg(test)]
mod tests;
mod watch;

use std::sync::{Arc, OnceLock};

use cfglint_parser::model::Level;
use index_vec::IndexVec;
use itertools::Itertools;
use petgraph::graphmap::UnGraphMap;
use petgraph::visit::{Dfs, Walker};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Seed, Simulation, isis, ospf, vector};
use crate::ids::{NodeId, PeerId, PrefixId, ProcessId};
use crate::observe::Asked;
use channels::Channels;
pub(super) use paths::Paths;
pub(super) use watch::{Support, Watch};

/// A process, and for IS-IS one of its levels.
pub(super) type Member = (ProcessId, Option<Level>);

/// What all scenarios share. Each answer is worked out when it is first asked for.
pub(crate) struct Relevance<'a> {
    intact: &'a Simulation<'a>,
    /// The members that adjacencies join. One that has none is in no domain.
    domains: Vec<Vec<Member>>,
    domain_of: FxHashMap<Member, usize>,
    channels: IndexVec<PrefixId, OnceLock<Channels>>,
    far_ends: IndexVec<PeerId, OnceLock<Vec<PeerId>>>,
    carrying: OnceLock<Arc<[PeerId]>>,
}

impl<'a> Relevance<'a> {
    /// `intact` has nothing failed. Its tables and sessions are not read.
    pub fn new(intact: &'a Simulation<'a>) -> Self {
        let graphs = &intact.graphs;
        let pairs = ospf::adjacent(&graphs.ospf).chain(isis::adjacent(&graphs.isis));
        let graph: UnGraphMap<Member, ()> = pairs.chain(vector::adjacent(&graphs.vector)).collect();
        let (mut domains, mut domain_of) = (Vec::new(), FxHashMap::default());
        for member in graph.nodes() {
            if !domain_of.contains_key(&member) {
                let domain = Dfs::new(&graph, member).iter(&graph).collect_vec();
                domain_of.extend(domain.iter().map(|&member| (member, domains.len())));
                domains.push(domain);
            }
        }
        Relevance {
            intact,
            domains,
            domain_of,
            channels: intact.plan.all().map(|_| OnceLock::new()).collect(),
            far_ends: intact.network.peers().map(|_| OnceLock::new()).collect(),
            carrying: OnceLock::new(),
        }
    }

    /// What the routes in `reads` rest on in `simulation`. Further faults that change none of these
    /// answers, nor the members of a bundle among them, leave those routes as they are. That holds
    /// for the simulation's order of arrival, and for both if the routes are in no race.
    pub fn hot(
        &self,
        simulation: &Simulation,
        reads: impl IntoIterator<Item = (NodeId, PrefixId)>,
    ) -> Vec<Asked> {
        Watch::hot(self, simulation, reads)
    }

    /// No scenario's routes for `prefixes` depend on the sessions of other peers than these, which
    /// are sorted. An external neighbour counts only if it announces something, or is sent a default.
    pub fn peers(&self, prefixes: &[PrefixId]) -> Arc<[PeerId]> {
        let Simulation { network, plan, .. } = self.intact;
        if !self.needs_sessions(prefixes) {
            return Arc::default();
        }
        let carrying = self.carrying.get_or_init(|| {
            let inside = network.peers().filter(|&peer| !network.is_external(peer));
            let inside = inside.flat_map(|peer| self.far_ends(peer).iter().copied().chain([peer]));
            let seeds = plan.all().flat_map(|id| plan.seeds(id));
            let outside = seeds.filter_map(|(_, seed)| match seed {
                Seed::Announced(announcement) => Some(announcement.peer),
                Seed::BgpDefault(peer) => Some(*peer),
                _ => None,
            });
            inside.chain(outside).sorted().dedup().collect()
        });
        carrying.clone()
    }

    /// A session could bring the prefix, or cast doubt on it.
    pub fn uses_bgp(&self, id: PrefixId) -> bool {
        self.channels(id).uses_bgp
    }

    fn needs_sessions(&self, prefixes: &[PrefixId]) -> bool {
        let Simulation { network, plan, .. } = self.intact;
        // Conditions may look at any prefix.
        if network.routers.iter().any(|router| !router.config.conditions.is_empty()) {
            return true;
        }
        let (mut open, mut seen) = (prefixes.to_vec(), FxHashSet::default());
        while let Some(id) = open.pop() {
            if !seen.insert(id) {
                continue;
            }
            if self.uses_bgp(id) {
                return true;
            }
            let mut has_parts = false;
            for (node, seed) in plan.seeds(id) {
                match *seed {
                    Seed::Static(index) => {
                        let next_hop = network.vrf(*node).statics[index].target.next_hop();
                        open.extend(
                            next_hop.into_iter().flat_map(|address| plan.covering(address)),
                        );
                    }
                    Seed::Aggregate(_) | Seed::Derived => has_parts = true,
                    _ => {}
                }
            }
            open.extend(plan.inside(plan.prefix(id)).filter(|_| has_parts));
        }
        false
    }

    fn channels(&self, id: PrefixId) -> &Channels {
        self.channels[id].get_or_init(|| Channels::new(self, id))
    }

    /// The members that could hear of a route from `member`, itself among them.
    fn domain<'m>(&'m self, member: &'m Member) -> &'m [Member] {
        self.domain_of.get(member).map_or(std::slice::from_ref(member), |&at| &self.domains[at])
    }

    /// The peers that could be the other end of `peer`'s session, in any scenario.
    fn far_ends(&self, peer: PeerId) -> &[PeerId] {
        let network = self.intact.network;
        let named = |peer| {
            let interfaces = match network.link(peer) {
                Some(link) => network.intact.neighbors(link).collect(),
                None => network.owners(network.neighbor(peer).address).to_vec(),
            };
            interfaces.into_iter().map(|id| network.device_of(id))
        };
        self.far_ends[peer].get_or_init(|| {
            let own = network.device(network.peer_node(peer));
            let nodes = named(peer).unique().flat_map(|device| {
                (0..network.routers[device].config.vrfs.len())
                    .map(move |vrf| network.node(device, vrf))
            });
            let peers = nodes.flat_map(|node| network.peers_of(node));
            peers.filter(|&far| far != peer && named(far).contains(&own)).collect()
        })
    }
}
