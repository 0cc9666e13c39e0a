//! The sender's part.

use std::net::{IpAddr, Ipv4Addr};

use cfglint_parser::model::{
    Chain, Community, CommunityPattern, Family, Neighbor, NeighborFamily, NextHop, NextHopRule,
    Peering, Protocol, Test,
};
use itertools::Itertools;

use super::{Transfer, Update};
use crate::ids::PeerId;
use crate::network::{Doubt, Network, is_link_local};
use crate::routing::bgp::barriers;
use crate::symbolic::{Address, Attributes, Bool, Cases, Path, Subject};
use crate::verify::smt::route::{Entry, Reflection, Route, Trail};

/// One end of a session that carries the prefix's family.
#[derive(Clone, Copy)]
pub(crate) struct Sender<'s> {
    pub peer: PeerId,
    pub settings: &'s NeighborFamily,
    /// The next hop that stands for it.
    pub address: IpAddr,
    /// The addresses that could be a path's next hop, and that the session's kind or subnet could
    /// keep from being passed on as they are. Sorted.
    pub next_hops: &'s [IpAddr],
}

/// An update, and the local preference that its path has before it leaves the AS.
pub(crate) struct Exported {
    pub update: Update,
    pub local_preference: crate::symbolic::Num,
}

/// The cluster in which a path `from` an iBGP neighbour is reflected `to` this one, or `None` if it may
/// not be sent at all.
pub(crate) fn reflection(
    network: &Network,
    family: Family,
    from: Option<&Neighbor>,
    to: PeerId,
) -> Option<Option<Ipv4Addr>> {
    if !network.neighbor(to).is_internal() {
        return Some(None);
    }
    let cluster = |neighbor: &Neighbor| neighbor.family(family)?.client_of_cluster;
    match (from.and_then(cluster), cluster(network.neighbor(to))) {
        (Some(a), Some(b)) if a == b && network.speaker(to).family(family).isolates_clients => None,
        (from, to) => from.or(to).map(Some),
    }
}

