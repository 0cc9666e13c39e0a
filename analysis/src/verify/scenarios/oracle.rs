//! What one scenario answers, and which further faults could change that.

use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

use itertools::Itertools;

use crate::ids::{FaultId, PeerId};
use crate::network::Stakes;
use crate::observe::{Observed, observe};
use crate::routing::lifted::Lifted;
use crate::routing::{Arrival, Relevance, Scenario, Simulation};
use crate::verify::case::{Answer, Case};

/// Where a scenario's routes come from.
pub(super) enum Oracle<'o> {
    Diagrams(&'o Lifted<'o>),
    /// For the networks that diagrams do not cover.
    Simulations(&'o Relevance<'o>),
}

pub(super) struct Question<'c, 'n> {
    pub case: &'c Case<'n>,
    pub starts: Range<usize>,
    pub time_left: Duration,
    pub wants_hot: bool,
}

pub(super) struct Reply {
    pub answer: Answer,
    /// Sorted.
    pub hot: Vec<FaultId>,
    /// The answer is a doubt that faults which are not hot may lift too. A simulation casts a
    /// route's doubts on routers that the route could never get to.
    pub may_clear: bool,
    pub time: Duration,
    /// A measure of its cost that does not depend on the machine.
    pub work: usize,
}

/// About how many interfaces cost as much to go through as one session does to bring up.
const SESSION_WORK: usize = 100;

impl Oracle<'_> {
    /// Each reply comes with the time that went on what they share.
    pub fn answer(
        &self,
        stakes: &Stakes,
        faults: &[FaultId],
        questions: &[Question],
    ) -> Vec<(Reply, Duration)> {
        let Some(&Question { case: Case { network, plan, .. }, .. }) = questions.first() else {
            return Vec::new();
        };
        let peers: Arc<[PeerId]> = match self {
            Oracle::Diagrams(_) => Arc::default(),
            Oracle::Simulations(relevance) => {
                let prefixes = questions.iter().flat_map(|own| own.case.query.prefixes(plan));
                relevance.peers(&prefixes.collect_vec())
            }
        };
        let work = network.interfaces().count() + SESSION_WORK * peers.len();
        let (mut simulations, mut shared) = ([None, None], Duration::ZERO);
        let reply = |Question { case, starts, time_left, wants_hot }: &Question| {
            let (started, shared_before, mut hot) = (Instant::now(), shared, Vec::new());
            let mut examine = |arrival| {
                if time_left.is_zero() {
                    return Answer::TimedOut;
                }
                let simulation = simulations[arrival as usize].get_or_insert_with(|| {
                    let started = Instant::now();
                    let simulation = match self {
                        Oracle::Diagrams(lifted) => lifted.at(faults, arrival),
                        Oracle::Simulations(_) => {
                            let scenario = Scenario::new(stakes.scenario(faults), arrival);
                            Simulation::with_peers(network, plan, scenario, Arc::clone(&peers))
                        }
                    };
                    shared += started.elapsed();
                    simulation
                });
                if let Oracle::Simulations(_) = self {
                    simulation.solve(case.query.prefixes(plan));
                }
                let deadline = Instant::now().checked_add(*time_left);
                let (answer, observed) =
                    observe(|| case.examine_from(simulation, starts.clone(), deadline));
                if *wants_hot {
                    self.add_hot(stakes, faults, simulation, observed, &mut hot);
                }
                answer
            };
            let answer = examine(Arrival::Usual).in_either_order(|| examine(Arrival::Contrary));
            let time = started.elapsed().saturating_sub(shared - shared_before);
            let hot = hot.into_iter().sorted_unstable().dedup().collect();
            let may_clear = *wants_hot
                && matches!((self, &answer), (Oracle::Simulations(_), Answer::Doubtful(_)));
            Reply { answer, hot, may_clear, time, work }
        };
        let replies = questions.iter().map(reply).collect_vec();
        replies.into_iter().map(|reply| (reply, shared)).collect()
    }

    fn add_hot(
        &self,
        stakes: &Stakes,
        faults: &[FaultId],
        simulation: &Simulation,
        Observed { asked, routes, .. }: Observed,
        hot: &mut Vec<FaultId>,
    ) {
        hot.extend(asked.into_iter().unique().flat_map(|asked| stakes.on(asked)));
        match self {
            Oracle::Diagrams(lifted) => {
                for (node, prefix) in routes.into_iter().unique() {
                    lifted.each_hot(faults, node, prefix, |fault| hot.push(fault));
                }
            }
            Oracle::Simulations(relevance) => hot.extend(
                relevance.hot(simulation, routes).into_iter().flat_map(|own| stakes.on(own)),
            ),
        }
    }
}
