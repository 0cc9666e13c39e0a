//! The BGP sessions of one family, each way, sorted into classes that treat routes alike.

mod ends;
mod form;
mod marks;

use std::net::IpAddr;
use std::ops::Range;

use cfglint_parser::model::{Advertises, Family, NextHopRule, Peering};
use index_vec::IndexVec;
use itertools::Itertools;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use self::ends::End;
pub(super) use self::form::{Form, Habits, Writer};
pub(super) use self::marks::{Marking, Marks, Passage, Step};
use super::digest::Digest;
use crate::ids::{NodeId, PeerId};
use crate::network::Network;
use crate::routing::bgp::own_next_hop;
use crate::verify::routes::Assumptions;
use crate::verify::smt::{Footing, Ground, World};

/// A position in [`Sessions::channels`].
pub(super) type ChannelId = usize;

/// One session, one way.
pub(super) struct Channel {
    /// Either end may be an external neighbour's, which is `None`.
    pub from: Option<(PeerId, NodeId)>,
    pub to: Option<PeerId>,
    /// The sender's own, and the receiver's.
    pub addresses: [IpAddr; 2],
    /// The next hop that stands for the sender.
    pub next_hop: IpAddr,
    /// It is eBGP without multihop.
    pub is_direct: bool,
    /// The receiver surely reaches the next hop.
    pub is_reached: bool,
    /// The other routers on the session's subnet, which the sender may name in its place.
    pub bystanders: Vec<IpAddr>,
    /// Nothing that is announced takes it down.
    pub is_up: bool,
    /// It may carry paths other than the sender's best, of which no promise tells.
    pub is_loose: bool,
    /// A position in [`Sessions::classes`].
    pub class: u32,
    /// Its class tells AS numbers apart.
    pub is_named: bool,
    /// A path's length on arrival need not follow from the one that it had.
    pub may_shorten: bool,
    /// The sender's gates whose paths may go this way, and those of them that are reflected.
    pub passes: u32,
    pub reflects: u32,
    /// The receiver's.
    pub gate: u32,
    pub passage: Passage,
}

/// All that tells a channel from the others of its class, where that is only its two ASes.
#[derive(Clone, Copy)]
pub(super) struct Lane {
    pub from: NodeId,
    pub class: u32,
    pub step: Step,
}

impl Channel {
    fn lane(&self, network: &Network, speakers: &IndexVec<NodeId, Speaker>) -> Option<Lane> {
        let ((_, from), to) = (self.from?, network.peer_node(self.to?));
        let is_plain = self.is_up && self.is_direct && self.is_reached && !self.is_loose;
        let minds_next_hops = speakers[from].keeps_next_hops
            || speakers[to].keeps_next_hops
            || !self.bystanders.is_empty();
        (is_plain && !minds_next_hops).then_some(Lane {
            from,
            class: self.class,
            step: self.passage.as_step()?,
        })
    }
}

/// How a node chooses among its routes.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Manner {
    /// BGP has a table of its own, whose best path it offers whether or not that is active.
    pub has_table: bool,
    pub may_withhold: bool,
    pub ignores_length: bool,
    /// Any two paths have their MEDs compared.
    pub compares_meds: bool,
    pub missing_med_is_worst: bool,
    /// A path with no MED may yet lose by it.
    pub has_odd_meds: bool,
    pub unusable_distance: Option<u32>,
    /// The gates of its iBGP and confederation sessions.
    pub internal_gates: u32,
}

#[derive(Default)]
pub(super) struct Speaker {
    /// One session of each sort that the rules of passing a path on tell apart.
    pub gates: Vec<PeerId>,
    pub manner: Manner,
    pub inlets: Range<ChannelId>,
    /// The nodes that it sends to.
    pub listeners: Vec<NodeId>,
    /// It may send a path on with the next hop that that came with.
    pub keeps_next_hops: bool,
    /// It may be sent a route that no router of the network has on offer.
    pub has_other_sources: bool,
}

