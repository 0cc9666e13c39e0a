//! How a BGP speaker chooses among eBGP paths of one rank and length.

use itertools::Itertools;

use super::Engine;
use super::taints::{Offer, Taints};
use crate::ids::{NodeId, PeerId};

/// The neighbours that make `offers`, from the one whose path wins a tie. There are none unless
/// their router ids and addresses alone decide, in any order of arrival, and one path is used.
pub(super) fn tie_order(
    engine: &Engine,
    taints: &Taints,
    node: NodeId,
    offers: &[&Offer],
) -> Vec<PeerId> {
    let network = engine.intact.network;
    let attributes = || offers.iter().map(|offer| &taints.states[offer.to].path.attributes);
    let is_by_sender = network.vrf(node).bgp.as_ref().is_some_and(|bgp| {
        let knobs = bgp.best_path;
        let meds_differ =
            knobs.missing_med_is_worst && !attributes().map(|own| own.metric).all_equal();
        !knobs.prefer_oldest && !meds_differ
    }) && !engine.fabric().speaker(node).shares_load
        && attributes().map(|own| own.origin).all_equal()
        && attributes().all(|own| own.metric.unwrap_or(0) == 0)
        && offers.iter().all(|offer| !taints.states[offer.to].path.is_internal());
    let key = |offer: &&Offer| {
        let router_id = network.speaker(offer.sender.filter(|_| is_by_sender)?).router_id;
        Some((router_id, network.neighbor(offer.peer).address, offer.peer))
    };
    let keys = offers.iter().map(key).collect::<Option<Vec<_>>>().unwrap_or_default();
    keys.into_iter().sorted().dedup().map(|(.., peer)| peer).collect()
}
