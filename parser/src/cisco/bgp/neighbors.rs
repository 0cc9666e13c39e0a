//! One neighbour to the model, with all that it inherits.

use std::net::{IpAddr, Ipv4Addr};

use super::peers::{Peer, PeerFamily, PeerName};
use super::{BgpDraft, Routes};
use crate::Spanned;
use crate::cisco::config::Config;
use crate::cisco::policy::{Policies, RouteFilter};
use crate::ledger::Ledger;
use crate::model::{
    Chain, Direction, Family, Multipath, Neighbor, NeighborFamily, NextHopRule, Otherwise,
    PathLikeness, Reach, SessionSource, VrfIndex,
};

/// External, internal and local.
pub(super) const DISTANCES: [u32; 3] = [20, 200, 200];
/// IOS lets a neighbour inherit from this many templates of a kind, directly or not.
const MOST_TEMPLATES: usize = 8;

/// A neighbour and what it inherits from. In each list an earlier peer overrides a later one.
pub(super) struct Lineage<'a> {
    config: &'a Config,
    vrf: VrfIndex,
    address: IpAddr,
    /// The neighbour, its group, and its session templates.
    session: Vec<usize>,
    /// For each family, its policy templates.
    policy: [Vec<usize>; 2],
}

impl<'a> Lineage<'a> {
    pub fn new(config: &'a Config, index: usize, vrf: VrfIndex, address: IpAddr) -> Self {
        let bgp = &config.bgp;
        let find = |name| bgp.peer_by_name.get(&name).copied();
        let group = bgp.peers[index].group.as_ref();
        let mut session = vec![index];
        session.extend(group.and_then(|group| find(PeerName::Group(group.value.clone()))));
        let policy = [Family::V4, Family::V6].map(|family| {
            let mut templates = Vec::new();
            for &peer in &session {
                inherit(bgp, &bgp.peers[peer].families[family as usize], &mut templates);
            }
            templates
        });
        let mut name = session.iter().find_map(|&peer| bgp.peers[peer].session_template.clone());
        for _ in 0..MOST_TEMPLATES {
            let Some(template) = name.map(PeerName::SessionTemplate).and_then(find) else { break };
            session.push(template);
            name = bgp.peers[template].session_template.clone();
        }
        Lineage { config, vrf, address, session, policy }
    }

    pub fn members(&self) -> impl Iterator<Item = usize> {
        self.session.iter().chain(self.policy.iter().flatten()).copied()
    }