pub(super) struct Sessions<'n> {
    /// Those into each node come together, and last those to external neighbours.
    pub channels: Vec<Channel>,
    /// For each of them.
    pub lanes: Vec<Option<Lane>>,
    pub classes: Vec<Form<'n>>,
    pub speakers: IndexVec<NodeId, Speaker>,
    /// By sending end.
    pub outlets: IndexVec<PeerId, Option<ChannelId>>,
    pub marking: Marking,
    /// Something between the routers reads paths, so their AS numbers tell them apart.
    pub reads_paths: bool,
    /// Some channel may take an AS out of a path.
    pub rewrites: bool,
}

/// A node with more sorts of session than this is taken to do anything.
pub(super) const MOST_GATES: usize = u32::BITS as usize;

fn sort_of(network: &Network, peer: PeerId, family: Family) -> impl Eq + std::hash::Hash + use<> {
    let own = network.neighbor(peer);
    let cluster = own.family(family).and_then(|settings| settings.client_of_cluster);
    (own.peering(), own.local_as, own.prepend_relayed, own.unsure_alias.is_some(), cluster)
}

impl Speaker {
    fn new(network: &Network, node: NodeId, family: Family) -> Speaker {
        let Some(bgp) = &network.vrf(node).bgp else { return Speaker::default() };
        let peers = || {
            network.peers_of(node).filter(|&peer| network.neighbor(peer).family(family).is_some())
        };
        let neighbors = || peers().map(|peer| network.neighbor(peer));
        let gates = peers()
            .unique_by(|&peer| sort_of(network, peer, family))
            .take(MOST_GATES)
            .collect_vec();
        let is_internal = |&peer: &PeerId| network.neighbor(peer).peering() != Peering::External;
        let knobs = bgp.best_path;
        let manner = Manner {
            has_table: bgp.advertises == Advertises::BgpTable,
            may_withhold: bgp.family(family).withholds_inactive.is_some(),
            ignores_length: knobs.ignore_as_path,
            compares_meds: knobs.always_compare_med && knobs.med_plus_igp.is_none(),
            missing_med_is_worst: knobs.missing_med_is_worst,
            has_odd_meds: knobs.missing_med_is_worst || knobs.med_plus_igp.is_some(),
            unusable_distance: network.router(node).config.behaviour.unusable_distance,
            internal_gates: gates.iter().positions(is_internal).map(|at| 1 << at).sum(),
        };
        let keeps_next_hops = neighbors().any(|own| {
            own.peering() != Peering::External
                || own.family(family).is_some_and(|own| own.next_hop == NextHopRule::Unchanged)
        });
        Speaker { gates, manner, keeps_next_hops, ..Speaker::default() }
    }

    pub fn is_full(&self) -> bool {
        self.gates.len() == MOST_GATES
    }

    fn gate(&self, network: &Network, peer: PeerId, family: Family) -> u32 {
        let sort = sort_of(network, peer, family);
        self.gates.iter().position(|&gate| sort_of(network, gate, family) == sort).unwrap_or(0)
            as u32
    }
}

/// Both ends of a session that may be up, with their addresses.
type Pair = (Option<PeerId>, Option<PeerId>, [IpAddr; 2], bool);

fn pairs(ground: &Ground, ends: &IndexVec<PeerId, Option<End>>) -> Vec<Pair> {
    let (network, mut outwards) = (ground.network, Vec::new());
    let each = network.peers().filter(|&peer| ends[peer].is_some()).filter_map(|peer| {
        let Footing { is_sure, address, remote } = ground.footing(peer)?;
        let far = network.neighbor(peer).address;
        match remote {
            Some(remote) => ends[remote].as_ref().map(drop)?,
            None => outwards.push((Some(peer), None, [address, far], is_sure)),
        }
        Some((remote, Some(peer), [far, address], is_sure))
    });
    [each.collect_vec(), outwards].concat()
}

/// What a channel is made from.
struct Builder<'b, 'n> {
    world: &'b World<'n>,
    family: Family,
    ends: &'b IndexVec<PeerId, Option<End<'n>>>,
    marking: &'b Marking,
    reads_paths: bool,
}

