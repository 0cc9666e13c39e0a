//! A prefix's way into BGP, and out again.

use std::net::IpAddr;

use cfglint_parser::model::{Advertises, Bgp, Protocol, RouteKind};
use itertools::Itertools;

use super::sessions::Passage;
use super::tables::Taken;
use super::{Spreader, Way};
use crate::ids::{NodeId, PeerId};
use crate::network::{Membership, has_no_hosts};
use crate::routing::bgp::{Path, Source};
use crate::routing::policy::Blur;
use crate::routing::underlay::Carrier;
use crate::routing::{Route, Seed};

/// The unspecified address stands for such a next hop.
pub(super) const LOST_NEXT_HOP: &str =
    "BGP passes on the next hop of a leaked, generated or external route";

impl Spreader<'_, '_> {
    pub(super) fn sow_bgp(&mut self, node: NodeId, seed: &Seed) {
        let (fabric, plain) = (self.fabric, Blur::default());
        match *seed {
            Seed::BgpAggregate(ref config) if self.has_longer_prefixes() => {
                self.taints.is_summary = true;
                self.has_special_tags |= config.as_set;
                let blur = Blur { path: config.as_set, communities: config.as_set, tag: false };
                let paths =
                    self.outcomes(blur, |solver| solver.aggregate_path(node, config, Vec::new()));
                paths.into_iter().flatten().for_each(|path| self.begin(node, path, blur));
            }
            Seed::BgpDefault(sender) if !self.network.is_external(sender) => {
                self.note(fabric.session_doubt(sender));
                self.taints.oddity = Some("a router makes up a default route for a neighbour");
                for channel in fabric.channels(sender) {
                    let (peer, carrier) = (channel.remote, channel.carrier);
                    for path in self
                        .outcomes(plain, |solver| {
                            let update = solver.default_update(sender, channel.address)?;
                            solver.import(peer, update).ok()
                        })
                        .into_iter()
                        .flatten()
                    {
                        self.receive(
                            Passage { from: None, sender: Some(sender), peer, carrier },
                            path,
                        );
                    }
                }
            }
            Seed::Announced(ref announcement) => {
                let (peer, carrier) =
                    (announcement.peer, fabric.underlay.carrier(announcement.peer));
                self.note(fabric.session_doubt(peer));
                if carrier == Some(Carrier::Never) {
                    return;
                }
                let update = announcement.update(self.network);
                let paths = self.outcomes(plain, |solver| solver.import(peer, update.clone()).ok());
                if paths.len() > 1 {
                    self.taints.oddity =
                        Some("an announcement is filtered by its metric or its interface");
                }
                for path in paths.into_iter().flatten() {
                    self.receive(Passage { from: None, sender: None, peer, carrier }, path);
                }
            }
            _ => {}
        }
    }

    /// Offers a route of the node's table to its speaker.
    pub(super) fn originate(
        &mut self,
        node: NodeId,
        bgp: &Bgp,
        route: &Route,
        blur: Blur,
        way: Way,
    ) -> Taken {
        if self.ignores(node) {
            return Taken::default();
        }
        let outcomes = self.outcomes(blur, |solver| {
            solver.originate(node, bgp, route).into_iter().flatten().collect_vec()
        });
        let taken = Taken {
            may: outcomes.iter().any(|paths| !paths.is_empty()),
            must: outcomes.iter().all(|paths| !paths.is_empty()),
        };
        let blur = if bgp.advertises == Advertises::ActiveRoute {
            blur
        } else {
            Blur { tag: blur.tag, ..Blur::default() }
        };
        for path in outcomes.into_iter().flatten() {
            if !bgp.keeps_table_next_hop || path.next_hop.is_some() {
                self.begin(node, path, blur);
                continue;
            }
            for next_hop in self.next_hops(node, route, way) {
                self.begin(node, Path { next_hop, ..path.clone() }, blur);
            }
        }
        taken
    }

