//! Where one prefix could go, in any scenario: the processes that could take it in, and the
//! sessions and leaks that could carry it. All that only a simulation could rule out is included.

use cfglint_parser::model::{Advertises, Family, Level, Protocol, Redistribution};
use ipnet::IpNet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Member, Relevance};
use crate::ids::{NodeId, PeerId, PrefixId, ProcessId};
use crate::network::Network;
use crate::routing::bgp::Source;
use crate::routing::policy::Forecast;
use crate::routing::{Seed, isis, ospf};

#[derive(Default)]
pub(super) struct Channels {
    /// Those that could advertise it without having heard of it, but for OSPF's internal routes.
    pub origins: FxHashSet<Member>,
    /// For each node, its peers that could bring it.
    pub sessions: FxHashMap<NodeId, FxHashSet<PeerId>>,
    /// For each node, those that could send or leak it there.
    pub senders: FxHashMap<NodeId, FxHashSet<NodeId>>,
    /// A session could bring it, or cast doubt on it.
    pub uses_bgp: bool,
}

/// How a routing table could come by the prefix.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Held {
    /// By its config, or as a copy from another table.
    Given(Protocol),
    Interior(Member),
    /// In level 1 of IS-IS, from where it cannot go up into level 2.
    Below(ProcessId),
    Bgp,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Fact {
    Table(NodeId, Held),
    Speaker(NodeId, Source),
}

struct Search<'s> {
    relevance: &'s Relevance<'s>,
    network: &'s Network,
    id: PrefixId,
    prefix: IpNet,
    channels: Channels,
    known: FxHashSet<Fact>,
    open: Vec<Fact>,
}

impl Channels {
    pub fn new(relevance: &Relevance, id: PrefixId) -> Channels {
        let (network, plan) = (relevance.intact.network, relevance.intact.plan);
        network.cancel.check();
        let (channels, known, open) = Default::default();
        let prefix = plan.prefix(id);
        let mut search = Search { relevance, network, id, prefix, channels, known, open };
        plan.seeds(id).iter().for_each(|(node, seed)| search.sow(*node, seed));
        while let Some(fact) = search.open.pop() {
            match fact {
                Fact::Table(node, held) => search.leave_table(node, held),
                Fact::Speaker(node, source) => search.leave_speaker(node, source),
            }
        }
        search.channels
    }
}