impl<'n> Builder<'_, 'n> {
    fn bystanders(&self, from: PeerId, addresses: [IpAddr; 2]) -> Vec<IpAddr> {
        let (network, all) = (self.world.network, &self.world.next_hops);
        let subnets = network.subnets_of(network.peer_node(from));
        let roomy = subnets.filter(|net| {
            net.max_prefix_len() - net.prefix_len() > 1 && net.contains(&addresses[1])
        });
        let each = roomy.flat_map(|net| {
            let first = all.partition_point(|address| *address < net.network());
            all[first..].iter().copied().take_while(move |address| net.contains(address))
        });
        each.filter(|address| !addresses.contains(address)).collect()
    }

    fn channel(&self, &(from, to, addresses, is_up): &Pair) -> (Channel, Form<'n>) {
        let (network, family, none) = (self.world.network, self.family, Habits::default());
        let [sender, receiver] = [from, to].map(|peer| self.ends[peer?].as_ref());
        let forms = [sender.map(|own| &own.sending), receiver.map(|own| &own.receiving)];
        let next_hop = from.map_or(addresses[0], |from| own_next_hop(network, from, addresses[0]));
        let is_direct = |&from: &PeerId| network.neighbor(from).is_single_hop();
        let bystanders =
            from.filter(is_direct).map(|from| self.bystanders(from, addresses)).unwrap_or_default();

        let mut writer = Writer::default();
        forms.iter().flatten().for_each(|form| writer.include(form));
        let first = from.and_then(|from| network.neighbor(from).prepend_sent.first());
        let is_expected = to.map(|to| Some(&network.neighbor(to).remote_as.value) == first);
        writer.shape.add((
            from.is_some(),
            is_expected,
            next_hop == addresses[0],
            bystanders.is_empty(),
        ));
        let Habits { reads_paths, reads_addresses, rewrites, scrambles, masks_first, .. } =
            writer.habits;
        if reads_addresses {
            let port = to.and_then(|to| network.port_towards(to));
            let index = port.and_then(|port| {
                network.interfaces_of(network.device_of(port)).position(|id| id == port)
            });
            writer.shape.add((addresses, next_hop, index, &bystanders));
        }
        let is_named = self.reads_paths || reads_paths || rewrites || masks_first;
        writer.shape.add((self.reads_paths, is_named.then(|| writer.names.digest())));

        let habits = forms.map(|form| form.map_or(&none, |form| &form.habits));
        let passage = to.map(|to| self.marking.passage((network, family), (from, to), habits));
        let settings = |peer: Option<PeerId>| network.neighbor(peer?).family(family);
        let takes_several = settings(to).is_none_or(|own| own.receives_paths);
        let is_loose = settings(from).is_some_and(|own| {
            own.advertise_external || own.advertise_inactive || own.paths_sent > 1 && takes_several
        });
        let channel = Channel {
            from: from.map(|from| (from, network.peer_node(from))),
            to,
            addresses,
            next_hop,
            is_reached: next_hop == addresses[0]
                && to.is_some_and(|to| network.neighbor(to).is_single_hop()),
            is_direct: to.is_some_and(|to| network.neighbor(to).is_single_hop()),
            bystanders,
            is_up,
            is_loose,
            class: 0,
            is_named,
            may_shorten: rewrites || scrambles,
            passes: sender.map_or(u32::MAX, |own| own.passes),
            reflects: sender.map_or(0, |own| own.reflects),
            gate: receiver.map_or(0, |own| own.gate),
            passage: passage.unwrap_or_default(),
        };
        (channel, writer.finish())
    }
}

impl<'n> Sessions<'n> {
    /// `asks_paths` says that a claim reads paths. `None` unless `world` was prepared.
    pub fn new(
        (world, assumptions): (&World<'n>, &'n Assumptions),
        family: Family,
        asks_paths: bool,
        deadline: Option<std::time::Instant>,
    ) -> Option<Sessions<'n>> {
        let network = world.network;
        let of_node = |node| {
            let (speaker, mut policies) =
                (Speaker::new(network, node, family), FxHashMap::default());
            let end =
                |peer| End::new((network, assumptions), (peer, family), &speaker, &mut policies);
            let ends = network.peers_of(node).map(end).collect_vec();
            (speaker, ends)
        };
        let (speakers, ends): (Vec<_>, Vec<_>) =
            network.nodes().collect_vec().into_par_iter().map(of_node).unzip();
        let mut speakers: IndexVec<NodeId, Speaker> = speakers.into();
        let ends: IndexVec<PeerId, _> = ends.into_iter().flatten().collect();