impl Transfer<'_> {
    /// The settings of the session by which a path came to the speaker of `peer`.
    fn way_in(&self, peer: PeerId, entry: &Entry) -> Option<&Neighbor> {
        let network = self.encoder.network;
        let caller = || Some(&network.speaker(peer).ranges[entry.range?].pattern);
        entry.session.map(|from| network.neighbor(from)).or_else(caller)
    }

    fn reflection(&self, Sender { peer, .. }: Sender, entry: &Entry) -> Option<Option<Ipv4Addr>> {
        let (network, family) = (self.encoder.network, self.encoder.prefix.family);
        match entry.is_internal {
            true => reflection(network, family, self.way_in(peer, entry), peer),
            false => Some(None),
        }
    }

    /// The rules of the protocol itself, but for split horizon.
    pub fn may_send(&self, sender: Sender, path: &Route) -> Bool {
        let (symbols, settings) = (self.symbols(), sender.settings);
        let neighbor = self.encoder.network.neighbor(sender.peer);
        let site = settings.site_of_origin.map(|site| site.value);
        let stops = barriers(neighbor.peering()).iter().copied().chain(site);
        let stops = stops.map(|community| self.carries(&path.attributes, community));
        let (as_path, peer_as) = (path.attributes.path, neighbor.remote_as.value);
        let goes_back = match neighbor.peering() {
            _ if !settings.withholds_peer_as || settings.as_override => Bool::FALSE,
            Peering::Internal => Bool::FALSE,
            Peering::Confederate => symbols.paths.first_member_is(as_path, Some(peer_as)),
            Peering::External => symbols.paths.starts_with(as_path, peer_as),
        };
        let is_passed_on = path.entry.is(symbols, |entry| self.reflection(sender, entry).is_some());
        symbols.and([is_passed_on, !goes_back].into_iter().chain(stops.map(|stop| !stop)))
    }

    pub fn carries(&self, attributes: &Attributes, community: Community) -> Bool {
        let symbols = self.symbols();
        let has = symbols.communities.has(attributes.communities, &CommunityPattern::Is(community));
        has.unwrap_or_else(|| symbols.flag())
    }

    pub fn remove(&self, attributes: &mut Attributes, kinds: &[CommunityPattern]) {
        let sets = &self.symbols().communities;
        if !kinds.is_empty() {
            attributes.communities =
                sets.remove(attributes.communities, kinds).unwrap_or_else(|| sets.any());
        }
    }

    fn is_suppressed(&self, peer: PeerId, path: &Route) -> Bool {
        let (symbols, network, prefix) =
            (self.symbols(), self.encoder.network, &self.encoder.prefix);
        symbols.or(network.speaker(peer).aggregates.iter().filter_map(|aggregate| {
            let test = aggregate.suppresses.as_ref()?;
            let is_inside = symbols.and([
                prefix.is_within(symbols, aggregate.prefix),
                !prefix.is(symbols, aggregate.prefix),
            ]);
            let inside = Some(path.clone().only_if(symbols, is_inside))
                .filter(|it| it.present != Bool::FALSE)?;
            let passes = |test| self.passes(network.peer_node(peer), &inside, test);
            // Unless this route makes the aggregate active, another may or may not.
            let is_active = aggregate
                .contributors
                .as_ref()
                .map_or(Bool::TRUE, |test| symbols.or([passes(test), symbols.flag()]));
            Some(symbols.and([is_inside, passes(test), is_active]))
        }))
    }

    /// What `sender` puts on the wire when it is offered `path`, which did not come from it.
    pub fn export(&self, sender: Sender, path: &Route) -> Exported {
        let (symbols, Sender { peer, settings, .. }) = (self.symbols(), sender);
        let node = self.encoder.network.peer_node(peer);
        let passes = |test: &Test| self.passes(node, path, test);
        let conditions = settings
            .conditions
            .iter()
            .map(|rule| symbols.implies(passes(&rule.routes), passes(&rule.condition)));
        let path = path
            .clone()
            .only_if(symbols, symbols.and(conditions.chain([self.may_send(sender, path)])));
        let is_suppressed = self.is_suppressed(peer, &path);
        let usual = self.export_by(
            sender,
            &path.clone().only_if(symbols, !is_suppressed),
            &settings.export,
        );
        let Some(policy) = settings.unsuppress.as_ref().filter(|_| is_suppressed != Bool::FALSE)
        else {
            return usual;
        };
        let spared = self.export_by(sender, &path.only_if(symbols, is_suppressed), policy);
        Exported {
            update: Update::either(symbols, is_suppressed, &spared.update, &usual.update),
            local_preference: symbols.either(
                is_suppressed,
                spared.local_preference,
                usual.local_preference,
            ),
        }
    }

    fn export_by(&self, sender: Sender, path: &Route, policy: &Chain) -> Exported {
        let (symbols, network, peer) = (self.symbols(), self.encoder.network, sender.peer);
        let (bgp, neighbor) = (network.speaker(peer), network.neighbor(peer));
        let mut attributes = path.attributes.clone();
        if let Some(export) = &bgp.family(self.encoder.prefix.family).leaking.export {
            let (is_leaked, own) =
                (path.entry.is(symbols, |entry| entry.is_leaked), attributes.communities);
            let marked = symbols.communities.add(own, &export.value.targets);
            attributes.communities =
                symbols.communities.cases([(is_leaked, own), (!is_leaked, marked)]);
        }
        let subject = Subject { to: Some(neighbor.address), ..path.subject.clone() };
        let mut evaluation = self.encoder.evaluate(network.peer_node(peer), subject, attributes);
        let is_accepted =
            if path.present == Bool::FALSE { Bool::FALSE } else { evaluation.run(policy) };
        self.conclude(path.present, &mut evaluation);
        let present = symbols.and([path.present, is_accepted]);

        let clusters = path
            .entry
            .iter()
            .filter_map(|(guard, entry)| Some((guard, self.reflection(sender, entry)?)));
        let clusters = Cases::new(symbols, clusters);
        let is_reflected = clusters.is(symbols, Option::is_some);
        let mut attributes = evaluation.attributes;
        let next_hop = self.next_hop(sender, path, &attributes.next_hop, is_reflected);
        if !bgp.rewrites_reflected {
            attributes = Attributes::either(symbols, is_reflected, &path.attributes, &attributes);
        }
        if neighbor.is_internal() && !bgp.prepends_internally {
            attributes.path = path.attributes.path;
        }
        if neighbor.peering() == Peering::External {
            let keeps_med = symbols
                .or([path.entry.is(symbols, |entry| entry.own.is_some()), evaluation.set_metric]);
            attributes.has_metric = symbols.and([attributes.has_metric, keeps_med]);
            attributes.metric = symbols.either(keeps_med, attributes.metric, symbols.constant(0));
            if let Some(rule) = sender.settings.removes_private {
                let (local, far) = (neighbor.local_as, neighbor.remote_as.value);
                attributes.path = symbols.paths.remove_private(
                    attributes.path,
                    path.attributes.path,
                    rule,
                    local,
                    far,
                );
            }
        }
        let crossed =
            path.entry.iter().map(|(guard, entry)| (guard, self.system_crossed(peer, entry)));
        let crossed = Cases::new(symbols, crossed);
        let longer = crossed.iter().map(|(guard, asn)| {
            (guard, self.inserted(attributes.path, &evaluation.outermost, asn.as_slice()))
        });
        attributes.path = symbols.paths.cases(longer.collect_vec());
        let is_aliased = symbols.or(path.entry.iter().filter_map(|(guard, entry)| {
            Some(self.suspicion(symbols.and([present, guard]), self.alias(peer, entry)?))
        }));
        if is_aliased != Bool::FALSE {
            let cases = [(is_aliased, symbols.paths.arbitrary()), (!is_aliased, attributes.path)];
            attributes.path = symbols.paths.cases(cases);
        }

        let local_preference = attributes.local_preference;
        let mut update =
            self.update(sender, attributes, &evaluation.outermost, next_hop, path.trail.clone());
        let reflections = clusters.iter().map(|(guard, cluster)| {
            let reflected = |cluster: Ipv4Addr| Reflection {
                is_reflected: Bool::TRUE,
                originator: path.reflection.originator,
                clusters: symbols.paths.insert(path.reflection.clusters, 0, &[cluster.into()]),
            };
            (guard, cluster.map_or(update.reflection, reflected))
        });
        let reflections =
            reflections.chain((present == Bool::FALSE).then_some((Bool::TRUE, update.reflection)));
        update.reflection = Reflection::cases(symbols, &reflections.collect_vec());
        Exported { update: Update { present, ..update }, local_preference }
    }

    fn inserted(&self, path: Path, at: &Cases<usize>, numbers: &[u32]) -> Path {
        let paths = &self.symbols().paths;
        if numbers.is_empty() {
            return path;
        }
        paths.cases(
            at.iter().map(|(guard, &at)| (guard, paths.insert(path, at, numbers))).collect_vec(),
        )
    }

    /// It is not known which of the speaker's ASes the path gains between these two sessions.
    fn alias(&self, peer: PeerId, entry: &Entry) -> Option<Doubt> {
        let (from, to) = (self.way_in(peer, entry)?, self.encoder.network.neighbor(peer));
        let line =
            from.unsure_alias.or(to.unsure_alias).filter(|_| from.local_as != to.local_as)?;
        Some(Doubt::unmodelled(line, crate::routing::bgp::ALIASED))
    }

    fn system_crossed(&self, peer: PeerId, entry: &Entry) -> Option<u32> {
        let to = self.encoder.network.neighbor(peer);
        let Some(from) = self.way_in(peer, entry) else {
            return to.prepend_transit.filter(|_| entry.is_leaked);
        };
        from.prepend_relayed.or(to.prepend_transit).filter(|&asn| asn != to.local_as)
    }

    fn next_hop(
        &self,
        sender: Sender,
        path: &Route,
        set: &Cases<Option<NextHop>>,
        is_reflected: Bool,
    ) -> Address {
        let (symbols, network) = (self.symbols(), self.encoder.network);
        let (addresses, neighbor) = (&symbols.addresses, network.neighbor(sender.peer));
        let (own, held) = (addresses.constant(Some(sender.address)), path.subject.next_hop);
        if network.is_external(sender.peer) && !self.sets_next_hops_outside {
            return own;
        }
        let is_shareable = |address: &&IpAddr| {
            !is_link_local(**address) && (**address != neighbor.address || neighbor.is_internal())
        };
        let is_from_here = path.entry.is(symbols, |entry| !entry.is_leaked);
        let kept = |when: Bool| {
            let unfit = sender.next_hops.iter().filter(|address| is_link_local(**address)).copied();
            let unfit = unfit.chain((!neighbor.is_internal()).then_some(neighbor.address));
            let unfit = unfit.map(Some).chain([None]).map(|address| !addresses.is(held, address));
            let is_kept = if when == Bool::FALSE {
                when
            } else {
                symbols.and(unfit.chain([when, is_from_here]))
            };
            addresses.cases([(is_kept, held), (!is_kept, own)])
        };
        let on_shared_subnet = || {
            let subnets = network.subnets_of(network.peer_node(sender.peer));
            let subnets = subnets
                .filter(|net| neighbor.multihop.is_none() && net.contains(&neighbor.address));
            let others = subnets.flat_map(|net| {
                let first = sender.next_hops.partition_point(|address| *address < net.network());
                sender.next_hops[first..].iter().take_while(move |address| net.contains(*address))
            });
            let others =
                others.filter(is_shareable).filter(|address| **address != sender.address).unique();
            let mut cases = others
                .map(|&other| {
                    (
                        symbols.and([is_from_here, addresses.is(held, Some(other))]),
                        addresses.constant(Some(other)),
                    )
                })
                .collect_vec();
            cases.push((!symbols.or(cases.iter().map(|(guard, _)| *guard)), own));
            addresses.cases(cases)
        };
        let each = set.iter().map(|(guard, set)| {
            let next_hop = match (*set, sender.settings.next_hop) {
                (Some(NextHop::Address(address)), _) => addresses.constant(Some(address)),
                (Some(NextHop::Own | NextHop::PeerAddress), _) => own,
                (Some(NextHop::Unchanged), _) | (_, NextHopRule::Unchanged) => kept(Bool::TRUE),
                (_, NextHopRule::Own) => own,
                (_, NextHopRule::OwnUnlessReflected) => kept(is_reflected),
                (_, NextHopRule::Standard) if neighbor.peering() != Peering::External => {
                    kept(Bool::TRUE)
                }
                (_, NextHopRule::Standard) => on_shared_subnet(),
            };
            (guard, next_hop)
        });
        addresses.cases(each.collect_vec())
    }

    /// Leaves only what the protocol carries, and over eBGP adds this AS after the `outermost`.
    fn update(
        &self,
        sender: Sender,
        from: Attributes,
        outermost: &Cases<usize>,
        next_hop: Address,
        trail: Trail,
    ) -> Update {
        let (symbols, network, settings) = (self.symbols(), self.encoder.network, sender.settings);
        let (paths, neighbor, blank) =
            (&symbols.paths, network.neighbor(sender.peer), Attributes::blank(symbols));
        let Attributes { distance, tag, weight, metric_type, next_hop: unset, .. } = blank.clone();
        let mut attributes =
            Attributes { distance, tag, weight, metric_type, next_hop: unset, ..from };
        let kinds = [
            (settings.sends_communities, CommunityPattern::AnyStandard),
            (settings.sends_extended_communities, CommunityPattern::AnyExtended),
            (settings.sends_large_communities, CommunityPattern::AnyLarge),
        ];
        let unsent = kinds.into_iter().filter(|(is_sent, _)| !is_sent).map(|(_, kind)| kind);
        self.remove(&mut attributes, &unsent.collect_vec());
        match neighbor.peering() {
            Peering::Internal => {}
            Peering::Confederate => {
                attributes.path = paths.with_member(attributes.path, neighbor.local_as)
            }
            Peering::External => {
                attributes.has_local_preference = Bool::FALSE;
                attributes.local_preference = blank.local_preference;
                let mut path = paths.without_members(attributes.path);
                if settings.as_override {
                    let far = neighbor.remote_as.value;
                    path = paths.replace(path, &[far..=far], Some(neighbor.local_as));
                }
                attributes.path = self.inserted(path, outermost, &neighbor.prepend_sent);
            }
        }
        let reflection = Reflection::none(symbols, network.speaker(sender.peer).router_id);
        Update { present: Bool::TRUE, attributes, next_hop, reflection, trail }
    }

    /// The default route that is made up for the neighbour, if its settings ask for one.
    pub fn default_update(&self, sender: Sender, trail: Trail) -> Option<Exported> {
        let (symbols, network) = (self.symbols(), self.encoder.network);
        let config = sender.settings.default_originate.as_ref()?;
        let node = network.peer_node(sender.peer);
        let (present, mut attributes) =
            self.own_default(node, Protocol::Bgp, &config.attributes, &config.policy);
        attributes
            .prefer_by_default(symbols, network.speaker(sender.peer).default_local_preference);
        let next_hops = attributes.next_hop.iter().map(|(guard, set)| {
            let address = if let Some(NextHop::Address(set)) = set { *set } else { sender.address };
            (guard, symbols.addresses.constant(Some(address)))
        });
        let (next_hop, local_preference) =
            (symbols.addresses.cases(next_hops), attributes.local_preference);
        let update = self.update(sender, attributes, &0.into(), next_hop, trail);
        Some(Exported { update: Update { present, ..update }, local_preference })
    }
}
