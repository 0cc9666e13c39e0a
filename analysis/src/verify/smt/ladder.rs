//! One encoding, made truer each time that the simulator finds a bad state of it to be false.

use itertools::Itertools;

use super::ground::{Ground, Upset};
use super::search::{Attempt, Ending, Goal, Obstacle, Posed, Trial};
use super::slice::{Abstraction, Slice};
use crate::network::{Doubt, Fault, Stakes, Uncertainty};
use crate::routing::Order;
use crate::symbolic::{Answer, Bool, Model, Solver, Stopped};
use crate::verify::routes::Stage;

/// On the top rung, after a bad state that could not be shown.
const MOST_RETRIES: usize = 8;

pub(super) struct Ladder<'l, 'n, G: Goal<'n>> {
    goal: &'l G,
    ground: &'l Ground<'l>,
    posed: &'l Posed<'l, G::Marks>,
    solver: Solver<'l>,
    pub wanted: Vec<Bool>,
    first_rung: Abstraction,
    is_hasty: bool,
    proves: bool,
    /// `None` until the encoding covers the whole network.
    rung: Option<Abstraction>,
    /// A stage on which the routes never settle. A higher rung has no state for it, bad or good.
    unrest: Option<(Doubt, Vec<Fault<'n>>)>,
}

/// A scenario that the encoding of all scenarios cannot decide, and the term that says that it is so.
type Unclear<'n> = (Vec<Fault<'n>>, Bool);

