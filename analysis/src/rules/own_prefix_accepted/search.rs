//! Finds an announcement of an own prefix that gets in. The likely ones are tried first, and the
//! solver is asked only about sessions that refuse those.

use std::time::Instant;

use cfglint_parser::Span;
use cfglint_parser::model::Family;
use ipnet::IpNet;
use itertools::{Either, Itertools};

use super::blocks::Block;
use super::unlikely;
use crate::ids::PeerId;
use crate::network::overlap;
use crate::routing::Announcement;
use crate::routing::policy::Mark;
use crate::rules::Routed;
use crate::rules::outsiders::{admitted, distant_as, let_in, ordinary};

/// How many blocks are tried one by one.
const MOST_TRIED: usize = 16;

pub(super) struct Hole {
    pub example: Announcement,
    pub block: Block,
}

pub(super) enum Verdict {
    Open,
    Refused,
    /// It gets in by a line that is meant for it.
    SingledOut,
}

/// One for each session that has any, and the sessions that there was no time for.
pub(super) fn holes(
    routed: &Routed,
    peers: &[PeerId],
    blocks: &[Block],
    deadline: Option<Instant>,
) -> (Vec<Hole>, Vec<PeerId>) {
    let Some(first) = blocks.first() else { return Default::default() };
    let network = routed.simulation.network;
    let lengths = if first.prefix.addr().is_ipv4() { [24, 16, 32] } else { [48, 32, 128] };
    let strangers = lengths.into_iter().filter_map(|it| stranger(first.prefix, it)).collect_vec();
    let origin = distant_as(network);
    let (mut holes, rest): (Vec<_>, Vec<_>) = peers.iter().partition_map(|&peer| {
        network.cancel.check();
        let asn = network.neighbor(peer).remote_as.value;
        let lets_in = |path: &Vec<u32>| {
            let mut each = strangers.iter().map(|&it| Announcement::plain(peer, it, path.clone()));
            each.any(|other| let_in(routed.simulation, &other).is_some())
        };
        let mut paths = [vec![asn], vec![asn, origin]].into_iter().filter(lets_in);
        paths
            .find_map(|path| likely(routed, peer, blocks, &path))
            .map_or(Either::Right(peer), Either::Left)
    });
    let (more, untried) = unlikely::holes(routed, &rest, blocks, &strangers, deadline);
    holes.extend(more);
    holes.sort_by_key(|hole| hole.example.peer);
    (holes, untried)
}

/// A longer prefix comes first, since it does more harm.
fn likely(routed: &Routed, peer: PeerId, blocks: &[Block], path: &[u32]) -> Option<Hole> {
    let blocks = blocks.iter().filter(|it| it.concerns(routed.simulation, peer)).take(MOST_TRIED);
    let mut tries = blocks.flat_map(|&block| {
        let half = IpNet::new(block.prefix.addr(), block.prefix.prefix_len() + 1).ok();
        let hole =
            move |prefix| Hole { example: Announcement::plain(peer, prefix, path.into()), block };
        half.into_iter().chain([block.prefix]).map(hole)
    });
    tries.find(|hole| matches!(hole.verdict(routed), Verdict::Open))
}

fn cut(prefix: IpNet, length: u8) -> Option<IpNet> {
    Some(IpNet::new(prefix.addr(), length).ok()?.trunc())
}

/// A prefix of this length that has nothing to do with `own`.
fn stranger(own: IpNet, length: u8) -> Option<IpNet> {
    let firsts = (0..3).filter_map(|block| ordinary(Family::of(own.addr()), block).next());
    firsts.filter_map(|it| cut(it, length)).find(|&it| !overlap(it, own))
}

/// The entries and clauses that accept a route, or pass it on.
fn lines(marks: &[Mark]) -> impl Iterator<Item = Span> {
    marks.iter().filter_map(|mark| match *mark {
        Mark::Entry { span, permit: true, .. } | Mark::Clause { span, .. } => Some(span),
        _ => None,
    })
}

impl Hole {
    /// It is open if the session takes a stranger's prefix too, and takes this one by the same lines
    /// as that, or as one just outside the block.
    pub fn verdict(&self, routed: &Routed) -> Verdict {
        let Hole { example, block: Block { prefix: own, .. } } = self;
        let Some((path, marks)) = admitted(routed, example) else { return Verdict::Refused };
        let (sender, length) =
            (routed.simulation.network.neighbor(example.peer).address, example.prefix.prefix_len());
        if path.next_hop.is_none_or(|next_hop| next_hop != sender && length == own.max_prefix_len())
        {
            return Verdict::SingledOut;
        }
        let is_alike = |prefix| {
            let (_, other) =
                let_in(routed.simulation, &Announcement { prefix, ..example.clone() })?;
            Some(lines(&marks).eq(lines(&other)))
        };
        let sibling = own
            .supernet()
            .and_then(|both| both.subnets(own.prefix_len()).ok()?.find(|it| it != own));
        match stranger(*own, length).and_then(is_alike) {
            Some(true) => Verdict::Open,
            Some(false) if sibling.and_then(|it| is_alike(cut(it, length)?)) == Some(true) => {
                Verdict::Open
            }
            _ => Verdict::SingledOut,
        }
    }
}