impl Search<'_> {
    fn family(&self) -> Family {
        Family::of(self.prefix.addr())
    }

    fn add(&mut self, fact: Fact) -> bool {
        let is_new = self.known.insert(fact);
        self.open.extend(is_new.then_some(fact));
        is_new
    }

    fn sow(&mut self, node: NodeId, seed: &Seed) {
        let given = |protocol| Fact::Table(node, Held::Given(protocol));
        match *seed {
            Seed::Connected { .. } => _ = self.add(given(Protocol::Connected)),
            Seed::Local(_) => _ = self.add(given(Protocol::Local)),
            Seed::Static(_) => _ = self.add(given(Protocol::Static)),
            Seed::Aggregate(_) => _ = self.add(given(Protocol::Aggregate)),
            Seed::OspfInterface { process, .. } | Seed::OspfRange { process, .. } => {
                self.flood((process.into(), None), false);
            }
            Seed::IsisInterface(process, _) => {
                Level::BOTH.into_iter().for_each(|at| self.start((process.into(), Some(at)), false))
            }
            Seed::VectorInterface(process, _) => self.start((process.into(), None), false),
            Seed::Derived => self.network.processes_of(node).for_each(|id| self.derive(id)),
            Seed::BgpAggregate(_) => {
                self.channels.uses_bgp = true;
                self.learn(node, Source::Aggregate);
            }
            Seed::BgpDefault(peer) => {
                self.channels.uses_bgp = true;
                self.relevance.far_ends(peer).iter().for_each(|&far| self.receive(far, Some(node)));
            }
            Seed::Announced(ref announcement) => self.receive(announcement.peer, None),
            Seed::BgpNetwork(_) | Seed::Unmodelled(_) => {}
        }
    }

    /// The summaries and default routes of `process`.
    fn derive(&mut self, process: ProcessId) {
        let (network, prefix) = (self.network, self.prefix);
        match process {
            _ if network.process(process).family.is_some_and(|own| own != self.family()) => {}
            ProcessId::Ospf(id) if ospf::derives_external(network.ospf(id), prefix) => {
                self.start((process, None), false);
            }
            ProcessId::Ospf(_) => self.flood((process, None), false),
            ProcessId::Isis(id) => {
                let isis = network.isis(id);
                for level in Level::BOTH.into_iter().filter(|&at| isis::derives(isis, at, prefix)) {
                    self.start((process, Some(level)), false);
                }
                if prefix.prefix_len() == 0 && isis.sets_attached {
                    self.start((process, Some(Level::One)), true);
                }
            }
            ProcessId::Vector(_) => self.start((process, None), false),
        }
    }

    fn start(&mut self, member: Member, stays_below: bool) {
        self.channels.origins.insert(member);
        self.flood(member, stays_below);
    }

    fn flood(&mut self, member: Member, stays_below: bool) {
        let (network, relevance) = (self.network, self.relevance);
        let fact = |member @ (process, _): Member| {
            let held = if stays_below { Held::Below(process) } else { Held::Interior(member) };
            Fact::Table(network.process_node(process), held)
        };
        if self.add(fact(member)) {
            relevance.domain(&member).iter().for_each(|&other| _ = self.add(fact(other)));
        }
    }

    fn leave_table(&mut self, node: NodeId, held: Held) {
        let (network, prefix, family) = (self.network, self.prefix, self.family());
        let (protocol, owner) = match held {
            Held::Given(protocol) => (protocol, None),
            Held::Interior((process, _)) | Held::Below(process) => {
                (network.process(process).protocol, Some(process))
            }
            Held::Bgp => (Protocol::Bgp, None),
        };
        let takes = |rules: &[Redistribution]| {
            let (config, forecast) =
                (&network.router(node).config, Forecast::new(prefix, protocol));
            rules.iter().any(|rule| forecast.may_be_taken(config, rule))
        };
        for process in network.processes_of(node) {
            let is_own = owner == Some(process);
            let is_taken = match process {
                ProcessId::Isis(id) => {
                    for (level, settings) in Level::BOTH.into_iter().zip(&network.isis(id).levels) {
                        let crosses = matches!(held, Held::Interior((_, at)) if at != Some(level));
                        if (!is_own || crosses)
                            && settings.as_ref().is_some_and(|own| takes(&own.redistribute))
                        {
                            self.start((process, Some(level)), is_own && level == Level::One);
                        }
                    }
                    false
                }
                _ if is_own || network.process(process).family != Some(family) => false,
                ProcessId::Ospf(id) => takes(&network.ospf(id).redistribute),
                ProcessId::Vector(id) => {
                    let vector = network.vector(id);
                    takes(&vector.redistribute)
                        || protocol == Protocol::Static && vector.own_statics.contains(&prefix)
                }
            };
            if is_taken {
                self.start((process, None), false);
            }
        }
        for &other in network.leaks_to(node) {
            self.channels.senders.entry(other).or_default().insert(node);
            self.add(Fact::Table(other, Held::Given(protocol)));
        }
        let is_listed = || {
            let mut seeds = self.relevance.intact.plan.seeds(self.id).iter();
            seeds.any(|(owner, seed)| *owner == node && matches!(seed, Seed::BgpNetwork(_)))
        };
        if let Some(bgp) = network.vrf(node).bgp.as_ref().filter(|_| held != Held::Bgp)
            && (bgp.advertises == Advertises::ActiveRoute
                || takes(&bgp.redistribute)
                || is_listed())
        {
            self.add(Fact::Speaker(node, Source::Table(protocol)));
        }
    }

    fn leave_speaker(&mut self, node: NodeId, source: Source) {
        let (network, family) = (self.network, self.family());
        let config = &network.router(node).config;
        for &peer in &network.audiences[node].inside {
            let is_unsure = network.gaps.on_session(peer).is_some();
            if !is_unsure && !self.may_send(peer, source) {
                continue;
            }
            self.channels.uses_bgp = true;
            for &far in self.relevance.far_ends(peer) {
                if is_unsure || self.may_import(far) {
                    self.receive(far, Some(node));
                }
            }
        }
        for other in network.siblings(node) {
            let way = config.bgp_leak(network.vrf_index(node), network.vrf_index(other), family);
            if way.is_some_and(|way| way.is_open()) {
                self.channels.senders.entry(other).or_default().insert(node);
                self.learn(other, Source::Vrf(node));
            }
        }
    }

    fn may_send(&self, peer: PeerId, source: Source) -> bool {
        let (network, family) = (self.network, self.family());
        let Some(settings) = network.neighbor(peer).family(family) else { return false };
        let is_plain_ibgp = |peer| {
            let neighbor = network.neighbor(peer);
            neighbor.is_internal()
                && neighbor.family(family).is_none_or(|own| own.client_of_cluster.is_none())
        };
        let protocol = match source {
            Source::Peer(from) if from == peer || is_plain_ibgp(from) && is_plain_ibgp(peer) => {
                return false;
            }
            Source::Table(own) if network.speaker(peer).advertises == Advertises::ActiveRoute => {
                own
            }
            _ => Protocol::Bgp,
        };
        let config = &network.router(network.peer_node(peer)).config;
        let mut chains = [&settings.export].into_iter().chain(&settings.unsuppress);
        chains.any(|chain| Forecast::new(self.prefix, protocol).may_accept(config, chain))
    }

    fn may_import(&self, peer: PeerId) -> bool {
        let config = &self.network.router(self.network.peer_node(peer)).config;
        self.network.neighbor(peer).family(self.family()).is_some_and(|settings| {
            Forecast::new(self.prefix, Protocol::Bgp).may_accept(config, &settings.import)
        })
    }

    fn receive(&mut self, peer: PeerId, sender: Option<NodeId>) {
        let node = self.network.peer_node(peer);
        self.channels.uses_bgp = true;
        self.channels.sessions.entry(node).or_default().insert(peer);
        self.channels.senders.entry(node).or_default().extend(sender);
        self.learn(node, Source::Peer(peer));
    }

    fn learn(&mut self, node: NodeId, source: Source) {
        self.add(Fact::Speaker(node, source));
        self.add(Fact::Table(node, Held::Bgp));
    }
}