        let pairs = world.on_ground(deadline, |ground| pairs(ground, &ends))?;
        let marking =
            Marking::new(network, family, pairs.iter().filter_map(|own| Some((own.0, own.1?))));
        let mut inner =
            pairs.iter().filter_map(|own| ends[own.0?].as_ref().zip(ends[own.1?].as_ref()));
        let reads_paths = asks_paths
            || inner.any(|(from, to)| {
                from.sending.habits.reads_paths || to.receiving.habits.reads_paths
            });
        let builder = Builder { world, family, ends: &ends, marking: &marking, reads_paths };
        let (mut channels, forms): (Vec<_>, Vec<_>) =
            pairs.par_iter().map(|pair| builder.channel(pair)).unzip();

        let (mut classes, mut known) = (Vec::new(), FxHashMap::<[Digest; 2], u32>::default());
        let mut outlets: IndexVec<PeerId, _> = network.peers().map(|_| None).collect();
        for (id, (channel, form)) in channels.iter_mut().zip(forms).enumerate() {
            channel.class = *known.entry([form.shape, form.patterns]).or_insert_with(|| {
                classes.push(form);
                classes.len() as u32 - 1
            });
            channel.from.iter().for_each(|&(from, _)| outlets[from] = Some(id));
            let Some(node) = channel.to.map(|to| network.peer_node(to)) else { continue };
            speakers[node].has_other_sources |= channel.from.is_none() || channel.is_loose;
            let inlets = &mut speakers[node].inlets;
            *inlets = if inlets.start == inlets.end { id } else { inlets.start }..id + 1;
            channel.from.iter().for_each(|&(_, from)| speakers[from].listeners.push(node));
        }
        let unsure = channels.iter_mut().filter(|own| !own.is_reached && own.from.is_some());
        let mut unsure = unsure.filter_map(|own| Some((own.to?, own))).peekable();
        if unsure.peek().is_some() {
            world.on_ground(deadline, |ground| {
                unsure
                    .for_each(|(to, own)| own.is_reached = ground.surely_reaches(to, own.next_hop))
            })?;
        }
        for speaker in speakers.iter_mut().filter(|own| !own.manner.compares_meds) {
            speaker.manner.compares_meds =
                has_one_provider(network, &channels[speaker.inlets.clone()], &ends);
        }
        let rewrites = channels.iter().any(|own| own.may_shorten);
        let lanes = channels.iter().map(|own| own.lane(network, &speakers)).collect();
        Some(Sessions {
            channels,
            lanes,
            classes,
            speakers,
            outlets,
            marking,
            reads_paths,
            rewrites,
        })
    }

    pub fn inlets(&self, node: NodeId) -> impl Iterator<Item = (ChannelId, &Channel)> {
        self.speakers[node].inlets.clone().map(|id| (id, &self.channels[id]))
    }
}

/// All paths that come by these channels start with one AS, so that their MEDs are compared.
fn has_one_provider(
    network: &Network,
    inlets: &[Channel],
    ends: &IndexVec<PeerId, Option<End>>,
) -> bool {
    let first = |channel: &Channel| {
        let (to, neighbor) = channel.to.map(|to| (to, network.neighbor(to)))?;
        let habits = &ends[to].as_ref()?.receiving.habits;
        let is_plain = neighbor.peering() == Peering::External
            && network.speaker(to).best_path.med_plus_igp.is_none()
            && habits.writes.is_empty()
            && !channel.may_shorten;
        let Some((from, _)) = channel.from else {
            return is_plain.then_some(neighbor.remote_as.value);
        };
        let is_masked = ends[from].as_ref()?.sending.habits.masks_first;
        network.neighbor(from).prepend_sent.first().copied().filter(|_| is_plain && !is_masked)
    };
    matches!(inlets.iter().map(first).all_equal_value(), Ok(Some(_)))
}
