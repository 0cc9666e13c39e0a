//! One BGP neighbour, with what it inherits from its group and from the protocol.

use std::net::IpAddr;

use super::{Lowering, routes_of};
use crate::junos::grammar::area;
use crate::junos::tree::Node;
use crate::model::{
    Action, Attribute, Chain, Family, Multipath, Neighbor, NeighborFamily, NextHopRule, Otherwise,
    PathLikeness, Reach, SessionSource, VrfIndex,
};
use crate::{Spanned, values};

const PREFERENCE: u32 = 170;
const MULTIHOP_TTL: u8 = 64;
/// The default of `chassis maximum-ecmp`.
const MOST_PATHS: u8 = 16;

/// What the neighbours of one routing instance share.
pub(super) struct Speaker {
    pub vrf: VrfIndex,
    pub asn: Option<u32>,
    pub loops: Option<u32>,
    /// With `default-address-selection`, where sessions that may cross routers start from.
    pub default_sources: Vec<Spanned<IpAddr>>,
}

impl Speaker {
    pub(super) fn session(&self, neighbor: IpAddr) -> Reach {
        Reach::Session { vrf: self.vrf, neighbor }
    }
}

/// The blocks of a neighbour, its group and the protocol. The first to have a statement gives all of
/// it: lists of policies and of families are not merged.
#[derive(Clone, Copy)]
pub(super) struct Peer<'t>(pub [Node<'t>; 3]);

impl<'t> Peer<'t> {
    pub(super) fn get(self, keyword: &str) -> Option<Node<'t>> {
        self.0.into_iter().find_map(|level| level.get(keyword))
    }

    fn value(self, keyword: &str) -> Option<Node<'t>> {
        self.get(keyword)?.value()
    }

    fn number(self, keyword: &str) -> Option<u32> {
        self.value(keyword)?.number()
    }

    fn is_on(self, flag: &str, opposite: &str) -> bool {
        let nearest = self.0.into_iter().find(|level| level.has(flag) || level.has(opposite));
        nearest.is_some_and(|level| level.has(flag))
    }

    /// The families that carry unicast routes, each with its block. With no `family` at any level,
    /// that is the family of the neighbour's address.
    fn families(self, address: IpAddr) -> Vec<(Family, Option<Node<'t>>)> {
        let Some(block) = self.get("family") else { return vec![(Family::of(address), None)] };
        let unicast = |(name, family)| {
            let kinds = block.get(name)?;
            Some((family, Some(kinds.get("unicast").or(kinds.get("any"))?)))
        };
        [("inet", Family::V4), ("inet6", Family::V6)].into_iter().filter_map(unicast).collect()
    }

    /// What goes in front of the paths that are sent and received over eBGP.
    fn prepends(self, local: u32, global: Option<u32>) -> (Vec<u32>, Vec<u32>) {
        let Some(global) = global.filter(|&global| global != local) else {
            return (vec![local], Vec::new());
        };
        let has = |option| self.get("local-as").is_some_and(|line| line.has(option));
        let hides_global = has("alias") || has("no-prepend-global-as");
        let hides_local = has("alias") || has("private");
        let sent = if hides_global { vec![local] } else { vec![local, global] };
        (sent, if hides_local { Vec::new() } else { vec![local] })
    }

    fn multipath(self) -> Multipath {
        let block = self.get("multipath").filter(|block| !block.has("disable"));
        let any_as = block.is_some_and(|block| block.has("multiple-as"));
        Multipath {
            paths: if block.is_some() { MOST_PATHS } else { 1 },
            likeness: if any_as { PathLikeness::SameLength } else { PathLikeness::SameNeighborAs },
        }
    }
}

fn small(number: Option<u32>) -> Option<u8> {
    number?.try_into().ok()
}

