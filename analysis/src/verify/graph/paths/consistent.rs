//! `consistent`: whether some failures make a path that delivers and one that does not equally good.

use super::Asked;
use super::effort::GaveUp;
use super::leads::{Leads, inquiry};
use super::length::Length;
use super::sender::Sender;

impl<'n> Asked<'_, 'n> {
    pub(super) fn consistent(&self, senders: &[Sender<'_, 'n>]) -> Result<Leads<'n>, GaveUp> {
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