impl<'l, 'n, G: Goal<'n>> Ladder<'l, 'n, G> {
    pub fn new(
        search: &Attempt,
        goal: &'l G,
        ground: &'l Ground<'l>,
        posed: &'l Posed<'l, G::Marks>,
    ) -> Self {
        let solver = Solver::new(ground.symbols, &ground.network.cancel, search.deadline);
        Ladder {
            goal,
            ground,
            posed,
            solver,
            wanted: vec![posed.bad],
            first_rung: search.first_rung,
            is_hasty: search.is_hasty(),
            proves: search.proves(),
            rung: None,
            unrest: None,
        }
    }

    fn check(&mut self) -> Result<Option<Model>, Stopped> {
        if self.ground.is_spent() {
            return Err(Stopped::TimedOut);
        }
        Ok(match self.solver.check(&self.wanted)? {
            Answer::Possible(model) => Some(model),
            Answer::Impossible => None,
        })
    }

    /// Grows the encoding, and tells whether a bad state is still possible once it is whole. The
    /// routers nearest to the question often settle it.
    fn spread(&mut self) -> Result<bool, Stopped> {
        let (slices, is_gradual) =
            (&self.posed.slices, self.first_rung == Abstraction::AnyRoute && self.proves);
        let deepen = || slices.iter().filter(|slice| slice.deepen()).count() > 0;
        if is_gradual && deepen() && self.check()?.is_none() {
            return Ok(false);
        }
        slices.iter().for_each(Slice::complete);
        if self.ground.is_spent() {
            return Err(Stopped::TimedOut);
        }
        slices.iter().for_each(Slice::infer);
        if is_gradual && self.check()?.is_none() {
            return Ok(false);
        }
        slices.iter().for_each(Slice::rank);
        slices.iter().for_each(|slice| slice.climb(self.first_rung));
        Ok(true)
    }

    /// `faults` have failed, unless there are `stakes`.
    pub fn climb(
        &mut self,
        stakes: Option<&Stakes<'n>>,
        faults: &[Fault<'n>],
    ) -> Result<Ending<'n, G::Found>, Unclear<'n>> {
        let stopped = |why| Ok(Ending::Undecided(Obstacle::Stopped(why), faults.to_vec()));
        if self.rung.is_none() {
            match self.spread() {
                Ok(true) => self.rung = Some(self.first_rung),
                Ok(false) => return Ok(Ending::Proved(self.first_rung)),
                Err(why) => return stopped(why),
            }
        }
        loop {
            let rung = self.rung.unwrap_or(self.first_rung);
            let model = match self.check() {
                Ok(Some(model)) => self.simplest(model),
                Ok(None) => {
                    return Ok(self.unrest.take().map_or(
                        Ending::Proved(rung),
                        |(doubt, faults)| {
                            Ending::Undecided(Obstacle::Upset(Upset::Doubt(doubt)), faults)
                        },
                    ));
                }
                Err(why) => return stopped(why),
            };
            let unknown = self.ground.failures.as_ref().zip(stakes).map(|(failures, stakes)| {
                let (ids, is_that) = failures.value(self.ground.symbols, &model);
                (stakes.scenario(&ids), is_that)
            });
            let stage = self.stage(&model, unknown.as_ref().map_or(faults, |(faults, _)| faults));
            let doubt = match self.goal.replay(self.posed, &model, &stage) {
                Trial::Found(found) => return Ok(Ending::Found(found, rung)),
                Trial::Doubtful(doubt) => {
                    if doubt.about == Uncertainty::NoConvergence {
                        self.unrest.get_or_insert((doubt, stage.faults));
                    }
                    Some(Upset::Doubt(doubt))
                }
                Trial::Harmless => None,
            };
            let is_hopeless =
                !self.proves || self.unrest.is_some() && self.ground.baseline.unrest.is_some();
            if let Some(doubt) = doubt.clone().filter(|_| is_hopeless) {
                return Ok(Ending::Undecided(Obstacle::Upset(doubt), faults.to_vec()));
            }
            let is_announced = |(when, upset): &(Bool, Upset)| {
                matches!(upset, Upset::Announced(..)) && model.holds(*when)
            };
            if let Some((_, upset)) =
                self.upsets().into_iter().find(is_announced).filter(|_| self.is_hasty)
            {
                return Ok(Ending::Undecided(Obstacle::Upset(upset), faults.to_vec()));
            }
            if let Some(next) = Abstraction::ALL.into_iter().find(|&next| next > rung) {
                self.posed.slices.iter().for_each(|slice| slice.climb(next));
                self.rung = Some(next);
                continue;
            }
            if let Some(unclear) = unknown {
                return Err(unclear);
            }
            let met = || self.upsets().into_iter().find(|(when, _)| model.holds(*when));
            let obstacle =
                doubt.or_else(|| Some(met()?.1)).map_or(Obstacle::Inexact, Obstacle::Upset);
            return Ok(match self.look_elsewhere(model, faults) {
                Some(found) => Ending::Found(found, rung),
                None => Ending::Undecided(obstacle, faults.to_vec()),
            });
        }
    }

    /// There will be no proof, but another bad state than that of `model` may be a true one.
    fn look_elsewhere(&mut self, mut model: Model, faults: &[Fault<'n>]) -> Option<G::Found> {
        let (symbols, is_at_rest) = (self.ground.symbols, self.unrest.is_none());
        for _ in (0..MOST_RETRIES).take_while(|_| is_at_rest) {
            let is_met = |(when, _): &(Bool, Upset)| model.holds(*when);
            let met = self.upsets().into_iter().filter(is_met).map(|(when, _)| when).collect_vec();
            let sent = self.posed.slices.iter().flat_map(Slice::sent).map(|sent| sent.present);
            let sent = sent.filter(|&present| model.holds(present)).collect_vec();
            let others = [
                self.goal.elsewhere(self.ground, self.posed, &model),
                !symbols.and(met),
                !symbols.and(
                    self.posed
                        .slices
                        .iter()
                        .map(|slice| slice.prefix().is(symbols, slice.prefix().value(&model))),
                ),
                !symbols.and(sent),
            ];
            model = others.into_iter().find_map(|other| {
                self.wanted.push(other);
                let model = self.check().ok().flatten();
                self.wanted.truncate(self.wanted.len() - usize::from(model.is_none()));
                model
            })?;
            model = self.simplest(model);
            if let Trial::Found(found) =
                self.goal.replay(self.posed, &model, &self.stage(&model, faults))
            {
                return Some(found);
            }
        }
        None
    }

    fn upsets(&self) -> Vec<(Bool, Upset)> {
        let doubts = self
            .posed
            .slices
            .iter()
            .flat_map(Slice::doubts)
            .map(|(when, doubt)| (when, Upset::Doubt(doubt)));
        doubts.chain(self.ground.upsets.borrow().iter().cloned()).collect()
    }

    /// The model that is the easiest to believe and to read.
    fn simplest(&mut self, mut model: Model) -> Model {
        let (symbols, slices, mut granted) =
            (self.ground.symbols, &self.posed.slices, self.wanted.clone());
        let (doubts, others): (Vec<_>, Vec<_>) =
            self.upsets().into_iter().partition(|(_, upset)| matches!(upset, Upset::Doubt(_)));
        if let Some(failures) = &self.ground.failures {
            let failed = failures.value(symbols, &model).0.len();
            for most in [failed].into_iter().chain((1..failed).rev()) {
                model = self.solver.insist(&mut granted, failures.at_most(symbols, most), model);
            }
        }
        let sent = slices
            .iter()
            .flat_map(|slice| slice.sent().into_iter().map(move |sent| (slice, sent)))
            .collect_vec();
        let senders = sent.iter().map(|(_, sent)| sent.present).unique().collect_vec();
        let mut wishes = vec![!symbols.or(doubts.iter().map(|(when, _)| *when))];
        wishes.extend(
            [0, 1, 2].map(|most| symbols.at_most_of(most, others.iter().map(|(when, _)| *when))),
        );
        wishes.extend([0, 1, 2, 3].map(|most| symbols.at_most_of(most, senders.iter().copied())));
        for wish in wishes {
            model = self.solver.wish(&mut granted, &[wish], model);
        }
        model = self.solver.wish(&mut granted, &self.posed.wishes, model);
        let (sending, silent): (Vec<_>, Vec<_>) =
            sent.iter().partition(|(_, sent)| model.holds(sent.present));
        granted.push(symbols.and(silent.iter().map(|(_, sent)| !sent.present)));
        let spared = sending.iter().filter(|_| sending.len() > 3);
        let mut wishes = spared.map(|(_, sent)| !sent.present).collect_vec();
        wishes.extend(sending.iter().flat_map(|(_, sent)| sent.wishes(symbols)));
        wishes.extend(slices.iter().flat_map(|slice| slice.prefix().wishes(symbols)));
        self.solver.wish(&mut granted, &wishes, model)
    }

    fn stage(&self, model: &Model, faults: &[Fault<'n>]) -> Stage<'n> {
        let (mut announcements, mut order) = (Vec::new(), Vec::new());
        for slice in &self.posed.slices {
            let prefix = slice.prefix().value(model);
            let sent = slice.sent().into_iter().filter(|sent| model.holds(sent.present));
            announcements.extend(sent.map(|sent| sent.value(self.ground.symbols, prefix, model)));
            order
                .extend(slice.firsts(model).into_iter().map(|(node, first)| (prefix, node, first)));
        }
        for (when, upset) in self.ground.upsets.borrow().iter() {
            if let (true, Upset::Announced(_, Some(example))) = (model.holds(*when), upset) {
                announcements.push(example.clone());
            }
        }
        let order =
            order.into_iter().unique_by(|&(prefix, node, _)| (prefix, node)).sorted().collect();
        let announcements =
            announcements.into_iter().unique_by(|own| (own.peer, own.prefix)).collect();
        Stage { announcements, faults: faults.to_vec(), order: Order(order) }
    }
}