impl<'t> Lowering<'t, '_> {
    /// `None` if an AS number is missing at either end.
    pub(super) fn neighbor(&mut self, speaker: &Speaker, peer: Peer<'t>) -> Option<Neighbor> {
        let [node, group, _] = peer.0;
        let address = values::address(node.word())?;
        let as_number =
            |value: Node| Some(Spanned::new(values::as_number(value.word())?, value.span()));
        let local_as =
            peer.value("local-as").and_then(as_number).map(|asn| asn.value).or(speaker.asn);
        let internal = peer.value("type").filter(|kind| kind.word() == "internal");
        let remote_as = match (peer.value("peer-as").and_then(as_number), internal) {
            (Some(stated), Some(_)) if Some(stated.value) == local_as => Some(stated),
            (_, Some(kind)) => local_as.map(|asn| Spanned::new(asn, kind.span())),
            (stated, None) => stated,
        };
        let (Some(local_as), Some(remote_as)) = (local_as, remote_as) else {
            // With no neighbour in the model, a gap on its session would be lost.
            let reach = routes_of(speaker.vrf, None);
            self.report.unmodelled(node.span(), "a BGP neighbour with no AS number", reach);
            return None;
        };
        if let Some(alias) = peer.get("local-as").and_then(|line| line.get("alias")) {
            let feature = "a session that accepts either of two AS numbers";
            self.report.unmodelled(alias.span(), feature, speaker.session(address));
        }
        if let Some(name) =
            peer.value("local-interface").filter(|name| self.unit(name.word()).is_none())
        {
            let feature = "a session from an interface that is not configured";
            self.report.unmodelled(name.span(), feature, speaker.session(address));
        }
        let is_internal = local_as == remote_as.value;
        let (prepend_sent, prepend_received) =
            peer.prepends(local_as, speaker.asn.filter(|_| !is_internal));
        let multihop =
            peer.get("multihop").map(|b| small(b.number_at("ttl")).unwrap_or(MULTIHOP_TTL));
        let is_direct = !is_internal && multihop.is_none();
        let default_source = (speaker.default_sources.iter())
            .find(|source| !is_direct && source.value.is_ipv4() == address.is_ipv4())
            .map(|source| Spanned::new(SessionSource::Address(source.value), source.span));
        let families = peer.families(address).into_iter();
        let disabled = peer.get("disable").filter(|_| peer.is_on("disable", "enable"));
        Some(Neighbor {
            span: node.span(),
            address,
            group: Some(group.word().to_owned()),
            remote_as,
            local_as,
            prepend_sent,
            prepend_received,
            source: self.session_source(peer).or(default_source),
            multihop,
            least_ttl: 1,
            enforces_first_as: peer.get("enforce-first-as").is_some(),
            passive: peer.get("passive").is_some(),
            shutdown: disabled.or(peer.get("shutdown")).map(Node::span),
            families: families
                .map(|family| self.neighbor_family(speaker, peer, is_internal, family))
                .collect(),
        })
    }

    fn session_source(&self, peer: Peer) -> Option<Spanned<SessionSource>> {
        let line = peer.value("local-address").or(peer.value("local-interface"))?;
        let source = match values::address(line.word()) {
            Some(address) => SessionSource::Address(address),
            None => SessionSource::Interface(self.unit(line.word())?),
        };
        Some(Spanned::new(source, line.span()))
    }

    fn neighbor_family(
        &mut self,
        speaker: &Speaker,
        peer: Peer<'t>,
        is_internal: bool,
        (family, block): (Family, Option<Node<'t>>),
    ) -> NeighborFamily {
        let option = |path| block?.at(path);
        // For a family, `loops` is how often the AS may appear. Elsewhere it is the count that
        // gets the route hidden, which is one more.
        let hidden_at =
            peer.get("local-as").and_then(|line| line.number_at("loops")).or(speaker.loops);
        let loops = block.and_then(|block| block.number_at("loops"));
        let loops = loops.or(hidden_at.map(|count| count.saturating_sub(1)));
        let as_override = peer.get("as-override").is_some();
        let shows_peer_as = as_override || peer.is_on("advertise-peer-as", "no-advertise-peer-as");
        let keeps_next_hop =
            peer.get("multihop").is_some_and(|block| block.has("no-nexthop-change"));
        let cluster = peer.value("cluster").filter(|_| is_internal);
        NeighborFamily {
            import: self.chain(peer.get("import"), Otherwise::Accept),
            export: self.bgp_export(peer, is_internal),
            local_preference: peer.number("local-preference"),
            client_of_cluster: cluster.and_then(|id| area(id.word()).map(Into::into)),
            next_hop: if keeps_next_hop { NextHopRule::Unchanged } else { NextHopRule::Standard },
            own_as_allowed: small(loops).unwrap_or(0),
            withholds_peer_as: !is_internal && !shows_peer_as,
            as_override,
            advertise_inactive: peer.get("advertise-inactive").is_some(),
            multipath: peer.multipath(),
            paths_sent: small(option("add-path send").and_then(|b| b.number_at("path-count")))
                .unwrap_or(1),
            receives_paths: option("add-path receive").is_some(),
            ..NeighborFamily::new(family, peer.number("preference").unwrap_or(PREFERENCE))
        }
    }

    /// `metric-out`, and `local-preference` over iBGP, act before the policies, which may undo them.
    fn bgp_export(&mut self, peer: Peer<'t>, is_internal: bool) -> Chain {
        let mut chain = self.chain(peer.get("export"), Otherwise::AcceptBgp);
        let settings = [
            (peer.value("metric-out"), "metric-out", Attribute::Metric),
            (
                peer.value("local-preference").filter(|_| is_internal),
                "local-preference",
                Attribute::LocalPreference,
            ),
        ];
        for (value, keyword, attribute) in settings {
            if let Some((value, number)) = value.and_then(|value| Some((value, value.number()?))) {
                let policy = self.setting(value, keyword, Action::Set(attribute, number));
                chain.policies.insert(0, Spanned::new(policy, value.span()));
            }
        }
        chain
    }
}
