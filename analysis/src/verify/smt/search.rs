//! Looks for a stable state in which something bad is so: with nothing failed, then with the
//! failures unknown, and then in each scenario that this leaves unclear.

use std::cell::OnceCell;
use std::time::Instant;

use super::baseline::{Baseline, Simulated, simulate};
use super::exposure::{Border, Imports, Uniform, Unsettled};
use super::ground::{Failures, Ground, Upset};
use super::ladder::Ladder;
use super::slice::{Abstraction, Slice};
use super::world::World;
use crate::ids::{PeerId, PrefixId};
use crate::network::{Budget, Doubt, Fault, Stakes};
use crate::routing::underlay::Underlay;
use crate::symbolic::{Bool, Model, Stopped, Symbols};
use crate::verify::routes::Stage;

/// Once one scenario is undecided, this many more are tried for a violation.
const MOST_AFTER_DOUBT: usize = 8;

/// What should never be so.
pub(crate) trait Goal<'n> {
    /// What it needs to read a model by.
    type Marks;
    type Found;

    /// The planned prefixes that its slices could be for.
    fn prefixes(&self) -> Vec<PrefixId>;

    /// `None` if it cannot be put with failures that are unknown. Each scenario is then put alone.
    fn pose<'a>(&self, ground: &'a Ground<'a>) -> Option<Posed<'a, Self::Marks>>;

    /// Puts a model to the simulator. `stage` has the model's announcements, failures and order.
    fn replay(
        &self,
        posed: &Posed<Self::Marks>,
        model: &Model,
        stage: &Stage<'n>,
    ) -> Trial<Self::Found>;

    /// A bad state that is unlike the one of `model`, which could not be shown.
    fn elsewhere(&self, _: &Ground, _: &Posed<Self::Marks>, _: &Model) -> Bool {
        Bool::FALSE
    }
}

pub(crate) struct Posed<'a, M> {
    pub slices: Vec<Slice<'a>>,
    /// It holds in at least the bad states.
    pub bad: Bool,
    /// What makes a counterexample easy to read, the most wanted first.
    pub wishes: Vec<Bool>,
    pub marks: M,
}

pub(crate) enum Trial<F> {
    Found(F),
    Doubtful(Doubt),
    Harmless,
}

/// Why there is neither a proof nor a counterexample.
#[derive(Clone, Debug)]
pub(crate) enum Obstacle {
    Upset(Upset),
    /// The encoding allows a bad state that the simulator does not come to.
    Inexact,
    Stopped(Stopped),
}

pub(crate) enum Ending<'n, F> {
    /// With the highest rung that it took.
    Proved(Abstraction),
    Found(F, Abstraction),
    Undecided(Obstacle, Vec<Fault<'n>>),
}

#[derive(Clone, Copy)]
pub(crate) struct Search<'w, 'n> {
    pub world: &'w World<'n>,
    pub budget: Budget,
    pub deadline: Option<Instant>,
    pub first_rung: Abstraction,
}

impl<'n> Search<'_, 'n> {
    /// A counterexample has as few failures as any.
    pub fn run<G: Goal<'n>>(&self, goal: &G) -> Ending<'n, G::Found> {
        Attempt::new(self, Manner::Thorough).run(goal)
    }
}

#[derive(Clone, Copy)]
pub(super) enum Manner<'m> {
    Thorough,
    /// It does not ask what the import policies let in, and stops if that turns out to matter.
    Hasty,
    /// All but these sorted neighbours are silent, and nothing upsets the ground. So it
    /// proves nothing.
    Hearing(&'m [PeerId]),
}

pub(super) struct Attempt<'w, 'n> {
    search: Search<'w, 'n>,
    manner: Manner<'w>,
}

impl<'w, 'n> std::ops::Deref for Attempt<'w, 'n> {
    type Target = Search<'w, 'n>;

    fn deref(&self) -> &Search<'w, 'n> {
        &self.search
    }
}

impl<'w, 'n> Attempt<'w, 'n> {
    pub fn new(search: &Search<'w, 'n>, manner: Manner<'w>) -> Self {
        Attempt { search: *search, manner }
    }

    pub fn proves(&self) -> bool {
        !matches!(self.manner, Manner::Hearing(_))
    }

    pub fn is_hasty(&self) -> bool {
        matches!(self.manner, Manner::Hasty)
    }

