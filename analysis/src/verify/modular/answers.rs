//! Putting questions to the solver, unless the cache has their answers.

use std::sync::Arc;

use itertools::Itertools;
use rayon::prelude::*;

use super::digest::{Digest, Id, Shelf};
use super::induction::Trial;
use super::question::Question;
use super::terms::{Encoding, with_terms};
use crate::symbolic::{Answer, Bool, Solver, Stopped};

impl Trial<'_> {
    /// For each question, the positions of its goals that may be false.
    pub fn answers(&self, questions: &Shelf<Question>) -> Result<Vec<Arc<[usize]>>, Stopped> {
        let (destination, kinds, stances, claims) =
            (self.destination, &self.tracker.kinds, &self.stances, &self.claims);
        let (setting, context) = (destination.setting, destination.context());
        setting.check_time()?;
        let answer = |(id, question): &(Id<Question>, Question), others: Option<Digest>| {
            let key = Digest::of((context, id, others));
            if let Some(known) = setting.cache.answers.get(&key) {
                return Ok(known);
            }
            let found: Arc<[usize]> = with_terms(destination, kinds, |terms| {
                let posed = terms.pose(question, stances, claims);
                let is_rest = if others.is_some() { terms.is_rest() } else { Bool::TRUE };
                terms.failing(terms.symbols.and([posed.premise, is_rest]), &posed.broken)
            })?
            .into();
            setting.cache.answers.keep(key, found.clone());
            Ok(found)
        };
        // What holds of all prefixes in a range need not be asked again when another subnet is added.
        let others = destination.target.prefix().is_none().then(|| Digest::of(setting.targets));
        let each = questions.all.par_iter().map(|question| match answer(question, None)? {
            found if found.is_empty() || others.is_none() => Ok(found),
            _ => answer(question, others),
        });
        each.collect()
    }
}

impl Encoding<'_> {
    /// The prefix is no target of its own, unless it is the one that this is about.
    pub(super) fn is_rest(&self) -> Bool {
        let (destination, prefix) = (self.destination, &self.transfer.encoder.prefix);
        let others = destination.setting.targets.iter().filter(|&own| own != destination.target);
        let others = others
            .filter_map(|own| own.prefix())
            .filter(|own| destination.target.block().contains(own));
        !self.symbols.or(others.map(|own| prefix.is(self.symbols, own)))
    }

    pub(super) fn solver(&self) -> Solver<'_> {
        let setting = self.destination.setting;
        Solver::new(self.symbols, &setting.network.cancel, setting.solver_deadline())
    }

    /// The positions of those of `broken` that can hold along with `premise`.
    fn failing(&self, premise: Bool, broken: &[Bool]) -> Result<Vec<usize>, Stopped> {
        let (mut solver, mut open) = (self.solver(), (0..broken.len()).collect_vec());
        let any = |open: &[usize]| self.symbols.or(open.iter().map(|&at| broken[at]));
        while let Answer::Possible(model) = solver.check(&[premise, any(&open)])? {
            open.iter().find(|&&at| model.holds(broken[at])).ok_or(Stopped::Failed)?;
            open.retain(|&at| !model.holds(broken[at]));
        }
        Ok((0..broken.len()).filter(|at| !open.contains(at)).collect())
    }
}
