//! `consistent`: whether some failures make a path that delivers and one that does not equally good.

use petgraph::visit::EdgeRef;

use super::super::{Edge, TrafficGraph};
use super::Asked;
use super::effort::GaveUp;
use super::leads::{Leads, inquiry};
use super::length::Length;
use super::sender::{Sender, by_terrain};

impl<'n> Asked<'_, 'n> {
    /// It also holds wherever all packets are delivered, or all or none must be.
    pub(super) fn consistent(&self, senders: &[Sender<'_, 'n>]) -> Result<Leads<'n>, GaveUp> {
        let mut all = Leads::holds();
        for senders in by_terrain(senders) {
            let flow = &senders[0].terrain.flow;
            if is_all_or_none(flow) {
                continue;
            }
            let mut leads = self.by_weights(senders)?;
            if leads.holds_below != usize::MAX && !senders[0].terrain.is_weighed() {
                let delivered = self.reachable(senders)?;
                leads.holds_below = leads.holds_below.max(delivered.holds_below);
                leads.guesses.extend(delivered.likely.into_iter().chain(delivered.guesses));
            }
            all = all.and(leads);
        }
        Ok(all)
    }

    fn by_weights(&self, senders: &[Sender<'_, 'n>]) -> Result<Leads<'n>, GaveUp> {
        let mut mixed = Vec::new();
        for sender @ Sender { terrain, vertex, .. } in senders {
            let may_lose = !terrain.flow.promises.is_sealed || self.path_to_loss(sender)?.is_some();
            let any = Length::Under(usize::MAX);
            if may_lose
                && terrain.path(*vertex, |edge| terrain.as_hop(edge), any, self.effort)?.is_some()
            {
                mixed.push(sender);
            }
        }
        let inquiry = inquiry(&mixed, |sender, failed| {
            sender.look(failed, |seen| seen.may_be_dropped && seen.hops.is_some())
        });
        Ok(inquiry.pursue(Leads::holding_below(0), self.effort))
    }
}

/// Packets are delivered on every branch while sure edges lead there, and otherwise on none: each
/// other edge loses them, or runs beside a sure one.
fn is_all_or_none(flow: &TrafficGraph) -> bool {
    let is_beside =
        |a: &Edge, b: &Edge| a.is_sure && (a.out, a.into) == (b.out, b.into) && a.out.is_some();
    flow.promises.is_guided
        && flow.promises.settles
        && flow.promises.relays.is_empty()
        && flow.graph.edge_references().all(|edge| {
            let mut others = flow.graph.edges_connecting(edge.source(), edge.target());
            edge.weight().stopped.is_none()
                && (edge.weight().is_sure
                    || edge.target() == flow.lost
                    || others.any(|other| is_beside(other.weight(), edge.weight())))
        })
}