    fn peers(&self) -> impl Iterator<Item = &'a Peer> {
        self.session.iter().map(|&peer| &self.config.bgp.peers[peer])
    }

    fn session<T>(&self, setting: impl Fn(&'a Peer) -> Option<T>) -> Option<T> {
        self.peers().find_map(setting)
    }

    fn policy<T>(&self, family: Family, get: impl Fn(&'a PeerFamily) -> Option<T>) -> Option<T> {
        let peers = &self.config.bgp.peers;
        let templates = self.policy[family as usize].iter().map(|&peer| &peers[peer].families[0]);
        self.peers().map(|peer| &peer.families[family as usize]).chain(templates).find_map(get)
    }

    /// `None` for a neighbour with no AS, which IOS refuses.
    pub fn lower(
        &self,
        asn: u32,
        router_id: Ipv4Addr,
        policies: &mut Policies,
        ledger: &mut Ledger,
    ) -> Option<Neighbor> {
        let own = self.peers().next()?;
        let reach = Reach::Session { vrf: self.vrf, neighbor: self.address };
        let alias = self.session(|peer| peer.local_as);
        let source = self.session(|peer| peer.source.as_ref()).and_then(|name| {
            let interface = self.config.interfaces.find(&name.value);
            if interface.is_none() {
                ledger.unmodelled(name.span, "a source interface that is not in the config", reach);
            }
            Some(Spanned::new(SessionSource::Interface(interface?), name.span))
        });
        // A TTL of 1 leaves the check for a connected subnet in force.
        let hops = self.session(|peer| peer.multihop).filter(|&ttl| ttl > 1);
        let secured = self.session(|peer| peer.ttl_security);
        let mut neighbor = Neighbor {
            span: own.span,
            address: self.address,
            group: own.group.as_ref().map(|group| group.value.clone()),
            remote_as: self.session(|peer| peer.remote_as)?,
            local_as: alias.map_or(asn, |alias| alias.asn),
            prepend_sent: match alias {
                Some(alias) if alias.replace_as => vec![alias.asn],
                Some(alias) => vec![alias.asn, asn],
                None => vec![asn],
            },
            prepend_received: Vec::from_iter(alias.filter(|a| !a.no_prepend).map(|a| a.asn)),
            source,
            multihop: (secured.map(|_| u8::MAX).or(hops))
                .or(self.session(|peer| peer.no_connected_check).map(|()| 1)),
            least_ttl: secured.map_or(1, |hops| u8::MAX - hops),
            enforces_first_as: !self.config.bgp.options.any_first_as,
            passive: self.session(|peer| peer.passive).unwrap_or(false),
            shutdown: self.session(|peer| peer.shutdown),
            families: Vec::new(),
        };
        for family in [Family::V4, Family::V6] {
            let Some(routes) = self.config.bgp.routes(self.vrf, family) else { continue };
            let native = family == Family::of(self.address);
            // A neighbour declared inside a VRF's address family is active in it.
            let by_default = self.vrf != 0 || family == Family::V4 && own.ipv4_by_default;
            let line = self.policy(family, |settings| settings.active);
            if native && line.map_or(by_default, |line| line.value) {
                let internal = neighbor.is_internal();
                neighbor.families.push(self.family(family, routes, internal, router_id, policies));
            } else if let Some(line) =
                own.families[family as usize].active.filter(|line| line.value)
            {
                ledger.unmodelled(line.span, "routes of one family on the other's session", reach);
            }
        }
        Some(neighbor)
    }

    fn family(
        &self,
        family: Family,
        routes: &Routes,
        internal: bool,
        router_id: Ipv4Addr,
        policies: &mut Policies,
    ) -> NeighborFamily {
        let options = &self.config.bgp.options;
        let distance = routes.distances.unwrap_or(DISTANCES)[usize::from(internal)];
        let cluster = self.session(|peer| peer.cluster_id).or(options.cluster_id);
        let communities = self.policy(family, |f| f.communities).is_some();
        let paths = if internal { routes.ibgp_paths } else { routes.ebgp_paths };
        let exchange = self.policy(family, |f| f.path_exchange.0).or(routes.path_exchange.0);
        let (sends, receives_paths) = exchange.unwrap_or_default();
        let advertised = self.policy(family, |f| f.paths_advertised).min(routes.paths_selected);
        let relaxed = options.multipath_relax;
        NeighborFamily {
            import: self.chain(family, Direction::In, policies),
            export: self.chain(family, Direction::Out, policies),
            weight: self.policy(family, |f| f.weight).unwrap_or(0),
            client_of_cluster: (internal && self.policy(family, |f| f.client).is_some())
                .then_some(cluster.unwrap_or(router_id)),
            next_hop: self.policy(family, |f| f.next_hop).unwrap_or(NextHopRule::Standard),
            sends_communities: communities,
            sends_large_communities: communities,
            own_as_allowed: self.policy(family, |f| f.own_as_allowed).unwrap_or(0),
            as_override: self.policy(family, |f| f.as_override).is_some(),
            default_originate: self.policy(family, |f| f.default_originate),
            multipath: Multipath {
                paths: routes.mixed_paths.map(|line| line.value).or(paths).unwrap_or(1),
                likeness: if relaxed { PathLikeness::SameLength } else { PathLikeness::SamePath },
            },
            paths_sent: advertised.filter(|_| sends).unwrap_or(1),
            receives_paths,
            ..NeighborFamily::new(family, distance)
        }
    }

    /// Each filter must permit a route. Only the route map accepts or changes one, so it is last.
    fn chain(&self, family: Family, direction: Direction, policies: &mut Policies) -> Chain {
        use RouteFilter::{Acl, AsPathList, PrefixList, RouteMap};
        let limit = self.config.bgp.options.longest_path.filter(|_| direction == Direction::In);
        let mut chain = Vec::from_iter(limit.map(|limit| policies.path_limit(limit)));
        for kind in [Acl, PrefixList, AsPathList, RouteMap] {
            let used = self.policy(family, |settings| {
                settings.filters.iter().find(|used| (used.0, used.1) == (kind, direction))
            });
            chain.extend(used.map(|(.., name)| policies.filter(kind, name, family)));
        }
        Chain { policies: chain, otherwise: Otherwise::Accept }
    }
}

fn inherit(bgp: &BgpDraft, settings: &PeerFamily, templates: &mut Vec<usize>) {
    for name in settings.templates.values().rev().take(MOST_TEMPLATES) {
        let template = bgp.peer_by_name.get(&PeerName::PolicyTemplate(name.clone()));
        let wanted = |template: &&usize| !templates.contains(template);
        if let Some(&template) =
            template.filter(wanted).filter(|_| templates.len() < MOST_TEMPLATES)
        {
            templates.push(template);
            inherit(bgp, &bgp.peers[template].families[0], templates);
        }
    }
}
