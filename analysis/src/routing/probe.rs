//! The solver's steps, taken one at a time for all that they could give in any scenario.

use ipnet::IpNet;

use super::policy::{Blur, Guesses};
use super::{Arrival, Simulation, Solver};
use crate::ids::PrefixId;
use crate::network::Doubt;

const MOST_RUNS: usize = 256;

impl<'a> Solver<'a> {
    /// One that holds no routes, and resolves no next hops. `intact` has all links up.
    pub fn probe(intact: &'a Simulation<'a>, id: PrefixId) -> Self {
        let mut solver = Solver::blank(intact, id, Arrival::Usual);
        solver.guesses = Some(Guesses::default());
        solver
    }

    /// One that holds no routes, to see what single steps make of a prefix that the plan need not
    /// have. `None` if the plan is empty.
    pub fn sampling(intact: &'a Simulation<'a>, prefix: IpNet) -> Option<Self> {
        let mut solver = Solver::blank(intact, intact.plan.all().next()?, Arrival::Usual);
        solver.prefix = prefix;
        Some(solver)
    }

    /// The first doubt that its steps have met, and the prefixes whose tables they have read.
    pub fn into_findings(self) -> (Option<Doubt>, Vec<PrefixId>) {
        (self.misgivings()[0], self.reader.reads)
    }

    /// Each result that `step` could have for a route that leaves `blur` open, unless there are too
    /// many to try.
    pub fn outcomes<T: PartialEq>(
        &mut self,
        blur: Blur,
        mut step: impl FnMut(&mut Self) -> T,
    ) -> Option<Vec<T>> {
        let (mut results, mut guesses) = (Vec::new(), Guesses::about(blur));
        for _ in 0..MOST_RUNS {
            self.guesses = Some(guesses);
            let result = step(self);
            if !results.contains(&result) {
                results.push(result);
            }
            match self.guesses.filter(|used| !used.ran_out())?.following() {
                Some(next) => guesses = next,
                None => return Some(results),
            }
        }
        None
    }
}
