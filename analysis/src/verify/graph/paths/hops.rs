//! `bounded` and `equal-length`: the lengths of the paths that deliver.
//!
//! Any path of the graph is taken once enough else has failed. Where one has the wrong length, the
//! weights tell whether the budget is enough for that.

use std::cell::RefCell;

use itertools::Itertools;
use petgraph::graph::EdgeIndex;

use super::Asked;
use super::effort::GaveUp;
use super::layers::Role;
use super::leads::{Leads, Scenario, inquiry};
use super::length::Length;
use super::sender::{Sender, is_untangled};
use crate::network::Fault;

type Path = Vec<EdgeIndex>;

impl<'n> Asked<'_, 'n> {
    pub(super) fn bounded(&self, senders: &[Sender<'_, 'n>], most: usize) -> Leads<'n> {
        let senders = senders.iter().collect_vec();
        let look = |sender: &Sender<'_, 'n>, failed: &[Fault<'n>]| {
            sender.look(failed, |seen| seen.hops.is_some_and(|(_, longest)| longest > most))
        };
        let (open, path) = match inquiry(&senders, look).glance(self.effort, is_untangled(&senders))
        {
            true => (&senders[..], None),
            false => match self.first_with(&senders, &[Length::Over(most)]) {
                Some(found) => found,
                None => return Leads::holds(),
            },
        };
        let mut inquiry = inquiry(open, look);
        let mut leads = Leads::holding_below(0);
        path.iter().for_each(|path| inquiry.accuse(&mut leads, 0, open[0].forcing(path)));
        inquiry.pursue(leads, self.effort)
    }

    pub(super) fn equal_length(&self, senders: &[Sender<'_, 'n>]) -> Leads<'n> {
        let group = |sender: &&Sender| self.query.is_per_device.then_some(sender.device);
        let groups = senders.iter().sorted_by_key(group).chunk_by(group);
        let groups = groups.into_iter().map(|(_, senders)| self.alike(&senders.collect_vec()));
        groups.fold(Leads::holds(), Leads::and)
    }

    fn alike(&self, senders: &[&Sender<'_, 'n>]) -> Leads<'n> {
        // All are compared with the first length that is seen, which has a scenario of its own.
        let model: RefCell<Option<(usize, Scenario)>> = RefCell::new(None);
        let mut inquiry = inquiry(senders, |sender, failed| {
            sender.look(failed, |seen| {
                seen.hops.is_some_and(|(least, most)| {
                    let hops = model.borrow_mut().get_or_insert_with(|| (least, failed.to_vec())).0;
                    (least, most) != (hops, hops)
                })
            })
        });
        let paths = match inquiry.glance(self.effort, is_untangled(senders)) {
            true => Vec::new(),
            false => match self.unlike_paths(senders) {
                Some(paths) => paths,
                None => return Leads::holds(),
            },
        };
        let mut leads = Leads::holding_below(0);
        let has_model = (0..senders.len()).any(|root| {
            (inquiry.look)(root, &[]);
            model.borrow().is_some()
        });
        if has_model || !inquiry.is_exact {
            for (root, path) in &paths {
                inquiry.accuse(&mut leads, *root, senders[*root].forcing(path));
            }
        }
        let mut leads = inquiry.pursue(leads, self.effort);
        leads.guesses.extend(model.into_inner().map(|(_, scenario)| scenario));
        leads
    }

    /// `None` if all paths have one length. Otherwise two that differ, or fewer if a search gave up,
    /// each with the position of its sender.
    fn unlike_paths(&self, senders: &[&Sender<'_, 'n>]) -> Option<Vec<(usize, Path)>> {
        let (open, first) = self.first_with(senders, &[Length::Under(usize::MAX)])?;
        let Some(first) = first else { return Some(Vec::new()) };
        let hops =
            first.iter().filter(|&&edge| open[0].terrain.as_hop(edge) == Role::Counted).count();
        let (rest, other) = self.first_with(open, &[Length::Under(hops), Length::Over(hops)])?;
        let found = [(open, Some(first)), (rest, other)].into_iter();
        Some(found.filter_map(|(from, path)| Some((senders.len() - from.len(), path?))).collect())
    }

    /// The senders from the first on that may have a path of one of `lengths`, and that path unless
    /// the search gave up.
    fn first_with<'s, 'a>(
        &self,
        senders: &'s [&'s Sender<'a, 'n>],
        lengths: &[Length],
    ) -> Option<(&'s [&'s Sender<'a, 'n>], Option<Path>)> {
        senders.iter().enumerate().cartesian_product(lengths).find_map(|((at, sender), &length)| {
            let Sender { terrain, vertex, .. } = sender;
            match terrain.path(*vertex, |edge| terrain.as_hop(edge), length, self.effort) {
                Ok(path) => path.map(|path| (&senders[at..], Some(path))),
                Err(GaveUp) => Some((&senders[at..], None)),
            }
        })
    }
}
