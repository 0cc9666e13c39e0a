//! Asks the solver for a prefix, a path or a community that gets an own prefix past a filter.

use std::time::Instant;

use ipnet::IpNet;
use itertools::Itertools;

use super::blocks::Block;
use super::search::{Hole, Verdict};
use crate::cancel::is_past;
use crate::ids::PeerId;
use crate::rules::Routed;
use crate::symbolic::{Answer, Bool, Encoder, Prefix, Solver, Stopped, Symbols, Vocabulary};
use crate::verify::routes::Claim;
use crate::verify::smt::{Sent, Transfer, Unsettled};

/// Into how many questions the blocks are put. One about a single block seldom needs the solver.
const MOST_QUESTIONS: usize = 16;
/// How many prefixes that a policy singles out are passed over, in one question.
const MOST_EXCEPTIONS: usize = 16;

struct Inquiry<'a> {
    routed: &'a Routed<'a>,
    solver: Solver<'a>,
    /// Each for one unrelated prefix, which a session that lists its prefixes refuses at once.
    strangers: Vec<Transfer<'a>>,
    /// Each for any prefix in the least one that holds the blocks.
    questions: Vec<(Transfer<'a>, &'a [Block])>,
}

/// One for each session that has any, and the sessions that there was no time for.
pub(super) fn holes(
    routed: &Routed,
    peers: &[PeerId],
    blocks: &[Block],
    strangers: &[IpNet],
    deadline: Option<Instant>,
) -> (Vec<Hole>, Vec<PeerId>) {
    let network = routed.simulation.network;
    let devices = peers.iter().map(|&peer| network.peer_device(peer)).unique();
    let claims = routed.assumptions.all.iter().flat_map(|(.., claim)| claim.parts());
    let tests =
        claims.filter_map(|part| if let Claim::Test(test) = part { Some(test) } else { None });
    let vocabulary = Vocabulary::new(devices.map(|id| &network.routers[id].config), tests);
    let symbols = &Symbols::new(&vocabulary);
    let unsettled = Unsettled(symbols);
    let transfer = |prefix| Transfer::new(Encoder::new(symbols, network, prefix, &unsettled));
    let questions =
        blocks.chunks(blocks.len().div_ceil(MOST_QUESTIONS).max(1)).filter_map(|blocks| {
            let mut wider = std::iter::successors(Some(blocks.first()?.prefix), IpNet::supernet);
            let around = wider.find(|it| blocks.iter().all(|block| it.contains(&block.prefix)))?;
            Some((transfer(Prefix::within(symbols, around)), blocks))
        });
    let mut inquiry = Inquiry {
        routed,
        solver: Solver::new(symbols, &network.cancel, deadline),
        strangers: strangers.iter().map(|&it| transfer(Prefix::exactly(symbols, it))).collect(),
        questions: questions.collect(),
    };
    let (mut holes, mut untried) = (Vec::new(), Vec::new());
    for &peer in peers {
        network.cancel.check();
        match (!is_past(deadline)).then(|| inquiry.ask(symbols, peer)) {
            Some(Ok(hole)) => holes.extend(hole),
            Some(Err(_)) | None => untried.push(peer),
        }
    }
    (holes, untried)
}

impl Inquiry<'_> {
    fn ask(&mut self, symbols: &Symbols, peer: PeerId) -> Result<Option<Hole>, Stopped> {
        let Inquiry { routed, solver, strangers, questions } = self;
        let any = Sent::any(symbols, routed.simulation.network, peer);
        let is_open = symbols.or(strangers.iter().map(|stranger| stranger.surely_uses(&any)));
        for (own, blocks) in questions.iter().filter(|_| is_open != Bool::FALSE) {
            let (sent, prefix) =
                (own.assumed(any.clone(), routed.assumptions), &own.encoder.prefix);
            let blocks =
                blocks.iter().filter(|it| it.concerns(routed.simulation, peer)).collect_vec();
            let is_own =
                symbols.or(blocks.iter().map(|block| prefix.is_within(symbols, block.prefix)));
            let mut wanted = vec![is_open, is_own, own.surely_uses(&sent)];
            for _ in 0..MOST_EXCEPTIONS {
                let Answer::Possible(model) = solver.check(&wanted)? else { break };
                let wishes = [sent.wishes(symbols), prefix.wishes(symbols)].concat();
                let model = solver.grant(&wanted, &wishes, model);
                let found = prefix.value(&model);
                let Some(&&block) = blocks.iter().find(|it| it.prefix.contains(&found)) else {
                    break;
                };
                let hole = Hole { example: sent.value(symbols, found, &model), block };
                match hole.verdict(routed) {
                    Verdict::Open => return Ok(Some(hole)),
                    Verdict::SingledOut => wanted.push(!prefix.is_within(symbols, found)),
                    Verdict::Refused => break,
                }
            }
        }
        Ok(None)
    }
}
