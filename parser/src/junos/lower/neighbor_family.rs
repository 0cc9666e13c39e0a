//! What one BGP neighbour does with the routes of one address family.

use super::Lowering;
use super::neighbor::{Peer, small};
use super::policy::computed_metric;
use super::speaker::Speaker;
use crate::Spanned;
use crate::junos::grammar::area;
use crate::junos::tree::Node;
use crate::model::{
    Action, Attribute, Chain, Family, Multipath, NeighborFamily, NextHopRule, Otherwise,
    PathLikeness, Peering, PrivateExtent, PrivateRemoval, Replacement,
};

const PREFERENCE: u32 = 170;
/// The default of `chassis maximum-ecmp`.
const MOST_PATHS: u8 = 16;

fn multipath(peer: Peer) -> Multipath {
    let block = peer.get("multipath").filter(|block| !block.has("disable"));
    let any_as = block.is_some_and(|block| block.has("multiple-as"));
    Multipath {
        paths: if block.is_some() { MOST_PATHS } else { 1 },
        likeness: if any_as { PathLikeness::SameLength } else { PathLikeness::SameNeighborAs },
        mixed: false,
    }
}

fn private_removal(block: Node) -> PrivateRemoval {
    let has = |option| block.subtree().iter().any(|node| node.word() == option);
    let replacement = if has("nearest") { Replacement::Nearest } else { Replacement::LocalAs };
    PrivateRemoval {
        extent: if has("all") { PrivateExtent::All } else { PrivateExtent::Leading },
        replacement: has("replace").then_some(replacement),
        spares_peer: !has("no-peer-loop-check"),
    }
}

fn paths_sent(send: Node) -> Option<u8> {
    send.at("path-selection-mode all-paths")
        .map(|_| u8::MAX)
        .or(small(send.number_at("path-count")))
}

/// With none of these three words, a limit only logs.
fn most_prefixes(family: Node) -> Option<u32> {
    let limits = family.children().filter(|line| line.word().ends_with("prefix-limit"));
    let enforced = limits.map(Node::subtree).filter(|words| {
        words.iter().any(|it| matches!(it.word(), "teardown" | "drop-excess" | "hide-excess"))
    });
    let most = |words: Vec<Node>| {
        let lines = words.into_iter().filter(|it| it.word() == "maximum");
        lines.flat_map(Node::children).filter_map(Node::number).last()
    };
    enforced.filter_map(most).min()
}

/// RFC 8212: an eBGP session with no policy in this direction carries nothing that way.
fn is_closed(peer: Peer, peering: Peering, direction: &str, policies: &str) -> bool {
    let rule = peer
        .0
        .into_iter()
        .find_map(|level| level.at("defaults ebgp no-policy")?.value_at(direction));
    peering == Peering::External
        && peer.get(policies).is_none()
        && rule.is_some_and(|rule| rule.word() != "accept")
}

impl<'t> Lowering<'t, '_> {
    pub(super) fn neighbor_family(
        &mut self,
        speaker: &Speaker,
        peer: Peer<'t>,
        peering: Peering,
        (family, block): (Family, Option<Node<'t>>),
    ) -> NeighborFamily {
        let is_internal = peering == Peering::Internal;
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
        let is_deaf = is_closed(peer, peering, "receive", "import");
        let otherwise = if is_deaf { Otherwise::Reject } else { Otherwise::Accept };
        let selected = option("add-path send prefix-policy");
        NeighborFamily {
            import: self.chain(peer.get("import"), otherwise),
            export: self.bgp_export(peer, peering),
            has_policy: ["import", "export"].map(|list| peer.get(list).is_some()),
            most_prefixes: block.and_then(most_prefixes),
            local_preference: peer.number("local-preference"),
            client_of_cluster: cluster.and_then(|id| area(id.word()).map(Into::into)),
            next_hop: if keeps_next_hop { NextHopRule::Unchanged } else { NextHopRule::Standard },
            own_as_allowed: small(loops).unwrap_or(0),
            withholds_peer_as: !is_internal && !shows_peer_as,
            as_override,
            advertise_inactive: peer.get("advertise-inactive").is_some(),
            advertise_external: peer.get("advertise-external").is_some(),
            removes_private: peer.get("remove-private").map(private_removal),
            multipath: multipath(peer),
            paths_sent: option("add-path send").and_then(paths_sent).unwrap_or(1),
            extra_paths: selected
                .map_or_else(Chain::default, |list| self.chain(Some(list), Otherwise::Reject)),
            receives_paths: option("add-path receive").is_some(),
            ..NeighborFamily::new(family, peer.number("preference").unwrap_or(PREFERENCE))
        }
    }

    /// `metric-out`, and `local-preference` within the AS, act before the policies, which may undo
    /// them.
    fn bgp_export(&mut self, peer: Peer<'t>, peering: Peering) -> Chain {
        let is_mute = is_closed(peer, peering, "advertise", "export");
        let otherwise = if is_mute { Otherwise::Reject } else { Otherwise::AcceptBgp };
        let mut chain = self.chain(peer.get("export"), otherwise);
        let fixed = |keyword, attribute| {
            let value = peer.value(keyword)?;
            Some((value, keyword, Action::Set(attribute, value.number()?)))
        };
        let from_igp = peer.get("metric-out").and_then(|block| {
            let line = block.get("igp").or(block.get("minimum-igp"))?;
            Some((
                line,
                "metric-out",
                computed_metric(block).unwrap_or_else(|| Action::Unknown(self.unknown(line))),
            ))
        });
        let settings = [
            fixed("metric-out", Attribute::Metric).or(from_igp),
            fixed("local-preference", Attribute::LocalPreference)
                .filter(|_| peering != Peering::External),
        ];
        for (value, keyword, action) in settings.into_iter().flatten() {
            let policy = self.setting(value, keyword, action);
            chain.policies.insert(0, Spanned::new(policy, value.span()));
        }
        chain
    }
}