    /// Those that a route of the table may have.
    fn next_hops(&mut self, node: NodeId, route: &Route, way: Way) -> Vec<Option<IpAddr>> {
        let (fabric, network) = (self.fabric, self.network);
        let (mut known, is_complete) = match way {
            Way::Connected(..) | Way::Discard(_) => (vec![None], true),
            Way::Static(index) => {
                let config = &network.vrf(node).statics[index];
                let own = config.target.next_hop();
                ([own].into_iter().chain(config.passive.then_some(None)).collect(), true)
            }
            Way::Interior(process, _) => {
                let hops = fabric.hops(process, self.family);
                // An external route's forwarding address may be anyone's on a subnet of this router.
                let is_crowded = |own: &Membership| {
                    let others = network.intact.neighbors(own.interface);
                    others.count() > 0
                        && !(hops.iter().any(|hop| hop.interface == own.interface)
                            && network.subnets(own.interface).all(has_no_hosts))
                };
                let is_external =
                    matches!(route.kind, Some(RouteKind::OspfExternal(_) | RouteKind::OspfNssa(_)));
                let is_complete =
                    !is_external || !network.memberships(process).iter().any(is_crowded);
                (hops.iter().map(|hop| hop.via).collect(), is_complete)
            }
            Way::Generated(_) | Way::Leaked(..) | Way::Bgp { .. } => (vec![None], false),
        };
        if !is_complete {
            let is_on_lan = |&peer: &PeerId| {
                let address = network.neighbor(peer).address;
                network.subnets_of(node).any(|net| net.contains(&address) && !has_no_hosts(net))
            };
            let speaker = fabric.speaker(node);
            if speaker.peers[..speaker.external_count].iter().any(is_on_lan) {
                self.refuse(LOST_NEXT_HOP);
            }
            known.push(Some(self.family.address(0)));
        }
        known
    }

    /// A path that starts on `node`.
    fn begin(&mut self, node: NodeId, mut path: Path, blur: Blur) {
        let systems = path.attributes.path.numbers().sorted().dedup().collect_vec();
        if !systems.is_empty() {
            self.taints.oddity = Some("a route starts with an AS path");
        }
        path.resolution.get_or_insert_default();
        self.state_for(node, path, blur, None, systems);
    }

    /// Puts a new state into its node's table, and its device's other VRFs.
    pub(super) fn install(&mut self, at: usize) {
        let (network, state) = (self.network, &self.taints.states[at]);
        let (node, blur) = (state.node, state.blur);
        let Some(bgp) = &network.vrf(node).bgp else { return };
        let way = match state.path.source {
            Source::Table(_) => None,
            Source::Peer(_) => Some(Way::Bgp { is_internal: state.entry.is_some() }),
            Source::Aggregate => Some(Way::Discard(state.path.span)),
            Source::Vrf(other) => Some(Way::Leaked(other, state.path.span)),
        };
        let has_takers = network.processes_of(node).next().is_some()
            || network.siblings(node).nth(1).is_some()
            || bgp.family(self.family).table_map.is_some();
        if !has_takers {
            let distance = state.path.attributes.distance;
            return way.into_iter().for_each(|way| _ = self.add_way(node, way, distance));
        }
        let path = state.path.clone();
        if let Some(way) = way {
            let route = Route::new(Protocol::Bgp, path.span, 0, Vec::new());
            let route = Route { kind: path.kind, attributes: path.attributes.clone(), ..route };
            if bgp.family(self.family).table_map.is_some() {
                self.taints.oddity = Some("a table map stands between BGP and the routing table");
                self.taints.holders[node].ceiling = None;
                for changed in self
                    .outcomes(blur, |solver| solver.install(node, bgp, route.clone()).ok())
                    .into_iter()
                    .flatten()
                {
                    self.hold(node, changed, blur, way);
                }
            }
            self.hold(node, route, blur, way);
        }
        for to in network.siblings(node) {
            let Some(leak) = self.solver.bgp_leak(node, to).filter(|leak| leak.is_open()) else {
                continue;
            };
            let copies =
                self.outcomes(blur, |solver| solver.leaked_path(node, to, leak, &path).ok());
            for copy in copies.into_iter().flatten() {
                self.state_for(to, copy, blur, None, Vec::new());
            }
        }
    }
}
