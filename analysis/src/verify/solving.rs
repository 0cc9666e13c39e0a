//! Puts assertions to the `smt` engine, and words its answers.

use std::time::Instant;

use cfglint_parser::Span;

use super::conclusion::{Conclusion, doubtful, timed_out, unknown};
use super::smt::{Abstraction, Ending, Obstacle, Offence, Outside, Search, Upset, World};
use super::{CheckOptions, Query, Verdict};
use crate::explain;
use crate::forwarding::HeaderSpace;
use crate::network::{Budget, Fault};
use crate::symbolic::Stopped;

/// A conclusion, and the rung that it was reached on.
pub(super) type Solved = (Conclusion, Option<Abstraction>);

#[derive(Clone, Copy)]
pub(super) struct Solving<'w, 'n> {
    pub world: &'w World<'n>,
    pub options: CheckOptions,
    pub first_rung: Abstraction,
}

impl<'w, 'n> Solving<'w, 'n> {
    /// Its time starts now.
    pub fn search(&self, budget: Budget) -> Search<'w, 'n> {
        let deadline = Instant::now().checked_add(self.options.timeout);
        Search { world: self.world, budget, deadline, first_rung: self.first_rung }
    }

    /// `spaces` has one for each family.
    pub fn packets(&self, span: Span, query: &'n Query, spaces: &[HeaderSpace; 2]) -> Solved {
        match self.search(query.budget).packets(span, query, spaces) {
            Ending::Proved(rung) => ((Verdict::Proved, None), Some(rung)),
            Ending::Found(offence, rung) => (offence.conclusion(), Some(rung)),
            Ending::Undecided(obstacle, faults) => (self.undecided(span, obstacle, &faults), None),
        }
    }

    pub fn undecided(&self, span: Span, obstacle: Obstacle, faults: &[Fault]) -> Conclusion {
        let network = self.world.network;
        let failing = explain::when_failing(network, faults);
        match obstacle {
            Obstacle::Upset(Upset::Doubt(doubt)) => doubtful(network, span, faults, doubt),
            Obstacle::Upset(Upset::Announced(line, example)) => {
                let sender = |peer| network.neighbor(peer).address;
                let what = example
                    .as_ref()
                    .map_or("an outside neighbour may send a route".into(), |own| {
                        format!("{} may send {}", sender(own.peer), own.prefix)
                    });
                unknown(
                    span,
                    format!("{what}, and so change a route that this rests on{failing}"),
                    |diagnostic| {
                        let help = "filter such routes, or rule them out with `assume`";
                        diagnostic
                            .with_label(line, "this depends on the routes to other prefixes")
                            .with_help(help)
                    },
                )
            }
            Obstacle::Inexact => {
                let reason = format!(
                    "no counterexample was found, but the `smt` engine knows too little of this design to rule one out{failing}"
                );
                unknown(span, reason, |diagnostic| {
                    diagnostic.with_help("see \"Limits\" in docs/smt.md")
                })
            }
            Obstacle::Stopped(Stopped::TimedOut) => {
                let remedy = match self.world.outside {
                    Outside::Planned => "ask for fewer failures",
                    Outside::Anything(_) => {
                        "ask for less: `assume` can limit the prefixes and lengths that neighbours send"
                    }
                };
                timed_out(span, self.options, remedy)
            }
            Obstacle::Stopped(Stopped::Failed) => {
                unknown(span, "the solver could not finish".into(), |it| it)
            }
        }
    }
}

impl Offence<'_> {
    pub(super) fn conclusion(self) -> Conclusion {
        (Verdict::Violated(Box::new(self.counterexample)), Some(self.diagnostic))
    }
}