    pub fn run<G: Goal<'n>>(&self, goal: &G) -> Ending<'n, G::Found> {
        let mut so_far = self.in_scenario(goal, &[]);
        let is_hasty_end = |ending: &Ending<G::Found>| {
            self.is_hasty()
                && matches!(ending, Ending::Undecided(Obstacle::Upset(Upset::Announced(..)), _))
        };
        if is_hasty_end(&so_far)
            || self.budget.total() == 0
            || matches!(so_far, Ending::Found(..) | Ending::Undecided(Obstacle::Stopped(_), _))
        {
            return so_far;
        }
        let stakes = Stakes::new(self.world.network);
        let (mut tries, mut record) = (0, |ending| match (&so_far, ending) {
            (Ending::Proved(own), Ending::Proved(rung)) => so_far = Ending::Proved(rung.max(*own)),
            (Ending::Undecided(..), Ending::Proved(_) | Ending::Undecided(..)) => {}
            (_, ending) => so_far = ending,
        });
        let mut is_doubtful = false;
        let mut goes_on = |ending: Ending<'n, G::Found>| {
            is_doubtful |= matches!(ending, Ending::Undecided(..));
            tries += usize::from(is_doubtful);
            let is_final = is_hasty_end(&ending)
                || matches!(ending, Ending::Found(..) | Ending::Undecided(Obstacle::Stopped(_), _));
            record(ending);
            !is_final && tries <= MOST_AFTER_DOUBT
        };
        let is_posed = self.on_ground(goal, &[], Some(&stakes), |ground| {
            let (posed, failures) = goal.pose(ground).zip(ground.failures.as_ref())?;
            let mut ladder = Ladder::new(self, goal, ground, &posed);
            ladder.wanted.push(failures.are_allowed(ground.symbols));
            loop {
                let (faults, is_that) = match ladder.climb(Some(&stakes), &[]) {
                    Ok(ending) => {
                        goes_on(ending);
                        break;
                    }
                    Err(unclear) => unclear,
                };
                if !goes_on(self.in_scenario(goal, &faults)) {
                    break;
                }
                ground.symbols.constrain(Bool::TRUE, !is_that);
            }
            Some(())
        });
        if is_posed.is_none() {
            let mut all = self.world.network.scenarios(self.budget).skip(1);
            _ = all.all(|own| goes_on(self.in_scenario(goal, &own)));
        }
        so_far
    }

    fn in_scenario<G: Goal<'n>>(&self, goal: &G, faults: &[Fault<'n>]) -> Ending<'n, G::Found> {
        self.on_ground(goal, faults, None, |ground| {
            let inexact = || Ending::Undecided(Obstacle::Inexact, faults.to_vec());
            let Some(posed) = goal.pose(ground) else { return inexact() };
            match (
                Ladder::new(self, goal, ground, &posed).climb(None, faults),
                ground.baseline.unrest,
            ) {
                (Ok(Ending::Proved(_)), Some(doubt)) => {
                    Ending::Undecided(Obstacle::Upset(Upset::Doubt(doubt)), faults.to_vec())
                }
                (ending, _) => ending.unwrap_or_else(|_| inexact()),
            }
        })
    }

    /// With `stakes`, the failures are unknown.
    pub fn on_ground<G: Goal<'n>, T>(
        &self,
        goal: &G,
        faults: &[Fault],
        stakes: Option<&Stakes>,
        work: impl FnOnce(&Ground) -> T,
    ) -> T {
        let (world, prefixes) = (self.world, goal.prefixes());
        let is_solved = |(own, _): &&Simulated| {
            faults.is_empty() && prefixes.iter().all(|&id| own.table(id).is_some())
        };
        let (fresh, shared) = (OnceCell::new(), world.intact.as_ref().filter(is_solved));
        let (simulation, holdings) =
            shared.unwrap_or_else(|| fresh.get_or_init(|| simulate(world, faults, &prefixes)));
        let (baseline, underlay) =
            (Baseline::new(simulation, holdings, &prefixes), Underlay::new(simulation));
        let (symbols, at_border) =
            (Symbols::new(&world.vocabulary), Symbols::new(&world.vocabulary));
        let unsettled = Unsettled(&at_border);
        let imports = Imports::new(world, &unsettled, self.deadline);
        let border: &dyn Border = match self.manner {
            Manner::Thorough => &imports,
            Manner::Hasty => &Uniform { is_open: true },
            Manner::Hearing(_) => &Uniform { is_open: false },
        };
        let failures = stakes.map(|stakes| Failures::new(&symbols, stakes, self.budget));
        let mut ground =
            Ground::new(&symbols, world, (&baseline, &underlay), border, failures, self.deadline);
        if let Manner::Hearing(peers) = self.manner {
            ground.heard = Some(peers);
        }
        work(&ground)
    }
}
