//! A stable state other than the one that the simulator comes to, with the same announcements.

use std::time::Instant;

use cfglint_parser::model::Protocol;
use itertools::Itertools;

use super::ground::Ground;
use super::search::{Attempt, Ending, Goal, Manner, Obstacle, Posed, Search, Trial};
use super::slice::{Abstraction, Slice};
use super::world::World;
use crate::ids::{NodeId, PrefixId, ProcessId};
use crate::network::Budget;
use crate::routing::bgp::{Path, Step, Ties};
use crate::routing::{Arrival, First, NodeState, Scenario, Simulation, Solver};
use crate::symbolic::{Model, Prefix, Stopped};
use crate::verify::routes::Stage;

/// What tells one node's stable states apart.
pub(crate) type Choice = (Option<(Protocol, Option<ProcessId>)>, Option<First>);

pub(crate) fn choice(solver: &Solver, node: NodeId) -> Choice {
    let Some(state) = solver.known(node) else { return (None, None) };
    let active = state.active.as_ref().map(|route| (route.protocol, route.process));
    (active, state.bgp.best().map(|path| First::of(path.source)))
}

/// The prefix's routes can be no other than those of `solver`, as can be seen without Z3.
pub(crate) fn is_forced(world: &World, solver: &mut Solver, ties: Ties) -> bool {
    let prefix = solver.prefix;
    solver.is_forced(ties, &|node| world.intake(node, prefix))
}

/// If not, BGP has one stable state for the prefix, apart from ties that go to the older route.
///
/// In a second state, take a router that chooses otherwise though its new next hop does not. It must
/// have been offered that route in the first state too. And where all prefer shorter paths, no such
/// router can have lost its old one.
pub(crate) fn may_differ(world: &World, simulation: &Simulation, id: PrefixId) -> bool {
    let mut solver = Solver::solve(simulation, id);
    let states = || world.network.nodes().filter_map(|node| solver.known(node));
    let has_own_rival = states().any(|state| {
        let own = state.best_without_bgp();
        let outranks = |path: &Path| {
            path.is_learned()
                && own.is_some_and(|own| path.attributes.distance < own.attributes.distance)
        };
        state.bgp.contest().any(|(path, _)| outranks(path))
    });
    let has_race = simulation.table(id).is_some_and(|table| table.races.iter().next().is_some());
    let has_backup = |state: &NodeState| {
        state.best_without_bgp().is_some_and(|own| {
            own.process.is_none() && own.attributes.distance > 1 && state.bgp.best().is_some()
        })
    };
    let has_choice = has_own_rival
        || has_race && states().any(has_backup)
        || world.has_preferences && states().any(|state| state.bgp.contest().nth(1).is_some());
    has_choice && !is_forced(world, &mut solver, Ties::Usual)
}

/// The nodes that choose otherwise in `other`, unless a tie by age has a part in that.
pub(crate) fn differences(usual: &Solver, other: &Solver) -> Vec<NodeId> {
    let network = usual.network();
    let is_by_age = |node| {
        other.known(node).is_some_and(|state| {
            let (best, mut all) =
                (state.bgp.best().map(|best| best.originator()), state.bgp.contest());
            all.any(|(path, lost)| lost == Some(Step::Age) && Some(path.originator()) < best)
        })
    };
    let is_sure = |solver: &Solver, node| solver.doubt_at(node).is_none();
    let differing =
        network.nodes().filter(|&node| choice(usual, node) != choice(other, node)).collect_vec();
    let counts = differing
        .iter()
        .all(|&node| !is_by_age(node) && is_sure(usual, node) && is_sure(other, node));
    if counts { differing } else { Vec::new() }
}

struct Rival<'s, 'n> {
    usual: &'s Solver<'n>,
}

impl<'n> Goal<'n> for Rival<'_, 'n> {
    type Marks = ();
    type Found = Scenario;

    fn prefixes(&self) -> Vec<PrefixId> {
        vec![self.usual.id]
    }

    fn pose<'a>(&self, ground: &'a Ground<'a>) -> Option<Posed<'a, ()>> {
        let symbols = ground.symbols;
        let mut slice = Slice::new(ground, Prefix::exactly(symbols, self.usual.prefix), &[]);
        slice.is_ageless = true;
        let differs = |node| {
            let own = choice(self.usual, node).1;
            symbols.or(slice
                .choices(node)
                .into_iter()
                .map(|(first, is_it)| if own == Some(first) { !is_it } else { is_it }))
        };
        let differs = symbols.or(ground.network.nodes().map(differs));
        slice.complete();
        let is_unsure = symbols.or(slice.doubts().into_iter().map(|(when, _)| when));
        let bad = symbols.and([differs, !is_unsure]);
        Some(Posed { slices: vec![slice], bad, wishes: Vec::new(), marks: () })
    }

    fn replay(&self, _: &Posed<()>, _: &Model, stage: &Stage<'n>) -> Trial<Scenario> {
        let scenario = Scenario { order: stage.order.clone(), ..Scenario::default() };
        if leads_elsewhere(self.usual, &scenario) {
            Trial::Found(scenario)
        } else {
            Trial::Harmless
        }
    }
}

/// What `work` makes of the prefix of `usual`, as it settles in `scenario`.
pub(crate) fn in_scenario<T>(
    usual: &Solver,
    scenario: &Scenario,
    work: impl FnOnce(&Solver) -> T,
) -> T {
    let Simulation { network, plan, .. } = usual.simulation();
    let mut simulation = Simulation::new(network, plan, scenario.clone());
    simulation.solve([usual.id]);
    work(&Solver::solve(&simulation, usual.id))
}

fn leads_elsewhere(usual: &Solver, scenario: &Scenario) -> bool {
    in_scenario(usual, scenario, |other| !differences(usual, other).is_empty())
}

/// An order of arrival that leads the prefix to another stable state, with all links up. One that
/// rests on a line that is not modelled is not sought.
pub(crate) fn other_state<'n>(
    world: &World<'n>,
    usual: &Solver<'n>,
    deadline: Option<Instant>,
) -> Result<Option<Scenario>, Stopped> {
    let search =
        Search { world, budget: Budget::default(), deadline, first_rung: Abstraction::Exact };
    let all = world.network.peers().collect_vec();
    match Attempt::new(&search, Manner::Hearing(&all)).run(&Rival { usual }) {
        Ending::Found(scenario, _) => Ok(Some(scenario)),
        Ending::Undecided(Obstacle::Stopped(why), _) => Err(why),
        Ending::Proved(_) | Ending::Undecided(..) => Ok(None),
    }
}

/// The same where interior protocols take each other's routes, which the contrary order shows.
pub(crate) fn other_interior_state(usual: &Solver) -> Option<Scenario> {
    let scenario = Scenario { arrival: Arrival::Contrary, ..Scenario::default() };
    let differs = |other: &Solver| {
        differences(usual, other)
            .into_iter()
            .any(|node| choice(usual, node).0 != choice(other, node).0)
    };
    in_scenario(usual, &scenario, differs).then_some(scenario)
}
