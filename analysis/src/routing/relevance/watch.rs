//! From the routes that were read, back to all that they rest on in one scenario.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Member, Relevance};
use crate::ids::{InterfaceId, NodeId, PeerId, PrefixId, ProcessId};
use crate::observe::{Asked, Observed, observe};
use crate::routing::bgp::Sessions;
use crate::routing::{Simulation, Solver, isis, ospf, vector};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Need {
    Route(NodeId, PrefixId),
    Session(PeerId),
}

/// What has been found so far.
#[derive(Default)]
pub(in crate::routing) struct Watch {
    /// These keep all their neighbours.
    pub hot: FxHashSet<InterfaceId>,
    asked: FxHashSet<Asked>,
    /// Of each of these, any one interface will do.
    choices: Vec<Vec<InterfaceId>>,
    known: FxHashSet<Need>,
    open: Vec<Need>,
}

/// One prefix in one scenario, for a protocol to say what its offer to a watched node rests on.
pub(in crate::routing) struct Support<'s> {
    relevance: &'s Relevance<'s>,
    pub simulation: &'s Simulation<'s>,
    pub id: PrefixId,
    /// As the prefix is solved. Each list is sorted, and so in order of device.
    pub observed: Observed,
}

impl Watch {
    pub(super) fn hot(
        relevance: &Relevance,
        simulation: &Simulation,
        reads: impl IntoIterator<Item = (NodeId, PrefixId)>,
    ) -> Vec<Asked> {
        let mut watch = Watch::default();
        reads.into_iter().for_each(|(node, id)| watch.need(Need::Route(node, id)));
        let mut supports: FxHashMap<PrefixId, Support> = FxHashMap::default();
        let (mut areas, mut levels) = (ospf::Areas::default(), isis::Levels::default());
        while let Some(need) = watch.open.pop() {
            match need {
                Need::Session(peer) => watch.keep_session(relevance, simulation, peer),
                Need::Route(node, id) => {
                    let solve = || Support::new(relevance, simulation, id);
                    let support = &*supports.entry(id).or_insert_with(solve);
                    watch.keep_inputs(support, node);
                    for process in simulation.network.processes_of(node) {
                        match process {
                            ProcessId::Ospf(id) => areas.keep(support, id, &mut watch),
                            ProcessId::Isis(id) => levels.keep(support, id, &mut watch),
                            ProcessId::Vector(id) => vector::keep(support, id, &mut watch),
                        }
                    }
                }
            }
        }
        for choice in watch.choices.into_iter().sorted() {
            if !choice.iter().any(|id| watch.hot.contains(id)) {
                let safest =
                    choice.into_iter().min_by_key(|&id| !simulation.network.is_loopback(id));
                watch.hot.extend(safest);
            }
        }
        let segment = |id| simulation.topology.neighbors(id).chain([id]).map(Asked::Joined);
        watch.hot.into_iter().flat_map(segment).chain(watch.asked).collect()
    }

    fn need(&mut self, need: Need) {
        self.open.extend(self.known.insert(need).then_some(need));
    }

    /// Watches the node of `process` too.
    pub fn add(&mut self, support: &Support, process: impl Into<ProcessId>) {
        self.need(Need::Route(support.simulation.network.process_node(process), support.id));
    }

    pub fn keep_any(&mut self, interfaces: impl Iterator<Item = InterfaceId>) {
        self.choices.push(interfaces.collect());
    }

    /// All that a node reads, but for what the interior protocols offer it.
    fn keep_inputs(&mut self, support: &Support, node: NodeId) {
        let Support { relevance, simulation, id, observed } = support;
        let (network, device) = (simulation.network, simulation.network.device(node));
        let asked = of_device(&observed.asked, device, |asked| network.device_of(interface(asked)));
        self.asked.extend(asked);
        for &(node, id) in of_device(&observed.routes, device, |&(node, _)| network.device(node)) {
            self.need(Need::Route(node, id));
        }
        let channels = relevance.channels(*id);
        for &peer in channels.sessions.get(&node).into_iter().flatten() {
            self.need(Need::Session(peer));
        }
        for &sender in channels.senders.get(&node).into_iter().flatten() {
            self.need(Need::Route(sender, *id));
        }
    }

    /// Either end may be the one that opens the connection.
    fn keep_session(&mut self, relevance: &Relevance, simulation: &Simulation, peer: PeerId) {
        let ((), observed) = observe(|| Sessions::attempt(simulation, peer));
        self.asked.extend(observed.asked);
        observed.routes.into_iter().for_each(|(node, id)| self.need(Need::Route(node, id)));
        relevance.far_ends(peer).iter().for_each(|&far| self.need(Need::Session(far)));
    }
}

fn interface(&(Asked::Up(id) | Asked::Joined(id)): &Asked) -> InterfaceId {
    id
}

/// `all` is sorted by device.
fn of_device<T, D: Ord>(all: &[T], device: D, of: impl Fn(&T) -> D) -> &[T] {
    &all[all.partition_point(|one| of(one) < device)..all.partition_point(|one| of(one) <= device)]
}

impl<'s> Support<'s> {
    fn new(relevance: &'s Relevance<'s>, simulation: &'s Simulation<'s>, id: PrefixId) -> Self {
        let (_, observed) = observe(|| Solver::solve(simulation, id));
        let observed = Observed {
            asked: observed.asked.into_iter().unique().sorted_by_key(interface).collect(),
            routes: observed.routes.into_iter().sorted_unstable().dedup().collect(),
            contenders: observed.contenders.into_iter().sorted_unstable().dedup().collect(),
            ..observed
        };
        Support { relevance, simulation, id, observed }
    }

    /// The processes that `member` is joined to with all links up, itself among them.
    pub fn domain(&self, member: Member) -> Vec<ProcessId> {
        self.relevance.domain(&member).iter().map(|&(process, _)| process).collect()
    }

    /// Those of them that could put the prefix into the protocol, in any scenario.
    pub fn origins(&self, member: Member) -> Vec<ProcessId> {
        let domain = |member| self.relevance.domain_of.get(member);
        let origins = self.relevance.channels(self.id).origins.iter();
        let joined = origins.filter(|&own| {
            *own == member || domain(own).is_some() && domain(own) == domain(&member)
        });
        joined.map(|&(process, _)| process).collect()
    }
}
